"""Expressions on one side of an exact point, or of infinity, in a t that falls to 0 there."""

from collections.abc import Iterator, Sequence
from functools import reduce

from ...support.number_types import Ball
from ...support.undecided import Undecided, shown
from ..evaluation import constant
from ..expression import (
    ONE,
    ZERO,
    Call,
    Expr,
    Piecewise,
    Power,
    Product,
    Sum,
    X,
    add,
    rewritten,
    substituted,
)
from . import algebra
from .analytic import NotAnalytic
from .asymptotics import tails
from .stretches import smooth_form
from .tails import Tail

_HALVINGS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256)


class Chart:
    """x = anchor - side·t, or side/t at infinity. So the anchor is a right end if side is 1."""

    def __init__(self, anchor: Expr | None, side: int, reach: Ball) -> None:
        self.anchor, self.side = anchor, side
        self.reach = reach.lower()
        """Whatever `local` has returned holds for t up to this."""

    def point(self, t: Ball) -> Ball:
        return self.side / t if self.anchor is None else constant(self.anchor) - self.side * t

    def distance(self, x: Ball) -> Ball:
        """The t of a point; at infinity, a lesser one if the point has none."""
        return 1 / (abs(x) + 1) if self.anchor is None else self.side * (constant(self.anchor) - x)

    @property
    def speed(self) -> Expr:
        """dx / d ln t."""
        return -self.side * X if self.anchor is not None else -self.side / X

    def outermost(self, expr: Expr) -> Expr:
        """The expression in x, with the branch of each Piecewise that applies near the anchor."""

        def rule(node: Expr) -> Expr | None:
            if not isinstance(node, Piecewise):
                return node if node.is_constant else None
            inside = [edge for edge in node.edges if self._is_inside(edge)]
            if inside:
                nearest = inside[0 if self.side < 0 else -1]
                self.reach = min(self.reach, (self.distance(constant(nearest)) * 15 / 16).lower())
            k = len(inside) if self.side > 0 else len(node.edges) - len(inside)
            return self.outermost(node.values[k])

        return rewritten(expr, rule)

    def _is_inside(self, edge: Expr) -> bool:
        distance = self.distance(constant(edge))
        if not distance.contains(0):
            return bool(distance > 0)
        if self.anchor is None or not algebra.vanishes(edge - self.anchor):
            raise Undecided(f"two edges near x = {shown(constant(edge))} cannot be told apart")
        return False

    def local(self, expr: Expr) -> Expr:
        """The expression with t for x, and with no kink that t can stay clear of."""
        x = self.side / X if self.anchor is None else self.anchor - self.side * X
        expr = substituted(self.outermost(expr), x)
        if self.anchor not in (None, ZERO):
            expr = algebra.tidied(expr)
        return self._smoothed(expr)

    def _smoothed(self, expr: Expr) -> Expr:
        for kink in filter(algebra.is_kinked, expr.walk()):
            assert isinstance(kink, Call)
            for t, (argument,) in self.tails([kink.argument]):
                try:
                    values = argument.over() if kink.name == "floor" else argument.leading
                    form = smooth_form(kink, values)
                except NotAnalytic:
                    continue
                if form is not None:
                    self.reach = t
                    return self._smoothed(algebra.unkinked(expr, kink, form))
        return expr

    def tails(self, local: Sequence[Expr]) -> Iterator[tuple[Ball, list[Tail]]]:
        """Local expressions on ever shorter tails."""
        for halvings in _HALVINGS:
            t = self.reach / 2**halvings
            try:
                yield t, tails(local, t)
            except NotAnalytic:
                continue


Powers = dict[Expr, Expr]
"""Σ f·t^k, as the functions f by their exact real exponents k."""
_MOST_POWERS = 64


def by_powers(expr: Expr, logarithmic: bool) -> Expr:
    """A local expression with like powers of t collected; if `logarithmic`, with ln t for x.

    Powers of t are taken out of roots and logarithms, so that these are analytic far around.
    """
    log_t = X if logarithmic else Call("log", X)

    def joined(terms: Powers, lowest: Expr = ZERO) -> Expr:
        exponents = (algebra.canonical(k - lowest) for k in terms)
        powers = (
            ONE if k == ZERO else Call("exp", k * X) if logarithmic else X**k for k in exponents
        )
        return add(*(f * power for f, power in zip(terms.values(), powers, strict=True)))

    def factored(node: Expr) -> tuple[Expr, Expr]:
        terms = split(node)
        lowest = min(terms, key=lambda k: constant(k).mid(), default=ZERO)
        return lowest, joined(terms, lowest)

    def product(left: Powers, right: Powers) -> Powers:
        if len(left) * len(right) > _MOST_POWERS:
            return {ZERO: joined(left) * joined(right)}
        return _collected([(j + k, f * g) for j, f in left.items() for k, g in right.items()])

    def split(node: Expr) -> Powers:
        match node:
            case _ if node.is_constant:
                return {ZERO: node}
            case Sum(terms):
                return _collected([item for term in terms for item in split(term).items()])
            case Product(factors):
                return reduce(product, map(split, factors))
            case Power(base, exponent) if exponent.is_constant and algebra.is_real(exponent):
                k, rest = factored(base)
                return _collected([(k * exponent, ONE if rest == ONE else rest**exponent)])
            case Power(base, exponent):
                return split(Call("exp", exponent * Call("log", base)))
            case Call("log", argument):
                k, rest = factored(argument)
                return {ZERO: k * log_t + (ZERO if rest == ONE else Call("log", rest))}
            case Call(name, argument):
                return {ZERO: Call(name, joined(split(argument)))}
        assert node == X
        return {ONE: ONE}

    return joined(split(expr))


def _collected(terms: list[tuple[Expr, Expr]]) -> Powers:
    total: Powers = {}
    for exponent, function in terms:
        k = algebra.canonical(exponent)
        total[k] = total.get(k, ZERO) + function
    return {k: f for k, f in total.items() if not (f.is_constant and algebra.vanishes(f))}
