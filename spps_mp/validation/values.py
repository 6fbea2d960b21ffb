"""The numbers of one reading, their unit, and whether the file speaks of the same problem."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..atoms.isotopes import atomic_number
from ..errors import InputError
from ..expressions.evaluation import approximate
from ..expressions.values import read_constant
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..reading.columns import unit_of
from ..reading.lines import FRACTIONAL, TextLine
from ..reading.numbers import Numeral, joined, parse_number, with_dropped_zeros
from ..reading.table import Cell, FoundColumn, FoundTable, shown
from ..reading.titles import NAMES, VALUES, is_plain, role_of, subject_of
from ..reading.units import ENERGY, LENGTH, unit_in
from ..support import limits
from .readings import Reading

_CHARGE = re.compile(
    r"(?<![\w/*^])Z\s*[=:]\s*(\d+(?:\.\d*)?(?:[EeDd][-+]?\d+)?)(?![\w./*]|[-,] ?\d)"
)
_CHARGE_TITLES = ("z", "znuc", "nuclear charge", "element")
_WAVELENGTHS = {name: LENGTH[name] for name in ("nm", "angstrom")}
_SINGLE = 1e-7
"""A program may hold a parameter in single precision."""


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


def refuse_other_problem(problem: Problem, reading: Reading, values: Values) -> None:
    """A column that is titled as Z or a parameter, and a line with "Z =", must agree with it."""
    own = {}
    for name, text in problem.to_dict().get("parameters", {}).items():
        with suppress(InputError):  # A formula in other parameters is not compared.
            own[name] = approximate(read_constant(name, text))
    if isinstance(problem, AtomProblem):
        own["Z"] = approximate(problem.Z)
    stated = _charges(reading)
    for column in values.others:
        name = "Z" if column.title.lower() in _CHARGE_TITLES and "Z" in own else column.title
        if column.role not in (*NAMES, *VALUES):
            stated += [(name, *each) for each in zip(column.cells, values.places, strict=True)]
    for name, cell, place in stated:
        if name == "Z" and isinstance(cell, str):
            cell = parse_number(str(atomic_number(cell))) or cell
        if name not in own or isinstance(cell, str) or cell.failed:
            continue
        rounding = 0 if cell.is_whole else cell.re.place / 2
        if abs(cell.re.value - own[name].real) > rounding + _SINGLE * abs(own[name]):
            raise InputError(
                f"{name} is {cell.text} in {place}, but {own[name].real:g} in the problem: give "
                f"--set {name}={cell.text}, or pick the problem's rows with --lines."
            )


def _charges(reading: Reading) -> list[tuple[str, Cell, str]]:
    """The Z that is stated last above the table, and any within it."""
    document, table = reading.document, reading.table
    top, bottom = min(table.lines, default=0), max(table.lines, default=0)
    lines = [each for each in document.lines if document.first <= each.number <= bottom]
    found = [(line, _CHARGE.search(line.text)) for line in lines or table.heading]
    stated = [(line.number, charge[1]) for line, charge in found if charge]
    above = [each for each in stated if each[0] <= top]
    return [
        ("Z", parse_number(text) or text, f"line {number}" if number else "the file")
        for number, text in stated[max(0, len(above) - 1) :]
    ]
