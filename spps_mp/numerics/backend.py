"""The arithmetic under the recursions: plain mpmath, or FLINT for speed.

A mesh function is a numpy array of a back end's numbers, so pointwise arithmetic is the same
code for both. Each works at the precision set by `working_precision`.
"""

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from typing import Any, Protocol, TypeAlias

import mpmath
import numpy as np
from flint import acb, acb_mat, arb_mat
from numpy.typing import NDArray

from ..support.precision import Ball, to_ball, to_mpmath

Vector: TypeAlias = NDArray[Any]
"""The values of a function at the nodes of a mesh."""


def vector(values: Sequence[Any]) -> Vector:
    return np.fromiter(values, dtype=object, count=len(values))


class Backend(Hashable, Protocol):
    def number(self, ball: Ball) -> Any:
        """The midpoint of a ball as one of this back end's numbers."""

    def ball(self, number: Any) -> Ball:
        """One of this back end's numbers as an exact ball."""

    def matrix(self, rows: Sequence[Sequence[Ball]]) -> Any:
        """A matrix, prepared for `apply`."""

    def apply(self, matrix: Any, functions: Sequence[Vector]) -> list[Vector]:
        """The product of the matrix with each of the functions."""


class MpmathBackend:
    def number(self, ball: Ball) -> Any:
        return +to_mpmath(ball)

    def ball(self, number: Any) -> Ball:
        return to_ball(number)

    def matrix(self, rows: Sequence[Sequence[Ball]]) -> Any:
        return [[self.number(entry) for entry in row] for row in rows]

    def apply(self, matrix: Any, functions: Sequence[Vector]) -> list[Vector]:
        return [vector([mpmath.fdot(row, values) for row in matrix]) for values in functions]


def _matrix_type(entries: Iterable[Ball]) -> Any:
    return acb_mat if acb in set(map(type, entries)) else arb_mat


class FlintBackend:
    """Radii are dropped after each product: wide balls make FLINT compute worse midpoints."""

    def number(self, ball: Ball) -> Any:
        return ball.mid()

    def ball(self, number: Any) -> Ball:
        return number.mid()

    def matrix(self, rows: Sequence[Sequence[Ball]]) -> Any:
        return _matrix_type(chain.from_iterable(rows))(rows).mid()

    def apply(self, matrix: Any, functions: Sequence[Vector]) -> list[Vector]:
        values = np.concatenate(functions).tolist()
        rows = _matrix_type(values)(len(functions), matrix.ncols(), values).mid()
        # FLINT is faster with the large matrix on the left.
        product = vector((matrix * rows.transpose()).mid().entries())
        return list(product.reshape(-1, len(functions)).T)


BACKENDS: dict[str, Backend] = {"flint": FlintBackend(), "mpmath": MpmathBackend()}
