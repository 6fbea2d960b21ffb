"""A problem's constants as sympy objects, where they are short enough to write out."""

from collections.abc import Mapping

from ..expressions.evaluation import approximate
from ..expressions.expression import Call, Expr, Number, Power, Special
from ..expressions.symbolic import Formula, to_sympy

# sympy works out rational powers in full, so a constant longer than this keeps its name.
_MOST_BITS = 1000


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
