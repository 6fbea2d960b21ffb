"""Values of expressions at real x, as FLINT balls."""

import math
import operator
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from functools import cache, lru_cache, partial, reduce
from typing import Literal, cast

from flint import acb, arb, ctx

from ..errors import NotReachedError
from ..support.limits import MAX_DECIMAL_EXPONENT
from ..support.number_types import Ball, Midpoint
from ..support.precision import bits_for, to_ball, to_mpmath, working_precision
from . import fermi
from .expression import (
    Call,
    Expr,
    Located,
    Number,
    Opaque,
    Piecewise,
    Power,
    Product,
    Special,
    Sum,
    Symbol,
    X,
    rational,
)
from .polynomials import expanded
from .python_functions import call_function as call_function
from .symbolic import is_identically_zero

Values = list[Ball]
"""The values of one expression at several points."""
BallFunction = Callable[[Ball], Ball]

# Extra bits tried against cancellation before a value is taken to be zero or infinite.
_MOST_EXTRA_BITS = 16_384
# The last tells apart any two constants within the limits, unless their difference is past them.
_DECIDING_BITS = (64, 256, 2048, 2 * bits_for(MAX_DECIMAL_EXPONENT) + 2048)
# Far smaller than the product of any constants within the limits.
_UNDERFLOW = arb((1, -(2**40)))

wanted_bits = ContextVar("wanted_bits", default=math.inf)
"""A function that is costly at a high precision may stop at these, if its radius says so."""


def _real_or_complex(function: BallFunction, z: Ball) -> Ball:
    """Logarithms and roots of negative numbers take their principal value."""
    return function(acb(z) if isinstance(z, arb) and z < 0 else z)


def _floor(z: Ball) -> Ball:
    return z.real.floor() if z.imag.is_zero() else arb.nan()


FUNCTIONS: dict[str, BallFunction] = {
    "abs": abs,
    "log": partial(_real_or_complex, operator.methodcaller("log")),
    "sign": lambda z: z.sgn(),
    "floor": _floor,
    **fermi.FUNCTIONS,
}
"""Any other function is the method of its name."""


def _whole_power(z: Ball, n: int) -> Ball:
    value = z**n
    if value.is_finite() or n < 0:
        return value
    # python-flint gives nan for a power of a real ball centred on zero.
    bound = arb(0, z.abs_upper() ** n)
    if isinstance(z, acb):
        return acb(bound, 0 if z.imag.is_zero() else bound)
    return bound


def _power(node: Power, base: Values, exponent: Values) -> Values:
    fraction = rational(node.exponent)
    if fraction is None or fraction.denominator != 1:
        pairs = zip(base, exponent, strict=True)
        return [(acb(z) if type(z) is arb and z < 0 else z) ** w for z, w in pairs]
    n = fraction.numerator
    if n == 2:
        return list(map(operator.mul, base, base))
    return [1 / z for z in base] if n == -1 else [_whole_power(z, n) for z in base]


def _operation(node: Expr, functions: Mapping[str, BallFunction]) -> Callable[..., Values]:
    """From the values of a node's children to its own."""
    match node:
        case Sum() | Product():
            combine = partial(map, operator.add if isinstance(node, Sum) else operator.mul)
            return lambda *parts: list(reduce(combine, parts))
        case Power():
            return partial(_power, node)
        case Call(name):
            function = functions.get(name) or operator.methodcaller(name)
            return lambda values: list(map(function, values))
        case Special():
            return lambda values: list(map(node.function, values))
        case Opaque():
            return lambda values: [to_ball(call_function(node, to_mpmath(x))) for x in values]
    raise TypeError(node)


def constant(expr: Expr) -> Ball:
    """An enclosure of a constant expression, at the working precision."""
    return _constant(expr, ctx.prec)


@lru_cache(maxsize=16_384)
def _constant(expr: Expr, bits: int) -> Ball:
    match expr:
        case Number(value):
            return to_ball(value)
        case Symbol(name):
            return arb.pi() if name == "pi" else acb(0, 1)
        case Located(locate):
            return locate()
    (ball,) = _operation(expr, FUNCTIONS)(*([constant(child)] for child in expr.children))
    return ball.real if ball.imag.is_zero() else ball


class Program:
    """Several expressions as one list of steps, in which equal parts are computed once.

    A `Piecewise` picks its branch by the midpoint of x, and a Python function is sampled
    there, so for those two the result is no enclosure over a wide ball.
    """

    def __init__(
        self, outputs: Sequence[Expr], functions: Mapping[str, BallFunction] = FUNCTIONS
    ) -> None:
        self._functions = functions
        self._slots: dict[Expr, int] = {X: 0}
        self._steps: list[tuple[Callable[..., Values], list[int]]] = []
        self._outputs = [self._slot(expr) for expr in outputs]

    def _slot(self, node: Expr) -> int:
        if node not in self._slots:
            if node.is_constant:
                self._steps.append((lambda points: [constant(node)] * len(points), [0]))
            elif isinstance(node, Piecewise):
                self._steps.append((self._pieces(node), [0]))
            else:
                inputs = [self._slot(child) for child in node.children]
                self._steps.append((_operation(node, self._functions), inputs))
            self._slots[node] = len(self._steps)
        return self._slots[node]

    def _pieces(self, node: Piecewise) -> Callable[[Values], Values]:
        """Only the branches that are met are compiled and evaluated."""
        branch = cache(lambda k: Program([node.values[k]], self._functions))

        def evaluate(points: Values) -> Values:
            groups, values = defaultdict(list), list(points)
            edge = cache(lambda k: _edge(node.edges[k], ctx.prec))
            for position, x in enumerate(points):
                groups[bisect_right(range(len(node.edges)), x.mid(), key=edge)].append(position)
            for k, positions in groups.items():
                (part,) = branch(k)([points[position] for position in positions])
                for position, value in zip(positions, part, strict=True):
                    values[position] = value
            return values

        return evaluate

    def __call__(self, points: Values) -> list[Values]:
        values = [points]
        for operation, inputs in self._steps:
            values.append(operation(*[values[k] for k in inputs]))
        return [values[k] for k in self._outputs]


@lru_cache(maxsize=16_384)
def _edge(expr: Expr, bits: int) -> Midpoint:
    return value_of(expr).real


def branch_at(node: Piecewise, x: Ball | Midpoint) -> int:
    """The position of the value that applies at the midpoint of x."""
    return bisect_right(node.edges, x.mid(), key=lambda edge: _edge(edge, ctx.prec))


def evaluator(expr: Expr) -> BallFunction:
    """The function x -> expr, at the working precision of each call."""
    program = Program([expr])
    return lambda x: program([x])[0][0]


class Samplers:
    """Values of several expressions to a given relative accuracy, whatever cancels on the way.

    With `is_scaled`, the natural size is near 1, so a value far below its rounding is taken as 0.
    """

    def __init__(self, exprs: Sequence[Expr], is_scaled: bool = False) -> None:
        self._exprs, self._is_scaled = exprs, is_scaled
        self._program = cache(lambda rows: Program([exprs[row] for row in rows]))

    def __call__(self, points: Sequence[Ball | Midpoint], bits: int) -> list[list[Midpoint]]:
        """For each expression its values at exact points, good to `bits`: nan if there is none."""
        rows, columns = tuple(range(len(self._exprs))), list(range(len(points)))
        table = [[arb.nan()] * len(points) for _ in rows]
        zero = arb((1, -bits - 256)) if self._is_scaled else _UNDERFLOW
        base, extra = ctx.prec, 0
        while rows and extra <= _MOST_EXTRA_BITS:
            if extra == _MOST_EXTRA_BITS:
                zero = max(zero, arb((1, -_MOST_EXTRA_BITS // 4)))
            with working_precision(64 * math.ceil(base / 64) + extra if extra else base):
                token = wanted_bits.set(bits + extra // 16)
                try:
                    results = self._program(rows)(cast(Values, [points[k] for k in columns]))
                finally:
                    wanted_bits.reset(token)
            lacking = []
            for row, values in zip(rows, results, strict=True):
                for k, value in zip(columns, values, strict=True):
                    if value.rel_accuracy_bits() >= bits and value.is_finite():
                        table[row][k] = value.mid()
                    elif value.abs_upper() < zero:
                        table[row][k] = arb(0)
                    else:
                        lacking.append((row, k))
            rows, columns = (
                tuple(sorted({row for row, _ in lacking})),
                sorted({k for _, k in lacking}),
            )
            extra = 4 * extra or 64
        return table


class Sampler:
    """`Samplers` for one expression and one point at a time."""

    def __init__(self, expr: Expr, is_scaled: bool = False) -> None:
        self._samplers = Samplers([expr], is_scaled)

    def __call__(self, x: Ball | Midpoint, bits: int) -> Midpoint:
        return self._samplers([x], bits)[0][0]


def value_of(expr: Expr) -> Midpoint:
    """A constant rounded to the working precision, as an exact ball."""
    bits = ctx.prec
    with working_precision(bits + 16):
        value = constant(expr)
        is_good = value.rel_accuracy_bits() >= bits and value.is_finite()
        return value.mid() if is_good else Sampler(expr)(arb(0), bits)


def approximate(expr: Expr) -> complex:
    """A constant in double precision."""
    with working_precision(64):
        return complex(value_of(expr))


class UndecidedConstantError(NotReachedError):
    """Neither enclosures nor identities show whether a part of a constant is zero."""


def _sign_of_part(expr: Expr, part: Literal["real", "imag"]) -> int | None:
    """Proved by an enclosure, or for a zero by an identity. None if there is no finite value."""
    for bits in _DECIDING_BITS:
        with working_precision(bits):
            ball = constant(expr)
            value = getattr(ball, part)
        if not ball.is_finite():
            continue
        if value.is_zero() or not value.contains(0):
            return int(value > 0) - int(value < 0)
        if not expanded(expr):
            return 0
    if not ball.is_finite():
        return None
    if is_identically_zero(expr, part):
        return 0
    what = "a constant" if part == "real" else "the imaginary part of a constant"
    raise UndecidedConstantError(
        f"It cannot be decided whether {what} is zero: its size is below "
        f"{value.abs_upper().str(1, radius=False)}, and no identity shows that it vanishes. "
        "Write numbers that are equal in the same way, and a zero as 0."
    )


@lru_cache(maxsize=16_384)
def sign(expr: Expr) -> int | None:
    """-1, 0 or 1 for a real constant; None if it is complex or has no finite value.

    The answer is proved. Where it cannot be, this raises UndecidedConstantError.
    """
    if isinstance(expr, Number):
        return (expr.value > 0) - (expr.value < 0)
    return _sign_of_part(expr, "real") if is_shown_real(expr) else None


@lru_cache(maxsize=16_384)
def is_shown_real(expr: Expr) -> bool:
    """Whether a constant is real and finite. Like `sign`, it refuses rather than guesses."""
    return _sign_of_part(expr, "imag") == 0
