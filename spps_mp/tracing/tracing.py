"""`trace`: check the request, then write test vectors or compare a port's with them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, overload

import numpy as np

from ..errors import InputError, NotReachedError
from ..expressions.evaluation import approximate, sign
from ..expressions.expression import ZERO, Expr
from ..expressions.values import (
    as_text,
    read_constant,
    read_positive,
    read_real,
    with_imaginary_unit,
)
from ..numerics.arithmetic import Vector
from ..paper.method.basis import IDENTITY, SWAP
from ..paper.method.domain import domain_of
from ..problems.base import Problem
from ..problems.files import as_problem
from ..support import limits
from ..support.precision import working_precision
from .centres import first_centre, paper_centre, shifted_centres
from .comparing import MOST_TERMS, NEAREST
from .convergence import on_meshes
from .judging import PortRun
from .names import COMPUTED, full_name
from .reading import Port, read_port
from .series import Centre
from .standards import on_one_mesh, within
from .vectors import Trace, traced
from .verdict import Comparison

Saved = str | Path | Mapping[str, Any]
"""A port's arrays."""

_POINTS, _TERMS, _DIGITS = 10, 10, 30
_MOST_DIGITS, _MOST_SHIFTS, _MOST_VALUES = 200, 200, 2_000_000
_MOST_ORDER, _MOST_MESH = 12, 10**9
_LEAST_RTOL = 1e-12
# A last point that was rounded, to a double or in print, still means a.
_ROUNDED_END = 1e-6
_NO_OTHER_METHOD = "Trace a simpler problem, or check only the eigenvalues, against method auto."


@overload
def trace(problem: Problem | str | Path, *, against: None = None, **options: Any) -> Trace: ...
@overload
def trace(
    problem: Problem | str | Path, *, against: Saved | Sequence[Saved], **options: Any
) -> Comparison: ...
def trace(problem: Problem | str | Path, *, against: Any = None, **options: Any) -> Any:
    """Every intermediate of the paper's algorithm; or with `against`, where a port's depart.

    The options are `at`, `terms`, `digits`, `centre`, `base`, `shift`, `steps`, `shift_strategy`
    and `dilations`. With `against` they are `points` and `order` for the port's mesh and rule, or
    `rtol`, and `at`, `centre` and `base` for a file that lacks them. `against` may be a sequence of
    the same port's arrays on several meshes, and `points` is then a sequence too.
    """
    problem = as_problem(problem)
    given = {name: value for name, value in options.items() if value is not None}
    own = ("terms", "digits", "shift", "steps", "shift_strategy", "dilations")
    known = ("at", "centre", "base", *(own if against is None else ("rtol", "points", "order")))
    if extra := [name for name in given if name not in known]:
        raise InputError(
            f"trace {'without' if against is None else 'with'} against has no option "
            f"{extra[0]!r}. It takes {', '.join(known)}."
        )
    try:
        with working_precision(128):
            if against is None:
                return _vectors(problem, **given)
            return _comparison(problem, against, **given)
    except NotReachedError as error:
        raise NotReachedError(str(error).replace("Use method auto.", _NO_OTHER_METHOD)) from error


def _vectors(
    problem: Problem,
    at: Any = None,
    terms: int = _TERMS,
    digits: int = _DIGITS,
    centre: Any = None,
    base: Any = None,
    steps: int | None = None,
    **shifts: Any,
) -> Trace:
    terms = limits.whole_number("terms", terms, 0, MOST_TERMS)
    digits = limits.whole_number("digits", digits, 1, _MOST_DIGITS)
    steps = int(bool(shifts)) if steps is None else steps
    steps = limits.whole_number("steps", steps, 0, _MOST_SHIFTS)
    points, notes = _points(problem, at), _conventions(problem)
    if 3 * (terms + 1) * len(points) * (steps + 1) > _MOST_VALUES:
        raise InputError(
            f"The trace is past the limit of {_MOST_VALUES} values: give fewer points, terms or "
            "steps. against takes a whole mesh."
        )
    if centre is None:
        first = first_centre(problem, _base(problem, base), notes)
    else:
        first = Centre(problem, _base(problem, base) or ZERO, _complex("centre", centre))
    later = shifted_centres(first, steps, shifts) if steps else ()
    return traced([first, *later], points, terms, digits, notes)


def _comparison(
    problem: Problem,
    against: Any,
    rtol: Any = None,
    points: Any = None,
    order: int | None = None,
    **lacking: Any,
) -> Comparison:
    sources = list(against) if isinstance(against, list | tuple) else [against]
    if not sources:
        raise InputError("against is empty: give a port's arrays, on one mesh or on several.")
    if rtol is not None and (points is not None or order is not None or len(sources) > 1):
        other = "a second mesh" if len(sources) > 1 else "order" if points is None else "points"
        raise InputError(f"rtol sets the tolerances, and so does {other}: give one of them.")
    tolerance = None if rtol is None else _tolerance(rtol)
    if order is not None:
        order = limits.whole_number("order", order, 2, _MOST_ORDER)
    sizes = _mesh_sizes(points, len(sources))
    ports, notes = [read_port(source) for source in sources], _conventions(problem)
    runs = [_run(problem, port, M, **lacking) for port, M in zip(ports, sizes, strict=True)]
    if ignored := list(dict.fromkeys(name for port in ports for name in port.ignored)):
        notes.append(f"Not arrays of a trace, and not compared: {ascii(ignored[:20])[1:-1]}.")
    with np.errstate(all="ignore"):
        if tolerance is not None:
            comparison = within(runs[0], tolerance)
        elif len(runs) == 1:
            comparison = on_one_mesh(runs[0], order)
        else:
            comparison = on_meshes(runs, order)
    return replace(comparison, notes=(*notes, *comparison.notes))


def _tolerance(rtol: Any) -> float:
    tolerance = approximate(read_positive("rtol", rtol)).real
    if not _LEAST_RTOL <= tolerance < 1:
        raise InputError(
            f"rtol must be at least {_LEAST_RTOL:g}, the accuracy of the comparison, and below 1."
        )
    return tolerance


def _mesh_sizes(points: Any, files: int) -> Sequence[int | None]:
    if points is None:
        return [None] * files
    sizes = list(points) if np.ndim(points) else [points]
    if len(sizes) != files:
        raise InputError(f"Give points once for each file of against: {files}, not {len(sizes)}.")
    return [limits.whole_number("points", size, 3, _MOST_MESH) for size in sizes]


def _run(
    problem: Problem,
    port: Port,
    points: int | None,
    at: Any = None,
    centre: Any = None,
    base: Any = None,
) -> PortRun:
    first = port.series[0]
    for name, option in (("x", at), ("centre", centre), ("base", base)):
        if name in first and option is not None:
            raise InputError(f"The file has its own {name}: leave out the option for it.")
    x = _file_points(problem, port.series, at)
    base = _base(problem, _scalar(first, "base", base)) or ZERO

    def centre_of(number: int) -> Centre:
        z = _scalar(port.series[number], "centre", None if number else centre)
        if number and z is None:
            raise InputError(f"The file lacks {full_name(number, 'centre')}: save it as well.")
        return Centre(problem, base, paper_centre(problem) if z is None else _complex("centre", z))

    saved = {n: arrays for n, arrays in port.series.items() if arrays.keys() & set(COMPUTED)}
    return PortRun(saved, centre_of, x, points)


def _conventions(problem: Problem) -> list[str]:
    notes, domain = [], domain_of(problem)
    if domain.basis == SWAP:
        notes.append("The paper's κ is negative, so f and X belong to v, and g and Y to u.")
    elif domain.basis != IDENTITY:
        first, second = ([approximate(entry).real for entry in each] for each in domain.basis)
        notes.append(
            f"The 1/x terms are moved into κ = {approximate(domain.system.kappa).real!r}: f and X "
            f"belong to U, and g and Y to V, where (u, v) = U {tuple(first)} + V {tuple(second)}."
        )
    if problem.kind == "atom":
        radius = approximate(domain.ends[-1]).real
        notes.append(
            f"This is the series inside the nucleus or the matching radius, {radius:.6g} bohr, "
            "in Ē = E/c. It has no Δ_N."
        )
    return notes


def _complex(key: str, value: Any) -> Expr:
    return read_constant(key, with_imaginary_unit(value))


def _base(problem: Problem, base: Any) -> Expr | None:
    if base is not None and problem.kind != "bessel":
        raise InputError("base is the λ of u0 in a bessel problem: give a centre instead.")
    return None if base is None else _complex("base", base)


def _scalar(arrays: dict[str, Vector], name: str, default: Any) -> Any:
    if name not in arrays:
        return default
    if arrays[name].size != 1 or not np.isfinite(arrays[name]).all():
        raise InputError(f"Each {name} in the file must be one finite number.")
    z = complex(arrays[name].item())
    return z if z.imag else z.real


def _points(problem: Problem, at: Any) -> list[Expr]:
    a = domain_of(problem).ends[-1]
    if at is None:
        return [a * k / _POINTS for k in range(1, _POINTS + 1)]
    entries = list(at) if isinstance(at, Iterable) and not isinstance(at, str) else [at]
    limits.whole_number("The number of points", len(entries), 1, limits.MAX_POINTS)
    points = []
    for entry in entries:
        x = read_real("x", entry)
        share = approximate(x / a).real
        if sign(x) and not NEAREST <= share <= 1 + 1e-15:
            raise InputError(
                f"x = {as_text(entry)} is outside the interval: give 0, or points from "
                f"{NEAREST:g} a to a = {approximate(a).real:.17g}."
            )
        points.append(a if sign(x - a) == 1 else x)
    if not any(map(sign, points)):
        raise InputError("Every function vanishes at x = 0: give a point above it.")
    return points


def _file_points(problem: Problem, series: dict[int, dict[str, Vector]], at: Any) -> Vector:
    a = approximate(domain_of(problem).ends[-1]).real
    if at is not None:
        return np.array([approximate(x).real for x in _points(problem, at)])
    if "x" not in series[0]:
        if any(arrays.keys() & (set(COMPUTED) - {"delta"}) for arrays in series.values()):
            raise InputError("The file lacks x: save the points too, or give --at or --grid.")
        return np.array([a])
    x = np.atleast_1d(series[0]["x"].squeeze())
    if x.ndim > 1 or x.imag.any() or not ((x.real >= 0) & (x.real <= a * (1 + _ROUNDED_END))).all():
        raise InputError(
            f"x must be one list of points from 0 to a = {a:.17g}: is this the problem that the "
            "port ran?"
        )
    return np.asarray(np.minimum(x.real, a))
