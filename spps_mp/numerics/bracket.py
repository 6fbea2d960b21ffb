"""A root inside a bracket, at any precision."""

from collections.abc import Callable

from flint import ctx

from ..support.number_types import Midpoint

Sample = tuple[Midpoint, Midpoint]
"""A point and the function's value there."""


def _interpolated(samples: list[Sample]) -> Midpoint:
    """The zero of the secant, or of the Möbius function through three samples (order 1.84)."""
    (x1, f1), (x2, f2) = samples[-2:]
    slope = (f2 - f1) / (x2 - x1)
    if len(samples) > 2:
        x0, f0 = samples[-3]
        older = (f2 - f0) / (x2 - x0)
        slope = (older * f1 - slope * f0) / (f1 - f0)
    return (x2 - f2 / slope).mid()


def bracketed_root(
    f: Callable[[Midpoint], Midpoint],
    low: Sample,
    high: Sample,
    tolerance: Midpoint,
    clearance: Midpoint | int = 0,
) -> Midpoint:
    """A point within `tolerance` of a sign change of f. The ends have exact, opposite values.

    If f bends only over a `clearance`, interpolation is trusted to square the error.
    """
    samples = sorted([low, high], key=lambda sample: -abs(sample[1]))
    (left, at_left), (right, _) = low, high
    steps = [right - left] * 2
    for _ in range(8 * ctx.prec):
        last, value = samples[-1]
        if value.is_zero():
            return last
        x = _interpolated(samples)
        inside = left <= x <= right
        error = abs(x - last) * abs(x - samples[-2][0])
        if right - left <= tolerance or (inside and 100 * error < tolerance * clearance):
            return x if inside else last
        if not (inside and 2 * abs(x - last) < steps[-2]):
            x = ((left + right) / 2).mid()
        # Keeping clear of both ends lets the bracket close in from the far side.
        x = min(max(x, (left + tolerance / 2).mid()), (right - tolerance / 2).mid())
        if not left < x < right:
            break
        steps.append(abs(x - last))
        samples.append((x, f(x).mid()))
        if (samples[-1][1] > 0) == (at_left > 0):
            left = x
        else:
            right = x
    return ((left + right) / 2).mid()
