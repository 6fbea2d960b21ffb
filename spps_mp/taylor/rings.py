"""Truncated power series in each back end: what a formula needs in order to be expanded."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from flint import acb, acb_poly, acb_series, arb, arb_poly, arb_series, ctx

from ..expressions.enclosures import analytic
from ..expressions.enclosures.analytic import NotAnalytic, Series
from ..expressions.evaluation import constant
from ..expressions.expression import Expr
from ..support.number_types import Midpoint
from ..support.precision import log_size
from .recurrence import Coefficients


class Ring(ABC):
    """Its series have +, * and `prec`, the number of their known coefficients."""

    @abstractmethod
    def series(self, coefficients: Sequence[Any], length: int) -> Series: ...

    @abstractmethod
    def constant(self, expr: Expr) -> Any:
        """As a coefficient."""

    @abstractmethod
    def stripped(self, series: Series) -> tuple[int, Series]:
        """The number of leading coefficients that cannot be told from 0, and the rest."""

    @abstractmethod
    def shifted(self, series: Series, places: int) -> Series:
        """Times this power of the variable."""

    @abstractmethod
    def power(self, series: Series, exponent: Expr) -> Series:
        """The principal value. Where there is no series, this and `call` raise NotAnalytic."""

    @abstractmethod
    def call(self, name: str, series: Series) -> Series: ...

    @abstractmethod
    def head(self, series: Series, length: int) -> list[Any]:
        """The first coefficients. Zeros at the end may be left out."""

    @abstractmethod
    def rounded(self, coefficients: Sequence[Any], is_real: bool) -> Coefficients:
        """As numbers of the back end."""

    def log_noise(self, coefficients: Sequence[Any]) -> float:
        """The logarithm of their largest rounding error, or -inf if that is not known."""
        return -math.inf

    @abstractmethod
    def product(self, left: Coefficients, right: Coefficients) -> Coefficients:
        """Of two polynomials."""

    @abstractmethod
    def integral(
        self, factors: Sequence[Coefficients], divisor: Coefficients, power: Any, length: int
    ) -> Midpoint:
        """∫₀¹ s^power F(s) ds/s, where F(0) = 0, from so many terms of F = ∏ factors / divisor."""


class FlintRing(Ring):
    def series(self, coefficients: Sequence[Any], length: int) -> Series:
        ctx.cap = max(ctx.cap, length)
        return acb_series(list(coefficients[:length]), prec=length)

    def constant(self, expr: Expr) -> Any:
        return constant(expr)

    def stripped(self, series: Series) -> tuple[int, Series]:
        if not series[0].contains(0):
            return 0, series
        coefficients = series.coeffs()
        for zeros, each in enumerate(coefficients):
            if not each.contains(0):
                return zeros, acb_series(coefficients[zeros:], prec=series.prec - zeros)
        raise NotAnalytic

    def shifted(self, series: Series, places: int) -> Series:
        if not places:
            return series
        return self.series([0] * places + series.coeffs(), series.prec + places)

    def power(self, series: Series, exponent: Expr) -> Series:
        return analytic.raised(series, exponent)

    def call(self, name: str, series: Series) -> Series:
        return analytic.apply(name, series)

    def head(self, series: Series, length: int) -> list[Any]:
        return list(series.coeffs()[: max(length, 0)])

    def rounded(self, coefficients: Sequence[Any], is_real: bool) -> Coefficients:
        if is_real:
            return [each.real.mid() for each in coefficients]
        return [each.mid() for each in coefficients]

    def log_noise(self, coefficients: Sequence[Any]) -> float:
        radius = max((each.rad() for each in coefficients), default=arb(0))
        return log_size(radius) if radius.is_finite() else math.inf

    def product(self, left: Coefficients, right: Coefficients) -> Coefficients:
        is_complex = acb in map(type, left) or acb in map(type, right)
        polynomial = acb_poly if is_complex else arb_poly
        coefficients: Coefficients = (polynomial(left) * polynomial(right)).coeffs()
        return coefficients

    def integral(
        self, factors: Sequence[Coefficients], divisor: Coefficients, power: Any, length: int
    ) -> Midpoint:
        is_complex = any(acb in map(type, each) for each in (*factors, divisor))
        series, polynomial = (acb_series, acb_poly) if is_complex else (arb_series, arb_poly)
        ctx.cap = length
        first, *others = (series(list(each), prec=length) for each in factors)
        total = math.prod(others, start=first)
        if len(divisor) > 1:
            total /= series(list(divisor), prec=length)
        terms = total.coeffs()[1:]
        if power == 0:
            value = polynomial(terms).integral()(1)
        else:
            value = sum((each / (power + n) for n, each in enumerate(terms, 1)), arb(0))
        return (value if len(divisor) > 1 else value / divisor[0]).mid()


FLINT_RING = FlintRing()
