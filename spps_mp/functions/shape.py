"""An eigenfunction on one mesh, shot from both ends and joined where it is largest."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ..auto.ends.directions import leaving
from ..auto.ends.extent import Span, find_extent
from ..auto.propagation.planning import LN10, working_bits
from ..auto.sketch.legs import Leg
from ..auto.sketch.sketch import Sketch
from ..expressions.evaluation import sign
from ..expressions.expression import ZERO, X
from ..numerics.backend import Vector, vector
from ..numerics.matrices import Matrix
from ..numerics.numbers import Number, numbers, real
from ..support.precision import working_precision
from .pieces import Piece, Solution, State, pieces_of


class Reach(NamedTuple):
    """How far beyond its bulk an eigenfunction must keep all its digits."""

    depth: float = 0.0
    """Towards an anchor or a power law at infinity, in ln d."""
    damping: float = 0.0
    """Into a barrier, as twice the logarithm of its fall."""


class Form:
    """left† · weights · right, for an integral over ln d on one leg."""

    def __init__(self, leg: Leg, weights: Matrix) -> None:
        self._places = [k for k, entry in enumerate(weights) if entry != ZERO]
        self._sample = numbers().samplers([X * leg.of(weights[k]) for k in self._places], False)

    def __call__(self, points: list[Number], left: Vector, right: Vector, bits: int) -> Vector:
        conjugates = [
            vector([z if z.imag.is_zero() else z.conjugate() for z in row]) for row in left
        ]
        pairs = zip(self._places, self._sample(points, bits - 24), strict=True)
        terms = (vector(w) * conjugates[k // 2] * right[k % 2] for k, w in pairs)
        return np.asarray(sum(terms, left[0] * 0))


def _deeper(span: Span, depth: float) -> Span:
    is_open = span.strip.leg.length is None and not span.is_cut[1]
    return replace(
        span, start=span.start - depth * (not span.is_cut[0]), stop=span.stop + depth * is_open
    )


class Shape:
    def __init__(
        self, sketch: Sketch, lam: Number, digits: float, variant: int, reach: Reach
    ) -> None:
        self._sketch, self._problem = sketch, sketch.problem
        self.digits, self.bits = digits, working_bits(digits)
        self._signs = np.array([[side] for _, side in self._problem.components], dtype=object)
        centre = complex(lam) if complex(lam).imag else complex(lam).real
        base = (digits + 1) * LN10
        extent = find_extent(sketch, centre, 0.0, base, base + reach.damping)
        self.spans = {span.number: _deeper(span, reach.depth) for span in extent}
        with working_precision(self.bits):
            extent = list(self.spans.values())
            pieces = pieces_of(extent, lam, digits, variant)
            first, last = (
                leaving(sketch, extent, end, centre.real, (-1) ** variant)
                for end in sketch.equation.ends
            )
            states, self.mismatch = _joined(pieces, (first.u, first.v), (last.u, -last.v))
            self._is_cut = [
                span.is_cut[span.strip.leg.direction == side]
                for span, side in ((extent[0], -1), (extent[-1], 1))
            ]
            self._solution, self._ends = Solution(pieces, states), (states[0], states[-1])
            self._factor = (self._phase(not centre.imag) / self._norm()).mid()
        self.edges = self._solution.edges

    def _norm(self) -> Number:
        weights, total = self._problem.inner_product(self._sketch.is_definite), real(0)
        forms = {k: Form(span.strip.leg, weights) for k, span in self.spans.items()}
        for piece in self._solution.pieces:
            place, rule = piece.panel.place, piece.panel.quadrature.rule
            points, values = place.points(rule.nodes), np.array(piece.at()) * self._signs
            density = forms[piece.number](points, values, values, self.bits)
            total += (rule.weights @ density * place.rates(points)).real.mid()
        return total.sqrt()

    def _phase(self, is_real: bool) -> Number:
        """The factor of size 1 that gives the documented sign."""
        if self._problem.is_real and is_real:
            piece, k = self._solution.pieces[0], self._problem.leading_component
            u, v = (entry[-1 if piece.direction > 0 else 0] for entry in piece.at())
            if self._sketch.equation.left.condition and not self._is_cut[0]:
                u, v = self._ends[0]
            value = v if k else -v if u.is_zero() else u
        else:
            condition = self._sketch.equation.right.condition
            k = int(condition is not None and sign(condition[1]) == 0)
            value = self._ends[1][k] * self._signs[k, 0] * self._solution.gauge
        return abs(value) / value

    def __call__(self, number: int, points: list[Number]) -> Vector:
        """Rows of the two components, at increasing distances on one leg."""
        return np.asarray(self._solution(number, points) * self._signs * self._factor)

    def nodes(self) -> int:
        """The sign changes of the first component, leaving out values lost in the noise."""
        noise = real((6 - self.digits) * LN10).exp()
        pieces = self._solution.pieces
        # The edge of a sector may bring a zero of its own, right at the cut.
        inner = [
            u
            for piece in pieces[self._is_cut[0] : len(pieces) - self._is_cut[1]]
            for u, v in list(zip(*piece.values, strict=True))[:: piece.direction]
            if abs(u) > noise * abs(v)
        ]
        # A Robin condition can put a zero between an end and the nearest node.
        first, last = (
            [u] if end.condition and not (is_cut or u.is_zero()) else []
            for end, is_cut, (u, _) in zip(
                self._sketch.equation.ends, self._is_cut, self._ends, strict=True
            )
        )
        return sum(a != b for a, b in pairwise(u.real.mid() > 0 for u in (*first, *inner, *last)))


def _joined(pieces: Sequence[Piece], first: State, last: State) -> tuple[list[State], Number]:
    """The state at each edge, and how far the two shots disagree where both are large.

    The second is small only if λ is far nearer this eigenvalue than any other.
    """
    forward = list(accumulate(pieces, lambda state, piece: piece.carry(state, 1), initial=first))
    backward = list(
        accumulate(pieces[::-1], lambda state, piece: piece.carry(state, -1), initial=last)
    )[::-1]
    scales = [*(piece.scale(-1) for piece in pieces), pieces[-1].scale(1)]

    def size(state: State, k: int) -> Number:
        return ((abs(state[0]) + abs(state[1]) * scales[k]) / scales[k].sqrt()).mid()

    edges = range(len(scales))
    weights = [(size(forward[k], k) * size(backward[k], k)).mid() for k in edges]
    peak = max(edges, key=weights.__getitem__)
    part = 0 if abs(forward[peak][0]) > abs(forward[peak][1]) * scales[peak] else 1
    ratio = (forward[peak][part] / backward[peak][part]).mid()
    backward = [(u * ratio, v * ratio) for u, v in backward]
    mismatch = max(
        (size((y[0] - w[0], y[1] - w[1]), k) / (size(y, k) + size(w, k)) * weights[k]).mid()
        for k, y, w in zip(edges, forward, backward, strict=True)
    )
    return forward[:peak] + backward[peak:], mismatch / weights[peak]
