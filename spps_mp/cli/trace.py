"""`spps-mp trace`: the intermediates of the paper's algorithm, or where a port's depart."""

import sys
from typing import Any

import click

from ..errors import InputError
from .grid import grid_options, read_grid
from .options import load_problem, output_options, problem_options
from .output import choose_format, emit, progress_bar, say

_VECTORS, _REPORTS = ("json", "npz", "mat"), ("text", "json")


@click.command("trace")
@problem_options
@click.option(
    "--against",
    metavar="FILE",
    multiple=True,
    help="Compare a port's arrays: .npz, .mat or JSON. Repeat it for the port on another mesh.",
)
@click.option("--rtol", metavar="R", help="With --against: one fixed tolerance for every step.")
@click.option(
    "--points",
    type=int,
    metavar="M",
    multiple=True,
    help="For each --against: the size of the port's mesh, if x is only a part of it.",
)
@click.option(
    "--order",
    type=int,
    metavar="P",
    help="With --against: the points of the port's rule; 2 for trapezoids. [default: 6]",
)
@grid_options
@click.option("--terms", type=int, metavar="N", help="The last order. [default: 10]")
@click.option("--digits", type=int, metavar="D", help="Of each value in JSON. [default: 30]")
@click.option("--centre", metavar="Z", help="Of the first series. [default: 0; bessel: -1]")
@click.option(
    "--base", metavar="Z", help="For bessel: the eigenvalue parameter of u0. [default: 0]"
)
@click.option("--shift", metavar="Z", help="The step of the spectral shift, such as -2+1i.")
@click.option("--steps", type=int, metavar="K", help="How many shifts. [default: 1 with --shift]")
@click.option("--shift-strategy", metavar="NAME", help="adaptive (default) or constant.")
@click.option("--dilations", metavar="LIST", help="Of adaptive shifts. [default: 0.9,1,1.1]")
@output_options(*_VECTORS, "text")
def command(
    source: str,
    assignments: tuple[str, ...],
    against: tuple[str, ...],
    points: tuple[int, ...],
    at: tuple[str, ...],
    grid: tuple[str, str, int] | None,
    grid_file: str | None,
    format_name: str | None,
    output: str | None,
    **options: Any,
) -> None:
    """Every intermediate of the paper's algorithm, as test vectors.

    Without a grid, the points are a/10, 2a/10, ..., a.

    With --against, name the first stage, order and point at which the arrays in FILE depart from
    them, and exit with 1 if they do. Given two meshes, also judge each stage by its order of
    convergence. That report is text (default) or JSON.
    """
    from ..tracing.tracing import trace
    from ..tracing.vectors import rendered
    from ..tracing.verdict import to_json

    formats = _REPORTS if against else _VECTORS
    format_name = choose_format(format_name, output, formats)
    if format_name not in formats:
        raise InputError(f"This result has no format {format_name}: choose {', '.join(formats)}.")
    if format_name in ("npz", "mat") and output in (None, "-") and sys.stdout.isatty():
        raise InputError(f"{format_name} is binary: give -o FILE.")
    problem = load_problem(source, assignments)
    options |= {"at": read_grid(problem, at, grid, grid_file, log=False), "points": points or None}
    if not against:
        with progress_bar():
            vectors = trace(problem, **options)
        emit(rendered(vectors, format_name), output)
        for note in vectors.notes:
            say(f"Note: {note}")
        return
    with progress_bar():
        comparison = trace(problem, against=against, **options)
    emit(to_json(comparison) if format_name == "json" else str(comparison), output)
    if format_name != "text" or output not in (None, "-"):
        say(comparison.summary)
    click.get_current_context().exit(0 if comparison.passed else 1)
