"""Points of the interval, held so that they keep their digits beside a singular point."""

from dataclasses import dataclass
from functools import total_ordering

from ...support.number_types import Midpoint
from ...support.precision import log_size


@total_ordering
@dataclass(frozen=True)
class Site:
    """At the exact distance d from the anchor of a leg. Sites sort from left to right."""

    number: int
    direction: int
    """These two are the leg's."""
    d: Midpoint

    def __lt__(self, other: "Site") -> bool:
        if self.number != other.number:
            return self.number < other.number
        return self.d < other.d if self.direction > 0 else self.d > other.d

    @property
    def t(self) -> float:
        """ln d."""
        return log_size(self.d)
