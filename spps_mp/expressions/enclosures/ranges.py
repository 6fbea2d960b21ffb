"""All the values of an expression on a wide ball, with a proof that it is analytic there.

A ball alone cannot show that 1 + exp(z) has no zero where exp(z) is huge and turns fast. So each
value carries bounds on its modulus as well.
"""

from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

from flint import acb, acb_series, arb, ctx

from ...support.number_types import Ball
from ..evaluation import constant
from ..expression import Expr, Piecewise, rational
from ..interpreter import Interpreter
from . import algebra
from .analytic import NotAnalytic, apply, box
from .intervals import Interval, pieces

_HUGE = arb(2**60)
"""FLINT gives no lower bound on the exponential of a number far beyond this."""


class _Range(NamedTuple):
    """The values lie in a ball, and least ≤ |value| ≤ most. Both bounds are exact.

    `most` and the ball are infinite for a value that overflows, as cosh(sinh(x)) does in a sech.
    """

    ball: Ball
    least: Ball
    most: Ball


def enclose(expr: Expr, region: Ball) -> Ball:
    """All values on a ball. Kinks, jumps and Piecewise are allowed only on a real one."""
    return enclose_each([expr], region)[0]


def enclose_each(exprs: Sequence[Expr], region: Ball) -> list[Ball]:
    """The same for several expressions, whose common parts are bounded once."""
    ctx.cap = 1
    ranges = _Ranges(region)
    return [_of_ball(ranges(expr).ball).ball for expr in exprs]


def _of_ball(ball: Ball) -> _Range:
    if not ball.is_finite():
        raise NotAnalytic
    return _Range(acb(ball), ball.abs_lower(), ball.abs_upper())


@lru_cache(maxsize=4096)
def _of_constant(expr: Expr, _bits: int) -> _Range:
    return _of_ball(constant(expr))


def _tightest(ball: Ball, least: Ball, most: Ball) -> _Range:
    """What both the ball and the bounds on the modulus allow."""
    least = least.lower() if least > 0 else arb(0)
    if not most.is_finite():
        return _Range(acb(arb.nan(), arb.nan()), least, arb.pos_inf())
    most = most.upper()
    if not (size := ball.abs_upper()) < 2 * most:
        return _Range(box(most), least, most)
    return _Range(ball, max(least, ball.abs_lower()), min(most, size))


def _sum(left: _Range, right: _Range) -> _Range:
    least = left.least - right.most if left.least > right.most else right.least - left.most
    return _tightest(left.ball + right.ball, least, left.most + right.most)


def _product(left: _Range, right: _Range) -> _Range:
    return _tightest(left.ball * right.ball, left.least * right.least, left.most * right.most)


def _union(left: _Range, right: _Range) -> _Range:
    ball = acb(left.ball).union(right.ball)
    return _Range(ball, min(left.least, right.least), max(left.most, right.most))


def _whole_power(base: _Range, n: int) -> _Range:
    if n < 0:
        if not base.least > 0:
            raise NotAnalytic
        base = _tightest(1 / base.ball, 1 / base.most, 1 / base.least)
    return _tightest(base.ball ** abs(n), base.least ** abs(n), base.most ** abs(n))


def _function(name: str, z: _Range) -> _Range:
    if not z.most.is_finite():
        raise NotAnalytic
    if name == "exp":
        least = min(z.ball.real.lower(), _HUGE).exp()
        return _tightest(z.ball.exp(), least, z.ball.real.upper().exp())
    if name in ("sinh", "cosh"):
        least = min(z.ball.real.abs_lower(), _HUGE).sinh()
        return _tightest(getattr(z.ball, name)(), least, z.ball.real.abs_upper().cosh())
    return _of_ball(apply(name, acb_series([z.ball], prec=1))[0])


class _Ranges(Interpreter[_Range]):
    def __init__(self, region: Ball) -> None:
        super().__init__()
        self._region = region
        self._x = _of_ball(region)
        self._is_real = region.imag.is_zero()

    def constant(self, expr: Expr) -> _Range:
        return _of_constant(expr, ctx.prec)

    def variable(self) -> _Range:
        return self._x

    def sum(self, terms: Sequence[Expr]) -> _Range:
        return reduce(_sum, map(self, terms))

    def product(self, factors: Sequence[Expr]) -> _Range:
        return reduce(_product, map(self, factors))

    def power(self, base: Expr, exponent: Expr) -> _Range:
        n = rational(exponent)
        if n is not None and n.denominator == 1:
            return _whole_power(self(base), n.numerator)
        return _function("exp", _product(_function("log", self(base)), self(exponent)))

    def call(self, name: str, argument: Expr) -> _Range:
        z = self(argument)
        if self._is_real and name == "abs":
            return _of_ball(abs(z.ball))
        if self._is_real and name in ("sign", "floor") and algebra.is_real(argument):
            return _of_ball(Interval.of(z.ball.real).under(name).ball)
        return _function(name, z)

    def piecewise(self, node: Piecewise) -> _Range:
        if not self._is_real:
            raise NotAnalytic
        met = pieces(node, Interval.of(self._region))
        return reduce(_union, [self(node.values[k]) for k, _ in met])

    def other(self, node: Expr) -> _Range:
        raise NotAnalytic
