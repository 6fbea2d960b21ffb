"""One leg in floats, on cells that are short enough to show each of its wells."""

import math
from functools import cached_property, partial

import numpy as np
from flint import arb

from ...errors import NotReachedError
from ...expressions.evaluation import FUNCTIONS, Program, approximate
from ...numerics.numbers import FLINT, using
from ...support.number_types import Ball
from ...support.precision import log_size, working_precision
from .cells import HUGE, SKETCH_BITS, TINY, Array, Cells
from .features import MOST_RADIANS, Features
from .legs import Leg

FAR, FARTHEST = 60.0, 640.0
"""The ln d up to which an infinite leg is examined; the second if its weight stays small."""
# Tuned: the width of a cell, the depth in ln d of such cells, and the growth of those beyond.
_CELL, _FINE_DEPTH, _WIDENING = 1 / 16, 36, 1.05
# Tuned: a cell is halved if it hides this many radians, and so are this many of its neighbours.
_HIDDEN_PHASE, _NEIGHBOURS, _MOST_HALVINGS = 0.2, 6, 3000
_LEAST_CELLS, _MOST_WIDENINGS = 16, 140
# In ln d: the room below the first mark, the least width of a cell, and of one that is halved.
_BELOW_MARKS, _LEAST_WIDTH, _LEAST_HALVED = 3, 1e-14, 1e-12
_LOG_SHEAR, _BLUR = 6, 7
"""The rows of a table of samples that follow the six entries."""
_FLOAT_BITS, _BLUR_BITS = 50, 512
_SETTLED = 1e-9
"""Tuned: entries that differ by less are taken for equal."""
_WALL = 1e4
"""Tuned: a strip may end where values are lost, if an entry has risen above this."""
# Tuned: k² rises steeply if by this factor from cell to cell, unless they already hide this phase.
_STEEP_RISE, _HOPELESS_PHASE = 3, 1e3
# A decay is read from two differences between octaves, which lie so far out and so far apart.
_DECAY_OCTAVE, _DECAY_SPAN = 12, 64
_DECAY_BITS, _DECAY_SAMPLE_BITS, _DECAY_NOISE = 512, 400, 2.0**-380
_SLOWEST_DECAY, _FASTEST_DECAY, _DEEPEST_DECAY_EDGE = 1e-3, 2.0, -100.0


def _blurred(name: str, most: float, z: Ball) -> Ball:
    """All the values of a sine or a staircase, where it is too fast to follow."""
    if name == "floor":
        return z - arb(0.5, 0.5) if abs(z) > most / math.pi else FUNCTIONS[name](z)
    return arb(0, 1) if abs(z) > most else getattr(z, name)()


def _bend(values: Array, is_closed: bool) -> Array:
    """At each extreme of the values, the larger step to a neighbour; elsewhere 0.

    If the leg `is_closed`, its last value is one: a narrow well may lie against the end.
    """
    values = np.append(values, values[-2] if is_closed else np.nan)
    rise, fall = values[1:-1] - values[:-2], values[1:-1] - values[2:]
    step = np.maximum(abs(rise), abs(fall))
    return np.pad(
        np.where((rise * fall >= 0) & (step > _SETTLED * abs(values[1:-1])), step, 0), (1, 0)
    )


def _widening(start: float, stop: float) -> Array:
    """Edges from `start` to `stop`, ever further apart."""
    lengths = np.cumsum(_CELL * _WIDENING ** np.arange(_MOST_WIDENINGS))
    lengths = lengths[lengths < abs(stop - start)]
    return np.append(start + math.copysign(1, stop - start) * lengths, stop)


def _first_edges(features: Features, end: float) -> Array:
    """Fine cells where problems usually live, wider ones beyond, and some around each feature."""
    marks = np.log(sorted({*features.probes, *features.ripples, *features.breaks}))
    fine = np.arange(min(end, 0.0) - _FINE_DEPTH, min(end, FAR), _CELL)
    nearest = min(fine[0], marks.min(initial=0.0)) - _BELOW_MARKS
    between_marks = (marks[1:] + marks[:-1]) / 2
    parts = [_widening(fine[0], nearest), fine, _widening(fine[-1], end), marks, between_marks]
    edges = np.sort(np.minimum(np.concatenate(parts), end))
    return np.asarray(edges[np.append(np.diff(edges) > _LEAST_WIDTH, True)])


class Strip:
    """`cells` run outward from the anchor, between `edges` in ln d."""

    def __init__(self, leg: Leg, features: Features, is_real: bool, far: float) -> None:
        self.leg, self.features, self.is_real = leg, features, is_real
        end = far if leg.length is None else math.log(approximate(leg.length).real)
        self.edges = _first_edges(features, end)
        with working_precision(SKETCH_BITS), using(FLINT), np.errstate(all="ignore"):
            self._table = self._sample(self.middles)
            if not self._has_settled():
                deeper = _widening(self.edges[0], -FARTHEST)[::-1]
                self.edges = np.append(deeper, self.edges)
                self._table = np.hstack([self._sample(self.middles[: len(deeper)]), self._table])
            self._end_at_walls()
            self._refine()
        self.cells = Cells(np.diff(self.edges), self._table[:6], self._table[_BLUR].real)
        self.log_shear: Array = self._table[_LOG_SHEAR].real
        """The ln B of `Leg.sheared`, in the middle of each cell."""
        g, b, c = self.cells.entries[:3, 0]
        is_barrier = leg.end is not None and leg.end.type == "barrier"
        self.gamma_squared = 0j if is_barrier else complex(g * g + b * c)
        self.gamma = float(np.sqrt(self.gamma_squared).real)

    @property
    def middles(self) -> Array:
        return np.asarray((self.edges[1:] + self.edges[:-1]) / 2)

    def _sample(self, middles: Array) -> Array:
        """Rows for the six entries, for ln B and for the blur."""
        points = [arb(t).exp().mid() for t in middles]
        *entries, B = self.leg.sheared(points, _FLOAT_BITS)
        is_real = all(type(value) is arb for row in entries for value in row)
        rows = [list(map(float if is_real else complex, row)) for row in entries]
        table = np.array([*rows, [float(size.log()) for size in B], np.zeros(len(points))])
        for low, high in self.features.fast:
            cells = np.flatnonzero((math.log(low) < middles) & (middles < math.log(high)))
            self._average(table, cells, [points[k] for k in cells])
        return table.real if self.is_real else table

    def _average(self, table: Array, cells: Array, points: list[Ball]) -> None:
        most = MOST_RADIANS[self.leg.length is not None]
        functions = {name: partial(_blurred, name, most) for name in ("sin", "cos", "floor")}
        with working_precision(_BLUR_BITS):
            balls = Program(self.leg.sheared_entries, FUNCTIONS | functions)(points)
        means = np.array([list(map(complex, row)) for row in balls])
        radii = np.array([[float(ball.rad()) for ball in row] for row in balls])
        if self.leg.equation.is_scalar:
            radii[1] /= np.maximum(abs(means[1]), TINY**2)
            means[:2], means[2::3] = table[:2, cells], -means[2::3] / table[1, cells]
        (g, b, c), (dg, db, dc) = abs(means[:3]), radii[:3]
        blur = dg * (2 * g + dg) + db * c + dc * (b + db)
        # A rippling weight has no effect at λ = 0, but it must not pass for dead.
        table[_BLUR, cells] = blur + (radii[3:] / (abs(means[3:]) + TINY**2)).sum(axis=0)
        table[:6, cells] = means if np.iscomplexobj(table) else means.real

    def _has_settled(self) -> bool:
        """Whether the first cells show the limit at the anchor, for any λ of ordinary size."""
        A, W = self._table[:3], abs(self._table[3:6, self.middles < self.edges[0] + _FINE_DEPTH])
        # In a second-order equation the weight goes like the square of that in a system.
        least = _SETTLED**2 if self.leg.equation.is_scalar else _SETTLED
        return bool(abs(A[:, 0] - A[:, 4]).max() < _SETTLED and W[:, 0].max() <= least * W.max())

    def _end_at_walls(self) -> None:
        """It stops at a wall too high for floats, if that lasts to a singular or infinite end.

        Any other wall of a real q is lowered, which keeps the wells behind it in sight.
        """
        is_tame = (np.abs(self._table[:6]) < HUGE).all(axis=0) & np.isfinite(
            self._table[_LOG_SHEAR]
        )
        first = 0 if self.leg.is_regular else int(is_tame.argmax())
        last = len(is_tame)
        if self.leg.length is None:
            # Far up a wall the samples may lose all their digits, and those beyond mean nothing.
            is_lost = np.logical_or.accumulate(np.isnan(self._table[:6, first:]).any(axis=0))
            last = first + 1 + int(np.flatnonzero(is_tame[first:] & ~is_lost).max(initial=0))
        is_lowered = (self._table[2].real < 0) & (self.is_real and self.leg.equation.is_scalar)
        is_lowered &= (np.abs(self._table[[0, 1, 3, 4, 5, _LOG_SHEAR]]) < HUGE).all(axis=0)
        is_lowered[: first + _LEAST_CELLS] = False
        wild = first + np.flatnonzero(~(is_tame | is_lowered)[first:last])
        if wild.size or last - first < _LEAST_CELLS:
            self._refuse(self.middles[wild[0] if wild.size else last - 1])
        if last < len(is_tame) and not np.abs(self._table[:6, last - 1]).max() > _WALL:
            self._refuse(self.middles[last])
        self._table[2, is_lowered & ~is_tame] = -HUGE
        self.edges, self._table = self.edges[first : last + 1], self._table[:, first:last]

    def _refuse(self, t: float) -> None:
        # A value that is missing or complex has a refusal of its own.
        self.leg.sample([arb(t).exp().mid()], _FLOAT_BITS, self.is_real)
        place = self.leg.place(math.exp(t))
        raise NotReachedError(f"A coefficient is too large for the sketch near {place}: rescale x.")

    def _coarse_cells(self) -> Array:
        """Those around a well or crest that is narrower than its states, or at a steep wall."""
        (g, b, c), widths, d = self._table[:3].real, np.diff(self.edges), np.exp(self.middles)
        bend = partial(_bend, is_closed=self.leg.length is not None)
        if self.leg.equation.is_scalar:
            weight = self._table[5].real
            weight = weight if (weight > 0).all() else d * d
            hidden = bend(c / weight) * weight
        else:
            db, dc = bend(b / d) * d, bend(c / d) * d
            hidden = bend(abs(g)) ** 2 + db * abs(c) + dc * (abs(b) + db)
        hides = np.sqrt(hidden) * widths > _HIDDEN_PHASE
        is_coarse = np.convolve(hides, np.ones(2 * _NEIGHBOURS + 1), "same") > 0
        size = abs(g * g + b * c)
        low, high = np.minimum(size[1:], size[:-1]), np.maximum(size[1:], size[:-1])
        phase = np.sqrt(low) * np.maximum(widths[1:], widths[:-1])
        rises = (high > _STEEP_RISE * low) & (phase > _HIDDEN_PHASE) & (phase < _HOPELESS_PHASE)
        is_steep = np.convolve(rises, [1, 1]) > 0
        is_blurred = self._table[_BLUR] > 1
        return np.flatnonzero((is_coarse | is_steep) & (widths > _LEAST_HALVED) & ~is_blurred)

    def _refine(self) -> None:
        room = _MOST_HALVINGS
        while (cells := self._coarse_cells()[:room]).size:
            room -= cells.size
            middles, quarters = self.middles[cells], np.diff(self.edges)[cells] / 4
            both = self._sample(np.append(middles - quarters, middles + quarters))
            self._table[:, cells], right = np.split(np.nan_to_num(both), 2, axis=1)
            self._table = np.insert(self._table, cells + 1, right, axis=1)
            self.edges = np.insert(self.edges, cells + 1, middles)

    def between(self, profile: Array, start: float, stop: float) -> float:
        """The rise of a profile from one ln d to another."""
        low, high = np.interp([start, stop], self.edges, profile)
        return float(high - low)

    def _decay(self, edge: float, sense: int) -> float:
        """The least power of the distance with which an entry nears its limit beyond an edge."""
        octaves = [_DECAY_OCTAVE + apart + k for apart in (0, _DECAY_SPAN) for k in (0, 1)]
        powers = [_FASTEST_DECAY]
        with working_precision(_DECAY_BITS), using(FLINT):
            points = [arb(edge).exp().mid() * arb((1, sense * k)) for k in octaves]
            if self.leg.is_regular and sense < 0:
                table = self.leg.bare.sample(points, _DECAY_SAMPLE_BITS, False)
            else:
                table = self.leg.bare.sheared(points, _DECAY_SAMPLE_BITS)[:6]
            for row, (near, nearer, far, farther) in enumerate(table):
                # g may be a difference quotient, whose error does not shrink with it.
                size = abs(far) + 1 if row == 0 else abs(far)
                if abs(far - farther) > size * _DECAY_NOISE:
                    fall = log_size(near - nearer) - log_size(far - farther)
                    powers.append(fall / (_DECAY_SPAN * math.log(2)))
        return max(_SLOWEST_DECAY, min(powers))

    @cached_property
    def decay(self) -> float:
        return self._decay(min(max(self.edges[0], _DEEPEST_DECAY_EDGE), self.first_break), -1)

    @property
    def first_break(self) -> float:
        """In ln d. The limit at the anchor is that of the formulas before it."""
        return math.log(min(self.features.breaks, default=math.inf))

    @cached_property
    def far_decay(self) -> float:
        return self._decay(FAR, 1)
