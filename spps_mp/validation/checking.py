"""`check`: read the values, match them with the reference, and grade them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..atoms.constants import UNITS
from ..errors import InputError
from ..expressions.evaluation import approximate
from ..expressions.values import read_constant, with_imaginary_unit
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..reading.document import blaming
from ..reading.functions import Layout
from ..reading.units import ENERGY, unit_in
from ..results import Spectrum
from ..support import limits
from ..support.precision import bits_for, working_precision
from . import measured
from .agreement import agreed_report
from .findings import Grader
from .function import check_function
from .gaps import Expectation
from .grading import Tolerance, read_tolerance
from .naming import named
from .quantity import Quantity
from .readings import Reading, read_all, read_span
from .report import Report, Row
from .settings import refuse_other_problem
from .sources import Source
from .values import Values, read_values

_SPARE_BITS = 64


def check(
    problem: Problem | Spectrum | str | Path,
    values: Any,
    *,
    rtol: float = 1e-10,
    atol: float = 0,
    quantity: str = "eigenvalue",
    unit: str | None = None,
    column: str | int | None = None,
    decimal: str | None = None,
    start: int | None = None,
    near: Any = None,
    partial: bool = False,
    by_value: bool = False,
    count: int | None = None,
    lines: str | Sequence[int] | None = None,
    after: str | None = None,
    titles: str | Sequence[str] | None = None,
    function: bool = False,
    index: int | None = None,
    state: str | None = None,
) -> Report:
    """Grade another solver's eigenvalues against those of `problem`, or of a stored table.

    `values` is a path, the bytes of a file, an array, a list, or a dictionary by index or label.
    The keywords are the options of `spps-mp check`.
    """
    source = Source(problem)
    tolerance = Tolerance(read_tolerance("rtol", rtol), read_tolerance("atol", atol))
    if function:
        if quantity != "eigenvalue" or unit or start or partial or by_value:
            raise InputError(
                "--quantity, --unit, --start, --partial and --by-value do not apply to --function."
            )
        level = {"index": index, "state": state, "near": near, "count": count}
        layout = Layout(column, titles, decimal, read_span(lines), after)
        return check_function(source.problem, values, tolerance, level, layout)
    if index is not None or state is not None:
        raise InputError("--index and --state name an eigenfunction: give --function too.")
    expected = _expectation(source.problem, start, near, partial, count)
    unit = unit and (unit_in(f"({unit})", ENERGY) or unit)
    subject = measured.TITLES.get(quantity)

    def grade(reading: Reading, is_partial: bool) -> Report:
        source.start_afresh()
        wanted = Expectation(partial=True) if is_partial else expected
        with blaming(values):
            read = read_values(reading)
            refuse_other_problem(source.problem, reading.table, reading.context)
            entries, notes = ([], []) if subject else named(source.problem, read, by_value)
        if subject:
            rows, more = measured.grade(
                quantity, source.problem, read, tolerance, unit, wanted.count
            )
            found: list[str] = []
        else:
            run = Grader(source, entries, tolerance, wanted, by_value)
            with working_precision(bits_for(run.digits) + _SPARE_BITS):
                given, unit_notes = _quantity(source.problem, quantity, unit, read)
                rows, more, found = run.findings(given)
            notes += unit_notes
        notes = [*read.notes, *notes, *more, *_precision_notes(rows, read)]
        return Report(
            problem=source.problem,
            rows=tuple(rows),
            rtol=tolerance.rtol,
            atol=tolerance.atol,
            hints=tuple(found),
            notes=tuple(dict.fromkeys(notes)),
        )

    readings = read_all(values, column, decimal, lines, after, titles, unit, subject)
    return agreed_report(readings, grade)


def _expectation(
    problem: Problem, start: int | None, near: Any, partial: bool, count: int | None
) -> Expectation:
    if start is not None and not problem.counts_upward:
        raise InputError(
            "This problem has no lowest eigenvalue, so start does not apply: use near."
        )
    if near is not None and problem.counts_upward:
        raise InputError(
            "This problem is numbered from its lowest eigenvalue: use start, not near."
        )
    return Expectation(
        None if start is None else limits.whole_number("start", start, 1, limits.MAX_INDEX),
        None if near is None else approximate(read_constant("near", with_imaginary_unit(near))),
        partial,
        None if count is None else limits.whole_number("count", count, 1, limits.MAX_COUNT),
    )


def _quantity(
    problem: Problem, name: str, unit: str | None, read: Values
) -> tuple[Quantity, list[str]]:
    """The options say what the values are, or else the file does."""
    if not isinstance(problem, AtomProblem):
        notes = [f"The file's unit, {read.unit}, is taken to be the problem's own."]
        return Quantity(problem, name, None if unit == read.unit else unit), notes * bool(read.unit)
    notes = []
    if read.unit and (unit or "hartree") != read.unit:
        if unit is None and read.unit not in UNITS:
            raise InputError(
                f"The values are in {read.unit}. Give --unit, or convert them: {', '.join(UNITS)}."
            )
        notes.append(
            f"The values are taken to be in {unit}, though the file says {read.unit}."
            if unit
            else f"The values are in {read.unit}, as the file says."
        )
    title = read.column.title
    if not unit and not read.unit and re.search(r"[(\[/_]", title):
        notes.append(f"The title {read.column.name} has no known unit, so hartree is taken.")
    is_positive = all(number.re.value >= 0 for number in read.numbers)
    if name == "eigenvalue" and is_positive and "bind" in title.lower():
        name = "binding"
        notes.append("The values are binding energies, as the file says.")
    return Quantity(problem, name, unit or read.unit or None), notes


def _precision_notes(rows: Sequence[Row], read: Values) -> list[str]:
    types = sorted({number.binary_type for number in read.numbers} - {"float64"})
    notes = [f"The values are of type {name}, and so are the ulps." for name in types]
    if limited := sum(row.limited_by_printing for row in rows):
        notes.append(
            f"Printing limits the verdict on {limited} of the values: they are right as far as "
            "they go, but have too few digits to show that they meet the tolerance."
        )
    return notes
