"""A spectrum in any of the four formats."""

from typing import Any

from ..errors import unknown
from ..observables.measurements import Measurements
from ..results import Spectrum
from ..support.tabular import Table
from . import columns
from .csv_format import to_csv
from .document import FORMAT_NAMES, Document, document
from .json_format import to_json
from .latex_format import to_latex
from .measurements import render_measurements


def render(spectrum: Spectrum | Measurements[Any], format: str = "text") -> str:
    """A result as its command writes it: "text", "json", "csv" or "latex"."""
    if isinstance(spectrum, Measurements):
        return render_measurements(spectrum, format)
    match format:
        case "text":
            return _to_text(document(spectrum, for_reading=True))
        case "json":
            return to_json(spectrum)
        case "csv":
            return to_csv([document(spectrum)])
        case "latex":
            return to_latex([document(spectrum, for_reading=True)])
    raise unknown("format", format, FORMAT_NAMES)


def _to_text(table: Document) -> str:
    """Every line that is not a row or the header starts with #."""
    eigenvalues = table["eigenvalues"]
    rows = [columns.cells(row) for row in eigenvalues]
    below = [table["conventions"], *columns.legend([table]), *columns.notes(table)]
    shown = Table(columns.shown(eigenvalues), rows, columns.heading(table), below)
    return shown.text(commented=True) + "\n"
