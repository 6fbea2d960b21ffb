"""Gauss–Legendre panels on [-1, 1].

With n nodes, iterated integrals are good to degree n at the nodes but to degree 2n at the end
of the panel. A transfer matrix needs only the end, so half the nodes do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from ..support.number_types import Midpoint
from ..support.precision import working_precision
from .arithmetic import Arithmetic, Vector, vector
from .lagrange import basis_coefficients
from .numbers import numbers, real

_GUARD_BITS = 16
_SHORT = 48
"""Tuned: up to this many nodes, splitting a function costs more than it saves."""


@dataclass(frozen=True)
class GaussRule:
    bits: int
    nodes: Vector
    weights: Vector
    rows: Vector
    """Maps values to n + 3 numbers: the integrals from -1 to each node and to 1, and then the
    moments against the last two Legendre polynomials, which tell how well they are resolved."""
    parts: tuple[Any, ...]
    """Those rows, prepared for `apply`. A long rule has, by symmetry, two of a quarter the size:
    one for the even part of a function, and one for the odd."""
    tails: Any
    """The last two, likewise."""
    rough: Vector
    """The first n rows in floats."""
    rough_weights: Vector

    def __len__(self) -> int:
        return len(self.nodes)

    def integrate(self, functions: Sequence[Vector]) -> Vector:
        """For each function, the n + 3 numbers of `rows`."""
        if len(self.parts) == 1:
            return numbers().apply(self.parts[0], functions)
        h, values = len(self) // 2, np.array(functions)
        left, right = values[:, :h], values[:, : h - 1 : -1]
        even = numbers().apply(self.parts[0], left + right)
        odd = numbers().apply(self.parts[1], left - right)
        total = even[:, h : h + 1]
        tails = np.hstack([odd[:, h:], even[:, h + 1 :]])
        even, odd = even[:, :h], odd[:, :h]
        right_half = (total - even + odd)[:, ::-1]
        return np.hstack([even + odd, right_half, total, tails])


def _legendre(nodes: Vector) -> list[Vector]:
    """P_0, ..., P_n at the nodes."""
    values = [nodes * 0 + 1, nodes]
    for k in range(1, len(nodes)):
        step = (nodes * values[k] * (2 * k + 1) - values[k - 1] * k) / (k + 1)
        values.append(vector([value.mid() for value in step]))
    return values


def gauss_rule(n: int, bits: int) -> GaussRule:
    """The rule with an even number n of nodes."""
    return _gauss_rule(n, bits, numbers())


@lru_cache(maxsize=64)
def _gauss_rule(n: int, bits: int, arithmetic: Arithmetic) -> GaussRule:
    with working_precision(bits + _GUARD_BITS):
        upper = [arithmetic.legendre_root(n, k) for k in range(n // 2)]
        nodes = vector([-s for s, _ in upper] + [s for s, _ in reversed(upper)])
        weights = vector([w for _, w in upper + upper[::-1]])
        P = _legendre(nodes)
        # (2k + 1) ∫ P_k = P_(k+1) - P_(k-1). By symmetry a quarter of the matrix gives it all.
        integrals = [nodes + 1] + [P[k + 1] - P[k - 1] for k in range(1, n)]
        left = np.array(integrals)[:, : n // 2].T
        right = np.array([row * weights / 2 for row in P[:n]])[:, : n // 2].T
        even, odd = (
            arithmetic.apply(arithmetic.matrix(right[:, k::2].tolist()), left[:, k::2])
            for k in (0, 1)
        )
        first = np.hstack([even + odd, (even - odd)[:, ::-1]])
        whole = np.array([weights, weights * P[n - 1], weights * P[n - 2]])
        table = np.vstack([first, weights - first[::-1, ::-1], whole])
        if n > _SHORT:
            # The weights and P_(n-2) are even, and P_(n-1) is odd.
            blocks = [np.vstack([even, whole[::2, : n // 2]]), np.vstack([odd, whole[1, : n // 2]])]
        else:
            blocks = [table]
        parts = tuple(arithmetic.matrix(block.tolist()) for block in blocks)
        tails = arithmetic.matrix(whole[1:].tolist())
        rough = table[: n + 1].astype(float)
        return GaussRule(bits, nodes, weights, table, parts, tails, rough[:n], rough[n])


def clenshaw_curtis(n: int, bits: int) -> tuple[Vector, Vector]:
    """2n + 1 nodes and weights: a second opinion on the Gauss rule, which sees the ends too."""
    return _clenshaw_curtis(n, bits, numbers())


@lru_cache(maxsize=64)
def _clenshaw_curtis(n: int, bits: int, arithmetic: Arithmetic) -> tuple[Vector, Vector]:
    with working_precision(bits + _GUARD_BITS):
        cosines = [arithmetic.cos_pi(Fraction(k, 2 * n)) for k in range(4 * n)]
        factors = [real(1 if j in (0, n) else 2) / ((1 - 4 * j * j) * n) for j in range(n + 1)]
        table = [[cosines[2 * j * k % (4 * n)] for j in range(n + 1)] for k in range(n + 1)]
        half = list(arithmetic.apply(arithmetic.matrix(table), [vector(factors)])[0])
        half[0] /= 2
        return -vector(cosines[: 2 * n + 1]), vector(half + half[-2::-1])


def _monomial_bits(n: int, bits: int) -> int:
    """The coefficients of a polynomial that is 1 in size may reach (1 + √2)^n."""
    return bits + 3 * n // 2 + _GUARD_BITS


@lru_cache(maxsize=32)
def _to_monomials(n: int, bits: int, arithmetic: Arithmetic) -> Any:
    """The matrix from values at the nodes to coefficients: its columns are Lagrange's basis."""
    nodes = gauss_rule(n, bits).nodes
    with working_precision(_monomial_bits(n, bits) + 2 * n):
        return arithmetic.matrix(basis_coefficients(nodes, arithmetic).T.tolist())


class Interpolant:
    """The polynomials through the values of some functions at the nodes of a rule."""

    def __init__(self, rule: GaussRule, functions: list[Vector]) -> None:
        self._bits, arithmetic = _monomial_bits(len(rule), rule.bits), numbers()
        matrix = _to_monomials(len(rule), rule.bits, arithmetic)
        with working_precision(self._bits):
            exact = [vector([value.mid() for value in values]) for values in functions]
            self._polynomials = [
                arithmetic.polynomial(list(c)) for c in arithmetic.apply(matrix, exact)
            ]

    def __call__(self, points: list[Midpoint]) -> list[Vector]:
        with working_precision(self._bits):
            return [vector([each(s).mid() for s in points]) for each in self._polynomials]
