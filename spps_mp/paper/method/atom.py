"""The paper's section 3.2: the series inside the nucleus, matched to Tricomi's U outside.

Around a point nucleus the two are matched at a radius of our choice.
λ = E - mc² is the variable throughout, so no digit is lost to mc². κ has the paper's sign.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb, ctx

from ...expressions.evaluation import approximate, constant, sign, value_of
from ...numerics.arithmetic import Rounded
from ...problems.atom import AtomProblem
from ...support.precision import Ball, to_ball, working_precision
from .form import Form
from .scales import beyond
from .stages import Stage

TAU_STEP = 1 / 8
"""Levels are 1 apart in τ around a point charge, and 0.38 at the bottom of a large sphere."""
_MOST_STEPS = 400
_EXTRA_BITS = (32, 128, 512, 2048, 8192, 32768)


class Exterior:
    """The Coulomb solution that decays at infinity."""

    def __init__(self, atom: AtomProblem) -> None:
        self._c, self._kappa = atom.c, atom.system.kappa
        self._xi, self._M = atom.Z / atom.c, atom.mass * atom.c
        if sign(self._kappa**2 - self._xi**2) != 1:
            raise beyond("needs a real η, that is Zα < |kappa|")
        self.eta = math.sqrt(approximate(self._kappa**2 - self._xi**2).real)

    def _binding(self, lam: Ball) -> tuple[Ball, Ball]:
        """M - Ē and M + Ē."""
        below = -lam / constant(self._c)
        return below, 2 * constant(self._M) - below

    def tau(self, lam: Ball) -> float:
        """τ = ξ Ē / √(M² - Ē²), which grows with λ."""
        minus, plus = self._binding(lam)
        return float(constant(self._xi) * (plus - minus) / 2 / (minus * plus).sqrt())

    def energy(self, tau: float) -> Ball:
        """The λ that has this τ."""
        xi = constant(self._xi)
        norm = (xi * xi + arb(tau) * tau).sqrt()
        return (-constant(self._c * self._M) * xi * xi / (norm * (norm + tau))).mid()

    def rho(self, lam: Ball, x: Ball) -> Ball:
        """ρ = 2x √(M² - Ē²)."""
        minus, plus = self._binding(lam)
        return (2 * x * (minus * plus).sqrt()).mid()

    def _solution(self, lam: Ball, rho: Ball) -> tuple[Ball, Ball]:
        """eqn:Tripm, with c₊ = 1 and eqn:cpm as c₋ = κ - τ', which has no pole."""
        kappa, xi, (minus, plus) = constant(self._kappa), constant(self._xi), self._binding(lam)
        eta, scale = (kappa * kappa - xi * xi).sqrt(), xi / (minus * plus).sqrt()
        tau, tau_prime = scale * (plus - minus) / 2, scale * constant(self._M)
        # FLINT gives no U for a ball around a whole b.
        a, b = (eta - tau).mid(), (1 + 2 * eta).mid()
        R_plus, R_minus = rho.hypgeom_u(a, b), (kappa - tau_prime) * rho.hypgeom_u(a + 1, b)
        return plus.sqrt() * (R_plus - R_minus), minus.sqrt() * (R_plus + R_minus)

    def solution(self, lam: Ball, rho: Ball, bits: int) -> tuple[Ball, Ball]:
        """(F, G) without the factor ρ^η e^(-ρ/2), each good to `bits`."""
        for extra in _EXTRA_BITS:
            with working_precision(ctx.prec + extra):
                F, G = self._solution(lam, rho)
            if min(F.rel_accuracy_bits(), G.rel_accuracy_bits()) >= bits:
                return F.mid(), G.mid()
        raise beyond("cannot evaluate Tricomi's U for this level")

    def zeros(self, lam: Ball, x: Ball) -> int:
        """How many zeros F has beyond x. It turns by about 2√(τρ), until ρ = 4τ."""
        tau, rho = abs(self.tau(lam)) + 1, self.rho(lam, x)
        roots = np.arange(math.sqrt(float(rho)), 2 * math.sqrt(tau) + 1, 0.5 / math.sqrt(tau))
        grid = [rho, *(arb(float(root) ** 2) for root in roots[1:])]
        return _sign_changes([*(self.solution(lam, each, 4)[0] for each in grid), arb(1)])


def _sign_changes(values: list[Ball]) -> int:
    return sum((left > 0) != (right > 0) for left, right in pairwise(values))


class Matching:
    """The characteristic function of the atom, for a series that holds the λ asked about."""

    def __init__(self, atom: AtomProblem, form: Form, stage: Stage) -> None:
        self.exterior, self._stage = Exterior(atom), stage
        self._arithmetic, self._R = stage.mesh.arithmetic, stage.mesh.nodes[-1]
        self._basis = form.domain.basis
        self._inside = [self._own(k, stage.u_at_a, stage.v_at_a) for k in (0, 1)]

    def _own(self, component: int, U: Sequence[Ball], V: Sequence[Ball]) -> list[Ball]:
        """F̃ or G̃, from the components in the paper's basis."""
        with working_precision(self._arithmetic.bits + 32):
            t1, t2 = (value_of(column[component]) for column in self._basis)
            return [(u * t1 + v * t2).mid() for u, v in zip(U, V, strict=True)]

    def _ends(self, lam: Ball, number: Any = lambda ball: ball) -> list[Any]:
        """F̃, G̃, F and G at the radius, in the arithmetic that `number` rounds to."""
        shift = number(lam) - number(to_ball(self._stage.centre))
        inside = [np.polyval([number(c) for c in reversed(each)], shift) for each in self._inside]
        bits = self._arithmetic.bits + 16
        with working_precision(bits + 16):
            outside = self.exterior.solution(lam, self.exterior.rho(lam, self._R), bits)
        return [*(value.real for value in inside), *map(number, outside)]

    def delta(self, lam: Ball) -> Ball:
        """Δ = F̃(R) G(R) - F(R) G̃(R)."""
        with working_precision(self._arithmetic.bits + 32):
            return _determinant(*self._ends(lam.mid())).mid()

    def count_below(self, lam: Ball) -> int:
        """Sturm's count: the zeros of F̃ and of F, and one more once -G̃/F̃ has passed -G/F."""
        functions = self._stage.functions
        assert functions is not None
        shift, weight = lam - to_ball(self._stage.centre), arb(1)
        U: Any = 0
        V: Any = 0
        for n, powers in enumerate(functions.powers):
            U = U + self._arithmetic.balls(powers.X) * weight
            V = V + self._arithmetic.balls(powers.Y) * weight
            weight = weight * shift / (n + 1)
        F_in, G_in, F, G = (value.mid() for value in self._ends(lam))
        passed = (_determinant(F_in, G_in, F, G) * F_in * F).mid() < 0
        zeros_inside = _sign_changes([value.real for value in self._own(0, U, V)])
        return zeros_inside + self.exterior.zeros(lam, self._R) + int(passed)

    def root(self, low: Ball, high: Ball) -> Ball | None:
        """By the Illinois method; None unless Δ changes sign."""
        bits, at_low, at_high = self._arithmetic.bits, self.delta(low), self.delta(high)
        if (at_low > 0) == (at_high > 0):
            return None
        with working_precision(bits + 32):
            for _ in range(_MOST_STEPS):
                new = (high - at_high * (high - low) / (at_high - at_low)).mid()
                at_new = self.delta(new)
                if (at_new > 0) == (at_high > 0):
                    at_low = at_low / 2
                else:
                    low, at_low = high, at_high
                high, at_high = new, at_new
                if at_new.is_zero() or abs(high - low) < abs(high) * arb(2) ** -bits:
                    return high
        return None

    def level_near(self, lam: Ball) -> Ball | None:
        """The eigenvalue within a step of λ, as this run's arithmetic gives it."""
        with working_precision(self._arithmetic.bits + 32):
            tau = self.exterior.tau(lam)
            low, high = (self.exterior.energy(tau + side * TAU_STEP) for side in (-1, 1))
        root = self.root(low, high)
        if root is None or not isinstance(self._arithmetic, Rounded):
            return root
        # One Newton step with Δ in the run's arithmetic, so that the root bears that rounding.
        arithmetic = self._arithmetic
        z = arithmetic.number(root)
        residual = _determinant(*self._ends(arithmetic.ball(z), arithmetic.number))
        with working_precision(arithmetic.bits + 32):
            step = root * 2.0**-20
            slope = (self.delta(root + step) - self.delta(root - step)) / (2 * step)
        return arithmetic.ball(z - residual / arithmetic.number(slope))


def _determinant(F_in: Any, G_in: Any, F: Any, G: Any) -> Any:
    return F_in * G - F * G_in
