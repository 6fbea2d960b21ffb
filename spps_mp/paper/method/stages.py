"""The series of one run: the first, and one for each spectral shift."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...numerics.backend import Vector
from ...support import progress
from ...support.precision import Ball
from ..chebyshev import ChebyshevMesh
from ..formal_powers import Powers, Solution, Truncation, spps
from ..functions import Mesh
from ..mesh_system import MeshSystem
from ..shift import gauge, recentred, shifted
from . import refinement
from .form import Form
from .roots import SHRINKAGE
from .scales import beyond
from .shifts import Shifts, size
from .start import Start

MOST_SHIFTS = 2000


@dataclass(frozen=True)
class Functions:
    """The mesh functions of one series. Its solutions are w Σ Λⁿ/n! (X̂⁽ⁿ⁾, Ŷ⁽ⁿ⁾)."""

    system: MeshSystem
    """Shifted to the centre."""
    gauge: Vector
    """w, which is 1 for a symmetric R."""
    powers: list[Powers]
    """Those of order 0 hold the particular solution (f, g)."""


@dataclass(frozen=True)
class Stage:
    """One series. Its coefficients are exact balls, for powers of Λ = variable - centre."""

    number: int
    centre: complex
    radius: float
    """Its roots are sought within this distance of the centre; 0 if it is only a stepping stone."""
    mesh: Mesh
    u_at_a: list[Ball]
    v_at_a: list[Ball]
    coefficients: list[Ball]
    """Of Δ_N."""
    functions: Functions | None


@dataclass(frozen=True)
class Plan:
    """Everything that decides a run. With `digits` the mesh is refined on the way."""

    mesh: Mesh
    truncation: Truncation
    shifts: Shifts
    digits: int | None = None
    use_given: bool = True
    keep: bool = False


class _Step(NamedTuple):
    """A centre whose particular solution is known. `system` is not shifted."""

    number: int
    centre: complex
    tau: float
    system: MeshSystem
    particular: Solution


def search_radius(form: Form, distance: float) -> float:
    """Room for a root that is `distance` from the centre, even if it is far off."""
    return (distance + form.spacing / 2) / SHRINKAGE


class Expansion:
    """The series that reach every point of `cover`. Build it within the arithmetic's scope."""

    def __init__(self, form: Form, plan: Plan, cover: Sequence[complex]) -> None:
        self._form, self._plan, self._cover = form, plan, cover
        numbers = [0, *map(plan.shifts.number, cover)]
        self._numbers = range(min(numbers), max(numbers) + 1)
        if len(self._numbers) > MOST_SHIFTS:
            raise beyond(f"would need more than {MOST_SHIFTS} shifts of this size")
        self.start = self._start()
        self.stages: list[Stage] = []
        first = _Step(0, form.centre, plan.shifts.tau0, self.start.system, self.start.particular)
        steps = deque([first])
        while steps:
            steps += self._add_stage(steps.popleft())

    def _report(self, term: int) -> None:
        done = len(self.stages) + term / self._plan.truncation.terms
        progress.report("Formal powers", done, len(self._numbers))

    def _next_centres(self, number: int, tau: float) -> dict[tuple[int, float], complex]:
        """By n and τ, every centre that the strategy may try or take after this one."""
        shifts = self._plan.shifts
        return {
            (n, each): shifts.centre(n, each)
            for n in (number - 1, number + 1)
            if n in self._numbers and abs(n) > abs(number)
            for candidate in shifts.candidates(n, tau)
            for each in (candidate, shifts.capped(candidate))
        }

    def _radii(self, number: int, centre: complex, tau: float) -> tuple[float, float]:
        """How far a series looks for roots, and how far it must be good."""
        own = [abs(z - centre) for z in self._cover if self._plan.shifts.number(z) == number]
        search = search_radius(self._form, max(own)) if own else 0
        onward = [abs(z - centre) for z in self._next_centres(number, tau).values()]
        return search, max([search, *onward])

    def _start(self) -> Start:
        form, plan, digits = self._form, self._plan, self._plan.digits
        if digits is None:
            return form.start(plan.mesh, plan.truncation, plan.use_given)
        assert isinstance(plan.mesh, ChebyshevMesh)
        radius = self._radii(0, form.centre, plan.shifts.tau0)[1]
        reach = max(abs(z - form.centre) for z in self._cover) + radius
        has_poles = len(self._numbers) > 1 or bool(form.centre.imag)
        mesh = refinement.for_coefficients(
            form.domain,
            plan.mesh,
            form.base,
            form.distance(radius),
            digits,
            form.distance(reach) if has_poles else 0,
        )
        return refinement.for_start(
            mesh,
            lambda mesh: form.start(mesh, plan.truncation, plan.use_given),
            form.centre,
            radius,
            digits,
        )

    def _add_stage(self, step: _Step) -> list[_Step]:
        """Build the series at one centre, and return the centres that follow from it."""
        plan, (number, centre, tau, system, particular) = self._plan, step
        search, radius = self._radii(number, centre, tau)
        if number and plan.digits is not None:
            system, particular = refinement.for_particular(
                system, particular, centre, radius, plan.digits
            )
        onward, here, w = (
            self._next_centres(number, tau),
            shifted(system, centre),
            gauge(system, centre),
        )
        at = [z - centre for z in onward.values()]
        series = spps(here, particular, plan.truncation, radius, at, plan.keep, self._report)
        u, v = ([c * w[-1] for c in each] for each in (series.u_at_a, series.v_at_a))
        delta = self._form.characteristic(self.start, centre, u, v)
        u, v, delta = (list(map(system.mesh.arithmetic.ball, each)) for each in (u, v, delta))
        functions = Functions(here, w, series.powers) if plan.keep else None
        self.stages.append(Stage(number, centre, search, system.mesh, u, v, delta, functions))

        sums, steps = dict(zip(onward, series.sums, strict=True)), []
        for n in sorted({n for n, _ in onward}):
            sizes = {
                each: size(system, sums[n, each], w) for each in plan.shifts.candidates(n, tau)
            }
            best = plan.shifts.capped(min(sizes, key=sizes.__getitem__))
            following = recentred(system, sums[n, best], onward[n, best] - centre)
            steps.append(_Step(n, onward[n, best], best, system, following))
        return steps
