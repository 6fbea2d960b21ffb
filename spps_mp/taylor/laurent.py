"""A formula as s^order times a power series, where x = point + step·s."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..expressions.enclosures.analytic import NotAnalytic, Series
from ..expressions.expression import Expr, rational
from ..expressions.interpreter import Interpreter
from .rings import Ring


class Laurent(NamedTuple):
    order: int
    series: Series


class Expander(Interpreter[Laurent]):
    """It raises NotAnalytic at a branch point, and for a function that has no series here."""

    def __init__(self, ring: Ring, point: Any, step: Any, length: int) -> None:
        super().__init__()
        self._ring, self._point, self._step, self._length = ring, point, step, length

    def with_order(self, value: Laurent, order: int) -> Series:
        """The series that s^order multiplies. Coefficients below that order must be zeros."""
        if value.order < order:
            value = self.stripped(value)
        if value.order < order:
            raise NotAnalytic
        return self._ring.shifted(value.series, value.order - order)

    def stripped(self, value: Laurent) -> Laurent:
        """The same, with its true order."""
        zeros, series = self._ring.stripped(value.series)
        return Laurent(value.order + zeros, series)

    def constant(self, expr: Expr) -> Laurent:
        return Laurent(0, self._ring.series([self._ring.constant(expr)], self._length))

    def variable(self) -> Laurent:
        if self._point.is_zero():
            return Laurent(1, self._ring.series([self._step], self._length))
        return Laurent(0, self._ring.series([self._point, self._step], self._length))

    def sum(self, terms: Sequence[Expr]) -> Laurent:
        parts = list(map(self, terms))
        order = min(part.order for part in parts)
        first, *others = (self.with_order(part, order) for part in parts)
        return Laurent(order, sum(others, first))

    def product(self, factors: Sequence[Expr]) -> Laurent:
        (order, series), *others = map(self, factors)
        for other in others:
            order, series = order + other.order, series * other.series
        return Laurent(order, series)

    def power(self, base: Expr, exponent: Expr) -> Laurent:
        value, fraction = self(base), rational(exponent)
        if fraction is None or fraction < 0 or fraction.denominator != 1:
            value = self.stripped(value)
        order = value.order * (fraction or 0)
        if value.order and (fraction is None or order.denominator != 1):
            raise NotAnalytic
        return Laurent(int(order), self._ring.power(value.series, exponent))

    def call(self, name: str, argument: Expr) -> Laurent:
        return Laurent(0, self._ring.call(name, self.with_order(self(argument), 0)))

    def other(self, node: Expr) -> Laurent:
        raise NotAnalytic
