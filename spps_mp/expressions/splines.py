"""Tabulated coefficients: the natural cubic spline through exact points, constant outside them."""

import hashlib
import keyword
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

from flint import ctx

from ..errors import InputError, unknown, warn
from ..support import limits
from ..support.inputs import protect
from ..support.precision import WORKING, to_ball, working_precision
from .expression import Expr, Piecewise, Special, X, exact
from .parser import RESERVED_FOR_TABLES
from .values import as_text

Points = dict[str, list[str]]
"""The lists "x" and "y", as text, by increasing x."""
MOST_POINTS = 20_000
_FILE_KEYS = ("file", "columns")
_GUARD_BITS = 64


def entries_of(tables: Any) -> dict[str, Any]:
    """A copy of the [tables] of a problem, each still as it was given."""
    if tables is not None and not isinstance(tables, Mapping):
        raise InputError('tables must name files, as in rv = "potential.dat" under [tables].')
    return dict(tables or {})


def located(entry: Any, folder: Path) -> Any:
    """The entry of a table that stands in a file in `folder`, where its own file is looked for."""
    if isinstance(entry, Mapping) and "file" in entry:
        return {**entry, "file": located(entry["file"], folder)}
    if not isinstance(entry, str):
        return entry
    protect(folder / entry)  # Also if another table is set in its place.
    return str(folder / entry)


def read_tables(tables: Any) -> dict[str, Points]:
    """The points of each table.

    An entry is a file, a mapping with file and columns, two sequences, or a mapping with x and y.
    """
    read = {}
    for name, entry in entries_of(tables).items():
        if name in RESERVED_FOR_TABLES or keyword.iskeyword(name) or not str(name).isidentifier():
            raise InputError(f"A table cannot be called {name!r}: choose another name.")
        if isinstance(entry, str | PathLike):
            entry = {"file": entry}
        is_file = isinstance(entry, Mapping) and not entry.keys() & {"x", "y"}
        try:
            read[name] = _checked(*(_from_file(name, entry) if is_file else _given(entry)))
        except InputError as error:
            hint = "" if isinstance(entry, Mapping) else " Keys go above [tables]."
            raise InputError(f"The table {name}: {error}{hint}") from error
    return read


def _file_and_columns(entry: Mapping[str, Any]) -> tuple[Path, Sequence[int | str] | None]:
    for key in entry:
        if key not in _FILE_KEYS:
            raise unknown("key", key, _FILE_KEYS)
    file, columns = entry.get("file"), entry.get("columns")
    if not isinstance(file, str | PathLike):
        raise InputError('Name its file, as in {file = "v.dat", columns = [1, 2]}.')
    is_pair = isinstance(columns, list | tuple) and len(columns) == 2
    if columns is not None and not is_pair:
        raise InputError(f"columns must be two numbers or titles, with x first, not {columns!r}.")
    return Path(file), columns


def _from_file(name: str, entry: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    from ..reading.columns import read_function

    path, columns = _file_and_columns(entry)
    protect(path)
    x, y, notes = read_function(path, name, columns, MOST_POINTS)
    if x.unit not in ("", "bohr"):
        notes.append(f"Its x is in {x.unit}, and is not converted: do so in the call of {name}.")
    if y.unit not in ("", "bohr", "hartree"):
        notes.append(f"Its values are in {y.unit}, and are not converted: do so in the formula.")
    for note in notes:
        warn(f"{path.name}: {note}")
    return x.texts, y.texts


def _given(source: Any) -> tuple[list[str], list[str]]:
    if isinstance(source, Mapping) and source.keys() == {"x", "y"}:
        source = source["x"], source["y"]
    try:
        x, y = ([as_text(number) for number in column[:]] for column in source)
    except (TypeError, ValueError) as error:
        raise InputError("Give the name of a file, or the two sequences x and y.") from error
    return x, y


def _fraction(text: str) -> Fraction:
    try:
        parts = [Decimal(part) for part in text.split("/", 1)]
        if all(abs(part.adjusted()) <= limits.MAX_DECIMAL_EXPONENT for part in parts):
            return Fraction(parts[0]) / Fraction(parts[1] if len(parts) > 1 else 1)
    except (InvalidOperation, ValueError, ArithmeticError):
        pass
    raise InputError(f"{text[:40]!r} is not a finite real number of ordinary size.")


def _checked(x: list[str], y: list[str]) -> Points:
    if len(x) != len(y) or not 2 <= len(x) <= MOST_POINTS:
        raise InputError(f"x and y must be of one length, from 2 to {MOST_POINTS}.")
    xs = list(map(_fraction, x))
    for value in y:
        _fraction(value)
    step = 1 if xs[0] < xs[-1] else -1
    for k, (left, right) in enumerate(pairwise(xs)):
        if (right - left) * step <= 0:
            raise InputError(f"x = {x[k + 1]} follows x = {x[k]}: sort it, and give each x once.")
    return {"x": x[::step], "y": y[::step]}


@dataclass(frozen=True)
class Coefficients:
    """Called with 3k + j - 1, it gives the coefficient of (x - x_k)^j in piece k.

    They are rational, but as long as the whole table, so they are enclosed at each precision.
    """

    digest: str
    """Of the points. Comparing and hashing use it in their place."""
    x: Sequence[Fraction] = field(compare=False, repr=False)
    y: Sequence[Fraction] = field(compare=False, repr=False)

    def __call__(self, number: Any) -> Any:
        return _solved(self, _bits(), to_ball)[int(float(number))]

    def in_mpmath(self, number: Any) -> Any:
        return _solved(self, _bits(), WORKING.convert)[int(number)]


def _bits() -> int:
    """The working precision with a guard, rounded up so that nearby precisions share one solve."""
    return _GUARD_BITS * (ctx.prec // _GUARD_BITS + 2)


@lru_cache(maxsize=32)
def _solved(spline: Coefficients, bits: int, convert: Callable[[Fraction], Any]) -> list[Any]:
    """The system for M = y''/2 is diagonally dominant, so elimination keeps the balls narrow."""
    steps = [right - left for left, right in pairwise(spline.x)]
    slopes = [(b - a) / step for (a, b), step in zip(pairwise(spline.y), steps, strict=True)]
    with working_precision(bits):
        h, zero = list(map(convert, steps)), convert(Fraction(0))
        ratios, M = [zero], [zero]
        for k in range(1, len(h)):
            pivot = 2 * (h[k - 1] + h[k]) - h[k - 1] * ratios[-1]
            ratios.append(h[k] / pivot)
            M.append((convert(3 * (slopes[k] - slopes[k - 1])) - h[k - 1] * M[-1]) / pivot)
        M.append(zero)
        for k in reversed(range(1, len(h))):
            M[k] -= ratios[k] * M[k + 1]
        coefficients = []
        for slope, step, (left, right) in zip(slopes, h, pairwise(M), strict=True):
            linear = convert(slope) - step * (2 * left + right) / 3
            coefficients += [linear, left, (right - left) / (3 * step)]
        return coefficients


def spline(points: Points) -> Expr:
    return _spline(tuple(points["x"]), tuple(points["y"]))


@lru_cache(maxsize=8)
def _spline(x_texts: tuple[str, ...], y_texts: tuple[str, ...]) -> Expr:
    x, y = list(map(_fraction, x_texts)), list(map(_fraction, y_texts))
    digest = hashlib.sha256(repr((x_texts, y_texts)).encode()).hexdigest()
    solved = Coefficients(digest, x, y)

    def piece(k: int) -> Expr:
        b, c, d = (Special("a table", solved, exact(3 * k + j)) for j in range(3))
        t = X - x[k]
        return y[k] + t * (b + t * (c + t * d))

    pieces = exact(y[0]), *map(piece, range(len(x) - 1)), exact(y[-1])
    return Piecewise(tuple(map(exact, x)), pieces)
