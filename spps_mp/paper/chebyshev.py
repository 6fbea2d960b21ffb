"""Piecewise Chebyshev integration, in the variable t = x^(1/m).

Each panel has the Chebyshev–Radau points, which hold its right end and not its left.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpq

from ..expressions.evaluation import value_of
from ..expressions.expression import ZERO, Expr
from ..numerics.arithmetic import Arithmetic, Guarded
from ..numerics.backend import Vector, vector
from ..support.precision import Ball, log_size, to_ball, working_precision
from .functions import (
    Mesh,
    Rows,
    integral_matrix,
    joined,
    mean_matrix,
    monomial_precision,
    value_matrix,
)

# So many of the last coefficients make a tail: symmetry can cancel every other one.
_TAIL = 3


class Panel(NamedTuple):
    """The part from `low` to `high` of one smooth stretch."""

    stretch: int
    low: Fraction
    high: Fraction

    def cut(self, parts: int) -> list[Panel]:
        step = (self.high - self.low) / parts
        lows = [self.low + k * step for k in range(parts)]
        return [Panel(self.stretch, low, low + step) for low in lows]


@dataclass(frozen=True)
class Layout:
    """The panels of a mesh, exactly. `ends` are the right ends of the smooth stretches."""

    ends: tuple[Expr, ...]
    m: int
    panels: tuple[Panel, ...]

    @classmethod
    def even(cls, ends: Sequence[Expr], m: int = 1, parts: int = 1) -> Layout:
        stretches = [Panel(k, Fraction(0), Fraction(1)) for k in range(len(ends))]
        return cls(tuple(ends), m, tuple(part for each in stretches for part in each.cut(parts)))

    def halved(self, chosen: Sequence[bool]) -> Layout:
        pairs = zip(self.panels, chosen, strict=True)
        return replace(self, panels=tuple(p for each, cut in pairs for p in each.cut(1 + cut)))


def _angles(order: int) -> list[Any]:
    """In units of π."""
    return [fmpq(2 * j, 2 * order - 1) for j in reversed(range(order))]


def _unit_nodes(order: int) -> list[Ball]:
    return [((1 + arb.cos_pi_fmpq(angle)) / 2).mid() for angle in _angles(order)]


@lru_cache(maxsize=8)
def _weights(order: int, bits: int) -> Rows:
    with monomial_precision(bits, order):
        return integral_matrix(_unit_nodes(order), _unit_nodes(order))


@lru_cache(maxsize=4)
def _integration(order: int, bits: int, weight_bits: int | None, arithmetic: Arithmetic) -> Any:
    if weight_bits is None or weight_bits >= arithmetic.bits:
        return arithmetic.matrix(_weights(order, bits))
    with working_precision(weight_bits):
        return arithmetic.matrix(_weights(order, weight_bits))


@lru_cache(maxsize=16)
def _weighted_mean(order: int, bits: int, s: Expr) -> Rows:
    with monomial_precision(bits, order):
        return mean_matrix(_unit_nodes(order), _unit_nodes(order), value_of(s))


@lru_cache(maxsize=2)
def _halving(order: int, bits: int) -> Rows:
    with monomial_precision(bits, order):
        nodes = _unit_nodes(order)
        return value_matrix(nodes, [(t + side) / 2 for side in (0, 1) for t in nodes])


def _last_coefficients(order: int) -> Rows:
    """Rows of the discrete cosine transform on the Radau points."""
    return [
        [
            arb.cos_pi_fmpq(k * angle) * (4 if angle else 2) / (2 * order - 1)
            for angle in _angles(order)
        ]
        for k in range(max(1, order - _TAIL), order)
    ]


class ChebyshevMesh(Mesh):
    """`weight_bits` shortens the weights of the rule, which makes its products cheaper.

    Every formal power then meets the same, slightly different rule. So the error is like one of
    quadrature: unlike round-off, it does not grow with what cancels in the series.
    """

    rule = "chebyshev"

    def __init__(
        self, layout: Layout, order: int, arithmetic: Arithmetic, weight_bits: int | None = None
    ) -> None:
        super().__init__(arithmetic, order)
        self.layout, self.weight_bits = layout, weight_bits
        # Matrices are shared between nearby precisions.
        self._bits = 64 * (arithmetic.bits // 64 + 1)
        self._first_panel_rule = cache(self._first_panel)
        with self.exactly():
            m, self._unit = layout.m, _unit_nodes(order)
            edges = [arb(0), *(value_of(end).real.root(m) for end in layout.ends)]
            self._lefts, self._widths = [], []
            for stretch, low, high in layout.panels:
                length = edges[stretch + 1] - edges[stretch]
                self._lefts.append((edges[stretch] + length * to_ball(low)).mid())
                self._widths.append((length * to_ball(high - low)).mid())
            widths = np.array(self._widths)[:, None]
            t = np.array(self._lefts)[:, None] + widths * vector(self._unit)
            self.nodes = [node.mid() for node in (t**m).ravel()]
            self._dx = t ** (m - 1) * widths * m
        self._jacobian = arithmetic.vector(list(self._dx.ravel())).reshape(-1, order)
        self._matrix = _integration(order, self._bits, weight_bits, arithmetic)

    def _first_panel(self, power: Expr) -> tuple[Vector, Any, Vector]:
        """t^-s, the weighted mean and t^(s+1), for x^power = t^s."""
        s, arithmetic = power * self.layout.m, self.arithmetic
        with self.exactly():
            exponent = value_of(s)
            before = [t**-exponent for t in self._unit]
            after = [t ** (exponent + 1) for t in self._unit]
        mean = arithmetic.matrix(_weighted_mean(self.order, self._bits, s))
        return arithmetic.vector(before), mean, arithmetic.vector(after)

    def integral(self, h: Vector, power: Expr = ZERO) -> Vector:
        """An h that lacks its first panels is zero there, and the result lacks them too."""
        panels = h.reshape(-1, self.order) * self._jacobian[-len(h) // self.order :]
        if power == ZERO or len(h) < len(self.nodes):
            return joined(self.arithmetic.apply(self._matrix, panels))
        before, mean, after = self._first_panel_rule(power)
        pieces = [self.arithmetic.apply(mean, panels[:1] * before) * after]
        if len(panels) > 1:
            pieces.append(self.arithmetic.apply(self._matrix, panels[1:]))
        return joined(np.concatenate(pieces))

    def log_errors(self, h: Vector, power: Expr = ZERO) -> Vector:
        """ln of the error of `integral` on each panel, estimated from the tail of a ball vector."""
        flint = Guarded(self.arithmetic.bits)
        panels = h.reshape(-1, self.order) * self._dx
        s = value_of(power * self.layout.m)
        panels[0] *= vector([t**-s for t in self._unit])
        tails = flint.apply(flint.matrix(_last_coefficients(self.order)), panels)
        return np.array([max(map(log_size, tail)) for tail in tails])

    def halving(self, chosen: Sequence[bool]) -> Callable[[Vector], Vector]:
        """Takes a mesh function to `layout.halved(chosen)`, by interpolation."""
        matrix = self.arithmetic.matrix(_halving(self.order, self._bits))

        def move(h: Vector) -> Vector:
            panels = h.reshape(-1, self.order)
            halves = iter(self.arithmetic.apply(matrix, panels[np.array(chosen)]))
            pairs = zip(panels, chosen, strict=True)
            return np.concatenate([next(halves) if cut else values for values, cut in pairs])

        return move

    def _stencil(self, x: Ball) -> tuple[int, list[Ball]]:
        t = x.root(self.layout.m).mid()
        panel = max(0, bisect_left(self._lefts, t) - 1)
        local = (t - self._lefts[panel]) / self._widths[panel]
        with monomial_precision(self._bits, self.order):
            return panel * self.order, value_matrix(self._unit, [local])[0]
