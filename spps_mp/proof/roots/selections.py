"""Prove a selection complete: which region to survey, and what to keep."""

from collections.abc import Callable

from flint import arb, ctx

from ...expressions.evaluation import constant
from ...expressions.expression import Expr
from ...problems.selection import Nearest, Window
from ...support.precision import Ball, working_precision
from ...support.undecided import Undecided, no_proof, shown
from .. import shooting
from ..counting import winding
from ..outcome import Enclosure
from ..propagation.panels import Disc
from ..system import System
from . import nearest
from .line import Line, Mark, survey
from .search import Hints

_MOST_WIDENINGS = 12


def _real_seeds(line: Line, hints: Hints) -> list[Ball]:
    """The seeds that can serve, in order; if there are none, some point to start from."""
    seeds = sorted(seed.real for seed in hints.seeds if line.holds(seed.real))
    return seeds or [line.some_point()]


def _outward(line: Line, origin: Ball, stride: Ball, enough: Callable[[Mark], bool]) -> Mark:
    mark = line.outward(origin, stride, enough)
    if mark is None:
        raise no_proof(
            f"no count on the way from {shown(origin)} reaches the eigenvalues asked for, "
            "as far as the ends are proved to allow a count"
        )
    return mark


def by_number(line: Line, wanted: range, hints: Hints) -> list[Enclosure]:
    """The eigenvalues with these numbers, where the count is 0 below the lowest."""
    seeds = _real_seeds(line, hints)
    first, last = seeds[0], seeds[-1]
    low = _outward(line, first, -hints.margin(first, seeds), lambda m: m.below < wanted.start)
    high = _outward(line, last, hints.margin(last, seeds), lambda m: m.below >= wanted.stop - 1)
    return survey(line, low, high, wanted, hints)


def window_on_line(line: Line, window: Window, upward: bool, hints: Hints) -> list[Enclosure]:
    """With `upward`, the count is 0 below the lowest eigenvalue, which may end the search early."""
    bottom, top = constant(window.low).real, constant(window.high).real
    if line.floor is not None:
        floor, start = constant(line.floor), bottom.lower()
        # Where the gap reaches below the floor, it may hold levels that have no numbers.
        is_below = line.holds(floor) and not bottom > floor
        if is_below and not (line.holds(start) and line.count_below(start) == 0):
            raise no_proof("the window may hold levels below E = -mc²", "Choose a higher low end.")
        if top <= floor:
            return []
    seeds = _real_seeds(line, hints)
    if line.holds(top) and line.holds((top + hints.finest(top)).upper()):
        high = _outward(line, top.upper(), hints.margin(top, seeds), lambda mark: mark.at > top)
    elif (total := line.count_all(top)) is not None:
        high = _outward(line, seeds[-1], hints.margin(seeds[-1], seeds), lambda m: m.below == total)
    else:
        raise no_proof("the window reaches the continuum", "Choose a lower high end.")
    first = min(max(seeds[0], bottom.lower()), top.lower(), high.at) if upward else bottom.lower()

    def is_low_enough(mark: Mark) -> bool:
        return bool(mark.at < bottom) or (upward and mark.below <= 0)

    low = _outward(line, first, -hints.margin(first, seeds), is_low_enough)
    wanted = range(max(low.below, 0) + 1 if upward else low.below + 1, high.below + 1)
    return _within(survey(line, low, high, wanted, hints), window)


def _within(enclosures: list[Enclosure], window: Window) -> list[Enclosure]:
    bottom, top = constant(window.low).real, constant(window.high).real
    kept = []
    for each in enclosures:
        ball = each.centre + arb(0, each.radius)
        if bottom <= ball <= top:
            kept.append(each)
        elif not (ball < bottom or ball > top):
            raise Undecided(
                f"the eigenvalue near {shown(each.centre)} may be an end of the window",
                remedy="Move that end a little.",
                patience=2,
            )
    return kept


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


def nearest_on_line(
    line: Line, system: System, selection: Nearest, hints: Hints
) -> list[Enclosure]:
    """All eigenvalues are real, so only the real part of the point matters."""
    centre = constant(selection.point).real
    radius = _first_radius(centre, hints)
    for _ in range(_MOST_WIDENINGS):
        low, high = (line.mark(centre + side * radius, side * radius / 64) for side in (-1, 1))
        if high.below - low.below >= selection.count:
            found = survey(line, low, high, range(low.below + 1, high.below + 1), hints)
            reach = min((centre - low.at).lower(), (high.at - centre).lower())
            point = nearest.real_part(selection.point)
            return nearest.choose(found, system, point, selection.count, reach)
        radius *= 2
    raise _too_few(selection, high.below - low.below, radius / 2)


def _in_circle(
    system: System, centre: Ball, radius: Ball, least: int, hints: Hints
) -> tuple[int, list[Enclosure]]:
    """How many eigenvalues lie in the circle; and, if at least `least` do, their enclosures."""
    disc = Disc(centre, (radius * winding.OVERHANG).upper())
    with working_precision(ctx.prec + shooting.lost_bits(system, disc)):
        circle = winding.Circle(shooting.complex_characteristic(system, disc), disc, radius)
        found = circle.enclosures(hints) if circle.count >= least else []
        return circle.count, [winding.realised(each) if system.is_real else each for each in found]


def _exact_centre(point: Expr) -> tuple[Ball, Ball]:
    """An exact point, and a bound on its distance from `point`."""
    ball = constant(point)
    return ball.mid(), (ball - ball.mid()).abs_upper()


def nearest_in_plane(system: System, selection: Nearest, hints: Hints) -> list[Enclosure]:
    """For any equation."""
    centre, offset = _exact_centre(selection.point)
    radius = _first_radius(centre, hints)
    for _ in range(_MOST_WIDENINGS):
        count, found = _in_circle(system, centre, radius, selection.count, hints)
        if count >= selection.count:
            return nearest.choose(found, system, selection.point, selection.count, radius - offset)
        radius = (radius * 1.5).mid()
    raise _too_few(selection, count, radius / 1.5)


def window_in_plane(system: System, window: Window, hints: Hints) -> list[Enclosure]:
    """The real eigenvalues of a real equation whose weight is not definite."""
    if not system.is_real:
        raise no_proof("the coefficients cannot be shown to be real", "Use near and count.")
    centre, offset = _exact_centre((window.low + window.high) / 2)
    half = constant(window.high - window.low).real / 2
    radius = (half * (1 + 4 / ctx.prec) + offset + hints.size(centre) * hints.room).upper()
    return _within(winding.real_ones(_in_circle(system, centre, radius, 0, hints)[1]), window)
