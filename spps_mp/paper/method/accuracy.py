"""From a request to eigenvalues with errors: every run is held against a better one."""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, TypeAlias

import mpmath

from ...errors import NotReachedError
from ...expressions.evaluation import approximate
from ...numerics.numbers import arithmetic_of, constant, numbers, using
from ...numerics.rounded import DOUBLE, rounded
from ...numerics.settling import GUARD_DIGITS, error_between, is_resolved, lacking_digits, settle
from ...problems.atom import AtomProblem
from ...problems.base import Problem
from ...problems.selection import Nearest, Selection, Window
from ...results import Eigenvalue, Findings, in_order
from ...support.number_types import MpNumber
from ...support.precision import bits_for, working_precision
from ..mesh import PAPER_ORDER
from .form import Form
from .forms import form_of
from .parameters import Parameters, read_parameters
from .planning import FIRST_POINTS
from .running import PaperRun, run
from .scales import beyond
from .survey import survey

MEASURED_MARGIN = 1.01
"""The error of a run with fixed parameters is this times its distance from the confirmed value."""
# Fewer digits cost no less, and would not tell close eigenvalues apart.
_LEAST_DIGITS = 8
# Tuned: in units of 10^-goal, the error that two runs may share is at most this times the value,
# plus the scale of the problem over this.
_FLOOR = 100
# Tuned: the goal is raised to at most twice the digits and so many more.
_MOST_EXTRA_DIGITS = 80
_MOST_DIGITS = 500
# Newton–Cotes meshes of open size stop here, which takes about a minute; in float64, seconds.
_MOST_POINTS, _MOST_POINTS_IN_DOUBLE = 20_001, 100_001
# Tuned: the margin on the points that the order predicts, and the least gain in digits to go on.
_POINTS_MARGIN, _LEAST_GAIN = 1.3, 0.3

_Found: TypeAlias = tuple[list[Eigenvalue], PaperRun | None]


def paper_method(
    digits: int, backend: str, options: Mapping[str, Any]
) -> Callable[[Problem, Selection], Findings]:
    """The paper's algorithm, with the parameters in `options` and the rest chosen for `digits`."""
    parameters = read_parameters(options)

    def method(problem: Problem, selection: Selection) -> Findings:
        require_digits_within_reach(digits)
        problem._require_digits(digits)
        # Results are compared, and errors formed, with bits to spare.
        with using(arithmetic_of(backend)), working_precision(bits_for(3 * digits) + 256):
            form = form_of(problem, focus(selection), parameters.particular)
            find = _as_given if parameters.decide_accuracy else _confirmed
            rows, result = find(form, selection, parameters, digits)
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


def _shortfall(rows: Sequence[Eigenvalue], digits: int) -> float:
    """How many digits the worst row lacks; not positive if none does."""
    lacking = [lacking_digits(1 if row.absolute else row.value, row.error, digits) for row in rows]
    return max(lacking, default=0)


def _confirmed(form: Form, selection: Selection, parameters: Parameters, digits: int) -> _Found:
    """Raise the goal until the run agrees with the survey, which has a finer, different mesh."""
    least = max(digits, _LEAST_DIGITS) + 1
    tie = mpmath.mpf(10) ** -least

    def attempt(goal: int) -> tuple[_Found, float]:
        rows = survey(form, selection, goal + GUARD_DIGITS, tie)
        if not rows:
            return ([], None), 0
        result = run(form, parameters, [row.value for row in rows], goal)
        pairs = zip(rows, result.eigenvalues, strict=True)
        judged = [_judged(form, row, value, goal) for row, value in pairs if value is not None]
        if len(judged) < len(rows):
            return (rows, result), math.inf
        lacking = max(lacking_digits(row.value, row.error, digits) for row in judged)
        return (judged, result), lacking

    rows, result = settle(
        attempt,
        digits,
        lambda _: beyond("gave different values on two meshes"),
        first=least + GUARD_DIGITS,
        most=2 * digits + _MOST_EXTRA_DIGITS,
    )
    return _selected(form.problem, selection, [_tidied(form, row) for row in rows]), result


def _judged(form: Form, better: Eigenvalue, value: MpNumber, goal: int) -> Eigenvalue:
    """The run's value, with an error from its distance to the better one."""
    is_atom = isinstance(form.problem, AtomProblem)
    scale = 0 if is_atom else abs(form.base) + form.distance(form.spacing)
    floor = (_FLOOR * abs(value) + scale / _FLOOR) * mpmath.mpf(10) ** -goal
    return replace(better, value=value, error=error_between(value, better.value, floor))


def _tidied(form: Form, row: Eigenvalue) -> Eigenvalue:
    """What cannot be told from zero is zero: a value, or a real problem's imaginary part."""
    value, error = row.value, row.error
    if not is_resolved(value, error):
        return replace(row, value=mpmath.mpf(0), error=error + abs(value), absolute=True)
    if form.problem.is_real and abs(value.imag) <= error:
        return replace(row, value=value.real, error=error + abs(value.imag))
    return row


def _selected(problem: Problem, selection: Selection, rows: list[Eigenvalue]) -> list[Eigenvalue]:
    """An eigenvalue that cannot be told from an end of the window is inside it."""
    if isinstance(selection, Window):
        low, high = (numbers().to_mpmath(constant(end)) for end in (selection.low, selection.high))
        real = [row for row in rows if not row.value.imag]
        rows = [row for row in real if low - row.error <= row.value <= high + row.error]
    if problem.counts_upward:
        return rows
    return [replace(row, index=k) for k, row in enumerate(in_order(rows), 1)]


def _as_given(form: Form, selection: Selection, parameters: Parameters, digits: int) -> _Found:
    """What the parameters give, measured against eigenvalues confirmed without them."""
    attainable = digits
    if parameters.bits:
        attainable = math.ceil(parameters.bits * math.log10(2)) + GUARD_DIGITS
    own = copy(form)
    own.given = None
    goal = min(digits + 1, max(attainable, _LEAST_DIGITS))
    truth, _ = _confirmed(own, selection, Parameters(), goal)
    if not truth:
        return [], None

    def measured(points: int | None) -> _Found:
        targets = [row.value for row in truth]
        result = run(form, replace(parameters, points=points), targets, digits + 1 + GUARD_DIGITS)
        return list(map(_measured, truth, result.eigenvalues)), result

    if parameters.points is None and parameters.rule == "newton-cotes":
        return _with_enough_points(measured, parameters, digits)
    return measured(parameters.points)


def _measured(truth: Eigenvalue, value: MpNumber | None) -> Eigenvalue:
    if value is None:
        raise NotReachedError(
            f"With these parameters the polynomial has no root for eigenvalue {truth.index}, "
            f"{mpmath.nstr(truth.value, 8)}. Ask for fewer eigenvalues, use shifts, give more "
            "terms, points or bits, or use method auto."
        )
    error = abs(value - truth.value) * MEASURED_MARGIN + truth.error
    return replace(truth, value=value, error=error)


def _with_enough_points(
    measured: Callable[[int], _Found], parameters: Parameters, digits: int
) -> _Found:
    """Grow a Newton–Cotes mesh as its order predicts, while that helps."""
    is_double = parameters.bits and rounded(parameters.bits, numbers()) is DOUBLE
    most = _MOST_POINTS_IN_DOUBLE if is_double else _MOST_POINTS
    order = 2 * math.ceil((parameters.order or PAPER_ORDER) / 2)
    points, before = FIRST_POINTS, math.inf
    while True:
        rows, result = measured(points)
        lacking = _shortfall(rows, digits)
        needed = points * _POINTS_MARGIN * 10 ** min(lacking / order, 9)
        is_stuck = points == most or lacking > before - _LEAST_GAIN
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
