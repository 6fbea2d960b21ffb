"""Counts and spacings from the sketch, which say where to look."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from ...numerics.numbers import real
from ...problems.system import End
from ..ends.barriers import sector
from ..ends.directions import Condition
from ..ends.extent import Span, find_extent
from ..sketch.sketch import Sketch
from . import prufer

# Tuned: the cells are far less accurate than this.
_DAMPING = 13.0
# Tuned: a spacing is right to within the first factor, and is rescaled by at most the second.
_ABOUT, _LARGEST_RESCALING, _MOST_RESCALINGS = 1.25, 1e6, 40
_MOST_RESHEAR = 300
"""The logarithm of a factor that keeps v within floats."""
_FELT = 0.1
"""Tuned: the coefficients tell where they have moved k² this far from its limit."""


def unit(sketch: Sketch) -> float:
    """The size of λ that begins to tell where the coefficients do, or else at the far end."""
    rates = []
    for strip in sketch.strips:
        g, b, c, dg, db, dc = abs(strip.cells.entries)
        is_felt = abs(strip.cells.variation(0.0, 0.0)[0] - strip.gamma_squared) > _FELT
        rate = np.maximum.accumulate(2 * g * dg + b * dc + c * db + np.sqrt(db * dc))
        # The first cell that is felt, or the last of all if that is the anchor's or there is none.
        felt = int(is_felt.argmax()) or -1
        rates.append(float(rate[felt]) or float(rate[-1]))
    return 1 / (max(rates) or 1.0)


def spread(extent: list[Span], centre: complex, radius: float) -> float:
    """About how far the phase moves as λ crosses a disc."""
    return sum(span.total(span.strip.cells.spread(centre, radius)) for span in extent)


def spacing(sketch: Sketch, lam: complex) -> float:
    """About how far λ must move to shift the phase by a radian: the natural unit there."""
    step = abs(lam) or unit(sketch)
    # Between two power laws nothing at all may happen at this λ, so the extent is a disc's.
    has_barrier = any(end.type == "barrier" for end in sketch.equation.ends)
    extent = find_extent(sketch, lam, 0.0 if has_barrier else unit(sketch), _DAMPING)
    for _ in range(_MOST_RESCALINGS):
        moved = spread(extent, lam, step)
        # Where W is nilpotent, λ may move no phase at all.
        if moved == 0 or 1 / _ABOUT < moved < _ABOUT:
            break
        step /= min(max(moved, 1 / _LARGEST_RESCALING), _LARGEST_RESCALING)
    return step


def _start(sketch: Sketch, span: Span, end: End, lam: float) -> tuple[tuple[int, Any, Any], float]:
    """The angle from an end, and the ln B in which it is sheared. None of it is for digits."""
    strip, is_far = span.strip, span.strip.leg.direction == end.side
    if span.is_cut[is_far]:
        cell = sketch.cell(span.number, span.stop if is_far else span.start)
        return sector(sketch, end, cell, lam, 0), math.nan
    if end.condition is not None:
        condition = Condition.of(end)
        turns, u, v = condition.angles(real(lam))[-1]
        return (turns, float(u), float(v)), math.nan if condition.is_dirichlet else 0.0
    g, b, c = strip.cells.facing(-1 if is_far else 1).entries[:3, 0].tolist()
    gamma = end.gamma.real
    u, v = (-b, g - gamma) if sketch.equation.is_scalar or g < 0 else (gamma + g, c)
    turns = -1 if g < 0 and u * v > 0 else 0
    return (turns, *prufer.upright(u, v)), math.nan


def _smooth_runs(sketch: Sketch, span: Span) -> list[slice]:
    """The cells of a span from left to right, parted where p may jump."""
    strip = span.strip
    jumps = () if sketch.equation.A.b.is_constant else np.log([*strip.features.breaks])
    places = [span.start, *sorted(t for t in jumps if span.start < t < span.stop), span.stop]
    first, *lasts = np.searchsorted(strip.edges[1:-1], places).tolist()
    bounds = pairwise([first, *(last + 1 for last in lasts)])
    return [slice(start, stop) for start, stop in bounds if start < stop][:: strip.leg.direction]


def _resheared(v: float, shear: float, target: float) -> Any:
    """v for another ln B. If either is nan, the scale of v is not known, and it stays."""
    if math.isnan(target - shear):
        return v
    return v * math.exp(min(max(target - shear, -_MOST_RESHEAR), _MOST_RESHEAR))


def count(sketch: Sketch, lam: float) -> int:
    """The Prüfer count of the equation that is constant on each cell."""
    extent = find_extent(sketch, lam, 0.0, _DAMPING)
    (turns, u, v), shear = _start(sketch, extent[0], sketch.equation.left, lam)
    for span in extent:
        direction = span.strip.leg.direction
        for run in _smooth_runs(sketch, span):
            cells = span.strip.cells[run].facing(direction)
            steps = np.array(cells.matrix(lam)) * cells.widths
            enter, leave = span.strip.log_shear[run][::direction][[0, -1]]
            if sketch.equation.is_scalar:
                # From the middles of the outer cells to their edges: g is -1/2 the slope of ln B.
                enter, leave = enter + steps[0, 0], leave - steps[0, -1]
            angle = turns, u, _resheared(v, shear, enter)
            (turns, u, v), shear = prufer.advance(steps.T.tolist(), angle), leave
    other, other_shear = _start(sketch, extent[-1], sketch.equation.right, lam)
    return prufer.count((turns, u, _resheared(v, shear, other_shear)), other)
