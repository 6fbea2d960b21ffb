"""A real function on a whole tail 0 < t ≤ t₀, as a few orders of growth with bounded factors."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from flint import arb

from ...support.number_types import Ball
from ..evaluation import constant
from ..expression import ONE, ZERO, Expr
from . import constants
from .analytic import NotAnalytic
from .intervals import Interval
from .orders import (
    UNIT,
    Order,
    are_equal,
    by_growth,
    growth,
    inverse,
    majorant,
    quotient,
    range_of,
    times,
)

DEPTH = 3
"""Tuned: the degree of Taylor polynomials. More sees through deeper cancellations, at a cost."""
_LARGEST_VALUE = 400
"""Tuned: a constant with more operations is known only by its range."""
FRACTION = Interval(arb(0), arb(1))


class Factor(NamedTuple):
    """A function of t whose values lie in an interval."""

    range: Interval
    is_constant: bool = False
    value: Expr | None = None
    """The constant, where it is known exactly."""

    @classmethod
    def of(cls, value: Expr) -> "Factor":
        return cls(Interval.of(constant(value)), True, value)

    def plus(self, other: "Factor") -> "Factor":
        value = self.value and other.value and self.value + other.value
        return Factor(self.range + other.range, self.is_constant and other.is_constant, value)

    def times(self, other: "Factor") -> "Factor":
        value = self.value and other.value and self.value * other.value
        return Factor(self.range * other.range, self.is_constant and other.is_constant, value)

    def raised(self, exponent: Expr) -> "Factor":
        return Factor(self.range**exponent, self.is_constant, self.value and self.value**exponent)

    def sharpened(self) -> "Factor":
        """If rounding hides whether a constant is zero, its formula may show it."""
        if self.value is None or self.value.size > _LARGEST_VALUE:
            return self._replace(value=None)
        if self.range.low <= 0 <= self.range.high:
            return Factor.of(constants.simplest(self.value))
        return self


Term = tuple[Order, Factor]
NOTHING = Factor.of(ZERO)


def _collected(terms: Iterable[Term]) -> list[Term]:
    """Those that are not zero, the largest order first."""
    total: dict[Order, Factor] = {}
    for order, factor in terms:
        total[order] = total[order].plus(factor) if order in total else factor
    merged: list[Term] = []
    for order in sorted(total, key=by_growth, reverse=True):
        if merged and are_equal(merged[-1][0], order):
            merged[-1] = (order, merged[-1][1].plus(total[order]))
        else:
            merged.append((order, total[order]))
    sharp = ((order, factor.sharpened()) for order, factor in merged)
    return [(order, factor) for order, factor in sharp if factor.range.size > 0]


def majorised(order: Order, factor: Factor) -> Term:
    """The same term, with an order whose exponents are exact."""
    larger = majorant(order)
    return (order, factor) if larger == order else (larger, Factor(factor.range * FRACTION))


class Tail:
    """Σ factor · order on (0, t], the largest order first. It keeps twice `depth` terms."""

    def __init__(self, t: Ball, terms: Iterable[Term], depth: int = DEPTH) -> None:
        self.t, self.depth = t, depth
        terms = list(terms)
        try:
            self.terms = _collected(terms)
        except NotAnalytic:
            # Neither of exp(-u(2 + sin u)) and exp(-2u) is the larger.
            self.terms = _collected(majorised(*term) for term in terms)
        if len(self.terms) > 2 * depth:
            rest = self.terms[2 * depth - 1 :]
            order = rest[0][0]
            self.terms[2 * depth - 1 :] = [(order, Factor(self._bound(rest, order)))]

    def alike(self, terms: Iterable[Term]) -> "Tail":
        """Another function on the same tail."""
        return Tail(self.t, terms, self.depth)

    def term(self, values: Interval, order: Order = UNIT) -> "Tail":
        """A constant that lies in an interval, times an order."""
        return self.alike([(order, Factor(values, is_constant=True))])

    def __add__(self, other: "Tail") -> "Tail":
        return self.alike(self.terms + other.terms)

    def __mul__(self, other: "Tail") -> "Tail":
        return self.alike((times(m, n), f.times(g)) for m, f in self.terms for n, g in other.terms)

    def _bound(self, terms: list[Term], unit: Order) -> Interval:
        parts = (f.range * range_of(quotient(order, unit), self.t) for order, f in terms)
        return sum(parts, NOTHING.range)

    def over(self, unit: Order = UNIT) -> Interval:
        """All values of the function divided by an order."""
        return self._bound(self.terms, unit)

    @property
    def order(self) -> Order:
        return self.terms[0][0] if self.terms else UNIT

    @cached_property
    def leading(self) -> Interval:
        """All values of the function divided by its own order. They give its sign."""
        rest: list[Term] = []
        for order, factor in reversed(self.terms):
            rest = [(order, Factor(factor.range + self._bound(rest, order)))]
        return self._bound(rest, self.order)

    @property
    def sign(self) -> int:
        """1 or -1 if that is shown to be its sign on the whole tail; else 0."""
        return int(self.leading.low > 0) - int(self.leading.high < 0)

    def factor(self, order: Order) -> Factor:
        return next((factor for own, factor in self.terms if are_equal(own, order)), NOTHING)

    def without(self, order: Order) -> "Tail":
        return self.alike(term for term in self.terms if not are_equal(term[0], order))

    @property
    def has_limit(self) -> bool:
        is_constant = self.order == UNIT and self.factor(UNIT).is_constant
        return is_constant or growth(self.order) < 0

    def ratio_to(self, order: Order) -> Interval:
        """The limit of the function divided by an order."""
        return (self * self.alike([(inverse(order), Factor.of(ONE))])).limit()

    def limit(self) -> Interval:
        """The limit as t tends to 0."""
        if not self.has_limit:
            raise NotAnalytic
        return self.factor(UNIT).range
