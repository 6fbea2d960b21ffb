"""The spherical Bessel function j_L."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from flint import arb, arb_poly, ctx

from ..support.number_types import Ball
from ..support.precision import WORKING, working_precision

_SERIES_REACH = 8
"""Up to this |z| the series loses under 12 bits, and is far quicker than FLINT's own function."""


def _double_factorial(L: int) -> int:
    return math.prod(range(1, 2 * L + 2, 2))


@lru_cache(maxsize=64)
def _series(L: int, bits: int) -> tuple[arb_poly, Ball]:
    """j_L/z^L in powers of z², and a bound on the rest, whose terms fall by more than half."""
    with working_precision(bits + 16):
        terms = [1 / arb(_double_factorial(L))]
        while (
            not (rest := abs(terms[-1]) * _SERIES_REACH ** (2 * len(terms) - 2))
            < terms[0] / 2**bits
        ):
            terms.append(-terms[-1] / (2 * len(terms) * (2 * L + 2 * len(terms) + 1)))
        return arb_poly(terms), arb(0, rest.upper())


@dataclass(frozen=True)
class SphericalBessel:
    """j_L(z) = z^L ₀F₁(; L + 3/2; -z²/4) / (2L + 1)!!"""

    L: int

    def __call__(self, z: Ball) -> Ball:
        if isinstance(z, arb) and abs(z) < _SERIES_REACH:
            series, rest = _series(self.L, ctx.prec)
            return math.prod([z] * self.L, start=series(z * z) + rest)
        if abs(z) > 2 * self.L + 1:
            sine, cosine = z.sin_cos()
            lower, value = cosine / z, sine / z
            for n in range(self.L):
                lower, value = value, (2 * n + 1) * value / z - lower
            return value
        series = (-z * z / 4).hypgeom_0f1(arb(self.L + 1.5))
        return math.prod([z] * self.L, start=series) / _double_factorial(self.L)

    def in_mpmath(self, z: Any) -> Any:
        return z**self.L * WORKING.hyp0f1(self.L + 1.5, -z * z / 4) / _double_factorial(self.L)
