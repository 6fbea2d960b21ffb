"""The tail of a real expression.

Whatever cannot be bounded in that form, or not yet on a tail of this length, raises NotAnalytic.
"""

from collections.abc import Iterable
from functools import lru_cache

from flint import arb

from ...support.number_types import Ball
from .. import fermi
from ..expression import (
    ONE,
    PI,
    Call,
    Expr,
    Number,
    Product,
    X,
    exact,
    multiply,
    rational,
    sqrt,
    substituted,
)
from ..interpreter import Interpreter
from . import algebra, orders
from .analytic import NotAnalytic, taylor
from .intervals import Interval
from .orders import UNIT, Order, growth, power_of_t
from .tails import DEPTH, FRACTION, Factor, Tail, majorised


def tails(exprs: Iterable[Expr], t: Ball, depth: int = DEPTH) -> list[Tail]:
    """Each expression, which has t for x and no Piecewise, on (0, t]."""
    return list(map(_Tails(Tail(t, [], depth)), exprs))


@lru_cache(maxsize=1024)
def _taylor_coefficient(function: Expr, k: int) -> Expr | None:
    """The k-th derivative over k!, if there is a formula for it."""
    if k == 0:
        return function
    before = _taylor_coefficient(function, k - 1)
    slope = before and algebra.derivative(before)
    return slope and algebra.collected(slope / k)


class _Tails(Interpreter[Tail]):
    def __init__(self, zero: Tail) -> None:
        super().__init__()
        self._zero = zero

    def _term(self, factor: Factor, order: Order = UNIT) -> Tail:
        return self._zero.alike([(order, factor)])

    def constant(self, expr: Expr) -> Tail:
        return self._term(Factor.of(expr))

    def variable(self) -> Tail:
        return self._term(Factor.of(ONE), power_of_t(ONE))

    def other(self, node: Expr) -> Tail:
        raise NotAnalytic

    def power(self, base: Expr, exponent: Expr) -> Tail:
        if not algebra.is_real(exponent):
            raise NotAnalytic
        value = self(base)
        if rational(exponent) == 2 and not value.leading.low < 0 < value.leading.high:
            return value * value
        order = orders.times(UNIT, value.order, exponent)
        try:
            factor, ratio = self._relative(value)
            return self._term(factor.raised(exponent), order) * self._taylor(X**exponent, ratio)
        except NotAnalytic:
            return self._term(Factor(value.leading**exponent), order)

    def call(self, name: str, argument: Expr) -> Tail:
        if name == "exp":
            return self._exp(argument)
        value = self(argument)
        match name:
            case "log":
                return self._log(value)
            case "abs" if value.sign:
                return self(value.sign * argument)
            case "abs":
                return self._term(Factor(abs(value.leading)), value.order)
            case "sign":
                return self(exact(value.sign)) if value.sign else self._swing()
        if growth(value.order) > 0:
            return self._of_large(name, argument)
        try:
            return self._of_bounded(name, value)
        except NotAnalytic:
            if name != "tan":
                raise
            return self(Call("sin", argument) / Call("cos", argument))

    def _swing(self) -> Tail:
        return self._term(Factor(Interval(arb(-1), arb(1))))

    def _taylor(self, function: Expr, value: Tail) -> Tail:
        """A function of a value that has a limit, with Lagrange's remainder."""
        centre, small, degree = value.limit(), value.without(UNIT), value.depth
        near, wide = (
            taylor(function, region.ball, arb(1), degree + 1)
            for region in (centre, centre | value.over())
        )
        point = value.factor(UNIT).value
        total = self._term(Factor(Interval.of(wide[degree].real)))
        for k in reversed(range(degree)):
            formula = point and _taylor_coefficient(function, k)
            exactly = point and formula and substituted(formula, point)
            total = total * small + self._term(Factor(Interval.of(near[k].real), True, exactly))
        return total

    def _of_bounded(self, name: str, value: Tail) -> Tail:
        try:
            return self._taylor(Call(name, X), value)
        except NotAnalytic:
            return self._term(Factor(value.over().under(name)))

    def _relative(self, value: Tail) -> tuple[Factor, Tail]:
        """The first term's factor, and the value divided by that term."""
        if not value.terms:
            raise NotAnalytic
        order, factor = value.terms[0]
        inverse = self._term(factor.raised(-ONE), orders.inverse(order))
        return factor, self(ONE) + value.without(order) * inverse

    def _log(self, value: Tail) -> Tail:
        factor, ratio = self._relative(value)
        exactly = factor.value and Call("log", factor.value)
        total = self._term(Factor(factor.range.under("log"), factor.is_constant, exactly))
        for order, weight, coefficient in orders.logarithm(value.order, value.t):
            total += self._term(Factor(weight, coefficient is not None, coefficient), order)
        return total + self._taylor(Call("log", X), ratio)

    def _exp(self, argument: Expr) -> Tail:
        """The terms that grow make the order, and the rest its factor."""
        rest, order = self(argument), UNIT
        for size, factor in rest.terms:
            if growth(size) <= 0:
                break
            if factor.value is None:
                return self._inexact_exp(argument)
            order = orders.times(order, orders.exponential(factor.value, size))
            rest = rest.without(size)
        return self._term(Factor.of(ONE), order) * self._of_bounded("exp", rest)

    def _inexact_exp(self, argument: Expr) -> Tail:
        """The argument is a scale of its own, which exp(-z) and exp(2z) share with exp(z)."""
        multiple: Expr = ONE
        match argument:
            case Product((Number() as multiple, *others)):
                argument = multiply(*others)
        value = self(argument)
        order = frozenset({(orders.Scale(value.order, value.leading, argument), multiple)})
        if value.sign:
            return self._term(Factor.of(ONE), order)
        return self._zero.alike([majorised(order, Factor.of(ONE))])

    def _of_large(self, name: str, z: Expr) -> Tail:
        """A function of an argument that may be unbounded."""
        rising, falling, side = Call("exp", z), Call("exp", -z), self(z).sign
        fraction = self._term(Factor(FRACTION))
        match name:
            case "sin" | "cos":
                return self._swing()
            case "floor":
                return self(z) + self(-ONE) * fraction
            case "sinh" | "cosh":
                return self((rising - falling if name == "sinh" else rising + falling) / 2)
            case "tanh" if side:
                return self(side * (2 / (1 + Call("exp", -2 * side * z)) - 1))
            case "atan" if side:
                return self(side * PI / 2 - Call("atan", 1 / z))
            case "asinh" if side:
                return self(side * Call("log", side * z + sqrt(1 + z**2)))
            case "erf" if side:
                # 0 < erfc(y) ≤ exp(-y²) for y ≥ 0.
                return self(exact(side)) + fraction * self(-side * Call("exp", -(z**2)))
            case "tanh" | "erf":
                return self._swing()
            case "atan":
                return self(PI / 2) * self._swing()
            case _ if name in fermi.ORDERS:
                # 0 < F_k(y) < exp(y).
                return fraction * self(rising)
        raise NotAnalytic
