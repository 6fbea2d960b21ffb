"""A problem made ready for the five steps: where the first series is centred, and in what."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...expressions.expression import Expr
from ...numerics.arithmetic import Arithmetic
from ...numerics.numbers import numbers
from ...problems.base import Problem
from ...support.number_types import Midpoint
from ..formal_powers import Solution, Truncation
from ..mesh import Mesh
from ..particular import MOST_ROUGHNESS, roughness, start_at
from ..shift import Start, shifted
from ..system import MeshSystem
from .domain import domain_of
from .panels import AdaptiveMesh
from .refinement import for_coefficients
from .scales import Scales, beyond
from .truncation import enough_terms

# Centres are tried on a small mesh of this accuracy.
TRIAL_ORDER, TRIAL_DIGITS, TRIAL_BITS = 24, 16, 128
_GIVEN_TOLERANCE = 1e-10
# Tuned: how many centres off the axis are tried, and the ratio of each height to the last.
_MOST_CENTRES, _HEIGHT_RATIO = 5, -1.5


@dataclass(frozen=True)
class Trial:
    """Steps 1 and 2 at one λ, roughly."""

    start: Start
    scales: Scales
    roughness: float
    """From one node to the next."""

    lam = property(lambda self: self.start.centre)
    solution = property(lambda self: self.start.particular)


class Form(ABC):
    """One form serves runs with any parameters."""

    base: complex
    """The λ at which the particular solution is computed."""
    centre: complex
    """Of the first series, in its own variable."""
    origin: complex
    """Shifts are counted from here."""
    scales: Scales
    """Around `centre`."""
    loss: float
    """ln of the most that cancels before the first series starts."""

    def __init__(
        self, problem: Problem, near: complex, given: tuple[Expr, Expr] | None, end: Expr | None
    ) -> None:
        self.problem, self.domain = problem, domain_of(problem, end)
        self.notes: list[str] = []
        self.given = None if given is None else self._as_solution(*given)
        first = self._trial(0 if given else near)
        if self.given is not None:
            self._check_given(first, self.given)
        with numbers().precision(TRIAL_BITS):
            self._choose_centre(first, near)
        if given and self.base:
            self.given = None
            self.notes.append(
                "The particular solution was not used: λ = 0 is no fit centre for this problem, "
                "because f has a zero or an eigenvalue lies at or below 0."
            )
        self.spacing = self.scales.radius(math.pi)
        """About the distance between roots."""

    @abstractmethod
    def _choose_centre(self, first: Trial, near: complex) -> None:
        """Step 2. Sets base, centre, origin, scales and loss."""

    @abstractmethod
    def _as_solution(self, first: Expr, second: Expr) -> tuple[Expr, Expr]:
        """The user's particular solution, as (u, v) of the domain's system."""

    @abstractmethod
    def system_on(
        self, mesh: Mesh, truncation: Truncation, use_given: bool
    ) -> tuple[MeshSystem, Solution | None]:
        """The system in the variable of the series, and its solution at the centre if known."""

    def variable(self, lam: Midpoint, side: float = -1) -> Midpoint:
        """The variable of the series at λ; of two, the one whose real part has this sign."""
        return lam

    def eigenvalue(self, root: Any, arithmetic: Arithmetic) -> Any:
        return root

    def distance(self, radius: float) -> float:
        """How far from `base` λ gets while the variable is within `radius` of the centre."""
        return radius

    def radius(self, distance: float) -> float:
        """The radius of a series that holds every eigenvalue within `distance` of `base`."""
        return distance

    def roots_for(self, count: int) -> int:
        """About how many roots must be found to be sure of `count` eigenvalues."""
        return count + 2

    def eigenvalues(self, roots: Sequence[Midpoint], radius: float) -> tuple[list[Midpoint], float]:
        """From all roots within `radius`, all eigenvalues within the returned distance of base."""
        return list(roots), radius

    def _given_on(self, mesh: Mesh, use_given: bool = True) -> Solution | None:
        return Solution(*map(mesh.sample, self.given)) if self.given and use_given else None

    def _trial(self, lam: complex) -> Trial:
        mesh = AdaptiveMesh(self.domain.layout(2), TRIAL_ORDER, TRIAL_BITS)
        with mesh.scope():
            radius = Scales(shifted(self.domain.on(mesh), lam)).radius(1)
            mesh = for_coefficients(self.domain, mesh, lam, radius, TRIAL_DIGITS)
            scales = Scales(shifted(self.domain.on(mesh), lam))
        bits = TRIAL_BITS + math.ceil(scales.own_loss / math.log(2))
        mesh = AdaptiveMesh(mesh.layout, TRIAL_ORDER, bits)
        with mesh.scope():
            start = start_at(self.domain.on(mesh), lam, enough_terms(scales.own_loss, bits))
            return Trial(start, scales, roughness(start, len(mesh.nodes)))

    def _trials_around(self, first: Trial, near: complex) -> Iterator[Trial]:
        """At `near`, then ever further off the real axis, where f has no zeros (section 2.5)."""
        yield first
        if first.lam != near:
            first = self._trial(near)
            yield first
        # The zeros of f keep about x · Im λ / Re λ from the axis, so a far centre needs height.
        step = first.scales.radius(max(2, first.scales.own_steps.sum() / 3))
        for k in range(_MOST_CENTRES):
            yield self._trial(near + 1j * short(step * _HEIGHT_RATIO**k))

    def _smoothest(self, trials: Iterator[Trial]) -> Trial:
        seen = []
        for trial in trials:
            if trial.roughness < MOST_ROUGHNESS:
                return trial
            seen.append(trial)
        if not seen:
            raise beyond("found no centre for its series")
        return min(seen, key=lambda trial: trial.roughness)

    def _check_given(self, trial: Trial, given: tuple[Expr, Expr]) -> None:
        mesh = trial.start.system.mesh
        outer = slice(len(mesh.nodes) // 2, None)
        with mesh.scope():
            theirs = np.concatenate([mesh.sample(expr)[outer] for expr in given])
            ours = mesh.arithmetic.widened(np.concatenate([h[outer] for h in trial.solution]))
            k = int(np.argmax([float(abs(value / ours[0])) for value in ours]))
            misfit = [abs(complex(value)) for value in theirs / theirs[k] - ours / ours[k]]
        if not np.max(misfit) < _GIVEN_TOLERANCE:
            raise InputError(
                "particular is not a multiple of the regular solution at λ = 0. It must be (f, g), "
                "or (u, u') for a bessel problem; or leave it out, and it is computed."
            )


def short(value: float) -> float:
    """Two significant digits: a free choice may as well be easy to read."""
    return float(f"{value:.2g}")
