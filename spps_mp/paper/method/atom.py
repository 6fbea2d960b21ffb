"""The paper's section 3.2: the series inside the nucleus, matched to Tricomi's U outside.

Around a point nucleus the two are matched at a radius of our choice.
λ = E - mc² is the variable throughout, so no digit is lost to mc². κ has the paper's sign.
"""

import math
from contextlib import AbstractContextManager
from itertools import pairwise
from typing import Any

import numpy as np

from ...expressions.evaluation import approximate, sign
from ...numerics.arithmetic import Vector
from ...numerics.bracket import bracketed_root
from ...numerics.numbers import constant, number, numbers, real
from ...problems.atom import AtomProblem
from ...support.number_types import Midpoint
from ..algorithm import Stage
from .coverage import summed
from .form import Form
from .scales import beyond

TAU_STEP = 1 / 8
"""Levels are 1 apart in τ around a point charge, and 0.38 at the bottom of a large sphere."""
_GUARD_BITS = 32
# Tried in turn against what cancels in F and G.
_EXTRA_BITS = (32, 128, 512, 2048, 8192)
# The relative step of a difference quotient.
_STEP = 2.0**-20


class Exterior:
    """The Coulomb solution that decays at infinity."""

    def __init__(self, atom: AtomProblem) -> None:
        self._c, self._kappa = atom.c, atom.system.kappa
        self._xi, self._M = atom.Z / atom.c, atom.mass * atom.c
        if sign(self._kappa**2 - self._xi**2) != 1:
            raise beyond("needs a real η, that is Zα < |kappa|")
        self.eta = math.sqrt(approximate(self._kappa**2 - self._xi**2).real)

    def _binding(self, lam: Midpoint) -> tuple[Midpoint, Midpoint]:
        """M - Ē and M + Ē."""
        below = -lam / constant(self._c)
        return below, 2 * constant(self._M) - below

    def tau(self, lam: Midpoint) -> float:
        """τ = ξ Ē / √(M² - Ē²), which grows with λ."""
        minus, plus = self._binding(lam)
        return float(constant(self._xi) * (plus - minus) / 2 / (minus * plus).sqrt())

    def energy(self, tau: float) -> Midpoint:
        """The λ that has this τ."""
        xi = constant(self._xi)
        norm = (xi * xi + real(tau) * tau).sqrt()
        return (-constant(self._c * self._M) * xi * xi / (norm * (norm + tau))).mid()

    def rho(self, lam: Midpoint, x: Midpoint) -> Midpoint:
        """ρ = 2x √(M² - Ē²)."""
        minus, plus = self._binding(lam)
        return (2 * x * (minus * plus).sqrt()).mid()

    def _R(self, lam: Midpoint, rho: Midpoint) -> tuple[Midpoint, Midpoint]:
        """eqn:Tripm: R₊ and R₋, with c₊ = 1 and eqn:cpm as c₋ = κ - τ', which has no pole."""
        kappa, xi, (minus, plus) = constant(self._kappa), constant(self._xi), self._binding(lam)
        eta, scale = (kappa * kappa - xi * xi).sqrt(), xi / (minus * plus).sqrt()
        tau, tau_prime = scale * (plus - minus) / 2, scale * constant(self._M)
        U, a, b = numbers().tricomi_u, (eta - tau).mid(), 1 + 2 * eta
        return U(a, b, rho), (kappa - tau_prime) * U(a + 1, b, rho)

    def solution(self, lam: Midpoint, rho: Midpoint) -> tuple[Midpoint, Midpoint]:
        """(F, G) without the factor ρ^η e^(-ρ/2), each to the working precision."""
        backend = numbers()
        for extra in _EXTRA_BITS:
            with backend.precision(backend.bits + extra):
                (R_plus, R_minus), (minus, plus) = self._R(lam, rho), self._binding(lam)
                difference, total = R_plus - R_minus, R_plus + R_minus
                least = min(backend.log_size(difference), backend.log_size(total))
                if backend.log_size(R_plus) - least < extra * math.log(2):
                    return (plus.sqrt() * difference).mid(), (minus.sqrt() * total).mid()
        raise beyond("cannot evaluate Tricomi's U for this level")

    def zeros(self, lam: Midpoint, x: Midpoint) -> int:
        """How many zeros F has beyond x. It turns by about 2√(τρ), until ρ = 4τ."""
        tau, rho = abs(self.tau(lam)) + 1, self.rho(lam, x)
        roots = np.arange(math.sqrt(float(rho)), 2 * math.sqrt(tau) + 1, 0.5 / math.sqrt(tau))
        grid = [rho, *(real(float(root) ** 2) for root in roots[1:])]
        return _sign_changes([*(self.solution(lam, each)[0] for each in grid), real(1)])


def _sign_changes(values: list[Midpoint]) -> int:
    return sum((left > 0) != (right > 0) for left, right in pairwise(values))


class AtomMatching:
    """The characteristic function of the atom, for a series that holds the λ asked about."""

    def __init__(self, atom: AtomProblem, form: Form, stage: Stage) -> None:
        self.exterior, self._stage, self._basis = Exterior(atom), stage, form.domain.basis
        self._arithmetic, self._radius = stage.system.mesh.arithmetic, stage.x[-1]
        self._bits = stage.system.mesh.bits
        U, V = map(self._arithmetic.widened, (stage.sums.u_at_a, stage.sums.v_at_a))
        self._inside = [self._own(component, U, V) for component in (0, 1)]

    def _guarded(self) -> AbstractContextManager[None]:
        return numbers().precision(self._bits + _GUARD_BITS)

    def _own(self, component: int, U: Vector, V: Vector) -> Vector:
        """F̃ or G̃, from the components in the paper's basis."""
        with self._guarded():
            t1, t2 = (constant(column[component]) for column in self._basis)
            return numbers().vector(U * t1 + V * t2)

    def _ends(self, lam: Midpoint, rounded: Any = lambda value: value) -> list[Any]:
        """F̃, G̃, F and G at the radius, in the arithmetic of `rounded`."""
        shift = rounded(lam) - rounded(number(self._stage.centre))
        inside = [np.polyval([rounded(c) for c in each[::-1]], shift) for each in self._inside]
        with self._guarded():
            outside = self.exterior.solution(lam, self.exterior.rho(lam, self._radius))
        return [*(value.real for value in inside), *map(rounded, outside)]

    def delta(self, lam: Midpoint) -> Any:
        """Δ = F̃(R) G(R) - F(R) G̃(R)."""
        with self._guarded():
            return _determinant(*self._ends(lam.mid())).mid()

    def count_below(self, lam: Midpoint) -> int:
        """Sturm's count: the zeros of F̃ and of F, and one more once -G̃/F̃ has passed -G/F."""
        U, V = summed(self._stage, lam)
        F_in, G_in, F, G = (value.mid() for value in self._ends(lam))
        has_passed = (_determinant(F_in, G_in, F, G) * F_in * F).mid() < 0
        zeros_inside = _sign_changes([value.real for value in self._own(0, U, V)])
        return zeros_inside + self.exterior.zeros(lam, self._radius) + int(has_passed)

    def root_between(self, low: Midpoint, high: Midpoint) -> Midpoint:
        """Δ has opposite signs at the two."""
        with self._guarded():
            tolerance = (abs(high) * real((1, -self._bits))).mid()
            ends = (low, self.delta(low)), (high, self.delta(high))
            return bracketed_root(self.delta, *ends, tolerance)

    def level_near(self, lam: Midpoint) -> Any:
        """The eigenvalue within a step of λ, as this run's arithmetic gives it; or None."""
        with self._guarded():
            tau = self.exterior.tau(lam)
            low, high = (self.exterior.energy(tau + side * TAU_STEP) for side in (-1, 1))
        if (self.delta(low) > 0) == (self.delta(high) > 0):
            return None
        root, arithmetic = self.root_between(low, high), self._arithmetic
        if arithmetic is arithmetic.wide:
            return root
        # One Newton step with Δ in the run's arithmetic, so that the root bears that rounding.
        z = arithmetic.number(root)
        residual = _determinant(*self._ends(arithmetic.widened([z])[0], arithmetic.number))
        with self._guarded():
            step = root * _STEP
            slope = (self.delta(root + step) - self.delta(root - step)) / (2 * step)
        return arithmetic.widened([z - residual / arithmetic.number(slope)])[0]


def _determinant(F_in: Any, G_in: Any, F: Any, G: Any) -> Any:
    return F_in * G - F * G_in
