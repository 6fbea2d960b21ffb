"""How a coefficient behaves as the distance t from a point, or 1/|x|, falls to 0.

The algebra of asymptotics says so exactly. What it cannot read, such as a Python function, is
sampled, and the answer is marked as an estimate.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeVar

from flint import arb

from ..expressions.enclosures import algebra, constants, orders
from ..expressions.enclosures.analytic import NotAnalytic
from ..expressions.enclosures.asymptotics import tails
from ..expressions.enclosures.orders import POWER, UNIT, Order
from ..expressions.enclosures.tails import DEPTH, Tail
from ..expressions.evaluation import Sampler, approximate, sign
from ..expressions.expression import (
    ONE,
    ZERO,
    Expr,
    I,
    Located,
    Piecewise,
    X,
    exact,
    is_opaque,
    on_branch,
    substituted,
)
from ..support.precision import log_size, working_precision

Answer = TypeVar("Answer")

SHORTEST_TAIL = arb((1, -(2**16)))
"""On a tail this short, no constant within the limits hides which term leads."""
_EFFORTS = ((1, 128), (DEPTH, 128), (2 * DEPTH, 1024))
"""Tuned: the depth of the expansions and their bits, and more of both if terms cancel."""
_SAMPLED_HALVINGS = (110, 220, 330)
"""Samples lie at t = 2^-k, where a function that computes in doubles still has values."""
_SETTLED = 1e-9
"""A function is taken to have a limit if the last two samples agree to this."""


class Behaviour(NamedTuple):
    power: float
    """The α of |f| ~ t^α, but for logarithms. It is inf if f falls faster than any power."""
    exponent: Expr | None = None
    """The same α exactly, if f/t^α has a limit that is not 0."""
    limit: Expr | None = None
    """The limit of f, if it has a finite one."""
    approach: float = 0.0
    """The α of f - limit."""
    is_approach_integrable: bool = False
    """Whether f - limit has an integral in ln t."""
    doubt: float = 0.0
    """How far off an estimated α may be."""

    @property
    def is_estimate(self) -> bool:
        return self.doubt > 0

    @property
    def vanishes(self) -> bool:
        """Whether it falls like some power of t."""
        return self.power > self.doubt


def position(at: Expr | None, side: int) -> Expr:
    """x as a function of t. The point is a right end if `side` is 1, and infinite if None."""
    return side / X if at is None else at - side * X


def local(expr: Expr, at: Expr | None, side: int) -> Expr:
    """The formula that applies just beside the point, with t for x."""

    def branch(node: Piecewise) -> int:
        if at is None:
            return 0 if side < 0 else len(node.edges)
        search = bisect_right if side < 0 else bisect_left
        return search(node.edges, 0, key=lambda edge: 0 if edge == at else sign(edge - at) or 0)

    # A point that is only located cannot be compared with an edge. A sample finds its branch.
    outermost = expr if at and _is_located(at) else on_branch(expr, branch)
    return substituted(outermost, position(at, side))


def _is_located(expr: Expr) -> bool:
    return any(isinstance(node, Located) for node in expr.walk())


def decided(exprs: Sequence[Expr], question: Callable[..., Answer]) -> Answer | None:
    """The answer to a question about the tails of real functions of t; None if there is none.

    The question raises NotAnalytic where the tails leave it open.
    """
    if any(is_opaque(expr) or _is_located(expr) for expr in exprs):
        return None
    for depth, bits in _EFFORTS:
        with working_precision(bits), suppress(NotAnalytic):
            found = _tails(tuple(exprs), depth)
            # The first glance counts only if it has found every leading term.
            if depth >= DEPTH or all(map(_is_sharp, found)):
                return question(*found)
    return None


@lru_cache(maxsize=64)
def _tails(exprs: tuple[Expr, ...], depth: int) -> list[Tail]:
    return tails(exprs, SHORTEST_TAIL, depth)


def _is_sharp(tail: Tail) -> bool:
    has_scale = any(isinstance(rank, orders.Scale) and rank.formula for rank, _ in tail.order)
    return tail.factor(tail.order).is_constant and not has_scale


def power_of(order: Order) -> float:
    """The α for which an order is t^α, but for slower factors."""
    if any(rank > POWER for rank, _ in order):
        return -orders.growth(order) * math.inf
    return -approximate(dict(order).get(POWER, ZERO)).real


def exact_limit(tail: Tail) -> Expr | None:
    """None if the function is shown to be unbounded."""
    if orders.growth(tail.order) > 0 and tail.sign:
        return None
    value = tail.factor(UNIT).value if tail.has_limit else None
    if value is None:
        raise NotAnalytic
    return value


def exact_exponent(tail: Tail) -> Expr | None:
    """The α for which the function over t^α has a limit that is not 0."""
    is_power = all(rank == POWER for rank, _ in tail.order)
    if not (is_power and tail.sign and tail.factor(tail.order).is_constant):
        return None
    return -dict(tail.order).get(POWER, ZERO)


def _power_of_tail(tail: Tail) -> float:
    return power_of(tail.order) if tail.terms else math.inf


def _from_tails(*parts: Tail) -> Behaviour:
    """From the real part, and the imaginary part if there is one."""
    present = [part for part in parts if part.terms]
    if not present:
        return Behaviour(math.inf, None, ZERO, math.inf, True)
    lead = max(present, key=lambda part: orders.by_growth(part.order))
    power = power_of(lead.order)
    # Without a sign, the first term may be only a bound on what is left of a cancellation.
    if not (lead.sign or power > 0):
        raise NotAnalytic
    is_bounded = orders.growth(lead.order) <= 0
    if not is_bounded or not lead.has_limit:
        return Behaviour(power, exact_exponent(lead))
    limit: Expr = ZERO
    for part, unit in zip(parts, (ONE, I), strict=False):
        limit += unit * (exact_limit(part) or ZERO)
    rests = [rest for part in parts if (rest := part.without(UNIT)).terms]
    approach = min(map(_power_of_tail, rests), default=math.inf)
    is_integrable = all(orders.growth(orders.integral(rest.order)[0]) < 0 for rest in rests)
    limit = constants.simplest(limit) if len(parts) == 1 else limit
    return Behaviour(power, exact_exponent(lead), limit, approach, is_integrable)


def _sampled(expr: Expr) -> Behaviour:
    """The power is read off twice. A logarithm, or a second power, shows in the difference."""
    step = (_SAMPLED_HALVINGS[1] - _SAMPLED_HALVINGS[0]) * math.log(2)
    with working_precision(4 * _SAMPLED_HALVINGS[-1] if is_opaque(expr) else 128):
        sampler = Sampler(expr)
        values = [sampler(arb((1, -k)), 60) for k in _SAMPLED_HALVINGS]
    with working_precision(64):
        if not all(value.is_finite() for value in values):
            return Behaviour(-math.inf, doubt=_SETTLED)
        if any(value.is_zero() for value in values):
            return Behaviour(math.inf, None, ZERO, math.inf, True, _SETTLED)
        rough, power = (log_size(values[k] / values[k + 1]) / step for k in (0, 1))
        near, nearer = map(complex, values[1:])
    # A few logarithms move the power by no more than the second of these.
    doubt = _SETTLED + min(3 * abs(rough - power), 5 / step)
    exponent = exact(Fraction(power)) if abs(rough - power) < 1e3 * _SETTLED else None
    if power > doubt:
        return Behaviour(power, exponent, ZERO, power, True, doubt)
    if not abs(near - nearer) < _SETTLED * (1 + abs(nearer)):
        return Behaviour(power, exponent, doubt=doubt)
    limit = Fraction(nearer.real) + I * Fraction(nearer.imag)
    return Behaviour(power, exponent, limit, math.inf, True, doubt)


@lru_cache(maxsize=256)
def behaviour(expr: Expr, at: Expr | None = ZERO, side: int = -1) -> Behaviour:
    """Beside a point, as in `position`. By default as x falls to 0."""
    formula = local(expr, at, side)
    parts = None if _is_located(formula) else algebra.real_parts(formula)
    return (parts and decided(parts, _from_tails)) or _sampled(formula)
