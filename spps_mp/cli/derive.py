"""`spps-mp derive`: the exact characteristic equation."""

import click

from .options import load_problem, output_options, problem_options
from .output import choose_format, emit

_FORMATS = ("text", "latex", "json")


@click.command("derive")
@problem_options
@output_options(*_FORMATS)
def command(
    source: str, assignments: tuple[str, ...], format_name: str | None, output: str | None
) -> None:
    """The exact characteristic equation, derived by sympy.

    PROBLEM is a TOML file, or one of oscillator, boyd and oxygen.
    """
    format_name = choose_format(format_name, output, _FORMATS)
    problem = load_problem(source, assignments)

    from ..exact.account import plain
    from ..exact.derivation import derive
    from ..support.tabular import json_text
    from ..tables.document import FORMAT

    found = derive(problem)
    written = {"text": found.text, "latex": found.latex}
    if format_name in written:
        emit(written[format_name], output)
        return
    document = {"format": FORMAT, "problem": problem.to_dict(), "form": found.form}
    document |= {"equation": f"{plain(found.equation.lhs)} = 0", **written}
    emit(json_text(document), output)
