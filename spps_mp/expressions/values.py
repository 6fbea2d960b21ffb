"""What users give for a key (text, a number, a sympy expression, a function), made exact."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Integral, Real
from typing import Any, cast

import mpmath

from ..errors import InputError
from ..support import limits
from ..support.number_types import MpNumber
from ..support.precision import to_fraction
from .evaluation import sign
from .expression import Expr, Opaque
from .parser import HALF_LINE, Interval, parse

_CLOSED_FORMS = {"pi": "pi", "e": "exp(1)", "ln2": "log(2)", "ln10": "log(10)"}
_CLOSED_FORMS |= {"phi": "(1 + sqrt(5))/2", "degree": "pi/180"}
_WRITTEN_OUT = ("euler", "catalan", "apery")
"""Constants of mpmath that no formula can name. They get more digits than can be asked for."""
_DOUBLE_BITS = range(40, 54)
"""A rounded double has 53 bits, less its trailing zeros. Nobody types so long a binary fraction."""


def _is_sympy(value: object) -> bool:
    return hasattr(value, "free_symbols")


def _sympy_text(value: Any) -> str:
    text = str(value).replace("Abs(", "abs(").replace("Min(", "min(").replace("Max(", "max(")
    return (
        text if any(s.name == "E" for s in value.free_symbols) else re.sub(r"\bE\b", "exp(1)", text)
    )


def _mpmath_constant(value: Any) -> str | None:
    """Such a constant is exact, though its `_mpf_` is rounded to the precision of the moment."""
    for name in (*_CLOSED_FORMS, *_WRITTEN_OUT):
        if value is getattr(mpmath, name):
            digits = limits.MAX_DIGITS + 100
            return _CLOSED_FORMS.get(name) or str(mpmath.nstr(value(dps=digits + 5), digits))
    return None


def rounding_note(key: str, value: Any) -> str | None:
    """Says so if an mpmath number in `value` is visibly a rounded double, as 2*mpmath.pi is."""
    if isinstance(value, list | tuple):
        return next(filter(None, (rounding_note(key, entry) for entry in value)), None)
    if hasattr(value, "_mpc_"):
        return rounding_note(key, [value.real, value.imag])
    if not hasattr(value, "_mpf_") or _mpmath_constant(value):
        return None
    _, _, exponent, bits = value._mpf_
    if exponent >= 0 or bits not in _DOUBLE_BITS:
        return None
    return (
        f"{key} holds an mpmath number of 53 bits, {mpmath.nstr(value, 17)}, which is taken "
        'exactly as it was rounded. For more than 15 digits give it as text, such as "2*pi".'
    )


def as_text(value: Any) -> str:
    """The text of an exact value. A float means the decimal that it prints as."""
    if isinstance(value, str):
        return value.strip()
    if _is_sympy(value):
        return _sympy_text(value)
    if isinstance(value, bool) or not isinstance(value, Complex | Decimal):
        raise InputError(f"It must be a number or an expression in a string, not {value!r}.")
    if isinstance(value, Integral):
        return str(Decimal(int(value)))
    if text := _mpmath_constant(value):
        return text
    if hasattr(value, "_mpf_") and mpmath.isfinite(value):
        value = to_fraction(cast(MpNumber, value))
    if isinstance(value, Fraction):
        numerator, denominator = as_text(value.numerator), as_text(value.denominator)
        return numerator if denominator == "1" else f"{numerator}/{denominator}"
    if isinstance(value, Real | Decimal):
        return str(value).lower().replace("infinity", "inf").lstrip("+")
    return f"({as_text(value.real)}) + ({as_text(value.imag)})*I"


@contextmanager
def blaming(key: str, value: object) -> Iterator[None]:
    """Say which key an input error belongs to."""
    try:
        yield
    except InputError as error:
        shown = repr(value) if isinstance(value, str) else str(value)
        shown = shown if len(shown) <= 70 else shown[:67] + "..."
        raise InputError(f"{key} = {shown}: {error}") from error


def is_function(value: object) -> bool:
    return callable(value) and not _is_sympy(value) and not hasattr(value, "_mpf_")


def read_coefficient(
    key: str,
    value: Any,
    names: Mapping[str, Expr] | None = None,
    interval: Interval | None = HALF_LINE,
) -> Expr:
    """A function of x on the interval."""
    if isinstance(value, Expr):
        return value
    if is_function(value):
        return Opaque(value)
    with blaming(key, value):
        return parse(as_text(value), names, interval)


def read_constant(key: str, value: Any, names: Mapping[str, Expr] | None = None) -> Expr:
    """A real or complex number."""
    with blaming(key, value):
        expr = parse(as_text(value), names)
        if not expr.is_constant:
            raise InputError("It must be a constant, without x.")
    return expr


def with_imaginary_unit(value: Any) -> Any:
    """In a point of the plane, 2i and 2j, as other programs print them, mean 2*I."""
    if not isinstance(value, str):
        return value
    return re.sub(r"\b[ij]\b", "I", re.sub(r"(?<=[\d.)])\s*[ijI]\b", "*I", value))


def read_real(key: str, value: Any, names: Mapping[str, Expr] | None = None) -> Expr:
    expr = read_constant(key, value, names)
    if sign(expr) is None:
        raise InputError(f"{key} = {as_text(value)} must be real.")
    return expr


def read_positive(key: str, value: Any, names: Mapping[str, Expr] | None = None) -> Expr:
    expr = read_constant(key, value, names)
    if sign(expr) != 1:
        raise InputError(f"{key} = {as_text(value)} must be real and positive.")
    return expr
