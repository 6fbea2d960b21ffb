"""The numbers under the paper's recursion: a back end together with a precision.

`Guarded` arithmetic serves a request for digits. The `Rounded` kinds serve a request for bits:
each sum, product and quotient is rounded to nearest, dot products included.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import gmpy2  # type: ignore[import-untyped]
import numpy as np
from flint import acb, arb

from ..support.precision import Ball, to_ball, to_mpmath, working_precision
from .backend import BACKENDS, Vector, vector


class Arithmetic(ABC):
    """Numbers of `bits` bits. They may be used only within `scope`."""

    def __init__(self, bits: int) -> None:
        self.bits = bits

    @contextmanager
    def scope(self) -> Iterator[None]:
        with working_precision(self.bits):
            yield

    @abstractmethod
    def number(self, ball: Ball) -> Any:
        """The midpoint of a ball, rounded."""

    @abstractmethod
    def ball(self, number: Any) -> Ball:
        """A number as an exact ball."""

    @abstractmethod
    def matrix(self, rows: Sequence[Sequence[Ball]]) -> Any:
        """A real matrix, prepared for `apply`."""

    @abstractmethod
    def apply(self, matrix: Any, functions: Vector) -> Vector:
        """The product of the matrix with each row of `functions`, as rows."""

    def constant(self, value: complex) -> Any:
        """A Python number, kept real if it is."""
        return self.number(to_ball(value if value.imag else value.real))

    def vector(self, balls: Sequence[Ball]) -> Vector:
        return vector([self.number(ball) for ball in balls])

    def balls(self, values: Vector) -> Vector:
        return vector([self.ball(value) for value in values])

    def exp(self, values: Vector) -> Vector:
        """Rounded once, as a library's exponential is."""
        with working_precision(self.bits + 16):
            balls = [ball.exp() for ball in self.balls(values)]
        return self.vector(balls)


class Guarded(Arithmetic):
    """A back end at its fastest: dot products round once, and FLINT rounds toward zero."""

    def __init__(self, bits: int, backend: str = "flint") -> None:
        super().__init__(bits)
        self._backend = BACKENDS[backend]

    def number(self, ball: Ball) -> Any:
        return self._backend.number(+ball)

    def ball(self, number: Any) -> Ball:
        return self._backend.ball(number)

    def matrix(self, rows: Sequence[Sequence[Ball]]) -> Any:
        return self._backend.matrix([[+entry for entry in row] for row in rows])

    def apply(self, matrix: Any, functions: Vector) -> Vector:
        return np.stack(self._backend.apply(matrix, list(functions)))


class Rounded(Arithmetic):
    """mpmath's numbers, with dot products taken term by term."""

    def number(self, ball: Ball) -> Any:
        return +to_mpmath(ball)

    def ball(self, number: Any) -> Ball:
        return to_ball(number)

    def matrix(self, rows: Sequence[Sequence[Ball]]) -> Any:
        return np.stack([self.vector(row) for row in rows])

    def apply(self, matrix: Any, functions: Vector) -> Vector:
        columns = np.ascontiguousarray(functions.T)
        total: Vector = matrix[:, :1] * columns[0]
        for j in range(1, len(columns)):
            total += matrix[:, j : j + 1] * columns[j]
        return total.T


class RoundedMpfr(Rounded):
    """The same roundings in MPFR, which is several times faster."""

    @contextmanager
    def scope(self) -> Iterator[None]:
        context = gmpy2.context(precision=self.bits, trap_divzero=True)
        with super().scope(), context:
            yield

    def number(self, ball: Ball) -> Any:
        if isinstance(ball, acb):
            return gmpy2.mpc(self.number(ball.real), self.number(ball.imag))
        mantissa, exponent = ball.mid().man_exp()
        return gmpy2.mul_2exp(gmpy2.mpfr(int(mantissa), self.bits), int(exponent))

    def ball(self, number: Any) -> Ball:
        if isinstance(number, gmpy2.mpc):
            return acb(self.ball(number.real), self.ball(number.imag))
        if not gmpy2.is_finite(number):
            raise FloatingPointError("overflow")
        return arb(tuple(map(int, number.as_mantissa_exp())))


class Double(Rounded):
    """numpy's float64 and complex128. Leaving their range raises FloatingPointError."""

    def __init__(self) -> None:
        super().__init__(53)

    @contextmanager
    def scope(self) -> Iterator[None]:
        with super().scope(), np.errstate(all="raise", under="ignore"):
            yield

    def number(self, ball: Ball) -> Any:
        number = np.complex128(complex(ball)) if isinstance(ball, acb) else np.float64(float(ball))
        if np.isinf(number):
            raise FloatingPointError("overflow")
        return number

    def ball(self, number: Any) -> Ball:
        return to_ball(number.item())

    def vector(self, balls: Sequence[Ball]) -> Vector:
        kind = complex if acb in set(map(type, balls)) else float
        values = np.array([kind(ball) for ball in balls])
        if not np.isfinite(values).all():
            raise FloatingPointError("overflow")
        return values

    def exp(self, values: Vector) -> Vector:
        result: Vector = np.exp(values)
        return result


def rounded(bits: int, backend: str) -> Rounded:
    """Arithmetic without guard digits: mpmath's, or for any other back end the fastest."""
    if backend == "mpmath":
        return Rounded(bits)
    return Double() if bits == 53 else RoundedMpfr(bits)
