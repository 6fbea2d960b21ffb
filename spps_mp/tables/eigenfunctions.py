"""Eigenfunctions, and other solutions, on a grid: as text, CSV or JSON."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import mpmath

from ..errors import InputError
from ..expressions.evaluation import approximate, value_of
from ..functions.function import Eigenfunction, Function, point_of
from ..observables.measurements import rounded_level
from ..problems.atom import LENGTH_UNITS, AtomProblem
from ..problems.base import Problem
from ..results import Estimate, Spectrum
from ..support.precision import bits_for, to_mpmath, working_precision
from ..support.rounding import as_complex, rounded
from ..support.tabular import Column, Table, comments, json_text, summary
from .document import Document, document

SPARE_FIGURES = 6
"""Points, values of λ and series are written with so many more than the digits."""
_GUARD_BITS = 64
_REACH_OF_ENDS = 1, 0.1
"""A default grid runs on to a finite left or right end within this share of its width. Tuned."""


def _titled(name: str, unit: str, function: Function) -> str:
    """Only an atom has units of its own."""
    return f"{name}[{unit}]" if function.problem.kind == "atom" and unit else name


def unit_of_values(function: Function) -> str:
    return "bohr^-1/2" if isinstance(function, Eigenfunction) else ""


def cells(estimate: Estimate, digits: int, is_complex: bool) -> list[str]:
    """The value up to its last certain figure, in one part or two, and then its error."""
    if mpmath.isfinite(estimate.value):
        number = rounded(*estimate, digits)
        re, im, error = number.re, number.im, number.error
    else:
        re = im = "-inf" if estimate.value.real < 0 else "inf"
        error = "inf"
    return [re, im, error] if is_complex else [re, error]


def abscissa(x: Any, function: Function) -> str:
    with working_precision(bits_for(function.digits) + _GUARD_BITS):
        point = to_mpmath(value_of(point_of(function.problem, x)))
        return str(mpmath.nstr(point, function.digits + SPARE_FIGURES))


def on_grid(functions: Sequence[Function], grid: Sequence[Any]) -> Document:
    """`columns`, and the `errors` of each component."""
    first, errors = functions[0], {}
    columns = {_titled("x", "bohr", first): [abscissa(x, first) for x in grid]}
    for function in functions:
        is_complex, pairs = function._is_complex, function.estimates(grid)
        for k, component in enumerate(function.components):
            name = f"{component}_{function._name}".rstrip("_")
            rows = [cells(pair[k], function.digits, is_complex) for pair in pairs]
            errors[name] = [row[-1] for row in rows]
            titles = [f"{name}_re", f"{name}_im"] if is_complex else [name]
            for part, title in enumerate(titles):
                titled = _titled(title, unit_of_values(function), function)
                columns[titled] = [row[part] for row in rows]
    return {"columns": columns, "errors": errors}


def written(table: Document, problem: Problem, remarks: Sequence[str], format_name: str) -> str:
    """A table that has `columns`. The remarks are for the text format."""
    if format_name == "json":
        return json_text(table)
    values = table["columns"]
    columns = [Column(name, "number") for name in values]
    rows = [dict(zip(values, line, strict=True)) for line in zip(*values.values(), strict=True)]
    if format_name == "csv":
        return Table(columns, rows).csv()
    given = {key: value for key, value in problem.as_given().items() if key in table["problem"]}
    above = [*comments([f"Problem: {summary(given)}"]), *(f"# {remark}" for remark in remarks)]
    # The header is a comment too, so that numpy.loadtxt and gnuplot read the file as it is.
    columns[0] = replace(columns[0], title=f"# {columns[0].name}")
    return Table(columns, rows, above).text()


def eigenvalue_text(function: Eigenfunction, digits: int) -> str:
    number = rounded_level(function.eigenvalue, digits)
    return as_complex(number.re, number.im)


def level_remark(function: Eigenfunction) -> str:
    """What an index or a state stands for."""
    nodes = "" if function.nodes is None else f", nodes = {function.nodes}"
    return f"{function._name}: eigenvalue = {eigenvalue_text(function, function.digits)}{nodes}"


def tabulated(functions: Sequence[Eigenfunction], grid: Sequence[Any], format_name: str) -> str:
    first, levels = functions[0], tuple(function.eigenvalue for function in functions)
    table = document(Spectrum(first.problem, levels, {"digits": first.digits}, first.problem.notes))
    if len({level.kappa for level in levels}) > 1:
        del table["problem"]["kappa"]
    for row, function in zip(table["eigenvalues"], functions, strict=True):
        row["nodes"] = function.nodes
    remarks = list(map(level_remark, functions))
    return written(table | on_grid(functions, grid), first.problem, remarks, format_name)


def ends_of(problem: Problem) -> list[str]:
    """The two ends of the interval, as text."""
    keys = problem.to_dict()
    return list(keys.get("interval") or ["0", keys.get("a", "inf")])


def unit_of_points(problem: Problem, unit: str) -> tuple[str, list[str]]:
    """The unit that a file gives its points, as a formula in the problem's own; and a note."""
    if not unit or (unit == "bohr" and isinstance(problem, AtomProblem)):
        return "1", []
    if not isinstance(problem, AtomProblem):
        return "1", [f"The unit of the points, {unit}, is taken to be the problem's own."]
    if unit not in LENGTH_UNITS:
        known = ", ".join(LENGTH_UNITS)
        raise InputError(f"The points are in {unit}: convert them to one of {known}.")
    return problem._in_bohr(f"1 {unit}"), [f"The points are in {unit}, as the file says."]


def default_grid(functions: Sequence[Function], points: int) -> list[str]:
    """Even steps to each end, or to where the widest function has died away.

    Only an eigenfunction has a value at a singular right end.
    """
    lows, highs = zip(*(function._visible() for function in functions), strict=True)
    low, high, problem = min(lows), max(highs), functions[0].problem
    texts = ends_of(problem)
    places = 1 - math.floor(math.log10(high - low))  # Two figures of the width.
    limits = []
    for side, visible in enumerate((low, high)):
        end, reach = problem.interval[side], _REACH_OF_ENDS[side] * (high - low)
        is_near = end is not None and abs(approximate(end) - visible) < reach
        limits.append(texts[side] if is_near else f"{round(visible, places):.12g}")
    grid = spaced(limits[0], limits[1], points, logarithmic=False)
    ends_at_singularity = problem.equation.right.type != "regular" and limits[1] == texts[1]
    if ends_at_singularity and not isinstance(functions[0], Eigenfunction):
        return grid[:-1]
    return grid


def spaced(low: str, high: str, points: int, logarithmic: bool) -> list[str]:
    """Exact expressions for equal steps, or equal ratios."""
    last = max(points - 1, 1)
    if logarithmic:
        return [f"({low})*(({high})/({low}))^({k}/{last})" for k in range(points)]
    return [f"({low}) + (({high}) - ({low}))*{k}/{last}" for k in range(points)]
