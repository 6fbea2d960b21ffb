"""The gap: the range of λ for which every singular or infinite end has a decaying solution."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...errors import NotReachedError
from ...problems.system import End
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


class Gap(NamedTuple):
    bottom: float = -LARGEST
    top: float = LARGEST
    """The search is confined to these two."""
    threshold: float = LARGEST
    """Where the continuum above them begins, as far as the sketch can tell."""
    piles_up: bool = False
    """Whether endless levels lie just below it."""
    is_rippled: bool = False
    """Whether a ripple that lives on hides it. It may then lie higher."""
    is_whole: bool = True
    """Whether the search misses only what is all but unbound."""


def bisect(
    holds: Callable[[float], bool], inside: float, outside: float, origin: float, part: float = 1e-6
) -> float:
    """The last point from `inside` towards `outside` that `holds`, over any range of sizes.

    It is found to this `part` of its distance from the origin.
    """
    unit = max(1e-100, 1e-16 * abs(origin))
    good, bad = (math.asinh((lam - origin) / unit) for lam in (inside, outside))
    while abs(good - bad) > part:
        middle = (good + bad) / 2
        good, bad = (middle, bad) if holds(origin + unit * math.sinh(middle)) else (good, middle)
    return origin + unit * math.sinh(good)


def _thresholds(cells: Cells, k: int) -> tuple[float, float]:
    """The range of λ in which k² > 0 on one cell; it is upside down if there is none."""
    g, b, c, dg, db, dc = map(float, cells.entries[:, k])
    a0, a1, a2 = (
        g * g + b * c - float(cells.blur[k]),
        2 * g * dg + b * dc + c * db,
        dg * dg + db * dc,
    )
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


def _gap_of(sketch: Sketch, end: End) -> Gap:
    cells, usable = sketch.cells.facing(-end.side), _followed(sketch, end)
    low, high = _thresholds(cells, 0)
    back = 1 + int(np.searchsorted(np.cumsum(cells.widths), 3))
    nearer = _thresholds(cells, back)[1]
    name = f"Towards the {'left' if end.side < 0 else 'right'} end"
    if not low < high or (sketch.equation.is_scalar and high < min(0.0, 1.01 * nearer)):
        cause = (
            "q falls without bound, or swings ever more widely"
            if sketch.equation.is_scalar
            else "the continuum leaves no gap: a vector potential that outgrows the scalar one "
            "does not confine (Klein's paradox)"
        )
        raise NotReachedError(
            f"{name} the solutions oscillate for every λ, so there is no lowest eigenvalue and no "
            f"bound state: {cause}. End the interval before it."
        )

    # A threshold that still shrinks at the last cell tends to 0.
    is_zero = abs(high) < abs(nearer) / 1.1
    piles_up = is_zero and cells[:1].variation(0.0, 0.0)[0][0] < -1e-12
    high = -abs(high) if is_zero else high

    def is_bound(lam: float) -> bool:
        rate = damping_rate(usable, lam, lam)
        depth = int(np.append(rate < 0, True).argmax())
        return bool(rate[:depth] @ usable.widths[:depth] > _LEAST_DAMPING)

    inside = next(filter(is_bound, (low if low == -LARGEST else (low + high) / 2, 0.0)), None)
    if inside is None:
        raise NotReachedError(
            f"{name} the equation neither settles to a power law nor rises to a barrier, so the "
            "principal solution cannot be found. End the interval before it."
        )

    def last_bound(edge: float) -> float:
        if is_bound(edge):
            return edge
        # It may lie very near the edge, or very far from one that is huge.
        return bisect(is_bound, bisect(is_bound, inside, edge, edge, 0.05), edge, 0.0, 0.05)

    bottom, top = last_bound(low), last_bound(high)
    threshold = 0.0 if is_zero else high
    bottom, top = max(bottom, low + MARGIN * abs(low)), min(top, high - MARGIN * abs(high))
    is_rippled = len(usable) < len(cells)
    # A weight that grows lets the search come as near to 0 as floats allow.
    grows = abs(cells.entries[3:, 0]).max() > 2 * abs(cells.entries[3:, back]).max()
    is_near = high - top <= 1e3 * MARGIN * abs(high) or (threshold == 0 and grows)
    return Gap(bottom, top, threshold, bool(piles_up), is_rippled, bool(is_near) and not is_rippled)


def find_gap(sketch: Sketch) -> Gap:
    gaps = [_gap_of(sketch, end) for end in sketch.equation.ends if end.type == "barrier"]
    lowest = min([Gap(), *gaps], key=lambda gap: gap.top)
    return lowest._replace(bottom=max(gap.bottom for gap in (lowest, *gaps)))
