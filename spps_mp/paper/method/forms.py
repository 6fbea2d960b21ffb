"""The two forms: a Dirac system as it is, and a Bessel equation reduced to one."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from ...expressions.evaluation import approximate
from ...expressions.expression import Expr, X
from ...numerics.arithmetic import Arithmetic
from ...numerics.numbers import number, numbers
from ...problems.base import Problem
from ...problems.kinds import BesselProblem
from ...support.number_types import Midpoint
from .. import bessel
from ..formal_powers import Solution, Truncation
from ..mesh import Mesh
from ..particular import MOST_ROUGHNESS, start_at
from ..shift import shifted
from ..system import MeshSystem
from .form import Form, Trial, short
from .scales import Scales, beyond

_MOST_LOWERINGS = 60
# Tuned: the paper's centre ω = -1 is kept while the growth from 0 to it lies between these. What
# cancels in the particular solution counts towards it with the weight that follows.
_LEAST_GROWTH, _MOST_GROWTH, _LOSS_WEIGHT = 0.1, 8, 1 / 8
# Tuned: a base with a smaller mismatch is too near an eigenvalue, which would be a double root.
_LEAST_MISMATCH = 1e-3


class DiracForm(Form):
    def _as_solution(self, first: Expr, second: Expr) -> tuple[Expr, Expr]:
        second = -second if self.problem.kind == "particle" else second
        return self.domain.basis.coordinates(first, second)

    def _choose_centre(self, first: Trial, near: complex) -> None:
        trial = self._smoothest(self._trials_around(first, near))
        self.base = self.centre = trial.lam
        self.origin = complex(trial.lam.real, near.imag)
        self.scales, self.loss = trial.scales, trial.scales.own_loss

    def system_on(
        self, mesh: Mesh, truncation: Truncation, use_given: bool
    ) -> tuple[MeshSystem, Solution | None]:
        return self.domain.on(mesh), self._given_on(mesh, use_given)


class BesselForm(Form):
    """The series is in ω, with λ = base + ω². Each eigenvalue is a pair of roots ±ω."""

    def _as_solution(self, first: Expr, second: Expr) -> tuple[Expr, Expr]:
        return first, self.domain.system.kappa * first / X - second

    def _choose_centre(self, first: Trial, near: complex) -> None:
        if self.problem.counts_upward:
            trial = self._below_spectrum(first)
        else:
            trials = self._trials_around(first, near)
            trial = self._smoothest(t for t in trials if abs(self._mismatch(t)) > _LEAST_MISMATCH)
        system = bessel.reduced(trial.start.system, trial.solution)
        self.base, self.centre, self.scales = trial.lam, 0, Scales(system)
        self.loss = trial.scales.own_loss
        growth = self.scales.growth(1)
        is_near = growth + self.scales.own_loss * _LOSS_WEIGHT <= _MOST_GROWTH
        if not self.base and is_near and growth > _LEAST_GROWTH:
            self._try_paper_centre(system)
        self.origin = self.centre

    def _try_paper_centre(self, system: MeshSystem) -> None:
        """eqn:b2daux is centred at ω = -1. At ω = 0 the particular solution is just (u₀, 0)."""
        if self._trial(1).roughness < MOST_ROUGHNESS:
            self.centre = bessel.PAPER_CENTRE
            self.scales = Scales(shifted(system, self.centre))
            self.loss += self.scales.own_loss

    def _mismatch(self, trial: Trial) -> complex:
        """a (u'/u + α1/α2) at a, which falls through 0 at an eigenvalue; 1 if α2 = 0."""
        alpha1, alpha2 = map(approximate, self.domain.system.boundary)
        if not alpha2:
            return 1
        u, v = trial.solution
        a = float(trial.start.system.mesh.nodes[-1])
        return -a * (complex(v[-1] / u[-1]) + alpha1 / alpha2)

    def _below_spectrum(self, first: Trial) -> Trial:
        """By Sturm's theorem no eigenvalue lies below a λ at which u and the mismatch are positive.

        A margin keeps the poles of q_D away from the interval.
        """
        margin = short(first.scales.radius(1))
        for lam in islice(self._lowerings(margin), _MOST_LOWERINGS):
            above = self._trial(lam + margin)
            is_positive = all(value.real.mid() > 0 for value in above.solution.u)
            if is_positive and self._mismatch(above).real > 0:
                return self._trial(lam) if lam else first
        raise beyond("found no λ below the lowest eigenvalue")

    @staticmethod
    def _lowerings(margin: float) -> Iterator[float]:
        yield 0
        while True:
            margin = short(2 * margin)
            yield -margin

    def system_on(
        self, mesh: Mesh, truncation: Truncation, use_given: bool
    ) -> tuple[MeshSystem, Solution | None]:
        own, given = self.domain.on(mesh), self._given_on(mesh, use_given)
        at_base = start_at(own, self.base, truncation, given).particular
        known = None if self.centre else Solution(at_base.u, mesh.sample(0))
        return bessel.reduced(own, at_base), known

    def variable(self, lam: Midpoint, side: float = -1) -> Midpoint:
        omega: Midpoint = numbers().complex(lam - number(self.base)).mid().sqrt()
        return omega if side > 0 else -omega

    def eigenvalue(self, root: Any, arithmetic: Arithmetic) -> Any:
        return root * root + arithmetic.number(self.base)

    def distance(self, radius: float) -> float:
        return (radius + abs(self.centre)) ** 2

    def radius(self, distance: float) -> float:
        return math.sqrt(distance) + abs(self.centre)

    def roots_for(self, count: int) -> int:
        return 2 * count + 2

    def eigenvalues(self, roots: Sequence[Midpoint], radius: float) -> tuple[list[Midpoint], float]:
        reach = max(0, radius - abs(self.centre))
        pairs = [root for root in roots if abs(complex(root)) < reach]
        omegas = bessel.one_of_each_pair(pairs, side=-1)
        return [omega * omega + number(self.base) for omega in omegas], reach**2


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
