"""Lines as cells: which character separates them, and which marks the decimals."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from string import ascii_letters

from ..errors import InputError
from .labels import is_label
from .lines import TextLine
from .numbers import Numeral, parse_number, scaled
from .table import Cell
from .units import is_unit

SPACES = " "
_SEPARATORS = ("\t", ";", "|", "&", ",", SPACES)
_SAMPLE = 200
_PAIR = re.compile(r"\(\s*[-+]?[\d.][^\s,()]*\s*,\s*[-+]?[\d.][^\s,()]*\s*\)")
_SPACED_COMPLEX = re.compile(r"(?<=[\d.`]) *([-+]) *([\d.][-+\d.eE*^`]*) *\*? ?(im|[ijI])\b")
# A full Fortran field leaves no space before the next minus sign.
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d*\.\d+(?:[EeDd][-+]?\d+)?(?:$|[\s-]))")
_COMMA_DECIMAL = re.compile(r"[-+]?(?:\d+|\d{1,3}(?:[. ']\d{3})+),\d+(?:[eEdD][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([, '])\d{3})(?:\1\d{3})*(?:\.\d*)?")
_NO_NUMBER = re.compile(r"2J|(?:[3-9]|\d\d)[dD](?:[1-9]|10|-[1-4]|\+[1-6])")
_WITH_UNIT = re.compile(r"(.*?[\d.]) *([^\d.\s].{0,20})")


@dataclass(frozen=True)
class SplitLine:
    """A line as cells."""

    line: TextLine
    cells: list[Cell]
    separator: str

    @cached_property
    def shape(self) -> str:
        """A letter for each cell up to the last number: number, label, text or empty."""
        return "".join(map(kind_of, self.cells)).rstrip("te")

    @cached_property
    def numbers(self) -> list[Numeral]:
        return [cell for cell in self.cells if isinstance(cell, Numeral)]


def kind_of(cell: Cell) -> str:
    return "n" if isinstance(cell, Numeral) else "l" if is_label(cell) else "t" if cell else "e"


def split_lines(lines: Sequence[TextLine], decimal: str | None) -> list[SplitLine]:
    """By the separator of the file; where that shows no number in a line, by any that does."""
    usual, mark = _layout([line.text for line in lines if not line.is_comment], decimal)
    rows = []
    for line in lines:
        row = SplitLine(line, [], usual) if line.is_comment else _row(line, usual, mark)
        if row.cells and not row.numbers and re.search(r"\d", line.text):
            others = [_row(line, each, mark) for each in _SEPARATORS if each in line.text]
            row = max([row, *others], key=lambda each: len(each.numbers))
        rows.append(row)
    return rows


def _row(line: TextLine, separator: str, mark: str) -> SplitLine:
    texts = split(line.text, separator)
    # The title 2J, and the labels 3d5 and 7i, would pass for numbers.
    is_led = len(texts) > 1 and re.fullmatch(r"(?:[7-9]|\d\d)i", texts[0])
    cells = [
        text if _NO_NUMBER.fullmatch(text) or (is_led and not i) else _read_cell(text, mark)
        for i, text in enumerate(texts)
    ]
    for i, (cell, after) in enumerate(pairwise([*cells, ""])):
        if isinstance(cell, Numeral):
            is_measured = isinstance(after, str) and after and is_unit(after)
            cell = replace(cell, unit=str(after)) if is_measured else cell
            cells[i] = cell if line.factor == 1 else scaled(cell, line.factor)
    return SplitLine(line, cells, separator)


def split(text: str, separator: str) -> list[str]:
    """The cells of one line."""
    text = _SPACED_COMPLEX.sub(r"\1\2\3", text)
    text = _PAIR.sub(lambda pair: re.sub(r"\s", "", pair[0]).replace(",", "\0"), text)
    text = text.strip().strip("|") if separator == "|" else text
    if separator == SPACES:
        text = re.sub(r"^\s*(?:\[(\d+)\]|(\d+)\))", r"\1\2 ", _RUN_TOGETHER.sub(" ", text))
        text = re.sub(r"[,;:](?=\s|$)", " ", re.sub(r"\( +(?=[\d.]+\))", "(", text))
        cells = re.findall(r'"[^"]*"|(?:\[l=|[^\s=|])+', text)
    else:
        cells = delimited(text, separator)
    return [cell.replace("\0", ",").strip().lstrip("=").strip("\"'").strip() for cell in cells]


def delimited(text: str, separator: str) -> list[str]:
    """The cells between separators, which count for nothing within quotes."""
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        if '"' not in text:
            return text.split(separator)
        raise InputError(f"A line cannot be split into cells: {error}.") from error


def _read_cell(text: str, decimal: str) -> Cell:
    """A number, perhaps with its unit, or else the text."""
    cell = _plain_cell(text, decimal)
    found = isinstance(cell, str) and len(text) < 100 and _WITH_UNIT.fullmatch(text)
    if found and not is_label(text):
        for end in range(found.end(1), len(text)):
            if is_unit(text[end:]) and isinstance(n := _plain_cell(text[:end], decimal), Numeral):
                return replace(n, unit=text[end:].strip())
    return cell


def _plain_cell(text: str, decimal: str) -> Cell:
    text = text.strip()
    if decimal == "comma" and _COMMA_DECIMAL.fullmatch(text):
        return parse_number(re.sub(r"[. ']", "", text).replace(",", ".")) or text
    if decimal == "comma" and text.endswith(("i", "j")):
        return parse_number(text.replace(",", ".")) or text
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped[1] != " ":
        return parse_number(text.replace(grouped[1], "")) or text
    return parse_number(text) or text


def _layout(lines: Sequence[str], decimal: str | None) -> tuple[str, str]:
    """The separator under which most digits belong to numbers, and the decimal mark."""
    sample = [*lines[:_SAMPLE], *lines[_SAMPLE:][-_SAMPLE:]]
    separator = max(_SEPARATORS, key=lambda each: _digits_read(sample, each, decimal))
    if decimal is None and _may_be_one_column(sample):
        separator = "," if _comma_separates(sample) else separator
    cells = [c for line in lines if "," in line for c in split(line, separator)]
    plain = (cell.replace(",", "") for line in sample for cell in split(line, separator))
    has_points = any("." in cell and parse_number(cell) for cell in plain)
    return separator, decimal or _decimal_mark(
        [c.rstrip(ascii_letters + "Å ") for c in cells], has_points
    )


def _digits_read(lines: Sequence[str], separator: str, decimal: str | None) -> int:
    cells = [cell for line in lines for cell in split(line, separator)]
    return sum(
        sum(map(str.isdigit, cell))
        for cell in cells
        if is_label(cell) or isinstance(_read_cell(cell, decimal or "comma"), Numeral)
    )


def _may_be_one_column(lines: Sequence[str]) -> bool:
    """Whether every line of numbers is such as 7,37: one number, or two."""
    numeric = [line.strip() for line in lines if re.match(r"\s*[-+]?\d+,", line)]
    return bool(numeric) and all(_COMMA_DECIMAL.fullmatch(line) for line in numeric)


def _comma_separates(lines: Sequence[str]) -> bool:
    pairs = [line.strip().split(",") for line in lines if _COMMA_DECIMAL.fullmatch(line.strip())]
    if any(re.fullmatch(r"\s*[^\W\d][^,\s]*,[^\W\d][^,]*", line) for line in lines):
        return True
    counts = all(float(b[0]) - float(a[0]) == 1 for a, b in pairwise(pairs) if b[0].isdigit())
    if counts and all(len(second) < 6 and second[0] != "0" for _, second in pairs):
        raise InputError(
            f"{','.join(pairs[0])!r} may be one number or two: give --decimal comma or "
            "--decimal point."
        )
    return False


def _decimal_mark(cells: Sequence[str], has_points: bool) -> str:
    with_comma = [
        cell for cell in cells if re.fullmatch(r"[-+\d.' eEdDij]*\d,\d[-+\d,eEdDij]*", cell)
    ]
    if not with_comma:
        return "point"
    if not all(map(_GROUPED.fullmatch, with_comma)):
        return "comma"
    if has_points:
        return "point"
    raise InputError(
        f"The comma in {with_comma[0]!r} may mark decimals or thousands: give --decimal comma "
        "or --decimal point."
    )
