"""A user's file as tables, whatever its format, and the account of the lines left over."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..support.encoding import decode, read_bytes
from .binary import binary_content
from .lines import TextLine, clean_lines, listed, plain_text
from .splitting import SplitLine, split_lines
from .structured import json_content, structured_tables
from .table import FoundTable, stacked, upright
from .text import find_tables

MAX_BYTES = 50_000_000
_SPARE_LINES, _NUMBERS_IN_A_ROW = 30_000, 20
"""What a text may have beside its rows. More is refused before any line is parsed."""
_CONTEXT = 200
"""The lines kept above those asked for, since they may give titles and units."""


@dataclass(frozen=True)
class Document:
    tables: list[FoundTable]
    lines: Sequence[TextLine] = ()
    """Of a text, the lines that say anything."""
    first: int = 1
    """The line at which reading was to begin."""

    def take(self, parts: Sequence[FoundTable]) -> tuple[FoundTable, list[str]]:
        """These tables as one, and notes that name every line outside them."""
        for part in parts:
            if part.flaw:
                raise InputError(part.flaw)
        table = stacked(parts)
        if not self.lines:
            arrays = [each.span for each in self.tables if each.form == "rows"]
            left = ", ".join(name for name in arrays if name != table.span)
            return table, [f"Not read: {left}."] if left and len(self.tables) > 1 else []
        said = (line.number for line in self.lines if line.number >= self.first)
        return table, unused(said, table.lines)


def unused(lines: Iterable[int], used: Iterable[int]) -> list[str]:
    """The note that names the lines left over. Its ranges run over blank lines."""
    taken = set(used)
    left = set(lines) - taken
    ordered = sorted(left | taken)
    for low, high in pairwise(ordered):
        if low in left and high in left:
            left.update(range(low, high))
    return [f"Taken as titles or remarks, not values: {listed(left)}."] if left else []


@contextmanager
def blaming(source: Any) -> Iterator[None]:
    """Begin the messages of a block with the name of the file."""
    try:
        yield
    except RecursionError as error:
        raise InputError("The values are nested too deeply: give a list or a table.") from error
    except InputError as error:
        name = source if isinstance(source, str | Path) else "Values"
        raise InputError(f"{name}: {error}") from error


def content_of(source: Any) -> Any:
    """The text of a file or of its bytes, or else its arrays. A spreadsheet is text, with tabs."""
    content = read_bytes(source, MAX_BYTES) if isinstance(source, str | Path) else source
    if not isinstance(content, bytes):
        return content
    with blaming(source):
        arrays = binary_content(content)
        return decode(content, "The file") if arrays is None else arrays


def refuse_too_long(text: str, most: int, remedy: str = "split it.") -> None:
    """By counting characters, so that a file of millions of lines is refused at once."""
    is_dense = max(map(text.count, ".,\t")) > _NUMBERS_IN_A_ROW * most
    lines = list(islice(re.finditer(r"[^\s,;].*", text), most + _SPARE_LINES + 1))
    wide = (line[0] for line in lines if line.end() - line.start() > most)
    is_wide = any(len(re.split(r"[\s,;]+", line, maxsplit=most + 10)) > most + 10 for line in wide)
    if is_dense or is_wide or len(lines) > most + _SPARE_LINES:
        raise InputError(f"It is past the limit of {most} rows: {remedy}")


def read_document(
    content: Any,
    most: int,
    *,
    decimal: str | None = None,
    lines: tuple[int, int | None] | None = None,
    after: str | None = None,
    is_list: bool = True,
) -> Document:
    """The tables in the result of `content_of`, which should have at most `most` rows.

    `lines` and `after` pick a part of a text. Without `is_list`, rows and columns stay as they
    were written.
    """
    is_part = lines is not None or after is not None
    if isinstance(content, str):
        parsed = None if is_part else json_content(content, decimal)
        if parsed is None:
            first, last = _part(content, lines, after)
            rows = _rows(content, most, decimal, first, last)
            return Document(find_tables(rows, first, is_list), [row.line for row in rows], first)
        content = parsed
    elif is_part:
        raise InputError("It has no lines for --lines or --after: choose with --column NAME.")
    tables = structured_tables(content, most)
    return Document([upright(each) if is_list else each for each in tables])


def _part(text: str, lines: tuple[int, int | None] | None, after: str | None) -> tuple[int, int]:
    count = text.rstrip("\n").count("\n") + 1
    first, last = lines or (1, None)
    if first > count:
        raise InputError(f"It ends at line {count}, before --lines begins.")
    last = min(last or count, count)
    if after is None:
        return first, last
    searched = text.split("\n")[first - 1 : last]
    for fold in (str, lambda words: " ".join(plain_text(words).lower().split())):
        wanted = fold(after)
        for i in reversed(range(len(searched))):
            if wanted.strip() and wanted in fold(searched[i]):
                return first + i, last
    raise InputError(f"No line holds {after!r}: give --after some words above the table.")


def _rows(text: str, most: int, decimal: str | None, first: int, last: int) -> list[SplitLine]:
    top = max(1, first - _CONTEXT)
    if top > 1 or last <= text.rstrip("\n").count("\n"):
        text = "\n".join(text.split("\n", last)[top - 1 : last])
    refuse_too_long(text, most, "give --lines A:B, or split it.")
    lines = clean_lines(text, top)
    outside = [line._replace(is_comment=True) if line.number < first else line for line in lines]
    rows = split_lines(outside, decimal)
    return [replace(row, line=line) for row, line in zip(rows, lines, strict=True)]
