"""Steps 3 and 4: the characteristic polynomial, and those of its roots that are eigenvalues."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..numerics.arithmetic import Vector, vector
from ..numerics.polynomials import roots_within, scaled
from .mesh import Mesh

# Tuned: Δ_N is trusted where it is so many times its last two terms, and its round-off.
_ABOVE_TRUNCATION, _ABOVE_ROUND_OFF = 1e6, 30
# Tuned: the ratio of each radius that is tried to the one before, and how many there are.
_SHRINK, _MOST_RADII = 0.97, 5000


def characteristic_polynomial(
    alpha: Sequence[tuple[Any, Any]], centre: Any, u: Iterable[Any], v: Iterable[Any]
) -> Vector:
    """Step 3, eqn:chareq-spps: Δ_N = α1 u(a) + α2 v(a), like u and v in powers of λ - centre.

    It is cut at degree N. For an R that is not symmetric it lacks the factor w(a), which is not 0.
    """
    u, v = vector(u), vector(v)
    delta = np.zeros(len(u), dtype=object)
    for alpha1, alpha2 in reversed(alpha):
        # Horner's rule, for α1 and α2 that are polynomials in λ = centre + Λ.
        times_lambda = delta * centre + np.append(0, delta[:-1])
        delta = times_lambda + u * alpha1 + v * alpha2
    return delta


def trusted_radius(delta: Vector, mesh: Mesh) -> float:
    """The largest circle on which Δ_N is far above what truncation and round-off may change.

    By Rouché's theorem Δ_N then has as many roots within it as Δ, and those beyond may be spurious.
    It is no proof: the tail is guessed from two terms, and the error of the mesh is not counted.
    """
    wide, coefficients = mesh.wide, mesh.arithmetic.widened(delta)
    log_sizes, orders = wide.log_sizes(coefficients), np.arange(len(delta))
    log_errors = log_sizes + math.log(_ABOVE_ROUND_OFF) - mesh.bits * math.log(2)
    log_errors[-2:] = log_sizes[-2:] + math.log(_ABOVE_TRUNCATION)
    # Begin at Fujiwara's bound on all roots.
    degree = max(np.flatnonzero(log_sizes > -math.inf), default=0)
    slopes = (log_sizes[:degree] - log_sizes[degree]) / (degree - orders[:degree])
    outermost = math.log(2) + max(slopes[np.isfinite(slopes)], default=0)
    samples = 2 ** (2 * len(delta)).bit_length()
    for log_radius in outermost + math.log(_SHRINK) * np.arange(_MOST_RADII):
        log_error = np.max(log_errors + orders * log_radius)
        if log_error < np.max(log_sizes + orders * log_radius):
            values = wide.on_circle(scaled(coefficients, math.exp(log_radius), wide), samples)
            if log_error < wide.log_sizes(values).min():
                return math.exp(log_radius)
    return 0


def nearest_roots(delta: Vector, radius: float, mesh: Mesh) -> tuple[list[Any], float]:
    """Step 4: all roots of Δ_N in a disc, and its radius: a little less, or 0 if that fails."""
    coefficients = list(mesh.arithmetic.widened(delta))
    if not radius or not all(map(mesh.wide.is_finite, coefficients)):
        return [], 0
    return roots_within(coefficients, radius, mesh.wide)
