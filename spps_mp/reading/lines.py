"""Printed output as plain numbered lines: without typography, frames, brackets and chatter."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from ..errors import InputError
from ..support import limits
from .labels import is_label
from .titles import VALUES, role_of, subject_of
from .units import is_unit


class TextLine(NamedTuple):
    number: int
    text: str
    is_comment: bool = False
    factor: Fraction = Fraction(1)
    """MATLAB's common factor."""
    more: int = 0
    """How many further lines of the file it runs over."""

    @property
    def numbers(self) -> range:
        return range(self.number, self.number + self.more + 1)

    @property
    def is_variable(self) -> bool:
        """Whether it is such as "x =", which names what follows."""
        return bool(re.fullmatch(r"\s*\w+ =\s*", self.text))


_DASHES = dict.fromkeys("−–—‐‑‒", "-")
_TYPOGRAPHY = str.maketrans(
    _DASHES | dict.fromkeys("│┃║", "|") | {"“": '"', "”": '"', "⁄": "/", "\0": None}
)
_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_DIGIT_GROUPS = re.compile(r"\.\d{3}(?: \d{3}){2,}(?: \d\d?)?(?![\d.])")
# None of these adds or removes a line.
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\x1b\[[\d;]*m|[\u200b-\u200f\u2060]", ""),
        (r"(?:np\.|numpy\.)?(?:(?:float|complex|int)\d+|longdouble|mpf)\('?([^()']*)'?\)", r"\1"),
        (r"dtype=[\w.]+", ""),
        (r"(?i)\b[qs]?nan\(\w*\)", "nan"),
        (r"(?m)\\\\[ \t]*(?:\\hline)?$|\$(?!Failed)", ""),
        (r"(?<=\d) *(?:\\times|\\cdot|[×·]) *10\^\{?([-+]?\d+)\}?", r"e\1"),
        (r"(?:±|\+/-) *[\d.]+(?:[eE][-+]?\d+)?", ""),
        # A frame of stars; a row of them too long for an overflow; Octave's name of a variable.
        (r"(?m)^( *)\*+(?= +\S.* \* *$| *[^\W\d])(.*?)(?<!\*)\** *$", r"\1 \2"),
        (r"(?m)^ *[*#]{27,} *$", ""),
        # A bullet or an arrow before a row.
        (r"(?m)^( *)[*>@•](?= +(?![-+]?\d*\.\d)\S)", r"\1 "),
        (r"(?m)^( *)[-=>]>(?= +(?![-+]?\d*\.\d)\S)", r"\1  "),
        (r"(?m)^# name: (\w+)$", r"\1 ="),
        # What stands in lambda(3) = , E_3 = , E(2p3/2) = and E(v=0, J=1) = names the row.
        (r"(?m)^([ \t]*[^\W\d_]+)(?:[(\[] *(\d+) *[)\]]|_?(\d+)) *=", r"\1 \2\3 ="),
        (r"(?m)^[ \t]*([^\W\d_]+)[(\[](\d+[a-z][\d/_.+-]*)[)\]] *=", r"\2 \1 ="),
        (r"\b([^\W\d_]+)\(((?: *\w+ *= *-?\d+,?)+) *\) *=", r"\2 \1 ="),
        (r"\b(\d+[a-z]) +\(?j ?= ?(?:l ?([-+]) ?1/2|(\d+/2|\d+\.5))\)?", r"\1\2\3"),
        (r"(?m)^ *\((\d+)(?:\)|,( *[-+]?\d*\.[-+\d.eE]*)\),? *$)", r"\1 \2"),
        (r"\(((?:[-+\d.eE\s]+,){2,}[-+\d.eE\s]*)\)(?!,|\])", r"[\1]"),
    )
]
_MARK = r"#(?!##+(?:$|[^#\w\s]|\s+[-+\d])|[A-Z]+(?:[!?]|/[A0]))"
_COMMENT = re.compile(rf"(?:{_MARK}#*|%+|!+|//+|\(\*|```)(.*)")
_TRAILING_COMMENT = re.compile(r"(?<=\s)(?:#(?!##|[A-Z]+[!?/])|!|%\s|//)([^\"]*)$")
_FACTOR = re.compile(r"(?:1\.0+[eE]([-+]\d{1,3})) *\*")
_CHATTER = re.compile(
    r"Columns? \d+(?: (?:through|and|to) \d+)?:?|sep=.|\\[a-z]+.*|Diagonal Matrix"
    r"|# (?:type|rows|columns): [\w ]+"
)
_NAMED_LIST = re.compile(
    r"(.*?[^\W\d][\])]? *[:=]?| *\[\d+\]) +(-?\d+\.\S+ +-?\d+\.[-+\d.,eEdD ]*)"
)
_GROUP = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
_LISTED = re.compile(r"(?:[-+\d.,;\s()*^`eEijI]|nan|NaN|inf|Inf|im|Indeterminate|None)*+")
_RANGES_LISTED = 30
FRACTIONAL = re.compile(r"\d[.,]\d|\d[eEdD][-+]\d")


def plain_text(text: str) -> str:
    """With the signs, spaces and digits of a keyboard."""
    text = _SUPERSCRIPTS.sub(lambda found: "^" + found[0], text)
    return unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)


def clean_lines(text: str, first: int) -> list[TextLine]:
    """The lines that say anything. The text begins at line `first` of its file."""
    text = _DIGIT_GROUPS.sub(lambda found: found[0].replace(" ", ""), plain_text(text))
    text = re.sub(" {60,}", " " * 60, text)
    if re.search(rf"(?<!\d)\d{{{2 * limits.MAX_DIGITS}}}", text):
        raise InputError(f"A number is past the limit of {2 * limits.MAX_DIGITS} digits: round it.")
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    lines, factor = [], Fraction(1)
    for line in _unbroken(TextLine(*each) for each in enumerate(text.split("\n"), first)):
        bare = line.text.strip()
        if found := _FACTOR.fullmatch(bare):
            factor = Fraction(10) ** int(found[1])
        elif _CHATTER.fullmatch(bare):
            continue
        elif comment := _COMMENT.fullmatch(bare):
            # The mark gives way to spaces, so that titles stay above their columns.
            words = comment[1].rjust(len(line.text.rstrip()))
            lines.append(line._replace(text=words, is_comment=True))
        elif re.search(r"[\[\]{}*#∞⋮?]|\.\.\.|[^\W_]", bare):
            factor = Fraction(1) if line.is_variable else factor
            kept = _TRAILING_COMMENT.sub(_if_it_names, line.text).rstrip(" ")
            lines += _named_list(line._replace(text=kept, factor=factor))
    return _without_brackets(lines)


def _unbroken(lines: Iterable[TextLine]) -> Iterator[TextLine]:
    """Mathematica breaks a long number with a backslash."""
    held = None
    for line in lines:
        if held:
            line = held._replace(text=held.text[:-1] + line.text.lstrip(), more=held.more + 1)
        held = line if re.fullmatch(r"[\d.`]\\", line.text[-2:]) else None
        if not held:
            yield line
    if held:
        yield held


def _if_it_names(comment: re.Match[str]) -> str:
    text = comment[1].strip()
    return text if is_label(text) or is_unit(text) else ""


def _named_list(line: TextLine) -> list[TextLine]:
    """ "Eigenvalues: 1.5 2.5" is a title and a row. R's [1] is no title."""
    found = len(line.text) < 10**6 and _NAMED_LIST.fullmatch(line.text)
    if not found:
        return [line]
    title, row = line._replace(text=found[1]), line._replace(text=found[2])
    if title.text.lstrip().startswith("["):
        return [row]
    # In "n = 1, E = 0.5 0.001" the numbers are no list.
    is_keyed = re.search(r"\d", title.text) and not subject_of(title.text.split()[-1])
    return [title, row] if _names_values(title.text) and not is_keyed else [line]


def _names_values(title: str) -> bool:
    return subject_of(title) == "eigenvalues" or role_of(title) in VALUES


def _without_brackets(lines: list[TextLine]) -> list[TextLine]:
    """A printed list or matrix becomes one line for each innermost list, below its name."""
    body = [line for line in lines if not line.is_comment]
    text = "\n".join(line.text for line in body)
    if re.search(r"\[\s*\(\d+,", text):
        text = text.replace("(", "[").replace(")", "]")
    lists: dict[int, list[TextLine]] = {}
    row = seen = 0
    for group in _GROUP.finditer(text):
        if not _LISTED.fullmatch(group[1]) or not re.search(r"\.|\d[\s,]+\d", group[1]):
            continue
        gap, end = text[seen : group.start()], group.end()
        row += gap.count("\n")
        before, after = gap.rpartition("\n")[2], text[end : end + 80].partition("\n")[0]
        last = row + group[1].count("\n")
        if _stands_alone(before, group[1], after):
            span = body[row]._replace(more=body[last].numbers[-1] - body[row].number)
            parts = [" ".join(part.split()) for part in group[1].split(";")]
            name = f"{before.rstrip('[{ ')} {after.strip(']}),; ') if is_unit(after) else ''}"
            for i in range(row, last + 1):
                lists.setdefault(i, [])
            lists[row] += [body[row]._replace(text=name)] if re.search(r"\w", before) else []
            lists[row] += [span._replace(text=part) for part in parts]
        row, seen = last, end
    kept = [each for i, line in enumerate(body) for each in lists.get(i, [line])]
    kept += [line for line in lines if line.is_comment]
    says = [line for line in kept if re.search(r"[*#∞⋮?]|\.\.\.|[^\W_]", line.text)]
    return sorted(says, key=lambda line: line.number)


def _stands_alone(before: str, content: str, after: str) -> bool:
    """Not so the brackets in a row of a table, or the pair in "x in [0, 3.14]"."""
    if FRACTIONAL.search(_GROUP.split(after)[0].partition("[")[0].partition("{")[0]):
        return False
    if not re.search(r"\w", before.replace("array", "")):
        return True
    is_pair = len(re.findall(r"[^\s,;]+", content)) < 3
    return not re.match(r"\s*[-+]?\d", before) and (_names_values(before) or not is_pair)


def listed(numbers: Iterable[int]) -> str:
    """Such as "lines 1-4, 9"."""
    ordered = sorted(set(numbers))
    runs: list[Sequence[int]] = [
        [number for _, number in run]
        for _, run in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])
    ]
    names = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    if len(names) > _RANGES_LISTED:
        names[_RANGES_LISTED:] = [f"and the like up to {ordered[-1]}"]
    return f"line{'s' * (len(ordered) > 1)} {', '.join(names)}"
