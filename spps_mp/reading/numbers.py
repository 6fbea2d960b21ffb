"""Numbers as Fortran, MATLAB, numpy, Julia and Mathematica print them, kept exact."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Rational
from typing import Any

import mpmath

from ..errors import InputError
from ..support import limits
from ..support.number_types import MpNumber
from ..support.precision import to_fraction

_MANTISSA = r"(?:\d+(?:\.\d*)?|\.\d+)"
_MARK = r"(?:``?-?[\d.]*)?"
# Fortran drops the letter from an exponent of three digits.
_EXPONENT = r"(?:[edq]|\*\^|[x×*]10\^)([-+]?\d{1,9})|([-+]\d{3})"
_REAL = re.compile(rf"([-+]?{_MANTISSA}){_MARK}(?:{_EXPONENT})?", re.ASCII)
_PLAIN = rf"{_MANTISSA}{_MARK}(?:(?:[edq]|\*\^)[-+]?\d{{1,9}})?"
_COMPLEX = re.compile(rf"(?:([-+]?{_PLAIN})(?=[-+]))?([-+]?{_PLAIN})\*?(?:im|i|j)", re.ASCII)
_PAIR = re.compile(r"\(([^,]+),([^,]+)\)")
# C, Fortran, MATLAB, spreadsheets and Mathematica each spell NaN and overflow in their own ways.
_NOT_FINITE = (
    r"(?:[qs]?nan[qs]?(?:\(\w*\)|\d\d|%)?|(?:complex)?inf(?:inity|\d\d)?|∞|\d\.\d*#[\w+]+)"
)
_FAILED = re.compile(
    rf"\(?(?:[-+]?{_PLAIN}[-+])?[-+]?{_NOT_FINITE}(?:[-+][-\w.]+)?(?:\*?(?:im|i|j))?\)?"
    r"|[-+\d.]+e?[-+]?\*\*+|\?\?+|-\.-+|diverged|unconverged"
    r"|\*{3,}|#{3,}|#[a-z]+(?:/0)?[!?]|err:\d+|#?n/a|<?na>?|null|none|missing|undefined"
    r"|\$?fail(?:ed)?|indeterminate|(?:over|under)flow(?:\[\])?"
)
_LARGEST = 10**300
_FEW_FIGURES = 2


@dataclass(frozen=True)
class Real:
    """A real number, and the size of the last place printed: 0 if it never was printed."""

    value: Fraction
    place: Fraction = Fraction(0)
    figures: int = 17


_ZERO = Real(Fraction(0), figures=0)


@dataclass(frozen=True)
class Numeral:
    """A real or complex value. A failed one (NaN, overflow, an empty cell) has only its text."""

    text: str
    re: Real = _ZERO
    im: Real = _ZERO
    failed: bool = False
    unit: str = ""
    """The unit that stands after it, as it is spelled."""
    binary_type: str = "float64"
    """The name of its numpy type. Text, and numbers of other types, count as doubles."""

    @property
    def figures(self) -> int:
        return max(self.re.figures, self.im.figures)

    @property
    def is_whole(self) -> bool:
        return not self.failed and not self.im.value and self.re.value.denominator == 1

    @property
    def is_count(self) -> bool:
        """Whether it is whole as it was printed: 3 and 3.0 are, and 3.000 may be measured."""
        return self.is_whole and not 0 < self.re.place < Fraction(1, 10)

    @property
    def is_zero(self) -> bool:
        return not (self.failed or self.re.value or self.im.value)

    def to_mpmath(self) -> MpNumber:
        real, imaginary = (mpmath.mpmathify(part.value) for part in (self.re, self.im))
        number: MpNumber = mpmath.mpc(real, imaginary) if imaginary else real
        return number


def _number(real: Real, imaginary: Real = _ZERO) -> Numeral:
    text = _written(real)
    if imaginary.value:
        text += f"{'+' if imaginary.value > 0 else ''}{_written(imaginary)}j"
    # Past this size a value is an overflow or a sentinel such as Fortran's huge().
    return Numeral(text, real, imaginary, max(abs(real.value), abs(imaginary.value)) > _LARGEST)


def _written(part: Real) -> str:
    if not part.place and abs(part.value) <= _LARGEST and float(part.value) == part.value:
        return repr(float(part.value))
    context = Context(prec=max(part.figures, 1))
    quotient = context.divide(Decimal(part.value.numerator), Decimal(part.value.denominator))
    if part.place and part.value:
        quotient = context.quantize(
            quotient, Decimal(f"1e{quotient.adjusted() + 1 - part.figures}")
        )
    return str(quotient).lower()


def _real(text: str) -> Real | None:
    found = _REAL.fullmatch(text)
    if not found or (found[3] and "." not in found[1]):
        return None
    decimal = Decimal(f"{found[1]}e{found[2] or found[3] or 0}")
    _, digits, exponent = decimal.as_tuple()
    if abs(int(exponent)) > limits.MAX_DECIMAL_EXPONENT:
        return None
    return Real(Fraction(decimal), Fraction(10) ** int(exponent), len(digits) if decimal else 0)


@lru_cache(maxsize=4096)
def parse_number(text: str) -> Numeral | None:
    """The number that is all of `text`, or None."""
    if len(text) > 5 * limits.MAX_DIGITS:
        return None
    bare = re.sub(r"\s*([-+*,()×])\s*|\s+(?=[ij]\b)", r"\1", text.strip().lower().replace("−", "-"))
    if pair := _PAIR.fullmatch(bare):
        real, imaginary = parse_number(pair[1]), parse_number(pair[2])
        return joined(real, imaginary) if real and imaginary else None
    if _FAILED.fullmatch(bare):
        return Numeral(text.strip(), failed=True)
    if part := _real(bare):
        return _number(part)
    if found := _COMPLEX.fullmatch(re.sub(r"^\((.*)\)$", r"\1", bare).replace("+-", "-")):
        first, second = _real(found[1]) if found[1] else _ZERO, _real(found[2])
        return _number(first, second) if first and second else None
    return None


def joined(real: Numeral, imaginary: Numeral) -> Numeral:
    """The complex number with these parts."""
    for part in (real, imaginary):
        if part.failed:
            return part
    if real.im.value or imaginary.im.value:
        raise InputError("A real or imaginary part is itself complex: name one with --column.")
    return replace(_number(real.re, imaginary.re), binary_type=real.binary_type)


def scaled(number: Numeral, factor: Fraction) -> Numeral:
    """A number below MATLAB's common factor."""
    parts = (
        replace(part, value=part.value * factor, place=part.place * factor)
        for part in (number.re, number.im)
    )
    return number if number.failed else replace(_number(*parts), unit=number.unit)


def from_python(value: Any) -> Numeral:
    """A Python, numpy or mpmath number. It is exact: no digit of it was left unprinted."""
    try:
        number = _number(_exact(value.real), _exact(value.imag) if value.imag else _ZERO)
    except (ValueError, OverflowError):
        return Numeral(str(value), failed=True)
    dtype = getattr(value.real, "dtype", None)
    return number if dtype is None or dtype.kind != "f" else replace(number, binary_type=dtype.name)


def _exact(value: Any) -> Real:
    if isinstance(value, Rational):
        return Real(Fraction(int(value.numerator), int(value.denominator)))
    if not hasattr(value, "_mpf_"):
        exact = Fraction(*value.as_integer_ratio())
    elif mpmath.isfinite(value):
        exact = to_fraction(value)
    else:
        raise ValueError(value)
    if abs(exact) >= 2**53:
        return Real(exact)
    return Real(exact, figures=max(17, int(exact.numerator.bit_length() * 0.302) + 1))


def evenly_printed(numbers: Sequence[Numeral]) -> list[Numeral]:
    """One format prints a column, with fixed places or fixed figures, and may drop last zeros.

    So 0.125 beside values of 17 figures is not rounded to three.
    """
    parts = [part for number in numbers for part in (number.re, number.im) if part.place]
    figures = max((part.figures for part in parts), default=0)
    finest = min((part.place for part in parts), default=Fraction(0))

    def filled(part: Real) -> Real:
        by_figures = part.place / 10 ** max(0, figures - part.figures) if part.value else finest
        return replace(part, place=min(part.place, max(by_figures, finest)))

    return [replace(number, re=filled(number.re), im=filled(number.im)) for number in numbers]


def with_dropped_zeros(numbers: Sequence[Numeral]) -> list[Numeral]:
    """Give short values the precision of their column, and leave the others as they are.

    Beside 7.3739850151751, a 0.0 or a 12 is a full value without its trailing zeros, and must not
    pass for anything that rounds to it. A zero among values of a digit or two is exact: it may be
    an entry that was never filled.
    """
    parts = [part for number in numbers for part in (number.re, number.im) if part.place]
    is_coarse = all(part.figures <= _FEW_FIGURES for part in parts)

    def chosen(own: Real, filled: Real) -> Real:
        if own.figures > _FEW_FIGURES and own.value.denominator > 1:
            return own
        return replace(own, place=Fraction(0)) if is_coarse and not own.value else filled

    return [
        replace(own, re=chosen(own.re, even.re), im=chosen(own.im, even.im))
        for own, even in zip(numbers, evenly_printed(numbers), strict=True)
    ]
