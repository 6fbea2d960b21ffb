"""All the values of an expression on a wide ball, with a proof that it is analytic there.

A ball alone cannot show that 1 + exp(z) has no zero where exp(z) is huge and turns fast. So each
value carries bounds on its modulus as well.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

from flint import acb, acb_series, arb, ctx

from ...support.precision import Ball
from ..evaluation import constant
from ..expression import Call, Expr, Piecewise, Power, Product, Sum, X, rational
from . import algebra
from .analytic import NotAnalytic, apply, box
from .intervals import Interval, pieces


class _Range(NamedTuple):
    """The values lie in a ball, and least ≤ |value| ≤ most. Both bounds are exact."""

    ball: Ball
    least: Ball
    most: Ball


def enclose(expr: Expr, region: Ball) -> Ball:
    """All values on a ball. Kinks, jumps and Piecewise are allowed only on a real one."""
    return enclose_each([expr], region)[0]


def enclose_each(exprs: Sequence[Expr], region: Ball) -> list[Ball]:
    """The same for several expressions, whose common parts are bounded once."""
    ctx.cap = 1
    known: dict[Expr, _Range] = {X: _of_ball(region)}

    def of(expr: Expr) -> _Range:
        if expr not in known:
            known[expr] = _range(expr, of, region)
        return known[expr]

    return [of(expr).ball for expr in exprs]


def _of_ball(ball: Ball) -> _Range:
    if not ball.is_finite():
        raise NotAnalytic
    return _Range(acb(ball), ball.abs_lower(), ball.abs_upper())


@lru_cache(maxsize=4096)
def _of_constant(expr: Expr, _bits: int) -> _Range:
    return _of_ball(constant(expr))


def _tightest(ball: Ball, least: Ball, most: Ball) -> _Range:
    """What both the ball and the bounds on the modulus allow."""
    if not (least.is_finite() and most.is_finite()):
        raise NotAnalytic
    least, most = max(least.lower(), arb(0)), most.upper()
    if not (size := ball.abs_upper()) < 2 * most:
        return _Range(box(most), least, most)
    return _Range(ball, max(least, ball.abs_lower()), min(most, size))


def _sum(left: _Range, right: _Range) -> _Range:
    least = max((left.least - right.most).lower(), (right.least - left.most).lower())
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
    if name == "exp":
        return _tightest(z.ball.exp(), z.ball.real.lower().exp(), z.ball.real.upper().exp())
    if name in ("sinh", "cosh"):
        least = max(z.ball.real.abs_lower().sinh().lower(), arb(0))
        return _tightest(getattr(z.ball, name)(), least, z.ball.real.abs_upper().cosh())
    return _of_ball(apply(name, acb_series([z.ball], prec=1))[0])


def _range(expr: Expr, of: Callable[[Expr], _Range], region: Ball) -> _Range:
    if expr.is_constant:
        return _of_constant(expr, ctx.prec)
    is_real = region.imag.is_zero()
    match expr:
        case Sum() | Product():
            return reduce(
                _sum if isinstance(expr, Sum) else _product, map(of, algebra.operands(expr))
            )
        case Power(base, exponent):
            if (n := rational(exponent)) is not None and n.denominator == 1:
                return _whole_power(of(base), n.numerator)
            return _function("exp", _product(_function("log", of(base)), of(exponent)))
        case Call("abs", argument) if is_real:
            return _of_ball(abs(of(argument).ball))
        case Call("sign" | "floor" as name, argument) if is_real and algebra.is_real(argument):
            return _of_ball(Interval.of(of(argument).ball.real).under(name).ball)
        case Call(name, argument):
            return _function(name, of(argument))
        case Piecewise(_, values) if is_real:
            return reduce(_union, [of(values[k]) for k, _ in pieces(expr, Interval.of(region))])
    raise NotAnalytic
