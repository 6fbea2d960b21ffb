"""A panel's transfer matrix for every λ at once, as Neumann series of Bessel functions.

Scale λ so that solutions turn through ζ on the panel, where z = ζ² for a second-order equation
and z = ζ for a Dirac system. An even part f of an entry has exponential type 1 in ζ, so

    f(ζ) = f(0) cos ζ + ζ² ∫₀¹ K(t) cos ζt dt,

with a kernel K as smooth as the coefficients (Kravchenko, Navarro and Torba, 2017). The formal
powers are the moments of K, and give its Legendre series Σ Aₙ P₂ₙ. The integral of each term is a
spherical Bessel function, so that f = C cos ζ + S ζ sin ζ, with polynomials C and S in 1/ζ².
"""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import chain
from math import comb, factorial
from typing import Any

import numpy as np
from flint import ctx

from ...numerics.arithmetic import Arithmetic, Polynomial, Vector, vector
from ...numerics.matrices import Matrix
from ...numerics.numbers import numbers, real
from ...support.number_types import Midpoint
from ...support.precision import log_size, working_precision
from .panel_quadrature import Quadrature

LOST_DIGITS_PER_TERM = 1.1
"""The coefficients of P₂ₙ grow by 0.77 digits a term, and rounding in the formal powers by 0.3."""


def _legendre(n: int, k: int) -> Midpoint:
    """The part in Aₙ of the coefficient of ζ^2k in ∫K cos ζt, which is a moment over ±(2k)!."""
    size = comb(2 * n, n - k) * comb(2 * n + 2 * k, 2 * n) * factorial(2 * k) if k <= n else 0
    return +real(((-1) ** n * (4 * n + 1) * size, -2 * n))


def _derivative(j: int, n: int) -> Midpoint:
    """The j-th derivative of P₂ₙ at 1, with the sign that integration by parts gives it."""
    return +real(((-1) ** (j // 2) * (math.perm(2 * n + j, 2 * j) // factorial(j)), -j))


@lru_cache(maxsize=16)
def _transforms(terms: int, bits: int, arithmetic: Arithmetic) -> tuple[Vector, Any, Any]:
    """The Taylor coefficients of cos ζ in ζ², and those two matrices."""
    return (
        vector([real((-1) ** k) / factorial(2 * k) for k in range(terms + 1)]),
        arithmetic.matrix([[_legendre(n, k) for k in range(terms)] for n in range(terms)]),
        arithmetic.matrix([[_derivative(j, n) for n in range(terms)] for j in range(2 * terms)]),
    )


def neumann_series(quadrature: Quadrature, powers: Sequence[Matrix], parts: int) -> list[Vector]:
    """For each entry the coefficients of C, then of S, in 1/z. Raises Unresolved.

    `powers` are the coefficients of zⁿ, and `parts` is 2 if odd powers of ζ are among them.
    """
    arithmetic, terms = numbers(), len(powers) // parts - 1
    cosine, to_legendre, to_derivatives = _transforms(terms, ctx.prec, arithmetic)
    # An odd part is z times an even function, so its terms come first.
    even = [
        vector(entry[k::parts]) for entry in zip(*powers, strict=True) for k in range(parts)[::-1]
    ]
    A = arithmetic.apply(to_legendre, [(f - cosine * f[0])[1:] for f in even])
    # The last terms show both the truncation and what the transform has made of all errors.
    quadrature.require(quadrature.log_norm(chain.from_iterable(each[-2:] for each in A)))
    derivatives = arithmetic.apply(to_derivatives, A)
    for f, values in zip(even, derivatives, strict=True):
        values[1] += f[0]
    entries = [derivatives[k : k + parts] for k in range(0, len(even), parts)]
    return [
        vector([*chain.from_iterable(zip(*(values[odd::2] for values in entry), strict=True))])
        for entry in entries
        for odd in (1, 0)
    ]


class UniformMatrix:
    """The four entries at any z, each times its factor."""

    def __init__(
        self, quadrature: Quadrature, powers: Sequence[Matrix], parts: int, factors: Matrix
    ) -> None:
        self._numbers, self._bits, self._parts = numbers(), ctx.prec, parts
        entries = zip(zip(*powers, strict=True), factors, strict=True)
        self._taylor = [
            self._numbers.polynomial(vector(entry) * factor) for entry, factor in entries
        ]
        series = np.array(neumann_series(quadrature, powers, parts))
        self._log_sizes = np.array([max(map(log_size, column)) for column in series.T])
        self._series = series * np.repeat(vector(factors), 2)[:, None]
        self._log_tolerance, self._octave = quadrature.log_tolerance, cache(self._for_octave)
        # Below this, C and S would cancel, and the terms ζⁿ/n! of the plain series are enough.
        n = 2 * len(powers) // parts - 2
        self._small = (0.9 * math.exp((self._log_tolerance + math.lgamma(n + 1)) / n)) ** (
            2 // parts
        )

    def _for_octave(self, exponent: int) -> tuple[list[Polynomial], bool]:
        """C and S without the terms that are lost for |z| ≥ 2^exponent, and whether they cancel."""
        terms = self._log_sizes - exponent * math.log(2) * np.arange(len(self._log_sizes))
        kept = 1 + np.flatnonzero(terms > self._log_tolerance - 5).max(initial=0)
        return [self._numbers.polynomial(row[:kept]) for row in self._series], terms.max() > 10

    def __call__(self, z: Midpoint) -> Matrix:
        size = float(abs(z))
        if size < self._small:
            return tuple([entry(z) for entry in self._taylor])
        series, cancels = self._octave(math.frexp(size)[1] - 1)
        if not cancels:
            return self._sum(series, z)
        with working_precision(max(self._bits, ctx.prec)):
            return self._sum(series, z)

    def _sum(self, series: list[Polynomial], z: Midpoint) -> Matrix:
        if self._parts == 2:
            sin, cos = z.sin_cos()
            cos, sin = cos * z, sin * z * z
        elif type(z) is self._numbers.real and z < 0:
            zeta = (-z).sqrt()
            rise = zeta.exp()
            cos, sin = (rise + 1 / rise) / 2, zeta * (1 / rise - rise) / 2
        else:
            zeta = z.sqrt()
            sin, cos = zeta.sin_cos()
            sin *= zeta
        y, (a, b, c, d, e, f, g, h) = (1 / z).mid(), series
        return (
            a(y) * cos + b(y) * sin,
            c(y) * cos + d(y) * sin,
            e(y) * cos + f(y) * sin,
            g(y) * cos + h(y) * sin,
        )
