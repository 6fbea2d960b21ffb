"""Taylor series of expressions in ball arithmetic, with a proof that they are analytic.

Where the point of expansion is a wide ball, each coefficient encloses its values over that ball.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from flint import acb, acb_series, arb, ctx

from ...support.number_types import Ball
from ...support.undecided import Undecided
from .. import fermi
from ..evaluation import constant
from ..expression import ONE, Expr, rational
from ..interpreter import Interpreter

Series: TypeAlias = Any
"""A FLINT `acb_series`."""


class NotAnalytic(Undecided):
    """A ball may hold a pole, or touch a branch cut."""

    def __init__(self) -> None:
        super().__init__("a coefficient cannot be shown to be analytic", patience=2)


def box(radius: Ball) -> Ball:
    """A complex ball that holds the disc of this radius about 0."""
    return acb(arb(0, radius.upper()), arb(0, radius.upper()))


def taylor(expr: Expr, point: Ball, step: Ball, length: int) -> Series:
    """The first `length` coefficients of s -> expr(point + step·s)."""
    return taylor_of_each([expr], point, step, length)[0]


def taylor_of_each(exprs: Sequence[Expr], point: Ball, step: Ball, length: int) -> list[Series]:
    """The same for several expressions, whose common parts are expanded once."""
    ctx.cap = length
    return list(map(_Taylor(point, step, length), exprs))


class _Taylor(Interpreter[Series]):
    def __init__(self, point: Ball, step: Ball, length: int) -> None:
        super().__init__()
        self._point, self._step, self._length = point, step, length

    def constant(self, expr: Expr) -> Series:
        return _finite(acb_series([constant(expr)], prec=self._length))

    def variable(self) -> Series:
        return acb_series([self._point, self._step], prec=self._length)

    def power(self, base: Expr, exponent: Expr) -> Series:
        return raised(self(base), exponent)

    def call(self, name: str, argument: Expr) -> Series:
        return apply(name, self(argument))

    def other(self, node: Expr) -> Series:
        raise NotAnalytic


def apply(name: str, argument: Series) -> Series:
    """A function of a series, off the branch cuts of its principal value."""
    z = argument[0]
    if name == "log" and z.imag.contains(0) and not z.real > 0:
        raise NotAnalytic
    if name in ("atan", "asinh") and z.real.contains(0) and not abs(z.imag) < 1:
        raise NotAnalytic
    if name == "asinh":
        return _primitive(z.asinh(), lambda: raised(1 + argument**2, -ONE / 2), argument)
    if name in fermi.ORDERS:
        return _fermi_dirac(fermi.ORDERS[name], argument)
    if name in ("sinh", "cosh"):
        rising, falling = argument.exp(), (-argument).exp()
        return _finite((rising - falling if name == "sinh" else rising + falling) / 2)
    if name == "tanh":
        # The exponential that decays keeps a wide ball narrow.
        side = -1 if z.real < 0 else 1
        return side * (2 * _reciprocal(1 + (-2 * side * argument).exp()) - 1)
    if name not in ("exp", "log", "sin", "cos", "tan", "atan", "erf"):
        raise NotAnalytic
    return _finite(getattr(argument, name)())


def _primitive(value: Ball, slope: Callable[[], Series], argument: Series) -> Series:
    """f(argument), from its first coefficient and f'(argument)."""
    rest = (slope() * argument.derivative()).integral().coeffs()[1:] if argument.prec > 1 else []
    return _finite(acb_series([value, *rest], prec=argument.prec))


def _fermi_dirac(k: int, y: Series) -> Series:
    if k == 0:
        rising = y.exp()
        return rising * _reciprocal(1 + rising)
    return _primitive(fermi.enclosure(k, y[0]), lambda: _fermi_dirac(k - 1, y), y)


def raised(base: Series, exponent: Expr) -> Series:
    """The principal value of base^exponent, for a constant exponent."""
    fraction = rational(exponent)
    if fraction is None or fraction.denominator != 1:
        return apply("exp", apply("log", base) * constant(exponent))
    if not fraction:
        return acb_series([1], prec=base.prec)
    result = square = _reciprocal(base) if fraction < 0 else base
    for bit in bin(abs(fraction.numerator))[3:]:
        result = result * result * square if bit == "1" else result * result
    return _finite(result)


def _finite(series: Series) -> Series:
    if not series[0].is_finite():
        raise NotAnalytic
    return series


def _reciprocal(series: Series) -> Series:
    if series[0].contains(0):
        raise NotAnalytic
    return _finite(series.inv())
