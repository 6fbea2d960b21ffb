"""The range of a real expression between two points, with exact ends.

A ball cannot say that a value is at least 0 when 0 is reached, as by 1 + cos(x). An interval can.
"""

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import accumulate

from flint import arb, ctx

from ...support.number_types import Ball
from .. import fermi
from ..evaluation import constant
from ..expression import Expr, Piecewise, rational
from ..interpreter import Interpreter
from .analytic import NotAnalytic

_RISING = {
    **{name: getattr(arb, name) for name in ("exp", "log", "sinh", "tanh", "atan", "asinh", "erf")},
    **{name: fermi.FUNCTIONS[name] for name in fermi.ORDERS},
    "floor": arb.floor,
    "sign": arb.sgn,
}


@dataclass(frozen=True, slots=True)
class Interval:
    """The real numbers from `low` to `high`. Whatever is not real and finite is NotAnalytic."""

    low: Ball
    high: Ball

    @staticmethod
    def of(*balls: Ball) -> "Interval":
        """The hull of real balls."""
        if not all(ball.is_finite() and ball.imag.is_zero() for ball in balls):
            raise NotAnalytic
        return Interval(min(b.real.lower() for b in balls), max(b.real.upper() for b in balls))

    @property
    def ball(self) -> Ball:
        return self.low.union(self.high)

    @property
    def size(self) -> Ball:
        return max(self.low.abs_upper(), self.high.abs_upper())

    def __add__(self, other: "Interval") -> "Interval":
        return Interval((self.low + other.low).lower(), (self.high + other.high).upper())

    def __neg__(self) -> "Interval":
        return Interval((-self.high).lower(), (-self.low).upper())

    def __mul__(self, other: "Interval") -> "Interval":
        a, b, c, d = self.low, self.high, other.low, other.high
        corners = a * c, a * d, b * c, b * d
        return Interval(min(map(arb.lower, corners)), max(map(arb.upper, corners)))

    def __or__(self, other: "Interval") -> "Interval":
        return Interval(min(self.low, other.low), max(self.high, other.high))

    def __abs__(self) -> "Interval":
        return Interval(max(self.low, (-self).low, arb(0)), self.size)

    def __pow__(self, exponent: Expr) -> "Interval":
        """For a constant exponent."""
        n = rational(exponent)
        if n is not None and n.denominator == 1:
            base = self if n % 2 else abs(self)
            if n < 0 and base.low <= 0 <= base.high:
                raise NotAnalytic
            return Interval.of(base.low**n.numerator, base.high**n.numerator)
        power = Interval.of(constant(exponent))
        if not (self.low > 0 or (self.low >= 0 and power.low > 0)):
            raise NotAnalytic
        return Interval.of(*(z if z == 0 else z**power.ball for z in (self.low, self.high)))

    def under(self, name: str) -> "Interval":
        """The image under a function of expressions."""
        if name in _RISING:
            return Interval.of(_RISING[name](self.low), _RISING[name](self.high))
        if name in ("abs", "cosh"):
            size = abs(self)
            return size if name == "abs" else Interval.of(size.low.cosh(), size.high.cosh())
        if name not in ("sin", "cos", "tan"):
            raise NotAnalytic
        image = Interval.of(getattr(self.ball, name)())
        if name == "tan":
            return image
        return Interval(max(image.low, arb(-1)), min(image.high, arb(1)))


@lru_cache(maxsize=64)
def _edges(node: Piecewise, _bits: int) -> tuple[list[Ball], list[Ball]]:
    """Lower and upper bounds on the edges, both in order."""
    balls = [constant(edge).real for edge in node.edges]
    lows = list(accumulate((ball.lower() for ball in reversed(balls)), min))
    return lows[::-1], list(accumulate((ball.upper() for ball in balls), max))


def pieces(node: Piecewise, region: Interval) -> Iterator[tuple[int, Interval]]:
    """The position of each value that may apply in the region, and the part where it may."""
    lows, highs = _edges(node, ctx.prec)
    for k in range(bisect_left(highs, region.low), bisect_right(lows, region.high) + 1):
        low = max(region.low, lows[k - 1]) if k else region.low
        yield k, Interval(low, min(region.high, highs[k]) if k < len(highs) else region.high)


@lru_cache(maxsize=32_768)
def _on_piece(branch: Expr, part: Interval, _bits: int) -> Interval:
    """The pieces of a long table are met again and again, whole."""
    return values([branch], part)[0]


def values(exprs: Sequence[Expr], region: Interval) -> list[Interval]:
    """All values of each expression for x in the region."""
    return list(map(_Intervals(region), exprs))


class _Intervals(Interpreter[Interval]):
    def __init__(self, region: Interval) -> None:
        super().__init__()
        self._region = region

    def constant(self, expr: Expr) -> Interval:
        return Interval.of(constant(expr))

    def variable(self) -> Interval:
        return self._region

    def power(self, base: Expr, exponent: Expr) -> Interval:
        return self(base) ** exponent

    def call(self, name: str, argument: Expr) -> Interval:
        return self(argument).under(name)

    def piecewise(self, node: Piecewise) -> Interval:
        met = pieces(node, self._region)
        return reduce(operator.or_, [_on_piece(node.values[k], part, ctx.prec) for k, part in met])

    def other(self, node: Expr) -> Interval:
        raise NotAnalytic
