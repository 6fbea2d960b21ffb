"""The chain: two ends, and the links between them. Δ, counts and eigenfunctions all walk it.

For a given λ an end gives a vector and an angle, and a link gives a matrix and a turn. Seen from
the right end the equation is mirrored, so that v has the opposite sign there.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from ...numerics.matrices import Matrix, Pair, applied, mirrored
from ...support.number_types import Midpoint
from ...support.precision import log_size, working_precision
from ..counting import prufer
from .planning import LN10
from .sites import Site


class ChainEnd(Protocol):
    """The solution that an end admits, as seen from that end."""

    def vector(self, lam: Midpoint) -> Pair:
        """Its (u, v) where the links begin. It must be analytic in λ."""

    def angles(self, lam: Midpoint) -> Sequence[prufer.Angle]:
        """Its Prüfer angles on the way to there. The last has that vector, and rises with λ."""


class Link(Protocol):
    """A stretch of the interval, or a single point at which the solution jumps."""

    sites: tuple[Site, Site]
    """Its left and right edge."""
    scales: tuple[Midpoint, Midpoint]
    """At each edge, the ratio of u to v at which its errors in them are alike."""

    def matrix(self, lam: Midpoint) -> Matrix:
        """What takes (u, v) from the left edge to the right. Its determinant is 1."""

    def turn(self, lam: Midpoint, angle: prufer.Angle, towards: int = 1) -> prufer.Angle:
        """Carry an angle to the right edge, or one seen from the right end to the left edge."""


@dataclass
class Chain:
    left: ChainEnd
    links: Sequence[Link]
    right: ChainEnd
    digits: float
    """Those to which each link is good."""
    bits: int
    """The precision at which to walk it."""

    def relinked(
        self, links: Sequence[Link], left: ChainEnd | None = None, right: ChainEnd | None = None
    ) -> "Chain":
        """One with these links, and with the same ends unless others are given."""
        return Chain(left or self.left, links, right or self.right, self.digits, self.bits)

    def __call__(self, lam: Midpoint) -> Midpoint:
        """Δ(λ), the Wronskian of the solutions from the two ends."""
        u, v = self.left.vector(lam)
        for link in self.links:
            p, q, r, s = link.matrix(lam)
            u, v = (p * u + q * v).mid(), (r * u + s * v).mid()
        other_u, other_v = self.right.vector(lam)
        Delta: Midpoint = (u * other_v + v * other_u).mid()
        return Delta

    def solutions(self, lam: Midpoint) -> tuple[list[Pair], list[Pair]]:
        """The solution from the left end and that from the right, at each edge from the left."""
        matrices = [link.matrix(lam) for link in self.links]
        forward, backward = [self.left.vector(lam)], [self.right.vector(lam)]
        for matrix in matrices:
            forward.append(applied(matrix, forward[-1]))
        for matrix in reversed(matrices):
            backward.append(applied(mirrored(matrix), backward[-1]))
        return forward, [(u, -v) for u, v in reversed(backward)]

    def spare_digits(self, lam: Midpoint) -> float:
        """By how many digits Δ outweighs its own error. Only then is its sign, or a count, firm.

        A link's error enters Δ between the two solutions, so it grows with both.
        """
        with working_precision(self.bits):
            forward, backward = self.solutions(lam)
            sizes = [
                (abs(u) / link.scales[0] + abs(v)) * (abs(x) + abs(y) * link.scales[0])
                for link, (u, v), (x, y) in zip(self.links, forward, backward, strict=False)
            ]
            largest = max(map(log_size, sizes), default=0.0)
            (u, v), (x, y) = forward[-1], backward[-1]
            return self.digits + min(0.0, log_size(v * x - u * y) - largest) / LN10

    def count(self, lam: Midpoint) -> int:
        """The Prüfer count at a real λ: it rises by one at each eigenvalue."""
        with working_precision(self.bits):
            angle = self.left.angles(lam)[-1]
            for link in self.links:
                angle = link.turn(lam, angle)
            return prufer.count(angle, self.right.angles(lam)[-1])
