"""What is kept of a solved panel: a link of the chain, or at a power-law end, that end."""

import math
from collections.abc import Callable

import numpy as np

from ...numerics.arithmetic import vector
from ...numerics.matrices import Matrix, Pair, mirrored
from ...numerics.numbers import numbers
from ...support.number_types import Midpoint
from ..counting import prufer
from ..ends.directions import principal
from ..series.neumann import UniformMatrix
from ..series.regular import regular_powers
from ..series.transfer import transfer
from ..sketch.cells import Array
from .panels import Panel
from .sites import Site


class PanelLink:
    """Its matrix is a series in λ: over the panel's disc, or if it is uniform, everywhere."""

    def __init__(self, panel: Panel) -> None:
        quadrature, strip = panel.quadrature, panel.place.strip
        self.sites, self.scales = panel.sites, panel.scales
        self._z = panel.disc.z
        # A Dirac system has odd powers of the phase as well as even ones.
        parts = 1 if strip.leg.equation.is_scalar else 2
        count = parts * (quadrature.terms + 1) if quadrature.terms else 0
        powers = transfer(quadrature, panel.M, panel.W, count)
        if strip.leg.direction < 0:
            powers = list(map(mirrored, powers))
        self._matrix: Callable[[Midpoint], Matrix]
        if quadrature.terms:
            self._matrix = UniformMatrix(quadrature, powers, parts, panel.factors)
        else:
            entries = zip(zip(*powers, strict=True), panel.factors, strict=True)
            p, q, r, s = (numbers().polynomial(vector(entry) * factor) for entry, factor in entries)
            self._matrix = lambda z: (p(z), q(z), r(z), s(z))
        if strip.is_real and panel.disc.centre.imag.is_zero():
            steps = np.array([*panel.M, *panel.W]).astype(float) * quadrature.rule.rough_weights
            self._steps = _facing(steps, strip.leg.direction)

    def matrix(self, lam: Midpoint) -> Matrix:
        return self._matrix(self._z(lam))

    def turn(self, lam: Midpoint, angle: prufer.Angle, towards: int = 1) -> prufer.Angle:
        """It works in a scale in which b and c are alike at this λ."""
        z, steps = self._z(lam), _facing(self._steps, towards)
        g, b, c = steps[:3] + float(z) * steps[3:]
        size_of_b, size_of_c = float(abs(b).sum()), float(abs(c).sum())
        balance = math.sqrt(size_of_b / size_of_c) if size_of_b * size_of_c > 1 else 1.0
        before, after = (scale * balance for scale in self.scales[::towards])
        p, q, r, s = self._matrix(z) if towards > 0 else mirrored(self._matrix(z))
        T = tuple(entry.mid() for entry in (p, q / before, r * after, s * after / before))
        balanced = np.array([g, b / balance, c * balance]).T.tolist()
        turns, u, v = angle
        turns, u, v = prufer.across(T, balanced, (turns, u, (v * before).mid()))
        return turns, u, (v / after).mid()


def _facing(steps: Array, direction: int) -> Array:
    """Rows of g, b and c, twice over. In the mirror their order is reversed, and g changes sign."""
    if direction > 0:
        return steps
    steps = steps[:, ::-1].copy()
    steps[::3] *= -1
    return steps


class Origin:
    """A power-law end with the panel beside it, which holds the paper's singular series."""

    def __init__(self, panel: Panel, needs_slope: bool) -> None:
        limit, polynomial = principal(panel.place.strip, 1), numbers().polynomial
        self.site: Site = panel.sites[panel.place.strip.leg.direction > 0]
        self.scale = panel.scale
        self._z = panel.disc.z
        self._turns, u, v = limit.angle
        v *= panel.scale * (limit.d / panel.place.high) ** round(panel.shear) / limit.B
        size = abs(u) + abs(v)
        start = (u / size).mid(), (v / size).mid()
        powers = regular_powers(panel.quadrature, panel.M, panel.W, limit.gamma, start, needs_slope)
        # Without the factor d^γ: at the end, at each node, and at the far edge of the panel.
        path = [(start[:1], start[1:]), *np.array(powers).T]
        self._path = [(polynomial(u), polynomial(v)) for u, v in path]
        self.limit: Pair = start[0], start[1] / self.scale
        """The solution at the end itself, divided by its powers of d/high."""

    def vector(self, lam: Midpoint) -> Pair:
        z, (u, v) = self._z(lam), self._path[-1]
        return u(z), v(z) / self.scale

    def angles(self, lam: Midpoint) -> list[prufer.Angle]:
        z = self._z(lam)
        path = [(u(z).mid(), (v(z) / self.scale).mid()) for u, v in self._path]
        return prufer.along(path, self._turns)


def solved(panel: Panel, needs_slope: bool = False) -> PanelLink | Origin:
    return Origin(panel, needs_slope) if panel.place.kind == "origin" else PanelLink(panel)
