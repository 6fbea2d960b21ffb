"""The argument principle: the number of zeros of Δ inside a contour."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

from ...numerics.numbers import number, numbers, real
from ...support.number_types import Midpoint
from ..propagation.panels import SpectralDisc

Function = Callable[[Midpoint], Midpoint]

_FIRST_STEP = 2.0**-14
_SHORTEST_STEP = 2.0**-24


class ZeroOnContour(Exception):
    """The contour passes too near a zero."""


def _phase_change(f: Function, path: Callable[[float], Midpoint], longest: float) -> float:
    """The change of arg f along a path on [0, 1].

    Each step must bear out the slope of ln f on the step before. That allows long steps where f
    is one exponential, and none across a zero or a whole turn.
    """
    s, step, total = 0.0, _FIRST_STEP, 0.0
    value, slope = f(path(0.0)), 0j
    while s < 1:
        step = min(step, 1 - s)
        ahead = f(path(s + step))
        surprise = complex(numbers().complex(ahead / value / number(slope * step).exp()).log())
        if not abs(surprise) < 0.6:
            step /= 3
            if step < _SHORTEST_STEP:
                raise ZeroOnContour
            continue
        slope += surprise / step
        s, value, total = s + step, ahead, total + slope.imag * step
        step = min(longest, step * (1 if abs(surprise) > 0.3 else 2 if abs(surprise) > 0.02 else 4))
    return total


def _whole_turns(phase: float) -> int:
    if phase < -1:
        raise ZeroOnContour
    return round(phase / math.tau)


def zeros_in_disc(f: Function, disc: SpectralDisc) -> int:
    def circle(s: float) -> Midpoint:
        return (disc.centre + disc.radius * number(cmath.rect(1, math.tau * s + 1))).mid()

    return _whole_turns(_phase_change(f, circle, 1 / 48))


@dataclass(frozen=True)
class Box:
    """A rectangle, from its lower left to its upper right corner."""

    low: Midpoint
    high: Midpoint

    @property
    def disc(self) -> SpectralDisc:
        """The least disc around the box."""
        return SpectralDisc(
            ((self.low + self.high) / 2).mid(), (abs(self.high - self.low) / 2).mid()
        )

    def __contains__(self, z: Midpoint) -> bool:
        low, high = self.low, self.high
        return bool(low.real < z.real < high.real and low.imag < z.imag < high.imag)

    def split(self, fraction: float) -> tuple["Box", "Box"]:
        """Cut across the longer side."""
        size = self.high - self.low
        side = (
            numbers().complex(size.real)
            if size.real.mid() > size.imag.mid()
            else numbers().complex(0, size.imag)
        )
        cut = (self.low + side * fraction).mid()
        corner = (
            numbers().complex(cut.real, self.high.imag)
            if side.real > 0
            else numbers().complex(self.high.real, cut.imag)
        )
        return Box(self.low, corner), Box(cut, self.high)

    def zeros(self, f: Function) -> int:
        low, high = self.low, self.high
        corners = [
            low,
            numbers().complex(high.real, low.imag),
            high,
            numbers().complex(low.real, high.imag),
            low,
        ]

        def side(k: int) -> Callable[[float], Midpoint]:
            return lambda s: (corners[k] + (corners[k + 1] - corners[k]) * real(s)).mid()

        return _whole_turns(sum(_phase_change(f, side(k), 1 / 6) for k in range(4)))
