"""Carry the solution at one λ from an end along a route, by Taylor series."""

import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from flint import arb

from ...expressions.enclosures.analytic import NotAnalytic
from ...expressions.expression import Expr
from ...numerics.matrices import Pair
from ...numerics.numbers import FLINT, constant, numbers, real
from ...problems.system import End
from ...support.number_types import Midpoint
from ...support.precision import log_size, working_precision
from ...taylor.lengths import Majorant, PanelSize, term_cost
from ...taylor.local import LocalSeries, expanded, log_scales, powers_of_s
from ...taylor.recurrence import LONGEST_RECURRENCE, Coefficients, LocalSystem, solution
from ...taylor.rings import FLINT_RING, Ring
from ..ends.directions import Condition, at_power_law, in_barrier
from .route import Itinerary, Section, UnsuitedError

LN2 = math.log(2)

# All tuned. A bad choice fails a check of the panel, or shows as a difference between two walks.
_GUARD_BITS, _LEAST_BITS, _PLANNING_BITS = 32, 64, 128
_GUARD_LOG = 8.0
"""A panel aims at an error this far below the tolerance, as a logarithm."""
_LEAST_PLANNING_TERMS, _BITS_PER_PLANNING_TERM = 48, 24
_EXTRA_BITS = (0, 64, 256, 1024, 4096, 16384)
"""Tried in turn against cancellation in a formula."""
_STEP_BITS = 12
"""Points are rounded to so few bits of a step, which makes products with them cheap."""
_RETREAT, _MOST_RETREATS = 0.6, 8
_LAST_TERMS, _SIZE_SAMPLES, _MOST_PROBES = 12, 16, 24
_LONG_TERM, _SETUP_TERMS = 8, 400
"""The cost of a term of a convolution, and of planning a panel, in terms of a recurrence."""
_NEARLY_ONE = 1 - 2.0**-20
_OTHER_STEPS = 0.9
"""The confirming walk shortens its steps by this factor."""


class Arrival(NamedTuple):
    """The solution at a point."""

    u: Midpoint
    v: Midpoint
    turn: Midpoint
    """det(Y, ∂Y/∂λ), which is the integral of det(Y, WY) from the end to here."""


class _TooLongError(Exception):
    """The series of a panel have not converged."""


class Walk:
    """Errors reach λ as exp(-log_accuracy), and `turn` as exp(-turn_accuracy) if that is not 0."""

    def __init__(
        self, ring: Ring, route: Itinerary, lam: Midpoint, log_accuracy: float, turn_accuracy: float
    ) -> None:
        self._ring, self._route, self._lam = ring, route, lam
        self._log_accuracy, self._turn_accuracy = log_accuracy, turn_accuracy
        self.is_confirming = False
        """Whether to take other steps, and the other edge of a barrier's sector."""
        self.most_panels = math.inf
        """Past so many, the mesh costs less."""
        self.panels, self.work = 0, 0.0
        """The work so far, in terms of a short recurrence at a low precision."""

    def arrivals(self, end: End, pieces: int) -> list[Arrival]:
        """At that end, and after each of so many pieces."""
        with working_precision(_bits(self._log_accuracy)):
            arrivals = [Arrival(*self._start(end), real(0))]
            for piece in self._route.pieces[:: -end.side][:pieces]:
                start, stop = (piece.left, piece.right)[:: -end.side]
                arrivals.append(self._cross(piece, start, stop, arrivals[-1], len(arrivals) == 1))
        return arrivals

    def _start(self, end: End) -> Pair:
        """A Frobenius series brings its own."""
        piece = self._route.pieces[0 if end.side < 0 else -1]
        span, sketch = piece.span, self._route.sketch
        is_far = span.strip.leg.direction == end.side
        t = span.stop if is_far else span.start
        if span.is_cut[is_far]:
            lean = 1 if self.is_confirming else -1
            direction = in_barrier(sketch, end, span.number, t, self._route.lam.real, lean)
        elif end.condition is not None:
            direction = Condition.of(end)
        elif piece.shear is not None:
            return real(0), real(0)
        else:
            direction = at_power_law(span.strip, end, t)
        u, v = direction.vector(self._lam)
        return u, -end.side * v

    def _cross(
        self, piece: Section, start: Expr, stop: Expr, at: Arrival, is_first: bool
    ) -> Arrival:
        point, last = constant(start).real, constant(stop).real
        is_origin = is_first and piece.shear is not None and point.is_zero()
        while point != last:
            self.panels += 1
            if self.panels > self.most_panels:
                raise UnsuitedError
            point, at = self._panel(piece, point, last, at, is_origin)
            is_origin = False
        return at

    def _panel(
        self, piece: Section, point: Midpoint, last: Midpoint, at: Arrival, is_origin: bool
    ) -> tuple[Midpoint, Arrival]:
        """The next point, and the solution there."""
        shear = (piece.shear or 0) if is_origin else 0
        reach = (last - point).mid()
        wanted = max(self._log_accuracy - _damping(piece, point), 0) + _GUARD_LOG
        majorant = self._majorant(piece, point, reach, shear, wanted)
        share = majorant.best_share(wanted, is_origin)
        if share < 1 and self.is_confirming:
            share *= _OTHER_STEPS
        for _ in range(_MOST_RETREATS):
            following = last if share == 1 else _round_point(point, reach * share)
            damping = min(_damping(piece, point), _damping(piece, following))
            wanted = max(self._log_accuracy - damping, 0) + _GUARD_LOG
            size = majorant.size(share, wanted)
            step = (following - point).mid()
            try:
                return following, self._summed(piece, point, step, at, size, damping, is_origin)
            except _TooLongError:
                share *= _RETREAT
        raise UnsuitedError

    def _majorant(
        self, piece: Section, point: Midpoint, reach: Midpoint, shear: int, log_accuracy: float
    ) -> Majorant:
        """Like the sketch, it only plans, and uses FLINT with either back end."""
        terms = max(_LEAST_PLANNING_TERMS, _bits(log_accuracy) // _BITS_PER_PLANNING_TERM)
        point, reach, lam = (
            FLINT.from_mpmath(numbers().to_mpmath(each)) for each in (point, reach, self._lam)
        )
        with working_precision(_PLANNING_BITS):
            series = _local(FLINT_RING, piece, point, reach, terms, shear, lam, 32 * LN2)
            g, b, c = series.at(lam)
            return Majorant(series.d, (_with_shear(g, series.d, shear, arb(0)), b, c))

    def _summed(
        self,
        piece: Section,
        point: Midpoint,
        step: Midpoint,
        at: Arrival,
        size: PanelSize,
        damping: float,
        is_origin: bool,
    ) -> Arrival:
        shear = (piece.shear or 0) if is_origin else 0
        log_accuracy = max(self._log_accuracy - damping, 0) + size.loss
        with working_precision(_bits(log_accuracy + _GUARD_LOG)):
            lam = self._lam
            series = _local(self._ring, piece, point, step, size.terms, shear, lam, log_accuracy)
            g, b, c = series.at(lam)
            wanted = log_accuracy - size.loss
            _require_agreement(piece, point, step, shear, lam, series.d, (g, b, c), wanted)
            system = LocalSystem(series.d, _with_shear(g, series.d, shear, real(0)), b, c)
            first = at.u, at.v
            if is_origin:
                system, first = _principal(system, piece.formulas.is_real)
            u, v = solution(system, first, size.terms, self._ring.product)
            for component in (u, v):
                _require_convergence(component, wanted)
            long = sum(len(entry) > LONGEST_RECURRENCE for entry in (g, b, c))
            terms = size.terms * (1 + _LONG_TERM * long) + _SETUP_TERMS
            self.work += terms * term_cost(log_accuracy)
            end = sum(u[1:], u[0]).mid(), sum(v[1:], v[0]).mid()
        turn, turn_accuracy = at.turn, self._turn_accuracy - damping
        if turn_accuracy > 0:
            turn_accuracy += 2 * size.loss + _GUARD_LOG
            with working_precision(_bits(turn_accuracy)):
                part = _turn(self._ring, series, u, v, system.gamma, turn_accuracy)
            turn = (turn + part).mid()
        return Arrival(*end, turn)


def _bits(log_accuracy: float) -> int:
    return max(_LEAST_BITS, math.ceil(log_accuracy / LN2) + _GUARD_BITS)


def _round_point(point: Midpoint, step: Midpoint) -> Midpoint:
    """Near point + step, with few bits."""
    target = (point + step).mid()
    with working_precision(_STEP_BITS + max(0, round(log_size(target / step) / LN2))):
        return (+target).mid()


def _damping(piece: Section, z: Midpoint) -> float:
    """An error made inside a barrier reaches λ smaller by the square of the eigenfunction."""
    t = float(z) if piece.is_log else log_size(z)
    profile = piece.span.damping if piece.is_log else piece.span.fall
    return float(np.interp(t, piece.span.strip.edges, profile))


def _with_shear(g: Coefficients, d: Coefficients, shear: int, zero: Midpoint) -> Coefficients:
    if not shear:
        return g
    return [(each - factor * shear / 2).mid() for each, factor in zip_longest(g, d, fillvalue=zero)]


def _local(
    ring: Ring,
    piece: Section,
    point: Midpoint,
    step: Midpoint,
    terms: int,
    shear: int,
    lam: Midpoint,
    log_accuracy: float,
) -> LocalSeries:
    """With as many more bits as cancel in the formulas."""
    bits = numbers().bits
    for extra in _EXTRA_BITS:
        with working_precision(bits + extra):
            try:
                series = expanded(ring, piece.formulas, point, step, terms, shear)
            except NotAnalytic:
                continue
        if series.is_good_to(log_accuracy, lam, piece.span.strip.leg.equation.is_scalar):
            return series
    raise UnsuitedError


def _require_agreement(
    piece: Section,
    point: Midpoint,
    step: Midpoint,
    shear: int,
    lam: Midpoint,
    d: Coefficients,
    M: Sequence[Coefficients],
    log_accuracy: float,
) -> None:
    """A series may miss a faint and narrow feature, so it is held against its formula."""
    if piece.formulas.is_rational:
        return
    places = [real(s) for s in (*_probes(piece, float(point), float(step)), _NEARLY_ONE)]
    sample = numbers().samplers(piece.formulas.entries, is_scaled=False)
    values = sample([(point + step * s).mid() for s in places], _bits(log_accuracy))
    denominator = numbers().polynomial(d)
    scales = log_scales(d, M, piece.span.strip.leg.equation.is_scalar)
    for k, (entry, power, scale) in enumerate(zip(M, powers_of_s(shear), scales, strict=False)):
        polynomial = numbers().polynomial(entry or [real(0)])
        for s, a, w in zip(places, values[k], values[k + 3], strict=True):
            miss = polynomial(s) - (a + lam * w) * step * s**power * denominator(s)
            if not (miss.is_finite() and log_size(miss) < scale - log_accuracy):
                raise _TooLongError


def _probes(piece: Section, point: float, step: float) -> Iterator[float]:
    """The s of some of the places on a panel at which the sketch saw something happen."""
    probes = np.array(piece.span.strip.features.probes)
    places = ((np.log(probes) if piece.is_log else probes) - point) / step
    places = places[(places > 1 - _NEARLY_ONE) & (places < _NEARLY_ONE)]
    yield from map(float, places[:: len(places) // _MOST_PROBES + 1])


def _principal(system: LocalSystem, is_real: bool) -> tuple[LocalSystem, Pair]:
    """The exponent of the solution that is smallest at s = 0, and its first coefficient."""
    d0 = system.d[0]
    g, b, c = (entry[0] / d0 if entry else d0 * 0 for entry in system[1:4])
    square = (g * g + b * c).mid()
    if log_size(square) < 2 * log_size(g) - (numbers().bits - _GUARD_BITS) * LN2:
        square = real(0)
    gamma = (square if is_real else numbers().complex(square)).sqrt().mid()
    # Of the two forms of the eigenvector, this takes the one in which nothing cancels.
    first = (b, gamma - g) if g.real < 0 or gamma.is_zero() else (gamma + g, c)
    return system._replace(gamma=gamma), (first[0].mid(), first[1].mid())


def _log_largest(coefficients: Coefficients) -> float:
    """Roughly: the sizes change slowly, but for zeros at regular places."""
    stride = 2 * (len(coefficients) // (2 * _SIZE_SAMPLES)) + 1
    return max(map(log_size, [*coefficients[:_LAST_TERMS], *coefficients[::stride]]))


def _require_convergence(coefficients: Coefficients, log_accuracy: float) -> None:
    tail = max(map(log_size, coefficients[-_LAST_TERMS:]))
    if tail > _log_largest(coefficients) - log_accuracy:
        raise _TooLongError


def _significant(coefficients: Coefficients, log_accuracy: float) -> int:
    """How many terms matter, roughly. Their sizes rise to one peak, and then fall."""
    floor, length = _log_largest(coefficients) - log_accuracy, len(coefficients)
    stride = max(_LAST_TERMS, length // _SIZE_SAMPLES)
    while length > 2 * stride:
        if max(map(log_size, coefficients[length - stride :][:_LAST_TERMS])) > floor:
            break
        length -= stride
    return length


def _turn(
    ring: Ring,
    series: LocalSeries,
    u: Coefficients,
    v: Coefficients,
    gamma: Midpoint,
    log_accuracy: float,
) -> Midpoint:
    """∫ (c u² - 2 g u v - b v²) over a panel, with the entries of W."""
    kept = max(_significant(each, log_accuracy) for each in (u, v))
    # The largest part of term n of a square comes from the terms near n/2.
    length = max(kept, 2 * _significant(u, log_accuracy / 2)) + LONGEST_RECURRENCE
    u, v = ([+each for each in component[:kept]] for component in (u, v))
    g, b, c = series.entries[3:]
    total = real(0)
    for factor, weight, left, right in ((1, c, u, u), (-2, g, u, v), (-1, b, v, v)):
        if weight:
            total += factor * ring.integral((left, right, weight), series.d, 2 * gamma, length)
    return total.mid()
