"""From a request to eigenvalues with errors: every run is held against a better one."""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import mpmath

from ...errors import NotReachedError
from ...expressions.evaluation import approximate, value_of
from ...problems.atom import AtomProblem
from ...problems.base import Problem
from ...problems.selection import Nearest, Selection, Window
from ...results import Eigenvalue, Findings, in_order
from ...support.precision import MpNumber, bits_for, to_mpmath, working_precision
from .algorithm import Run, run
from .form import Form
from .forms import form_of
from .parameters import Parameters, read_parameters
from .planning import FIRST_POINTS, PAPER_ORDER
from .scales import beyond
from .survey import survey

# Digits beyond those asked for: in the run, and as many again in the run that confirms it.
_GUARD = 4
# An eigenvalue is taken for zero once it is within its error this many digits further down.
_ZERO_DIGITS = 15
_MOST_ATTEMPTS = 5
_MOST_DIGITS = 500
# Newton–Cotes meshes of open size stop here, which takes about a minute; in float64, seconds.
_MOST_POINTS, _MOST_POINTS_IN_DOUBLE = 20_001, 100_001


def paper_method(
    digits: int, backend: str, options: Mapping[str, Any]
) -> Callable[[Problem, Selection], Findings]:
    """The paper's algorithm, with the parameters in `options` and the rest chosen for `digits`."""
    parameters = read_parameters(options)

    def method(problem: Problem, selection: Selection) -> Findings:
        require_digits_within_reach(digits)
        form = form_of(problem, focus(selection), parameters.particular)
        with working_precision(bits_for(3 * digits) + 256):
            if parameters.are_fixed or parameters.rule == "newton-cotes":
                rows, result = _as_given(form, selection, parameters, digits, backend)
            else:
                rows, result = _confirmed(form, selection, parameters, digits, backend)
            notes = (*form.notes, *_notes(problem, parameters, rows, digits))
        return Findings(rows, result.settings if result else {}, notes)

    return method


def require_digits_within_reach(digits: int) -> None:
    if digits > _MOST_DIGITS:
        raise beyond(f"would take hours for more than {_MOST_DIGITS} digits")


def focus(selection: Selection) -> complex:
    """Where the first series of a problem without a lowest eigenvalue is best centred."""
    if isinstance(selection, Window):
        return approximate((selection.low + selection.high) / 2)
    return approximate(selection.point) if isinstance(selection, Nearest) else 0


def _allowed(row: Eigenvalue, digits: int) -> MpNumber:
    return (1 if row.absolute else abs(row.value)) * mpmath.mpf(10) ** -digits / 4


def _shortfall(rows: Sequence[Eigenvalue], digits: int) -> float:
    """How many digits the worst row lacks; not positive if none does."""
    lacking = [
        mpmath.log10(row.error / _allowed(row, digits)) if _allowed(row, digits) else digits
        for row in rows
    ]
    return float(max(lacking, default=0))


def _confirmed(
    form: Form, selection: Selection, parameters: Parameters, digits: int, backend: str
) -> tuple[list[Eigenvalue], Run | None]:
    """Raise the goal until the run agrees with the survey, which has a finer, different mesh."""
    goal, tie = max(digits, 8) + _GUARD, mpmath.mpf(10) ** -(max(digits, 8) + 1)
    for _ in range(_MOST_ATTEMPTS):
        rows = survey(form, selection, goal + _GUARD, backend, tie)
        if not rows:
            return [], None
        result = run(form, parameters, [row.value for row in rows], goal, backend)
        lacking = float(goal)
        if None not in result.eigenvalues:
            pairs = zip(rows, result.eigenvalues, strict=True)
            rows = [_judged(form, row, value, goal, digits) for row, value in pairs]
            lacking = _shortfall(rows, digits)
            if lacking <= 0:
                return _selected(form.problem, selection, rows), result
        goal += min(math.ceil(lacking) + _GUARD, goal)
        if goal > 2 * digits + 80:
            break
    cause = " (is the particular solution exact?)" if form.given else ""
    raise beyond(f"gave different values on two meshes{cause}")


def _judged(form: Form, better: Eigenvalue, value: MpNumber, goal: int, digits: int) -> Eigenvalue:
    """The error is twice the distance from the better value, plus what that one may lack."""
    is_atom = isinstance(form.problem, AtomProblem)
    scale = 0 if is_atom else abs(form.base) + form.distance(form.spacing)
    floor = (100 * abs(value) + scale / 100) * mpmath.mpf(10) ** -goal
    error = 2 * abs(value - better.value) + floor
    if abs(value) <= error and goal >= digits + _ZERO_DIGITS:
        return replace(better, value=mpmath.mpf(0), error=2 * error, absolute=True)
    if form.problem.is_real and abs(value.imag) <= error:
        value, error = value.real, error + abs(value.imag)
    return replace(better, value=value, error=error)


def _selected(problem: Problem, selection: Selection, rows: list[Eigenvalue]) -> list[Eigenvalue]:
    """An eigenvalue that cannot be told from an end of the window is inside it."""
    if isinstance(selection, Window):
        low, high = to_mpmath(value_of(selection.low)), to_mpmath(value_of(selection.high))
        real = [row for row in rows if not row.value.imag]
        rows = [row for row in real if low - row.error <= row.value <= high + row.error]
    if problem.counts_upward:
        return rows
    return [replace(row, index=k) for k, row in enumerate(in_order(rows), 1)]


def _as_given(
    form: Form, selection: Selection, parameters: Parameters, digits: int, backend: str
) -> tuple[list[Eigenvalue], Run | None]:
    """What the parameters give, measured against eigenvalues confirmed without them."""
    attainable = math.ceil(parameters.bits * math.log10(2)) + 3 if parameters.bits else digits
    own = copy(form)
    own.given = None
    truth, _ = _confirmed(
        own, selection, Parameters(), min(digits + 1, max(attainable, 8)), "flint"
    )
    if not truth:
        return [], None

    def measured(points: int | None) -> tuple[list[Eigenvalue], Run]:
        targets = [row.value for row in truth]
        result = run(form, replace(parameters, points=points), targets, digits + _GUARD, backend)
        return list(map(_measured, truth, result.eigenvalues)), result

    if parameters.points is None and parameters.rule == "newton-cotes":
        return _with_enough_points(measured, parameters, digits, backend)
    return measured(parameters.points)


def _measured(truth: Eigenvalue, value: MpNumber | None) -> Eigenvalue:
    if value is None:
        raise NotReachedError(
            f"With these parameters the polynomial has no root for eigenvalue {truth.index}, "
            f"{mpmath.nstr(truth.value, 8)}. Ask for fewer eigenvalues, use shifts, give more "
            "terms, points or bits, or use method auto."
        )
    return replace(truth, value=value, error=abs(value - truth.value) * 1.01 + truth.error)


def _with_enough_points(
    measured: Callable[[int], tuple[list[Eigenvalue], Run]],
    parameters: Parameters,
    digits: int,
    backend: str,
) -> tuple[list[Eigenvalue], Run]:
    """Grow a Newton–Cotes mesh as its order predicts, while that helps."""
    most = _MOST_POINTS_IN_DOUBLE if (parameters.bits, backend) == (53, "flint") else _MOST_POINTS
    order = 2 * math.ceil((parameters.order or PAPER_ORDER) / 2)
    points, before = FIRST_POINTS, math.inf
    while True:
        rows, result = measured(points)
        lacking = _shortfall(rows, digits)
        needed = points * 1.3 * 10 ** min(lacking / order, 9)
        is_stuck = points == most or lacking > before - 0.3
        if lacking <= 0 or (parameters.are_fixed and is_stuck):
            return rows, result
        if not parameters.are_fixed and (is_stuck or needed > 2 * most):
            raise beyond(
                f"would need about {max(needed, 2 * points):.0e} Newton–Cotes points or more for "
                f"{digits} digits. Ask for fewer, raise the order, fix points, or take rule "
                "chebyshev"
            )
        if parameters.are_fixed:
            # Another error may be the larger one, and then a big step would be wasted.
            needed = min(needed, 4 * points)
        points, before = min(most, max(2 * points, math.ceil(needed))), lacking


def _notes(
    problem: Problem, parameters: Parameters, rows: Sequence[Eigenvalue], digits: int
) -> list[str]:
    notes = []
    if _shortfall(rows, digits) > 0:
        notes.append(f"The fixed parameters do not give {digits} digits: see each error.")
    if parameters.shift and (parameters.shift_strategy == "none" or problem.kind == "atom"):
        notes.append("The shift was not used: one series gave all eigenvalues.")
    return notes
