"""`spps-mp eigenfunction`: values on a grid, or a plot."""

import click

from .grid import DEFAULT_POINTS, grid_options, read_grid
from .options import backend_option, list_options, load_problem, problem_options
from .output import emit, emit_figure, progress_bar, say_notes
from .pictures import digits_option, log_option, plot_and_output_options, wanted


@click.command("eigenfunction")
@problem_options
@click.option(
    "--index", "indices", type=int, multiple=True, metavar="K", help="Repeatable. [default: 1]"
)
@click.option(
    "--state", "states", multiple=True, metavar="LABEL", help="Such as 2p3/2. Repeatable."
)
@list_options
@digits_option
@grid_options
@log_option
@plot_and_output_options
@backend_option
def command(
    source: str,
    assignments: tuple[str, ...],
    indices: tuple[int, ...],
    states: tuple[str, ...],
    near: str | None,
    count: int | None,
    digits: int | None,
    at: tuple[str, ...],
    grid: tuple[str, str, int] | None,
    log: bool,
    grid_file: str | None,
    plot: str | None,
    format_name: str | None,
    output: str | None,
    backend: str,
) -> None:
    """Normalised eigenfunctions: values on a grid, or a plot.

    Without a grid, the points run evenly from end to end, or to where the function has died away.
    """
    from ..api import eigenfunction
    from ..plots.functions import draw
    from ..tables.eigenfunctions import default_grid, level_remark, tabulated

    plot, format_name, output, digits = wanted(plot, format_name, output, digits)
    problem = load_problem(source, assignments)
    points = read_grid(problem, at, grid, grid_file, log, plot is not None)
    levels: list[tuple[int | None, str | None]] = [(index, None) for index in indices]
    levels += [(None, label) for label in states]
    with progress_bar():
        functions = [
            eigenfunction(
                problem, k, state=state, digits=digits, near=near, count=count, backend=backend
            )
            for k, state in dict.fromkeys(levels or [(1, None)])
        ]
        if plot is not None:
            emit_figure(draw(functions, points, log), plot)
        if format_name is None:
            return
        table = tabulated(functions, points or default_grid(functions, DEFAULT_POINTS), format_name)
    emit(table, output)
    if format_name == "csv":  # The other formats hold the eigenvalues themselves.
        say_notes(map(level_remark, functions))
