"""What every format is turned into: rows of cells under titles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from .labels import is_label
from .lines import TextLine
from .numbers import Numeral, parse_number
from .titles import NAMES, STATED, VALUES, is_vague, role_of, subject_of, words_of
from .units import ENERGY, is_unit, unit_in

TITLE_LINES = 3
_ASIDE = re.compile(r"(?i)\W*(?:warn|error:|note|info|caution|debug|page|continued|\.\.\.|⋮)")

Cell = Numeral | str
"""A number, or any other text; "" is an empty cell."""


@dataclass(frozen=True, eq=False)
class FoundColumn:
    position: int
    title: str
    cells: Sequence[Cell]

    @property
    def role(self) -> str | None:
        return role_of(self.title)

    @property
    def name(self) -> str:
        """As a message calls it."""
        return shown(self.title) if self.title else str(self.position + 1)

    @cached_property
    def numbers(self) -> list[Numeral]:
        return [cell for cell in self.cells if isinstance(cell, Numeral)]

    @cached_property
    def unit(self) -> str:
        """The unit of energy that follows its first number, or that its title states."""
        spelled = self.numbers[0].unit if self.numbers else ""
        return unit_in(f"({spelled})" if spelled else self.title, ENERGY)

    @cached_property
    def texts(self) -> list[str]:
        return [cell if isinstance(cell, str) else cell.text for cell in self.cells]

    @cached_property
    def is_whole(self) -> bool:
        finite = [number for number in self.numbers if not number.failed]
        if len(finite) == 1:
            return finite[0].is_count
        return bool(finite) and all(number.is_whole for number in finite)

    @cached_property
    def is_fractional(self) -> bool:
        return bool(self.numbers) and not self.is_whole

    @cached_property
    def is_discrete(self) -> bool:
        """Whether it holds only whole numbers and halves, as quantum numbers are."""
        return all(
            not cell.failed and not cell.im.value and cell.re.value.denominator <= 2
            if isinstance(cell, Numeral)
            else re.fullmatch(r"[-+]?\d+/2", cell)
            for cell in self.cells
        )

    @cached_property
    def has_labels(self) -> bool:
        return 2 * sum(map(is_label, self.texts)) >= len(self.cells)


@dataclass(frozen=True, eq=False)
class FoundTable:
    rows: list[list[Cell]]
    """All as long as `titles`."""
    places: list[str]
    """Where each row stands, such as "line 7"."""
    titles: list[str]
    lines: Sequence[int] = ()
    """The lines of a text that it takes up, with those of its titles."""
    heading: Sequence[TextLine] = ()
    """The other lines between it and the table before."""
    form: Literal["rows", "sentences", "remarks"] = "rows"
    """Rows begin with a number or a label. Sentences name their numbers, as "n = 1, E = 0.5"
    does. Remarks are other lines with a number."""
    name: str = ""
    """The path to the array, such as "results.E", in a file of several."""
    flaw: str = ""
    """Why it cannot be used. That matters only if it is the table wanted."""

    @cached_property
    def columns(self) -> list[FoundColumn]:
        return [
            FoundColumn(i, name, [row[i] for row in self.rows])
            for i, name in enumerate(self.titles)
        ]

    @cached_property
    def naming(self) -> list[FoundColumn]:
        """The columns that look as if they name the rows."""
        return list(filter(self.is_naming, self.columns))

    def is_naming(self, column: FoundColumn) -> bool:
        if column.title and not column.has_labels:
            return column.role in NAMES and bool(column.numbers) and column.is_discrete
        return column.has_labels or (column.is_whole and len(self.titles) > 1)

    @property
    def span(self) -> str:
        if not any(self.lines):
            return self.name or ", ".join(self.titles)
        return f"{min(self.lines)}:{max(self.lines)}"

    @property
    def has_header(self) -> bool:
        return f"line {min(self.lines)}" != self.places[0]

    @cached_property
    def layout(self) -> list[bool]:
        """Whether each column of numbers or labels names the rows."""
        return [self.is_naming(each) for each in self.columns if each.numbers or each.has_labels]

    @cached_property
    def above(self) -> list[TextLine]:
        """The last lines of the heading, but for warnings and the like."""
        return [line for line in self.heading[-TITLE_LINES:] if not _ASIDE.match(line.text)]

    @cached_property
    def title(self) -> str:
        """The nearest of those lines that says more than a unit, or than "J = 5"."""
        for line in reversed(self.above):
            is_section = any(role_of(name) in NAMES for name, _ in STATED.findall(line.text))
            words = words_of(STATED.sub("", line.text) if is_section else line.text)
            if words and not is_unit(line.text):
                return line.text.strip()
        return ""

    @cached_property
    def has_sure_title(self) -> bool:
        return any(each.role in VALUES and not is_vague(each.title) for each in self.columns)

    @cached_property
    def subject(self) -> str | None:
        """What the nearest line above says that the table holds."""
        for line in reversed(self.above):
            is_tally = re.search(r"(?i)\b(?:sum|number) of\b", line.text)
            subject = None if is_tally else subject_of(line.text)
            if (
                subject == "eigenvalues"
                or (subject and not self.has_sure_title)
                or line.is_variable
            ):
                return subject
        return None

    @cached_property
    def says_eigenvalues(self) -> bool:
        """By the title of a column, by its heading, or by the labels of its rows."""
        if any(each.role in VALUES and any(each.cells) for each in self.columns):
            return True
        has_labels = any(each.has_labels for each in self.columns) and not any(self.titles)
        is_announced = self.form != "remarks" and self.subject == "eigenvalues"
        measured = [c for c in self.columns if c.numbers and not self.is_naming(c)]
        return any(each.role != "other" for each in measured) and (has_labels or is_announced)


def shown(cell: Cell) -> str:
    """A cell as a message quotes it."""
    text = cell if isinstance(cell, str) else cell.text
    return repr(text if len(text) <= 60 else text[:57] + "...")


def counts(cells: Sequence[Cell]) -> bool:
    """Whether the cells are 1, 2, 3, ... or 0, 1, 2, ..."""
    values = [cell.re.value for cell in cells if isinstance(cell, Numeral)]
    return any(values == list(range(first, first + len(cells))) for first in (0, 1))


def stacked(parts: Sequence[FoundTable]) -> FoundTable:
    """One table below another. It has the titles and the heading of the first."""
    width = max(len(part.titles) for part in parts)
    return replace(
        parts[0],
        rows=[row + [""] * (width - len(row)) for part in parts for row in part.rows],
        places=[place for part in parts for place in part.places],
        titles=parts[0].titles + [""] * (width - len(parts[0].titles)),
        lines=[number for part in parts for number in part.lines],
    )


def upright(table: FoundTable) -> FoundTable:
    """One row for each entry: from blocks side by side, a table on its side, or a diagonal."""
    rows, width = table.rows, len(table.titles)
    if keyed := _keyed(table):
        return keyed
    if (period := block_width(table)) < width:
        return _folded(table, period)
    if any(table.titles) or len(rows) < 2:
        return table
    if len(rows) == 2 and width > 2 and counts(rows[0]):
        pairs = [list(pair) for pair in zip(*rows, strict=True)]
        places = [f"entry {i}" for i in range(1, width + 1)]
        return replace(table, rows=pairs, places=places, titles=["", ""])
    beside = (cell for i, row in enumerate(rows) for j, cell in enumerate(row) if i != j)
    if len(rows) == width and all(isinstance(cell, Numeral) and cell.is_zero for cell in beside):
        return replace(table, rows=[[row[i]] for i, row in enumerate(rows)], titles=[""])
    return table


def _keyed(table: FoundTable) -> FoundTable | None:
    """Under "l = 0  l = 1", each block, or each of the last columns, has its own quantum number."""
    for line in reversed(table.heading[-2:]):
        stated = STATED.findall(line.text)
        names = {name for name, _ in stated}
        if 1 == len(names) < len(stated) == line.text.count("=") and role_of(*names) in NAMES:
            break
    else:
        return None
    width, period = len(table.titles), block_width(table)
    shared = 0 if period < width else width - len(stated)
    period = period if period < width else 1
    if shared < 0 or -(-(width - shared) // period) != len(stated):
        return None
    rows, places = [], []
    for start, (_, text) in zip(range(shared, width, period), stated, strict=True):
        for row, place in zip(table.rows, table.places, strict=True):
            if any(block := (row[start : start + period] + [""] * period)[:period]):
                rows.append([*row[:shared], *block, parse_number(text) or text])
                places.append(place)
    titles = [*table.titles[: shared + period], stated[0][0]]
    heading = [each for each in table.heading if each is not line]
    return FoundTable(rows, places, titles, [line.number, *table.lines], heading)


def block_width(table: FoundTable) -> int:
    """The width of one block: the titles repeat, or else a numbering runs through the blocks."""
    titles, columns = table.titles, table.columns
    for period in range(2, min(len(titles) // 2, 12) + 1):
        if any(titles):
            repeats = all(title in ("", titles[i % period]) for i, title in enumerate(titles))
            if repeats and any(titles[period:]):
                return period
        elif len(titles) % period == 0 and all(
            each.is_fractional == columns[each.position % period].is_fractional for each in columns
        ):
            firsts = columns[::period]
            numbers = sorted((n for c in firsts for n in c.numbers), key=lambda n: n.re.value)
            if all(each.has_labels or not all(each.cells) for each in firsts) or (
                numbers and counts(numbers)
            ):
                return period
    return len(titles)


def _folded(table: FoundTable, period: int) -> FoundTable:
    """Down each block in turn, or along the lines if the numbers run that way."""
    blocks = [
        (start, i, (row[start : start + period] + [""] * period)[:period])
        for start in range(0, len(table.titles), period)
        for i, row in enumerate(table.rows)
        if any(row[start : start + period])
    ]
    sizes = {
        (start, i): next(
            (c.re.value for c in cells if isinstance(c, Numeral) and not c.is_whole), 0
        )
        for start, i, cells in blocks
    }
    if sizes.get((0, 0), 0) < sizes.get((period, 0), 0) < sizes.get((0, 1), 0):
        blocks.sort(key=lambda block: block[1])
    return replace(
        table,
        rows=[cells for _, _, cells in blocks],
        places=[table.places[i] for _, i, _ in blocks],
        titles=table.titles[:period],
    )
