"""Step 4: the roots of the truncated polynomial in a disc, without the spurious ones.

FLINT finds all N roots or none, and most of them are spurious; here only those in the disc are
iterated on. The argument principle counts them and gives their sum, apart from the iteration.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb, arb_poly, ctx

from ...errors import NotReachedError
from ...numerics.arithmetic import Arithmetic
from ...numerics.backend import Vector
from ...support.precision import Ball, working_precision

SHRINKAGE = 0.95
"""The circle is drawn between this fraction of the radius and the whole, clear of all roots."""

_MOST_SAMPLES = 2**14
_MOST_SWEEPS = 400
# Within this fraction of the radius, doubles no longer tell roots apart well enough.
_CLUSTER = 1e-4


def _lost() -> NotReachedError:
    return NotReachedError(
        "The roots of the characteristic polynomial do not match its winding number. "
        "Give more terms, points or bits, or use method auto."
    )


@dataclass(frozen=True)
class _Disc:
    """A polynomial p on the unit disc, where p'/p = Σ 1/(z - root) + outer(z)."""

    p: Any
    winding: int
    sums: tuple[complex, complex]
    """Of the roots inside, and of their squares."""
    outer: Vector


def _on_circle(coefficients: Sequence[Ball], samples: int) -> _Disc | None:
    """None if a root is too near the unit circle for this many samples."""
    padded = [*coefficients, *[acb(0)] * (samples - len(coefficients))]
    values = [value.mid() for value in acb.dft(padded)]
    slopes = acb.dft([c * n for n, c in enumerate(padded)])
    ratios = np.array([complex(s / v) for s, v in zip(slopes, values, strict=True)])
    # The samples run clockwise, so mode k of z p'/p is the k-th of the inverse transform.
    modes = np.fft.ifft(ratios)
    middle = samples // 2
    if not np.all(abs(modes[middle - 4 : middle + 4]) < 1e-3):
        return None
    winding = round(modes[0].real)
    return _Disc(acb_poly(coefficients), winding, (modes[-1], modes[-2]), modes[middle:0:-1])


def _clear_disc(coefficients: Sequence[Ball], radius: float) -> tuple[_Disc, float]:
    samples = max(1024, 2 ** math.ceil(math.log2(4 * len(coefficients))))
    for size in (samples, 4 * samples, max(16 * samples, _MOST_SAMPLES)):
        for fraction in np.linspace(1, SHRINKAGE, 7):
            scale = arb(radius * fraction)
            disc = _on_circle([(c * scale**n).mid() for n, c in enumerate(coefficients)], size)
            if disc is not None:
                return disc, radius * float(fraction)
    raise _lost()


def _seeds(disc: _Disc) -> Vector:
    """An ellipse around the segment that has the roots' mean and variance."""
    mean = disc.sums[0] / disc.winding
    axis = np.sqrt(3 * (disc.sums[1] / disc.winding - mean**2))
    length = min(abs(axis), 1)
    angles = 2 * np.pi * (np.arange(disc.winding) + 0.3) / disc.winding
    width = max(0.1 * (1 - length) + 2 / (disc.winding + 4), 0.7 - length)
    ellipse = max(length, width) * np.cos(angles) + 1j * width * np.sin(angles)
    return _inside(mean + ellipse * np.exp(1j * np.angle(axis)))


def _inside(z: Vector) -> Vector:
    inside: Vector = z / np.maximum(1, abs(z))
    return inside


def _aberth(disc: _Disc) -> Vector:
    """Aberth's iteration in double precision, with p'/p evaluated in full."""
    z, slope = _seeds(disc), disc.p.derivative()
    moving = np.arange(disc.winding)
    for _ in range(_MOST_SWEEPS):
        points = [acb(complex(value)) for value in z[moving]]
        newton = np.array([complex(disc.p(w).mid() / slope(w).mid()) for w in points])
        gaps = z[moving, None] - z
        others = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0).sum(axis=1)
        steps = np.nan_to_num(newton / (1 - newton * (others + np.polyval(disc.outer, z[moving]))))
        z[moving] = _inside(z[moving] - steps)
        moving = moving[np.maximum(abs(steps), abs(newton)) > 1e-11]
        if not moving.size:
            break
    return z


def _polished(p: Any, seeds: Vector) -> list[Ball]:
    """Newton's method down to the rounding of p, with near neighbours divided out."""
    slope, bound = p.derivative(), arb_poly([abs(c).mid() for c in p.coeffs()])
    noise = arb(2) ** (24 - ctx.prec)
    z = [acb(complex(seed)) for seed in seeds]
    neighbours = [set(np.flatnonzero(abs(seeds - seed) < _CLUSTER)) for seed in seeds]
    moving = list(range(len(z)))
    for _ in range(_MOST_SWEEPS + ctx.prec):
        for i in moving.copy():
            value = p(z[i]).mid()
            if abs(value).mid() <= (noise * bound(abs(z[i]).mid() + noise)).mid():
                moving.remove(i)
                continue
            others = sum(1 / (z[i] - z[j]).mid() for j in neighbours[i] - {i})
            z[i] = (z[i] - 1 / (slope(z[i]).mid() / value - others).mid()).mid()
        if not moving:
            return z
    raise _lost()


def roots_within(coefficients: Sequence[Ball], radius: float) -> tuple[list[Ball], float]:
    """Every root in a disc around 0, with multiplicity, and the radius that was used."""
    with working_precision(ctx.prec + 64), np.errstate(all="ignore"):
        disc, radius = _clear_disc(coefficients, radius)
        roots = _polished(disc.p, _aberth(disc)) if disc.winding else []
        if not abs(sum(map(complex, roots)) - disc.sums[0]) < 1e-5:
            raise _lost()
        return [(root * radius).mid() for root in roots], radius


def all_roots(coefficients: Sequence[Ball]) -> list[Ball]:
    """All N roots, spurious ones too, nearest to the centre first."""
    try:
        roots = acb_poly(list(coefficients)).roots(tol=arb(2) ** -ctx.prec, maxprec=16 * ctx.prec)
    except ValueError as error:
        raise NotReachedError("The polynomial has a multiple root: change terms.") from error
    return sorted((root.mid() for root in roots), key=lambda root: abs(complex(root)))


def is_spurious(coefficients: Sequence[Ball], root: Ball, spacing: float) -> bool:
    """Whether the root belongs to the truncation: the last two terms move it a long way."""
    N = len(coefficients) - 1
    last = sum(abs(coefficients[n]) * abs(root) ** n for n in range(max(2, N - 1), N + 1))
    slope = acb_poly(list(coefficients)).derivative()(root).mid()
    return bool(last > abs(slope) * (spacing / 2))


def in_arithmetic(coefficients: Sequence[Ball], root: Ball, arithmetic: Arithmetic) -> Any:
    """The root after a Newton step by Horner's rule, so that it bears the rounding of that."""
    z = arithmetic.number(root)
    value = slope = arithmetic.constant(0)
    for coefficient in reversed(coefficients):
        value, slope = value * z + arithmetic.number(coefficient), slope * z + value
    return z if arithmetic.ball(slope).is_zero() else z - value / slope
