"""How fast errors fall. Errors are given by their logarithms, since they may underflow a float."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, linear_regression, median
from typing import Literal

Law = Literal["algebraic", "exponential"]

# All tuned. They choose the runs that are fitted and the name of the law, never an error.
_FINEST_RUNS = 4
"""An order is fitted to this many runs at most, since coarse ones are not yet asymptotic."""
_STALLED = 0.5
"""Errors have left their law where they fall by less than this share of its order."""
_AT_THE_FLOOR, _CLEAR_OF_THE_FLOOR = 0.3, 1.0
"""Digits above the floor. Below the first an error is mostly floor, and below the second partly."""
_STEADY = 0.1
"""Two orders are the same if they differ by less than this share."""
_LEAST_SPREAD = 1.5
"""Over a smaller ratio of sizes, a power and an exponential look alike."""
_MOST_ALGEBRAIC_GROWTH, _LEAST_EXPONENTIAL_GROWTH = 0.3, 0.45
"""For an error exp(-N^β) the order grows like N^β. A power has β = 0."""


def falling_rate(xs: Sequence[float], log_errors: Sequence[float]) -> float:
    """The digits gained for each unit of x, by least squares. Against log10 N it is the order."""
    return -linear_regression(xs, log_errors).slope


@dataclass(frozen=True)
class Trend:
    """What the errors do as the size grows. What the runs do not show is None."""

    fitted: range
    """The positions of the runs to which `order` and `rate` were fitted."""
    order: float | None = None
    law: Law | None = None
    rate: float | None = None
    """For an exponential law: the digits gained for each unit of the size."""
    floor: int | None = None
    """The position of the first run whose error no longer follows those before it."""


def trend(sizes: Sequence[float], log_errors: Sequence[float], resolved: int) -> Trend:
    """For rising sizes. Only the first `resolved` errors lie above the rounding of the values."""
    log_sizes = [math.log10(size) for size in sizes]
    end = _first_stalled(log_sizes[:resolved], log_errors[:resolved])
    if end < resolved and (later := _resumed(sizes, log_errors, resolved, end)):
        return later
    floor = end if end < len(sizes) else None
    leaps = end < resolved and log_errors[end] > log_errors[end - 1] + _CLEAR_OF_THE_FLOOR
    if floor is not None and not (leaps and _keeps_its_order(log_sizes[:end], log_errors[:end])):
        level = min(*log_errors[max(0, end - 1) : end + 1], median(log_errors[end:]))
        floor = _first_below(log_errors[: end + 1], level + _AT_THE_FLOOR)
        end = _first_below(log_errors[: end + 1], log_errors[end] + _CLEAR_OF_THE_FLOOR)
    if end < 2:
        return Trend(range(0), floor=floor)
    first = max(0, end - _FINEST_RUNS)
    order = falling_rate(log_sizes[first:end], log_errors[first:end])
    law = _law(log_sizes[:end], log_errors[:end])
    rate = falling_rate(sizes[first:end], log_errors[first:end]) if law == "exponential" else None
    return Trend(range(first, end), order, law, rate, floor)


def _resumed(
    sizes: Sequence[float], log_errors: Sequence[float], resolved: int, start: int
) -> Trend | None:
    """The trend from `start` on, if a power law holds there. A stall before it was no floor."""
    later = trend(sizes[start:], log_errors[start:], resolved - start)
    fitted = range(start + later.fitted.start, start + later.fitted.stop)
    if later.law != "algebraic" or log_errors[start] - log_errors[fitted[-1]] < _CLEAR_OF_THE_FLOOR:
        return None
    return replace(later, fitted=fitted, floor=None if later.floor is None else start + later.floor)


def _keeps_its_order(log_sizes: Sequence[float], log_errors: Sequence[float]) -> bool:
    """Whether the last run follows the two before it."""
    if len(log_sizes) < 3:
        return False
    before = falling_rate(log_sizes[-3:-1], log_errors[-3:-1])
    last = falling_rate(log_sizes[-2:], log_errors[-2:])
    return abs(last - before) < _STEADY * before


def _first_below(log_errors: Sequence[float], level: float) -> int:
    """Where the last stretch below a level begins. It leaves two runs for a fit, if it can."""
    first = len(log_errors) - 1
    while first > 2 and log_errors[first - 1] < level:
        first -= 1
    return first


def _first_stalled(log_sizes: Sequence[float], log_errors: Sequence[float]) -> int:
    """The first run from which no error catches up with the earlier fall; else their number."""
    count = len(log_sizes)
    for end in range(2, count):
        order = falling_rate(log_sizes[:end], log_errors[:end])
        later_orders = [
            (log_errors[end - 1] - log_errors[k]) / (log_sizes[k] - log_sizes[end - 1])
            for k in range(end, count)
        ]
        if order > 0 and max(later_orders) < _STALLED * order:
            return end
    return count


def _law(log_sizes: Sequence[float], log_errors: Sequence[float]) -> Law | None:
    """From the order of the finer half of the runs, against that of the coarser half."""
    count = len(log_sizes)
    if count < 3 or log_sizes[-1] - log_sizes[0] < math.log10(_LEAST_SPREAD):
        return None
    coarser, finer = slice(count // 2 + 1), slice((count - 1) // 2, count)
    early = falling_rate(log_sizes[coarser], log_errors[coarser])
    late = falling_rate(log_sizes[finer], log_errors[finer])
    if early <= 0 or late <= 0:
        return None
    growth = math.log10(late / early) / (fmean(log_sizes[finer]) - fmean(log_sizes[coarser]))
    if abs(growth) < _MOST_ALGEBRAIC_GROWTH:
        return "algebraic"
    return "exponential" if growth > _LEAST_EXPONENTIAL_GROWTH else None
