"""Figures that need no display and give the same bytes on every run.

matplotlib is imported on first use. Write the bytes with the atomic writer of `tables`.
"""

from __future__ import annotations

import io
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLOURS = 10
"""matplotlib has so many, and then repeats them."""
_DOTS_PER_INCH = 150
# Each format, with the metadata that would otherwise hold a date or a version.
_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


def figure_format(path: str | Path) -> str:
    """png, svg or pdf, by the extension. Call it before long work, to refuse a name early."""
    extension = Path(path).suffix.lower().lstrip(".")
    if extension not in _METADATA:
        raise InputError(f"Cannot draw to {path}: end the name in .png, .svg or .pdf.")
    return extension


def new_figure(width: float = 6.4, height: float = 4.0) -> Figure:
    """An empty figure, in inches. Its layout leaves room for `legend(loc="outside ...")`."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def figure_bytes(figure: Figure, path: str | Path) -> bytes:
    """The contents of the file `path`, in the format that its extension names."""
    import matplotlib

    extension, buffer = figure_format(path), io.BytesIO()
    # Without a salt, the ids in an SVG file are random.
    with matplotlib.rc_context({"svg.hashsalt": "spps-mp"}):
        figure.savefig(buffer, format=extension, dpi=_DOTS_PER_INCH, metadata=_METADATA[extension])
    return buffer.getvalue()
