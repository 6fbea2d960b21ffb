"""The plan of a run that must reach given points, and its first start."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from ...numerics.arithmetic import Vector
from ...numerics.polynomials import SHRINKAGE
from ...support import progress
from ...support.number_types import Midpoint
from ...support.plain_input import MOST_SHIFTS
from ..algorithm import Plan, Stage, five_steps
from ..formal_powers import Solution, Truncation
from ..mesh import Mesh
from ..particular import start_at
from ..shift import Start
from . import refinement
from .form import Form
from .panels import AdaptiveMesh
from .scales import beyond
from .shifts import number_of
from .truncation import Watched


def search_radius(form: Form, distance: float) -> float:
    """Room for a root that is `distance` from the centre, even if it is far off."""
    return (distance + form.spacing / 2) / SHRINKAGE


def summed(stage: Stage, z: Midpoint) -> Solution:
    """eqn:spps at one value of the variable, from formal powers that were kept."""
    arithmetic = stage.system.mesh.arithmetic
    offset = arithmetic.number(z) - arithmetic.number(stage.centre)
    *others, (U, V, _) = stage.sums.powers
    for n, powers in reversed(list(enumerate(others, 1))):
        U, V = powers.X + U * (offset / n), powers.Y + V * (offset / n)
    return Solution(U, V)


@dataclass(frozen=True, kw_only=True)
class Coverage(Plan):
    """Series that reach every point of `cover`. With `digits` the mesh is refined on the way."""

    truncation: Watched = field(kw_only=False)
    form: Form
    cover: Sequence[complex]
    mesh: Mesh
    digits: int | None = None
    keep: bool = False
    use_given: bool = True
    seek: bool = True
    """Whether step 4 looks for roots."""
    _begun: Iterator[int] = field(init=False, default_factory=count)

    def stages(self) -> list[Stage]:
        """The first series, then the shifts by distance from it."""
        if len(self.shifts.numbers) > MOST_SHIFTS:
            raise beyond(f"would need more than {MOST_SHIFTS} shifts of this size")
        with self.mesh.scope():
            if self.digits is None:
                system, known = self.form.system_on(self.mesh, self.truncation, self.use_given)
                return five_steps(system, self, known)
            first = self._refined_first(self.digits)
            return five_steps(first.system, self, first.particular)

    def prepared(self, start: Start) -> tuple[Start, Truncation]:
        reach, arithmetic = self._reach(start.number, start.centre), self.mesh.arithmetic
        if arithmetic is arithmetic.wide:
            # FLINT's radii would grow from shift to shift.
            start = replace(start, particular=Solution(*map(arithmetic.widened, start.particular)))
        if start.number and self.digits is not None:
            start = refinement.for_particular(start, reach, self.digits)
        done, terms, total = next(self._begun), self.truncation.terms, len(self.shifts.numbers)
        return start, replace(
            self.truncation,
            radius=reach,
            by_panel=self.truncation.by_panel and not self.keep,
            on_term=lambda n: progress.report("Formal powers", done + n / terms, total),
        )

    def radius(self, start: Start, delta: Vector) -> float:
        return self.search(start.number, start.centre) if self.seek else 0

    def search(self, number: int, centre: complex) -> float:
        """How far a series looks for roots; 0 if it is only a stepping stone."""
        own = [abs(z - centre) for z in self.cover if number_of(self.shifts, z) == number]
        return search_radius(self.form, max(own)) if own else 0

    def _reach(self, number: int, centre: complex) -> float:
        """How far a series must be good."""
        onward = [abs(z - centre) for z in self.shifts.lambdas_needed(number, centre)]
        return max([self.search(number, centre), *onward])

    def _refined_first(self, digits: int) -> Start:
        form, reach = self.form, self._reach(0, self.centre)
        farthest = max(abs(z - self.centre) for z in self.cover) + reach
        has_poles = len(self.shifts.numbers) > 1 or bool(self.centre.imag)
        clear = form.distance(farthest) if has_poles else 0
        assert isinstance(self.mesh, AdaptiveMesh)
        mesh = refinement.for_coefficients(
            form.domain, self.mesh, form.base, form.distance(reach), digits, clear
        )

        def start_on(mesh: Mesh) -> Start:
            system, known = form.system_on(mesh, self.truncation, self.use_given)
            return start_at(system, self.centre, self.truncation, known)

        return refinement.for_start(mesh, start_on, reach, digits)
