"""SPPS on a panel that begins at x = 0, for coefficients that are analytic there.

The system is x Y' = (M + z W) Y, with x proportional to 1 + s and W(0) = 0. The regular solution
is x^γ Σ zⁿ Uₙ, where M(0) U₀(0) = γ U₀(0). The formal powers Uₙ are analytic and satisfy

    Uₙ = Uₙ(0) + ∫₋₁ˢ ((M - γ) Uₙ + W Uₙ₋₁) / (1 + s),    with Uₙ(0) = 0 for n > 0.
"""

from ...numerics.backend import Vector
from ...numerics.matrices import Traceless
from ...numerics.numbers import Number, numbers
from .panel_quadrature import MOST_TERMS, Quadrature, Unresolved
from .volterra import Volterra


def regular_powers(
    quadrature: Quadrature, M: Traceless, W: Traceless, gamma: Number, start: tuple[Number, Number]
) -> list[Vector]:
    """U₀, U₁, ... for |z| ≤ 1, each as the rows u and v at the nodes and at 1."""
    n, distance = len(quadrature.rule), 1 + quadrature.rule.nodes
    A = tuple(entry / distance for entry in (M.g - gamma, M.b, M.c, -M.g - gamma))
    is_complex = any(numbers().complex in map(type, entry) for entry in (*W, start))
    equation = Volterra(quadrature, A, is_complex)
    g, b, c = (entry / distance for entry in W)
    powers = [equation.solve(equation.constant(start))]
    while len(powers) < MOST_TERMS:
        u, v = powers[-1][:, :n]
        F = quadrature.rule.integrate([g * u + b * v, c * u - g * v])
        size = quadrature.log_norm(F[:, n :: -(n // 3)].ravel())
        if size < quadrature.log_tolerance:
            return [power[:, : n + 1] for power in powers]
        powers.append(equation.solve(F, size))
    raise Unresolved
