"""Real constants in a simplest form, so that terms which cancel at an end do so exactly."""

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache

from flint import fmpz

from ...support.precision import to_fraction, to_mpmath, working_precision
from ..evaluation import UndecidedConstantError, constant, sign
from ..expression import (
    FUNCTIONS,
    ONE,
    ZERO,
    Call,
    Expr,
    Located,
    Number,
    Power,
    Product,
    Special,
    Sum,
    add,
    exact,
    multiply,
    rewritten,
)
from ..polynomials import Monomial, expanded
from . import algebra

_BITS = 128
_HIGHEST_ROOT = 64
_E = Call("exp", ONE)


@lru_cache(maxsize=4096)
def simplest(expr: Expr) -> Expr:
    """The same constant. It is ZERO if it is proved to be zero."""
    if isinstance(expr, Number) or any(isinstance(part, Special | Located) for part in expr.walk()):
        return expr
    expr = _folded(expr)
    # Other functions cost too much at the precisions that `sign` tries.
    if any(isinstance(part, Call) and part.name not in FUNCTIONS for part in expr.walk()):
        return expr
    try:
        return ZERO if sign(expr) == 0 else expr
    except UndecidedConstantError:
        return expr


@lru_cache(maxsize=4096)
def _folded(expr: Expr) -> Expr:
    """With the identities that most ends need. They spare `sign` the import of sympy."""
    node = rewritten(expr, lambda part: None if part is expr else _folded(part))
    match node:
        case Sum() | Product():
            terms = expanded(node).items()
            return algebra.canonical(add(*(factor * _joined(powers) for powers, factor in terms)))
        case Power(Product(factors), Number(n)) if n.denominator == 1:
            return _folded(multiply(*(factor**n for factor in factors)))
        case Power(base, _) if base == ONE:
            return ONE
        case Power(Number(base), Number(n)) if (root := _root(base, n.denominator)) is not None:
            return exact(root) ** n.numerator
        case Call("exp", Call("log", inner)):
            return inner
        case Call("log", Call("exp", Number() as inner)):
            return inner
        case Power(Call("exp", Number() as inner), Number() as n):
            return Call("exp", n * inner)
        case Call(name, Number()) if name in FUNCTIONS:
            with working_precision(_BITS):
                value = constant(node)
            if value.is_exact() and value.imag.is_zero():
                return exact(to_fraction(to_mpmath(value)))
    return node


def _joined(powers: Monomial) -> Expr:
    """The product, with its exponentials of numbers made one, and likewise roots of one number."""
    exponents: dict[Expr, Fraction] = defaultdict(Fraction)
    others = []
    for base, n in powers:
        match base:
            case Call("exp", Number(exponent)):
                exponents[_E] += n * exponent
            case Power(Number() as number, Number(exponent)) if number.value > 0:
                exponents[number] += n * exponent
            case _:
                others.append(base**n)
    if exponent := exponents.pop(_E, Fraction(0)):
        others.append(Call("exp", exact(exponent)))
    for radicand, exponent in exponents.items():
        whole, part = divmod(exponent, 1)
        others += [radicand**whole, radicand**part]
    return multiply(*others)


def _root(number: Fraction, n: int) -> Fraction | None:
    """The n-th root of a positive number, if that is rational."""
    if number <= 0 or n > _HIGHEST_ROOT:
        return None
    root = Fraction(*(int(fmpz(part).root(n)) for part in number.as_integer_ratio()))
    return root if root**n == number else None
