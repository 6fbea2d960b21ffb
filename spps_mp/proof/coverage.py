"""Take a selection out of counted regions, once they are shown to cover it from end to end.

This is the only way from a search to a result, an empty one too. So a search that looks in the
wrong place, or stops early, ends in a refusal.
"""

from collections.abc import Sequence
from dataclasses import replace

from flint import arb

from ..expressions.evaluation import constant
from ..problems.selection import Nearest, Window
from ..support.number_types import Ball
from ..support.undecided import Undecided, no_proof, shown
from .counting import winding
from .hypotheses import ProofPlan
from .outcome import CountedDisc, CountedSegment, Enclosure, Region
from .roots import nearest
from .system import System


def selected(plan: ProofPlan, regions: Sequence[Region]) -> list[Enclosure]:
    """The eigenvalues that the plan wants, in order, each with its index."""
    match plan.wanted:
        case Window() as window:
            (region,) = regions
            chosen = _in_window(region, plan.system, window)
        case Nearest() as selection:
            (region,) = regions
            chosen = _nearest(region, plan.system, selection)
        case runs:
            chosen = _by_number(regions, plan.system, runs)
    if not plan.numbered:
        return by_place(chosen)
    if any(each.index < 1 for each in chosen):
        raise no_proof(
            "the window holds levels below E = -mc², which have no index",
            "Choose a higher low end.",
        )
    return chosen


def by_place(enclosures: Sequence[Enclosure]) -> list[Enclosure]:
    """Where no count gives the index: in order, with the place in the list for an index."""
    return [replace(each, index=place) for place, each in enumerate(nearest.listed(enclosures), 1)]


def _rows(region: Region, system: System) -> list[Enclosure]:
    """All eigenvalues in the region. A multiple one is repeated, and takes as many numbers."""
    enclosures = region.enclosures()
    if isinstance(region, CountedDisc) and system.is_real:
        enclosures = [winding.realised(each) for each in enclosures]
    return [
        replace(each, index=each.index + k) for each in enclosures for k in range(each.multiplicity)
    ]


def _by_number(regions: Sequence[Region], system: System, runs: Sequence[range]) -> list[Enclosure]:
    segments = [region for region in regions if isinstance(region, CountedSegment)]
    known = {each.index: each for segment in segments for each in _rows(segment, system)}
    numbers = [number for run in runs for number in run]
    for number in numbers:
        if number not in known:
            raise no_proof(f"no counts were found on both sides of eigenvalue {number}")
    return [known[number] for number in numbers]


def _in_window(region: Region, system: System, window: Window) -> list[Enclosure]:
    bottom, top = constant(window.low).real, constant(window.high).real
    if not region.covers(bottom, top):
        raise Undecided("the counts do not reach both ends of the window", patience=1)
    real = winding.real_ones(_rows(region, system))
    return [each for each in real if _is_inside(each, bottom, top)]


def _is_inside(enclosure: Enclosure, bottom: Ball, top: Ball) -> bool:
    """Either answer is proved."""
    ball = enclosure.centre + arb(0, enclosure.radius)
    if bottom <= ball <= top:
        return True
    if ball < bottom or ball > top:
        return False
    raise Undecided(
        f"the eigenvalue near {shown(enclosure.centre)} may be an end of the window",
        remedy="Move that end a little.",
        patience=2,
    )


def _nearest(region: Region, system: System, selection: Nearest) -> list[Enclosure]:
    point = selection.point
    if isinstance(region, CountedSegment):
        # All eigenvalues are real, so the imaginary part of the point changes no order.
        point = nearest.real_part(point)
        reach = region.depth(constant(point).real)
    else:
        reach = region.depth(constant(point))
    return nearest.choose(_rows(region, system), system, point, selection.count, reach)
