"""The rows of a bulk table: every combination of the values that keys take."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Context, Decimal
from os import PathLike, fspath
from typing import Any, TypeAlias

from ..errors import InputError
from ..expressions.values import as_text, blaming, is_function
from ..problems.files import read_setting
from ..problems.parameters import is_table

MAX_ROWS = 100_000
Changes: TypeAlias = dict[str, Any]
"""Keys or parameters of a problem, with values as text."""

_NUMBER = r"\s*([-+]?(?:\d{1,50}\.?\d{0,50}|\.\d{1,50})(?:[eE][-+]?\d{1,2})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?([^\W\d]*)")
_EXACT = Context(prec=400)
"""Holds every sum and quotient of numbers that `_NUMBER` admits."""


def combinations(vary: Mapping[str, Any], rows: Iterable[Mapping[str, Any]]) -> list[Changes]:
    """Each of `rows` with each combination from `vary`, the last key changing fastest."""
    given = [{str(key): exact(key, value) for key, value in row.items()} for row in rows]
    for key in vary:
        if any(key in row for row in given):
            raise InputError(f"{key} is both varied and a column of the rows: drop one of them.")
    axes = [_values(key, values) for key, values in vary.items()]
    _within_limit(len(given) * math.prod(map(len, axes)))
    return [
        row | dict(zip(vary, choice, strict=True))
        for row in given
        for choice in itertools.product(*axes)
    ]


def exact(key: str, value: Any) -> Any:
    """A value as text, which is the same on every machine. None stands for a removed key."""
    if isinstance(value, Mapping):
        return {str(name): exact(name, entry) for name, entry in value.items()}
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [exact(key, entry) for entry in value]
    if is_function(value):
        raise InputError(f"{key} is a Python function, which no table can hold: use an expression.")
    with blaming(key, value):
        return None if value is None else as_text(value)


def _within_limit(count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(f"The table is past the limit of {MAX_ROWS} rows: split it.")


def _values(key: str, values: Any) -> Sequence[Any]:
    if isinstance(values, str):
        with blaming(key, values):
            values = [value for entry in _entries(values) for value in _expand(key, entry)]
    elif not isinstance(values, Iterable):
        raise InputError(f"The values of {key} must be a list, or text such as '1:92'.")
    found = [exact(key, value) for value in itertools.islice(values, MAX_ROWS + 1)]
    if not found:
        raise InputError(f"{key} has no values: give at least one.")
    return found


def _entries(text: str) -> list[str]:
    """Split at the commas outside brackets."""
    entries, depth = [""], 0
    for character in text.replace("−", "-"):
        if character in "([{":
            depth += 1
        elif character in ")]}":
            depth -= 1
        if character == "," and not depth:
            entries.append("")
        else:
            entries[-1] += character
    if depth:
        raise InputError("Its brackets do not match.")
    return [entry.strip() for entry in entries]


def _expand(key: str, entry: str) -> list[Any]:
    if not entry:
        raise InputError("A value is empty: write a list as -1,1,-2, or a range as 1:92.")
    if ":" not in entry or is_table(key):
        return [read_setting(entry)]
    found = _RANGE.fullmatch(entry)
    if not found:
        raise InputError("Write a range as FIRST:LAST or FIRST:LAST:STEP, in decimal numbers.")
    first, last = Decimal(found[1]), Decimal(found[2])
    step = Decimal(found[3] or (1 if first <= last else -1))
    # A step of 0 leads nowhere, so it leaves a rest.
    steps, rest = _EXACT.divmod(_EXACT.subtract(last, first), step) if step else (0, 1)
    if rest or steps < 0:
        raise InputError(
            f"Steps of {step} do not lead from {first} to {last}. A range is FIRST:LAST:STEP, "
            "and has both ends."
        )
    _within_limit(int(steps) + 1)
    numbers = (_EXACT.normalize(_EXACT.fma(k, step, first)) for k in range(int(steps) + 1))
    return [f"{number:f} {found[4]}".strip() for number in numbers]
