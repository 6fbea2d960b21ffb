"""Expressions multiplied out, so that terms which cancel do so exactly."""

from collections import Counter
from fractions import Fraction

from .expression import PI, Call, Expr, I, Number, Power, Product, Sum, exact, rational

Monomial = frozenset[tuple[Expr, int]]
Polynomial = dict[Monomial, Fraction]
"""Sums and products multiplied out. Every other node stands as an unknown."""

_MOST_TERMS = 2000
_MOST_EXPANDED_POWER = 8


def whole_exponent(node: Power) -> int | None:
    exponent = rational(node.exponent)
    return exponent.numerator if exponent is not None and exponent.denominator == 1 else None


def expanded(expr: Expr) -> Polynomial:
    """The expression multiplied out. If no term is left, it is zero."""
    match expr:
        case Number(value):
            return {frozenset(): value} if value else {}
        case Sum(terms):
            return _collected([term for part in terms for term in expanded(part).items()])
        case Product(factors):
            return _multiplied(expr, [expanded(factor) for factor in factors])
        case Call("sin" | "cos" as name, angle) if (k := _right_angles(angle)) is not None:
            return expanded(exact((0, 1, 0, -1)[(k + (name == "cos")) % 4]))
        case Power(base) if (n := whole_exponent(expr)) is not None:
            if isinstance(base, Power) and (inner := rational(base.exponent)) is not None:
                return expanded(base.base ** (inner * n))
            if 0 < n <= _MOST_EXPANDED_POWER:
                return _multiplied(expr, [expanded(base)] * n)
            return {frozenset({(base, n)}): Fraction(1)}
    return {frozenset({(expr, 1)}): Fraction(1)}


def _right_angles(angle: Expr) -> int | None:
    """The whole k for which the angle is plainly kπ/2."""
    terms = expanded(angle)
    k = 2 * terms.pop(frozenset({(PI, 1)}), Fraction(0))
    return None if terms or k.denominator != 1 else k.numerator


def _collected(terms: list[tuple[Monomial, Fraction]]) -> Polynomial:
    total: Polynomial = {}
    for monomial, factor in terms:
        total[monomial] = total.get(monomial, 0) + factor
    return {monomial: factor for monomial, factor in total.items() if factor}


def _multiplied(whole: Expr, factors: list[Polynomial]) -> Polynomial:
    product: Polynomial = {frozenset(): Fraction(1)}
    for factor in factors:
        if len(product) * len(factor) > _MOST_TERMS:
            return {frozenset({(whole, 1)}): Fraction(1)}
        product = _collected(
            [
                _term(left, right, a * b)
                for left, a in product.items()
                for right, b in factor.items()
            ]
        )
    return product


def _term(left: Monomial, right: Monomial, factor: Fraction) -> tuple[Monomial, Fraction]:
    powers = Counter(dict(left))
    powers.update(dict(right))
    squares, powers[I] = divmod(powers[I], 2)
    for base, n in list(powers.items()):
        match base:
            case Power(Number(radicand), Number(e)) if radicand > 0 and e * n == 1:
                factor, powers[base] = factor * radicand, 0
    monomial = frozenset((base, n) for base, n in powers.items() if n)
    return monomial, -factor if squares % 2 else factor
