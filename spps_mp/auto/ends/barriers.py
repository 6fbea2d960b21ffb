"""Barriers: stretches in which a sector of directions traps the solution that decays.

Seen from an end, that solution grows. Whatever starts in the sector closes in on it by the
damping exp(-2∫k), so the interval can be cut where that outweighs the digits.
"""

import math

import numpy as np

from ...expressions.evaluation import sign
from ...problems.system import End, Traceless
from ..sketch.cells import ROUNDING, TINY, Array, Cells, remaining
from ..sketch.sketch import Sketch

_AMPLE_DAMPING = 1e4
"""More than the most digits need."""
_IMPENETRABLE = 1e3
"""Tuned: an inner barrier that damps less than this is cheap enough to cross."""


def _may_vanish(values: Array) -> Array:
    """The cells on which a function may reach zero: the floor of a dip lies between samples."""
    before, after = np.append(values[0], values[:-1]), np.append(values[1:], values[-1])
    is_dip = (values < before) & (values <= after)
    return np.asarray((values <= 0) | (is_dip & (2 * values <= np.maximum(before, after))))


def _follows(cells: Cells, M: Traceless, k: Array) -> Array:
    """Whether solutions can follow the growing direction as it turns towards the next cell."""
    g, b, c = M
    turn = np.minimum(k * cells.widths, 1.0)[1:] / 2
    with np.errstate(all="ignore"):
        cross = b[1:] * c[:-1] + c[1:] * b[:-1]
        cosine = (2 * g[1:] * g[:-1] + cross) / (2 * k[1:] * k[:-1])
    return np.append(abs(1 - cosine) < turn**2 / 2 + ROUNDING, True)


def _rate(cells: Cells, M: Traceless) -> Array:
    """2k on each cell, for one λ; -1 where a state may be bound.

    The sector is a quadrant while b and c keep one sign. Otherwise it lies about the growing
    direction, which solutions must be able to follow.
    """
    g, b, c = M
    bc = b * c - cells.blur
    k_squared = g * g + bc
    k = np.sqrt(np.maximum(k_squared, TINY**2))
    follows = _follows(cells, M, k)
    is_quadrant = bc >= 0
    is_quadrant[:-1] &= is_quadrant[1:] & (b[1:] * b[:-1] > 0)
    rate = 2 * np.where(follows, k, np.sqrt(np.maximum(bc, 0)))
    return np.where((follows | is_quadrant) & ~_may_vanish(k_squared), rate, -1.0)


def damping_rate(cells: Cells, low: float, high: float) -> Array:
    """The least 2k for λ in a range, or -1. k² is concave in λ, so the two ends decide."""
    rate = _rate(cells, cells.matrix(low))
    return rate if low == high else np.minimum(rate, _rate(cells, cells.matrix(high)))


def _repels(end: End) -> bool:
    """Whether the boundary direction lies in the quadrant of the solutions that grow from there."""
    assert end.condition is not None
    alpha1, alpha2 = end.condition
    return sign(alpha2) == 0 or (sign(alpha1 / alpha2) or 0) * end.side <= 0


def _meeting(sketch: Sketch, rate: Array, quiet: Array) -> int:
    """A cell that is kept: the one that damps least, of those that leave room for each barrier."""
    is_free = ~quiet
    if (rate[is_free] >= 0).all():
        damping = np.cumsum(np.clip(rate * sketch.cells.widths, 0, _AMPLE_DAMPING))
        for end, room in zip(sketch.equation.ends, (damping, damping[-1] - damping), strict=True):
            if end.type == "barrier":
                is_free &= room >= min(room[is_free].max() / 2, _AMPLE_DAMPING)
    return int(np.where(is_free, rate, np.inf).argmin())


def _inner_falls(cells: Cells, high: float, is_barrier: Array) -> Array:
    """At each edge inside a barrier that parts two wells: the damping to the nearer of them.

    Where q ≥ λr, the middle may be left out and the rest joined. With or without it, the
    eigenvalues lie between those for u = 0 and for u' = 0 at the two cuts.
    """
    _, b, c = cells.matrix(high)
    product = b * c - cells.blur
    is_closed = is_barrier & (b < 0) & (product >= 0)
    rate = np.pad(2 * np.sqrt(np.where(is_closed, product, 0)), 1)
    # No second run checks these cuts, so each cell counts as its lowest neighbour.
    steps = np.minimum.reduce([rate[:-2], rate[1:-1], rate[2:]]) * cells.widths
    total, opens = np.zeros(len(cells) + 1), np.flatnonzero(~is_closed)
    for k in np.flatnonzero(np.diff(opens) > 1):
        first, stop = opens[k] + 1, opens[k + 1]
        forward = np.cumsum(steps[first:stop])[:-1]
        backward = remaining(steps[first:stop])[1:]
        fall = np.minimum(forward, backward)
        if fall.max(initial=0) > _IMPENETRABLE:
            total[first + 1 : stop] = fall
    return total


def falls(sketch: Sketch, low: float, high: float, quiet: Array, inert: Array) -> Array:
    """At each edge the damping 2∫k from there to where a state in this range of λ may live.

    No state is put in the `quiet` cells beside an anchor, and the `inert` ones damp nothing.
    """
    cells, total = sketch.cells, np.zeros(len(sketch.cells) + 1)
    if not sketch.is_definite:
        return total
    rate = damping_rate(cells, low, high)
    rate[inert] = np.minimum(rate[inert], 0)
    if quiet.all():
        return total
    rate[_meeting(sketch, rate, quiet)] = -1
    for end in sketch.equation.ends:
        inward = slice(None, None, -end.side)
        is_open = rate < 0
        if end.type == "regular":
            # Only a quadrant is known to hold the boundary direction.
            b, c = cells.matrix(low).b, cells.matrix(high).c
            is_open = is_open | (b >= 0) | (c > 0) | (not _repels(end))
        depth = int(is_open[inward].argmax())
        total[inward][:depth] = remaining((rate * cells.widths)[inward][:depth])
    # Where a ripple is too fast to follow, a well may hide in what looks like a barrier.
    is_rippled = any(strip.features.fast for strip in sketch.strips)
    if sketch.serves_values or is_rippled or not sketch.equation.is_scalar:
        return total
    return total + _inner_falls(cells, high, (rate >= 0) & (total[1:] + total[:-1] == 0))


def sector(sketch: Sketch, end: End, cell: int, lam: float, lean: int) -> tuple[int, float, float]:
    """A direction at a cell of a barrier, as half turns and a sheared (u, v), seen from the end.

    `lean` is -1 or 1 for the two edges of the sector, and 0 for its middle. Scale b and c to at
    most √(g² + |bc|), and let ψ be the angle of (g, (b + c)/2): the edges are at ψ/2 ± π/4.
    """
    passed = sketch.cells[: cell + 1] if end.side < 0 else sketch.cells[cell:].facing(-1)
    g, b, c = passed.matrix(lam)
    K = np.sqrt(g * g + abs(b * c)) + TINY
    scale = np.clip(1.0, abs(c) / K, K / (abs(b) + TINY))
    psi = np.unwrap(np.arctan2((b * scale + c / scale) / 2, g))
    # The count must not jump with λ, so ψ at the end is kept on one side for each sign of mass.
    is_inverted = not sketch.equation.is_scalar and passed.entries[1:3, 0].sum() > 0
    middle = math.pi / 2 if is_inverted and end.type == "barrier" else -math.pi / 2
    psi -= math.tau * round((psi[0] - middle) / math.tau)
    turns, angle = divmod(psi[-1] / 2 + lean * math.pi / 4 + math.pi / 2, math.pi)
    return int(turns), math.sin(angle), -math.cos(angle) * float(scale[-1])
