"""The one walk that gives an expression a value: a series, a range, an order of growth."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import Generic, TypeVar

from .expression import Call, Expr, Piecewise, Power, Product, Sum, Symbol

Value = TypeVar("Value")


class Interpreter(ABC, Generic[Value]):
    """Call it with an expression. Equal parts are worked out once, however many calls share them.

    A subclass says what each sort of node means. Its methods get the parts as expressions, and
    call the interpreter for those whose values they need.
    """

    def __init__(self) -> None:
        self._known: dict[Expr, Value] = {}

    def __call__(self, expr: Expr) -> Value:
        value = self._known.get(expr)
        if value is None:
            value = self._known[expr] = self._value(expr)
        return value

    def _value(self, expr: Expr) -> Value:
        if expr.is_constant:
            return self.constant(expr)
        match expr:
            case Symbol():
                return self.variable()
            case Sum():
                return self.sum(_operands(expr))
            case Product():
                return self.product(_operands(expr))
            case Power(base, exponent) if exponent.is_constant:
                return self.power(base, exponent)
            case Power(base, exponent):
                return self(Call("exp", exponent * Call("log", base)))
            case Call(name, argument):
                return self.call(name, argument)
            case Piecewise():
                return self.piecewise(expr)
        return self.other(expr)

    @abstractmethod
    def constant(self, expr: Expr) -> Value:
        """Any expression without x."""

    @abstractmethod
    def variable(self) -> Value:
        """x itself."""

    def sum(self, terms: Sequence[Expr]) -> Value:
        return reduce(operator.add, map(self, terms))

    def product(self, factors: Sequence[Expr]) -> Value:
        return reduce(operator.mul, map(self, factors))

    @abstractmethod
    def power(self, base: Expr, exponent: Expr) -> Value:
        """The exponent is constant."""

    @abstractmethod
    def call(self, name: str, argument: Expr) -> Value:
        """One of the named functions."""

    def piecewise(self, node: Piecewise) -> Value:
        return self.other(node)

    @abstractmethod
    def other(self, node: Expr) -> Value:
        """A node that can only be sampled, such as a Python function."""


@lru_cache(maxsize=4096)
def _operands(node: Sum | Product) -> tuple[Expr, ...]:
    """The children, with the constant ones joined into one, whose value is computed only once."""
    constants = tuple(child for child in node.children if child.is_constant)
    if len(constants) < 2:
        return node.children
    varying = [child for child in node.children if not child.is_constant]
    return type(node)(constants), *varying
