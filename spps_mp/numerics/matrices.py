"""2×2 matrices whose entries are numbers, mesh functions or polynomials."""

from typing import Any

from ..problems.system import Traceless as Traceless
from ..support.number_types import Midpoint

Matrix = tuple[Any, ...]
"""The four entries, row by row."""
Pair = tuple[Midpoint, Midpoint]
"""The two components of a vector."""

IDENTITY: Matrix = (1, 0, 0, 1)


def product(left: Matrix, right: Matrix) -> Matrix:
    p, q, r, s = left
    a, b, c, d = right
    return p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d


def adjugate(matrix: Matrix) -> Matrix:
    """The inverse, when the determinant is 1."""
    p, q, r, s = matrix
    return s, -q, -r, p


def mirrored(matrix: Matrix) -> Matrix:
    """The same transfer in the other direction, for (u, -v)."""
    p, q, r, s = matrix
    return s, q, r, p


def applied(matrix: Matrix, pair: Pair) -> Pair:
    (p, q, r, s), (u, v) = matrix, pair
    return (p * u + q * v).mid(), (r * u + s * v).mid()
