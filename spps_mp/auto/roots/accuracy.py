"""A root with its estimated error, and whether it has its digits."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cmp_to_key

from ...errors import NotReachedError
from ...numerics.numbers import constant, numbers, real
from ...numerics.settling import error_between, is_resolved, lacking_digits
from ...problems.selection import Nearest
from ...support.number_types import Midpoint
from ...support.precision import log_size
from ..propagation.chain import Chain
from ..propagation.mesh import python_advice
from ..propagation.planning import LN10
from ..sketch.sketch import Sketch


@dataclass(frozen=True)
class Root:
    """An eigenvalue, its estimated error, and the natural unit of λ around it."""

    value: Midpoint
    error: Midpoint
    unit: float
    absolute: bool = False
    multiplicity: int = 1
    chains: tuple[Chain, ...] = ()
    """Those on which it was found, the coarse one first, if an eigenfunction will want them."""


def power_of_ten(exponent: float) -> Midpoint:
    """To the accuracy of a float, at any size."""
    whole, part = divmod(exponent * math.log2(10), 1)
    return real((1, int(whole))) * 2**part


def nominal(value: Midpoint, unit: float, digits: float) -> Root:
    """A root from one discretisation, with the error that its tolerance was meant to give."""
    return Root(value, (max(abs(value).mid(), real(unit)) * power_of_ten(-digits)).mid(), unit)


def confirmed(coarse: Root, fine: Root) -> Root:
    """The finer root, with the error that the two runs show."""
    error = error_between(coarse.value, fine.value, 10 * fine.error).mid()
    return replace(fine, error=error, chains=coarse.chains + fine.chains)


def missing_digits(root: Root, digits: int) -> float:
    """How many digits the root lacks; at most 0 if it is done."""
    value, error = map(numbers().to_mpmath, (root.value, root.error))
    return lacking_digits(value, error, digits, min(1.0, root.unit))


def finished(root: Root) -> Root:
    """A root that has its digits, as it is reported."""
    if is_resolved(root.value, root.error):
        return root
    return replace(root, value=root.value * 0, error=3 * root.error, absolute=True)


def nearest(roots: Iterable[Root], selection: Nearest) -> list[Root]:
    """Those nearest to the point, with ties broken the same way every time."""
    point = constant(selection.point)

    def compare(left: Root, right: Root) -> int:
        apart = left.value - right.value
        farther = abs(left.value - point) - abs(right.value - point)
        for difference in (farther, apart.real, apart.imag):
            if abs(difference) > left.error + right.error:
                return 1 if difference > 0 else -1
        return 0

    return sorted(roots, key=cmp_to_key(compare))[: selection.count]


def not_converged(sketch: Sketch, root: Root, digits: int) -> NotReachedError:
    value = complex(root.value)
    return NotReachedError(
        f"The eigenvalue near {value if value.imag else value.real:.12g} does not settle to "
        f"{digits} digits: two meshes still differ by 1e{log_size(root.error) / LN10:.0f}. Ask for "
        f"fewer.{python_advice(*sketch.strips)}"
    )
