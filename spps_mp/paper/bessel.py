"""Section 3.1: -u'' + (l(l+1)/x² + q_B) u = λ r u as a Dirac system in ω, where λ = base + ω².

The base is a λ at which the regular solution u₀ has no zeros. In the paper it is 0.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..numerics.arithmetic import Formula
from .formal_powers import Solution
from .mesh import Mesh
from .system import MeshSystem, sampled_system

PAPER_CENTRE = -1
"""eqn:b2daux is in powers of ω + 1."""


def bessel_system(
    mesh: Mesh, l: Formula, q_B: Formula, r: Formula, boundary: tuple[Any, Any]
) -> MeshSystem:
    """The system in λ for (u, κu/x - u') with κ = l + 1, and α1 u(a) + α2 u'(a) = 0.

    Step 1 on it gives (u₀, -v₀). The paper sums a series for the same pair, with q_B in R.
    """
    kappa, (alpha1, alpha2) = l + 1, boundary
    condition = alpha1 + alpha2 * kappa / mesh.nodes[-1], -alpha2
    system = sampled_system(mesh, kappa, condition, {"p1": q_B, "p2": -1, "r11": r})
    return replace(system, z_power=2 * kappa - 1)


def reduced(bessel: MeshSystem, at_base: Solution) -> MeshSystem:
    """v' + (κ/x + q_D) v = ω r u and -u' + (κ/x + q_D) u = ω v, with q_D = u₀'/u₀ - κ/x.

    The paper misprints this with u and v exchanged after u₀'/u₀. Shifted to `PAPER_CENTRE` it is
    eqn:b2daux. The condition becomes (α1 + α2 u₀'(a)/u₀(a)) u(a) - ω α2 v(a) = 0.
    """
    q_D = -at_base.v / at_base.u
    ((alpha_u, minus_alpha2),) = bessel.alpha
    alpha = [(alpha_u - minus_alpha2 * q_D[-1], 0), (0, minus_alpha2)]
    zero, one = bessel.mesh.sample(0), bessel.mesh.sample(1)
    return replace(bessel, alpha=alpha, p1=zero, p2=zero, q=q_D, r22=one)


def one_of_each_pair(roots: Sequence[Any], side: float) -> list[Any]:
    """An eigenvalue is two roots ±ω. Keep the one whose real part has the sign of `side`.

    Below the base the pair is imaginary, so the dividing line is tilted to keep clear of all.
    """
    directions = np.exp(1j * np.angle([complex(omega) for omega in roots]))
    tilts = np.linspace(0, 1, 32)
    normals = np.sign(side) * np.cos(tilts) + 1j * np.sin(tilts)
    normal = max(normals, key=lambda each: np.min(abs((directions / each).real), initial=1))
    return [omega for omega, d in zip(roots, directions, strict=True) if (d / normal).real > 0]
