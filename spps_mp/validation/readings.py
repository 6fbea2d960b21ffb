"""Every way to read a file: each column of each list, with the claim that its titles give it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..atoms.constants import UNITS
from ..atoms.states import read_state
from ..errors import InputError, unknown
from ..reading.document import Document, blaming, content_of, read_document
from ..reading.lines import TextLine
from ..reading.table import FoundColumn, FoundTable, stacked, upright
from ..reading.titles import is_plain
from ..results import Spectrum
from ..support import limits
from ..tables.document import document as document_of
from .claims import Claim, claim_of_form, claims_about, claims_of
from .listings import listings

_DECIMALS = ("point", "comma")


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

    @property
    def context(self) -> Sequence[TextLine]:
        """The lines that were read, or what stands beside an array."""
        document = self.document
        return [e for e in document.lines if e.number >= document.first] or self.table.heading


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
            claims = (claim for _, claim in claims_of(table))
            claim = min(claims, default=Claim.OTHER_COLUMN)
            whole = Reading(document, table, (), claim, replaces_rows=each.replaces_rows)
            lists.append(replace(whole, is_beginning=each is not listing))
    if not is_after:
        return lists
    below = [each for each in lists if max(each.table.lines) > document.first or each.size > 1]
    first = min(below or lists, key=lambda each: max(each.claim, Claim.UNTITLED))
    return [first]


def _by_column(whole: Reading, subject: re.Pattern[str] | None) -> list[Reading]:
    claims = claims_about(subject, whole.table) if subject else claims_of(whole.table)
    return [replace(whole, columns=[column], claim=claim) for column, claim in claims]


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
            claim = min(whole.claim, max(claim_of_form(table), Claim.UNTITLED))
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
