"""Panels for one λ and many digits: each is as long as analyticity and the digits allow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from flint import acb, arb

from ...expressions.enclosures.analytic import NotAnalytic, box
from ...expressions.enclosures.ranges import enclose_each
from ...expressions.expression import Expr
from ...support.number_types import Ball
from ...support.precision import log_size, working_precision
from ...support.undecided import Undecided, shown
from ...taylor.rational import Cleared, cleared
from .panels import Bound

# All tuned.
_BOUNDING_BITS = 96
_MOST_DEGREE = 20
"""A common denominator of higher degree costs more than it saves."""
_MOST_SPLITS = 3
_LEAST_REACH, _MOST_REACH = 4, 2**40
_ROOMY_BITS = 2**14
"""Beyond this precision panels get shorter, so that their terms fit into memory."""
_AIM, _MOST_CHANGE, _EXCESS_AT_POLE = 0.9, 2.0, 1.5
_CHANGE_NEAR_POLES = 1.15
_MOST_SHRINKINGS = 200
_GRID_BITS = 6
"""Panels end on a grid this much finer than they are, as short numbers multiply fast."""
_SPARE_TERMS = 4


@dataclass(frozen=True)
class LongPanel:
    """x = centre + half·s. It leads from `start` to `end`, both of which have |s| ≤ 1."""

    start: Ball
    end: Ball
    centre: Ball
    half: Ball
    formulas: tuple[Expr, ...]
    near: Bound
    """On the equation in s, for |s| ≤ 1."""
    far: Bound
    """The same for |s| ≤ reach, where the formulas are analytic."""
    reach: int
    over_denominator: Ball
    """A bound on 1/|d| for |s| ≤ 1, where d is the denominator of `rational`."""

    @property
    def rational(self) -> Cleared:
        return cleared(self.formulas, _MOST_DEGREE)

    @property
    def place_bits(self) -> int:
        return _place_bits(self.centre, self.half)

    def terms(self, bits: int) -> int:
        """So many should leave an error of 2^-bits."""
        return _terms(bits + growth_bits(self.near), self.far, self.reach)


def growth_bits(bound: Bound) -> int:
    return math.ceil(float(bound.rate) / math.log(2))


def _terms(bits: int, far: Bound, reach: int) -> int:
    return (
        math.ceil((bits + reach * float(far.rate) / math.log(2)) / math.log2(reach)) + _SPARE_TERMS
    )


def _place_bits(centre: Ball, half: Ball) -> int:
    """The bits that it takes to tell where a panel lies."""
    return math.ceil(log_size(abs(centre) / half + 1) / math.log(2))


def _boxes(exprs: Sequence[Expr], centre: Ball, radius: Ball) -> Iterator[list[Ball]]:
    """The values on each of some squares that cover a disc. Else it raises NotAnalytic."""
    pending = [(acb(0), 0)]
    while pending:
        offset, splits = pending.pop()
        size = radius / 2**splits
        if abs(offset + box(size)) > radius:
            continue
        try:
            yield enclose_each(exprs, centre + offset + box(size))
        except NotAnalytic:
            if splits == _MOST_SPLITS:
                raise
            corners = (acb(*signs) for signs in product((-1, 1), repeat=2))
            pending += [(offset + corner * size / 2, splits + 1) for corner in corners]


def bound_on_disc(
    formulas: tuple[Expr, ...], lam: Ball, centre: Ball, half: Ball, reach: int
) -> Bound:
    """On the equation in s, for |s| ≤ reach. The formulas are proved analytic there."""
    sizes = [arb(0)] * 3
    with working_precision(_BOUNDING_BITS + _place_bits(centre, half)):
        for values in _boxes(formulas, centre, reach * half):
            for k in range(3):
                entry = (values[k] + lam * values[k + 3]) * half
                sizes[k] = max(sizes[k], entry.abs_upper())
    return Bound(*sizes)


def _over_denominator(formulas: tuple[Expr, ...], centre: Ball, half: Ball) -> Ball:
    inverse = 1 / cleared(formulas, _MOST_DEGREE).denominator
    with working_precision(_BOUNDING_BITS + _place_bits(centre, half)):
        return max(value.abs_upper() for (value,) in _boxes([inverse], centre, half))


def _on_grid(x: Ball, length: Ball) -> Ball:
    """An exact point with few bits, which is near x on the scale of `length`."""
    unit = arb(2) ** (math.floor(log_size(length) / math.log(2)) - _GRID_BITS)
    return ((x / unit).mid().floor() * unit).mid()


def _placed(start: Ball, end: Ball) -> tuple[Ball, Ball]:
    """An exact centre and half-width, with few bits, whose panel holds both points."""
    length = abs(end - start)
    centre = _on_grid((start + end) / 2, length / 2 ** (_GRID_BITS + 2))
    needed = max((start - centre).abs_upper(), (end - centre).abs_upper())
    with working_precision(4 * _GRID_BITS):
        return centre, needed.upper()


class LongMarch:
    """From one exact point to another, in either direction, where the formulas have no pieces."""

    def __init__(
        self, formulas: tuple[Expr, ...], lam: Ball, start: Ball, end: Ball, poles: Sequence[Ball]
    ) -> None:
        self._formulas, self._lam, self._poles = formulas, lam, poles
        self._x, self._end, self._side = start, end, 1 if start < end else -1
        self._half, self._most_change = (abs(start) + 1).mid(), _MOST_CHANGE

    @property
    def is_over(self) -> bool:
        return self._x == self._end

    def advance(self, bits: int) -> LongPanel:
        """The next panel. On its far disc a solution grows by about 2^bits at most."""
        reach = max(_LEAST_REACH, 2 ** min(round((bits / _ROOMY_BITS) ** 2), 8))
        for _ in range(_MOST_SHRINKINGS):
            end = self._next_point(reach)
            if not self._side * (end - self._x) > 0:
                break
            try:
                panel, excess = self._attempt(end, reach, bits)
            except NotAnalytic:
                panel, excess, self._most_change = None, _EXCESS_AT_POLE, _CHANGE_NEAR_POLES
            change = min(max(_AIM / excess, 1 / _MOST_CHANGE), self._most_change)
            self._half = (abs(end - self._x) / 2 * change).mid()
            if panel is not None:
                self._x = end
                self._most_change = min(self._most_change * _CHANGE_NEAR_POLES, _MOST_CHANGE)
                return panel
        raise Undecided(f"no long step can be bounded near x = {shown(self._x)}", patience=0)

    def _next_point(self, reach: int) -> Ball:
        half = self._half
        for pole in self._poles:
            is_behind = self._side * (self._x - pole) > 0
            half = min(half, (abs(self._x - pole) / (reach if is_behind else reach + 2)).mid())
        rest = abs(self._end - self._x).mid() / 2
        if not half < rest:
            return self._end
        half = min(half, rest / 2)
        return _on_grid(self._x + 2 * self._side * half, half)

    def _attempt(self, end: Ball, reach: int, bits: int) -> tuple[LongPanel | None, float]:
        """The panel if it is short enough, and a guess at how many times too long it is."""
        formulas, lam = self._formulas, self._lam
        centre, half = _placed(self._x, end)
        far = bound_on_disc(formulas, lam, centre, half, reach)
        # The growth is more than linear in the length, unless the coefficients are constant.
        excess = math.sqrt((reach * float(far.rate) + 1) / (bits * math.log(2)))
        if not excess < 1:
            return None, excess
        # The last panel may be far shorter than it could be, and then needs fewer terms.
        while end == self._end and reach < _MOST_REACH:
            longer = reach * max(2, math.isqrt(reach))
            try:
                wider = bound_on_disc(formulas, lam, centre, half, longer)
            except NotAnalytic:
                break
            if not longer * wider.rate < bits or _terms(bits, wider, longer) >= _terms(
                bits, far, reach
            ):
                break
            far, reach = wider, longer
        near = bound_on_disc(formulas, lam, centre, half, 1)
        over = _over_denominator(formulas, centre, half)
        return LongPanel(self._x, end, centre, half, formulas, near, far, reach, over), excess
