"""The verdict on one value, and its errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mpmath

from ..errors import InputError
from ..expressions.evaluation import approximate
from ..expressions.values import read_real
from ..reading.numbers import Numeral
from ..results import Eigenvalue
from ..support.number_types import MpNumber
from .quanta import Entry
from .quantity import Quantity
from .report import Row, Verdict

_GUARD_DIGITS, _MOST_BEYOND = 4, 8


@dataclass(frozen=True)
class Match:
    """A row of the file and its eigenvalue. Either may be absent."""

    entry: Entry | None
    eigenvalue: Eigenvalue | None
    is_repeat: bool = False
    remark: str = ""


def read_tolerance(name: str, value: Any) -> float:
    tolerance = approximate(read_real(name, value)).real
    if not 0 <= tolerance < (1 if name == "rtol" else math.inf):
        raise InputError(f"{name} = {value} is out of range: give a small number such as 1e-10.")
    return tolerance


@dataclass(frozen=True)
class Tolerance:
    """A value passes if its error, less half its last printed place, is ≤ atol + rtol·|λ|."""

    rtol: float
    atol: float

    def reach(self, number: Numeral) -> MpNumber:
        """About how far from its eigenvalue this value may lie."""
        return self._limit(abs(number.to_mpmath())) + _rounding(number)

    def verdict(self, match: Match, quantity: Quantity) -> Verdict:
        if match.entry is None:
            return "missing"
        if match.is_repeat:
            return "duplicate"
        number = match.entry.number
        if number.failed:
            return "inaccurate"
        if match.eigenvalue is None:
            return "spurious"
        reference, size = _reference(match.eigenvalue, quantity, number)
        least = _beyond_rounding(number, reference) - _uncertainty(match.eigenvalue, quantity)
        return "ok" if least <= self._limit(size) else "inaccurate"

    def is_undecided(self, rows: Sequence[Row], digits: int) -> bool:
        """Whether the verdict would hang on more digits of the reference than these."""
        finest = float(f"1e-{digits}")
        sizes = [abs(row.reference or mpmath.mpf(1)) for row in rows]
        faults = [row for row in rows if row.verdict != "ok"]
        if any(row.verdict != "inaccurate" or (row.relative_error or 1) > finest for row in faults):
            return False
        return any(self._limit(size) < finest * size for size in sizes)

    def _limit(self, size: MpNumber) -> MpNumber:
        return self.atol + self.rtol * size

    def reference_digits(self, figures: int) -> int:
        """More than the tolerance asks, and a little more again if the values have the figures."""
        asked = math.ceil(-math.log10(self.rtol)) if self.rtol else figures
        return min(max(asked, figures), asked + _MOST_BEYOND) + _GUARD_DIGITS

    def grade(self, match: Match, quantity: Quantity, label: str | None) -> Row:
        """The row of the report."""
        entry, eigenvalue = match.entry, match.eigenvalue
        fields: dict[str, Any] = {"verdict": self.verdict(match, quantity), "remark": match.remark}
        if entry is not None:
            fields |= {"text": entry.number.text, "place": entry.place}
            fields["value"] = mpmath.nan if entry.number.failed else entry.number.to_mpmath()
            if entry.number.failed:
                fields["remark"] = "not a finite number"
        if eigenvalue is not None:
            number = entry.number if entry and not entry.number.failed else None
            reference, size = _reference(eigenvalue, quantity, number)
            fields |= {"index": eigenvalue.index, "reference": reference}
            fields |= {"n": eigenvalue.n, "kappa": eigenvalue.kappa}
            fields["reference_error"] = _uncertainty(eigenvalue, quantity)
            if number is not None:
                fields |= self._errors(number, reference, size, fields["reference_error"])
                fields["limited_by_printing"] &= fields["verdict"] == "ok"
                fields["remark"] = fields["remark"] or _remark(fields, eigenvalue)
        return Row(label=label, **fields)

    def _errors(
        self, number: Numeral, reference: MpNumber, size: MpNumber, uncertainty: MpNumber
    ) -> dict[str, Any]:
        error = abs(number.to_mpmath() - reference)
        rounding = _rounding(number)
        seen = max(error, uncertainty, mpmath.eps * size)
        return {
            "error": error,
            "relative_error": error / size,
            "digits": max(0, int(mpmath.floor(-mpmath.log10(seen / size)))),
            "ulps": error / _last_place(size, number.binary_type),
            "limited_by_printing": bool(rounding and max(rounding, error) > self._limit(size)),
        }


def _rounding(number: Numeral) -> MpNumber:
    """Half of the last printed place."""
    place: MpNumber = mpmath.mpmathify(max(number.re.place, number.im.place))
    return place / 2


def _last_place(size: MpNumber, binary_type: str) -> MpNumber:
    """The spacing of the numbers of this type around `size`."""
    import numpy

    limits = numpy.finfo(binary_type)
    # A reference that falls short of a power of two by its own error belongs above it.
    exponent = mpmath.frexp(size * (1 + mpmath.ldexp(1, -limits.nmant - 2)))[1] - 1
    spacing: MpNumber = mpmath.ldexp(1, max(exponent, limits.minexp) - limits.nmant)
    return spacing


def _remark(fields: dict[str, Any], eigenvalue: Eigenvalue) -> str:
    if eigenvalue.absolute:
        return "zero, so rtol and digits are absolute"
    difference = fields["value"] - fields["reference"]
    if fields["verdict"] != "inaccurate" or difference.imag:
        return ""
    return "too high" if difference.real > 0 else "too low"


def _reference(
    eigenvalue: Eigenvalue, quantity: Quantity, number: Numeral | None
) -> tuple[MpNumber, MpNumber]:
    """The true value, and the size that errors are relative to: 1 for a zero."""
    value = mpmath.mpf(0) if eigenvalue.absolute else eigenvalue.value
    reference = quantity.of(value, number.to_mpmath() if number else None)
    return reference, abs(reference) or mpmath.mpf(1)


def _uncertainty(eigenvalue: Eigenvalue, quantity: Quantity) -> MpNumber:
    value = quantity.of(eigenvalue.value)
    return abs(quantity.of(eigenvalue.value + eigenvalue.error, value) - value)


def _beyond_rounding(number: Numeral, reference: MpNumber) -> MpNumber:
    """The least error that the value can have had before it was printed."""
    parts = (
        max(0, abs(mpmath.mpmathify(part.value) - true) - mpmath.mpmathify(part.place) / 2)
        for part, true in ((number.re, reference.real), (number.im, reference.imag))
    )
    least: MpNumber = mpmath.hypot(*parts)
    return least
