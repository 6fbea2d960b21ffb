"""The weight of an integral, as a matrix between two solutions: its values, and its rough size."""

import math

import numpy as np

from ..auto.ends.directions import SAMPLING_GUARD_BITS
from ..auto.sketch.cells import Array
from ..auto.sketch.features import find_features
from ..auto.sketch.strips import FAR
from ..expressions.expression import ZERO, X
from ..numerics.arithmetic import Vector, vector
from ..numerics.matrices import Matrix
from ..numerics.numbers import FLINT, constant, numbers, real, using
from ..support.number_types import Midpoint
from ..support.precision import log_size, working_precision
from .outline import Outline, outside_power_laws
from .values import conjugate

MOST_FALL = 1e4
"""The damping of a barrier up to which an integral is followed."""
_ROUGH_BITS = 80
# Tuned: outside the bulk only one cell of the sketch in so many is sampled. Beyond the sketch
# these steps in ln d follow, as far as the least power that can be integrated needs them.
_THINNING = 8
_BEYOND = 1.2 ** np.arange(48)
_PYTHON_REACH = 300
"""The largest |ln d| at which a Python function is sampled: it may compute in doubles."""


class LegWeight:
    """`log_sizes` has ln |entry·d| at each ln d of `grid`, for each entry that is not zero."""

    def __init__(self, entries: Matrix, number: int, outlines: tuple[Outline, Outline]) -> None:
        self.number, self._outlines = number, outlines
        self.leg = leg = outlines[0].spans[number].strip.leg
        self.places = [divmod(k, 2) for k, entry in enumerate(entries) if entry != ZERO]
        """The row and the column of those entries."""
        named = {f"Entry {k} of the weight": entry for k, entry in enumerate(entries, 1)}
        if len(self.places) == 1:
            named = {"The weight": next(entry for entry in entries if entry != ZERO)}
        self.features = find_features(leg, named, (), math.exp(FAR))
        # The factor d is for an integral over ln d.
        formulas = [X * leg.of(entry) for entry in entries if entry != ZERO]
        self._sample = numbers().samplers(formulas, False)
        self.grid = self._grid()
        with working_precision(_ROUGH_BITS), using(FLINT):
            points = [real(t).exp().mid() for t in self.grid]
            rows = FLINT.samplers(formulas, False)(points, _ROUGH_BITS // 4)
            self.log_sizes = np.array([list(map(_log_size, row)) for row in rows])

    def fall(self, ts: Array) -> Array:
        """By what logarithm barriers have reduced the product of the two solutions."""
        spans = (outline.spans[self.number] for outline in self._outlines)
        falls = (np.interp(outside_power_laws(s, ts), s.strip.edges, s.fall) for s in spans)
        return np.asarray(sum(falls) / 2)

    def _grid(self) -> Array:
        parts, features = [], self.features
        span = self._outlines[0].spans[self.number]
        edges = span.strip.edges
        is_dense = (self.fall(edges) < MOST_FALL) & (
            abs(outside_power_laws(span, edges) - edges) < 2
        )
        parts += [edges[is_dense], edges[::_THINNING], edges[-1:]]
        if self.leg.end is None or self.leg.end.type != "barrier":
            parts.append(edges[0] - _BEYOND)
        if span.far_bulk < math.inf:
            parts.append(edges[-1] + _BEYOND)
        # A window between two breaks is seen at its middle.
        breaks = np.log(sorted(features.breaks))
        parts += [breaks, (breaks[1:] + breaks[:-1]) / 2]
        parts.append(np.log([*features.probes, *features.ripples]))
        grid = np.unique(np.concatenate(parts))
        if self.leg.length is not None:
            grid = grid[grid <= edges[-1]]
        if features.is_opaque:
            grid = grid[(abs(grid) < _PYTHON_REACH) & (self.fall(grid) < MOST_FALL)]
        return grid

    def marks(self) -> list[Midpoint]:
        """Distances that no stretch of a quadrature may pass over."""
        breaks, probes = self.features.breaks.values(), self.features.probes
        return [*map(constant, breaks), *map(real, probes[::3])]

    def between(self, points: list[Midpoint], left: Vector, right: Vector, bits: int) -> Vector:
        """left† · weight · right · d, from rows of u and v at these distances."""
        conjugates = [vector(list(map(conjugate, row))) for row in left[:2]]
        samples = self._sample(points, bits - SAMPLING_GUARD_BITS)
        terms = (
            vector(values) * conjugates[row] * right[column]
            for (row, column), values in zip(self.places, samples, strict=True)
        )
        return np.asarray(sum(terms))


def _log_size(value: Midpoint) -> float:
    """A point without a value, such as a pole, says nothing of its neighbours."""
    return log_size(value) if value.is_finite() else -math.inf


def on_legs(entries: Matrix, left: Outline, right: Outline) -> list[LegWeight]:
    """The two outlines must have the same legs."""
    return [LegWeight(entries, span.number, (left, right)) for span in left.spans]
