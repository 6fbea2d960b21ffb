"""Text to expression. Python's grammar reads the text; only a whitelist of it is understood."""

import ast
import math
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cmp_to_key, reduce
from typing import NamedTuple

from ..errors import InputError, unknown
from ..support import limits
from ..support.precision import log_size, working_precision
from .evaluation import constant, sign, value_of
from .expression import (
    FUNCTIONS,
    ONE,
    PI,
    ZERO,
    Call,
    Expr,
    I,
    Number,
    Opaque,
    Piecewise,
    Special,
    X,
    add,
    affine,
    exact,
    mapped,
    multiply,
    on_branch,
    power,
    rational,
    sqrt,
    substituted,
)
from .spherical import SphericalBessel

SYMBOLS = {"x": X, "pi": PI, "I": I}
_REWRITTEN: dict[str, Callable[[Expr], Expr]] = {
    "sqrt": sqrt,
    "ln": lambda z: Call("log", z),
    "log10": lambda z: Call("log", z) / Call("log", exact(10)),
    "log2": lambda z: Call("log", z) / Call("log", exact(2)),
    "sech": lambda z: 1 / Call("cosh", z),
    "coth": lambda z: 1 / Call("tanh", z),
    "sec": lambda z: 1 / Call("cos", z),
    "csc": lambda z: 1 / Call("sin", z),
    "cot": lambda z: 1 / Call("tan", z),
}
_SPELLINGS = {
    "sine": "sin",
    "cosine": "cos",
    "arctan": "atan",
    "arcsinh": "asinh",
    "sgn": "sign",
    "piecewise": "Piecewise",
}
_EXTREMES = {"min": -1, "max": 1}
CALLABLE = (*_REWRITTEN, *FUNCTIONS, *_EXTREMES, "jn", "Piecewise")
_BASIC = ("sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "erf", "abs")
RESERVED = frozenset((*SYMBOLS, *_BASIC, "Piecewise"))
"""No parameter may have one of these names. One that is called e, or min, wins."""
RESERVED_FOR_TABLES = frozenset((*SYMBOLS, *CALLABLE)) - {"ln", "log10", "log2"}
"""No table may have one of these names. One that is called ln wins."""
Interval = tuple[Expr | None, Expr | None]
"""None is an infinite end."""
HALF_LINE: Interval = (ZERO, None)
_UNDEFINED = Opaque(lambda x: None)
"""The value of a Piecewise where no condition holds."""
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "π": "pi", "^": "**"})
_DECIMAL = re.compile(r"(\d[\d_]*\.?[\d_]*|\.\d[\d_]*)([eE][-+]?\d+)?")
_NUMBER = r"(?<![\w.])(?>[\d.]+(?:[eE][-+]?\d+)?)"
_NO_OPERATOR = re.compile(rf"({_NUMBER}|\)|(?<!\w)\w+(?= )) ?([^\W_][\w.]*)")
"""Two operands side by side, as in 2x, (a)b and sin x."""
_LARGEST_LOG = math.log(10) * (limits.MAX_DECIMAL_EXPONENT + 1)
_TOO_DEEP = f"It is past the limit of {limits.MAX_NESTING} levels of nesting."
_TOO_EXTREME = (
    f"A constant is past the limit: its size must lie between 1e-{limits.MAX_DECIMAL_EXPONENT} "
    f"and 1e{limits.MAX_DECIMAL_EXPONENT}."
)


class _Condition(NamedTuple):
    """The condition low < x < high, or its opposite."""

    low: Expr | None
    high: Expr | None
    inside: bool = True


def parse(
    text: str, names: Mapping[str, Expr] | None = None, interval: Interval | None = HALF_LINE
) -> Expr:
    """The expression in `text`, in which `names` may occur, for x in the interval.

    A name that ends in "()" is that of a table, which is called as a function.
    Without an interval, a Piecewise may have holes: this suits a part of a later expression.
    """
    if len(text) > limits.MAX_EXPRESSION_LENGTH:
        raise InputError(f"It is past the limit of {limits.MAX_EXPRESSION_LENGTH} characters.")
    source = " ".join(text.translate(_TYPOGRAPHY).split())
    if "#" in source:
        raise InputError("An expression cannot hold '#'.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(source, mode="eval")
    except (RecursionError, MemoryError) as error:
        raise InputError(f"{_TOO_DEEP} Group a very long sum with parentheses.") from error
    except (SyntaxError, ValueError) as error:
        if "nested" in str(error):
            raise InputError(_TOO_DEEP) from error
        raise InputError(f"It is not an expression: {_obstacle(source, error)}.") from error
    expr = _Parser(source, {"e": Call("exp", ONE), **(names or {}), **SYMBOLS}).read(tree.body, 0)
    if interval is None or not any(isinstance(node, Piecewise) for node in expr.walk()):
        return expr
    expr = _checked(mapped(expr, lambda node: _within(node, *interval)))
    if _UNDEFINED in expr.walk():
        raise InputError("Piecewise leaves some x without a value: end it with (value, True).")
    return expr


def _obstacle(source: str, error: SyntaxError | ValueError) -> str:
    """What keeps the text from being read. Only a cause that was found is named."""
    if not source:
        return "it is empty"
    if source.count("(") != source.count(")"):
        return f"it has {source.count('(')} '(' and {source.count(')')} ')'"
    if pair := _NO_OPERATOR.search(source):
        return f"no operator stands between {pair[1]!r} and {pair[2]!r}; write products with *"
    column = getattr(error, "offset", None)
    if column is None:
        return "it holds a character that cannot be read"
    if not 0 < column <= len(source):
        return "it ends too early"
    return f"reading stops at {source[column - 1 :][:20]!r}"


def _within(node: Piecewise, low: Expr | None, high: Expr | None) -> Expr:
    """A Piecewise without the pieces that lie outside the interval."""
    first = sum(low is not None and _compare(edge, low) <= 0 for edge in node.edges)
    last = sum(high is None or _compare(edge, high) < 0 for edge in node.edges)
    edges, values = node.edges[first:last], node.values[first : last + 1]
    return Piecewise(edges, values) if edges else values[0]


def _checked(expr: Expr) -> Expr:
    """Limits apply to each node as it is made, so that no later one is costly to evaluate."""
    if expr.size > limits.MAX_EXPRESSION_NODES:
        raise InputError(f"It is past the limit of {limits.MAX_EXPRESSION_NODES} operations.")
    if expr.depth > 2 * limits.MAX_NESTING:
        raise InputError(_TOO_DEEP)
    if expr.is_constant:
        with working_precision(64):
            value = value_of(expr)
            if not value.is_finite():
                raise InputError(f"A constant has no finite value. {_TOO_EXTREME}")
            if not value.is_zero() and abs(log_size(value)) > _LARGEST_LOG:
                raise InputError(_TOO_EXTREME)
    return expr


def _plainly_real(expr: Expr) -> Expr:
    """A constant such as exp(I*pi), in a form to which rounding gives no imaginary part."""
    with working_precision(64):
        ball = constant(expr)
    if ball.imag.is_zero():
        return expr
    side = sign(expr)
    return expr if side is None else side * Call("abs", expr)


class _Parser:
    def __init__(self, source: str, names: Mapping[str, Expr]) -> None:
        self._source = source.encode()
        self._names = names

    def _text(self, node: ast.expr) -> str:
        return self._source[node.col_offset : node.end_col_offset].decode()

    def _name(self, node: ast.Name, suffix: str = "") -> str:
        """As it was typed, if that is a name. Python reads ℓ as l, and ϵ as ε."""
        typed = self._text(node)
        return typed if typed + suffix in self._names else node.id

    def read(self, node: ast.expr, level: int) -> Expr:
        if level > limits.MAX_NESTING:
            raise InputError(_TOO_DEEP)
        expr = _checked(self._build(node, level + 1))
        return _plainly_real(expr) if expr.is_constant else expr

    def _build(self, node: ast.expr, level: int) -> Expr:
        match node:
            case ast.Constant() if found := _DECIMAL.fullmatch(self._text(node)):
                if len((found[2] or "").lstrip("eE+-0")) > 5:
                    raise InputError(_TOO_EXTREME)
                return Number(Fraction(Decimal(found[0].replace("_", ""))))
            case ast.Name():
                name = self._name(node)
                if name in ("r", "t") and name not in self._names:
                    raise InputError(f"Formulas are written in x, not in {name}: rename it.")
                if name not in self._names:
                    raise unknown("name", name, self._names)
                return self._names[name]
            case ast.UnaryOp(ast.USub() | ast.UAdd() as op, operand):
                value = self.read(operand, level)
                return -value if isinstance(op, ast.USub) else value
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return add(*self._chain(node, ast.Add, ast.Sub, Expr.__neg__, level))
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return multiply(*self._chain(node, ast.Mult, ast.Div, lambda e: 1 / e, level))
            case ast.BinOp(left, ast.Pow(), right):
                return power(self.read(left, level), self.read(right, level))
            case ast.Call(ast.Name() as function, arguments, []):
                return self._call(self._name(function, "()"), arguments, level)
        raise InputError(
            f"{self._text(node)[:60]!r} is not allowed. Expressions have numbers, x, pi, e, I, "
            f"+ - * / ^ and the functions {', '.join(CALLABLE)}."
        )

    def _chain(
        self,
        node: ast.expr,
        direct: type[ast.operator],
        inverse: type[ast.operator],
        invert: Callable[[Expr], Expr],
        level: int,
    ) -> list[Expr]:
        """The operands of a + b - c or a * b / c, which count as one level however many."""
        operands = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, direct | inverse):
            operand = self.read(node.right, level)
            operands.append(_checked(invert(operand)) if isinstance(node.op, inverse) else operand)
            node = node.left
        return [self.read(node, level), *reversed(operands)]

    def _call(self, name: str, arguments: list[ast.expr], level: int) -> Expr:
        tables = [each.removesuffix("()") for each in self._names if each.endswith("()")]
        if name not in (*CALLABLE, *tables):
            if name in self._names:
                raise InputError(f"{name} is a number, not a function; write products with *.")
            raise _unknown_function(name, (*CALLABLE, *tables))
        if name == "Piecewise" and arguments:
            return _piecewise([self._branch(argument, level) for argument in arguments])
        values = [self.read(argument, level) for argument in arguments]
        if name in _EXTREMES:
            return _extreme(name, values)
        if name == "jn":
            return _spherical_bessel(values)
        if len(values) != 1:
            raise InputError(f"{name} takes one argument.")
        if name in tables:
            return _looked_up(name, self._names[f"{name}()"], *values)
        return _REWRITTEN[name](*values) if name in _REWRITTEN else Call(name, *values)

    def _branch(self, node: ast.expr, level: int) -> tuple[Expr, list[_Condition]]:
        if not (isinstance(node, ast.Tuple) and len(node.elts) == 2):
            raise InputError("Write Piecewise((value, x < b), ..., (value, True)).")
        return self.read(node.elts[0], level), self._condition(node.elts[1], level)

    def _condition(self, node: ast.expr, level: int) -> list[_Condition]:
        match node:
            case ast.Constant(True):
                return []
            case ast.BinOp(left, ast.BitAnd(), right) if level < limits.MAX_NESTING:
                return self._condition(left, level + 1) + self._condition(right, level + 1)
            case ast.Compare(left, operators, rights):
                sides = [self.read(side, level) for side in (left, *rights)]
                return list(map(_range, sides, operators, sides[1:]))
        raise InputError("A condition is True, or compares x with a real constant, as in x < 1.")


def _unknown_function(name: str, known: Sequence[str]) -> InputError:
    """A name that is merely near belongs to another function, so only a respelling is offered."""
    respelled = _SPELLINGS.get(name.lower(), name.lower())
    hint = f" Did you mean {respelled!r}?" if respelled in known else ""
    return InputError(f"Unknown function {name!r}.{hint} Known: {', '.join(known)}.")


def _spherical_bessel(values: list[Expr]) -> Expr:
    L = rational(values[0]) if len(values) == 2 else None
    if L is None or L not in range(2 * limits.MAX_KAPPA + 2):
        raise InputError("Write jn(L, z), with a whole order L from 0 to 2001.")
    return Special("jn", SphericalBessel(int(L)), values[1], "phase")


def _looked_up(name: str, table: Expr, argument: Expr) -> Expr:
    """Its knots must stay at places that can be named."""
    line = affine(argument)
    if line is None or None in map(sign, line):
        raise InputError(f"The table {name} takes a + b*x, with real constants a and b.")
    if sign(line[1]) == 0:
        piece = on_branch(table, lambda node: sum(_compare(e, line[0]) <= 0 for e in node.edges))
        return substituted(piece, line[0])
    return substituted(table, argument, sign(line[1]) == 1)


def _extreme(name: str, values: list[Expr]) -> Expr:
    if len(values) < 2 or any(I in value.walk() for value in values):
        raise InputError(f"{name} takes two or more real arguments.")
    side = _EXTREMES[name]
    return reduce(lambda a, b: _checked((a + b + side * Call("abs", a - b)) / 2), values)


def _range(left: Expr, comparison: ast.cmpop, right: Expr) -> _Condition:
    is_below = isinstance(comparison, ast.Lt | ast.LtE) != left.is_constant
    variable, edge = (right, left) if left.is_constant else (left, right)
    is_order = isinstance(comparison, ast.Lt | ast.LtE | ast.Gt | ast.GtE)
    is_size = isinstance(variable, Call) and variable.name == "abs"
    line = affine(variable.children[0] if is_size else variable)
    if is_order and line and edge.is_constant and None not in map(sign, (edge, *line)):
        (a, b), sense = line, sign(line[1])
        if sense and is_size:
            return _Condition((-a - sense * edge) / b, (sense * edge - a) / b, is_below)
        if sense:
            return _Condition(None, (edge - a) / b, is_below == (sense > 0))
    raise InputError(
        "A condition compares a + b*x with b ≠ 0, or its abs, with a real constant, as in x < 1."
    )


def _compare(left: Expr, right: Expr) -> int:
    """The proved order of two real constants."""
    order = 0 if left == right else sign(left - right)
    if order is None:
        raise InputError("An edge of a Piecewise or a table is not a finite real number.")
    return order


def _piecewise(branches: list[tuple[Expr, list[_Condition]]]) -> Expr:
    """Put the branches in the order of x; on each stretch the first that applies wins."""
    named = (edge for _, ranges in branches for each in ranges for edge in each[:2])
    edges: list[Expr] = []
    rank = {}
    for edge in sorted(dict.fromkeys(filter(None, named)), key=cmp_to_key(_compare)):
        if not edges or _compare(edge, edges[-1]):
            edges.append(edge)
        rank[edge] = len(edges)

    def holds(each: _Condition, stretch: int) -> bool:
        is_above = each.low is None or stretch >= rank[each.low]
        return (is_above and (each.high is None or stretch < rank[each.high])) == each.inside

    values = tuple(
        next((value for value, ranges in branches if all(holds(r, k) for r in ranges)), _UNDEFINED)
        for k in range(len(edges) + 1)
    )
    return Piecewise(tuple(edges), values) if edges else values[0]
