"""Chebyshev panels are halved until the computed tails of the integrands are small enough."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...numerics.arithmetic import Vector, vector
from ..formal_powers import Solution
from ..shift import Start, shifted
from ..system import COEFFICIENTS
from .domain import Domain
from .panels import AdaptiveMesh
from .scales import Scales, beyond, require_affordable

AnyStart = TypeVar("AnyStart", bound=Start)

# Every round halves a panel, so these end each loop below.
_MOST_NODES = 60_000
_MOST_HALVINGS = 300
# Tuned. Each formal power multiplies the errors on a panel by up to the range of f² there, so
# the computed series diverges unless ln|f| varies little.
_MOST_RANGE = 5


def _mesh_of(start: Start) -> AdaptiveMesh:
    assert isinstance(start.system.mesh, AdaptiveMesh)
    return start.system.mesh


def _wave(mesh: AdaptiveMesh, steps: Vector) -> Vector:
    """On each panel, a plane wave that turns by the sum of the steps."""
    x = mesh.nodes.reshape(-1, mesh.order)
    turns = steps.reshape(x.shape).sum(axis=1).astype(object)
    phases = x * (turns / np.diff(x[:, -1], prepend=0))[:, None]
    arithmetic = mesh.arithmetic
    return arithmetic.exp(vector(arithmetic.complex(0, phase) for phase in phases.ravel()))


def unresolved(start: Start, radius: float, digits: int, is_guess: bool = False) -> Vector:
    """Which panels would change a solution for |Λ| ≤ radius by more than 10^-digits of its size.

    The integrands tried are those of (f, g) itself and of the first formal power, times the
    fastest wave in the series. They show the singularities of the coefficients, and the complex
    zeros of f. A guess for (f, g) lacks their own oscillation, which is then added to the wave.
    """
    mesh = _mesh_of(start)
    f, g = particular = Solution(*map(mesh.arithmetic.widened, start.particular))
    powers = replace(start, particular=particular).formal_powers()
    s, scales = powers.system, Scales(powers.system)
    steps = scales.steps(radius)
    wave = _wave(mesh, steps + scales.own_steps if is_guess else steps)

    def by_panel(h: Vector) -> Vector:
        return mesh.arithmetic.log_sizes(h).reshape(-1, mesh.order)

    z_integrands = powers.z_integrand(f, g) * radius, (s.p1 * f + s.q * g * 2) * f + s.p2 * g * g
    z_errors = np.maximum(*(mesh.log_errors(wave * h, s.z_power) for h in z_integrands))
    x_integrands = powers.x_integrand(f, g, powers.z_hat(f, g)) * radius, s.q + s.p2 * g / f
    x_errors = np.maximum(*(mesh.log_errors(wave * h) for h in x_integrands))

    # An error in Ẑ reaches X̂/f through ∫ p2 Ẑ/f². The first panel has x^κ taken out.
    log_f = by_panel(f)
    least_f = np.append(log_f[0, -1], log_f[1:].min(axis=1))
    lever = by_panel((abs(s.p2) + abs(s.r22) * radius) * mesh.nodes)
    errors = np.maximum(x_errors, z_errors + lever.max(axis=1) - 2 * least_f)
    log_f[0] -= by_panel(mesh.nodes[: mesh.order])[0] * float(mesh.constant(s.kappa))
    chosen: Vector = (errors > -digits * math.log(10)) | (np.ptp(log_f, axis=1) > _MOST_RANGE)
    return chosen


def _halved(mesh: AdaptiveMesh, chosen: Vector) -> AdaptiveMesh:
    layout = mesh.layout.halved(chosen.tolist())
    # Panels narrower than the precision of their nodes cannot get any better.
    inner = min(high - low for _, low, high in layout.panels[1:])
    is_too_narrow = inner * 2 ** min(mesh.bits, _MOST_HALVINGS) < 1
    if is_too_narrow or len(layout.panels) * mesh.order > _MOST_NODES:
        x = float(mesh.nodes[int(chosen.argmax()) * mesh.order])
        raise beyond(
            f"cannot resolve its integrands near x = {x:.6g}. If a coefficient has a kink or a "
            "jump there, list the point in breaks. A higher order needs fewer panels, and so does "
            "a shift that is farther from the real axis"
        )
    return AdaptiveMesh(layout, mesh.order, mesh.bits, mesh.weight_bits)


def for_coefficients(
    domain: Domain, mesh: AdaptiveMesh, lam: complex, radius: float, digits: int, reach: float = 0
) -> AdaptiveMesh:
    """A mesh for the disc around `lam`, as far as it can be known without a series.

    No solution within `reach` of `lam` comes near a zero on its first panel.
    """
    while True:
        system = domain.on(mesh)
        scales = Scales(shifted(system, lam))
        require_affordable(scales.own_loss / 2)
        guess = Start(system, lam, Solution(mesh.x_to(system.kappa), mesh.sample(0)))
        chosen = unresolved(guess, radius, digits, is_guess=True)
        if reach:
            chosen[0] |= (scales.steps(reach) + scales.own_steps)[: mesh.order].sum() > 1
        if not chosen.any():
            return mesh
        mesh = _halved(mesh, chosen)


def for_particular(start: Start, radius: float, digits: int) -> Start:
    """The same start, carried by interpolation to a mesh that resolves 1/f²."""
    while True:
        chosen = unresolved(start, radius, digits)
        # x^κ cannot be interpolated there; `for_coefficients` has kept that panel short.
        chosen[0] = False
        if not chosen.any():
            return start
        mesh = _mesh_of(start)
        finer, move = _halved(mesh, chosen), mesh.halving(chosen)
        moved = {name: move(getattr(start.system, name)) for name in COEFFICIENTS}
        system = replace(start.system, mesh=finer, **moved)  # type: ignore[arg-type]
        start = replace(start, system=system, particular=Solution(*map(move, start.particular)))


def for_start(
    mesh: AdaptiveMesh, start_on: Callable[[AdaptiveMesh], AnyStart], radius: float, digits: int
) -> AnyStart:
    """The first particular solution, on a mesh that resolves it and its reciprocal."""
    while True:
        start = start_on(mesh)
        chosen = unresolved(start, radius, digits)
        if not chosen.any():
            return start
        if chosen[0]:
            mesh = _halved(mesh, chosen)
        else:
            # Interpolation finds the panels far more cheaply than a series on each new mesh.
            mesh = _mesh_of(for_particular(start, radius, digits))
