"""Real spectra. Counts at two points, and as many sign changes of Δ between, leave no doubt."""

from bisect import bisect_left, insort
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from flint import arb, ctx

from ...support import progress
from ...support.number_types import Ball
from ...support.precision import working_precision
from ...support.undecided import Undecided, no_proof, shown
from ..outcome import CountedMark, CountedSegment, between
from ..shooting import Function
from .narrowing import Values
from .search import Hints, newton

_COUNTING_BITS = 80
_MOST_STRIDES = 60
_INSIDE = 2.0**-30
_OFF_CENTRE = 0.618
"""A second try at a count moves by this part of the slack, which is no simple fraction."""
_FEW_OTHERS = 8  # Tuned: so many eigenvalues that are not wanted cost less than another count.
_DEFLATED = 3  # Tuned: so many roots on each side are divided out of Δ in a search.
_TOO_CLOSE = "eigenvalues near {} lie too close together to be told apart"


@dataclass(frozen=True)
class RealLine:
    """A problem whose eigenvalues are real and simple, and can be counted."""

    characteristic: Callable[[Ball, Ball, list[Ball]], Callable[[Ball], Function]]
    """For λ between two points, and around a third: a function with the sign of a continuous one
    that is zero just at eigenvalues. It is nan where it does not hold. The list is of
    likely places of roots."""
    values: Values
    """The same at a few points, where many digits make a function too costly."""
    count_below: Callable[[Ball], int | None]
    """It rises by one at each eigenvalue. None where the working precision does not decide."""
    holds: Callable[[Ball], bool]
    """Whether λ is proved to lie in the gap, the interval to which both are confined."""
    count_all: Callable[[Ball], int | None]
    """The count at a λ that may be the top of the gap. None if it is not proved to be no higher."""
    guess: Ball
    """An exact point that is likely to lie in the gap."""
    ground: Ball | None = None
    """It is proved that no eigenvalue lies above this and below a mark whose count is 0."""

    def is_above_ground(self, point: Ball) -> bool:
        return self.ground is not None and self.ground < point

    def lowered(self, mark: CountedMark, to: Ball) -> CountedMark:
        """A mark at a lower exact point, if the count is proved to be 0 there too; else `mark`."""
        if mark.below == 0 and self.is_above_ground(to) and to < mark.at:
            return CountedMark(to, 0)
        return mark

    def counting_from(self, base: int) -> "RealLine":
        """The same line, with `base` taken off each count."""

        def less(count: Callable[[Ball], int | None], lam: Ball) -> int | None:
            below = count(lam)
            return None if below is None else below - base

        count_below, count_all = partial(less, self.count_below), partial(less, self.count_all)
        return replace(self, count_below=count_below, count_all=count_all)

    def some_point(self) -> Ball:
        points = [self.guess, *(side * arb(4) ** k for k in range(0, 200, 2) for side in (-1, 1))]
        for point in points:
            if self.holds(point) and self.holds((point + (abs(point) + 1) * _INSIDE).mid()):
                return point
        raise no_proof("no λ can be shown to lie outside the continuous spectrum")

    def mark(self, at: Ball, slack: Ball) -> CountedMark:
        """The count at `at`, or up to `slack` from it, at the lowest precision that decides."""
        bits, points = _COUNTING_BITS, [at.mid(), (at + slack * _OFF_CENTRE).mid()]
        while bits < 4 * ctx.prec:
            for point in points:
                try:
                    with working_precision(bits):
                        below = self.count_below(point)
                except Undecided:
                    break
                if below is not None:
                    return CountedMark(point, below)
            bits *= 2
        raise Undecided(f"the eigenvalues below {shown(at)} cannot be counted", patience=1)

    def outward(
        self,
        origin: Ball,
        stride: Ball,
        enough: Callable[[CountedMark], bool],
        most: int = _MOST_STRIDES,
    ) -> CountedMark | None:
        """The first mark that is `enough`, in growing strides from `origin`."""
        least = abs(stride) * arb(2) ** -ctx.prec
        for _ in range(most):
            while not self.holds((origin + 2 * stride).mid()):
                stride /= 2
                if (origin + stride).overlaps(origin) or abs(stride) < least:
                    return None
            mark = self.mark(origin + stride, stride / 4)
            if enough(mark):
                return mark
            origin, stride = mark.at, 4 * stride
        return None


class _Bracket(NamedTuple):
    """Δ has opposite signs at these two exact points."""

    low: Ball
    high: Ball

    @property
    def centre(self) -> Ball:
        return ((self.low + self.high) / 2).mid()


def survey(
    line: RealLine, low: CountedMark, high: CountedMark, wanted: range, hints: Hints
) -> CountedSegment:
    """A part of the line between two marks that holds the eigenvalues with the wanted numbers."""
    if not wanted:
        return CountedSegment(low, high, [])
    low, high = _narrowed(line, low, high, wanted)
    likely = [arb(seed.real, hints.size(seed) * hints.room) for seed in hints.seeds]
    roots = _Roots(line.characteristic(low.at, high.at, likely), low.at, high.at, hints)
    for done, seed in enumerate(hints.seeds):
        progress.report("Enclosing eigenvalues", done, len(hints.seeds))
        if len(roots.brackets) < high.below - low.below:
            roots.seek(seed.real)
    leaves = _leaves(line, roots, low, high, wanted)
    first, last = leaves[0][0], leaves[-1][1]
    # Of two marks with the same count, the outer one leaves more room.
    low = low if low.below == first.below else first
    high = high if high.below == last.below else last
    found = [between(bracket.low, bracket.high) for bracket in roots.between(low.at, high.at)]
    return CountedSegment(low, high, found)


def _narrowed(
    line: RealLine, low: CountedMark, high: CountedMark, wanted: range
) -> tuple[CountedMark, CountedMark]:
    """Wild starting values must not make Δ costly."""
    for _ in range(_MOST_STRIDES):
        if high.below - low.below <= 2 * len(wanted) + _FEW_OTHERS:
            break
        middle = line.mark((low.at + high.at) / 2, (high.at - low.at) / 8)
        if middle.below < wanted.start - 1:
            low = middle
        elif middle.below >= wanted.stop:
            high = middle
        else:
            break
    return low, high


def _leaves(
    line: RealLine, roots: "_Roots", low: CountedMark, high: CountedMark, wanted: range
) -> list[tuple[CountedMark, CountedMark]]:
    """Intervals, in order, that hold the wanted eigenvalues and a bracket for each."""
    leaves, pending = [], [(low, high)]
    while pending:
        left, right = pending.pop()
        inside = roots.between(left.at, right.at)
        missing = right.below - left.below - len(inside)
        if missing < 0:
            raise no_proof("the count and the sign changes contradict each other", "Report this.")
        if max(left.below + 1, wanted.start) > min(right.below, wanted.stop - 1):
            continue
        if not missing:
            leaves.append((left, right))
            continue
        middle, width = _parting(left.at, inside, right.at)
        # A doublet's partner is found from the root itself; any other from a fresh point.
        seeds = [bracket.centre for bracket in inside] + [middle] if len(inside) < 2 else []
        if any(roots.seek(seed) for seed in seeds):
            pending.append((left, right))
        elif width < 16 * roots.hints.finest(middle):
            raise Undecided(_TOO_CLOSE.format(shown(middle)))
        else:
            mark = line.mark(middle, width / 4)
            pending += [(mark, right), (left, mark)]
    return leaves


def _parting(left: Ball, inside: list[_Bracket], right: Ball) -> tuple[Ball, Ball]:
    """The middle and the width of a free stretch that parts the brackets about evenly."""
    if len(inside) > 1:
        low, high = inside[len(inside) // 2 - 1].high, inside[len(inside) // 2].low
    else:
        points = [left, *(bracket.centre for bracket in inside), right]
        low, high = max(pairwise(points), key=lambda pair: (pair[1] - pair[0]).mid())
    return ((low + high) / 2).mid(), (high - low).mid()


class _Roots:
    """Disjoint sign changes of Δ between low and high, in order."""

    def __init__(
        self, around: Callable[[Ball], Function], low: Ball, high: Ball, hints: Hints
    ) -> None:
        self._around, self._low, self._high = around, low, high
        self.hints = hints
        self.brackets: list[_Bracket] = []

    def _place(self, x: Ball) -> int:
        return bisect_left(self.brackets, x, key=lambda bracket: bracket.low)

    def between(self, left: Ball, right: Ball) -> list[_Bracket]:
        return [b for b in self.brackets[self._place(left) : self._place(right)] if b.high <= right]

    def seek(self, seed: Ball) -> bool:
        """Look for one more root, starting from `seed`."""
        if not self._low < seed < self._high:
            return False
        delta, place = self._around(seed), self._place(seed)

        def value(x: Ball) -> Ball:
            return delta(x) if self._low <= x <= self._high else arb.nan()

        nearby = self.brackets[max(0, place - _DEFLATED) : place + _DEFLATED]
        known = [bracket.centre for bracket in nearby]
        root = newton(value, seed, known, self.hints)
        if root is None or not self._low < root < self._high:
            return False
        new, place = self._bracket(value, root), self._place(root)
        neighbours = self.brackets[max(0, place - 1) : place + 1]
        if not all(old.high < new.low or new.high < old.low for old in neighbours):
            return False
        insort(self.brackets, new, key=lambda bracket: bracket.low)
        return True

    def _bracket(self, value: Function, root: Ball) -> _Bracket:
        radius = self.hints.finest(root)
        for _ in range(ctx.prec // 16):
            low, high = (root - radius).lower(), (root + radius).upper()
            if value(low) * value(high) < 0:
                return _Bracket(low, high)
            radius *= 16
        raise Undecided(_TOO_CLOSE.format(shown(root)))
