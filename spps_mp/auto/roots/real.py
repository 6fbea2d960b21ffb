"""Eigenvalues of a self-adjoint problem by index, each confirmed on a second discretisation.

Eigenvalue k is where the Prüfer count goes from k - 1 to k.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from ...errors import NotReachedError
from ...numerics.numbers import real
from ...numerics.settling import GUARD_DIGITS, settle
from ...support.number_types import Midpoint
from ...support.precision import log_size, working_precision
from ..counting import guesses
from ..counting.census import SKETCH_ERROR, Census
from ..ends.continuum import bisect
from ..ends.extent import find_extent
from ..propagation.panels import SpectralDisc
from ..propagation.planning import LN10, Recipe, working_bits
from ..propagation.propagator import Propagator
from . import accuracy
from .accuracy import Root
from .isolation import CountedPoint, CountsDisagree, Isolation

# Tuned: beyond this many digits a few eigenvalues are worth locating first with a third as many.
_LADDER_DIGITS = 60
_LEAST_DIGITS = 10
# Tuned: how well a level is placed by true counts, which cost more than the sketch's.
_COUNTED_ERROR = 0.12
# Tuned: a mesh is built again if a root is this many digits more sensitive than usual.
_MOST_LOSS = 3
_MOST_DISCS = 12


class RealSearch:
    """With `for_functions`, each root keeps its chains, and these give the slope of Δ too."""

    def __init__(self, census: Census, for_functions: bool = False) -> None:
        self._for_functions = for_functions
        self.census, self.sketch = census, census.sketch
        self.bottom, self.top = census.bottom, census.top
        self.rough_count, self.locate = census.guess, cache(self._locate)
        self._loss: dict[int, float] = {}

    def below(self, index: int) -> float:
        """A λ that by the sketch is below this eigenvalue, and not absurdly far."""
        ends = self._bracket(self.rough_count, index)
        return ends[0] if ends else min(self.top, 0.0) - guesses.unit(self.sketch)

    def _bracket(self, count: Callable[[float], int], index: int) -> tuple[float, float] | None:
        """Two points on either side of the eigenvalue; None if it lies outside the range."""
        step, zero = guesses.unit(self.sketch), min(max(0.0, self.bottom), self.top)
        near = max(zero - step, (zero + self.bottom) / 2)
        upward = count(near) < index
        limit = self.top if upward else self.bottom
        while near != limit:
            # Levels may pile up at the bottom, where a count costs without end.
            short = limit + (near - limit) / 16 if near - limit > 1e-9 * abs(limit) else limit
            far = min(near + step, limit) if upward else max(near - step, short)
            if (count(far) < index) != upward:
                return min(near, far), max(near, far)
            near, step = far, 16 * step
        return None

    def _located(self, count: Callable[[float], int], index: int, part: float) -> Root | None:
        """Where a count reaches the index, to this part of the way from a continuum or from 0."""
        ends = self._bracket(count, index)
        if ends is None:
            return None

        def is_below(lam: float) -> bool:
            return count(lam) < index

        origin = self.top if abs(self.top - ends[1]) < abs(ends[1]) else 0.0
        lam = bisect(is_below, *ends, origin, part)
        # On top of a large constant, a few digits do not tell the levels apart.
        while (width := 3 * part * abs(lam - origin)) > 1e-16 * abs(lam):
            wider = min(lam + width, ends[1])
            if count(wider) <= index + 10 * part * abs(index):
                break
            lam, origin = bisect(is_below, lam, wider, lam, part), lam
        unit = min(guesses.spacing(self.sketch, lam), self.top - lam, lam - self.bottom)
        size = min(abs(lam), self.top - lam, lam - self.bottom, 10 * (abs(index) + 100) * unit)
        return Root(real(lam), real(0.05 * unit + 2 * max(part, 2 * SKETCH_ERROR) * size), unit)

    def _locate(self, index: int) -> Root | None:
        """About where an eigenvalue is, if anywhere. The sketch may err near a continuum."""
        root = self._located(self.rough_count, index, SKETCH_ERROR)
        if self.census.has_continuum and not self._bracket(
            self.rough_count, index + 1 + index // 100
        ):
            count = self.census.count_once
            ends = root and [count(float(lam)) for lam in self._span(root, root)]
            if not (ends and ends[0] < index <= ends[1]):
                root = self._located(count, index, _COUNTED_ERROR)
        return root

    def _guess(self, index: int) -> Root:
        if (root := self.locate(index)) is None:
            if self.rough_count(self.bottom) >= index:
                raise NotReachedError(
                    f"The eigenvalue lies below {self.bottom:.0e}, out of reach: rescale x."
                )
            raise NotReachedError(
                f"No eigenvalue with this index was found between {self.bottom:.6g} and "
                f"{self.top:.6g}: ask for fewer."
            )
        return root

    def _span(self, first: Root, last: Root) -> tuple[Midpoint, Midpoint]:
        """From below the first root to above the last, but not far towards a continuum."""
        first, last = sorted((first, last), key=lambda root: root.value)
        low = max((first.value - first.error).mid(), ((3 * first.value + self.bottom) / 4).mid())
        high = min((last.value + last.error).mid(), ((3 * last.value + self.top) / 4).mid())
        return low, high

    @staticmethod
    def _disc(low: Midpoint, high: Midpoint) -> SpectralDisc:
        return SpectralDisc((low + high) / 2, (high - low) / 2)

    def _cost(self, first: Root, last: Root, digits: float) -> float:
        """A tuned model: the phase sets the panels, and the width of the disc the terms."""
        centre, radius = self._disc(*self._span(first, last)).rough()
        # Floats cannot tell the rim of so wide a disc from a continuum beside it.
        if min(self.top - centre.real, centre.real - self.bottom) < radius * (1 + 1e-9):
            return math.inf
        extent = find_extent(self.sketch, centre, radius, digits * LN10)
        phase = sum(span.total(span.phase) for span in extent)
        share = guesses.spread(extent, centre, radius) / (phase + 1)
        return (phase + digits) * (1 + 1.5 / (1 - math.log10(min(1, share) + 1e-300)))

    def _bands(
        self, indices: Sequence[int], known: Mapping[int, Root], digits: float
    ) -> Iterator[Sequence[int]]:
        """Runs of indices that are cheaper to solve on one disc than apart."""

        def cost(band: Sequence[int]) -> float:
            first, last = (known.get(k) or self._guess(k) for k in (band[0], band[-1]))
            return self._cost(first, last, digits)

        if len(indices) > 1:
            half = len(indices) // 2
            whole = cost(indices)
            for cut in dict.fromkeys((half, 1)):
                if cost(indices[:cut]) + cost(indices[cut:]) <= whole:
                    yield from self._bands(indices[:cut], known, digits)
                    yield from self._bands(indices[cut:], known, digits)
                    return
        yield indices

    def _solve_band(
        self, band: Sequence[int], known: Mapping[int, Root], digits: float, variant: int
    ) -> dict[int, Root]:
        first, last = (known.get(k) or self._guess(k) for k in (band[0], band[-1]))
        unit = min(first.unit, last.unit)
        low, high = self._span(first, last)
        for attempt in range(1, _MOST_DISCS + 1):
            loss = max(self._loss.get(k, 0.0) for k in band)
            recipe = Recipe(
                digits + loss, variant, roots=len(band), needs_slope=self._for_functions
            )
            Delta = Propagator(self.sketch, self._disc(low, high), recipe)
            # A barely bound state moves by far more than the tolerance of the mesh.
            spare = max(map(Delta.spare_digits, (low, high)))
            error = log_size(min(high - low, real(unit))) / LN10 - spare
            lack = error - log_size(accuracy.nominal(last.value, last.unit, digits).error) / LN10
            if lack > _MOST_LOSS and not known:
                self._loss |= dict.fromkeys(band, loss + min(lack, digits))
                continue
            first_mark, last_mark = (
                CountedPoint(low, Delta.count(low)),
                CountedPoint(high, Delta.count(high)),
            )
            if first_mark.below < band[0] and last_mark.below >= band[-1]:
                try:
                    roots = Isolation(Delta, band, known, unit, digits).roots(first_mark, last_mark)
                except CountsDisagree:
                    digits += GUARD_DIGITS * attempt
                else:
                    if self._for_functions:
                        return {k: replace(root, chains=(Delta,)) for k, root in roots.items()}
                    return roots
            # A miss from a narrow disc may be by many orders of magnitude.
            more = max((high - low) * 2**attempt, ((high - low) * unit).sqrt()).mid()
            if first_mark.below >= band[0]:
                low = max((low - more).mid(), (self.bottom + (low - self.bottom) / 16).mid())
            if last_mark.below < band[-1]:
                high = min((high + more).mid(), (self.top - (self.top - high) / 16).mid())
        raise NotReachedError(
            f"The eigenvalue expected near {float(first.value):.6g} cannot be bracketed: the "
            f"counts on {_MOST_DISCS} ever wider ranges of λ do not show it."
        )

    def _pass(
        self, indices: Sequence[int], known: Mapping[int, Root], digits: float, variant: int
    ) -> dict[int, Root]:
        """One discretisation. Known roots are trusted to within a million times their error."""
        found: dict[int, Root] = {}
        with working_precision(working_bits(digits) + 64):
            known = {
                k: replace(r, error=min(1e6 * r.error, real(r.unit))) for k, r in known.items()
            }
            for band in self._bands(indices, known, digits):
                found |= self._solve_band(band, known, digits, variant)
        return found

    def _first_pass(self, indices: Sequence[int], digits: float) -> dict[int, Root]:
        is_worth_locating = digits > _LADDER_DIGITS and len(indices) <= 3
        known = self._first_pass(indices, digits / 3) if is_worth_locating else {}
        return self._pass(indices, known, digits, 0)

    def roots(self, indices: Sequence[int], digits: int) -> dict[int, Root]:
        """The eigenvalues with these increasing indices."""
        if not indices:
            return {}
        done: dict[int, Root] = {}
        pending: dict[int, Root] = {}
        variants = itertools.count(step=2)

        def attempt(working: int) -> tuple[dict[int, Root], float]:
            nonlocal pending
            variant = next(variants)
            if pending:
                coarse = self._pass(list(pending), pending, working, variant)
            else:
                coarse = self._first_pass(indices, working)
            fine = self._pass(sorted(coarse), coarse, working + GUARD_DIGITS, variant + 1)
            with working_precision(working_bits(working)):
                roots = {k: accuracy.confirmed(coarse[k], fine[k]) for k in sorted(coarse)}
                missing = {k: accuracy.missing_digits(root, digits) for k, root in roots.items()}
                done.update({k: accuracy.finished(roots[k]) for k in roots if missing[k] <= 0})
            pending = {k: root for k, root in roots.items() if k not in done}
            return done, max(missing.values())

        def refusal(_: object) -> NotReachedError:
            return accuracy.not_converged(self.sketch, next(iter(pending.values())), digits)

        return settle(attempt, digits, refusal, first=max(digits + GUARD_DIGITS, _LEAST_DIGITS))
