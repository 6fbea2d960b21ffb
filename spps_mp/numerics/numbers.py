"""The FLINT back end, and which back end is in use.

The numbers of either back end have the operators, `real` and `imag`, and these methods of FLINT's
balls: `mid`, `exp`, `log`, `sqrt`, `sin_cos`, `conjugate`, `is_zero` and `is_finite`. No radius is
ever used, and `mid` drops it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly, ctx, fmpq

from ..errors import unknown
from ..expressions import evaluation
from ..expressions.expression import Expr, exact
from ..support import precision
from ..support.number_types import Midpoint, MpNumber
from .arithmetic import Arithmetic, Polynomial, Samplers, Vector, vector

BACKENDS = ("flint", "mpmath")
_EXTRA_BITS_FOR_U = (32, 128, 512, 2048, 8192, 32768)


def _matrix_type(entries: Iterable[Any]) -> Any:
    return acb_mat if acb in set(map(type, entries)) else arb_mat


class Flint(Arithmetic):
    """The midpoints of FLINT's balls. They round toward zero, and a dot product only once.

    Radii are dropped after each product: wide balls make FLINT compute worse midpoints.
    """

    real, complex = arb, acb

    @property
    def bits(self) -> int:
        return int(ctx.prec)

    def precision(self, bits: int) -> AbstractContextManager[None]:
        return precision.working_precision(bits)

    def number(self, value: Any) -> Any:
        if not isinstance(value, arb | acb):
            value = precision.to_ball(value if value.imag else value.real)
        return (+value).mid()

    def widened(self, values: Iterable[Midpoint]) -> Vector:
        return vector(value.mid() for value in values)

    def constant(self, formula: Expr | int) -> Midpoint:
        return evaluation.value_of(exact(formula))

    def samplers(self, formulas: Sequence[Expr], is_scaled: bool) -> Samplers:
        return evaluation.Samplers(formulas, is_scaled)

    def matrix(self, rows: Any) -> Any:
        entries = list(chain.from_iterable(rows))
        return _matrix_type(entries)(len(rows), len(rows[0]), entries).mid()

    def apply(self, matrix: Any, functions: Sequence[Vector] | Vector) -> Vector:
        values = np.concatenate(functions).tolist()
        rows = _matrix_type(values)(len(functions), matrix.ncols(), values).mid()
        # FLINT is faster with the large matrix on the left.
        entries = (matrix * rows.transpose()).mid().entries()
        return np.fromiter(entries, object, len(entries)).reshape(-1, len(functions)).T

    def polynomial(self, coefficients: Iterable[Midpoint]) -> Polynomial:
        points = [value.mid() for value in coefficients]
        polynomial: Polynomial = (acb_poly if acb in map(type, points) else arb_poly)(points)
        return polynomial

    def on_circle(self, coefficients: Iterable[Midpoint], samples: int) -> Vector:
        padded = list(coefficients)
        padded += [acb(0)] * (samples - len(padded))
        return vector(value.mid() for value in acb.dft(padded))

    def exp(self, values: Vector) -> Vector:
        """Rounded once, as a library's exponential is."""
        with FLINT.precision(self.bits + 16):
            results = [value.exp() for value in self.widened(values)]
        return self.vector(results)

    def cos_pi(self, value: Fraction) -> Any:
        return arb.cos_pi_fmpq(fmpq(value.numerator, value.denominator)).mid()

    def legendre_root(self, n: int, k: int) -> tuple[Midpoint, Midpoint]:
        node, weight = arb.legendre_p_root(n, k, weight=True)
        return node.mid(), weight.mid()

    def tricomi_u(self, a: Midpoint, b: Midpoint, z: Midpoint) -> Any:
        bits = self.bits
        for extra in _EXTRA_BITS_FOR_U:
            with FLINT.precision(bits + extra):
                # FLINT gives no U for a ball around a whole b.
                U = z.mid().hypgeom_u(a.mid(), b.mid())
            if U.rel_accuracy_bits() >= bits:
                return U.mid()
        return arb.nan()

    def is_finite(self, number: Midpoint) -> bool:
        return bool(number.is_finite())

    def log_size(self, number: Midpoint) -> float:
        return precision.log_size(number) if number.mid().is_finite() else math.inf

    def from_mpmath(self, value: MpNumber) -> Any:
        return precision.to_ball(value)

    def to_mpmath(self, number: Midpoint) -> MpNumber:
        return precision.to_mpmath(number)


FLINT = Flint()
_in_use: ContextVar[Arithmetic] = ContextVar("numbers", default=FLINT)
numbers = _in_use.get
"""The back end that is in use."""


def arithmetic_of(backend: str) -> Arithmetic:
    if backend not in BACKENDS:
        raise unknown("backend", backend, BACKENDS)
    if backend == "flint":
        return FLINT
    from .plain import PLAIN

    return PLAIN


@contextmanager
def using(arithmetic: Arithmetic) -> Iterator[None]:
    token = _in_use.set(arithmetic)
    try:
        yield
    finally:
        _in_use.reset(token)


def real(value: Any) -> Midpoint:
    """From an int or a float, or from a pair (m, e) for m·2^e."""
    result: Midpoint = numbers().real(value)
    return result


def number(value: complex) -> Midpoint:
    """From a Python number, exactly. It is kept real if it is."""
    return numbers().complex(value.real, value.imag) if value.imag else real(value.real)


def constant(expr: Expr) -> Midpoint:
    return numbers().constant(expr)
