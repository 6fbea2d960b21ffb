"""Which eigenvalues a selection means, decided with one series that holds them all.

In its disc the truncation is negligible, so by Rouché's theorem Δ_N has as many roots as Δ, and
the winding number counts them. Levels of an atom are counted by the zeros of their solutions.
"""

import math
from dataclasses import replace
from functools import cmp_to_key

import mpmath
from flint import arb

from ...atoms.states import orbital
from ...errors import InputError
from ...expressions.evaluation import approximate, sign, value_of
from ...problems.atom import AtomProblem
from ...problems.selection import ByIndex, ByState, Nearest, Selection, Window
from ...results import Eigenvalue
from ...support.limits import MAX_PRINCIPAL
from ...support.precision import Ball, MpNumber, to_ball, to_mpmath
from . import planning, roots
from .atom import TAU_STEP, Exterior, Matching
from .form import Form
from .scales import beyond, require_affordable
from .shifts import Shifts
from .stages import Expansion, Stage

_MOST_WIDENINGS = 12
_MOST_DEFECT = 400


def _single_series(form: Form, radius: float, digits: int, backend: str) -> Stage:
    """On a mesh that shares no inner edge with those of `run`, and without the user's help."""
    cover = [form.centre + radius]
    plan = planning.adaptive_plan(form, Shifts("none"), cover, digits, backend, parts=3)
    plan = replace(plan, use_given=False, keep=isinstance(form.problem, AtomProblem))
    with plan.mesh.arithmetic.scope():
        return Expansion(form, plan, cover).stages[0]


def _all_within(
    form: Form, radius: float, digits: int, backend: str
) -> tuple[list[MpNumber], float]:
    """Every eigenvalue within the returned distance of the base."""
    stage = _single_series(form, radius, digits, backend)
    with stage.mesh.arithmetic.scope():
        found, radius = roots.roots_within(stage.coefficients, stage.radius)
        values, distance = form.eigenvalues([z + to_ball(form.centre) for z in found], radius)
    return [to_mpmath(value) for value in values], distance * (1 - 1e-6)


def _nearest(
    form: Form, point: MpNumber, count: int, digits: int, backend: str, tie: MpNumber
) -> list[MpNumber]:
    """At least `count` eigenvalues, by distance from the point, with none left out between."""
    offset, radius = abs(complex(point) - form.base), form.spacing
    while form.scales.count(radius) < form.roots_for(count):
        require_affordable(form.scales.growth(radius))
        radius *= 1.1
    if offset:
        radius = form.radius(form.distance(radius) + offset)

    def compare(left: MpNumber, right: MpNumber) -> int:
        tolerance, gap = tie * (abs(left) + abs(point)), left - right
        keys = abs(left - point) - abs(right - point), gap.real, gap.imag
        return next((int(mpmath.sign(key)) for key in keys if abs(key) > tolerance), 0)

    for _ in range(_MOST_WIDENINGS):
        values, distance = _all_within(form, radius, digits, backend)
        values = sorted(values, key=cmp_to_key(compare))
        if len(values) >= count and abs(values[count - 1] - point) < distance - offset:
            return values
        radius = form.scales.radius(1.5 * form.scales.growth(radius) + math.pi)
    raise beyond(f"found fewer than {count} eigenvalues")


def _rows(values: list[MpNumber], chosen: list[int], tie: MpNumber) -> list[Eigenvalue]:
    def multiplicity(value: MpNumber) -> int:
        return sum(abs(other - value) <= tie * abs(value) for other in values)

    return [
        Eigenvalue(index=k + 1, value=values[k], error=0, multiplicity=multiplicity(values[k]))
        for k in chosen
    ]


def survey(
    form: Form, selection: Selection, digits: int, backend: str, tie: MpNumber
) -> list[Eigenvalue]:
    """The eigenvalues to about `digits`, without errors. A relative difference of `tie` is none.

    For a window they include some just outside it. Indices hold only if the problem counts upward.
    """
    if isinstance(form.problem, AtomProblem):
        return _levels(form.problem, form, selection, digits, backend)
    if isinstance(selection, Nearest):
        point = to_mpmath(value_of(selection.point))
        values = _nearest(form, point, selection.count, digits, backend, tie)
        return _rows(values, list(range(selection.count)), tie)
    if isinstance(selection, ByIndex):
        last = selection.start + selection.count - 1
        values = _nearest(form, mpmath.mpf(form.base.real), last, digits, backend, 0)
        rows = _rows(values, list(range(selection.start - 1, last)), tie)
    else:
        assert isinstance(selection, Window)
        rows = _around(form, selection, digits, backend, tie)
    if not form.problem.counts_upward:
        return rows
    return [replace(row, value=row.value.real, multiplicity=1) for row in rows]


def _around(
    form: Form, window: Window, digits: int, backend: str, tie: MpNumber
) -> list[Eigenvalue]:
    low, high = approximate(window.low).real, approximate(window.high).real
    if form.problem.counts_upward:
        low = max(low, form.base.real)
        if high < low:
            return []
    distance = max(abs(low - form.base), abs(high - form.base))
    values = _all_within(form, form.radius(distance), digits, backend)[0]
    values.sort(key=lambda value: value.real)
    # A multiple real root is split by far more than the error of a simple one.
    slack = (distance + abs(form.base)) * max(1e-12, 10 ** (-digits / 4))
    near = [low - slack <= z.real <= high + slack and abs(z.imag) <= slack for z in values]
    return _rows(values, [k for k, is_near in enumerate(near) if is_near], tie)


def _levels(
    atom: AtomProblem, form: Form, selection: Selection, digits: int, backend: str
) -> list[Eigenvalue]:
    exterior, wanted = Exterior(atom), _indices(selection)
    # No level lies below its value for a point charge, τ = η + index - 1, or below V(0).
    tau = exterior.eta + min(wanted, default=1) - 1 - 3.5 * TAU_STEP
    floor = [] if atom.radius is None else [value_of(-3 * atom.Z / (2 * atom.radius))]
    end = math.inf
    if isinstance(selection, Window):
        if sign(selection.high) != -1:
            raise InputError("An atom has infinitely many levels below 0: end the window lower.")
        if not value_of(selection.high) > exterior.energy(tau):
            return []
        floor.append(value_of(selection.low) * 1.001)
        end = exterior.tau(value_of(selection.high))
    tau = max([tau, *(exterior.tau(lam) for lam in floor if lam > exterior.energy(tau))])
    reach = max(abs(complex(lam) - form.centre) for lam in (exterior.energy(tau), arb(0)))
    stage = _single_series(form, reach, digits, backend)
    with stage.mesh.arithmetic.scope():
        matching = Matching(atom, form, stage)
        brackets = _brackets(matching, tau, end, max(wanted, default=None))
        found = {k: matching.root(*brackets[k]) for k in wanted or brackets}
    assert atom.kappa is not None
    if any(root is None for root in found.values()):
        raise beyond("could not converge on a level")
    l = orbital(atom.kappa)
    return [
        Eigenvalue(index=k, value=to_mpmath(root), error=0, n=k + l, kappa=atom.kappa)
        for k, root in found.items()
    ]


def _indices(selection: Selection) -> list[int]:
    if isinstance(selection, ByState):
        return [state.nodes + 1 for state in selection.states]
    if isinstance(selection, ByIndex):
        return list(range(selection.start, selection.start + selection.count))
    return []


def _brackets(
    matching: Matching, tau: float, end: float, last: int | None
) -> dict[int, tuple[Ball, Ball]]:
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
