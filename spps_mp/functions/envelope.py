"""About how large an eigenfunction is, in floats, also where it has not been computed."""

import math

import numpy as np

from ..auto.ends.directions import Condition, principal
from ..auto.ends.extent import Span
from ..auto.roots.accuracy import power_of_ten
from ..auto.sketch.cells import Array
from ..expressions.expression import Expr
from ..problems.behaviour import behaviour
from ..problems.system import End
from ..support.precision import log_size
from .track import Track

_NOISE_DIGITS = 4
"""Tuned: a component counts as zero at a point if it has no more than these digits there."""
_VANISHING = 1e-9
"""The limit at a power-law end is known far better than this."""
_STEEPEST_RISE = 8.0
"""Tuned: the most by which the power of one component is taken to exceed that of the other."""


def power_in_ln(expr: Expr, at: Expr | None, side: int) -> float:
    """The power of t with which expr·dx/d(ln t) goes, for t = |x - at|, or 1/|x| at infinity."""
    return behaviour(expr, at, side).power + (-1 if at is None else 1)


def powers_at(track: Track, at: Expr | None, side: int) -> tuple[float, float] | None:
    """Those of t with which u and v go, as a point is neared in the direction `side`.

    In a barrier there are none.
    """
    equation = track.route.outline.sketch.equation
    end = equation.ends[side > 0]
    if end.at == at and end.type == "barrier":
        return None
    if end.at == at and end.type == "power law":
        powers, vanishes = _at_power_law(track, end)
    else:
        powers, vanishes = (0.0, 0.0), _vanishing(track, end, at)
    # A component that vanishes there is the integral of the other, times b or c.
    for k, name in enumerate("bc"):
        if vanishes[k]:
            rise = min(power_in_ln(getattr(M, name), at, side) for M in (equation.A, equation.W))
            driven = powers[1 - k] + min(rise, _STEEPEST_RISE)
            return (driven, powers[1]) if k == 0 else (powers[0], driven)
    return powers


def _at_power_law(track: Track, end: End) -> tuple[tuple[float, float], list[bool]]:
    strip = track.route.outline.spans[0 if end.side < 0 else -1].strip
    limit = principal(strip, -1 if end.at is None else 1)
    first, second = (float(power.real) for power in limit.powers)
    return (first, second), [bool(abs(part) < _VANISHING) for part in limit.angle[1:]]


def _vanishing(track: Track, end: End, at: Expr | None) -> list[bool]:
    """Whether u, and v, are zero at a regular point."""
    assert at is not None
    route = track.route
    if end.at == at:
        return [part.is_zero() for part in Condition.of(end).vector(route.lam)]
    site = route.outline.site_of(at)
    if route.outline.underflows(site):
        return [False, False]
    noise = power_of_ten(_NOISE_DIGITS - route.digits)
    return [bool(abs(part.value) < part.size * noise) for part in track.at(site).values()]


class Envelope:
    """ln |u| and ln |v|, overrated if anything: by WKB in the bulk, and as powers beyond it."""

    def __init__(self, track: Track) -> None:
        self._track, self._outline = track, track.route.outline
        self._powers = []
        for span in self._outline.spans:
            leg = span.strip.leg
            far = powers_at(track, None, leg.direction) if leg.length is None else None
            self._powers.append((powers_at(track, leg.anchor, -leg.direction), far))

    def _bulk(self, span: Span) -> tuple[float, float]:
        """The ln d between which the solution is not simply a power."""
        near, _ = self._powers[span.number]
        low = -math.inf if near is None else min(span.bulk, span.strip.first_break)
        return low, max(low, span.far_bulk)

    def _unscaled(self, span: Span, ts: Array) -> Array:
        strip, inside = span.strip, np.clip(ts, *self._bulk(span))
        g, b, c = strip.cells.matrix(self._outline.lam)
        log_k = np.log1p(np.sqrt(abs(g * g + b * c)))
        squares = np.log1p(abs(b)) + strip.log_shear, np.log1p(abs(c)) - strip.log_shear
        rows = np.array([np.interp(inside, strip.middles, row - log_k) for row in squares])
        logs = (rows - np.interp(inside, strip.edges, span.fall)) / 2
        for powers, beyond in zip(
            self._powers[span.number], (inside - ts, ts - inside), strict=True
        ):
            if powers is not None:
                logs -= np.outer(powers, np.maximum(beyond, 0))
        return np.asarray(logs)

    def scale(self) -> float:
        """What must be added to the logarithms, for them to reach all values known in the bulk."""
        excesses, in_bulk = [], []
        for span in self._outline.spans:
            stations = [each for each in self._track.stations if each.site.number == span.number]
            if stations:
                low, high = self._bulk(span)
                ts = np.array([each.site.t for each in stations])
                known = np.array([list(map(log_size, each.state.pair)) for each in stations])
                excesses += (known.T - self._unscaled(span, ts.clip(low, high))).max(0).tolist()
                in_bulk += ((low - 1 < ts) & (ts < high + 1)).tolist()
        return float(np.max(excesses, where=in_bulk if any(in_bulk) else True, initial=-np.inf))

    def __call__(self, number: int, ts: Array) -> Array:
        """Rows for u and v at these ln d on a leg, without the `scale`."""
        return self._unscaled(self._outline.spans[number], ts)
