"""JSON, arrays and Python objects as tables."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from numbers import Complex
from typing import Any

from ..errors import InputError
from .labels import is_label
from .lines import TextLine
from .numbers import Numeral, from_python, joined, parse_number
from .table import Cell, FoundTable
from .titles import role_of

_MOST_ENTRIES, _MOST_COLUMNS = 4_000_000, 50
_TOO_LARGE = "An array is too large to be eigenvalues: save only those."
_SETTINGS = ("Z", "kappa", "l")
"""Beside a list, these hold for all its entries."""


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object. Of a repeated key, `json` would silently keep the last value."""
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise InputError(f"The key {key!r} appears twice in one object: remove one.")
        record[key] = value
    return record


def json_content(text: str, decimal: str | None) -> Any:
    """JSON or JSON Lines, with numbers as they were printed. None if the text is neither."""
    text = re.sub(r"(?m)^\s*(```|//).*$", "", text).strip()
    if not text.startswith(("[", "{")) or decimal == "comma":
        return None
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=without_repeats
    )
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        try:
            return [decoder.decode(line) for line in text.split("\n") if line.strip()]
        except json.JSONDecodeError:
            if re.search(r"[\"'”]\s*:", text):
                raise InputError(f"It is not valid JSON: {error}.") from error
            return None


def structured_tables(content: Any, most: int) -> list[FoundTable]:
    """A list of values, rows or records; values by index or label; or any of these by name."""
    content = _opened(content)
    if isinstance(content, dict) and not _is_keyed(content):
        return list(_by_name(content, "", most))
    table = _table(content, most)
    return [table] if table.rows else []


def _opened(content: Any) -> Any:
    """As a list, a dictionary or a scalar. What it holds is opened only when it is wanted."""
    if hasattr(content, "columns") and hasattr(content, "to_dict"):
        index = {"label": list(content.index)} if content.index.dtype.kind in "OU" else {}
        content = index | {name: content[name] for name in content.columns}
    if isinstance(content, Mapping):
        return {str(key).strip(): value for key, value in content.items()}
    if getattr(getattr(content, "dtype", None), "names", None):
        return {name: content[name] for name in content.dtype.names}
    if hasattr(content, "toarray"):
        is_diagonal = min(content.shape) > 1 and content.nnz == (content.diagonal() != 0).sum()
        content = content.diagonal() if is_diagonal else _if_small(content).toarray()
    if hasattr(content, "to_numpy"):
        content = content.to_numpy()
    if getattr(getattr(content, "dtype", None), "kind", None) in ("f", "c"):
        # `tolist` would make doubles of them, and ulps are those of their own type.
        content = list(_if_small(content)) if content.ndim else _scalar(content)
    elif hasattr(content, "tolist"):
        content = _if_small(content).tolist()
    if isinstance(content, bytes):
        return content.decode("utf-8", "replace")
    return list(content) if _is_nested(content) else content


def _scalar(array: Any) -> Any:
    """None for a masked entry."""
    return None if array.tolist() is None else array[()]


def _if_small(array: Any) -> Any:
    if math.prod(getattr(array, "shape", ())) > _MOST_ENTRIES:
        raise InputError(_TOO_LARGE)
    return array


def _is_nested(entry: Any) -> bool:
    is_scalar = isinstance(entry, str | bytes) or getattr(entry, "shape", None) == ()
    return isinstance(entry, Iterable) and not is_scalar


def _is_keyed(content: dict[str, Any]) -> bool:
    return all(key.isdecimal() or is_label(key) for key in content)


def _by_name(content: dict[str, Any], path: str, most: int) -> Iterator[FoundTable]:
    """Flat lists of one length are the columns of one table, and the scalars are one row."""
    scalars = {key: _cell(entry) for key, entry in content.items() if not _is_nested(entry)}
    flat: dict[int, dict[str, list[Any]]] = {}
    tables: list[FoundTable] = []
    for key in (key for key in content if key not in scalars):
        name, heading = f"{path}.{key}" if path else key, [TextLine(0, f"{key} =")]
        try:
            entry = _opened(content[key])
            if isinstance(entry, dict) and not _is_keyed(entry):
                tables += _by_name(entry, name, most)
            elif isinstance(entry, list) and not any(map(_is_nested, _within(entry, most))):
                flat.setdefault(len(entry), {})[key] = entry
            elif (table := _table(entry, most)).rows:
                titles = [key] if table.titles == [""] else table.titles
                tables.append(replace(table, titles=titles, name=name, heading=heading))
        except InputError as error:
            tables.append(FoundTable([], [], [key], name=name, flaw=str(error)))
    own = [
        _cells(zip(*each.values(), strict=True), list(each)) for size, each in flat.items() if size
    ]
    if any(isinstance(cell, Numeral) for cell in scalars.values()):
        row = FoundTable([list(scalars.values())], ["entry 1"], list(scalars), form="sentences")
        own.append(row)
    settings = [
        TextLine(0, f"{k} = {c.text}")
        for k in _SETTINGS
        if isinstance(c := scalars.get(k), Numeral)
    ]
    title = [TextLine(0, f"{path.rpartition('.')[2]} =")] if path else []
    for table in [*(replace(each, name=path, heading=title) for each in own), *tables]:
        yield _with_unit(replace(table, heading=[*settings, *table.heading]), content)


def _table(content: Any, most: int) -> FoundTable:
    if isinstance(content, dict):
        titles = ["index" if all(map(str.isdecimal, content)) else "label", "value"]
        return _cells(_within(list(content.items()), most), titles)
    entries = [
        _opened(e) for e in _within(content if isinstance(content, list) else [content], most)
    ]
    if entries and all(isinstance(entry, dict) for entry in entries):
        titles = list(dict.fromkeys(title for entry in entries for title in entry))
        return _cells(([entry.get(title) for title in titles] for entry in entries), titles)
    if not any(isinstance(entry, list) for entry in entries):
        return _cells(([entry] for entry in entries), [""])
    if not all(isinstance(row, list) and len(row) == len(entries[0]) for row in entries):
        raise InputError("Its rows differ in length: give one list, or rows of one length.")
    return _from_matrix(entries, most)


def _from_matrix(rows: list[list[Any]], most: int) -> FoundTable:
    if len(rows) == 1:
        return _table(rows[0], most)
    if all(isinstance(name, str) and name and not parse_number(name) for name in rows[0]):
        return _cells(rows[1:], rows[0])
    beside = (entry for i, row in enumerate(rows) for j, entry in enumerate(row) if i != j)
    if len(rows) == len(rows[0]) and all(not _is_nested(each) and each == 0 for each in beside):
        return _cells(([row[i]] for i, row in enumerate(rows)), [""])
    if min(len(rows), len(rows[0])) > _MOST_COLUMNS:
        raise InputError(_TOO_LARGE)
    return _cells(rows, [""] * len(_within(rows[0], most)))


def _within(entries: list[Any], most: int) -> list[Any]:
    if len(entries) > most:
        raise InputError(f"It is past the limit of {most} rows: split it.")
    return entries


def _cells(rows: Iterable[Iterable[Any]], titles: list[str]) -> FoundTable:
    cells = [[_cell(entry) for entry in row] for row in rows]
    return FoundTable(cells, [f"entry {i}" for i in range(1, len(cells) + 1)], titles)


def _with_unit(table: FoundTable, content: dict[str, Any]) -> FoundTable:
    """A unit stated once beside the values holds for each of them."""
    settings = content.get("settings")
    keys = content | (dict(settings) if isinstance(settings, Mapping) else {})
    units = [_opened(value) for key, value in keys.items() if role_of(key) == "unit"]
    if not units or not isinstance(units[0], str):
        return table
    rows = [[*row, units[0]] for row in table.rows]
    return replace(table, rows=rows, titles=[*table.titles, "unit"])


def _cell(entry: Any) -> Cell:
    entry = _opened(entry)
    if entry is None:
        return Numeral("null", failed=True)
    if isinstance(entry, dict) and sorted(str(role_of(key)) for key in entry) == ["im", "re"]:
        parts = {role_of(key): _cell(value) for key, value in entry.items()}
        if isinstance(parts["re"], Numeral) and isinstance(parts["im"], Numeral):
            return joined(parts["re"], parts["im"])
    if isinstance(entry, Complex) and not isinstance(entry, bool):
        return from_python(entry)
    text = str(entry).strip()
    is_d_state = "d" in text and is_label(text)  # 3d5 is no Fortran number.
    return text if is_d_state else parse_number(text) or text
