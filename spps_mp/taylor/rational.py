"""Which formulas are rational functions, and the denominator that they share."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ..expressions.expression import Expr, Number, Power, Product, multiply, rational
from ..expressions.interpreter import Interpreter


class _Quotient(NamedTuple):
    degree: int
    """At least that of the numerator."""
    poles: Counter[Expr]
    """The factors of the denominator, which are polynomials, with their powers."""


class _NotRationalError(Exception):
    pass


class _Quotients(Interpreter[_Quotient]):
    def degree_of(self, poles: Counter[Expr]) -> int:
        return sum(self(factor).degree * power for factor, power in poles.items())

    def constant(self, expr: Expr) -> _Quotient:
        return _Quotient(0, Counter())

    def variable(self) -> _Quotient:
        return _Quotient(1, Counter())

    def sum(self, terms: Sequence[Expr]) -> _Quotient:
        parts = list(map(self, terms))
        poles = _common([part.poles for part in parts])
        return _Quotient(max(p.degree + self.degree_of(poles - p.poles) for p in parts), poles)

    def product(self, factors: Sequence[Expr]) -> _Quotient:
        parts = list(map(self, factors))
        poles: Counter[Expr] = sum((part.poles for part in parts), Counter())
        return _Quotient(sum(part.degree for part in parts), poles)

    def power(self, base: Expr, exponent: Expr) -> _Quotient:
        n = rational(exponent)
        if n is None or n.denominator != 1:
            raise _NotRationalError
        degree, poles = self(base)
        times = abs(n.numerator)
        if n > 0:
            return _Quotient(degree * times, Counter({f: k * times for f, k in poles.items()}))
        if not poles:
            return _Quotient(0, _factors(base, times))
        numerator = base * _product(poles)
        return _Quotient(self.degree_of(poles) * times, Counter({numerator: times}))

    def call(self, name: str, argument: Expr) -> _Quotient:
        raise _NotRationalError

    def other(self, node: Expr) -> _Quotient:
        raise _NotRationalError


def _factors(polynomial: Expr, times: int) -> Counter[Expr]:
    """As it is written, so that 1/x and 1/x^2 share a factor."""
    match polynomial:
        case Product(factors):
            return sum((_factors(f, times) for f in factors if not f.is_constant), Counter())
        case Power(base, Number(n)) if n > 0:
            return _factors(base, times * n.numerator)
    return Counter({polynomial: times})


def _common(denominators: Sequence[Counter[Expr]]) -> Counter[Expr]:
    common: Counter[Expr] = Counter()
    for each in denominators:
        common |= each
    return common


def _product(poles: Counter[Expr]) -> Expr:
    return multiply(*(factor**power for factor, power in poles.items()))


class Cleared(NamedTuple):
    """A polynomial of this `degree`, which makes polynomials of the rational ones of some formulas.

    `degrees` bounds theirs. It has None for a formula that is not rational.
    """

    denominator: Expr
    degree: int
    degrees: tuple[int | None, ...]


@lru_cache(maxsize=1024)
def cleared(exprs: tuple[Expr, ...], most_degree: int) -> Cleared:
    """Where that would pass `most_degree`, only the polynomials count as rational."""
    quotients = _Quotients()
    parts: list[_Quotient | None] = []
    for expr in exprs:
        try:
            parts.append(quotients(expr))
        except _NotRationalError:
            parts.append(None)
    poles = _common([part.poles for part in parts if part])
    degrees = [p.degree + quotients.degree_of(poles - p.poles) if p else None for p in parts]
    if max(quotients.degree_of(poles), *(each or 0 for each in degrees)) > most_degree:
        poles = Counter()
        degrees = [part.degree if part and not part.poles else None for part in parts]
    return Cleared(_product(poles), quotients.degree_of(poles), tuple(degrees))
