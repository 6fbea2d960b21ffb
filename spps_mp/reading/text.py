"""The tables in a text, found by their shape.

A table is a run of lines that begin with a number or a label, or of sentences in the same words.
The lines between two tables are the heading of the second.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from .header import find_header, inline_titles
from .lines import FRACTIONAL, TextLine
from .numbers import Numeral
from .splitting import SPACES, SplitLine, kind_of, split
from .table import TITLE_LINES, Cell, FoundColumn, FoundTable, block_width, counts, shown, upright
from .titles import FAILURE, NAMES, VALUES, role_of, subject_of
from .units import ENERGY, is_unit, unit_in

_HEADING_LINES = 40
_PROSE = re.compile(r"[:=]|[^\W\d]{2}.*\s[^\W\d]|^\W*(?i:total|sum|time|cpu|elapsed|version)")
_DATE = re.compile(r"\s*\d{1,4}([-/.:])\d\d?\1\d{2,4}\b")
_CLOSING = re.compile(r"(?i)\W*(?:done|end|eof|ok|stop|exit|bye|(?:fini|compl|conv|succ|pass)\w+)")


def find_tables(rows: Sequence[SplitLine], first: int, is_list: bool) -> list[FoundTable]:
    """The tables from line `first` on. The lines before may hold the titles of one.

    A list may be wrapped, or stand in blocks, on its side or on a diagonal.
    """
    forms = [_form(rows, i) if row.line.number >= first else None for i, row in enumerate(rows)]
    tables, ends = [], dict[Hashable, int]()
    for start, end in _runs(rows, forms):
        form = forms[start]
        top = max(ends.get("rows", 0), ends.get(form, 0), start - _HEADING_LINES)
        table = _table(rows[start:end], [row.line for row in rows[top:start]], form, is_list)
        flaw = table.flaw or _damage_beside(table, rows, start, end, first)
        has_numbers_below = any(forms[end + 1 : end + 1 + TITLE_LINES])
        if not flaw and end < len(rows) and _ends_badly(table, rows[end].line, has_numbers_below):
            flaw = _unlike(rows[end].line)
        tables.append(replace(table, flaw=flaw) if flaw else table)
        ends[form] = end
    return tables


def _runs(rows: Sequence[SplitLine], forms: Sequence[Hashable]) -> list[tuple[int, int]]:
    """A blank line ends a run only if the rows above are close, and those below look different."""

    def begins(i: int) -> bool:
        if i < 2 or len({*forms[i - 2 : i + 1]}) > 1:
            return i == 0 or forms[i] != forms[i - 1]
        a, b, c = (row.line.number for row in rows[i - 2 : i + 1])
        return b - a == 1 < c - b and rows[i - 2].shape == rows[i - 1].shape != rows[i].shape

    starts = [i for i in range(len(rows)) if begins(i)]
    return [(start, end) for start, end in pairwise([*starts, len(rows)]) if forms[start]]


def _form(rows: Sequence[SplitLine], i: int) -> Hashable:
    """What the lines of one table share. None for a line without numbers."""
    row = rows[i]
    is_above_row = any(each.shape[:1] == "l" and each.numbers for each in rows[i + 1 : i + 2])
    if _is_lone_label(row) and not is_above_row:
        return None
    if _is_data(row, [*rows[max(0, i - 1) : i], *rows[i + 1 : i + 2]]):
        return "rows"
    if not row.numbers or len(row.cells) == 1:
        return None
    words = [word for cell in row.cells if isinstance(cell, str) for word in cell.split()]
    known = (word for word in words if role_of(word) in (*VALUES, *NAMES, "step"))
    return tuple(dict.fromkeys(word for word in known if not is_unit(word))) or row.shape


def _is_lone_label(row: SplitLine) -> bool:
    """Among rows it has lost its value. Below them it is a remark, or a title of what follows."""
    return set(map(kind_of, row.cells)) == {"l"}


def _is_data(row: SplitLine, neighbours: Sequence[SplitLine]) -> bool:
    """ "3 did not converge" is a row, and "3 lowest levels" is not: the neighbours tell."""
    cells = [cell for cell in row.cells if cell]
    if not cells or kind_of(cells[0]) == "t" or re.match(r"\s*K *=", row.line.text):
        return False
    own, after = cells[0], cells[1] if len(cells) > 1 else ""
    is_worded = isinstance(after, str) and kind_of(after) == "t" and not is_unit(after)
    if isinstance(own, Numeral) and not own.is_count and not own.failed:
        return not is_worded or not (role_of(str(after)) == "other" or after in ("s", "ms"))
    is_stars = isinstance(own, Numeral) and not own.text.strip("*#")
    if (row.numbers and not is_worded and not is_stars) or (
        is_stars and isinstance(after, Numeral)
    ):
        return True
    if is_worded and len(row.numbers) == 1 and subject_of(row.line.text) == "eigenvalues":
        return False
    return any(_follows(own, row, other) for other in neighbours if other.numbers)


def _follows(own: Cell, row: SplitLine, other: SplitLine) -> bool:
    theirs = next(cell for cell in other.cells if cell)
    if isinstance(own, str) or isinstance(theirs, str):
        return kind_of(own) == kind_of(theirs)
    is_next = own.is_whole and theirs.is_whole and abs(own.re.value - theirs.re.value) == 1
    is_alike = row.shape == other.shape and (own.failed or len(row.shape) > 1)
    return is_next or (is_alike and not all(number.failed for number in other.numbers))


def _table(
    rows: Sequence[SplitLine], above: Sequence[TextLine], form: Hashable, is_list: bool
) -> FoundTable:
    width = max(len(row.cells) for row in rows)
    cells = [row.cells + [""] * (width - len(row.cells)) for row in rows]
    columns = [FoundColumn(i, "", column) for i, column in enumerate(zip(*cells, strict=True))]
    titles, spent = inline_titles(columns)
    is_sentence, header = bool(titles), list[int]()
    if not is_sentence or form == "rows" or "=" not in rows[0].line.text:
        found, header = find_header(above, rows, columns)
        if found and (any(map(role_of, found)) or not titles):
            titles, spent, is_sentence = found, [], False
        else:
            header = []
    for each in _letter_units(columns, titles):
        spent = [*spent, each.position]
        for row in cells:
            if isinstance(number := row[each.position - 1], Numeral):
                row[each.position - 1] = replace(number, unit=each.texts[0])
    table = FoundTable(
        [["" if i in spent else cell for i, cell in enumerate(row)] for row in cells],
        [f"line {row.line.number}" for row in rows],
        (titles + [""] * width)[:width],
        [*header, *(number for row in rows for number in row.line.numbers)],
        [line for line in above if line.number not in header],
        "rows" if form == "rows" else "sentences" if is_sentence else "remarks",
    )
    if any("..." in row.cells for row in rows):
        flaw = f"The list in {table.places[0]} is cut short with '...': print all of it."
        return replace(table, flaw=flaw)
    if is_list and _is_wrapped_list(rows, [] if is_sentence else titles):
        entries = [(row.line.number, number) for row in rows for number in row.numbers]
        return replace(
            table,
            rows=[[number] for _, number in entries],
            places=[f"line {line}" for line, _ in entries],
            titles=titles[:1] if len(titles) == 1 else [""],
        )
    folded = upright(table) if is_list else table
    period = block_width(table) % width if is_list else 0
    flaw = _split_decimals(table, above, rows) or _uneven(table, rows, period)
    return replace(folded, flaw=flaw)


def _letter_units(columns: Sequence[FoundColumn], titles: Sequence[str]) -> Iterator[FoundColumn]:
    """J and K are units where they follow every value of a column, and name no number."""
    for before, each in pairwise(columns):
        text, after = each.texts[0], each.position + 1
        if not before.is_fractional or is_unit(text) or not unit_in(f"({text})", ENERGY):
            continue
        is_name = any(titles[each.position : after]) or any(c.numbers for c in columns[after:][:1])
        if set(each.texts) == {text} and not is_name:
            yield each


def _is_wrapped_list(rows: Sequence[SplitLine], titles: Sequence[str]) -> bool:
    """Whether the numbers are one list, printed several to a line."""
    is_one_row = len(rows) == 1 and all(role_of(title) == "value" for title in titles)
    if sum(map(bool, titles)) > 1 and not is_one_row:
        return False
    numbers = [number for row in rows for number in row.numbers]
    units = [number.unit for number in numbers] + [unit_in(title, ENERGY) for title in titles]
    lengths = [len(row.numbers) for row in rows]
    if len(set(units) - {""}) > 1 and min(lengths) == max(lengths) > 1:
        return False  # One energy in several units.
    words = [c for row in rows for c in row.cells if isinstance(c, str) and c and not is_unit(c)]
    if len(rows) == 1 and len(numbers) > 1 and re.fullmatch("t*n+", rows[0].shape) and words:
        return not any(number.is_count for number in numbers)
    if words or any("e" in row.shape for row in rows):
        return False
    if len(rows) == 1:
        is_numbered = len(numbers) % 2 == 0 and counts(numbers[::2]) and not numbers[-1].is_whole
        is_row = len(numbers) <= 3 and numbers[0].is_count and not numbers[-1].is_count
        return not (is_numbered or is_row)
    if lengths[0] == 1 or counts(rows[0].cells) or all(row.numbers[0].is_whole for row in rows):
        return False
    if lengths[-1] < lengths[0]:
        return len(set(lengths[:-1])) == 1
    values = [number.re.value for number in numbers if not number.failed]
    is_measured = all(number.unit for number in numbers)
    return (lengths[0] > 2 or is_measured) and len({a < b for a, b in pairwise(values)}) == 1


def _unlike(line: TextLine) -> str:
    return (
        f"Line {line.number}, {shown(line.text.strip())}, is unlike the other rows: mend it, or "
        "begin it with # if it holds no value."
    )


def _uneven(table: FoundTable, rows: Sequence[SplitLine], period: int) -> str:
    """Without separators, a cell too many or too few would shift the others."""
    shapes = Counter(row.shape for row in rows)
    usual = len(max(shapes, key=lambda shape: (shapes[shape], len(shape))))
    for row in rows:
        length = len(row.shape)
        if period:
            last = len(rows[0].shape[:period].rstrip("te"))
            fits = length == len(table.titles) or (length - last) % period == 0
        elif row.separator == SPACES or usual == 1:
            fits = length == usual or (usual == 1 and len(row.cells) == 1)
        else:
            fits = length <= max(usual, sum(map(bool, table.titles)))
        if not fits or (row.separator != rows[0].separator and usual > 1):
            return _unlike(row.line)
    return ""


def _split_decimals(table: FoundTable, above: Sequence[TextLine], rows: Sequence[SplitLine]) -> str:
    """Under "n,E", the row 1,7,37 holds 7.37."""
    is_whole = all(each.is_whole for each in table.columns)
    if rows[0].separator != "," or any(table.titles) or not above or not is_whole:
        return ""
    if not 1 < len(split(above[-1].text, ",")) < len(rows[0].cells):
        return ""
    return (
        f"Line {above[-1].number} names fewer columns than the rows have. If their commas mark "
        "decimals too, save the file with semicolons between the cells."
    )


def _damage_beside(
    table: FoundTable, rows: Sequence[SplitLine], start: int, end: int, first: int
) -> str:
    """A line next to a table may be one of its rows, and is then not passed over."""
    if table.form == "remarks":
        return ""
    for i, edge in ((start - 1, rows[start]), (end, rows[end - 1])):
        if not 0 <= i < len(rows):
            continue
        line = rows[i].line
        if line.is_comment or line.number < first or line.number in table.lines:
            continue
        if table.form == "sentences":
            if _is_damaged_sentence(rows[i], edge):
                return _unlike(line)
        elif _is_damaged_row(rows[i], edge, is_below=min(table.lines) < line.number):
            return _unlike(line)
    return ""


def _ends_badly(table: FoundTable, line: TextLine, has_numbers_below: bool) -> bool:
    """A failure is reported below it, or a lone word stands where its next value would."""
    if table.form == "remarks" or line.is_comment:
        return False
    is_word = re.fullmatch(r"\s*(?:[^\W\d]|[./])+", line.text)
    if len(line.text.split()) == 1 and has_numbers_below:  # It is their title.
        return False
    is_next_value = len(table.titles) == 1 and line.number == max(table.lines) + 1
    if is_word and is_next_value and not (is_unit(line.text) or _CLOSING.match(line.text)):
        return True
    return bool(FAILURE.search(line.text))


def _is_damaged_sentence(row: SplitLine, edge: SplitLine) -> bool:
    """It has the words of its neighbour up to the value, or the same shape in other words."""
    cells = edge.cells
    at = next((i for i, c in enumerate(cells) if isinstance(c, Numeral) and not c.is_count), 0)
    before = [
        [c if kind_of(c) == "t" else kind_of(c) for c in each.cells[:at]] for each in (row, edge)
    ]
    has_word = any(isinstance(cell, str) for cell in row.cells[at : at + 1])
    if at and before[0] == before[1] and has_word and ("=" in row.line.text or row.numbers):
        return True
    is_alike = (row.shape, row.cells[0]) == (edge.shape, cells[0]) and len(row.numbers) > 1
    return is_alike and bool(FRACTIONAL.search(row.line.text))


def _is_damaged_row(row: SplitLine, edge: SplitLine, is_below: bool) -> bool:
    """Such as "about 118.47"."""
    text = row.line.text
    if not FRACTIONAL.search(text) or _DATE.match(text) or _is_lone_label(row):
        return False
    begins_as_number = re.match(r"[\s\"~<>≈]*[-+]?\.?\d", text)
    is_next = is_below and abs(row.line.number - edge.line.number) == 1
    if not _PROSE.search(text) and (begins_as_number or is_next):
        return True
    is_alike = row.shape[1:] == edge.shape[1:] and edge.shape not in ("n", "nn")
    return is_alike and not re.search(r"[:=]|^\W*(?i:total|sum)", text)
