"""Functions on a mesh, and two rules of indefinite integration. The paper uses Newton–Cotes.

A function is the vector of its values at the nodes. These leave out x = 0, so that no singular
coefficient is evaluated there and nothing is 0/0. The last node is x = a.

A `Vector` is a numpy array of numbers, and a `Formula` is a number or a function of x. The
`arithmetic` is mpmath's unless another is plugged in, and its `wide` form takes extra bits.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..errors import InputError
from ..numerics.arithmetic import Arithmetic, Formula, Vector
from ..numerics.lagrange import radau_nodes, radau_weights, uniform_weights

PAPER_ORDER = 6
_LARGEST_PANEL = 64
# Nodes and coefficients are computed with so many more bits, and then rounded once.
SPARE_BITS = 48


class Mesh(ABC):
    """Nodes in (0, a], for numbers of `bits` bits. Compute with them within `scope()`."""

    rule: str
    nodes: Vector
    """Known well beyond the working precision."""

    def __init__(self, arithmetic: Arithmetic, bits: int, order: int) -> None:
        self.arithmetic, self.wide, self.bits, self.order = arithmetic, arithmetic.wide, bits, order
        self._known: dict[Any, Vector] = {}

    def scope(self) -> AbstractContextManager[Any]:
        return self.arithmetic.precision(self.bits)

    def exactly(self) -> AbstractContextManager[Any]:
        """The precision of nodes and coefficients before they are rounded."""
        return self.wide.precision(self.bits + SPARE_BITS)

    @abstractmethod
    def integral(self, h: Vector, power: Formula = 0) -> Vector:
        """∫₀ˣ h at each node. Next to the origin h / x^power is interpolated, not h."""

    def constant(self, formula: Formula) -> Any:
        with self.exactly():
            value = self.wide.constant(formula)
        return self.arithmetic.number(value)

    def sample(self, formula: Formula) -> Vector:
        """A coefficient at the nodes; at a jump, its limit from the left."""
        if not callable(formula) and getattr(formula, "is_constant", True):
            return np.full(len(self.nodes), self.constant(formula))
        if formula not in self._known:
            with self.exactly():
                just_below = 1 - self.wide.real((1, -self.bits - SPARE_BITS // 2))
                points = list(self.wide.vector(self.nodes * just_below))
                (values,) = self.wide.samplers([formula], False)(points, self.bits + 8)
            for x, value in zip(points, values, strict=True):
                if not self.wide.is_finite(value):
                    raise InputError(f"A coefficient has no finite value at x = {float(x):.8g}.")
            self._known[formula] = self.arithmetic.vector(values)
        return self._known[formula]

    def x_to(self, power: Formula) -> Vector:
        """The function x^power."""
        if ("x to", power) not in self._known:
            with self.exactly():
                values = self.nodes ** self.wide.constant(power)
            self._known["x to", power] = self.arithmetic.vector(values)
        return self._known["x to", power]


def joined(pieces: Vector) -> Vector:
    """One antiderivative, from rows that each start from zero at the left end of their block."""
    totals = np.cumsum(pieces[:-1, -1])
    return np.concatenate([pieces[0], (pieces[1:] + totals[:, None]).ravel()])


class NewtonCotesMesh(Mesh):
    """The polynomial through each block of `order` points is integrated up to each of them.

    The mesh is uniform on each stretch up to one of the `ends`, and has at least `points` points,
    counting x = 0. The first block of a stretch takes one point more on the right in place of its
    left end, where the integrand has a jump or is only a limit.
    """

    rule = "newton-cotes"

    def __init__(
        self, arithmetic: Arithmetic, bits: int, ends: Sequence[Formula], points: int, order: int
    ) -> None:
        super().__init__(arithmetic, bits, order)
        steps, stretches = [], []
        with self.exactly():
            edges = [self.wide.real(0), *(self.wide.constant(end).real for end in ends)]
            for left, right in pairwise(edges):
                blocks = float((right - left) / edges[-1]) * (points - 1) / (order - 1)
                size = (order - 1) * max(2, math.ceil(round(blocks, 9)))
                steps.append((right - left) / size)
                stretches.append(self.wide.vector(left + steps[-1] * (k + 1) for k in range(size)))
        self.nodes = np.concatenate(stretches)
        self.starts = [0, *accumulate(map(len, stretches))]
        """The position of the first node of each stretch, and the number of nodes."""
        with self.scope():
            self._steps = arithmetic.vector(steps)

    def opening(self, stretch: int, power: Formula) -> Any:
        """The weights of the first block of a stretch."""
        power = 0 if stretch else power
        return uniform_weights(self.arithmetic, self.bits, self.order, power, first=1)

    def integral(self, h: Vector, power: Formula = 0) -> Vector:
        apply, order, pieces = self.arithmetic.apply, self.order, []
        weights = uniform_weights(self.arithmetic, self.bits, order, power=0, first=0)
        for k, (start, stop) in enumerate(pairwise(self.starts)):
            first = h[None, start : start + order]
            others = sliding_window_view(h[start + order - 2 : stop], order)[:: order - 1]
            pieces.append(apply(self.opening(k, power), first) * self._steps[k])
            pieces.append(apply(weights, others) * self._steps[k])
        return joined(np.concatenate(pieces))


class ChebyshevMesh(Mesh):
    """Not in the paper: panels between `edges` in t = x^(1/m), of `order` Chebyshev–Radau points.

    These hold the right end of a panel and not its left. For smooth coefficients the error falls
    geometrically with the order, which many digits need.
    """

    rule = "chebyshev"

    def __init__(
        self, arithmetic: Arithmetic, bits: int, edges: Sequence[Any], order: int, m: int = 1
    ) -> None:
        super().__init__(arithmetic, bits, order)
        self.m = m
        with self.exactly():
            self.edges = self.wide.vector(edges)
            widths = np.diff(self.edges)[:, None]
            t = self.edges[:-1, None] + widths * radau_nodes(order, self.wide)
            self.nodes = self.wide.vector((t**m).ravel())
            dx = t ** (m - 1) * widths * m
        with self.scope():
            self.dx = arithmetic.vector(dx.ravel()).reshape(-1, order)
            """dx/dξ, for ξ in (0, 1] on each panel."""

    def weights(self, power: Formula) -> Any:
        return radau_weights(self.arithmetic, self.bits, self.order, power)

    def integral(self, h: Vector, power: Formula = 0) -> Vector:
        panels = h.reshape(-1, self.order) * self.dx
        pieces = [self.arithmetic.apply(self.weights(power * self.m), panels[:1])]
        if len(panels) > 1:
            pieces.append(self.arithmetic.apply(self.weights(0), panels[1:]))
        return joined(np.concatenate(pieces))


def even_mesh(
    arithmetic: Arithmetic,
    bits: int,
    ends: Sequence[Formula],
    points: int,
    rule: str = "chebyshev",
    order: int | None = None,
    m: int = 1,
) -> Mesh:
    """At least `points` points, evenly on each stretch up to one of the `ends`."""
    if rule == "newton-cotes":
        return NewtonCotesMesh(arithmetic, bits, ends, points, order or PAPER_ORDER)
    parts = math.ceil(points / len(ends) / (order or _LARGEST_PANEL))
    order = order or max(2, math.ceil(points / len(ends) / parts))
    wide = arithmetic.wide
    with wide.precision(bits + SPARE_BITS):
        cuts = [0, *(wide.constant(end).real ** (wide.real(1) / m) for end in ends)]
        edges = [a + (b - a) * (k + 1) / parts for a, b in pairwise(cuts) for k in range(parts)]
    return ChebyshevMesh(arithmetic, bits, [0, *edges], order, m)
