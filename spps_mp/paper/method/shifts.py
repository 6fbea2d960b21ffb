"""The σ and τ₀ of step 5 where they are left open, and which series serves which root."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..shift import Shifts
from .form import Form, short
from .parameters import Parameters

# Tuned. With free precision one long step is cheapest, since each further one brings the zeros
# of f nearer to the real axis. The paper's own steps have a growth of 6.
_LONG_STEP, _SHORT_STEP, _STEPS = 40, 6, 1.4
# Tuned: τ₀/|σ| of a long step. Lower costs panels for the zeros of f; higher, bits for its size.
_LONG_STEP_SLOPE = 0.2
# Tuned: the next centre is this many times farther than σ. Tiny steps would only add up the
# errors, so none has less growth than the first figure, or than N over the second.
_DIAGONAL, _LEAST_GROWTH, _TERMS_PER_GROWTH = 1.2, 2, 8


def number_of(shifts: Shifts, z: complex) -> int:
    """The n of the series that is to find a root near z."""
    return 0 if shifts.strategy == "none" else round((z - shifts.origin).real / shifts.sigma)


def extent(shifts: Shifts, cover: Sequence[complex], first: complex) -> tuple[float, float]:
    """Bounds on how far a series must reach, and on the imaginary part of its centre."""
    steps = max(-shifts.numbers[0], shifts.numbers[-1])
    if not steps:
        return max(abs(z - first) for z in cover), abs(first.imag)
    tau0 = abs(shifts.tau0)
    tau = tau0 * steps
    if shifts.strategy == "adaptive":
        beta = max(1, *shifts.dilations)
        log_cap = math.log(beta * max(1, abs(shifts.sigma) / tau0))
        tau = tau0 * math.exp(min(steps * math.log(beta), log_cap))
    height = tau + max(abs((z - shifts.origin).imag) for z in (*cover, first))
    return math.hypot(shifts.sigma, height), height + abs(shifts.origin.imag)


def choose_shifts(
    form: Form, parameters: Parameters, cover: Sequence[complex], digits: int
) -> Shifts:
    """Shifts that lead to every point of `cover`."""
    if parameters.shift_strategy == "none":
        return Shifts()
    step = parameters.shift
    if step is None:
        reach = max(abs(z - form.centre) for z in cover)
        growth = _step_growth(parameters, form.scales.growth(reach), digits)
        step = -short(form.scales.radius(growth))
        if parameters.rule == "chebyshev" and not parameters.are_fixed:
            step = complex(step, short(-step * _LONG_STEP_SLOPE))
    shifts = Shifts(parameters.shift_strategy, form.origin, step, parameters.dilations)
    numbers = [0, *(number_of(shifts, z) for z in cover)]
    return replace(shifts, numbers=range(min(numbers), max(numbers) + 1))


def _step_growth(parameters: Parameters, total: float, digits: int) -> float:
    growth = _SHORT_STEP if parameters.bits else max(_LONG_STEP, total / _STEPS)
    if N := parameters.terms:
        # Gᴺ/N! is to be 10^-digits at the next centre.
        affordable = math.exp((math.lgamma(N + 1) - digits * math.log(10)) / N) / _DIAGONAL
        least = min(_LEAST_GROWTH, N / _TERMS_PER_GROWTH)
        growth = min(growth, max(affordable, least))
    return growth
