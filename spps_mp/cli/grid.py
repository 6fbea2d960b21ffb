"""The user's points in x, for the commands that tabulate functions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from ..errors import InputError
from ..support import limits
from .options import together
from .output import say_notes

if TYPE_CHECKING:
    from ..problems.base import Problem

DEFAULT_POINTS = 21

grid_options = together(
    click.option("--at", multiple=True, metavar="X,X,...", help="Points of the grid. Repeatable."),
    click.option(
        "--grid", type=(str, str, int), metavar="LO HI N", help="N points in equal steps."
    ),
    click.option("--grid-file", metavar="FILE", help="Read the points from a file."),
)
"""Gives `at`, `grid` and `grid_file`, for `read_grid`."""


def read_grid(
    problem: Problem,
    at: tuple[str, ...],
    grid: tuple[str, str, int] | None,
    grid_file: str | None,
    log: bool,
    is_plotted: bool = False,
) -> list[str] | None:
    """The points as exact text; None if the user gave none. An atom's may carry units."""
    from ..problems.atom import AtomProblem
    from ..reading.columns import read_points
    from ..tables.eigenfunctions import spaced, unit_of_points

    def plain(x: str) -> str:
        return problem._in_bohr(x) if isinstance(problem, AtomProblem) else x

    if log and grid is None and not is_plotted:
        raise InputError("--log needs --grid LO HI N, with LO above 0.")
    points = [plain(x) for entry in at for x in entry.split(",")]
    if grid is not None:
        low, high, count = grid
        count = limits.whole_number("N", count, 1, limits.MAX_POINTS)
        points += spaced(plain(low), plain(high), count, log)
    if grid_file is not None:
        read, notes = read_points(grid_file)
        unit, unit_notes = unit_of_points(problem, read.unit)
        points += read.texts if unit == "1" else [f"({x})*{unit}" for x in read.texts]
        say_notes([*notes, *unit_notes])
    return points or None
