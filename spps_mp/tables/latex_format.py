"""A LaTeX table to paste or \\input. Only a long one needs a package: longtable."""

import math
import re
import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from ..support.tabular.latex_text import escape
from . import columns
from .document import Document, one_line, summary

# These fit on a page of the class article, at 10 to 12 pt: in small type, and in normal type.
_LINES_ON_A_PAGE, _LARGE_LINES_ON_A_PAGE = 40, 32
# Widths are counted in digits. These fit on a line of the class article, at 10 to 12 pt.
_LINE, _SMALL_LINE = 65, 79
_GAP = 2
_NARROWEST_VALUE, _WIDEST_TEXT = 12, 14
_TITLES = {"label": "state", "multiplicity": "mult.", "difference": "from SPPS"}
_NUMBERS = ("index", "multiplicity", "error", "difference")
_LONGEST_WORD = 30
_TERM = re.compile(rf".[^-+*]{{0,{_LONGEST_WORD}}}")
_LABEL = re.compile(r"(\d+)(\D|\[.*\])(\d+/2)")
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
    rows = [row for table in solved for row in table["eigenvalues"]]
    varied = list(dict.fromkeys(key for table in tables for key in table.get("varied", {})))
    # The name of a state says what its numbers do, and the SPPS root differs by `difference`.
    implied = {"spps", *(("n", "kappa", "index") if any("label" in row for row in rows) else ())}
    own = [name for name in columns.names(rows) if name not in implied]
    titles = [*map(escape, varied), *(_TITLES.get(name, name) for name in own)]
    place = len(varied) + own.index("eigenvalue")
    if solved and "unit" in solved[0]["settings"]:
        titles[place] += f" ({escape(solved[0]['settings']['unit'])})"
    body = [line for table in tables for line in _lines(table, varied, own)]
    legend = columns.legend(rows)
    if "difference" in own:
        legend.append("from SPPS: the distance of the SPPS root from the proved value.")
    remarks = [*_heading(solved), *map(_paragraph, [*legend, *_notes(tables)])]
    paragraphs = [rf"\par\noindent {remark}" for remark in remarks]
    footer = [r"\par\smallskip\footnotesize\raggedright", *paragraphs, r"\par\endgroup"]
    return "\n".join([*_tabular(titles, body, place), *footer]) + "\n"


def _tabular(titles: list[str], body: list[list[str]], place: int) -> list[str]:
    """The column at `place` holds the values as plain text. It gets the room that is left."""
    widths = [max(map(_width, column)) for column in zip(titles, *body, strict=True)]
    others = sum(widths) - widths[place] + _GAP * (len(widths) - 1)
    widest = max((_width(_number(line[place])) for line in body), default=0)
    size = "" if others + max(widest, _width(titles[place])) <= _LINE else r"\footnotesize"
    room = max(_SMALL_LINE - others, _NARROWEST_VALUE)
    lines = [
        " & ".join(cells) + r" \\"
        for line in body
        for cells in zip_longest(
            *(
                _value(cell, room) if k == place else cell.split("\n")
                for k, cell in enumerate(line)
            ),
            fillvalue="",
        )
    ]
    is_long = len(lines) > _LINES_ON_A_PAGE
    is_tall = len(lines) > _LARGE_LINES_ON_A_PAGE and not is_long
    size, stretch = (r"\footnotesize", 1.1) if is_tall else (size, 1.13)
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


def _width(cell: str) -> float:
    """About how many digits a cell is wide."""
    text = cell.replace(r"\times", "xxx").replace("-", "--" if cell.startswith("$") else "-")
    text = re.sub(r"\^\{([^}]*)\}", lambda power: "0" * round(0.8 * len(power[1])), text)
    return max(map(len, re.sub(r"\\mathrm|[${}_]|(?<=\\)[a-z,]+", "", text).split("\n")))


def _value(text: str, room: float) -> list[str]:
    """A value on one line; if it is too wide, its parts, and then their figures, go on below."""
    if _width(_number(text)) <= room:
        return [_number(text)]
    if len(parts := re.split(r"(?<=\d)(?=[-+])", text)) > 1:
        return [line for part in parts for line in _value(part, room)]
    figures, ending = re.findall(r"([-+]?[\d.]+)(.*)", text)[0]
    count = math.ceil(_width(_number(text)) / (room - 1))
    length = math.ceil(_width(_number(text)) / count)
    pieces = textwrap.wrap(figures, length, break_on_hyphens=False)
    pieces += [""] * (count - len(pieces))
    pieces[-1] += ending
    return [_number(pieces[0]), *(rf"\enspace{_number(piece)}" for piece in pieces[1:] if piece)]


def _lines(table: Document, varied: list[str], own: list[str]) -> list[list[str]]:
    changes = [_setting(one_line(table["varied"].get(key))) for key in varied]
    shown = [columns.cells(row) for row in table.get("eigenvalues", ())]
    if varied and not shown:
        shown = [{"status": "failed" if "failure" in table else "empty"}]
    return [[*changes, *(_cell(name, row.get(name, "")) for name in own)] for row in shown]


def _setting(text: str) -> str:
    if re.fullmatch(r"-?[\d./]{1,14}", text, re.ASCII):
        return f"${text}$"
    return "\n".join(map(escape, textwrap.wrap(text, _WIDEST_TEXT)))


def _cell(name: str, text: str) -> str:
    if name == "label" and (label := _LABEL.fullmatch(text)):
        return rf"${label[1]}\mathrm{{{label[2]}}}_{{{label[3]}}}$"
    if name == "eigenvalue":
        return text
    return _number(text) if name in _NUMBERS else escape(text).replace(",", ",\n")


def _number(text: str) -> str:
    text = re.sub(r"i$", r"\\,\\mathrm{i}", text)
    return text and "$" + re.sub(r"e(-?\d+)", r"\\times10^{\1}", text) + "$"


def _paragraph(remark: str) -> str:
    """A long formula has no spaces, so it may break before an operator, or else anywhere."""
    words = [
        [word] if len(word) <= _LONGEST_WORD else _TERM.findall(word)
        for word in one_line(remark).split()
    ]
    return " ".join(r"\allowbreak{}".join(map(escape, pieces)) for pieces in words)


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
    return [*map(_paragraph, columns.heading(shared)), *(_CONVENTIONS[kind] for kind in kinds)]


def _notes(tables: Sequence[Document]) -> list[str]:
    """A note that all tables have is given once."""
    notes = [table.get("notes", ()) for table in tables if "failure" not in table]
    common = [note for note in (notes or [[]])[0] if all(note in each for each in notes)]
    lines = [f"Note: {note}" for note in common]
    for table in tables:
        where = f" ({summary(table['varied'])})" if "varied" in table else ""
        if "failure" in table:
            lines.append(f"Failed{where}: {table['failure']}")
        lines += [f"Note{where}: {note}" for note in table.get("notes", ()) if note not in common]
    return lines
