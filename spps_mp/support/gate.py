"""The one gate: what may be said of a number and its error, exactly as they are written.

Every format, the prompt and `verify` ask `status_of`. It computes in exact fractions.
"""

from typing import Literal, NamedTuple, Self

from .number_types import MpNumber
from .rounding import Rational, Rounded, exactly

Status = Literal["estimated", "enclosed", "certified"]


class ExactDisc(NamedTuple):
    """The complex numbers within `radius` of re + i·im, the edge included."""

    re: Rational
    im: Rational
    radius: Rational

    @classmethod
    def about(cls, centre: MpNumber, radius: MpNumber) -> Self:
        return cls(exactly(centre.real), exactly(centre.imag), exactly(radius))

    @classmethod
    def written(cls, number: Rounded) -> Self:
        """What a reader of these decimals understands."""
        return cls(exactly(number.re), exactly(number.im), exactly(number.error))

    def contains(self, other: "ExactDisc") -> bool:
        room = self.radius - other.radius
        return bool(room >= 0 and self._squared_distance(other) <= room**2)

    def misses(self, other: "ExactDisc") -> bool:
        return bool(self._squared_distance(other) > (self.radius + other.radius) ** 2)

    def _squared_distance(self, other: "ExactDisc") -> Rational:
        return (self.re - other.re) ** 2 + (self.im - other.im) ** 2


class Identity(NamedTuple):
    """What a row says of its eigenvalue, besides the value."""

    number: int
    """The index."""
    multiplicity: int
    n: int | None
    kappa: int | None


class Certificate(NamedTuple):
    """What is proved of one eigenvalue, in the unit in which it is printed."""

    identity: Identity
    held: ExactDisc
    """The eigenvalue lies in this disc."""
    clear: ExactDisc | None
    """No other lies in this one. None if no such disc is known."""


def status_of(
    disc: ExactDisc, identity: Identity, certificate: Certificate | None, *, is_complete: bool
) -> Status:
    """The most that a row may claim. Its list `is_complete` if it skips no selected one."""
    if certificate is None or not disc.contains(certificate.held):
        return "estimated"
    is_alone = certificate.clear is not None and certificate.clear.contains(disc)
    is_identified = is_alone and identity == certificate.identity
    if identity.multiplicity > 1:
        # Here "enclosed" says that exactly so many eigenvalues lie in the disc.
        return "enclosed" if is_identified else "estimated"
    return "certified" if is_identified and is_complete else "enclosed"


def claims_to_be_alone(status: Status, multiplicity: int) -> bool:
    """Whether a row says that its disc holds `multiplicity` eigenvalues and no more."""
    return status == "certified" or (status == "enclosed" and multiplicity > 1)
