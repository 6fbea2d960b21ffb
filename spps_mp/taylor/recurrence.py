"""The coefficients of Y = s^γ Σ Yₙ sⁿ for  s d(s) Y' = M(s) Y,  with a polynomial d.

The power sⁿ of the equation reads

    ((n + γ) d₀ - M₀) Yₙ = Σ_{k ≥ 1} (M_k - (n - k + γ) d_k) Y_{n-k}.

At a regular point M₀ = 0 and γ = 0. If M is a polynomial, the sum is short. Otherwise its far
part comes from products of polynomials, in blocks that double in length, at a nearly linear cost.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..support.number_types import Midpoint

Coefficients: TypeAlias = Sequence[Midpoint]
"""Of a polynomial, from the constant upward."""
Product: TypeAlias = Callable[[Coefficients, Coefficients], Coefficients]
Terms: TypeAlias = list[tuple[int, Midpoint, list[Midpoint]]]
"""Each is k, a factor, and a list whose entry n - k the factor multiplies."""

NEAR_TERMS = 8
"""Tuned: below this k, single multiplications cost less than products of polynomials."""
LONGEST_RECURRENCE = 32
"""Tuned: an entry with no more coefficients than this is summed term by term throughout."""


class LocalSystem(NamedTuple):
    """M = [[g, b], [c, -g]]."""

    d: Coefficients
    g: Coefficients
    b: Coefficients
    c: Coefficients
    gamma: Any = 0


class _FarPart:
    """Adds Σ_{k ≥ NEAR_TERMS} entry_k source_{n-k} to sums[n], before that sum is needed."""

    def __init__(self, entry: Coefficients, source: list[Midpoint], sums: list[Any]) -> None:
        self._entry, self._source, self._sums = entry, source, sums

    def advance(self, known: int, product: Product) -> None:
        """For a multiple of NEAR_TERMS: the source has just reached this length."""
        sums, size = self._sums, NEAR_TERMS
        room = len(sums) - known
        while known % size == 0 and size < len(self._entry):
            used = min(size, room)
            block = self._source[known - size : known - size + used]
            parts = product(block, self._entry[size : size + used])
            for n, part in enumerate(parts[:room], known):
                sums[n] += part
            size *= 2


def solution(
    system: LocalSystem, first: tuple[Midpoint, Midpoint], terms: int, product: Product
) -> tuple[list[Midpoint], list[Midpoint]]:
    """So many coefficients of each component. `first` is Y₀, for which M₀ Y₀ = γ d₀ Y₀."""
    gamma, scale = system.gamma, (1 / system.d[0]).mid()
    g, b, c = ([(each * scale).mid() for each in entry] for entry in system[1:4])
    minus_d = [(-each * scale).mid() for each in system.d]
    u, v = [first[0]], [first[1]]
    # The coefficients of s Y', which only a denominator needs.
    du, dv = [u[0] * gamma], [v[0] * gamma]
    zero = scale * 0
    u_sums, v_sums = [zero] * terms, [zero] * terms
    far_parts: list[_FarPart] = []
    u_terms = _near_terms([(g, u), (b, v), (minus_d, du)], u_sums, far_parts)
    v_terms = _near_terms([(c, u), ([-each for each in g], v), (minus_d, dv)], v_sums, far_parts)
    g0, b0, c0 = (entry[0] if entry else zero for entry in (g, b, c))
    is_regular = all(each.is_zero() for each in (g0, b0, c0))
    plus, minus, twice = gamma + g0, gamma - g0, 2 * gamma
    # If all powers in the equation are multiples of one, so are those in the solution.
    period = 1 if far_parts else math.gcd(*(k for k, _, _ in u_terms + v_terms)) or terms
    for n in range(1, terms):
        if far_parts and n % NEAR_TERMS == 0:
            for part in far_parts:
                part.advance(n, product)
        u_sum, v_sum = u_sums[n], v_sums[n]
        if n % period:
            for coefficients in (u, v, du, dv):
                coefficients.append(zero)
            continue
        for k, factor, source in u_terms:
            if k <= n:
                u_sum += factor * source[n - k]
        for k, factor, source in v_terms:
            if k <= n:
                v_sum += factor * source[n - k]
        if is_regular:
            du.append(u_sum.mid())
            dv.append(v_sum.mid())
            u.append(du[n] / n)
            v.append(dv[n] / n)
            continue
        # The matrix has the eigenvalues n and n + 2γ.
        determinant = (twice + n) * n
        u.append((((plus + n) * u_sum + b0 * v_sum) / determinant).mid())
        v.append(((c0 * u_sum + (minus + n) * v_sum) / determinant).mid())
        if len(minus_d) > 1:
            du.append(u[n] * (gamma + n))
            dv.append(v[n] * (gamma + n))
    return u, v


def _near_terms(
    pairs: Sequence[tuple[Coefficients, list[Midpoint]]], sums: list[Any], far: list[_FarPart]
) -> Terms:
    """The terms of one component that are summed one by one. The others are added to `far`."""
    terms = []
    for entry, source in pairs:
        if len(entry) > LONGEST_RECURRENCE:
            far.append(_FarPart(entry, source, sums))
            entry = entry[:NEAR_TERMS]
        terms += [(k, each, source) for k, each in enumerate(entry) if k and not each.is_zero()]
    return terms
