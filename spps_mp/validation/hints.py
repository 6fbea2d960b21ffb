"""The usual ways in which every value is off at once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

import mpmath

from ..atoms.constants import UNITS
from ..problems.atom import AtomProblem
from ..reading.numbers import Numeral
from ..results import Eigenvalue
from .alignment import Ladder, Point
from .grading import Tolerance
from .quantity import QUANTITIES, Quantity, has_rest_energy
from .report import Row

# Tuned: a reading fits a value that it brings this close, relatively, to an eigenvalue.
_FITS = 2e-3
_MEANINGS = {
    "eigenvalue": "the eigenvalues themselves",
    "sqrt": "square roots of the eigenvalues",
    "total": "total energies E, where the eigenvalue is E − mc²",
    "binding": "the eigenvalues with the opposite sign, as binding energies are",
    "excitation": "energies above the lowest level",
}
OPPOSITE_KAPPA = (
    "The values look like those of the opposite sign of kappa. Atoms and particles have "
    "kappa = -1 for s1/2; a dirac problem has the paper's sign, which is the other one."
)

Evidence = tuple[Sequence[Numeral], Sequence[Eigenvalue]]
"""The values of one series, and the eigenvalues that they should be among."""


def better_reading(
    given: Quantity, evidence: Sequence[Evidence], tolerance: Tolerance
) -> Quantity | None:
    """Another quantity or unit under which the values are eigenvalues, if they are not now."""
    total = sum(len(numbers) for numbers, _ in evidence)
    best, most = None, _fits(given, evidence, tolerance)[0]
    if 3 * most >= 2 * total:
        return None
    for reading in _readings(given):
        fitting, within = _fits(reading, evidence, tolerance)
        if fitting > most and 3 * fitting >= max(2 * within, total):
            best, most = reading, fitting
    return best


def _readings(given: Quantity) -> Iterator[Quantity]:
    is_atom = isinstance(given.problem, AtomProblem)
    is_possible = {"total": has_rest_energy(given.problem), "excitation": bool(given.lowest)}
    for name in QUANTITIES:
        if is_possible.get(name, True):
            for unit in UNITS if is_atom else (None,):
                yield replace(given, name=name, unit=unit)
    if not is_atom:
        yield from (replace(given, multiple=multiple) for multiple in (2, 0.5))


def _fits(reading: Quantity, evidence: Sequence[Evidence], tolerance: Tolerance) -> tuple[int, int]:
    """How many eigenvalues get a value, and how many values are no larger than those known."""
    fitting = within = 0
    for numbers, known in evidence:
        ladder = Ladder(sorted((complex(each.value) for each in known), key=lambda z: z.real))
        largest = max(map(abs, ladder.levels), default=0.0) * (1 + _FITS)
        levels: set[int] = set()
        for number in numbers:
            value = complex(reading.eigenvalue(number.to_mpmath()))
            moved = complex(reading.eigenvalue(number.to_mpmath() + tolerance.reach(number)))
            point = Point(value, min(abs(moved - value), 0.02 * abs(value)))
            close = [
                i
                for i in ladder.close_to(point)
                if i not in levels
                and abs(value - ladder.levels[i]) <= _FITS * abs(value) + point.allowed
            ]
            levels.update(close[:1])
            within += abs(value) <= largest
        fitting += len(levels)
    return fitting, within


def describe(reading: Quantity, given: Quantity) -> str:
    """What the values look like, and the options that say so."""
    if reading.multiple != 1:
        size = "twice" if reading.multiple == 2 else "half"
        return (
            f"The values look like {size} the eigenvalues, as between rydberg and hartree: "
            "scale them, or the problem."
        )
    looks, flags = [], []
    if reading.name != given.name:
        looks.append(f"like {_MEANINGS[reading.name]}")
        flags.append(f"--quantity {reading.name}")
    if (reading.unit or "hartree") != (given.unit or "hartree"):
        looks.append(f"to be in {reading.unit}, not {given.unit or 'hartree'}")
        flags.append(f"--unit {reading.unit}")
    return f"The values look {', and '.join(looks)}: give {' '.join(flags)}."


def _errors(rows: Sequence[Row]) -> dict[str, float]:
    """The relative error of each finite value of the file; 1 if it has no eigenvalue."""
    listed = [row for row in rows if row.value is not None and mpmath.isfinite(row.value)]
    errors = [
        1.0 if row.verdict in ("spurious", "duplicate") else float(row.relative_error or 0)
        for row in listed
    ]
    return {f"{row.place} {row.text}": error for row, error in zip(listed, errors, strict=True)}


def may_be_opposite(rows: Sequence[Row]) -> bool:
    """Whether the findings are bad enough to solve again with the other sign of κ."""
    errors = list(_errors(rows).values())
    is_far = bool(errors) and (max(errors) >= 1 or 3 * sum(e > 1e-9 for e in errors) > len(errors))
    return is_far or any(row.verdict == "missing" for row in rows[:1])


def is_opposite(rows: Sequence[Row], flipped: Sequence[Row]) -> bool:
    """Whether the other sign of κ mends rows, and leaves the rest about as good."""
    before, after = _errors(rows), _errors(flipped)
    if not after or median(after.values()) > _FITS:
        return False
    mended = sum(before[key] > 100 * after[key] + 1e-13 for key in before)
    spoilt = sum(after[key] > 100 * before[key] + 1e-13 for key in before)
    absent = [sum(row.verdict == "missing" for row in each) for each in (rows, flipped)]
    return mended + absent[0] > 2 * (spoilt + absent[1]) and max(after.values()) < 1
