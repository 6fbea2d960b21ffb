"""The equation in floats, as constant on each of a row of short cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problems.system import Traceless

Array = NDArray[Any]

HUGE = 1e140
"""The largest entry: its square is still a float."""
TINY = 1e-150
"""It keeps a divisor off zero, and so does its square."""
ROUNDING = 1e-13
"""What a few operations in floats may leave of a difference, as a part of its terms."""
SKETCH_BITS = 80
"""The precision in which values for floats are computed."""
_MIRROR = np.array([[-1], [1], [1], [-1], [1], [1]])


def remaining(steps: Array) -> Array:
    """For each step, the sum of it and all that follow."""
    return np.cumsum(steps[::-1])[::-1]


@dataclass(frozen=True)
class Cells:
    widths: Array
    """In the logarithm of the distance from an anchor."""
    entries: Array
    """g, b and c of A, then of W, as `Leg.sheared` gives them."""
    blur: Array
    """Where a ripple is too fast to follow, the entries are its mean, and k² varies this much."""

    @classmethod
    def joined(cls, parts: Sequence[Cells]) -> Cells:
        columns = zip(*((part.widths, part.entries, part.blur) for part in parts), strict=True)
        return cls(*map(np.hstack, columns))

    def __len__(self) -> int:
        return len(self.widths)

    def __getitem__(self, part: slice) -> Cells:
        return Cells(self.widths[part], self.entries[:, part], self.blur[part])

    def facing(self, direction: int) -> Cells:
        """The same cells, mirrored if the direction is -1."""
        if direction > 0:
            return self
        return Cells(self.widths[::-1], self.entries[:, ::-1] * _MIRROR, self.blur[::-1])

    def matrix(self, lam: complex) -> Traceless:
        """A + λW on each cell. Its eigenvalues are ±k, with k² = g² + bc."""
        with np.errstate(over="ignore"):
            entries = self.entries[:3] + lam * self.entries[3:]
        return Traceless(*(entries.clip(-HUGE, HUGE) if np.isrealobj(entries) else entries))

    def variation(self, centre: complex, radius: float) -> tuple[Array, Array]:
        """k² at the centre of a disc of λ, and a bound on its change over the disc."""
        g, b, c = self.matrix(centre)
        with np.errstate(over="ignore", invalid="ignore"):
            dg, db, dc = np.minimum(np.abs(self.entries[3:]) * radius, HUGE)
            return g * g + b * c, dg * (2 * abs(g) + dg) + db * abs(c) + dc * (abs(b) + db)

    def spread(self, centre: complex, radius: float) -> Array:
        """A profile of about how far the phase moves as λ crosses the disc."""
        k_squared, change = self.variation(centre, radius)
        size = abs(k_squared)
        return self.profile(change / (np.sqrt(size + change) + np.sqrt(size) + 1))

    def profile(self, rate: Array) -> Array:
        """The integral, up to each edge, of values on the cells."""
        return np.concatenate([[0.0], np.cumsum(rate * self.widths)])
