"""The tables of a program's output, gathered into lists.

Tables under the same titles are parts of one list, unless they name the same states again. Then a
later iteration replaces those rows, and any other printing is a list of its own.
"""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from statistics import median

from ..reading.document import Document
from ..reading.labels import is_label
from ..reading.lines import TextLine
from ..reading.numbers import parse_number
from ..reading.table import TITLE_LINES, FoundTable, stacked
from ..reading.titles import STATED, VALUES, is_plain, role_of, subject_of, words_of

_CONVERGING = 0.01
"""Tuned: a lone value that is printed again has moved by less than this, relatively."""
_SYMMETRY = ("kappa", "l", "j", "2j", "k", "vnl")
_STEP = re.compile(
    r"\b((?i:iter[a-z]*|pass|step|cycle|sweep)|N(?= *= *\d\d))"
    r"(?: number| no\.)?[ :=#]*(\d{1,9})\b(?!\.\d)"
)

Stated = dict[str, tuple[str, TextLine]]
"""What a heading gives for all the rows below it, as "J = 5" does, and in which line."""


@dataclass(frozen=True, eq=False)
class _Part:
    table: FoundTable
    stated: Stated
    steps: dict[str, int] = field(default_factory=dict)
    """The counters of iterations, as they stand above it."""
    is_iterate: bool = False

    @cached_property
    def section(self) -> list[str]:
        return sorted(f"{title} {text}" for title, (text, _) in self.stated.items())

    @cached_property
    def names(self) -> list[tuple[str, ...]]:
        """What tells each row from the others; nothing if the rows are values alone."""
        columns, size = [each.texts for each in self.table.naming], len(self.table.rows)
        if not columns and not (self.stated and size == 1):
            return []
        return [(*self.section, *(texts[i] for texts in columns)) for i in range(size)]

    @cached_property
    def values(self) -> list[float]:
        """Those of the first column that may hold any."""
        measured = [c for c in self.table.columns if c.numbers and not self.table.is_naming(c)]
        columns = [each for each in measured if each.role in VALUES] or measured
        return [float(n.re.value) for each in columns[:1] for n in each.numbers if not n.failed]

    def is_later_step(self, old: "_Part") -> bool:
        return any(self.steps[counter] > step for counter, step in old.steps.items())

    def is_among(self, old: "_Part") -> bool:
        """Whether values without names cover the same stretch as those before."""
        if not self.values or not old.values or self.section != old.section:
            return False
        return all(
            min(a) - (slack := _CONVERGING * min(map(abs, a))) <= median(b) <= max(a) + slack
            for a, b in ((self.values, old.values), (old.values, self.values))
        )

    def goes_on_from(self, old: "_Part") -> bool:
        """Whether values without names are printed alike, and keep rising or falling."""
        is_wrapped = [len(set(each.table.places)) < len(each.table.rows) for each in (old, self)]
        values = [*old.values, *self.values]
        return is_wrapped[0] >= is_wrapped[1] and sorted(values) in (values, values[::-1])

    def replaces(self, old: "_Part") -> bool:
        """A later iteration does, and so does a plainly titled result below the iterations."""
        title = self.table.title
        if self.is_later_step(old):
            return is_plain(title) or _is_worded_like(title, old.table)
        is_result = bool(self.table.heading) and is_plain(title) and not self.is_iterate
        return old.is_iterate and is_result

    def without(self, names: set[tuple[str, ...]]) -> "_Part":
        table = self.table
        kept = [i for i, name in enumerate(self.names) if name not in names]
        places = [table.places[i] for i in kept]
        gone = set(table.places) - set(places)
        lines = [number for number in table.lines if f"line {number}" not in gone]
        rows = [table.rows[i] for i in kept]
        return replace(self, table=replace(table, rows=rows, places=places, lines=lines))


class Listing:
    def __init__(self, *parts: _Part) -> None:
        self._parts = list(parts)
        self._named = {name: part for part in parts for name in part.names}
        self.replaces_rows = False
        self.beginning: Listing | None = None
        """The parts above the first title that may begin something else."""

    def _repeated_by(self, part: _Part) -> set[_Part]:
        """One wrong label must not suffice, so most of the names must come again."""
        table, last = part.table, self._parts[-1]
        is_step = part.is_later_step(last)
        if not part.names:
            earlier = self._parts if len(table.rows) > 1 else [last] * is_step
            return {old for old in earlier if part.is_among(old)}
        again = set(part.names) & self._named.keys()
        is_titled = table.subject == "eigenvalues" or (table.form == "rows" and table.title)
        is_apart = len(table.rows) > 1 or table.has_header or is_titled
        is_most = 2 * len(again) > min(len(part.names), len(self._named))
        return {self._named[name] for name in again} if is_step or (is_most and is_apart) else set()

    def add(self, part: _Part, is_after: bool) -> bool:
        """Take a further part, if it is one. With `is_after`, nothing is replaced."""
        if repeated := self._repeated_by(part):
            if is_after or not all(map(part.replaces, repeated)):
                return False
            names = set(part.names)
            left = (old.without(names) if old in repeated else old for old in self._parts)
            self._parts = [old for old in left if old.table.rows]
            self._named = {name: old for old in self._parts for name in old.names}
            self.replaces_rows, self.beginning = True, None
        elif _is_interrupted(part.table, self._parts[0].table):
            if not part.names and not part.goes_on_from(self._parts[-1]):
                return False
            self.beginning = self.beginning or Listing(*self._parts)
        self._parts.append(part)
        self._named |= dict.fromkeys(part.names, part)
        return True

    def ends_before(self, part: _Part, after: int) -> bool:
        """Where --after names the title of a section, the list is that section."""
        first = self._parts[0]
        is_section = any(line.number == after for _, line in first.stated.values())
        return is_section and first.section != part.section

    def part_below(self, table: FoundTable, steps: dict[str, int]) -> _Part:
        last = self._parts[-1]
        part = _part(table, steps)
        is_iterate = part.is_iterate or (last.is_iterate and not table.title)
        return replace(part, stated=last.stated | part.stated, is_iterate=is_iterate)

    def lends_titles(self, table: FoundTable) -> FoundTable | None:
        """The table under the titles of this list, if it has none and may belong to it."""
        first, last = self._parts[0].table, self._parts[-1].table
        if any(table.titles) or table.form != "rows" or table.layout != last.layout:
            return None
        is_within = min(table.lines) - max(last.lines) == len(table.heading) + 1
        is_comment = is_within and all(line.is_comment for line in table.heading)
        is_other_variable = table.above and table.above[-1].is_variable and not table.subject
        if (table.subject == "other" and not is_comment) or is_other_variable:
            return None
        if table.says_eigenvalues and not first.says_eigenvalues:
            return None
        return replace(table, titles=(first.titles + table.titles)[: len(table.titles)])

    def table(self) -> FoundTable:
        """What the headings give becomes columns, unless it may be a setting: "L = 10" alone is."""
        added = list(self._stated_titles())
        flaws = [part.table.flaw for part in self._parts if part.table.flaw]
        for title in added:
            if title not in self._parts[0].stated:
                line = self._parts[-1].stated[title][1]
                flaws.append(f"Line {line.number} gives {title}, but not for the rows above it.")
        whole = stacked([part.table for part in self._parts])
        if flaws:
            return replace(whole, flaw=flaws[0])
        stated = [[p.stated[title] for title in added] for p in self._parts for _ in p.table.rows]
        rows = [
            [*row, *(parse_number(text) or text for text, _ in own)]
            for row, own in zip(whole.rows, stated, strict=True)
        ]
        lines = [*whole.lines, *{line.number for own in stated for _, line in own}]
        return replace(whole, rows=rows, titles=[*whole.titles, *added], lines=lines)

    def _stated_titles(self) -> Iterator[str]:
        first = self._parts[0].table
        roles = {each.role for each in first.naming}
        if any(each.has_labels for each in first.columns):
            return
        for title, (_, line) in self._parts[-1].stated.items():
            role = role_of(title)
            if role in roles or (role in _SYMMETRY and roles & {"kappa", "j", "2j", "k"}):
                continue
            varies = len({part.stated.get(title, [""])[0] for part in self._parts}) > 1
            is_alone = title in ("l", "J") and line.text.count("=") == 1
            is_titled = role == "kappa" or is_alone or subject_of(line.text) == "eigenvalues"
            is_sentence = len(first.rows) == 1 and first.form != "rows"
            if varies or is_titled or is_sentence:
                yield title


def listings(document: Document, is_after: bool) -> list[Listing]:
    """In the order of the file. Each array of a binary or JSON file is a list of its own."""
    if not document.lines:
        return [Listing(_Part(table, _stated(table))) for table in document.tables]
    lists: list[Listing] = []
    by_titles: dict[Hashable, Listing] = {}
    above: Listing | None = None
    for table, steps in _with_steps(document):
        key = table.says_eigenvalues and (*table.titles, table.form, table.subject == "other")
        lent = above.lends_titles(table) if above else None
        known = above if lent else by_titles.get(key)
        part = known.part_below(lent or table, steps) if known else _part(table, steps)
        has_ended = known is None or (is_after and known.ends_before(part, document.first))
        if known is None or has_ended or not known.add(part, is_after):
            is_alike = part.names and part.table.says_eigenvalues
            known = Listing(part if is_alike else replace(part, table=table))
            lists.append(known)
        if key:
            by_titles[key] = known
        if table.form == "rows":
            above = known
    return lists


def _with_steps(document: Document) -> Iterator[tuple[FoundTable, dict[str, int]]]:
    """Each table with the counters above it. Under "iteration n E", each iteration is a table."""
    found = [(line.number, _STEP.search(line.text)) for line in document.lines]
    marks = [(number, mark) for number, mark in reversed(found) if mark]
    steps: dict[str, int] = {}
    for table in document.tables:
        while marks and marks[-1][0] <= min(table.lines):
            counter, step = marks.pop()[1].groups()
            steps = steps | {counter.lower(): int(step)}
        if table.flaw or table.columns[0].role != "step" or not table.naming:
            yield table, steps
            continue
        rows = zip(table.columns[0].texts, table.rows, table.places, strict=True)
        for step, (_, group) in enumerate(groupby(rows, lambda row: row[0])):
            _, cells, places = map(list, zip(*group, strict=True))
            lines = [int(place.split()[1]) for place in places]
            header = table.lines[:1] if not step else []
            steps = steps | {"column": steps.get("column", 0) + (step > 0)}
            yield replace(table, rows=cells, places=places, lines=[*header, *lines]), steps


def _part(table: FoundTable, steps: dict[str, int]) -> _Part:
    """Several counted lines together are a history, and no title of an iteration."""
    marks = [mark[0] for line in table.above if (mark := _STEP.search(line.text))]
    marks = [mark for mark in marks if not mark.startswith("N")]
    counted = [line for line in table.heading[-TITLE_LINES - 1 :] if _STEP.search(line.text)]
    is_titled = bool(marks) and (marks[-1] in table.title or is_plain(table.title))
    return _Part(table, _stated(table), steps, is_titled and len(counted) == 1)


def _is_worded_like(title: str, table: FoundTable) -> bool:
    return set(words_of(title)) <= {word for line in table.heading for word in words_of(line.text)}


def _is_interrupted(table: FoundTable, first: FoundTable) -> bool:
    """Whether a title with new words stands between the rows of a list."""
    is_silent = all(line.is_comment for line in table.above)
    is_plural = len(table.rows) > 1 or table.form == "rows"
    return is_plural and not is_silent and not _is_worded_like(table.title, first)


def _stated(table: FoundTable) -> Stated:
    """n and k may as well be the size of a mesh and an iteration, except above a lone value."""
    is_single = len(table.rows) == 1
    roles = (*_SYMMETRY, "v", "n", "index") if is_single else ("kappa", "l", "j", "2j", "v")
    stated = {}
    for line in table.heading[-TITLE_LINES * (2 if is_single else 1) :]:
        for title, text in STATED.findall(line.text):
            if role_of(title) in roles:
                stated[title] = text, line
        labels = [word for word in re.split(r"[\s,:]+", line.text) if word[:1].isdigit()]
        if is_single and len(labels) == 1 and is_label(labels[0]):
            stated["state"] = labels[0], line
    return {} if stated.keys() == {"N"} else stated
