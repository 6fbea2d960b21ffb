"""Radial integrals between two eigenfunctions."""

from collections.abc import Sequence
from typing import Any

from ..auto.propagation.planning import LN10
from ..errors import InputError
from ..expressions.evaluation import sign
from ..expressions.expression import ZERO, Expr
from ..expressions.values import read_coefficient
from ..numerics.matrices import Matrix
from ..numerics.numbers import numbers, using
from ..numerics.settling import digits_short, error_between
from ..results import Estimate
from ..support.precision import log_size, working_precision
from .convergence import poles
from .function import ZERO_ESTIMATE, Eigenfunction
from .meshes import Meshes, settled
from .quadrature import integrate
from .values import conjugate
from .weights import LegWeight, on_legs


def _weights(left: Eigenfunction, right: Eigenfunction, weight: Any) -> Matrix:
    problem = left.problem
    ends = zip(problem.interval, right.problem.interval, strict=True)
    if left.components != right.components or any(
        a != b and (not (a and b) or sign(a - b)) for a, b in ends
    ):
        raise InputError("The two eigenfunctions must be of one kind, on one interval.")
    if isinstance(weight, Sequence) and not isinstance(weight, str):
        if len(weight) != 2 or any(not isinstance(r, list | tuple) or len(r) != 2 for r in weight):
            raise InputError("A weight is one function of x, or a 2×2 matrix of them.")
        return tuple(
            read_coefficient("weight", w, problem._names, problem.interval)
            for row in weight
            for w in row
        )
    first, second = (f.problem.inner_product(f._meshes.sketch.is_definite) for f in (left, right))
    if first != second:
        raise InputError("The two problems have different R: give the weight as a 2×2 matrix.")
    scalar = read_coefficient("weight", weight, problem._names, problem.interval)
    return tuple(entry * scalar for entry in first)


def _compared(left: Meshes, right: Meshes, weights: list[LegWeight]) -> tuple[Estimate, float]:
    """The integral from both meshes, and the digits that it lacks."""
    values = []
    for ours, theirs in zip(left.shapes, right.shapes, strict=True):
        total = integrate(ours.track, theirs.track, weights)
        with working_precision(ours.route.bits):
            factor = conjugate(ours.factor) * theirs.factor
            values.append((total.value * factor).mid())
            size = total.size * abs(factor)
    with working_precision(left.shapes[1].route.bits):
        coarse, fine = values
        error = error_between(coarse, fine, size * max(left.least_error, right.least_error)).mid()
    if size.is_zero():
        return ZERO_ESTIMATE, 0.0
    lacking = digits_short(
        (log_size(error) - log_size(size)) / LN10, min(left.digits, right.digits)
    )
    return Estimate(numbers().to_mpmath(fine), numbers().to_mpmath(error)), lacking


def _on_common_legs(left: Meshes, right: Meshes, points: Sequence[Expr]) -> tuple[Meshes, Meshes]:
    """The two functions with the same anchors, which include these points."""
    ours, theirs = ([strip.leg.anchor for strip in each.sketch.strips] for each in (left, right))
    if ours == theirs and not points:
        return left, right
    anchors = [*ours, *theirs, *points]
    moved = left.with_anchors(anchors)
    return moved, moved if right is left else right.with_anchors(anchors)


def radial_integral(left: Eigenfunction, right: Eigenfunction, weight: Any = 1) -> Estimate:
    """`⟨left|weight|right⟩`, in the inner product in which they are normalised.

    A 2×2 `weight` acts on the two components with no other factor. The error is at most
    10^-digits times the integral of the absolute value.
    """
    if left._numbers is not right._numbers:
        raise InputError("The two eigenfunctions must come from one back end.")
    p, q, r, s = _weights(left, right, weight)
    # The tracks hold the equation's v, which may be minus the user's second component.
    sign_of_v = left.problem.components[1][1]
    entries = p, q * sign_of_v, r * sign_of_v, s
    if all(entry == ZERO for entry in entries):
        return ZERO_ESTIMATE
    with using(left._numbers):
        first, second = _on_common_legs(left._meshes, right._meshes, ())
        weights = on_legs(entries, first.outline, second.outline)
        if points := poles(entries, first.shapes[1].track, second.shapes[1].track, weights):
            first, second = _on_common_legs(first, second, points)
            weights = on_legs(entries, first.outline, second.outline)
        return settled([first, second], lambda: _compared(first, second, weights), "The integral")
