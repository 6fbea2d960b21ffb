"""A real expression on a whole tail 0 < t ≤ t₀, as a few orders of growth with bounded factors.

With u = 1/t, an order is exp(Σ aₙuⁿ) · u^b · (ln u)^c, and its exponents are exact. Whatever cannot
be bounded in this form, or not yet at this t₀, raises NotAnalytic.
"""

import operator
from collections.abc import Callable, Iterable
from functools import cache, cached_property, cmp_to_key, lru_cache, reduce
from typing import NamedTuple

from flint import acb_series, arb, ctx

from ...support.precision import Ball
from .. import fermi
from ..evaluation import constant
from ..expression import ONE, PI, ZERO, Call, Expr, Power, Product, Sum, X, exact, rational, sqrt
from . import algebra
from .analytic import NotAnalytic, Series, apply, raised
from .intervals import Interval

Order = frozenset[tuple[int, Expr]]
"""The coefficients of the order's logarithm, by rank: n for uⁿ, 0 for ln u, and -1 for ln ln u."""
POWER, LOGARITHM = 0, -1
UNIT: Order = frozenset()

# Tuned: more of either sees through deeper cancellations, and costs time.
_MOST_TERMS, _DEGREE = 6, 3
_FASTEST_POWER = 64


def power_of_t(exponent: Expr) -> Order:
    return _times(UNIT, frozenset({(POWER, exponent)}), -ONE)


@lru_cache(maxsize=4096)
def _times(left: Order, right: Order, exponent: Expr = ONE) -> Order:
    """left · right^exponent."""
    total = dict(left)
    for rank, coefficient in right:
        total[rank] = algebra.canonical(total.get(rank, ZERO) + exponent * coefficient)
    return frozenset(item for item in total.items() if item[1] != ZERO)


@lru_cache(maxsize=4096)
def growth(order: Order) -> int:
    """1 if the order tends to infinity, -1 if to zero, and 0 if it is constant."""
    if not order:
        return 0
    lead = Interval.of(constant(max(order, key=operator.itemgetter(0))[1]))
    if lead.low <= 0 <= lead.high:
        raise NotAnalytic
    return 1 if lead.low > 0 else -1


def _compare(left: Order, right: Order) -> int:
    return growth(_times(left, right, -ONE))


def _range_of(order: Order, t: Ball) -> Interval:
    """The values on (0, t] of an order that does not grow, if it is proved to fall all the way."""
    if not order:
        return Interval.of(arb(1))
    u, logarithm, slope = 1 / t, arb(0), arb(0)
    top = max(rank for rank, _ in order)
    for rank, expr in order:
        a = constant(expr)
        scale = u**rank if rank > 0 else u.log() if rank == POWER else u.log().log()
        rate = a * (rank * scale if rank > 0 else 1 if rank == POWER else 1 / u.log())
        # In ln u, the rate of each lower rank falls against that of the top one.
        logarithm, slope = logarithm + a * scale, slope + (rate if rank == top else rate.max(0))
    if growth(order) > 0 or not slope <= 0:
        raise NotAnalytic
    return Interval.of(arb(0), logarithm.exp())


class Factor(NamedTuple):
    """A function of t whose values lie in an interval."""

    range: Interval
    is_constant: bool = False

    def plus(self, other: "Factor") -> "Factor":
        return Factor(self.range + other.range, self.is_constant and other.is_constant)

    def times(self, other: "Factor") -> "Factor":
        return Factor(self.range * other.range, self.is_constant and other.is_constant)


class Tail:
    """Σ factor · order on (0, t], the largest order first. With ln t in it, t must be below 1."""

    def __init__(self, t: Ball, terms: Iterable[tuple[Order, Factor]]) -> None:
        total: dict[Order, Factor] = {}
        for order, factor in terms:
            total[order] = total[order].plus(factor) if order in total else factor
        orders = [order for order, factor in total.items() if factor.range.size > 0]
        orders.sort(key=cmp_to_key(_compare), reverse=True)
        self.t, self.terms = t, [(order, total[order]) for order in orders]
        if len(orders) > _MOST_TERMS:
            last = orders[_MOST_TERMS - 1]
            rest = self._bound(self.terms[_MOST_TERMS - 1 :], last)
            self.terms[_MOST_TERMS - 1 :] = [(last, Factor(rest))]

    def term(self, factor: Interval, order: Order = UNIT, is_constant: bool = True) -> "Tail":
        """Another function on the same tail."""
        return Tail(self.t, [(order, Factor(factor, is_constant))])

    def __add__(self, other: "Tail") -> "Tail":
        return Tail(self.t, self.terms + other.terms)

    def __mul__(self, other: "Tail") -> "Tail":
        products = ((_times(m, n), f.times(g)) for m, f in self.terms for n, g in other.terms)
        return Tail(self.t, products)

    def _bound(self, terms: list[tuple[Order, Factor]], unit: Order) -> Interval:
        parts = (f.range * _range_of(_times(order, unit, -ONE), self.t) for order, f in terms)
        return sum(parts, Interval.of(arb(0)))

    def over(self, unit: Order = UNIT) -> Interval:
        """All values of the function divided by an order."""
        return self._bound(self.terms, unit)

    @property
    def order(self) -> Order:
        return self.terms[0][0] if self.terms else UNIT

    @cached_property
    def leading(self) -> Interval:
        """All values of the function divided by its own order. They give its sign."""
        rest: list[tuple[Order, Factor]] = []
        for order, factor in reversed(self.terms):
            rest = [(order, Factor(factor.range + self._bound(rest, order)))]
        return self._bound(rest, self.order)

    def without(self, order: Order) -> "Tail":
        return Tail(self.t, (term for term in self.terms if term[0] != order))

    @property
    def has_limit(self) -> bool:
        is_constant = self.order == UNIT and all(f.is_constant for _, f in self.terms[:1])
        return is_constant or growth(self.order) < 0

    def ratio_to(self, order: Order) -> Interval:
        """The limit of the function divided by an order."""
        return (self * self.term(Interval.of(arb(1)), _times(UNIT, order, -ONE))).limit()

    def limit(self) -> Interval:
        """The limit as t tends to 0."""
        if not self.has_limit:
            raise NotAnalytic
        return dict(self.terms).get(UNIT, Factor(Interval.of(arb(0)))).range


def tails(exprs: Iterable[Expr], t: Ball) -> list[Tail]:
    """Each expression, which has t for x and no Piecewise, on (0, t]."""
    return list(map(_Reader(t).read, exprs))


class _Reader:
    def __init__(self, t: Ball) -> None:
        self._zero = Tail(t, [])
        self._term = self._zero.term
        self._one = self._term(Interval.of(arb(1)))
        self.read = cache(self._read)

    def _read(self, expr: Expr) -> Tail:
        if expr.is_constant:
            return self._term(Interval.of(constant(expr)))
        match expr:
            case Sum() | Product():
                combine = operator.add if isinstance(expr, Sum) else operator.mul
                return reduce(combine, map(self.read, algebra.operands(expr)))
            case Power(base, exponent) if exponent.is_constant:
                return self._power(self.read(base), exponent)
            case Power(base, exponent):
                return self._exp(exponent * Call("log", base))
            case Call("exp", argument):
                return self._exp(argument)
            case Call("log", argument):
                return self._log(self.read(argument))
            case Call(name, argument):
                value = self.read(argument)
                is_large = growth(value.order) > 0
                return self._of_large(name, argument) if is_large else self._call(name, value)
        if expr != X:
            raise NotAnalytic
        return self._term(Interval.of(arb(1)), power_of_t(ONE))

    def _taylor(self, function: Callable[[Series], Series], value: Tail) -> Tail:
        """A function of a value that has a limit, with Lagrange's remainder."""
        ctx.cap = _DEGREE + 1
        centre, small = value.limit(), value.without(UNIT)
        exact_part, wide = (
            function(acb_series([region.ball, 1], prec=_DEGREE + 1))
            for region in (centre, centre | value.over())
        )
        total = self._term(Interval.of(wide[_DEGREE].real), is_constant=False)
        for k in reversed(range(_DEGREE)):
            total = total * small + self._term(Interval.of(exact_part[k].real))
        return total

    def _call(self, name: str, value: Tail) -> Tail:
        """A function of a bounded value."""
        if name == "abs":
            return self._term(abs(value.leading), value.order, False)
        try:
            return self._taylor(lambda series: apply(name, series), value)
        except NotAnalytic:
            return self._term(value.over().under(name), is_constant=False)

    def _relative(self, value: Tail) -> tuple[Factor, Tail]:
        """The first term's factor, and the value divided by that term."""
        if not value.terms:
            raise NotAnalytic
        order, factor = value.terms[0]
        inverse = self._term(factor.range**-ONE, _times(UNIT, order, -ONE), factor.is_constant)
        return factor, self._one + value.without(order) * inverse

    def _power(self, base: Tail, exponent: Expr) -> Tail:
        n = rational(exponent)
        if n == 2 and not base.leading.low < 0 < base.leading.high:
            return base * base
        order = _times(UNIT, base.order, exponent)
        try:
            factor, ratio = self._relative(base)
            first = self._term(factor.range**exponent, order, factor.is_constant)
            return first * self._taylor(lambda series: raised(series, exponent), ratio)
        except NotAnalytic:
            return self._term(base.leading**exponent, order, False)

    def _log(self, value: Tail) -> Tail:
        factor, ratio = self._relative(value)
        total = self._term(factor.range.under("log"), UNIT, factor.is_constant)
        for rank, coefficient in value.order:
            if rank == LOGARITHM or not self._zero.t < 1:
                raise NotAnalytic
            scale = power_of_t(exact(-rank)) if rank > 0 else frozenset({(LOGARITHM, ONE)})
            total += self._term(Interval.of(constant(coefficient)), scale)
        return total + self._taylor(lambda series: apply("log", series), ratio)

    def _exp(self, argument: Expr) -> Tail:
        if not algebra.is_real(argument):
            raise NotAnalytic
        poles, rest = algebra.poles(argument)
        if growth(self.read(rest).order) <= 0:
            order = _times(UNIT, frozenset(poles.items()))
            return self._term(Interval.of(arb(1)), order) * self._call("exp", self.read(rest))
        # An argument below -k ln u makes the value smaller than t^k.
        value, logarithm = self.read(argument), self.read(-Call("log", X))
        if not value.leading.high < 0:
            raise NotAnalytic
        k = (-value.leading.high / logarithm.over(value.order).high).lower()
        power = exact(int(min(k, arb(_FASTEST_POWER)).floor().unique_fmpz()))
        return self._term(Interval.of(arb(0), arb(1)), power_of_t(power), False)

    def _of_large(self, name: str, z: Expr) -> Tail:
        """A function of an argument that may be unbounded."""
        value, rising, falling = self.read(z), Call("exp", z), Call("exp", -z)
        fraction = self._term(Interval.of(arb(0), arb(1)), is_constant=False)
        side = 1 if value.leading.low > 0 else -1 if value.leading.high < 0 else 0
        match name:
            case "sin" | "cos":
                return self._term(Interval.of(arb(-1), arb(1)), is_constant=False)
            case "abs":
                return self._call(name, value)
            case "floor":
                return value + self.read(-ONE) * fraction
            case "sinh" | "cosh":
                return self.read((rising - falling if name == "sinh" else rising + falling) / 2)
            case "tanh" if side:
                return self.read(side * (2 / (1 + Call("exp", -2 * side * z)) - 1))
            case "atan" if side:
                return self.read(side * PI / 2 - Call("atan", 1 / z))
            case "asinh" if side:
                return self.read(side * Call("log", side * z + sqrt(1 + z**2)))
            case "erf" if side:
                # 0 < erfc(y) ≤ exp(-y²) for y ≥ 0.
                return self.read(exact(side)) + fraction * self.read(-side * Call("exp", -(z**2)))
            case _ if name in fermi.ORDERS:
                # 0 < F_k(y) < exp(y).
                return fraction * self.read(rising)
        raise NotAnalytic
