"""Several zeros of an analytic function at once, by the Aberth–Ehrlich iteration."""

from collections.abc import Callable
from typing import Any

import numpy as np

# Tuned. Near a zero of multiplicity m, Newton's step is the distance over m.
_NEWTON_MARGIN = 8


def aberth(
    starts: Any,
    newton_step: Callable[[Any], Any],
    placed: Callable[[Any], Any],
    tolerance: Any,
    most_sweeps: int,
) -> tuple[Any, bool]:
    """An array with one zero for each start, and whether all of them have settled.

    The numbers may be of any complex type. `newton_step(z)` is f/f', or 0 where z is to count as
    a zero. `placed(z)` is the point to go on from after a step to z, or None to give up.
    The points repel each other, so two share a limit only at a multiple zero.
    """
    points = np.array(starts)
    moving = list(range(len(points)))
    for _ in range(most_sweeps):
        still_moving = []
        for k in moving:
            newton = newton_step(points[k])
            if newton == 0:
                continue
            gaps = np.subtract(points[k : k + 1], points)
            repulsion = np.sum(1 / gaps[gaps != 0])
            step = newton / (1 - newton * repulsion)
            moved = placed(points[k] - step)
            if moved is None:
                return points, False
            points[k] = moved
            # Two points that crowd each other take small steps too, even far from a zero.
            is_near = abs(newton) <= _NEWTON_MARGIN * len(points) * tolerance
            if not (is_near and abs(step) <= tolerance):
                still_moving.append(k)
        moving = still_moving
        if not moving:
            return points, True
    return points, False
