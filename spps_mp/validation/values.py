"""The numbers of one reading, and their unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError
from ..reading.columns import unit_of
from ..reading.lines import FRACTIONAL, TextLine
from ..reading.numbers import Numeral, joined, with_dropped_zeros
from ..reading.table import FoundColumn, FoundTable, shown
from ..reading.titles import VALUES, is_plain, role_of, subject_of
from ..reading.units import ENERGY, LENGTH, unit_in
from ..support import limits
from .readings import Reading

_WAVELENGTHS = {name: LENGTH[name] for name in ("nm", "angstrom")}


@dataclass(frozen=True)
class Values:
    numbers: list[Numeral]
    places: list[str]
    column: FoundColumn
    others: list[FoundColumn]
    """The other columns, which may name the rows."""
    unit: str
    notes: list[str]


def read_values(reading: Reading) -> Values:
    table, notes = _taken(reading)
    chosen = list(reading.columns)
    imaginary = [each for each in table.columns if each.role == "im" and each not in chosen]
    if len(chosen) == 1 and imaginary:
        chosen.append(min(imaginary, key=lambda each: abs(each.position - chosen[0].position - 1)))
    column = chosen[0]
    others = [each for each in table.columns if each not in chosen and any(each.cells)]
    numbers = _numbers(chosen, table.places)
    if not reading.is_asked_for:
        for each in () if column.title else others:
            if not each.title and not each.numbers and re.match(r"\W*\d*\.\d", each.texts[0]):
                raise InputError(
                    f"{shown(each.cells[0])} ({table.places[0]}) is not a number: mend it, or "
                    "give --column."
                )
        if any(each.numbers and not each.is_discrete for each in others):
            notes.append(f"The values are those of column {column.name}; --column picks another.")
    unit = unit_of(table, column, ENERGY | _WAVELENGTHS) or _unit_beside(column, others)
    unit = unit or _unit_around(table, reading.document.lines)
    return Values(numbers, table.places, column, others, unit, notes)


def _taken(reading: Reading) -> tuple[FoundTable, list[str]]:
    """The table, and notes on its lines."""
    document, table = reading.document, reading.table
    if table.flaw and document.lines:
        raise InputError(f"{table.flaw} --lines A:B reads only the lines from A to B.")
    notes = document.take([table])[1]
    if reading.size > limits.MAX_COUNT:
        raise InputError(f"It is past the limit of {limits.MAX_COUNT} values: split it.")
    if document.lines and (notes or document.first > 1):
        again = ", which replace earlier iterations" if reading.replaces_rows else ""
        notes.insert(0, f"The values are those of lines {table.span}{again}; --lines picks others.")
    return table, notes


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


def _unit_beside(column: FoundColumn, others: Sequence[FoundColumn]) -> str:
    """In "E (eV)  exact", the second column has the unit of the first."""
    for each in others:
        if each.role == "unit":  # It is none that is known, so it must not pass for hartree.
            return each.texts[0]
    if column.role in VALUES and is_plain(column.title):
        return ""
    units = [
        each.unit for each in others if each.position < column.position and each.role in VALUES
    ]
    return units[-1] if units else ""


def _unit_around(table: FoundTable, lines: Sequence[TextLine]) -> str:
    """From a line such as "Energies in cm^-1": the nearest above the table, or else below it."""
    top, bottom = min(table.lines, default=0), max(table.lines, default=0)
    above = [line for line in reversed(lines or table.heading) if line.number <= top]
    for line in (*above, *(line for line in lines if line.number > bottom)):
        words = line.text[:300]
        has_value = FRACTIONAL.search(words)
        is_general = re.search(r"(?i)\bunits?\b|\benergies\b", words) and not has_value
        is_title = line in table.above and (
            subject_of(words) == "eigenvalues" or (role_of(words) in VALUES and not has_value)
        )
        if (is_general or is_title) and (unit := unit_in(words, ENERGY)):
            return unit
    return ""
