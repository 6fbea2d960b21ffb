"""The roots of a polynomial in a disc.

Only those are iterated on, since most roots of a truncated series are of no use. The argument
principle counts them and gives their sum, apart from the iteration.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..support.number_types import Midpoint
from .aberth import aberth
from .arithmetic import Arithmetic, Vector

SHRINKAGE = 0.95
"""The circle is drawn between this fraction of the radius and the whole, clear of all roots."""

_GUARD_BITS = 64
# Tuned: the circles that are tried, and the samples on each.
_CIRCLES, _LEAST_SAMPLES, _MOST_SAMPLES = 7, 2**10, 2**14
# Tuned. The highest Fourier modes of z p'/p are below this unless a root is near the circle.
_HIGHEST_MODES, _RESOLVED = 4, 1e-3
_MOST_SWEEPS = 400
# In units of the radius: where doubles hand over, and by how much the sum of the roots may be off.
_ROUGH_TOLERANCE, _SUM_TOLERANCE = 1e-11, 1e-5
# A value is zero if it has no more bits than these left of the terms that it is the sum of.
_NOISE_BITS = 24


class _Census(NamedTuple):
    """Of a polynomial p on the unit disc, where p'/p = Σ 1/(z - root) + outer(z)."""

    winding: int
    total: complex
    total_of_squares: complex
    outer: Vector
    """Taylor coefficients."""


def scaled(coefficients: Iterable[Midpoint], radius: float, arithmetic: Arithmetic) -> Vector:
    """The coefficients of z -> p(radius · z)."""
    scale = arithmetic.real(radius)
    return arithmetic.vector(c * scale**n for n, c in enumerate(coefficients))


def _census(p: Vector, samples: int, arithmetic: Arithmetic) -> _Census | None:
    """None if a root is too near the unit circle for this many samples."""
    values = arithmetic.on_circle(p, samples)
    slopes = arithmetic.on_circle((c * n for n, c in enumerate(p)), samples)
    if any(value == 0 for value in values):
        return None
    # The samples run clockwise, so mode k of z p'/p is the k-th of the inverse transform.
    modes = np.fft.ifft((slopes / values).astype(complex))
    middle = samples // 2
    if not np.all(abs(modes[middle - _HIGHEST_MODES : middle + _HIGHEST_MODES]) < _RESOLVED):
        return None
    return _Census(round(modes[0].real), modes[-1], modes[-2], modes[1:middle])


def _seeds(census: _Census) -> Vector:
    """An ellipse around the segment that has the roots' mean and variance. Its width is tuned."""
    count = census.winding
    mean = census.total / count
    axis = np.sqrt(3 * (census.total_of_squares / count - mean**2))
    length = min(abs(axis), 1)
    width = max(0.1 * (1 - length) + 2 / (count + 4), 0.7 - length)
    angles = 2 * np.pi * (np.arange(count) + 0.3) / count
    ellipse = max(length, width) * np.cos(angles) + 1j * width * np.sin(angles)
    seeds: Vector = _inside(mean + ellipse * np.exp(1j * np.angle(axis)))
    return seeds


def _inside(z: Any) -> Any:
    return z / np.maximum(1, abs(z))


def _roots(p: Vector, census: _Census, arithmetic: Arithmetic) -> Vector | None:
    """First as doubles, with the roots outside divided out; then down to the rounding of p."""
    value_at, size_at = arithmetic.polynomial(p), arithmetic.polynomial(abs(p))
    slope_at = arithmetic.polynomial(c * n for n, c in enumerate(p) if n)
    number, noise = arithmetic.number, arithmetic.real((1, _NOISE_BITS - arithmetic.bits))

    def newton_step(z: Midpoint) -> Any:
        value, slope = number(value_at(z)), number(slope_at(z))
        if abs(value) <= noise * size_at(number(abs(z)) + noise):
            return 0
        # At a critical point any small step will do.
        return noise if slope == 0 else number(value / slope)

    def rough_step(z: complex) -> Any:
        point = arithmetic.complex(complex(z))
        slope = number(slope_at(point))
        newton = _ROUGH_TOLERANCE if slope == 0 else complex(number(value_at(point)) / slope)
        outer = census.outer @ np.vander([z], len(census.outer), increasing=True)[0]
        return np.nan_to_num(newton / (1 - newton * outer))

    def are_all(roots: Vector) -> bool:
        return bool(abs(sum(map(complex, roots)) - census.total) < _SUM_TOLERANCE)

    rough, _ = aberth(_seeds(census), rough_step, _inside, _ROUGH_TOLERANCE, _MOST_SWEEPS)
    if not are_all(rough):
        return None
    starts = [arithmetic.complex(complex(z)) for z in rough]
    roots, are_settled = aberth(starts, newton_step, number, 0, _MOST_SWEEPS + arithmetic.bits)
    return roots if are_settled and are_all(roots) else None


def roots_within(
    coefficients: Sequence[Midpoint], radius: float, arithmetic: Arithmetic
) -> tuple[list[Midpoint], float]:
    """Every root in a disc around 0, with multiplicity, and the radius that was used.

    That radius is 0 if no roots were found that agree with the winding number.
    """
    least = max(_LEAST_SAMPLES, 2 ** math.ceil(math.log2(4 * len(coefficients))))
    with arithmetic.precision(arithmetic.bits + _GUARD_BITS), np.errstate(all="ignore"):
        for samples in (least, 4 * least, max(16 * least, _MOST_SAMPLES)):
            for used in np.linspace(radius, SHRINKAGE * radius, _CIRCLES).tolist():
                p = scaled(coefficients, used, arithmetic)
                if (census := _census(p, samples, arithmetic)) is None:
                    continue
                roots = _roots(p, census, arithmetic) if census.winding else np.empty(0)
                return ([], 0) if roots is None else (list(arithmetic.vector(roots * used)), used)
    return [], 0
