"""A first anchor that lies in no wall, from which the sketch can see the wells."""

import math

from flint import arb

from ...expressions.enclosures import algebra
from ...expressions.evaluation import Samplers, value_of
from ...expressions.expression import ZERO, Expr, exact
from ...problems.system import Equation
from ...support.number_types import Midpoint
from ...support.precision import log_size, to_fraction, to_mpmath, working_precision

# Tuned: solutions that grow like exp(kx) are in a wall if k² is above the first, and well out of
# it below the second. Whatever their sign, coefficients above the third are too large for floats.
_WALL, _FOOT, _LARGEST = math.log(1e8), math.log(1e2), math.log(1e100)
_OCTAVES = range(-100, 101)
_PARTS, _MOST_ROUNDS = 8, 80
_BITS = 256


class _Heights:
    """ln k² at points, for a real second-order equation."""

    def __init__(self, equation: Equation) -> None:
        b, c, weight = equation.A.b, equation.A.c, equation.W.c
        slope = algebra.derivative(b) or ZERO
        self._samplers = Samplers([b * c + (slope / (2 * b)) ** 2, b * weight], is_scaled=True)

    def __call__(self, points: list[Midpoint]) -> list[float]:
        return list(map(self._height, *self._samplers(points, 20)))

    @staticmethod
    def _height(k_squared: Midpoint, weight: Midpoint) -> float:
        if not (k_squared.is_finite() and weight.is_finite()):
            return math.inf
        excess = max(log_size(k_squared), log_size(weight)) - _LARGEST
        return max(_FOOT, _WALL + excess, log_size(k_squared) if k_squared.real > 0 else _FOOT)


def outside_the_wall(equation: Equation, start: Expr) -> Expr | None:
    """If `start` lies in a wall: the nearest point at its foot, or else the lowest one found."""
    heights = _Heights(equation)
    with working_precision(_BITS):
        origin = value_of(start).real
        (first,) = heights([origin])
        is_pole = first == math.inf and start in (equation.left.at, equation.right.at)
        if first <= _WALL or is_pole:
            return None
        low, high = (
            end.side * arb.pos_inf() if end.at is None else value_of(end.at).real
            for end in equation.ends
        )
        points = [(origin + arb((side, k))).mid() for side in (-1, 1) for k in _OCTAVES]
        points = sorted([origin, *(x for x in (*points, low, high) if x.is_finite())])
        points = [x for x in points if low <= x <= high]
        for _ in range(_MOST_ROUNDS):
            values = heights(points)
            k = min(range(len(points)), key=lambda k: (values[k], abs(points[k] - origin).mid()))
            best, around = points[k], slice(max(k - 1, 0), k + 2)
            if max(values[around]) < values[k] + 1 and low < best < high:
                break
            left, *_, right = points[around]
            points = [(left + (right - left) * j / _PARTS).mid() for j in range(_PARTS + 1)]
        is_lower = values[k] < first - math.log(100) and low < best < high
        return exact(to_fraction(to_mpmath(best))) if is_lower else None
