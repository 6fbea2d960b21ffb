"""The verdict on one mesh. A pass needs the rule that was stated, or else the paper's."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ..paper.mesh import PAPER_ORDER
from .comparing import FLOOR, Misfit
from .judging import FAR_BETTER, SLACK, Judged, PortRun
from .model import PLAIN
from .names import PARTICULAR
from .verdict import ComparedStep, Comparison, title

GROSS = 3e-2
"""Tuned: an error above this passes only if the step's own formula shows it to be inherited."""
# Tuned: with errors below this, no right port is called inaccurate.
_SINGLE_PRECISION = 1e-7
# Tuned: a smaller mesh is coarse. If the mesh is not known, an error is called a fault only if
# one of this size leaves less.
_COARSE_MESH = 101
_TRAPEZOIDS, _SIMPSON, _CUBICS = 2, 3, 4

_UNKNOWN_MESH = (
    "A right port on a coarse mesh has such errors, and x is not a whole mesh. Give the size of "
    "the port's mesh as points, or give rtol."
)
_UNKNOWN_RULE = (
    "The port is less accurate than its mesh should be. One mesh cannot tell a cruder rule from a "
    "small fault: give the order of the port's rule, or the port on a second mesh."
)
UNKNOWN_SHARE = (
    "A right port can inherit such an error from its rule or from x = 0, and the file does not "
    "show whether this one does. Save every array on the whole mesh, or give a finer mesh as well."
)
_FINER_MESH = (
    "Elsewhere the port is too accurate for x to be its whole mesh. Give the size of the port's "
    "mesh as points."
)
_DIVERGES = (
    "On this mesh even a right port can have no digit of it, unless it takes x^2κ out of Ẑ next "
    "to 0. Give a finer mesh."
)


class Assessment(NamedTuple):
    judged: list[Judged]
    lenient: list[Judged] | None = None
    """If a step departs, and yet none does by a cruder standard: the steps by that."""
    doubt: str = ""
    """Why the departure need not be a fault."""


def within(run: PortRun, tolerance: float) -> Comparison:
    """One tolerance for the whole error of every step."""
    steps: list[ComparedStep] = []
    for measured in run.series():
        steps += [measured.step(row, Misfit.of_whole(row, tolerance)) for row in measured.rows]
        if _departs(steps):
            break
    return Comparison(tuple(steps))


def on_one_mesh(run: PortRun, order: int | None) -> Comparison:
    judged, _, doubt = assessed(run, order)
    steps, notes = tuple(map(without_gross, judged)), (_basis(run, order, judged),)
    if _departs(steps):
        return Comparison(steps, notes, doubt if _departure(judged) else UNKNOWN_SHARE)
    if _is_too_accurate(run, judged):
        unknown = tuple(each.step for each in run.judged(order or PAPER_ORDER, None))
        if _departs(unknown):
            return Comparison(unknown, doubt=_FINER_MESH)
    return Comparison(steps, notes, inaccuracy=inaccuracy(judged))


def _is_too_accurate(run: PortRun, judged: list[Judged]) -> bool:
    """Whether a coarse x seems only a part of the port's mesh. Its allowances could hide a fault.

    Only X̂ can tell: for Ẑ, a weight x^2κ also beats a plain rule by far.
    """
    if run.is_stated or run.points is None or run.points >= _COARSE_MESH:
        return False
    powers = _integrals(judged, "X")
    return bool(powers) and powers[-1].tolerance > SLACK * (powers[-1].error + FLOOR)


def without_gross(judged: Judged) -> ComparedStep:
    step = judged.step
    if judged.by_formula or step.departs:
        return step
    return replace(step, tolerance=min(step.tolerance, GROSS), departs=step.error > GROSS)


def assessed(run: PortRun, order: int | None) -> Assessment:
    """A cruder standard gives no pass here. It tells a fault from a doubt, and finds its stage."""
    strict = run.judged(order or PAPER_ORDER, run.points)
    first = _departure(strict)
    if first is None or (first.by_formula and not first.row.is_integral):
        return Assessment(strict)
    if _diverges(first):
        return Assessment(strict, doubt=_DIVERGES)
    crudest = order or _crudest_order(run, strict)
    if first.by_formula and crudest == (order or PAPER_ORDER):
        return Assessment(strict)
    lenient = run.judged(crudest, run.points or _COARSE_MESH, is_lenient=True)
    if _departure(lenient) is None:
        doubt = _UNKNOWN_RULE if first.by_formula else UNKNOWN_SHARE
        return Assessment(strict, lenient, doubt if run.points else _UNKNOWN_MESH)
    # Where step 1 met the stricter standard, the port has shown that it can.
    is_crude_from_start = first.row.name in PARTICULAR or not first.by_formula
    return Assessment(lenient if is_crude_from_start else strict)


def _departs(steps: Sequence[ComparedStep]) -> bool:
    return any(step.departs for step in steps)


def _departure(judged: Sequence[Judged]) -> Judged | None:
    return next((each for each in judged if each.step.departs), None)


def _diverges(judged: Judged) -> bool:
    """Whether step 1 has no digit, in the port and in a plain model."""
    if judged.row.name not in PARTICULAR or not 1 < judged.step.error < math.inf:
        return False
    return max(map(judged.modelled, PLAIN)) > 1


def _crudest_order(run: PortRun, strict: list[Judged]) -> int:
    """That of the crudest rule which the port has not shown itself to be better than.

    A fault in the formula for X̂ leaves the integrals for Ẑ right, and the reverse. They then show
    the port's rule, and the fault earns no cruder standard.
    """
    families = {name: _integrals(strict, name) for name in ("X", "Z")}
    right = [name for name, steps in families.items() if steps and not _departs(steps)]
    for next_best, beaten in pairwise((PAPER_ORDER, _CUBICS, _SIMPSON, _TRAPEZOIDS)):
        for name in right:
            cruder = _integrals(run.judged(beaten, run.points), name)
            if any(map(_is_far_better, families[name], cruder)):
                return next_best
    return _TRAPEZOIDS


def _is_far_better(step: ComparedStep, by_cruder_rule: ComparedStep) -> bool:
    """Whether a step has met a standard that the cruder rule would have missed."""
    usual = by_cruder_rule.tolerance
    return usual > SLACK * step.tolerance and usual > FAR_BETTER * (step.own_error + FLOOR)


def _integrals(judged: list[Judged], name: str) -> list[ComparedStep]:
    own = (each for each in judged if each.by_formula and each.row.is_integral)
    return [each.step for each in own if each.row.name == name]


def _basis(run: PortRun, order: int | None, judged: Sequence[Judged]) -> str:
    """What the verdict takes for granted."""
    if run.points is None:
        return "The size of the port's mesh is not known, so only rounding is allowed for."
    note = (
        f"The port is held to double precision and a rule of {order or PAPER_ORDER} points, on a "
        f"mesh of {run.points}."
    )
    if not run.is_stated:
        note += " If x is only a part of its mesh, give points."
    if not all(each.by_formula for each in judged):
        note += " With every array on the whole mesh, smaller faults would be found."
    return note


def inaccuracy(judged: Sequence[Judged]) -> str:
    """Names the first step that is far less accurate than it could be.

    High orders weigh little in a sum, so they count only if they have hardly a digit.
    """
    for each in judged:
        error, place = each.step.error, title(each.step)
        if error <= (_SINGLE_PRECISION if each.row.n <= 1 else GROSS):
            continue
        best = each.modelled("weighted")
        if error > SLACK * best:
            return (
                f"In {place} the error is {error:.1e}. This mesh gives {best:.1e} if x^2κ is "
                "taken out of Ẑ next to 0, the rule is no cruder, and no sum is cut short."
            )
        if error > GROSS:
            return f"From {place} on, the mesh is too coarse to give two digits."
    return ""
