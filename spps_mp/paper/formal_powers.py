"""The hatted formal powers, and the series of the paper's thm:spps.

Nothing here divides by g or by p1, so the paper's condition p1(0) ≠ 0 is not needed.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple, Self

import numpy as np

from ..numerics.backend import Vector
from ..support.precision import log_size
from .functions import Mesh
from .mesh_system import MeshSystem

# Terms are watched at about so many nodes, and so many in a row must be negligible.
_WATCHED, _IN_A_ROW = 6, 3


class Solution(NamedTuple):
    u: Vector
    v: Vector


class Powers(NamedTuple):
    """X̂⁽ⁿ⁾, Ŷ⁽ⁿ⁾ and Ẑ⁽ⁿ⁾."""

    X: Vector
    Y: Vector
    Z: Vector


class FormalPowers:
    """The recursion that starts from a solution (f, g) at λ = 0 whose f has no zeros.

    Powers stand first in products: FLINT is slow to multiply a real number by a complex one.
    """

    def __init__(self, system: MeshSystem, particular: Solution) -> None:
        self.system, self.f, self.g = system, *particular
        s, f, g = system, self.f, self.g
        self._z_from_x, self._z_from_y = f * s.r11 + g * s.r21, f * s.r12 + g * s.r22
        self._r21_by_f, self._r22_by_f, self._p2_by_f2 = s.r21 / f, s.r22 / f, s.p2 / (f * f)
        self._one_by_f, self._g_by_f = 1 / f, g / f

    def z_integrand(self, X: Vector, Y: Vector) -> Vector:
        """X̂ (f r11 + g r21) + Ŷ (f r12 + g r22)."""
        integrand: Vector = X * self._z_from_x + Y * self._z_from_y
        return integrand

    def x_integrand(self, X: Vector, Y: Vector, Z: Vector) -> Vector:
        """-(r21/f) X̂ - (r22/f) Ŷ + (p2/f²) Ẑ."""
        integrand: Vector = Z * self._p2_by_f2 - X * self._r21_by_f - Y * self._r22_by_f
        return integrand

    def z_hat(self, X: Vector, Y: Vector) -> Vector:
        """eqn:Znhat: Ẑ⁽ⁿ⁾ = ∫₀ˣ z_integrand."""
        return self.system.mesh.integral(self.z_integrand(X, Y), self.system.z_power)

    def next_x_hat(self, n: int, X: Vector, Y: Vector, Z: Vector) -> Vector:
        """eqn:Xnhat: X̂⁽ⁿ⁺¹⁾ = (n + 1) f ∫₀ˣ x_integrand."""
        next_X: Vector = self.system.mesh.integral(self.x_integrand(X, Y, Z)) * self.f * (n + 1)
        return next_X

    def next_y_hat(self, n: int, next_X: Vector, Z: Vector) -> Vector:
        """eqn:Ynhat: Ŷ⁽ⁿ⁺¹⁾ = (n + 1) Ẑ⁽ⁿ⁾/f + (g/f) X̂⁽ⁿ⁺¹⁾."""
        next_Y: Vector = Z * self._one_by_f * (n + 1) + next_X * self._g_by_f
        return next_Y

    def following(self, n: int, powers: Powers) -> Powers:
        """Order n + 1 from order n."""
        X = self.next_x_hat(n, *powers)
        Y = self.next_y_hat(n, X, powers.Z)
        return Powers(X, Y, self.z_hat(X, Y))

    def __iter__(self) -> Iterator[Powers]:
        powers = Powers(self.f, self.g, self.z_hat(self.f, self.g))
        for n in count():
            yield powers
            powers = self.following(n, powers)

    def without_first(self, nodes: int) -> Self:
        """The recursion for powers that are zero on so many more nodes, and lack them."""
        rest = copy(self)
        for name, h in vars(self).items():
            if isinstance(h, np.ndarray):
                setattr(rest, name, h[nodes:])
        return rest


@dataclass(frozen=True)
class Truncation:
    """Stop at N = `terms`; or unless `fixed`, as soon as the terms no longer change the sum."""

    terms: int
    fixed: bool = False
    by_panel: bool = False
    """Stop on each Chebyshev panel in turn, from the left, where far fewer terms are needed."""


@dataclass(frozen=True)
class Series:
    """eqn:spps up to λᴺ."""

    u_at_a: list[Any]
    """X̂⁽ⁿ⁾(a)/n!."""
    v_at_a: list[Any]
    """Ŷ⁽ⁿ⁾(a)/n!."""
    sums: list[Solution]
    """(u, v) on the mesh, at each λ that was asked for."""
    powers: list[Powers]
    """Empty unless they were kept."""


class _TailWatch:
    """Tells where the terms at |λ| = radius have fallen below the rounding of the largest."""

    def __init__(self, mesh: Mesh, radius: float, by_panel: bool) -> None:
        self._arithmetic, self._log_radius = mesh.arithmetic, math.log(radius)
        self._by_panel = by_panel
        self._stride = mesh.order if by_panel else max(1, len(mesh.nodes) // _WATCHED)
        self._first: Any = None

    def finished(self, n: int, powers: Powers) -> int:
        """At how many of the first nodes of these powers the series may end with them."""
        # Column 0 is x = a, and the rest run leftwards.
        balls = (self._arithmetic.balls(h[:: -self._stride]) for h in (powers.X, powers.Y))
        sizes = np.array([[log_size(ball) for ball in row] for row in balls])
        sizes += n * self._log_radius - math.lgamma(n + 1)
        live = sizes.shape[1]
        if not n:
            self._first, self._largest, self._in_a_row = sizes[0], sizes, np.zeros(live)
        self._largest = np.maximum(self._largest[:, :live], sizes)
        rounding = self._largest - self._arithmetic.bits * math.log(2)
        if self._by_panel:
            # The bits are for what cancels at a. Relative to f, as much may be neglected anywhere.
            growth = self._largest[0] - self._first[:live]
            rounding += np.maximum(0, growth[0] - growth)
        self._in_a_row = (self._in_a_row[:live] + 1) * np.all(sizes <= rounding, axis=0)
        done = self._in_a_row >= _IN_A_ROW
        if done.all():
            return len(powers.X)
        return int(done[::-1].argmin()) * self._stride if self._by_panel else 0


def _plus(total: Vector, h: Vector, weight: Any) -> Vector:
    """total + weight · h, where h may lack its first nodes."""
    # FLINT is far faster with the complex factor on the left.
    term = np.multiply(weight, h) if h.dtype == object else h * weight
    return np.concatenate([total[: -len(h)], total[-len(h) :] + term])


def spps(
    system: MeshSystem,
    particular: Solution,
    truncation: Truncation,
    radius: float,
    at: Sequence[complex] = (),
    keep: bool = False,
    on_term: Callable[[int], None] = lambda n: None,
) -> Series:
    """eqn:spps: (u, v) = Σ λⁿ/n! (X̂⁽ⁿ⁾, Ŷ⁽ⁿ⁾), for |λ| ≤ radius.

    The sums are formed as the powers come, which otherwise would fill the memory.
    """
    constant, by_panel = system.mesh.arithmetic.constant, truncation.by_panel and not keep
    series, watch = (
        Series([], [], [particular] * len(at), []),
        _TailWatch(system.mesh, radius, by_panel),
    )
    factorial, weights = constant(1), [constant(1)] * len(at)
    recursion = FormalPowers(system, particular)
    powers = next(iter(recursion))
    for n in count():
        on_term(n)
        if n:
            factorial = factorial * n
            weights = [w * constant(lam) / n for w, lam in zip(weights, at, strict=True)]
            series.sums[:] = [
                Solution(_plus(u, powers.X, w), _plus(v, powers.Y, w))
                for (u, v), w in zip(series.sums, weights, strict=True)
            ]
        series.u_at_a.append(powers.X[-1] / factorial)
        series.v_at_a.append(powers.Y[-1] / factorial)
        if keep:
            series.powers.append(powers)
        finished = 0 if truncation.fixed else watch.finished(n, powers)
        if n == truncation.terms or finished == len(powers.X):
            break
        if finished:
            recursion = recursion.without_first(finished)
            powers = Powers(*(h[finished:] for h in powers))
        powers = recursion.following(n, powers)
    return series
