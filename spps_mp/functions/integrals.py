"""Radial integrals between two eigenfunctions."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from ..auto.propagation.planning import LN10
from ..auto.roots.accuracy import power_of_ten
from ..auto.sketch.features import Features, find_features
from ..auto.sketch.strips import FAR
from ..errors import InputError, NotReachedError
from ..expressions.evaluation import sign
from ..expressions.expression import ZERO
from ..expressions.values import read_coefficient
from ..numerics.backend import Vector
from ..numerics.gauss import gauss_rule
from ..numerics.matrices import Matrix
from ..numerics.numbers import Number, constant, numbers, real, using
from ..results import Estimate
from ..support.precision import log_size, working_precision
from .function import Eigenfunction
from .meshes import Meshes
from .shape import Form, Reach, Shape

_MOST_SPLITS = 5000
_MOST_EXTENSIONS = 16
_LEAST_POWER = 0.02


class _Integral:
    """∫ left† · weights · right dx where both shapes are defined, by Gauss rules in ln d."""

    def __init__(
        self, left: Shape, right: Shape, weights: Matrix, features: Sequence[Features]
    ) -> None:
        self._left, self._right = left, right
        self._digits, self.bits = min(left.digits, right.digits), min(left.bits, right.bits)
        self._rule = gauss_rule(8 * math.ceil(self._digits / 8), self.bits)
        self._forms = {k: Form(span.strip.leg, weights) for k, span in left.spans.items()}
        self._parts = []
        self._ranges: dict[int, tuple[Number, Number]] = {}
        with working_precision(self.bits):
            for k in left.edges.keys() & right.edges.keys():
                ours, theirs = left.edges[k], right.edges[k]
                low, high = max(ours[0], theirs[0]), min(ours[-1], theirs[-1])
                marks = [
                    *map(constant, features[k].breaks.values()),
                    *map(real, features[k].probes[::3]),
                ]
                inside = sorted({d for d in (*ours, *theirs, *marks) if low <= d <= high})
                self._parts += [(k, a, b, *self._gauss(k, a, b)) for a, b in pairwise(inside)]
                self._ranges |= {k: (low, high)} if low < high else {}
            self.size = sum((part[-1] for part in self._parts), real(0)).mid()

    def _integrand(self, k: int, points: list[Number]) -> Vector:
        left = self._left(k, points)
        right = left if self._right is self._left else self._right(k, points)
        return self._forms[k](points, left, right, self.bits)

    def _gauss(self, k: int, low: Number, high: Number) -> tuple[Number, Number]:
        """The integral over one stretch, and that of the absolute value."""
        half = ((high / low).log() / 2).mid()
        values = self._integrand(
            k, [(low * (half * (1 + s)).exp()).mid() for s in self._rule.nodes]
        )
        weights = self._rule.weights * half
        return (weights @ values).mid(), (weights @ abs(values)).mid()

    def value(self) -> Number:
        """Each stretch is halved until its halves add up to it."""
        with working_precision(self.bits):
            tolerance = self.size * power_of_ten(4 - self._digits)
            total, pending = real(0), list(self._parts)
            for _ in range(_MOST_SPLITS + len(pending)):
                if not pending:
                    return total.mid()
                k, low, high, whole, size = pending.pop()
                middle = (low * high).sqrt().mid()
                pairs = () if size < tolerance else ((low, middle), (middle, high))
                halves = [(k, a, b, *self._gauss(k, a, b)) for a, b in pairs]
                finer = sum(part[3] for part in halves) if halves else whole
                if abs(finer - whole) <= tolerance or size == 0:
                    total += finer
                else:
                    pending += halves
        raise NotReachedError("The weight cannot be resolved: it has a pole, or it is noisy.")

    def shortfalls(self, digits: int) -> Iterator[tuple[float, float | None]]:
        """For each edge at which the integrand is too large: by what logarithm, and the power
        with which it falls beyond. In a barrier there is no such power.
        """
        for k, (low, high) in self._ranges.items():
            spans = self._left.spans[k], self._right.spans[k]
            for is_far, edge, inner in (
                (0, low, min(3 * low, high)),
                (1, high, max(high / 3, low)),
            ):
                is_cut = any(span.is_cut[is_far] for span in spans)
                if is_far and not is_cut and spans[0].strip.leg.length is not None:
                    continue
                with working_precision(self.bits):
                    there, before = (
                        log_size(self._integrand(k, [d.mid()])[0]) for d in (edge, inner)
                    )
                    excess = there - log_size(self.size) + (digits + 4) * LN10
                if excess > 0:
                    yield excess, None if is_cut else (before - there) / math.log(3)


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


def _confirmed(coarse: _Integral, fine: _Integral, digits: int) -> Estimate:
    value = fine.value()
    with working_precision(coarse.bits):
        error = 2 * abs(value - coarse.value()) + coarse.size * power_of_ten(-digits - 2)
        if not error.mid() <= (coarse.size * power_of_ten(-digits)).mid():
            raise NotReachedError(
                "The integral does not settle: ask for the eigenfunctions to more digits."
            )
        return Estimate(numbers().to_mpmath(value), numbers().to_mpmath(error))


def _extended(
    left: Meshes, right: Meshes, weights: Matrix, features: Sequence[Features]
) -> Estimate:
    """Extend both functions until the integrand is negligible at each edge."""
    digits = min(left.digits, right.digits)
    # The weight may live wholly outside the bulk of the functions.
    places = [
        (k, math.log(d))
        for k, each in enumerate(features)
        for d in (*each.breaks, *each.probes[:1])
    ]
    settled = 8 + max(
        [0.0, *(each.need(*place).depth for place in places for each in (left, right))]
    )
    least = Reach()
    for _ in range(_MOST_EXTENSIONS):
        for function in (left, right):
            function.cover(places, least)
        depth, damping = map(max, left.reach, right.reach)
        coarse = _Integral(left.shapes[0], right.shapes[0], weights, features)
        if coarse.size == 0 and any(entry != ZERO for entry in weights):
            least = Reach(depth + 8, 2 * damping + 40)
            continue
        shortfalls = list(coarse.shortfalls(digits))
        if not shortfalls:
            fine = _Integral(left.shapes[1], right.shapes[1], weights, features)
            return _confirmed(coarse, fine, digits)
        for excess, power in shortfalls:
            if power is None:
                least = least._replace(damping=max(least.damping, 1.5 * damping + excess))
            elif power > _LEAST_POWER or depth < settled:
                step = excess / power + 1 if power > _LEAST_POWER else 8
                least = least._replace(depth=max(least.depth, depth + step))
            else:
                raise NotReachedError("The integral diverges at an end, or converges too slowly.")
    raise NotReachedError("The integral diverges, or converges too slowly, at an end.")


def radial_integral(left: Eigenfunction, right: Eigenfunction, weight: Any = 1) -> Estimate:
    """`⟨left|weight|right⟩`, in the inner product in which they are normalised.

    A 2×2 `weight` acts on the two components with no other factor. The error is at most
    10^-digits times the integral of the absolute value.
    """
    if left._numbers is not right._numbers:
        raise InputError("The two eigenfunctions must come from one back end.")
    weights, pair = _weights(left, right, weight), [left._meshes, right._meshes]
    anchors = [[strip.leg.anchor for strip in each.sketch.strips] for each in pair]
    with using(left._numbers):
        if anchors[0] != anchors[1]:
            pair = [each.with_anchors([*anchors[0], *anchors[1]]) for each in pair]
        named = {f"weight {k + 1}": entry for k, entry in enumerate(weights)}
        features = [find_features(s.leg, named, (), math.exp(FAR)) for s in pair[0].sketch.strips]
        return _extended(pair[0], pair[1], weights, features)
