"""An end behind a barrier: a sector of directions that the inward flow keeps holds the solution.

The sector lies between the line Y1 = 0 and the line Y2 = φ(x) Y1. The flow keeps it where b ≤ 0 and
c ≤ φ' + 2gφ + bφ². With φ = 0 it is a quadrant, and the conditions put λ below the potential.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from flint import arb

from ...expressions.enclosures import algebra
from ...expressions.enclosures.analytic import NotAnalytic
from ...expressions.enclosures.asymptotics import tails
from ...expressions.enclosures.charts import Chart
from ...expressions.enclosures.intervals import Interval, values
from ...expressions.enclosures.orders import growth
from ...expressions.enclosures.signs import advance
from ...expressions.enclosures.tails import Tail
from ...expressions.evaluation import Program
from ...expressions.expression import ONE, ZERO, Expr, X, exact
from ...support.number_types import Ball
from ...support.precision import to_fraction, to_mpmath, working_precision
from ..propagation.models import model
from ..propagation.panels import Entries
from .power_law import Launch

T = TypeVar("T")

_TAIL_BITS = 256
_TAILS_BEFORE_DOUBT, _SHORTEST_TAIL = 1, 2.0**-256  # Tuned.
_MOST_STRIDES = 400
# Tuned. A sector narrows by exp(-2·depth), so a bit takes a depth of ln(2)/2.
_DEPTH_PER_BIT, _SPARE_DEPTH, _MOST_DEPTH_OF_STRIDE = 0.35, 2, 3
_NEGLIGIBLE_DEPTH = 0.25


class LambdaRange(NamedTuple):
    """Real values of λ. With `edge` = ±1 they may reach the top or the bottom of the gap.

    Then nothing is said of those that lie beyond it.
    """

    values: Interval
    edge: int = 0


class _Margins(NamedTuple, Generic[T]):
    """The flow keeps the sector where minus_b ≥ 0 and minus_c + tilt ≥ 0. Each is linear in λ."""

    minus_b0: T
    minus_b1: T
    minus_c0: T
    minus_c1: T
    tilt0: T
    tilt1: T
    # With φ = 0 the others lack g, which must still be shown to be real and finite.
    g0: T
    g1: T


class Sector:
    """One choice of φ. If it is `transposed`, Y1 and Y2 change places."""

    def __init__(self, chart: Chart, entries: Entries, phi: Expr, transposed: bool) -> None:
        self.chart = Chart(chart.anchor, chart.side, chart.reach)
        self._phi, self._transposed = phi, transposed
        g0, b0, c0, g1, b1, c1 = _transposed(entries) if transposed else entries
        slope = algebra.derivative(phi)
        assert slope is not None
        tilt0 = slope + 2 * g0 * phi + b0 * phi**2
        tilt1 = 2 * g1 * phi + b1 * phi**2
        self._margins = _Margins(-b0, -b1, -c0, -c1, tilt0, tilt1, g0, g1)
        self._diagonal = g0 if phi == ZERO else ZERO
        self._local = [self.chart.local(part) for part in self._margins]
        self._pending = self.chart.tails(self._local)
        self._known: list[tuple[Ball, _Margins[Tail]]] = []

    def _tails(self) -> Iterator[tuple[Ball, _Margins[Tail]]]:
        """The margins on ever shorter tails. They do not depend on λ, so each is made once."""
        yield from self._known
        while True:
            with working_precision(_TAIL_BITS):
                found = next(self._pending, None)
            if found is None:
                return
            t, parts = found
            self._known.append((t, _Margins(*parts)))
            yield self._known[-1]

    @cached_property
    def threshold(self) -> Interval | None:
        """The λ at which the leading term of c vanishes."""
        roots = (_root(margins.minus_c0, margins.minus_c1) for _, margins in self._tails())
        return next(filter(None, roots), None)

    @cached_property
    def main_limit(self) -> list[Interval]:
        """The limits of -b0 and -b1."""
        for _, margins in self._tails():
            if margins.minus_b0.has_limit and margins.minus_b1.has_limit:
                return [margins.minus_b0.limit(), margins.minus_b1.limit()]
        raise NotAnalytic

    def tail_start(self, span: LambdaRange, is_strict: bool) -> Ball | None:
        """An exact point from which the conditions hold all the way to the end."""
        for tried, (t, margins) in enumerate(self._tails()):
            with suppress(NotAnalytic):
                if self._holds_on_tail(margins, span, is_strict):
                    point = self.chart.point(t)
                    return point.upper() if self.chart.side > 0 else point.lower()
            if tried == _TAILS_BEFORE_DOUBT and self._is_hopeless(span, is_strict):
                break
        return None

    @cached_property
    def _shortest(self) -> _Margins[Tail] | None:
        with suppress(NotAnalytic), working_precision(_TAIL_BITS):
            return _Margins(*tails(self._local, self.chart.reach * _SHORTEST_TAIL))
        return None

    def _is_hopeless(self, span: LambdaRange, is_strict: bool) -> bool:
        """If the conditions fail on the shortest tail, those before it are not worth making."""
        with suppress(NotAnalytic):
            if self._shortest is not None:
                return not self._holds_on_tail(self._shortest, span, is_strict)
        return False

    def _holds_on_tail(self, margins: _Margins[Tail], span: LambdaRange, is_strict: bool) -> bool:
        minus_b0, minus_b1, minus_c0, minus_c1, tilt0, tilt1, *_ = margins
        lam = minus_b0.term(span.values)
        minus_b = minus_b0 + lam * minus_b1
        if span.edge:
            # At the threshold the leading term of c vanishes, and inside the gap λ must only help.
            threshold = _root(minus_c0, minus_c1)
            inward = minus_c0.term(Interval.of(arb(-span.edge)))
            if threshold is None or not (inward * (minus_c1 + tilt1)).leading.low >= 0:
                return False
            lam = minus_c0.term(threshold)
            minus_c = minus_c0.without(minus_c1.order) + lam * minus_c1.without(minus_c1.order)
            height = inward * minus_c1
        else:
            minus_c = height = minus_c0 + lam * minus_c1
        if is_strict and not (self._is_strong(minus_b) and self._is_strong(height)):
            return False
        tilt = tilt0 + lam * tilt1
        return bool(minus_b.leading.low >= 0 and (minus_c + tilt).leading.low >= 0)

    def _is_strong(self, part: Tail) -> bool:
        """Whether it stays above a positive constant; at a finite end, above that over t."""
        if self.chart.anchor is not None:
            part *= tails([X], part.t)[0]
        return bool(part.leading.low > 0) and growth(part.order) >= 0

    def _conditions(self, box: Interval, span: LambdaRange) -> tuple[Interval, Interval]:
        return _sums(_Margins(*values(self._margins, box)), span)

    def rate(self, x: Ball, span: LambdaRange) -> Ball:
        """About how fast the sector narrows at x."""
        try:
            *parts, g = (Interval.of(value) for (value,) in self._at_points([x]))
        except NotAnalytic:
            return arb(0)
        b, c = _sums(_Margins(*parts), span)
        return (g.size**2 + max(b.low, arb(0)) * max(c.low, arb(0))).mid().sqrt().mid()

    @cached_property
    def _at_points(self) -> Program:
        return Program([*self._margins, self._diagonal])

    def inward(self, start: Ball, limit: Ball, span: LambdaRange) -> list[Ball]:
        """Points from the start of the tail to the turning point, with the conditions proved."""

        def holds(box: Interval) -> bool:
            return all(part.low >= 0 for part in self._conditions(box, span))

        def is_short(x: Ball, width: Ball) -> bool:
            return width * self.rate(x, span) < _NEGLIGIBLE_DEPTH

        if not self.chart.side * (start - limit) > 0:
            return [start]
        return list(advance(holds, start, limit, is_short))

    def outward(self, x: Ball, span: LambdaRange, bits: int, nearest: Ball) -> Ball | None:
        """A point so far beyond x that the sector should narrow by `bits` on the way back.

        None if its t would be below `nearest`.
        """
        depth, rate, stride = arb(0), self.rate(x, span), arb.pos_inf()
        # At a threshold the sector may hardly narrow, and a count needs little of that.
        for _ in range(bits // 4 if span.edge else _MOST_STRIDES + bits):
            if not self.chart.distance(x) > nearest:
                return None
            if depth > _DEPTH_PER_BIT * bits + _SPARE_DEPTH:
                break
            room = abs(x) + 1 if self.chart.anchor is None else self.chart.distance(x)
            stride = min(2 * stride, (room / 2).mid())
            while True:
                ahead = (x + self.chart.side * stride).mid()
                rate_ahead = self.rate(ahead, span)
                if not stride * rate_ahead > _MOST_DEPTH_OF_STRIDE:
                    break
                stride /= 2
            depth = (depth + stride * (min(rate, rate_ahead) + rate_ahead) / 2).mid()
            x, rate = ahead, rate_ahead
        return x

    def launch(self, x: Ball) -> Launch:
        """The two edges at a point up to which the conditions hold."""
        side = arb(self.chart.side)
        phi = values([self._phi], Interval(x, x))[0].ball
        if self._transposed:
            axis, edge = (arb(1), arb(0)), (side * phi, side)
        else:
            axis, edge = (arb(0), side), (arb(1), phi)
        edges = tuple((model([u], True), model([v], True)) for u, v in (axis, edge))
        return Launch(x, edges, axis)


def _sums(margins: _Margins[Interval], span: LambdaRange) -> tuple[Interval, Interval]:
    """The two margins that may not be negative."""
    minus_b0, minus_b1, minus_c0, minus_c1, tilt0, tilt1, *_ = margins
    minus_c = minus_c0 + span.values * minus_c1
    tilt = tilt0 + span.values * tilt1
    return minus_b0 + span.values * minus_b1, minus_c + tilt


def _root(fixed: Tail, weight: Tail) -> Interval | None:
    """The λ for which fixed + λ·weight is of lower order than the weight."""
    try:
        lead = weight.ratio_to(weight.order)
        return -fixed.ratio_to(weight.order) * lead**-ONE
    except NotAnalytic:
        return None


def _nearby(values: Interval) -> Expr:
    return exact(to_fraction(to_mpmath(values.ball)))


def _transposed(entries: Entries) -> Entries:
    g0, b0, c0, g1, b1, c1 = entries
    return Entries(-g0, c0, b0, -g1, c1, b1)


class Barrier:
    """The sectors of one end."""

    def __init__(
        self, chart: Chart, entries: Entries, is_scalar: bool, is_regular: bool, is_open: bool
    ) -> None:
        """At an end that `is_open`, no solution can be started but from a sector."""
        self._chart, self._entries = chart, entries
        self._is_scalar, self._is_regular = is_scalar, is_regular
        # At a finite end, or where p varies, Hardy's sector may narrow far faster than a quadrant.
        self._prefers_hardy = is_open and (chart.anchor is not None or not entries.b0.is_constant)
        self._quadrants = {False: Sector(chart, entries, ZERO, False)}

    def _quadrant(self, edge: int) -> Sector:
        transposed = edge < 0
        if transposed not in self._quadrants:
            self._quadrants[transposed] = Sector(self._chart, self._entries, ZERO, transposed)
        return self._quadrants[transposed]

    def threshold(self, edge: int) -> Interval | None:
        """Where the gap should end, at its top (1) or its bottom (-1)."""
        return self._quadrant(edge).threshold

    def _tilted(self, b: Expr, transposed: bool) -> Sector | None:
        """Hardy's choice, the direction of Y1 = √|b·distance|, allows a little attraction."""
        chart = Chart(self._chart.anchor, self._chart.side, self._chart.reach)
        g, b = chart.outermost(self._entries.g0), chart.outermost(b)
        slope = algebra.derivative(b)
        if slope is None or algebra.derivative(slope + g) is None:
            return None
        distance = X - (chart.anchor or ZERO)
        diagonal = (2 if transposed else -2) * g
        phi = (1 / distance + slope / b + diagonal) / b / 2
        return Sector(chart, self._entries, phi, transposed)

    @cached_property
    def _hardy(self) -> Sector | None:
        return self._tilted(self._entries.b0, False)

    def _sectors(self, span: LambdaRange) -> Iterator[tuple[Sector | None, LambdaRange]]:
        """The sectors to try, each with the values of λ for which it is to be proved."""
        claims = [LambdaRange(span.values), span] if span.edge else [span]
        for each in claims:
            quadrant = self._quadrant(each.edge)
            if each.edge and not self._is_scalar:
                yield self._at_threshold(quadrant, each), each
            if self._is_scalar and self._prefers_hardy:
                yield self._hardy, each
            yield quadrant, each
            if self._is_scalar and not (self._is_regular or self._prefers_hardy):
                yield self._hardy, each

    def _at_threshold(self, quadrant: Sector, span: LambdaRange) -> Sector | None:
        """Hardy's sector for a system, which at a threshold is like a second-order equation."""
        lam, transposed = _nearby(span.values), span.edge < 0
        entries = _transposed(self._entries) if transposed else self._entries
        try:
            fixed, weight = map(_nearby, quadrant.main_limit)
            b = -fixed - lam * weight
        except NotAnalytic:
            b = entries.b0 + lam * entries.b1
        return None if b == ZERO else self._tilted(b, transposed)

    def sector(self, span: LambdaRange) -> tuple[Sector, Ball] | None:
        """A sector that holds the meant solution on a tail, and the start of that tail."""
        # A system with no boundary condition needs a strong barrier to single one solution out.
        is_strict = not (self._is_scalar or self._is_regular)
        for sector, claim in self._sectors(span):
            if sector and (start := sector.tail_start(claim, is_strict)) is not None:
                return sector, start
        return None
