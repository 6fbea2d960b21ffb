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
from .track import Middle, Station, Track
from .values import Carried, ratio_between
from .weights import on_legs


class Mirror(NamedTuple):
    """A point about which the eigenfunction is even or odd."""

    centre: Expr
    is_odd: bool


class Shape:
    """The `track` holds the equation's u and v, which are yet to be multiplied by `factor`."""

    def __init__(
        self, chain: Chain, chain_route: Route, route: Route, unit: float, mirror: Mirror | None
    ) -> None:
        """`chain_route` has the chain's digits and outline, and `route` those for values."""
        self.route, self._sketch = route, route.outline.sketch
        self._problem, self._equation = self._sketch.problem, self._sketch.equation
        self._chain_bits = chain_route.bits
        with working_precision(self._chain_bits):
            if mirror is None:
                self._joints = [Joint(chain, chain_route, unit)]
                self.track = Track(route, self._stations())
            else:
                self._from_halves(chain, chain_route, unit, mirror)
        self.mismatch = max(joint.mismatch for joint in self._joints)

    def _stations(self) -> list[Station]:
        joint = self._joints[0]
        stations = joint.stations(real(1))
        if self._equation.skew == ZERO:
            return stations
        # The chain leaves out the gauge, so all else is carried from one station.
        return [each for each in stations if each.site == joint.sites[joint.peak]]

    def _from_halves(self, chain: Chain, route: Route, unit: float, mirror: Mirror) -> None:
        """The mirror is an end of each half, and the two hold equal parts of the norm."""
        centre = route.outline.site_of(mirror.centre)
        before, after = split(chain, centre, route, unit)
        vector = (real(0), real(-1)) if mirror.is_odd else (real(1), real(0))
        end = Direction(0, *vector)
        halves = chain.relinked(before, right=end), chain.relinked(after, left=end)
        self._joints = left, right = [Joint(half, route, unit) for half in halves]
        # The middle of a barrier may be missing between them, which leaves only this sign true.
        ratio = ratio_between(left.pairs[-1], right.pairs[0], right.scales[0])
        factor = abs(left.weighted_square() / right.weighted_square()).sqrt() * ratio / abs(ratio)
        following = [each for each in right.stations(factor) if centre < each.site]
        middle = Middle(centre, Carried.fresh(vector, real(1)), route.outline)
        self.track = Track(self.route, self._stations() + following, middle if following else None)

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
        return abs(len(self._joints) * self._joints[0].weighted_square() * constant(multiple))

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
