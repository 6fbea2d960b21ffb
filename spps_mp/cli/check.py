"""`spps-mp check`: grade another solver's eigenvalues."""

import sys
from typing import Any

import click

from ..atoms.constants import UNITS
from ..errors import InputError
from .options import near_option, output_options, problem_options, together
from .output import check_plot, choose_format, emit, emit_figure, progress_bar, say, say_notes

_FORMATS = ("text", "json", "csv")

reading_options = together(
    click.option(
        "--quantity",
        type=click.Choice(
            ["eigenvalue", "sqrt", "total", "binding", "excitation", "rate", "phase"]
        ),
        default="eigenvalue",
        help="What the file holds: the eigenvalue, its square root, E with mc^2, minus the "
        "eigenvalue, or its height above the lowest; or the rates of lines, or phase shifts. "
        "[default: eigenvalue]",
    ),
    click.option(
        "--unit",
        "--units",
        metavar="UNIT",
        help=f"The unit of an atom's values: {', '.join(UNITS)}. "
        "[default: the file's, else hartree]",
    ),
    click.option(
        "--column",
        metavar="NAME",
        help="The column or variable of the values, by name or number from 1; RE,IM for two.",
    ),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"]),
        help="The decimal mark, where the file leaves it open.",
    ),
    click.option(
        "--lines", metavar="A:B", help="The lines that hold the table, from 1, both ends."
    ),
    click.option("--after", metavar="TEXT", help="The table that follows the last line with TEXT."),
    click.option("--titles", metavar="T,T,...", help="The titles of the columns, such as n,l,E."),
    click.option("--count", type=int, metavar="N", help="The list must hold N eigenvalues."),
    click.option("--start", type=int, metavar="K", help="The list begins at the K-th lowest."),
    near_option,
    click.option("--partial", is_flag=True, help="The file holds only some eigenvalues."),
    click.option("--by-value", is_flag=True, help="Ignore the file's own numbering and labels."),
)
"""How to read another solver's values."""


def _standard_input() -> bytes:
    from ..reading.document import MAX_BYTES

    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("No values were given: name a file as VALUES, or pipe them in.")
    data = sys.stdin.buffer.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(f"Standard input is past the limit of {MAX_BYTES} bytes.")
    return data


@click.command("check")
@problem_options
@click.argument("values", default="-")
@click.option("--rtol", default="1e-10", metavar="R", help="Relative tolerance. [default: 1e-10]")
@click.option("--atol", default="0", metavar="A", help="Absolute tolerance, added. [default: 0]")
@reading_options
@click.option(
    "--function",
    is_flag=True,
    help="VALUES holds x and one or both components of an eigenfunction.",
)
@click.option("--index", type=int, metavar="K", help="With --function: its index. [default: 1]")
@click.option("--state", metavar="LABEL", help="With --function: its state, such as 2p3/2.")
@click.option("--plot", metavar="FILE", help="Draw error against index: .png, .svg or .pdf.")
@output_options(*_FORMATS)
def command(
    source: str,
    assignments: tuple[str, ...],
    values: str,
    plot: str | None,
    format_name: str | None,
    output: str | None,
    **options: Any,
) -> None:
    """Grade another solver's eigenvalues; exit with 1 if any is wrong.

    PROBLEM is a TOML file, a built-in problem or a stored JSON table. VALUES is a program's
    output, a CSV, JSON, .xlsx, .npy or .mat file, or - for standard input.
    """
    from ..problems.files import read_settings
    from ..validation.checking import check
    from ..validation.function import FunctionReport
    from ..validation.plot import draw
    from ..validation.report import to_csv, to_json
    from ..validation.sources import load_source

    format_name = choose_format(format_name, output, _FORMATS)
    if plot is not None:
        check_plot(plot)
    problem = load_source(source, read_settings(assignments))
    content = _standard_input() if values == "-" else values
    with progress_bar():
        report = check(problem, content, **options)
    emit({"json": to_json, "csv": to_csv}.get(format_name, str)(report), output)
    if plot is not None:
        figure = report.figure() if isinstance(report, FunctionReport) else draw(report)
        emit_figure(figure, plot)
    if format_name != "text" or output not in (None, "-"):
        say_notes(report.notes)
        for hint in report.hints:
            say(f"Hint: {hint}")
        say(report.summary)
    click.get_current_context().exit(0 if report.passed else 1)
