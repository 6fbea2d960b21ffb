"""The gap: the range of λ for which every singular or infinite end has a decaying solution."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...errors import NotReachedError
from ...problems.system import End
from ...problems.thresholds import NO_GAP, Threshold, Thresholds, thresholds
from ..sketch.cells import Cells
from ..sketch.sketch import Sketch
from .barriers import damping_rate

LARGEST = 1e130
# A barrier must damp this much. It lets a count be made anywhere in the gap.
_LEAST_DAMPING = 400.0
# Floats cannot follow λ nearer to a threshold than this part of it.
MARGIN = 1e-11
# Tuned: a ripple that lives on is followed to this many times the distance that the sketch is.
_PATIENCE = 8
_DEAD = 1e-60
"""Tuned: a ripple that moves k² by less has died away."""
_NEAR = 1e3 * MARGIN
"""A search that comes within this part of a threshold counts as whole."""
# Tuned, for an estimate: the stretch of ln d over which a threshold is watched, the factors by
# which it then counts as falling or as tending to 0, and a k² that is only rounding.
_LOOK_BACK, _FALLING, _SHRINKING, _ROUNDING = 3, 1.01, 1.1, 1e-12
_ROUGHLY = 0.05
"""Tuned: how well the reach of the search is placed, as a part of its distance from an edge."""
# A bisection goes this far by default. It is uniform within a float's last place of its origin,
# or within the third of 0.
_FINELY, _LAST_PLACE, _LEAST_UNIT = 1e-6, 1e-16, 1e-100


class Gap(NamedTuple):
    bottom: float = -LARGEST
    top: float = LARGEST
    """The search is confined to these two."""
    threshold: float = math.inf
    """Where the continuum above them begins."""
    is_estimate: bool = False
    """Whether that is only as far as the sketch can tell."""
    piles_up: bool | None = False
    """Whether endless levels lie just below it. None if that was not established."""
    is_rippled: bool = False
    """Whether a ripple that lives on keeps the search away from it."""
    is_whole: bool = True
    """Whether the search misses only what is all but unbound."""


def bisect(
    holds: Callable[[float], bool],
    inside: float,
    outside: float,
    origin: float,
    part: float = _FINELY,
) -> float:
    """The last point from `inside` towards `outside` that `holds`, over any range of sizes.

    It is found to this `part` of its distance from the origin.
    """
    unit = max(_LEAST_UNIT, _LAST_PLACE * abs(origin))
    good, bad = (math.asinh((lam - origin) / unit) for lam in (inside, outside))
    while abs(good - bad) > part:
        middle = (good + bad) / 2
        good, bad = (middle, bad) if holds(origin + unit * math.sinh(middle)) else (good, middle)
    return origin + unit * math.sinh(good)


def _thresholds(cells: Cells, k: int) -> tuple[float, float]:
    """The range of λ in which k² > 0 on one cell; it is upside down if there is none."""
    g, b, c, dg, db, dc = map(float, cells.entries[:, k])
    a0 = g * g + b * c - float(cells.blur[k])
    a1 = 2 * g * dg + b * dc + c * db
    a2 = dg * dg + db * dc
    size = max(abs(a1), math.sqrt(abs(a0)) * math.sqrt(abs(a2))) or 1.0
    a0, a1, a2 = a0 / size, a1 / size, a2 / size
    square = a1 * a1 - 4 * a0 * a2 if a2 else a1 * a1
    if square <= 0:
        return (-LARGEST, LARGEST) if a0 > 0 else (LARGEST, -LARGEST)
    half = -(a1 + math.copysign(math.sqrt(square), a1)) / 2
    roots = np.clip([a0 / half, half / a2 if a2 < 0 else -half * math.inf], -LARGEST, LARGEST)
    return float(roots.min()), float(roots.max())


def _followed(sketch: Sketch, end: End) -> Cells:
    """The cells, seen from an end, without those where a mesh could not follow a ripple."""
    cells, strip = sketch.cells.facing(-end.side), sketch.strips[0 if end.side < 0 else -1]
    ranges = strip.features.fast
    if end.at is not None or not ranges or math.log(max(ranges)[1]) < strip.edges[-1] - 1:
        return cells
    horizon = max(ranges)[0] * (1 if strip.features.is_blind else _PATIENCE)
    beyond = int(np.sum(strip.middles > math.log(horizon)))
    return cells[beyond:] if (cells.blur[:beyond] > _DEAD).any() else cells


def _no_gap(sketch: Sketch, end: End, is_estimate: bool) -> NotReachedError:
    if is_estimate:
        finding = (
            "no λ was found for which a solution decays. It is estimated that the solutions "
            "oscillate for every λ, so that there is no lowest eigenvalue"
        )
    elif sketch.equation.is_scalar:
        finding = (
            "the solutions oscillate for every λ, so there is no lowest eigenvalue: the potential "
            "falls without bound"
        )
    else:
        finding = (
            "the continuum leaves no gap, so there is no bound state. A gap needs a mass or a "
            "pseudoscalar term that the vector potential does not outgrow (Klein's paradox)"
        )
    return NotReachedError(f"{_towards(end)} {finding}. End the interval before it.")


def _towards(end: End) -> str:
    return f"Towards the {'left' if end.side < 0 else 'right'} end"


def _estimated(sketch: Sketch, end: End) -> Thresholds:
    """From the last cell, and how it differs from one a little nearer."""
    cells = sketch.cells.facing(-end.side)
    low, high = _thresholds(cells, 0)
    nearer = _thresholds(cells, _a_little_back(cells))[1]
    is_falling = sketch.equation.is_scalar and high < min(0.0, _FALLING * nearer)
    if not low < high or is_falling:
        return NO_GAP
    tends_to_zero = abs(high) < abs(nearer) / _SHRINKING
    top = 0.0 if tends_to_zero else math.inf if high == LARGEST else high
    oscillates = tends_to_zero and cells[:1].variation(0.0, 0.0)[0][0] < -_ROUNDING
    return Thresholds(Threshold(low, None), Threshold(top, None if oscillates else False))


def _a_little_back(cells: Cells) -> int:
    return 1 + int(np.searchsorted(np.cumsum(cells.widths), _LOOK_BACK))


def _searchable(cells: Cells, end: End, low: float, high: float) -> tuple[float, float]:
    """The part of a range of λ for which the cells, seen from an end, begin with a barrier."""

    def is_bound(lam: float) -> bool:
        rate = damping_rate(cells, lam, lam)
        depth = int(np.append(rate < 0, True).argmax())
        return bool(rate[:depth] @ cells.widths[:depth] > _LEAST_DAMPING)

    trials = (low if low == -LARGEST else (low + high) / 2, 0.0)
    inside = next((lam for lam in trials if low <= lam <= high and is_bound(lam)), None)
    if inside is None:
        raise NotReachedError(
            f"{_towards(end)} the equation was not found to settle to a power law or to rise to a "
            "barrier, so the principal solution cannot be started. End the interval before it."
        )

    def last_bound(edge: float) -> float:
        if is_bound(edge):
            return edge
        # It may lie very near the edge, or very far from one that is huge.
        near_the_edge = bisect(is_bound, inside, edge, edge, _ROUGHLY)
        return bisect(is_bound, near_the_edge, edge, 0.0, _ROUGHLY)

    return max(last_bound(low), low + MARGIN * abs(low)), min(
        last_bound(high), high - MARGIN * abs(high)
    )


def _gap_of(sketch: Sketch, end: End) -> Gap:
    # They are the same in every coordinate, and the problem's own has the plainest formulas.
    own = sketch.problem.equation
    exactly = thresholds(own, own.ends[end.side > 0])
    bottom, top = exactly or _estimated(sketch, end)
    if not bottom.at < top.at:
        raise _no_gap(sketch, end, is_estimate=exactly is None)
    cells, usable = sketch.cells.facing(-end.side), _followed(sketch, end)
    # The barrier must also stand on the last cell, which may not have reached the limit.
    low, high = _thresholds(cells, 0)
    high = -abs(high) if top.at == 0 and abs(high) < LARGEST else high
    lowest, highest = _searchable(usable, end, max(low, bottom.at), min(high, top.at))
    is_rippled = len(usable) < len(cells)
    is_near = math.isfinite(top.at) and top.at - highest <= _NEAR * abs(top.at)
    if top.at == 0:
        # A weight that grows lets the search come as near to 0 as floats allow.
        weights = abs(cells.entries[3:, [0, _a_little_back(cells)]]).max(axis=0)
        is_near = weights[0] > 2 * weights[1]
    is_whole = bool(is_near) and not is_rippled
    return Gap(lowest, highest, top.at, exactly is None, top.piles_up, is_rippled, is_whole)


def find_gap(sketch: Sketch) -> Gap:
    gaps = [_gap_of(sketch, end) for end in sketch.equation.ends if end.type == "barrier"]
    if not gaps:
        return Gap()
    # Of two ends with one threshold, that at which levels pile up has more to say.
    first = min(gaps, key=lambda gap: (gap.threshold, not gap.piles_up, gap.piles_up is False))
    nearest = min(gaps, key=lambda gap: gap.top)
    return first._replace(
        bottom=max(gap.bottom for gap in gaps),
        top=nearest.top,
        is_estimate=any(gap.is_estimate for gap in gaps),
        is_rippled=nearest.is_rippled,
        is_whole=nearest.is_whole and nearest.threshold == first.threshold,
    )
