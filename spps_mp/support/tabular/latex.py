"""A table as LaTeX that fits the page. Only a long one needs a package: longtable."""

import math
import re
import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from .column import Column, Kind
from .latex_text import escape
from .text import one_line

# The sizes are tuned to the class article, at 10 to 12 pt. Widths are counted in digits.
_SMALL_LINES_ON_A_PAGE, _LINES_ON_A_PAGE = 40, 32
_SMALL_LINE, _LINE = 79, 65
_GAP = 2
_NARROWEST_VALUE, _WIDEST_SETTING = 12, 14
_LONGEST_WORD = 30
_WIDTH_OF_A_SUPERSCRIPT = 0.8
_STRETCH, _TIGHT_STRETCH = 1.13, 1.1

_TERM = re.compile(rf".[^-+*]{{0,{_LONGEST_WORD}}}")
_STATE = re.compile(r"(\d+)(\D|\[.*\])(\d+/2)")
_FIGURES = re.compile(r"[-+\d./ei]+", re.ASCII)
_SHORT_NUMBER = re.compile(rf"-?[\d./]{{1,{_WIDEST_SETTING}}}", re.ASCII)


class Markup(str):
    """A remark that is written in LaTeX, and so never holds a user's text."""


def typeset(
    columns: Sequence[Column], body: Sequence[Sequence[str]], remarks: Sequence[str]
) -> str:
    """The columns of values share the room that the others leave."""
    titles = [escape(column.heading) for column in columns]
    widths = [
        max([_width(title), *(_width(_cell(column.kind, line[k])) for line in body)])
        for k, (column, title) in enumerate(zip(columns, titles, strict=True))
    ]
    whole = sum(widths) + _GAP * (len(columns) - 1)
    values = [
        width for column, width in zip(columns, widths, strict=True) if column.kind == "value"
    ]
    left_over = _SMALL_LINE - (whole - sum(values))
    room = max(left_over // max(len(values), 1), _NARROWEST_VALUE)
    lines = [line for cells in body for line in _lines(columns, cells, room)]
    return "\n".join(
        [
            *_environment(titles, lines, is_wide=whole > _LINE),
            r"\par\smallskip\footnotesize\raggedright",
            *(rf"\par\noindent {_paragraph(remark)}" for remark in remarks),
            r"\par\endgroup",
            "",
        ]
    )


def _environment(titles: list[str], lines: list[str], is_wide: bool) -> list[str]:
    is_long = len(lines) > _SMALL_LINES_ON_A_PAGE
    is_tall = len(lines) > _LINES_ON_A_PAGE and not is_long
    size = r"\footnotesize" if is_wide or is_tall else ""
    stretch = _TIGHT_STRETCH if is_tall else _STRETCH
    environment = "longtable" if is_long else "tabular"
    return [
        rf"\begingroup{size}\setlength{{\tabcolsep}}{{0.45em}}"
        rf"\renewcommand{{\arraystretch}}{{{stretch}}}",
        r"% Needs \usepackage{longtable}." if is_long else r"\noindent",
        rf"\begin{{{environment}}}{{@{{}}{'l' * len(titles)}@{{}}}}",
        r"\hline",
        " & ".join(titles) + r" \\",
        r"\hline\endhead" if is_long else r"\hline",
        *lines,
        r"\hline",
        rf"\end{{{environment}}}",
    ]


def _lines(columns: Sequence[Column], cells: Sequence[str], room: int) -> list[str]:
    """A row takes as many lines as its tallest cell."""
    stacks = [
        _broken(cell, room) if column.kind == "value" else _cell(column.kind, cell).split("\n")
        for column, cell in zip(columns, cells, strict=True)
    ]
    return [" & ".join(line) + r" \\" for line in zip_longest(*stacks, fillvalue="")]


def _cell(kind: Kind, text: str) -> str:
    """A line end in the result continues the cell on the line below."""
    if kind in ("number", "value"):
        return _number(text)
    if kind == "setting":
        if _SHORT_NUMBER.fullmatch(text):
            return f"${text}$"
        return "\n".join(map(escape, textwrap.wrap(text, _WIDEST_SETTING)))
    if kind == "state" and (state := _STATE.fullmatch(text)):
        return rf"${state[1]}\mathrm{{{state[2]}}}_{{{state[3]}}}$"
    return escape(text).replace(",", ",\n")


def _number(text: str) -> str:
    if not _FIGURES.fullmatch(text):
        return escape(text)
    text = re.sub(r"i$", r"\\,\\mathrm{i}", text)
    return "$" + re.sub(r"e(-?\d+)", r"\\times10^{\1}", text) + "$"


def _width(cell: str) -> int:
    """About how many digits a cell is wide."""
    text = cell.replace(r"\times", "xxx")
    if cell.startswith("$"):
        text = text.replace("-", "--")  # A minus sign is wider than a digit.
    text = re.sub(
        r"\^\{([^}]*)\}", lambda power: "0" * round(_WIDTH_OF_A_SUPERSCRIPT * len(power[1])), text
    )
    visible = re.sub(r"\\mathrm|[${}_]|(?<=\\)[a-z,]+", "", text)
    return max(map(len, visible.split("\n")))


def _broken(text: str, room: int) -> list[str]:
    """A value on one line; if it is too wide, its parts, and then their figures, go on below."""
    width = _width(_number(text))
    if width <= room or not _FIGURES.fullmatch(text):
        return [_number(text)]
    parts = re.split(r"(?<=\d)(?=[-+])", text)
    if len(parts) > 1:
        return [line for part in parts for line in _broken(part, room)]
    figures, ending = re.findall(r"([-+]?[\d.]+)(.*)", text)[0]
    count = math.ceil(width / (room - 1))
    pieces = textwrap.wrap(figures, math.ceil(width / count), break_on_hyphens=False)
    pieces += [""] * (count - len(pieces))
    pieces[-1] += ending
    return [_number(pieces[0]), *(rf"\enspace{_number(piece)}" for piece in pieces[1:] if piece)]


def _paragraph(remark: str) -> str:
    """A long formula has no spaces, so it may break before an operator, or else anywhere."""
    if isinstance(remark, Markup):
        return remark
    words = []
    for word in one_line(remark).split():
        pieces = [word] if len(word) <= _LONGEST_WORD else _TERM.findall(word)
        words.append(r"\allowbreak{}".join(map(escape, pieces)))
    return " ".join(words)
