"""An eigenfunction along a chain: the solutions from its two ends, joined where they are largest.

Each is carried only in the direction in which it grows, so neither is swamped by the other.
"""

import math
from itertools import pairwise

import numpy as np

from ..auto.counting import prufer
from ..auto.ends.directions import Condition
from ..auto.propagation.chain import Chain, ChainEnd, Link
from ..auto.propagation.links import Origin
from ..auto.propagation.sites import Site
from ..numerics.matrices import Pair
from ..numerics.numbers import real
from ..support.number_types import Midpoint
from ..support.precision import working_precision
from .route import Route
from .track import Station
from .values import Carried, ratio_between

_TRUSTED_BONUS = 100
"""Tuned: an edge that has all its digits is preferred to one with up to this times its weight."""


def _step(route: Route, unit: float) -> Midpoint:
    """A change in λ so small that a difference of Δ over it has all the digits of the slope."""
    return real((1, math.floor(math.log2(unit)) - route.bits))


def split(chain: Chain, site: Site, route: Route, unit: float) -> tuple[list[Link], list[Link]]:
    """The links to the left of a site, and those to its right. One that holds it is replaced."""
    before = [link for link in chain.links if link.sites[1] <= site]
    after = list(chain.links[len(before) :])
    if after and after[0].sites[0] < site:
        left, right = after[0].sites
        before += route.links(left, site, _step(route, unit))
        after[:1] = route.links(site, right, _step(route, unit))
    return before, after


class Joint:
    """`unit` is the natural one of λ. The solution keeps the scale that the left end gives it."""

    def __init__(self, chain: Chain, route: Route, unit: float) -> None:
        self._route, self._unit = route, unit
        self.sites: list[Site]
        self.peak: int
        """The position among the sites, which are the edges of the links, of the meeting."""
        self._join(chain)
        outline, peak = route.outline, self.sites[self.peak]
        if not (outline.is_trusted(peak) and outline.is_in_well(peak)):
            # One link spans the well, and at its edges one of the solutions has lost digits.
            left = self.sites[max(self.peak - 1, 0)]
            right = self.sites[min(self.peak + 1, len(self.sites) - 1)]
            bottom = outline.deepest_between(left, right)
            if bottom is not None and left < bottom < right:
                before, after = split(chain, bottom, route, unit)
                self._join(chain.relinked(before + after))

    def _join(self, chain: Chain) -> None:
        self._chain = chain
        self.sites, self.scales = self._edges()
        forward, backward = chain.solutions(self._route.lam)
        edges = range(len(self.sites))
        weights = [self._size(forward[k], k) * self._size(backward[k], k) for k in edges]
        bonus = [_TRUSTED_BONUS if self._route.outline.is_trusted(s) else 1 for s in self.sites]
        for k, end in ((0, chain.left), (-1, chain.right)):
            # Beside such an anchor u keeps its own digits only if it is carried away from there.
            if isinstance(end, Condition) and end.is_dirichlet and self.sites[k].d.is_zero():
                bonus[k] = 0
        self.peak = peak = max(edges, key=lambda k: (weights[k] * bonus[k]).mid())
        self._ratio = ratio_between(forward[peak], backward[peak], self.scales[peak])
        backward = [((u * self._ratio).mid(), (v * self._ratio).mid()) for u, v in backward]
        self.pairs = forward[:peak] + backward[peak:]

        def disagreement(k: int) -> Midpoint:
            (u, v), (x, y) = forward[k], backward[k]
            share = self._size((u - x, v - y), k) / (self._size((u, v), k) + self._size((x, y), k))
            weighted: Midpoint = (share * weights[k] / weights[peak]).mid()
            return weighted

        self.mismatch = max(map(disagreement, edges))
        """How far the two solutions disagree where both are large. It is small only if λ is far
        nearer this eigenvalue than any other."""

    def _edges(self) -> tuple[list[Site], list[Midpoint]]:
        chain, outline = self._chain, self._route.outline
        if not chain.links:
            origin = next(end for end in (chain.left, chain.right) if isinstance(end, Origin))
            return [origin.site], [origin.scale]
        last = chain.links[-1]
        sites = [*(link.sites[0] for link in chain.links), last.sites[1]]
        scales = [*(link.scales[0] for link in chain.links), last.scales[1]]
        # The links may stop short of a regular end, by less than the digits can show.
        for k, ours, end in zip(
            (0, -1), (chain.left, chain.right), outline.sketch.equation.ends, strict=True
        ):
            if isinstance(ours, Condition) and end.at is not None:
                sites[k] = outline.site_of(end.at)
        return sites, scales

    def _size(self, pair: Pair, edge: int) -> Midpoint:
        scale = self.scales[edge]
        size: Midpoint = ((abs(pair[0]) + abs(pair[1]) * scale) / scale.sqrt()).mid()
        return size

    def stations(self, factor: Midpoint) -> list[Station]:
        """The edges at which the solution has all its digits, with it multiplied by the factor."""
        outline, peak = self._route.outline, self.sites[self.peak]
        edges = zip(self.sites, self.pairs, self.scales, strict=True)
        return [
            Station(site, Carried.fresh(pair, scale).times(factor), 1 if k < self.peak else -1)
            for k, (site, pair, scale) in enumerate(edges)
            if k == self.peak or (outline.is_trusted(site) and outline.are_connected(site, peak))
        ]

    def weighted_square(self) -> Midpoint:
        """∫ YᵀRY, where W = JR. It is dΔ/dλ, which also holds the share of an end with λ in it."""
        lam, step = self._route.lam, _step(self._route, self._unit)
        with working_precision(3 * self._route.bits):
            rise = self._chain((lam + step).mid()) - self._chain((lam - step).mid())
            square: Midpoint = (rise / (2 * step) * self._ratio).mid()
        return square

    def outset(self) -> Pair:
        """The solution at a regular left end, or else just inside it."""
        left = self._chain.left
        path = [(u, v) for _, u, v in left.angles(self._route.lam)]
        return path[0] if isinstance(left, Condition) else [*path, *self.pairs[1:]][1]

    def at_right_end(self) -> Pair:
        """The solution at a singular right end, up to a positive factor."""
        end = self._chain.right
        u, v = end.limit if isinstance(end, Origin) else end.vector(self._route.lam)
        return u * self._ratio, -v * self._ratio

    def nodes(self) -> int:
        """The zeros of u inside the interval, at each of which the angle passes a half turn."""
        lam, links = self._route.lam, self._links_of_one_sense()
        meeting = sum(link.sites[1] <= self.sites[self.peak] for link in links)
        left = _angles(self._chain.left, links[:meeting], lam, 1)
        right = _angles(self._chain.right, links[meeting:][::-1], lam, -1)
        scale = self.scales[self.peak]
        total = round(
            (prufer.radians(left[-1], scale) + prufer.radians(right[-1], scale)) / math.pi
        )
        # The meeting is listed once, and from the right if that is an end.
        left, right = (left, right[:-1]) if len(right) > 1 else (left[:-1], right)
        turns = [angle[0] for angle in left] + [total - angle[0] for angle in reversed(right)]
        crossings = [later - earlier for earlier, later in pairwise(turns)]
        for k, end in ((0, self._chain.left), (-1, self._chain.right)):
            if not isinstance(end, Condition):
                # A sector's edge, or the limit at a singular end, may bring a zero of its own.
                crossings[k] = 0
            elif end.is_dirichlet and crossings[k] < 0:
                crossings[k] += 1
        return sum(map(abs, crossings))

    def _links_of_one_sense(self) -> list[Link]:
        """The angle passes u = 0 upward where b < 0, and downward where b > 0."""
        chain, outline = self._chain, self._route.outline
        is_upward = outline.sketch.cells.matrix(outline.lam).b < 0
        for cell in np.flatnonzero(is_upward[1:] != is_upward[:-1]):
            before, after = split(chain, outline.middle_of(int(cell)), self._route, self._unit)
            chain = chain.relinked(before + after)
        return list(chain.links)


def _angles(end: ChainEnd, links: list[Link], lam: Midpoint, towards: int) -> list[prufer.Angle]:
    angles = list(end.angles(lam))
    for link in links:
        angles.append(link.turn(lam, angles[-1], towards))
    return angles
