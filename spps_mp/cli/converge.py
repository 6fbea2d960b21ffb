"""`spps-mp converge`: how another solver's error falls."""

from typing import Any

import click

from ..errors import InputError
from .check import reading_options
from .options import output_options, problem_options
from .output import check_plot, choose_format, emit, emit_figure, progress_bar, say_notes

_FORMATS = ("text", "json", "csv")


def _files(runs: tuple[str, ...]) -> dict[str, str]:
    files = {}
    for run in runs:
        N, equals, path = run.partition("=")
        if not (N and equals and path):
            raise InputError(f"--run takes N=FILE, not {run!r}.")
        if N in files:
            raise InputError(f"Two runs have N = {N}: keep one.")
        files[N] = path
    return files


@click.command("converge")
@problem_options
@click.option(
    "--run",
    "runs",
    multiple=True,
    metavar="N=FILE",
    help="The values of the run with this size, step or precision. Give two or more.",
)
@click.option(
    "--by",
    type=click.Choice(["size", "step", "precision"]),
    help="What N is. [default: size if every N is whole, else step]",
)
@click.option(
    "--digits",
    type=int,
    metavar="D",
    help="The least digits of the reference. [default: more than the files have]",
)
@reading_options
@click.option("--plot", metavar="FILE", help="Draw error against N: .png, .svg or .pdf.")
@output_options(*_FORMATS)
def command(
    source: str,
    assignments: tuple[str, ...],
    runs: tuple[str, ...],
    plot: str | None,
    format_name: str | None,
    output: str | None,
    **options: Any,
) -> None:
    """Fit the order at which another solver converges.

    Each FILE holds eigenvalues, in any form that check reads.
    """
    from ..convergence.orders import converge
    from ..convergence.report import to_csv, to_json
    from ..problems.files import read_settings
    from ..validation.sources import load_source

    format_name = choose_format(format_name, output, _FORMATS)
    if plot is not None:
        check_plot(plot)
    problem = load_source(source, read_settings(assignments))
    with progress_bar():
        study = converge(problem, _files(runs), **options)
    emit({"json": to_json, "csv": to_csv}.get(format_name, str)(study), output)
    if plot is not None:
        emit_figure(study.figure(), plot)
    if format_name != "text" or output not in (None, "-"):
        say_notes(study.notes)
