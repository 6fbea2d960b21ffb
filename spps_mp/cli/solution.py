"""`spps-mp solution`: the regular solution at any λ, on a grid or as a plot."""

from typing import Any

import click

from .grid import DEFAULT_POINTS, grid_options, read_grid
from .options import Sectioned, load_problem, method_options, problem_options
from .output import emit, emit_figure, progress_bar
from .pictures import digits_option, log_option, plot_and_output_options, wanted

_TITLE_DIGITS = 4


@click.command("solution", cls=Sectioned)
@problem_options
@click.option("--lambda", "value", required=True, metavar="Z", help="Any number, such as 3+2i.")
@digits_option
@grid_options
@log_option
@method_options
@plot_and_output_options
def command(
    source: str,
    assignments: tuple[str, ...],
    value: str,
    digits: int | None,
    at: tuple[str, ...],
    grid: tuple[str, str, int] | None,
    grid_file: str | None,
    log: bool,
    plot: str | None,
    format_name: str | None,
    output: str | None,
    **options: Any,
) -> None:
    """The regular solution at any lambda: values on a grid, or a plot.

    Its leading coefficient at the left end is 1. With --method paper, the JSON also holds the
    coefficients of the series on the mesh.
    """
    from ..api import regular_solution
    from ..plots.functions import draw
    from ..tables.eigenfunctions import default_grid
    from ..tables.solutions import lambda_text, solution_table

    plot, format_name, output, digits = wanted(plot, format_name, output, digits)
    problem = load_problem(source, assignments)
    points = read_grid(problem, at, grid, grid_file, log, plot is not None)
    with progress_bar():
        function = regular_solution(problem, value, digits=digits, **options)
        if plot is not None:
            figure = draw([function], points, log, f"λ = {lambda_text(function, _TITLE_DIGITS)}")
            emit_figure(figure, plot)
        if format_name is None:
            return
        points = points or default_grid([function], DEFAULT_POINTS)
        table = solution_table(function, points, format_name)
    emit(table, output)
