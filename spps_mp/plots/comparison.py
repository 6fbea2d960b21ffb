"""Another solver's eigenfunction on the true one, and its error along x."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..support.plotting import new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_MARKERS = 80


class Curve(NamedTuple):
    """One component, by increasing x, in arrays of floats. A failed value is NaN."""

    name: str
    x: Any
    values: Any
    reference: Any
    errors: Any
    """Relative to the largest size of the reference."""


def draw_comparison(curves: Sequence[Curve], rtol: float, x_label: str) -> Figure:
    """A panel for each component, and one for the errors. An imaginary part is dashed."""
    figure = new_figure(6.4, 2.2 * (len(curves) + 1))
    *panels, below = figure.subplots(len(curves) + 1, 1, sharex=True)
    for number, (axes, curve) in enumerate(zip(panels, curves, strict=True)):
        colour = f"C{number}"
        step = math.ceil(len(curve.x) / _MOST_MARKERS)
        marks = {"color": colour, "markersize": 3.5, "markevery": step}
        axes.axhline(0, color="0.7", linewidth=0.6)
        axes.plot(curve.x, curve.reference.real, "k", linewidth=1, label="reference")
        axes.plot(curve.x, curve.values.real, "o", label="values, rescaled", **marks)
        if curve.reference.imag.any():
            axes.plot(curve.x, curve.reference.imag, "k--", linewidth=1, label="imaginary part")
            axes.plot(curve.x, curve.values.imag, "o", fillstyle="none", **marks)
        axes.set_ylabel(curve.name)
        errors = np.where(curve.errors > 0, curve.errors, np.nan)
        below.plot(curve.x, errors, ".-", color=colour, markersize=3, label=curve.name)
    panels[0].legend()
    if rtol:
        below.axhline(rtol, color="0.25", linestyle="--", label=f"rtol = {rtol:g}")
    below.set(xlabel=x_label, ylabel="error / largest size", yscale="log")
    below.grid(alpha=0.25)
    below.legend()
    return figure
