"""`spps-mp solve`: eigenvalues by SPPS."""

from typing import Any

import click

from .options import Sectioned, load_problem, output_options, problem_options, request_options
from .output import choose_format, emit, progress_bar, repeat_notes


def spectrum_command(name: str, purpose: str) -> click.Command:
    """The command that writes what the function `name` of the API returns."""
    explanation = f"{purpose}\n\nPROBLEM is a TOML file, or one of oscillator, boyd and oxygen."

    @click.command(name, cls=Sectioned, help=explanation)
    @problem_options
    @request_options
    @output_options()
    def run(
        source: str,
        assignments: tuple[str, ...],
        format_name: str | None,
        output: str | None,
        **request: Any,
    ) -> None:
        from .. import api
        from ..tables.formats import render

        format_name = choose_format(format_name, output)
        with progress_bar():
            spectrum = getattr(api, name)(load_problem(source, assignments), **request)
        emit(render(spectrum, format_name), output)
        repeat_notes(spectrum.notes, format_name, output)

    return run


command = spectrum_command("solve", "Eigenvalues by SPPS, with estimated errors.")
