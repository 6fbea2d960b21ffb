"""From a selection to the Prüfer indices of a self-adjoint problem, and back to its numbering."""

import math
from collections.abc import Sequence

from ...errors import InputError, NotReachedError, TooFewStatesError
from ...expressions.evaluation import approximate
from ...numerics.numbers import constant
from ...problems.selection import ByIndex, ByState, Nearest, Selection, Window
from ...support import limits
from ..counting import guesses
from ..ends.continuum import LARGEST, bisect
from .accuracy import Root, nearest
from .real import RealSearch

_ASTRONOMICAL = 1e20
"""A threshold this many times beyond the search is as good as none."""
_FAR_OUT = 1e12
"""Tuned: the sketch can count out to this many natural units of λ."""
# Tuned: the most by which a count can be out, in spacings and in parts of λ, and a sketched one.
_COUNT_ERROR, _ROUNDING, _MISCOUNT = 1e-4, 1e-14, 100
# Tuned: the search for the nearest begins a little wider than the sketch says, and then widens.
_SPARE_PART, _SPARE_UNITS = 1.02, 0.1
_WIDER_PART, _WIDER_UNITS, _MOST_WIDENINGS = 1.3, 4, 8


def _too_few_states(message: str, available: int) -> TooFewStatesError:
    error = TooFewStatesError(message)
    error.available = available
    return error


class Selector:
    """`notes` gathers what the reader of the result must know."""

    def __init__(self, search: RealSearch, digits: int) -> None:
        self._search, self._sketch, self._digits = search, search.sketch, digits
        self._census, self._problem = search.census, search.sketch.problem
        self.notes: list[str] = []

    @property
    def _below_floor(self) -> int:
        if self._census.floor.count is None:
            raise NotReachedError(
                "Bound states pile up at the lower continuum, as under a repulsive Coulomb tail, "
                "so none is the lowest: choose some with window."
                if self._census.floor.piles_up
                else "Every bound state lies below E = -mc²: choose some with window."
            )
        return self._census.floor.count

    def roots(self, selection: Selection) -> dict[int, Root]:
        """The eigenvalues selected, by Prüfer index."""
        if self._problem.state(1) and self._below_floor:
            sunk = (self._problem.state(index + 1) for index in range(self._below_floor))
            self.notes.append(
                f"Sunk into the lower continuum: {', '.join(s.label for s in sunk if s)}. "
                "Indices count upward from E = -mc²."
            )
        match selection:
            case ByIndex(start, count):
                self.notes += self._census.floor.notes
                first = start + self._below_floor
                return self._bound_states(range(first, first + count))
            case ByState(states):
                if states[0].nodes < self._below_floor:
                    raise NotReachedError(
                        f"The level {states[0].label} has sunk into the lower continuum, so it is "
                        "not a bound state: leave it out, lower Z, or enlarge the nucleus."
                    )
                return self._bound_states([state.nodes + 1 for state in states])
            case Window():
                return self._in_window(selection)
        return self._nearest(selection)

    @property
    def _reach(self) -> str:
        gap = self._census.gap
        reach = f"the search reaches up to {gap.top:.{12 if gap.threshold else 1}g}."
        if gap.is_rippled:
            return f"A coefficient oscillates too far out to be followed to the continuum: {reach}"
        if gap.threshold > _ASTRONOMICAL * (1 + abs(gap.top)):
            return f"For larger λ an end is no barrier as far out as it is examined: {reach}"
        begins = "is estimated to begin" if gap.is_estimate else "begins"
        return f"The continuum {begins} at {gap.threshold:.10g}, and {reach}"

    def _too_few(self, exist: int, wanted: int) -> TooFewStatesError:
        gap = self._census.gap
        states = "1 bound state exists" if exist == 1 else f"{exist} bound states exist"
        if gap.piles_up is not False or not gap.is_whole:
            states += " within reach"
        if gap.piles_up:
            advice = "endless others lie nearer the continuum"
        elif gap.piles_up is None or not gap.is_whole:
            advice = "nothing was established about others"
        else:
            advice = "ask for no more" if exist else "there is no eigenvalue below the continuum"
        return _too_few_states(f"Only {states}, not {wanted}: {advice}. {self._reach}", exist)

    def _bound_states(self, indices: Sequence[int]) -> dict[int, Root]:
        top = self._search.top
        if self._census.has_continuum and self._search.locate(indices[-1]) is None:
            exist = self._census.count(top) - self._below_floor
            wanted = indices[-1] - self._below_floor
            if exist < wanted:
                raise self._too_few(exist, wanted)
        return self._search.roots(indices, self._digits)

    def _around(self, low: float, high: float) -> dict[int, Root]:
        """Every eigenvalue from low to high, and perhaps one just outside."""
        bottom, top = self._search.bottom, self._search.top
        low, high = max(low, bottom), min(high, top)
        if low > high:
            return {}
        first = None
        if self._sketch.equation.is_scalar:
            lowest = self._search.below(self._below_floor + 1)
            if low <= lowest:
                low, high, first = lowest, max(high, lowest), self._below_floor + 1
        if self._how_many(low, high) > limits.MAX_COUNT + _MISCOUNT:
            raise InputError(
                f"The window is past the limit of {limits.MAX_COUNT} eigenvalues: narrow it."
            )
        if first is None:
            first = self._census.count(max(low - self._margin(low), bottom)) + 1
        last = self._census.count(min(high + self._margin(high), top))
        return self._search.roots(range(first, last + 1), self._digits)

    def _how_many(self, low: float, high: float) -> float:
        try:
            return self._search.rough_count(high) - self._search.rough_count(low)
        except NotReachedError:
            # Only an end that is far too large keeps the sketch from counting.
            if max(-low, high) < _FAR_OUT * guesses.unit(self._sketch):
                raise
            return math.inf

    def _margin(self, lam: float) -> float:
        """Far more than a count with few digits can be out by."""
        return _COUNT_ERROR * guesses.spacing(self._sketch, lam) + _ROUNDING * abs(lam)

    def _in_window(self, window: Window) -> dict[int, Root]:
        ends = approximate(window.low).real, approximate(window.high).real
        if self._census.has_continuum and ends[1] > self._search.top:
            gap = self._census.gap
            if gap.piles_up and ends[0] < gap.threshold <= ends[1]:
                raise InputError(
                    "The window is past the limit: endless levels lie just below the continuum, "
                    f"which begins at {gap.threshold:.10g}. Narrow it."
                )
            if not gap.is_whole or (gap.piles_up and ends[0] < gap.threshold):
                raise NotReachedError(
                    f"The window cannot be searched whole: lower it. {self._reach}"
                )
            self.notes.append(self._reach)
        if ends[0] < self._search.bottom > -LARGEST / 2:
            if self._census.floor.piles_up:
                raise InputError(
                    "The window holds endless levels at the lower continuum: narrow it."
                )
            self.notes.append(
                f"The search begins at {self._search.bottom:.12g}, above a continuum."
            )
        low, high = constant(window.low), constant(window.high)
        inside = {}
        for index, root in self._around(*ends).items():
            if low - root.error <= root.value <= high + root.error:
                inside[index] = root
                if min(abs(root.value - low), abs(root.value - high)) < root.error:
                    self.notes.append("An eigenvalue is within its error of an end of the window.")
        return inside

    def _nearest(self, selection: Nearest) -> dict[int, Root]:
        centre, count = approximate(selection.point).real, self._search.rough_count

        def within(radius: float) -> int:
            return count(centre + radius) - count(centre - radius)

        def is_short(radius: float) -> bool:
            return within(radius) < selection.count

        radius = unit = guesses.spacing(self._sketch, centre)
        while is_short(radius):
            if radius > _FAR_OUT * (unit + abs(centre)):
                raise _too_few_states(
                    f"The search finds only {within(radius)} of the {selection.count} eigenvalues "
                    f"within {radius:.0e} of the point: ask for no more.",
                    within(radius),
                )
            radius *= 4
        radius = _SPARE_PART * bisect(is_short, 0.0, radius, 0.0) + _SPARE_UNITS * unit
        for _ in range(_MOST_WIDENINGS):
            roots = self._around(centre - radius, centre + radius)
            if sum(abs(root.value - centre) < radius for root in roots.values()) >= selection.count:
                # On the real axis the imaginary part of the point changes no order.
                chosen = set(map(id, nearest(roots.values(), selection)))
                return {index: root for index, root in roots.items() if id(root) in chosen}
            radius = _WIDER_PART * radius + _WIDER_UNITS * unit
        raise NotReachedError("The nearest eigenvalues cannot be bracketed: use window.")
