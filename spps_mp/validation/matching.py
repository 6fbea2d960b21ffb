"""Which eigenvalue each row of one series stands for, and which eigenvalues have no row."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ..results import Eigenvalue
from .alignment import Ladder, Point, align
from .gaps import Expectation, absent_levels
from .grading import Match, Tolerance
from .naming import Channel
from .quanta import Entry
from .quantity import Quantity
from .reference import MARGIN, Reference


@dataclass
class Matching:
    matches: list[Match] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Matcher:
    """Matches one series, whose values are read as `quantity`."""

    def __init__(
        self,
        series: Channel,
        reference: Reference,
        quantity: Quantity,
        tolerance: Tolerance,
        expected: Expectation,
    ) -> None:
        self._series, self._reference, self._expected = series, reference, expected
        self._quantity, self._tolerance = quantity, tolerance
        self._entries = series.entries
        values = {
            e: quantity.eigenvalue(entry.number.to_mpmath())
            for e, entry in enumerate(series.entries)
            if not entry.number.failed
        }
        self._exact = {e: value for e, value in values.items() if abs(value) < 1e300}
        self._points = {e: self._point(series.entries[e]) for e in self._exact}
        self._by_identity = {id(series.entries[e]): point for e, point in self._points.items()}

    def _point(self, entry: Entry) -> Point:
        value = entry.number.to_mpmath()
        eigenvalue = self._quantity.eigenvalue(value)
        moved = self._quantity.eigenvalue(value + self._tolerance.reach(entry.number))
        return Point(complex(eigenvalue), float(abs(moved - eigenvalue)))

    def match(self, follow: bool) -> Matching:
        """With `follow`, search the spectrum for values that are not where lists begin."""
        if self._series.claims is not None:
            return self._by_claims(self._series.claims)
        values = [point.value for point in self._points.values()]
        padded = values + values[-1:] * (len(self._entries) - len(values)) or [0j]
        self._reference.at_origin(padded, self._expected.start, self._expected.near or 0j)
        if follow:
            self._reference.follow(values, self._expected.partial)
        return self._by_value(self._expected.start)

    def _ladder(self) -> tuple[list[Eigenvalue], Ladder]:
        known = self._reference.known
        levels = [complex(each.value) for each in known]
        if self._reference.problem.counts_upward:
            return list(known), Ladder(levels)
        real, imaginary = [z.real for z in levels], [z.imag for z in levels]
        is_upright = levels and max(imaginary) - min(imaginary) > max(real) - min(real)
        axis = 1j if is_upright else 1
        known = sorted(known, key=lambda each: (each.value / axis).real)
        return known, Ladder([complex(each.value) for each in known], axis)

    def _by_claims(self, claims: list[int]) -> Matching:
        """As numbered, unless a slip explains the rows better."""
        span = range(max(1, min(claims)), max(claims) + 1)
        # A numbering with few gaps is a list that lost rows; one with many is a selection.
        is_list = 4 * len(set(claims)) > 3 * len(span) and min(claims) >= 1
        if self._series.by_state or self._expected.partial:
            is_list = is_list and len(set(claims)) == len(span) > 1
        self._reference.by_index(span if is_list else claims)
        plain = self._as_numbered(claims, span if is_list else range(0))
        if "inaccurate" not in self._verdicts(plain):
            return plain
        if is_list and self._slips(plain):
            self._reference.by_index(span, MARGIN)
            aligned = self._by_value(span[0])
            if self._explains_better(aligned, plain) and not self._is_shuffled(claims):
                return aligned
        return self._explained(plain)

    def _verdicts(self, matching: Matching) -> list[str]:
        return [self._tolerance.verdict(each, self._quantity) for each in matching.matches]

    def _slips(self, matching: Matching) -> int:
        """The rows that are not even near their eigenvalue. A run of missing ones counts once."""
        known, ladder = self._ladder()
        level = {each.index: i for i, each in enumerate(known)}
        count, previous = 0, ""
        for match, verdict in zip(matching.matches, self._verdicts(matching), strict=True):
            if verdict == "inaccurate" and match.eigenvalue and (point := self._point_of(match)):
                count += not ladder.is_clear(point, level[match.eigenvalue.index])
            else:
                count += verdict not in ("ok", "duplicate") and not previous == verdict == "missing"
            previous = verdict
        return count

    def _point_of(self, match: Match) -> Point | None:
        return self._by_identity.get(id(match.entry))

    def _explains_better(self, aligned: Matching, plain: Matching) -> bool:
        found = set(self._verdicts(aligned))
        if not found & {"missing", "duplicate", "spurious"}:
            return False
        wins_tie = not self._series.by_state and bool(found & {"missing", "duplicate"})
        return self._slips(aligned) < self._slips(plain) + wins_tie

    def _as_numbered(self, claims: Sequence[int], expected: range) -> Matching:
        known = {each.index: each for each in self._reference.known}
        matches, seen = [], set()
        for entry, claim in zip(self._entries, claims, strict=True):
            remark = "" if claim in known else "there is no such state"
            matches.append(Match(entry, known.get(claim), claim in seen and claim in known, remark))
            seen.add(claim)
        matches += [Match(None, known[i]) for i in expected if i in known and i not in seen]
        matches.sort(key=lambda each: each.eigenvalue.index if each.eigenvalue else 0)
        is_selection = not self._series.by_state and len(seen) <= max(claims) - min(claims)
        note = "The file lists only some eigenvalues; the others are not counted as missing."
        return Matching(matches, [note] if is_selection and not expected else [])

    def _explained(self, matching: Matching) -> Matching:
        """Say so where a wrong value is another eigenvalue."""
        known, ladder = self._ladder()
        for i, verdict in enumerate(self._verdicts(matching)):
            match = matching.matches[i]
            point = self._point_of(match) if verdict == "inaccurate" else None
            level = ladder.precise_level(point) if point else None
            if level is not None and match.eigenvalue is not known[level]:
                name = known[level].label or f"eigenvalue {known[level].index}"
                matching.matches[i] = replace(match, remark=f"this is the value of {name}")
                matching.notes = ["Some values are misnumbered; --by-value ignores the numbering."]
        return matching

    def _is_shuffled(self, claims: Sequence[int]) -> bool:
        """Whether true eigenvalues stand in the wrong order, which no slip explains."""
        _, ladder = self._ladder()
        points = [self._points[e] for e in sorted(self._points, key=claims.__getitem__)]
        true = [point for point in points if ladder.precise_level(point) is not None]
        return any(
            b.value.real < a.value.real and not set(ladder.close_to(a)) & set(ladder.close_to(b))
            for a, b in pairwise(true)
        )

    def _by_value(self, first: int | None) -> Matching:
        known, ladder = self._ladder()
        order = sorted(
            self._points, key=lambda e: (ladder.key(self._points[e].value), self._exact[e].real)
        )
        lowest = next((i for i, each in enumerate(known) if each.index == first), None)
        pairs = align([self._points[e] for e in order], ladder, lowest)
        levels = {order[p]: level for p, level in pairs.items()}
        self._place_failed(levels, len(known), lowest)
        taken = set(levels.values())
        absent, notes = absent_levels(self._reference.problem, known, taken, first, self._expected)
        placed = [(float(i), Match(None, known[i])) for i in absent]
        for e, entry in enumerate(self._entries):
            if e in levels:
                placed.append((levels[e], Match(entry, known[levels[e]])))
            elif e not in self._points:
                placed.append((len(known), Match(entry, None)))
            elif (twin := ladder.precise_level(self._points[e])) is not None and twin in taken:
                placed.append((twin + 0.25, Match(entry, known[twin], is_repeat=True)))
            else:
                placed.append((ladder.slot(self._points[e].value) - 0.5, Match(entry, None)))
        matches = [match for _, match in sorted(placed, key=lambda pair: pair[0])]
        is_upward = self._reference.problem.counts_upward
        return Matching(matches if is_upward else _renumbered(matches), notes)

    def _place_failed(self, levels: dict[int, int], count: int, lowest: int | None) -> None:
        """A NaN stands for a free level next to those of its neighbours in the file."""
        failed = [e for e in range(len(self._entries)) if e not in self._points]
        free = set(range(count)) - set(levels.values())
        in_file = [levels[e] for e in sorted(levels)]
        step = -1 if in_file and in_file[0] > in_file[-1] else 1
        if failed and not levels and count:
            levels[0] = lowest or 0
        for side, order in ((1, failed), (-1, failed[::-1])):
            for e in order:
                if (
                    e not in levels
                    and e - side in levels
                    and levels[e - side] + side * step in free
                ):
                    levels[e] = levels[e - side] + side * step
                    free.remove(levels[e])


def _renumbered(matches: Sequence[Match]) -> list[Match]:
    """Where eigenvalues have no natural index, it is the position in the report."""
    result, position = [], 0
    for match in matches:
        position += match.eigenvalue is not None and not match.is_repeat
        own = match.eigenvalue and replace(match.eigenvalue, index=position)
        result.append(replace(match, eigenvalue=own))
    return result
