"""Which list in a program's output holds the eigenvalues: the last that is titled so."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import pairwise

from ..errors import InputError
from ..reading.document import Document
from ..reading.table import FoundColumn, FoundTable
from ..reading.titles import VALUES, is_vague
from .listings import (
    Listing,
    has_header,
    has_value_column,
    layout_of,
    listings,
    rough_values,
    says_eigenvalues,
    subject_above,
    with_stated,
)

_CANDIDATES_SHOWN = 12
_FEWEST_POINTS = 10
"""Tuned: a column N that leaps from at least this is the size of a mesh."""


class _Rank(IntEnum):
    """How surely a list holds the eigenvalues."""

    TITLED = 0
    LABELLED = 1
    UNTITLED = 2
    TITLED_OTHERWISE = 3
    ITERATIONS = 4
    REMARKS = 5
    ONE_REMARK = 6


def choose(document: Document, is_after: bool) -> tuple[FoundTable, list[str]]:
    """The table, and notes on its lines. With `is_after`, it is the first and not the last."""
    if not document.tables:
        raise InputError("It holds no values: no line has a number that stands on its own.")
    if not document.lines:
        return document.take(document.tables)
    lists = listings(document.tables, document.first if is_after else None)
    chosen = _first(lists, document.first) if is_after else _best(lists)
    try:
        table, notes = document.take(with_stated(chosen))
    except InputError as error:
        raise InputError(f"{error} --lines A:B reads only the lines from A to B.") from error
    if notes or document.first > 1:
        again = f", the last of {chosen.printings} printings" if chosen.printings > 1 else ""
        notes.insert(
            0, f"The values are those of lines {chosen.span}{again}; --lines picks others."
        )
    return table, notes


def _rank(each: Listing) -> _Rank:
    table = each.parts[0]
    is_named = bool(each.names)
    titled = [column for column in table.columns if column.title]
    if titled and ((titled[0].role == "step" and not is_named) or _refines_mesh(titled[0])):
        return _Rank.ITERATIONS
    if table.form == "rows" or (each.size > 1 and is_named and says_eigenvalues(table)):
        if subject_above(table) == "other":
            return _Rank.TITLED_OTHERWISE
        if says_eigenvalues(table):
            is_titled = has_value_column(table) or subject_above(table) == "eigenvalues"
            return _Rank.TITLED if is_titled else _Rank.LABELLED
        return _Rank.UNTITLED if rough_values(table) or each.size > 1 else _Rank.REMARKS
    if has_value_column(table) and not any("tot" in title.lower() for title in table.titles):
        return _Rank.UNTITLED if each.size > 1 else _Rank.TITLED_OTHERWISE
    return _Rank.REMARKS if each.size > 1 else _Rank.ONE_REMARK


def _first(lists: Sequence[Listing], line: int) -> Listing:
    following = [each for each in lists if each.last > line or each.size > 1] or lists
    return min(following, key=lambda each: max(_rank(each), _Rank.UNTITLED))


def _best(lists: Sequence[Listing]) -> Listing:
    ranks = [_rank(each) for each in lists]
    rank = min(ranks)
    best = max((e for e, r in zip(lists, ranks, strict=True) if r == rank), key=lambda e: e.last)
    rivals = [
        each
        for each, other in zip(lists, ranks, strict=True)
        if each is best or _is_rival(each, other, best, rank)
    ]
    if len(rivals) == 1 or best.parts[0].flaw:
        return best
    shown = sorted(rivals, key=lambda each: each.last)[-_CANDIDATES_SHOWN:]
    listing = "".join(f"\n  --lines {each.span}  {_described(each)}" for each in shown)
    raise InputError(f"The values may be in one of {len(rivals)} tables. Choose:{listing}")


def _is_rival(other: Listing, its_rank: _Rank, best: Listing, rank: _Rank) -> bool:
    """Whether another list has as good a claim."""
    table, theirs = best.parts[0], other.parts[0]
    if rank != _Rank.TITLED:
        is_next = its_rank == _Rank.TITLED_OTHERWISE and other.size >= best.size
        return its_rank == rank or is_next
    if its_rank <= _Rank.LABELLED:
        is_surer = _names_states(theirs) > _names_states(table) or _is_sure(theirs) > _is_sure(
            table
        )
        return is_surer or best.size == 1 < other.size
    is_like = (layout_of(theirs) == layout_of(table) and len(theirs.lines) > 1) or not has_header(
        table
    )
    is_later = other.last > best.last and not any(theirs.titles) and theirs.form == "rows"
    return its_rank == _Rank.UNTITLED and is_later and is_like


def _is_sure(table: FoundTable) -> bool:
    titles = [each.title for each in table.columns if each.role in VALUES]
    return subject_above(table) == "eigenvalues" or not all(map(is_vague, titles))


def _refines_mesh(column: FoundColumn) -> bool:
    """Such as N = 100, 200, 400."""
    sizes = [number.re.value for number in column.numbers]
    is_size = column.title == "N" and len(sizes) > 1 and sizes[0] >= _FEWEST_POINTS
    return is_size and all(b > a + 1 for a, b in pairwise(sizes))


def _names_states(table: FoundTable) -> bool:
    return any(each.has_labels or each.role in ("kappa", "l") for each in table.naming)


def _described(each: Listing) -> str:
    table = each.parts[0]
    above = table.heading[-1].text if table.heading else ""
    title = " ".join(table.titles).split() or above.split()
    under = f" under {' '.join(title)[:60]!r}" if title else ""
    return f"{each.size} row{'s' * (each.size > 1)}{under}"
