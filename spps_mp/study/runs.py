"""Single runs of the paper's algorithm, and their refinements, as tasks for worker processes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from ..errors import SppsError
from ..numerics.numbers import arithmetic_of, using
from ..paper.method.forms import form_of
from ..paper.method.parameters import Parameters, read_parameters
from ..paper.method.running import run
from ..problems.base import Problem
from ..support import progress
from ..support.number_types import MpNumber
from ..tables.workers import Lost, run_locally

EXTRA_BITS = 64
"""What a refinement adds to the precision."""

prepared = lru_cache(maxsize=4)(form_of)


@dataclass(frozen=True)
class Task:
    """A Chebyshev mesh or a shift that `parameters` leave open is sized for `digits`."""

    problem: Problem
    targets: tuple[MpNumber, ...]
    parameters: Parameters
    digits: int
    near: complex = 0
    backend: str = "flint"
    fused: bool = False
    """For a run whose round-off is not the subject."""

    def changed(self, **parameters: Any) -> "Task":
        return replace(self, parameters=replace(self.parameters, **parameters))


@dataclass(frozen=True)
class Outcome:
    """One value for each target; None where the run lost it, or failed altogether."""

    values: tuple[MpNumber | None, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)
    failure: str | None = None


Outcomes = tuple[Outcome, ...]


def perform(task: Task) -> Outcome:
    """Poor parameters are what a study is about, so their failure is a result."""
    try:
        with progress.listening(None), using(arithmetic_of(task.backend)):
            form = prepared(task.problem, task.near)
            result = run(form, task.parameters, task.targets, task.digits, fused=task.fused)
    except (SppsError, ArithmeticError) as error:
        return _failed(task, str(error))
    except MemoryError:
        return _failed(task, "Out of memory: give fewer points or bits.")
    return Outcome(tuple(result.eigenvalues), result.settings)


def _failed(task: Task, reason: str) -> Outcome:
    return Outcome((None,) * len(task.targets), failure=reason)


def with_its_shift(task: Task, outcome: Outcome) -> Task:
    """An open shift is chosen by the terms, and would change with them."""
    if task.parameters.shift is not None:
        return task
    return task.changed(shift=read_parameters({"shift": outcome.settings.get("shift")}).shift)


def without_round_off(task: Task) -> Task:
    """Short Newton–Cotes blocks gain nothing from fused dot products."""
    bits, rule = task.parameters.bits, task.parameters.rule
    assert bits
    return replace(task, fused=rule == "chebyshev").changed(bits=bits + EXTRA_BITS)


def alone(task: Task) -> Outcomes:
    return (perform(task),)


# Runs that differ only in their terms share the last refinement.
_shared = lru_cache(maxsize=16)(perform)


def refined(task: Task) -> Outcomes:
    """The run; the same with more bits; and that with as many terms as change the sum."""
    first = perform(task)
    task = without_round_off(with_its_shift(task, first))
    terms = first.settings.get("terms", task.parameters.terms)
    return first, perform(task.changed(terms=terms)), _shared(task.changed(terms=None))


def completed(
    work: Callable[[Task], Outcomes], tasks: Sequence[Task], jobs: int
) -> Iterator[tuple[int, Outcomes]]:
    """The position of each task with its outcomes, as they finish."""
    if jobs == 1 or len(tasks) == 1:
        results = ((k, work(task)) for k, task in enumerate(tasks))
    else:
        results = run_locally(work, tasks, jobs)
    progress.report("Runs", 0, len(tasks))
    with closing(results):
        for done, (k, result) in enumerate(results, 1):
            progress.report("Runs", done, len(tasks))
            yield k, (_failed(tasks[k], result.reason),) if isinstance(result, Lost) else result
