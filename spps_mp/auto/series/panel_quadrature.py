"""Integration on one panel, with a running estimate of its error."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ...numerics.gauss import GaussRule
from ...support.precision import log_size

MOST_TERMS = 20_000


class Unresolved(Exception):
    """The panel is too long for its nodes."""


@dataclass
class Quadrature:
    """`order` is 2 if only the end of the panel matters, and 1 if the nodes do too."""

    rule: GaussRule
    log_tolerance: float
    order: float = 2
    terms: int = 0
    """Those of a Neumann series, on a panel that serves every λ."""
    log_error: float = -math.inf

    @property
    def slack(self) -> float:
        """The logarithm of how much larger the error might have been."""
        return self.log_tolerance - self.log_error

    def log_norm(self, values: Iterable[Any]) -> float:
        return log_size(sum(map(abs, values)))

    def log_error_from(self, log_tail: float, log_size_of_term: float) -> float:
        """The error at the end is the square of the tail, or that of the Gauss rule if larger.

        For an entire integrand the latter is about 4⁻ⁿ tail² / size; 3⁻ⁿ leaves a margin.
        """
        own = -len(self.rule) * math.log(3) - max(log_tail, log_size_of_term)
        return self.order * log_tail + (self.order - 1) * max(0.0, own)

    def check(self, tails: Iterable[Any], log_size_of_term: float) -> None:
        """Raise Unresolved if a function with these tails spoils the tolerance."""
        tail = self.log_norm(tails)
        if tail > -math.inf:
            self.require(self.log_error_from(tail, log_size_of_term))

    def require(self, log_error: float) -> None:
        """Raise Unresolved if this error spoils the tolerance."""
        self.log_error = max(self.log_error, log_error)
        if self.log_error > self.log_tolerance:
            raise Unresolved
