"""Orders of growth as t falls to 0: products of powers, logarithms and exponentials of u = 1/t.

An order is exp(Σ a·s), with exact constants a and functions s that tend to infinity. Each s has a
rank: n > 0 for uⁿ, 0 for ln u, -1 for ln ln u, and so on. Any other s is a `Scale`.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key, lru_cache, total_ordering

from flint import arb

from ...support.number_types import Ball
from ...support.precision import to_ball, to_fraction, to_mpmath
from ..evaluation import constant
from ..expression import ONE, ZERO, Expr, Number, exact
from . import constants
from .analytic import NotAnalytic
from .intervals import Interval

POWER = 0
_ONE = Interval(arb(1), arb(1))
_MINUS_ONE = -ONE


@total_ordering
@dataclass(frozen=True)
class Scale:
    """An order that grows, such as exp(u) in exp(-exp(u)), times a factor that lies in `range`."""

    order: "Order"
    range: Interval = _ONE
    formula: Expr | None = None
    """The whole function, if the factor is not 1: two with the same bounds need not be equal."""

    def __lt__(self, other: "Rank") -> bool:
        return compare(self.order, _size(other)) < 0


Rank = int | Fraction | Scale
Order = frozenset[tuple[Rank, Expr]]
"""The constants a, by rank."""
UNIT: Order = frozenset()


def power_of_t(exponent: Expr) -> Order:
    return inverse(frozenset({(POWER, exponent)}))


@lru_cache(maxsize=4096)
def times(left: Order, right: Order, exponent: Expr = ONE) -> Order:
    """left · right^exponent."""
    total = dict(left)
    for rank, coefficient in right:
        total[rank] = constants.simplest(total.get(rank, ZERO) + exponent * coefficient)
    return _shared(frozenset(item for item in total.items() if item[1] != ZERO))


@lru_cache(maxsize=4096)
def _shared(order: Order) -> Order:
    """One object for all that are equal, which then compare at once."""
    return order


def quotient(left: Order, right: Order) -> Order:
    return times(left, right, _MINUS_ONE)


def inverse(order: Order) -> Order:
    return quotient(UNIT, order)


def are_equal(left: Order, right: Order) -> bool:
    """Also where their constants are written differently."""
    return left == right or not quotient(left, right)


def _size(rank: Rank) -> Order:
    """The order of the function with this rank."""
    if isinstance(rank, Scale):
        return rank.order
    return frozenset({(POWER, exact(rank)) if rank > POWER else (rank - 1, ONE)})


def exponential(coefficient: Expr, size: Order) -> Order:
    """exp(coefficient · size), for an order that grows."""
    rank: Rank = Scale(size)
    match list(size):
        case [(0, Number(n))]:
            rank = n
        case [(int() as level, Number(1))] if level < POWER:
            rank = level + 1
    return times(UNIT, frozenset({(rank, coefficient)}))


def _weight(rank: Rank, coefficient: Expr) -> Interval:
    """The values of a·s, divided by the order of s."""
    return Interval.of(constant(coefficient)) * (rank.range if isinstance(rank, Scale) else _ONE)


def logarithm(order: Order, t: Ball) -> list[tuple[Order, Interval, Expr | None]]:
    """The terms a·s on (0, t]: the order of each, its factor, and its a if that is the factor."""
    terms = []
    for rank, coefficient in order:
        # An order is positive, and ln u is so only for t < 1.
        if not (isinstance(rank, Scale) or _value(rank, t) > 0):
            raise NotAnalytic
        is_exact = not isinstance(rank, Scale) or rank.formula is None
        terms.append((_size(rank), _weight(rank, coefficient), coefficient if is_exact else None))
    return terms


@lru_cache(maxsize=4096)
def growth(order: Order) -> int:
    """1 if the order tends to infinity, -1 if to zero, and 0 if it is constant."""
    if not order:
        return 0
    top = _size(max(rank for rank, _ in order))
    weights = (_weight(rank, a) for rank, a in order if are_equal(_size(rank), top))
    lead = sum(weights, Interval.of(arb(0)))
    if lead.low <= 0 <= lead.high:
        raise NotAnalytic
    return 1 if lead.low > 0 else -1


def compare(left: Order, right: Order) -> int:
    return growth(quotient(left, right))


by_growth = cmp_to_key(compare)


def majorant(order: Order) -> Order:
    """An order that is nowhere smaller, and in which each factor of a `Scale` is replaced by 1."""
    total = UNIT
    for rank, coefficient in order:
        part = frozenset({(rank, coefficient)})
        if isinstance(rank, Scale) and rank.formula is not None:
            most = to_fraction(to_mpmath(_weight(rank, coefficient).high))
            part = exponential(exact(most), rank.order)
        total = times(total, part)
    return total


def _value(rank: int | Fraction, t: Ball) -> Ball:
    """The function with this rank, at t."""
    if rank > POWER:
        return t ** -to_ball(Fraction(rank))
    return -t.log() if rank == POWER else _value(rank + 1, t).log()


def _slope(rank: int | Fraction, t: Ball) -> Ball:
    """Its derivative in ln u."""
    if rank > POWER:
        return to_ball(Fraction(rank)) * _value(rank, t)
    return arb(1) if rank == POWER else _slope(rank + 1, t) / _value(rank + 1, t)


def range_of(order: Order, t: Ball) -> Interval:
    """The values on (0, t] of an order that does not grow."""
    if not order:
        return _ONE
    if growth(order) > 0:
        raise NotAnalytic
    plain = {rank: constant(a) for rank, a in order if not isinstance(rank, Scale)}
    most = _logarithm_at(plain, t) if len(plain) == len(order) else _most_logarithm(order, t)
    return Interval.of(arb(0), most.upper().exp().upper())


def _logarithm_at(terms: dict[int | Fraction, Ball], t: Ball) -> Ball:
    """Σ a·s at t, if it is proved to fall all the way from there.

    The slope of each lower rank falls against that of the top one, so it is enough to look at t.
    """
    top = max(terms)
    slopes = {rank: a * _slope(rank, t) for rank, a in terms.items()}
    if not sum(slope if rank == top else slope.max(0) for rank, slope in slopes.items()) <= 0:
        raise NotAnalytic
    return sum((a * _value(rank, t) for rank, a in terms.items()), arb(0))


def _most_logarithm(order: Order, t: Ball) -> Ball:
    """With S the largest order in it, Σ a·s ≤ S · sup Σ a·s/S, and that supremum is negative."""
    terms = logarithm(order, t)
    top = max((size for size, _, _ in terms), key=by_growth)
    shares = (weight * range_of(quotient(size, top), t) for size, weight, _ in terms)
    most = sum(shares, Interval.of(arb(0))).high
    if not most < 0:
        raise NotAnalytic
    return most / range_of(inverse(top), t).high


def integral(order: Order) -> tuple[Order, Expr | None]:
    """The leading term of ∫ order d ln u, from the end if that converges: an order and its factor.

    The factor is positive. It is None if the integrand has a `Scale` on top, and then only the
    `growth` of the order is that of the integral.
    """
    level = POWER
    while not order or max(rank for rank, _ in order) < level:
        # With L the function of this level, dL = L d ln L.
        order, level = times(order, _size(level)), level - 1
    top = max(rank for rank, _ in order)
    if isinstance(top, Scale):
        return order, None
    rate = growth(order) * dict(order)[top]
    if top == level:
        return order, 1 / rate
    return quotient(order, _size(top)), 1 / (rate * top)
