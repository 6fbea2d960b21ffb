"""A problem's constants as sympy objects, built node by node: no text is ever parsed here."""

from collections.abc import Mapping

import sympy

from ..expressions.evaluation import approximate
from ..expressions.expression import Call, Expr, Number, Power, Product, Special, Sum, Symbol
from .functions import Formula

# sympy works out rational powers in full, so a constant longer than this keeps its name.
_MOST_BITS = 1000


def to_sympy(expr: Expr) -> Formula:
    """A constant expression, exactly."""
    parts = [to_sympy(child) for child in expr.children]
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
        case Call(name, _):
            return getattr(sympy, "Abs" if name == "abs" else name)(*parts)
    raise TypeError(expr)


def _bits(expr: Expr) -> float:
    """Roughly the length of the numbers that sympy would write for a constant."""
    inner = sum(_bits(child) for child in expr.children)
    match expr:
        case Number(value):
            return value.numerator.bit_length() + value.denominator.bit_length()
        case Special():
            return float("inf")
        case Power(_, exponent):
            size = approximate(exponent)
            return inner * (1 + abs(size.real) + abs(size.imag))
        case Call("exp", argument) if _has_logarithm(argument):
            # sympy turns exp(n log b) into b^n.
            return 2.0 ** min(inner, _MOST_BITS)
    return inner + 1


def _has_logarithm(expr: Expr) -> bool:
    return any(isinstance(node, Call) and node.name == "log" for node in expr.walk())


def numbers(constants: Mapping[Formula, Expr]) -> dict[Formula, Formula]:
    """The values of those symbols whose constants are short enough to write out."""
    return {name: to_sympy(expr) for name, expr in constants.items() if _bits(expr) <= _MOST_BITS}
