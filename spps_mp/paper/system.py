"""Section 2: the radial Dirac system, with its coefficients on a mesh."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..numerics.arithmetic import Formula, Vector
from .mesh import Mesh

COEFFICIENTS = ("p1", "p2", "q", "r11", "r12", "r21", "r22")


@dataclass(frozen=True)
class MeshSystem:
    """eqn:dirac, which is B Y' + P Y = λ R Y for Y = (u, v), and eqn:bc:

     v' + p1 u + (κ/x + q) v = λ (r11 u + r12 v)
    -u' + (κ/x + q) u + p2 v = λ (r21 u + r22 v),    α1 u(a) + α2 v(a) = 0.
    """

    mesh: Mesh
    kappa: Formula
    z_power: Formula
    """Near 0, Ẑ' is x^z_power times a smooth function: 2κ, less 1 if p1 or r11 may be like 1/x."""
    alpha: list[tuple[Any, Any]]
    """α1 and α2 may be polynomials in λ. Entry k holds their coefficients of λᵏ."""
    p1: Vector
    p2: Vector
    q: Vector
    r11: Vector
    r12: Vector
    r21: Vector
    r22: Vector


def sampled_system(
    mesh: Mesh, kappa: Formula, boundary: tuple[Formula, Formula], coefficients: dict[str, Formula]
) -> MeshSystem:
    """Coefficients that are left out are zero."""
    alpha = [(mesh.constant(boundary[0]), mesh.constant(boundary[1]))]
    values = [mesh.sample(coefficients.get(name, 0)) for name in COEFFICIENTS]
    return MeshSystem(mesh, kappa, 2 * kappa, alpha, *values)


def swapped(s: MeshSystem) -> MeshSystem:
    """The remark on condition C4: the system for (v, u) has the opposite sign of κ."""
    alpha = [(alpha2, alpha1) for alpha1, alpha2 in s.alpha]
    s = replace(s, kappa=-s.kappa, z_power=-2 * s.kappa, alpha=alpha)
    s = replace(s, p1=-s.p2, p2=-s.p1, q=-s.q)
    return replace(s, r11=-s.r22, r12=-s.r21, r21=-s.r12, r22=-s.r11)


def has_real_spectrum(s: MeshSystem) -> bool:
    """If all is real, and R's symmetric part is semidefinite. Section 2.5 has this for R = I."""
    numbers = np.concatenate([*s.alpha, *(getattr(s, name) for name in COEFFICIENTS)])
    if any(number.imag for number in numbers):
        return False
    trace = s.r11 + s.r22
    has_one_sign = all(trace >= 0) or all(trace <= 0)
    return has_one_sign and all(4 * s.r11 * s.r22 >= (s.r12 + s.r21) ** 2)


def lambda_per_radian(s: MeshSystem) -> float:
    """A rough scale, from the WKB phase ∫ √((|p1| + λ|r11|)(|p2| + λ|r22|)) + λ|r12|."""
    dx = np.diff(s.mesh.nodes, prepend=0)
    p1, p2, _, r11, r12, r21, r22 = (
        abs(getattr(s, name) * dx).astype(float) for name in COEFFICIENTS
    )
    for lam in np.ldexp(1.0, np.arange(-300, 300)).tolist():
        phases = np.sqrt((p1 + lam * r11) * (p2 + lam * r22)) - np.sqrt(p1 * p2)
        if np.sum(phases + lam * np.maximum(r12, r21)) > 1:
            return float(lam / 2)
    raise InputError("With this R the solutions do not oscillate as λ grows.")
