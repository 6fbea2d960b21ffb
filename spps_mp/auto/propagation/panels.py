"""The equation sampled on one panel of a leg, as Y' = (M + zW) Y for s in [-1, 1]."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from flint import ctx

from ...numerics.arithmetic import Vector, vector
from ...numerics.gauss import clenshaw_curtis
from ...numerics.matrices import Matrix, Pair
from ...numerics.numbers import numbers, real
from ...problems.system import Traceless
from ...support.number_types import Midpoint
from ...support.precision import log_size
from ..ends.directions import SAMPLING_GUARD_BITS
from ..series.panel_quadrature import Quadrature, Unresolved
from ..sketch.strips import Strip
from .planning import MOST_GROWTH
from .sites import Site

# Tuned: a kernel of n terms holds this many radians for each, at the best centre of λ.
_RADIANS_PER_TERM = 0.4
# Tuned: by how much, as a logarithm, an estimate from the tails may be too gloomy.
_HOPELESS = 5

Kind = Literal["log", "linear", "uniform", "origin"]


class RoughCoefficient(Unresolved):
    """The samples alone show that the panel is too long."""


@dataclass(frozen=True)
class SpectralDisc:
    """The values λ = centre + radius·z with |z| ≤ 1."""

    centre: Midpoint
    radius: Midpoint

    def __post_init__(self) -> None:
        # FLINT divides by an inexact ball only to that ball's accuracy.
        object.__setattr__(self, "centre", self.centre.mid())
        object.__setattr__(self, "radius", self.radius.mid())

    def rough(self) -> tuple[complex, float]:
        centre = complex(self.centre)
        return (centre if centre.imag else centre.real), float(self.radius)

    def z(self, lam: Midpoint) -> Midpoint:
        return self.radius if self.radius.is_zero() else ((lam - self.centre) / self.radius).mid()


class Place(NamedTuple):
    """low ≤ d ≤ high. On a "log" panel s is linear in ln d, and on the others in d.

    A "uniform" panel serves every λ. An "origin" starts at a power-law end, and its entries are
    those of the equation in ln d.
    """

    number: int
    """That of its leg."""
    strip: Strip
    low: Midpoint
    high: Midpoint
    kind: Kind

    def points(self, nodes: Vector) -> list[Midpoint]:
        low, high = self.low, self.high
        if self.kind == "log":
            half = ((high / low).log() / 2).mid()
            return [(low * (half * (1 + s)).exp()).mid() for s in nodes]
        beside = (high * real((1, -ctx.prec))).mid()
        return [max((low + (high - low) * (1 + s) / 2).mid(), beside) for s in nodes]

    def rates(self, points: list[Midpoint]) -> Any:
        """The derivative of ln d by s: one number, or a vector if it differs between the points."""
        if self.kind == "log":
            return ((self.high / self.low).log() / 2).mid()
        return real(1) if self.kind == "origin" else (self.high - self.low) / 2 / vector(points)


@dataclass(frozen=True)
class Panel:
    """Y is (u/√S, v√S), with S = scale·exp(shear·s). At an origin S = scale·(d/high)^shear."""

    place: Place
    quadrature: Quadrature
    disc: SpectralDisc
    """It says what z means. A uniform panel has one of its own, and z is not confined."""
    M: Traceless
    W: Traceless
    scale: Midpoint
    shear: float

    def S(self, s: Midpoint) -> Midpoint:
        return (self.scale * (self.shear * s).exp()).mid()

    @property
    def sites(self) -> tuple[Site, Site]:
        """Its left and right edge."""
        number, strip, low, high, _ = self.place
        direction = strip.leg.direction
        left, right = (Site(number, direction, d.mid()) for d in (low, high)[::direction])
        return left, right

    @cached_property
    def scales(self) -> Pair:
        """S at those edges."""
        direction = self.place.strip.leg.direction
        return self.S(real(-direction)), self.S(real(direction))

    @property
    def factors(self) -> Matrix:
        """They turn the entries of a transfer matrix for Y into those for (u, v)."""
        before, after = (scale.sqrt() for scale in self.scales)
        return after / before, after * before, 1 / (after * before), before / after


def _samples(place: Place, nodes: Vector) -> list[Vector]:
    """The entries of A and of W, for the equation in s."""
    points = place.points(nodes)
    # An end node steps inside, so that a jump at the edge is seen from this side.
    for k, inward in ((0, 1), (-1, -1)):
        points[k] = (points[k] * (1 + inward * real((1, 8 - ctx.prec)))).mid()
    rates, strip = place.rates(points), place.strip
    rows = strip.leg.sample(points, ctx.prec - SAMPLING_GUARD_BITS, strip.is_real)
    return [vector(row) * rates for row in rows]


def _in_disc(
    place: Place, entries: list[Vector], nodes: Vector, disc: SpectralDisc, shear: float
) -> list[Vector]:
    """Those of M and W, sheared but not yet scaled."""
    A, W = entries[:3], entries[3:]
    M = [a + w * disc.centre for a, w in zip(A, W, strict=True)]
    entries = M + [w * disc.radius for w in W]
    if shear:
        if place.kind == "origin":
            S = vector([(d / place.high) ** round(shear) for d in place.points(nodes)])
        else:
            S = vector([(shear * s).exp() for s in nodes])
        g, b, c, dg, db, dc = entries
        return [g - shear / 2, b / S, c * S, dg, db, dc * S]
    return entries


def _own_disc(entries: list[Vector], quadrature: Quadrature, is_scalar: bool) -> SpectralDisc:
    """The λ at which solutions turn least, and the unit in which they turn by ζ."""
    (g, b, c, dg, db, dc), weights = entries, quadrature.rule.weights
    linear, square = 2 * g * dg + b * dc + c * db, dg * dg + db * dc
    density = -linear if is_scalar else -square
    middle = density[len(density) // 2].mid()
    if not all((value / middle).real > 0 for value in density):
        raise RoughCoefficient
    root = vector([(value / middle).sqrt() for value in density])
    if not _are_smooth([root], quadrature):
        raise RoughCoefficient
    length = weights @ root
    if is_scalar:
        return SpectralDisc(weights @ (b * c) / (weights @ density), 1 / (length * length * middle))
    if middle.imag.is_zero() and middle.real < 0:
        raise RoughCoefficient
    return SpectralDisc(weights @ linear / (weights @ density) / 2, 1 / (length * middle.sqrt()))


def _require_no_barrier(entries: list[Vector], weights: Vector, disc: SpectralDisc) -> None:
    """A uniform panel's error is relative to the growing solution, and would drown tunnelling."""
    (centre, radius), rough = disc.rough(), np.array(entries).astype(complex)
    for g, b, c in (rough[:3] + (centre + side * radius) * rough[3:] for side in (-1, 1)):
        if np.sqrt(g * g + b * c).real @ weights > MOST_GROWTH / 2:
            raise RoughCoefficient


def _roughness(functions: list[Vector], quadrature: Quadrature) -> float:
    """The logarithm of what the nodes leave unresolved."""
    return quadrature.log_norm(np.concatenate(numbers().apply(quadrature.rule.tails, functions)))


def _are_smooth(functions: list[Vector], quadrature: Quadrature) -> bool:
    """A uniform panel's kernel is as smooth as they are."""
    return _roughness(functions, quadrature) < quadrature.log_tolerance


def balance(log_b: float, log_c: float, log_before: float) -> Midpoint:
    """A power of two that makes b and c alike in size, or if they are small, both at most 1.

    Errors are measured in this scale, so it strays no further than it must from the one before.
    """
    log_scale = (log_b - log_c) / 2 if log_b + log_c > 0 else min(max(log_before, log_b), -log_c)
    return real((1, round(log_scale / math.log(2))))


def sample_panel(
    place: Place, quadrature: Quadrature, disc: SpectralDisc, before: Midpoint, is_sheared: bool
) -> Panel:
    """`before` is S at the end of the panel before. Raises RoughCoefficient."""
    rule, leg, features = quadrature.rule, place.strip.leg, place.strip.features
    samples, shear, log_before = _samples(place, rule.nodes), 0.0, log_size(before)
    if is_sheared:
        # S follows b, so that a power of d becomes a constant.
        shear = log_size(samples[1][-1] / samples[1][0]) / float(2 * rule.nodes[-1])
        if place.kind == "origin":
            shear = round(-2 * place.strip.cells.entries[0, 0].real)
    if place.kind == "uniform":
        _require_no_barrier(samples, rule.rough_weights, disc)
        disc = _own_disc(samples, quadrature, leg.equation.is_scalar)
    entries = _in_disc(place, samples, rule.nodes, disc, shear)
    sizes: list[Any] = [rule.weights @ (abs(entries[k]) + abs(entries[k + 3])) for k in (1, 2)]
    b, c = map(log_size, sizes)
    if is_sheared and place.kind != "uniform":
        log_before = b - log_size(2 * place.rates([]))
    scale = balance(b, c, log_before)
    factors = (1, 1 / scale, scale) * 2
    entries = [entry * factor for entry, factor in zip(entries, factors, strict=True)]
    panel = Panel(
        place, quadrature, disc, Traceless(*entries[:3]), Traceless(*entries[3:]), scale, shear
    )
    if place.kind == "uniform":
        g, b, c = (entry.astype(complex) for entry in panel.M)
        turn = np.sqrt(abs(g * g + b * c)) @ rule.rough_weights
        if turn > _RADIANS_PER_TERM * quadrature.terms or not _are_smooth(entries, quadrature):
            raise RoughCoefficient
    elif place.kind != "log" or features.is_opaque or not features.is_plain:
        roughness = _roughness(entries, quadrature)
        # Not even the Gauss rule, which about squares it, could make up for this.
        if 2 * roughness > quadrature.log_tolerance + _HOPELESS:
            raise RoughCoefficient
        if place.kind != "log" or features.is_opaque or roughness > quadrature.log_tolerance:
            _require_second_opinion(panel)
    return panel


def _require_second_opinion(panel: Panel) -> None:
    """Another rule, on twice the nodes and the two ends, must find the same integrals."""
    place, rule = panel.place, panel.quadrature.rule
    nodes, weights = clenshaw_curtis(len(rule), rule.bits)
    others = _in_disc(place, _samples(place, nodes), nodes, panel.disc, panel.shear)
    # The slope in the weight keeps the odd part of a function from hiding.
    weights, gauss = weights * (nodes + 2), rule.weights * (rule.nodes + 2)
    pairs = zip((*panel.M, *panel.W), others, (1, 1 / panel.scale, panel.scale) * 2, strict=True)
    misses = (gauss @ ours - weights @ other * factor for ours, other, factor in pairs)
    miss = sum((abs(each.mid()) for each in misses), real(0))
    # At an origin the entries are yet to be divided by 1 + s, which is about 1/n².
    if place.kind == "origin":
        miss *= len(rule) ** 2
    if log_size(miss) > panel.quadrature.log_tolerance:
        raise RoughCoefficient
