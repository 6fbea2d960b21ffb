"""Substitution into a differential equation, and the check that a solution solves it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import sympy

from ..errors import NotReachedError
from ..expressions.symbolic import Formula
from .functions import Confluent

Operator = Callable[[Formula], Formula]
"""The left side of a linear equation whose right side is zero."""
Squares = Mapping[Formula, Formula]
"""Symbols that stand for either square root of a formula."""

sigma = sympy.Symbol("sigma")


class _Derivative(Confluent):
    """The n-th derivative of the unknown w(z)."""

    def slope(self) -> Formula:
        n, z = self.args
        return _Derivative(n + 1, z)


def substituted(
    operator: Operator, x: Formula, factor: Formula, z: Formula
) -> tuple[Formula, Formula]:
    """P and Q of the equation z w'' + P w' + Q w = 0 that u = factor · w(z) leads to."""
    w = [_Derivative(n, z) for n in range(3)]
    equation = sympy.expand(operator(factor * w[0]))
    c0, c1, c2 = (equation.coeff(each) for each in w)
    return sympy.expand(z * c1 / c2), sympy.expand(z * c0 / c2)


def root_of(linear: Formula, unknown: Formula) -> Formula:
    """The value of `unknown` at which an expression of first degree in it vanishes."""
    slope, rest = sympy.Poly(linear, unknown).all_coeffs()
    return sympy.cancel(-rest / slope)


class Kummer(NamedTuple):
    """u = x^p exp(-z/2) w(z) with z = σ x^m, where z w'' + (b - z) w' - a w = 0."""

    a: Formula
    b: Formula
    z: Formula
    sigma_squared: Formula


def reduce_to_kummer(operator: Operator, x: Formula, p: Formula, m: int) -> Kummer:
    """Substitute, choose σ so that Q has no term in z, and read off a and b.

    The exponent p must solve the indicial equation; if not, the residual check fails.
    """
    z, square = sigma * x**m, sympy.Dummy()
    P, Q = substituted(operator, x, x**p * sympy.exp(-z / 2), z)
    growing = sympy.expand(sigma * Q.coeff(x, m)).xreplace({sigma**2: square})
    return Kummer(-Q.coeff(x, 0), sympy.expand(P + z), z, root_of(growing, square))


def in_lowest_functions(expr: Formula) -> Formula:
    """The same expression in two contiguous functions at most."""
    functions = expr.atoms(Confluent)
    if not functions:
        return expr
    some = next(iter(functions))
    base = min(functions, key=lambda f: _height(f, some))
    while (lower := expr.xreplace({f: f.lowered(base) for f in expr.atoms(Confluent)})) != expr:
        expr = lower
    return expr


def _height(function: Confluent, other: Confluent) -> Formula:
    """How far the parameters of one function lie above those of another, in sum."""
    height = sympy.expand(sum(function.args[:-1]) - sum(other.args[:-1]))
    return height if height.is_number else 0


def numerator(expr: Formula, squares: Squares) -> Formula:
    """A polynomial that is zero only if `expr` is, for either sign of each root in `squares`."""
    # Functions and symbolic powers become unknowns: what is zero for any value is zero for theirs.
    expr = in_lowest_functions(expr)
    opaque = [
        f for f in expr.atoms(sympy.Function, sympy.Pow) if not f.is_Pow or not f.exp.is_Integer
    ]
    expr = expr.xreplace({f: sympy.Dummy() for f in opaque})
    symbols = expr.free_symbols.union(*(square.free_symbols for square in squares.values()))
    others = sorted(symbols - set(squares), key=sympy.default_sort_key)
    field = sympy.field([*squares, *others], sympy.ZZ)[0]
    relations = [field(root**2 - square).numer for root, square in squares.items()]
    top = field(expr).numer
    return (top.rem(relations) if relations else top).as_expr()


def require_zero(residual: Formula, squares: Squares) -> None:
    """Pass only if the residual of a closed form is identically zero."""
    if numerator(residual, squares) != 0:
        raise NotReachedError(
            "A closed form does not satisfy its differential equation: its residual is not zero. "
            "Check that the installed sympy is a supported version."
        )
