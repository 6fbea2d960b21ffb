"""`converge`: check each run, follow each eigenvalue through the runs, and fit its errors."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, get_args

from ..errors import InputError, unknown
from ..expressions.evaluation import approximate
from ..expressions.values import read_positive
from ..problems.base import Problem
from ..problems.files import as_problem
from ..results import Spectrum
from ..support import limits
from ..support.fits import trend
from ..support.number_types import MpNumber
from ..support.precision import ROUGH
from ..validation.checking import check
from ..validation.reference import supported_digits
from ..validation.report import Report, Row
from ..validation.sources import load_source
from .report import Convergence, Order, Variable, written

_ROUNDING_ULPS = 4
"""Tuned: an error of this many units in the last place is the rounding of the value itself."""
_MACHINE_FIGURES = 21
"""A value with more figures was not computed in one of the machine's types."""
_DOUBLE_DIGITS, _MOST_DIGITS = 17, 300


class _Level(NamedTuple):
    """What tells one eigenvalue from the others."""

    label: str | None
    number: int | None


class _Listed(NamedTuple):
    row: Row
    position: int
    """How many values of its series the run lists before it."""


def converge(
    problem: Problem | Spectrum | str | Path,
    runs: Mapping[Any, Any] | Callable[[Any], Any],
    sizes: Iterable[Any] | None = None,
    *,
    by: str | None = None,
    digits: int | None = None,
    **options: Any,
) -> Convergence:
    """How another solver's error falls with N: its size, its step or its precision.

    `runs` maps each N to values that `check` takes. Or it is the solver, a function from N to
    such values, which is called for each of `sizes`.

    `by` is "size", "step" or "precision". By default whole numbers are sizes, and others steps.
    The reference has more digits than the values, and at least `digits`. `options` are those
    keywords of `check` that say how to read the values.
    """
    if options.keys() & {"rtol", "atol"}:
        raise InputError("converge measures errors, and takes no tolerance: remove rtol and atol.")
    given = _given(runs, sizes)
    variable = _variable(by, given)
    if isinstance(problem, str | Path):
        problem = load_source(problem, {})
    rtol = _tolerance(problem.problem if isinstance(problem, Spectrum) else problem, digits)
    reports = {}
    for N in sorted(given, reverse=variable == "step"):
        values = runs(given[N]) if callable(runs) else runs[given[N]]
        reports[N] = check(problem, values, rtol=rtol, **options)
        if choices := reports[N]._choices:
            raise InputError(
                f"The run with N = {written(N)} can be read in several ways, whose errors "
                f"differ. Choose one: {'; '.join(choices)}."
            )
    series, left_out = _followed(reports)
    if not series:
        raise InputError(
            "No eigenvalue has a value at the same place in two runs. Run check on each, to see "
            "what its values stand for."
        )
    orders = [_order(level, rows, variable) for level, rows in series.items()]
    finest = list(reports.values())[-1]
    is_unbroken = all(list(rows) == list(reports)[-len(rows) :] for rows in series.values())
    return Convergence(
        problem=finest.problem,
        by=variable,
        runs=tuple(reports),
        orders=tuple(orders),
        notes=(*_notes(reports, orders, left_out), *_sign_changes(orders, series.values())),
        is_whole=len(orders) == len(finest.rows) and is_unbroken,
    )


def _given(runs: Any, sizes: Iterable[Any] | None) -> dict[float, Any]:
    """Each N as a number, and as the user wrote it."""
    if callable(runs) == (sizes is None) or not (callable(runs) or isinstance(runs, Mapping)):
        raise InputError("Give a mapping from each N to its values, or a solver and its sizes.")
    given: dict[float, Any] = {}
    for each in runs if sizes is None else sizes:
        N = approximate(read_positive("N", each)).real
        if not 0 < N < math.inf:
            raise InputError(f"N = {each} is past the range of a double.")
        if written(N) in map(written, given):
            raise InputError(f"Two runs have N = {written(N)}: keep one.")
        given[N] = each
    if len(given) < 2:
        raise InputError("An order needs at least two runs, and its law three.")
    return given


def _tolerance(problem: Problem, digits: int | None) -> float:
    """check gives its reference more digits than the values have, and than its tolerance asks."""
    if (supported := supported_digits(as_problem(problem))) < _MOST_DIGITS:
        return 10.0**-supported
    if digits is None:
        return 0
    return 10.0 ** -max(_DOUBLE_DIGITS, limits.whole_number("digits", digits, 1, _MOST_DIGITS))


def _variable(by: str | None, runs: Iterable[float]) -> Variable:
    if by is None:
        return "size" if all(N.is_integer() for N in runs) else "step"
    choices: tuple[Variable, ...] = get_args(Variable)
    if by not in choices:
        raise unknown("meaning of N", by, choices)
    return by


def _listed(report: Report) -> dict[_Level, _Listed]:
    """The rows that stand for an eigenvalue."""
    listed = {}
    before: Counter[Any] = Counter()
    for row in report.rows:
        series = row.kappa or row.label
        if row.error is not None and row.verdict in ("ok", "inaccurate"):
            # A state's label names it, wherever it stands.
            position = 0 if row.n is not None else before[series]
            listed[_Level(row.label, row.index)] = _Listed(row, position)
        before[series] += row.verdict != "missing"
    return listed


def _followed(reports: Mapping[float, Report]) -> tuple[dict[_Level, dict[float, Row]], int]:
    """Each eigenvalue's rows by N, and the number of values that are among none of them.

    A value far from converged may lie near another eigenvalue by chance. So it counts only at
    the place in the list that the eigenvalue has in the finest run.
    """
    runs = {N: _listed(report) for N, report in reports.items()}
    series: dict[_Level, dict[float, Row]] = defaultdict(dict)
    for level, finest in list(runs.values())[-1].items():
        for N, run in runs.items():
            if level in run and run[level].position == finest.position:
                series[level][N] = run[level].row
    series = {level: rows for level, rows in series.items() if len(rows) > 1}
    values = sum(row.verdict != "missing" for each in reports.values() for row in each.rows)
    return series, values - sum(map(len, series.values()))


def _error(row: Row) -> MpNumber:
    error = row.error if row.relative_error is None else row.relative_error
    assert error is not None
    return error


def _is_rounding(row: Row) -> bool:
    """Whether the value, as it is printed or stored, cannot show a smaller error."""
    assert row.error is not None
    if row.limited_by_printing or row.error <= (row.reference_error or 0):
        return True
    mantissa = re.split(r"e|(?<=\d)[-+]", row.text or "")[0]
    figures = len(re.sub(r"\D", "", mantissa).lstrip("0"))
    return figures <= _MACHINE_FIGURES and row.ulps is not None and row.ulps <= _ROUNDING_ULPS


def _order(level: _Level, rows: Mapping[float, Row], by: Variable) -> Order:
    runs = list(rows)
    errors = {N: _error(row) for N, row in rows.items()}
    at_rounding = [k for k, row in enumerate(rows.values()) if _is_rounding(row)]
    found = trend(
        [1 / N if by == "step" else N for N in runs],
        [float(ROUGH.log10(error)) for error in errors.values()],
        resolved=min(at_rounding, default=len(runs)),
    )
    return Order(
        index=level.number,
        label=level.label,
        order=found.order,
        law=found.law,
        rate=found.rate,
        round_off_from=None if found.floor is None else runs[found.floor],
        fitted=tuple(runs[k] for k in found.fitted),
        errors=errors,
    )


def _sign_changes(orders: Iterable[Order], series: Iterable[Mapping[float, Row]]) -> Iterator[str]:
    """An error that passes through zero seems to fall faster than its order, and then to stall."""
    for order, rows in zip(orders, series, strict=True):
        if order.law == "exponential":
            continue
        signs = {N: _is_too_high(row) for N, row in rows.items() if not _is_rounding(row)}
        changes = [(a, b) for a, b in pairwise(signs) if signs[a] != signs[b]]
        if len(changes) == 1 and {*changes[0]} & {*order.fitted, order.round_off_from}:
            a, b = map(written, changes[0])
            yield (
                f"The error of {order.name} changes sign between N = {a} and {b}. "
                "Runs near a change of sign do not show the order."
            )


def _is_too_high(row: Row) -> bool:
    assert row.value is not None and row.reference is not None
    return bool(row.value.real > row.reference.real)


def _notes(reports: Mapping[float, Report], orders: list[Order], left_out: int) -> list[str]:
    runs_of: dict[str, list[str]] = defaultdict(list)
    for N, report in reports.items():
        remarks = [note for note in report.notes if not note.startswith("Printing limits")]
        for remark in (*remarks, *report.hints):
            runs_of[remark].append(written(N))
    notes = [
        remark if len(runs) == len(reports) else f"N = {', '.join(runs)}: {remark}"
        for remark, runs in runs_of.items()
    ]
    N, finest = list(reports.items())[-1]
    slips = Counter(row.verdict for row in finest.rows if row.error is None)
    if slips:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in slips.items())
        notes.append(f"The finest run, N = {written(N)}, has {counts}: check lists them.")
    if left_out:
        notes.append(
            f"{left_out} of the values are not used: they stand for no eigenvalue that the finest "
            "run and another have at the same place."
        )
    if any(order.round_off_from is not None for order in orders):
        notes.append(
            "From round_off_from on, the error no longer follows the fit: round-off, printing, or "
            "another error that N does not reduce has taken over."
        )
    if any(order.law == "exponential" for order in orders):
        notes.append("An exponential law gains `rate` digits for each unit. Its order only rises.")
    return notes
