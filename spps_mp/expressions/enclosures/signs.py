"""Prove a property box by box, and name exactly the point where that gets stuck."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from flint import arb

from ...support.number_types import Ball
from ...support.precision import to_fraction, to_mpmath
from ..evaluation import constant
from ..expression import ONE, PI, ZERO, Expr, Product, Sum, X, exact, sqrt
from . import algebra
from .analytic import NotAnalytic, taylor
from .charts import Chart
from .intervals import Interval, values
from .stretches import edges_of

_MOST_BOXES = 20_000
_LEAST_WIDTH, _NEAR = 2.0**-48, 2.0**-36
_MOST_POINTS = 200
_MOST_DENOMINATOR = 10_000


def advance(
    holds: Callable[[Interval], bool],
    start: Ball,
    end: Ball,
    is_short: Callable[[Ball, Ball], bool] | None = None,
) -> Iterator[Ball]:
    """Exact points from `start` towards `end`, with `holds` proved all the way to each.

    It stops short where a box fails although it is tiny, or `is_short(x, width)`.
    """
    x, width, least = start, (end - start).mid(), _least_size(start, end)
    yield x
    for _ in range(_MOST_BOXES):
        if x == end:
            return
        ahead = (x + width).mid() if abs(width) < abs(end - x) else end
        try:
            is_proved = holds(Interval(min(x, ahead), max(x, ahead)))
        except NotAnalytic:
            is_proved = False
        if is_proved:
            x, width = ahead, (width * 1.5).mid()
            yield x
        elif abs(width) < (abs(x) + least) * _LEAST_WIDTH or (is_short and is_short(x, abs(width))):
            return
        else:
            width = ((ahead - x) / 3).mid()


def _least_size(start: Ball, end: Ball) -> Ball:
    """Near 0 a box is measured against this, unless 0 lies outside the way."""
    return arb(0) if start * end > 0 else min(arb(1), abs(end - start).mid())


def exact_point(near: Ball, exprs: tuple[Expr, ...]) -> Expr | None:
    """A guess at the point that a march has come up against. Nothing rests on its being right."""
    candidates = list(edges_of(exprs))
    for node in (node for expr in exprs for node in expr.walk() if isinstance(node, Sum)):
        slope = algebra.derivative(node)
        if slope is not None and slope.is_constant and not constant(slope).contains(0):
            candidates.append(algebra.collected(-algebra.replaced(node, X, ZERO) / slope))

    def simple(ball: Ball) -> Fraction:
        return to_fraction(to_mpmath(ball)).limit_denominator(_MOST_DENOMINATOR)

    candidates += [exact(simple(near)), simple(near / arb.pi()) * PI]
    candidates.append(int(math.copysign(1, float(near))) * sqrt(simple(near**2) or ONE))
    tolerance = (abs(near) + 2.0**-6) * _NEAR
    close = (c for c in candidates if algebra.is_real(c) and abs(constant(c) - near) < tolerance)
    return next(close, None)


def charts_at(point: Expr, left: Chart, right: Chart) -> tuple[Chart, Chart] | None:
    """The charts below and above a point, if it is proved to lie between two ends."""
    finite = [end.distance(constant(point)) for end in (left, right) if end.anchor is not None]
    reach = min([arb(1), *((distance / 2).lower() for distance in finite)])
    return (Chart(point, 1, reach), Chart(point, -1, reach)) if reach > 0 else None


def doubt_of_sign(expr: Expr, left: Chart, right: Chart) -> Ball | None:
    """None if a real expression is proved ≥ 0 between two ends; else where that failed."""
    if algebra.vanishes(expr) or (expr.is_constant and constant(expr).real >= 0):
        return None
    doubt = _by_boxes(expr, left, right)
    has_parts = doubt is not None and isinstance(expr, Sum | Product)
    if has_parts and all(doubt_of_sign(part, left, right) is None for part in expr.children):
        return None
    return doubt


def _by_boxes(expr: Expr, left: Chart, right: Chart) -> Ball | None:
    start, end = _never_negative_from(expr, left), _never_negative_from(expr, right)
    if start is None or end is None:
        chart = left if start is None else right
        return chart.point(chart.reach if chart.anchor is None else arb(0))
    for _ in range(_MOST_POINTS):
        *_, x = advance(lambda box: _never_negative_on(expr, box), min(start, end), end)
        if x == end:
            return None
        point = exact_point(x, (expr,))
        charts = None if point is None else charts_at(point, left, right)
        if charts is None:
            break
        below, above = (_never_negative_from(expr, chart) for chart in charts)
        if below is None or above is None or not below <= x < above:
            break
        start = above
    return x


def _never_negative_from(expr: Expr, chart: Chart) -> Ball | None:
    """An exact point such that the expression is ≥ 0 between it and the chart's anchor."""
    chart = Chart(chart.anchor, chart.side, chart.reach)
    for t, (tail,) in chart.tails([chart.local(expr)]):
        try:
            if tail.leading.low >= 0:
                return chart.point(t).upper() if chart.side > 0 else chart.point(t).lower()
        except NotAnalytic:
            continue
    return None


def _never_negative_on(expr: Expr, box: Interval) -> bool:
    """By its range; or as it is monotonic, and ≥ 0 at both ends."""
    if values([expr], box)[0].low >= 0:
        return True
    if taylor(expr, box.ball, arb(1), 2)[1].real.contains(0):
        return False
    return all(values([expr], Interval(x, x))[0].low >= 0 for x in (box.low, box.high))
