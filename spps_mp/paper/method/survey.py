"""Which eigenvalues a selection means, decided with one series that holds them all.

In its disc the truncation is negligible, so by Rouché's theorem Δ_N has as many roots as Δ, and
the winding number counts them. Levels of an atom are counted by the zeros of their solutions.
"""

import math
from dataclasses import replace
from functools import cmp_to_key

import mpmath

from ...atoms.states import orbital
from ...errors import InputError
from ...expressions.evaluation import approximate, sign
from ...numerics.numbers import constant, number, numbers, real
from ...problems.atom import AtomProblem
from ...problems.selection import ByIndex, ByState, Nearest, Selection, Window
from ...results import Eigenvalue
from ...support.limits import MAX_PRINCIPAL
from ...support.number_types import Midpoint, MpNumber
from ..algorithm import Stage
from ..shift import Shifts
from .atom import TAU_STEP, AtomMatching, Exterior
from .form import Form
from .planning import adaptive_plan
from .scales import beyond, require_affordable

_ZERO = mpmath.mpf(0)
_MOST_WIDENINGS = 12
_MOST_DEFECT = 400
# Tuned: how a radius grows while it is too small for an estimated count, and the growth of a
# series after it has held too few roots.
_NUDGE, _WIDENING = 1.1, 1.5
# Radii and windows are compared in doubles, with these relative margins.
_RADIUS_MARGIN, _WINDOW_MARGIN, _LEAST_SLACK = 1e-6, 1e-3, 1e-12


def _single_series(form: Form, radius: float, digits: int) -> Stage:
    """On a mesh that shares no inner edge with those of `run`, and without the user's help."""
    is_atom = isinstance(form.problem, AtomProblem)
    plan = adaptive_plan(form, Shifts(), [form.centre + radius], digits, parts=3)
    return replace(plan, use_given=False, keep=is_atom, seek=not is_atom).stages()[0]


def _all_within(form: Form, radius: float, digits: int) -> tuple[list[MpNumber], float]:
    """Every eigenvalue within the returned distance of the base."""
    stage = _single_series(form, radius, digits)
    if not stage.radius:
        raise beyond("found roots of its polynomial that do not match the winding number")
    with stage.system.mesh.scope():
        roots = [root + number(form.centre) for root in stage.roots]
        values, distance = form.eigenvalues(roots, stage.radius)
    return list(map(numbers().to_mpmath, values)), distance * (1 - _RADIUS_MARGIN)


def _nearest(form: Form, point: MpNumber, count: int, digits: int, tie: MpNumber) -> list[MpNumber]:
    """At least `count` eigenvalues, by distance from the point, with none left out between."""
    offset, radius = abs(complex(point) - form.base), form.spacing
    while form.scales.count(radius) < form.roots_for(count):
        require_affordable(form.scales.growth(radius))
        radius *= _NUDGE
    if offset:
        radius = form.radius(form.distance(radius) + offset)

    def compare(left: MpNumber, right: MpNumber) -> int:
        tolerance, gap = tie * (abs(left) + abs(point)), left - right
        keys = abs(left - point) - abs(right - point), gap.real, gap.imag
        return next((int(mpmath.sign(key)) for key in keys if abs(key) > tolerance), 0)

    for _ in range(_MOST_WIDENINGS):
        values, distance = _all_within(form, radius, digits)
        values = sorted(values, key=cmp_to_key(compare))
        if len(values) >= count and abs(values[count - 1] - point) < distance - offset:
            return values
        radius = form.scales.radius(_WIDENING * form.scales.growth(radius) + math.pi)
    raise beyond(f"found fewer than {count} eigenvalues")


def _rows(values: list[MpNumber], chosen: list[int], tie: MpNumber) -> list[Eigenvalue]:
    def multiplicity(value: MpNumber) -> int:
        return sum(abs(other - value) <= tie * abs(value) for other in values)

    return [
        Eigenvalue(index=k + 1, value=values[k], error=_ZERO, multiplicity=multiplicity(values[k]))
        for k in chosen
    ]


def survey(form: Form, selection: Selection, digits: int, tie: MpNumber) -> list[Eigenvalue]:
    """The eigenvalues to about `digits`, without errors. A relative difference of `tie` is none.

    For a window they include some just outside it. Indices hold only if the problem counts upward.
    """
    if isinstance(form.problem, AtomProblem):
        return _levels(form.problem, form, selection, digits)
    if isinstance(selection, Nearest):
        point = numbers().to_mpmath(constant(selection.point))
        values = _nearest(form, point, selection.count, digits, tie)
        return _rows(values, list(range(selection.count)), tie)
    if isinstance(selection, ByIndex):
        last = selection.start + selection.count - 1
        values = _nearest(form, mpmath.mpf(form.base.real), last, digits, _ZERO)
        rows = _rows(values, list(range(selection.start - 1, last)), tie)
    else:
        assert isinstance(selection, Window)
        rows = _around(form, selection, digits, tie)
    if not form.problem.counts_upward:
        return rows
    return [replace(row, value=row.value.real, multiplicity=1) for row in rows]


def _around(form: Form, window: Window, digits: int, tie: MpNumber) -> list[Eigenvalue]:
    low, high = approximate(window.low).real, approximate(window.high).real
    if form.problem.counts_upward:
        low = max(low, form.base.real)
        if high < low:
            return []
    distance = max(abs(low - form.base), abs(high - form.base))
    values = _all_within(form, form.radius(distance), digits)[0]
    values.sort(key=lambda value: value.real)
    # A multiple real root is split by far more than the error of a simple one.
    slack = (distance + abs(form.base)) * max(_LEAST_SLACK, 10 ** (-digits / 4))
    near = [low - slack <= z.real <= high + slack and abs(z.imag) <= slack for z in values]
    return _rows(values, [k for k, is_near in enumerate(near) if is_near], tie)


def _levels(atom: AtomProblem, form: Form, selection: Selection, digits: int) -> list[Eigenvalue]:
    exterior, wanted = Exterior(atom), _indices(selection)
    # No level lies below its value for a point charge, τ = η + index - 1, or below V(0).
    # The half step keeps the samples off those values.
    tau = exterior.eta + min(wanted, default=1) - 1 - 3.5 * TAU_STEP
    floor = [] if atom.radius is None else [constant(-3 * atom.Z / (2 * atom.radius))]
    end = math.inf
    if isinstance(selection, Window):
        if sign(selection.high) != -1:
            raise InputError("An atom has infinitely many levels below 0: end the window lower.")
        if not constant(selection.high) > exterior.energy(tau):
            return []
        floor.append(constant(selection.low) * (1 + _WINDOW_MARGIN))
        end = exterior.tau(constant(selection.high))
    tau = max([tau, *(exterior.tau(lam) for lam in floor if lam > exterior.energy(tau))])
    reach = max(abs(complex(lam) - form.centre) for lam in (exterior.energy(tau), real(0)))
    stage = _single_series(form, reach, digits)
    with stage.system.mesh.scope():
        matching = AtomMatching(atom, form, stage)
        brackets = _brackets(matching, tau, end, max(wanted, default=None))
        found = {k: matching.root_between(*brackets[k]) for k in wanted or brackets}
    assert atom.kappa is not None
    l, plain = orbital(atom.kappa), numbers().to_mpmath
    return [
        Eigenvalue(index=k, value=plain(root), error=_ZERO, n=k + l, kappa=atom.kappa)
        for k, root in found.items()
    ]


def _indices(selection: Selection) -> list[int]:
    if isinstance(selection, ByState):
        return [state.nodes + 1 for state in selection.states]
    if isinstance(selection, ByIndex):
        return list(range(selection.start, selection.start + selection.count))
    return []


def _brackets(
    matching: AtomMatching, tau: float, end: float, last: int | None
) -> dict[int, tuple[Midpoint, Midpoint]]:
    """By index, an interval around each level from `tau` up to τ = `end` or to index `last`."""
    low = matching.exterior.energy(tau)
    index, was_positive = matching.count_below(low), matching.delta(low) > 0
    if end - tau > MAX_PRINCIPAL and last is None:
        raise beyond(f"takes no window of more than {MAX_PRINCIPAL} levels")
    brackets = {}
    limit = min(end + TAU_STEP, tau + (last or MAX_PRINCIPAL) + _MOST_DEFECT)
    while tau <= limit and index != last:
        tau += TAU_STEP
        high = matching.exterior.energy(tau)
        if (matching.delta(high) > 0) != was_positive:
            index, was_positive = index + 1, not was_positive
            brackets[index] = low, high
        low = high
    if matching.count_below(low) != index or last not in (None, index):
        raise beyond("found levels that disagree with the zeros of their solutions")
    return brackets
