"""Find roots approximately. Nothing here is trusted: every root is proved afterwards."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import arb, ctx

from ...support.number_types import Ball
from ..shooting import GUARD_BITS

_NOISE_BITS = 16
"""A root is expected to be this much less accurate than the function."""
OVERHEAD_BITS = GUARD_BITS + _NOISE_BITS
_SPARE_STEPS = 40
_OFFSET_POWER = 0.625
"""Tuned. Above 1/2, so that central differences leave an error below the finest radius."""


@dataclass(frozen=True)
class Hints:
    """Starting values, as exact balls, and the scales that they suggest."""

    seeds: Sequence[Ball]
    floor: Ball
    """Below this size a root is located absolutely, not relatively."""
    room: Ball
    """Look at least this far beyond the seeds, relative to their size."""
    noise: Ball
    """Δ is expected to locate a smaller root no better than one of this size."""

    def size(self, x: Ball) -> Ball:
        return max(x.abs_upper(), self.floor)

    def finest(self, x: Ball) -> Ball:
        """The smallest radius worth trying about a root near x."""
        return (max(self.size(x), self.noise) * arb(2) ** (OVERHEAD_BITS - ctx.prec)).upper()

    def margin(self, x: Ball, points: Sequence[Ball]) -> Ball:
        """How far past x to look: little enough that no further eigenvalue is expected there."""
        distances = sorted((x - point).abs_upper() for point in points)[:3]
        spacing = max((high - low for low, high in pairwise(distances)), default=arb(0))
        return max((spacing / 8).mid(), (self.size(x) * self.room).mid())


def newton(
    function: Callable[[Ball], Ball], seed: Ball, known: Sequence[Ball], hints: Hints
) -> Ball | None:
    """A root other than those `known`; None if the steps leave the domain or do not settle."""

    def deflated(x: Ball) -> Ball:
        value = function(x)
        for root in known:
            value /= x - root
        return value

    x, bits = seed, ctx.prec - OVERHEAD_BITS
    # Towards a cluster each step gains only one bit.
    for _ in range(bits + _SPARE_STEPS):
        offset = (hints.size(x) * (hints.finest(x) / hints.size(x)) ** _OFFSET_POWER).mid()
        below, above = deflated((x - offset).mid()), deflated((x + offset).mid())
        if not (below + above).is_finite():
            return None
        if (above - below).contains(0):
            return x if (above + below).contains(0) else None
        step = offset * (above + below) / (above - below)
        x = (x - step.mid()).mid()
        if step.abs_lower() <= 2 * offset:
            return x
    return None
