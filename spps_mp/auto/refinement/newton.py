"""Refine a root. A step is the SPPS series about the shift λ, cut after its first formal power.

That is Newton's method on Δ = det(Y_left, Y_right). Each step doubles the digits, so all of them
together cost little more than the last.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from ...errors import NotReachedError
from ...numerics.numbers import real
from ...numerics.settling import GUARD_DIGITS, settle
from ...support.number_types import Midpoint
from ...support.precision import bits_for, log_size, working_precision
from ...taylor.rings import Ring
from ..propagation.planning import LN10
from ..roots.accuracy import Root, confirmed, finished, missing_digits, nominal, not_converged
from ..sketch.sketch import Sketch
from .route import Itinerary, MeetingPlace
from .walk import Arrival, Walk

# All tuned.
_PROBE_DIGITS = 5
"""Δ is tried at a distance of so many digits more than the error of the root from the mesh."""
_MOST_BEND, _LEAST_BEND = 0.01, 1e-11
"""By what share Δ may depart from its tangent there, and the least share that can be seen."""
_SPARE_DIGITS = 4
"""Each step aims this far above half the digits of the next."""
_MOST_STEPS = 20
_LEAST_GAIN = 14
"""The first step has this many digits more than the mesh, so that it can judge the root."""


class CrowdedError(Exception):
    """The root from the mesh is not shown to stand alone. More of its digits may show that."""


class _Comparison(NamedTuple):
    """The two solutions at the meeting place."""

    left: Arrival
    right: Arrival

    @property
    def Delta(self) -> Midpoint:
        return (self.left.u * self.right.v - self.left.v * self.right.u).mid()

    @property
    def log_size(self) -> float:
        """It is largest where the eigenfunction is."""
        return sum(log_size(abs(each.u) + abs(each.v)) for each in self)

    def scale(self, component: int) -> Midpoint:
        """What Δ is divided by if both solutions have 1 in this component."""
        return (self.left[component] * self.right[component]).mid()

    def slope(self, component: int) -> Midpoint:
        """dΔ/dλ in that scale."""
        left, right = (each.turn / (each[component] * each[component]) for each in self)
        return (right - left).mid()


def halved(digits: float, lost: float = 0) -> float:
    """The digits from which one step reaches these, if it loses so many."""
    return digits / 2 + max(_SPARE_DIGITS, lost / 2 + _SPARE_DIGITS / 2)


class Refinement:
    """Of one root. `gap` is its distance from the nearest other, if the mesh has shown that."""

    def __init__(
        self, ring: Ring, sketch: Sketch, seed: Root, gap: Midpoint | None, most_panels: float
    ) -> None:
        self._most_panels = most_panels
        self._ring, self._sketch, self._seed, self._gap = ring, sketch, seed, gap
        self._lam = seed.value
        self._log_size = max(log_size(seed.value), math.log(seed.unit))
        self._known = self._digits_of(seed.error)
        """The digits that λ should have."""
        self._lost = 0.0
        """The digits by which a step falls short of doubling, because Δ bends."""
        self._meeting: MeetingPlace | None = None
        self._component, self._slope = 0, real(0)
        self.panels, self.work = 0, 0.0
        """The panels of the last walk, and the work of all."""

    def _digits_of(self, error: Midpoint) -> float:
        return (self._log_size - log_size(error)) / LN10

    def _compare(
        self,
        route: Itinerary,
        lam: Midpoint,
        digits: float,
        slope_digits: float = 0,
        is_confirming: bool = False,
    ) -> dict[MeetingPlace, _Comparison]:
        walk = Walk(self._ring, route, lam, digits * LN10, slope_digits * LN10)
        walk.is_confirming, walk.most_panels = is_confirming, self._most_panels
        left_end, right_end = self._sketch.equation.ends
        pieces = len(route.pieces)
        left = walk.arrivals(left_end, max(route.meetings.values()))
        right = walk.arrivals(right_end, pieces - min(route.meetings.values()))
        self.panels, self.work = walk.panels, self.work + walk.work
        return {
            place: _Comparison(left[before], right[pieces - before])
            for place, before in route.meetings.items()
        }

    def _require_room(self, route: Itinerary, here: _Comparison, digits: float) -> None:
        """No other root may lie near the first λ, or it might draw the steps to itself.

        Unless the gap is known, Δ must be seen to be straight well beyond the error of λ.
        """
        distance = self._seed.error * 10**_PROBE_DIGITS
        if self._gap is not None:
            bend = distance / self._gap
        else:
            (there,) = self._compare(route, (self._lam + distance).mid(), digits).values()
            tangent = here.scale(self._component) * self._slope * distance
            bend = abs((there.Delta - here.Delta) / tangent - 1).mid()
        if not bend < _MOST_BEND:
            raise CrowdedError
        if self._gap is not None or bend > _LEAST_BEND:
            self._lost = max(0.0, self._digits_of(distance / bend))

    def _step(self, digits: float, is_confirming: bool = False) -> Root:
        """The confirming step keeps the slope, since its correction is tiny."""
        slope_digits = 0 if is_confirming else max(digits - self._known, 0) + 2 * _SPARE_DIGITS
        with working_precision(bits_for(digits + 10)):
            centre, damping = complex(self._seed.value), (digits + 1) * LN10
            route = Itinerary(self._sketch, centre, damping, self._meeting)
            comparisons = self._compare(route, self._lam, digits, slope_digits, is_confirming)
            meeting = max(comparisons, key=lambda place: comparisons[place].log_size)
            found, is_first = comparisons[meeting], self._meeting is None
            if is_first:
                self._meeting, route.meetings = meeting, {meeting: route.meetings[meeting]}
                self._component = int(abs(found.left.v) > abs(found.left.u))
            if not is_confirming:
                self._slope = found.slope(self._component)
            if is_first:
                self._require_room(route, found, digits)
            correction = (found.Delta / (found.scale(self._component) * self._slope)).mid()
            self._lam = (self._lam - correction).mid()
            if not abs(self._lam - self._seed.value) < 2 * self._seed.error:
                raise CrowdedError
            self._known = min(digits, 2 * self._digits_of(correction) - self._lost)
            return nominal(self._lam, self._seed.unit, digits)

    def _next_digits(self, working: int) -> float:
        """The most that one step can reach, on a ladder that ends at `working`."""
        digits = float(working)
        while self._known < (half := halved(digits, self._lost)) < digits - 1:
            digits = half
        return digits if self._meeting else max(digits, self._known + _LEAST_GAIN)

    def _attempt(self, working: int, digits: int) -> tuple[Root, float]:
        for _ in range(_MOST_STEPS):
            rung = self._next_digits(working)
            coarse = self._step(rung)
            if rung >= working:
                break
        else:
            raise CrowdedError
        fine = self._step(rung + GUARD_DIGITS, is_confirming=True)
        with working_precision(bits_for(rung + 20)):
            root = confirmed(coarse, fine)
            return root, missing_digits(root, digits)

    def root(self, digits: int) -> Root:
        """With an error from two whole walks, on other panels and from other cuts."""

        def refusal(root: Root) -> NotReachedError:
            return not_converged(self._sketch, root, digits)

        root = settle(lambda working: self._attempt(working, digits), digits, refusal)
        return replace(finished(root), chains=())
