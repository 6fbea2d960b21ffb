"""A study as JSON, CSV or text."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median
from typing import Any

import mpmath

from ..results import Eigenvalue
from ..support.number_types import MpNumber
from ..support.plain_input import DOUBLE_BITS
from ..support.precision import working_precision
from ..support.tabular import Column, Table, json_text, one_line, summary
from ..tables.document import document, plain
from .findings import StudyFindings
from .least_settings import Needs
from .measuring import DIGITS_PER_BIT, PARTS, Measurement, Run
from .reference import scale

_SETTINGS = ("bits", "terms", "points", "rule", "order", "shift_strategy", "shift")
_ABSENT = "-"
_WIDTH = 100


def _size(size: MpNumber | None, figures: int = 3) -> str | None:
    if size is None:
        return None
    if not size:
        return "0"
    return str(mpmath.nstr(size, figures, strip_zeros=False, min_fixed=0, max_fixed=0))


def _fixed(number: float | None, places: int = 2) -> str | None:
    return None if number is None else f"{number:.{places}f}"


def _row(run: Run, measurement: Measurement, truth: Eigenvalue) -> dict[str, Any]:
    value, error = measurement.value, measurement.error
    # Enough figures to tell the number from its neighbours at this precision.
    figures = math.ceil(run.settings["bits"] * DIGITS_PER_BIT) + 1
    status, re, im = "lost", None, None
    if value is not None:
        status, re = "found", mpmath.nstr(value.real, figures)
        im = mpmath.nstr(value.imag, figures) if value.imag else "0"
    with working_precision(DOUBLE_BITS):
        absolute = None if error is None else error * scale(truth)
    return {
        "index": measurement.index,
        "status": "failed" if run.failure else status,
        "re": re,
        "im": im,
        "absolute_error": _size(absolute),
        "error": _size(error),
        **{part: _size(getattr(measurement, part)) for part in PARTS},
        "dominant": measurement.dominant,
        "digits_lost": _fixed(measurement.digits_lost),
    }


def _rows(study: StudyFindings, run: Run) -> list[dict[str, Any]]:
    return [_row(run, *pair) for pair in zip(run.eigenvalues, study.reference, strict=True)]


def _needs(needs: Needs) -> dict[str, Any]:
    figures = {name: _fixed(getattr(needs, name)) for name in ("reached", "double_digits")}
    return vars(needs) | figures | {"settings": plain(needs.settings)}


def to_json(study: StudyFindings) -> str:
    table = document(study.reference)
    runs = [
        vars(run) | {"settings": plain(run.settings), "eigenvalues": _rows(study, run)}
        for run in study.runs
    ]
    fields = {name: table[name] for name in ("format", "version", "problem")} | {
        "proved": study.proved,
        "reference": table["eigenvalues"],
        "varied": study.varied,
        "runs": runs,
        "fits": [vars(fit) | {"rate": _fixed(fit.rate, 3)} for fit in study.fits],
        "needs": study.needs and _needs(study.needs),
        "notes": study.notes,
    }
    return json_text(fields)


def to_csv(study: StudyFindings) -> str:
    """One line for each eigenvalue of each run."""
    basis = {"reference": "proved" if study.proved else "estimated"}
    lines = [
        {name: run.settings.get(name) for name in _SETTINGS} | row | basis
        for run in study.runs
        for row in _rows(study, run)
    ]
    return Table([Column(name, "number") for name in lines[0]], lines).csv()


def _cells(run: Run, measurement: Measurement, names: Sequence[str]) -> dict[str, str]:
    settings = {**run.settings, **run.varied}
    cells = {
        **{name: settings.get(name) for name in names},
        "index": measurement.index,
        "error": _size(measurement.error, 2) or ("failed" if run.failure else "lost"),
        **{title: _size(getattr(measurement, part), 2) for part, title in PARTS.items()},
        "dominant": measurement.dominant,
        "digits lost": _fixed(measurement.digits_lost, 1),
    }
    return {name: _ABSENT if cell is None else str(cell) for name, cell in cells.items()}


def _shown(study: StudyFindings, names: Sequence[str]) -> list[dict[str, str]]:
    """Several runs show their worst eigenvalue; one run shows all."""
    if len(study.runs) > 1:
        return [_cells(run, run.worst, names) for run in study.runs]
    return [_cells(study.runs[0], each, names) for each in study.runs[0].eigenvalues]


def _orders(study: StudyFindings) -> Iterator[str]:
    rates = defaultdict(list)
    for fit in study.fits:
        where = f" at {summary(fit.others)}" if fit.others else ""
        rates[f"{fit.part.capitalize()} against {fit.variable}{where}", fit.law].append(fit.rate)
    for (title, law), found in rates.items():
        rate = f"order {median(found):.2f}" if law == "order" else f"{median(found):.2f} {law}"
        spread = f" ({min(found):.2f} to {max(found):.2f})" if len(found) > 1 else ""
        yield f"{title}: {rate}{spread}."


def _answer(needs: Needs) -> Iterator[str]:
    basis = "The points are extrapolated from smaller meshes: that run was not made."
    if needs.reached is not None:
        basis = f"A run with these gave {needs.reached:.1f}."
    yield f"For {needs.digits} digits on every eigenvalue: {summary(needs.settings)}. {basis}"
    yield needs.explanation


def _comments(remarks: Sequence[str]) -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH, "# ", "#   ", break_on_hyphens=False)
    return [line for remark in remarks for line in wrapper.wrap(one_line(remark))]


def _summary(study: StudyFindings) -> Table:
    first, reference = study.runs[0].settings, study.reference
    differing = [
        name
        for name in _SETTINGS
        if name in study.varied or any(r.settings.get(name) != first.get(name) for r in study.runs)
    ]
    common = {name: first[name] for name in _SETTINGS if name in first and name not in differing}
    low, high = reference[0].index, reference[-1].index
    which = f"eigenvalues {low} to {high}" if low != high else f"eigenvalue {low}"
    basis = "proved" if study.proved else "estimated"
    remark = "" if len(study.runs) == 1 else " Each run shows its worst."
    above = [
        f"Problem: {summary(reference.problem.as_given())}",
        f"Method: paper, {summary(common)}",
        f"Relative errors of {which}, against {basis} values.{remark}",
    ]
    below = [
        *_orders(study),
        *(_answer(study.needs) if study.needs else ()),
        *(f"Note: {note}" for note in study.notes),
    ]
    rows = _shown(study, differing)
    filled = [name for name in rows[0] if any(row[name] != _ABSENT for row in rows)]
    return Table([Column(name, align="right") for name in filled], rows, above, below)


def to_text(study: StudyFindings) -> str:
    table = _summary(study)
    return replace(table, above=_comments(table.above), below=_comments(table.below)).text() + "\n"


def to_html(study: StudyFindings) -> str:
    table = _summary(study)
    return replace(table, above=[". ".join(table.above)]).html()


WRITERS = {"text": to_text, "json": to_json, "csv": to_csv}
