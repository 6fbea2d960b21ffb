"""The regular solution at one λ on one mesh, carried from the left end to wherever it is wanted."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..auto.ends.directions import leaving, principal
from ..auto.ends.extent import Span
from ..auto.propagation.mesh import Mesh
from ..auto.propagation.panels import Disc, Panel
from ..auto.propagation.planning import LN10, Recipe, working_bits
from ..auto.propagation.propagator import Link, Opening
from ..auto.sketch.sketch import Sketch
from ..errors import NotReachedError
from ..expressions.expression import ZERO, Expr
from ..numerics.matrices import Matrix
from ..numerics.numbers import Number, constant, real
from ..problems.system import End
from ..support.precision import log_size, working_precision
from .function import place_of
from .pieces import skew_integral

_MOST_GROWTH = 1e5
"""The logarithm of the growth that is followed: a panel holds about 10 of it."""

Place = tuple[int, Number]
"""The number of a leg, and x less its anchor. Places sort from left to right."""


class Value(NamedTuple):
    value: Number
    size: Number
    """That of the whole solution there, in the units of this value."""
    spread: Number
    """Its error, if each panel made a relative error of 1."""

    @classmethod
    def combined(cls, weights: Sequence[Number], parts: Sequence["Value"]) -> "Value":
        (a, b), (u, v) = weights, parts
        size, spread = (abs(a) * u[k] + abs(b) * v[k] for k in (1, 2))
        return cls((a * u.value + b * v.value).mid(), size, spread)


class _State(NamedTuple):
    u: Number
    v: Number
    scale: Number
    """The ratio of u to v at which the last panel's errors in them are alike."""
    covariance: tuple[Number, Number, Number] = 0, 0, 0
    """Of the errors that earlier panels have left in u and v. They grow where the two decay."""

    def times(self, factor: Number) -> "_State":
        uu, uv, vv = (entry * abs(factor) * abs(factor) for entry in self.covariance)
        return _State((self.u * factor).mid(), (self.v * factor).mid(), self.scale, (uu, uv, vv))

    def _errors(self) -> tuple[Number, tuple[Number, Number, Number]]:
        size, (uu, uv, vv) = abs(self.u) + abs(self.v) * self.scale, self.covariance
        return size, (uu + size * size, uv, vv + size * size / (self.scale * self.scale))

    def across(self, T: Matrix, scales: Sequence[Number]) -> "_State":
        (p, q, r, s), (u, v, *_) = T, self
        uu, uv, vv = self._replace(scale=scales[0])._errors()[1]

        def form(a: Number, b: Number, c: Number, d: Number) -> Number:
            c, d, vu = (z if z.imag == 0 else z.conjugate() for z in (c, d, uv))
            return (a * (uu * c + uv * d) + b * (vu * c + vv * d)).mid()

        covariance = abs(form(p, q, p, q)), form(p, q, r, s), abs(form(r, s, r, s))
        return _State(p * u + q * v, r * u + s * v, scales[1], covariance)

    def values(self) -> tuple[Value, Value]:
        size, (uu, _, vv) = self._errors()
        return Value(self.u, size, uu.mid().sqrt()), Value(
            self.v, size / self.scale, vv.mid().sqrt()
        )


class _Step(NamedTuple):
    high: Number
    part: Link | Opening
    gauge: Number


def reference_point(low: Expr | None, high: Expr | None) -> Expr:
    """Where a solution that comes out of a barrier has length 1."""
    if low is not None and high is not None:
        return (low + high) / 2
    return low + 1 if low is not None else high - 1 if high is not None else ZERO


class Shot:
    """It remembers the points that it has reached, and goes on from the nearest.

    `outline` has a span for every leg, with no cut.
    """

    def __init__(
        self, sketch: Sketch, outline: Sequence[Span], lam: Expr, digits: float, variant: int
    ) -> None:
        self._sketch, self._outline, self._digits, self._variant = sketch, outline, digits, variant
        # An error in x or λ is multiplied by the phase, which is below 2^64.
        self.bits = working_bits(digits) + 64
        with working_precision(self.bits):
            self._lam = constant(lam)
        self._known: list[tuple[Place, _State]] = []

    def __call__(self, x: Expr) -> tuple[Value, Value]:
        """The equation's u and v at a point that is no singular end."""
        with working_precision(self.bits):
            return self._at(self._place(x)).values()

    def characteristic(self) -> Value:
        """α1 u + α2 v at a regular right end, or else the Wronskian with its principal solution."""
        end = self._sketch.equation.right
        with working_precision(self.bits):
            if end.condition is not None and end.at is not None:
                place, (alpha1, alpha2) = self._place(end.at), map(constant, end.condition)
            else:
                place, other = self._from_power_law(end, None)
                alpha1, alpha2 = -other.v, -other.u
            return Value.combined((alpha1, alpha2), self._at(place).values())

    def _place(self, x: Expr) -> Place:
        k, d = place_of(self._sketch, x)
        return k, d * self._direction(k)

    def _direction(self, k: int) -> int:
        return self._outline[k].strip.leg.direction

    def _at(self, place: Place) -> _State:
        position = bisect_right(self._known, place, key=lambda known: known[0])
        state = self._carry(*self._known[position - 1], place) if position else self._first(place)
        self._known.insert(position, (place, state))
        return state

    def _first(self, place: Place) -> _State:
        """From the left end."""
        end = self._sketch.equation.left
        if end.type == "barrier":
            return self._from_barrier(place)
        if end.type == "power law":
            return self._carry(*self._from_power_law(end, place), place)
        assert end.at is not None and end.condition is not None
        return self._carry(self._place(end.at), _State(*initial_values(end), real(1)), place)

    def _from_power_law(self, end: End, place: Place | None) -> tuple[Place, _State]:
        """The principal solution, as seen from its end, somewhere between there and the place."""
        k = 0 if end.side < 0 else len(self._outline) - 1
        span, direction, is_far = self._outline[k], self._direction(k), end.at is None
        strip, signs = span.strip, [side for _, side in self._sketch.problem.components]
        is_met = place is not None and place[0] == k and place[1] != 0
        nearest = [abs(place[1])] if place is not None and is_met else []
        limit = principal(strip, -1 if is_far else 1)
        # In the equation's limit, u goes like d to this power, and so does v in a Dirac system.
        power = limit.gamma + limit.shear / 2
        g = strip.cells.facing(-1 if is_far else 1).entries[0, 0].real
        is_second = g < 0 and not strip.leg.equation.is_scalar
        if is_far:
            t = max([span.far_bulk, *map(log_size, nearest)])
            d = real(t + self._depth(min(strip.far_decay, 1.0))).exp().mid()
            base = 1 / abs(constant(strip.leg.anchor) + direction * d)
        else:
            length = strip.leg.length
            high = min([constant(length) if length else real(strip.edges[-1]).exp(), *nearest])
            d = base = self._beside_anchor(k, high)
            step = next(iter(self._mesh(k, real(0), min(high.mid(), self._calm(k)))))
            if isinstance(step.part, Opening):
                zero, opening = real(0), step.part
                u, v = (entry(zero) for entry in opening.path[0])
                leading = v / opening.scale * signs[1] if is_second else u
                factor = (power * step.high.log()).exp() / leading * step.gauge
                state = _State(*opening(zero), opening.scale).times(factor)
                return (k, direction * step.high), state
        B = strip.leg.sheared([d], self.bits - 24)[6][0]
        state = _State(limit.start.u, limit.start.v / B, B)
        leading = state.v * signs[1] if is_second else state.u
        return (k, direction * d), state.times((power * base.log()).exp() / leading)

    def _calm(self, k: int) -> Number:
        """A distance a little beyond where the solution leaves its power law."""
        return real(self._outline[k].bulk + 4).exp().mid()

    def _from_barrier(self, place: Place) -> _State:
        """The solution that decays into it, from a cut whose error has faded by the place."""
        sketch, end = self._sketch, self._sketch.equation.left
        reference = self._place(reference_point(*sketch.problem.interval))
        first = min(place, reference)
        edges = [
            (k, t, fall)
            for k, span in enumerate(self._outline)
            for t, fall in list(zip(span.strip.edges, span.fall, strict=True))[
                :: self._direction(k)
            ]
        ]
        falls = np.minimum.accumulate([fall for *_, fall in edges])
        passed = sum(
            (k, self._direction(k) * math.exp(t)) <= (first[0], float(first[1]))
            for k, t, _ in edges
        )
        deep = np.flatnonzero(falls > falls[max(passed - 1, 0)] + (self._digits + 1) * LN10)
        if not deep.size:
            raise NotReachedError(
                "No solution dies away at the left end, fast enough for these digits: the real "
                "part of λ is in or near the continuum, the problem is complex, or x is too deep "
                "in the barrier."
            )
        k, t, _ = edges[deep[-1]]
        cut = replace(self._outline[k], start=t, stop=t, is_cut=(True, True))
        turns, u, v = leaving(sketch, [cut], end, float(self._lam.real), (-1) ** self._variant)
        start = k, self._direction(k) * real(t).exp().mid()
        state = self._carry(start, _State(u, v, real(1)), first)
        there = self._carry(first, state, reference)
        length = (abs(there.u) * abs(there.u) + abs(there.v) * abs(there.v)).sqrt()
        phase = (-1) ** turns if self._lam.imag.is_zero() else abs(there.u) / there.u
        state = state if place < reference else self._carry(reference, there, place)
        return state.times(phase / length)

    def _depth(self, decay: float) -> float:
        """The length in ln d over which what falls with this power loses all the digits."""
        return (self._digits + 1) * LN10 / decay

    def _beside_anchor(self, k: int, high: Number) -> Number:
        span = self._outline[k]
        t = min(span.bulk, span.strip.first_break, log_size(high))
        return real(t - self._depth(span.strip.decay)).exp().mid()

    def _step(self, panel: Panel) -> _Step:
        leg, gauge = panel.place.strip.leg, real(1)
        if leg.equation.skew != ZERO:
            gauge = (skew_integral(panel)[-1] * leg.direction * self._lam).exp().mid()
        part = Opening.of(panel) if panel.place.kind == "origin" else Link(panel)
        return _Step(panel.place.high, part, gauge)

    def _mesh(self, k: int, low: Number, high: Number) -> Mesh[_Step]:
        """Between two distances on a leg. The first may be 0."""
        is_cut, low = low > 0, low if low > 0 else self._beside_anchor(k, high)
        span = replace(
            self._outline[k], start=log_size(low), stop=log_size(high), is_cut=(is_cut, True)
        )
        strip = span.strip
        is_lost = span.stop > strip.edges[-1] + 1e-9 and span.far_bulk == math.inf
        if is_lost or span.total(span.growth) > _MOST_GROWTH:
            raise NotReachedError(
                f"The solution cannot be followed between {strip.leg.place(float(low))} and "
                f"{strip.leg.place(float(high))}: that is too far out, or it grows by more than "
                f"e^{_MOST_GROWTH:.0f}. Ask for nearer points, or a smaller λ."
            )
        digits = self._digits + math.log10(1 + span.total(span.phase))
        disc = Disc(self._lam, real(0))
        return Mesh(self._step, span, disc, Recipe(digits, self._variant), ends=(low, high))

    def _carry(self, start: Place, state: _State, stop: Place) -> _State:
        for k in range(start[0], stop[0] + 1):
            leg = self._outline[k].strip.leg
            # A leg between two others has a length, and the rest are entered at their anchors.
            whole = [real(0), constant(leg.length or ZERO)][:: leg.direction]
            first = abs(start[1]) if k == start[0] else whole[0]
            last = abs(stop[1]) if k == stop[0] else whole[1]
            low, high = (first, last)[:: leg.direction]
            if high - low > high * real((1, 48 - self.bits)):
                for step in list(self._mesh(k, low.mid(), high.mid()))[:: leg.direction]:
                    state = self._across(step, state)
        return state

    def _across(self, step: _Step, state: _State) -> _State:
        link = step.part
        assert isinstance(link, Link)
        centre, radius = link.disc.centre, link.disc.radius
        with working_precision(self.bits + 64):
            z = radius if radius.is_zero() else ((self._lam - centre) / radius).mid()
            return state.across(link.matrix(z), link.scales).times(step.gauge)


def initial_values(end: End) -> tuple[Number, Number]:
    """At a regular left end: u = 1, or if it must vanish, pu' = 1."""
    assert end.condition is not None
    alpha1, alpha2 = map(constant, end.condition)
    return (real(0), real(-1)) if alpha2.is_zero() else (real(1), (-alpha1 / alpha2).mid())
