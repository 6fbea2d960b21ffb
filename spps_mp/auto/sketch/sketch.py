"""The whole interval in floats. No digit and no index comes from it."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, chain

import numpy as np

from ...errors import InputError
from ...expressions.evaluation import approximate
from ...expressions.expression import Expr
from ...numerics.numbers import FLINT, real, using
from ...problems.base import Problem
from ...problems.behaviour import behaviour
from ...problems.system import Equation
from ...support.number_types import Midpoint
from ...support.precision import working_precision
from .cells import ROUNDING, SKETCH_BITS, Array, Cells
from .features import Features, find_features
from .legs import Leg, legs_of
from .straightening import straightened
from .strips import FAR, FARTHEST, Strip
from .walls import outside_the_wall

# Tuned: past this many singular points, panels that close in on each cost less than legs.
_MOST_ANCHORS = 16
_ROUGH_BITS = 20
_LOST_WITHIN = 1.0
"""Tuned: how well the place where values are lost is found, in ln d."""


def _values(leg: Leg, t: float) -> list[Midpoint]:
    """The six sheared entries at one ln d."""
    with working_precision(SKETCH_BITS), using(FLINT):
        return [value for (value,) in leg.sheared([real(t).exp().mid()], _ROUGH_BITS)[:6]]


def _reach(leg: Leg) -> float:
    """The ln d up to which a leg is examined."""
    if leg.length is not None:
        return FAR
    values = _values(leg, FAR)
    if all(value.is_finite() for value in values):
        # A weight that grows makes a barrier of any length needless.
        return FARTHEST if all(abs(weight) < math.exp(FAR / 2) for weight in values[3:]) else FAR
    # Far up a wall such as exp(exp(x)) no precision gives a value, and each attempt is costly.
    has_values, is_lost = 0.0, FAR
    while is_lost - has_values > _LOST_WITHIN:
        middle = (has_values + is_lost) / 2
        if all(value.is_finite() for value in _values(leg, middle)):
            has_values = middle
        else:
            is_lost = middle
    # The strip must meet the loss, to judge whether it lies in a wall.
    return min(is_lost + _LOST_WITHIN, FAR)


def _singular_points(leg: Leg, features: Features) -> list[Expr]:
    """The points of a leg that should be anchors. A pole among them is refused."""
    points = []
    for d, key in sorted(features.singular.items())[: _MOST_ANCHORS + 1]:
        point = leg.anchor + leg.direction * features.breaks[d]
        end = leg.equation.ends[leg.direction > 0].at
        if end and math.isclose(d, abs(approximate(end - leg.anchor)), rel_tol=ROUNDING):
            points.append(end)
            continue
        entries = (Leg(leg.equation, point, side, None).entries for side in (-1, 1))
        for found in map(behaviour, chain(*entries)):
            if not found.vanishes:
                basis = ", as far as samples show" if found.is_estimate else ""
                raise InputError(
                    f"{key} has a pole or another singularity at {leg.place(d)}{basis}. Inside "
                    "the interval the equation must be integrable: end the interval there."
                )
        points.append(point)
    return points


def _coefficients(problem: Problem, equation: Equation) -> dict[str, Expr]:
    """The functions to search for features, by the names that messages give them."""
    if not equation.is_scalar:
        return problem.coefficients()
    if equation is problem.equation:
        return problem.coefficients() | {"1/p": equation.A.b}
    return {"p": -1 / equation.A.b, "q": -equation.A.c, "r": equation.W.c, "1/p": equation.A.b}


def _wells(problem: Problem) -> list[Expr]:
    """An anchor to take the place of the usual one, if that is free to move and lies in a wall."""
    equation = problem.equation
    is_free = all(end.at is None or end.type == "regular" for end in equation.ends)
    if not (is_free and equation.is_scalar and problem.is_real):
        return []
    well = outside_the_wall(equation, legs_of(equation)[0].anchor)
    return [] if well is None else [well]


class Sketch:
    """`cells` run from the left end to the right, through all the `strips`."""

    def __init__(
        self, problem: Problem, anchors: Sequence[Expr] = (), equation: Equation | None = None
    ) -> None:
        """`equation` is for `for_eigenvalues`."""
        self.problem, self.equation = problem, equation or problem.equation
        self.serves_values = equation is None
        """Whether it is good for the values of solutions, and not for eigenvalues alone."""
        if self.serves_values and not anchors and self.equation.left.at is None:
            anchors = _wells(problem)
        surveys = self._survey(anchors)
        singular = [x for leg, features, _ in surveys for x in _singular_points(leg, features)]
        if 0 < len(singular) <= _MOST_ANCHORS:
            surveys = self._survey([*(leg.anchor for leg, *_ in surveys), *singular])
        self.strips = [Strip(leg, features, problem.is_real, far) for leg, features, far in surveys]
        self.cells = Cells.joined([s.cells.facing(s.leg.direction) for s in self.strips])
        self._offsets = [0, *accumulate(len(strip.cells) for strip in self.strips)]

    @classmethod
    def for_eigenvalues(cls, problem: Problem) -> "Sketch":
        """One that may be in another coordinate, and may skip the middle of a barrier."""
        equation = problem.equation
        anchors = _wells(problem)
        if equation.is_scalar and problem.is_real:
            equation, junctions = straightened(equation, [*problem.breaks, *anchors])
            if junctions and not anchors and equation.left.at is equation.right.at is None:
                anchors = [outside_the_wall(equation, junctions[0]) or junctions[0]]
        return cls(problem, anchors, equation)

    def _survey(self, anchors: Sequence[Expr]) -> list[tuple[Leg, Features, float]]:
        coefficients, breaks = _coefficients(self.problem, self.equation), self.problem.breaks
        reaches = [(leg, _reach(leg)) for leg in legs_of(self.equation, anchors)]
        return [
            (leg, find_features(leg, coefficients, breaks, math.exp(far)), far)
            for leg, far in reaches
        ]

    def on_strip(self, k: int, profile: Array) -> Array:
        """The part for one strip, outward, of values at all the edges."""
        return profile[self._offsets[k] : self._offsets[k + 1] + 1][:: self.strips[k].leg.direction]

    def cell(self, k: int, t: float) -> int:
        """The position among all the cells of the one that holds this ln d on strip k."""
        strip = self.strips[k]
        cell = int(np.searchsorted(strip.edges[1:-1], t))
        if strip.leg.direction > 0:
            return self._offsets[k] + cell
        return self._offsets[k + 1] - 1 - cell

    @cached_property
    def is_definite(self) -> bool:
        """Whether the problem is real with a weight ≥ 0, so that the Prüfer angle rises with λ."""
        g, b, c = self.cells.entries[3:]
        if not self.problem.is_real:
            return False
        return bool(np.all((b <= 0) & (c >= 0) & (g * g <= -b * c * (1 + ROUNDING))))
