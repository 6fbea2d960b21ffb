"""A solution at one λ, held at the nodes of every panel."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import groupby

import numpy as np

from ..auto.ends.extent import Span
from ..auto.propagation.mesh import Mesh
from ..auto.propagation.panels import Disc, Panel
from ..auto.propagation.planning import Recipe
from ..auto.series.volterra import fundamental
from ..expressions.expression import ZERO, X
from ..numerics.backend import Vector, vector
from ..numerics.gauss import Interpolant
from ..numerics.matrices import Matrix, adjugate
from ..numerics.numbers import Number, numbers, real

State = tuple[Number, Number]
"""u and v at one point."""


def skew_integral(panel: Panel) -> Vector:
    """∫ skew dx from the start of a panel to its nodes and its end. Raises Unresolved."""
    quadrature, place = panel.quadrature, panel.place
    rule, leg = quadrature.rule, place.strip.leg
    points = place.points(rule.nodes)
    skew = numbers().samplers([leg.direction * X * leg.of(leg.equation.skew)], False)
    rates = 1 / (1 + rule.nodes) if place.kind == "origin" else place.rates(points)
    integral: Vector = rule.integrate([vector(skew(points, rule.bits - 24)[0]) * rates])[0]
    quadrature.check(integral[len(rule) + 1 :] * (1 + abs(panel.disc.centre)), 0.0)
    return integral[: len(rule) + 1]


@dataclass(frozen=True)
class Piece:
    number: int
    """That of its leg."""
    panel: Panel
    values: Matrix
    """In the panel's own terms: Φ at the nodes and at the end, or once filled, Y at the nodes."""
    gauge: Vector
    """exp(λ ∫ skew) from the start of the panel to the nodes and to the end."""

    @classmethod
    def of(cls, number: int, panel: Panel) -> "Piece":
        quadrature, place = panel.quadrature, panel.place
        n, leg = len(quadrature.rule), place.strip.leg
        Phi = fundamental(quadrature, panel.M)
        if leg.equation.skew == ZERO:
            return cls(number, panel, Phi, vector([1] * (n + 1)))
        gauge = vector([(value * panel.disc.centre).exp() for value in skew_integral(panel)])
        for moments in quadrature.rule.integrate([entry[:n] * gauge[:n] for entry in Phi]):
            quadrature.check(moments[n + 1 :], 0.0)
        return cls(number, panel, Phi, gauge)

    @property
    def direction(self) -> int:
        return self.panel.place.strip.leg.direction

    def scale(self, side: int) -> Number:
        """The panel's S at its left or right edge."""
        return self.panel.S(real(side * self.direction))

    def _inner(self, state: State, side: int) -> State:
        root = self.scale(side).sqrt()
        return state[0] / root, state[1] * root * self.direction

    def carry(self, state: State, towards: int) -> State:
        """From one edge to the left or the right one, without the gauge."""
        T = tuple(entry[-1] for entry in self.values)
        p, q, r, s = T if towards == self.direction else adjugate(T)
        (u, v), root = self._inner(state, -towards), self.scale(towards).sqrt()
        return ((p * u + q * v) * root).mid(), ((r * u + s * v) / root * self.direction).mid()

    def filled(self, left: State, right: State, gauge: Number) -> "Piece":
        """With the solution that has these states at the edges, and this gauge at the left one."""
        u, v = self._inner(left if self.direction > 0 else right, -self.direction)
        gauge = gauge if self.direction > 0 else gauge / self.gauge[-1]
        p, q, r, s = (entry[:-1] * self.gauge[:-1] * gauge for entry in self.values)
        return replace(self, values=(p * u + q * v, r * u + s * v))

    @cached_property
    def _interpolant(self) -> Interpolant:
        return Interpolant(self.panel.quadrature.rule, list(self.values))

    def at(self, points: list[Number] | None = None) -> list[Vector]:
        """u and v of a filled piece at these distances, or at its nodes."""
        (_, low, high, _), rule = self.panel.place, self.panel.quadrature.rule
        places, (u, v) = rule.nodes, self.values
        if points is not None:
            rate = 2 / (high / low).log()
            places = vector([((d / low).log() * rate - 1).mid() for d in points])
            u, v = self._interpolant(places.tolist())
        roots = vector([self.panel.S(s).sqrt() for s in places])
        return [u * roots, v / roots * self.direction]


def pieces_of(extent: Sequence[Span], lam: Number, digits: float, variant: int) -> list[Piece]:
    """From left to right, not yet filled."""
    pieces: list[Piece] = []
    for span in extent:
        job = partial(Piece.of, span.number)
        mesh = Mesh(job, span, Disc(lam, real(0)), Recipe(digits, variant, order=1))
        pieces += list(mesh)[:: span.strip.leg.direction]
    return pieces


class Solution:
    """Filled pieces, from the states at all their edges."""

    def __init__(self, pieces: Sequence[Piece], states: Sequence[State]) -> None:
        self.pieces, self.gauge = [], real(1)
        for piece, left, right in zip(pieces, states, states[1:], strict=False):
            self.pieces.append(piece.filled(left, right, self.gauge))
            self.gauge = (
                self.gauge
                * real(1)
                * (piece.gauge[-1] if piece.direction > 0 else 1 / piece.gauge[-1])
            ).mid()
        self._outward = {
            number: sorted(group, key=lambda piece: piece.panel.place.low)
            for number, group in groupby(self.pieces, lambda piece: piece.number)
        }
        self.edges = {
            number: [group[0].panel.place.low, *(piece.panel.place.high for piece in group)]
            for number, group in self._outward.items()
        }
        """For each leg that is met, in order of distance."""

    def __call__(self, number: int, points: list[Number]) -> Vector:
        """Rows of u and v at increasing distances on one leg, within its edges."""
        pieces, inner = self._outward[number], self.edges[number][1:-1]
        groups = groupby(points, partial(bisect_right, inner))
        return np.concatenate([pieces[k].at(list(group)) for k, group in groups], axis=1)
