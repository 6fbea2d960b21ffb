"""Arithmetic that imitates a program of fixed precision, for `--bits`.

Each sum, product and quotient is rounded to nearest, within dot products too. Only the work of a
recursion is done in these numbers: all else belongs to the back end that is their `wide`.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import gmpy2  # type: ignore[import-untyped]
import numpy as np
from flint import acb, arb

from ..support.number_types import Midpoint
from ..support.precision import WORKING, to_ball, working_precision
from .arithmetic import Arithmetic, Vector, vector
from .numbers import FLINT, Flint
from .plain import PLAIN, Plain

DOUBLE_BITS = 53


class TermByTerm:
    """Dot products that round after every operation."""

    def matrix(self, rows: Any) -> Any:
        return np.stack(rows)

    def apply(self, matrix: Any, functions: Sequence[Vector] | Vector) -> Vector:
        columns = np.ascontiguousarray(np.transpose(functions))
        total: Vector = matrix[:, :1] * columns[0]
        for j in range(1, len(columns)):
            total += matrix[:, j : j + 1] * columns[j]
        return total.T


class RoundedMpmath(TermByTerm, Plain):
    wide = PLAIN


class Mpfr(TermByTerm, Flint):
    """The same roundings in MPFR, which is several times faster."""

    wide = FLINT

    @contextmanager
    def precision(self, bits: int) -> Iterator[None]:
        with working_precision(bits), gmpy2.context(precision=bits, trap_divzero=True):
            yield

    def number(self, value: Any) -> Any:
        if not isinstance(value, arb | acb):
            value = to_ball(value if value.imag else value.real)
        if isinstance(value, acb):
            return gmpy2.mpc(self.number(value.real), self.number(value.imag))
        mantissa, exponent = value.mid().man_exp()
        return gmpy2.mul_2exp(gmpy2.mpfr(int(mantissa), 0), int(exponent))

    def widened(self, values: Iterable[Midpoint]) -> Vector:
        return vector(map(self._ball, values))

    def _ball(self, number: Any) -> Any:
        if isinstance(number, gmpy2.mpc):
            return acb(self._ball(number.real), self._ball(number.imag))
        if not gmpy2.is_finite(number):
            raise FloatingPointError("overflow")
        return arb(tuple(map(int, number.as_mantissa_exp())))

    def log_size(self, number: Midpoint) -> float:
        return FLINT.log_size(self._ball(number))


class Double(TermByTerm, Flint):
    """numpy's float64 and complex128. Leaving their range raises FloatingPointError."""

    wide = FLINT

    @contextmanager
    def precision(self, bits: int) -> Iterator[None]:
        assert bits == DOUBLE_BITS
        with working_precision(bits), np.errstate(all="raise", under="ignore"):
            yield

    def number(self, value: Any) -> Any:
        is_complex = isinstance(value, acb) or value.imag != 0
        return self.vector([acb(complex(value)) if is_complex else value.real])[0]

    def vector(self, values: Iterable[Any]) -> Vector:
        values = list(values)
        kind = complex if acb in set(map(type, values)) else float
        doubles = np.array([kind(value) for value in values])
        if not np.isfinite(doubles).all():
            raise FloatingPointError("overflow")
        return doubles

    def widened(self, values: Iterable[Midpoint]) -> Vector:
        return vector(map(to_ball, np.asarray(values).tolist()))

    def exp(self, values: Vector) -> Vector:
        result: Vector = np.exp(values)
        return result

    def log_size(self, number: Midpoint) -> float:
        return FLINT.log_size(self.widened([number])[0])


ROUNDED_MPMATH, MPFR, DOUBLE = RoundedMpmath(WORKING), Mpfr(), Double()


def rounded(bits: int, backend: Arithmetic) -> Arithmetic:
    """Arithmetic without guard digits: mpmath's own, or for FLINT the fastest there is."""
    if backend is PLAIN:
        return ROUNDED_MPMATH
    return DOUBLE if bits == DOUBLE_BITS else MPFR
