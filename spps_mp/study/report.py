"""What a study returns."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..support.plotting import figure_bytes
from ..tables.saving import write_atomically
from .findings import StudyFindings
from .plot import draw
from .writing import WRITERS, to_html, to_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ErrorStudy(StudyFindings):
    """The errors of the paper's method, as the `varied` parameters change.

    `runs`, `fits`, `needs` and `notes` are as in the JSON of `spps-mp study`.
    """

    def __repr__(self) -> str:
        return to_text(self)

    def _repr_html_(self) -> str:
        return to_html(self)

    def figure(self) -> Figure:
        """The plot, as a matplotlib figure."""
        return draw(self.varied, self.runs)

    def save(self, path: str | Path) -> None:
        """Write the data or the plot, as the extension says."""
        extension = Path(path).suffix.lower().lstrip(".").replace("txt", "text")
        if extension in WRITERS:
            write_atomically(path, WRITERS[extension](self))
        elif extension in ("png", "svg", "pdf"):
            write_atomically(path, figure_bytes(self.figure(), path))
        else:
            raise InputError(
                f"Cannot save {path}: end it in .json, .csv, .txt, .png, .svg or .pdf."
            )
