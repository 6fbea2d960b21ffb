"""The one rule: if a file can be read in several ways, their verdicts must agree.

A reading is passed over only if the file gives another a better claim, and the reference shows that
its numbers are nothing like the eigenvalues. So the reference may veto, but it never chooses.
"""

import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from statistics import median

from ..errors import InputError, SppsError
from ..reading.table import Cell, FoundTable, shown
from .claims import Claim, may_name_a_solver
from .readings import Reading
from .report import Report

_MOST_SHOWN, _MOST_UNTITLED_ROWS = 12, 200
"""With more readings or rows, and no title, the file is refused before anything is solved."""
_SAMPLE, _MOST_COLUMNS = 12, 3
# Tuned, as relative distances: from any eigenvalue, and from the value in the same row.
_NEAR, _ALIKE, _ALIKE_IF_LONE = 0.02, 0.4, 0.15
# Tuned: the share of the rows that must be alike.
_SHARE_BESIDE, _SHARE_ELSEWHERE = 0.5, 0.7

Grade = Callable[[Reading, bool], Report]
"""The report on one reading. With True, it need not hold all the eigenvalues."""
Outcome = Report | SppsError


def agreed_report(readings: Sequence[Reading], grade: Grade) -> Report:
    """The verdict of all the readings, of which the first has the best claim."""
    leading, *others = readings
    rivals = [each for each in others if _has_claim(each, leading) and not each.is_beginning]
    is_long = leading.size > _MOST_UNTITLED_ROWS or len(rivals) >= _MOST_SHOWN
    if rivals and is_long and leading.claim >= Claim.UNTITLED:
        raise _refusal(dict.fromkeys([leading, *rivals]), readings)
    first = _outcome(grade, leading, False)
    outcomes = {leading: first}
    likeliest = _best_of_each_table(readings)
    for each in others:
        is_alike = (each.table is leading.table or each in likeliest) and _goes_with(each, leading)
        is_rival = each in rivals or is_alike or _lies_near(each, leading, first)
        if is_rival and not each.is_beginning:
            outcome = _outcome(grade, each, each.size == 1 < leading.size)
        elif not any(map(_passes, outcomes.values())) and _may_be_meant(each, leading, likeliest):
            outcome = _outcome(grade, each, False)
            if not _passes(outcome):
                continue
        else:
            continue
        if not _only_repeats(outcome, first):
            outcomes[each] = outcome
    if len(set(map(_passes, outcomes.values()))) > 1:
        raise _refusal(outcomes, readings)
    if isinstance(first, SppsError):
        raise first
    return _reported(leading, first, outcomes, readings)


def _outcome(grade: Grade, reading: Reading, is_partial: bool) -> Outcome:
    try:
        return grade(reading, is_partial)
    except SppsError as error:
        return error


def _passes(outcome: Outcome) -> bool:
    return isinstance(outcome, Report) and outcome.passed


def _has_claim(reading: Reading, leading: Reading) -> bool:
    """Whether the file itself leaves this reading open, whatever its numbers are."""
    if reading.claim <= Claim.TITLED:
        return True
    if reading.claim == leading.claim:
        return reading.size > 1 or leading.size == 1 or reading.table.form == "rows"
    is_twin = (reading.size, reading.table.layout) == (leading.size, leading.table.layout)
    if reading.claim > Claim.UNTITLED or not is_twin:
        return False
    if leading.claim != Claim.PLAIN:
        return True
    table = reading.table
    is_above = max(table.lines, default=0) < min(leading.table.lines, default=0)
    is_alone = table.layout.count(False) == 1 and may_name_a_solver(reading.columns[0].title)
    return table is not leading.table and (not any(table.titles) or (is_above and is_alone))


def _may_be_meant(reading: Reading, leading: Reading, likeliest: set[Reading]) -> bool:
    """Whether to try it before the file is failed for numbers that may not be its values."""
    if reading.is_beginning:
        return _has_claim(reading, leading)
    is_list = reading in likeliest and 1 < reading.size <= _MOST_UNTITLED_ROWS
    return is_list and Claim.UNTITLED <= leading.claim <= reading.claim <= Claim.OTHER_TABLE


def _best_of_each_table(readings: Sequence[Reading]) -> set[Reading]:
    """But for matrices, in which some column would resemble the eigenvalues by chance."""
    by_table: dict[FoundTable, list[Reading]] = {}
    for each in readings:
        own = by_table.setdefault(each.table, [])
        if not own or own[0].claim == each.claim:
            own.append(each)
    return {each for own in by_table.values() if len(own) <= _MOST_COLUMNS for each in own}


def _lies_near(reading: Reading, leading: Reading, first: Outcome) -> bool:
    """Whether half of the numbers are close to eigenvalues, and not all to the same one."""
    if isinstance(first, SppsError):
        return False
    is_setting = reading.claim > Claim.SENTENCE and reading.table is not leading.table
    if is_setting and reading.size == 1 < leading.size:
        return False  # Any setting may chance to lie near an eigenvalue.
    levels = [complex(row.reference) for row in first.rows if row.reference is not None]
    values = _sample(reading.columns[0].cells)[: len(levels)]
    nearest = [(v, min(levels, key=lambda level: abs(level - v))) for v in values if v]
    hits = [level for value, level in nearest if abs(value - level) <= _NEAR * abs(level)]
    return bool(hits) and 2 * len(hits) >= len(nearest) and len(set(hits)) >= min(2, len(nearest))


def _sample(cells: Sequence[Cell]) -> list[complex]:
    """The first values, with 0 for any that failed."""
    return [
        0j if isinstance(cell, str) or cell.failed else complex(cell.re.value, cell.im.value)
        for cell in cells[:_SAMPLE]
    ]


def _goes_with(reading: Reading, leading: Reading) -> bool:
    """Whether row by row the numbers are roughly the same, or in one proportion, or all failed."""
    column, is_denied = reading.columns[0], reading.claim > Claim.REMARK
    if reading.claim == Claim.HISTORY or (is_denied and not column.is_fractional):
        return False
    ratios = _ratios(_sample(column.cells), leading)
    if reading.size == 1:
        is_rival = (
            leading.size == 1 or Claim.PLAIN < leading.claim < reading.claim == Claim.SENTENCE
        )
        return is_rival and any(abs(ratio - 1) <= _ALIKE_IF_LONE for ratio in ratios)
    if not ratios:
        return reading.size == leading.size and not is_denied
    share = _SHARE_BESIDE if reading.table is leading.table and not is_denied else _SHARE_ELSEWHERE
    for either in (ratios, _ratios(_sample(column.cells[::-1]), leading)):
        if either and sum(abs(ratio - 1) <= _ALIKE for ratio in either) >= share * len(either):
            return True
    factor = median(ratios)
    in_proportion = sum(abs(ratio - factor) <= _NEAR * abs(factor) for ratio in ratios)
    is_symbol = len(column.title) == 1  # T and V go with E by the virial theorem.
    return in_proportion > max(2, len(ratios) / 2) and not (is_denied or is_symbol)


def _ratios(values: Sequence[complex], leading: Reading) -> list[float]:
    pairs = zip(values, _sample(leading.columns[0].cells), strict=False)
    return [(value / other).real for value, other in pairs if value and other]


def _only_repeats(outcome: Outcome, first: Outcome) -> bool:
    """A few right rows that are printed again do not speak against a failure in the others."""
    if isinstance(outcome, SppsError) or isinstance(first, SppsError) or not outcome.passed:
        return False
    again, right = (
        {complex(row.reference or 0) for row in each.rows if row.verdict == "ok"}
        for each in (outcome, first)
    )
    return again < right or (again == right and len(again) == 1)


def _reported(
    leading: Reading, first: Report, outcomes: Mapping[Reading, Outcome], every: Sequence[Reading]
) -> Report:
    """Where no title is plain, a pass is reported with the largest errors."""
    reports = {each: report for each, report in outcomes.items() if isinstance(report, Report)}
    chosen = leading
    if first.passed and leading.claim != Claim.PLAIN:
        longest = [each for each in reports if each.size >= leading.size]
        chosen = max(longest, key=lambda each: _largest_error(reports[each]))
    others = [_options(each, every) for each in reports if each is not chosen]
    if not others:
        return first
    note = f"The verdict is the same with {'; '.join(others[:_MOST_SHOWN])}."
    errors = [_largest_error(report) for report in reports.values()]
    choices = (_options(chosen, every), *others) if max(errors) > 2 * min(errors) else ()
    return replace(reports[chosen], notes=(*reports[chosen].notes, note), _choices=choices)


def _largest_error(report: Report) -> float:
    return max(float(row.relative_error or 0) for row in report.rows)


def _refusal(outcomes: Mapping[Reading, Outcome | None], every: Sequence[Reading]) -> InputError:
    lines = [
        f"\n  {_options(each, every)}  {_described(each, outcomes[each])}" for each in outcomes
    ]
    differ = ", and the verdicts differ" if any(outcomes.values()) else ""
    listing = "".join(lines[:_MOST_SHOWN]) + ("\n  and more" if len(lines) > _MOST_SHOWN else "")
    return InputError(f"The values can be read in {len(lines)} ways{differ}. Choose:{listing}")


def _described(reading: Reading, outcome: Outcome | None) -> str:
    title = " ".join((reading.table.title or reading.columns[0].title).split())
    rows = f"{reading.size} row{'s' * (reading.size > 1)}"
    rows += f" under {shown(title)}" if title else ""
    verdict = outcome.summary if isinstance(outcome, Report) else outcome
    return f"({rows}) {verdict or ''}".rstrip()


def _options(reading: Reading, every: Sequence[Reading]) -> str:
    """The options that leave this reading alone."""
    table, column = reading.table, reading.columns[0]
    is_one_of_many = sum(each.table is table for each in every) > 1
    is_unique = column.title and table.titles.count(column.title) == 1
    name = column.title if is_unique else str(column.position + 1)
    if not reading.document.lines:
        is_array = table.name and not is_one_of_many and len(table.titles) == 1
        is_array = is_array and column.title in ("", table.name.rpartition(".")[2])
        path = table.name if is_array else f"{table.name}.{name}".lstrip(".")
        return f"--column {shlex.quote(path)}"
    options = [f"--lines {table.span}"] if any(each.table is not table for each in every) else []
    if is_one_of_many:
        options.append(f"--column {shlex.quote(name)}")
    return " ".join(options)
