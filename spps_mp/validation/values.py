"""Another solver's eigenvalues, from whatever it wrote: which column, and in which unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..atoms.states import read_state
from ..errors import InputError, unknown
from ..reading.columns import unit_of
from ..reading.document import blaming, content_of, read_document
from ..reading.lines import FRACTIONAL, Line
from ..reading.numbers import Numeral, joined, with_dropped_zeros
from ..reading.table import FoundColumn, FoundTable, counts, shown, stacked, upright
from ..reading.titles import VALUES, is_vague, role_of, subject_of
from ..reading.units import ENERGY, unit_in
from ..results import Spectrum
from ..support import limits
from ..tables.document import document
from .choosing import choose

_DECIMALS = ("point", "comma")


@dataclass(frozen=True)
class Values:
    numbers: list[Numeral]
    places: list[str]
    column: FoundColumn
    others: list[FoundColumn]
    """The other columns, which may name the rows."""
    unit: str
    notes: list[str]


def read_values(
    source: Any,
    column: str | int | None = None,
    decimal: str | None = None,
    lines: str | Sequence[int] | None = None,
    after: str | None = None,
    titles: str | Sequence[str] | None = None,
    units: Sequence[str] = (),
    subject: re.Pattern[str] | None = None,
) -> Values:
    """The values in a file (a path, or its bytes) or in Python lists, dictionaries and arrays.

    Of columns that differ in their unit, the one in the first of `units` is taken. If they are
    not eigenvalues, `subject` matches the title of their column.
    """
    if decimal not in (None, *_DECIMALS):
        raise unknown("decimal mark", decimal, _DECIMALS)
    wanted, span = None if column is None else str(column), _span(lines)
    content = content_of(_plain(source))
    with blaming(source):
        found = read_document(
            content, limits.MAX_COUNT, key=wanted, decimal=decimal, lines=span, after=after
        )
        table, notes = choose(found, after is not None)
        if len(table.rows) > limits.MAX_COUNT:
            raise InputError(f"It is past the limit of {limits.MAX_COUNT} values: split it.")
        table = table if titles is None else _retitled(table, titles)
        if subject and not wanted:
            chosen = _column_about(subject, table.columns)
            wanted = str(chosen.position + 1)
            notes.append(f"The values are those of column {chosen.name}; --column picks another.")
        values = _interpret(table, wanted, units)
        unit = values.unit or _unit_around(table, found.lines)
        return replace(values, unit=unit, notes=notes + values.notes)


def _plain(source: Any) -> Any:
    if isinstance(source, Mapping):
        return {read_state(k).label if isinstance(k, tuple) else k: v for k, v in source.items()}
    return document(source) if isinstance(source, Spectrum) else source


def _span(lines: str | Sequence[int] | None) -> tuple[int, int | None] | None:
    if lines is None:
        return None
    text = ":".join(map(str, lines)) if isinstance(lines, tuple | list) else str(lines)
    found = re.fullmatch(r"\s*(\d{1,9})?\s*(?::|-|\.\.)\s*(\d{1,9})?\s*", text)
    if not found or not 1 <= int(found[1] or 1) <= int(found[2] or 10**9):
        raise InputError(f"--lines takes A:B, the first and the last line from 1, not {text!r}.")
    return int(found[1] or 1), int(found[2]) if found[2] else None


def _retitled(table: FoundTable, titles: str | Sequence[str]) -> FoundTable:
    """The user's titles, for the columns that hold anything."""
    if isinstance(titles, str):
        titles = [title.strip() for title in titles.split("," if "," in titles else None)]
    filled = [each.position for each in table.columns if any(each.cells)]
    if len(titles) > len(filled):
        raise InputError(f"--titles names {len(titles)} columns, but the table has {len(filled)}.")
    given = dict(zip(filled, titles, strict=False))
    return upright(replace(table, titles=[given.get(i, t) for i, t in enumerate(table.titles)]))


def _interpret(table: FoundTable, wanted: str | None, units: Sequence[str]) -> Values:
    """`wanted` is a title or a number from 1, or two of them for real and imaginary parts."""
    if not table.titles:
        raise InputError("It holds no values.")
    if wanted and wanted.lower() == table.name.lower() and not _called(table.columns, wanted):
        wanted = None
    if wanted and len(alike := _called(table.columns, wanted)) > 1:
        return _interpret(_in_one_column(table, alike), wanted, units)
    columns = table.columns
    chosen = _asked_for(columns, wanted) if wanted else [_value_column(columns, units)]
    imaginary = [each for each in columns if each.role == "im" and each not in chosen]
    if len(chosen) == 1 and imaginary:
        chosen.append(min(imaginary, key=lambda each: abs(each.position - chosen[0].position - 1)))
    others = [each for each in columns if each not in chosen and any(each.cells)]
    numbers, notes = _numbers(chosen, table.places), []
    for each in others if not wanted and not chosen[0].title else ():
        if not each.title and not each.numbers and re.match(r"\W*\d*\.\d", each.texts[0]):
            raise InputError(
                f"{shown(each.cells[0])} ({table.places[0]}) is not a number: mend it, or give "
                "--column."
            )
    if not wanted and any(each.numbers and not each.is_discrete for each in others):
        notes.append(f"The values are those of column {chosen[0].name}; --column picks another.")
    return Values(
        numbers, table.places, chosen[0], others, unit_of(table, chosen[0], ENERGY), notes
    )


def _column_about(subject: re.Pattern[str], columns: Sequence[FoundColumn]) -> FoundColumn:
    """The one with such a title. Without titles it is the last, and so it is if it is alone."""
    numeric = [each for each in columns if each.numbers]
    found = [each for each in numeric if subject.match(each.title)]
    if not found and (len(numeric) == 1 or not any(each.title for each in numeric)):
        found = numeric[-1:]
    if len(found) != 1:
        raise InputError("No one column is titled as this quantity: choose it with --column.")
    return found[0]


def _spellings(column: FoundColumn) -> list[str]:
    """What --column may call it, the most exact first."""
    bare = re.sub(r"\s*[(\[/].*", "", column.title)
    folded = [re.sub(r"\s", "", title).lower() for title in (column.title, bare)]
    return [column.title, str(column.position + 1), *folded]


def _called(columns: Sequence[FoundColumn], name: str) -> list[FoundColumn]:
    """The columns of this name, if they have one title. Otherwise the first of them."""
    folded = re.sub(r"\s", "", name).lower()
    for i, spelled in enumerate((name.strip(), folded, folded, folded)):
        if spelled and (found := [each for each in columns if _spellings(each)[i] == spelled]):
            return [each for each in found if each.title == found[0].title]
    return []


def _asked_for(columns: Sequence[FoundColumn], wanted: str) -> list[FoundColumn]:
    names = [wanted] if _called(columns, wanted) else wanted.split(",", 1)
    for name in names:
        if not _called(columns, name):
            raise unknown(
                "column", name, filter(None, (s for c in columns for s in _spellings(c)[:2]))
            )
    return [_called(columns, name)[0] for name in names]


def _in_one_column(table: FoundTable, alike: Sequence[FoundColumn]) -> FoundTable:
    """Each of these columns in turn, beside the nearest of every other title on its left."""
    titles, parts = list(dict.fromkeys(table.titles)), []
    for block in alike:
        left = {each.title: each.cells for each in table.columns[: block.position + 1]}
        columns = [left.get(title, [""] * len(table.rows)) for title in titles]
        filled = [i for i, cell in enumerate(block.cells) if cell]
        rows = [[cells[i] for cells in columns] for i in filled]
        parts.append(FoundTable(rows, [table.places[i] for i in filled], titles))
    return stacked(parts)


def _value_column(columns: Sequence[FoundColumn], units: Sequence[str]) -> FoundColumn:
    numeric = [each for each in columns if each.numbers]
    if len(columns) == 1 and numeric and not numeric[0].is_whole:
        return numeric[0]
    named = [each for each in columns if each.role in VALUES]
    unnamed = [each for each in numeric if each.role is None]
    fractional = [each for each in numeric if not each.is_whole]
    free = [each for each in fractional if each.role in (None, "k", "label")]
    measured = [each for each in named if each in fractional and not each.is_discrete]
    for candidates in (
        [each for each in measured if not is_vague(each.title)] or measured,
        [each for each in named if each in fractional],
        [each for each in named if not counts(each.cells) or len(numeric) > len(fractional) + 1],
        [each for each in free if not _may_be_j(each, columns)] or free,
        named,
        [each for each in unnamed if not counts(each.cells)] or unnamed[1:][-1:],
        [each for each in unnamed if any(number.re.place != 1 for number in each.numbers)],
    ):
        if candidates:
            return _only(candidates, units)
    raise InputError("It holds no column of values. If one is misnamed, choose it with --column.")


def _may_be_j(column: FoundColumn, columns: Sequence[FoundColumn]) -> bool:
    """Halves after a label, or after n and l."""
    before = columns[: column.position]
    return column.is_discrete and (len(before) > 1 or any(each.has_labels for each in before))


def _only(candidates: Sequence[FoundColumn], units: Sequence[str]) -> FoundColumn:
    """One quantity may stand in several units."""
    by_unit = {}
    for each in candidates:
        spelled = each.numbers[0].unit if each.numbers else ""
        by_unit[unit_in(f"({spelled})" if spelled else each.title, ENERGY)] = each
    if len(by_unit) == len(candidates) and "" not in by_unit:
        candidates = [by_unit[unit] for unit in units if unit in by_unit][:1] or candidates
    if len(candidates) > 1:
        raise InputError(
            f"The values may be in column {' or '.join(each.name for each in candidates)}: choose "
            "with --column NAME or NUMBER, or --column RE,IM for the parts of complex values."
        )
    return candidates[0]


def _numbers(chosen: Sequence[FoundColumn], places: Sequence[str]) -> list[Numeral]:
    if not any(chosen[0].cells):
        raise InputError(f"It holds no values: column {chosen[0].name} is empty.")
    numbers = []
    for place, *cells in zip(places, *(each.cells for each in chosen), strict=True):
        parts = [cell or Numeral("empty", failed=True) for cell in cells]
        for part in parts:
            if isinstance(part, str):
                raise InputError(
                    f"{shown(part)} ({place}) is not a number: mend it, or write NaN for a value "
                    "that failed."
                )
        found = [part for part in parts if isinstance(part, Numeral)]
        numbers.append(joined(*found) if len(found) == 2 else found[0])
    return with_dropped_zeros(numbers)


def _unit_around(table: FoundTable, lines: Sequence[Line]) -> str:
    """From a line such as "Energies in cm^-1": the nearest above the table, or else below it."""
    top, bottom = min(table.lines, default=0), max(table.lines, default=0)
    above, title = [line for line in reversed(lines) if line.number <= top], table.heading[-3:]
    for line in (*above, *(line for line in lines if line.number > bottom)):
        words = line.text[:300]
        is_general = re.search(r"(?i)\bunits?\b|\benergies\b", words) and not FRACTIONAL.search(
            words
        )
        is_title = line in title and (
            subject_of(words) == "eigenvalues"
            or (role_of(words) in VALUES and not FRACTIONAL.search(words))
        )
        if (is_general or is_title) and (unit := unit_in(words, ENERGY)):
            return unit
    return ""
