"""The titles of the columns of a text table."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .lines import FRACTIONAL, TextLine
from .numbers import Numeral, parse_number
from .splitting import SPACES, SplitLine, split
from .table import Cell, FoundColumn, counts
from .titles import NAMES, VALUES, role_of, subject_of
from .units import is_unit

_LINES_SEARCHED = 4
_WORD = re.compile(r"[^\s|]+(?:\s+[(\[][^()\[\]]*[)\]])?")
_BARE_WORD = re.compile(r"[^\s,;|]*[^\W\d][^\s,;|]*")


class _Candidate(NamedTuple):
    known: int
    """How many of its titles mean something."""
    number: int
    titles: list[str]


def find_header(
    above: Sequence[TextLine], rows: Sequence[SplitLine], columns: Sequence[FoundColumn]
) -> tuple[list[str], list[int]]:
    """The titles, with the units below them, and the lines that they stand on."""
    above, separator = above[-_LINES_SEARCHED:], rows[0].separator
    above = _unmarked(above, rows[0])
    if spanning := _spanning(above, columns):
        return spanning
    units = [line for line in above[1:] if _is_units(line, separator)]
    candidates = [_candidate(line, rows, columns) for line in above if line not in units]
    best = max(filter(None, candidates), default=None)
    if best is None or (len(best.titles) == 1 and not best.known):
        return [], []
    titles = best.titles
    units = [line for line in units if line.number > best.number]
    for line in units:
        titles = _with_units(titles, _unit_cells(line, separator))
    return titles, [best.number, *(line.number for line in units)]


def _unmarked(above: Sequence[TextLine], row: SplitLine) -> list[TextLine]:
    """Without a mark that begins two lines of titles. If the rows have it too, it is a title."""
    marks = [line.text.split()[:1] for line in above[-2:]]
    if len(marks) < 2 or marks[0] != marks[1] or not marks[0]:
        return list(above)
    (mark,) = marks[0]
    if role_of(mark) in (*NAMES, *VALUES):
        return list(above)
    kept = len(above) - (1 if mark == row.cells[0] else 2)
    blank = " " * len(mark)
    return [*above[:kept], *(e._replace(text=e.text.replace(mark, blank, 1)) for e in above[kept:])]


def _spanning(
    above: Sequence[TextLine], columns: Sequence[FoundColumn]
) -> tuple[list[str], list[int]] | None:
    """One title over columns in several units, which stand in the line below it."""
    filled = [each for each in columns if any(each.cells)]
    measured = [each for each in filled if each.is_fractional and not each.is_discrete]
    if len(above) < 2 or len(measured) < 2:
        return None
    upper, lower = above[-2:]
    words, below = _BARE_WORD.findall(upper.text), _BARE_WORD.findall(lower.text)
    names, units = below[: -len(measured)], below[-len(measured) :]
    has_own_titles = len(re.findall(r"[^\s,;|]+(?: [^\s,;|]+)*", upper.text)) == len(filled)
    is_each_titled = has_own_titles and "--" not in upper.text
    if is_each_titled or len(set(filter(is_unit, units))) < len(measured):
        return None
    left = filled.index(measured[0])
    if not names and len(words) > left and all(role_of(word) in NAMES for word in words[:left]):
        names, words = words[:left], words[left:]
    words = [word for word in words if role_of(word) != "other"]
    if len(names) not in (0, left) or role_of(" ".join(words)) not in VALUES:
        return None
    titles = dict(zip(filled, names, strict=False))
    for column, unit in zip(measured, units, strict=True):
        titles[column] = f"{' '.join(words)} ({unit.strip('()[]')})"
    return [titles.get(each, "") for each in columns], [upper.number, lower.number]


def _unit_cells(line: TextLine, separator: str) -> list[str]:
    return split(re.sub(r"\bin ", "", line.text), separator)


def _is_units(line: TextLine, separator: str) -> bool:
    cells = [cell for cell in _unit_cells(line, separator) if cell.strip("-")]
    return bool(cells) and all(
        cell[0] + cell[-1] in ("()", "[]") or is_unit(cell) for cell in cells
    )


def _with_units(titles: Sequence[str], units: Sequence[str]) -> list[str]:
    """Between spaces an empty cell leaves no trace, so too few units are those of the values."""
    if len(units) != len(titles):
        roles = [role_of(title) for title in titles]
        places = [i for i, role in enumerate(roles) if role in VALUES]
        places = places or [i for i, role in enumerate(roles) if role is None and titles[i]]
        spread = dict(zip(places, [*units] * len(places) if len(units) == 1 else units))  # noqa: B905
        units = [spread.get(i, "") for i in range(len(titles))]
    return [f"{a} ({b.strip('()[]')})" if b else a for a, b in zip(titles, units, strict=True)]


def _candidate(
    line: TextLine, rows: Sequence[SplitLine], columns: Sequence[FoundColumn]
) -> _Candidate | None:
    if "=" in line.text or FRACTIONAL.search(line.text) or len(line.text) > 10**4:
        return None
    if _is_title(line.text, columns):
        return None
    for titles in _ways(line, rows, columns):
        known = sum(bool(role_of(title) or re.search(r"[(\[/]", title)) for title in titles)
        symbols = sum(len(title) <= 2 or not title.isalpha() for title in titles)
        if line.is_comment:
            is_prose = 2 * known < len(titles) and not (known and symbols == len(titles))
        else:
            is_prose = not known and not all(titles[1:])
        if not is_prose and not any(parse_number(title) and not role_of(title) for title in titles):
            return _Candidate(known, line.number, titles)
    return None


def _is_title(text: str, columns: Sequence[FoundColumn]) -> bool:
    """Such as "Final energy levels" names the table, though it has a word for each column."""
    words = re.sub(r"[(\[].*?[)\]]", "", text).strip(" :").split()
    is_worded = all(word.isalpha() and len(word) > 1 for word in words)
    if (
        not is_worded
        or len(columns) == 1
        or any(role_of(word) in (*NAMES, "step") for word in words)
    ):
        return False
    is_counted = counts(columns[0].cells) and not (words and role_of(words[0]) == "other")
    is_named = columns[0].has_labels or (columns[0].is_whole and not is_counted)
    return (is_named and "  " not in text.strip()) or (len(words) == 1 and bool(subject_of(text)))


def _ways(
    line: TextLine, rows: Sequence[SplitLine], columns: Sequence[FoundColumn]
) -> Iterator[list[str]]:
    """The ways to give the words of a line to the columns, the surest first."""
    separator, most = rows[0].separator, len(columns)
    least = max((each.position + 1 for each in columns if each.numbers), default=1)
    filled = [each.position for each in columns if any(each.cells)]
    words = _WORD.findall(line.text)
    ways = [re.split(r"\s{2,}|\t", line.text.replace("|", " ").strip()), words]
    for titles in ways if separator == SPACES else [split(line.text, separator), *ways]:
        present = [title for title in titles if title]
        if len(present) == len(filled) < most and len(titles) != most:
            # Runs of tabs align the cells, and leave empty columns that have no title.
            yield [present[filled.index(i)] if i in filled else "" for i in range(most)]
        elif least <= len(titles) and (len(titles) <= most or separator != SPACES):
            yield titles
    if separator != SPACES:
        return
    if len(words) > most and set(words[most:]) <= set(words[:most]):
        yield words[:most]  # The titles of more blocks than the rows fill.
    if _fits(titles := _by_position(line, max(rows, key=lambda row: len(row.cells))), columns):
        yield titles
    if len(words) == least - 1 and counts(columns[0].cells) and role_of(words[-1] if words else ""):
        yield ["", *words]  # pandas and R print no title above the row numbers.


def _by_position(line: TextLine, row: SplitLine) -> list[str]:
    """Each word belongs to the column that it stands over, or nearest to."""
    spans = [found.span() for found in re.finditer(r"(?:\( +|[^\s|])+", row.line.text.expandtabs())]
    if len(spans) != len(row.cells):
        return []
    titles = [""] * len(spans)
    for word in _WORD.finditer(line.text.expandtabs()):
        gaps = [max(start - word.end(), word.start() - end) for start, end in spans]
        nearest = gaps.index(min(gaps))
        titles[nearest] = f"{titles[nearest]} {word[0]}".strip()
    return titles


def _fits(titles: Sequence[str], columns: Sequence[FoundColumn]) -> bool:
    """Whether these are titles, and not a sentence that happens to stand over the columns."""
    titled = [(role_of(title), each) for title, each in zip(titles, columns, strict=False) if title]
    if not any(role in VALUES and each.is_fractional for role, each in titled):
        return False
    return any(role in (*NAMES, "step") for role, _ in titled) or all(
        each.is_fractional and role for role, each in titled
    )


def inline_titles(columns: Sequence[FoundColumn]) -> tuple[list[str], list[int]]:
    """In rows such as "n = 1  E = -0.5", words name the cell after them. Also where words stand."""
    titles, spent, words = [""] * len(columns), [], list[str]()
    for each in columns:
        first = each.cells[0]
        if (
            _is_word(first)
            and len({*each.texts} - {""}) == 1
            and (first == "K" or not each.has_labels)
        ):
            is_after = each.position and columns[each.position - 1].is_fractional
            words += [] if is_after and is_unit(str(first)) else [str(first)]
            spent.append(each.position)
            continue
        title = next((t for t in (" ".join(words), *words[-1:]) if role_of(t)), "")
        # "Eigenvalue 3: 0.5" has the title of the value before its index.
        following = columns[each.position + 1 :]
        if role_of(title) in VALUES and each.is_whole and any(c.is_fractional for c in following):
            titles[each.position], words = "index", words if following[0].numbers else []
        else:
            titles[each.position], words = title, []
    return (titles, spent) if any(titles) else ([], [])


def _is_word(cell: Cell) -> bool:
    return not isinstance(cell, Numeral) and bool(cell)
