"""Prove a stored table again from the problem in it, without SPPS, and compare row by row."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from flint import arb

from ..api import unit_factor
from ..certification import row_of, seed_of
from ..errors import InputError, NotReachedError, warn
from ..expressions.evaluation import constant
from ..expressions.expression import Expr
from ..expressions.values import read_constant
from ..problems.base import Problem
from ..problems.selection import OPTIONS, ByIndex, Nearest, Request, Selection, Window, select
from ..proof.hypotheses import plan_for
from ..proof.outcome import Enclosure
from ..proof.prover import prove
from ..results import Eigenvalue, Spectrum
from ..support import limits
from ..support.precision import Ball, bits_for, log_size, to_ball, to_mpmath, working_precision
from ..support.rounding import format_error
from ..support.undecided import shown
from .consistency import Fault, label_faults, remarks, row_faults
from .json_format import read_file
from .reference import table_path

_SPARE_DIGITS = 4
_ATTEMPTS = 3
_OUTLIER = 100
"""Tuned. Values beyond a jump by this factor are not used to start a search."""


class Verdict(NamedTuple):
    """What `examine` finds in one table."""

    faults: list[Fault]
    clustered: int
    """How many estimated rows lie in a cluster, whose members no proof can show to coincide."""
    notes: list[str]


class _Truth(NamedTuple):
    """A proved eigenvalue: its names, and its enclosure in the table's unit."""

    names: Eigenvalue
    enclosure: Enclosure


def verify(table: Spectrum | str | Path) -> list[Fault]:
    """What is untrue in a table: nothing, if all of it is proved. No proof: NotReachedError.

    `table` may be the path of a JSON table, or the name of a reference table.
    """
    if not isinstance(table, Spectrum | str | Path):
        raise InputError(f"Expected a spectrum or the path of a table, not {table!r:.60}.")
    tables, notes = ([table], []) if isinstance(table, Spectrum) else open_tables(table)
    faults = []
    for number, each in enumerate(tables, 1):
        verdict = examine(each)
        place = f" (table {number})" if len(tables) > 1 else ""
        faults += [fault._replace(detail=fault.detail + place) for fault in verdict.faults]
        notes += verdict.notes
    for note in notes:
        warn(note)
    return faults


def open_tables(source: str | Path) -> tuple[list[Spectrum], list[str]]:
    """The tables in a file or under a reference name, and notes on the file as a whole."""
    tables, failed = read_file(table_path(source))
    total = len(tables) + failed
    return tables, [f"{failed} of its {total} problems failed, and have no rows."] * bool(failed)


def examine(table: Spectrum) -> Verdict:
    """Prove the selection of a table, and hold every claim of the table against that."""
    factor = unit_factor(table.problem, table.settings.get("unit"))
    parts = _request(table).parts
    faults, clustered, rest = list(label_faults(table)), 0, dict(enumerate(table, 1))
    for problem, selection in parts:
        kappa = getattr(problem, "kappa", None)
        rows = {k: rest.pop(k) for k in list(rest) if len(parts) == 1 or rest[k].kappa == kappa}
        if isinstance(selection, Window):
            selection = Window(selection.low / factor, selection.high / factor)
        part = _Part(problem, factor, rows, _promised_digits(table))
        found, in_clusters = part.examine(selection)
        faults, clustered = faults + found, clustered + in_clusters
    faults += [Fault("wrong", k, "its state is not one that the settings select") for k in rest]
    # A wrong value is out of order too, and far from its SPPS root: that would only distract.
    faults = sorted(faults or row_faults(table), key=lambda fault: fault.row or 0)
    notes = list(remarks(table))
    if clustered:
        notes.append(
            "An estimated multiple eigenvalue is enclosed as a cluster. No computation can show "
            "that its members coincide."
        )
    return Verdict(faults, clustered, notes)


def _promised_digits(table: Spectrum) -> int | None:
    """The paper's method stops short of the digits if its parameters are fixed."""
    is_open = table.settings.get("method") == "paper" and "proof" not in table.settings
    return None if is_open else table.settings.get("digits")


def _request(table: Spectrum) -> Request:
    """What the settings select; if they are silent, what the rows claim."""
    options = {key: table.settings[key] for key in OPTIONS if key in table.settings}
    if not options.keys() & {"count", "window", "states", "n_max"}:
        if len({row.kappa for row in table}) > 1:
            return select(table.problem, states=[row.label for row in table if row.label])
        indices = [row.index for row in table] or [1]
        start = options.setdefault("start", min(indices) if table.problem.counts_upward else 1)
        options["count"] = max(indices) - (start if isinstance(start, int) else 1) + 1
    return select(table.problem, **options)


@dataclass(frozen=True)
class _Part:
    """The rows of one problem (for an atom, of one κ), by their number in the table."""

    problem: Problem
    factor: Expr
    rows: dict[int, Eigenvalue]
    promised_digits: int | None

    def examine(self, selection: Selection) -> tuple[list[Fault], int]:
        """The faults, and how many estimated rows stand for a cluster."""
        rows = list(self.rows.values())
        with working_precision(64):
            claims = [_claimed_digits(row) for row in rows] or [1.0]
        # One absurd error must not set the precision: a row that needs more will be borderline.
        usual = min(self.promised_digits or math.inf, median_low(claims) + _SPARE_DIGITS)
        digits = math.ceil(min(max(claims), usual + _SPARE_DIGITS)) + 1
        for _ in range(_ATTEMPTS):
            with working_precision(bits_for(max(digits, *claims)) + 128):
                truths = self._prove(selection, rows, digits)
                faults = list(self._compare(truths))
                if not any(self._is_borderline(row, truths) for row in rows):
                    break
            digits = max(2 * digits, min(self.promised_digits or 0, limits.MAX_DIGITS))
        clusters = {truth.names.index for truth in truths if truth.names.multiplicity > 1}
        estimates = [row for row in rows if row.status == "estimated"]
        return faults, sum(row.multiplicity > 1 or row.index in clusters for row in estimates)

    def _prove(self, selection: Selection, rows: list[Eigenvalue], digits: int) -> list[_Truth]:
        plan, scale = plan_for(self.problem, selection), constant(self.factor)

        def starting_from(seeds: list[Ball]) -> list[_Truth]:
            # To split a cluster far inside a row's ball would say nothing of that row.
            enclosures = prove(plan, seeds, digits, _room(rows), split_clusters=False)
            return [_Truth(row_of(self.problem, plan, e), _scaled(e, scale)) for e in enclosures]

        try:
            return starting_from(_without_outliers([(seed_of(row) / scale).mid() for row in rows]))
        except NotReachedError:
            return starting_from([])  # The values are on trial, and may have misled the search.

    def _tolerance(self, row: Eigenvalue) -> Ball:
        """How near the value must be, by its own error or by the digits of the table."""
        error = to_ball(row.error)
        if self.promised_digits is None:
            return error
        size = arb(1) if row.absolute else abs(to_ball(row.value))
        return error.min(size * arb(10) ** -self.promised_digits)

    def _is_borderline(self, row: Eigenvalue, truths: Sequence[_Truth]) -> bool:
        """Whether narrower enclosures could change the verdict."""
        return any(
            _span(row, truth).overlaps(bound)
            for truth in truths
            if truth.names.index == row.index
            for bound in (to_ball(row.error), self._tolerance(row))
        )

    def _compare(self, truths: list[_Truth]) -> Iterator[Fault]:
        """Rows are matched by value, so that one dropped row does not make all later ones wrong."""
        by_index = {truth.names.index: truth for truth in truths}
        taken: dict[int, int] = {}
        for number, row in self.rows.items():
            truth = by_index.get(row.index)
            if truth is None or not _holds(row, truth):
                truth = min(truths, key=lambda each: _distance(row, each).mid(), default=None)
            if truth is None:
                yield Fault("wrong", number, "the settings select no eigenvalue")
            elif not _holds(row, truth):
                detail = (
                    f"{_how_far(row, by_index.get(row.index, truth))}, and states {_stated(row)}"
                )
                yield Fault("wrong", number, detail)
            elif truth.names.index in taken:
                yield Fault("wrong", number, f"it repeats row {taken[truth.names.index]}")
            else:
                taken[truth.names.index] = number
                yield from self._faults_of_a_true_value(number, truth, truths)
        # A wrong row that carries the number of an eigenvalue stands for it.
        claimed = {self.rows[number].index for number in self.rows.keys() - taken.values()}
        for names, enclosure in truths:
            if names.index not in taken and names.index not in claimed:
                yield Fault("missing", None, f"{_name(names)} is {shown(enclosure.centre)}")

    def _faults_of_a_true_value(
        self, number: int, truth: _Truth, truths: list[_Truth]
    ) -> Iterator[Fault]:
        row, names = self.rows[number], truth.names
        # An estimate counts as one whatever it cannot tell apart, and may tell more than we do.
        is_fair_estimate = row.status == "estimated" and (
            row.multiplicity <= names.multiplicity or row.multiplicity <= _held(row, truths)
        )
        if row.index != names.index or row.label not in (None, names.label):
            yield Fault("misnumbered", number, f"it is {_name(names)}, not {_name(row)}")
        elif row.multiplicity != names.multiplicity and not is_fair_estimate:
            yield Fault("wrong", number, f"its multiplicity is {names.multiplicity}")
        elif _claims_to_be_alone(row) and (
            row.status != names.status or not self._is_alone(row, truth, truths)
        ):
            other = "a second" if row.status == "certified" else "a further"
            detail = f"it is {row.status} with {_stated(row)}, which may reach {other} eigenvalue"
            yield Fault("overstated", number, f"its value is true, but {detail}")
        elif _span(row, truth) > self._tolerance(row):
            detail = f"{_how_far(row, truth)}, and the settings state {self.promised_digits} digits"
            yield Fault("overstated", number, detail)

    def _is_alone(self, row: Eigenvalue, truth: _Truth, truths: list[_Truth]) -> bool:
        """Whether the row's ball holds no more than the eigenvalues of `truth`."""
        if _is_clear(row, truth):
            return True
        if _held(row, truths) > row.multiplicity:
            return False
        # The clearance is only as far as the proof happened to look: prove the neighbours.
        around: Selection
        if self.problem.counts_upward:
            # Levels below the floor have no numbers, so they cannot be asked for.
            floor, low = self.problem.equation.floor, to_ball(row.value).real - to_ball(row.error)
            if floor is not None and not low > constant(floor * self.factor):
                return False
            first = max(1, row.index - row.multiplicity)
            around = ByIndex(first, row.index + row.multiplicity + 1 - first)
        else:
            around = Nearest(read_constant("a value", row.value), row.multiplicity + 1)
        seeds = [replace(row, status="estimated")] * row.multiplicity
        try:
            neighbours = self._prove(around, seeds, math.ceil(_claimed_digits(row)) + _SPARE_DIGITS)
        except NotReachedError:
            return False
        outside = sum(_span(row, each) > to_ball(row.error) for each in neighbours)
        return bool(len(neighbours) - outside == row.multiplicity)


def _claimed_digits(row: Eigenvalue) -> float:
    size = to_ball(row.value) if row.value and not row.absolute else arb(1)
    digits = (log_size(size) - log_size(to_ball(row.error))) / math.log(10)
    return max(0.0, min(digits, 2.0 * limits.MAX_DIGITS))


def _claims_to_be_alone(row: Eigenvalue) -> bool:
    """Whether the row says that its ball holds `multiplicity` eigenvalues and no more."""
    return row.status == "certified" or (row.status == "enclosed" and row.multiplicity > 1)


def _room(rows: list[Eigenvalue]) -> float:
    """Other eigenvalues must be sought beyond the widest such ball, relative to its size."""
    sizes = [abs(seed_of(row)) for row in rows]
    floor = min([arb(1), *(size.mid() for size in sizes if not size.is_zero())])
    widths = [
        float(to_ball(row.error) / max(size.mid(), floor))
        for row, size in zip(rows, sizes, strict=True)
        if _claims_to_be_alone(row)
    ]
    return min(4 * max(widths, default=0.0), 0.5)


def _without_outliers(seeds: list[Ball]) -> list[Ball]:
    """Eigenvalues grow gradually, but for the first few, which may lie as near 0 as they like."""
    ranked = sorted(seeds, key=lambda seed: seed.abs_upper())
    for k in range(max(2, len(ranked) // 2), len(ranked)):
        if ranked[k].abs_upper() > _OUTLIER * ranked[k - 1].abs_upper():
            return ranked[:k]
    return seeds


def _scaled(enclosure: Enclosure, scale: Ball) -> Enclosure:
    centre = enclosure.centre * scale
    moved = abs(centre - centre.mid())
    radius, clearance = enclosure.radius * scale + moved, enclosure.clearance * scale - moved
    return replace(
        enclosure, centre=centre.mid(), radius=radius.upper(), clearance=clearance.lower()
    )


def _distance(row: Eigenvalue, truth: _Truth) -> Ball:
    return abs(to_ball(row.value) - truth.enclosure.centre)


def _span(row: Eigenvalue, truth: _Truth) -> Ball:
    """Encloses the distance from the row's value to the eigenvalue itself."""
    return _distance(row, truth) + arb(0, truth.enclosure.radius)


def _holds(row: Eigenvalue, truth: _Truth) -> bool:
    return bool(_span(row, truth) <= to_ball(row.error))


def _held(row: Eigenvalue, truths: Sequence[_Truth]) -> int:
    return sum(_holds(row, truth) for truth in truths)


def _is_clear(row: Eigenvalue, truth: _Truth) -> bool:
    """Whether the row's ball lies where the proof found no other eigenvalue."""
    return bool(_distance(row, truth) + to_ball(row.error) < truth.enclosure.clearance)


def _name(row: Eigenvalue) -> str:
    return f"eigenvalue {row.index}" + (f" ({row.label})" if row.label else "")


def _how_far(row: Eigenvalue, truth: _Truth) -> str:
    return f"it is {format_error(to_mpmath(_distance(row, truth)), 2)} from {_name(truth.names)}"


def _stated(row: Eigenvalue) -> str:
    # Reading a table widens an error by a hair, which must not show.
    return f"an error of {format_error(row.error * (1 - 2.0**-40), 2)}"
