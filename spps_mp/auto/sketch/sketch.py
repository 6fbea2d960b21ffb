"""The whole interval in floats. No digit and no index comes from it."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np
from flint import arb

from ...errors import InputError, NotReachedError
from ...expressions.evaluation import Sampler, approximate
from ...expressions.expression import Expr, Opaque
from ...numerics.numbers import FLINT, using
from ...problems.base import Problem
from ...problems.ends import leading_power
from ...support.precision import working_precision
from .cells import Array, Cells
from .features import Features, find_features
from .legs import Leg, legs_of
from .strips import FAR, FARTHEST, Strip

# Tuned: past this many singular points, panels that close in on each cost less than legs.
_MOST_ANCHORS = 16
DIGITS_FROM_DOUBLES = 10
"""The guard digits of both runs must fit within the 16 of a double."""


def _reach(leg: Leg) -> float:
    """A weight that grows makes a barrier of any length needless."""
    if leg.length is not None:
        return FAR
    with working_precision(80), using(FLINT):
        weights = leg.sheared([arb(FAR).exp().mid()], 20)[3:6]
    return FARTHEST if all(abs(weight) < math.exp(FAR / 2) for (weight,) in weights) else FAR


def _singular_points(leg: Leg, features: Features) -> list[Expr]:
    """The points of a leg that should be anchors. A pole among them is refused."""
    points = []
    for d, key in sorted(features.singular.items())[: _MOST_ANCHORS + 1]:
        point = leg.anchor + leg.direction * features.breaks[d]
        end = leg.equation.ends[leg.direction > 0].at
        if end is not None and math.isclose(d, abs(approximate(end - leg.anchor)), rel_tol=1e-13):
            points.append(end)
            continue
        for side in (-1, 1):
            for alpha, doubt in map(leading_power, Leg(leg.equation, point, side, None).entries):
                if alpha <= doubt:
                    raise InputError(
                        f"{key} has a pole or another singularity at {leg.place(d)}. Inside the "
                        "interval the equation must be integrable: end the interval there."
                    )
        points.append(point)
    return points


class Sketch:
    """`cells` run from the left end to the right, through all the `strips`."""

    def __init__(self, problem: Problem, anchors: Sequence[Expr] = ()) -> None:
        self.problem, self.equation = problem, problem.equation
        surveys = self._survey(anchors)
        singular = [point for pair in surveys for point in _singular_points(*pair)]
        if 0 < len(singular) <= _MOST_ANCHORS:
            surveys = self._survey([*(leg.anchor for leg, _ in surveys), *singular])
        self.strips = [Strip(*pair, problem.is_real, _reach(pair[0])) for pair in surveys]
        self.cells = Cells.joined([s.cells.facing(s.leg.direction) for s in self.strips])
        self._offsets = [0, *accumulate(len(strip.cells) for strip in self.strips)]

    @classmethod
    def for_eigenvalues(cls, problem: Problem) -> "Sketch":
        """A sketch that serves eigenvalues alone, and no values of solutions."""
        return cls(problem)

    def _survey(self, anchors: Sequence[Expr]) -> list[tuple[Leg, Features]]:
        coefficients, breaks = self.problem.coefficients(), self.problem.breaks
        if self.equation.is_scalar:
            coefficients = coefficients | {"1/p": self.equation.A.b}
        return [
            (leg, find_features(leg, coefficients, breaks, math.exp(_reach(leg))))
            for leg in legs_of(self.equation, anchors)
        ]

    def on_strip(self, k: int, profile: Array) -> Array:
        """The part for one strip, outward, of values at all the edges."""
        return profile[self._offsets[k] : self._offsets[k + 1] + 1][:: self.strips[k].leg.direction]

    def cell(self, k: int, t: float) -> int:
        """The position among all the cells of the one that holds this ln d on strip k."""
        strip = self.strips[k]
        cell = int(np.searchsorted(strip.edges[1:-1], t))
        return (
            self._offsets[k] + cell if strip.leg.direction > 0 else self._offsets[k + 1] - 1 - cell
        )

    @cached_property
    def is_definite(self) -> bool:
        """Whether the problem is real with a weight ≥ 0, so that the Prüfer angle rises with λ."""
        g, b, c = self.cells.entries[3:]
        return self.problem.is_real and bool(
            np.all((b <= 0) & (c >= 0) & (g * g <= -b * c * (1 + 1e-13)))
        )


def require_precise_functions(problem: Problem) -> None:
    """Refuse a Python function that feels a step of 2⁻³⁰ in x, but none of 2⁻⁷⁰."""
    leg = legs_of(problem.equation)[-1]
    length = 4.0 if leg.length is None else approximate(leg.length).real
    for key, expr in problem.coefficients().items():
        for node in (leg.of(node) for node in expr.walk() if isinstance(node, Opaque)):
            with working_precision(160):
                for d in (arb(length * part) for part in (0.013, 0.17, 0.43, 0.71, 0.97)):
                    here, near, far = (Sampler(node)(d + d * h, 0) for h in (0, 2.0**-70, 2.0**-30))
                    if here == near and here != far and abs(far / here - 1) > 1e-14:
                        raise NotReachedError(
                            f"{key} computes in double precision, which supports at most "
                            f"{DIGITS_FROM_DOUBLES} digits: use mpmath, or ask for fewer."
                        )
