"""Which region to survey for a selection. `coverage.py` checks that it was enough."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from flint import ctx

from ...expressions.evaluation import constant
from ...problems.selection import Nearest, Window
from ...support.number_types import Ball
from ...support.precision import working_precision
from ...support.undecided import no_proof, shown
from .. import shooting
from ..counting import winding
from ..outcome import CountedDisc, CountedMark, CountedSegment, Region
from ..propagation.panels import Disc
from ..system import System
from .line import RealLine, survey
from .search import Hints

Wanted = Sequence[range] | Window | Nearest
"""A selection as the prover takes it. Indices and states are runs of consecutive numbers."""

# Tuned: how often a region about a point grows, and by what factor in the plane.
_MOST_WIDENINGS, _WIDENING = 12, 1.5


def on_line(line: RealLine, wanted: Wanted, hints: Hints) -> Sequence[Region]:
    """For a real spectrum that can be counted."""
    if isinstance(wanted, Window):
        return [_around_window(line, wanted, hints)]
    if isinstance(wanted, Nearest):
        return [_around_point(line, wanted, hints)]
    seeds = sorted(hints.seeds, key=lambda seed: seed.real)
    is_one_each = len(seeds) == sum(map(len, wanted))
    segments = []
    for run in wanted:
        own = seeds
        if is_one_each:
            own, seeds = seeds[: len(run)], seeds[len(run) :]
        segments.append(_around_numbers(line, run, replace(hints, seeds=own)))
    return segments


def _real_seeds(line: RealLine, hints: Hints) -> list[Ball]:
    """The seeds that can serve, in order; if there are none, some point to start from."""
    seeds = sorted(seed.real for seed in hints.seeds if line.holds(seed.real))
    return seeds or [line.some_point()]


def _outward(
    line: RealLine, origin: Ball, stride: Ball, enough: Callable[[CountedMark], bool]
) -> CountedMark:
    mark = line.outward(origin, stride, enough)
    if mark is None:
        raise no_proof(
            f"no count on the way from {shown(origin)} reaches the eigenvalues asked for, "
            "as far as the ends are proved to allow a count"
        )
    return mark


def _around_numbers(line: RealLine, run: range, hints: Hints) -> CountedSegment:
    seeds = _real_seeds(line, hints)
    first, last = seeds[0], seeds[-1]
    low = _outward(line, first, -hints.margin(first, seeds), lambda mark: mark.below < run[0])
    high = _outward(line, last, hints.margin(last, seeds), lambda mark: mark.below >= run[-1])
    return survey(line, low, high, run, hints)


def _around_window(line: RealLine, window: Window, hints: Hints) -> CountedSegment:
    """The survey stays near the eigenvalues, and its marks then move out to the window's ends."""
    bottom, top = constant(window.low).real.lower(), constant(window.high).real.upper()
    seeds = _real_seeds(line, hints)
    high, highest = _marks_above(line, top, seeds, hints)
    start = min(max(seeds[0], bottom), high.at) if line.is_above_ground(bottom) else bottom
    if not line.holds(start):
        raise no_proof(
            "the window reaches below the range in which eigenvalues are proved to be counted",
            "Choose a higher low end.",
        )

    def reaches_bottom(mark: CountedMark) -> bool:
        return line.lowered(mark, bottom).at <= bottom

    low = _outward(line, start, -hints.margin(start, seeds), reaches_bottom)
    segment = survey(line, low, high, range(low.below + 1, high.below + 1), hints)
    return replace(segment, low=line.lowered(low, bottom), high=highest)


def _marks_above(
    line: RealLine, top: Ball, seeds: list[Ball], hints: Hints
) -> tuple[CountedMark, CountedMark]:
    """Two marks with one count. The first lies in the gap, and the second at or above `top`."""
    is_in_gap = line.holds(top) and line.holds((top + hints.finest(top)).upper())
    if is_in_gap or top < seeds[0]:
        origin = top if is_in_gap else seeds[0]
        mark = _outward(line, origin, hints.margin(origin, seeds), lambda mark: mark.at > top)
        return mark, mark
    total = line.count_all(top)
    if total is None:
        raise no_proof(
            "the window reaches the continuum, or a λ at which no barrier is proved",
            "Choose a lower high end.",
        )
    stride = hints.margin(seeds[-1], seeds)
    return _outward(line, seeds[-1], stride, lambda mark: mark.below == total), CountedMark(
        top, total
    )


def _first_radius(centre: Ball, hints: Hints) -> Ball:
    """A little beyond the farthest seed."""
    distances = [(seed - centre).abs_upper() for seed in hints.seeds]
    farthest = max(distances, default=hints.floor)
    room = (farthest + hints.size(centre)) * hints.room
    # The precision shifts the edge, so that a second attempt does not meet the same eigenvalue.
    return (farthest + (hints.margin(farthest, distances) + room) * (1 + 16 / ctx.prec)).mid()


def _too_few(selection: Nearest, found: int, radius: Ball) -> Exception:
    point = shown(constant(selection.point))
    return no_proof(f"only {found} lie within {shown(radius)} of {point}", "Ask for fewer.")


def _around_point(line: RealLine, selection: Nearest, hints: Hints) -> CountedSegment:
    centre = constant(selection.point).real
    radius = _first_radius(centre, hints)
    for _ in range(_MOST_WIDENINGS):
        low, high = (line.mark(centre + side * radius, side * radius / 64) for side in (-1, 1))
        if high.below - low.below >= selection.count:
            return survey(line, low, high, range(low.below + 1, high.below + 1), hints)
        radius *= 2
    raise _too_few(selection, high.below - low.below, radius / 2)


def in_plane(system: System, wanted: Window | Nearest, hints: Hints) -> Sequence[Region]:
    """For any equation whose ends need no barrier."""
    if isinstance(wanted, Window):
        centre = constant((wanted.low + wanted.high) / 2).real.mid()
        half = abs(constant(wanted.high) - centre).max(abs(centre - constant(wanted.low)))
        radius = (half * (1 + 4 / ctx.prec) + hints.size(centre) * hints.room).upper()
        return [_counted_disc(system, centre, radius, 0, hints)]
    centre = constant(wanted.point).mid()
    radius = _first_radius(centre, hints)
    for _ in range(_MOST_WIDENINGS):
        region = _counted_disc(system, centre, radius, wanted.count, hints)
        if region.count >= wanted.count:
            return [region]
        radius = (radius * _WIDENING).mid()
    raise _too_few(wanted, region.count, region.radius)


def _counted_disc(
    system: System, centre: Ball, radius: Ball, least: int, hints: Hints
) -> CountedDisc:
    """Its eigenvalues are enclosed only if there are at least `least`."""
    disc = Disc(centre, (radius * winding.OVERHANG).upper())
    with working_precision(ctx.prec + shooting.lost_bits(system, disc)):
        circle = winding.Circle(shooting.complex_characteristic(system, disc), disc, radius)
        found = circle.enclosures(hints) if circle.count >= least else []
    return CountedDisc(centre, radius, circle.count, found)
