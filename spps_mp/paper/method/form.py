"""Steps 1 to 3 of the algorithm for each kind of problem: where the first series is centred,
its particular solution, and the characteristic polynomial."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb

from ...errors import InputError
from ...expressions.evaluation import value_of
from ...expressions.expression import Expr
from ...numerics.arithmetic import Arithmetic, Guarded
from ...problems.base import Problem
from ...support.precision import Ball, working_precision
from ..chebyshev import ChebyshevMesh
from ..formal_powers import Solution, Truncation
from ..functions import Mesh
from ..mesh_system import MeshSystem
from ..particular import particular_solution
from ..shift import shifted
from .domain import domain_of
from .refinement import for_coefficients
from .scales import Scales, beyond
from .start import Start

# Centres are tried on a small mesh of this accuracy.
_TRIAL_ORDER, _TRIAL_DIGITS, _TRIAL_BITS = 24, 16, 128
# Tuned: on such a mesh ln(f/x^κ) changes by less between neighbours, unless a zero is near.
SMOOTH = 0.7
_MOST_CENTRES = 5


@dataclass(frozen=True)
class Trial:
    """A rough solution at one λ."""

    lam: complex
    system: MeshSystem
    """Shifted by `lam`."""
    solution: Solution
    scales: Scales
    roughness: float
    """The largest change of ln(f/x^κ) between neighbours: at least π across a zero."""


def enough_terms(growth: float, bits: int) -> Truncation:
    """Gⁿ/n! < e^-k once n > eG + k. The growth is an estimate, hence 4 for e."""
    return Truncation(math.ceil(4 * growth + bits))


class Form(ABC):
    """A problem made ready for the algorithm. One form serves runs with any parameters."""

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
        with working_precision(_TRIAL_BITS):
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
    def start(self, mesh: Mesh, truncation: Truncation, use_given: bool = True) -> Start:
        """Step 1."""

    @abstractmethod
    def characteristic(
        self, start: Start, centre: complex, u: list[Any], v: list[Any]
    ) -> list[Any]:
        """Step 3: the coefficients of Δ_N from those of u(a) and v(a), in powers about `centre`."""

    def variable(self, lam: Ball, side: float = -1) -> Ball:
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

    def eigenvalues(self, roots: Sequence[Ball], radius: float) -> tuple[list[Ball], float]:
        """From all roots within `radius`, all eigenvalues within the returned distance of base."""
        return list(roots), radius

    def _boundary(self, arithmetic: Arithmetic, alpha: tuple[Expr, Expr]) -> tuple[Any, Any]:
        with working_precision(arithmetic.bits + 16):
            alpha1, alpha2 = map(value_of, alpha)
        return arithmetic.number(alpha1), arithmetic.number(alpha2)

    def _at_base(self, system: MeshSystem, truncation: Truncation, use_given: bool) -> Solution:
        if self.given is not None and use_given:
            return Solution(*map(system.mesh.sample, self.given))
        return particular_solution(shifted(system, self.base), truncation)

    def _trial(self, lam: complex) -> Trial:
        with working_precision(_TRIAL_BITS):
            mesh = ChebyshevMesh(self.domain.layout(2), _TRIAL_ORDER, Guarded(_TRIAL_BITS))
            radius = Scales(shifted(self.domain.on(mesh), lam)).radius(1)
            mesh = for_coefficients(self.domain, mesh, lam, radius, _TRIAL_DIGITS)
            scales = Scales(shifted(self.domain.on(mesh), lam))
        arithmetic = Guarded(_TRIAL_BITS + math.ceil(scales.own_loss / math.log(2)))
        with arithmetic.scope():
            mesh = ChebyshevMesh(mesh.layout, _TRIAL_ORDER, arithmetic)
            system = shifted(self.domain.on(mesh), lam)
            solution = particular_solution(system, enough_terms(scales.own_loss, arithmetic.bits))
            f = arithmetic.balls(solution.u / mesh.x_to(system.kappa))
            changes = [abs(complex(acb(ratio).log())) for ratio in f[1:] / f[:-1]]
        roughness = float(np.nan_to_num(changes, nan=np.inf).max())
        return Trial(lam, system, solution, scales, roughness)

    def _trials_around(self, first: Trial, near: complex) -> Iterator[Trial]:
        """At `near`, then ever further off the real axis, where f has no zeros (section 2.5)."""
        yield first
        if first.lam != near:
            first = self._trial(near)
            yield first
        # The zeros of f keep about x · Im λ / Re λ from the axis, so a far centre needs height.
        step = first.scales.radius(max(2, first.scales.own_steps.sum() / 3))
        for k in range(_MOST_CENTRES):
            yield self._trial(near + 1j * short(step * (-1.5) ** k))

    def _smoothest(self, trials: Iterator[Trial]) -> Trial:
        seen = []
        for trial in trials:
            if trial.roughness < SMOOTH:
                return trial
            seen.append(trial)
        if not seen:
            raise beyond("found no centre for its series")
        return min(seen, key=lambda trial: trial.roughness)

    def _check_given(self, trial: Trial, given: tuple[Expr, Expr]) -> None:
        mesh = trial.system.mesh
        outer = slice(len(mesh.nodes) // 2, None)
        with mesh.arithmetic.scope():
            theirs = np.concatenate([mesh.sample(expr)[outer] for expr in given])
            ours = mesh.arithmetic.balls(np.concatenate([h[outer] for h in trial.solution]))
            k = int(np.argmax([float(abs(value / ours[0])) for value in ours]))
            misfit = [abs(complex(value)) for value in theirs / theirs[k] - ours / ours[k]]
        if not np.max(misfit) < 1e-10:
            raise InputError(
                "particular is not a multiple of the regular solution at λ = 0. It must be (f, g), "
                "or (u, u') for a bessel problem; or leave it out, and it is computed."
            )


def short(value: float) -> float:
    """Two significant digits: a free choice may as well be easy to read."""
    return float(f"{value:.2g}")
