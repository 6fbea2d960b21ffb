"""The Prüfer angle φ = atan(v/u), which rises with λ and so counts eigenvalues.

An angle is held as a vector and a number of half turns: φ = turns·π + atan(v/u), with the
arctangent in [-π/2, π/2). The number of turns does not change when u and v are scaled apart.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from ...errors import NotReachedError
from ...numerics.matrices import Matrix, Pair
from ...support.number_types import Midpoint

Angle = tuple[int, Midpoint, Midpoint]
"""turns, u and v."""
Step = Sequence[float]
"""g, b and c, each multiplied by the length of a step over which they are held constant."""

# Past this tanh rounds to 1, and a decaying component would be lost altogether.
_SATURATED = 15.0
# Tuned: by how many radians the rough steps may miss, and still tell the whole turns.
_MOST_MISS = 1.2


def advance(steps: Iterable[Step], angle: tuple[int, Any, Any]) -> tuple[int, Any, Any]:
    """Carry an angle in floats, with u ≥ 0, across steps that are each solved exactly."""
    turns, u, v = angle
    for g, b, c in steps:
        k_squared = g * g + b * c
        k = math.sqrt(abs(k_squared))
        sense = 1 if b < 0 else -1
        if k_squared < 0:
            whole, rest = divmod(k, math.pi)
            turns += sense * int(whole)
            even, odd = math.cos(rest), math.sin(rest) / k
        else:
            even, odd = 1.0, math.tanh(min(k, _SATURATED)) / k if k else 1.0
        u, v = even * u + odd * (g * u + b * v), even * v + odd * (c * u - g * v)
        size = abs(u) + abs(v)
        if u < 0 or (u == 0 and v > 0):
            turns, size = turns + sense, -size
        u, v = u / size, v / size
    return turns, u, v


def _is_upright(u: Midpoint, v: Midpoint) -> bool:
    return bool(u > 0 or (u == 0 and v < 0))


def upright(u: Any, v: Any) -> tuple[Any, Any]:
    """The vector or its opposite, whichever has its angle in [-π/2, π/2). It takes floats too."""
    return (u, v) if _is_upright(u, v) else (-u, -v)


def _argument(u: Midpoint, v: Midpoint) -> float:
    size = abs(u) + abs(v)
    return math.atan2(float(v / size), float(u / size))


def across(T: Matrix, steps: list[Step], angle: Angle) -> Angle:
    """Carry an angle across a panel with the transfer matrix T.

    T fixes the new angle up to whole turns. To find those, the rough steps follow the one axis
    that T stretches more, as that is well conditioned; no other direction can overtake it.
    """
    (p, q, r, s), (turns, u, v) = T, angle
    if abs(p) + abs(r) > abs(q) + abs(s):
        axis, image, start = 0.0, (p, r), (1.0, 0.0)
    else:
        axis, image, start = -math.pi / 2, (-q, -s), (0.0, -1.0)
    rough_turns, rough_u, rough_v = advance(steps, (0, *start))
    rough = rough_turns * math.pi + math.atan2(rough_v, rough_u)
    miss = math.remainder(_argument(*image) - rough, math.tau)
    if abs(miss) > _MOST_MISS:
        raise NotReachedError(
            "The turns of the solution on one panel cannot be counted. If a coefficient has a "
            "jump or a kink that its formula does not show, list it in breaks."
        )
    u, v = upright(u, v)
    ahead = 1 if axis or v > 0 else -1
    u, v = (p * u + q * v).mid(), (r * u + s * v).mid()
    cross, dot = image[0] * v - image[1] * u, image[0] * u + image[1] * v
    opening = _argument(dot.mid(), abs(cross.mid()))
    within_turn = -math.pi / 2 if u == 0 else math.atan(float(v / u))
    return turns + round((rough + miss + ahead * opening - within_turn) / math.pi), u, v


def along(path: Sequence[Pair], turns: int) -> list[Angle]:
    """The angles of vectors that each lie within a half turn of the one before."""
    angles = [(turns, *path[0])]
    for (u, v), (next_u, next_v) in pairwise(path):
        if _is_upright(u, v) != _is_upright(next_u, next_v):
            turns += 1 if (u * next_v - v * next_u).mid() > 0 else -1
        angles.append((turns, next_u, next_v))
    return angles


def radians(angle: Angle, scale: Midpoint) -> float:
    """The angle itself, with v multiplied by a scale."""
    turns, u, v = angle
    return turns * math.pi + _argument(*upright(u, (v * scale).mid()))


def count(left: Angle, right: Angle) -> int:
    """⌈(φ + ψ)/π⌉, for the angles with which the solutions from the two ends meet."""
    (u, v), (other_u, other_v) = upright(*left[1:]), upright(*right[1:])
    return left[0] + right[0] + bool(v * other_u > -other_v * u)
