"""Matrices that take the values of a polynomial at some nodes to its integrals or other values.

They go through its coefficients, so they need `monomial_bits` to be good to the bits wanted.
"""

from collections.abc import Iterable

import numpy as np

from ..support.number_types import Midpoint
from .arithmetic import Arithmetic, Vector, vector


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
