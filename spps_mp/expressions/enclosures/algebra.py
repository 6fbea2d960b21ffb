"""Exact facts about expressions. False always means "not shown", never "shown to be false"."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from ..evaluation import constant, is_shown_real
from ..expression import (
    ONE,
    PI,
    ZERO,
    Call,
    Expr,
    I,
    Number,
    Piecewise,
    Power,
    Product,
    Sum,
    X,
    add,
    multiply,
    rewritten,
    sqrt,
)
from ..polynomials import expanded, whole_exponent


@lru_cache(maxsize=4096)
def is_real(expr: Expr) -> bool:
    """Whether the expression is real at every real x where it meets no pole or branch cut."""
    if expr.is_constant:
        return is_shown_real(expr)
    if isinstance(expr, Power) and expr.base.is_constant:
        # b^y is exp(y ln b), and no cut is ever looked for in a constant.
        return is_shown_real(Call("log", expr.base)) and is_real(expr.exponent)
    return all(map(is_real, expr.children))


def is_kinked(node: Expr) -> bool:
    """Whether the node is abs(), sign() or floor() of a function of x."""
    return isinstance(node, Call) and node.name in ("abs", "sign", "floor") and not node.is_constant


def is_pieced(expr: Expr) -> bool:
    """Whether the expression may follow different formulas on different stretches."""
    return any(isinstance(node, Piecewise) or is_kinked(node) for node in expr.walk())


def conjugate(expr: Expr) -> Expr | None:
    """The complex conjugate at real x, if the complex parts only add and multiply."""
    if is_real(expr):
        return expr
    if expr == I:
        return -I
    parts = [part for child in expr.children if (part := conjugate(child)) is not None]
    if len(parts) < len(expr.children):
        return None
    if isinstance(expr, Sum | Product):
        return (add if isinstance(expr, Sum) else multiply)(*parts)
    if isinstance(expr, Power) and whole_exponent(expr) is not None:
        return parts[0] ** expr.exponent
    return None


def real_parts(expr: Expr) -> list[Expr] | None:
    """The real part, and then the imaginary part if there may be one."""
    if is_real(expr):
        return [expr]
    image = conjugate(expr)
    if image is None:
        return None
    return [collected((expr + image) / 2), collected(I * (image - expr) / 2)]


def vanishes(expr: Expr) -> bool:
    """Whether the expression is zero for all x."""
    return not expanded(expr) or (expr.is_constant and bool(constant(expr).is_zero()))


def collected(expr: Expr) -> Expr:
    """The same expression, multiplied out and with like terms collected."""
    terms = expanded(expr).items()
    return add(*(multiply(factor, *(base**n for base, n in powers)) for powers, factor in terms))


def canonical(expr: Expr) -> Expr:
    """A small expression, collected and in a fixed order, so that it can serve as a key."""
    if isinstance(expr, Number):
        return expr
    terms = [
        multiply(factor, *sorted((base**n for base, n in powers), key=repr))
        for powers, factor in expanded(expr).items()
    ]
    return add(*sorted(terms, key=repr))


@lru_cache(maxsize=4096)
def tidied(expr: Expr) -> Expr:
    """After a shift of x: constants that cancel do so exactly, as in cos(π/2 - x) = sin(x)."""
    if expr.is_constant:
        return expr
    node = rewritten(expr, lambda part: None if part is expr else tidied(part))
    match node:
        case Sum():
            return collected(node)
        case Call("sin" | "cos" | "tan" as name, angle):
            k = 2 * expanded(angle).get(frozenset({(PI, 1)}), Fraction(0))
            if k and k.denominator == 1:
                rest = collected(angle - k * PI / 2)
                sin, cos = Call("sin", rest), Call("cos", rest)
                turned = [sin, cos, -sin, -cos]
                top, bottom = turned[int(k) % 4], turned[int(k + 1) % 4]
                return {"sin": top, "cos": bottom, "tan": top / bottom}[name]
    return node


_SLOPES: dict[str, Callable[[Expr], Expr]] = {
    "exp": lambda z: Call("exp", z),
    "log": lambda z: 1 / z,
    "sin": lambda z: Call("cos", z),
    "cos": lambda z: -Call("sin", z),
    "tan": lambda z: Call("cos", z) ** -2,
    "sinh": lambda z: Call("cosh", z),
    "cosh": lambda z: Call("sinh", z),
    "tanh": lambda z: Call("cosh", z) ** -2,
    "atan": lambda z: 1 / (1 + z**2),
    "asinh": lambda z: 1 / sqrt(1 + z**2),
    "erf": lambda z: 2 * Call("exp", -(z**2)) / sqrt(PI),
}


def derivative(expr: Expr) -> Expr | None:
    """The derivative in x, of an expression in the smooth elementary functions."""
    if expr.is_constant or expr == X:
        return ONE if expr == X else ZERO
    slopes = [slope for child in expr.children if (slope := derivative(child)) is not None]
    if len(slopes) < len(expr.children):
        return None
    match expr:
        case Sum():
            return add(*slopes)
        case Product(factors):
            return add(
                *(multiply(*factors[:k], s, *factors[k + 1 :]) for k, s in enumerate(slopes))
            )
        case Power(base, exponent) if exponent.is_constant:
            return exponent * base ** (exponent - 1) * slopes[0]
        case Power(base, exponent):
            return expr * (slopes[1] * Call("log", base) + exponent * slopes[0] / base)
        case Call(name, argument) if name in _SLOPES:
            return _SLOPES[name](argument) * slopes[0]
    return None


def replaced(expr: Expr, old: Expr, new: Expr) -> Expr:
    return rewritten(expr, lambda node: new if node == old else None)


def unkinked(expr: Expr, kink: Expr, form: Expr) -> Expr:
    """With the smooth form of a kink. Beside it, terms that cancel go, as in max(a, b)."""

    def rule(node: Expr) -> Expr | None:
        if isinstance(node, Sum) and kink in _linear(node):
            terms = _linear(replaced(node, kink, form)).items()
            return add(*(multiply(factor, term) for term, factor in terms))
        return form if node == kink else None

    return rewritten(expr, rule)


def _linear(expr: Expr) -> dict[Expr, Fraction]:
    """A sum as rational multiples of terms that are no sums."""
    match expr:
        case Number(value):
            return {ONE: value}
        case Product((Number(factor), *rest)):
            return {term: factor * part for term, part in _linear(multiply(*rest)).items()}
        case Sum(terms):
            total: dict[Expr, Fraction] = {}
            for term, part in (item for each in terms for item in _linear(each).items()):
                total[term] = total.get(term, 0) + part
            return total
    return {expr: Fraction(1)}
