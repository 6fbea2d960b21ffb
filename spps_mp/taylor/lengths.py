"""How long a panel should be, and how many terms it needs. Floats choose; the caller checks.

On |s| = R a solution is at most exp(G(R)), where G integrates the rate that the majorants of the
entries give. So by Cauchy its term n at s = h is below exp(G(R)) (h/R)ⁿ.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..support.precision import log_size
from .recurrence import LONGEST_RECURRENCE, Coefficients

Array: TypeAlias = NDArray[Any]

# All tuned.
_SPACING = math.log(2) / 4
"""Of the radii that are tried, in ln R."""
_LEAST, _MOST = -16.0, 16.0
"""Their range in ln R: below the radius of convergence, and above the longest panel."""
_MARGIN = 0.1
"""How far in ln R to keep inside the radius of convergence."""
_SETUP_TERMS = 250
"""The fixed cost of a panel, in terms."""
_PRODUCT_POWER, _PRODUCT_LOG = 1.6, 1200.0
"""At this accuracy the arithmetic of a term costs as much as the rest, and it grows so."""
_TERMS_PER_RADIAN, _PANELS_PER_LOG = 4.0, 3.0
"""What the way costs beyond a singular point: for its phase, and for each factor e of distance."""
_FEW_PANELS = 4
_SPARE_TERMS = 12
_LARGEST_LOG, _LARGEST_LOSS = 300.0, 1e140


class PanelSize(NamedTuple):
    share: float
    """Of the length that was expanded."""
    terms: int
    loss: float
    """The logarithm of the factor by which terms may exceed their sum."""


def _logs(coefficients: Coefficients) -> Array:
    return np.array([log_size(each) for each in coefficients] or [-math.inf])


def _log_roots(d: Coefficients) -> Array:
    """ln |root| for each root of the denominator."""
    if len(d) < 2:
        return np.zeros(0)
    logs = _logs(d)
    # In this unit no coefficient exceeds the first.
    unit = np.min((logs[0] - logs[1:]) / np.arange(1, len(d)))
    phases = np.array([0 if each.is_zero() else complex(each / abs(each)) for each in d])
    scaled = phases * np.exp(logs - logs[0] + unit * np.arange(len(d)))
    roots = np.roots(scaled[::-1])
    return np.asarray(np.log(abs(roots)) + unit)


def _log_radius(logs: Array) -> float:
    """Where a series that goes on would stop converging, from the slope of its last half."""
    if len(logs) <= LONGEST_RECURRENCE:
        return math.inf
    window = len(logs) // 6
    middle, last = len(logs) // 2 - window, len(logs) - window
    first_peak = middle + int(logs[middle : middle + window].argmax())
    last_peak = last + int(logs[last:].argmax())
    if not np.isfinite(logs[[first_peak, last_peak]]).all():
        return math.inf
    return float(logs[first_peak] - logs[last_peak]) / (last_peak - first_peak)


def _growth(entries: Sequence[Array], log_d0: float, roots: Array, radii: Array) -> Array:
    """G at each ln R."""
    least_d = log_d0 + np.log1p(-np.exp(radii[:, None] - roots)).sum(axis=1)
    g, b, c = (_log_majorant(logs, radii) - least_d for logs in entries)
    rate = np.exp(np.minimum(np.logaddexp(2 * g, b + c) / 2, _LARGEST_LOG))
    at_origin = np.logaddexp(2 * entries[0][0], entries[1][0] + entries[2][0]) / 2 - log_d0
    return np.asarray(np.cumsum(np.maximum(rate - math.exp(at_origin), 0)) * _SPACING)


def _log_majorant(logs: Array, radii: Array) -> Array:
    """ln Σ |aₖ| Rᵏ at each ln R."""
    (powers,) = np.nonzero(np.isfinite(logs))
    terms = logs[powers] + np.outer(radii, powers)
    return np.asarray(np.logaddexp.reduce(terms, axis=1, initial=-math.inf))


class Majorant:
    """From the first terms of s d(s) Y' = M(s) Y, for s up to 1."""

    def __init__(self, d: Coefficients, M: Sequence[Coefficients]) -> None:
        entries, roots = list(map(_logs, M)), _log_roots(d)
        edge = min(roots.min(initial=math.inf), *map(_log_radius, entries)) - _MARGIN
        self._radii = np.arange(min(edge, _MOST), min(edge, 0) + _LEAST, -_SPACING)[::-1]
        self._growth = _growth(entries, log_size(d[0]), roots, self._radii)

    def _terms(self, lengths: Array, log_accuracy: float) -> Array:
        gains = self._radii - lengths[:, None]
        counts = (log_accuracy + self._growth) / np.where(gains > 0, gains, np.nan)
        return np.asarray(np.fmin.reduce(counts, axis=1, initial=math.inf))

    def size(self, share: float, log_accuracy: float) -> PanelSize:
        """For a panel of this length, and errors of exp(-log_accuracy)."""
        (terms,) = self._terms(np.log([share]), log_accuracy)
        loss = float(np.interp(math.log(share), self._radii, self._growth))
        return PanelSize(share, math.ceil(terms) + _SPARE_TERMS, loss)

    def best_share(self, log_accuracy: float, is_singular: bool = False) -> float:
        """The length that costs least for the way that it covers. The last few are made equal.

        Beside a singular point later panels must be short, so the first takes what they would cost.
        """
        lengths = np.append(self._radii[self._radii < 0], 0.0)
        loss = np.interp(lengths, self._radii, self._growth)
        terms = self._terms(lengths, log_accuracy) + _SETUP_TERMS
        costs = terms * term_cost(np.minimum(log_accuracy + loss, _LARGEST_LOSS))
        if is_singular:
            spared = _PANELS_PER_LOG * (log_accuracy + _SETUP_TERMS) * lengths
            spared += _TERMS_PER_RADIAN * loss
            return math.exp(lengths[np.argmin(costs - spared * term_cost(log_accuracy))])
        share = math.exp(lengths[np.argmin(np.log(costs) - lengths)])
        panels = math.ceil(1 / share)
        return 1 / panels if panels <= _FEW_PANELS else share


def term_cost(log_accuracy: Any) -> Any:
    """Of one term, in units of its cost at a low precision."""
    return 1 + (log_accuracy / _PRODUCT_LOG) ** _PRODUCT_POWER
