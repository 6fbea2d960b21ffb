"""Constants as sympy objects, built node by node: no text is ever parsed here.

sympy is slow to import, so it is imported only when one of these functions is called.
"""

from collections.abc import Callable
from typing import Any, Literal, TypeAlias

from .expression import Call, Expr, Number, Power, Product, Sum, Symbol

Formula: TypeAlias = Any
"""A sympy expression."""

# sympy works out rational powers in full, and factors the numbers under a root.
_LARGEST_EXPONENT = 64
_LONGEST_NUMBER = 2**200
_MOST_NODES = 200
_EXACT_FUNCTIONS = ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "erf")
"""sympy finds abs, sign and floor by numerical estimates, so those are left out."""


def to_sympy(expr: Expr, stand_in: Callable[[Expr], Formula | None] = lambda _: None) -> Formula:
    """A constant expression, exactly. `stand_in` may put a symbol in the place of a node."""
    import sympy

    symbol = stand_in(expr)
    if symbol is not None:
        return symbol
    parts = [to_sympy(child, stand_in) for child in expr.children]
    match expr:
        case Number(value):
            return sympy.Rational(value.numerator, value.denominator)
        case Symbol(name):
            return {"pi": sympy.pi, "I": sympy.I}[name]
        case Sum():
            return sympy.Add(*parts)
        case Product():
            return sympy.Mul(*parts)
        case Power():
            return sympy.Pow(*parts)
        case Call(name):
            return getattr(sympy, "Abs" if name == "abs" else name)(*parts)
    raise TypeError(expr)


def _is_safe(node: Expr) -> bool:
    """Whether sympy treats the node exactly, and in little time."""
    match node:
        case Number(value):
            return max(abs(value.numerator), value.denominator) < _LONGEST_NUMBER
        case Power(_, Number(exponent)):
            return max(abs(exponent.numerator), exponent.denominator) <= _LARGEST_EXPONENT
        case Power(_, argument) | Call("exp", argument):
            # sympy turns exp(n log b) into b^n.
            numbers = [part.value for part in argument.walk() if isinstance(part, Number)]
            return all(abs(number) <= _LARGEST_EXPONENT for number in numbers)
        case Call(name):
            return name in _EXACT_FUNCTIONS
    return isinstance(node, Symbol | Sum | Product)


def is_identically_zero(expr: Expr, part: Literal["real", "imag"]) -> bool:
    """Whether exact rewriting turns this part of a constant into 0. False means "not shown"."""
    import sympy

    if expr.size > _MOST_NODES:
        return False
    # What is zero for any value of a symbol is zero for the node that it stands for.
    symbols = {node: sympy.Dummy() for node in expr.walk() if not _is_safe(node)}
    real, imaginary = to_sympy(expr, symbols.get).as_real_imag()
    formula = real if part == "real" else imaginary
    steps = (
        sympy.expand,
        lambda each: sympy.expand_log(each, factor=True),
        lambda each: sympy.expand(sympy.numer(sympy.together(each))),
        lambda each: sympy.expand(each.rewrite(sympy.exp)),
    )
    for step in steps:
        formula = step(formula)
        if formula == 0:
            return True
    return False
