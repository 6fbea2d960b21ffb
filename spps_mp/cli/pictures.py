"""What the commands that give values or a plot share."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import click

from .options import output_options, together
from .output import check_plot, choose_format

_FORMATS = ("text", "csv", "json")
_PICTURES = (".png", ".svg", ".pdf")
_DIGITS, _PLOT_DIGITS = 30, 6

digits_option = click.option(
    "--digits", type=int, metavar="D", help="[default: 30; 6 for a plot alone]"
)
log_option = click.option(
    "--log", is_flag=True, help="Give --grid equal ratios, and a plot a logarithmic axis."
)
plot_option = click.option("--plot", metavar="FILE", help="Draw to a PNG, SVG or PDF file.")
plot_and_output_options = together(plot_option, output_options(*_FORMATS))
"""Gives `plot`, `format_name` and `output`, for `wanted`."""


class Wanted(NamedTuple):
    plot: str | None
    format_name: str | None
    """None if only the plot is wanted."""
    output: str | None
    digits: int


def wanted(
    plot: str | None,
    format_name: str | None,
    output: str | None,
    digits: int | None,
    formats: Sequence[str] = _FORMATS,
) -> Wanted:
    """Checked before the work. An output with the name of a picture is the plot."""
    if plot is None and output is not None and Path(output).suffix.lower() in _PICTURES:
        plot, output = output, None
    has_values = plot is None or output is not None or format_name is not None
    format_name = choose_format(format_name, output, formats)
    if plot is not None:
        check_plot(plot)
    if digits is None:
        digits = _DIGITS if has_values else _PLOT_DIGITS
    return Wanted(plot, format_name if has_values else None, output, digits)
