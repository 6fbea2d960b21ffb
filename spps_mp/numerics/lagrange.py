"""Matrices that take the values of a polynomial at some nodes to its integrals or other values.

They go through its coefficients, so they need `monomial_bits` to be good to the bits wanted.
The two tables of weights at the end see to that themselves.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from ..support.number_types import Midpoint
from .arithmetic import Arithmetic, Formula, Vector, vector


def monomial_bits(bits: int, order: int) -> int:
    """Enough for `bits` in spite of Lagrange's coefficients, which grow like 8^order on [0, 1]."""
    return bits + 4 * order + 32


def basis_coefficients(nodes: Vector, arithmetic: Arithmetic) -> Vector:
    """Row j holds the coefficients of the polynomial that is 1 at node j and 0 at the others."""
    zero, ones = arithmetic.real(0), nodes * 0 + 1
    whole = ones[:1]
    for node in nodes:
        whole = np.append(zero, whole) - np.append(whole * node, zero)
    # Horner's rule divides Π(t - node) by each factor, and evaluates the quotient at that node.
    quotients, at_node = [ones], ones
    for coefficient in whole[-2:0:-1]:
        quotients.append(arithmetic.vector(quotients[-1] * nodes + coefficient))
        at_node = arithmetic.vector(at_node * nodes + quotients[-1])
    return np.stack([arithmetic.vector(row / at_node) for row in reversed(quotients)]).T


def _powers(points: Iterable[Midpoint], count: int) -> Vector:
    t = vector(points)
    return np.cumprod(np.stack([t * 0 + 1, *[t] * (count - 1)], axis=1), axis=1)


def value_matrix(nodes: Vector, points: Iterable[Midpoint], arithmetic: Arithmetic) -> Vector:
    """Takes h at the nodes to h at the points."""
    basis = arithmetic.matrix(basis_coefficients(nodes, arithmetic))
    return arithmetic.apply(basis, _powers(points, len(nodes)))


def integral_matrix(nodes: Vector, ends: Vector, s: Midpoint, arithmetic: Arithmetic) -> Vector:
    """Takes h at the nodes to ∫₀ᵗ h at the ends, exactly if h / t^s is a polynomial."""
    basis = arithmetic.matrix(basis_coefficients(nodes, arithmetic))
    moments = _powers(ends, len(nodes)) / (np.arange(1, len(nodes) + 1, dtype=object) + s)
    weights: Vector = arithmetic.apply(basis, moments) * (ends ** (s + 1))[:, None]
    return weights if s == 0 else weights / nodes**s


def radau_nodes(order: int, arithmetic: Arithmetic) -> Vector:
    """The Chebyshev–Radau points of (0, 1], rising."""
    angles = [Fraction(2 * j, 2 * order - 1) for j in reversed(range(order))]
    return arithmetic.vector((vector(map(arithmetic.cos_pi, angles)) + 1) / 2)


def rounded_matrix(rows: Vector, arithmetic: Arithmetic, bits: int) -> Any:
    with arithmetic.precision(bits):
        return arithmetic.matrix([arithmetic.vector(row) for row in rows])


@lru_cache(maxsize=32)
def radau_weights(arithmetic: Arithmetic, bits: int, order: int, power: Formula) -> Any:
    """Takes h to ∫₀ᵗ h at the Radau points, exactly for t^power times a polynomial."""
    wide = arithmetic.wide
    with wide.precision(monomial_bits(bits, order)):
        nodes = radau_nodes(order, wide)
        weights = integral_matrix(nodes, nodes, wide.constant(power), wide)
    return rounded_matrix(weights, arithmetic, bits)


@lru_cache(maxsize=32)
def uniform_weights(
    arithmetic: Arithmetic, bits: int, order: int, power: Formula, first: int
) -> Any:
    """Likewise from h at first, first + 1, ... to ∫₀ᵗ h at t = 1, ..., order - 1."""
    wide = arithmetic.wide
    with wide.precision(monomial_bits(bits, order)):
        nodes, ends = wide.vector(range(first, first + order)), wide.vector(range(1, order))
        weights = integral_matrix(nodes, ends, wide.constant(power), wide)
    return rounded_matrix(weights, arithmetic, bits)
