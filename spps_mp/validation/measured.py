"""Grading rates and phase shifts. Each row names its own line or energy, so none is matched."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import mpmath

from ..api import unit_factor
from ..atoms.constants import SECONDS, UNITS
from ..errors import InputError
from ..expressions.evaluation import value_of
from ..observables.scattering import phase
from ..observables.transitions import lines
from ..problems.base import Problem
from ..problems.kinds import BesselProblem
from ..reading.numbers import Numeral
from ..reading.table import FoundColumn, counts, shown
from ..reading.titles import NAMES, VALUES
from ..reading.units import ENERGY, unit_in
from ..results import Eigenvalue, Estimate
from ..support.number_types import MpNumber
from ..support.precision import bits_for, to_mpmath, working_precision
from .extent import padded
from .grading import Match, Tolerance
from .quanta import Entry, read_entries
from .quantity import Quantity
from .report import Row
from .symmetry import state_of
from .values import Values

TITLES = {
    "rate": re.compile(r"(?i:rates?|widths?|gamma|Γ)\b|[AW](?:_?\{?(?:12|21|ki|ik|if|ul)\}?)?\b"),
    "phase": re.compile(r"(?i)(?:phase[ _-]?(?:shift)?s?|shifts?|delta|δ)(?:_\w+)?\b(?<!error)"),
}
"""How the title of the column of each quantity begins."""

Graded = tuple[Entry, Estimate, str, Any]
"""A row of the file, its true value, its label, and what a repetition of it would share."""


def grade(
    name: str,
    problem: Problem,
    read: Values,
    tolerance: Tolerance,
    unit: str | None,
    count: int | None,
) -> tuple[list[Row], list[str]]:
    """The rows of the report, and notes."""
    figures = max(number.figures for number in read.numbers)
    digits = tolerance.reference_digits(figures)
    with working_precision(bits_for(max(digits, figures)) + 64):
        found, notes = (_rates if name == "rate" else _phases)(problem, read, digits, unit)
        matches, labels, seen = [], [], set()
        for index, (entry, (value, error), label, identity) in enumerate(found, 1):
            true = Eigenvalue(index=index, value=value, error=error, absolute=abs(value) <= error)
            matches.append(Match(entry, true, identity in seen))
            labels.append(label)
            seen.add(identity)
        return [
            tolerance.grade(match, Quantity(problem), labels[k] if match.entry else None)
            for k, match in enumerate(padded(matches, count))
        ], notes


def _scaled(estimate: Estimate, factor: MpNumber) -> Estimate:
    return Estimate(estimate.value * factor, estimate.error * factor)


def _rates(
    problem: Problem, read: Values, digits: int, _: str | None
) -> tuple[list[Graded], list[str]]:
    """They are in 1/s. Under a unit of energy they are widths, ħ times the rate."""
    entries = read_entries(read)[0]
    for entry in entries:
        if not entry.line:
            raise InputError(
                f"The rate in {entry.place} needs the name of its line, such as K1-L3 or "
                "2p3/2-1s1/2."
            )
    pairs = [(state_of(e.line[0], e.place), state_of(e.line[1], e.place)) for e in entries]
    result = lines(problem, pairs, digits=digits)
    factor, notes = mpmath.mpf(1), list(result.notes)
    if unit := unit_in(read.column.title, ENERGY):
        factor = to_mpmath(value_of(unit_factor(problem, unit) * Fraction(SECONDS)))
        notes.append(f"The rates are widths in {unit}, as the file says.")
    return [
        (entry, _scaled(row.rate, factor), entry.label, frozenset(pair))
        for entry, row, pair in zip(entries, result.rows, pairs, strict=True)
    ], notes


def _energies(others: Sequence[FoundColumn]) -> FoundColumn:
    numeric = [each for each in others if each.numbers and each.role not in NAMES]
    untitled = [each for each in numeric if not each.title]
    if len(untitled) == 2 and counts(untitled[0].cells):
        del untitled[0]
    candidates = [each for each in numeric if each.role in VALUES[:2]] or untitled
    if len(candidates) != 1:
        raise InputError(
            "Phase shifts need one column of energies beside them: name the columns with "
            "--titles, as in --titles kappa,energy,phase."
        )
    return candidates[0]


def _channels(problem: Problem, others: Sequence[FoundColumn], size: int) -> list[dict[str, str]]:
    """For each row, the κ or l that it states."""
    key = "l" if isinstance(problem, BesselProblem) else "kappa"
    stated = [each for each in others if each.role in ("kappa", "l", "j", "2j", "spin", "label")]
    own = [each for each in stated if each.role == key]
    if stated and not own:
        raise InputError(f"Column {stated[0].name} may name the partial wave: give {key} instead.")
    return [{key: text} for text in own[0].texts] if own else [{}] * size


def _phases(
    problem: Problem, read: Values, digits: int, unit: str | None
) -> tuple[list[Graded], list[str]]:
    """They are compared modulo π, at the energies exactly as they are printed."""
    column = _energies(read.others)
    titled = unit_in(column.title, ENERGY)
    if problem.kind == "atom" and not unit and titled and titled not in UNITS:
        raise InputError(f"The energies are in {titled}. Give --unit: {', '.join(UNITS)}.")
    unit = unit or (titled or None if problem.kind == "atom" else None)
    is_degrees = bool(re.search(r"(?i)deg|°", read.column.title))
    half_turn = mpmath.mpf(180) if is_degrees else +mpmath.pi
    notes = ["Phase shifts are compared modulo π, at the energies exactly as printed."]
    notes += ["They are in degrees, as the file says."] * is_degrees
    channels, found = _channels(problem, read.others, len(read.numbers)), []
    for number, place, energy, keys in zip(
        read.numbers, read.places, column.cells, channels, strict=True
    ):
        if not isinstance(energy, Numeral) or energy.failed:
            raise InputError(f"{shown(energy)} ({place}) is not an energy: mend it, or remove it.")
        (row,) = phase(problem.replace(**keys), energy.re.value, digits=digits, unit=unit).rows
        true = _scaled(row.phase, half_turn / mpmath.pi)
        if not number.failed:
            turns = mpmath.nint((number.to_mpmath().real - true.value) / half_turn)
            true = true._replace(value=true.value + turns * half_turn)
        label = " ".join([*(f"{key}={text}" for key, text in keys.items()), f"E={energy.text}"])
        found.append((Entry(number, place, {}), true, label, (*keys.values(), energy.re.value)))
    return found, notes
