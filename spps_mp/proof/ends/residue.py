"""The limit M_0 of t Z' = M(t) Z at a power-law end, and what a method of starting there yields."""

from typing import NamedTuple

from ...support.number_types import Ball
from ..propagation.models import Matrix, Vector


class Residue(NamedTuple):
    """M_0 = [[g, b], [c, -g]], whose eigenvalues are ±γ, with Re γ ≥ 0."""

    g: Ball
    b: Ball
    c: Ball
    gamma: Ball

    def resolvent(self, nu: Ball) -> Matrix:
        """(ν + γ - M_0)^-1 = (ν + γ + M_0) / (ν (ν + 2γ))."""
        shift, scale = nu + self.gamma, 1 / (nu * (nu + 2 * self.gamma))
        return (shift + self.g) * scale, self.b * scale, self.c * scale, (shift - self.g) * scale

    def resolvent_bound(self, nu: Ball) -> Matrix:
        """Bounds on the entries of the resolvent, at this ν and every larger one."""
        gap = nu + 2 * self.gamma.real
        upper, lower = (1 + abs(g - self.gamma) / gap for g in (self.g, -self.g))
        return upper / nu, abs(self.b) / gap / nu, abs(self.c) / gap / nu, lower / nu


class LocalSolution(NamedTuple):
    """On (0, end], the solution divided by t^γ that tends to a given eigenvector y_0 of M_0."""

    end: Ball
    last: Vector
    """Its value at `end`, as two models."""
    swing: Vector
    """Bounds on its distance from y_0, all the way."""
