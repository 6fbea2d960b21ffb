"""Spectra as CSV: a line for each eigenvalue, with the fields of a JSON row."""

from collections.abc import Sequence
from dataclasses import replace

from ..support.tabular import Column, Table, summary
from . import columns
from .document import Document

_ORDER = (
    "index label n kappa re im error status multiplicity absolute spps_re spps_im difference "
    "unit problem settings conventions notes"
)
_ALWAYS = {"index", "re", "im", "error", "status"}


def to_csv(tables: Sequence[Document]) -> str:
    """The rows of all tables. What varies between tables comes first, under its own name."""
    rows = [columns.varied_cells(table) | row for table in tables for row in _rows(table)]
    varied, present = columns.varied(tables), _ALWAYS.union(*rows)
    # A varied kappa is the kappa of its rows; any other shared name is a parameter's.
    if any(column.title == "kappa" for column in varied):
        present.discard("kappa")
    varied = [
        replace(column, title=f"parameters.{column.title}") if column.title in present else column
        for column in varied
    ]
    own = [Column(name) for name in _ORDER.split() if name in present]
    return Table([*varied, *own], rows).csv()


def described(table: Document, rows: Sequence[Document]) -> list[Document]:
    """Each row with its unit. The first also carries what describes all of them."""
    unit = {"unit": table["settings"]["unit"]} if "unit" in table["settings"] else {}
    description = {
        "problem": summary(table["problem"]),
        "settings": summary(table["settings"]),
        "conventions": table["conventions"],
        "notes": " ".join(table["notes"]),
    }
    return [row | unit | (description if k == 0 else {}) for k, row in enumerate(rows)]


def _rows(table: Document) -> list[Document]:
    if "failure" in table:
        return [{"status": "failed", "notes": table["failure"]}]
    rows = [
        {"multiplicity": 1} | row | {"absolute": "true" if row.get("absolute") else "false"}
        for row in table["eigenvalues"]
    ]
    if "varied" in table and not rows:
        rows = [{"status": "empty"}]
    return described(table, rows)
