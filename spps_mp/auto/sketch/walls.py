"""A first anchor that lies in no wall, from which the sketch can see the wells."""

import math
from collections.abc import Callable
from functools import partial

from flint import arb

from ...expressions.enclosures import algebra
from ...expressions.evaluation import Samplers, value_of
from ...expressions.expression import ZERO, Expr, exact
from ...problems.system import Equation
from ...support.number_types import Midpoint
from ...support.precision import log_size, to_fraction, to_mpmath, working_precision

# Tuned: solutions that grow like exp(kx) are in a wall if k² is above the first, and well out of
# it below the second. Whatever their sign, q/p and r/p above the third are too large to start from.
_WALL, _FOOT, _LARGEST = math.log(1e4), math.log(1e1), math.log(1e100)
_WORTH_MOVING = math.log(100)
_OCTAVES = range(-100, 101)
_PARTS, _MOST_ROUNDS = 8, 80
_BITS, _ROUGH_BITS = 256, 20


def _height(k_squared: Midpoint, weight: Midpoint, by_size: bool) -> float:
    """ln k² in a wall, or `by_size` that of the larger coefficient. All low ground is level."""
    if not (k_squared.is_finite() and weight.is_finite()):
        return math.inf
    if by_size:
        return max(_FOOT, log_size(k_squared), log_size(weight))
    return max(_FOOT, log_size(k_squared)) if k_squared.real > 0 else _FOOT


def _lowest(
    heights: Callable[[list[Midpoint]], list[float]], points: list[Midpoint], origin: Midpoint
) -> tuple[Midpoint, float]:
    """A point and its height, closed in on from a grid. Of equal ones, the nearest the origin."""
    for _ in range(_MOST_ROUNDS):
        values = heights(points)
        k = min(range(len(points)), key=lambda k: (values[k], abs(points[k] - origin).mid()))
        best, around = points[k], slice(max(k - 1, 0), k + 2)
        if max(values[around]) < values[k] + 1:
            break
        left, *_, right = points[around]
        points = [(left + (right - left) * j / _PARTS).mid() for j in range(_PARTS + 1)]
    return best, values[k]


def outside_the_wall(equation: Equation, start: Expr) -> Expr | None:
    """If `start` lies in a wall: the nearest point at its foot, or else the lowest one found.

    The equation is a real one of second order.
    """
    b, c, weight = equation.A.b, equation.A.c, equation.W.c
    slope = algebra.derivative(b) or ZERO
    samplers = Samplers([b * c + (slope / (2 * b)) ** 2, b * weight], is_scaled=True)

    def heights(points: list[Midpoint], by_size: bool) -> list[float]:
        pairs = zip(*samplers(points, _ROUGH_BITS), strict=True)
        return [_height(k_squared, size, by_size) for k_squared, size in pairs]

    with working_precision(_BITS):
        origin = value_of(start).real
        by_size = heights([origin], True)[0] > _LARGEST
        (first,) = heights([origin], by_size)
        # A coefficient with no value at the start has a singular point there, which is an anchor.
        if not _WALL < first < math.inf:
            return None
        low, high = (
            end.side * arb.pos_inf() if end.at is None else value_of(end.at).real
            for end in equation.ends
        )
        octaves = [(origin + arb((side, k))).mid() for side in (-1, 1) for k in _OCTAVES]
        inside = [x for x in (*octaves, origin, low, high) if x.is_finite() and low <= x <= high]
        best, height = _lowest(partial(heights, by_size=by_size), sorted(set(inside)), origin)
        if low < best < high and height < first - _WORTH_MOVING:
            return exact(to_fraction(to_mpmath(best)))
    return None
