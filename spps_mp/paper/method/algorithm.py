"""One run of the paper's algorithm with given parameters, and every stage of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import mpmath

from ...errors import NotReachedError
from ...numerics.arithmetic import Arithmetic, Double, Guarded, Rounded, RoundedMpfr, rounded
from ...problems.atom import AtomProblem
from ...support.precision import (
    Ball,
    MpNumber,
    bits_for,
    log_size,
    to_ball,
    to_mpmath,
    working_precision,
)
from ..chebyshev import ChebyshevMesh
from ..functions import Mesh
from . import planning, roots
from .atom import Matching
from .form import Form
from .parameters import Parameters
from .shifts import Shifts, choose_shifts
from .stages import Expansion, Plan, Stage
from .start import Start


@dataclass(frozen=True)
class Run:
    """Mesh functions are in `arithmetic`; `Mesh.interpolator` gives them at any points."""

    form: Form
    arithmetic: Arithmetic
    shifts: Shifts
    start: Start
    stages: list[Stage]
    """The first series, then the shifts by distance from it."""
    eigenvalues: list[MpNumber | None]
    """For each target the eigenvalue found for it, or None if the run lost it."""

    def raw_roots(self, stage: Stage) -> list[Ball]:
        """All N roots of a stage's Δ_N, spurious ones too, in the variable of the series."""
        with working_precision(self.arithmetic.bits + 32):
            found = roots.all_roots(stage.coefficients)
            return [(root + to_ball(stage.centre)).mid() for root in found]

    @property
    def settings(self) -> dict[str, Any]:
        """What was used, by the names of the options. Terms and points are the largest."""
        mesh, shifts = self.stages[0].mesh, self.shifts
        nodes = max(len(stage.mesh.nodes) for stage in self.stages)
        settings: dict[str, Any] = {
            "terms": max(len(stage.coefficients) for stage in self.stages) - 1,
            "points": nodes + (mesh.rule == "newton-cotes"),
            "rule": mesh.rule,
            "order": mesh.order,
            "bits": self.arithmetic.bits,
            "shift_strategy": shifts.strategy,
        }
        if shifts.strategy != "none":
            settings["shift"] = _text(complex(shifts.sigma, shifts.tau0))
        if shifts.strategy == "adaptive":
            settings["dilations"] = [_text(beta) for beta in shifts.dilations]
        settings["particular_solution"] = "given" if self.form.given else "computed"
        settings["base"] = _text(self.form.base)
        return settings | {"centres": [_text(stage.centre) for stage in self.stages]}


def _text(z: complex) -> str:
    return f"{z.real:.12g}" + (f"{z.imag:+.12g}i" if z.imag else "")


def run(
    form: Form,
    parameters: Parameters,
    targets: Sequence[MpNumber],
    digits: int = 30,
    backend: str = "flint",
    keep: bool = False,
    fused: bool = False,
    seek: bool = True,
) -> Run:
    """Steps 1 to 5, for the eigenvalues that are near `targets` (at least one).

    Targets decide how far the series reach and which root answers to which; no digit comes from
    them. Open parameters are sized for `digits`, unchecked. `keep` stores the formal powers.
    With `fused` a dot product of fixed `bits` is rounded only once, which is much faster.
    Without `seek` it stops before step 4, with series that reach the targets.
    """
    if parameters.bits:
        digits = min(digits, math.ceil(parameters.bits * math.log10(2)) + 2)
    if isinstance(form.problem, AtomProblem):
        parameters = replace(parameters, shift_strategy="none")
    side = -1 if parameters.shift is None else parameters.shift.real
    with working_precision(bits_for(digits) + 64):
        points = [form.variable(to_ball(mpmath.mpmathify(lam)), side) for lam in targets]
    cover = tuple(complex(point) for point in points)
    shifts = choose_shifts(form, parameters, max(abs(z - form.centre) for z in cover), digits)
    make_plan = partial(_plan, form, parameters, shifts, cover, digits, backend)

    def attempt(arithmetic: Arithmetic | None) -> Run:
        plan = replace(make_plan(arithmetic), keep=keep)
        with plan.mesh.arithmetic.scope():
            expansion = Expansion(form, plan, cover)
            found = _eigenvalues(form, expansion.stages, shifts, points) if seek else []
        values = list(map(_like, targets, found))
        return Run(form, plan.mesh.arithmetic, shifts, expansion.start, expansion.stages, values)

    kind = Guarded if fused else rounded
    arithmetic = kind(parameters.bits, backend) if parameters.bits else None
    try:
        if isinstance(arithmetic, Double):
            try:
                return attempt(arithmetic)
            except FloatingPointError:
                # x^κ or n! has left the range of a double: the same bits, with a wider exponent.
                arithmetic = RoundedMpfr(arithmetic.bits)
        return attempt(arithmetic)
    except (FloatingPointError, ZeroDivisionError) as error:
        raise _broke_down() from error


def _broke_down() -> NotReachedError:
    return NotReachedError(
        "The recursion divided by zero with these parameters: give more terms, points or bits."
    )


def _like(target: MpNumber, value: Ball | None) -> MpNumber | None:
    """A real eigenvalue gets no imaginary part from a complex centre."""
    if value is None:
        return None
    return to_mpmath(value if isinstance(target, complex | mpmath.mpc) else value.real)


def _plan(
    form: Form,
    parameters: Parameters,
    shifts: Shifts,
    cover: tuple[complex, ...],
    digits: int,
    backend: str,
    arithmetic: Arithmetic | None,
) -> Plan:
    if parameters.rule == "chebyshev" and not parameters.are_fixed:
        return planning.adaptive_plan(form, shifts, cover, digits, backend, parameters.order)
    arithmetic = arithmetic or planning.guarded(form, shifts, cover, digits, backend)
    mesh: Mesh
    with arithmetic.scope():
        if parameters.rule == "chebyshev" and parameters.points is None:
            layout, order = planning.designed_layout(form, shifts, cover, digits, parameters.order)
            mesh = ChebyshevMesh(layout, order, arithmetic)
        else:
            mesh = planning.given_mesh(form, parameters, arithmetic)
    truncation = planning.truncation(form, shifts, cover, arithmetic.bits, parameters.terms)
    return Plan(mesh, truncation, shifts)


def _eigenvalues(
    form: Form, stages: Sequence[Stage], shifts: Shifts, points: Sequence[Ball]
) -> list[Ball | None]:
    if not all(c.is_finite() for stage in stages for c in stage.coefficients):
        raise _broke_down()
    if isinstance(form.problem, AtomProblem):
        matching = Matching(form.problem, form, stages[0])
        return [matching.level_near(point.real) for point in points]
    found: dict[int, Ball] = {}
    for stage in stages:
        own = {k: z for k, z in enumerate(points) if shifts.number(complex(z)) == stage.number}
        found |= _answers(form, stage, own) if own else {}
    return [found.get(k) for k in range(len(points))]


def _answers(form: Form, stage: Stage, points: dict[int, Ball]) -> dict[int, Ball]:
    """Step 4. Each point gets a root of its own, the closest pairs first."""
    arithmetic, coefficients = stage.mesh.arithmetic, stage.coefficients
    try:
        found, _ = roots.roots_within(coefficients, stage.radius)
    except NotReachedError:
        return {}
    found = [root for root in found if not roots.is_spurious(coefficients, root, form.spacing)]
    with working_precision(arithmetic.bits + 64):
        offsets = {k: point - to_ball(stage.centre) for k, point in points.items()}
        pairs = [(log_size(z - w), k, j) for k, z in offsets.items() for j, w in enumerate(found)]
    taken: dict[int, int] = {}
    for log_distance, k, j in sorted(pairs):
        if log_distance < math.log(form.spacing / 2) and k not in taken and j not in taken.values():
            taken[k] = j
    return {k: _eigenvalue(form, stage, found[j]) for k, j in taken.items()}


def _eigenvalue(form: Form, stage: Stage, root: Ball) -> Ball:
    arithmetic = stage.mesh.arithmetic
    is_rounded = isinstance(arithmetic, Rounded)
    z = (
        roots.in_arithmetic(stage.coefficients, root, arithmetic)
        if is_rounded
        else arithmetic.number(root)
    )
    return arithmetic.ball(form.eigenvalue(z + arithmetic.constant(stage.centre), arithmetic))
