"""JSON, arrays and Python objects as a table."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sized
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ..errors import InputError
from .labels import is_label
from .numbers import Numeral, from_python, joined, parse_number
from .table import Cell, FoundTable
from .titles import VALUES, role_of

_MOST_ENTRIES = 4_000_000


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


def structured_table(content: Any, key: str | None, most: int) -> tuple[FoundTable, list[str]]:
    """A list of values, rows or records; or such lists by name; or values by index or label.

    The notes name the lists that were passed over.
    """
    finder = _Finder(key, most)
    table = finder.table(content)
    left = ", ".join(finder.left)
    return table, [f"Not read: {left}."] if left else []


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
        raise InputError("An array is too large to be eigenvalues: save only those.")
    return array


def _is_nested(entry: Any) -> bool:
    is_scalar = isinstance(entry, str | bytes) or getattr(entry, "shape", None) == ()
    return isinstance(entry, Iterable) and not is_scalar


class _Finder:
    """Descends to the table. `key` names the array or the column that is wanted."""

    def __init__(self, key: str | None, most: int) -> None:
        self._key, self._most = (key or "").split(",")[0].strip().lower(), most
        self.left: list[str] = []

    def table(self, content: Any) -> FoundTable:
        content = _opened(content)
        if isinstance(content, dict):
            return self._from_mapping(content)
        entries = self._within_limit(content if isinstance(content, list) else [content])
        entries = [_opened(entry) for entry in entries]
        if entries and all(isinstance(entry, dict) for entry in entries):
            titles = list(dict.fromkeys(title for entry in entries for title in entry))
            return self._cells(
                [[entry.get(title) for title in titles] for entry in entries], titles
            )
        if not any(isinstance(entry, list) for entry in entries):
            return self._cells([[entry] for entry in entries], [""])
        if not all(isinstance(row, list) and len(row) == len(entries[0]) for row in entries):
            raise InputError("Its rows differ in length: give one list, or rows of one length.")
        return self._from_matrix(entries)

    def _from_matrix(self, rows: list[list[Any]]) -> FoundTable:
        if len(rows) == 1:
            return self.table(rows[0])
        if all(isinstance(name, str) and name and not parse_number(name) for name in rows[0]):
            return self._cells(rows[1:], rows[0])
        beside = (entry for i, row in enumerate(rows) for j, entry in enumerate(row) if i != j)
        if len(rows) == len(rows[0]) and all(_opened(entry) == 0 for entry in beside):
            return self._cells([[row[i]] for i, row in enumerate(rows)], [""])
        return self._cells(rows, [""] * len(self._within_limit(rows[0])))

    def _from_mapping(self, content: dict[str, Any]) -> FoundTable:
        if content and all(key.isdecimal() or is_label(key) for key in content):
            titles = ["index" if all(map(str.isdecimal, content)) else "label", "value"]
            return self._cells([[key, value] for key, value in content.items()], titles)
        key = self._key_of_values(content)
        chosen, used = _opened(content[key]), [key]
        if not _is_nested(chosen):
            return self.table([content])
        if isinstance(chosen, dict) or any(map(_is_nested, self._within_limit(chosen))):
            table = self.table(chosen)
            table = replace(table, name=key, titles=[key] if table.titles == [""] else table.titles)
        else:
            lists = {name: entry for name, entry in content.items() if _is_flat(entry, len(chosen))}
            lists[key] = chosen
            columns, used = [_opened(entry) for entry in lists.values()], list(lists)
            table = self._cells([list(row) for row in zip(*columns, strict=True)], used)
        self.left += [name for name in content if name not in used and _is_nested(content[name])]
        return _with_unit(table, content)

    def _key_of_values(self, content: dict[str, Any]) -> str:
        nested = [key for key, entry in content.items() if _is_nested(entry)]
        lists = [key for key in nested if not isinstance(content[key], Mapping)]
        records = [key for key in lists if isinstance(content[key], list) and content[key]]
        for keys in (
            [key for key in content if self._key and key.lower() == self._key],
            [key for key in nested if role_of(key) in VALUES],
            [key for key in records if isinstance(content[key][0], Mapping)],
            [key for key in lists if role_of(key) is None and _length(content[key]) != 0],
            [key for key in content if role_of(key) in VALUES],
            nested or list(content),
        ):
            if len(keys) > 1:
                names = ", ".join(keys)
                raise InputError(f"The values may be in {names}: choose with --column NAME.")
            if keys:
                return keys[0]
        raise InputError("It holds no values.")

    def _within_limit(self, entries: list[Any]) -> list[Any]:
        if len(entries) > self._most:
            raise InputError(f"It is past the limit of {self._most} rows: split it.")
        return entries

    def _cells(self, rows: list[list[Any]], titles: list[str]) -> FoundTable:
        places = [f"entry {number}" for number in range(1, len(self._within_limit(rows)) + 1)]
        return FoundTable([[_cell(entry) for entry in row] for row in rows], places, titles)


def _length(entry: Any) -> int | None:
    shape = getattr(entry, "shape", None)
    return shape[0] if shape else len(entry) if isinstance(entry, Sized) else None


def _is_flat(entry: Any, length: int) -> bool:
    """Whether it can be a column beside the values."""
    is_list = _is_nested(entry) and not isinstance(entry, Mapping)
    return is_list and getattr(entry, "ndim", 1) == 1 and _length(entry) == length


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
    if isinstance(entry, str | Decimal | bool | list | dict):
        return parse_number(str(entry)) or str(entry).strip()
    return from_python(entry)
