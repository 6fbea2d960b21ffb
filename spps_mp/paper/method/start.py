"""The outcome of step 1 of the algorithm."""

from dataclasses import dataclass

from ...numerics.backend import Vector
from ..formal_powers import Solution
from ..mesh_system import MeshSystem


@dataclass(frozen=True)
class Start:
    """What the first series is built from."""

    system: MeshSystem
    """In the variable of the series (λ, or ω for a Bessel problem), not yet shifted."""
    particular: Solution
    """Of the system shifted to the first centre."""
    at_base: Solution
    """Of the problem's own system, shifted to `Form.base`: for a Bessel problem u is u₀."""
    q_D: Vector | None = None
