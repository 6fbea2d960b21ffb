"""Exact expressions in x, as immutable trees."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, ClassVar, Literal
from weakref import WeakValueDictionary

from ..errors import InputError

# Rational constants are folded only while they stay cheap to hold.
_MAX_FOLDED_BITS = 40_000


class Expr:
    """An exact expression. The operators fold rational constants and drop zeros and ones."""

    __match_args__: ClassVar[tuple[str, ...]] = ()

    @property
    def children(self) -> tuple[Expr, ...]:
        return ()

    @property
    def _fields(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in self.__match_args__)

    @cached_property
    def _hash(self) -> int:
        return hash((type(self), *self._fields))

    @cached_property
    def _twin(self) -> Expr:
        """The one living node that stands for all that equal this, so that they compare at once."""
        return _TWINS.setdefault((type(self), *self._key), self)

    @property
    def _key(self) -> tuple[Any, ...]:
        return tuple(map(_identity, self._fields))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Expr) and self._twin is other._twin)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """Another process has other hashes, so what is cached stays behind."""
        return type(self), self._fields

    @cached_property
    def is_constant(self) -> bool:
        return all(child.is_constant for child in self.children)

    @cached_property
    def size(self) -> int:
        """The number of nodes, with shared ones counted at each use."""
        return 1 + sum(child.size for child in self.children)

    @cached_property
    def depth(self) -> int:
        return 1 + max((child.depth for child in self.children), default=0)

    def walk(self) -> Iterator[Expr]:
        """Every distinct node, inner ones first."""
        seen: set[Expr] = set()

        def visit(node: Expr) -> Iterator[Expr]:
            if node not in seen:
                seen.add(node)
                for child in node.children:
                    yield from visit(child)
                yield node

        return visit(self)

    def __add__(self, other: Operand) -> Expr:
        return add(self, other)

    def __radd__(self, other: Operand) -> Expr:
        return add(other, self)

    def __neg__(self) -> Expr:
        return multiply(-1, self)

    def __sub__(self, other: Operand) -> Expr:
        return add(self, multiply(-1, other))

    def __rsub__(self, other: Operand) -> Expr:
        return add(other, -self)

    def __mul__(self, other: Operand) -> Expr:
        return multiply(self, other)

    def __rmul__(self, other: Operand) -> Expr:
        return multiply(other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return multiply(self, power(other, -1))

    def __rtruediv__(self, other: Operand) -> Expr:
        return multiply(other, power(self, -1))

    def __pow__(self, other: Operand) -> Expr:
        return power(self, other)


_TWINS: WeakValueDictionary[tuple[Any, ...], Expr] = WeakValueDictionary()


def _identity(field: Any) -> Any:
    if isinstance(field, tuple):
        return tuple(map(_identity, field))
    return id(field._twin) if isinstance(field, Expr) else id(field) if callable(field) else field


Operand = Expr | Fraction | int


@dataclass(frozen=True, eq=False)
class Number(Expr):
    value: Fraction


@dataclass(frozen=True, eq=False)
class Symbol(Expr):
    """One of x, pi and I."""

    name: str

    @cached_property
    def is_constant(self) -> bool:
        return self.name != "x"


@dataclass(frozen=True, eq=False)
class Sum(Expr):
    terms: tuple[Expr, ...]

    @property
    def children(self) -> tuple[Expr, ...]:
        return self.terms


@dataclass(frozen=True, eq=False)
class Product(Expr):
    factors: tuple[Expr, ...]

    @property
    def children(self) -> tuple[Expr, ...]:
        return self.factors


@dataclass(frozen=True, eq=False)
class Power(Expr):
    """The principal value of base^exponent. Square roots and quotients are powers."""

    base: Expr
    exponent: Expr

    @property
    def children(self) -> tuple[Expr, ...]:
        return self.base, self.exponent


@dataclass(frozen=True, eq=False)
class Call(Expr):
    """A function of `FUNCTIONS`, or one of those that describe a Fermi nucleus."""

    name: str
    argument: Expr

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.argument,)


@dataclass(frozen=True, eq=False)
class Piecewise(Expr):
    """values[i] between edges[i-1] and edges[i]. The edges are real, increasing constants."""

    edges: tuple[Expr, ...]
    values: tuple[Expr, ...]

    @property
    def children(self) -> tuple[Expr, ...]:
        return self.edges + self.values

    @cached_property
    def size(self) -> int:
        """Only one branch is evaluated at a point."""
        return 1 + max(child.size for child in self.children)

    @cached_property
    def is_constant(self) -> bool:
        return False


@dataclass(frozen=True, eq=False)
class Opaque(Expr):
    """A Python function of an mpmath number. It can be sampled, and nothing more."""

    function: Callable[[Any], Any]
    argument: Expr = Symbol("x")

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.argument,)

    @cached_property
    def _hash(self) -> int:
        return hash(self.argument)  # A user's function need not be hashable.

    @cached_property
    def is_constant(self) -> bool:
        return False


@dataclass(frozen=True, eq=False)
class Special(Expr):
    """A function of ours from ball to ball, real on the real axis. It may have `in_mpmath`.

    A proof can use its value at a constant, but cannot bound it as a function of x.
    """

    name: str
    function: Callable[[Any], Any]
    argument: Expr
    watch: Literal["zero", "scale", "phase"] | None = None
    """Whether it is singular where its argument vanishes, changes sharply there, or oscillates."""

    @property
    def _key(self) -> tuple[Any, ...]:
        """Unlike a user's function, this one compares by value."""
        return self.name, self.function, _identity(self.argument), self.watch

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.argument,)


@dataclass(frozen=True, eq=False)
class Located(Expr):
    """A real constant that `locate` finds to the working precision. It is an estimate."""

    locate: Callable[[], Any]


_TRIGONOMETRIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "asinh")
FUNCTIONS = ("exp", "log", *_TRIGONOMETRIC, "erf", "abs", "sign", "floor")
X, PI, I = Symbol("x"), Symbol("pi"), Symbol("I")
ZERO, ONE = Number(Fraction(0)), Number(Fraction(1))


def exact(value: Operand) -> Expr:
    return value if isinstance(value, Expr) else Number(Fraction(value))


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def add(*operands: Operand) -> Expr:
    constant, terms = Fraction(0), []
    for operand in map(exact, operands):
        for term in operand.terms if isinstance(operand, Sum) else (operand,):
            if isinstance(term, Number) and _bits(constant) < _MAX_FOLDED_BITS:
                constant += term.value
            else:
                terms.append(term)
    if constant or not terms:
        terms.insert(0, Number(constant))
    return terms[0] if len(terms) == 1 else Sum(tuple(terms))


def multiply(*operands: Operand) -> Expr:
    constant, factors = Fraction(1), []
    for operand in map(exact, operands):
        for factor in operand.factors if isinstance(operand, Product) else (operand,):
            if isinstance(factor, Number) and _bits(constant) < _MAX_FOLDED_BITS:
                constant *= factor.value
            else:
                factors.append(factor)
    if not constant:
        return ZERO
    if constant != 1 or not factors:
        factors.insert(0, Number(constant))
    return factors[0] if len(factors) == 1 else Product(tuple(factors))


def power(base: Operand, exponent: Operand) -> Expr:
    base, exponent = exact(base), exact(exponent)
    if isinstance(exponent, Number) and exponent.value.denominator == 1:
        n = exponent.value.numerator
        if n in (0, 1):
            return base if n else ONE
        if base == ZERO and n < 0:
            raise InputError("Division by zero.")
        if isinstance(base, Number) and _bits(base.value) * abs(n) < _MAX_FOLDED_BITS:
            return Number(base.value**n)
        if base == I:
            return (ONE, I, -ONE, -I)[n % 4]
        if n < 0 and (inverse := _with_cotangents(base)) is not None:
            return power(inverse, -n)
    return Power(base, exponent)


def _with_cotangents(expr: Expr) -> Expr | None:
    """1/expr if a tangent is among its factors: cos/sin has no trouble at the poles of tan."""
    match expr:
        case Call("tan", argument):
            return Call("cos", argument) / Call("sin", argument)
        case Power(base, Number(n)) if n.denominator == 1 and n > 0:
            inverse = _with_cotangents(base)
            return None if inverse is None else inverse**n
        case Product(factors) if any(map(_with_cotangents, factors)):
            return multiply(*(1 / factor for factor in factors))
    return None


def sqrt(argument: Operand) -> Expr:
    return power(argument, Fraction(1, 2))


def rational(expr: Expr) -> Fraction | None:
    """The value of an expression that is plainly a rational number."""
    return expr.value if isinstance(expr, Number) else None


def _rebuilt(node: Expr, parts: Sequence[Expr]) -> Expr:
    """The same operation on other children."""
    match node:
        case Sum():
            return add(*parts)
        case Product():
            return multiply(*parts)
        case Power():
            return power(*parts)
        case Call(name):
            return Call(name, *parts)
        case Piecewise(edges):
            return Piecewise(edges, tuple(parts[len(edges) :]))
        case Opaque() | Special():
            return replace(node, argument=parts[0])
    raise TypeError(node)


def rewritten(expr: Expr, rule: Callable[[Expr], Expr | None]) -> Expr:
    """The expression with each outermost node that `rule` has an answer for replaced by it."""

    @cache
    def visit(node: Expr) -> Expr:
        answer = rule(node)
        if answer is not None:
            return answer
        parts = tuple(map(visit, node.children))
        return node if parts == node.children else _rebuilt(node, parts)

    return visit(expr)


def mapped(expr: Expr, rule: Callable[[Piecewise], Expr], x: Expr = X) -> Expr:
    """The expression with `x` for x, and `rule` applied to each `Piecewise`, inner ones first."""

    def change(node: Expr) -> Expr | None:
        if isinstance(node, Piecewise):
            values = tuple(mapped(value, rule, x) for value in node.values)
            return rule(Piecewise(node.edges, values))
        if node == X:
            return x
        return node if node.is_constant else None

    return rewritten(expr, change)


def on_branch(expr: Expr, choose: Callable[[Piecewise], int]) -> Expr:
    """The expression with each `Piecewise` replaced by the value that `choose` names."""

    def chosen(node: Expr) -> Expr | None:
        if isinstance(node, Piecewise):
            return on_branch(node.values[choose(node)], choose)
        return node if node.is_constant else None

    return rewritten(expr, chosen)


def affine(expr: Expr) -> tuple[Expr, Expr] | None:
    """The constants a and b, if the expression is plainly a + bx."""
    if expr.is_constant or expr == X:
        return (expr, ZERO) if expr.is_constant else (ZERO, ONE)
    varying = [part for part in expr.children if not part.is_constant]
    if not (isinstance(expr, Sum) or (isinstance(expr, Product) and len(varying) == 1)):
        return None
    pairs = [pair for pair in map(affine, expr.children) if pair]
    if len(pairs) < len(expr.children):
        return None
    constants = [a for a, _ in pairs]
    if isinstance(expr, Sum):
        return add(*constants), add(*(b for _, b in pairs))
    factors = zip(expr.children, pairs, strict=True)
    return multiply(*constants), multiply(*(a if f.is_constant else b for f, (a, b) in factors))


def substituted(expr: Expr, new_x: Expr, is_rising: bool | None = None) -> Expr:
    """The expression with `new_x` for x. If it has pieces, `new_x` must be a + bx.

    `is_rising` says whether b > 0, and is needed unless b is rational.
    """

    def moved(node: Piecewise) -> Expr:
        line = affine(new_x)
        assert line is not None
        origin, slope = line
        step = 1 if is_rising or (isinstance(slope, Number) and slope.value > 0) else -1
        edges = [ZERO if edge == origin else (edge - origin) / slope for edge in node.edges]
        return Piecewise(tuple(edges[::step]), node.values[::step])

    return expr if new_x == X else mapped(expr, moved, new_x)


def is_opaque(expr: Expr) -> bool:
    """Whether a Python function occurs in the expression."""
    return any(isinstance(node, Opaque) for node in expr.walk())
