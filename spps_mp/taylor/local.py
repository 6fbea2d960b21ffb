"""The equation dY/dz = (A + λW) Y on a panel z = point + step·s, as power series in s."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

from ..expressions.enclosures.analytic import NotAnalytic
from ..expressions.expression import ZERO, Expr
from ..support.number_types import Midpoint
from ..support.precision import log_size
from .laurent import Expander
from .rational import Cleared, cleared
from .recurrence import LONGEST_RECURRENCE, Coefficients
from .rings import Ring

_SPARE_TERMS = 12
"""A quotient at a pole loses as many coefficients as cancel. Tuned."""


@dataclass(frozen=True)
class Formulas:
    """g, b and c of A, then of W. Each is one analytic formula in z."""

    entries: tuple[Expr, ...]
    is_real: bool

    @cached_property
    def cleared(self) -> Cleared:
        return cleared(self.entries, LONGEST_RECURRENCE - _SPARE_TERMS)

    @property
    def is_rational(self) -> bool:
        return None not in self.cleared.degrees


class LocalSeries(NamedTuple):
    """s d(s) dY/ds = (A + λW) Y, where u is divided by s^(shear/2) and v is multiplied by it.

    The term -(shear/2) d(s), which that adds to g, is left out.
    """

    d: Coefficients
    entries: list[Coefficients]
    log_noise: list[float]
    """For each entry, how uncertain rounding has left its coefficients, if that is known."""

    def at(self, lam: Midpoint) -> list[Coefficients]:
        """g, b and c of A + λW."""
        zero = lam * 0
        return [
            [(a + lam * w).mid() for a, w in zip_longest(A, W, fillvalue=zero)] if W else A
            for A, W in zip(self.entries[:3], self.entries[3:], strict=True)
        ]

    def is_good_to(self, log_accuracy: float, lam: Midpoint, is_scalar: bool) -> bool:
        """Whether rounding has left A + λW with errors below exp(-log_accuracy)."""
        if max(self.log_noise) == -math.inf:
            return True
        heads = self._replace(entries=[entry[:LONGEST_RECURRENCE] for entry in self.entries])
        scales = log_scales(self.d, heads.at(lam), is_scalar)
        of_A, of_W = self.log_noise[:3], self.log_noise[3:]
        return all(
            max(a, w + log_size(lam)) < scale - log_accuracy
            for a, w, scale in zip(of_A, of_W, scales, strict=True)
        )


def log_scales(d: Coefficients, M: Sequence[Coefficients], is_scalar: bool) -> list[float]:
    """For g, b and c: the logarithm of the size against which an error in it counts."""
    one = log_size(d[0])
    g, b, c = (max(map(log_size, entry[:LONGEST_RECURRENCE]), default=-math.inf) for entry in M)
    if is_scalar:
        # The two components have no common unit, so only the product of b and c has a size.
        return [max(g, one), b, max(c, 2 * one - b)]
    return [max(g, one), max(b, one), max(c, one)]


def powers_of_s(shear: int) -> tuple[int, ...]:
    """What each entry is multiplied by."""
    return (1, 1 - shear, 1 + shear) * 2


def expanded(
    ring: Ring, formulas: Formulas, point: Midpoint, step: Midpoint, terms: int, shear: int = 0
) -> LocalSeries:
    """Entries that are no polynomials get so many `terms`. At a singularity: NotAnalytic."""
    denominator, degree, degrees = formulas.cleared
    longest = max(degree, *(each or 0 for each in degrees)) + abs(shear) + 2
    short = Expander(ring, point, step, longest + _SPARE_TERMS)
    long = Expander(ring, point, step, terms + _SPARE_TERMS)
    zeros, d = short.stripped(short(denominator))
    d_coefficients = ring.head(d, degree - zeros + 1)
    entries: list[Coefficients] = []
    noise = []
    for entry, most, power in zip(formulas.entries, degrees, powers_of_s(shear), strict=True):
        if entry == ZERO:
            entries.append([])
            noise.append(-math.inf)
            continue
        expander, length = (long, terms) if most is None else (short, most + power - zeros + 1)
        series = expander.with_order(expander(entry), -power)
        if series.prec < length:
            raise NotAnalytic
        factor = ring.series([each * step for each in d_coefficients], series.prec)
        coefficients = ring.head(series * factor, length)
        entries.append(ring.rounded(coefficients, formulas.is_real))
        noise.append(ring.log_noise(coefficients))
    return LocalSeries(ring.rounded(d_coefficients, formulas.is_real), entries, noise)
