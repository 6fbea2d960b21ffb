"""The numbers of a file that holds one table, as exact decimal text, and which column is x."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..support import limits
from .document import blaming, content_of, read_document
from .numbers import Numeral
from .table import Cell, FoundColumn, FoundTable, counts, shown
from .units import ENERGY, LENGTH, is_unit, unit_in

_OPTION = re.compile(r": (give|choose with) --.*", re.DOTALL)
_REMEDY = ": save the numbers alone, each quantity in one column with decimal points."
_TITLE = re.compile(r"(?i)[\W_]*(?:x|r|radius)(?![^\W_])\s*\S*")
_X_TITLES = ("x", "r", "radius")
_UNIT = r"[(\[] *(?P<bracketed>[^()\[\]]+?) *[)\]]|(?:[/_]| in | )(?P<trailing>\S+)"
_NAME_AND_UNIT = re.compile(rf"[#$\s]*(?P<name>[^\W_]+)\$? *(?:{_UNIT})?")
_SYMBOL = re.compile(r"(?!(?:vs|in|of|at|on|to|by)$)(?:[^\W\d]{1,2}'?|psi|phi|radius|\w+_\w+)")
_SHEET = re.compile(r"(Hidden s|S)heet '.*':\s*")
_CALL = re.compile(r"(?P<function>.+?) *\( *(?P<argument>\w+) *\).*")


@dataclass(frozen=True)
class Decimals:
    """A column of real numbers."""

    title: str
    unit: str
    """A key of `units.LENGTH` or `units.ENERGY`, or "". For "a.u." it is "bohr"."""
    texts: list[str]
    """Such as "-1.25e-7", with the digits of the file."""
    places: list[str]
    """Where each number stands, such as "line 7"."""


class Excerpt(NamedTuple):
    """What the options of `check` say of a text. The other readers have no such options."""

    decimal: str | None = None
    lines: tuple[int, int | None] | None = None
    after: str | None = None


def read_function(
    path: str | Path, name: str, chosen: Sequence[int | str] | None, most: int
) -> tuple[Decimals, Decimals, list[str]]:
    """The x and the values of the function `name`, and notes that name whatever else the file has.

    `chosen` gives the two columns, by title or by number from 1.
    """
    table, notes = only_table(path, most, is_list=False)
    with blaming(path):
        if chosen is None:
            x, y = _guessed(table, name, notes)
        else:
            x, y = (chosen_column(table, each) for each in chosen)
            if x is y:
                raise InputError(f"columns names column {x.name} twice: give x, then the values.")
        return decimals(table, x, LENGTH | ENERGY), decimals(table, y, LENGTH | ENERGY), notes


def read_points(path: str | Path) -> tuple[Decimals, list[str]]:
    """The only numeric column, the one titled as x is, or else the first that is no counter."""
    table, notes = only_table(path, limits.MAX_POINTS, is_list=True)
    with blaming(path):
        numeric = numeric_columns(table)
        titled = titled_x(numeric)
        alike = [each for each in numeric if _TITLE.match(each.title)]
        rest = [each for each in numeric if each.role != "index" and not counts(each.cells)]
        column = (titled or alike or rest or numeric)[0]
        if len(titled) != 1 and len(numeric) > 1:
            position = column.position + 1
            notes.append(f"The points are those of column {position}; a title x picks another.")
        return decimals(table, column, LENGTH), notes


def chosen_column(table: FoundTable, wanted: int | str) -> FoundColumn:
    """A number counts every column, also those of words. A title may lack its unit."""
    columns, text = table.columns, str(wanted).strip()
    by_title = [each for each in columns if each.title == wanted]
    by_number = [each for each in columns if str(each.position + 1) == text]
    by_name = [each for each in columns if _holds(each, text)]
    in_any_case = [each for each in columns if name_of(each).lower() == text.lower()]
    found = by_title or by_number or by_name or in_any_case
    if len(found) != 1:
        listing = ", ".join(each.name for each in columns)
        how_many = "more than one" if found else "no"
        raise InputError(f"It has {how_many} column {wanted!r}. Its columns are {listing}.")
    return found[0]


def _guessed(table: FoundTable, name: str, notes: list[str]) -> tuple[FoundColumn, FoundColumn]:
    """A note says which columns were taken, unless there are two and the first is titled x."""
    numeric = numeric_columns(table)
    values = [each for each in numeric if _holds(each, name)]
    titled = titled_x(numeric, values)
    candidates = numeric
    if len(numeric) > 2 and len(titled) == len(values) == 1 and titled != values:
        candidates = [*titled, *values]
    elif len(numeric) == 3 and counts(numeric[0].cells) and numeric[0] not in (*titled, *values):
        candidates = numeric[1:]
    if len(candidates) != 2:
        remedy = ': choose them, as in {file = "v.dat", columns = [1, 2]}' if numeric[1:] else ""
        raise InputError(f"It must have two columns of numbers, not {len(numeric)}{remedy}.")
    x, y = candidates
    if titled == [y] or (values == [x] and titled != [x]):
        x, y = y, x
    if titled != [x] or numeric != [x, y]:
        notes.append(f"Column {x.name} is taken as x, and column {y.name} as {name}.")
    notes += [
        f"Column {each.name} holds no numbers, and is not read."
        for each in table.columns
        if not each.numbers and any(text and not is_unit(text) for text in each.texts)
    ]
    return x, y


def name_of(column: FoundColumn) -> str:
    """The title without its unit: r for "r (fm)" or "r/bohr", but not for "r(x)" or "r V"."""
    found = _NAME_AND_UNIT.fullmatch(column.title)
    if found is None:
        return column.title
    bracketed, trailing = found["bracketed"], found["trailing"]
    if bracketed and len(bracketed) == 1 and not unit_in(f"({bracketed})", LENGTH):
        return column.title
    if trailing and not is_unit(trailing):
        return column.title
    return found["name"]


def _holds(column: FoundColumn, function: str) -> bool:
    """Whether it is titled as V, V (eV) or V(r) is for the function V."""
    call = _CALL.fullmatch(column.title)
    return function in (name_of(column), call and call["function"])


def titled_x(
    columns: Sequence[FoundColumn], values: Sequence[FoundColumn] = ()
) -> list[FoundColumn]:
    """The columns whose titles have the best claim to be x. Only a single one settles it.

    Best is the argument in another title, as r is in R(r). Then comes x, r or radius, and last the
    same in capitals, unless that is one of the `values`.
    """
    calls = (_CALL.fullmatch(each.title) for each in columns)
    arguments = {call["argument"] for call in calls if call}
    return (
        [each for each in columns if name_of(each) in arguments]
        or [each for each in columns if name_of(each) in _X_TITLES]
        or [each for each in columns if name_of(each).lower() in _X_TITLES and each not in values]
    )


def only_table(
    source: Any, most: int, is_list: bool, excerpt: Excerpt | None = None
) -> tuple[FoundTable, list[str]]:
    """Comments and repeated titles may interrupt it. Settings may stand around it."""
    content = content_of(source)
    with blaming(source):
        try:
            options = (excerpt or Excerpt())._asdict()
            document = read_document(content, most, is_list=is_list, **options)
        except InputError as error:
            if excerpt is not None:
                raise
            raise InputError(
                _OPTION.sub(_REMEDY, str(error).replace("give --lines A:B, or ", ""))
            ) from error
        parts = [each for each in document.tables if each.form == "rows"] or document.tables
        if not parts:
            raise InputError("It holds no numbers.")
        _refuse_several_sources(parts)
        widths = [sum(bool(each.numbers) for each in part.columns) for part in parts]
        for part, width in zip(parts, widths, strict=True):
            if width != widths[0] or (any(part.titles) and part.titles != parts[0].titles):
                raise InputError(
                    f"It holds more than one table, in lines {parts[0].span} and {part.span}: "
                    "keep one, or begin the lines of the other with #."
                )
        # Above a lone column, the reader takes only the titles of eigenvalues for titles.
        title = [line.number for line in parts[0].heading if _TITLE.fullmatch(line.text)]
        parts[0] = replace(parts[0], lines=[*title[-1:], *parts[0].lines])
        parts[0] = _titled_by_comment(parts[0])
        table, notes = document.take(parts)
        limits.whole_number("The number of rows", len(table.rows), 1, most)
        return table, notes


def _refuse_several_sources(parts: Sequence[FoundTable]) -> None:
    """A table may go on after a remark, but not in another array or on another sheet."""
    if len(parts) > 1 and not any(parts[0].lines):
        names = "; ".join(part.span for part in parts)
        raise InputError(f"It holds more than one table ({names}): keep one.")
    if any(_SHEET.fullmatch(line.text) for part in parts[1:] for line in part.heading):
        raise InputError("It has numbers on more than one sheet: keep one.")


def _titled_by_comment(table: FoundTable) -> FoundTable:
    """The reader takes "# U r" for a remark. A symbol for each column, with x, makes it titles."""
    if any(table.titles) or not table.heading:
        return table
    line = table.heading[-1]
    words = line.text.replace(",", " ").split()
    has_x = any(word.lower() in _X_TITLES for word in words)
    if len(words) != len(table.titles) or not has_x or not all(map(_SYMBOL.fullmatch, words)):
        return table
    lines = [line.number, *table.lines]
    return replace(table, titles=words, lines=lines, heading=table.heading[:-1])


def numeric_columns(table: FoundTable) -> list[FoundColumn]:
    """With those whose numbers are all damaged, as (1.5) is, so that they are refused."""
    numeric = [
        each for each in table.columns if each.numbers or re.match(r"\W*\d*\.\d", each.texts[0])
    ]
    if not numeric:
        raise InputError("It holds no numbers.")
    return numeric


def decimals(table: FoundTable, column: FoundColumn, units: Mapping[str, str]) -> Decimals:
    texts = [_real(cell, place) for cell, place in zip(column.cells, table.places, strict=True)]
    unit = unit_of(table, column, units)
    is_first = all(
        counts(each.cells) or not each.numbers for each in table.columns[: column.position]
    )
    if not unit and is_first:
        unit = _unit_above([line.text for line in table.heading])
    return Decimals(column.title, unit, texts, table.places)


def _real(cell: Cell, place: str) -> str:
    if isinstance(cell, str) or cell.failed or cell.im.value:
        raise InputError(f"{shown(cell)} ({place}) is not a real number: mend it, or remove it.")
    return cell.text


def unit_of(table: FoundTable, column: FoundColumn, units: Mapping[str, str]) -> str:
    """The one unit of a column: from its cells, from a column of units, or from its title."""
    titled = unit_in(column.title, units)
    beside = next((each.texts for each in table.columns if each.role == "unit"), None)
    found: dict[str, str] = {}
    spellings: dict[str, str] = {"": titled}
    for i, cell in enumerate(column.cells):
        if isinstance(cell, Numeral) and not cell.failed:
            spelled = cell.unit or (beside[i] if beside else "")
            if spelled not in spellings:
                spellings[spelled] = unit_in(f"({spelled})", units) or titled
            found.setdefault(spellings[spelled], table.places[i])
    if len(found) > 1:
        listing = ", ".join(f"{unit or 'none'} in {place}" for unit, place in found.items())
        raise InputError(f"Its rows are in different units ({listing}): convert them to one.")
    return next(iter(found), titled)


def _unit_above(heading: Sequence[str]) -> str:
    """The unit of length that ends a line such as "grid in fm", or follows its x or r."""
    for text in reversed(heading):
        stated = re.search(
            r"(?i)\b(?:x|r|radius) *(?:[(\[/_]|in )\S+|(?:\S+ )?\S+\s*$", text[-200:]
        )
        if stated and (unit := unit_in(stated[0], LENGTH)):
            return unit
    return ""
