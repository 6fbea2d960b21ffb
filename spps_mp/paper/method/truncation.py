"""Series that end once their terms no longer change the sum."""

import math
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..formal_powers import FormalPowers, Powers, Truncation
from ..mesh import Mesh

# Tuned: terms are watched at about so many nodes, and so many in a row must be negligible.
_WATCHED, _IN_A_ROW = 6, 3


@dataclass(frozen=True)
class Watched(Truncation):
    """Stop at N = `terms`; or unless `is_fixed`, once terms at |λ| = `radius` are negligible."""

    is_fixed: bool = False
    radius: float = 1
    by_panel: bool = False
    """Stop on each Chebyshev panel in turn, from the left, where far fewer terms are needed."""
    on_term: Callable[[int], None] | None = None

    def cut(self, recursion: FormalPowers) -> Iterator[Powers]:
        watch = _TailWatch(recursion.system.mesh, self.radius, self.by_panel)
        powers = next(iter(recursion))
        for n in range(self.terms + 1):
            if self.on_term:
                self.on_term(n)
            yield powers
            finished = 0 if self.is_fixed else watch.finished(n, powers)
            if n == self.terms or finished == len(powers.X):
                return
            if finished:
                recursion = _without_first(recursion, finished)
                powers = Powers(*(h[finished:] for h in powers))
            powers = recursion.following(n, powers)


def enough_terms(growth: float, bits: int) -> Watched:
    """Gⁿ/n! < e^-k once n > eG + k. The growth is an estimate, hence 4 for e."""
    return Watched(math.ceil(4 * growth + bits))


def _without_first(recursion: FormalPowers, nodes: int) -> FormalPowers:
    """The recursion for powers that are zero on so many more nodes, and lack them."""
    rest = copy(recursion)
    for name, h in vars(recursion).items():
        if isinstance(h, np.ndarray):
            setattr(rest, name, h[nodes:])
    return rest


class _TailWatch:
    """Tells where the terms at |λ| = radius have fallen below the rounding of the largest."""

    def __init__(self, mesh: Mesh, radius: float, by_panel: bool) -> None:
        self._mesh, self._log_radius, self._by_panel = mesh, math.log(radius), by_panel
        self._stride = mesh.order if by_panel else max(1, len(mesh.nodes) // _WATCHED)
        self._first: Any = None

    def finished(self, n: int, powers: Powers) -> int:
        """At how many of the first nodes of these powers the series may end with them."""
        # Column 0 is x = a, and the rest run leftwards.
        log_sizes = self._mesh.arithmetic.log_sizes
        sizes = np.array([log_sizes(h[:: -self._stride]) for h in (powers.X, powers.Y)])
        sizes += n * self._log_radius - math.lgamma(n + 1)
        live = sizes.shape[1]
        if not n:
            self._first, self._largest, self._in_a_row = sizes[0], sizes, np.zeros(live)
        self._largest = np.maximum(self._largest[:, :live], sizes)
        rounding = self._largest - self._mesh.bits * math.log(2)
        if self._by_panel:
            # The bits are for what cancels at a. Relative to f, as much may be neglected anywhere.
            growth = self._largest[0] - self._first[:live]
            rounding += np.maximum(0, growth[0] - growth)
        is_negligible = np.all(sizes <= rounding, axis=0)
        self._in_a_row = np.where(is_negligible, self._in_a_row[:live] + 1, 0)
        done = self._in_a_row >= _IN_A_ROW
        if done.all():
            return len(powers.X)
        return int(done[::-1].argmin()) * self._stride if self._by_panel else 0
