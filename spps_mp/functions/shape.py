"""An eigenfunction on one mesh, with its norm and its sign."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..auto.ends.directions import Condition, Direction
from ..auto.propagation.chain import Chain
from ..expressions.expression import ONE, ZERO, Expr
from ..numerics.arithmetic import Vector
from ..numerics.numbers import constant, real
from ..support.number_types import Midpoint
from ..support.precision import working_precision
from .joint import Joint, split
from .quadrature import integrate
from .route import Route
from .track import Track
from .values import ratio_between
from .weights import on_legs


class Mirror(NamedTuple):
    """A point about which the eigenfunction is even or odd."""

    centre: Expr
    is_odd: bool


class Shape:
    """The `track` holds the equation's u and v, which are yet to be multiplied by `factor`."""

    def __init__(self, chain: Chain, route: Route, unit: float, mirror: Mirror | None) -> None:
        self.route, self._sketch = route, route.outline.sketch
        self._problem, self._equation = self._sketch.problem, self._sketch.equation
        # To place λ among its neighbours, the chain may have more digits than the values need.
        chain_route = route.with_digits(chain.digits)
        self._chain_bits = chain_route.bits
        with working_precision(self._chain_bits):
            chains = [chain] if mirror is None else _halves(chain, chain_route, unit, mirror)
            self._joints = [Joint(each, chain_route, unit) for each in chains]
            first, *others = self._joints
            stations, self._factors = first.stations(real(1)), [real(1)]
            for other in others:
                self._factors.append(
                    ratio_between(first.pairs[-1], other.pairs[0], other.scales[0])
                )
                following = other.stations(self._factors[-1])
                stations = [each for each in stations if each.site < following[0].site] + following
        self.mismatch = max(joint.mismatch for joint in self._joints)
        if self._equation.skew != ZERO:
            # The chain leaves out the gauge, so all else is carried from one station.
            stations = [each for each in stations if each.site == first.sites[first.peak]]
        self.track = Track(route, stations)

    @cached_property
    def factor(self) -> Midpoint:
        with working_precision(self.route.bits):
            leading = self._leading_value()
            factor: Midpoint = (abs(leading) / leading / self._square_norm().sqrt()).mid()
        return factor

    def _square_norm(self) -> Midpoint:
        weights = self._problem.inner_product(self._sketch.is_definite)
        if not self._sketch.is_definite or self._equation.skew != ZERO:
            outline = self.route.outline
            return integrate(self.track, self.track, on_legs(weights, outline, outline)).size
        # The inner product is the equation's own weight, but for the 1/c of a particle.
        multiple = ONE if weights[0] == self._equation.W.c else weights[0] / self._equation.W.c
        pairs = zip(self._joints, self._factors, strict=True)
        squares = (joint.weighted_square() * factor * factor for joint, factor in pairs)
        return abs(sum(squares, real(0)) * constant(multiple))

    def _leading_value(self) -> Midpoint:
        """The value that the documented sign makes positive."""
        if self._problem.is_real and self.route.lam.imag.is_zero():
            u, v = self._joints[0].outset()
            if self._problem.leading_component:
                return v
            return -v if u.is_zero() else u
        end = self._equation.right
        if end.at is None or end.condition is None:
            return self._joints[0].at_right_end()[0]
        u, v = self.track.at(self.route.outline.site_of(end.at)).pair
        return v * self._problem.components[1][1] if Condition.of(end).is_dirichlet else u

    def __call__(self, number: int, points: list[Midpoint]) -> tuple[Vector, Vector]:
        """Rows of the two components at increasing distances on a leg, and of their sizes.

        A size is that of the whole solution, in the units of one component.
        """
        u, v, scale = self.track.values(number, points)
        u, v = u * self.factor, v * self.factor * self._problem.components[1][1]
        size = abs(u) + abs(v) * scale
        return np.array([u, v]), np.array([size, size / scale])

    def nodes(self) -> int:
        with working_precision(self._chain_bits):
            (joint,) = self._joints
            return joint.nodes()


def _halves(chain: Chain, route: Route, unit: float, mirror: Mirror) -> list[Chain]:
    """The mirror is an end of each."""
    before, after = split(chain, route.outline.site_of(mirror.centre), route, unit)
    middle = Direction(0, real(0), real(-1)) if mirror.is_odd else Direction(0, real(1), real(0))
    return [chain.relinked(before, right=middle), chain.relinked(after, left=middle)]
