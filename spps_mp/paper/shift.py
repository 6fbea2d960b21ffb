"""The spectral shift of the paper's section 2.2."""

from dataclasses import replace

import numpy as np

from ..expressions.expression import ONE
from ..numerics.backend import Vector
from .formal_powers import Solution
from .mesh_system import MeshSystem


def shifted(system: MeshSystem, lambda0: complex) -> MeshSystem:
    """eqn:diracshiftns: P - λ₀ R - (λ₀/2) B tr BR, which is P less λ₀ times R's symmetric part.

    For a symmetric R this is eqn:diracshift.
    """
    if not lambda0:
        return system
    s, shift = system, system.mesh.arithmetic.constant(lambda0)
    q = s.q - (s.r12 + s.r21) * (shift / 2)
    return replace(s, p1=s.p1 - s.r11 * shift, p2=s.p2 - s.r22 * shift, q=q)


def gauge(system: MeshSystem, lambda0: complex) -> Vector:
    """w = exp(-(λ₀/2) ∫₀ˣ tr BR), with Y = w U for a solution U of the shifted system."""
    mesh = system.mesh
    if not lambda0 or system.r12 is system.r21 or np.array_equal(system.r12, system.r21):
        return mesh.sample(ONE)
    trace = system.r21 - system.r12
    return mesh.arithmetic.exp(mesh.integral(trace) * mesh.arithmetic.constant(-lambda0 / 2))


def recentred(system: MeshSystem, solution: Solution, lambda0: complex) -> Solution:
    """A solution at λ₀, as the particular solution (u, v)/w of the system shifted by λ₀."""
    w = gauge(system, lambda0)
    return Solution(solution.u / w, solution.v / w)
