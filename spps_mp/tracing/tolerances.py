"""What each step of a port may be off by: a multiple of the error of a right port on its mesh.

That model follows the paper's rule. A cruder rule is granted only to a port that shows its errors.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..numerics.backend import Vector
from .comparing import Measured, Row
from .model import Model, Rule
from .verdict import Step

# All tuned. Two right ports differ in their errors by less than _SLACK. _FLOOR is ten times the
# error of our own reference. Below _VISIBLE, an error of the model tells nothing of the rule.
_SLACK, _FLOOR, _VISIBLE = 30, 1e-11, 1e-10
# A port that beats the model by this factor has a finer mesh or a better rule.
_FAR_BETTER = 300
# However poor the model, an error above _GROSS must have grown gradually from those before it.
_GROSS, _GROWTH = 3e-2, 10
# From so many even points on, x is taken for the port's mesh, or for a part of one that is up to
# _FINEST_GUESS. For other points, a mesh of _USUAL_POINTS is assumed.
_LEAST_MESH, _FINEST_GUESS, _USUAL_POINTS = 20, 4001, 1001

Series = Callable[[], Iterator[Measured]]
"""Gives the series of a port in order. Each is costly, and is measured only when it is reached."""


class Judgement(NamedTuple):
    rule: Rule
    steps: list[Step]
    """Up to the end of the first series that departs."""
    accepted: list[tuple[Row, Vector]]
    """The rows before the first that departs, each with the model's own deviation."""

    @property
    def is_beaten(self) -> bool:
        """Whether the port was far better somewhere. Order 0 may come from a closed form."""
        return any(
            max(_VISIBLE, _FAR_BETTER * row.error) < _largest(model) < _GROSS
            for row, model in self.accepted
            if row.n
        )

    def explains_more_than(self, other: "Judgement") -> bool:
        """Whether it accepts further rows, and most of their errors are the model's own."""
        further = self.accepted[len(other.accepted) :]
        alike = [
            _largest(row.deviation - model) < row.error / 2
            for row, model in further
            if _FLOOR < row.error < _GROSS
        ]
        return 2 * sum(alike) > len(alike) and not self.is_beaten

    @property
    def departure(self) -> Step | None:
        return next((step for step in self.steps if step.departs), None)


def fixed(series: Series, tolerance: float) -> list[Step]:
    steps: list[Step] = []
    for measured in series():
        steps += measured.steps([tolerance] * len(measured.rows))
        if any(step.departs for step in steps):
            break
    return steps


def modelled(series: Series, x: Vector, points: int | None) -> Judgement:
    """`x` are the file's points over a, and `points` is the port's mesh, if the user gave it."""
    own = points or _mesh_points(x)
    best = _judged(series, Rule(own or _USUAL_POINTS))
    while best.is_beaten and own and not points and best.rule.points < _FINEST_GUESS:
        best = _judged(series, Rule(2 * best.rule.points - 1))
    for rule in Rule(own or _USUAL_POINTS).cruder(next(series()).terms):
        if best.departure is None or best.departure.error > _GROSS:
            break
        other = _judged(series, rule)
        if other.explains_more_than(best):
            best = other
    return best


def _mesh_points(x: Vector) -> int | None:
    """M, counting 0, if the points are many and evenly spaced."""
    gaps = np.diff(np.sort(x))
    if len(x) < _LEAST_MESH or not 0 < 0.99 * gaps.max() < gaps.min():
        return None
    return round(1 / float(gaps.mean())) + 1


def _judged(series: Series, rule: Rule) -> Judgement:
    model = Model(next(series()).centre.domain.ends, rule)
    steps: list[Step] = []
    accepted: list[tuple[Row, Vector]] = []
    inherited = 0.0, 0.0
    for measured in series():
        pairs = list(zip(measured.rows, measured.deviations_of(model), strict=True))
        allowed = list(_allowed(pairs, *inherited))
        steps += measured.steps(allowed)
        departs = [row.error > limit for row, limit in zip(measured.rows, allowed, strict=True)]
        accepted += pairs[: [*departs, True].index(True)]
        if any(departs):
            break
        # High orders weigh little in the sum that starts the next series.
        low = [(_largest(deviation), row.error) for row, deviation in pairs if row.n <= 1]
        inherited = max(each for each, _ in low), max(each for _, each in low)
    return Judgement(rule, steps, accepted)


def _allowed(pairs: list[tuple[Row, Vector]], expected: float, reached: float) -> Iterator[float]:
    """For each row. `expected` is the model's largest error so far, and `reached` the port's."""
    share = None
    for row, deviation in pairs:
        expected = max(expected, min(_largest(deviation), 1))
        # A port that has been far better than the model must stay so.
        factor = _SLACK * (1 if share is None else min(1, _FAR_BETTER * share))
        tolerance = min(_FLOOR + factor * expected, max(_GROSS, _GROWTH * reached))
        yield tolerance
        if row.error <= tolerance:
            reached = max(reached, row.error)
            if row.n and expected > _VISIBLE:
                share = max(share or 0, reached / expected)


def _largest(deviation: Vector) -> float:
    return float(abs(deviation).max())
