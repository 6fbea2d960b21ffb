"""Errors on logarithmic axes, which may reach far below the range of a float."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from ..support.number_types import MpNumber
from ..support.plotting import COLOURS
from ..support.precision import ROUGH

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Item = TypeVar("Item")

_MARKERS = "osD^v"
_MOST_MARKERS = 25
_WIDE_RATIO = 8
_FIRST_ROW, _ROW_HEIGHT = 1.025, 0.03
"""Of the crosses above the axes, in heights of the axes."""


def error_line(
    axes: Axes,
    xs: Sequence[float],
    errors: Sequence[MpNumber | float | None],
    label: str,
    **style: Any,
) -> None:
    """One curve. What is None gets a cross above the axes, in a row of its own."""
    number = sum(not str(line.get_label()).startswith("_") for line in axes.lines)
    marker = _MARKERS[number % len(_MARKERS)] if len(xs) <= _MOST_MARKERS else ""
    dashes = "-" if number < COLOURS else "--"
    style = {"color": f"C{number % COLOURS}", "marker": marker, "linestyle": dashes} | style
    logs = [float(ROUGH.log10(error)) if error else math.nan for error in errors]
    axes.plot(xs, logs, label=label, markersize=4, linewidth=1.3, **style)
    if lost := [x for x, error in zip(xs, errors, strict=True) if error is None]:
        heights = [_FIRST_ROW + _ROW_HEIGHT * len(axes.collections)] * len(lost)
        above: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.scatter(lost, heights, s=18, c=style["color"], marker="x", linewidths=1, **above)
        axes.update_datalim([(x, 0) for x in lost], updatey=False)


def finish(axes: Axes, x_label: str, y_label: str, title: str = "") -> None:
    """Labels, powers of ten on the y axis, and a legend below the axes."""
    from matplotlib.lines import Line2D
    from matplotlib.ticker import MaxNLocator

    low, high = axes.get_ylim()
    axes.set_ylim(min(low, math.floor(high) - 1), max(high, math.ceil(low) + 1))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(lambda y, _: f"$10^{{{round(y)}}}$")
    if axes.get_xscale() == "linear":
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_title(title, fontsize="medium", y=1 + _ROW_HEIGHT * len(axes.collections))
    axes.grid(alpha=0.25)
    handles = axes.get_legend_handles_labels()[0]
    if axes.collections:
        handles.append(Line2D([], [], color="0.3", marker="x", linestyle="", label="lost"))
    axes.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=3.8,
        ncols=2,
        frameon=False,
        columnspacing=1.2,
    )


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """The first, the last, and evenly between."""
    positions = {round(k * (len(items) - 1) / (most - 1)) for k in range(most)}
    return [items[k] for k in sorted(positions)]


def scale_by_ratio(axes: Axes, xs: Sequence[float], least_ratio: float = _WIDE_RATIO) -> None:
    """Make the x axis logarithmic if the points span at least this ratio."""
    if max(xs) >= least_ratio * min(xs):
        axes.set_xscale("log")
        # Labels between the powers of ten would run into each other.
        ticks = spread(xs, 3)
        axes.set_xticks(ticks, [f"{tick:.10g}" for tick in ticks])
        axes.tick_params(axis="x", which="minor", labelbottom=False)
