"""Counts that begin or end a list. Each is confirmed, as the eigenvalues are."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from ...errors import NotReachedError
from ...expressions.evaluation import approximate
from ...numerics.numbers import real
from ...problems.thresholds import thresholds
from ..ends.continuum import LARGEST, MARGIN, find_gap
from ..ends.extent import find_extent
from ..propagation.panels import SpectralDisc
from ..propagation.planning import LN10, Recipe
from ..propagation.propagator import Propagator
from ..sketch.sketch import Sketch
from . import guesses

# Tuned: the digits with which a count begins, those that it must have to spare, and the most.
_DIGITS, _SPARE_DIGITS, _MOST_DIGITS = 10, 3, 70
_MOST_ROUNDS = 3
_MOST_WARY = 1000
"""Tuned: a wary mesh costs too much for a higher count."""
# Tuned: a λ so many natural units down is below all levels, as is one so many times lower still.
_LOW, _LOWER = 1e4, 1e8
_NEAR_BOTTOM = 10
"""Within so many margins of the bottom of the gap, E = -mc² is taken to lie at it."""
# Tuned: levels are taken to pile up if more than so many lie in this lowest part of the gap.
_PILE, _PILE_WIDTH = 3, 1e-7
SKETCH_ERROR = 1e-3
"""Tuned: the sketch is usually right to this part of a phase."""


@dataclass(frozen=True)
class Floor:
    count: int | None
    """The Prüfer count below eigenvalue 1. None if no level is the first."""
    notes: tuple[str, ...] = ()
    piles_up: bool = False


class Census:
    def __init__(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self.gap = find_gap(sketch)
        self.bottom, self.top = self.gap.bottom, self.gap.top
        self.guess, self.count_once = cache(partial(guesses.count, sketch)), cache(self._count_once)
        self._digits: dict[float, float] = {}

    def _count_once(self, lam: float, variant: int = 0, wary: bool = False) -> int:
        """With the digits that make it firm, which are many if an eigenvalue lies near."""
        extent, disc = find_extent(self.sketch, lam, 0.0, LN10), SpectralDisc(real(lam), real(0))
        turning = math.log10(1 + sum(span.total(span.phase) for span in extent))
        while True:
            digits = self._digits.setdefault(lam, _DIGITS + turning)
            Delta = Propagator(self.sketch, disc, Recipe(digits, variant, is_wary=wary))
            if digits > _MOST_DIGITS or Delta.spare_digits(disc.centre) > _SPARE_DIGITS + turning:
                return Delta.count(disc.centre)
            self._digits[lam] *= 2

    def count(self, lam: float) -> int:
        """The count on which two meshes agree. From opposite edges of each sector they bracket it.

        If the sketch is of another opinion, a wary mesh must agree with them too.
        """
        for variant in range(0, 2 * _MOST_ROUNDS, 2):
            count = self.count_once(lam, variant) if variant else self.count_once(lam)
            is_expected = abs(self.guess(lam) - count) <= SKETCH_ERROR * abs(count)
            if count == self.count_once(lam, variant + 1):
                wary = abs(count) < _MOST_WARY
                if is_expected or count == self.count_once(lam, variant + 2, wary=wary):
                    return count
            self._digits[lam] += _DIGITS
        raise NotReachedError(
            f"Meshes disagree on the number of eigenvalues below {lam:.12g}: one may lie just "
            "there. Move the end of the window, or choose eigenvalues by their index."
        )

    @cached_property
    def floor(self) -> Floor:
        """Where the numbering begins."""
        equation = self.sketch.equation
        if equation.floor is not None:
            floor = self._floor_at(approximate(equation.floor).real)
            # An atom's levels begin with the nodeless one: any below it are an antiparticle's.
            has_risen = floor.piles_up or (floor.count or 0) < 0
            return replace(floor, count=0) if has_risen and self.sketch.problem.state(1) else floor
        if not equation.is_scalar or self.sketch.cells.entries[5].all():
            return Floor(0)
        # Where r is zero, q can force nodes that no λ removes.
        low = min(self.top, 0.0) - _LOW * guesses.unit(self.sketch)
        count = self.guess(_LOWER * low)
        if count and self.count(low) != count:
            raise NotReachedError(
                "q all but binds a state where r is zero, so the lowest eigenvalue cannot be "
                "placed: give r a small positive value there."
            )
        return Floor(count)

    def _piles_up(self, floor: float) -> bool:
        """Whether a long tail binds without end at the lower continuum."""
        equation = self.sketch.equation
        exactly = thresholds(equation, equation.right)
        if exactly and exactly.bottom.piles_up is not None:
            return exactly.bottom.piles_up
        step = _PILE_WIDTH * min(self.top - self.bottom, abs(self.bottom) + abs(floor))
        return self.guess(self.bottom + step) - self.guess(self.bottom) > _PILE

    def _floor_at(self, floor: float) -> Floor:
        """A level within the margin of E = -mc² is taken to lie there."""
        margin = MARGIN * (abs(floor) or guesses.unit(self.sketch))
        if floor + margin >= self.top:
            return Floor(None)
        if floor - _NEAR_BOTTOM * margin <= self.bottom and self._piles_up(floor):
            return Floor(None, piles_up=True)
        if floor - margin <= self.bottom:
            return Floor(self.count(self.bottom))
        below, above = (self.count(floor + step) for step in (-margin, margin))
        # Without mass, E = -mc² is also E = mc², and a level there is the ground state.
        if below == above or floor == 0:
            return Floor(below)
        return Floor(above, ("A level at E = -mc² is not counted: a window finds it.",))

    @property
    def has_continuum(self) -> bool:
        return self.top < LARGEST / 2
