"""The two forms: a Dirac system as it is, and a Bessel equation reduced to one."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from flint import acb

from ...expressions.evaluation import approximate
from ...expressions.expression import Expr, X
from ...numerics.arithmetic import Arithmetic
from ...problems.base import Problem
from ...problems.kinds import BesselProblem
from ...support.precision import Ball, to_ball
from .. import bessel
from ..formal_powers import Solution, Truncation
from ..functions import Mesh
from ..mesh_system import MeshSystem
from ..particular import particular_solution
from ..shift import shifted
from .form import SMOOTH, Form, Trial, short
from .scales import Scales, beyond
from .start import Start

_MOST_LOWERINGS = 60
# The paper's centre ω = -1 is kept while it is no more than a few levels from 0.
_PAPER_CENTRE_GROWTH = 8


class DiracForm(Form):
    def _as_solution(self, first: Expr, second: Expr) -> tuple[Expr, Expr]:
        second = -second if self.problem.kind == "particle" else second
        return self.domain.basis.coordinates(first, second)

    def _choose_centre(self, first: Trial, near: complex) -> None:
        trial = self._smoothest(self._trials_around(first, near))
        self.base = self.centre = trial.lam
        self.origin = complex(trial.lam.real, near.imag)
        self.scales, self.loss = trial.scales, trial.scales.own_loss

    def start(self, mesh: Mesh, truncation: Truncation, use_given: bool = True) -> Start:
        system = self.domain.on(mesh)
        particular = self._at_base(system, truncation, use_given)
        return Start(system, particular, particular)

    def characteristic(
        self, start: Start, centre: complex, u: list[Any], v: list[Any]
    ) -> list[Any]:
        """eqn:chareq-spps: α1 u(a) + α2 v(a)."""
        alpha1, alpha2 = self._boundary(start.system.mesh.arithmetic, self.domain.system.boundary)
        return [alpha1 * u_n + alpha2 * v_n for u_n, v_n in zip(u, v, strict=True)]


class BesselForm(Form):
    """The series is in ω, with λ = base + ω². Each eigenvalue is a pair of roots ±ω."""

    def _as_solution(self, first: Expr, second: Expr) -> tuple[Expr, Expr]:
        return first, self.domain.system.kappa * first / X - second

    def _choose_centre(self, first: Trial, near: complex) -> None:
        if self.problem.counts_upward:
            trial = self._below_spectrum(first)
        else:
            # An eigenvalue at the base would be a double root.
            trials = self._trials_around(first, near)
            trial = self._smoothest(each for each in trials if abs(self._mismatch(each)) > 1e-3)
        system = bessel.reduced(trial.system, bessel.dirac_potential(trial.solution))
        self.base, self.centre, self.scales = trial.lam, 0, Scales(system)
        self.loss = trial.scales.own_loss
        is_near = self.scales.growth(1) + self.scales.own_loss / 8 <= _PAPER_CENTRE_GROWTH
        if not self.base and is_near and self.scales.growth(1) > 0.1:
            self._try_paper_centre(system)
        self.origin = self.centre

    def _try_paper_centre(self, system: MeshSystem) -> None:
        """eqn:b2daux is centred at ω = -1. At ω = 0 the particular solution is just (u₀, 0)."""
        if self._trial(1).roughness < SMOOTH:
            self.centre, self.scales = -1, Scales(shifted(system, -1))
            self.loss += self.scales.own_loss

    def _mismatch(self, trial: Trial) -> complex:
        """a (u'/u + α1/α2) at a, which falls through 0 at an eigenvalue; 1 if α2 = 0."""
        alpha1, alpha2 = map(approximate, self.domain.system.boundary)
        if not alpha2:
            return 1
        u, v = trial.solution
        return -(complex(v[-1] / u[-1]) + alpha1 / alpha2) * float(trial.system.mesh.nodes[-1])

    def _below_spectrum(self, first: Trial) -> Trial:
        """By Sturm's theorem no eigenvalue lies below a λ at which u and the mismatch are positive.

        A margin keeps the poles of q_D away from the interval.
        """
        margin = short(first.scales.radius(1))
        for lam in islice(self._lowerings(margin), _MOST_LOWERINGS):
            above = self._trial(lam + margin)
            if (
                all(value.real.mid() > 0 for value in above.solution.u)
                and self._mismatch(above).real > 0
            ):
                return self._trial(lam) if lam else first
        raise beyond("found no λ below the lowest eigenvalue")

    @staticmethod
    def _lowerings(margin: float) -> Iterator[float]:
        yield 0
        while True:
            margin = short(2 * margin)
            yield -margin

    def start(self, mesh: Mesh, truncation: Truncation, use_given: bool = True) -> Start:
        at_base = self._at_base(self.domain.on(mesh), truncation, use_given)
        q_D = bessel.dirac_potential(at_base)
        system = bessel.reduced(self.domain.on(mesh), q_D)
        if self.centre:
            particular = particular_solution(shifted(system, self.centre), truncation)
        else:
            particular = Solution(at_base.u, system.p1)
        return Start(system, particular, at_base, q_D)

    def characteristic(
        self, start: Start, centre: complex, u: list[Any], v: list[Any]
    ) -> list[Any]:
        mesh, kappa, a = start.system.mesh, start.system.kappa, self.domain.ends[-1]
        arithmetic = mesh.arithmetic
        log_derivative = self._boundary(arithmetic, (kappa / a, a))[0] + start.system.q[-1]
        alpha = self._boundary(arithmetic, self.problem.boundary)
        return bessel.boundary_polynomial(alpha, log_derivative, arithmetic.constant(centre), u, v)

    def variable(self, lam: Ball, side: float = -1) -> Ball:
        return acb(lam - to_ball(self.base)).mid().sqrt() * math.copysign(1, side)

    def eigenvalue(self, root: Any, arithmetic: Arithmetic) -> Any:
        return root * root + arithmetic.constant(self.base)

    def distance(self, radius: float) -> float:
        return (radius + abs(self.centre)) ** 2

    def radius(self, distance: float) -> float:
        return math.sqrt(distance) + abs(self.centre)

    def roots_for(self, count: int) -> int:
        return 2 * count + 2

    def eigenvalues(self, roots: Sequence[Ball], radius: float) -> tuple[list[Ball], float]:
        """One of each pair ±ω: those on one side of a line through 0 that keeps clear of all."""
        reach = max(0, radius - abs(self.centre))
        pairs = [root for root in roots if abs(complex(root)) < reach]
        directions = np.exp(1j * np.angle([complex(root) for root in pairs]))
        turns = np.exp(1j * np.pi * np.arange(32) / 32)
        turn = max(turns, key=lambda turn: np.min(abs((directions * turn).real), initial=1))
        kept = [root for root in pairs if (complex(root) * turn).real < 0]
        return [root * root + to_ball(self.base) for root in kept], reach**2


def form_of(
    problem: Problem,
    near: complex = 0,
    given: tuple[Expr, Expr] | None = None,
    end: Expr | None = None,
) -> Form:
    """`near` is where eigenvalues are wanted, and `given` the user's particular solution.

    With an `end` the interval is cut there.
    """
    kind = BesselForm if isinstance(problem, BesselProblem) else DiracForm
    return kind(problem, 0 if problem.counts_upward else near, given, end)
