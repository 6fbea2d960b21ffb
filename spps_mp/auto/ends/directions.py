"""The ends of the chain: the direction in which the solution leaves each end of the interval.

This is the one place where the solver reads a boundary condition. At the right end v has the
opposite sign.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from flint import ctx

from ...expressions.evaluation import sign
from ...expressions.expression import Expr
from ...numerics.arithmetic import Arithmetic
from ...numerics.matrices import Pair
from ...numerics.numbers import constant, numbers, real
from ...problems.system import End
from ...support.number_types import Midpoint
from ...support.precision import working_precision
from ..counting.prufer import Angle
from ..sketch.sketch import Sketch
from ..sketch.strips import FAR, Strip
from .barriers import sector

SAMPLING_GUARD_BITS = 24
"""A coefficient is sampled to this many bits less than the working precision."""


class Direction:
    """An end of the chain that does not depend on λ."""

    def __init__(self, turns: int, u: Midpoint, v: Midpoint) -> None:
        self.turns, self._vector = turns, (u, v)

    def vector(self, lam: Midpoint) -> Pair:
        return self._vector

    def angles(self, lam: Midpoint) -> list[Angle]:
        return [(self.turns, *self._vector)]


class Condition(Direction):
    """α1 u + α2 v = 0 at a regular end. The solution has u = 1 there, or else v = -1."""

    def __init__(self, alpha1: Expr, alpha2: Expr, side: int) -> None:
        self._alphas = alpha1, alpha2
        self.is_dirichlet = sign(alpha2) == 0
        if self.is_dirichlet:
            super().__init__(0, real(0), real(-1))
        else:
            super().__init__(0, real(1), constant(side * alpha1 / alpha2))

    @classmethod
    def of(cls, end: End) -> "Condition":
        assert end.condition is not None
        return cls(*end.condition, end.side)

    def alphas(self, lam: Midpoint) -> Pair:
        """α1 and α2, in the scale in which they were given."""
        return constant(self._alphas[0]), constant(self._alphas[1])


class Limit(NamedTuple):
    """A power-law end, as seen at a distance d at which the equation has its limit."""

    gamma: Midpoint
    angle: Angle
    """That of the principal solution, sheared by B."""
    d: Midpoint
    B: Midpoint
    shear: Midpoint
    """The power of d in B."""

    @property
    def powers(self) -> Pair:
        """Those of the distance with which u and v go, unless the limit of one is zero."""
        return self.gamma + self.shear / 2, self.gamma - self.shear / 2


def principal(strip: Strip, sense: int) -> Limit:
    """`sense` is 1 for the anchor, and -1 for infinity."""
    return _principal(strip, sense, 64 * math.ceil(ctx.prec / 32), numbers())


@lru_cache(maxsize=16)
def _principal(strip: Strip, sense: int, bits: int, arithmetic: Arithmetic) -> Limit:
    """It has twice the bits: a γ near 0 is the square root of what is left of a difference."""
    edge, decay = (strip.edges[0], -strip.decay) if sense > 0 else (FAR, strip.far_decay)
    is_scalar = strip.leg.equation.is_scalar
    with working_precision(bits + 32):
        d = real((1, round(edge / math.log(2) + bits / decay)))
        g, b, c, *_, B = (values[0] for values in strip.leg.bare.sheared([d], bits))
        g, square = g * sense, (g * g + b * c).mid()
        if strip.is_real:
            g, b, c, square = g.real, b.real, c.real, max(square.real, real(0))
        else:
            square = arithmetic.complex(square)
        gamma = square.sqrt().mid()
        u, v = (-b, g - gamma) if is_scalar or g.real < 0 else (gamma + g, c)
        size = abs(u) + abs(v)
        u, v = (u / size).mid(), (v / size).mid()
        # u keeps clear of zero if g > 0. Otherwise v does, and u may take either sign.
        turns = -1 if g.real < 0 and (u * v).real > 0 else 0
        return Limit(gamma, (turns, u, v), d, B, -2 * g.real * is_scalar)


def shear_at(strip: Strip, d: Midpoint) -> Midpoint:
    """The B of `Leg.sheared`."""
    *_, (B,) = strip.leg.sheared([d], ctx.prec - SAMPLING_GUARD_BITS)
    return B


def at_power_law(strip: Strip, end: End, t: float) -> Direction:
    """The principal solution, at a ln d at which the equation has reached its limit."""
    turns, u, v = principal(strip, -1 if end.at is None else 1).angle
    return Direction(turns, u, (v / shear_at(strip, real(t).exp().mid())).mid())


def in_barrier(sketch: Sketch, end: End, number: int, t: float, lam: float, lean: int) -> Direction:
    """One edge of the sector that holds the decaying solution, at this ln d on a leg."""
    turns, u, v = sector(sketch, end, sketch.cell(number, t), lam, lean)
    B = shear_at(sketch.strips[number], real(t).exp().mid())
    return Direction(turns, real(u), (real(v) / B).mid())
