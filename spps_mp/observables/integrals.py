"""`integral`: radial integrals between two levels of one problem, each to its own digits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ..atoms.states import State, read_state
from ..errors import InputError
from ..expressions.values import as_text, is_function, read_coefficient
from ..functions.integrals import radial_integral
from ..problems.atom import AtomProblem
from ..problems.base import PYTHON_FUNCTION, Problem
from ..problems.files import as_problem
from ..problems.selection import DEFAULT_COUNT
from ..results import Eigenvalue, Estimate
from ..support import limits
from ..support.rounding import as_complex
from .levels import Eigenfunctions, to_own_digits
from .measurements import Integral, Measurements, rounded_level

_ZERO_NOTE = "An integral that is given as 0 is smaller than its error."


def _entries(weight: Any) -> list[Any]:
    """One, or the four of a matrix by rows. In a text, commas outside brackets part them."""
    if isinstance(weight, str):
        entries, depth = [""], 0
        for character in weight:
            depth += (character in "([") - (character in ")]")
            if character == "," and not depth:
                entries.append("")
            else:
                entries[-1] += character
    elif isinstance(weight, list | tuple):
        is_nested = all(isinstance(row, list | tuple) and len(row) == 2 for row in weight)
        entries = [entry for row in weight for entry in row] if is_nested else []
    else:
        entries = [weight]
    if len(entries) not in (1, 4):
        raise InputError(f"The weight {weight!r} must be one expression, or the four of a matrix.")
    return entries


def _level(name: Any) -> State | int:
    if isinstance(name, str | tuple | list):
        return read_state(name)  # type: ignore[arg-type]
    return limits.whole_number("index", name, 1, limits.MAX_INDEX)


def _naming(levels: Mapping[str, Eigenvalue], problem: Problem, digits: int) -> Iterator[str]:
    unit = " hartree" if isinstance(problem, AtomProblem) else ""
    for label, level in levels.items():
        number = rounded_level(level, digits)
        yield f"Level {label} has the eigenvalue {as_complex(number.re, number.im)}{unit}."


def integral(
    problem: Problem | str | Path,
    left: int | str | tuple[int, int] = 1,
    right: int | str | tuple[int, int] | None = None,
    *,
    weights: Iterable[Any] | str = ("1",),
    digits: int = 30,
    near: Any = None,
    count: int | None = None,
) -> Measurements[Integral]:
    """`⟨left|weight|right⟩` for each weight, as in `radial_integral`.

    A level is an index or the name of an atomic state. Without `right`, it is `left` again.
    """
    problem = as_problem(problem)
    digits = limits.whole_number("digits", digits, 1, limits.MAX_DIGITS)
    pair = _level(left), _level(left if right is None else right)
    labels = [name.label if isinstance(name, State) else str(name) for name in pair]
    is_list = isinstance(weights, Iterable) and not isinstance(weights, str)
    matrices = [_entries(weight) for weight in (weights if is_list else [weights])]
    if not matrices:
        raise InputError("No weight is given: give one such as x.")
    for entry in (entry for entries in matrices for entry in entries):
        read_coefficient("weight", entry, problem._names, problem.interval)
    levels, rows = Eigenfunctions(problem, near=near, count=count), []

    def compute(entries: Sequence[Any], working: int) -> list[Estimate]:
        weight = entries[0] if len(entries) == 1 else [entries[:2], entries[2:]]
        return [radial_integral(levels(pair[0], working), levels(pair[1], working), weight)]

    for entries in matrices:
        (value,) = to_own_digits(partial(compute, entries), digits)
        text = ", ".join(PYTHON_FUNCTION if is_function(w) else as_text(w) for w in entries)
        rows.append(Integral(labels[0], labels[1], text, value))
    is_zero = any(abs(complex(row.value.value)) <= row.value.error for row in rows)
    settings = {"digits": digits, "near": near, "count": count} | problem.derived(digits)
    settings = {name: value for name, value in settings.items() if value is not None}
    eigenvalues = tuple(levels(name, digits).eigenvalue for name in pair)
    notes = [*problem.notes, *_naming(dict(zip(labels, eigenvalues, strict=True)), problem, digits)]
    if not problem.counts_upward:
        notes.append(
            f"An index is a position among the {count or DEFAULT_COUNT} eigenvalues nearest to "
            f"{0 if near is None else as_text(near)}, in rising order. Choose them with near "
            "and count."
        )
    if is_zero:
        notes.append(_ZERO_NOTE)
    return Measurements("integrals", problem, tuple(rows), settings, tuple(notes), eigenvalues)
