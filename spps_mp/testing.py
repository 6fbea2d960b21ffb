"""For the test suites of other solvers."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from .convergence.orders import converge
from .convergence.report import Convergence, written
from .problems.base import Problem
from .results import Spectrum
from .validation.cases import ReferenceCase, reference_cases
from .validation.checking import check
from .validation.report import Report

__all__ = ["ReferenceCase", "assert_eigenvalues", "assert_order", "reference_cases"]


def assert_eigenvalues(
    problem: ReferenceCase | Problem | Spectrum | str | Path,
    values: Any,
    rtol: float = 1e-10,
    atol: float = 0,
    **options: Any,
) -> Report:
    """Raise AssertionError, with the report of `check`, unless every value passes.

    `values` is a numpy array, or anything else that `check` takes; so are the `options`.
    For one of the `reference_cases`, it holds a value for each of its `indices`.
    """
    __tracebackhide__ = True  # pytest then points at the caller.
    options |= {"rtol": rtol, "atol": atol}
    report = (
        problem.check(values, **options)
        if isinstance(problem, ReferenceCase)
        else check(problem, values, **options)
    )
    if not report.passed:
        raise AssertionError(f"The eigenvalues are wrong.\n{report}")
    return report


def assert_order(
    problem: ReferenceCase | Problem | Spectrum | str | Path,
    solver: Callable[[Any], Any],
    sizes: Iterable[Any],
    order: float,
    *,
    slack: float = 0.1,
    floor: float = 1e-9,
    **options: Any,
) -> Convergence:
    """Raise AssertionError unless each eigenvalue converges with at least `order`, less `slack`.

    `solver` takes each of `sizes`, and returns eigenvalues. An error may stop falling only below
    `floor`. The `options` are those of `converge`.
    """
    __tracebackhide__ = True
    if isinstance(problem, ReferenceCase):
        problem = problem.table
    study = converge(problem, solver, sizes, **options)
    faults = list(_faults(study, order - slack, floor))
    if faults:
        raise AssertionError("\n".join([f"The order {order:g} is not shown.", *faults, str(study)]))
    return study


def _faults(study: Convergence, least_order: float, floor: float) -> Iterator[str]:
    if not study.is_whole:
        yield "Not every value of the finest run has an order, or an eigenvalue is skipped."
    for each in study.orders:
        if each.order is None:
            yield f"For {each.name}, fewer than two errors lie above the rounding of the values."
        elif each.order < least_order:
            yield f"For {each.name} the order is {each.order:.2f}."
        if each.round_off_from is not None and each.errors[study.runs[-1]] > floor:
            yield f"For {each.name} the error stalls from N = {written(each.round_off_from)}."
