"""Every way to read a file: each column of each list, with the claim that its titles give it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import pairwise
from typing import Any

from ..atoms.constants import UNITS
from ..atoms.states import read_state
from ..errors import InputError, unknown
from ..reading.document import Document, blaming, content_of, read_document
from ..reading.table import FoundColumn, FoundTable, counts, stacked, upright
from ..reading.titles import NAMES, VALUES, is_plain, is_vague, subject_of
from ..results import Spectrum
from ..support import limits
from ..tables.document import document as document_of
from .listings import listings

_DECIMALS = ("point", "comma")
_FEWEST_POINTS = 10
"""Tuned: a column N that leaps from at least this is the size of a mesh."""


class Claim(IntEnum):
    """How surely the file says that a column holds the values."""

    PLAIN = 0
    """Its title is such as "E (eV)" or "Eigenvalues", with no further word."""
    TITLED = 1
    """Such as "lambda_true"."""
    VAGUE = 2
    """Such as "value"; or it stands beside labels."""
    UNTITLED = 3
    """Its title, if it has one, means nothing that is known."""
    REMARK = 4
    OTHER_TABLE = 5
    """The table is titled as something else, or lists iterations."""
    OTHER_COLUMN = 6


@dataclass(frozen=True, eq=False)
class Reading:
    document: Document
    table: FoundTable
    columns: Sequence[FoundColumn]
    """That of the values, and perhaps that of their imaginary parts."""
    claim: Claim
    is_asked_for: bool = False
    replaces_rows: bool = False
    is_beginning: bool = False
    """Its rows are also the first rows of another reading."""

    @property
    def size(self) -> int:
        return len(self.table.rows)


def read_all(
    source: Any,
    column: str | int | None = None,
    decimal: str | None = None,
    lines: str | Sequence[int] | None = None,
    after: str | None = None,
    titles: str | Sequence[str] | None = None,
    unit: str | None = None,
    subject: re.Pattern[str] | None = None,
) -> list[Reading]:
    """The readings that the options leave, with the best claim first.

    `source` is a path, the bytes of a file, or lists, dictionaries and arrays. If the values are
    not eigenvalues, `subject` matches the title of their column.
    """
    if decimal not in (None, *_DECIMALS):
        raise unknown("decimal mark", decimal, _DECIMALS)
    span, content = read_span(lines), content_of(_plain(source))
    with blaming(source):
        document = read_document(
            content, limits.MAX_COUNT, decimal=decimal, lines=span, after=after
        )
        lists = _lists(document, after is not None, span is not None)
        if titles is not None:
            lists = _retitled(lists, titles)
        if column is None:
            found = [each for whole in lists for each in _by_column(whole, subject)]
        else:
            found = _asked_for(lists, str(column), subject)
        if all(each.claim == Claim.OTHER_COLUMN for each in found):
            raise InputError(
                next((each.table.flaw for each in lists if each.table.flaw), "")
                or "It holds no column of values. If one is misnamed, choose it with --column."
            )
    return sorted(_in_unit(found, unit), key=_order)


def _plain(source: Any) -> Any:
    if isinstance(source, Mapping):
        return {read_state(k).label if isinstance(k, tuple) else k: v for k, v in source.items()}
    return document_of(source) if isinstance(source, Spectrum) else source


def read_span(lines: str | Sequence[int] | None) -> tuple[int, int | None] | None:
    if lines is None:
        return None
    text = ":".join(map(str, lines)) if isinstance(lines, tuple | list) else str(lines)
    found = re.fullmatch(r"\s*(\d{1,9})?\s*(?::|-|\.\.)\s*(\d{1,9})?\s*", text)
    if not found or not 1 <= int(found[1] or 1) <= int(found[2] or 10**9):
        raise InputError(f"--lines takes A:B, the first and the last line from 1, not {text!r}.")
    return int(found[1] or 1), int(found[2]) if found[2] else None


def _order(reading: Reading) -> tuple[int, ...]:
    table, unit = reading.table, reading.columns[0].unit
    by_unit = UNITS.index(unit) if unit in UNITS else 0
    last = max(table.lines, default=0)
    return reading.claim, -reading.size, not is_plain(table.title), -last, by_unit


def _lists(document: Document, is_after: bool, has_lines: bool) -> list[Reading]:
    """One for each list, without a column yet, and with the best claim among its columns."""
    if not document.tables:
        raise InputError("It holds no values: no line has a number that stands on its own.")
    lists = []
    for listing in listings(document, is_after):
        for each in filter(None, (listing, None if has_lines else listing.beginning)):
            table = each.table()
            claims = (claim for _, claim in _claims(table))
            claim = min(claims, default=Claim.OTHER_COLUMN)
            lists.append(
                Reading(document, table, (), claim, False, each.replaces_rows, each is not listing)
            )
    if not is_after:
        return lists
    below = [each for each in lists if max(each.table.lines) > document.first or each.size > 1]
    first = min(below or lists, key=lambda each: max(each.claim, Claim.UNTITLED))
    return [first]


def _by_column(whole: Reading, subject: re.Pattern[str] | None) -> list[Reading]:
    claims = _claims_about(subject, whole.table) if subject else _claims(whole.table)
    return [replace(whole, columns=[column], claim=claim) for column, claim in claims]


def _claims(table: FoundTable) -> Iterator[tuple[FoundColumn, Claim]]:
    if not table.rows:  # An array that is too large to be read.
        yield table.columns[0], Claim.TITLED if table.columns[0].role in VALUES else Claim.UNTITLED
        return
    titled = [each for each in table.columns if each.role in VALUES]
    unknown = [each for each in table.columns if _is_unknown(each, table)]
    measured = [each for each in unknown if each.is_fractional]
    if measured or any(not _is_short(each) for each in titled):
        titled = [each for each in titled if not (_is_short(each) and counts(each.cells))]
    sure = [each for each in titled if each.numbers and not _is_short(each)] or titled
    claims = {each: _claim_of_title(each.title) for each in sure}
    if not measured and not sure:
        measured = _whole_values(unknown)
    for each in [each for each in measured if not _may_be_j(each, table)] or measured:
        claims[each] = Claim.UNTITLED if sure else _claim_of_heading(table)
    least = _claim_of_form(table)
    for each in table.columns:
        is_other = each.role == "other" and each.is_fractional
        if each in claims:
            yield each, max(claims[each], least)
        elif (
            is_other or each in titled or (each in unknown and (each.title or not _is_short(each)))
        ):
            yield each, Claim.OTHER_COLUMN


def _is_unknown(column: FoundColumn, table: FoundTable) -> bool:
    is_misnamed = column.role in ("k", "label") and column.is_fractional
    is_alone = len(table.titles) == 1 and column.is_fractional and column.role not in VALUES
    return bool(column.numbers) and (column.role is None or is_misnamed or is_alone)


def _is_short(column: FoundColumn) -> bool:
    """Whether it is printed as quantum numbers are: 2, 2.0 or 1.5."""
    return column.is_discrete and not any(0 < 10 * n.re.place < 1 for n in column.numbers)


def _whole_values(columns: Sequence[FoundColumn]) -> list[FoundColumn]:
    """Where nothing has a fraction: those with decimals, or else those that do not count."""
    return (
        [each for each in columns if not _is_short(each) and not counts(each.cells)]
        or [each for each in columns if not counts(each.cells)]
        or list(columns[1:][-1:])
        or [each for each in columns if any(number.re.place != 1 for number in each.numbers)]
    )


def _may_be_j(column: FoundColumn, table: FoundTable) -> bool:
    """Halves after a label, or after n and l."""
    before = table.columns[: column.position]
    return _is_short(column) and (len(before) > 1 or any(each.has_labels for each in before))


def _claim_of_title(title: str) -> Claim:
    return Claim.VAGUE if is_vague(title) else Claim.PLAIN if is_plain(title) else Claim.TITLED


def _claim_of_heading(table: FoundTable) -> Claim:
    if subject_of(table.title) == "eigenvalues":
        return Claim.PLAIN if is_plain(table.title) else Claim.TITLED
    return Claim.VAGUE if table.says_eigenvalues else Claim.UNTITLED


def _claim_of_form(table: FoundTable) -> Claim:
    """The best claim that a column of this table can have."""
    first = next((each for each in table.columns if each.title), None)
    if first and ((first.role == "step" and not table.naming) or _refines_mesh(first)):
        return Claim.OTHER_TABLE
    if first and len(table.titles) > 1 and re.match(r"[xr](?!\w)", first.title):  # A function.
        return Claim.OTHER_TABLE
    has_header = not any(table.lines) or table.has_header
    if len(table.rows) == 1:
        has_labels = any(each.has_labels for each in table.columns)
        is_row = table.form == "rows" and (has_header or has_labels or not first)
    else:
        is_row = table.form == "rows" or (table.says_eigenvalues and (has_header or table.naming))
    if is_row:
        return Claim.OTHER_TABLE if table.subject == "other" else Claim.PLAIN
    return Claim.UNTITLED if len(table.rows) > 1 and table.says_eigenvalues else Claim.REMARK


def _refines_mesh(column: FoundColumn) -> bool:
    """Such as N = 100, 200, 400."""
    sizes = [number.re.value for number in column.numbers]
    is_size = column.title == "N" and len(sizes) > 1 and sizes[0] >= _FEWEST_POINTS
    return is_size and all(b > a + 1 for a, b in pairwise(sizes))


def _claims_about(
    subject: re.Pattern[str], table: FoundTable
) -> Iterator[tuple[FoundColumn, Claim]]:
    """Rates and phases. Without titles they are the last column, and so they are if it is alone."""
    numeric, least = [each for each in table.columns if each.numbers], _claim_of_form(table)
    if any(subject.match(each.title) for each in numeric):
        for each in numeric:
            if subject.match(each.title):
                yield each, least
            elif each.title and each.role not in (*VALUES, *NAMES):
                yield each, max(least, Claim.UNTITLED)
    elif len(numeric) == 1 or not any(each.title for each in numeric):
        yield from ((each, max(least, Claim.UNTITLED)) for each in numeric[-1:])


def _in_unit(readings: Sequence[Reading], unit: str | None) -> Iterator[Reading]:
    """Of one table's columns in several units, --unit picks one. Else those that convert count."""
    wanted = (unit,) if unit else UNITS
    converting = {id(each.table) for each in readings if each.columns[0].unit in wanted}
    for each in readings:
        if each.columns[0].unit in ("", *wanted) or id(each.table) not in converting:
            yield each


def _retitled(lists: Sequence[Reading], titles: str | Sequence[str]) -> list[Reading]:
    """The user's titles, for the columns that hold anything, in the likeliest lists."""
    if isinstance(titles, str):
        titles = [title.strip() for title in titles.split("," if "," in titles else None)]
    filled = {each: [c.position for c in each.table.columns if any(c.cells)] for each in lists}
    best = min(lists, key=lambda each: (len(filled[each]) < len(titles), each.claim))
    if len(filled[best]) < len(titles):
        width = len(filled[best])
        raise InputError(f"--titles names {len(titles)} columns, but the table has {width}.")
    retitled = []
    for each in lists:
        table, given = each.table, dict(zip(filled[each], titles, strict=False))
        is_meant = each.claim == best.claim or table.layout == best.table.layout
        if is_meant and len(given) == len(titles):
            table = replace(table, titles=[given.get(i, t) for i, t in enumerate(table.titles)])
            table = upright(table)
        retitled.append(replace(each, table=table))
    return retitled


def _asked_for(
    lists: Sequence[Reading], wanted: str, subject: re.Pattern[str] | None
) -> list[Reading]:
    """`wanted` is a title, a number from 1, two of them for a complex value, or an array's path."""
    found = []
    for whole in lists:
        table = whole.table
        name = wanted.removeprefix(f"{table.name}.") if table.name else wanted
        if len(alike := _called(table, name)) > 1:
            table = _in_one_column(table, alike)
        parts = [_called(table, part) for part in ([name] if alike else name.split(",", 1))]
        if all(parts):
            claim = min(whole.claim, max(_claim_of_form(table), Claim.UNTITLED))
            columns = [part[0] for part in parts]
            found.append(
                replace(whole, table=table, columns=columns, claim=claim, is_asked_for=True)
            )
        elif f".{wanted}.".lower() in f".{table.name}.".lower():
            found += _by_column(whole, subject)
    if not found:
        known = (c.title or c.name for each in lists for c in each.table.columns)
        raise unknown("column", wanted, filter(None, [*known, *(e.table.name for e in lists)]))
    outermost = [each for each in found if not each.table.name and each.table.form == "rows"]
    return found if lists[0].document.lines or not outermost else outermost


def _called(table: FoundTable, name: str) -> list[FoundColumn]:
    """The columns of this name, if they have one title. Otherwise the first of them."""

    def folded(text: str) -> str:
        return re.sub(r"\s", "", text).lower()

    columns = table.columns
    for found in (
        [each for each in columns if each.title == name.strip()],
        [each for each in columns if str(each.position + 1) == name.strip()],
        [each for each in columns if folded(each.title) == folded(name)],
        [each for each in columns if folded(re.sub(r"[(\[/].*", "", each.title)) == folded(name)],
    ):
        if found and name.strip():
            return [each for each in found if each.title == found[0].title]
    return []


def _in_one_column(table: FoundTable, alike: Sequence[FoundColumn]) -> FoundTable:
    """Each of these columns in turn, beside the nearest of every other title on its left."""
    titles, parts = list(dict.fromkeys(table.titles)), []
    for block in alike:
        left = {each.title: each.cells for each in table.columns[: block.position + 1]}
        columns = [left.get(title, [""] * len(table.rows)) for title in titles]
        filled = [i for i, cell in enumerate(block.cells) if cell]
        rows = [[cells[i] for cells in columns] for i in filled]
        places = [table.places[i] for i in filled]
        parts.append(replace(table, rows=rows, places=places, titles=titles))
    return stacked(parts)
