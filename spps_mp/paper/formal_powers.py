"""Section 2.1: the hatted formal powers, and the series of thm:spps.

Nothing here divides by g or by p1, so the paper's condition C3, p1(0) ≠ 0, is not needed.
"""
# mypy: warn-return-any=False

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from ..errors import NotReachedError
from ..numerics.arithmetic import Vector
from .system import MeshSystem


class Solution(NamedTuple):
    u: Vector
    v: Vector


class Powers(NamedTuple):
    """X̂⁽ⁿ⁾, Ŷ⁽ⁿ⁾ and Ẑ⁽ⁿ⁾."""

    X: Vector
    Y: Vector
    Z: Vector


class FormalPowers:
    """The recursion that starts from a solution (f, g) at λ = 0 whose f has no zeros."""

    def __init__(self, system: MeshSystem, particular: Solution) -> None:
        self.system, self.f, self.g = system, *particular
        s, f, g = system, self.f, self.g
        self._z_from_x, self._z_from_y = f * s.r11 + g * s.r21, f * s.r12 + g * s.r22
        self._r21_by_f, self._r22_by_f, self._p2_by_f2 = s.r21 / f, s.r22 / f, s.p2 / (f * f)
        self._one_by_f, self._g_by_f = 1 / f, g / f

    def z_integrand(self, X: Vector, Y: Vector) -> Vector:
        """X̂ (f r11 + g r21) + Ŷ (f r12 + g r22)."""
        return X * self._z_from_x + Y * self._z_from_y

    def x_integrand(self, X: Vector, Y: Vector, Z: Vector) -> Vector:
        """-(r21/f) X̂ - (r22/f) Ŷ + (p2/f²) Ẑ."""
        return Z * self._p2_by_f2 - X * self._r21_by_f - Y * self._r22_by_f

    def z_hat(self, X: Vector, Y: Vector) -> Vector:
        """eqn:Znhat: Ẑ⁽ⁿ⁾ = ∫₀ˣ z_integrand."""
        return self.system.mesh.integral(self.z_integrand(X, Y), self.system.z_power)

    def next_x_hat(self, n: int, X: Vector, Y: Vector, Z: Vector) -> Vector:
        """eqn:Xnhat: X̂⁽ⁿ⁺¹⁾ = (n + 1) f ∫₀ˣ x_integrand."""
        return self.system.mesh.integral(self.x_integrand(X, Y, Z)) * self.f * (n + 1)

    def next_y_hat(self, n: int, next_X: Vector, Z: Vector) -> Vector:
        """eqn:Ynhat: Ŷ⁽ⁿ⁺¹⁾ = (n + 1) Ẑ⁽ⁿ⁾/f + (g/f) X̂⁽ⁿ⁺¹⁾."""
        return Z * self._one_by_f * (n + 1) + next_X * self._g_by_f

    def following(self, n: int, powers: Powers) -> Powers:
        """Order n + 1 from order n."""
        X = self.next_x_hat(n, *powers)
        Y = self.next_y_hat(n, X, powers.Z)
        return Powers(X, Y, self.z_hat(X, Y))

    def __iter__(self) -> Iterator[Powers]:
        """From X̂⁽⁰⁾ = f and Ŷ⁽⁰⁾ = g, without end."""
        powers = Powers(self.f, self.g, self.z_hat(self.f, self.g))
        for n in count():
            yield powers
            powers = self.following(n, powers)


@dataclass(frozen=True)
class Truncation:
    """A series ends with the order N = `terms`."""

    terms: int
    tolerance: float = math.inf
    """A sum is refused if its last term at x = a is a larger fraction of it."""

    def cut(self, recursion: FormalPowers) -> Iterator[Powers]:
        return islice(recursion, self.terms + 1)


class PartialSums(NamedTuple):
    u_at_a: list[Any]
    """X̂⁽ⁿ⁾(a)/n!."""
    v_at_a: list[Any]
    """Ŷ⁽ⁿ⁾(a)/n!."""
    solutions: list[Solution]
    """(u, v) on the mesh, at each λ that was asked for."""
    powers: list[Powers]
    """Empty unless they were kept."""


def partial_sums(
    recursion: FormalPowers, truncation: Truncation, at: Sequence[Any] = (), keep: bool = False
) -> PartialSums:
    """eqn:spps: (u, v) = Σ λⁿ/n! (X̂⁽ⁿ⁾, Ŷ⁽ⁿ⁾), up to n = N.

    It gives the coefficients at x = a, and the values on the mesh for each λ in `at`.
    The sums are formed as the powers come, since these can fill the memory.
    """
    zero = recursion.system.mesh.sample(0)
    sums = PartialSums([], [], [Solution(zero, zero)] * len(at), [])
    factorial = recursion.system.mesh.arithmetic.number(1)
    weights = [factorial] * len(at)
    for n, (X, Y, Z) in enumerate(truncation.cut(recursion)):
        if n:
            factorial = factorial * n
            weights = [weight * lam / n for weight, lam in zip(weights, at, strict=True)]
        for k, (u, v) in enumerate(sums.solutions):
            sums.solutions[k] = Solution(_plus(u, weights[k], X), _plus(v, weights[k], Y))
        sums.u_at_a.append(X[-1] / factorial)
        sums.v_at_a.append(Y[-1] / factorial)
        if keep:
            sums.powers.append(Powers(X, Y, Z))
    for (u, v), weight in zip(sums.solutions, weights, strict=True):
        last_term = abs(weight) * (abs(X[-1]) + abs(Y[-1]))
        if last_term / truncation.tolerance > abs(u[-1]) + abs(v[-1]):
            raise NotReachedError(
                f"The series for a particular solution has not converged after {n} terms. "
                "Give more terms, or with shifts a shorter step."
            )
    return sums


def _plus(total: Vector, weight: Any, h: Vector) -> Vector:
    """total + weight · h. A truncation may leave out the first nodes of h, once it is 0 there."""
    return np.concatenate([total[: -len(h)], total[-len(h) :] + np.multiply(weight, h)])
