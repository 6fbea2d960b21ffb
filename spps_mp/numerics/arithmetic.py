"""The one interface for arithmetic, and its form in plain mpmath. Nothing here needs FLINT.

A mesh function is a numpy array of an arithmetic's numbers, so pointwise work is the same code
for all. The other forms are FLINT's in `numbers`, mpmath with formulas in `plain`, and those
that imitate a fixed precision in `rounded`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, TypeAlias

import mpmath
import numpy as np
from numpy.typing import NDArray

from ..support.number_types import Midpoint, MpNumber

Vector: TypeAlias = NDArray[Any]
"""The values of a function at the nodes of a mesh; or several of them, as rows."""
Formula: TypeAlias = Any
"""What can be rounded anew at each precision: for a back end an expression, and for `MPMATH` a
number or a Python function."""
Polynomial: TypeAlias = Callable[[Midpoint], Midpoint]
Samplers: TypeAlias = Callable[[list[Midpoint], int], list[list[Midpoint]]]
"""From exact points, and the bits wanted, to the values of each of several formulas."""


def vector(values: Iterable[Any]) -> Vector:
    return np.fromiter(values, dtype=object)


class Arithmetic(ABC):
    """A type of number, and what its operators leave out. All works at the current precision."""

    real: Any
    """The type of a real number. It takes an int, a float, or a pair (m, e) for m·2^e."""
    complex: Any
    """The type of a complex number. It takes one number, or the two parts."""

    @property
    @abstractmethod
    def bits(self) -> int:
        """The current precision."""

    @abstractmethod
    def precision(self, bits: int) -> AbstractContextManager[Any]:
        """Run a block at this precision, then restore the caller's."""

    @property
    def wide(self) -> "Arithmetic":
        """Where nodes, weights and roots are computed with bits to spare: usually right here."""
        return self

    @abstractmethod
    def number(self, value: Any) -> Midpoint:
        """A Python number, or one of `wide`, rounded. A complex x + 0j of Python's becomes real."""

    def vector(self, values: Iterable[Any]) -> Vector:
        return vector(map(self.number, values))

    def widened(self, values: Iterable[Midpoint]) -> Vector:
        """The same values as exact numbers of `wide`."""
        return vector(values)

    @abstractmethod
    def constant(self, formula: Formula) -> Midpoint:
        """The value of a formula without x."""

    @abstractmethod
    def samplers(self, formulas: Sequence[Formula], is_scaled: bool) -> Samplers:
        """With `is_scaled` the natural size is near 1, and a value far below that counts as 0."""

    @abstractmethod
    def matrix(self, rows: Any) -> Any:
        """A matrix, prepared for `apply`."""

    @abstractmethod
    def apply(self, matrix: Any, functions: Sequence[Vector] | Vector) -> Vector:
        """The product of the matrix with each of the functions, as rows."""

    @abstractmethod
    def polynomial(self, coefficients: Iterable[Midpoint]) -> Polynomial:
        """The constant coefficient comes first."""

    @abstractmethod
    def on_circle(self, coefficients: Iterable[Midpoint], samples: int) -> Vector:
        """A polynomial at exp(-2πik/samples), for a power of 2 above its degree."""

    @abstractmethod
    def exp(self, values: Vector) -> Vector: ...

    @abstractmethod
    def cos_pi(self, value: Fraction) -> Midpoint: ...

    @abstractmethod
    def legendre_root(self, n: int, k: int) -> tuple[Midpoint, Midpoint]:
        """The k-th zero of Pₙ from the right, and its Gauss weight."""

    @abstractmethod
    def tricomi_u(self, a: Midpoint, b: Midpoint, z: Midpoint) -> Midpoint:
        """U(a, b, z) for real arguments; nan if it cannot be had to the precision."""

    @abstractmethod
    def is_finite(self, number: Midpoint) -> bool: ...

    @abstractmethod
    def log_size(self, number: Midpoint) -> float:
        """ln |number|, also where a float would overflow; -inf for zero."""

    def log_sizes(self, values: Iterable[Midpoint]) -> Vector:
        return np.array([self.log_size(value) for value in values])

    @abstractmethod
    def from_mpmath(self, value: MpNumber) -> Midpoint:
        """Exactly, as a number of `wide`."""

    @abstractmethod
    def to_mpmath(self, number: Midpoint) -> MpNumber:
        """A number of `wide`, exactly, as users receive it."""


class Mpmath(Arithmetic):
    """The numbers of an mpmath context. A dot product is rounded once."""

    def __init__(self, context: Any) -> None:
        self._mp = context
        self.real, self.complex = context.mpf, context.mpc

    @property
    def bits(self) -> int:
        return int(self._mp.prec)

    def precision(self, bits: int) -> AbstractContextManager[Any]:
        scope: AbstractContextManager[Any] = self._mp.workprec(bits)
        return scope

    def number(self, value: Any) -> Any:
        if isinstance(value, complex) and not value.imag:
            value = value.real
        return +self._mp.convert(value)

    def constant(self, formula: Formula) -> Midpoint:
        return self.number(formula)

    def samplers(self, formulas: Sequence[Formula], is_scaled: bool) -> Samplers:
        def value(formula: Formula, x: Midpoint) -> Any:
            return self.number(formula(x) if callable(formula) else formula)

        return lambda points, bits: [[value(each, x) for x in points] for each in formulas]

    def matrix(self, rows: Any) -> Any:
        return [list(row) for row in rows]

    def apply(self, matrix: Any, functions: Sequence[Vector] | Vector) -> Vector:
        products = [vector(self._mp.fdot(row, values) for row in matrix) for values in functions]
        return np.stack(products)

    def polynomial(self, coefficients: Iterable[Midpoint]) -> Polynomial:
        return partial(self._mp.polyval, list(coefficients)[::-1])

    def on_circle(self, coefficients: Iterable[Midpoint], samples: int) -> Vector:
        def transform(values: Vector, roots: Vector) -> Vector:
            """Cooley and Tukey's, for values that are followed by zeros."""
            if len(values) == 1:
                return np.repeat(values, len(roots))
            even = transform(values[::2], roots[::2])
            odd = transform(values[1::2], roots[::2]) * roots[: len(roots) // 2]
            return np.concatenate([even + odd, even - odd])

        return transform(vector(coefficients), _roots_of_unity(self._mp, samples, self.bits))

    def exp(self, values: Vector) -> Vector:
        return vector(map(self._mp.exp, values))

    def cos_pi(self, value: Fraction) -> Any:
        return self._mp.cospi(self.real(value.numerator) / value.denominator)

    def legendre_root(self, n: int, k: int) -> tuple[Any, Any]:
        """By Newton's method, from Tricomi's first term."""
        node: Any = self.cos_pi(Fraction(4 * k + 3, 4 * n + 2))
        last_bits = self._mp.ldexp(1, 6 - self.bits)
        while True:
            before, value = 1, node
            for j in range(1, n):
                before, value = value, ((2 * j + 1) * node * value - j * before) / (j + 1)
            slope = n * (before - node * value) / (1 - node * node)
            if abs(value / slope) < last_bits:
                return node, 2 / ((1 - node * node) * slope * slope)
            node -= value / slope

    def tricomi_u(self, a: Midpoint, b: Midpoint, z: Midpoint) -> Any:
        try:
            return self._mp.hyperu(a, b, z).real
        except (ValueError, self._mp.NoConvergence):
            return self._mp.nan

    def is_finite(self, number: Midpoint) -> bool:
        return bool(self._mp.isfinite(number))

    def log_size(self, number: Midpoint) -> float:
        if not number:
            return -math.inf
        if not self.is_finite(number):
            return math.inf
        _, mantissa, exponent, _ = abs(number)._mpf_
        return math.log(int(mantissa)) + int(exponent) * math.log(2)

    def from_mpmath(self, value: MpNumber) -> Any:
        return self._mp.convert(value)

    def to_mpmath(self, number: Midpoint) -> Any:
        return mpmath.mp.convert(number)


@lru_cache(maxsize=8)
def _roots_of_unity(context: Any, count: int, bits: int) -> Vector:
    return vector(context.expjpi(context.mpf(-2 * k) / count) for k in range(count))


MPMATH = Mpmath(mpmath.mp)
"""mpmath as its users know it. The paper's reference runs on this."""
