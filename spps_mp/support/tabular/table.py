"""Rows under columns, with remarks: what every result is written from."""

import csv
import html
import io
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .column import Column
from .latex import typeset
from .text import aligned, comments, one_line

_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


@dataclass(frozen=True)
class Table:
    """A cell that is missing or None is blank. Each renderer escapes what its format needs."""

    columns: Sequence[Column]
    rows: Sequence[Mapping[str, object]]
    above: Sequence[str] = ()
    below: Sequence[str] = ()
    """CSV and JSON leave the remarks out, and LaTeX sets them all below."""

    def _body(self) -> list[list[str]]:
        return [[one_line(row.get(column.name)) for column in self.columns] for row in self.rows]

    def text(self, *, commented: bool = False) -> str:
        """Aligned columns, with no last line end. Commented remarks are wrapped, after a #."""
        above = comments(self.above) if commented else self.above
        below = comments(self.below) if commented else self.below
        return "\n".join([*above, *aligned(self.columns, self._body()), *below])

    def csv(self) -> str:
        """One header line and no comments, so that any program can read it."""
        buffer = io.StringIO()
        writer = csv.writer(buffer, lineterminator="\n")
        writer.writerow(_no_formula(one_line(column.heading)) for column in self.columns)
        for line in self._body():
            writer.writerow(
                cell if column.is_numeric else _no_formula(cell)
                for column, cell in zip(self.columns, line, strict=True)
            )
        return buffer.getvalue()

    def latex(self) -> str:
        """A table to paste or \\input. A remark that is `Markup` is not escaped."""
        return typeset(self.columns, self._body(), [*self.above, *self.below])

    def json(self, key: str, fields: Mapping[str, object]) -> str:
        """An object with these fields, and then the rows under `key`."""
        names = [column.name for column in self.columns]
        records = [{name: row[name] for name in names if name in row} for row in self.rows]
        return json_text({**fields, key: records})

    def html(self) -> str:
        """For a notebook."""
        lines = [_elements("th", [column.heading for column in self.columns])]
        lines += [_elements("td", line) for line in self._body()]
        table = "".join(f"<tr>{line}</tr>" for line in lines if line)
        return f"{_elements('p', self.above)}<table>{table}</table>{_elements('p', self.below)}"


def json_text(content: Mapping[str, object]) -> str:
    """JSON in ASCII, which no console or editor can garble."""
    return json.dumps(content, indent=1) + "\n"


def _elements(tag: str, texts: Sequence[str]) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)


def _no_formula(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text such as -1/x as a formula."""
    is_formula = text.startswith(("=", "+", "-", "@")) and not _DECIMAL.fullmatch(text)
    return "'" + text if is_formula else text
