"""`spps-mp phase`: phase shifts in the continuum."""

from functools import partial
from typing import Any

import click

from ..errors import InputError
from ..support import limits
from .measuring import measure
from .options import output_options, problem_options, unit_option
from .pictures import digits_option, plot_option


@click.command("phase")
@problem_options
@click.option("--energy", "energies", multiple=True, metavar="E", help="Without mc². Repeatable.")
@click.option(
    "--range",
    "--grid",
    "span",
    type=(str, str, int),
    metavar="LO HI N",
    help="N energies in equal steps.",
)
@click.option("--log", is_flag=True, help="Give --range equal ratios, and a plot a log axis.")
@unit_option
@digits_option
@plot_option
@output_options()
def command(
    energies: tuple[str, ...], span: tuple[str, str, int] | None, log: bool, **options: Any
) -> None:
    """Phase shifts of a problem on the half line, against free or point-Coulomb waves."""
    from ..observables.scattering import phase
    from ..plots.measurements import draw_phases
    from ..tables.eigenfunctions import spaced

    if span is not None:
        count = limits.whole_number("The N of --range", span[2], 2, limits.MAX_COUNT)
        energies += tuple(spaced(*span[:2], count, log))
    if not energies:
        raise InputError("No energy is given: give --energy E, or --range LO HI N.")
    measure(phase, partial(draw_phases, logarithmic=log), energies=energies, **options)
