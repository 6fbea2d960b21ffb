"""The paper's section 3.1: -u'' + (l(l+1)/x² + q_B) u = ω² r u as a Dirac system in ω."""

from dataclasses import replace
from typing import Any

from ..expressions.expression import ONE, ZERO
from ..numerics.backend import Vector
from .formal_powers import Solution
from .mesh_system import MeshSystem


def dirac_potential(at_zero: Solution) -> Vector:
    """q_D = u₀'/u₀ - κ/x, from the solution (u₀, κu₀/x - u₀') at ω = 0."""
    q_D: Vector = -at_zero.v / at_zero.u
    return q_D


def reduced(bessel: MeshSystem, q_D: Vector) -> MeshSystem:
    """v' + (κ/x + q_D) v = ω r u and -u' + (κ/x + q_D) u = ω v.

    Shifted by ω₀ = -1 this is eqn:b2daux.
    """
    zero = bessel.mesh.sample(ZERO)
    return replace(bessel, p1=zero, p2=zero, q=q_D, r22=bessel.mesh.sample(ONE))


def boundary_polynomial(
    alpha: tuple[Any, Any], log_derivative: Any, omega0: Any, u: list[Any], v: list[Any]
) -> list[Any]:
    """(α1 + α2 u₀'(a)/u₀(a)) u(a) - ω α2 v(a), like u and v in powers of ω - ω₀."""
    alpha1, alpha2 = alpha
    omega_v = [omega0 * v[0], *(omega0 * v[n] + v[n - 1] for n in range(1, len(v)))]
    weight = alpha1 + alpha2 * log_derivative
    return [weight * u_n - alpha2 * w_n for u_n, w_n in zip(u, omega_v, strict=True)]
