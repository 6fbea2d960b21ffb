"""Narrow the enclosure of a simple eigenvalue, from values of Δ at a few exact points."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from flint import acb_poly, arb, ctx

from ...expressions.enclosures.analytic import box
from ...support.number_types import Ball
from ...support.precision import log_size, working_precision
from ...support.undecided import Undecided, shown
from ..outcome import Enclosure
from ..propagation.models import Model, size
from ..propagation.panels import Disc

Values = Callable[[Sequence[Ball]], list[Ball]]
"""Δ at a few exact points that lie close together."""

# All tuned.
_SPARE_BITS = 32
_BITS_OF_A_TRY = 40
"""About what a step gains whose slope is known only roughly."""
_TRIES = 3
_CURVATURE_BITS = 10
_LEAST_GAIN = 3 * _CURVATURE_BITS
_SLACK = 4


class Pointwise(NamedTuple):
    """What narrowing needs of a problem."""

    values: Values
    """On the line, balls with the signs of a function that is continuous between the points."""
    model: Callable[[Disc], Model] | None = None
    """In the plane: that of the same Δ, with the same normalisation."""


class _Try(NamedTuple):
    point: Ball
    radius: Ball
    """A root is proved to lie within this of the point. It may be infinite."""


def narrowed(wide: Enclosure, delta: Pointwise, seeds: Sequence[Ball], aim: Ball) -> Enclosure:
    """The same simple eigenvalue, to about `aim`. Call it at the precision that gave `wide`."""
    if not aim < wide.radius:
        return wide
    step = partial(_by_signs, delta.values, aim)
    if delta.model is not None:
        disc = Disc(wide.centre, (_SLACK * (wide.radius * wide.clearance).sqrt()).upper())
        step = partial(_by_newton, delta.values, disc, slope_within(delta.model(disc), disc), wide)
    with working_precision(ctx.prec + _bits(wide.radius / aim) + _SPARE_BITS):
        starts = [seed for seed in seeds if abs(seed - wide.centre) < _SLACK * wide.radius]
        found = _settled(step, starts[0], wide, aim) if starts else None
        found = found or _settled(step, _by_doubling(delta.values, wide, aim), wide, aim)
        if found is None:
            raise Undecided(f"the eigenvalue near {shown(wide.centre)} lacks some of its digits")
        return _identified(found, wide)


def _bits(ratio: Ball) -> int:
    return math.ceil(log_size(ratio) / math.log(2))


def _like(point: Ball, wide: Enclosure) -> Ball:
    """A real root is no farther from the real part of a point than from the point."""
    return point.real if isinstance(wide.centre, arb) else point


def _settled(step: Callable[[Ball], _Try], point: Ball, wide: Enclosure, aim: Ball) -> _Try | None:
    for _ in range(_TRIES):
        found = step(_like(point, wide))
        if found.radius < _SLACK * aim:
            return found
        if not abs(found.point - point) < aim * 2**_BITS_OF_A_TRY:
            break
        point = found.point
    return None


def _identified(found: _Try, wide: Enclosure) -> Enclosure:
    """A root within the clearance of a simple eigenvalue is that eigenvalue."""
    centre = _like(found.point, wide)
    clearance = (wide.clearance - abs(centre - wide.centre)).lower()
    if not found.radius < clearance:
        raise Undecided(f"the eigenvalues near {shown(centre)} cannot be told apart")
    return replace(wide, centre=centre, radius=found.radius, clearance=clearance)


def _secant(points: Sequence[Ball], values: Sequence[Ball]) -> Ball:
    (low, high), (below, above) = points, (value.mid() for value in values)
    return (low - below * (high - low) / (above - below)).mid()


def _by_signs(values: Values, aim: Ball, point: Ball) -> _Try:
    low, high = ends = (point - aim).lower(), (point + aim).upper()
    below, above = found = values(ends)
    root = _secant(ends, found)
    if not below * above < 0:
        return _Try(root, arb.pos_inf())
    return _Try(root, max((root - low).abs_upper(), (high - root).abs_upper()))


def slope_within(model: Model, disc: Disc) -> Ball:
    """A box that holds the derivative in λ on the inner half of the disc, by Cauchy's estimate."""
    line = [model[0].mid(), model[1].mid()]
    rest = size(model - acb_poly(line))
    return (line[1] + box(2 * rest)) / disc.radius


def _by_newton(values: Values, disc: Disc, slope: Ball, wide: Enclosure, point: Ball) -> _Try:
    """Δ(point) is its distance from the root times a mean of Δ', which lies in the convex box."""
    if not (2 * abs(point - disc.centre) < disc.radius and 2 * wide.radius < disc.radius):
        return _Try(arb.nan(), arb.pos_inf())
    (value,) = values([point])
    root = point - value / slope
    return _Try(root.mid(), abs(root - root.mid()).upper())


def _by_doubling(values: Values, wide: Enclosure, aim: Ball) -> Ball:
    """A guess at the root. Each secant step doubles the bits, at the precision that it needs."""
    known = max(_bits(wide.clearance / wide.radius), _LEAST_GAIN)
    levels = [_bits(wide.clearance / aim) + _CURVATURE_BITS]
    while levels[-1] > known:
        levels.append(levels[-1] // 2 + _CURVATURE_BITS)
    point, offset = wide.centre, wide.radius
    for level in reversed(levels[:-1]):
        with working_precision(ctx.prec - (levels[0] - level)):
            ends = (point - offset).mid(), (point + offset).mid()
            point = _like(_secant(ends, values(ends)), wide)
        if not abs(point - wide.centre) < _SLACK * wide.radius:
            raise Undecided(f"the eigenvalue near {shown(wide.centre)} lacks some of its digits")
        offset = (wide.clearance / arb(2) ** level).mid()
    return point
