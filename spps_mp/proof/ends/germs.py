"""Expressions near x = 0, as t^order · g(t) with x = t^m and g analytic on a disc |t| ≤ radius."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from flint import acb_series, arb, ctx

from ...expressions.enclosures import algebra
from ...expressions.enclosures.analytic import NotAnalytic, Series, apply, box, raised
from ...expressions.enclosures.asymptotics import tails
from ...expressions.enclosures.orders import POWER
from ...expressions.evaluation import constant
from ...expressions.expression import Expr, Number, Sum, rational
from ...expressions.interpreter import Interpreter
from ...support.number_types import Ball
from ...support.undecided import Undecided

MOST_ROOT = 1000
"""The largest common denominator m of the powers of x."""
_MOST_CANCELLED_POWERS = 32
_SHORT_TAIL = arb((1, -256))  # Tuned: any length will do on which a formula has a tail.


class NoGerm(Undecided):
    """The expression is not shown to be a series in a root of x: it has `feature`.

    What cancels exactly at one precision need not at a lower one, so this is no final verdict.
    """

    def __init__(self, feature: str = "terms that cancel at x = 0 to every order tried") -> None:
        super().__init__(f"a coefficient has {feature}", patience=2)
        self.feature = feature


class _NeedsRoot(NoGerm):
    def __init__(self, factor: int) -> None:
        super().__init__(f"powers of x whose common denominator exceeds {MOST_ROOT}")
        self.factor = factor


class _NeedsTerms(NoGerm):
    """More leading terms cancel than were carried."""


@dataclass(frozen=True)
class Germ:
    order: int
    series: Series
    """The Taylor coefficients of g at 0."""
    wide: Series
    """The k-th coefficient encloses g^(k)(t)/k! on the whole disc."""


@dataclass(frozen=True)
class Puiseux:
    """How to expand: with x = t^root, and `spare` terms to lose where leading ones cancel."""

    root: int
    spare: int

    @classmethod
    def fitting(cls, expr: Expr, least: "Puiseux | None" = None) -> "Puiseux":
        """An expansion, at least as fine as `least`, that `regular` can work with."""
        root, spare = (least.root, least.spare) if least else (1, 1)
        while root <= MOST_ROOT and spare <= _MOST_CANCELLED_POWERS * root:
            try:
                trial = cls(root, spare)
                trial.regular(expr, arb(0), 1)
                return trial
            except _NeedsRoot as need:
                root, spare = root * need.factor, (spare - 1) * need.factor + 1
            except _NeedsTerms:
                spare *= 2
            except NotAnalytic:
                raise NoGerm("a pole or branch cut that may touch x = 0") from None
        raise _NeedsRoot(root) if root > MOST_ROOT else _NeedsTerms()

    def regular(self, expr: Expr, radius: Ball, length: int) -> tuple[Series, Ball]:
        """For an expression bounded at 0: `length` coefficients in t, and its range on the disc."""
        reader = _Germs(self, radius, length)
        germ = reader.bounded(reader(expr))
        if germ.series.prec < length:
            raise _NeedsTerms
        return germ.series, germ.wide[0]


def _sign(germ: Germ) -> int:
    if germ.wide[0].real.contains(0):
        raise NotAnalytic
    return 1 if germ.wide[0].real > 0 else -1


def _stripped(germ: Germ, most: int | None = None) -> Germ:
    """Move leading coefficients that are exactly zero into the order.

    If g(0) = 0, the k-th Taylor coefficient of g(t)/t is an average of the (k+1)-th of g over
    [0, t]. A ball is convex, so `wide` shifts just as `series` does.
    """
    zeros = 0
    while zeros != most and zeros < germ.wide.prec and germ.series[zeros].is_zero():
        zeros += 1
    if zeros >= germ.wide.prec:
        raise _NeedsTerms
    series, wide = (
        acb_series(each.coeffs()[zeros:], prec=each.prec - zeros)
        for each in (germ.series, germ.wide)
    )
    return Germ(germ.order + zeros, series, wide)


def _product(left: Germ, right: Germ) -> Germ:
    return Germ(left.order + right.order, left.series * right.series, left.wide * right.wide)


class _Germs(Interpreter[Germ]):
    def __init__(self, expansion: Puiseux, radius: Ball, length: int) -> None:
        super().__init__()
        self._root, self._radius = expansion.root, radius
        self._length, self._wide_length = length + expansion.spare - 1, expansion.spare
        ctx.cap = self._length

    def _monomial(self, factor: Ball, order: int) -> Germ:
        series = acb_series([factor], prec=self._length)
        return Germ(order, series, acb_series([factor], prec=self._wide_length))

    def _lowered(self, germ: Germ, order: int) -> Germ:
        """The same function, with t^k moved from the order into g."""
        k = germ.order - order
        if not k:
            return germ
        padded = [0] * min(k, self._length) + germ.series.coeffs()
        power = [
            arb.bin_uiui(k, j) * (box(self._radius ** (k - j)) if j < k else 1)
            for j in range(min(k + 1, germ.wide.prec))
        ]
        series = acb_series(padded[: self._length], prec=min(self._length, germ.series.prec + k))
        return Germ(order, series, germ.wide * acb_series(power, prec=germ.wide.prec))

    def bounded(self, germ: Germ) -> Germ:
        """The same function with order 0."""
        if germ.order < 0:
            germ = _stripped(germ, -germ.order)
        if germ.order < 0:
            raise NoGerm("a part that cannot be shown to stay bounded as x tends to 0")
        return self._lowered(germ, 0)

    def constant(self, expr: Expr) -> Germ:
        return self._monomial(constant(expr), 0)

    def variable(self) -> Germ:
        return self._monomial(arb(1), self._root)

    def other(self, node: Expr) -> Germ:
        raise NoGerm("pieces")

    def product(self, factors: Sequence[Expr]) -> Germ:
        return reduce(_product, map(self, factors))

    def sum(self, terms: Sequence[Expr]) -> Germ:
        order = min(self(term).order for term in terms)
        first, *rest = (self._lowered(self(term), order) for term in terms)
        series = sum((term.series for term in rest), first.series)
        wide = sum((term.wide for term in rest), first.wide)
        lead = next((each for each in series.coeffs() if not each.is_zero()), None)
        if lead is not None and lead.contains(0):
            # Rounding hides what cancels, as in 0.7 sin x - 0.7x. The tail's constants are exact.
            zeros = self._least_order(Sum(tuple(terms)), order) - order
            coefficients = [0 if k < zeros else each for k, each in enumerate(series.coeffs())]
            series = acb_series(coefficients, prec=series.prec)
        return Germ(order, series, wide)

    def _least_order(self, expr: Expr, known: int) -> int:
        """A power of t below which the expression is shown to have no term."""
        try:
            (tail,) = tails([expr], _SHORT_TAIL)
        except NotAnalytic:
            return known
        finally:
            ctx.cap = self._length  # The tail has set its own.
        match list(tail.order):
            case [(rank, Number(power_of_u))] if rank == POWER:
                return math.ceil(-power_of_u * self._root)
        return known

    def power(self, base: Expr, exponent: Expr) -> Germ:
        germ, fraction = self(base), rational(exponent)
        if fraction is None or fraction < 0 or fraction.denominator != 1:
            germ = _stripped(germ)
        if germ.order and fraction is None:
            raise NoGerm("a power of x that is not written as a rational number")
        order = germ.order * (fraction or 0)
        if order.denominator != 1:
            raise _NeedsRoot(order.denominator)
        return Germ(int(order), raised(germ.series, exponent), raised(germ.wide, exponent))

    def call(self, name: str, argument: Expr) -> Germ:
        germ = self(argument)
        if name == "abs":
            if not algebra.is_real(argument):
                raise NoGerm("abs() of a complex function")
            germ = _stripped(germ)
            return _product(germ, self._monomial(arb(_sign(germ)), 0))
        if name == "log" and _stripped(germ).order:
            raise NoGerm("a logarithm at x = 0")
        germ = self.bounded(germ)
        return Germ(0, apply(name, germ.series), apply(name, germ.wide))
