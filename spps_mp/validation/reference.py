"""The true eigenvalues around a file's values: from a stored table, or computed on demand."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from .. import api
from ..atoms.states import State, orbital, states_up_to
from ..errors import NotReachedError, TooFewStatesError
from ..expressions.evaluation import approximate
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.kinds import ParticleProblem
from ..results import Eigenvalue, Spectrum, in_order
from ..support import limits

MARGIN = 3
"""Eigenvalues beyond the file's own, to see what a skipped one shifted its rows to."""
_SEARCH_DIGITS = 8
_SECANT_STEPS = 12
# Tuned: a lone value this many times beyond the rest, in size or in index, is taken as spurious.
_FOLLOWED, _FOLLOWED_INDICES = 25, 5
_DOUBLINGS = 5
"""Tuned: on an infinite interval, a search goes on for so many doublings of the index past MANY."""

Solved = dict[str, tuple[int, Spectrum]]
"""The answers of the solver and their digits, by the selection that was asked for."""


class Reference:
    """The eigenvalues of one problem that are known so far. Stored ones are used if they do."""

    MANY = 200
    """Bound states are counted up to this many above a list."""

    def __init__(
        self,
        problem: Problem,
        digits: int,
        stored: Sequence[Eigenvalue],
        by_state: bool,
        solved: Solved,
    ) -> None:
        """With `by_state`, an atom's index is n - l, whether or not lower levels have sunk."""
        self.problem, self._digits, self._solved = problem, digits, solved
        self._kappa = problem.kappa if by_state and isinstance(problem, AtomProblem) else None
        self.known: list[Eigenvalue] = self._indexed(stored)
        self.is_stored = bool(stored)
        self.notes: list[str] = []
        self._discs: list[tuple[complex, float]] = []
        self.exist = limits.MAX_INDEX
        """There are no more eigenvalues than this."""
        if isinstance(problem, AtomProblem):
            self.exist = limits.MAX_PRINCIPAL - orbital(problem.kappa or -1)

    def _solve(self, digits: int | None = None, **selection: Any) -> list[Eigenvalue]:
        digits, key = min(digits or self._digits, supported_digits(self.problem)), repr(selection)
        if key not in self._solved or self._solved[key][0] < digits:
            self._solved[key] = digits, api.solve(self.problem, digits=digits, **selection)
        spectrum = self._solved[key][1]
        self.notes += spectrum.notes
        return list(spectrum)

    def _indexed(self, found: Iterable[Eigenvalue]) -> list[Eigenvalue]:
        if self._kappa is None:
            return list(found)
        return [replace(each, index=(each.n or 0) - orbital(self._kappa)) for each in found]

    def _leave_table(self) -> None:
        if self.is_stored:
            self.is_stored, self.known = False, []

    def by_index(self, needed: Iterable[int], spare: int = 0) -> None:
        """Know these eigenvalues, and `spare` more at each end, as far as they exist."""
        wanted = {index for index in needed if 1 <= index <= self.exist}
        if self.is_stored and wanted <= {each.index for each in self.known}:
            return
        self._leave_table()
        if wanted:
            low, high = min(wanted), max(wanted)
            wanted |= {*range(max(1, low - spare), low), *range(high, high + spare + 1)}
        absent = sorted(wanted - {each.index for each in self.known})
        for _, run in groupby(enumerate(absent), lambda pair: pair[1] - pair[0]):
            indices = [index for _, index in run]
            self.known += self._run(indices[0], indices[-1])
        self.known.sort(key=lambda each: each.index)

    def _run(self, first: int, last: int, digits: int | None = None) -> list[Eigenvalue]:
        last = min(last, self.exist, first + limits.MAX_COUNT - 1)
        if first > last:
            return []
        if self._kappa is not None:
            states = [State(i + orbital(self._kappa), self._kappa) for i in range(first, last + 1)]
            return self._indexed(self._solve(digits, states=states))
        try:
            return self._solve(digits, start=first, count=last - first + 1)
        except TooFewStatesError as error:
            self.exist = min(error.available, last - 1)
            return self._run(first, last, digits)

    def at_origin(self, values: Sequence[complex], start: int | None, near: complex) -> None:
        """Know as many eigenvalues as there are values, from where lists usually begin."""
        if self.is_stored and self._table_covers(values, start):
            return
        self._leave_table()
        if self._is_all_kappas:
            self._all_states(math.isqrt(len(values) + (start or 1)) + 1)
        elif self.problem.counts_upward:
            self.by_index(range(start or 1, (start or 1) + len(values)), MARGIN)
        elif not self._discs:
            self._disc(near, len(values) + 2 * MARGIN)

    @property
    def _is_all_kappas(self) -> bool:
        return isinstance(self.problem, AtomProblem) and self.problem.kappa is None

    @property
    def is_indexed(self) -> bool:
        """Whether `by_index` applies."""
        return self.problem.counts_upward and not self._is_all_kappas

    def above(self, index: int) -> int | None:
        """How many bound states lie above this one. None where no list can hold them all."""
        if None not in self.problem.interval or isinstance(self.problem, AtomProblem):
            return None
        try:
            self._run(index + self.MANY, index + self.MANY, _SEARCH_DIGITS)
        except NotReachedError:
            self.notes.append("The bound states above the list could not be counted.")
            return None
        return min(self.exist - index, self.MANY)

    def _table_covers(self, values: Sequence[complex], start: int | None) -> bool:
        indices = [each.index for each in self.known]
        if self._is_all_kappas or indices != list(range(indices[0], indices[0] + len(indices))):
            return False
        points = [complex(each.value) for each in self.known]
        if not self.problem.counts_upward:
            return all(min(abs(v - p) for p in points) <= 1e-3 * abs(v) for v in values)
        slack = abs(points[-1] - points[-2]) / 4 if len(points) > 1 else 1e-3 * abs(points[0])
        low = -math.inf if indices[0] == 1 else points[0].real - 1e-3 * abs(points[0])
        inside = all(low <= value.real <= points[-1].real + slack for value in values)
        return inside and indices[0] <= (start or indices[0])

    def _all_states(self, n_max: int) -> None:
        have = {(each.n, each.kappa) for each in self.known}
        states = [s for s in states_up_to(n_max) if s not in have]
        found = in_order(self.known + (self._solve(states=states) if states else []))
        self.known = [replace(each, index=index) for index, each in enumerate(found, 1)]

    def _disc(self, centre: complex, count: int) -> None:
        found = self._solve(near=centre, count=min(count, limits.MAX_COUNT))
        # Of several at the same distance, only some may have been returned.
        radius = max(abs(complex(each.value) - centre) for each in found) * (1 - 1e-9)
        inside = [each for each in found if abs(complex(each.value) - centre) <= radius]
        self.known += [each for each in inside if not self._in_discs(complex(each.value))]
        self._discs.append((centre, radius))

    def _in_discs(self, value: complex) -> bool:
        return any(abs(value - centre) <= radius for centre, radius in self._discs)

    def follow(self, values: Sequence[complex], anywhere: bool) -> None:
        """Know the eigenvalues around each value, but for lone ones far from all the others."""
        if self.is_stored or not self.known:
            return
        if self._is_all_kappas:
            self._follow_states(values)
        elif self.problem.counts_upward:
            self._follow_upward(sorted({value.real for value in values}), anywhere)
        else:
            self._follow_discs(values, anywhere)

    def _follow_states(self, values: Sequence[complex]) -> None:
        """Levels go as 1/n², which tells the n of the highest value."""
        top = self.known[-1]
        bound = [value.real for value in values if value.real < 0]
        guesses = [(top.n or 1) * math.sqrt(abs(complex(top.value) / value)) for value in bound]
        self._all_states(max([0] + [round(n) for n in guesses if n < len(values) + 10]))

    def _follow_upward(self, values: Sequence[float], anywhere: bool) -> None:
        while self.known[-1].index < self.exist:
            top, low = self.known[-1], float(self.known[0].value)
            above = [value for value in values if value > float(top.value)]
            if not above:
                return
            is_most = 2 * len(above) > len(values)
            # Consecutive eigenvalues this high differ by far less than a factor of 4.
            is_list = is_most and above[len(above) // 2] - low < 4 * (above[0] - low)
            most = self.exist if anywhere or is_list else _FOLLOWED_INDICES * top.index
            index = self._locate(above[0], most)
            if index is None:
                return
            first = index if anywhere or is_most else top.index
            self.by_index(range(first, index + (1 if anywhere else len(above))), MARGIN)
            if self.known[-1] is top:
                return

    def _locate(self, value: float, most: int) -> int | None:
        """About the index at which the spectrum passes `value`; None if not by index `most`."""
        base = self.known[-min(len(self.known), MARGIN + 1)]
        probes = [(each.index, float(each.value)) for each in (base, self.known[-1])]
        low, high = probes[-1][0], None
        while high is None or high - low > MARGIN:
            guess = self._guess(probes, value, float(base.value))
            if len(probes) > 2 and abs(guess - probes[-1][0]) < MARGIN:
                return guess
            if high is None and None in self.problem.interval:
                if self._is_out_of_reach(probes, value):
                    return None
                # Bound states may crowd below a threshold, so no law says how far to leap.
                guess = 2 * low
            elif high is not None and (not low < guess < high or len(probes) > _SECANT_STEPS):
                guess = (low + high) // 2
            if guess > most:
                return None
            found = self._run(guess, guess, _SEARCH_DIGITS)
            if not found:
                return low
            probes.append((guess, float(found[0].value)))
            low, high = (low, guess) if probes[-1][1] >= value else (guess, high)
        return high

    @staticmethod
    def _guess(probes: Sequence[tuple[int, float]], value: float, base: float) -> int:
        """A secant step in √λ, which by Weyl's law grows as the index does."""
        (i, a), (j, b) = probes[-2:]
        first, second, wanted = (math.sqrt(max(0.0, each - base)) for each in (a, b, value))
        if first == second:
            return 2 * j + MARGIN
        return j + math.ceil(min((wanted - second) * (j - i) / (second - first), 1e9))

    def _is_out_of_reach(self, probes: Sequence[tuple[int, float]], value: float) -> bool:
        """Whether the levels, at indices that double, will not soon come up to the value."""
        levels = [level for _, level in probes[1:]]
        if len(levels) < 3:
            return False
        a, b, c = levels[-3:]
        if c - b < min(0.6 * (b - a), (value - c) / 3):  # Tuned: they level off far below it.
            return True
        if probes[-1][0] < self.MANY or len(levels) < 4:
            return False
        reach = _extrapolated(levels[-3:], _DOUBLINGS)
        doubt = abs(reach - _extrapolated(levels[-4:-1], _DOUBLINGS + 1))
        if value < reach - doubt:
            return False
        self.notes.append(
            f"The search for {value:.6g} ended at eigenvalue {probes[-1][0]}. If the list begins "
            "higher up, give --start."
        )
        return True

    def _follow_discs(self, values: Sequence[complex], anywhere: bool) -> None:
        reach = max(abs(complex(each.value)) for each in self.known)
        left = sorted(values, key=lambda value: (value.real, value.imag))
        while left := [value for value in left if not self._in_discs(value)]:
            is_few = 2 * len(left) <= len(values) and not anywhere
            left = [v for v in left if not is_few or self._is_plausible(v, reach)]
            if left:
                count = 2 * MARGIN + (0 if anywhere else len(left))
                self._disc(left.pop(len(left) // 2), count)
                reach = max(abs(complex(each.value)) for each in self.known)

    def _is_plausible(self, value: complex, reach: float) -> bool:
        """A particle in a box has a second branch, below -2mc²."""
        if isinstance(self.problem, ParticleProblem):
            reach += abs(approximate(self.problem.mass * self.problem.c**2))
        return abs(value) <= _FOLLOWED * reach


def supported_digits(problem: Problem) -> int:
    """Those to which its model is defined, and to which its Python functions compute."""
    return min(problem.most_digits, problem._supported_digits)


def _extrapolated(levels: Sequence[float], steps: int) -> float:
    """The level so many steps beyond these three, if the increments keep their ratio."""
    a, b, c = levels
    ratio = (c - b) / (b - a) if b > a else 0
    return c + (c - b) * sum(ratio**step for step in range(1, steps + 1))
