"""The paper's eqn:dirac with its coefficients on a mesh."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..expressions.expression import Expr
from ..numerics.backend import Vector
from ..problems.system import DiracSystem
from .functions import Mesh

COEFFICIENTS = ("p1", "p2", "q", "r11", "r12", "r21", "r22")


@dataclass(frozen=True)
class MeshSystem:
    """B Y' + P Y = λ R Y, with κ > 0."""

    mesh: Mesh
    kappa: Expr
    z_power: Expr
    """The power of x taken out of the integrand of Ẑ: 2κ, less 1 if p1 or r11 may be like 1/x."""
    p1: Vector
    p2: Vector
    q: Vector
    r11: Vector
    r12: Vector
    r21: Vector
    r22: Vector

    @classmethod
    def sampled(cls, system: DiracSystem, mesh: Mesh, z_power: Expr | None = None) -> MeshSystem:
        values = [mesh.sample(getattr(system, name)) for name in COEFFICIENTS]
        return cls(mesh, system.kappa, z_power or 2 * system.kappa, *values)

    def moved(self, mesh: Mesh, move: Callable[[Vector], Vector]) -> MeshSystem:
        """The same system on another mesh, to which `move` takes a mesh function."""
        values = {name: move(getattr(self, name)) for name in COEFFICIENTS}
        return replace(self, mesh=mesh, **values)  # type: ignore[arg-type]
