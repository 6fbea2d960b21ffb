"""The rate of one-photon emission as a sum over multipoles, with retardation.

From a down to b, with k = (λa - λb)/c, it is k Σ strength · ⟨a| weight |b⟩² in atomic units.
Grant, J. Phys. B 7, 1458 (1974).
"""

from collections.abc import Iterator
from fractions import Fraction
from math import factorial, prod
from typing import NamedTuple

from ..atoms.states import orbital
from ..expressions.expression import ZERO, Expr, Special, X
from ..expressions.spherical import SphericalBessel

GAUGES = ("length", "velocity")


class Multipole(NamedTuple):
    L: int
    strength: Fraction
    weight: list[list[Expr]]
    """The matrix between (Fa, Ga) and (Fb, Gb)."""


def three_j_squared(a: int, b: int, L: int) -> Fraction:
    """(ja jb L; 1/2 -1/2 0)², for ja = a - 1/2 and jb = b - 1/2, by Racah's sum."""
    sides = a + b - 1 - L, L + a - b, L - a + b
    total = Fraction(0)
    for t in range(sides[0] + 1):
        terms = t, sides[0] - t, a - 1 - t, b - 1 - t, L - b + 1 + t, L - a + 1 + t
        if min(terms) >= 0:
            total += Fraction((-1) ** t, prod(map(factorial, terms)))
    factors = prod(map(factorial, (*sides, a, a - 1, b, b - 1, L, L)))
    return total**2 * factors / factorial(a + b + L)


def multipoles(kappa_a: int, kappa_b: int, k: Expr, gauge: str) -> Iterator[Multipole]:
    def j(order: int) -> Expr:
        return Special("jn", SphericalBessel(order), k * X)

    def across(L: int, sign: int) -> Expr:
        """The factor of FaGb, or with the sign -1 that of GaFb."""
        if not is_electric:
            return j(L) * Fraction(kappa_a + kappa_b, L + 1)
        T = j(L + 1) * (Fraction(kappa_a - kappa_b, L + 1) + sign)
        if gauge == "length":
            return -T
        return ((kappa_a - kappa_b - sign * L) * j(L - 1) - L * T) / (2 * L + 1)

    a, b = abs(kappa_a), abs(kappa_b)
    for L in range(max(1, abs(a - b)), a + b):
        is_electric = (orbital(kappa_a) + orbital(kappa_b) + L) % 2 == 0
        if is_electric or kappa_a != -kappa_b:
            along = j(L) if is_electric and gauge == "length" else ZERO
            strength = Fraction(2 * (2 * L + 1) * (L + 1), L) * 2 * b * three_j_squared(a, b, L)
            yield Multipole(L, strength, [[along, across(L, 1)], [across(L, -1), along]])
