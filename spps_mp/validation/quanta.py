"""The quantum numbers that a file gives for each row, whatever the problem is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..errors import InputError
from ..reading.labels import Quanta, read_label
from ..reading.numbers import Numeral
from ..reading.table import Cell, FoundColumn, counts, shown
from ..reading.titles import NAMES, NUMBERINGS, VALUES
from .values import Values

REMEDY = "Mend the file, name its columns with --titles, or give --by-value to ignore the names."
_COUNTS = (*NUMBERINGS, "vnl")
_SPINS = {"+": 1, "up": 1, "-": -1, "down": -1, "dn": -1, "l+1/2": 1, "l-1/2": -1}


@dataclass(frozen=True)
class Entry:
    """One value of the file, with whatever names it."""

    number: Numeral
    place: str
    keys: Quanta
    label: str = ""
    line: tuple[Quanta, ...] = ()
    """The two states of a transition."""


def read_entries(values: Values) -> tuple[list[Entry], list[FoundColumn]]:
    """The rows, and the columns that may name them but are not understood."""
    labels = [each for each in values.others if _holds_labels(each)]
    rest = [each for each in values.others if each not in labels and not _is_margin(each, values)]
    keys = _titled(rest, bool(labels))
    keys |= _untitled([each for each in rest if each not in keys.values()], values, keys, labels)
    entries = []
    for i, (number, place) in enumerate(zip(values.numbers, values.places, strict=True)):
        own: Quanta = {}
        line: tuple[Quanta, ...] = ()
        for role, column in keys.items():
            _agree(own, _quanta(role, column.cells[i], place), place)
        for column in labels:
            if not (states := read_label(column.texts[i])):
                raise InputError(f"{shown(column.cells[i])} ({place}) names no state. {REMEDY}")
            if len(states) == 2:
                line = states
            else:
                _agree(own, states[0], place)
        entries.append(Entry(number, place, own, labels[0].texts[i] if labels else "", line))
    left = [each for each in rest if each not in keys.values() and _may_name(each, values)]
    return entries, left


def _is_margin(column: FoundColumn, values: Values) -> bool:
    """The row numbers of pandas and R, which have no title where the others have."""
    is_unique = column.is_whole and len(set(column.texts)) == len(column.cells)
    return is_unique and not column.position and not column.title and bool(values.column.title)


def _holds_labels(column: FoundColumn) -> bool:
    """Beside n, a label may be as short as p3/2, or as p under the title l."""
    if column.has_labels or column.numbers:
        return column.has_labels
    is_short = all(map(read_label, column.texts))
    return is_short and (column.role in ("label", "l", "kappa") or column.texts[0][0] in "sSpP")


def _titled(columns: Sequence[FoundColumn], has_labels: bool) -> dict[str, FoundColumn]:
    keys: dict[str, FoundColumn] = {}
    for each in columns:
        role = each.role
        if role == "label" or (role in VALUES and not each.position):
            role = "index" if each.is_whole else None
        elif role in ("n", "k") and has_labels and counts(each.cells):
            role = "index"
        elif role == "j" and each.title[0] == "J" and each.is_whole:
            role = "l"  # The rotation of a diatomic.
        elif role == "nodes" and min((n.re.value for n in each.numbers), default=2) > 1:
            role = None  # Of a mesh.
        elif role == "spin" and not each.is_discrete and each.texts[0].lower() not in _SPINS:
            role = None
        is_count = 2 * sum(number.is_whole for number in each.numbers) >= len(each.cells)
        if role and role in NAMES and (is_count or role not in (*_COUNTS, "k")):
            keys.setdefault(role, each)
    return keys


def _untitled(
    columns: Sequence[FoundColumn],
    values: Values,
    known: dict[str, FoundColumn],
    labels: Sequence[FoundColumn],
) -> dict[str, FoundColumn]:
    """Columns without titles stand in the order: a counter, n, l, and then j, κ or a flag."""
    discrete = [each for each in columns if each.is_discrete and each.role is None]
    left = [each for each in discrete if each.position < values.column.position]
    halves = [each for each in left if not each.title and not each.is_whole]
    keys = {"j": halves[0]} if len(halves) == 1 and not known.keys() & {"j", "2j"} else {}
    whole = [each for each in left or discrete if each.is_whole]
    if not whole or known.keys() & set(_COUNTS) or any(each.has_labels for each in labels):
        return keys
    if known or labels:
        return keys | ({"n": whole[0]} if len(whole) == 1 and not whole[0].title else {})
    if any(each.title for each in whole):
        return keys | ({"n": whole[0]} if counts(whole[0].cells) else {})
    return keys | _in_order(whole, has_j=bool(keys))


def _in_order(whole: Sequence[FoundColumn], has_j: bool) -> dict[str, FoundColumn]:
    first, *rest = ([number.re.value for number in each.numbers] for each in whole)
    has_l = rest and all(n > l >= 0 for n, l in zip(first, rest[0], strict=False))
    if has_l and len(whole) + has_j == 3 and (min(rest[0]) == 0 or not counts(whole[0].cells)):
        return dict(zip(("n", "l", "k"), whole, strict=False))
    if len(whole) > 2 and counts(whole[0].cells):
        return _in_order(whole[1:], has_j)
    if len(whole) == 2 and max(min(first), min(rest[0])) >= 0:
        return dict(zip(("k", "n") if min(first) < 0 else ("n", "k"), whole, strict=True))
    is_orderly = first == sorted(first) or max(first) - min(first) < 2 * len(first)
    is_count = is_orderly and min(first) >= 0 and 4 * len(set(first)) > 3 * len(first)
    return {"n": whole[0]} if is_count else {}


def _quanta(role: str, cell: Cell, place: str) -> Quanta:
    if isinstance(cell, str) and role in ("spin", "j") and cell.lower() in _SPINS:
        return {"sign" if role == "j" else "spin": Fraction(_SPINS[cell.lower()])}
    if isinstance(cell, str) and re.fullmatch(r"[-+]?\d{1,6}/2", cell) and role not in _COUNTS:
        return {role: Fraction(cell)}
    if isinstance(cell, str) or cell.failed or (role in (*_COUNTS, "k") and not cell.is_whole):
        raise InputError(f"{shown(cell)} ({place}) cannot be the {role} of a row. {REMEDY}")
    value = cell.re.value
    if role == "vnl":  # As FAC writes them: 100 n + l.
        return {"n": Fraction(value // 100), "l": value % 100}
    if role == "principal":
        return {"n": value, "principal": value}
    return {"j": value / 2} if role == "2j" else {role: value}


def _agree(known: Quanta, more: Quanta, place: str) -> None:
    for name, value in more.items():
        if known.setdefault(name, value) != value:
            raise InputError(f"{name} is both {known[name]} and {value} ({place}). {REMEDY}")


def _may_name(column: FoundColumn, values: Values) -> bool:
    """To the right of the values, words and large numbers are remarks."""
    if column.role not in (None, *NAMES) or len(set(column.texts)) == 1:
        return False
    if column.role or column.position < values.column.position:
        # The pair (2,-1) is read as a complex number.
        is_whole = all(n.re.value.denominator == 1 for n in column.numbers)
        return column.role == "label" or column.is_discrete or is_whole
    if column.is_discrete:
        return all(abs(each.re.value) <= len(column.cells) + 1 for each in column.numbers)
    return not column.numbers and all(re.match(r"\d+\W?[A-Za-z]", text) for text in column.texts)
