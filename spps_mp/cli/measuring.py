"""What `lines`, `integral` and `phase` share: the checks before the work, and the output."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .options import FORMATS, load_problem
from .output import emit, emit_figure, progress_bar, repeat_notes
from .pictures import wanted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..observables.measurements import Measurements


def measure(
    compute: Callable[..., Measurements[Any]],
    draw: Callable[[Any], Figure] | None,
    *,
    source: str,
    assignments: tuple[str, ...],
    format_name: str | None,
    output: str | None,
    digits: int | None,
    plot: str | None = None,
    **request: Any,
) -> None:
    """Call `compute` with the problem, the digits and the request, and write what it returns."""
    from ..tables.measurements import render_measurements

    plot, format_name, output, digits = wanted(plot, format_name, output, digits, FORMATS)
    if plot is not None and draw is None:
        raise InputError(f"This command draws nothing: give {plot} another extension.")
    with progress_bar():
        result = compute(load_problem(source, assignments), digits=digits, **request)
    if plot is not None and draw is not None:
        emit_figure(draw(result), plot)
    if format_name is not None:
        emit(render_measurements(result, format_name), output)
    repeat_notes(result.notes, format_name, output)
