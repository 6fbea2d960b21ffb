"""Derived formulas in ball arithmetic, by walking their trees."""

import operator
from collections.abc import Callable, Mapping
from functools import cache, reduce

import sympy
from flint import acb, arb, ctx, fmpq

from ..expressions.symbolic import Formula
from ..support.number_types import Ball
from .functions import Confluent, Hyp0F1, KummerM, TricomiU

Values = Mapping[str, Ball]
"""Enclosures of symbols, by name."""
Enclosure = Callable[[Values], Ball]

# Below this |z|, the first parameter of M(a, b, z) may be near its pole at σ = 0. Tuned.
_SMALL_Z = 2.0**-10


def either_root(square: Ball) -> Ball:
    """A ball that holds one of the two square roots of each point, on no branch cut."""
    if isinstance(square, arb) and square >= 0:
        return square.sqrt()
    return acb(0, 1) * acb(-square).sqrt() if square.real < 0 else acb(square).sqrt()


def kummer_series(az: Ball, b: Ball, z: Ball) -> Ball:
    """M(a, b, z) from the product a·z, which stays finite where a does not. It needs b > 0.

    Term n + 1 is term n times (az + nz) / ((b + n)(n + 1)). From n on, no such ratio exceeds
    (|az|/(n + 1) + |z|) / (b + n); once that is 1/2, the terms from n on sum to 2 |term n| at most.
    """
    if not (az.is_finite() and z.is_finite() and b > 0):
        return acb(arb.nan(), arb.nan())
    total, term, n = acb(0), acb(1), 0
    negligible = arb(2) ** -ctx.prec
    while not (abs(term) < negligible and 2 * (abs(az) / (n + 1) + abs(z)) < b + n):
        total += term
        term *= (az + n * z) / ((b + n) * (n + 1))
        n += 1
    tail = arb(0, (2 * abs(term)).upper())
    return total + acb(tail, tail)


def _kummer(function: Formula) -> Enclosure:
    a, b, z = map(enclosure, function.args)
    az = enclosure(sympy.expand(function.args[0] * function.args[2]))

    def evaluate(values: Values) -> Ball:
        argument = acb(z(values))
        if argument.abs_lower() < _SMALL_Z:
            return kummer_series(az(values), b(values), argument)
        return argument.hypgeom_1f1(a(values), b(values))

    return evaluate


def _power(formula: Formula) -> Enclosure:
    base, exponent = enclosure(formula.base), enclosure(formula.exp)
    if not formula.exp.is_Integer:
        return lambda values: base(values) ** exponent(values)
    n = int(formula.exp)

    def by_products(values: Values) -> Ball:
        """python-flint's power of a real ball centred on zero is nan."""
        product = reduce(operator.mul, [base(values)] * abs(n))
        return product if n > 0 else 1 / product

    return by_products


def _limit(b: Ball, z: Ball) -> Ball:
    return acb(z).hypgeom_0f1(b)


def _tricomi(a: Ball, b: Ball, z: Ball) -> Ball:
    return acb(z).hypgeom_u(a, b)


_FUNCTIONS: dict[type, Callable[..., Ball]] = {
    sympy.Add: lambda *terms: reduce(operator.add, terms),
    sympy.Mul: lambda *factors: reduce(operator.mul, factors),
    sympy.exp: operator.methodcaller("exp"),
    Hyp0F1: _limit,
    TricomiU: _tricomi,
}


@cache
def enclosure(formula: Formula) -> Enclosure:
    """The function from enclosures of a formula's symbols to an enclosure of its value."""
    if formula.is_Symbol:
        return operator.itemgetter(formula.name)
    if formula.is_Rational:
        number = fmpq(int(formula.p), int(formula.q))
        return lambda values: arb(number)
    if formula.is_Pow and formula.base.func is sympy.gamma and formula.exp == -1:
        argument = enclosure(formula.base.args[0])
        return lambda values: argument(values).rgamma()
    if formula.is_Pow:
        return _power(formula)
    if formula.func is KummerM:
        return _kummer(formula)
    function, parts = _FUNCTIONS[formula.func], [enclosure(part) for part in formula.args]
    return lambda values: function(*[part(values) for part in parts])


@cache
def jointly(formulas: tuple[Formula, ...]) -> Callable[[Values], list[Ball]]:
    """Enclosures of several formulas, with each special function in them evaluated once."""
    shared = sorted(sympy.Tuple(*formulas).atoms(Confluent), key=sympy.default_sort_key)
    names = {function: sympy.Symbol(f"function {k}") for k, function in enumerate(shared)}
    functions = {name.name: enclosure(function) for function, name in names.items()}
    results = [enclosure(formula.xreplace(names)) for formula in formulas]

    def evaluate(values: Values) -> list[Ball]:
        known = {**values, **{name: function(values) for name, function in functions.items()}}
        return [result(known) for result in results]

    return evaluate
