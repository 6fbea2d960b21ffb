"""What the paper's two rules share. A mesh function is the vector of its values at the nodes.

The nodes leave out x = 0, so no singular coefficient is evaluated there and nothing is 0/0.
The last node is x = a.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from flint import arb, arb_mat, arb_poly

from ..errors import InputError
from ..expressions.evaluation import Sampler, value_of
from ..expressions.expression import ZERO, Expr, X
from ..numerics.arithmetic import Arithmetic
from ..numerics.backend import Vector
from ..support.precision import Ball, working_precision

Rows = list[list[Ball]]


def monomial_precision(bits: int, order: int) -> AbstractContextManager[None]:
    """Enough for `bits` in spite of Lagrange coefficients, which grow like 8^order on [0, 1]."""
    return working_precision(bits + 4 * order + 32)


def lagrange(nodes: Sequence[Ball]) -> Any:
    """The matrix whose column j holds the coefficients of the j-th Lagrange polynomial."""
    whole = arb_poly.from_roots(nodes).coeffs()
    columns = []
    for j, node in enumerate(nodes):
        quotient = [whole[-1]]
        for coefficient in whole[-2:0:-1]:
            quotient.append((coefficient + node * quotient[-1]).mid())
        value = math.prod(node - other for k, other in enumerate(nodes) if k != j)
        columns.append([coefficient / value for coefficient in reversed(quotient)])
    return arb_mat(columns).transpose().mid()


def mean_matrix(nodes: Sequence[Ball], ends: Sequence[Ball], s: Ball) -> Rows:
    """Takes h at the nodes to t^-(s+1) ∫₀ᵗ τ^s h(τ) dτ at the ends, exactly for polynomials."""
    moments = arb_mat([[t**k / (s + k + 1) for k in range(len(nodes))] for t in ends])
    rows: Rows = (moments.mid() * lagrange(nodes)).mid().tolist()
    return rows


def integral_matrix(nodes: Sequence[Ball], ends: Sequence[Ball]) -> Rows:
    """Takes h at the nodes to ∫₀ᵗ h at the ends."""
    means = mean_matrix(nodes, ends, arb(0))
    return [[t * entry for entry in row] for t, row in zip(ends, means, strict=True)]


def value_matrix(nodes: Sequence[Ball], points: Sequence[Ball]) -> Rows:
    """Takes h at the nodes to its interpolant at the points."""
    powers = arb_mat([[t**k if k else 1 for k in range(len(nodes))] for t in points])
    rows: Rows = (powers.mid() * lagrange(nodes)).mid().tolist()
    return rows


def joined(pieces: Vector) -> Vector:
    """One antiderivative from rows that each start from zero at the left end of their block."""
    totals = np.cumsum(pieces[:-1, -1])
    return np.concatenate([pieces[0], (pieces[1:] + totals[:, None]).ravel()])


class Mesh(ABC):
    """Nodes in (0, a] and a rule of indefinite integration. Use it within `arithmetic.scope()`."""

    rule: str
    nodes: list[Ball]
    """Known well beyond the working precision."""

    def __init__(self, arithmetic: Arithmetic, order: int) -> None:
        self.arithmetic, self.order = arithmetic, order
        self._samples: dict[Expr, Vector] = {}

    def exactly(self) -> AbstractContextManager[None]:
        """The precision of nodes and of data that are then rounded once."""
        return working_precision(self.arithmetic.bits + 48)

    @abstractmethod
    def integral(self, h: Vector, power: Expr = ZERO) -> Vector:
        """∫₀ˣ h at each node. Next to the origin h / x^power is interpolated, not h."""

    @abstractmethod
    def _stencil(self, x: Ball) -> tuple[int, list[Ball]]:
        """The first of the nodes that interpolate at x, and their weights."""

    def sample(self, expr: Expr) -> Vector:
        """An expression at the nodes; at a jump, its limit from the left."""
        if expr not in self._samples:
            self._samples[expr] = self._sample(expr)
        return self._samples[expr]

    def _sample(self, expr: Expr) -> Vector:
        bits = self.arithmetic.bits
        with self.exactly():
            sample, left = Sampler(expr), 1 - arb(2) ** -(bits + 24)
            points = self.nodes[:1] if expr.is_constant else self.nodes
            values = [sample((x * left).mid(), bits + 8) for x in points]
        for x, value in zip(points, values, strict=True):
            if not value.is_finite():
                raise InputError(f"A coefficient has no finite value at x = {float(x):.8g}.")
        return np.repeat(self.arithmetic.vector(values), len(self.nodes) // len(points))

    def x_to(self, power: Expr) -> Vector:
        """The mesh function x^power."""
        return self.sample(X**power)

    def interpolator(
        self, points: Sequence[Ball], power: Expr = ZERO
    ) -> Callable[[Vector], list[Ball]]:
        """Takes a mesh function that starts like x^power to its values at points of (0, a]."""
        stencils = []
        with self.exactly():
            exponent = value_of(power)
            for x in points:
                first, weights = self._stencil(x)
                nodes = self.nodes[first : first + len(weights)]
                scales = [(x / node) ** exponent for node in nodes]
                stencils.append((first, np.multiply(weights, scales)))

        def values(h: Vector) -> list[Ball]:
            with self.exactly():
                return [
                    np.dot(weights, self.arithmetic.balls(h[first : first + len(weights)])).mid()
                    for first, weights in stencils
                ]

        return values
