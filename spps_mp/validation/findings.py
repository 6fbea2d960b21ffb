"""The rows, notes and hints for one reading of a list of levels or lines."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..atoms.states import State
from ..errors import InputError, NotReachedError, SppsError
from ..problems.atom import AtomProblem
from ..problems.kinds import ScalarProblem
from ..results import Eigenvalue
from ..support import limits
from . import hints
from .extent import completed, extent_notes, padded
from .gaps import Expectation
from .grading import Match, Tolerance
from .matching import Matcher, Matching
from .naming import Channel, numberings, with_opposite_kappa
from .quanta import Entry
from .quantity import Quantity
from .reference import Reference, supported_digits
from .report import Row
from .sources import Source
from .symmetry import state_of

# The reference has this many digits more than the file or the tolerance, so that its own error
# shows in no figure of the report. A line is a difference of levels, which costs some more.
_GUARD_DIGITS, _LINE_GUARD_DIGITS = 5, 10
_DOUBLE_DIGITS = 16


class Grader:
    """The grading of one reading."""

    def __init__(
        self,
        source: Source,
        entries: Sequence[Entry],
        tolerance: Tolerance,
        expected: Expectation,
        by_value: bool,
    ) -> None:
        self._source, self._problem, self._entries = source, source.problem, entries
        self._tolerance, self._expected, self._by_value = tolerance, expected, by_value
        self._are_lines = any(entry.line for entry in entries)
        figures = max(entry.number.figures for entry in entries)
        asked = -math.log10(tolerance.rtol) if tolerance.rtol else figures
        guard = _LINE_GUARD_DIGITS if self._are_lines else _GUARD_DIGITS
        self.digits = min(max(_DOUBLE_DIGITS, figures, math.ceil(asked)) + guard, limits.MAX_DIGITS)
        self._accuracy = 10.0 ** (3 - guard - min(asked, 300))

    def findings(self, given: Quantity) -> tuple[list[Row], list[str], list[str]]:
        """The rows, notes and hints."""
        rows, notes, found = self._lines(given) if self._are_lines else self._levels_found(given)
        most = supported_digits(self._problem)
        if most >= self.digits:
            return rows, notes, found
        limit = f"The problem supports only {most} digits"
        if self._tolerance.is_undecided(rows, most):
            raise NotReachedError(
                f"{limit}, too few to show that the values meet the tolerance: give a larger one, "
                f"such as --rtol 1e-{most}."
            )
        return rows, [*notes, f"{limit}, and so does the reference."], found

    def _levels_found(self, given: Quantity) -> tuple[list[Row], list[str], list[str]]:
        # A zero among the values may be the lowest level, from which the others are measured.
        has_zero = any(entry.number.is_zero for entry in self._entries)
        if given.name == "excitation" or has_zero:
            given = replace(given, lowest=self._lowest())
        if given.name == "excitation" and given.lowest is None:
            raise InputError("This problem has no lowest level to measure an excitation from.")
        likelier, *other = self._numberings(self._entries)
        found = self._findings(likelier, given)
        # If the likelier passes, the reference vetoes the other: each value is another level's.
        if other and not _all_ok(found[0]) and _all_ok(self._findings(other[0], given)[0]):
            raise InputError(
                "The values fail if n is the principal quantum number, and pass if it counts the "
                "levels. Choose with --titles: call that column principal, or else index."
            )
        return found

    def _numberings(self, entries: Sequence[Entry]) -> list[list[Channel]]:
        return numberings(self._problem, entries, self._expected.start, self._by_value)

    def _lowest(self) -> Eigenvalue | None:
        """Of the problem as it was given; an atom's is 1s."""
        is_atom = isinstance(self._problem, AtomProblem)
        reference = self._reference({"kappa": Fraction(-1)} if is_atom else {}, by_state=is_atom)
        if not reference.is_indexed:
            return None
        reference.by_index([1])
        return next((each for each in reference.known if each.index == 1), None)

    def _findings(
        self, series: Sequence[Channel], given: Quantity
    ) -> tuple[list[Row], list[str], list[str]]:
        self._match(series, given, follow=self._expected.partial or len(self._entries) < 4)
        evidence = [self._evidence(each) for each in series]
        reading = hints.better_reading(given, evidence, self._tolerance)
        matchings = self._match(series, reading or given, follow=reading is None)
        matchings, extent = self._completed(series, matchings)
        rows = self._rows(series, matchings, given)
        notes = [note for each in series for note in each.notes]
        notes += [note for each in matchings for note in each.notes] + extent
        if any(row.verdict == "missing" for row in rows):
            notes.append("If the file is meant to hold only some eigenvalues, give --partial.")
        notes += self._source.notes()
        if _all_ok(rows):
            return rows, notes, []
        if reading is not None:
            return rows, notes, [hints.describe(reading, given)]
        return rows, notes, [hints.OPPOSITE_KAPPA] if self._is_opposite(rows, given) else []

    def _completed(
        self, series: Sequence[Channel], matchings: Sequence[Matching]
    ) -> tuple[list[Matching], list[str]]:
        """--count is the number of rows in the file, or else that of each of its lists."""
        is_total = len(series) > 1 and self._expected.count == len(self._entries)
        each_list = replace(self._expected, count=None) if is_total else self._expected
        lists = []
        for each, matching in zip(series, matchings, strict=True):
            reference = self._reference(each.changes, each.by_state)
            name = ", ".join(f"{key} = {value}" for key, value in each.changes.items())
            lists.append((name, completed(matching, reference, each_list), reference))
        notes = ["--count is taken as the number of all the rows."] * is_total
        return [matching for _, matching, _ in lists], notes + extent_notes(lists, self._expected)

    def _reference(self, changes: dict[str, Fraction], by_state: bool) -> Reference:
        return self._source.reference(changes, by_state, self.digits, self._accuracy)

    def _match(self, series: Sequence[Channel], reading: Quantity, follow: bool) -> list[Matching]:
        return [
            Matcher(
                each,
                self._reference(each.changes, each.by_state),
                reading,
                self._tolerance,
                self._expected,
            ).match(follow)
            for each in series
        ]

    def _evidence(self, series: Channel) -> hints.Evidence:
        numbers = [entry.number for entry in series.entries if not entry.number.failed]
        return numbers, self._reference(series.changes, series.by_state).known

    def _rows(
        self, series: Sequence[Channel], matchings: Sequence[Matching], given: Quantity
    ) -> list[Row]:
        graded = [
            (match, self._tolerance.grade(match, given, _label(match, each, len(series) > 1)))
            for each, matching in zip(series, matchings, strict=True)
            for match in matching.matches
        ]
        if len(series) > 1:
            # Several spectra go back into the order of the file; a missing row follows its own.
            position = {id(entry.number): i for i, entry in enumerate(self._entries)}
            keys, last = [], 0
            for match, _ in graded:
                last = position[id(match.entry.number)] if match.entry else last
                keys.append(last)
            graded = [graded[i] for i in sorted(range(len(graded)), key=keys.__getitem__)]
        return [row for _, row in graded]

    def _is_opposite(self, rows: Sequence[Row], given: Quantity) -> bool:
        if isinstance(self._problem, ScalarProblem) or not hints.may_be_opposite(rows):
            return False
        try:
            entries = with_opposite_kappa(self._problem, self._entries)
            series = self._numberings(entries)[0]
            flipped = self._rows(series, self._match(series, given, follow=False), given)
        except SppsError:
            # The other sign is only a guess: if it has no spectrum, it explains nothing.
            return False
        return hints.is_opposite(rows, flipped)

    def _lines(self, given: Quantity) -> tuple[list[Row], list[str], list[str]]:
        """Transitions: K1-L3 is the second level less the first, and 2p3/2-1s1/2 is positive."""
        if not isinstance(self._problem, AtomProblem) or given.name != "eigenvalue":
            raise InputError("Lines such as K1-L2 need an atom problem, and no --quantity.")
        for entry in self._entries:
            if not entry.line:
                raise InputError(f"{entry.label} ({entry.place}) is a level among lines: move it.")
        pairs = [[state_of(keys, e.place) for keys in e.line] for e in self._entries]
        levels = self._levels({state for pair in pairs for state in pair})
        matches, seen = [], set()
        for index, (entry, pair) in enumerate(zip(self._entries, pairs, strict=True), 1):
            first, second = (levels[state] for state in pair)
            value, error = second.value - first.value, first.error + second.error
            value = abs(value) if entry.label[0].isdigit() else value
            line = Eigenvalue(index=index, value=value, error=error, absolute=abs(value) <= error)
            matches.append(Match(entry, line, tuple(pair) in seen))
            seen.add(tuple(pair))
        rows = [
            self._tolerance.grade(match, given, match.entry.label if match.entry else None)
            for match in padded(matches, self._expected.count)
        ]
        numbers = [entry.number for entry in self._entries if not entry.number.failed]
        lines = [match.eigenvalue for match in matches if match.eigenvalue]
        reading = hints.better_reading(given, [(numbers, lines)], self._tolerance)
        return rows, self._source.notes(), [hints.describe(reading, given)] if reading else []

    def _levels(self, states: set[State]) -> dict[State, Eigenvalue]:
        levels: dict[State, Eigenvalue] = {}
        for kappa in sorted({state.kappa for state in states}):
            reference = self._reference({"kappa": Fraction(kappa)}, by_state=True)
            reference.by_index(state.nodes + 1 for state in states if state.kappa == kappa)
            levels |= {State(each.n or 0, kappa): each for each in reference.known}
        return levels


def _all_ok(rows: Sequence[Row]) -> bool:
    return all(row.verdict == "ok" for row in rows)


def _label(match: Match, series: Channel, is_one_of_many: bool) -> str | None:
    if match.eigenvalue and match.eigenvalue.label:
        return match.eigenvalue.label
    keys = match.entry.keys if match.entry and series.by_state else series.changes
    is_named = series.by_state or is_one_of_many
    return (
        " ".join(f"{k}={v}" for k, v in keys.items() if k in ("n", "kappa", "l", "J"))
        if is_named
        else None
    )
