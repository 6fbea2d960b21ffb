"""Step 5: where the series after the first are centred."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...numerics.backend import Vector
from ...support.precision import log_size
from ..formal_powers import Solution
from ..mesh_system import MeshSystem
from .form import Form, short
from .parameters import Parameters

# Tuned. With free precision one long step is cheapest, since each further one brings the zeros
# of f nearer to the real axis. The paper's own steps have a growth of 6.
_LONG_STEP, _SHORT_STEP, _STEPS = 40, 6, 1.4
# Tuned: τ₀/|σ| of a long step. Lower costs panels for the zeros of f; higher, bits for its size.
_LONG_STEP_SLOPE = 0.2


@dataclass(frozen=True)
class Shifts:
    """The n-th centre is origin + nσ + iτₙ. A negative n serves the other side of the origin."""

    strategy: str
    origin: complex = 0
    sigma: float = -1
    tau0: float = 0
    dilations: tuple[float, ...] = (1,)

    def number(self, z: complex) -> int:
        """The n of the series that is to find a root near z."""
        return 0 if self.strategy == "none" else round((z - self.origin).real / self.sigma)

    def centre(self, n: int, tau: float) -> complex:
        return self.origin + complex(n * self.sigma, tau)

    def candidates(self, n: int, previous: float) -> list[float]:
        """The τ to try for centre n: nτ₀ if constant, else βⱼ τₙ₋₁ for each dilation βⱼ."""
        if self.strategy == "constant":
            return [abs(n) * self.tau0]
        return [beta * previous for beta in self.dilations]

    def capped(self, tau: float) -> float:
        """τₙ*: an adaptive τ never exceeds σ in size."""
        if self.strategy == "constant":
            return tau
        return math.copysign(min(abs(tau), abs(self.sigma)), tau)

    def extent(self, cover: Sequence[complex], first: complex) -> tuple[float, float]:
        """Bounds on how far a series must reach, and on the imaginary part of its centre."""
        steps = max(abs(self.number(z)) for z in cover)
        if not steps:
            return max(abs(z - first) for z in cover), abs(first.imag)
        tau = abs(self.tau0) * steps
        if self.strategy == "adaptive":
            beta = max(1, *self.dilations)
            rise = min(steps * math.log(beta), math.log(beta * max(1, abs(self.sigma / self.tau0))))
            tau = abs(self.tau0) * math.exp(rise)
        height = tau + max(abs((z - self.origin).imag) for z in (*cover, first))
        return math.hypot(self.sigma, height), height + abs(self.origin.imag)


def choose_shifts(form: Form, parameters: Parameters, reach: float, digits: int) -> Shifts:
    """Fill in σ and τ₀, for roots up to `reach` from the first centre."""
    if parameters.shift_strategy == "none":
        return Shifts("none")
    shift = parameters.shift
    if shift is None:
        growth = _step_growth(parameters, form.scales.growth(reach), digits)
        shift = -short(form.scales.radius(growth))
        if parameters.rule == "chebyshev" and not parameters.are_fixed:
            shift = complex(shift, short(-shift * _LONG_STEP_SLOPE))
    tau0 = shift.imag or abs(shift.real) / 2
    return Shifts(parameters.shift_strategy, form.origin, shift.real, tau0, parameters.dilations)


def _step_growth(parameters: Parameters, total: float, digits: int) -> float:
    growth = _SHORT_STEP if parameters.bits else max(_LONG_STEP, total / _STEPS)
    if parameters.terms:
        # Gᴺ/N! is to be 10^-digits at the next centre. Tiny steps would only add up the errors.
        N = parameters.terms
        affordable = math.exp((math.lgamma(N + 1) - digits * math.log(10)) / N) / 1.2
        growth = min(growth, max(affordable, min(N / 8, 2)))
    return growth


def size(system: MeshSystem, solution: Solution, gauge: Vector) -> float:
    """ln of eqn:min, max(‖u‖, ‖v‖, ‖x^κ/u‖). The adaptive strategy takes the least."""
    u, v = solution.u * gauge, solution.v * gauge
    functions = u, v, system.mesh.x_to(system.kappa) / u
    return max(log_size(system.mesh.arithmetic.ball(np.max(abs(h)))) for h in functions)
