"""Phase integrals in double precision. They size a run; no digit of a result rests on them."""

import math

import numpy as np

from ...errors import NotReachedError
from ...numerics.arithmetic import Vector
from ..system import COEFFICIENTS, MeshSystem

MOST_GROWTH = 1200
"""Past terms of size e^1200 a series takes hours."""
_HUGE = 1e100
# The search for a radius: the range of its logarithm, and the halvings of that.
_MOST_LOG_RADIUS, _HALVINGS = 300, 30
# Tuned: the diameters of a disc along which the phase is followed, and the samples on each.
_DIAMETERS, _SAMPLES = 4, 17


def beyond(cause: str) -> NotReachedError:
    """The error for what the paper's method cannot do."""
    return NotReachedError(f"The paper's method {cause}. Use method auto.")


def require_affordable(growth: float) -> None:
    if not growth <= MOST_GROWTH:
        raise beyond(f"would need a series of more than {round(math.e * MOST_GROWTH)} terms here")


class Scales:
    """How fast the solutions of a system turn and grow, for λ in a disc around 0."""

    def __init__(self, system: MeshSystem) -> None:
        mesh = system.mesh
        dx = np.diff(mesh.nodes, prepend=0)

        def times_dx(h: Vector) -> Vector:
            finite: Vector = np.nan_to_num((h * dx).astype(complex), posinf=_HUGE, neginf=-_HUGE)
            return finite

        self._p1, self._p2, self._q, self._r11, self._r12, self._r21, self._r22 = (
            times_dx(getattr(system, name)) for name in COEFFICIENTS
        )
        self._barrier = times_dx(1 / mesh.nodes) * float(mesh.constant(system.kappa)) + self._q
        self.own_steps = np.sqrt(abs(self._p1 * self._p2)) + abs(self._q)
        """The growth from node to node at λ = 0."""
        self.own_loss = float(np.sum(self.own_steps + abs(self._q)))
        """ln of the most that cancels in the series for the particular solution."""

    def steps(self, radius: float) -> Vector:
        """The further growth from node to node at |λ| = radius."""
        p1, p2 = abs(self._p1), abs(self._p2)
        product = (p1 + radius * abs(self._r11)) * (p2 + radius * abs(self._r22))
        mixed = radius * np.maximum(abs(self._r12), abs(self._r21))
        steps: Vector = np.sqrt(product) - np.sqrt(p1 * p2) + mixed
        return steps

    def growth(self, radius: float) -> float:
        """G such that the terms of the series are about Gⁿ/n!: for R = I, radius times a."""
        return float(np.sum(self.steps(radius)))

    def radius(self, growth: float) -> float:
        """The inverse of `growth`."""
        low, high = -float(_MOST_LOG_RADIUS), float(_MOST_LOG_RADIUS)
        with np.errstate(over="ignore", invalid="ignore"):
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                below = self.growth(math.exp(middle)) < growth
                low, high = (middle, high) if below else (low, middle)
        if high == _MOST_LOG_RADIUS:
            raise beyond("needs solutions that oscillate as λ grows, and these do not")
        return math.exp(high)

    def _phase(self, lam: complex) -> float:
        diagonal = (lam * self._r11 - self._p1) * (lam * self._r22 - self._p2)
        mixed = self._barrier - lam * (self._r12 + self._r21) / 2
        return float(np.sum(np.sqrt(diagonal - mixed**2).real))

    def count(self, radius: float) -> float:
        """About how many eigenvalues the disc holds: the WKB phase gained across it, over π."""
        line = np.linspace(-radius, radius, _SAMPLES)
        directions = np.exp(1j * np.pi * np.arange(_DIAMETERS) / _DIAMETERS)
        phases = np.array([[self._phase(lam * turn) for lam in line] for turn in directions])
        return float(abs(np.diff(phases)).sum(axis=1).max() / math.pi)
