"""Power series in plain mpmath, for that back end. A product costs the square of the length."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from ...expressions import fermi
from ...expressions.enclosures.analytic import NotAnalytic
from ...expressions.expression import Expr, rational
from ...numerics.plain import FUNCTIONS, PLAIN
from ...support.number_types import Midpoint
from ...support.precision import WORKING as mp
from ...taylor.recurrence import Coefficients
from ...taylor.rings import Ring

_ROUNDING_BITS = 8
"""A sum that cancels to within so many of its last bits is taken for zero."""


def _convolved(left: Sequence[Any], right: Sequence[Any], n: int, first: int = 0) -> Any:
    """Σ left_k right_{n-k}, from k = `first`."""
    ks = range(max(first, n - len(right) + 1), min(n + 1, len(left)))
    return mp.fdot((left[k], right[n - k]) for k in ks)


@dataclass(frozen=True)
class PlainSeries:
    """Of the `prec` known coefficients, those after `terms` are zeros."""

    terms: list[Any]
    prec: int

    def __add__(self, other: "PlainSeries") -> "PlainSeries":
        prec, sums = min(self.prec, other.prec), []
        for a, b in zip_longest(self.terms[:prec], other.terms[:prec], fillvalue=mp.zero):
            has_cancelled = abs(a + b) <= mp.ldexp(abs(a), _ROUNDING_BITS - mp.prec)
            sums.append(mp.zero if has_cancelled else a + b)
        return PlainSeries(sums, prec)

    def __mul__(self, other: "PlainSeries") -> "PlainSeries":
        prec = min(self.prec, other.prec)
        length = min(prec, len(self.terms) + len(other.terms) - 1)
        return PlainSeries([_convolved(self.terms, other.terms, n) for n in range(length)], prec)

    def times(self, factor: Any) -> "PlainSeries":
        return PlainSeries([factor * each for each in self.terms], self.prec)

    def plus(self, constant: Any) -> "PlainSeries":
        return self + PlainSeries([mp.convert(constant)], self.prec)

    @property
    def scaled_slope(self) -> "PlainSeries":
        """s times the derivative."""
        return PlainSeries([n * each for n, each in enumerate(self.terms)], self.prec)

    def exp(self) -> "PlainSeries":
        slope, result = self.scaled_slope.terms, [mp.exp(self.terms[0])]
        for n in range(1, self.prec):
            result.append(_convolved(slope, result, n, first=1) / n)
        return PlainSeries(result, self.prec)

    def raised(self, exponent: Any) -> "PlainSeries":
        """From f (fᵃ)' = a f' fᵃ."""
        if not self.terms[0]:
            raise NotAnalytic
        slope, result = self.scaled_slope.terms, [self.terms[0] ** exponent]
        for n in range(1, self.prec):
            total = (exponent + 1) * _convolved(slope, result, n, first=1) / n
            result.append((total - _convolved(self.terms, result, n, first=1)) / self.terms[0])
        return PlainSeries(result, self.prec)

    def under(self, value: Any, derivative: "PlainSeries") -> "PlainSeries":
        """A function of this series, from its value at s = 0 and its derivative."""
        _, *slopes = (derivative * self.scaled_slope).terms
        return PlainSeries([value, *(each / n for n, each in enumerate(slopes, 1))], self.prec)


def _derivative(name: str, z: PlainSeries) -> PlainSeries:
    if name == "log":
        return z.raised(-1)
    if name == "atan":
        return (z * z).plus(1).raised(-1)
    if name == "asinh":
        return (z * z).plus(1).raised(-mp.one / 2)
    if name == "erf":
        return (z * z).times(-1).exp().times(2 / mp.sqrt(mp.pi))
    raise NotAnalytic


def _fermi_dirac(k: int, z: PlainSeries) -> PlainSeries:
    if k == 0:
        return z.times(-1).exp().plus(1).raised(-1)
    return z.under(-mp.polylog(k, -mp.exp(z.terms[0].real)).real, _fermi_dirac(k - 1, z))


class PlainRing(Ring):
    def series(self, coefficients: Sequence[Any], length: int) -> PlainSeries:
        return PlainSeries([mp.convert(each) for each in coefficients[:length]], length)

    def constant(self, expr: Expr) -> Any:
        return PLAIN.constant(expr)

    def stripped(self, series: PlainSeries) -> tuple[int, PlainSeries]:
        for zeros, each in enumerate(series.terms):
            if each:
                return zeros, PlainSeries(series.terms[zeros:], series.prec - zeros)
        raise NotAnalytic

    def shifted(self, series: PlainSeries, places: int) -> PlainSeries:
        return PlainSeries([mp.zero] * places + series.terms, series.prec + places)

    def power(self, series: PlainSeries, exponent: Expr) -> PlainSeries:
        n = rational(exponent)
        if n is None or n < 0 or n.denominator != 1:
            return series.raised(self.constant(exponent))
        result = series
        for bit in f"{n.numerator:b}"[1:]:
            result = result * result * series if bit == "1" else result * result
        return result

    def call(self, name: str, series: PlainSeries) -> PlainSeries:
        if name == "exp":
            return series.exp()
        if name in ("tan", "tanh"):
            top, bottom = ("sin", "cos") if name == "tan" else ("sinh", "cosh")
            return self.call(top, series) * self.call(bottom, series).raised(-1)
        if name in ("sin", "cos", "sinh", "cosh"):
            unit = mp.one if name.endswith("h") else mp.j
            rising, falling = series.times(unit).exp(), series.times(-unit).exp()
            if name.startswith("cos"):
                return (rising + falling).times(mp.one / 2)
            return (rising + falling.times(-1)).times(1 / (2 * unit))
        if name in fermi.ORDERS:
            return _fermi_dirac(fermi.ORDERS[name], series)
        derivative = _derivative(name, series)
        return series.under(FUNCTIONS[name](series.terms[0]), derivative)

    def head(self, series: PlainSeries, length: int) -> list[Any]:
        return series.terms[: max(length, 0)]

    def rounded(self, coefficients: Sequence[Any], is_real: bool) -> Coefficients:
        return [each.real if is_real else each for each in coefficients]

    def product(self, left: Coefficients, right: Coefficients) -> Coefficients:
        return [_convolved(left, right, n) for n in range(len(left) + len(right) - 1)]

    def integral(
        self, factors: Sequence[Coefficients], divisor: Coefficients, power: Any, length: int
    ) -> Midpoint:
        total = self.series(divisor, length)
        total = total.raised(-1) if len(divisor) > 1 else self.series([1 / divisor[0]], length)
        for factor in factors:
            total *= self.series(factor, length)
        return mp.fsum(each / (power + n) for n, each in enumerate(total.terms) if n)


PLAIN_RING = PlainRing()
