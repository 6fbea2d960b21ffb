"""The paper's rule: a uniform mesh, and Newton–Cotes modified for indefinite integration.

The polynomial through each block of `order` points is integrated up to each of them.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise
from typing import Any, Literal

import numpy as np
from flint import arb
from numpy.lib.stride_tricks import sliding_window_view

from ..expressions.evaluation import value_of
from ..expressions.expression import ZERO, Expr
from ..numerics.arithmetic import Arithmetic
from ..numerics.backend import Vector
from ..support.precision import Ball
from .functions import Mesh, integral_matrix, joined, mean_matrix, monomial_precision, value_matrix

Origin = Literal["weighted", "limit", "zero"]


class NewtonCotesMesh(Mesh):
    """At least `points` points, counting x = 0, in whole blocks; uniform between the `ends`.

    The first block of a stretch takes one point more on the right in place of its left end,
    where the integrand has a jump or is only known as a limit.
    """

    rule = "newton-cotes"
    origin: Origin = "weighted"
    """The others are cruder, to model ports: they use x = 0 like any node, with the value 0 for
    every integrand, or with "limit" only for one that has a power of x."""

    def __init__(
        self, ends: Sequence[Expr], points: int, order: int, arithmetic: Arithmetic
    ) -> None:
        super().__init__(arithmetic, order)
        self._opening_rule = cache(self._opening)
        self.nodes, steps, sizes = [], [], []
        with self.exactly():
            edges = [arb(0), *(value_of(end).real for end in ends)]
            for left, right in pairwise(edges):
                share = float((right - left) / edges[-1]) * (points - 1)
                size = (order - 1) * max(2, math.ceil(share / (order - 1) - 1e-9))
                step = ((right - left) / size).mid()
                self.nodes += [(left + step * k).mid() for k in range(1, size + 1)]
                steps.append(step)
                sizes.append(size)
        self._steps = arithmetic.vector(steps)
        self._starts = [0, *accumulate(sizes)]
        with monomial_precision(arithmetic.bits, order):
            block = [arb(k) for k in range(order)]
            weights = integral_matrix(block, block[1:])
        self._matrix = arithmetic.matrix(weights)
        self._from_zero = arithmetic.matrix([[*row[1:], arb(0)] for row in weights])

    def _opening(self, power: Expr) -> Any:
        """The weights of a first block, exact for x^power times a polynomial."""
        with monomial_precision(self.arithmetic.bits, self.order):
            s, nodes = value_of(power), [arb(k + 1) for k in range(self.order)]
            rows = [
                [entry * t * (t / node) ** s for node, entry in zip(nodes, row, strict=True)]
                for t, row in zip(nodes, mean_matrix(nodes, nodes[:-1], s), strict=False)
            ]
        return self.arithmetic.matrix(rows)

    def integral(self, h: Vector, power: Expr = ZERO) -> Vector:
        apply, order, pieces = self.arithmetic.apply, self.order, []
        for k, (start, stop) in enumerate(pairwise(self._starts)):
            is_zero = not k and (
                self.origin == "zero" or (self.origin == "limit" and power != ZERO)
            )
            opening = self._from_zero if is_zero else self._opening_rule(ZERO if k else power)
            blocks = sliding_window_view(h[start + order - 2 : stop], order)[:: order - 1]
            step = self._steps[k : k + 1]
            pieces.append(apply(opening, h[None, start : start + order]) * step)
            pieces.append(apply(self._matrix, blocks) * step)
        return joined(np.concatenate(pieces))

    def _stencil(self, x: Ball) -> tuple[int, list[Ball]]:
        above = min(bisect_left(self.nodes, x.mid()), len(self.nodes) - 1)
        stretch = bisect_right(self._starts, above) - 1
        start, stop = self._starts[stretch : stretch + 2]
        first = max(start, min(above - self.order // 2, stop - self.order))
        local = (x - self.nodes[first]) / (self.nodes[first + 1] - self.nodes[first])
        with monomial_precision(self.arithmetic.bits, self.order):
            return first, value_matrix([arb(k) for k in range(self.order)], [local.mid()])[0]
