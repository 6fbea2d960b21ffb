"""When a root has its digits, and how many more to work with when it has not."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cmp_to_key

from ...errors import NotReachedError
from ...numerics.numbers import Number, constant, real
from ...problems.selection import Nearest
from ...support.precision import log_size
from ..propagation.planning import LN10

GUARD_DIGITS = 3
"""Kept in hand for errors that add up over panels; the checking run takes as many again."""
MOST_ROUNDS = 7


@dataclass(frozen=True)
class Root:
    """An eigenvalue, its estimated error, and the natural unit of λ around it."""

    value: Number
    error: Number
    unit: float
    absolute: bool = False
    multiplicity: int = 1


def power_of_ten(exponent: float) -> Number:
    """To the accuracy of a float, at any size."""
    whole, part = divmod(exponent * math.log2(10), 1)
    return real((1, int(whole))) * 2**part


def nominal(value: Number, unit: float, digits: float) -> Root:
    """A root from one discretisation, with the error that its tolerance was meant to give."""
    return Root(value, (max(abs(value).mid(), real(unit)) * power_of_ten(-digits)).mid(), unit)


def confirmed(coarse: Root, fine: Root) -> Root:
    """The finer root. Its error is put at twice that of the coarser, which is far larger."""
    return replace(fine, error=(2 * abs(coarse.value - fine.value) + 10 * fine.error).mid())


def missing_digits(root: Root, digits: int) -> float:
    """How many digits the root lacks; at most 0 if it is done. Printing takes 3/4 of the error."""
    log_error = log_size(4.1 * root.error) / LN10
    if abs(root.value) > 2 * root.error:
        return log_error + digits - log_size(root.value) / LN10
    # Look well below the absolute error before calling a small eigenvalue zero.
    return log_error + digits + min(digits, 30) + 10 - min(0.0, math.log10(root.unit))


def finished(root: Root) -> Root:
    """A root that has its digits, as it is reported."""
    if abs(root.value) > 2 * root.error:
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


def not_converged(root: Root, digits: int) -> NotReachedError:
    value = complex(root.value)
    return NotReachedError(
        f"The eigenvalue near {value if value.imag else value.real:.12g} does not settle to "
        f"{digits} digits: two meshes still differ by 1e{log_size(root.error) / LN10:.0f}. Ask for "
        "fewer. A Python function must be exact at every precision, with its jumps in breaks."
    )
