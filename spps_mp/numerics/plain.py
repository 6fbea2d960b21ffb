"""The numbers of the auto method in plain mpmath: a second opinion that shares no arithmetic."""

import math
import operator
from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial, reduce
from itertools import count
from typing import Any

import mpmath

from ..errors import InputError
from ..expressions import expression as tree
from ..expressions.evaluation import call_function
from ..expressions.expression import Expr
from ..support.precision import WORKING as mp
from ..support.precision import MpNumber, to_mpmath, working_precision
from .backend import Vector, vector
from .numbers import Number, Numbers, Polynomial, Samplers

_MOST_EXTRA_BITS = 16_384


def _quotient(divide: Callable[[Number, Any], Number]) -> Callable[[Number, Any], Number]:
    def quotient(left: Number, right: Any) -> Number:
        try:
            return divide(left, right)
        except ZeroDivisionError:
            return mp.nan

    return quotient


# These two classes belong to our context alone, so no one else sees the new methods.
for kind in (mp.mpf, mp.mpc):
    kind.mid = lambda z: z
    kind.exp, kind.log, kind.sqrt = (
        (lambda z: mp.exp(z)),
        (lambda z: mp.ln(z)),
        (lambda z: mp.sqrt(z)),
    )
    kind.sin_cos = lambda z: mp.cos_sin(z)[::-1]
    kind.is_zero, kind.is_finite = (lambda z: not z), (lambda z: mp.isfinite(z))
    kind.__truediv__, kind.__rtruediv__ = _quotient(kind.__truediv__), _quotient(kind.__rtruediv__)
mp.mpf.man_exp = lambda z: z._mpf_[1:3]


def _fermi_dirac(k: int, y: Number) -> Number:
    """-Li_k(-e^y), reflected so that the argument lies within the unit circle."""
    if y <= 0:
        return -mp.polylog(k, -mp.exp(y)).real
    terms = (mp.altzeta(j) * y ** (k - j) / math.factorial(k - j) for j in range(0, k + 1, 2))
    return 2 * mp.fsum(terms) - (-1) ** k * _fermi_dirac(k, -y)


def _fermi_radius(rms: Number) -> Number:
    start = rms * mp.sqrt(mp.mpf(5) / 3)
    return mp.findroot(lambda y: 12 * _fermi_dirac(5, y) / _fermi_dirac(3, y) - rms**2, start)


FUNCTIONS: dict[str, Callable[[Number], Number]] = {
    **{name: getattr(mp, name) for name in tree.FUNCTIONS if hasattr(mp, name)},
    **{f"fermi{k}": partial(_fermi_dirac, k) for k in (2, 3, 5)},
    "abs": abs,
    "fermi_radius": _fermi_radius,
}


def _operation(node: Expr, parts: list[Number]) -> Number:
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


def _values(exprs: Sequence[Expr], x: Number, is_shaken: bool) -> list[Number]:
    """If shaken, each step is off by its own few units in the last place."""
    units = (1 + mp.ldexp(2 + 3 * k % 11, 1 - mp.prec) for k in count())

    @cache
    def value(node: Expr) -> Number:
        if node == tree.X:
            return x
        if isinstance(node, tree.Piecewise):
            return value(
                node.values[bisect_right(node.edges, x, key=lambda e: PLAIN.constant(e).real)]
            )
        if node.is_constant:
            result = _constant(node, mp.prec)
        else:
            result = _operation(node, list(map(value, node.children)))
        is_whole = isinstance(node, tree.Number) and node.value.denominator == 1
        return result * next(units) if is_shaken and not is_whole else result

    return list(map(value, exprs))


@lru_cache(maxsize=4096)
def _constant(expr: Expr, bits: int) -> Number:
    def unshaken() -> Number:
        return _operation(expr, [_constant(child, mp.prec) for child in expr.children])

    # A difference of constants may cancel, so it gets more bits until it holds still.
    value, extra = unshaken(), 64
    while isinstance(expr, tree.Sum) and extra <= _MOST_EXTRA_BITS:
        largest = max(mp.mag(_constant(term, bits)) for term in expr.terms)
        if value and largest - mp.mag(value) < extra - 56:
            break
        with working_precision(bits + extra):
            value = unshaken()
        extra *= 4
    else:
        value = value * (not isinstance(expr, tree.Sum))
    return value.real if not value.imag else value


def _sampled(exprs: Sequence[Expr], is_scaled: bool, x: Number, bits: int) -> list[Number]:
    """mpmath keeps no error bounds, so a second, shaken evaluation shows what has cancelled."""
    base, extra = mp.prec, 0
    zero = mp.ldexp(1, -bits - 256 if is_scaled else -_MOST_EXTRA_BITS // 4)
    while True:
        with working_precision(base + extra):
            pairs = list(zip(_values(exprs, x, False), _values(exprs, x, True), strict=True))
            are_good = [abs(a - b) <= mp.ldexp(abs(a), -bits) for a, b in pairs]
            are_zero = [abs(a) + abs(b) < zero for a, b in pairs]
        if all(map(operator.or_, are_good, are_zero)) or extra >= _MOST_EXTRA_BITS:
            rows = zip(pairs, are_good, are_zero, strict=True)
            return [a if good else mp.zero if tiny else mp.nan for (a, _), good, tiny in rows]
        extra = 4 * extra or 64


class PlainNumbers(Numbers):
    real, complex = mp.mpf, mp.mpc

    def constant(self, expr: Expr) -> Number:
        with working_precision(mp.prec + 32):
            return _constant(expr, mp.prec)

    def samplers(self, exprs: Sequence[Expr], is_scaled: bool) -> Samplers:
        def sample(points: list[Number], bits: int) -> list[list[Number]]:
            columns = [_sampled(exprs, is_scaled, x, bits) for x in points]
            return [[column[k] for column in columns] for k in range(len(exprs))]

        return sample

    def polynomial(self, coefficients: Sequence[Number]) -> Polynomial:
        return partial(mp.polyval, list(coefficients)[::-1])

    def matrix(self, rows: Sequence[Sequence[Number]]) -> Any:
        return rows

    def apply(self, matrix: Any, functions: Sequence[Vector]) -> list[Vector]:
        return [vector([mp.fdot(row, values) for row in matrix]) for values in functions]

    def legendre_root(self, n: int, k: int) -> tuple[Number, Number]:
        """By Newton's method, from Tricomi's first term."""
        node = mp.cospi(mp.mpf(4 * k + 3) / (4 * n + 2))
        while True:
            before, value = mp.one, node
            for j in range(1, n):
                before, value = value, ((2 * j + 1) * node * value - j * before) / (j + 1)
            slope = n * (before - node * value) / (1 - node * node)
            if abs(value / slope) < mp.ldexp(1, 6 - mp.prec):
                return node, 2 / ((1 - node * node) * slope * slope)
            node -= value / slope

    def cos_pi(self, value: Fraction) -> Number:
        return mp.cospi(mp.mpf(value.numerator) / value.denominator)

    def from_mpmath(self, value: MpNumber) -> Number:
        return mp.convert(value)

    def to_mpmath(self, number: Number) -> MpNumber:
        is_complex = isinstance(number, mp.mpc)
        return mpmath.mp.make_mpc(number._mpc_) if is_complex else mpmath.mp.make_mpf(number._mpf_)


PLAIN = PlainNumbers()
