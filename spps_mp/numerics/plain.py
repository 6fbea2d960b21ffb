"""The mpmath back end: a second opinion that shares no arithmetic with FLINT's.

It adds to `Mpmath` the values of expressions, and the methods of numbers that `numbers` lists.
"""

import math
import operator
from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cache, lru_cache, partial, reduce
from itertools import count
from typing import Any

from ..errors import InputError
from ..expressions import expression as tree
from ..expressions.evaluation import call_function
from ..expressions.expression import Expr
from ..support.precision import WORKING as mp
from ..support.precision import to_mpmath, working_precision
from .arithmetic import Mpmath, Samplers

_MOST_EXTRA_BITS = 16_384
_CONSTANT_GUARD_BITS = 32
# The extra bits of the first retry, and how many of them may cancel without a second.
_FIRST_EXTRA_BITS, _HARMLESS_LOSS = 64, 8
# A scaled value counts as zero so many bits below its rounding.
_ZERO_BITS = 256


def _quotient(divide: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def quotient(left: Any, right: Any) -> Any:
        try:
            return divide(left, right)
        except ZeroDivisionError:
            return mp.nan

    return quotient


# These two classes belong to our context alone, so no one else sees the new methods.
for kind in (mp.mpf, mp.mpc):
    kind.mid = lambda z: z
    kind.exp = lambda z: mp.exp(z)
    kind.log = lambda z: mp.ln(z)
    kind.sqrt = lambda z: mp.sqrt(z)
    kind.sin_cos = lambda z: mp.cos_sin(z)[::-1]
    kind.is_zero = lambda z: not z
    kind.is_finite = lambda z: mp.isfinite(z)
    kind.__truediv__, kind.__rtruediv__ = _quotient(kind.__truediv__), _quotient(kind.__rtruediv__)
mp.mpf.man_exp = lambda z: z._mpf_[1:3]


def _fermi_dirac(k: int, y: Any) -> Any:
    """-Li_k(-e^y), reflected so that the argument lies within the unit circle."""
    if y <= 0:
        return -mp.polylog(k, -mp.exp(y)).real
    terms = (mp.altzeta(j) * y ** (k - j) / math.factorial(k - j) for j in range(0, k + 1, 2))
    return 2 * mp.fsum(terms) - (-1) ** k * _fermi_dirac(k, -y)


def _fermi_radius(rms: Any) -> Any:
    start = rms * mp.sqrt(mp.mpf(5) / 3)
    return mp.findroot(lambda y: 12 * _fermi_dirac(5, y) / _fermi_dirac(3, y) - rms**2, start)


FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    **{name: getattr(mp, name) for name in tree.FUNCTIONS if hasattr(mp, name)},
    **{f"fermi{k}": partial(_fermi_dirac, k) for k in (2, 3, 5)},
    "abs": abs,
    "fermi_radius": _fermi_radius,
}


def _operation(node: Expr, parts: list[Any]) -> Any:
    match node:
        case tree.Number(value):
            return mp.mpf(value.numerator) / value.denominator
        case tree.Symbol(name):
            return +mp.pi if name == "pi" else mp.mpc(0, 1)
        case tree.Located(locate):
            return mp.convert(to_mpmath(locate()))
        case tree.Sum() | tree.Product():
            return reduce(operator.add if isinstance(node, tree.Sum) else operator.mul, parts)
        case tree.Power(_, exponent):
            n = tree.rational(exponent)
            if not parts[0] and parts[1].real < 0:
                return mp.nan
            return parts[0] ** (n.numerator if n is not None and n.denominator == 1 else parts[1])
        case tree.Opaque():
            return mp.convert(call_function(node, PLAIN.to_mpmath(parts[0])))
        case tree.Special(name, function):
            if (version := getattr(function, "in_mpmath", None)) is None:
                raise InputError(f"There is no mpmath version of {name}: use the flint back end.")
            return version(parts[0])
        case tree.Call(name) if name in FUNCTIONS:
            return FUNCTIONS[name](parts[0])
    raise InputError("A function in this problem has no mpmath version: use the flint back end.")


def _values(exprs: Sequence[Expr], x: Any, is_shaken: bool) -> list[Any]:
    """If shaken, each step is off by its own few units in the last place."""
    # Between 2 and 12 units, in an order that seldom repeats between neighbouring steps.
    units = (1 + mp.ldexp(2 + 3 * k % 11, 1 - mp.prec) for k in count())

    @cache
    def value(node: Expr) -> Any:
        if node == tree.X:
            return x
        if isinstance(node, tree.Piecewise):
            branch = bisect_right(node.edges, x, key=lambda edge: PLAIN.constant(edge).real)
            return value(node.values[branch])
        if node.is_constant:
            result = _constant(node, mp.prec)
        else:
            result = _operation(node, list(map(value, node.children)))
        is_whole = isinstance(node, tree.Number) and node.value.denominator == 1
        return result * next(units) if is_shaken and not is_whole else result

    return list(map(value, exprs))


@lru_cache(maxsize=4096)
def _constant(expr: Expr, bits: int) -> Any:
    def unshaken() -> Any:
        return _operation(expr, [_constant(child, mp.prec) for child in expr.children])

    # A difference of constants may cancel, so it gets more bits until it holds still.
    value, extra = unshaken(), _FIRST_EXTRA_BITS
    while isinstance(expr, tree.Sum) and extra <= _MOST_EXTRA_BITS:
        largest = max(mp.mag(_constant(term, bits)) for term in expr.terms)
        if value and largest - mp.mag(value) < extra - _FIRST_EXTRA_BITS + _HARMLESS_LOSS:
            break
        with working_precision(bits + extra):
            value = unshaken()
        extra *= 4
    else:
        if isinstance(expr, tree.Sum):
            # It cancels at every precision.
            value = mp.zero
    return value.real if not value.imag else value


def _sampled(exprs: Sequence[Expr], is_scaled: bool, x: Any, bits: int) -> list[Any]:
    """mpmath keeps no error bounds, so a second, shaken evaluation shows what has cancelled."""
    base, extra = mp.prec, 0
    zero = mp.ldexp(1, -bits - _ZERO_BITS if is_scaled else -_MOST_EXTRA_BITS // 4)
    while True:
        with working_precision(base + extra):
            pairs = list(zip(_values(exprs, x, False), _values(exprs, x, True), strict=True))
            are_good = [abs(a - b) <= mp.ldexp(abs(a), -bits) for a, b in pairs]
            are_zero = [abs(a) + abs(b) < zero for a, b in pairs]
        if all(map(operator.or_, are_good, are_zero)) or extra >= _MOST_EXTRA_BITS:
            rows = zip(pairs, are_good, are_zero, strict=True)
            return [a if good else mp.zero if tiny else mp.nan for (a, _), good, tiny in rows]
        extra = 4 * extra or _FIRST_EXTRA_BITS


class Plain(Mpmath):
    def precision(self, bits: int) -> AbstractContextManager[None]:
        return working_precision(bits)

    def constant(self, formula: Expr | int) -> Any:
        with working_precision(mp.prec + _CONSTANT_GUARD_BITS):
            return _constant(tree.exact(formula), mp.prec)

    def samplers(self, formulas: Sequence[Expr], is_scaled: bool) -> Samplers:
        def sample(points: list[Any], bits: int) -> list[list[Any]]:
            columns = [_sampled(formulas, is_scaled, x, bits) for x in points]
            return [[column[k] for column in columns] for k in range(len(formulas))]

        return sample


PLAIN = Plain(mp)
