"""The rows of a bulk table from a file, as people and spreadsheets save it."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown, warn
from ..expressions.splines import located
from ..problems.files import read_setting
from ..problems.parameters import is_table
from ..reading.records import read_records
from ..reading.units import LENGTH, is_unit, unit_in
from ..support.inputs import protect
from .combinations import MAX_ROWS, Changes

_TITLE = re.compile(r"(.*?)\s*(?:[(\[]\s*([\w. ]+?)\s*[)\]]|(?:[/_ ]| in )(\w+))")
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?\s*[^\W\d]*")
_MAYBE_THOUSANDS = r"[-+]?[1-9]\d{0,2}%s\d{3}\s*[^\W\d]*"
_DATE = re.compile(r"\d{1,2}([/.-])\d{1,2}\1(\d\d|\d{4})|\d{4}([/.-])\d{1,2}\3\d{1,2}")
_ACCOUNTING = re.compile(r"\([\d.,]+\)")
_REMARKS = (
    "comment comments description element isotope label name note notes remark remarks symbol"
)
_MASS_UNITS = ("u", "amu", "da")
"""The unit that `nuclear_mass` has anyway."""
_LONGEST_TITLE = 200

Meaning = tuple[str | None, str]
"""A key and a unit. A column of remarks has the key "#", and one without a title None."""


def read_rows(path: str | Path, known: Sequence[str]) -> list[Changes]:
    """One set of changes for each line below the header, whose titles are `known` keys.

    It warns of the lines that it does not use.
    """

    def is_key(title: str) -> bool | None:
        return None if _is_remark(title, known) else _key(title, known)[0] is not None

    protect(path)
    records = read_records(path, is_key, MAX_ROWS)
    if records is None:
        raise InputError(
            f"{path} has no header: its first line must name keys or parameters, such as "
            f"{','.join(known[1:3])}. Known: {', '.join(known)}."
        )
    number, lines = records.header, list(records.rows.items())
    has_commas = any(_DECIMAL_COMMA.fullmatch(cell) for _, cells in lines for cell in cells)
    # The mark that may separate thousands. Files with semicolons often have decimal commas.
    doubtful: str | None = ","
    if records.separator == ";":
        doubtful = r"\." if has_commas else None
    rows = []
    try:
        columns = _columns(records.titles, known)
        if lines and (units := _units(lines[0][1], columns)):
            columns, lines = units, lines[1:]
        for number, cells in lines:  # noqa: B007  The message below names the line.
            rows.append(_row(columns, cells, doubtful, Path(path).parent))
    except InputError as error:
        raise InputError(f"{path}, line {number}: {error}") from error
    if not rows:
        raise InputError(f"{path} has no rows below its header.")
    for note in [*records.notes, *_notes_on_case(records.titles, columns)]:
        warn(f"{path}: {note}")
    return rows


def _key(title: str, known: Sequence[str]) -> Meaning:
    """The key that a title such as "RMS (fm)" names, and its unit."""
    title = " ".join(title.replace("κ", "kappa").split())[:_LONGEST_TITLE]
    if title.startswith("tables."):
        return title, ""
    found = _TITLE.fullmatch(title)
    ways = [(title, "")]
    if found and (found[2] or is_unit(found[3]) or found[3] in _MASS_UNITS):
        ways.append((found[1], found[2] or found[3]))
    for name, unit in ways:
        alike = [key for key in known if key.lower() == name.lower().replace(" ", "_")]
        if name in known or len(alike) == 1:
            return name if name in known else alike[0], unit
    return None, ""


def _is_remark(title: str, known: Sequence[str]) -> bool:
    return title.startswith("#") or (title.lower() in _REMARKS.split() and title not in known)


def _columns(titles: list[str], known: Sequence[str]) -> list[Meaning]:
    columns: list[Meaning] = []
    for title in titles:
        key, unit = ("#", "") if _is_remark(title, known) else _key(title, known)
        if title and key is None:
            problem = unknown("key or parameter", title, known)
            raise InputError(f"{problem} A column of remarks needs a title such as #name.")
        if key not in (None, "#") and key in dict(columns):
            raise InputError(f"There are two columns for {key}: remove one.")
        columns.append((key, unit))
    return columns


def _notes_on_case(titles: list[str], columns: list[Meaning]) -> list[str]:
    """A letter in the other case may be another quantity, as a radius R is beside the weight r."""
    return [
        f"The column {title!r} is taken as the key or parameter {key}."
        for title, (key, _) in zip(titles, columns, strict=True)
        if key is not None and len(key) == 1 and key != "#" and not title.startswith(key)
    ]


def _units(cells: list[str], columns: list[Meaning]) -> list[Meaning] | None:
    """The columns with their units, if this line gives units and nothing else."""
    units = [cell.strip("()[]-") for cell in cells]
    is_units = all(not unit or is_unit(unit) or unit in _MASS_UNITS for unit in units)
    if not is_units or len(cells) != len(columns):
        return None
    if not any(cell for cell, (key, _) in zip(cells, columns, strict=True) if key != "#"):
        return None
    return [(key, unit or titled) for (key, titled), unit in zip(columns, units, strict=True)]


def _row(columns: list[Meaning], cells: list[str], doubtful: str | None, folder: Path) -> Changes:
    keys = {place: key for place, (key, _) in enumerate(columns) if key is not None}
    has_stray = any(cell and place not in keys for place, cell in enumerate(cells))
    is_short = any(place >= len(cells) and key != "#" for place, key in keys.items())
    if has_stray or is_short:
        raise InputError(
            "The cells do not match the titles. Give each title one cell, and put a value "
            "with a comma in quotes."
        )
    row = {}
    for place, key in keys.items():
        if is_table(key):
            row[key] = located(read_setting(cells[place]), folder)
        elif key != "#":
            row[key] = _value(key, cells[place], columns[place][1], doubtful)
    return row


def _value(key: str, cell: str, unit: str, doubtful: str | None) -> Any:
    if cell.count("'") == 1:
        cell = cell.removeprefix("'")  # How a spreadsheet is told that a cell is text.
    if cell.startswith("#"):
        raise InputError(f"{cell!r} is a spreadsheet's error: put a value there.")
    if _ACCOUNTING.fullmatch(cell):
        raise InputError(f"{cell!r} may mean a negative number: write it without brackets.")
    if _DATE.fullmatch(cell):
        raise InputError(f"{cell!r} is written as a date: store a fraction as text.")
    if doubtful and re.fullmatch(_MAYBE_THOUSANDS % doubtful, cell):
        raise InputError(
            f"{cell!r} may be a decimal or a count of thousands: add a zero to a decimal, or "
            "remove the separator."
        )
    if _DECIMAL_COMMA.fullmatch(cell):
        cell = cell.replace(",", ".")
    # The unit of a cell wins over that of its title.
    own = re.fullmatch(r"(.*[\d.)]) *([^\W\d]+)", cell)
    if unit and own and (is_unit(own[2]) or own[2] == unit):
        cell, unit = own[1], own[2]
    if key == "nuclear_mass" and unit.lower() in _MASS_UNITS:
        unit = ""
    unit = unit_in(f"({unit})", LENGTH) or unit
    return read_setting(f"{cell} {unit}" if cell else cell)
