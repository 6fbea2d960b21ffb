"""Problems from TOML files, built-in names and stored dictionaries."""

import inspect
import re
import tomllib
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown, warn
from ..expressions.splines import entries_of, located
from ..support import limits
from ..support.encoding import read_text
from ..support.inputs import protect
from .atom import PAPER_RADIUS, AtomProblem
from .base import PYTHON_FUNCTION, Problem
from .kinds import BesselProblem, DiracProblem, ParticleProblem, SturmLiouvilleProblem
from .parameters import table_of

KINDS: dict[str, type[Problem]] = {
    kind.kind: kind
    for kind in (DiracProblem, BesselProblem, SturmLiouvilleProblem, ParticleProblem, AtomProblem)
}

BUILT_IN: dict[str, dict[str, Any]] = {
    "oscillator": {"kind": "bessel", "l": "3/2", "q": "x^2", "a": "pi"},
    "boyd": {"kind": "bessel", "l": 0, "q": "-1/x", "a": 1},
    "oxygen": {
        "kind": "atom",
        "Z": 8,
        "kappa": -2,
        "nucleus": "sphere",
        "radius": PAPER_RADIUS,
        "c": "137.036",
    },
}

# What word processors and web pages put in the place of TOML's own characters.
_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "‘": "'", "’": "'", "−": "-", "\u00a0": " "})


def kind_of(keys: Mapping[str, Any]) -> type[Problem]:
    """The class that the key `kind` names."""
    if keys.get("kind") is None:
        raise InputError(
            f"The key 'kind' is missing: set it to one of {', '.join(KINDS)}. It stands above "
            "[parameters]."
        )
    name = re.sub("[–_ ]", "-", str(keys["kind"]).strip().lower())
    if name not in KINDS:
        raise unknown("kind", keys["kind"], KINDS)
    return KINDS[name]


def from_dict(keys: Mapping[str, Any]) -> Problem:
    """The problem of a stored table. It undoes `Problem.to_dict`."""
    if PYTHON_FUNCTION in keys.values():
        raise InputError("A coefficient was a Python function, which a file cannot hold.")
    for entry in entries_of(keys.get("tables")).values():
        if not isinstance(entry, Mapping) or "file" in entry:
            raise InputError(
                "A stored problem must hold the points of its tables, not their files."
            )
    # A stored problem was solved as it stands: a parameter must not be lifted to an absent key.
    arguments = inspect.signature(kind_of(keys)).parameters
    absent = {}
    for name, argument in arguments.items():
        if name in table_of(keys) and name not in keys:
            absent[name] = None if argument.default is argument.empty else argument.default
    return with_changes({**keys, **absent}, {})


def _toml(text: str) -> dict[str, Any]:
    return tomllib.loads(text.translate(_TYPOGRAPHY), parse_float=Decimal)


def read_keys(source: str | Path) -> dict[str, Any]:
    """The keys of a built-in problem or a problem file. Its tables of points are not read yet."""
    if isinstance(source, str) and source in BUILT_IN:
        return dict(BUILT_IN[source])
    if not Path(source).suffix and not Path(source).exists():
        raise InputError(f"There is no such file. {unknown('problem', str(source), BUILT_IN)}")
    protect(source)
    text = read_text(source, limits.MAX_FILE_BYTES)
    try:
        keys = _toml(re.sub(r"(?m)^```\w*[ \t]*$", "", text))  # Copied with its code fence.
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(
            f"{source} is not valid TOML: {error}. In TOML an expression goes in quotes, as in "
            'l = "3/2", and a decimal takes a point.'
        ) from error
    if "tables" in keys:
        entries, folder = entries_of(keys["tables"]), Path(source).parent
        keys["tables"] = {name: located(entry, folder) for name, entry in entries.items()}
    return keys


def read_setting(text: str) -> Any:
    """The VALUE of KEY=VALUE: a TOML list, table or string, or else bare text; None if empty."""
    text = text.strip()
    if not text.startswith(("[", "{", '"', "'")):
        return text or None
    try:
        return _toml(f"value = {text}")["value"]
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(
            f'Cannot read {text!r}: write a list as [1, "1/2"], and a table of points as '
            '{file = "v.dat", columns = [1, 2]}.'
        ) from error


def read_settings(assignments: Iterable[str]) -> dict[str, Any]:
    """The changes that `--set KEY=VALUE` options ask for."""
    changes = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not {assignment!r}.")
        changes[key.strip()] = read_setting(text)
    return changes


def with_changes(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> Problem:
    """The problem with `keys`, after `changes` to its keys or parameters."""
    kind = kind_of({**keys, **changes})
    keys = {name: value for name, value in keys.items() if name != "kind"}
    changes = {name: value for name, value in changes.items() if name != "kind"}
    return kind._changed(keys, changes, {})


def load(source: str | Path, /, **changes: Any) -> Problem:
    """The problem in a TOML file, or a built-in one: "oscillator", "boyd" or "oxygen".

    `changes` override keys or parameters, as `--set` does.
    """
    return with_changes(read_keys(source), changes)


def as_problem(problem: Problem | str | Path) -> Problem:
    """Public functions take a problem, a path or a built-in name."""
    if isinstance(problem, str | Path):
        return load(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a problem, a path or a built-in name, not {problem!r}.")
    for note in problem.notes:
        warn(note)
    return problem
