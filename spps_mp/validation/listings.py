"""The tables of a program's output, gathered into lists.

Tables under the same titles are parts of one list, unless they name the same states again: then
the later replaces the earlier.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import median

from ..errors import InputError
from ..reading.labels import is_label
from ..reading.lines import Line
from ..reading.numbers import parse_number
from ..reading.table import FoundTable
from ..reading.titles import STATED, VALUES, is_vague, role_of, subject_of

_TITLE_LINES = 3
_CONVERGING = 0.01
"""Tuned: a lone value that is printed again has moved by less than this, relatively."""
_SYMMETRY = ("kappa", "l", "j", "2j", "k", "vnl")
_ASIDE = re.compile(r"(?i)\W*(?:warn|error|note|info|caution|debug|page|continued|\.\.\.|⋮)")
_STEP = re.compile(r"(?i)\b(?:iter\w*|pass|step|cycle|sweep)\b(?: number| no\.)?[ :=#]*\d")
_NOT_COMPUTED = re.compile(
    r"(?i)\b(?:exact|analytic\w*|reference|expected|predicted|experiment\w*)\b"
)

Stated = dict[str, tuple[str, Line]]
"""What a heading gives for all the rows below it, as "J = 5" does, and in which line."""


@dataclass
class Listing:
    parts: list[FoundTable]
    stated: list[Stated]
    """One for each part."""
    names: set[tuple[str, ...]]
    printings: int = 1

    def extend(self, later: "Listing") -> None:
        if _is_printed_again(self, later):
            self.parts, self.stated, self.names = [], [], set()
            self.printings += 1
        self.parts += later.parts
        self.stated += later.stated
        self.names |= later.names

    @property
    def size(self) -> int:
        return sum(len(part.rows) for part in self.parts)

    @property
    def last(self) -> int:
        return max(self.parts[-1].lines)

    @property
    def span(self) -> str:
        return f"{min(self.parts[0].lines)}:{self.last}"


def listings(tables: Sequence[FoundTable], after: int | None) -> list[Listing]:
    """With `after`, a list ends where it is printed again, or with the section of that line."""
    lists: list[Listing] = []
    by_titles: dict[Hashable, Listing] = {}
    above: Listing | None = None
    for table in (part for each in tables for part in _by_step(each)):
        stated, known = _stated(table), None
        if above and _goes_on(above, table, stated):
            titles = (above.parts[0].titles + table.titles)[: len(table.titles)]
            table, known = replace(table, titles=titles), above
        key = says_eigenvalues(table) and (
            *table.titles,
            table.form,
            subject_above(table) == "other",
        )
        known = known or by_titles.get(key)
        stated = (known.stated[-1] if known else {}) | stated
        own = Listing([table], [stated], set(_names(table, stated)))
        if known is None or (after and _ends(known, own, after)):
            lists.append(known := own)
        else:
            known.extend(own)
        if key:
            by_titles[key] = known
        above = known if table.form == "rows" else above
    return lists


def _ends(known: Listing, later: Listing, after: int) -> bool:
    is_section = any(line.number == after for _, line in known.stated[0].values())
    is_next = _texts(known.stated[0]) != _texts(later.stated[0])
    return (is_section and is_next) or _is_printed_again(known, later)


def _by_step(table: FoundTable) -> Iterator[FoundTable]:
    """Under "iteration n E", each iteration prints the table anew."""
    if table.flaw or table.columns[0].role != "step" or not table.naming:
        yield table
        return
    rows = zip(table.columns[0].texts, table.rows, table.places, strict=True)
    for _, group in groupby(rows, lambda row: row[0]):
        _, cells, places = map(list, zip(*group, strict=True))
        lines = [int(place.split()[1]) for place in places]
        header = table.lines[:1] if places[0] == table.places[0] else []
        yield replace(table, rows=cells, places=places, lines=[*header, *lines])


def _goes_on(before: Listing, table: FoundTable, stated: Stated) -> bool:
    """Whether rows without titles belong to the list above them."""
    if any(table.titles) or table.form != "rows" or layout_of(table) != layout_of(before.parts[-1]):
        return False
    titles = [line for line in table.heading if not _ASIDE.match(line.text)]
    names = set(_names(table, before.stated[-1] | stated))
    is_within = min(table.lines) - before.last == len(table.heading) + 1
    is_comment = all(line.is_comment for line in titles)
    if (names and not names & before.names) or not titles:
        return True
    if subject_above(table) == "other":
        return is_comment and is_within and not names
    return _is_below_step(table) or (is_comment and not names)


def _is_printed_again(before: Listing, later: Listing) -> bool:
    """One wrong label or value must not suffice, or it would hide the rows before it."""
    table = later.parts[0]
    is_step = table.columns[0].role == "step" or _is_below_step(table)
    if not (is_step or has_header(table) or subject_above(table) == "eigenvalues"):
        return False
    if min(before.size, later.size) > 1 and later.names:
        return 2 * len(before.names & later.names) > min(len(before.names), len(later.names))
    old, new = rough_values(before.parts[0]), rough_values(table)
    if not old or not new or not later.names <= before.names:
        return False
    if len(old) == 1 or len(new) == 1:
        is_close = abs(old[0] - new[0]) <= abs(new[0]) * _CONVERGING
        return is_close and len(old) == len(new) and (is_step or bool(later.names))
    is_among = min(new) < median(old) < max(new) and min(old) < median(new) < max(old)
    is_same = _texts(before.stated[0]) == _texts(later.stated[0])
    return is_same and (is_among or is_step or _is_below_step(before.parts[-1]))


def _is_below_step(table: FoundTable) -> bool:
    return any(_STEP.search(line.text) for line in table.heading[-_TITLE_LINES:])


def has_header(table: FoundTable) -> bool:
    return f"line {min(table.lines)}" != table.places[0]


def layout_of(table: FoundTable) -> list[bool]:
    """Whether each column of numbers or labels names the rows."""
    return [table.is_naming(each) for each in table.columns if each.numbers or each.has_labels]


def _names(table: FoundTable, stated: Stated) -> list[tuple[str, ...]]:
    """What tells each row from the others; nothing if the rows are values alone."""
    columns = [each.texts for each in table.naming]
    if not columns and not (stated and len(table.rows) == 1):
        return []
    return [(*_texts(stated), *(texts[i] for texts in columns)) for i in range(len(table.rows))]


def _texts(stated: Stated) -> list[str]:
    return sorted(f"{title} {text}" for title, (text, _) in stated.items())


def rough_values(table: FoundTable) -> list[float]:
    """The first column that may hold the values."""
    measured = [each for each in table.columns if each.numbers and not table.is_naming(each)]
    columns = [each for each in measured if each.role in VALUES] or measured
    return [float(n.re.value) for each in columns[:1] for n in each.numbers if not n.failed]


def _stated(table: FoundTable) -> Stated:
    """n and k may as well be the size of a mesh and an iteration, except above a lone value."""
    is_single = len(table.rows) == 1
    roles = (*_SYMMETRY, "v", "n", "index") if is_single else ("kappa", "l", "j", "2j", "v")
    stated = {}
    for line in table.heading[-2 * _TITLE_LINES if is_single else -_TITLE_LINES :]:
        for title, text in STATED.findall(line.text):
            if role_of(title) in roles:
                stated[title] = text, line
        labels = [word for word in re.split(r"[\s,:]+", line.text) if word[:1].isdigit()]
        if is_single and len(labels) == 1 and is_label(labels[0]):
            stated["state"] = labels[0], line
    return {} if stated.keys() == {"N"} else stated


def with_stated(chosen: Listing) -> list[FoundTable]:
    """What the headings give becomes columns, unless it may be a setting: "L = 10" alone is."""
    first = chosen.parts[0]
    roles = {each.role for each in first.naming}
    if any(each.has_labels for each in first.columns):
        return chosen.parts
    added = []
    for title, (_, line) in chosen.stated[-1].items():
        role = role_of(title)
        varies = len({each.get(title, [""])[0] for each in chosen.stated}) > 1
        is_alone = title in ("l", "J") and line.text.count("=") == 1
        is_titled = role == "kappa" or is_alone or subject_of(line.text) == "eigenvalues"
        is_known = role in roles or (role in _SYMMETRY and roles & {"kappa", "j", "2j", "k"})
        if is_known or not (varies or is_titled or (len(first.rows) == 1 and first.form != "rows")):
            continue
        if title not in chosen.stated[0]:
            raise InputError(f"Line {line.number} gives {title}, but not for the rows above it.")
        added.append(title)
    width = max(len(part.titles) for part in chosen.parts)
    parts = []
    for part, stated in zip(chosen.parts, chosen.stated, strict=True):
        cells = [parse_number(stated[title][0]) or stated[title][0] for title in added]
        padding = [""] * (width - len(part.titles))
        parts.append(
            replace(
                part,
                rows=[[*row, *padding, *cells] for row in part.rows],
                titles=[*part.titles, *padding, *added],
                lines=[*part.lines, *(stated[title][1].number for title in added)],
            )
        )
    return parts


def subject_above(table: FoundTable) -> str | None:
    """What the nearest line above says that the table holds."""
    is_titled = any(each.role in VALUES and not is_vague(each.title) for each in table.columns)
    is_compared = any(_NOT_COMPUTED.search(title) for title in table.titles)
    for line in reversed(table.heading[-_TITLE_LINES:]):
        if _ASIDE.match(line.text) or re.search(r"(?i)\b(?:sum|number) of\b", line.text):
            continue
        subject = subject_of(line.text)
        is_short = line is table.heading[-1] and len(line.text.split()) <= 2
        if (subject or is_short) and _NOT_COMPUTED.search(line.text) and not is_compared:
            return "other"
        if subject == "eigenvalues" or (subject and not is_titled):
            return subject
    return None


def has_value_column(table: FoundTable) -> bool:
    return any(each.role in VALUES and any(each.cells) for each in table.columns)


def says_eigenvalues(table: FoundTable) -> bool:
    has_labels = any(each.has_labels for each in table.columns) and not any(table.titles)
    measured = [each for each in table.columns if each.is_fractional and each.role != "other"]
    is_announced = table.form != "remarks" and subject_above(table) == "eigenvalues"
    return has_value_column(table) or (bool(measured) and (has_labels or is_announced))
