"""Plain text: single lines, comments and aligned columns."""

import re
import textwrap
from collections.abc import Mapping, Sequence

from .column import Column

_WIDTH = 100
_NO_BREAK_SPACE = "\u00a0"
_KEY_AND_VALUE = re.compile(r"\w+ = (\[[^]]{0,60}\]|[^,]{1,60}(?=,|$))?")
_WHOLE_PART = re.compile(r"-?\d*")


def summary(keys: Mapping[str, object]) -> str:
    """A problem or its settings on one line, such as "l = 3/2, boundary = [1, 0]"."""
    return ", ".join(f"{key} = {one_line(value)}" for key, value in keys.items())


def one_line(value: object) -> str:
    """Plain data as text without line ends or control characters."""
    if isinstance(value, Mapping):
        return f"{{{summary(value)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(one_line, value))}]"
    text = "" if value is None else str(value)
    if not text.isprintable():
        text = "".join(character if character.isprintable() else " " for character in text)
    return " ".join(text.split())


def comments(remarks: Sequence[str]) -> list[str]:
    """Lines that start with #, wrapped to the terminal's usual width."""
    wrapper = textwrap.TextWrapper(
        _WIDTH, "# ", "#   ", break_long_words=False, break_on_hyphens=False
    )
    lines = []
    for remark in remarks:
        # Each key stays on one line with its value.
        glued = _KEY_AND_VALUE.sub(lambda pair: pair[0].replace(" ", _NO_BREAK_SPACE), remark)
        lines += [line.replace(_NO_BREAK_SPACE, " ") for line in wrapper.wrap(glued)]
    return lines


def aligned(columns: Sequence[Column], body: Sequence[Sequence[str]]) -> list[str]:
    """The header and the lines of the body, with two spaces between columns."""
    padded = [_padded(column, [line[k] for line in body]) for k, column in enumerate(columns)]
    return ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]


def _padded(column: Column, cells: list[str]) -> list[str]:
    if column.align == "point":
        wholes = [len(_WHOLE_PART.findall(cell)[0]) for cell in cells]
        point = max(wholes, default=0)
        cells = [" " * (point - whole) + cell for cell, whole in zip(cells, wholes, strict=True)]
    cells = [column.heading, *cells]
    width = max(map(len, cells))
    justify = str.rjust if column.align == "right" else str.ljust
    return [justify(cell, width) for cell in cells]
