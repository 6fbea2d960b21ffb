"""The verdict on several meshes: the error of a right step falls at least as fast as h²."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ..errors import InputError
from .comparing import FLOOR
from .judging import SLACK, Judged, PortRun
from .model import PLAIN, Origin
from .standards import GROSS, UNKNOWN_SHARE, Assessment, assessed, inaccuracy, without_gross
from .verdict import ComparedStep, Comparison, title

# Trapezoids, and any rule with a plain treatment of x = 0, have order 2. One wrong value of an
# integrand gives order 1, and a wrong formula order 0. The line is drawn halfway.
_RIGHT_ORDER, _LEAST_ORDER = 2, 1.5
# On meshes that are more alike, where the blocks of a rule end matters as much as their width.
_LEAST_RATIO = 1.5
_CRUDE = "Every step converges, but the paper's rule is more accurate on these meshes."

OnMeshes = list[tuple[int, Judged]]
"""One step on each mesh that has it, from the coarsest, after the number of cells."""


def on_meshes(runs: Sequence[PortRun], order: int | None) -> Comparison:
    """The steps are those of the finest mesh, except where only a coarser one departs."""
    runs = sorted(runs, key=_cells)
    sizes = " and ".join(str(run.points) for run in runs)
    if any(_cells(fine) < _LEAST_RATIO * _cells(coarse) for coarse, fine in pairwise(runs)):
        raise InputError(
            f"Meshes of {sizes} points are too alike to show an order: make each at least "
            f"{_LEAST_RATIO} times as fine as the one before. If x is only a part of a mesh, "
            "give points."
        )
    assessments = [assessed(run, order) for run in runs]
    matched = _matched(runs, assessments)
    steps = sorted(map(_converging, matched), key=lambda step: step.shift)
    notes = (f"The orders of convergence are from meshes of {sizes} points.",)
    if departure := next((step for step in steps if step.departs), None):
        steps = [step for step in steps if step.shift <= departure.shift]
        return Comparison(tuple(steps), notes, _doubt(departure, assessments))
    if lone := next((found[0][1] for found in matched if len(found) < len(runs)), None):
        raise InputError(f"Only some files hold {title(lone.step)}: save the same on each mesh.")
    finest = assessments[-1]
    remark = _CRUDE if finest.lenient else inaccuracy(finest.judged)
    return Comparison(tuple(steps), notes, inaccuracy=remark)


def _cells(run: PortRun) -> int:
    if run.points is None:
        raise InputError("x is not a whole mesh: give the size of each port's mesh as points.")
    return run.points - 1


def _matched(runs: Sequence[PortRun], assessments: list[Assessment]) -> list[OnMeshes]:
    """Convergence settles what one mesh leaves in doubt, so the lenient steps are taken."""
    places: dict[tuple[int, str, int], OnMeshes] = {}
    for run, assessment in zip(reversed(runs), reversed(assessments), strict=True):
        for each in assessment.lenient or assessment.judged:
            place = each.step.shift, each.row.name, each.row.n
            places.setdefault(place, []).insert(0, (_cells(run), each))
    return list(places.values())


def _doubt(departure: ComparedStep, assessments: list[Assessment]) -> str:
    """A mesh may be too coarse for a step to be judged on it."""
    for assessment in assessments:
        if assessment.doubt and not assessment.lenient:
            return assessment.doubt
    converges = (departure.convergence or 0) >= _LEAST_ORDER
    return UNKNOWN_SHARE if converges and departure.tolerance == GROSS else ""


def _order(coarse: float, fine: float, ratio: float) -> float:
    """Infinite if the finer mesh leaves only rounding."""
    if fine <= FLOOR:
        return math.inf
    quotient = max(coarse, FLOOR) / fine
    return math.log(quotient, ratio) if 0 < quotient < math.inf else 0


def _converging(found: OnMeshes) -> ComparedStep:
    step = without_gross(found[-1][1])
    if not step.departs:
        step = next((each.step for _, each in found if each.step.departs), step)
    order, departs = math.inf, step.departs
    for (few, coarse), (many, fine) in pairwise(found):
        order = min(order, _order(coarse.step.error, fine.step.error, many / few))
        departs |= _stalls(coarse, fine, many / few)
    return replace(step, departs=departs, convergence=order if order < math.inf else None)


def _stalls(coarse: Judged, fine: Judged, ratio: float) -> bool:
    """Whether the step's error falls too slowly, and not because of what it inherits."""
    whole = _order(coarse.step.error, fine.step.error, ratio)
    # Without its formula, a step may have inherited any of the errors before it.
    before = coarse.step.own_error if coarse.by_formula and fine.by_formula else coarse.so_far
    if max(whole, _order(before, fine.step.own_error, ratio)) >= _LEAST_ORDER:
        return False

    def keeps_up_with(origin: Origin) -> bool:
        """A singular coefficient slows down right ports too, and rounding stops them."""
        error = fine.modelled(origin)
        if not fine.step.error / SLACK < error < fine.so_far * SLACK:
            return False
        right = _order(coarse.modelled(origin) + FLOOR, error + FLOOR, ratio)
        is_stopped = right < _RIGHT_ORDER - _LEAST_ORDER
        return is_stopped or whole >= right * _LEAST_ORDER / _RIGHT_ORDER

    return not (keeps_up_with("weighted") or any(map(keeps_up_with, PLAIN)))
