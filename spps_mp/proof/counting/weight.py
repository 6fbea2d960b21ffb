"""Prove that the weight S = [[c1, -g1], [-g1, -b1]] is definite, as oscillation counts need."""

from collections.abc import Iterator
from itertools import pairwise

from ...expressions.enclosures import algebra
from ...expressions.enclosures.analytic import NotAnalytic
from ...expressions.enclosures.charts import Chart
from ...expressions.enclosures.intervals import Interval, values
from ...expressions.enclosures.signs import doubt_of_sign
from ...expressions.enclosures.stretches import Stretch
from ...expressions.expression import Expr
from ...support.number_types import Ball
from ..system import System

_PLACES = (0.382, 0.618, 0.01, 0.99, *(0.618**k for k in range(12, 100, 8)))
"""Tuned: where a stretch is sampled, as parts of its length."""


def doubt_of_weight(system: System) -> Ball | None:
    """For a real system: None if S ≥ 0 everywhere; else a point near which that is not proved."""
    entries = system.entries
    minors = [entries.c1, -entries.b1]
    if not algebra.vanishes(entries.g1):
        minors.append(-entries.c1 * entries.b1 - entries.g1**2)
    doubts = (doubt_of_sign(minor, system.left.chart, system.right.chart) for minor in minors)
    return next((doubt for doubt in doubts if doubt is not None), None)


def is_definite(system: System) -> bool:
    """Whether the system is real, S ≥ 0 everywhere, and ∫ Y·SY > 0 for each solution Y ≠ 0."""
    if not system.is_real or doubt_of_weight(system) is not None:
        return False
    return any(map(_is_seen, system.stretches))


def has_isolated_zeros(system: System) -> bool:
    """For a second-order equation: whether r is shown to vanish on no interval, however short."""
    r: Expr = system.entries.c1
    for end in system.ends:
        chart = Chart(end.chart.anchor, end.chart.side, end.chart.reach)
        local = chart.local(r)
        if algebra.is_pieced(local) or chart.reach < end.chart.reach / 32:
            return False
    # A whole piece may hide in the gap between two stretches.
    gaps = (Interval(before.right, after.left) for before, after in pairwise(system.stretches))
    if algebra.is_pieced(r) and not all(_is_positive(r, gap) for gap in gaps):
        return False
    return all(map(_is_seen, system.stretches))


def is_somewhere_positive(expr: Expr, system: System) -> bool:
    """Whether a sample shows that a real expression is positive on some interval."""
    points = (x for stretch in system.stretches for x in _points(stretch))
    return any(_is_positive(expr, Interval(x, x)) for x in points)


def _is_positive(expr: Expr, region: Interval) -> bool:
    try:
        return bool(values([expr], region)[0].low > 0)
    except NotAnalytic:
        return False


def _points(stretch: Stretch) -> list[Ball]:
    left, right = stretch.left, stretch.right
    points = [(left + (right - left) * place).mid() for place in _PLACES]
    return [x for x in points if left < x < right]


def _samples(stretch: Stretch) -> Iterator[list[Interval]]:
    for x in _points(stretch):
        try:
            yield values(stretch.formulas, Interval(x, x))
        except NotAnalytic:
            continue


def _is_seen(stretch: Stretch) -> bool:
    """Whether no solution but zero has SY = 0 throughout a stretch. One point can tell."""
    _, _, _, *weights = stretch.formulas
    no_g, no_b, no_c = map(algebra.vanishes, weights)
    for sample in _samples(stretch):
        _, b0, c0, g1, b1, c1 = (value.ball for value in sample)
        # If one component vanishes on an interval, its equation makes the other one vanish too.
        first = no_b and c1 > 0 and not b0.contains(0)
        second = no_c and b1 < 0 and not c0.contains(0)
        is_positive_definite = -c1 * b1 > g1 * g1
        if is_positive_definite or (no_g and (first or second)):
            return True
    return False
