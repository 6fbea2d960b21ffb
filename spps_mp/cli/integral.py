"""`spps-mp integral`: radial integrals between two levels."""

from typing import Any

import click

from ..errors import InputError
from .measuring import measure
from .options import digits_option, list_options, output_options, problem_options


@click.command("integral")
@problem_options
@click.option("--state", "states", multiple=True, metavar="LABEL", help="Once, or twice.")
@click.option(
    "--index",
    "indices",
    type=int,
    multiple=True,
    metavar="K",
    help="Once, or twice. Without a lowest eigenvalue, a position in the list of "
    "--near. [default: 1]",
)
@click.option(
    "--weight",
    "weights",
    multiple=True,
    default=["1"],
    metavar="W",
    help="An expression, or the four of a matrix with commas between. Repeatable. [default: 1]",
)
@list_options
@digits_option
@output_options()
def command(states: tuple[str, ...], indices: tuple[int, ...], **options: Any) -> None:
    """Radial integrals <A|W|B> of normalised eigenfunctions. One level gives <A|W|A>."""
    from ..observables.integrals import integral

    if (states and indices) or len(states or indices) > 2:
        raise InputError("Name one level or two, either with --state or with --index.")
    levels = states or indices or (1,)
    measure(integral, None, left=levels[0], right=levels[-1], **options)
