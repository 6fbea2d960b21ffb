"""What the formats show of a table: its columns, and the remarks that explain them."""

from collections.abc import Sequence

from ..results import SLICE
from ..support.rounding import as_complex
from ..support.tabular import Column, one_line, summary
from .document import Document

_COLUMNS = (
    Column("label", "state"),
    Column("n", "number", "right"),
    Column("kappa", "number", "right"),
    Column("index", "number", "right"),
    Column("eigenvalue", "value", "point"),
    Column("error", "number"),
    Column("status"),
    Column("multiplicity", "number", "right"),
    Column("spps", "value", "point"),
    Column("difference", "number"),
)
_MEANINGS = {
    "estimated": "estimated: the error is a numerical estimate, not a proof.",
    "enclosed": "enclosed: an eigenvalue is proved to lie within the error.",
    "certified": "certified: proved to lie within the error, with this index, and none is skipped.",
}


def cells(row: Document) -> Document:
    """A row of a JSON table as text and LaTeX show it."""
    texts: Document = {"multiplicity": 1} | row
    texts["eigenvalue"] = as_complex(row["re"], row["im"])
    if row.get("absolute"):
        texts["status"] += ",absolute"
    if "spps_re" in row:
        texts["spps"] = as_complex(row["spps_re"], row["spps_im"])
    return texts


def shown(rows: Sequence[Document]) -> list[Column]:
    """The columns that say something about these rows."""
    present = {"index", "eigenvalue", "error", "status"}.union(*rows)
    if "spps_re" in present:
        present.add("spps")
    return [column for column in _COLUMNS if column.name in present]


def varied(tables: Sequence[Document]) -> list[Column]:
    """A column for each key that varies. Its name keeps it apart from a field of the rows."""
    keys = dict.fromkeys(key for table in tables for key in table.get("varied", {}))
    return [Column(f"varied {key}", "setting", title=key) for key in keys]


def varied_cells(table: Document) -> Document:
    return {f"varied {key}": value for key, value in table.get("varied", {}).items()}


def heading(table: Document) -> list[str]:
    """The problem with its constants, and the settings with the unit."""
    return [f"Problem: {summary(table['problem'])}", f"Settings: {summary(table['settings'])}"]


def notes(table: Document) -> list[str]:
    return [f"Note: {one_line(note)}" for note in table["notes"]]


def legend(tables: Sequence[Document]) -> list[str]:
    """What the statuses of the rows mean, or what it means that there are none."""
    rows = [row for table in tables for row in table["eigenvalues"]]
    statuses = {row["status"] for row in rows}
    lines = [meaning for status, meaning in _MEANINGS.items() if status in statuses]
    if any(row.get("absolute") for row in rows):
        lines.append("absolute: it cannot be told from zero, so its digits are decimal places.")
    if tables and not rows and all(map(_is_whole_window, tables)):
        lines.append("No eigenvalue lies in this range.")
    return lines


def _is_whole_window(table: Document) -> bool:
    is_slice = any(note.startswith(SLICE) for note in table["notes"])
    return "window" in table["settings"] and not is_slice
