"""SPPS on a panel that begins at x = 0, for coefficients that are analytic there.

The system is x Y' = (M + z W) Y, with x proportional to 1 + s and W(0) = 0. The regular solution
is x^γ Σ zⁿ Uₙ, where M(0) U₀(0) = γ U₀(0). The formal powers Uₙ are analytic and satisfy

    Uₙ = Uₙ(0) + ∫₋₁ˢ ((M - γ) Uₙ + W Uₙ₋₁) / (1 + s),    with Uₙ(0) = 0 for n > 0.
"""

import math

from ...numerics.arithmetic import Vector
from ...numerics.matrices import Pair, Traceless
from ...numerics.numbers import numbers, real
from ...support.number_types import Midpoint
from .panel_quadrature import MOST_TERMS, Quadrature, Unresolved
from .volterra import Volterra


def regular_powers(
    quadrature: Quadrature,
    M: Traceless,
    W: Traceless,
    gamma: Midpoint,
    start: Pair,
    needs_slope: bool = False,
) -> list[Vector]:
    """U₀, U₁, ... for |z| ≤ 1, each as the rows u and v at the nodes and at 1.

    With `needs_slope`, the tolerance of U₁ and the rest is relative to U₁, however small it is.
    """
    n, distance = len(quadrature.rule), 1 + quadrature.rule.nodes
    A = tuple(entry / distance for entry in (M.g - gamma, M.b, M.c, -M.g - gamma))
    is_complex = any(numbers().complex in map(type, entry) for entry in (*W, start))
    equation = Volterra(quadrature, A, is_complex)
    g, b, c = (entry / distance for entry in W)
    power = equation.solve(equation.constant(start))
    powers, unit = [power], None
    while len(powers) < MOST_TERMS:
        u, v = power[:, :n]
        F = quadrature.rule.integrate([g * u + b * v, c * u - g * v])
        size = quadrature.log_norm(F[:, n :: -(n // 3)].ravel())
        if needs_slope and len(powers) == 1 and -math.inf < size < 0:
            unit = real(size).exp().mid()
            F, size = F / unit, 0.0
        if size < quadrature.log_tolerance:
            return [each[:, : n + 1] for each in powers]
        power = equation.solve(F, size)
        powers.append(power if unit is None else power * unit)
    raise Unresolved
