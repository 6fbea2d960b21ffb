"""Test vectors: every value is confirmed by a second, finer run, then written in some format."""

import io
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import mpmath
import numpy as np

from .. import __version__
from ..errors import InputError, NotReachedError
from ..expressions.evaluation import approximate, sign, value_of
from ..expressions.expression import Expr
from ..numerics.arithmetic import Vector
from ..numerics.settling import GUARD_DIGITS, error_between, settle
from ..problems.base import Problem
from ..support.number_types import Midpoint, MpNumber
from ..support.precision import bits_for, to_fraction, to_mpmath, working_precision
from ..support.rounding import format_value
from ..tables.saving import write_atomically
from .names import SHARED, full_name
from .sampling import Sample, exactly
from .series import Centre

FORMATS = ("json", "npz", "mat")
# With this many digits, only an exact tie leaves the nearest double in doubt.
_LEAST_DIGITS = 26
# Values are held to so many digits more than are shown, and constants to the second figure.
_SPARE_DIGITS, _GUARD = 2, 5
# Tuned: the most extra digits that are tried, and how many more for each term.
_MOST_EXTRA_DIGITS, _DIGITS_PER_TERM = 80, 3


@dataclass(frozen=True, eq=False, repr=False)
class Trace(Mapping[str, Vector]):
    """Arrays of mpmath numbers by name. `X[n, k]` is X̂⁽ⁿ⁾ at `x[k]`."""

    problem: Problem
    digits: int
    notes: tuple[str, ...]
    _values: dict[str, Vector]
    _errors: dict[str, Vector]

    def __getitem__(self, name: str) -> Vector:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"<Trace of {', '.join(self)}>"

    def doubles(self) -> dict[str, Vector]:
        """The arrays in float64 or complex128, correctly rounded."""
        arrays = {
            name: np.vectorize(_double, otypes=[complex])(values, self._errors[name])
            for name, values in self.items()
        }
        return {name: z if z.imag.any() else z.real.copy() for name, z in arrays.items()}

    def save(self, path: str | Path) -> None:
        """Write a .json, .npz or .mat file."""
        format_name = Path(path).suffix.lower()[1:]
        if format_name not in FORMATS:
            raise InputError(f"{path} names no format of a trace: end it in .json, .npz or .mat.")
        write_atomically(path, rendered(self, format_name))


def rendered(trace: Trace, format_name: str) -> str | bytes:
    if format_name == "json":
        return _json(trace)
    file = io.BytesIO()
    arrays: dict[str, Any] = trace.doubles()
    for name, values in arrays.items():
        if np.isinf(values).any():
            raise InputError(f"{name} is past the range of a double: write JSON, or fewer terms.")
    if format_name == "npz":
        np.savez(file, **arrays)
    else:
        from scipy.io import savemat

        savemat(file, arrays)
    return file.getvalue()


def _json(trace: Trace) -> str:
    def text(value: MpNumber, error: MpNumber) -> str | None:
        if mpmath.isnan(value):
            return None
        return format_value(value, error, trace.digits) if value else "0"

    texts = np.vectorize(text, otypes=[object])
    document = {
        "format": 1,
        "version": __version__,
        "problem": trace.problem.to_dict(),
        "settings": {"digits": trace.digits, "terms": len(trace["X"]) - 1},
        "notes": list(trace.notes),
        "arrays": {name: texts(trace[name], trace._errors[name]).tolist() for name in trace},
    }
    return json.dumps(document, indent=1)


def _double(value: MpNumber, error: MpNumber) -> complex:
    if mpmath.isnan(value):
        return math.nan
    return complex(*(_nearest(part, error) for part in (value.real, value.imag)))


def _nearest(part: MpNumber, error: MpNumber) -> float:
    """A number that cannot be told from the midpoint of two doubles is a tie, and goes to even."""
    if not part:
        return 0.0
    exact, radius = to_fraction(part), to_fraction(error)
    try:
        return float((Fraction(float(exact - radius)) + Fraction(float(exact + radius))) / 2)
    except OverflowError:
        return math.inf


def traced(
    centres: Sequence[Centre], points: Sequence[Expr], terms: int, digits: int, notes: list[str]
) -> Trace:
    first, goal = centres[0], max(digits, _LEAST_DIGITS)
    inside = np.array([sign(x) == 1 for x in points])
    positive = [x for x, is_inside in zip(points, inside, strict=True) if is_inside]
    arrays = {"x": _constants(points, goal)}
    if first.problem.kind == "bessel":
        arrays["base"] = _constants(first.base, goal)
    for number, centre in enumerate(centres):
        arrays[full_name(number, "centre")] = _constants(centre.centre, goal)
        for name, pair in _confirmed(centre, positive, terms, goal).items():
            if not (number and name in SHARED):
                arrays[full_name(number, name)] = _with_origin(name, pair, inside)
    values = {name: value for name, (value, _) in arrays.items()}
    errors = {name: error for name, (_, error) in arrays.items()}
    return Trace(first.problem, digits, tuple(notes), values, errors)


def _constants(constants: Expr | Sequence[Expr], digits: int) -> tuple[Vector, Vector]:
    with working_precision(bits_for(digits + 2 * _GUARD)):
        values = np.vectorize(lambda c: to_mpmath(value_of(c)), otypes=[object])(constants)
        return values, np.asarray(abs(values) * mpmath.mpf(10) ** -(digits + _GUARD))


def _with_origin(name: str, pair: tuple[Vector, Vector], inside: Vector) -> tuple[Vector, Vector]:
    """At x = 0 all functions vanish but w, and q_D, which may have no limit."""
    if name == "delta":
        return pair
    shape = (*pair[0].shape[:-1], len(inside))
    values = np.full(shape, mpmath.mpf({"w": 1, "q_D": math.nan}.get(name, 0)), dtype=object)
    errors = np.full(shape, mpmath.mpf(0), dtype=object)
    values[..., inside], errors[..., inside] = pair
    return values, errors


def _confirmed(
    centre: Centre, points: Sequence[Expr], terms: int, digits: int
) -> dict[str, tuple[Vector, Vector]]:
    """Values and errors, from a run that agrees with a coarser one."""
    least = min(approximate(x).real for x in points)

    def run(goal: int) -> Sample:
        series = centre.series(terms, least, goal)
        with series.mesh.exactly():
            return exactly(series, [value_of(x).real.mid() for x in points])

    def attempt(goal: int) -> tuple[dict[str, tuple[Vector, ...]], float]:
        coarse, fine = run(goal), run(goal + GUARD_DIGITS)
        judge = np.vectorize(_judged, otypes=[object, object, float])
        with working_precision(bits_for(goal + 3 * _GUARD)):
            tolerance = mpmath.mpf(10) ** -(digits + _SPARE_DIGITS)
            found = {
                name: judge(values, coarse.values[name], fine.sizes[name], tolerance)
                for name, values in fine.values.items()
            }
        return found, max(lacking.max() for _, _, lacking in found.values())

    def refusal(found: dict[str, tuple[Vector, ...]]) -> NotReachedError:
        name = next(name for name, (_, _, lacking) in found.items() if lacking.max() > 0)
        return NotReachedError(
            f"{name} differs between two meshes. Ask for fewer terms or digits, move the "
            "centre off the real axis, or list any kinks of the coefficients in breaks."
        )

    most = digits + _MOST_EXTRA_DIGITS + _DIGITS_PER_TERM * terms
    found = settle(attempt, digits, refusal, first=digits + _GUARD, most=most)
    return {name: (values, errors) for name, (values, errors, _) in found.items()}


def _judged(
    fine: Midpoint, coarse: Midpoint, size: Midpoint, tolerance: MpNumber
) -> tuple[MpNumber, MpNumber, float]:
    """The value, its error, and the digits lacking until each part is known or negligible."""
    if not (fine.is_finite() and coarse.is_finite()):
        return mpmath.nan, mpmath.inf, math.inf
    value = to_mpmath(fine)
    error = error_between(to_mpmath(coarse), value, abs(value) * tolerance / 10**_GUARD)
    real, imaginary = (p if abs(p) > error else mpmath.mpf(0) for p in (value.real, value.imag))
    if parts := [abs(part) for part in (real, imaginary) if part]:
        # A part far below the other still needs the digits of a double.
        allowed = min(tolerance * abs(value), min(parts) / 10**_LEAST_DIGITS)
    else:
        allowed = tolerance * to_mpmath(size)
    lacking = float(mpmath.log10(error) - mpmath.log10(allowed)) if error else -math.inf
    return mpmath.mpc(real, imaginary) if imaginary else real, error, lacking
