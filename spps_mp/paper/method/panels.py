"""Chebyshev meshes that can be refined, and values between the nodes of any mesh."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...expressions.expression import Expr
from ...numerics.arithmetic import Arithmetic, Formula, Vector, vector
from ...numerics.lagrange import (
    monomial_bits,
    radau_nodes,
    radau_weights,
    rounded_matrix,
    value_matrix,
)
from ...numerics.numbers import numbers
from ...support.number_types import Midpoint
from ..mesh import SPARE_BITS, ChebyshevMesh, Mesh, NewtonCotesMesh, joined

# So many of the last coefficients make a tail: symmetry can cancel every other one.
_TAIL = 3
# Matrices are shared between precisions that round up to the same multiple of this.
_BITS_STEP = 64


class Portion(NamedTuple):
    """The part from `low` to `high` of one smooth stretch."""

    stretch: int
    low: Fraction
    high: Fraction

    def cut(self, parts: int) -> list[Portion]:
        step = (self.high - self.low) / parts
        lows = [self.low + k * step for k in range(parts)]
        return [Portion(self.stretch, low, low + step) for low in lows]


@dataclass(frozen=True)
class PanelLayout:
    """The panels of a mesh, exactly. `ends` are the right ends of the smooth stretches."""

    ends: tuple[Expr, ...]
    m: int
    panels: tuple[Portion, ...]

    @classmethod
    def even(cls, ends: Sequence[Expr], m: int = 1, parts: int = 1) -> PanelLayout:
        stretches = [Portion(k, Fraction(0), Fraction(1)) for k in range(len(ends))]
        return cls(tuple(ends), m, tuple(part for each in stretches for part in each.cut(parts)))

    def halved(self, chosen: Sequence[bool]) -> PanelLayout:
        panels: list[Portion] = []
        for panel, is_chosen in zip(self.panels, chosen, strict=True):
            panels += panel.cut(2) if is_chosen else [panel]
        return replace(self, panels=tuple(panels))

    def edges(self, arithmetic: Arithmetic) -> list[Any]:
        """In t = x^(1/m)."""
        exponent = arithmetic.real(1) / self.m
        cuts = [0, *(arithmetic.constant(end).real ** exponent for end in self.ends)]
        edges: list[Any] = [0]
        for k, _, high in self.panels:
            edges.append(cuts[k] + (cuts[k + 1] - cuts[k]) * high.numerator / high.denominator)
        return edges


@lru_cache(maxsize=2)
def _halving(arithmetic: Arithmetic, bits: int, order: int) -> Any:
    """Takes values at the nodes of a panel to those at the nodes of its halves."""
    with arithmetic.precision(monomial_bits(bits, order)):
        nodes = radau_nodes(order, arithmetic)
        rows = value_matrix(nodes, np.concatenate([nodes, nodes + 1]) / 2, arithmetic)
    return rounded_matrix(rows, arithmetic, bits)


@lru_cache(maxsize=8)
def _tail(arithmetic: Arithmetic, bits: int, order: int) -> Any:
    """The last rows of the discrete cosine transform on the Radau points."""
    period = 2 * order - 1
    with arithmetic.precision(bits):
        rows = [
            [
                arithmetic.cos_pi(Fraction(2 * j * k, period)) * (4 if j else 2) / period
                for j in reversed(range(order))
            ]
            for k in range(max(1, order - _TAIL), order)
        ]
    return arithmetic.matrix(rows)


class AdaptiveMesh(ChebyshevMesh):
    """In the back end's numbers. `weight_bits` shortens the weights, which makes products cheaper.

    Every formal power then meets the same, slightly different rule. So the error is like one of
    quadrature: unlike round-off, it does not grow with what cancels in the series.
    """

    def __init__(
        self, layout: PanelLayout, order: int, bits: int, weight_bits: int | None = None
    ) -> None:
        with numbers().precision(bits + SPARE_BITS):
            edges = layout.edges(numbers())
        super().__init__(numbers(), bits, edges, order, layout.m)
        self.layout, self.weight_bits = layout, weight_bits
        self._shared_bits = _BITS_STEP * (bits // _BITS_STEP + 1)

    def weights(self, power: Formula) -> Any:
        bits = self.weight_bits if self.weight_bits and power == 0 else self._shared_bits
        return radau_weights(self.arithmetic, bits, self.order, power)

    def integral(self, h: Vector, power: Formula = 0) -> Vector:
        """An h that lacks its first panels is zero there, and the result lacks them too."""
        if len(h) == len(self.nodes):
            return super().integral(h, power)
        panels = h.reshape(-1, self.order) * self.dx[-len(h) // self.order :]
        return joined(self.arithmetic.apply(self.weights(0), panels))

    def log_errors(self, h: Vector, power: Formula = 0) -> Vector:
        """ln of the error of `integral` on each panel, estimated from the tail of h."""
        arithmetic, order = self.arithmetic, self.order
        panels = h.reshape(-1, order) * self.dx
        panels[0] /= radau_nodes(order, arithmetic) ** arithmetic.constant(power * self.m)
        tails = arithmetic.apply(_tail(arithmetic, self._shared_bits, order), panels)
        return np.array([arithmetic.log_sizes(tail).max() for tail in tails])

    def halving(self, chosen: Vector) -> Callable[[Vector], Vector]:
        """Takes a mesh function to `layout.halved(chosen)`, by interpolation."""
        matrix = _halving(self.arithmetic, self._shared_bits, self.order)

        def move(h: Vector) -> Vector:
            panels = h.reshape(-1, self.order)
            halves = iter(self.arithmetic.apply(matrix, panels[chosen]))
            pairs = zip(panels, chosen, strict=True)
            return np.concatenate([next(halves) if cut else values for values, cut in pairs])

        return move


def _stencil(mesh: Mesh, x: Midpoint) -> slice:
    """The nodes that interpolate at x: its panel, or the nearest ones in its stretch."""
    above = min(bisect_left(list(mesh.nodes), x), len(mesh.nodes) - 1)
    first = above - above % mesh.order
    if isinstance(mesh, NewtonCotesMesh):
        stretch = bisect_right(mesh.starts, above) - 1
        start, stop = mesh.starts[stretch : stretch + 2]
        first = max(start, min(above - mesh.order // 2, stop - mesh.order))
    return slice(first, first + mesh.order)


def interpolated(mesh: Mesh, h: Vector, x: Midpoint, power: Formula = 0) -> Midpoint:
    """The value at a point of (0, a] of a mesh function that starts like x^power."""
    wide, stencil = mesh.wide, _stencil(mesh, x)
    with wide.precision(monomial_bits(mesh.bits, mesh.order)):
        ratios = mesh.nodes[stencil] / x
        t = ratios ** (wide.real(1) / mesh.m) if isinstance(mesh, ChebyshevMesh) else ratios
        # Scaled to [0, 1], where `monomial_bits` holds. The point itself is at t = 1.
        places = wide.vector((np.append(t, 1) - t[0]) / (t[-1] - t[0]))
        (weights,) = value_matrix(places[:-1], places[-1:], wide)
        values = mesh.arithmetic.widened(h[stencil]) / ratios ** wide.constant(power)
        return wide.number(np.dot(vector(weights), values))
