"""The direction in which the solution leaves an end. At the right end v has the opposite sign."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import ctx

from ...expressions.evaluation import sign
from ...numerics.numbers import Number, Numbers, constant, numbers, real
from ...problems.system import End
from ...support.precision import working_precision
from ..sketch.sketch import Sketch
from ..sketch.strips import FAR, Strip
from .barriers import sector
from .extent import Span


class Start(NamedTuple):
    """A vector, and for a real problem its Prüfer angle turns·π + atan(v/u)."""

    turns: int
    u: Number
    v: Number


class Limit(NamedTuple):
    """A power-law end, as seen at a distance d at which the equation has its limit."""

    gamma: Number
    start: Start
    """The principal solution, sheared by B."""
    d: Number
    B: Number
    shear: Number
    """The power of d in B."""


def principal(strip: Strip, sense: int) -> Limit:
    """`sense` is 1 for the anchor, and -1 for infinity."""
    return _principal(strip, sense, 64 * math.ceil(ctx.prec / 32), numbers())


@lru_cache(maxsize=16)
def _principal(strip: Strip, sense: int, bits: int, arithmetic: Numbers) -> Limit:
    """It has twice the bits: a γ near 0 is the square root of what is left of a difference."""
    edge, decay = (strip.edges[0], -strip.decay) if sense > 0 else (FAR, strip.far_decay)
    with working_precision(bits + 32):
        d = real((1, round(edge / math.log(2) + bits / decay)))
        g, b, c, *_, B = (values[0] for values in strip.leg.bare.sheared([d], bits))
        g, square = g * sense, (g * g + b * c).mid()
        gamma = (
            (max(square.real, real(0)) if strip.is_real else arithmetic.complex(square))
            .sqrt()
            .mid()
        )
        g, b, c = (entry.real if strip.is_real else entry for entry in (g, b, c))
        u, v = (-b, g - gamma) if strip.leg.equation.is_scalar or g.real < 0 else (gamma + g, c)
        u, v = ((part / (abs(u) + abs(v))).mid() for part in (u, v))
        # u keeps clear of zero if g > 0. Otherwise v does, and u may take either sign.
        start = Start(-int(g.real < 0 and (u * v).real > 0), u, v)
        return Limit(gamma, start, d, B, -2 * g.real * strip.leg.equation.is_scalar)


def leaving(sketch: Sketch, extent: Sequence[Span], end: End, lam: float, lean: int) -> Start:
    """The start at the outermost point of the extent. `lean` picks the edge of a sector."""
    span = extent[0 if end.side < 0 else -1]
    is_far = span.strip.leg.direction == end.side
    t = span.stop if is_far else span.start
    if span.is_cut[is_far]:
        turns, *vector = sector(sketch, end, sketch.cell(span.number, t), lam, lean)
        u, v = map(real, vector)
    elif end.condition is not None:
        alpha1, alpha2 = end.condition
        if sign(alpha2) == 0:
            return Start(0, real(0), real(-1))
        return Start(0, real(1), constant(end.side * alpha1 / alpha2))
    else:
        turns, u, v = principal(span.strip, -1 if is_far else 1).start
    B = span.strip.leg.sheared([real(t).exp().mid()], ctx.prec - 24)[6][0]
    return Start(turns, u, (v / B).mid())
