"""The transfer matrices from end to end, for one disc of λ: one discretisation of a problem."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...numerics.backend import vector
from ...numerics.matrices import Matrix
from ...numerics.numbers import Number, Polynomial, numbers, real
from ...support.precision import log_size, working_precision
from ..counting import prufer
from ..ends.directions import Start, leaving, principal
from ..ends.extent import find_extent
from ..series.neumann import UniformMatrix
from ..series.regular import regular_powers
from ..series.transfer import transfer
from ..sketch.cells import Array
from ..sketch.sketch import Sketch
from .mesh import Mesh
from .panels import Disc, Panel
from .planning import LN10, Recipe, working_bits


def _z(disc: Disc, lam: Number) -> Number:
    return disc.radius if disc.radius.is_zero() else ((lam - disc.centre) / disc.radius).mid()


class Link:
    """What is kept of a panel: the matrix that takes (u, v) across it from left to right."""

    def __init__(self, panel: Panel) -> None:
        quadrature, leg = panel.quadrature, panel.place.strip.leg
        self.disc = panel.disc
        self.scales = (panel.S(real(-1)), panel.S(real(1)))[:: leg.direction]
        parts = 1 if leg.equation.is_scalar else 2
        powers = transfer(
            quadrature, panel.M, panel.W, parts * (quadrature.terms + 1) * bool(quadrature.terms)
        )
        # Across a mirrored leg the matrix is inverted and v changes its sign.
        powers = powers if leg.direction > 0 else [(s, q, r, p) for p, q, r, s in powers]
        before, after = (scale.sqrt() for scale in self.scales)
        factors = after / before, after * before, 1 / (after * before), before / after
        self.matrix: Callable[[Number], Matrix]
        if quadrature.terms:
            self.matrix = UniformMatrix(quadrature, powers, parts, factors)
        else:
            entries = zip(zip(*powers, strict=True), factors, strict=True)
            p, q, r, s = (numbers().polynomial(vector(entry) * factor) for entry, factor in entries)
            self.matrix = lambda z: (p(z), q(z), r(z), s(z))
        if panel.place.strip.is_real and panel.disc.centre.imag.is_zero():
            steps = np.array([*panel.M, *panel.W]).astype(float) * quadrature.rule.rough_weights
            steps[::3] *= leg.direction
            self._steps: Array = steps[:, :: leg.direction]

    def turn(self, lam: Number, angle: prufer.Angle) -> prufer.Angle:
        """Carry a Prüfer angle across, in a scale in which b and c are alike at this λ."""
        z, (turns, u, v) = _z(self.disc, lam), angle
        g, b, c = self._steps[:3] + float(z) * self._steps[3:]
        sizes = float(abs(b).sum()), float(abs(c).sum())
        balance = math.sqrt(sizes[0] / sizes[1]) if sizes[0] * sizes[1] > 1 else 1.0
        before, after = (scale * balance for scale in self.scales)
        p, q, r, s = self.matrix(z)
        T = tuple(entry.mid() for entry in (p, q / before, r * after, s * after / before))
        steps = np.array([g, b / balance, c * balance]).T.tolist()
        turns, u, v = prufer.across(T, steps, (turns, u, (v * before).mid()))
        return turns, u, (v / after).mid()


@dataclass(frozen=True)
class Opening:
    """The solution from an end, as (u, scale·v) at points up to where the links begin."""

    turns: int
    path: Sequence[tuple[Polynomial, Polynomial]]
    scale: Number

    @classmethod
    def fixed(cls, start: Start) -> "Opening":
        return cls(start.turns, [(lambda z: start.u, lambda z: start.v)], real(1))

    @classmethod
    def of(cls, panel: Panel) -> "Opening":
        """The paper's singular series, at a power-law end."""
        limit, polynomial = principal(panel.place.strip, 1), numbers().polynomial
        turns, u, v = limit.start
        v *= panel.scale * (limit.d / panel.place.high) ** round(panel.shear) / limit.B
        start = (u / (abs(u) + abs(v))).mid(), (v / (abs(u) + abs(v))).mid()
        powers = np.array(regular_powers(panel.quadrature, panel.M, panel.W, limit.gamma, start))
        path = [(start[:1], start[1:]), *powers.T]
        return cls(turns, [(polynomial(u), polynomial(v)) for u, v in path], panel.scale)

    def __call__(self, z: Number) -> tuple[Number, Number]:
        u, v = self.path[-1]
        return u(z), v(z) / self.scale

    def angle(self, z: Number) -> prufer.Angle:
        path = [(u(z).mid(), v(z).mid()) for u, v in self.path]
        return prufer.along(path, self.turns), path[-1][0], (path[-1][1] / self.scale).mid()


def _solved(panel: Panel) -> Link | Opening:
    return Opening.of(panel) if panel.place.kind == "origin" else Link(panel)


class Propagator:
    """Δ(λ) and the Prüfer count, for any λ in the disc."""

    def __init__(self, sketch: Sketch, disc: Disc, recipe: Recipe) -> None:
        self.disc, self.digits = disc, recipe.digits
        digits, variant = recipe.digits, recipe.variant
        centre, radius = disc.rough()
        extent = find_extent(sketch, centre, radius, (digits + 1) * LN10)
        parts: list[Link | Opening] = []
        with working_precision(working_bits(digits)):
            for span in extent:
                mesh = Mesh(_solved, span, disc, recipe)
                parts += list(mesh)[:: span.strip.leg.direction]
            openings = {
                side: part
                for span, side, part in ((extent[0], -1, parts[0]), (extent[-1], 1, parts[-1]))
                if isinstance(part, Opening) and span.strip.leg.direction != side
            }
            self._left, self._right = (
                openings.get(end.side)
                or Opening.fixed(leaving(sketch, extent, end, centre.real, (-1) ** variant))
                for end in sketch.equation.ends
            )
        self._links = [part for part in parts if isinstance(part, Link)]
        self.bits = working_bits(
            digits + math.log10(1 + sum(span.total(span.phase) for span in extent))
        )
        """The precision at which to call it."""

    def __call__(self, lam: Number) -> Number:
        """Δ(λ), the Wronskian of the solutions from the two ends, up to a positive factor."""
        shared = _z(self.disc, lam)
        u, v = self._left(shared)
        for link in self._links:
            p, q, r, s = link.matrix(shared if link.disc is self.disc else _z(link.disc, lam))
            u, v = (p * u + q * v).mid(), (r * u + s * v).mid()
        other_u, other_v = self._right(shared)
        return (u * other_v + v * other_u).mid()

    def spare_digits(self, lam: Number) -> float:
        """By how many digits Δ outweighs its own error. Only then is its sign, or a count, firm.

        A panel's error enters Δ between the two solutions, so it grows with both.
        """
        with working_precision(self.bits):
            matrices = [link.matrix(_z(link.disc, lam)) for link in self._links]
            forward, backward = [self._left(_z(self.disc, lam))], [self._right(_z(self.disc, lam))]
            for (p, q, r, s), (a, b, c, d) in zip(matrices, matrices[::-1], strict=True):
                (u, v), (x, y) = forward[-1], backward[-1]
                forward.append(((p * u + q * v).mid(), (r * u + s * v).mid()))
                backward.append(((d * x + b * y).mid(), (c * x + a * y).mid()))
            sizes = [
                (abs(u) / link.scales[0] + abs(v)) * (abs(x) + abs(y) * link.scales[0])
                for link, (u, v), (x, y) in zip(self._links, forward, backward[::-1], strict=False)
            ]
            largest = max(map(log_size, sizes), default=0.0)
            return self.digits + min(0.0, log_size(self(lam)) - largest) / LN10

    def count(self, lam: Number) -> int:
        """The Prüfer count at a real λ in the disc: it rises by one at each eigenvalue."""
        with working_precision(self.bits):
            angle = self._left.angle(_z(self.disc, lam))
            for link in self._links:
                angle = link.turn(lam, angle)
            return prufer.count(angle, self._right.angle(_z(self.disc, lam)))
