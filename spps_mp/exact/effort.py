"""Raising the precision until a ball is narrow. It decides speed, never whether a ball is true."""

from collections.abc import Callable

from flint import arb, ctx

from ..support.number_types import Ball
from ..support.precision import working_precision

# Precisions are multiples of this, so that constants cached by precision are met again.
_STEP = 64
# Tuned: the extra bits are at most so many working precisions, beside those that may be lost.
_MOST_PRECISIONS, _MOST_LOST_BITS = 3, 2**20


class Effort:
    """Remembers the extra bits that one evaluation needed, since the next will need as many."""

    def __init__(self) -> None:
        self._extra = _STEP

    def narrow(self, evaluate: Callable[[], Ball], bits: int, lost_bits: Ball) -> Ball:
        """`evaluate()` to a relative accuracy of `bits`, or the best that was found.

        `lost_bits` is a generous guess of what may cancel away from a zero. It ends the search
        at an exact zero, which no precision resolves.
        """
        lost = lost_bits.abs_upper()
        allowed = int(float(lost)) if lost < _MOST_LOST_BITS else _MOST_LOST_BITS
        most = _MOST_PRECISIONS * ctx.prec + allowed
        extra = min(self._extra, most)
        while True:
            with working_precision(_STEP * ((bits + extra) // _STEP + 1)):
                value = evaluate()
            spare = value.rel_accuracy_bits() - bits if value.is_finite() else -bits
            if spare >= 0:
                wasted = max(0, spare - bits - _STEP)
                self._extra = max(_STEP, extra - wasted)
                return value
            if extra >= most:
                return value
            # With no bit right, it is not known how many are lacking.
            lacking = -spare if spare > -bits else extra
            extra = min(most, extra + _STEP + lacking)

    def at(self, function: Callable[[Ball], Ball], point: Ball, lost_bits: Ball) -> Ball:
        """function(point), good to the working precision if the point is exact."""
        if not point.is_finite():
            return arb.nan()
        value = self.narrow(lambda: function(point.mid()), ctx.prec, lost_bits)
        if point.is_exact():
            return value
        with working_precision(ctx.prec + self._extra):
            return function(point)
