"""The adaptive mesh of one span: panels that are each as long as their computed tails allow."""

import math
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

import numpy as np
from flint import ctx

from ...errors import NotReachedError
from ...numerics.numbers import constant, real
from ...support import progress
from ...support.number_types import Midpoint
from ...support.precision import working_precision
from ..ends.directions import principal
from ..ends.extent import Span
from ..series.panel_quadrature import Quadrature, Unresolved
from ..sketch.strips import Strip
from .panels import Kind, Panel, Place, RoughCoefficient, SpectralDisc, balance, sample_panel
from .planning import LN10, Planner, Recipe

Result = TypeVar("Result")

_MOST_PHASE = 1e13
"""Floats must still tell one half turn from the next."""
# The march is given up after so many panels in a row at a pace that would need the second number.
_SLOW_PANELS, _MOST_PANELS = 300, 1e5
# Tuned: past this power the origin is damped so fast that few panels in ln d reach it.
_STEEPEST_ORIGIN = 12
_OPENING_TRIES = 5
# Tuned: in ln d, how far the first panel is drawn back when its coefficients are rough, when its
# series is too long, and when it is uniform; and the least length at which it still pays.
_ROUGH_RETREAT, _LOAD_RETREAT, _UNIFORM_RETREAT, _SHORTEST_OPENING = 1.0, 0.5, 0.7, 2
# Tuned: the longest plain panel grows by this factor, and a uniform one shrinks and grows by these.
_PLAIN_GROWTH, _STRIDE_RETREAT, _STRIDE_GROWTH = 1.6, 0.75, 1.05
_NEARLY_WHOLE = 1e-6
"""A power that was measured in floats is taken for a whole number within this."""


def _is_whole(power: float, within: float = _NEARLY_WHOLE) -> bool:
    return abs(power - round(power)) <= within


class PanelMesh(Generic[Result]):
    """Runs a job on each panel, outward from the anchor; if Unresolved, on a shorter one.

    `ends` are those of the span, exactly, for a solution whose values are wanted: then no error
    counts as damped.
    """

    def __init__(
        self,
        job: Callable[[Panel], Result],
        span: Span,
        disc: SpectralDisc,
        recipe: Recipe,
        ends: tuple[Midpoint, Midpoint] | None = None,
    ) -> None:
        self._job, self._span, self._strip, self._disc = job, span, span.strip, disc
        self._digits, self._order, self._wary = recipe.digits, recipe.order, recipe.is_wary
        self._planner, self._longest = Planner(span, recipe), math.inf
        self._ends, self._is_hugging = ends, recipe.is_hugging
        self._planner.is_damped = recipe.order == 2 and ends is None
        self._phase = span.total(span.phase)
        self._require_within_reach()
        self._scale = self._scale_of_bulk()

    def _require_within_reach(self) -> None:
        span, strip = self._span, self._strip
        if not self._phase < _MOST_PHASE:
            raise NotReachedError(
                f"The solution turns or grows through {self._phase:.1e} radians, past the limit "
                f"of {_MOST_PHASE:.0e}: ask for lower eigenvalues, or shorten the interval."
            )
        is_met = (span.start < strip.middles) & (strip.middles < span.stop)
        is_alive = is_met & (strip.cells.blur > 10 ** -min(self._digits, 140))
        if strip.features.is_blind and is_alive.any():
            place = strip.leg.place(math.exp(strip.middles[is_alive][0]))
            raise NotReachedError(
                f"A coefficient has too many features to follow beyond {place}: shorten the "
                "interval, or simplify it there."
            )

    def _scale_of_bulk(self) -> Midpoint:
        """Where b and c are both small, v is scaled as it will be once they are not."""
        strip, (centre, radius) = self._strip, self._disc.rough()
        cell = int(np.searchsorted(strip.edges[1:-1], max(self._span.bulk, self._span.start)))
        here = strip.cells[cell : cell + 1]
        sizes = abs(np.array(here.matrix(centre))[1:, 0]) + radius * abs(here.entries[4:, 0])
        (b, c), shear = np.log(100 * sizes + 1e-300), float(strip.log_shear[cell])
        return balance(b + shear, c - shear, shear)

    def _stops(self) -> list[Midpoint]:
        """The ends of the span and the breaks between them."""
        span, length = self._span, self._strip.leg.length
        last = real(span.stop).exp().mid() if span.is_cut[1] or not length else constant(length)
        first, last = self._ends or (real(span.start).exp().mid(), last)
        stops, apart = [first], 1 + real((1, 24 - ctx.prec))
        breaks = self._strip.features.breaks.items()
        for d in sorted(constant(exactly) for d, exactly in breaks if d < 2 * float(last)):
            if stops[-1] * apart < d < last / apart:
                stops.append(d)
        return [*stops, last]

    def _is_sheared(self, place: Place) -> bool:
        """Near a regular anchor the solution need not vanish, and then a shear would drown it."""
        leg = self._strip.leg
        if not leg.equation.is_scalar or (place.low == 0 and leg.is_regular):
            return False
        return self._is_hugging or not leg.is_regular or place.low.log() > self._span.bulk - 1

    def _run(self, low: Midpoint, high: Midpoint, kind: Kind, quadrature: Quadrature) -> Result:
        place = Place(self._span.number, self._strip, low, high, kind)
        with working_precision(quadrature.rule.bits):
            panel = sample_panel(
                place, quadrature, self._disc, self._scale, self._is_sheared(place)
            )
            result = self._job(panel)
            self._scale = panel.scale if place.kind == "origin" else panel.S(real(1))
        return result

    def _open(self, stop: Midpoint) -> tuple[Midpoint, Result] | None:
        """One panel from the anchor in place of many in ln d, if the equation is analytic there."""
        span, strip, planner = self._span, self._strip, self._planner
        if span.is_cut[0] or self._order == 1 or self._wary or self._is_hugging:
            return None
        if not _is_whole(strip.decay):
            return None
        end, order, spread = float(stop.log()), 2, None
        t = min(end, planner.calm())
        if not strip.leg.is_regular:
            limit = principal(strip, 1)
            is_steep = strip.gamma > _STEEPEST_ORIGIN and self._ends is None
            if is_steep or not _is_whole(float(limit.shear), 1e-9):
                return None
            # The error at the end has the weight d^2γ, so only a whole 2γ keeps the Gauss order.
            fraction = abs(2 * limit.gamma - round(2 * strip.gamma))
            order = 2 if fraction < real(-self._digits * LN10).exp() else 1
            spread = strip.cells.spread(*self._disc.rough())

        def attempt(kind: Kind, quadrature: Quadrature) -> tuple[Midpoint, Result]:
            high = stop if t == end else real(t).exp().mid()
            return high, self._run(real(0), high, kind, quadrature)

        while spread is None and (uniform := planner.uniform(span.start, t - span.start)):
            try:
                return attempt("uniform", uniform)
            except Unresolved:
                t -= _UNIFORM_RETREAT
        for _ in range(_OPENING_TRIES):
            t, quadrature = planner.opening(t, order, spread)
            if t < span.start + _SHORTEST_OPENING:
                break
            try:
                return attempt("linear" if spread is None else "origin", quadrature)
            except Unresolved as failure:
                t -= _ROUGH_RETREAT if isinstance(failure, RoughCoefficient) else _LOAD_RETREAT
        return None

    def _uniform(self, low: Midpoint, stop: Midpoint) -> tuple[Midpoint, Result] | None:
        planner, t, left = self._planner, float(low.log()), float((stop / low).log())
        while not self._wary:
            length = left / math.ceil(left / min(planner.stride, planner.uncrowded(t), left) - 0.02)
            quadrature = planner.uniform(t, length)
            if quadrature is None:
                break
            high = stop if length == left else (low * real(length).exp()).mid()
            try:
                result = self._run(low, high, "uniform", quadrature)
            except Unresolved:
                planner.stride = _STRIDE_RETREAT * length
                continue
            planner.learn_stride(length, quadrature)
            return high, result
        planner.stride = min(_STRIDE_GROWTH * planner.stride, planner.usual_stride)
        return None

    def _plain(self, low: Midpoint, stop: Midpoint) -> tuple[Midpoint, Result] | None:
        t, left = float(low.log()), float((stop / low).log())
        longest = min(self._longest, 1.0 if self._wary else math.inf)
        length, quadrature, boldness = self._planner.plain(t, left, longest)
        high = stop if length == left else min(stop, (low * real(length).exp()).mid())
        try:
            result = self._run(low, high, "log", quadrature)
        except Unresolved as failure:
            is_load = not isinstance(failure, RoughCoefficient) and self._planner.retreat(boldness)
            self._longest = math.inf if is_load else length / 2
            if length < 2.0 ** max(-1000, 8 - ctx.prec):
                raise self._too_rough(low) from None
            return None
        self._planner.learn(boldness, quadrature)
        self._longest *= _PLAIN_GROWTH
        return high, result

    def __iter__(self) -> Iterator[Result]:
        (low, *stops), slow = self._stops(), 0
        step = self._open(stops[0])
        for stop in stops:
            self._longest = math.inf
            while low < stop:
                if step := step or self._uniform(low, stop) or self._plain(low, stop):
                    (high, result), step = step, None
                    is_slow = (high - low) * _MOST_PANELS < stop - low and high < 1.05 * low
                    low, slow = high, slow + 1 if is_slow else 0
                    done = self._strip.between(self._span.phase, self._span.start, float(low.log()))
                    progress.report("Building the series", done, self._phase)
                    yield result
                if slow > _SLOW_PANELS + 5 * self._digits:
                    raise self._too_rough(low)

    def _too_rough(self, d: Midpoint) -> NotReachedError:
        return NotReachedError(
            f"Beyond {self._strip.leg.place(float(d))} the mesh would need over {_MOST_PANELS:.0e} "
            f"panels to follow the coefficients and the solution, which turns or grows through "
            f"{self._phase:.2g} radians in all.{python_advice(self._strip)}"
        )


def python_advice(*strips: Strip) -> str:
    """The end of a refusal, if a coefficient is a function that we can only sample."""
    if not any(strip.features.is_opaque for strip in strips):
        return ""
    return " A Python function must be exact at every precision, with its jumps listed in breaks."
