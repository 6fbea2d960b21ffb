"""Real spectra. Counts at two points, and as many sign changes of Δ between, leave no doubt."""

from bisect import bisect_left, insort
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from flint import arb, ctx

from ...expressions.evaluation import constant
from ...expressions.expression import Expr
from ...support import progress
from ...support.precision import Ball, working_precision
from ...support.undecided import Undecided, no_proof, shown
from ..outcome import Enclosure
from ..shooting import Function
from .search import Hints, newton

_COUNTING_BITS = 80
_MOST_STRIDES = 60
_INSIDE = 2.0**-30
_TOO_CLOSE = "eigenvalues near {} lie too close together to be told apart"


class Mark(NamedTuple):
    """An exact point that is no eigenvalue, and the count there."""

    at: Ball
    below: int


@dataclass(frozen=True)
class Line:
    """A problem whose eigenvalues are real and simple, and can be counted."""

    characteristic: Callable[[Ball, Ball, list[Ball]], Callable[[Ball], Function]]
    """For λ between two points, and around a third: a function with the sign of a continuous one
    that is zero just at eigenvalues. It is nan where it does not hold. The list is of
    likely places of roots."""
    count_below: Callable[[Ball], int | None]
    """It rises by one at each eigenvalue. None where the working precision does not decide."""
    holds: Callable[[Ball], bool] = lambda lam: True
    """Whether λ is proved to lie in the gap, the interval to which both are confined."""
    count_all: Callable[[Ball], int | None] = lambda top: None
    """The count at a λ that may be the top of the gap. None if it is not proved to be no higher."""
    floor: Expr | None = None
    """No eigenvalue at or below it is numbered."""

    def some_point(self) -> Ball:
        points = [arb(0), *(side * arb(4) ** k for k in range(0, 200, 2) for side in (-1, 1))]
        if self.floor is not None:
            points.insert(0, (constant(self.floor) / 8).mid())
        for point in points:
            if self.holds(point) and self.holds((point + (abs(point) + 1) * _INSIDE).mid()):
                return point
        raise no_proof("no λ can be shown to lie outside the continuous spectrum")

    def mark(self, at: Ball, slack: Ball) -> Mark:
        """The count at `at`, or up to `slack` from it, at the lowest precision that decides."""
        bits, points = _COUNTING_BITS, [at.mid(), (at + slack * 0.618).mid()]
        while bits < 4 * ctx.prec:
            for point in points:
                try:
                    with working_precision(bits):
                        below = self.count_below(point)
                except Undecided:
                    break
                if below is not None:
                    return Mark(point, below)
            bits *= 2
        raise Undecided(f"the eigenvalues below {shown(at)} cannot be counted", patience=1)

    def outward(
        self, origin: Ball, stride: Ball, enough: Callable[[Mark], bool], most: int = _MOST_STRIDES
    ) -> Mark | None:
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


def survey(line: Line, low: Mark, high: Mark, wanted: range, hints: Hints) -> list[Enclosure]:
    """The eigenvalues between two marks whose numbers are wanted.

    The first one above a mark has the number mark.below + 1.
    """
    if not wanted:
        return []
    low, high = _narrowed(line, low, high, wanted)
    likely = [arb(seed.real, hints.size(seed) * hints.room) for seed in hints.seeds]
    roots = _Roots(line.characteristic(low.at, high.at, likely), low.at, high.at, hints)
    for done, seed in enumerate(hints.seeds):
        progress.report("Enclosing eigenvalues", done, len(hints.seeds))
        if len(roots.brackets) < high.below - low.below:
            roots.seek(seed.real)
    leaves = _leaves(line, roots, low, high, wanted)
    numbered = {
        number: bracket
        for left, right in leaves
        for number, bracket in enumerate(roots.between(left.at, right.at), left.below + 1)
    }
    enclosures = []
    for left, right in leaves:
        for number in range(max(left.below + 1, wanted.start), min(right.below + 1, wanted.stop)):
            before = numbered[number - 1].high if number - 1 in numbered else left.at
            after = numbered[number + 1].low if number + 1 in numbered else right.at
            enclosures.append(_enclosure(numbered[number], before, after, number))
    return enclosures


def _enclosure(bracket: _Bracket, before: Ball, after: Ball, number: int) -> Enclosure:
    centre = bracket.centre
    radius = max((centre - bracket.low).upper(), (bracket.high - centre).upper())
    clearance = min((centre - before).lower(), (after - centre).lower())
    return Enclosure(centre, radius, clearance, index=number)


def _narrowed(line: Line, low: Mark, high: Mark, wanted: range) -> tuple[Mark, Mark]:
    """Wild starting values must not make Δ costly."""
    for _ in range(_MOST_STRIDES):
        if high.below - low.below <= 2 * len(wanted) + 8:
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
    line: Line, roots: "_Roots", low: Mark, high: Mark, wanted: range
) -> list[tuple[Mark, Mark]]:
    """Intervals that hold all wanted eigenvalues, each with as many brackets as eigenvalues."""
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

        known = [bracket.centre for bracket in self.brackets[max(0, place - 3) : place + 3]]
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
