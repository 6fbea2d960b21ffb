"""How much of each leg matters for a disc of λ.

Floats only propose these places. The two runs cut at different ones, and start from opposite
edges of a barrier's sector, so a cut that is too near costs a retry and never an eigenvalue.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...errors import NotReachedError
from ..sketch.cells import HUGE, ROUNDING, TINY, Array, Cells, remaining
from ..sketch.sketch import Sketch
from ..sketch.strips import Strip
from .barriers import falls

# Tuned: near an anchor, k² is quiet until it has moved by half, or by this much if that is more.
_LEAST_NOISE = 0.05
# Tuned: the cells overrate the damping of a steep wall by less than this.
_SAFETY = 1.03
_LEAST_QUIET_CELLS = 3
_LOG_SHEARS = (-700, 300)
"""The range of ln B in which floats hold b·B and c/B."""
_MOST_STEP = 1e6
"""Beyond a cut, no cell adds more to a profile: a wall there would drown the rest."""


@dataclass(frozen=True)
class Span:
    """The part from `start` to `stop` of strip `number`, in ln d, and profiles over its edges."""

    number: int
    strip: Strip
    start: float
    stop: float
    is_cut: tuple[bool, bool]
    """Whether the start, and the stop, lie in a barrier."""
    bulk: float
    far_bulk: float
    """Below the first, and above the second, the solution is nearly a power of d."""
    fall: Array
    """The damping 2∫k inside barriers."""
    damping: Array
    """An error made here reaches an eigenvalue reduced by exp(-damping)."""
    phase: Array
    """The integral of how fast solutions turn or grow, beyond their power at the anchor."""
    growth: Array
    """The integral of how fast they grow, at the centre of the disc."""

    def total(self, profile: Array) -> float:
        return self.strip.between(profile, self.start, self.stop)


class _Approach(NamedTuple):
    """The way from where the equation has its limit, to where it is no longer quiet."""

    quiet: int
    """The number of cells on that way."""
    damping: Array
    depth: float
    """How far beyond the last quiet cell to start."""


def _departure(
    cells: Cells, shear: Array | None, centre: complex, radius: float
) -> tuple[Array, Array]:
    """The limits of g, b and c at the first cell, and the most by which they have left them."""
    A, W = cells.entries[:3], cells.entries[3:]
    limit = A[:, :1] if shear is None else np.zeros((3, 1))
    with np.errstate(all="ignore"):
        change = abs(A + centre * W - limit) + radius * abs(W)
        change[change < ROUNDING * abs(limit)] = 0
        if shear is not None and shear.any():
            B = np.exp((shear - shear[len(shear) // 2]).clip(*_LOG_SHEARS))
            change = np.array([abs(A[0] - A[0, 0]), change[1] * B, change[2] / B])
    return limit, np.maximum.accumulate(np.minimum(change, HUGE), axis=1)


def _approach(
    cells: Cells, shear: Array | None, decay: float, centre: complex, radius: float, damping: float
) -> _Approach:
    """At a regular point, which comes with its `shear`, little happens over a short distance.

    At a power-law end the other solution dies out, and the start is nearly right to begin with.
    """
    limit, change = _departure(cells, shear, centre, radius)
    (g, b, c), (dg, db, dc) = abs(limit), change
    with np.errstate(all="ignore"):
        noise = dg * (2 * g + dg) + db * c + dc * (b + db)
    gamma = float(np.sqrt(limit[0, 0] ** 2 + limit[1, 0] * limit[2, 0] + 0j).real)
    quiet = int(np.append(noise <= max(gamma**2 / 2, _LEAST_NOISE), False).argmin())
    if quiet < _LEAST_QUIET_CELLS:
        raise NotReachedError(
            f"For λ of size {abs(centre) + radius:.1e} the solution has not settled to its power "
            "law at the least distance from an end that is examined. Rescale x, or ask for lower "
            "eigenvalues."
        )
    depths, profile = remaining(cells.widths[:quiet]), np.zeros(len(cells) + 1)
    rate = 2 * np.sqrt(np.maximum(gamma**2 - noise[:quiet], 0))
    profile[:quiet] = remaining(rate * cells.widths[:quiet])
    # The logarithm of the error of a start on each cell, against one on the last.
    sizes = change[:, :quiet]
    with np.errstate(divide="ignore"):
        error = np.log((sizes / (sizes[:, -1:] + TINY**2)).max(axis=0))
    error[-1] = 0
    # Floats lose sight of small changes, so let none fade faster than in the limit.
    error = np.maximum.accumulate((error + decay * depths)[::-1])[::-1] - decay * depths
    gain = profile[:quiet] - error
    beyond = max(0.0, damping - gain[0]) / (2 * gamma + decay)
    depth = beyond + float(np.interp(damping, gain[::-1], depths[::-1]))
    if shear is not None:
        profile[:quiet] = gain
    return _Approach(quiet, profile, depth)


def _approaches(
    strip: Strip, centre: complex, radius: float, damping: float
) -> tuple[_Approach | None, _Approach | None]:
    """From the anchor, and from infinity, where these are no barriers."""
    leg, near, far = strip.leg, None, None
    if leg.end is None or leg.end.type != "barrier":
        shear = strip.log_shear if leg.is_regular else None
        near = _approach(strip.cells, shear, strip.decay, centre, radius, damping)
    if leg.length is None and leg.equation.ends[leg.direction > 0].type == "power law":
        far = _approach(strip.cells.facing(-1), None, strip.far_decay, centre, radius, damping)
    return near, far


def find_extent(
    sketch: Sketch, centre: complex, radius: float, damping: float, barrier: float | None = None
) -> list[Span]:
    """The spans from left to right, for errors of exp(-damping).

    `barrier` is another damping for the cuts in barriers. If it is infinite, there are none.
    """
    approaches = [_approaches(strip, centre, radius, damping) for strip in sketch.strips]
    quiet, inert = [], []
    for strip, (near, far) in zip(sketch.strips, approaches, strict=True):
        cell = np.arange(len(strip.cells))[:: strip.leg.direction]
        is_near = cell < (near.quiet if near else 0)
        quiet.append(is_near | (cell >= len(cell) - (far.quiet if far else 0)))
        inert.append(is_near & strip.leg.is_regular)
    low, high = centre.real - radius, centre.real + radius
    fall = falls(sketch, low, high, np.concatenate(quiet), np.concatenate(inert)) / _SAFETY
    cut, spans = barrier or damping, []
    for k, strip in enumerate(sketch.strips):
        basins = _basins(sketch.on_strip(k, fall), cut)
        parts = [_span(k, strip, basin, *approaches[k], centre, radius, cut) for basin in basins]
        spans += parts[:: strip.leg.direction]
    return spans


def _basins(fall: Array, damping: float) -> list[Array]:
    """For each stretch on which the fall is below the damping: the fall without the others."""
    is_kept = np.pad(fall < damping, 1)
    basins = []
    for first, stop in np.flatnonzero(np.diff(is_kept)).reshape(-1, 2):
        basin = fall.copy()
        basin[:first] = np.maximum.accumulate(fall[:first][::-1])[::-1]
        basin[stop:] = np.maximum.accumulate(fall[stop:])
        basins.append(basin)
    return basins


def _span(
    number: int,
    strip: Strip,
    fall: Array,
    near: _Approach | None,
    far: _Approach | None,
    centre: complex,
    radius: float,
    damping: float,
) -> Span:
    edges, lowest = strip.edges, int(fall.argmin())
    inward, outward = np.maximum.accumulate(fall[lowest::-1]), np.maximum.accumulate(fall[lowest:])
    bulk = float(edges[near.quiet if near else lowest])
    start = float(np.interp(damping, inward, edges[lowest::-1]))
    stop = float(np.interp(damping, outward, edges[lowest:]))
    cuts_start, cuts_stop, local = bool(fall[0] > damping), bool(fall[-1] > damping), fall
    far_bulk = float(edges[-1 - far.quiet]) if far else math.inf
    # A cut among the quiet cells of a power law gives way to a start from its limit.
    if near and not (cuts_start and (start > bulk or strip.leg.is_regular)):
        start, cuts_start = bulk - near.depth, False
        local = np.maximum(local, near.damping)
    if far and not (cuts_stop and stop < far_bulk):
        stop, cuts_stop = far_bulk + far.depth, False
        local = np.maximum(local, far.damping[::-1])
    is_ended = (near or cuts_start) and (far or cuts_stop or strip.leg.length)
    if not is_ended and damping < math.inf:
        raise NotReachedError(
            f"Near λ = {centre.real:.6g}, the barrier at a singular or infinite end does not damp "
            "the solution by these digits as far out as it is examined. Ask for fewer digits, or "
            "for lower eigenvalues."
        )
    k_squared, change = strip.cells.variation(centre, radius)
    is_outside = (edges[1:] < start) | (edges[:-1] > stop)
    most = np.where(is_outside, _MOST_STEP / strip.cells.widths, np.inf)
    turning = np.sqrt(abs(k_squared - strip.gamma_squared) + change)
    phase = strip.cells.profile(np.minimum(turning, most))
    growth = strip.cells.profile(np.minimum(np.sqrt(k_squared + 0j).real, most))
    is_cut = cuts_start, cuts_stop
    return Span(number, strip, start, stop, is_cut, bulk, far_bulk, fall, local, phase, growth)
