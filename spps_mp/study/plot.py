"""The picture of a study."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..plots.errors import error_line, finish, scale_by_ratio, spread
from ..support.plotting import new_figure
from .grid import NUMERIC
from .measuring import PARTS, Run, lines_along

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLES = {
    "bits": "Working precision (bits)",
    "terms": "Terms N",
    "points": "Mesh points M",
    "order": "Order of the rule",
}
_MOST_LINES = 20


def _named(settings: Any) -> str:
    return ", ".join(
        f"{name} = {value}" if name in (*NUMERIC, "shift") else value
        for name, value in settings.items()
    )


def _parts(axes: Axes, xs: Sequence[float], rows: Sequence[Any]) -> None:
    error_line(axes, xs, [row.error for row in rows], "total", color="k", marker="o", zorder=1)
    for number, (part, name) in enumerate(PARTS.items()):
        sizes = [getattr(row, part) or 0 for row in rows]
        if any(sizes):
            error_line(axes, xs, sizes, name, color=f"C{number + 3}", linestyle=":")


def _by_index(runs: Sequence[Run]) -> Figure:
    lines = min(len(runs), _MOST_LINES)
    figure = new_figure(6.4, 4 + 0.11 * lines)
    axes, indices = figure.subplots(), [row.index for row in runs[0].eigenvalues]
    if len(runs) == 1:
        _parts(axes, indices, runs[0].eigenvalues)
    else:
        for run in spread(runs, lines):
            error_line(axes, indices, [row.error for row in run.eigenvalues], _named(run.varied))
    title = f"{lines} of the {len(runs)} runs" if lines < len(runs) else ""
    finish(axes, "Index of the eigenvalue", "Relative error", title)
    return figure


def draw(varied: Sequence[str], runs: Sequence[Run]) -> Figure:
    """Against a varied number, beside the parts of the error; or else against the index."""
    if not varied or varied[0] not in NUMERIC:
        return _by_index(runs)
    variable, lines = varied[0], spread(lines_along(varied[0], runs), _MOST_LINES)
    others, last = lines[-1]
    xs = [int(run.varied[variable]) for run in last]
    is_split = any(row.dominant for run in runs for row in run.eigenvalues)
    figure = new_figure(8 if is_split else 6.4, 3.9 + 0.2 * len(lines))
    panels = figure.subplots(1, 1 + is_split, squeeze=False)[0]
    if others:
        for name, line in lines:
            error_line(panels[0], xs, [run.worst.error for run in line], _named(name))
    else:
        for rows in spread(list(zip(*(run.eigenvalues for run in last), strict=True)), 4):
            error_line(panels[0], xs, [row.error for row in rows], f"eigenvalue {rows[0].index}")
    titles = ["The worst eigenvalue" if others else "Total error"]
    if is_split:
        _parts(panels[1], xs, [run.eigenvalues[-1] for run in last])
        index = last[0].eigenvalues[-1].index
        titles.append(f"Parts, eigenvalue {index}" + (f"\n{_named(others)}" if others else ""))
    for axes, title in zip(panels, titles, strict=True):
        if variable == "points":
            scale_by_ratio(axes, xs)
        finish(axes, _TITLES[variable], "Relative error", title)
    return figure
