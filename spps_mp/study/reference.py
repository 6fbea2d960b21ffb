"""The eigenvalues that a study measures against."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import mpmath

from ..api import certify, solve
from ..errors import NotReachedError
from ..numerics.rounded import DOUBLE_BITS
from ..problems.base import Problem
from ..problems.files import BUILT_IN, load
from ..results import Eigenvalue, Spectrum
from ..support.number_types import MpNumber
from ..support.precision import working_precision
from ..tables.reference import reference


def true_spectrum(problem: Problem, selection: Mapping[str, Any], digits: int) -> Spectrum:
    """From a stored table, or proved now, or failing that estimated, with a note."""
    if stored := _stored(problem, selection, digits):
        return stored
    try:
        return certify(problem, digits=digits, **selection)
    except NotReachedError as refusal:
        estimate = solve(problem, digits=digits, **selection)
        note = (
            f"The reference is not proved: it is a run of the auto method at {digits} digits. "
            f"{refusal}"
        )
        return replace(estimate, notes=(*estimate.notes, note))


def _stored(problem: Problem, selection: Mapping[str, Any], digits: int) -> Spectrum | None:
    for name in BUILT_IN:
        if load(name) == problem:
            table = reference(name)
            rows = table.eigenvalues[selection["start"] - 1 :][: selection["count"]]
            if len(rows) == selection["count"] and digits <= table.settings["digits"]:
                return replace(table, problem=problem, eigenvalues=rows)
    return None


def scale(row: Eigenvalue) -> MpNumber:
    """What errors are relative to."""
    return mpmath.mpf(1) if row.absolute else abs(row.value)


def distance(one: MpNumber | None, other: MpNumber | None, row: Eigenvalue) -> MpNumber | None:
    """Relative to the eigenvalue; None if either is missing."""
    if one is None or other is None:
        return None
    with working_precision(DOUBLE_BITS):
        return abs(one - other) / scale(row)


def resolution(row: Eigenvalue) -> MpNumber:
    """The least relative error that this reference can show."""
    with working_precision(DOUBLE_BITS):
        return row.error / scale(row)


def error_of(value: MpNumber | None, row: Eigenvalue) -> MpNumber | None:
    error = distance(value, row.value, row)
    return None if error is None else max(error, resolution(row))


def log10(size: MpNumber) -> float:
    """Also far outside the range of a float; -inf for zero."""
    with working_precision(DOUBLE_BITS):
        return float(mpmath.log10(size))


def correct_digits(values: Sequence[MpNumber | None], truth: Spectrum) -> list[float]:
    """-inf for an eigenvalue that was lost."""
    errors = map(error_of, values, truth)
    return [-math.inf if error is None else -log10(error) for error in errors]
