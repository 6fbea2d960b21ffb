"""The whole interval at one λ, in floats: where a solution oscillates, and where it dies away."""

import math
from collections.abc import Callable
from itertools import groupby

import numpy as np

from ..auto.ends.extent import Span, find_extent
from ..auto.propagation.planning import LN10
from ..auto.propagation.sites import Site
from ..auto.sketch.cells import Array
from ..auto.sketch.sketch import Sketch
from ..expressions.expression import Expr
from ..numerics.numbers import constant, real
from ..problems.system import End
from ..support.number_types import Midpoint

_UNDERFLOW_DIGITS = 400
"""A tail that has fallen by this many digits counts as zero."""
# Tuned: the solver's values are used up to this damping, and up to this k² a cell is no barrier.
_TRUSTED_DAMPING, _LEVEL = LN10, 0.1


class Outline:
    """`spans` has one for every leg, with no cut. Its arrays run over all cells, from the left."""

    def __init__(self, sketch: Sketch, lam: complex) -> None:
        self.sketch, self.lam = sketch, lam if lam.imag else lam.real
        self.spans = find_extent(sketch, self.lam, 0.0, LN10, math.inf)
        self.numbers = self._on_cells(lambda span: np.full(len(span.strip.cells), span.number))
        self.middles = self._on_cells(lambda span: span.strip.middles)
        self.falls = self._on_cells(lambda span: (span.fall[1:] + span.fall[:-1]) / 2)
        self._dampings = self._on_cells(lambda span: _damping(span, span.strip.middles))
        self._heights = self._on_cells(self._height)

    def _on_cells(self, values: Callable[[Span], Array]) -> Array:
        return np.concatenate([values(span)[:: span.strip.leg.direction] for span in self.spans])

    def _height(self, span: Span) -> Array:
        """k² less its limit at the anchor: negative in a well, and positive in a barrier."""
        k_squared, _ = span.strip.cells.variation(self.lam, 0.0)
        return np.real(k_squared - span.strip.gamma_squared)

    def site(self, number: int, d: Midpoint) -> Site:
        return Site(number, self.spans[number].strip.leg.direction, d.mid())

    def site_of(self, x: Expr) -> Site:
        """On the leg whose anchor is nearest."""
        legs = (span.strip.leg for span in self.spans)
        distances = (constant((x - leg.anchor) * leg.direction).real for leg in legs)
        sites = (self.site(number, d) for number, d in enumerate(distances) if d >= 0)
        return min(sites, key=lambda site: site.d)

    def _cell(self, site: Site) -> int:
        return self.sketch.cell(site.number, site.t)

    def underflows(self, site: Site) -> bool:
        """Whether an eigenfunction counts as zero there. A mere power of d never does."""
        span = self.spans[site.number]
        fall = np.interp(outside_power_laws(span, site.t), span.strip.edges, span.fall)
        return bool(fall > 2 * _UNDERFLOW_DIGITS * LN10)

    def is_trusted(self, site: Site) -> bool:
        """Whether the solver's chain has all its digits there. Where they are damped it has not."""
        span = self.spans[site.number]
        if site.d.is_zero():
            return bool(span.fall[0] <= _TRUSTED_DAMPING)
        return bool(_damping(span, site.t) <= _TRUSTED_DAMPING)

    def is_in_well(self, site: Site) -> bool:
        return bool(self._heights[self._cell(site)] <= _LEVEL)

    def deepest_between(self, left: Site, right: Site) -> Site | None:
        """The bottom of a well, among the trusted cells between two sites, if there are any."""
        cells = np.arange(self._cell(left), self._cell(right) + 1)
        cells = cells[self._dampings[cells] <= _TRUSTED_DAMPING]
        if not cells.size:
            return None
        return self.middle_of(cells[self._heights[cells].argmin()])

    def inner_barriers(self) -> list[float]:
        """The ∫k across each barrier that may have a state on both sides."""
        is_inner = (self._heights > 0) & (self._dampings <= _TRUSTED_DAMPING)
        growths = np.sqrt(np.where(is_inner, self._heights, 0)) * self.sketch.cells.widths
        return [sum(run) for is_barrier, run in groupby(growths.tolist(), bool) if is_barrier]

    def _between(self, start: Site, stop: Site) -> Array:
        """The cells that lie wholly between two sites, in order from the first."""
        first, last = self._cell(start), self._cell(stop)
        return np.arange(first, last, 1 if first < last else -1)[1:]

    def are_connected(self, first: Site, second: Site) -> bool:
        """Whether the solver leaves out no barrier between two trusted sites."""
        return not (self.falls[self._between(first, second)] > _TRUSTED_DAMPING).any()

    def inner_cut(self, site: Site, towards: Site, damping: float) -> Site | None:
        """The first place on the way from a site that has this damping more, if there is one."""
        span, cells = self.spans[site.number], self._between(site, towards)
        here = np.interp(site.t, span.strip.edges, span.fall)
        deep = cells[self.falls[cells] > here + damping]
        return self.middle_of(deep[0]) if deep.size else None

    def middle_of(self, cell: int) -> Site:
        return self.site(int(self.numbers[cell]), real(self.middles[cell]).exp())

    def cut(self, end: End, site: Site, damping: float) -> Site | None:
        """Where the barrier at an end has this damping more than at the site, if it ever has."""
        inward = slice(None, None, -end.side)
        numbers, middles = self.numbers[inward], self.middles[inward]
        falls = np.minimum.accumulate(self.falls[inward])
        position = self._cell(site) if end.side < 0 else len(falls) - 1 - self._cell(site)
        span = self.spans[site.number]
        here = min(falls[max(position - 1, 0)], np.interp(site.t, span.strip.edges, span.fall))
        deep = np.flatnonzero(falls > here + damping)
        if not deep.size:
            return None
        outer = int(deep[-1])
        cells = [outer + 1, outer] if numbers[outer + 1] == numbers[outer] else [outer]
        t = float(np.interp(here + damping, falls[cells], middles[cells]))
        return self.site(int(numbers[outer]), real(t).exp())


def outside_power_laws(span: Span, t: float | Array) -> Array:
    """The nearest ln d at which the solution is not simply a power of d."""
    end = span.strip.leg.end
    is_barrier = end is not None and end.type == "barrier"
    return np.minimum(t if is_barrier else np.maximum(t, span.bulk), span.far_bulk)


def _damping(span: Span, t: float | Array) -> Array:
    """Beside an anchor inside the interval little happens, but nothing is damped."""
    edges = span.strip.edges
    is_inert = (t < span.bulk) & (span.strip.leg.end is None)
    return np.where(is_inert, np.interp(t, edges, span.fall), np.interp(t, edges, span.damping))
