"""Eigenfunctions, and other solutions, on a grid: as text, CSV or JSON."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import mpmath

from ..expressions.evaluation import approximate, value_of
from ..functions.function import Eigenfunction, Function, point_of
from ..problems.base import Problem
from ..results import Estimate, Spectrum
from ..support.precision import bits_for, to_mpmath, working_precision
from ..support.rounding import as_complex, rounded
from ..support.tabular import Column, Table, comments, json_text, summary
from .document import Document, document


def _titled(name: str, unit: str, function: Function) -> str:
    """Only an atom has units of its own."""
    return f"{name}[{unit}]" if function.problem.kind == "atom" and unit else name


def unit_of_values(function: Function) -> str:
    return "bohr^-1/2" if isinstance(function, Eigenfunction) else ""


def cells(estimate: Estimate, digits: int, is_complex: bool) -> list[str]:
    """The value up to its last certain figure, in one part or two, and then its error."""
    if not mpmath.isfinite(estimate.value):
        return ["-inf" if estimate.value.real < 0 else "inf"] * (1 + is_complex) + ["inf"]
    number = rounded(*estimate, digits)
    return [number.re, *[number.im] * is_complex, number.error]


def abscissa(x: Any, function: Function) -> str:
    with working_precision(bits_for(function.digits) + 64):
        return str(
            mpmath.nstr(to_mpmath(value_of(point_of(function.problem, x))), function.digits + 6)
        )


def on_grid(functions: Sequence[Function], grid: Sequence[Any]) -> Document:
    """`columns`, and the `errors` of each component."""
    first, errors = functions[0], {}
    columns = {_titled("x", "bohr", first): [abscissa(x, first) for x in grid]}
    for function in functions:
        is_complex, pairs = function._is_complex, function.estimates(grid)
        for k, component in enumerate(function.components):
            name = f"{component}_{function._name}".rstrip("_")
            *parts, errors[name] = zip(
                *(cells(pair[k], function.digits, is_complex) for pair in pairs), strict=True
            )
            for suffix, part in zip(("_re", "_im") if is_complex else ("",), parts, strict=True):
                columns[_titled(name + suffix, unit_of_values(function), function)] = list(part)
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


def tabulated(functions: Sequence[Eigenfunction], grid: Sequence[Any], format_name: str) -> str:
    first, levels = functions[0], tuple(function.eigenvalue for function in functions)
    table = document(Spectrum(first.problem, levels, {"digits": first.digits}, first.problem.notes))
    if len({level.kappa for level in levels}) > 1:
        del table["problem"]["kappa"]
    remarks = []
    for row, function in zip(table["eigenvalues"], functions, strict=True):
        row["nodes"] = function.nodes
        nodes = "" if function.nodes is None else f", nodes = {function.nodes}"
        remarks.append(f"{function._name}: eigenvalue = {as_complex(row['re'], row['im'])}{nodes}")
    return written(table | on_grid(functions, grid), first.problem, remarks, format_name)


def default_grid(functions: Sequence[Function], points: int) -> list[str]:
    """Even steps to each end, or to where the widest function has died away.

    Only an eigenfunction has a value at a singular right end.
    """
    lows, highs = zip(*(function._visible() for function in functions), strict=True)
    low, high, problem = min(lows), max(highs), functions[0].problem
    keys, places = problem.to_dict(), 1 - math.floor(math.log10(high - low))
    ends = keys.get("interval") or ["0", keys.get("a")]
    first, last = [
        text
        if end is not None and abs(approximate(end) - seen) < share * (high - low)
        else f"{round(seen, places):.12g}"
        for end, text, seen, share in zip(
            problem.interval, ends, (low, high), (1, 0.1), strict=True
        )
    ]
    is_open = problem.equation.right.type != "regular" and last == ends[1]
    stop = points - (is_open and not isinstance(functions[0], Eigenfunction))
    return spaced(first, last, points, logarithmic=False)[:stop]


def spaced(low: str, high: str, points: int, logarithmic: bool) -> list[str]:
    """Exact expressions for equal steps, or equal ratios."""
    last = max(points - 1, 1)
    if logarithmic:
        return [f"({low})*(({high})/({low}))^({k}/{last})" for k in range(points)]
    return [f"({low}) + (({high}) - ({low}))*{k}/{last}" for k in range(points)]
