"""Eigenfunctions, and other solutions, against x."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np

from ..functions.function import Eigenfunction, Function
from ..support.plotting import new_figure
from ..tables.eigenfunctions import abscissa, default_grid, eigenvalue_text, unit_of_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Tuned for a smooth curve.
_LEAST_POINTS, _MOST_POINTS, _POINTS_PER_RADIAN = 300, 3000, 4
_LARGEST_EXPONENT = 100
"""Values past this power of ten are scaled, well before a float overflows."""
_LEGEND_DIGITS = 3
_SPELLED = {"du_dx": "du/dx", "p_du_dx": "p du/dx"}


def _plotted_points(function: Function) -> int:
    """Enough for each turn of a function, within a limit."""
    spans = (span for span in function._outline() if span.strip.leg.length is not None)
    turns = sum(float(span.phase[-1] - span.growth[-1]) for span in spans)
    return int(np.clip(_POINTS_PER_RADIAN * turns, _LEAST_POINTS, _MOST_POINTS))


def _label(function: Function) -> str:
    """An index that is only a position in a list says little without its eigenvalue."""
    if isinstance(function, Eigenfunction) and not function.problem.counts_upward:
        return f"{function._name}: λ = {eigenvalue_text(function, _LEGEND_DIGITS)}"
    return function._name


def _values(function: Function, grid: Sequence[Any]) -> Any:
    """A row for each point, and a column for each component."""
    return np.array([[first.value, second.value] for first, second in function.estimates(grid)])


def draw(
    functions: Sequence[Function],
    grid: Sequence[Any] | None = None,
    logarithmic: bool = False,
    title: str = "",
) -> Figure:
    """One panel for each component. An imaginary part is dashed."""
    first = functions[0]
    grid = grid or default_grid(functions, max(_plotted_points(each) for each in functions))
    xs = np.array([float(abscissa(x, first)) for x in grid])
    order = xs.argsort()
    tables = [_values(function, grid) for function in functions]
    is_atom = first.problem.kind == "atom"
    unit = " (bohr$^{-1/2}$)" if is_atom and unit_of_values(first) else ""
    figure = new_figure(6.4, 5.2)
    panels = figure.subplots(2, 1, sharex=True)
    for k, (axes, component) in enumerate(zip(panels, first.components, strict=True)):
        columns, factor = in_floats(np.array([table[order, k] for table in tables]))
        for number, (function, column) in enumerate(zip(functions, columns, strict=True)):
            name, colour = _label(function), f"C{number}"
            label = f"Re {name}" if function._is_complex else name
            axes.plot(xs[order], column.real, label=label, color=colour)
            if function._is_complex:
                axes.plot(xs[order], column.imag, "--", label=f"Im {name}", color=colour)
        axes.set_ylabel(_SPELLED.get(component, component) + factor + unit)
        axes.axhline(0, color="0.7", linewidth=0.6, zorder=0)
    panels[0].set_title(title)
    panels[1].set(xlabel="x (bohr)" if is_atom else "x", xscale="log" if logarithmic else "linear")
    handles, labels = panels[0].get_legend_handles_labels()
    if handles:
        heading = "State" if is_atom else "Index"
        title_of_legend = heading if first._name else None
        figure.legend(handles, labels, loc="outside right upper", title=title_of_legend)
    return figure


def in_floats(values: Any) -> tuple[Any, str]:
    """An array of mpmath numbers, and for a label the power of ten that brought them in range."""
    largest = max((abs(value) for value in values.flat if mpmath.isfinite(value)), default=0)
    exponent = int(mpmath.log10(largest)) if largest else 0
    if abs(exponent) < _LARGEST_EXPONENT:
        return values.astype(complex), ""
    return (values / mpmath.mpf(10) ** exponent).astype(complex), f" / $10^{{{exponent}}}$"
