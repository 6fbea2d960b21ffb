"""The centre of a second-order equation that is its own mirror image.

Its eigenfunctions are then even or odd. That tells the members of a doublet apart, which would
otherwise take as many more digits as their eigenvalues share.
"""

from itertools import pairwise

import numpy as np

from ..auto.ends.directions import SAMPLING_GUARD_BITS, Condition
from ..auto.propagation.planning import LN10
from ..auto.roots.accuracy import power_of_ten
from ..expressions.expression import Expr, exact
from ..numerics.bracket import bracketed_root
from ..numerics.numbers import constant, numbers, real
from ..support import limits
from ..support.number_types import Midpoint
from ..support.precision import bits_for, to_fraction, working_precision
from .outline import Outline

_CENTRE_GUARD_DIGITS = 40
"""For the factor by which an error in the centre grows beside a singular point."""
_NEAREST = -40.0
"""The least ln d that is sampled."""


def mirror_centre(outline: Outline, lam: Midpoint, digits: float) -> Expr | None:
    """None unless the two sides agree so well that no tunnelling can show at these digits."""
    digits += sum(outline.inner_barriers()) / LN10
    if not outline.sketch.equation.is_scalar or digits > limits.MAX_DIGITS:
        return None
    with working_precision(bits_for(digits + 2 * _CENTRE_GUARD_DIGITS)):
        return _Reflection(outline, lam, digits).centre()


class _Reflection:
    """The coefficients are compared on every cell of the sketch, and beside each break."""

    def __init__(self, outline: Outline, lam: Midpoint, digits: float) -> None:
        self._outline, self._equation, self._lam = outline, outline.sketch.equation, lam
        self._tolerance = power_of_ten(-digits)
        self._bits = bits_for(digits + _CENTRE_GUARD_DIGITS) + SAMPLING_GUARD_BITS
        A, W = self._equation.A, self._equation.W
        self._sample = numbers().samplers([A.b, A.c, W.c], False)
        # Further into an outer barrier, even a change of order 1 has no effect.
        is_felt = outline.falls < digits * LN10
        self._is_end_felt = bool(is_felt[0] or is_felt[-1])
        is_felt = np.convolve(is_felt, [1, 1, 1], "same") > 0
        cells = np.flatnonzero(is_felt & (outline.middles > _NEAREST))
        legs = [span.strip.leg for span in outline.spans]
        anchors = [constant(leg.anchor) for leg in legs]
        self._points = [
            (anchors[k] + legs[k].direction * real(t).exp()).mid()
            for k, t in zip(outline.numbers[cells], outline.middles[cells], strict=True)
        ]
        self._step = (self._points[-1] - self._points[0]) * self._tolerance

    def _entries(self, points: list[Midpoint]) -> list[list[Midpoint]]:
        """b and c at this λ, and the weight."""
        b, c, weight = self._sample(points, self._bits)
        return [b, [(own + self._lam * r).mid() for own, r in zip(c, weight, strict=True)], weight]

    def centre(self) -> Expr | None:
        left, right = (end.at for end in self._equation.ends)
        if self._is_end_felt and left is not None and right is not None:
            centre = (left + right) / 2 if self._have_like_conditions() else None
        elif self._is_end_felt and left != right:
            centre = None
        else:
            centre = self._between_turning_points()
        return centre if centre is not None and self._is_mirror(constant(centre)) else None

    def _agree(self, first: Midpoint, second: Midpoint) -> bool:
        return bool(abs(first - second).mid() <= (abs(first) * self._tolerance).mid())

    def _have_like_conditions(self) -> bool:
        left, right = self._equation.ends
        if left.condition is None or right.condition is None:
            return left.condition == right.condition
        vectors = (Condition.of(end).vector(self._lam) for end in (left, right))
        return all(map(self._agree, *vectors))

    def _between_turning_points(self) -> Expr | None:
        """Midway between the outermost two."""
        samples = zip(self._points, self._entries(self._points)[1], strict=True)
        brackets = [(a, b) for a, b in pairwise(samples) if (a[1] > 0) != (b[1] > 0)]
        if len(brackets) < 2:
            return None
        tolerance = (self._step * power_of_ten(-_CENTRE_GUARD_DIGITS)).mid()
        first, last = (
            bracketed_root(lambda x: self._entries([x])[1][0], *bracket, tolerance)
            for bracket in (brackets[0], brackets[-1])
        )
        centre = (first + last) / 2
        anchors = (span.strip.leg.anchor for span in self._outline.spans)
        beside = (anchor for anchor in anchors if abs(constant(anchor) - centre) < 4 * tolerance)
        return next(beside, exact(to_fraction(numbers().to_mpmath(centre))))

    def _beside_breaks(self) -> list[Midpoint]:
        breaks = []
        for span in self._outline.spans:
            leg = span.strip.leg
            distances = span.strip.features.breaks.values()
            breaks += [leg.anchor, *(leg.anchor + leg.direction * d for d in distances)]
        points = ((constant(x) + side * self._step).mid() for x in breaks for side in (-1, 1))
        return [x for x in points if self._points[0] < x < self._points[-1]]

    def _is_mirror(self, centre: Midpoint) -> bool:
        points = [*self._points, *self._beside_breaks()]
        images = [(2 * centre - x).mid() for x in points]
        for end in self._equation.ends:
            if end.at is not None and any((x - constant(end.at)) * end.side > 0 for x in images):
                return False
        rows = zip(self._entries(points), self._entries(images), strict=True)
        return all(all(map(self._agree, ours, theirs)) for ours, theirs in rows)
