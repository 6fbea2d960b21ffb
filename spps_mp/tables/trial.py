"""Hold the rows of one problem against a new proof, through the gate that printed them.

A claim is proved, disproved or in doubt. Only a disproved one is a fault.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import median_low
from typing import NamedTuple

from flint import arb

from ..certification import row_of, seed_of
from ..errors import NotReachedError
from ..expressions.expression import Expr, I, exact
from ..problems.base import Problem
from ..problems.selection import ByIndex, Nearest, Selection, Window
from ..proof.hypotheses import plan_for
from ..proof.prover import prove
from ..results import Eigenvalue, identity_of, quoted
from ..support import limits
from ..support.gate import Certificate, ExactDisc, claims_to_be_alone, status_of
from ..support.number_types import Ball
from ..support.precision import bits_for, log_size, to_ball, to_mpmath, working_precision
from ..support.rounding import Rational, exactly, format_error
from ..support.undecided import shown
from .consistency import Fault

# Tuned: digits beyond the usual claim of a row, tries at rising digits, and bits for comparing.
_SPARE_DIGITS, _ATTEMPTS, _GUARD_BITS = 4, 3, 128
_OUTLIER = 100
"""Tuned. Values beyond a jump by this factor are not used to start a search."""
_MOST_ROOM = 0.5


class TrialOutcome(NamedTuple):
    faults: list[Fault]
    doubts: list[str]
    clustered: int
    """How many estimated rows stand for a cluster."""


class _Truth(NamedTuple):
    """A proved eigenvalue, in the table's unit."""

    row: Eigenvalue
    certificate: Certificate

    @staticmethod
    def of(row: Eigenvalue) -> "_Truth":
        assert row.certificate is not None
        return _Truth(row, row.certificate)

    @property
    def held(self) -> ExactDisc:
        return self.certificate.held


@dataclass(frozen=True)
class RowsOnTrial:
    """The rows of one problem (for an atom, of one κ), by their number in the table."""

    problem: Problem
    factor: Expr
    rows: dict[int, Eigenvalue]
    promised_digits: int | None

    def outcome(self, selection: Selection) -> TrialOutcome:
        rows = list(self.rows.values())
        with working_precision(64):
            claims = [_claimed_digits(row) for row in rows] or [1.0]
        # One absurd error must not set the precision: a row that needs more will be borderline.
        usual = min(self.promised_digits or math.inf, median_low(claims) + _SPARE_DIGITS)
        digits = math.ceil(min(max(claims), usual + _SPARE_DIGITS)) + 1
        for attempt in range(1, _ATTEMPTS + 1):
            with working_precision(bits_for(max(digits, *claims)) + _GUARD_BITS):
                truths = self._prove(selection, rows, digits)
                borderline = self._borderline(truths)
                if not borderline or attempt == _ATTEMPTS:
                    findings = list(self._compare(truths, borderline))
                    break
            digits = max(2 * digits, min(self.promised_digits or 0, limits.MAX_DIGITS))
        faults = [each for each in findings if isinstance(each, Fault)]
        doubts = [each for each in findings if isinstance(each, str)]
        clusters = {truth.row.index for truth in truths if truth.row.multiplicity > 1}
        estimates = [row for row in rows if row.status == "estimated"]
        clustered = sum(row.multiplicity > 1 or row.index in clusters for row in estimates)
        return TrialOutcome(faults, doubts, clustered)

    def _prove(self, selection: Selection, rows: list[Eigenvalue], digits: int) -> list[_Truth]:
        plan = plan_for(self.problem, selection)

        def starting_from(seeds: list[Ball]) -> list[_Truth]:
            # To split a cluster far inside a row's ball would say nothing of that row.
            found = prove(
                plan, seeds, digits, _room(rows), split_clusters=False, factor=self.factor
            )
            return [_Truth.of(row_of(self.problem, plan, each)) for each in found]

        try:
            return starting_from(_without_outliers([seed_of(row) for row in rows]))
        except NotReachedError:
            return starting_from([])  # The values are on trial, and may have misled the search.

    def _promise(self, row: Eigenvalue) -> ExactDisc:
        """Where the eigenvalue must lie, by the row's error and by the digits of the table."""
        disc = _disc(row)
        if self.promised_digits is None:
            return disc
        size = arb(1) if row.absolute else abs(to_ball(row.value))
        tolerance = exactly(to_mpmath(size * arb(10) ** -self.promised_digits))
        return disc._replace(radius=min(disc.radius, tolerance))

    def _borderline(self, truths: Sequence[_Truth]) -> set[int]:
        """The rows on which only narrower enclosures can give a verdict."""
        by_index = {truth.row.index: truth.held for truth in truths}
        numbers = set()
        for number, row in self.rows.items():
            held = by_index.get(row.index)
            discs = _disc(row), self._promise(row)
            if held and not all(disc.contains(held) or disc.misses(held) for disc in discs):
                numbers.add(number)
        return numbers

    def _compare(self, truths: list[_Truth], borderline: set[int]) -> Iterator[Fault | str]:
        """The faults and the doubts.

        Rows are matched by value, so that one dropped row does not make all later ones wrong.
        """
        by_index = {truth.row.index: truth for truth in truths}
        taken: dict[int, int] = {}
        for number, row in self.rows.items():
            own, disc = by_index.get(row.index), _disc(row)
            truth = own
            if truth is None or not disc.contains(truth.held):
                truth = min(truths, key=lambda each: _distance(row, each).mid(), default=None)
            if number in borderline:
                yield f"row {number} cannot be shown to lie within {_stated(row)}, nor beyond it"
            elif truth is None:
                yield Fault("wrong", number, "the settings select no eigenvalue")
            elif not disc.contains(truth.held):
                detail = f"{_how_far(row, own or truth)}, and states {_stated(row)}"
                yield Fault("wrong", number, detail)
            elif truth.row.index in taken:
                yield Fault("wrong", number, f"it repeats row {taken[truth.row.index]}")
            else:
                taken[truth.row.index] = number
                if finding := self._of_a_true_value(number, truth, truths):
                    yield finding
        # A row that is wrong or in doubt stands for the eigenvalue whose number it carries.
        claimed = {self.rows[number].index for number in self.rows.keys() - taken.values()}
        for proved, _ in truths:
            if proved.index not in taken and proved.index not in claimed:
                yield Fault("missing", None, f"{_name(proved)} is {shown(to_ball(proved.value))}")

    def _of_a_true_value(
        self, number: int, truth: _Truth, truths: list[_Truth]
    ) -> Fault | str | None:
        """None only if all else that the row says is proved too."""
        row, proved = self.rows[number], truth.row
        if row.index != proved.index or row.label not in (None, proved.label):
            return Fault("misnumbered", number, f"it is {_name(proved)}, not {_name(row)}")
        # An estimate counts as one whatever it cannot tell apart, and may tell more than we do.
        is_fair_estimate = row.status == "estimated" and (
            row.multiplicity <= proved.multiplicity or row.multiplicity <= _held(row, truths)
        )
        if row.multiplicity != proved.multiplicity and not is_fair_estimate:
            return Fault("wrong", number, f"its multiplicity is {proved.multiplicity}")
        is_alone: bool | None = True
        if claims_to_be_alone(row.status, row.multiplicity):
            is_alone = self._is_alone(row, truth, truths)
        other = "a second" if row.status == "certified" else "a further"
        if is_alone is False:
            detail = f"it is {row.status} with {_stated(row)}, which reaches {other} eigenvalue"
            return Fault("overstated", number, f"its value is true, but {detail}")
        if not self._promise(row).contains(truth.held):
            detail = f"{_how_far(row, truth)}, and the settings state {self.promised_digits} digits"
            return Fault("overstated", number, detail)
        if is_alone is None:
            return f"row {number} is {row.status}, but {_stated(row)} may reach {other} eigenvalue"
        return None

    def _is_alone(self, row: Eigenvalue, truth: _Truth, truths: list[_Truth]) -> bool | None:
        """Whether the row's disc holds no more than it says. None if neither answer is proved."""
        disc, certificate = _disc(row), truth.certificate
        identity = identity_of(replace(row, n=truth.row.n, kappa=truth.row.kappa))

        def passes(certificate: Certificate) -> bool:
            return status_of(disc, identity, certificate, is_complete=True) == row.status

        if passes(certificate):
            return True
        most = 1 if row.status == "certified" else row.multiplicity
        if max(truth.row.multiplicity, _held(row, truths)) > most:
            return False
        # The certificate reaches only as far as the proof happened to look, so look further.
        seeds = [replace(row, status="estimated")] * row.multiplicity
        for selection in self._surroundings(row):
            try:
                around = self._prove(
                    selection, seeds, math.ceil(_claimed_digits(row)) + _SPARE_DIGITS
                )
            except NotReachedError:
                continue
            if _held(row, around) > row.multiplicity:
                return False
            outside = sum(disc.misses(each.held) for each in around)
            # The nearest eigenvalues include all in the disc once one of them lies outside it.
            is_covered = isinstance(selection, Window) or (
                isinstance(selection, Nearest) and outside > 0
            )
            if is_covered and len(around) - outside == row.multiplicity:
                return passes(certificate._replace(clear=disc))
        return None

    def _surroundings(self, row: Eigenvalue) -> list[Selection]:
        """Selections that may show what else lies in the disc of a row, the cheapest first."""
        re, im, radius = (_as_expr(part) / self.factor for part in _disc(row))
        if self.problem.counts_upward:
            first = max(1, row.index - row.multiplicity)
            neighbours = ByIndex(first, row.index + row.multiplicity + 1 - first)
            window = Window(re - radius, re + radius)
            is_narrow = row.error <= abs(row.value)
            return [window, neighbours] if is_narrow else [neighbours, window]
        # The next eigenvalue may be tied with the one after it.
        return [Nearest(re + I * im, row.multiplicity + more) for more in (1, 2)]


def _disc(row: Eigenvalue) -> ExactDisc:
    """What a row claims: its decimals if it was read, and else its binary numbers."""
    decimals = quoted(row)
    return ExactDisc.written(decimals) if decimals else ExactDisc.about(row.value, row.error)


def _as_expr(number: Rational) -> Expr:
    return exact(Fraction(int(number.numerator), int(number.denominator)))


def _claimed_digits(row: Eigenvalue) -> float:
    size = to_ball(row.value) if row.value and not row.absolute else arb(1)
    digits = (log_size(size) - log_size(to_ball(row.error))) / math.log(10)
    return max(0.0, min(digits, 2.0 * limits.MAX_DIGITS))


def _room(rows: list[Eigenvalue]) -> float:
    """Other eigenvalues must be sought beyond the widest disc that claims to hold none."""
    sizes = [abs(seed_of(row)).mid() for row in rows]
    floor = min([arb(1), *(size for size in sizes if not size.is_zero())])
    widths = [
        float(to_ball(row.error) / max(size, floor))
        for row, size in zip(rows, sizes, strict=True)
        if claims_to_be_alone(row.status, row.multiplicity)
    ]
    return min(4 * max(widths, default=0.0), _MOST_ROOM)


def _without_outliers(seeds: list[Ball]) -> list[Ball]:
    """Eigenvalues grow gradually, but for the first few, which may lie as near 0 as they like."""
    ranked = sorted(seeds, key=lambda seed: seed.abs_upper())
    for k in range(max(2, len(ranked) // 2), len(ranked)):
        if ranked[k].abs_upper() > _OUTLIER * ranked[k - 1].abs_upper():
            return ranked[:k]
    return seeds


def _distance(row: Eigenvalue, truth: _Truth) -> Ball:
    return abs(to_ball(row.value) - to_ball(truth.row.value))


def _held(row: Eigenvalue, truths: Sequence[_Truth]) -> int:
    """How many of these eigenvalues are proved to lie in the disc of a row."""
    disc = _disc(row)
    return sum(disc.contains(truth.held) for truth in truths)


def _name(row: Eigenvalue) -> str:
    return f"eigenvalue {row.index}" + (f" ({row.label})" if row.label else "")


def _how_far(row: Eigenvalue, truth: _Truth) -> str:
    return f"it is {format_error(to_mpmath(_distance(row, truth)), 2)} from {_name(truth.row)}"


def _stated(row: Eigenvalue) -> str:
    decimals = quoted(row)
    return f"an error of {decimals.error if decimals else format_error(row.error, 2)}"
