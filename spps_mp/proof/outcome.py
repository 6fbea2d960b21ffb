"""What a proof yields."""

from dataclasses import dataclass

from ..support.precision import Ball


@dataclass(frozen=True)
class Enclosure:
    """`multiplicity` eigenvalues lie within `radius` of `centre`, and no other within `clearance`.

    All three are exact balls.
    """

    centre: Ball
    radius: Ball
    clearance: Ball
    multiplicity: int = 1
    index: int = 0

    @property
    def holds_zero(self) -> bool:
        return not self.centre.abs_lower() > self.radius
