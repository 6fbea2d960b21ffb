"""∫ left† · weight · right dx on one mesh, over as much of the interval as the integrand needs.

Floats only propose that extent. The two meshes cut it at different places, so a cut that is too
near shows as a difference between them.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..auto.propagation.planning import LN10
from ..auto.roots.accuracy import power_of_ten
from ..errors import NotReachedError
from ..numerics.gauss import gauss_rule
from ..numerics.numbers import constant, real
from ..support.number_types import Midpoint
from ..support.precision import log_size, working_precision
from .envelope import Envelope
from .track import Track
from .weights import MOST_FALL, LegWeight

_MOST_SPLITS, _MOST_EXTENSIONS = 5000, 8
_MARGIN = 3 * LN10
"""Tuned: the envelopes usually overrate an integral by less than this logarithm."""
_EXTRA_NODES = 6
"""Tuned: a stretch has about this many more nodes than digits."""

Extent = dict[int, tuple[float, float]]
"""For each leg that matters, a range of ln d."""


class Total(NamedTuple):
    value: Midpoint
    size: Midpoint
    """The integral of the absolute value."""


def integrate(left: Track, right: Track, weights: Sequence[LegWeight]) -> Total:
    with working_precision(max(left.route.bits, right.route.bits)):
        return _Quadrature(left, right, weights).total()


class _Quadrature:
    def __init__(self, left: Track, right: Track, weights: Sequence[LegWeight]) -> None:
        self._left, self._right, self._weights = left, right, weights
        self._digits = min(left.route.digits, right.route.digits) + 1
        nodes = 8 * math.ceil((self._digits + _EXTRA_NODES - 1) / 8)
        self._rule = gauss_rule(nodes, min(left.route.bits, right.route.bits))
        self._envelopes = Envelope(left), Envelope(right)
        self._shares = [self._log_shares(weight) for weight in weights]
        self._gauss = cache(self._on_stretch)

    def _log_shares(self, weight: LegWeight) -> np.ndarray:
        """For each cell of a weight's grid about the most that it adds, without the scales."""
        left, right = (envelope(weight.number, weight.grid) for envelope in self._envelopes)
        pairs = zip(weight.places, weight.log_sizes, strict=True)
        terms = [size + left[row] + right[column] for (row, column), size in pairs]
        logs = np.logaddexp.reduce(terms)
        return np.asarray(np.maximum(logs[1:], logs[:-1]) + np.log(np.diff(weight.grid)))

    def _extent(self, log_size: float) -> Extent:
        """Outside it the shares are negligible against an integral of this size."""
        extent = {}
        for weight, shares in zip(self._weights, self._shares, strict=True):
            negligible = log_size - self._digits * LN10
            from_anchor = np.logaddexp.accumulate(shares) >= negligible
            from_afar = np.logaddexp.accumulate(shares[::-1])[::-1] >= negligible
            if (cells := np.flatnonzero(from_anchor & from_afar)).size:
                _require_within_reach(weight, int(cells[0]), int(cells[-1]) + 1)
                extent[weight.number] = weight.grid[cells[0]], weight.grid[cells[-1] + 1]
        return extent

    def total(self) -> Total:
        expected = float(np.logaddexp.reduce(np.concatenate(self._shares)))
        if expected == -math.inf:
            _require_formula(self._weights)
            return Total(real(0), real(0))
        for _ in range(_MOST_EXTENSIONS):
            extent = self._extent(expected - _MARGIN)
            assert extent, "The largest share is never negligible."
            stretches = [each for k, ends in extent.items() for each in self._stretches(k, *ends)]
            size: Midpoint = sum((self._gauss(*each).size for each in stretches), real(0)).mid()
            found = log_size(size) - sum(envelope.scale() for envelope in self._envelopes)
            if size.is_zero() or found >= expected - _MARGIN:
                return Total(self._refined(stretches, size), size)
            expected = found
        raise NotReachedError("The integrand falls short of its estimate wherever it is computed.")

    def _stretches(self, k: int, start: float, stop: float) -> list[tuple[int, Midpoint, Midpoint]]:
        """On each, both solutions are polynomials and the weight is smooth."""
        weight = self._weights[k]
        low, high = real(start).exp().mid(), real(stop).exp().mid()
        if weight.leg.length is not None and stop == weight.grid[-1]:
            high = constant(weight.leg.length).mid()
        edges = {d.mid() for d in weight.marks() if low < d < high}
        edges.update(*(track.open(k, low, high) for track in (self._left, self._right)))
        return [(k, a, b) for a, b in pairwise(sorted(edges))]

    def _on_stretch(self, k: int, low: Midpoint, high: Midpoint) -> Total:
        half = ((high / low).log() / 2).mid()
        points = [(low * (half * (1 + s)).exp()).mid() for s in self._rule.nodes]
        left = self._left.values(k, points)
        right = left if self._right is self._left else self._right.values(k, points)
        values = self._weights[k].between(points, left, right, self._rule.bits)
        weights = self._rule.weights * half
        total = Total((weights @ values).mid(), (weights @ abs(values)).mid())
        if not total.size.is_finite():
            place = self._weights[k].leg.place(float(low))
            raise NotReachedError(f"The weight has no finite value at a point near {place}.")
        return total

    def _refined(self, stretches: list[tuple[int, Midpoint, Midpoint]], size: Midpoint) -> Midpoint:
        """Each stretch is halved until its halves add up to it."""
        tolerance = (size * power_of_ten(-self._digits)).mid()
        total, pending = real(0), list(stretches)
        for _ in range(_MOST_SPLITS + len(pending)):
            if not pending:
                return total
            k, low, high = pending.pop()
            whole = self._gauss(k, low, high)
            middle = (low * high).sqrt().mid()
            halves = [(k, low, middle), (k, middle, high)]
            finer = whole.value
            if whole.size > tolerance:
                finer = sum((self._gauss(*half).value for half in halves), real(0))
            if abs(finer - whole.value).mid() <= tolerance:
                total = (total + finer).mid()
            else:
                pending += halves
        raise NotReachedError(
            f"The weight is not resolved near {self._weights[k].leg.place(float(low))}, even on "
            f"{_MOST_SPLITS} more stretches."
        )


def _require_within_reach(weight: LegWeight, first: int, last: int) -> None:
    """`first` and `last` are positions in its grid."""
    leg, ts = weight.leg, weight.grid[[first, last]]
    is_open = [first == 0, last == len(weight.grid) - 1 and leg.length is None]
    for d, is_at_edge, fall in zip((0.0, math.inf), is_open, weight.fall(ts), strict=True):
        if is_at_edge or fall > MOST_FALL:
            raise NotReachedError(
                f"Towards {leg.place(d)} the integrand still matters beyond where the "
                "eigenfunctions can be followed. If the integral converges, it does so too slowly."
            )


def _require_formula(weights: Sequence[LegWeight]) -> None:
    if any(weight.features.is_opaque for weight in weights):
        raise NotReachedError(
            "The weight is zero at every point that was sampled: give it as a formula, which "
            "shows where it is not."
        )
