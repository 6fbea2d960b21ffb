"""What `check` returns, and how it is written."""

import html
from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal, get_args

import mpmath

from ..problems.base import Problem
from ..support.number_types import MpNumber
from ..support.precision import working_precision
from ..support.rounding import format_value
from ..support.tabular import Column, Table

Verdict = Literal["ok", "inaccurate", "missing", "spurious", "duplicate"]
_SHOWN = (
    Column("index", align="right"),
    Column("label"),
    Column("n", align="right"),
    Column("kappa", align="right"),
    Column("value"),
    Column("reference"),
    Column("error", align="right"),
    Column("relative_error", align="right", title="relative"),
    Column("digits", align="right"),
    Column("ulps", align="right"),
    Column("verdict"),
    Column("remark", title=""),
)


@dataclass(frozen=True, kw_only=True)
class Row:
    """One value of the file, or one eigenvalue that it lacks. What does not apply is None."""

    verdict: Verdict
    index: int | None = None
    label: str | None = None
    n: int | None = None
    kappa: int | None = None
    value: MpNumber | None = None
    reference: MpNumber | None = None
    reference_error: MpNumber | None = None
    error: MpNumber | None = None
    relative_error: MpNumber | None = None
    digits: int | None = None
    """The largest D with a relative error of at most 10^-D."""
    ulps: MpNumber | None = None
    """The error in units of the last place of the value's own type; for text, of a double."""
    limited_by_printing: bool = False
    """It passes as far as it was printed, which is not as far as the tolerance."""
    text: str | None = None
    """The value with the digits that the file gives."""
    place: str | None = None
    """Where the file has it, such as "line 7"."""
    remark: str = ""

    def _more(self) -> dict[str, Any]:
        """Further fields for JSON and CSV."""
        return {}


@dataclass(frozen=True, kw_only=True)
class Report:
    """The findings of a check. `str(report)` is what the command prints."""

    problem: Problem
    rows: tuple[Row, ...]
    """Each has the fields of a row in the command's JSON, with mpmath numbers."""
    rtol: float
    atol: float
    hints: tuple[str, ...] = ()
    """Why every value may be off, and the remedy."""
    notes: tuple[str, ...] = ()
    """What was assumed about the file, and what limits the verdict."""
    _choices: tuple[str, ...] = ()
    """The options of each reading of the file, if they agree in their verdict but not in errors."""

    @property
    def passed(self) -> bool:
        """Whether the values pass; if not, the command exits with 1."""
        return bool(self.rows) and all(row.verdict == "ok" for row in self.rows)

    @property
    def summary(self) -> str:
        """The verdict in one line."""
        counts = Counter(row.verdict for row in self.rows)
        found = ", ".join(f"{counts[each]} {each}" for each in get_args(Verdict) if counts[each])
        tolerance = f"rtol {self.rtol:g}" + (f", atol {self.atol:g}" if self.atol else "")
        line = f"{'PASSED' if self.passed else 'FAILED'} at {tolerance}: {found}"
        graded = [row for row in self.rows if row.error is not None]
        if graded:
            worst = max(graded, key=self._badness)
            line += (
                f"; worst is {worst.label or f'index {worst.index}'}, off by "
                f"{_short(worst.error)} (relative {_short(worst.relative_error)})"
            )
        is_limited = any(row.limited_by_printing for row in self.rows)
        return line + ("; printing limits the verdict." if is_limited else ".")

    def _badness(self, row: Row) -> tuple[bool, float]:
        """A value next to zero that passes by atol is not the worst for its relative error."""
        relative, error = float(row.relative_error or 0), float(row.error or 0)
        if self.atol and relative:
            relative = error / (self.atol + self.rtol * error / relative)
        return row.verdict == "inaccurate", relative

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"

    def __str__(self) -> str:
        records = [_record(row, for_reading=True) for row in self.rows]
        columns = [each for each in _SHOWN if any(r[each.name] is not None for r in records)]
        notes = [f"Note: {note}" for note in self.notes]
        hints = [f"Hint: {hint}" for hint in self.hints]
        return Table(columns, records, below=["", *notes, *hints, self.summary]).text()


def _table(report: Report) -> Table:
    records = [_record(row) for row in report.rows]
    numeric = ("value", "reference")
    columns = [Column(name, "value" if name in numeric else "words") for name in records[0]]
    return Table(columns, records)


def to_json(report: Report) -> str:
    fields = {
        "passed": report.passed,
        "summary": report.summary,
        "problem": report.problem.to_dict(),
        "settings": {"rtol": repr(report.rtol), "atol": repr(report.atol)},
        "hints": report.hints,
        "notes": report.notes,
    }
    return _table(report).json("rows", fields)


def to_csv(report: Report) -> str:
    return _table(report).csv()


def _short(number: MpNumber | None) -> str | None:
    if number is None:
        return None
    with working_precision(53):
        return (
            str(mpmath.nstr(number, 2, strip_zeros=False, min_fixed=0, max_fixed=0))
            if number
            else "0"
        )


def _record(row: Row, for_reading: bool = False) -> dict[str, Any]:
    reference = None
    if row.reference is not None and row.reference_error is not None:
        digits = max(17, (row.digits or 0) + 3) if for_reading else None
        reference = format_value(row.reference, row.reference_error, digits).replace("i", "j")
    is_failed = row.value is not None and not mpmath.isfinite(row.value)
    remarks = [row.remark, "limited by printing" if row.limited_by_printing else ""]
    if row.verdict in ("spurious", "duplicate") or is_failed:
        remarks.append(row.place or "")
    return {
        "index": row.index,
        "label": row.label,
        "n": row.n,
        "kappa": row.kappa,
        "value": "nan" if is_failed else row.text,
        "reference": reference,
        "error": _short(row.error),
        "relative_error": _short(row.relative_error),
        "digits": row.digits,
        "ulps": f"{float(row.ulps):.1f}"
        if row.ulps is not None and row.ulps < 1e4
        else _short(row.ulps),
        "verdict": row.verdict,
        "limited_by_printing": row.limited_by_printing,
        "place": row.place,
        "remark": "; ".join(filter(None, remarks if for_reading else remarks[:1])) or None,
    } | row._more()
