"""One run of the five steps with given parameters, for eigenvalues that are roughly known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import mpmath

from ...errors import NotReachedError
from ...numerics.arithmetic import Arithmetic
from ...numerics.numbers import numbers
from ...numerics.rounded import DOUBLE, MPFR, rounded
from ...problems.atom import AtomProblem
from ...support.number_types import Midpoint, MpNumber
from ...support.precision import bits_for
from ..algorithm import Stage
from .atom import AtomMatching
from .coverage import Coverage
from .form import Form
from .parameters import Parameters, as_typed
from .planning import plan_for
from .shifts import choose_shifts, number_of

_GUARD_BITS = 64


@dataclass(frozen=True)
class PaperRun:
    plan: Coverage
    stages: list[Stage]
    eigenvalues: list[MpNumber | None]
    """For each target the eigenvalue found for it, or None if the run lost it."""

    @property
    def settings(self) -> dict[str, Any]:
        """What was used, by the names of the options. Terms and points are the largest."""
        form, mesh, shifts = self.plan.form, self.plan.mesh, self.plan.shifts
        points = max(len(stage.x) for stage in self.stages)
        settings: dict[str, Any] = {
            "terms": max(len(stage.delta) for stage in self.stages) - 1,
            # The paper's M counts x = 0.
            "points": points + 1 if mesh.rule == "newton-cotes" else points,
            "rule": mesh.rule,
            "order": mesh.order,
            "bits": mesh.bits,
            "shift_strategy": shifts.strategy,
        }
        if shifts.strategy != "none":
            settings["shift"] = as_typed(complex(shifts.sigma, shifts.tau0))
        if shifts.strategy == "adaptive":
            settings["dilations"] = [as_typed(beta) for beta in shifts.dilations]
        settings["particular_solution"] = "given" if form.given else "computed"
        settings["base"] = as_typed(form.base)
        return settings | {"centres": [as_typed(stage.centre) for stage in self.stages]}


def run(
    form: Form,
    parameters: Parameters,
    targets: Sequence[MpNumber],
    digits: int = 30,
    *,
    fused: bool = False,
    series_only: bool = False,
) -> PaperRun:
    """The eigenvalues that are near `targets`, of which there is at least one.

    Targets decide how far the series reach and which root answers to which; no digit comes from
    them. Open parameters are sized for `digits`, unchecked.
    With `fused` a dot product of fixed `bits` is rounded only once, which is much faster.
    With `series_only` the formal powers are kept, and no root is sought.
    """
    backend, is_atom = numbers(), isinstance(form.problem, AtomProblem)
    if parameters.bits:
        digits = min(digits, math.ceil(parameters.bits * math.log10(2)) + 2)
    if is_atom:
        parameters = replace(parameters, shift_strategy="none")
    side = (parameters.shift or -1).real
    with backend.precision(bits_for(digits) + _GUARD_BITS):
        points = [form.variable(backend.number(lam), side) for lam in targets]
    cover = tuple(complex(point) for point in points)
    shifts = choose_shifts(form, parameters, cover, digits)

    def attempt(arithmetic: Arithmetic) -> PaperRun:
        plan = plan_for(form, parameters, shifts, cover, digits, arithmetic)
        plan = replace(plan, keep=series_only, seek=not (series_only or is_atom))
        stages = plan.stages()
        with plan.mesh.scope():
            found = [] if series_only else _eigenvalues(plan, stages, points)
        return PaperRun(plan, stages, list(map(_like, targets, found)))

    arithmetic = rounded(parameters.bits, backend) if parameters.bits and not fused else backend
    try:
        if arithmetic is DOUBLE:
            try:
                return attempt(DOUBLE)
            except FloatingPointError:
                # x^κ or n! has left the range of a double: the same bits, with a wider exponent.
                arithmetic = MPFR
        return attempt(arithmetic)
    except (FloatingPointError, ZeroDivisionError) as error:
        raise _broke_down() from error


def _broke_down() -> NotReachedError:
    return NotReachedError(
        "The recursion gave no finite value with these parameters: give more terms, points or bits."
    )


def _like(target: MpNumber, value: Midpoint | None) -> MpNumber | None:
    """A real eigenvalue gets no imaginary part from a complex centre."""
    if value is None:
        return None
    return numbers().to_mpmath(value if isinstance(target, complex | mpmath.mpc) else value.real)


def _eigenvalues(
    plan: Coverage, stages: Sequence[Stage], points: Sequence[Midpoint]
) -> list[Midpoint | None]:
    form, widened = plan.form, plan.mesh.arithmetic.widened
    if not all(c.is_finite() for stage in stages for c in widened(stage.delta)):
        raise _broke_down()
    if isinstance(form.problem, AtomProblem):
        matching = AtomMatching(form.problem, form, stages[0])
        return [matching.level_near(point.real) for point in points]
    found: dict[int, Midpoint] = {}
    numbers_of = [number_of(plan.shifts, complex(z)) for z in points]
    for stage in stages:
        own = {k: z for k, z in enumerate(points) if numbers_of[k] == stage.number}
        found |= _answers(form, stage, own)
    return [found.get(k) for k in range(len(points))]


def _answers(form: Form, stage: Stage, points: dict[int, Midpoint]) -> dict[int, Midpoint]:
    """Each point gets a root of its own, the closest pairs first."""
    wide = stage.system.mesh.wide
    roots = _converged_roots(stage, form.spacing)
    with wide.precision(wide.bits + _GUARD_BITS):
        offsets = {k: point - wide.number(stage.centre) for k, point in points.items()}
        pairs = [
            (wide.log_size(offset - root), k, j)
            for k, offset in offsets.items()
            for j, root in enumerate(roots)
        ]
    taken: dict[int, int] = {}
    for log_distance, k, j in sorted(pairs):
        if log_distance < math.log(form.spacing / 2) and k not in taken and j not in taken.values():
            taken[k] = j
    return {k: _eigenvalue(form, stage, roots[j]) for k, j in taken.items()}


def _converged_roots(stage: Stage, spacing: float) -> list[Midpoint]:
    """Without those of the truncation, which the last two terms move by half the spacing."""
    mesh = stage.system.mesh
    delta, N = mesh.arithmetic.widened(stage.delta), len(stage.delta) - 1
    slope = mesh.wide.polynomial(c * n for n, c in enumerate(delta) if n)

    def is_spurious(root: Midpoint) -> bool:
        last = sum(abs(delta[n]) * abs(root) ** n for n in range(max(2, N - 1), N + 1))
        return bool(last > abs(slope(root).mid()) * (spacing / 2))

    return [root for root in stage.roots if not is_spurious(root)]


def _eigenvalue(form: Form, stage: Stage, root: Midpoint) -> Any:
    arithmetic = stage.system.mesh.arithmetic
    z = arithmetic.number(root)
    if arithmetic is not arithmetic.wide:
        # A Newton step by Horner's rule, so that the root bears the rounding of that.
        value = slope = arithmetic.number(0)
        for coefficient in stage.delta[::-1]:
            value, slope = value * z + coefficient, slope * z + value
        z = z if slope == 0 else z - value / slope
    return arithmetic.widened([form.eigenvalue(z + arithmetic.number(stage.centre), arithmetic)])[0]
