"""Spectra as a LaTeX table, with the problem, the conventions and the notes below it."""

from collections.abc import Sequence
from dataclasses import replace

from ..support.tabular import Markup, Table, summary
from . import columns
from .document import Document

_TITLES = {"label": "state", "multiplicity": "mult.", "difference": "from SPPS"}
_CONVENTIONS = {
    "bessel": r"$-u'' + (l(l+1)/x^2 + q)\,u = \lambda r u$, with $u \sim x^{l+1}$ at 0.",
    "sturm-liouville": r"$-(p u')' + q u = \lambda r u$. At a regular end, its pair $[A, B]$ "
    r"(by default $[1, 0]$) sets $A u + B p u' = 0$; any other end takes the principal solution.",
    "dirac": r"The radial Dirac system of Roque and Torba, with their sign of $\kappa$. The pair "
    r"boundary $= [A, B]$ (by default $[1, 0]$) sets $A u(a) + B v(a) = 0$.",
    "particle": r"The eigenvalue is $E - mc^2$, with $\hbar = 1$; $\kappa = -1$ for an s state.",
    "atom": r"The eigenvalue is $E - mc^2$; $\kappa = -1$ for an s state; the problem is in "
    "atomic units.",
}


def to_latex(tables: Sequence[Document]) -> str:
    """The rows of all tables, from `document(spectrum, for_reading=True)`."""
    solved = [table for table in tables if "failure" not in table]
    eigenvalues = [row for table in solved for row in table["eigenvalues"]]
    implied = {"spps"}  # It differs from the eigenvalue by `difference`.
    if any("label" in row for row in eigenvalues):
        implied |= {"n", "kappa", "index"}
    titles = dict(_TITLES)
    if solved and "unit" in solved[0]["settings"]:
        titles["eigenvalue"] = f"eigenvalue ({solved[0]['settings']['unit']})"
    own = [
        replace(column, title=titles.get(column.name))
        for column in columns.shown(eigenvalues)
        if column.name not in implied
    ]
    legend = columns.legend(solved)
    if any("difference" in row for row in eigenvalues):
        legend.append("from SPPS: the distance of the SPPS root from the proved value.")
    rows = [columns.varied_cells(table) | row for table in tables for row in _rows(table)]
    below = [*legend, *_notes(tables)]
    return Table([*columns.varied(tables), *own], rows, _heading(solved), below).latex()


def _rows(table: Document) -> list[Document]:
    rows = [columns.cells(row) for row in table.get("eigenvalues", ())]
    if "varied" in table and not rows:
        return [{"status": "failed" if "failure" in table else "empty"}]
    return rows


def _heading(tables: Sequence[Document]) -> list[str]:
    """The keys and settings in which all tables agree, and the conventions."""
    if not tables:
        return []
    shared = dict(tables[0])
    for part in ("problem", "settings"):
        shared[part] = {
            key: value
            for key, value in tables[0][part].items()
            if all(table[part].get(key) == value for table in tables)
        }
    kinds = dict.fromkeys(table["problem"]["kind"] for table in tables)
    return [*columns.heading(shared), *(Markup(_CONVENTIONS[kind]) for kind in kinds)]


def _notes(tables: Sequence[Document]) -> list[str]:
    """A note that all tables have is given once."""
    notes = [table["notes"] for table in tables if "failure" not in table]
    first = notes[0] if notes else []
    common = [note for note in first if all(note in each for each in notes)]
    lines = [f"Note: {note}" for note in common]
    for table in tables:
        where = f" ({summary(table['varied'])})" if "varied" in table else ""
        if "failure" in table:
            lines.append(f"Failed{where}: {table['failure']}")
        lines += [f"Note{where}: {note}" for note in table.get("notes", ()) if note not in common]
    return lines
