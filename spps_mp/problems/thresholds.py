"""Where a continuum begins at a barrier end of a real equation, by the algebra of asymptotics."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..expressions.enclosures import algebra, orders
from ..expressions.enclosures.analytic import NotAnalytic
from ..expressions.enclosures.charts import Chart
from ..expressions.enclosures.orders import POWER, UNIT, Order, growth, times
from ..expressions.enclosures.tails import DEPTH, Factor, Tail
from ..expressions.evaluation import UndecidedConstantError, approximate, sign
from ..expressions.expression import ZERO, Expr, X, exact, sqrt
from .behaviour import SHORTEST_TAIL, decided, exact_exponent, exact_limit
from .ends import in_logarithm
from .system import End, Equation, Traceless


class Threshold(NamedTuple):
    at: float
    """It is infinite if there is no continuum on this side."""
    piles_up: bool | None = False
    """Whether endless levels lie just inside it. None if that was not established."""


class Thresholds(NamedTuple):
    """For λ between the two, a solution decays towards the end."""

    bottom: Threshold = Threshold(-math.inf)
    top: Threshold = Threshold(math.inf)


NO_GAP = Thresholds(Threshold(math.inf), Threshold(-math.inf))


def _sign(expr: Expr | None) -> int:
    """That of a constant which is known exactly."""
    try:
        side = None if expr is None else sign(expr)
    except UndecidedConstantError:
        side = None
    if side is None:
        raise NotAnalytic
    return side


def _unless_open(question: Callable[..., bool | None], *tails: Tail) -> bool | None:
    """For a question that may be left open, once the tails have their usual depth."""
    try:
        return question(*tails)
    except NotAnalytic:
        if tails[0].depth < DEPTH:
            raise
        return None


@lru_cache(maxsize=16)
def liouville_form(equation: Equation, end: End) -> tuple[Expr, Expr] | None:
    """ds/d ln u and Q as functions of t, where -w'' + Qw = λw in the variable s = ∫√(r/p) dx.

    With m = (pr)^(1/4) it is w = mu, and Q = q/r + m''/m.
    """
    (_, b, c), (*_, weight) = (in_logarithm(M, end.at, end.side) for M in (equation.A, equation.W))
    if weight == ZERO:
        return None
    chart = Chart(ZERO, -1, SHORTEST_TAIL)
    b, weight = chart.local(b), chart.local(weight)
    slope_of_b, slope_of_weight = algebra.derivative(b), algebra.derivative(weight)
    if slope_of_b is None or slope_of_weight is None:
        return None
    # Slopes in ln t, of ln m and of the logarithm of ds/d ln u.
    of_m = X * (slope_of_weight / weight - slope_of_b / b) / 4
    of_speed = X * (slope_of_weight / weight + slope_of_b / b) / 2
    bend = algebra.derivative(of_m)
    if bend is None:
        return None
    speed_squared = -b * weight
    return sqrt(speed_squared), (b * c + X * bend + of_m * (of_m - of_speed)) / speed_squared


def _oscillates(potential: Tail, speed: Tail) -> bool | None:
    """Kneser's test: -w'' + Qw = 0 oscillates if s²Q stays below -1/4, with s from the end or 0."""
    if not potential.terms or potential.sign > 0:
        return False
    length, factor = orders.integral(speed.order)
    scale = speed.factor(speed.order).value
    if factor is None or scale is None:
        return None
    trend = growth(times(potential.order, length, exact(2)))
    if trend < 0:
        return False
    if not potential.sign:
        raise NotAnalytic
    if trend > 0:
        return True
    strength = potential.factor(potential.order).value
    excess = _sign(strength and strength * (factor * scale) ** 2 + Fraction(1, 4))
    return None if excess == 0 else excess < 0


def _scalar_thresholds(speed: Tail, potential: Tail) -> Thresholds | None:
    if speed.sign <= 0:
        raise NotAnalytic
    if growth(orders.integral(speed.order)[0]) < 0:
        # On a finite length the spectrum is discrete, unless the solutions oscillate.
        is_bounded = growth(potential.order) <= 0
        oscillates = False if is_bounded else _oscillates(potential, speed)
        return None if oscillates is None else NO_GAP if oscillates else Thresholds()
    limit = exact_limit(potential)
    if limit is None:
        return Thresholds() if potential.sign > 0 else NO_GAP
    piles_up = _unless_open(_oscillates, potential.without(UNIT), speed)
    return Thresholds(top=Threshold(approximate(limit).real, piles_up))


def _piles_up(g: Tail, b: Tail, c: Tail) -> bool | None:
    """Whether the solutions of a system oscillate, at the λ of a threshold."""
    k_squared = g * g + b * c
    if growth(k_squared.order) > 0:
        return k_squared.sign < 0 if k_squared.sign else None
    # Scale the components apart until the larger of b and c has a limit.
    side = 1 if b.terms and (not c.terms or orders.compare(b.order, c.order) >= 0) else -1
    exponent = exact_exponent(b if side > 0 else c)
    diagonal, product = exact_limit(g), exact_limit(b * c)
    if exponent is None or diagonal is None or product is None:
        return None
    square = _sign((diagonal - side * exponent / 2) ** 2 + product)
    return None if square == 0 else square < 0


def _dirac_thresholds(*entries: Tail) -> Thresholds | None:
    """The leading part of k² = g² + bc is a polynomial in λ, which is positive in the gap."""
    g, b, c, dg, db, dc = entries
    parts = [g * g + b * c, g * dg + g * dg + b * dc + c * db, dg * dg + db * dc]
    top: Order = max(
        (part.order for part in parts if part.terms), key=orders.by_growth, default=UNIT
    )
    # Slopes of the entries would count if the weight were exponential, or if g² cancelled bc.
    is_steep = any(rank > POWER for weight in (dg, db, dc) for rank, _ in weight.order)
    if growth(top) <= 0 or is_steep or orders.compare((g * g).order, top) > 0:
        return None
    if all(part.factor(top).range.size == 0 for part in parts[1:]):
        if not parts[0].sign:
            raise NotAnalytic
        return Thresholds() if parts[0].sign > 0 else NO_GAP
    a0, a1, a2 = (part.factor(top).value for part in parts)
    if a0 is None or a1 is None or a2 is None:
        return None

    def threshold(lam: Expr) -> Threshold:
        factor = g.alike([(UNIT, Factor.of(lam))])
        piles_up = _unless_open(_piles_up, g + factor * dg, b + factor * db, c + factor * dc)
        return Threshold(approximate(lam).real, piles_up)

    if _sign(a2) == 0:
        edge = threshold(-a0 / a1)
        return Thresholds(bottom=edge) if _sign(a1) > 0 else Thresholds(top=edge)
    discriminant = a1 * a1 - 4 * a0 * a2
    if _sign(discriminant) <= 0:
        return NO_GAP
    return Thresholds(*(threshold((side * sqrt(discriminant) - a1) / (2 * a2)) for side in (1, -1)))


@lru_cache(maxsize=64)
def thresholds(equation: Equation, end: End) -> Thresholds | None:
    """None if the algebra does not establish them. The weight must not be negative."""
    if equation.is_scalar:
        form = liouville_form(equation, end)
        return form and decided(form, _scalar_thresholds)
    matrices: tuple[Traceless, ...] = (equation.bare or equation).A, equation.W
    entries = [entry for M in matrices for entry in in_logarithm(M, end.at, end.side)]
    return decided(entries, _dirac_thresholds)
