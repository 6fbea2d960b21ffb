"""Another solver's eigenfunction: the points, and one component or both."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..support import limits
from .columns import (
    Excerpt,
    chosen_column,
    decimals,
    name_of,
    numeric_columns,
    only_table,
    titled_x,
)
from .document import blaming
from .numbers import Numeral, evenly_printed, joined
from .table import Cell, FoundColumn, FoundTable, counts, shown
from .units import LENGTH

_MOST_COLUMNS = 3
_OTHER_NAMES = {"F": "P", "G": "Q", "u": "psi ψ y", "du_dx": "du/dx u'", "p_du_dx": "pu' p*du/dx"}
"""Titles that mean a component beyond doubt. Others, such as f and g, vary with the author."""
_PART = re.compile(r"(?i)[_ ]?(re|im|real|imag)$")


class Layout(NamedTuple):
    """The options of `check` that say how the file is laid out."""

    column: str | int | None = None
    titles: str | Sequence[str] | None = None
    decimal: str | None = None
    lines: tuple[int, int | None] | None = None
    after: str | None = None


@dataclass(frozen=True)
class Samples:
    """In each number, `place` is how finely its column was printed."""

    x: list[Numeral]
    unit: str
    """That of x, as a key of `units.LENGTH`, or ""."""
    places: list[str]
    components: dict[int, list[Numeral]]
    """By their number, 0 or 1."""
    notes: list[str]
    table: FoundTable


def read_samples(source: Any, names: Sequence[str], layout: Layout) -> Samples:
    """The components with these `names`, from a file, an array, or a tuple or mapping of arrays."""
    if isinstance(source, tuple):
        source = _side_by_side(source)
    excerpt = Excerpt(layout.decimal, layout.lines, layout.after)
    table, notes = only_table(source, limits.MAX_POINTS, is_list=False, excerpt=excerpt)
    with blaming(source):
        table = _retitled(_upright(table), layout.titles)
        columns = [each for each in numeric_columns(table) if not _is_counter(each, table)]
        titled = titled_x(columns)
        x = (titled or columns)[0]
        given = [each for each in columns if each is not x]
        if layout.column is not None:
            given = [chosen_column(table, each) for each in str(layout.column).split(",")]
            if x in given or len(set(given)) < len(given):
                raise InputError(f"--column names x (column {x.name}), or one column twice.")
        components = _assigned(_with_complex(given), names)
        is_settled = titled == [x] and all(_named(c, names) == k for k, c in components.items())
        if not is_settled:
            taken = [f"column {each.name} as {names[k]}" for k, each in components.items()]
            notes.append(f"Column {x.name} is taken as x, {', '.join(taken)}.")
        unread = [each.name for each in table.columns if each not in (x, *given)]
        if unread:
            notes.append(f"These columns are not read: {', '.join(unread)}.")
        return Samples(
            _numbers(x, table.places),
            decimals(table, x, LENGTH).unit,
            table.places,
            {k: _numbers(each, table.places) for k, each in components.items()},
            notes,
            table,
        )


def _side_by_side(arrays: tuple[Any, ...]) -> list[Any]:
    try:
        return [list(row) for row in zip(*arrays, strict=True)]
    except (TypeError, ValueError) as error:
        raise InputError("Give x and the components as sequences of one length.") from error


def _upright(table: FoundTable) -> FoundTable:
    """x and the components may stand in two or three long rows."""
    width = len(table.titles)
    if any(table.titles) or len(table.rows) > _MOST_COLUMNS or width <= _MOST_COLUMNS:
        return table
    rows = [list(row) for row in zip(*table.rows, strict=True)]
    places = [f"entry {number}" for number in range(1, width + 1)]
    return replace(table, rows=rows, places=places, titles=[""] * len(table.rows))


def _retitled(table: FoundTable, titles: str | Sequence[str] | None) -> FoundTable:
    if titles is None:
        return table
    given = [each.strip() for each in (titles.split(",") if isinstance(titles, str) else titles)]
    if len(given) != len(table.titles):
        raise InputError(f"It has {len(table.titles)} columns, and --titles names {len(given)}.")
    return replace(table, titles=given)


def _is_counter(column: FoundColumn, table: FoundTable) -> bool:
    """An untitled 0, 1, 2, ... may be x itself, unless the columns are too many for that."""
    if column.position > 0 or len(table.titles) <= 2 or not counts(column.cells):
        return False
    return column.role == "index" or (not column.title and len(table.titles) > _MOST_COLUMNS)


def _with_complex(columns: Sequence[FoundColumn]) -> list[FoundColumn]:
    """A column titled as an imaginary part joins the one before it."""
    whole: list[FoundColumn] = []
    for column in columns:
        if column.role != "im" or not whole or whole[-1].role == "im":
            whole.append(column)
            continue
        real = whole.pop()
        cells = [_joined(*parts) for parts in zip(real.cells, column.cells, strict=True)]
        title = _PART.sub("", re.sub(r"\[.*", "", real.title))
        whole.append(FoundColumn(real.position, title, cells))
    return whole


def _joined(real: Cell, imaginary: Cell) -> Cell:
    if isinstance(real, str):
        return real
    return imaginary if isinstance(imaginary, str) else joined(real, imaginary)


def _named(column: FoundColumn, names: Sequence[str]) -> int | None:
    """The component that a title such as G, Q(r) or u_2 names."""
    title = re.sub(r"(_\d\S*)? *([(\[].*)?$", "", name_of(column))
    for k, name in enumerate(names):
        if title in (name, *_OTHER_NAMES.get(name, "").split()):
            return k
    return None


def _assigned(columns: Sequence[FoundColumn], names: Sequence[str]) -> Mapping[int, FoundColumn]:
    """Titles come first, and the other columns take what is left in order. None is passed over."""
    if not columns:
        raise InputError(f"It needs a column of x and one of {names[0]}, and has only one.")
    named = [_named(column, names) for column in columns]
    if len(columns) > len(names) or (named[0] is not None and named.count(named[0]) > 1):
        listing = ", ".join(column.name for column in columns)
        raise InputError(
            f"The function may be in the columns {listing}: choose with --column, as in "
            f"--column {columns[0].position + 1}."
        )
    free = iter(k for k in range(len(names)) if k not in named)
    numbers = [next(free) if k is None else k for k in named]
    return {k: columns[numbers.index(k)] for k in sorted(numbers)}


def _numbers(column: FoundColumn, places: Sequence[str]) -> list[Numeral]:
    for cell, place in zip(column.cells, places, strict=True):
        if isinstance(cell, str):
            raise InputError(f"{shown(cell)} ({place}) is not a number: mend it, or remove it.")
    return evenly_printed(column.numbers)


def rounding_of_x(x: Numeral) -> Fraction:
    """How far a point may lie from the one that was meant: it was printed, or stored in binary."""
    stored = abs(x.re.value) * Fraction(float(np.finfo(x.binary_type).eps))
    return max(x.re.place, stored) / 2
