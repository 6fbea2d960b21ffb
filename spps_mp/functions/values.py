"""A solution at one point, with the errors that the links before it may have left."""

from collections.abc import Sequence
from typing import NamedTuple

from ..numerics.matrices import Matrix, Pair
from ..numerics.numbers import real
from ..support.number_types import Midpoint

Covariance = tuple[Midpoint, Midpoint, Midpoint]
"""The entries uu, uv and vv."""


class Value(NamedTuple):
    value: Midpoint
    size: Midpoint
    """That of the whole solution there, in the units of this value."""
    spread: Midpoint
    """Its error, if each link made a relative error of 1."""

    @classmethod
    def combined(cls, weights: Sequence[Midpoint], parts: Sequence["Value"]) -> "Value":
        (a, b), (u, v) = weights, parts
        size = abs(a) * u.size + abs(b) * v.size
        spread = abs(a) * u.spread + abs(b) * v.spread
        return cls((a * u.value + b * v.value).mid(), size, spread)


def conjugate(z: Midpoint) -> Midpoint:
    return z if z.imag.is_zero() else z.conjugate()


def ratio_between(first: Pair, second: Pair, scale: Midpoint) -> Midpoint:
    """Of two nearly parallel vectors, from their larger component in this scale."""
    larger = 0 if abs(first[0]).mid() > (abs(first[1]) * scale).mid() else 1
    ratio: Midpoint = (first[larger] / second[larger]).mid()
    return ratio


class Carried(NamedTuple):
    u: Midpoint
    v: Midpoint
    scale: Midpoint
    """The ratio of u to v at which the last link's errors in them are alike."""
    covariance: Covariance
    """Of the errors that earlier links have left in u and v. They grow where the two decay."""

    @classmethod
    def fresh(cls, pair: Pair, scale: Midpoint) -> "Carried":
        return cls(*pair, scale, (real(0), real(0), real(0)))

    @property
    def pair(self) -> Pair:
        return self.u, self.v

    def times(self, factor: Midpoint) -> "Carried":
        uu, uv, vv = (entry * abs(factor) * abs(factor) for entry in self.covariance)
        return Carried((self.u * factor).mid(), (self.v * factor).mid(), self.scale, (uu, uv, vv))

    def _with_own_error(self, scale: Midpoint) -> Covariance:
        size, (uu, uv, vv) = abs(self.u) + abs(self.v) * scale, self.covariance
        return uu + size * size, uv, vv + size * size / (scale * scale)

    def across(self, T: Matrix, scales: Pair) -> "Carried":
        """`scales` are those of the link where it is entered, and where it is left."""
        uu, uv, vv = self._with_own_error(scales[0])

        def form(a: Midpoint, b: Midpoint, c: Midpoint, d: Midpoint) -> Midpoint:
            c, d, vu = conjugate(c), conjugate(d), conjugate(uv)
            value: Midpoint = (a * (uu * c + uv * d) + b * (vu * c + vv * d)).mid()
            return value

        p, q, r, s = T
        covariance = abs(form(p, q, p, q)), form(p, q, r, s), abs(form(r, s, r, s))
        u, v = p * self.u + q * self.v, r * self.u + s * self.v
        return Carried(u.mid(), v.mid(), scales[1], covariance)

    def values(self) -> tuple[Value, Value]:
        size = abs(self.u) + abs(self.v) * self.scale
        uu, _, vv = self._with_own_error(self.scale)
        first = Value(self.u, size, uu.mid().sqrt())
        return first, Value(self.v, size / self.scale, vv.mid().sqrt())
