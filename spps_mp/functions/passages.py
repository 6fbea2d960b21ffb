"""A link at one λ. If its inside is wanted, it also holds the solution at its nodes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..auto.ends.directions import SAMPLING_GUARD_BITS
from ..auto.propagation.links import PanelLink
from ..auto.propagation.panels import Panel
from ..auto.propagation.sites import Site
from ..auto.series.volterra import fundamental
from ..expressions.expression import ZERO, X
from ..numerics.arithmetic import Vector, vector
from ..numerics.gauss import Interpolant
from ..numerics.matrices import Matrix, Pair, adjugate, mirrored
from ..numerics.numbers import numbers, real
from ..support.number_types import Midpoint
from ..support.precision import working_precision
from .values import Carried


def gauge(panel: Panel, lam: Midpoint) -> Vector:
    """exp(λ ∫ skew) from the low edge of a panel to its nodes and its end. Raises Unresolved."""
    quadrature, place = panel.quadrature, panel.place
    rule, leg = quadrature.rule, place.strip.leg
    if leg.equation.skew == ZERO:
        return vector([real(1)] * (len(rule) + 1))
    points = place.points(rule.nodes)
    sample = numbers().samplers([leg.direction * X * leg.of(leg.equation.skew)], False)
    (skew,) = sample(points, rule.bits - SAMPLING_GUARD_BITS)
    rates = 1 / (1 + rule.nodes) if place.kind == "origin" else place.rates(points)
    (integral,) = rule.integrate([vector(skew) * rates])
    quadrature.check(integral[len(rule) + 1 :] * (1 + abs(lam)), 0.0)
    return vector([(value * lam).exp().mid() for value in integral[: len(rule) + 1]])


@dataclass(frozen=True)
class Piece:
    """A solution inside a panel in ln d."""

    panel: Panel
    Y: list[Vector]
    """At the nodes, in the panel's own scale."""

    @cached_property
    def _interpolant(self) -> Interpolant:
        return Interpolant(self.panel.quadrature.rule, self.Y)

    def at(self, points: list[Midpoint]) -> list[Vector]:
        """u, v and the scale at these distances."""
        place = self.panel.place
        rate = 2 / (place.high / place.low).log()
        inner = [((d / place.low).log() * rate - 1).mid() for d in points]
        u, v = self._interpolant(inner)
        scales = vector([self.panel.S(s) for s in inner])
        roots = vector([scale.sqrt() for scale in scales])
        return [u * roots, v / roots * place.strip.leg.direction, scales]


class Passage(NamedTuple):
    sites: tuple[Site, Site]
    scales: Pair
    matrix: Matrix
    gauge: Midpoint
    """The factor that goes with the matrix, from left to right."""
    inside: tuple[Panel, Matrix] | None = None
    """The panel, and at its nodes the fundamental matrix from its low edge, with the gauge."""

    @classmethod
    def plain(cls, lam: Midpoint, bits: int, panel: Panel) -> "Passage":
        link = PanelLink(panel)
        with working_precision(bits):
            matrix = link.matrix(lam)
        factor = gauge(panel, lam)[-1] ** panel.place.strip.leg.direction
        return cls(link.sites, link.scales, matrix, factor)

    @classmethod
    def opened(cls, lam: Midpoint, panel: Panel) -> "Passage":
        quadrature, leg = panel.quadrature, panel.place.strip.leg
        Phi, factors, n = fundamental(quadrature, panel.M), gauge(panel, lam), len(quadrature.rule)
        inside = tuple(entry[:n] for entry in Phi)
        if leg.equation.skew != ZERO:
            inside = tuple(entry * factors[:n] for entry in inside)
            for moments in quadrature.rule.integrate(inside):
                quadrature.check(moments[n + 1 :], 0.0)
        T = tuple(entry[n] for entry in Phi)
        T = T if leg.direction > 0 else mirrored(T)
        matrix = tuple(entry * factor for entry, factor in zip(T, panel.factors, strict=True))
        return cls(panel.sites, panel.scales, matrix, factors[n] ** leg.direction, (panel, inside))

    def carry(self, state: Carried, towards: int) -> Carried:
        """To the right edge if `towards` is 1, and to the left if it is -1."""
        if towards > 0:
            return state.across(self.matrix, self.scales).times(self.gauge)
        return state.across(adjugate(self.matrix), self.scales[::-1]).times(1 / self.gauge)

    def filled(self, left: Carried, right: Carried) -> Piece | None:
        """With the solution that has these values at the edges, if the inside is known."""
        if self.inside is None:
            return None
        panel, (p, q, r, s) = self.inside
        direction = panel.place.strip.leg.direction
        low, root = left if direction > 0 else right, panel.S(real(-1)).sqrt()
        u, v = low.u / root, low.v * root * direction
        return Piece(panel, [p * u + q * v, r * u + s * v])
