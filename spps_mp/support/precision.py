"""Scoped working precision, and exact conversion between mpmath, FLINT and fractions."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from typing import Any

import mpmath
from flint import acb, arb, ctx, fmpq
from mpmath.libmp import from_man_exp, to_rational

from .number_types import Ball, Midpoint, MpNumber

# Both libraries keep one precision for the whole process, so threads take turns.
_turn = threading.RLock()
# Sizes between these are safe as floats.
_TINY, _HUGE = 1e-300, 10**300
_is_sparing = ContextVar("is_sparing", default=False)

ROUGH = mpmath.MPContext()
"""53 bits of our own, for comparing mpmath numbers whatever the caller's precision."""
WORKING = mpmath.MPContext()
"""A context of our own that has the working precision."""


def bits_for(digits: float) -> int:
    """The bits that hold this many decimal digits."""
    return math.ceil(digits * math.log2(10))


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Run a block with FLINT and mpmath at `bits`, then restore the caller's settings."""
    mp, is_sparing = mpmath.mp, _is_sparing.get()
    with _turn:
        flint_before, mpmath_before = (ctx.prec, ctx.cap), (mp.prec, mp.trap_complex)
        ctx.prec = WORKING.prec = bits
        if not is_sparing:
            mp.prec, mp.trap_complex = bits, False
        try:
            yield
        finally:
            ctx.prec, ctx.cap = flint_before
            WORKING.prec = ctx.prec
            if not is_sparing:
                mp.prec, mp.trap_complex = mpmath_before


@contextmanager
def sparing_mpmath(is_sparing: bool = True) -> Iterator[None]:
    """For a block that computes in FLINT alone: `working_precision` leaves mpmath as it is.

    Other threads, which share its precision, can then go on using it.
    """
    token = _is_sparing.set(is_sparing)
    try:
        yield
    finally:
        _is_sparing.reset(token)


def _raw(ball: Ball | Midpoint) -> Any:
    mantissa, exponent = ball.mid().man_exp()
    return from_man_exp(int(mantissa), int(exponent))


def to_mpmath(ball: Ball | Midpoint) -> MpNumber:
    """The midpoint of a finite ball, unrounded."""
    if isinstance(ball, acb):
        return mpmath.mp.make_mpc((_raw(ball.real), _raw(ball.imag)))
    return mpmath.mp.make_mpf(_raw(ball))


def to_ball(number: MpNumber | Fraction | complex) -> Ball:
    """An mpmath or Python number as an exact ball; a fraction as an enclosure."""
    if isinstance(number, Fraction):
        return arb(fmpq(number.numerator, number.denominator))
    if hasattr(number, "_mpc_") or isinstance(number, complex):
        return acb(to_ball(number.real), to_ball(number.imag))
    if not hasattr(number, "_mpf_"):
        return arb(number)
    sign, mantissa, exponent, _ = number._mpf_
    if not mantissa and exponent:
        return arb.nan()
    return arb((-int(mantissa) if sign else int(mantissa), int(exponent)))


def to_fraction(number: MpNumber) -> Fraction:
    """A finite real mpmath number, exactly."""
    numerator, denominator = to_rational(number._mpf_)
    return Fraction(int(numerator), int(denominator))


def log_size(ball: Ball | Midpoint) -> float:
    """ln |midpoint|, also where a float would overflow; -inf for zero."""
    size = abs(ball.mid())
    if _TINY < (rough := float(size)) < _HUGE:
        return math.log(rough)
    mantissa, exponent = size.mid().man_exp()
    if not mantissa:
        return -math.inf
    exponent = max(-_HUGE, min(int(exponent), _HUGE))
    return math.log(int(mantissa)) + exponent * math.log(2)
