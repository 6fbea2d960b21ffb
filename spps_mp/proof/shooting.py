"""A left end, the steps between, a right end; and Δ(λ), the determinant of the two solutions."""

import math
import operator
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_mat, ctx

from ..expressions.enclosures.analytic import NotAnalytic
from ..expressions.enclosures.intervals import Interval
from ..expressions.enclosures.ranges import enclose_each
from ..expressions.evaluation import constant
from ..support.number_types import Ball
from ..support.precision import working_precision
from ..support.undecided import Undecided, shown
from .ends.barrier import LambdaRange, Sector
from .ends.end import ProvedEnd
from .ends.power_law import Launch
from .propagation.models import Matrix, Model, Vector, chained, each, model, times, trimmed
from .propagation.panels import BoundedPanel, Disc, cover
from .propagation.residual import OneLambda, long_steps, steps_between
from .propagation.transfer import Step
from .system import System

GUARD_BITS = 40
"""Series are cut this far above the rounding, as their terms cancel and their radii grow."""
_SURVEY_BITS = 128
_NEAR, _VERY_NEAR = 2.0**-12, 2.0**-60
"""Parts of the reach of an end. No cut is made near a power law, or very near any other end."""
# Tuned: a disc of λ may cost this many times more radians than one λ in it, and this many besides.
_DISC_COST, _FREE_RADIANS, _SAMPLES = 3, 60, 24
# Tuned: so few tiny discs cost less than a wide one, unless the coefficients are intricate.
_FEW_ROOTS, _MANY_STRETCHES, _LONG_FORMULAS = 4, 100, 400
_MOST_HALVINGS = 48
_OVER_HALF = 0.5001
"""Of the length of an interval: a radius that holds both its ends, whatever the rounding."""
_DISC_MARGIN = 1 / 64  # Tuned: a point so near the edge of a disc gets a new disc.

Function = Callable[[Ball], Ball]


class Path(NamedTuple):
    """The steps lead from the edges of the left launch to those of the right one."""

    left: Launch
    steps: list[Step]
    right: Launch


class Cut(NamedTuple):
    """A sector deep in a barrier, and about where that barrier ends."""

    launch: Launch
    turning_point: Ball


def cuts(system: System, span: LambdaRange, bits: int) -> list[Launch | None]:
    """For each end of a real system, a sector deep in its barrier, or None if it needs none."""
    return [cut.launch if cut else None for cut in _cuts(system, span, bits)]


def _cuts(system: System, span: LambdaRange, bits: int) -> list[Cut | None]:
    ends = system.ends
    spans = [span if end.obstacle else LambdaRange(span.values) for end in ends]
    found = [e.barrier.sector(s) if e.barrier else None for e, s in zip(ends, spans, strict=True)]
    if any(end.obstacle and not sector for end, sector in zip(ends, found, strict=True)):
        raise Undecided(f"no barrier is proved at λ = {shown(span.values.ball)}", patience=1)
    limits = [pair[1] if pair else _inner_point(end) for end, pair in zip(ends, found, strict=True)]
    marches = [
        pair[0].inward(pair[1], limit, span) if pair else [own]
        for pair, own, limit in zip(found, limits, reversed(limits), strict=True)
    ]
    turning = [march[-1] for march in marches]
    for k, pair in enumerate(found):
        if pair and not found[1 - k] and turning[k] == limits[1 - k]:
            turning[k] = _clear_of_end(pair[0], marches[k], span)
    if found[0] and found[1] and turning[1] < turning[0]:
        # The barriers overlap, so both are measured from where they are lowest.
        shared = [x for march in marches for x in march if turning[1] <= x <= turning[0]]
        sector = found[1][0]
        turning = 2 * [min(shared, key=lambda x: sector.rate(x, span))]
    made: list[Cut | None] = []
    for end, pair, x in zip(ends, found, turning, strict=True):
        part = _NEAR if end.power_law else _VERY_NEAR
        nearest = arb(0) if end.obstacle else end.chart.reach * part
        cut = pair[0].outward(x, span, bits, nearest) if pair else None
        if cut is None and end.obstacle:
            raise Undecided(f"no point can be told from the end {end.place}")
        made.append(Cut(pair[0].launch(cut), x) if pair and cut is not None else None)
    return made


def _clear_of_end(sector: Sector, march: list[Ball], span: LambdaRange) -> Ball:
    """Where to measure a barrier from that reaches the other end: as far from it as is cheap."""
    first, last = march[0], march[-1]

    def halved(times: int) -> tuple[Ball, Ball]:
        x = (last + (first - last) / 2**times).mid()
        return x, sector.rate(x, span) * abs(x - last)

    most = 2 * halved(_MOST_HALVINGS)[1] + 2
    inside = (x for x, radians in map(halved, range(1, _MOST_HALVINGS, 2)) if radians < most)
    return next((x for x in inside if min(first, last) < x < max(first, last)), last)


def _inner_point(end: ProvedEnd) -> Ball:
    return end.chart.point(end.chart.reach * (_VERY_NEAR if end.chart.anchor else _NEAR)).mid()


def path(system: System, disc: Disc, real: bool, span: LambdaRange | None = None) -> Path:
    """For λ in the disc; if a span is given, only for those in it, and barriers are cut."""
    cut = [None, None] if span is None else cuts(system, span, ctx.prec - GUARD_BITS)
    return _path_from(cut, system, disc, real)


def _path_from(cut: Sequence[Launch | None], system: System, disc: Disc, real: bool) -> Path:
    bits = ctx.prec - GUARD_BITS
    inside = [constant(each.at) for each in system.crossings] + [c.at for c in cut if c]
    left, right = (
        launch or end.launch(disc, bits, real, _room(end, inside))
        for end, launch in zip(system.ends, cut, strict=True)
    )
    return Path(
        left,
        [
            *left.steps,
            *_between(system, disc, real, left.at, right.at),
            *(step.reversed() for step in reversed(right.steps)),
        ],
        right,
    )


def _room(end: ProvedEnd, points: list[Ball]) -> Ball:
    return min([end.chart.reach, *(end.chart.distance(point).lower() for point in points)])


def _between(system: System, disc: Disc, real: bool, start: Ball, end: Ball) -> list[Step]:
    """The steps from one point to another, across the singular points between."""
    bits, steps = ctx.prec - GUARD_BITS, []
    met = [each for each in system.crossings if start < constant(each.at) < end]
    points = [start, *(constant(each.at) for each in met), end]
    gaps = [(high - low).lower() for low, high in pairwise(points)]
    poles = _poles(system)
    for crossing, before, after in zip(met, gaps, gaps[1:], strict=False):
        arrival, inward = crossing.below.passage(disc, bits, real, before)
        steps += steps_between(system.entries, disc, start, arrival, bits, real, poles)
        start, outward = crossing.above.passage(disc, bits, real, after)
        steps += [*(step.reversed() for step in reversed(inward)), *outward]
    return steps + steps_between(system.entries, disc, start, end, bits, real, poles)


def _poles(system: System) -> list[Ball]:
    anchors = [end.chart.anchor for end in system.ends if not end.is_smooth]
    return [constant(at) for at in (*anchors, *(c.at for c in system.crossings)) if at is not None]


def _factors(way: Path) -> list[Matrix]:
    """Matrices whose product, last times ... times first, holds Δ for each pair of edges."""
    (a, c), (b, d) = way.left.edges[0], way.left.edges[-1]
    (e, f), (g, h) = way.right.edges[0], way.right.edges[-1]
    return [(a, b, c, d), *(step.matrix for step in way.steps), (f, -e, h, -g)]


def evaluated(factors: list[Matrix], disc: Disc, lam: Ball) -> list[Ball]:
    """The entries of a product of real models, at a λ in their disc."""
    z = arb(0) if lam == disc.centre else (lam - disc.centre) / disc.radius
    if not abs(z) <= 1:
        return 4 * [arb.nan()]
    steps = [arb_mat(2, 2, [a(z), b(z), c(z), d(z)]) for a, b, c, d in factors]
    return list(chained(steps, operator.mul).entries())


def disc_around(low: Ball, high: Ball) -> Disc:
    return Disc(((low + high) / 2).mid(), ((high - low) * _OVER_HALF).upper())


def left_solution(system: System, low: Ball, high: Ball, at: Ball) -> Callable[[Ball], list[Ball]]:
    """λ -> a positive multiple of the left solution at a point, for λ from low to high."""
    disc = OneLambda(low, arb(0)) if low == high else disc_around(low, high)
    left = system.left.launch(disc, ctx.prec - GUARD_BITS, True, _room(system.left, [at]))
    steps = [*left.steps, *_between(system, disc, True, left.at, at)]
    ((u, v),) = left.edges
    factors = [(u, u, v, v), *(step.matrix for step in steps)]
    return lambda lam: evaluated(factors, disc, lam)[::2]


def real_characteristic(system: System, low: Ball, high: Ball) -> Function:
    """For λ from low to high: a ball with the sign of Δ, which is smooth away from its zeros."""
    disc = disc_around(low, high)
    factors = _factors(path(system, disc, True, LambdaRange(Interval(low, high))))

    def delta(lam: Ball) -> Ball:
        if not low <= lam <= high:
            return arb.nan()
        return _mean(evaluated(factors, disc, lam))

    return delta


def _mean(values: list[Ball]) -> Ball:
    """A ball with the sign of every mean of the four values, as Δ is one."""
    first, *rest = values
    if all(value * first > 0 for value in rest):
        return first
    return first.union(rest[0]).union(rest[1]).union(rest[2])


def real_values(system: System, points: Sequence[Ball]) -> list[Ball]:
    """Balls with the signs of Δ at exact points. It is continuous between them."""
    span, bits = LambdaRange(Interval.of(*points)), ctx.prec - GUARD_BITS
    try:
        with working_precision(_SURVEY_BITS):
            found = _cuts(system, span, bits)
    except Undecided:
        found = _cuts(system, span, bits)
    values = []
    for lam in points:
        disc = OneLambda(lam, arb(0))
        launches = [_carried_inward(cut, system, disc) if cut else None for cut in found]
        values.append(
            _mean(evaluated(_factors(_path_from(launches, system, disc, True)), disc, lam))
        )
    return values


def _carried_inward(cut: Cut, system: System, disc: OneLambda) -> Launch:
    """A narrow sector near the turning point. Each step has only the bits that survive it."""
    start, bits = cut.launch.at, ctx.prec - GUARD_BITS
    end = (cut.turning_point + (start - cut.turning_point) * _NEAR).mid()
    way = Interval.of(start, end).ball
    if start.overlaps(end) or any(way.overlaps(constant(each.at)) for each in system.crossings):
        return cut.launch
    edges = [(u[0], v[0]) for u, v in cut.launch.edges]
    poles = _poles(system)
    for step in long_steps(system.entries, disc, start, end, bits, True, poles, is_damped=True):
        edges = sector_after(edges, each(lambda entry: entry[0], step.matrix))
    models = tuple((model([u], True), model([v], True)) for u, v in edges)
    return Launch(end, models, edges[0])


def sector_after(edges: list[Vector], matrix: Matrix) -> list[Vector]:
    """The edges of a sector that holds the image of another. Exact edges do not spread errors."""
    a, b, c, d = matrix
    images = [(a * u + b * v, c * u + d * v) for u, v in edges]
    if not all(u > 0 for u, _ in images):
        return images
    slopes = [v / u for u, v in images]
    return [(arb(1), min(w.lower() for w in slopes)), (arb(1), max(w.upper() for w in slopes))]


def by_discs(
    system: System, low: Ball, high: Ball, likely: list[Ball]
) -> Callable[[Ball], Function]:
    """A point -> `real_characteristic` around it, on as much of [low, high] as pays.

    Each of the balls `likely` is expected to hold a root.
    """
    made: list[tuple[Ball, Ball, Function]] = []

    def around(point: Ball) -> Function:
        for bottom, top, delta in made:
            margin = (top - bottom) * _DISC_MARGIN
            is_clear_below = bottom == low or bottom + margin < point
            is_clear_above = top == high or point < top - margin
            if is_clear_below and is_clear_above:
                return delta
        bottom, top = low, high
        if low < point < high and _has_cut(system, low):
            most = _DISC_COST * _radians(system, point, point) + _FREE_RADIANS
            while _radians(system, bottom, top) > most:
                half = (point - bottom).max(top - point) / 2
                bottom, top = max(bottom, (point - half).mid()), min(top, (point + half).mid())
        served = [ball for ball in likely if bottom < ball.mid() < top]
        own = [ball for ball in served if ball.mid() == point]
        if own and len(served) <= (1 if _is_intricate(system) else _FEW_ROOTS):
            bottom, top = max(bottom, own[0].lower()), min(top, own[0].upper())
        made.append((bottom, top, real_characteristic(system, bottom, top)))
        return made[-1][2]

    return around


def _is_intricate(system: System) -> bool:
    """Whether the coefficients set the cost of a disc, more than its width does."""
    is_long = sum(entry.size for entry in system.entries) > _LONG_FORMULAS
    return is_long or len(system.stretches) > _MANY_STRETCHES


def _has_cut(system: System, lam: Ball) -> bool:
    return any(cuts(system, LambdaRange(Interval(lam, lam)), ctx.prec - GUARD_BITS))


def _radians(system: System, low: Ball, high: Ball) -> float:
    """A rough measure of the work of a disc: how far its solutions may turn or grow."""
    found = cuts(system, LambdaRange(Interval(low, high)), ctx.prec - GUARD_BITS)
    start, end = (c.at if c else _inner_point(e) for e, c in zip(system.ends, found, strict=True))
    total, step = 0.0, (end - start) / _SAMPLES
    for k in range(_SAMPLES):
        try:
            g0, b0, c0, g1, b1, c1 = enclose_each(system.entries, start + step * (k + 0.5))
        except NotAnalytic:
            continue
        squares = ((g0 + z * g1) ** 2 + (b0 + z * b1) * (c0 + z * c1) for z in (low, high))
        total += float(max(square.abs_upper() for square in squares).sqrt() * abs(step))
    return total


def complex_characteristic(system: System, disc: Disc) -> Model:
    """Δ as one model on the disc."""
    factors = _factors(path(system, disc, real=False))
    return chained(factors, lambda left, right: each(trimmed, times(left, right)))[0]


def complex_values(system: System, points: Sequence[Ball]) -> list[Ball]:
    """The same Δ at exact points."""
    return [complex_characteristic(system, OneLambda(lam, arb(0)))[0] for lam in points]


def lost_bits(system: System, disc: Disc) -> int:
    """An estimate of how far the terms of that model outgrow its values."""
    with working_precision(_SURVEY_BITS):
        points = [_inner_point(system.left), _inner_point(system.right)]
        points[1:1] = (constant(crossing.at) for crossing in system.crossings)
        growth = 0.0
        for low, high in pairwise(points):
            margin = (high - low) * _NEAR
            parts = cover(system.entries, disc, low + margin, high - margin, _poles(system))
            bounds = [part.near for part in parts if isinstance(part, BoundedPanel)]
            growth += sum(2 * float(near.within().rate - near.fixed.rate) for near in bounds)
    return math.ceil(growth / math.log(2))
