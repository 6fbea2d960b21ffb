"""`spps-mp lines`: transition energies and rates."""

from functools import partial
from typing import Any

import click

from .measuring import measure
from .options import output_options, problem_options, unit_option
from .pictures import digits_option, plot_option


@click.command("lines")
@problem_options
@click.option(
    "--line", "lines", multiple=True, metavar="A-B", help="K1-L3 or 2p3/2-1s1/2. Repeatable."
)
@click.option(
    "--n-max", type=int, metavar="N", help="Every line with n <= N. [default: 2, without --line]"
)
@unit_option
@click.option(
    "--gauge",
    type=click.Choice(["length", "velocity"]),
    default="length",
    help="For electric multipoles. The two agree. [default: length]",
)
@digits_option
@plot_option
@click.option("--log", is_flag=True, help="Give the plot a logarithmic axis of energy.")
@output_options()
def command(log: bool, **options: Any) -> None:
    """The energies and one-photon rates of an atom's lines."""
    from ..observables.transitions import lines
    from ..plots.measurements import draw_lines

    measure(lines, partial(draw_lines, logarithmic=log), **options)
