"""A binary number with its error, as decimals whose error still holds. All of it is exact."""

import math
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import mpmath
from flint import fmpq
from mpmath.libmp import to_rational

from ..errors import NotReachedError
from .number_types import MpNumber

Rational: TypeAlias = Any
"""A FLINT `fmpq`. Unlike Python's integers, its parts print at any length."""

_GUARD_FIGURES = 2
"""Figures beyond the digits asked for, so that rounding uses little of the tolerance."""


class Rounded(NamedTuple):
    """Decimal strings. `error` bounds the distance from re + i·im to the true value."""

    re: str
    im: str
    error: str
    place: int
    """The last figure of re and im stands for 10^place."""


def rounded(
    value: MpNumber,
    error: MpNumber,
    digits: int | None = None,
    *,
    absolute: bool = False,
    spare: int = 0,
) -> Rounded:
    """`value` to digits + 2 figures, or to as many as `error` supports plus `spare`.

    An error within 0.45 of the tolerance 10^-digits·|value| (10^-digits if `absolute`) stays
    within the tolerance. A real or imaginary part no larger than the error becomes 0.
    """
    if not (mpmath.isfinite(value) and mpmath.isfinite(error)):
        raise NotReachedError("A value has no finite error bound: refine the method's settings.")
    parts, radius = (exactly(value.real), exactly(value.imag)), exactly(error)
    size = fmpq(1) if absolute else max(map(abs, parts))
    kept = [part if abs(part) > radius else fmpq(0) for part in parts]
    place = _supported_place(radius, max(map(abs, kept)), spare)
    if digits is None or not size:
        return _round(parts, kept, radius, place, None)
    finest = _exponent(size) - digits - _GUARD_FIGURES + 1
    place = max(place, finest) if radius else finest
    # The true size may be smaller than this one by the error itself.
    tolerance = size * _power(-digits) * (1 - _power(-digits))
    # The tolerance comes first, though it may cost a last figure that is uncertain.
    if 2 * radius <= tolerance:
        while place > finest and _bound(parts, kept, radius, place) > tolerance:
            place -= 1
        if _bound(parts, kept, radius, place) > tolerance:
            kept = list(parts)
    return _round(parts, kept, radius, place, tolerance)


def format_value(value: MpNumber, error: MpNumber, digits: int | None = None) -> str:
    """A real or complex value as text, without the figures that its error leaves open."""
    number = rounded(value, error, digits)
    return as_complex(number.re, number.im)


def format_error(error: MpNumber, figures: int = 1) -> str:
    """An error or a difference, rounded upward, such as 4e-32."""
    return _upward(exactly(error), figures)[0] if mpmath.isfinite(error) else "inf"


def as_complex(re: str, im: str) -> str:
    """Such as 1.5-2.5i, or 1.5 for a real number."""
    return re if im == "0" else f"{re}{'' if im.startswith('-') else '+'}{im}i"


def at_place(number: MpNumber, place: int) -> str:
    """A real number, rounded to the nearest multiple of 10^place."""
    return _decimal(_units(exactly(number), place), place)


def as_written(re: Decimal, im: Decimal, error: Decimal) -> Rounded:
    """These very numbers, with all their figures."""

    def text(part: Decimal) -> str:
        return _decimal(_units(exactly(part), _last_place(part)), _last_place(part))

    place = min((_last_place(part) for part in (re, im) if part), default=_last_place(error))
    error_text, _ = _upward(exactly(error), len(error.as_tuple().digits))
    return Rounded(text(re), text(im), error_text, place)


def exactly(number: MpNumber | Decimal | str) -> Rational:
    """A real number, or the text of a decimal, as a fraction."""
    if hasattr(number, "_mpf_"):
        ratio = to_rational(number._mpf_)
    else:
        ratio = (Decimal(number) if isinstance(number, str) else number).as_integer_ratio()
    return fmpq(*map(int, ratio))


def _last_place(number: Decimal) -> int:
    return int(number.as_tuple().exponent)


def _power(exponent: int) -> Rational:
    return fmpq(10) ** exponent


def _exponent(size: Rational) -> int:
    """floor(log10(size))."""
    bits = size.numerator.bit_length() - size.denominator.bit_length()
    exponent: int = math.floor((bits - 1) * math.log10(2)) - 1
    while _power(exponent + 1) <= size:
        exponent += 1
    return exponent


def _supported_place(radius: Rational, size: Rational, spare: int) -> int:
    """The last place in which the rounded value is right to one unit. One figure always stays."""
    if not radius:
        return _exponent(size) - 16 if size else 0
    place = _exponent(2 * radius) + 1
    return (min(place, _exponent(size)) if size else place) - spare


def _units(number: Rational, place: int) -> Any:
    return round(number / _power(place))


def _bound(parts: tuple[Rational, ...], kept: list[Rational], radius: Rational, place: int) -> Any:
    """The error after rounding `kept`, which stands in for `parts`."""
    unit = _power(place)
    real, imaginary = (
        part / unit - _units(shown, place) for part, shown in zip(parts, kept, strict=True)
    )
    hundredths = (10_000 * (real * real + imaginary * imaginary)).floor().isqrt() + 1
    # The floor of a tenth of a unit spares `verify` a proof far beyond the printed figures.
    return max(radius + unit * hundredths / 100, unit / 10)


def _round(
    parts: tuple[Rational, ...],
    kept: list[Rational],
    radius: Rational,
    place: int,
    tolerance: Rational | None,
) -> Rounded:
    bound = _bound(parts, kept, radius, place) if radius or any(parts) else radius
    choices = [_upward(bound, figures) for figures in (1, 2, 3, 4)]
    within = [text for text, size in choices if tolerance is None or size <= tolerance]
    re, im = (_decimal(_units(part, place), place) for part in kept)
    return Rounded(re, im, within[0] if within else choices[0][0], place)


def _upward(size: Rational, figures: int) -> tuple[str, Rational]:
    if not size:
        return "0", size
    place = _exponent(size) - figures + 1
    units = (size / _power(place)).ceil()
    text = str(units)
    return _scientific(text.rstrip("0"), place + len(text) - 1), units * _power(place)


def _scientific(figures: str, exponent: int) -> str:
    return f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{exponent}"


def _decimal(units: Any, place: int) -> str:
    """units·10^place, in scientific notation only where plain notation would need padding."""
    if not units:
        return "0"
    sign, figures = "-" if units < 0 else "", str(abs(units))
    exponent = place + len(figures) - 1
    if place > 0 or exponent < -6:
        return sign + _scientific(figures, exponent)
    figures = figures.rjust(1 - place, "0")
    point = len(figures) + place
    return sign + f"{figures[:point]}.{figures[point:]}".rstrip(".")
