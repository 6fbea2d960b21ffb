"""Lines and phase shifts against energy."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..observables.measurements import Line, Measurements, Phase
from ..support.plotting import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LABELLED_LINES = 12


def _energy_label(result: Measurements[Any]) -> str:
    return f"Energy ({result.settings['unit']})" if "unit" in result.settings else "Energy"


def draw_lines(result: Measurements[Line], logarithmic: bool = False) -> Figure:
    """A stick for each line, as high as its rate. The strongest are named."""
    figure = new_figure()
    axes = figure.subplots()
    allowed = [row for row in result.rows if float(row.rate.value) > row.rate.error]
    sticks = [(float(row.rate.value), float(row.energy.value), row.line) for row in allowed]
    sticks.sort(reverse=True)
    floor = sticks[-1][0] / 10 if sticks else 0
    for number, (rate, energy, name) in enumerate(sticks):
        is_named = number < _LABELLED_LINES
        colour = f"C{number}" if is_named else "0.6"
        axes.vlines(energy, floor, rate, color=colour, linewidth=1)
        marker = "o" if number < COLOURS else "s"
        axes.plot(energy, rate, marker, color=colour, markersize=4, label=name if is_named else "")
    axes.set(xlabel=_energy_label(result), ylabel="Rate (1/s)")
    if sticks:
        axes.set(xscale="log" if logarithmic else "linear", yscale="log")
        axes.set_ylim(bottom=floor)
        figure.legend(loc="outside right upper", title="Line")
    return figure


def draw_phases(result: Measurements[Phase], logarithmic: bool = False) -> Figure:
    """The curve is broken where the shift wraps round by π."""
    points = sorted((float(row.energy), float(row.phase.value)) for row in result.rows)
    energies, shifts = np.array(points).T
    wraps = np.flatnonzero(abs(np.diff(shifts)) > np.pi / 2) + 1
    figure = new_figure()
    axes = figure.subplots()
    axes.plot(np.insert(energies, wraps, np.nan), np.insert(shifts, wraps, np.nan), ".-")
    axes.axhline(0, color="0.7", linewidth=0.6, zorder=0)
    axes.set(xlabel=_energy_label(result), ylabel="Phase shift (rad)")
    axes.set_xscale("log" if logarithmic else "linear")
    return figure
