"""The settings that a study goes through."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from ..errors import InputError
from ..paper.method.parameters import Parameters, as_typed, read_parameters

DEFAULT_BITS = (24, 53, 64, 113)
FIXED_BITS = 113
"""The precision while something else varies."""
NUMERIC = ("bits", "points", "terms", "order")
VARIABLES = (*NUMERIC, "shift", "rule", "shift_strategy")
_MOST_RUNS = 400


@dataclass(frozen=True)
class Grid:
    """Every combination of the values of the one or two `varied` parameters."""

    varied: tuple[str, ...]
    """The number with the most values is first, and is the x axis of the plot."""
    settings: tuple[Parameters, ...]


def read_grid(options: Mapping[str, Any], default_bits: Iterable[int] = DEFAULT_BITS) -> Grid:
    """Each of `VARIABLES` is one value or several. If none has several, precision varies."""
    given = {name: value for name, value in options.items() if value is not None}
    lists = {name: _values(name, given[name]) for name in VARIABLES if name in given}
    if "bits" not in lists:
        varies = any(len(values) > 1 for values in lists.values())
        lists = {"bits": [FIXED_BITS] if varies else sorted(set(default_bits)), **lists}
    varied = [name for name, values in lists.items() if len(values) > 1]
    if len(varied) > 2:
        raise InputError(
            f"A study varies one or two parameters, not {', '.join(varied)}: give the others one "
            "value each."
        )
    combinations = list(product(*lists.values()))
    if len(combinations) > _MOST_RUNS:
        raise InputError(
            f"{len(combinations)} runs are past the limit of {_MOST_RUNS}: give fewer values."
        )
    given.setdefault("shift_strategy", "adaptive" if {"shift", "dilations"} & {*given} else "none")
    settings = (given | dict(zip(lists, values, strict=True)) for values in combinations)
    varied.sort(key=lambda name: len(lists[name]) if name in NUMERIC else 0, reverse=True)
    return Grid(tuple(varied), tuple(map(read_parameters, settings)))


def _values(name: str, given: Any) -> list[Any]:
    if isinstance(given, str):
        given = [entry.strip() for entry in given.split(",")]
    entries = list(given) if isinstance(given, Iterable) else [given]
    if not entries or any(entry is None for entry in entries):
        raise InputError(f"{name} lacks a value: give one, or a list of them.")
    values = dict.fromkeys(getattr(read_parameters({name: entry}), name) for entry in entries)
    return sorted(values) if name in NUMERIC else list(values)


def as_options(parameters: Parameters) -> dict[str, Any]:
    """Those of `VARIABLES` that are set, as they would be typed."""
    options = {name: getattr(parameters, name) for name in VARIABLES}
    if parameters.shift:
        options["shift"] = as_typed(parameters.shift)
    return {name: value for name, value in options.items() if value is not None}
