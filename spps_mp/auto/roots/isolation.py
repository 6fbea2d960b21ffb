"""The roots of Δ for a self-adjoint problem, each matched to its Prüfer index."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...numerics.bracket import Sample, bracketed_root
from ...numerics.numbers import real
from ...support import progress
from ...support.number_types import Midpoint
from ...support.precision import working_precision
from ..propagation.chain import Chain
from .accuracy import Root, nominal

# Tuned: the roots between two counts, unless or if they are predicted, and the order of that.
_FEW_ROOTS, _PREDICTED_ROOTS, _MOST_DIFFERENCES = 28, 300, 16


class CountedPoint(NamedTuple):
    """A value of λ, and the count there."""

    lam: Midpoint
    below: int


class _Trend:
    """The backward differences of a run of roots, which predict the next."""

    def __init__(self) -> None:
        self._index, self._differences = 0, list[Midpoint]()

    def add(self, index: int, value: Midpoint) -> None:
        differences = [value]
        for older in self._differences[:_MOST_DIFFERENCES] if index == self._index + 1 else ():
            differences.append((differences[-1] - older).mid())
        self._index, self._differences = index, differences

    def predict(self, index: int) -> tuple[Midpoint, Midpoint] | None:
        """A value and a guess at its error, from the series cut at its least terms."""
        sizes = [abs(difference) for difference in self._differences]
        if index != self._index + 1 or len(sizes) < 5:
            return None
        doubt, order = min((max(sizes[k], sizes[k + 1]), k) for k in range(2, len(sizes) - 1))
        value = sum(self._differences[: order + 1], real(0))
        return value.mid(), 4 * doubt


class Isolation:
    """Roots come from sign changes of Δ, but only where there are as many as the count says."""

    def __init__(
        self,
        Delta: Chain,
        wanted: Sequence[int],
        hints: Mapping[int, Root],
        unit: float,
        digits: float,
    ) -> None:
        self._Delta, self._wanted, self._hints, self._unit = Delta, wanted, hints, unit
        self._digits, self._trend = digits, _Trend()

    def roots(self, low: CountedPoint, high: CountedPoint) -> dict[int, Root]:
        """The wanted eigenvalues between two marks, by index."""
        found: dict[int, Root] = {}
        with working_precision(self._Delta.bits):
            pending = [(low, high)]
            while pending:
                low, high = pending.pop()
                first, last = (bisect_left(self._wanted, mark.below + 1) for mark in (low, high))
                values = self._directly(low, high, self._wanted[first:last]) if last > first else {}
                if values is None:
                    # Off centre, because the centre of a narrow disc is an eigenvalue.
                    lam = (low.lam + (high.lam - low.lam) * 0.46875).mid()
                    middle = CountedPoint(lam, self._Delta.count(lam))
                    if not low.below <= middle.below <= high.below:
                        middle = self._recounted(low, lam, high)
                    pending += [(middle, high), (low, middle)]
                    continue
                found |= {k: nominal(x, self._unit, self._digits) for k, x in values.items()}
                progress.report("Finding the roots", len(found), len(self._wanted))
        return found

    def _recounted(self, low: CountedPoint, lam: Midpoint, high: CountedPoint) -> CountedPoint:
        """Counts can fall only within a cluster that these digits do not resolve."""
        if high.lam - low.lam > 1e6 * self._tolerance(low.lam, high.lam):
            raise CountsDisagree
        return CountedPoint(lam, min(max(self._Delta.count(lam), low.below), high.below))

    def _tolerance(self, low: Midpoint, high: Midpoint) -> Midpoint:
        nearest_zero = real(0) if low < 0 < high else min(abs(low), abs(high))
        return nominal(nearest_zero, self._unit, self._digits + 1).error

    def _directly(
        self, low: CountedPoint, high: CountedPoint, wanted: Sequence[int]
    ) -> dict[int, Midpoint] | None:
        expected, width = high.below - low.below, high.lam - low.lam
        if width < self._tolerance(low.lam, high.lam):
            return dict.fromkeys(wanted, (low.lam + width / 2).mid())
        if len(wanted) == expected <= _PREDICTED_ROOTS and (values := self._predicted(low, high)):
            return values
        if expected > _FEW_ROOTS:
            return None
        hints = (self._hints[k] for k in wanted if k in self._hints)
        edges = sorted((root.value + side * root.error).mid() for root in hints for side in (-1, 1))
        points = [lam for lam in edges if low.lam < lam < high.lam]
        points = points or [
            (low.lam + width * k / (2 * expected)).mid() for k in range(1, 2 * expected)
        ]
        samples = [(lam, self._Delta(lam)) for lam in (low.lam, *points, high.lam)]
        brackets = [pair for pair in pairwise(samples) if (pair[0][1] > 0) != (pair[1][1] > 0)]
        if len(brackets) != expected:
            return None
        return {k: self._root(k, *brackets[k - low.below - 1], real(0)) for k in wanted}

    def _root(self, index: int, left: Sample, right: Sample, clearance: Midpoint) -> Midpoint:
        """`clearance` is a length on which Δ is nearly straight."""
        root = bracketed_root(
            self._Delta, left, right, self._tolerance(left[0], right[0]), clearance
        )
        self._trend.add(index, root)
        return root

    def _predicted(self, low: CountedPoint, high: CountedPoint) -> dict[int, Midpoint] | None:
        """All the roots in turn, each from a narrow bracket about where it is expected."""
        values, last, passed = {}, low.lam, low.lam
        for index in range(low.below + 1, high.below + 1):
            hint, ahead = self._hints.get(index), self._hints.get(index + 1)
            guess = (hint.value, hint.error) if hint else self._trend.predict(index)
            if guess is None:
                return None
            centre, doubt = guess[0], max(guess[1].mid(), self._tolerance(guess[0], guess[0]))
            room = min(centre - last, min(ahead.value if ahead else high.lam, high.lam) - centre)
            for _ in range(3):
                ends = (centre - doubt).mid(), (centre + doubt).mid()
                if not passed < ends[0] < ends[1] < high.lam:
                    return None
                left, right = ((lam, self._Delta(lam)) for lam in ends)
                if (left[1] > 0) != (right[1] > 0):
                    break
                doubt *= 30
            else:
                return None
            last = values[index] = self._root(index, left, right, min(room.mid(), real(self._unit)))
            passed = right[0]
        return values


class CountsDisagree(Exception):
    """The count of one mesh does not rise with λ."""
