"""Lines, integrals and phase shifts in the four formats."""

from dataclasses import replace
from typing import Any

from .. import __version__
from ..errors import unknown
from ..observables.measurements import Measurements
from ..support.tabular import Column, Table
from ..support.tabular.column import Kind
from . import columns
from .csv_format import described
from .document import FORMAT, FORMAT_NAMES, UNCERTAIN_FIGURES, Document, plain

_CONVENTIONS = {
    "lines": "The rate is in 1/s: one particle emits one photon, with retardation, summed over "
    "all multipoles and final m.",
    "integrals": "The integral of left, conjugated, times weight times right, with normalised "
    "eigenfunctions. Four weights are the rows of a matrix between the two components.",
    "phases": "The shift is in radians, in (-pi/2, pi/2], against the free regular solution, or "
    "the point-Coulomb one for the charge seen from far away.",
}
_ESTIMATED = "Each error is a numerical estimate, not a proof."
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("line", "left", "right", "weight"), "setting"),
    **dict.fromkeys(("rate", "value", "phase"), "value"),
}


def _fields(result: Measurements[Any], for_reading: bool) -> Document:
    problem = result.problem.to_dict()
    if for_reading:
        problem = result.problem.as_given(result.settings.get("unit"))
    names_states = result.name == "integrals" and not result[0].left.isdigit()
    if result.name == "lines" or names_states:
        problem.pop("kappa", None)
    return {
        "format": FORMAT,
        "version": __version__,
        "problem": problem,
        "settings": plain(result.settings),
        "conventions": f"{_CONVENTIONS[result.name]} {_ESTIMATED}",
        "notes": list(result.notes),
    }


def _column(name: str) -> Column:
    return Column(name, _KINDS.get(name, "number"))


def _typeset(name: str, settings: Document) -> Column:
    unit = {"energy": settings.get("unit"), "rate": "1/s"}.get(name)
    if "error" in name:
        return replace(_column(name), title="error")
    return replace(_column(name), title=f"{name} ({unit})" if unit else name)


def render_measurements(result: Measurements[Any], format_name: str) -> str:
    for_reading = format_name in ("text", "latex")
    fields = _fields(result, for_reading)
    if for_reading:
        rows = result.cells()
    else:
        rows = [row | result.level_cells() for row in result.cells(UNCERTAIN_FIGURES)]
    above, below = columns.heading(fields), [fields["conventions"], *columns.notes(fields)]
    table = Table([_column(name) for name in rows[0]], rows, above, below)
    match format_name:
        case "text":
            return table.text(commented=True) + "\n"
        case "json":
            return table.json(result.name, fields)
        case "csv":
            lines = described(fields, rows)
            return Table([Column(name) for name in lines[0]], lines).csv()
        case "latex":
            titled = [_typeset(name, fields["settings"]) for name in rows[0]]
            return replace(table, columns=titled).latex()
    raise unknown("format", format_name, FORMAT_NAMES)
