"""The particular solution of the paper's sections 2.3 and 2.4, for continuous or singular q."""

from dataclasses import replace

from ..expressions.expression import ZERO
from .formal_powers import Solution, Truncation, spps
from .mesh_system import MeshSystem


def free_solution(system: MeshSystem) -> Solution:
    """eqn:sln1: (f₀, g₀) = (x^κ, -x^-κ ∫₀ˣ t^2κ p1 dt), the solution for q = p2 = 0."""
    f0 = system.mesh.x_to(system.kappa)
    return Solution(f0, -system.mesh.integral(f0 * f0 * system.p1, system.z_power) / f0)


def rewritten(system: MeshSystem) -> MeshSystem:
    """eqn:dirachsysrw: q and p2 move to the right-hand side, where λ = 1."""
    zero, q = system.mesh.sample(ZERO), system.q
    return replace(system, p2=zero, q=zero, r11=zero, r12=-q, r21=-q, r22=-system.p2)


def particular_solution(system: MeshSystem, truncation: Truncation) -> Solution:
    """eqn:fqgq: the regular solution (f, g) at λ = 0.

    eqn:Znq, eqn:Xnq and Ynq are the hatted recursion of the rewritten system.
    """
    return spps(rewritten(system), free_solution(system), truncation, radius=1, at=[1]).sums[0]
