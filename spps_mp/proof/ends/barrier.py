"""An end behind a barrier: a sector of directions that the inward flow keeps holds the solution.

The sector lies between the line Y1 = 0 and the line Y2 = φ(x) Y1. The flow keeps it where b ≤ 0 and
c ≤ φ' + 2gφ + bφ². With φ = 0 it is a quadrant, and the conditions put λ below the potential.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from flint import arb

from ...expressions.enclosures import algebra
from ...expressions.enclosures.analytic import NotAnalytic
from ...expressions.enclosures.asymptotics import Tail, growth, tails
from ...expressions.enclosures.charts import Chart
from ...expressions.enclosures.intervals import Interval, values
from ...expressions.enclosures.signs import advance
from ...expressions.expression import ONE, ZERO, Expr, X, exact
from ...support.precision import Ball, to_fraction, to_mpmath, working_precision
from ..propagation.models import model
from ..propagation.panels import Entries
from .power_law import Launch

_TAIL_BITS = 256
_MOST_STRIDES = 400


class Span(NamedTuple):
    """Real values of λ. With `edge` = ±1 they may reach the top or the bottom of the gap.

    Then nothing is said of those that lie beyond it.
    """

    values: Interval
    edge: int = 0


class Sector:
    """One choice of φ. If it is `transposed`, Y1 and Y2 change places."""

    def __init__(self, chart: Chart, entries: Entries, phi: Expr, transposed: bool) -> None:
        self.chart = chart = Chart(chart.anchor, chart.side, chart.reach)
        self._phi, self._transposed = phi, transposed
        g0, b0, c0, g1, b1, c1 = _transposed(entries) if transposed else entries
        slope = algebra.derivative(phi)
        assert slope is not None
        tilt = slope + 2 * g0 * phi + b0 * phi**2, 2 * g1 * phi + b1 * phi**2
        # For -b, for -c and for what φ adds to -c: the part free of λ, then the factor of λ.
        self._parts = (-b0, -b1, -c0, -c1, *tilt)
        self._diagonal = g0 if phi == ZERO else ZERO
        self._local = [chart.local(part) for part in self._parts]
        self._pending = chart.tails(self._local)
        self._known: list[tuple[Ball, list[Tail]]] = []

    def _tails(self) -> Iterator[tuple[Ball, list[Tail]]]:
        """They do not depend on λ, so each is made once."""
        yield from self._known
        while True:
            with working_precision(_TAIL_BITS):
                found = next(self._pending, None)
            if found is None:
                return
            self._known.append(found)
            yield found

    @cached_property
    def threshold(self) -> Interval | None:
        """The λ at which the leading term of c vanishes."""
        return next(filter(None, (_root(*parts[2:4]) for _, parts in self._tails())), None)

    @cached_property
    def main_limit(self) -> list[Interval]:
        """The limits of the two parts of -b."""
        for _, parts in self._tails():
            if parts[0].has_limit and parts[1].has_limit:
                return [parts[0].limit(), parts[1].limit()]
        raise NotAnalytic

    def tail_start(self, span: Span, is_strict: bool) -> Ball | None:
        """An exact point from which the conditions hold all the way to the end."""
        for t, parts in self._tails():
            try:
                if self._holds_on_tail(parts, span, is_strict):
                    point = self.chart.point(t)
                    return point.upper() if self.chart.side > 0 else point.lower()
            except NotAnalytic:
                continue
        return None

    def _holds_on_tail(self, parts: list[Tail], span: Span, is_strict: bool) -> bool:
        lam = parts[0].term(span.values)
        b, c, tilt = (parts[k] + lam * parts[k + 1] for k in (0, 2, 4))
        strict = [b, c]
        if span.edge:
            # At the threshold the leading term of c vanishes, and inside the gap λ only helps.
            fixed, weight = parts[2:4]
            threshold = _root(fixed, weight)
            if threshold is None:
                return False
            lam, inward = fixed.term(threshold), fixed.term(Interval.of(arb(-span.edge)))
            c = fixed.without(weight.order) + lam * weight.without(weight.order)
            tilt, strict = parts[4] + lam * parts[5], [b, inward * weight]
            if (inward * (weight + parts[5])).leading.low < 0:
                return False
        if is_strict and not all(map(self._is_strong, strict)):
            return False
        return bool(b.leading.low >= 0 and (c + tilt).leading.low >= 0)

    def _is_strong(self, part: Tail) -> bool:
        """Whether it stays above a positive constant; at a finite end, above that over t."""
        if self.chart.anchor is not None:
            part *= tails([X], part.t)[0]
        return bool(part.leading.low > 0) and growth(part.order) >= 0

    def _conditions(self, box: Interval, span: Span) -> tuple[Interval, Interval]:
        parts = values(self._parts, box)
        b, c, tilt = (parts[k] + span.values * parts[k + 1] for k in (0, 2, 4))
        return b, c + tilt

    def rate(self, x: Ball, span: Span) -> Ball:
        """About how fast the sector narrows at x."""
        try:
            b, c = self._conditions(Interval(x, x), span)
            (g,) = values([self._diagonal], Interval(x, x))
        except NotAnalytic:
            return arb(0)
        return (g.size**2 + max(b.low, arb(0)) * max(c.low, arb(0))).mid().sqrt().mid()

    def inward(self, start: Ball, limit: Ball, span: Span) -> list[Ball]:
        """Points from the start of the tail to the turning point, with the conditions proved."""

        def holds(box: Interval) -> bool:
            return all(part.low >= 0 for part in self._conditions(box, span))

        if not self.chart.side * (start - limit) > 0:
            return [start]
        return list(advance(holds, start, limit, lambda x, dx: 4 * dx * self.rate(x, span) < 1))

    def outward(self, x: Ball, span: Span, bits: int, nearest: Ball) -> Ball | None:
        """A point so far beyond x that the sector should narrow by `bits` on the way back.

        None if its t would be below `nearest`.
        """
        depth, rate, stride = arb(0), self.rate(x, span), arb.pos_inf()
        # At a threshold the sector may hardly narrow, and a count needs little of that.
        for _ in range(bits // 4 if span.edge else _MOST_STRIDES + bits):
            if not self.chart.distance(x) > nearest:
                return None
            if depth > 0.35 * bits + 2:
                break
            room = abs(x) + 1 if self.chart.anchor is None else self.chart.distance(x)
            stride = min(2 * stride, (room / 2).mid())
            while stride * (ahead := self.rate((x + self.chart.side * stride).mid(), span)) > 3:
                stride /= 2
            x = (x + self.chart.side * stride).mid()
            depth, rate = (depth + stride * (min(rate, ahead) + ahead) / 2).mid(), ahead
        return x

    def launch(self, x: Ball) -> Launch:
        """The two edges at a point up to which the conditions hold."""
        side, phi = arb(self.chart.side), values([self._phi], Interval(x, x))[0].ball
        if self._transposed:
            axis, edge = (arb(1), arb(0)), (side * phi, side)
        else:
            axis, edge = (arb(0), side), (arb(1), phi)
        edges = tuple((model([u], True), model([v], True)) for u, v in (axis, edge))
        return Launch(x, edges, axis)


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
        # There p, or the nearness of the end, may narrow a sector more than the potential does.
        self._prefers_hardy = is_open and not (chart.anchor is None and entries.b0.is_constant)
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
        phi = (1 / (X - (chart.anchor or ZERO)) + slope / b + (2 if transposed else -2) * g) / b / 2
        return Sector(chart, self._entries, phi, transposed)

    @cached_property
    def _hardy(self) -> Sector | None:
        return self._tilted(self._entries.b0, False)

    def _sectors(self, span: Span) -> Iterator[tuple[Sector | None, Span]]:
        for each in (Span(span.values), span)[: 2 if span.edge else 1]:
            quadrant = self._quadrant(each.edge)
            if each.edge and not self._is_scalar:
                yield self._at_threshold(quadrant, each), each
            if self._is_scalar and self._prefers_hardy:
                yield self._hardy, each
            yield quadrant, each
            if self._is_scalar and not (self._is_regular or self._prefers_hardy):
                yield self._hardy, each

    def _at_threshold(self, quadrant: Sector, span: Span) -> Sector | None:
        """There a system is much like a second-order equation, often with a constant p."""
        lam, transposed = _nearby(span.values), span.edge < 0
        entries = _transposed(self._entries) if transposed else self._entries
        try:
            fixed, weight = map(_nearby, quadrant.main_limit)
            b = -fixed - lam * weight
        except NotAnalytic:
            b = entries.b0 + lam * entries.b1
        return None if b == ZERO else self._tilted(b, transposed)

    def sector(self, span: Span) -> tuple[Sector, Ball] | None:
        """A sector that holds the meant solution on a tail, and the start of that tail."""
        # In a system, only a strong barrier singles one solution out. A condition does so anyway.
        is_strict = not (self._is_scalar or self._is_regular)
        for sector, claim in self._sectors(span):
            if sector and (start := sector.tail_start(claim, is_strict)) is not None:
                return sector, start
        return None
