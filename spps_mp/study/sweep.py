"""`error_study`: run the paper's method over a grid of settings, and measure every error."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..expressions.expression import is_opaque
from ..numerics.numbers import arithmetic_of, using
from ..numerics.rounded import DOUBLE_BITS
from ..numerics.settling import GUARD_DIGITS
from ..paper.method.accuracy import focus
from ..paper.method.parameters import Parameters
from ..problems.base import Problem
from ..problems.files import as_problem
from ..problems.selection import select
from ..results import Spectrum
from ..support import limits
from ..tables.workers import usable_cores
from .grid import Grid, read_grid
from .least_settings import needs_of
from .measuring import DIGITS_PER_BIT, Run, fits, measured
from .reference import error_of, resolution, true_spectrum
from .report import ErrorStudy
from .runs import Outcomes, Task, alone, completed, prepared, refined

MOST_MESH_DIGITS = 80
"""An open Chebyshev mesh grows with the precision up to here: its cost is about digits⁴."""
_MOST_GOAL, _MOST_JOBS = 100, 1024
# The reference has so many digits more than any run can, but starts with no more than the first.
_SPARE_DIGITS, _FIRST_DIGITS = 15, 100
# An error is measured well once it is so many times the radius of the reference.
_CLEARANCE = 1000


def error_study(
    problem: Problem | str | Path,
    *,
    count: int | None = None,
    start: int | None = None,
    near: Any = None,
    bits: Any = None,
    terms: Any = None,
    points: Any = None,
    rule: Any = None,
    order: Any = None,
    shift_strategy: Any = None,
    shift: Any = None,
    dilations: Any = None,
    digits: int | None = None,
    split: bool = True,
    backend: str = "flint",
    jobs: int | None = None,
) -> ErrorStudy:
    """The true errors of the paper's method, as one or two of its parameters vary.

    From `bits` to `shift`, each takes a value or a list; with no list, `bits` varies. `split`
    refines each run to part its error. With `digits`, the study also finds what they need.
    """
    problem = as_problem(problem)
    request = select(problem, count, start, near)
    options = {"bits": bits, "terms": terms, "points": points, "rule": rule, "order": order}
    options |= {"shift_strategy": shift_strategy, "shift": shift, "dilations": dilations}
    grid, jobs = read_grid(options), _jobs(problem, jobs)
    goal = 0 if digits is None else limits.whole_number("digits", digits, 1, _MOST_GOAL)
    centre = focus(request.parts[0][1])
    with using(arithmetic_of(backend)):
        prepared(problem, centre)  # Refuses what the paper's method cannot do with any settings.

    truth = true_spectrum(problem, request.options, max(goal + _SPARE_DIGITS, _first_digits(grid)))
    if not truth:
        raise InputError("The problem has no such eigenvalue: choose others.")
    targets = tuple(row.value for row in truth)
    task = Task(problem, targets, grid.settings[0], goal + GUARD_DIGITS, centre, backend)
    needs = needs_of(task, truth, goal) if goal else None
    if needs:
        grid = read_grid(options, (DOUBLE_BITS, needs.settings["bits"]))
    outcomes = _run_all(task, grid, split, jobs)
    truth = _sharp_enough(truth, request.options, grid, outcomes)
    runs = [
        measured(p, grid.varied, o, truth) for p, o in zip(grid.settings, outcomes, strict=True)
    ]
    notes = dict.fromkeys([*truth.notes, *_notes(grid, runs, truth)])
    orders = tuple(fits(grid.varied, runs, truth))
    return ErrorStudy(truth, grid.varied, tuple(runs), orders, needs, tuple(notes))


def _jobs(problem: Problem, jobs: int | None) -> int:
    jobs = limits.whole_number("jobs", usable_cores() if jobs is None else jobs, 1, _MOST_JOBS)
    # A worker cannot import the caller's functions.
    return 1 if any(map(is_opaque, problem.coefficients().values())) else jobs


def _held(parameters: Parameters) -> int:
    return math.ceil((parameters.bits or 0) * DIGITS_PER_BIT)


def _most_digits(grid: Grid) -> int:
    return min(max(map(_held, grid.settings)) + _SPARE_DIGITS, limits.MAX_DIGITS)


def _first_digits(grid: Grid) -> int:
    return min(_most_digits(grid), _FIRST_DIGITS)


def _run_all(task: Task, grid: Grid, split: bool, jobs: int) -> list[Outcomes]:
    """The last settings are the costliest, so they start first."""
    tasks = [
        replace(task, parameters=each, digits=min(_held(each) + 2, MOST_MESH_DIGITS))
        for each in reversed(grid.settings)
    ]
    finished = dict(completed(refined if split else alone, tasks, jobs))
    return [finished[k] for k in reversed(range(len(tasks)))]


def _is_blurred(truth: Spectrum, outcomes: Sequence[Outcomes]) -> bool:
    return any(
        error < _CLEARANCE * resolution(row)
        for each in outcomes
        for value, row in zip(each[0].values, truth, strict=True)
        if (error := error_of(value, row)) is not None
    )


def _sharp_enough(
    truth: Spectrum, selection: Mapping[str, Any], grid: Grid, outcomes: Sequence[Outcomes]
) -> Spectrum:
    """Most runs at high precision are far less accurate, so the reference grows on demand."""
    while truth.settings["digits"] < _most_digits(grid) and _is_blurred(truth, outcomes):
        digits = min(2 * truth.settings["digits"], _most_digits(grid))
        truth = true_spectrum(truth.problem, selection, digits)
    return truth


def _notes(grid: Grid, runs: Sequence[Run], truth: Spectrum) -> Iterator[str]:
    for parameters, run in zip(grid.settings, runs, strict=True):
        if run.failure:
            yield f"A run failed. {run.failure}"
        is_open = parameters.rule == "chebyshev" and parameters.points is None
        if is_open and _held(parameters) > MOST_MESH_DIGITS:
            yield f"The mesh was sized for {MOST_MESH_DIGITS} digits. For a finer one, give points."
        if parameters.shift_strategy != "none" and truth.problem.kind == "atom":
            yield "No shift was used: one series gives all levels of an atom."
        for measurement, row in zip(run.eigenvalues, truth, strict=True):
            if measurement.error is not None and measurement.error <= resolution(row):
                yield "An error below the radius of the reference is given as that radius."
    for row in truth:
        if row.absolute:
            yield f"Eigenvalue {row.index} cannot be told from zero, so its errors are absolute."
