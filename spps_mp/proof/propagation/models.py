"""Functions of z on the unit disc, each held as a polynomial with ball coefficients.

A model of f says: for each z, f(z) is the value of some polynomial within the balls. Sums and
products of models are models, and a bounded remainder goes into the constant coefficient.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from flint import acb_poly, arb, arb_poly, ctx

from ...expressions.enclosures.analytic import box
from ...support.number_types import Ball
from ...support.undecided import no_proof

Model: TypeAlias = Any
"""A FLINT `arb_poly`, which holds for real z only, or an `acb_poly`."""
Matrix: TypeAlias = tuple[Any, Any, Any, Any]
"""A 2×2 matrix of balls or polynomials, row by row."""
Vector: TypeAlias = tuple[Any, Any]

_PART_OF_RADIUS = 2.0**-8
"""A coefficient is negligible if it is this much smaller than the radius of the model. Tuned."""


def model(coefficients: Sequence[Ball], real: bool) -> Model:
    """A polynomial. With `real`, the coefficients are known to be real."""
    if not real:
        return acb_poly(list(coefficients))
    if not all(c.imag.contains(0) for c in coefficients):
        raise no_proof("a coefficient that was taken to be real is complex", "Report this.")
    return arb_poly([c.real for c in coefficients])


def widened(function: Model, error: Ball) -> Model:
    """A model of every function within `error` of this one."""
    return function + (box(error) if isinstance(function, acb_poly) else box(error).real)


def size(function: Model) -> Ball:
    """An upper bound on the unit disc."""
    return sum((c.abs_upper() for c in function.coeffs()), arb(0)).upper()


def trimmed(function: Model) -> Model:
    """The same function, with the last coefficients folded in where they are mere rounding."""
    sizes = [c.abs_upper() for c in function.coeffs()]
    if len(sizes) < 2:
        return function
    negligible = max(sizes) * arb(2) ** -ctx.prec + function[0].rad() * _PART_OF_RADIUS
    tail = arb(0)
    while len(sizes) > 1 and sizes[-1] <= negligible:
        tail += sizes.pop()
    return widened(function.truncate(len(sizes)), tail)


def times(left: Matrix, right: Matrix) -> Matrix:
    a, b, c, d = left
    e, f, g, h = right
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def adjugate(matrix: Matrix) -> Matrix:
    """The inverse of a matrix with determinant 1."""
    a, b, c, d = matrix
    return d, -b, -c, a


def each(function: Callable[..., Any], *matrices: Matrix) -> Matrix:
    """Apply a function entry by entry."""
    a, b, c, d = map(function, *matrices)
    return a, b, c, d


def chained(steps: Sequence[Any], multiply: Callable[[Any, Any], Any]) -> Any:
    """steps[-1] ··· steps[0], in pairs, so that radii grow only as a power of the length."""
    if len(steps) == 1:
        return steps[0]
    half = len(steps) // 2
    return multiply(chained(steps[half:], multiply), chained(steps[:half], multiply))
