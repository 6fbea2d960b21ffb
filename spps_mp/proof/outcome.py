"""What a search hands back: regions whose eigenvalues are counted, and all enclosed.

A region gives out its enclosures only once they are shown to account for its count.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from flint import arb

from ..support.number_types import Ball
from ..support.undecided import Undecided, no_proof, shown


@dataclass(frozen=True)
class Enclosure:
    """`multiplicity` eigenvalues lie within `radius` of `centre`, and no other within `clearance`.

    All three are exact balls. The region gives the clearance, and on the line the index.
    """

    centre: Ball
    radius: Ball
    clearance: Ball
    multiplicity: int = 1
    index: int = 0

    @property
    def holds_zero(self) -> bool:
        return not self.centre.abs_lower() > self.radius

    def scaled(self, factor: Ball) -> "Enclosure":
        """The same in another unit."""
        centre = self.centre * factor
        moved = abs(centre - centre.mid())
        radius = (self.radius * factor + moved).upper()
        clearance = (self.clearance * factor - moved).lower()
        return replace(self, centre=centre.mid(), radius=radius, clearance=clearance)


class CountedMark(NamedTuple):
    """An exact point that is no eigenvalue, and the count there."""

    at: Ball
    below: int


@dataclass(frozen=True)
class CountedSegment:
    """Part of a real spectrum. The first eigenvalue above a mark has the number `below` + 1."""

    low: CountedMark
    high: CountedMark
    found: Sequence[Enclosure]
    """In order. Each holds at least as many eigenvalues as its multiplicity."""

    def covers(self, bottom: Ball, top: Ball) -> bool:
        return self.low.at <= bottom and top <= self.high.at

    def depth(self, point: Ball) -> Ball:
        """Every eigenvalue within this distance of a real point lies in the segment."""
        return min((point - self.low.at).lower(), (self.high.at - point).lower())

    def enclosures(self) -> list[Enclosure]:
        _require_count(self.found, self.high.below - self.low.below)
        enclosures, index = [], self.low.below + 1
        for k, one in enumerate(self.found):
            neighbours = [*self.found[max(k - 1, 0) : k], *self.found[k + 1 : k + 2]]
            if k and not self.found[k - 1].centre < one.centre:
                raise no_proof("the sign changes are out of order", "Report this.")
            enclosures.append(replace(_cleared(one, neighbours, self), index=index))
            index += one.multiplicity
        return enclosures


@dataclass(frozen=True)
class CountedDisc:
    """Part of any spectrum: `count` eigenvalues lie within `radius` of `centre`."""

    centre: Ball
    radius: Ball
    count: int
    found: Sequence[Enclosure]

    def covers(self, bottom: Ball, top: Ball) -> bool:
        return self.depth(bottom) > 0 and self.depth(top) > 0

    def depth(self, point: Ball) -> Ball:
        """Every eigenvalue within this distance of a point lies in the disc."""
        depth: Ball = (self.radius - abs(point - self.centre)).lower()
        return depth

    def enclosures(self) -> list[Enclosure]:
        _require_count(self.found, self.count)
        return [
            _cleared(one, [*self.found[:k], *self.found[k + 1 :]], self)
            for k, one in enumerate(self.found)
        ]


Region = CountedSegment | CountedDisc


def between(low: Ball, high: Ball) -> Enclosure:
    """An eigenvalue between two exact real points."""
    centre = ((low + high) / 2).mid()
    return Enclosure(centre, max((centre - low).upper(), (high - centre).upper()), arb(0))


def _require_count(found: Sequence[Enclosure], count: int) -> None:
    enclosed = sum(each.multiplicity for each in found)
    if enclosed != count:
        raise no_proof(f"{count} eigenvalues are counted, and {enclosed} enclosed", "Report this.")


def _cleared(one: Enclosure, neighbours: Sequence[Enclosure], region: Region) -> Enclosure:
    """With its clearance, if it is proved to lie inside the region and apart from the others."""
    distances = [(abs(one.centre - other.centre) - other.radius).lower() for other in neighbours]
    limits = [region.depth(one.centre), *distances]
    if not all(limit > one.radius for limit in limits):
        raise Undecided(f"the eigenvalues near {shown(one.centre)} cannot be told apart")
    return replace(one, clearance=min(limits))
