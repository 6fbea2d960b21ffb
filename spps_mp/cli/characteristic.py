"""`spps-mp characteristic`: Δ at given values of λ, or a plot with its zeros."""

from typing import Any

import click

from ..errors import InputError
from .options import Sectioned, load_problem, method_options, near_option, problem_options
from .output import emit, emit_figure, progress_bar
from .pictures import digits_option, plot_and_output_options, wanted


@click.command("characteristic", cls=Sectioned)
@problem_options
@click.option(
    "--lambda", "values", multiple=True, metavar="Z,Z,...", help="Where to give it. Repeatable."
)
@click.option("--window", type=(float, float), metavar="LO HI", help="Plot over this real part.")
@click.option(
    "--imaginary",
    type=(float, float),
    metavar="LO HI",
    help="Plot a phase portrait, over this imaginary part.",
)
@click.option("--count", type=int, metavar="N", help="Plot around N eigenvalues. [default: 10]")
@near_option
@digits_option
@method_options
@plot_and_output_options
def command(
    source: str,
    assignments: tuple[str, ...],
    values: tuple[str, ...],
    window: tuple[float, float] | None,
    imaginary: tuple[float, float] | None,
    count: int | None,
    near: str | None,
    digits: int | None,
    plot: str | None,
    format_name: str | None,
    output: str | None,
    **options: Any,
) -> None:
    """The characteristic function Delta: its values, or a plot with its zeros.

    A real problem is drawn along the real axis, and a complex one as a phase portrait. Where
    derive has the exact function, that is drawn too.
    """
    from ..api import characteristic
    from ..plots.characteristic import draw_characteristic
    from ..tables.solutions import characteristic_table

    if values and output is None:
        format_name = format_name or "text"
    plot, format_name, output, digits = wanted(plot, format_name, output, digits)
    points = [value for entry in values for value in entry.split(",")]
    if plot is None and (window or imaginary or count is not None or near):
        raise InputError("--window, --imaginary, --count and --near are for --plot FILE.")
    wants_values = format_name is not None
    if wants_values != bool(points):
        raise InputError("Give --lambda Z for values of Δ, or --plot FILE for a picture.")
    if window and (count is not None or near):
        raise InputError("--window cannot be combined with --count or --near: give one of them.")
    problem = load_problem(source, assignments)
    with progress_bar():
        if plot is not None:
            selection = {"count": count, "near": near}
            figure = draw_characteristic(problem, window, imaginary, selection, **options)
            emit_figure(figure, plot)
        if format_name is None:
            return
        delta = characteristic(problem, digits=digits, **options)
        table = characteristic_table(delta, points, format_name)
    emit(table, output)
