"""How surely the titles of a table say that each of its columns holds the values."""

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import pairwise

from ..reading.table import FoundColumn, FoundTable, counts
from ..reading.titles import (
    FAILURE,
    NAMES,
    VALUES,
    is_plain,
    is_vague,
    role_of,
    subject_of,
    words_of,
)

_FEWEST_POINTS = 10
"""Tuned: a column N that leaps from at least this is the size of a mesh."""


class Claim(IntEnum):
    """How surely the file says that a column holds the values."""

    PLAIN = 0
    """Its title is such as "E (eV)" or "Eigenvalues", with no further word."""
    TITLED = 1
    """Such as "lambda_true"."""
    VAGUE = 2
    """Such as "value"; or it stands beside labels."""
    UNTITLED = 3
    """Its title, if it has one, means nothing that is known."""
    SENTENCE = 4
    """A lone value with its name, as in "E = -0.5"."""
    REMARK = 5
    OTHER_TABLE = 6
    """The table is titled as something else."""
    HISTORY = 7
    """It follows one number through iterations or meshes, or it is a function of x."""
    SETTING = 8
    """A lone number in a remark."""
    OTHER_COLUMN = 9


def claims_of(table: FoundTable) -> Iterator[tuple[FoundColumn, Claim]]:
    if not table.rows:  # An array that is too large to be read.
        yield table.columns[0], Claim.TITLED if table.columns[0].role in VALUES else Claim.UNTITLED
        return
    # `certify` writes the solver's estimate beside each proved value.
    is_ours = {"status", "difference"} <= set(table.titles)
    columns = [each for each in table.columns if not (is_ours and each.title.startswith("spps"))]
    claims, least = _candidates(columns, table), claim_of_form(table)
    if least > Claim.UNTITLED and min(claims.values(), default=least) <= Claim.TITLED:
        # In "E = -0.5  B = 0.1", the doubt about the table must not make its columns equals.
        claims = {each: claim for each, claim in claims.items() if claim <= Claim.TITLED}
    if claims:
        best = min(claims, key=claims.__getitem__)
        claims |= dict.fromkeys(_equals(table, columns, best, claims[best]), claims[best])
    for each in columns:
        if each in claims:
            yield each, max(claims[each], least)
        elif _may_hide_values(each, table):
            yield each, Claim.OTHER_COLUMN


def _candidates(columns: Sequence[FoundColumn], table: FoundTable) -> dict[FoundColumn, Claim]:
    """The columns that may be meant, by their own titles or else by the heading."""
    titled = [each for each in columns if each.role in VALUES]
    unknown = [each for each in columns if _is_unknown(each, table)]
    measured = [each for each in unknown if each.is_fractional]
    if measured or not all(map(_is_short, titled)):
        titled = [each for each in titled if not _is_counter(each)]
    titled = [each for each in titled if each.numbers and not _is_short(each)] or titled
    if not measured and not titled:
        measured = _whole_values(unknown)
    measured = [each for each in measured if not _may_be_j(each, table)] or measured
    claims = dict.fromkeys(measured, Claim.UNTITLED if titled else _claim_of_heading(table))
    return claims | {each: _claim_of_title(each.title) for each in titled}


def _equals(
    table: FoundTable, columns: Sequence[FoundColumn], best: FoundColumn, claim: Claim
) -> list[FoundColumn]:
    """The columns that the file sets beside the values as their equals, however wrong they are.

    Beside a plain title, that is one titled as a result, or the only other one before it.
    """
    others = [each for each in columns if each is not best and may_name_a_solver(each.title)]
    measured = [each for each in others if each.is_fractional]
    is_sure, equals = claim == Claim.PLAIN, []
    for each in others:
        is_result = is_plain(each.title) and not is_vague(each.title)
        # Named arrays have no order.
        is_before = any(table.lines) and each.position < best.position
        if not each.numbers:
            has_failed = all(not text or FAILURE.search(text) for text in each.texts)
            is_equal = has_failed and (is_result or is_before)
        elif all(number.is_zero and number.re.place != 1 for number in each.numbers):
            is_equal = is_result or not is_sure or (is_before and _is_printed_like(each, best))
        elif each.is_discrete or len(set(each.texts)) == 1:
            is_equal = False
        else:
            is_sole = measured == [each] and is_before
            is_equal = is_result or (is_sole and _is_printed_like(each, best))
        if is_equal:
            equals.append(each)
    return equals


def may_name_a_solver(title: str) -> bool:
    """A word such as "mine" may. A symbol such as <r> names another quantity."""
    words = words_of(title)
    is_open = role_of(title) in (None, "value") and subject_of(title) != "other"
    return is_open and bool(words) and all(len(word) > 1 for word in words)


def _is_printed_like(column: FoundColumn, other: FoundColumn) -> bool:
    """With as many places or figures, give or take one that a shortest form drops."""
    places, figures = [], []
    for each in (column, other):
        places.append(min((number.re.place for number in each.numbers), default=0))
        figures.append(max((number.figures for number in each.numbers), default=0))
    return places[0] == places[1] or figures[0] >= figures[1] - 1


def _may_hide_values(column: FoundColumn, table: FoundTable) -> bool:
    if column.role in VALUES:
        return not _is_counter(column)
    if column.role == "other":
        return column.is_fractional
    return _is_unknown(column, table) and (bool(column.title) or not _is_short(column))


def _is_counter(column: FoundColumn) -> bool:
    return _is_short(column) and counts(column.cells)


def _is_unknown(column: FoundColumn, table: FoundTable) -> bool:
    """Measured numbers under a title such as "num" or "SCF" name no row, and count nothing."""
    if column.role in (*VALUES, "im", "other"):
        return column.role not in VALUES and len(table.titles) == 1 and column.is_fractional
    is_misnamed = column.is_fractional and (column.role == "k" or not column.is_discrete)
    return bool(column.numbers) and (column.role is None or is_misnamed)


def _is_short(column: FoundColumn) -> bool:
    """Whether it is printed as quantum numbers are: 2, 2.0 or 1.5."""
    return column.is_discrete and not any(0 < 10 * n.re.place < 1 for n in column.numbers)


def _whole_values(columns: Sequence[FoundColumn]) -> list[FoundColumn]:
    """Where nothing has a fraction: those with decimals, or else those that do not count."""
    return (
        [each for each in columns if not _is_short(each) and not counts(each.cells)]
        or [each for each in columns if not counts(each.cells)]
        or list(columns[1:][-1:])
        or [each for each in columns if any(number.re.place != 1 for number in each.numbers)]
    )


def _may_be_j(column: FoundColumn, table: FoundTable) -> bool:
    """Halves after a label, or after n and l."""
    before = table.columns[: column.position]
    return _is_short(column) and (len(before) > 1 or any(each.has_labels for each in before))


def _claim_of_title(title: str) -> Claim:
    return Claim.VAGUE if is_vague(title) else Claim.PLAIN if is_plain(title) else Claim.TITLED


def _claim_of_heading(table: FoundTable) -> Claim:
    if subject_of(table.title) == "eigenvalues":
        return Claim.PLAIN if is_plain(table.title) else Claim.TITLED
    return Claim.VAGUE if table.says_eigenvalues else Claim.UNTITLED


def claim_of_form(table: FoundTable) -> Claim:
    """The best claim that a column of this table can have."""
    first = next((each for each in table.columns if each.title), None)
    if first and _is_variable(first, table):
        return Claim.HISTORY
    has_header = not any(table.lines) or table.has_header
    if len(table.rows) == 1:
        has_labels = any(each.has_labels for each in table.columns)
        is_row = table.form == "rows" and (has_header or has_labels or not first)
    else:
        is_named = has_header or bool(table.naming)
        is_row = table.form == "rows" or (table.says_eigenvalues and is_named)
    if is_row:
        return Claim.OTHER_TABLE if table.subject == "other" else Claim.PLAIN
    if len(table.rows) > 1:
        return Claim.UNTITLED if table.says_eigenvalues else Claim.REMARK
    return Claim.SENTENCE if table.has_sure_title else Claim.SETTING


def _is_variable(column: FoundColumn, table: FoundTable) -> bool:
    """Whether it is an iteration, the x of a function, or such as N = 100, 200, 400."""
    if column.role == "step":
        return not table.naming
    if column.title != "N":
        return not table.has_sure_title and bool(re.match(r"[xr](?!\w)", column.title))
    sizes = [number.re.value for number in column.numbers]
    leaps = len(sizes) > 1 and all(b > a + 1 for a, b in pairwise(sizes))
    return leaps and sizes[0] >= _FEWEST_POINTS


def claims_about(
    subject: re.Pattern[str], table: FoundTable
) -> Iterator[tuple[FoundColumn, Claim]]:
    """Rates and phases. Without titles they are the last column, and so they are if it is alone."""
    numeric, least = [each for each in table.columns if each.numbers], claim_of_form(table)
    if any(subject.match(each.title) for each in numeric):
        for each in numeric:
            if subject.match(each.title):
                yield each, least
            elif each.title and each.role not in (*VALUES, *NAMES):
                yield each, max(least, Claim.UNTITLED)
    elif len(numeric) == 1 or not any(each.title for each in numeric):
        yield from ((each, max(least, Claim.UNTITLED)) for each in numeric[-1:])
