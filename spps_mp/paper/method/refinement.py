"""Chebyshev panels are halved until the computed tails of the integrands are small enough."""

import math
from collections.abc import Callable

import numpy as np
from flint import acb, arb

from ...expressions.expression import ZERO
from ...numerics.arithmetic import Guarded
from ...numerics.backend import Vector, vector
from ...support.precision import log_size
from ..chebyshev import ChebyshevMesh
from ..formal_powers import FormalPowers, Solution
from ..mesh_system import MeshSystem
from ..shift import shifted
from .domain import Domain
from .scales import Scales, beyond, require_affordable
from .start import Start

# Every round halves a panel, so these end each loop below.
_MOST_NODES = 60_000
_MOST_HALVINGS = 300
# Tuned. Each formal power multiplies the errors on a panel by up to the range of f² there, so
# the computed series diverges unless ln|f| varies little.
_MOST_RANGE = 5


def _log_sizes(values: Vector, order: int) -> Vector:
    return np.array([log_size(value) for value in values]).reshape(-1, order)


def _wave(mesh: ChebyshevMesh, steps: Vector) -> Vector:
    """On each panel, a plane wave that turns by the sum of the steps."""
    x = vector(mesh.nodes).reshape(-1, mesh.order)
    widths = np.diff(vector([arb(0), *x[:, -1]]))
    phases = x * (steps.reshape(x.shape).sum(axis=1).astype(object) / widths)[:, None]
    return vector([acb(0, phase.mid()).exp().mid() for phase in phases.ravel()])


def unresolved(
    system: MeshSystem, solution: Solution, radius: float, digits: int, is_guess: bool = False
) -> Vector:
    """Which panels would change a solution for |λ| ≤ radius by more than 10^-digits of its size.

    The integrands tried are those of (f, g) itself and of the first formal power, times the
    fastest wave in the series. They show the singularities of the coefficients, and the complex
    zeros of f. A guess for (f, g) lacks their own oscillation, which is then added to the wave.
    """
    coarse = system.mesh
    assert isinstance(coarse, ChebyshevMesh)
    mesh = ChebyshevMesh(coarse.layout, coarse.order, Guarded(coarse.arithmetic.bits))
    s, (f, g) = system.moved(mesh, coarse.arithmetic.balls), map(coarse.arithmetic.balls, solution)
    scales, powers = Scales(s), FormalPowers(s, Solution(f, g))
    wave = _wave(mesh, scales.steps(radius) + is_guess * scales.own_steps)

    z_integrands = powers.z_integrand(f, g) * radius, (s.p1 * f + s.q * g * 2) * f + s.p2 * g * g
    z_errors = np.maximum(*(mesh.log_errors(wave * h, s.z_power) for h in z_integrands))
    x_integrands = powers.x_integrand(f, g, powers.z_hat(f, g)) * radius, s.q + s.p2 * g / f
    x_errors = np.maximum(*(mesh.log_errors(wave * h) for h in x_integrands))

    # An error in Ẑ reaches X̂/f through ∫ p2 Ẑ/f². The first panel has x^κ taken out.
    log_f = _log_sizes(f, mesh.order)
    least_f = np.append(log_f[0, -1], log_f[1:].min(axis=1))
    lever = _log_sizes((abs(s.p2) + abs(s.r22) * radius) * vector(mesh.nodes), mesh.order)
    errors = np.maximum(x_errors, z_errors + lever.max(axis=1) - 2 * least_f)
    log_f[0] -= _log_sizes(mesh.x_to(s.kappa)[: mesh.order], mesh.order)[0]
    chosen: Vector = (errors > -digits * math.log(10)) | (np.ptp(log_f, axis=1) > _MOST_RANGE)
    return chosen


def _halved(mesh: ChebyshevMesh, chosen: Vector) -> ChebyshevMesh:
    layout = mesh.layout.halved(chosen.tolist())
    # Panels narrower than the precision of their nodes cannot get any better.
    inner = min(high - low for _, low, high in layout.panels[1:])
    is_too_narrow = inner * 2 ** min(mesh.arithmetic.bits, _MOST_HALVINGS) < 1
    if is_too_narrow or len(layout.panels) * mesh.order > _MOST_NODES:
        raise _too_fine(mesh, chosen)
    return ChebyshevMesh(layout, mesh.order, mesh.arithmetic, mesh.weight_bits)


def _too_fine(mesh: ChebyshevMesh, chosen: Vector) -> Exception:
    x = float(mesh.nodes[int(chosen.argmax()) * mesh.order])
    return beyond(
        f"cannot resolve its integrands near x = {x:.6g}: a coefficient is singular there (if it "
        "only has a kink or a jump, list the point in breaks), the order is too low, or a shift is "
        "too near the real axis"
    )


def for_coefficients(
    domain: Domain, mesh: ChebyshevMesh, lam: complex, radius: float, digits: int, reach: float = 0
) -> ChebyshevMesh:
    """A mesh for the disc around `lam`, as far as it can be known without a series.

    No solution within `reach` of `lam` comes near a zero on its first panel.
    """
    while True:
        system = shifted(domain.on(mesh), lam)
        scales = Scales(system)
        require_affordable(scales.own_loss / 2)
        guess = Solution(mesh.x_to(system.kappa), mesh.sample(ZERO))
        chosen = unresolved(system, guess, radius, digits, is_guess=True)
        if reach:
            chosen[0] |= (scales.steps(reach) + scales.own_steps)[: mesh.order].sum() > 1
        if not chosen.any():
            return mesh
        mesh = _halved(mesh, chosen)


def for_particular(
    system: MeshSystem, particular: Solution, lam: complex, radius: float, digits: int
) -> tuple[MeshSystem, Solution]:
    """Carry a system, and the particular solution of its shift by `lam`, to a mesh for 1/f²."""
    while True:
        chosen = unresolved(shifted(system, lam), particular, radius, digits)
        # x^κ cannot be interpolated there; `for_coefficients` has kept that panel short.
        chosen[0] = False
        if not chosen.any():
            return system, particular
        mesh = system.mesh
        assert isinstance(mesh, ChebyshevMesh)
        finer, move = _halved(mesh, chosen), mesh.halving(chosen.tolist())
        system, particular = system.moved(finer, move), Solution(*map(move, particular))


def for_start(
    mesh: ChebyshevMesh,
    start_on: Callable[[ChebyshevMesh], Start],
    lam: complex,
    radius: float,
    digits: int,
) -> Start:
    """The first particular solution, on a mesh that resolves it and its reciprocal."""
    while True:
        start = start_on(mesh)
        chosen = unresolved(shifted(start.system, lam), start.particular, radius, digits)
        if not chosen.any():
            return start
        if chosen[0]:
            mesh = _halved(mesh, chosen)
        else:
            # Interpolation finds the panels far more cheaply than a series on each new mesh.
            finer = for_particular(start.system, start.particular, lam, radius, digits)[0].mesh
            assert isinstance(finer, ChebyshevMesh)
            mesh = finer
