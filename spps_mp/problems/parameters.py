"""The names that formulas may use, and what it means when a parameter has the name of a key."""

import keyword
import re
from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeAlias

from ..errors import InputError, unknown
from ..expressions.evaluation import sign
from ..expressions.expression import Expr
from ..expressions.parser import RESERVED
from ..expressions.splines import entries_of, read_tables, spline
from ..expressions.values import as_text, blaming, read_coefficient, read_constant

Keys: TypeAlias = Mapping[str, Any]
"""The keys of a problem as the user gave them, with `parameters` among them."""

IN_FORMULAS = ("l", "kappa", "Z", "c", "mass", "a")
"""The keys that a formula may use."""
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


def _names_in(value: Any) -> set[str]:
    if isinstance(value, list | tuple):
        return set().union(*map(_names_in, value))
    try:
        return set(_NAME.findall(as_text(value)))
    except InputError:
        return set()  # A function, or a bad value, which its reader will name.


def table_of(keys: Keys) -> dict[str, Any]:
    """A copy of the [parameters] table."""
    table = keys.get("parameters")
    if table is not None and not isinstance(table, Mapping):
        raise InputError("parameters must be a table of names and values.")
    return dict(table or {})


def implied_in(value: Any, keys: Keys) -> set[str]:
    """The names other than parameters that a formula uses, itself or through parameters."""
    table, used = table_of(keys), _names_in(value)
    while more := _names_in([table[name] for name in used & table.keys()]) - used:
        used |= more
    return used - table.keys()


def _unused(keys: Keys) -> list[str]:
    """The parameters that no key and no other parameter mentions."""
    table = table_of(keys)
    used = _names_in([*keys.values()])
    for name, value in table.items():
        used |= _names_in(value) - {name}
    return [name for name in table if name not in used]


def read_parameters(
    table: Mapping[str, Any], implied: Keys | None = None, tables: Keys | None = None
) -> dict[str, Expr]:
    """The names of a [parameters] table, which may use one another in any order.

    `implied` holds further names, which yield to parameters. One that has no value as a formula,
    such as a = "inf", is left out.
    """
    for name in table:
        if name in RESERVED or keyword.iskeyword(name) or not name.isidentifier():
            raise InputError(f"A parameter cannot be called {name!r}: choose another name.")
    texts = {**(implied or {}), **table}
    uses = {name: sorted(_names_in(value) & texts.keys()) for name, value in texts.items()}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = " -> ".join(error.args[1])
        raise InputError(f"Parameters are defined in a circle: {circle}.") from error
    names = {f"{name}()": spline(points) for name, points in (tables or {}).items()}
    for name in order:
        try:
            with blaming(name, texts[name]):
                text = as_text(texts[name])
            names[name] = read_coefficient(name, text, names, None)
        except InputError:
            if name in table:
                raise
    return names


def scope(keys: Keys, implied: Keys | None = None) -> dict[str, Expr]:
    """Every name that the formulas of a problem may use."""
    own = {key: keys[key] for key in IN_FORMULAS if keys.get(key) is not None}
    table = table_of(keys)
    names = read_parameters(table, own | dict(implied or {}), keys.get("tables"))
    valueless = own.keys() - names.keys()
    if used := _names_in([*keys.values(), *table.values()]) & valueless:
        key = min(used)
        raise InputError(
            f"A formula uses the key {key}, but {key} = {own[key]} is no finite number. If "
            f"another {key} is meant, define it under [parameters]."
        )
    return names


def stray_keys(keys: Keys, known: Collection[str]) -> dict[str, Any]:
    """Keys written below [parameters], where TOML takes them for parameters."""
    table = table_of(keys)
    strays = [name for name in _unused(keys) if name in known and name not in keys]
    return {name: table[name] for name in strays if name not in ("parameters", "tables")}


def lifted(keys: Keys, strays: Keys) -> dict[str, Any]:
    """The keys, with the strays moved out of the parameters."""
    table = {name: value for name, value in table_of(keys).items() if name not in strays}
    return {**keys, **strays, "parameters": table or None}


def parameter_notes(typed: Keys, given: Keys, strays: Keys) -> list[str]:
    """What may not be meant. `given` is `typed` with the strays lifted and defaults filled in."""
    notes = [
        f"{name} stands under [parameters], and no formula uses it: it is taken as the key "
        f"{name}. Write it above [parameters]."
        for name in strays
    ]
    called = _names_in([*given.values(), *table_of(given).values()])
    for name in given.get("tables", ()):
        if name not in called:
            notes.append(f"The table {name} is not used.")
    unused = _unused(given)
    for name in table_of(given):
        if _is_copy(name, given):
            continue
        key = f"the key {name} is {given[name]}" if name in given else None
        if name in unused:
            ending = f": {key}." if key else "."
            notes.append(f"The parameter {name} is not used{ending}")
        elif key and name in IN_FORMULAS and name not in typed:
            notes.append(
                f"The parameter {name} enters only the formulas: {key}, its default. To change "
                f"that too, write {name} above [parameters]."
            )
    return notes


def _is_copy(name: str, keys: Keys) -> bool:
    """Whether the key and the parameter of this name have the same value."""
    try:
        texts = as_text(keys.get(name)), as_text(table_of(keys)[name])
        if texts[0] == texts[1]:
            return True
        names = scope(keys)
        key, parameter = (read_constant(name, text, names) for text in texts)
    except InputError:
        return False
    return key == parameter or sign(key - parameter) == 0


def _can_follow(name: str, value: Any, keys: Keys) -> bool:
    """Whether a parameter can take the new value of its key, as it cannot take "inf"."""
    if value is None:
        return name in IN_FORMULAS  # Formulas then use the key's default.
    try:
        scope({**keys, "parameters": table_of(keys) | {name: value}})
    except InputError:
        return False
    return True


def is_table(name: str) -> bool:
    """Whether a change is to tables of points: "tables" for all of them, "tables.V" for one."""
    return name.partition(".")[0] == "tables"


def changed_tables(keys: Keys, changes: Keys) -> dict[str, Any]:
    """The entries of [tables] after the changes. No file is read, so a replaced one never is."""
    entries = entries_of(changes.get("tables", keys.get("tables")))
    for name, entry in changes.items():
        if name.startswith("tables."):
            entries[name.removeprefix("tables.")] = entry
    return {name: entry for name, entry in entries.items() if entry is not None}


def changed(
    keys: Keys, changes: Keys, known: Collection[str]
) -> tuple[dict[str, Any], dict[str, str]]:
    """The keys after changes to keys or parameters, and a note for each that may mislead."""
    tables = read_tables(changed_tables(keys, changes))
    keys = {**keys, "tables": tables}
    changes = {name: value for name, value in changes.items() if not is_table(name)}
    result, notes = dict(keys), {}
    table = table_of(changes if "parameters" in changes else keys)
    strays = stray_keys(keys, known)
    for name, value in changes.items():
        bare = name.removeprefix("parameters.")
        if name not in known:
            if bare not in table:
                raise unknown("key or parameter", name, [*known, *table])
            table[bare] = value
            continue
        result[name] = value
        if name not in table or changes.keys() & {"parameters", f"parameters.{name}"}:
            continue
        if name in strays:
            del table[name]
        elif _is_copy(name, keys) and _can_follow(name, value, keys):
            table[name] = value
        elif name not in _unused(keys):
            new = "VALUE" if value is None or callable(value) else value
            notes[name] = (
                f"{name} is both a key and a parameter. The key was changed, and formulas still "
                f"use {name} = {table[name]}. To change the parameter instead, use "
                f"--set parameters.{name}={new}."
            )
    result["parameters"] = {name: value for name, value in table.items() if value is not None}
    removed = {name for name, value in changes.items() if value is None} - {"parameters"}
    removed |= {key for key in ("parameters", "tables") if not result[key]}
    return {key: value for key, value in result.items() if key not in removed}, notes
