"""Real constants in a simplest form, so that terms which cancel at an end do so exactly."""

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
    exact,
    multiply,
    rewritten,
)
from . import algebra

_BITS = 128
_HIGHEST_ROOT = 64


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
            return algebra.canonical(node)
        case Power(Product(factors), Number(n)) if n.denominator == 1:
            return algebra.canonical(multiply(*(factor**n for factor in factors)))
        case Power(base, _) if base == ONE:
            return ONE
        case Power(Number(base), Number(n)) if (root := _root(base, n.denominator)) is not None:
            return exact(root) ** n.numerator
        case Call("exp", Call("log", inner)):
            return inner
        case Call("log", Call("exp", Number() as inner)):
            return inner
        case Call(name, Number()) if name in FUNCTIONS:
            with working_precision(_BITS):
                value = constant(node)
            if value.is_exact() and value.imag.is_zero():
                return exact(to_fraction(to_mpmath(value)))
    return node


def _root(number: Fraction, n: int) -> Fraction | None:
    """The n-th root of a positive number, if that is rational."""
    if number <= 0 or n > _HIGHEST_ROOT:
        return None
    root = Fraction(*(int(fmpz(part).root(n)) for part in number.as_integer_ratio()))
    return root if root**n == number else None
