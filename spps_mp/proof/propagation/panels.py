"""Cover an interval with panels on which the coefficients are analytic and bounded."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from flint import acb, arb, ctx

from ...expressions.enclosures.analytic import NotAnalytic, box
from ...expressions.enclosures.ranges import enclose_each
from ...expressions.enclosures.stretches import Stretch, not_analytic, stretches
from ...expressions.expression import Expr
from ...support.number_types import Ball
from ...support.undecided import Undecided, no_proof, shown
from .models import Matrix

REACH = 4
"""The coefficients are analytic within at least this many half-widths of the centre of a panel."""
MOST_RATE = 3
"""A solution turns by less than this on half a panel. It must stay below π."""
_MOST_FAR_RATE = 8  # Tuned: a higher one means fewer panels with more terms.
_LONG_REACHES = (16, 256)
_MOST_PANELS = 60_000
_PANELS_BEFORE_DOUBT = 200
_LEAST_WIDTH = 2.0**-50
_SAMPLES = 8
# Tuned: a panel aims at this part of the longest one allowed, and at most doubles or halves.
_AIM, _MOST_CHANGE, _EXCESS_AT_POLE = 0.95, 2.0, 1.5


class Entries(NamedTuple):
    """Y' = [[g, b], [c, -g]] Y, where g = g0 + λ g1, and likewise b and c."""

    g0: Expr
    b0: Expr
    c0: Expr
    g1: Expr
    b1: Expr
    c1: Expr


class Disc(NamedTuple):
    """The values λ = centre + radius·z with |z| ≤ 1. The radius is an exact ball."""

    centre: Ball
    radius: Ball


class Bound(NamedTuple):
    """Upper bounds on |g|, |b| and |c|, times a length."""

    g: Ball
    b: Ball
    c: Ball

    @property
    def rate(self) -> Ball:
        """Once the components are balanced, this bounds how fast a solution grows and turns."""
        return self.g + (self.b * self.c).upper().sqrt()

    def growth(self, lengths: int = 1) -> Matrix:
        """Bounds on the entries of exp(lengths · [[g, b], [c, g]])."""
        factor = (lengths * self.rate).exp()
        return factor, lengths * self.b * factor, lengths * self.c * factor, factor


class Bounds(NamedTuple):
    """Bounds on the matrix at the centre of the disc of λ, and on its change across that disc."""

    fixed: Bound
    varying: Bound

    def within(self, radii: int = 1) -> Bound:
        """The bound for λ within this many radii of the centre."""
        pairs = zip(self.fixed, self.varying, strict=True)
        return Bound(*((fixed + radii * varying).upper() for fixed, varying in pairs))


@dataclass(frozen=True)
class BoundedPanel:
    """x = centre + half·s for -1 ≤ s ≤ 1. The bounds are for the equation in s."""

    centre: Ball
    half: Ball
    entries: tuple[Expr, ...]
    near: Bounds
    """For real s."""
    far: Bounds
    """For complex s with |s| ≤ reach."""
    reach: int = REACH


def cover(
    entries: Entries, disc: Disc, start: Ball, end: Ball, poles: Sequence[Ball] = ()
) -> list[BoundedPanel | Bound]:
    """Panels from `start` to `end`, and between them the bound over each gap.

    `poles` are points outside that the panels had better keep away from.
    """
    if not start < end:
        raise Undecided(f"two points near x = {shown(start)} cannot be told apart")
    parts: list[BoundedPanel | Bound] = []
    reached = start
    for stretch in stretches(entries, start.upper(), end.lower()):
        parts += gap(entries, disc, reached, stretch.left)
        for made, panel in enumerate(_panels(stretch, disc, poles)):
            parts.append(panel)
            is_hopeless = made == _PANELS_BEFORE_DOUBT and _is_hopeless(stretch, disc, poles)
            if is_hopeless or len(parts) > _MOST_PANELS:
                raise no_proof(_too_fast(disc))
        reached = stretch.right
    return parts + gap(entries, disc, reached, end)


def _is_hopeless(stretch: Stretch, disc: Disc, poles: Sequence[Ball]) -> bool:
    """Whether samples show that the whole, its start or a part by a pole needs too many panels."""
    length = stretch.right - stretch.left
    parts = [(stretch.left, length), (stretch.left, length / _SAMPLES)]
    for edge, side in ((stretch.left, 1), (stretch.right, -1)):
        parts += [(edge, side * abs(edge - pole)) for pole in poles if abs(edge - pole) < length]
    for edge, part in parts:
        half = abs(part) / 2 / _MOST_PANELS
        points = (edge + part * k / _SAMPLES for k in range(1, _SAMPLES))
        if not any(_attempt(stretch.formulas, disc, x, half)[0] for x in points):
            return True
    return False


def _too_fast(disc: Disc) -> str:
    return (
        f"near λ = {shown(disc.centre)} a coefficient or the solution varies so fast that it "
        f"needs over {_MOST_PANELS} panels"
    )


def _bounds(entries: Sequence[Expr], disc: Disc, region: Ball, length: Ball) -> Bounds:
    values = [value * length for value in enclose_each(entries, region)]
    pairs = zip(values[:3], values[3:], strict=True)
    fixed = Bound(*((value + disc.centre * weight).abs_upper() for value, weight in pairs))
    return Bounds(fixed, Bound(*((disc.radius * weight).abs_upper() for weight in values[3:])))


def gap(entries: Entries, disc: Disc, left: Ball, right: Ball) -> list[Bound]:
    """The bound over a tiny gap between two stretches, unless they touch."""
    if left == right:
        return []
    try:
        bound = _bounds(entries, disc, left.union(right), right - left).within()
    except NotAnalytic:
        raise Undecided(not_analytic(left), patience=1) from None
    if not bound.rate < 1:
        raise Undecided(f"a jump or kink near x = {shown(left)} cannot be located")
    return [bound]


def _panels(stretch: Stretch, disc: Disc, poles: Sequence[Ball]) -> Iterator[BoundedPanel]:
    x, half = stretch.left, (stretch.right - stretch.left).mid()
    least = min(half, arb(1))
    while True:
        # These half-widths keep each pole REACH + 1 of them from the centre.
        clear = [((x - pole) / (REACH if pole < x else -REACH - 2)).mid() for pole in poles]
        half = min([half, *clear])
        rest = (stretch.right - x) / 2
        is_last = not half < rest
        tried = rest if is_last else half
        panel, excess = _attempt(stretch.formulas, disc, x, tried)
        half = (tried * min(_MOST_CHANGE, _AIM / excess)).mid()
        if panel is None:
            if not half > min([(abs(x) + least).mid(), *clear]) * _LEAST_WIDTH:
                raise no_proof(not_analytic(x) + ", or is far too large")
        elif is_last:
            yield _far_reaching(panel, disc)
            return
        else:
            yield panel if disc.radius.is_zero() else _far_reaching(panel, disc)
            x += 2 * panel.half


def _attempt(
    entries: tuple[Expr, ...], disc: Disc, left: Ball, half: Ball
) -> tuple[BoundedPanel | None, float]:
    """The panel if it is short enough, and a guess at how many times too long it is."""
    centre, reach = left + half, box(REACH * half)
    try:
        far = _bounds(entries, disc, acb(centre) + reach, half)
        near = _bounds(entries, disc, centre + box(half).real, half)
    except NotAnalytic:
        return None, _EXCESS_AT_POLE
    rate, far_rate = near.within().rate, far.within().rate
    excess = max(float(rate) / MOST_RATE, float(far_rate) / _MOST_FAR_RATE)
    if rate < MOST_RATE and far_rate < _MOST_FAR_RATE:
        return BoundedPanel(centre, half, entries, near, far), max(excess, _AIM / _MOST_CHANGE)
    return None, excess if 1 <= excess <= _MOST_CHANGE else _MOST_CHANGE


def _far_reaching(panel: BoundedPanel, disc: Disc) -> BoundedPanel:
    """A panel that is analytic far around may need fewer terms."""

    def terms(each: BoundedPanel) -> float:
        growth = 3 * each.reach * float(each.far.within().rate)
        return float(ctx.prec + growth) / math.log2(each.reach)

    for reach in _LONG_REACHES:
        try:
            region = acb(panel.centre) + box(reach * panel.half)
            wider = replace(
                panel, far=_bounds(panel.entries, disc, region, panel.half), reach=reach
            )
        except NotAnalytic:
            break
        if not terms(wider) < terms(panel):
            break
        panel = wider
    return panel
