"""The regular solution on a grid, and Δ at several λ: as text, CSV or JSON."""

from collections.abc import Sequence
from typing import Any

import mpmath

from ..functions.solution import Characteristic, RegularSolution
from ..results import Estimate, Series, Spectrum
from ..support.number_types import MpNumber
from ..support.rounding import as_complex
from .document import Document, document, plain
from .eigenfunctions import SPARE_FIGURES, cells, on_grid, written


def _heading(function: RegularSolution | Characteristic) -> Document:
    problem, settings = function.problem, function._method.settings
    table = document(Spectrum(problem, (), {}, problem.notes)) | {"settings": plain(settings)}
    del table["eigenvalues"]
    return table


def _parts(value: MpNumber, digits: int) -> dict[str, str]:
    re, im = (mpmath.nstr(part, digits + SPARE_FIGURES) for part in (value.real, value.imag))
    return {"re": re.removesuffix(".0"), "im": im.removesuffix(".0")}


def lambda_text(function: RegularSolution, digits: int) -> str:
    return as_complex(**_parts(function.value, digits))


def _estimate(estimate: Estimate, digits: int) -> dict[str, str]:
    return dict(zip(("re", "im", "error"), cells(estimate, digits, is_complex=True), strict=True))


def _series(series: Series, function: RegularSolution) -> Document:
    digits = function.digits

    def vectors(coefficients: Sequence[Any]) -> Document:
        rows = [[_parts(value, digits) for value in vector] for vector in coefficients]
        return {part: [[cell[part] for cell in row] for row in rows] for part in ("re", "im")}

    return {
        "x": [_parts(x, digits)["re"] for x in series.x],
        "centre": _parts(series.centre, digits),
        "z": _parts(series.z, digits),
        "base": None if series.base is None else _parts(series.base, digits),
        **dict(zip(function.components, map(vectors, (series.first, series.second)), strict=True)),
    }


def _accuracy(table: Document, estimates: Sequence[str]) -> list[str]:
    """With fixed parameters the digits are no promise."""
    if table["settings"].keys() & {"terms", "points", "bits", "rule"}:
        worst = max(estimates, key=mpmath.mpf, default="0")
        return [f"The parameters are fixed: the largest error is about {worst}."]
    return []


def solution_table(function: RegularSolution, grid: Sequence[Any], format_name: str) -> str:
    """Each value stops at its last certain figure."""
    table, digits = _heading(function), function.digits
    table["lambda"] = _parts(function.value, digits)
    values = on_grid([function], grid)
    remarks = [f"lambda = {lambda_text(function, digits)}"]
    if function.problem.equation.right.type == "regular" and format_name != "csv":
        table["characteristic"] = delta = _estimate(function.characteristic(), digits)
        remarks.append(f"Delta = {as_complex(delta['re'], delta['im'])}, error {delta['error']}")
    errors = [error for column in values["errors"].values() for error in column if error != "inf"]
    remarks += _accuracy(table, errors)
    table |= values
    if format_name == "json" and (series := function.series) is not None:
        table["series"] = _series(series, function)
    return written(table, function.problem, remarks, format_name)


def characteristic_table(delta: Characteristic, values: Sequence[Any], format_name: str) -> str:
    solutions, digits = [RegularSolution(delta._method, value) for value in values], delta.digits
    lambdas = [_parts(each.value, digits) for each in solutions]
    deltas = [_estimate(each.characteristic(), digits) for each in solutions]
    is_complex = any(each._is_complex for each in solutions)
    suffixes = {"re": "_re", "im": "_im"} if is_complex else {"re": ""}
    columns = {}
    for name, numbers in (("lambda", lambdas), ("delta", deltas)):
        for part, suffix in suffixes.items():
            columns[name + suffix] = [number[part] for number in numbers]
    columns["error"] = [number["error"] for number in deltas]
    return written(_heading(delta) | {"columns": columns}, delta.problem, [], format_name)
