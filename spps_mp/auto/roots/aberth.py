"""Several zeros of an analytic function at once, by the Aberth–Ehrlich iteration."""

from collections.abc import Callable, Sequence

from ...numerics.numbers import Number, numbers
from ..counting.winding import Function


def polish(
    f: Function,
    starts: Sequence[Number],
    tolerance: Number,
    allowed: Callable[[Number], bool],
    most_steps: int,
) -> list[Number] | None:
    """One zero for each start; None if one leaves the allowed region or fails to settle.

    The points repel each other, so two share a limit only at a multiple zero. The working
    precision must hold twice the digits of the tolerance.
    """
    points, moving = [numbers().complex(start) for start in starts], list(range(len(starts)))
    for _ in range(most_steps):
        still_moving = []
        for k in moving:
            z, value = points[k], f(points[k])
            if value.is_zero():
                continue
            slope = (f((z + tolerance / 1024).mid()) - value) * 1024 / tolerance
            repulsion = sum(1 / (z - other) for j, other in enumerate(points) if j != k)
            step = (1 / (slope / value - repulsion).mid()).mid()
            points[k] = (z - step).mid()
            if not (step.is_finite() and allowed(points[k])):
                return None
            # Near a multiple zero, a small step is also what two points that crowd each other take.
            if abs(step) > tolerance or abs(value) > 8 * len(points) * abs(slope) * tolerance:
                still_moving.append(k)
        moving = still_moving
        if not moving:
            return points
    return None
