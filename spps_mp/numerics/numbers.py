"""The numbers of the auto method: one small interface, and FLINT behind it.

A number has the operators, `real` and `imag`, and these methods of FLINT's balls: `mid`, `exp`,
`log`, `sqrt`, `sin_cos`, `conjugate`, `is_zero` and `is_finite`. No radius is ever used, and `mid`
drops it. All else comes from the functions here, which ask the arithmetic that is in use.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from typing import Any, TypeAlias

from flint import acb, acb_poly, arb, arb_poly, fmpq

from ..expressions import evaluation
from ..expressions.expression import Expr
from ..support import precision
from .backend import BACKENDS, Vector

Number: TypeAlias = Any
Polynomial: TypeAlias = Callable[[Number], Number]
Samplers: TypeAlias = Callable[[list[Number], int], list[list[Number]]]
"""From exact points, and the bits wanted, to the values of each of several expressions."""


class Numbers:
    """FLINT's. Another arithmetic overrides every member."""

    real: Any = arb
    complex: Any = acb

    def constant(self, expr: Expr) -> Number:
        return evaluation.value_of(expr)

    def samplers(self, exprs: Sequence[Expr], is_scaled: bool) -> Samplers:
        return evaluation.Samplers(exprs, is_scaled)

    def polynomial(self, coefficients: Sequence[Number]) -> Polynomial:
        kind = acb_poly if acb in map(type, coefficients) else arb_poly
        polynomial: Polynomial = kind([value.mid() for value in coefficients])
        return polynomial

    def matrix(self, rows: Sequence[Sequence[Number]]) -> Any:
        """A matrix, prepared for `apply`."""
        return BACKENDS["flint"].matrix(rows)

    def apply(self, matrix: Any, functions: Sequence[Vector]) -> list[Vector]:
        """The product of the matrix with each of the functions."""
        return BACKENDS["flint"].apply(matrix, functions)

    def legendre_root(self, n: int, k: int) -> tuple[Number, Number]:
        """The k-th zero of Pₙ from the right, and its Gauss weight."""
        node, weight = arb.legendre_p_root(n, k, weight=True)
        return node.mid(), weight.mid()

    def cos_pi(self, value: Fraction) -> Number:
        return arb.cos_pi_fmpq(fmpq(value.numerator, value.denominator)).mid()

    def from_mpmath(self, value: precision.MpNumber) -> Number:
        return precision.to_ball(value)

    def to_mpmath(self, number: Number) -> precision.MpNumber:
        return precision.to_mpmath(number)


FLINT = Numbers()
_in_use = ContextVar("numbers", default=FLINT)
numbers = _in_use.get
"""The arithmetic that is in use."""


@contextmanager
def using(arithmetic: Numbers) -> Iterator[None]:
    token = _in_use.set(arithmetic)
    try:
        yield
    finally:
        _in_use.reset(token)


def real(value: Any) -> Number:
    """From an int or a float, or from a pair (m, e) for m·2^e."""
    return numbers().real(value)


def number(value: complex) -> Number:
    """From a Python number. It is kept real if it is."""
    return numbers().complex(value.real, value.imag) if value.imag else real(value.real)


def constant(expr: Expr) -> Number:
    return numbers().constant(expr)
