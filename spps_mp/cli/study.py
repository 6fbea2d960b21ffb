"""`spps-mp study`: the error of the paper's method against precision, terms, mesh and shift."""

from typing import Any

import click

from .options import backend_option, load_problem, near_option, output_options, problem_options
from .output import check_plot, choose_format, emit, emit_figure, progress_bar, say, say_notes

_FORMATS = ("text", "json", "csv")


@click.command("study")
@problem_options
@click.option("--count", type=int, metavar="K", help="How many eigenvalues. [default: 10]")
@click.option("--start", type=int, metavar="K", help="Begin at the K-th lowest. [default: 1]")
@near_option
@click.option(
    "--bits",
    metavar="LIST",
    help="Precision of every operation; 53 is double. [default: 24,53,64,113, or 113 while "
    "something else varies]",
)
@click.option("--terms", metavar="LIST", help="Terms N. [default: until they change nothing]")
@click.option(
    "--points",
    metavar="LIST",
    help="Mesh points M. [default: to suit the precision; 1001 for newton-cotes]",
)
@click.option("--rule", metavar="LIST", help="chebyshev (default) or newton-cotes.")
@click.option("--order", metavar="LIST", help="Points of the rule on one panel.")
@click.option(
    "--shift-strategy",
    metavar="LIST",
    help="none, constant or adaptive. [default: none, or adaptive with --shift]",
)
@click.option("--shift", metavar="LIST", help="The step sigma + i tau, such as -2+0.1i,-2+1i.")
@click.option("--dilations", metavar="SET", help="Factors of adaptive shifts. [default: 0.9,1,1.1]")
@click.option("--digits", type=int, metavar="D", help="Find the N, M and bits that D digits need.")
@click.option(
    "--split/--no-split",
    default=True,
    help="Part each error, by two more runs at higher precision. [default: split]",
)
@backend_option
@click.option("--jobs", type=int, metavar="N", help="Worker processes. [default: all cores]")
@click.option(
    "--plot", "plots", metavar="FILE", multiple=True, help="Draw to .png, .svg or .pdf. Repeatable."
)
@output_options(*_FORMATS)
def command(
    source: str,
    assignments: tuple[str, ...],
    plots: tuple[str, ...],
    format_name: str | None,
    output: str | None,
    **options: Any,
) -> None:
    """Measure the error of the paper's method against proved eigenvalues.

    A LIST is one value, or several with commas. One or two of them may have several; if none
    has, the precision varies.
    """
    from ..study.sweep import error_study
    from ..study.writing import WRITERS

    format_name = choose_format(format_name, output, _FORMATS)
    for plot in dict.fromkeys(plots):
        check_plot(plot)
    with progress_bar():
        study = error_study(load_problem(source, assignments), **options)
    emit(WRITERS[format_name](study), output)
    for plot in plots:
        emit_figure(study.figure(), plot)
    if output not in (None, "-"):
        say(str(study).rstrip())
    elif format_name != "text":
        say_notes(study.notes)
