"""Lines, integrals and phase shifts: in the four formats, or as a plot."""

from __future__ import annotations

import csv
import io
import json
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import __version__
from ..errors import unknown
from ..observables.measurements import Line, Measurements, Phase
from ..support.plotting import new_figure
from ..support.tabular.latex_text import escape
from . import columns
from .csv_format import _as_text
from .document import _SPARE_FIGURES, FORMAT, Document, one_line, plain, summary
from .latex_format import _number, _paragraph, _setting, _tabular
from .text_format import comments

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CONVENTIONS = {
    "lines": "The rate is in 1/s: one particle emits one photon, with retardation, summed over "
    "all multipoles and final m.",
    "integrals": "The integral of left, conjugated, times weight times right, with normalised "
    "eigenfunctions. Four weights are the rows of a matrix between the two components.",
    "phases": "The shift is in radians, in (-pi/2, pi/2], against the free regular solution, or "
    "the point-Coulomb one for the charge seen from far away.",
}
_ESTIMATED = "Each error is a numerical estimate, not a proof."
_WORDS = ("line", "left", "right", "weight")
_LABELLED_LINES = 12


def _document(result: Measurements[Any], for_reading: bool) -> Document:
    problem = result.problem.to_dict()
    if for_reading:
        problem = result.problem.as_given(result.settings.get("unit"))
    if result.name == "lines" or (result.name == "integrals" and not result[0].left.isdigit()):
        problem.pop("kappa", None)
    return {
        "format": FORMAT,
        "version": __version__,
        "problem": problem,
        "settings": plain(result.settings),
        "conventions": f"{_CONVENTIONS[result.name]} {_ESTIMATED}",
        "notes": list(result.notes),
        result.name: result.cells(0 if for_reading else _SPARE_FIGURES),
    }


def _remarks(table: Document) -> list[str]:
    return [table["conventions"], *(f"Note: {one_line(note)}" for note in table["notes"])]


def _text(table: Document, rows: list[dict[str, str]]) -> str:
    cells = [list(rows[0]), *([one_line(cell) for cell in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    body = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in cells]
    return "\n".join([*comments(columns.heading(table)), *body, *comments(_remarks(table))])


def _csv(table: Document, rows: list[dict[str, str]]) -> str:
    """The first row carries what describes all of them."""
    unit = {"unit": table["settings"]["unit"]} if "unit" in table["settings"] else {}
    about = {name: summary(table[name]) for name in ("problem", "settings")}
    about |= {"conventions": table["conventions"], "notes": " ".join(table["notes"])}
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, [*rows[0], *unit, *about], lineterminator="\n")
    writer.writeheader()
    for number, row in enumerate(rows):
        cells = row | unit | (about if number == 0 else {})
        writer.writerow({name: _as_text(cell) for name, cell in cells.items()})
    return buffer.getvalue().removesuffix("\n")


def _latex(table: Document, rows: list[dict[str, str]]) -> str:
    """The last value gets the room that the other columns leave."""
    names = list(rows[0])
    last = next(name for name in ("rate", "value", "phase") if name in names)
    units = {"energy": table["settings"].get("unit"), "rate": "1/s"}
    titles = [
        escape(
            "error" if "error" in name else f"{name} ({units[name]})" if units.get(name) else name
        )
        for name in names
    ]

    def cell(name: str, text: str) -> str:
        return (
            text if name == last else _setting(one_line(text)) if name in _WORDS else _number(text)
        )

    body = [[cell(name, text) for name, text in row.items()] for row in rows]
    remarks = map(_paragraph, [*columns.heading(table), *_remarks(table)])
    paragraphs = [rf"\par\noindent {remark}" for remark in remarks]
    footer = [r"\par\smallskip\footnotesize\raggedright", *paragraphs, r"\par\endgroup"]
    return "\n".join([*_tabular(titles, body, names.index(last)), *footer])


def render_measurements(result: Measurements[Any], format_name: str) -> str:
    table = _document(result, for_reading=format_name in ("text", "latex"))
    if format_name == "json":
        return json.dumps(table, indent=1) + "\n"
    writers = {"text": _text, "csv": _csv, "latex": _latex}
    if format_name not in writers:
        raise unknown("format", format_name, ("text", "json", "csv", "latex"))
    return writers[format_name](table, table[result.name]) + "\n"


def _energy_label(result: Measurements[Any]) -> str:
    return f"Energy ({result.settings['unit']})" if "unit" in result.settings else "Energy"


def draw_lines(result: Measurements[Line], logarithmic: bool = False) -> Figure:
    """A stick for each line, as high as its rate. The strongest are named."""
    figure = new_figure()
    axes = figure.subplots()
    sticks = [(float(row.rate.value), float(row.energy.value), row.line) for row in result.rows]
    sticks = sorted(
        (each for each, row in zip(sticks, result.rows, strict=True) if each[0] > row.rate.error),
        reverse=True,
    )
    for number, (rate, energy, name) in enumerate(sticks):
        is_named = number < _LABELLED_LINES
        colour = f"C{number % 10}" if is_named else "0.6"
        axes.vlines(energy, sticks[-1][0] / 10, rate, color=colour, linewidth=1)
        axes.plot(
            energy, rate, "os"[number >= 10], color=colour, markersize=4, label=name * is_named
        )
    axes.set(xlabel=_energy_label(result), ylabel="Rate (1/s)")
    if sticks:
        axes.set(xscale="log" if logarithmic else "linear", yscale="log")
        axes.set_ylim(bottom=sticks[-1][0] / 10)
        figure.legend(loc="outside right upper", title="Line")
    return figure


def draw_phases(result: Measurements[Phase], logarithmic: bool = False) -> Figure:
    """The curve is broken where the shift wraps round by π."""
    energies, shifts = np.array(sorted((float(e), float(p.value)) for e, p in result.rows)).T
    wraps = np.flatnonzero(abs(np.diff(shifts)) > np.pi / 2) + 1
    figure = new_figure()
    axes = figure.subplots()
    axes.plot(*(np.insert(each, wraps, np.nan) for each in (energies, shifts)), ".-")
    axes.axhline(0, color="0.7", linewidth=0.6, zorder=0)
    axes.set(xlabel=_energy_label(result), ylabel="Phase shift (rad)")
    axes.set_xscale("log" if logarithmic else "linear")
    return figure
