"""The steps of a port on one mesh, held to a rule of a given order.

A step is judged by its own formula if the file holds all that this needs. Otherwise its whole error
is judged, beside those of right ports on such a mesh.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..expressions.evaluation import approximate
from ..numerics.arithmetic import Vector
from .comparing import FLOOR, ArrayRow, Arrays, Measured, Misfit, inside
from .formulas import OwnErrors, system_at
from .model import PLAIN, Model, Origin
from .names import PARTICULAR
from .quadrature import RightRules
from .series import Centre
from .verdict import ComparedStep

# All tuned.
SLACK = 30
"""Two right ports that treat x = 0 alike differ in their errors by less than this factor."""
FAR_BETTER = 300
"""Errors that differ by this factor do not come from the same rule."""
# The errors of a plain model can hide a gross fault, so they excuse only a port that has had them
# from the start, to within this factor.
_ALIKE = 3
# From so many points on, x is taken for the port's mesh.
_LEAST_MESH = 19


class Judged(NamedTuple):
    step: ComparedStep
    row: ArrayRow
    by_formula: bool
    """Whether the step's own error was told from what it inherits."""
    so_far: float
    """The port's largest error up to this step."""
    modelled: Callable[[Origin], float]
    """The same of a model."""


class PortRun:
    """What a port saved on one mesh. A series is costly, so it is measured when it is reached."""

    def __init__(
        self,
        saved: dict[int, Arrays],
        centre_of: Callable[[int], Centre],
        x: Vector,
        points: int | None,
    ) -> None:
        self._saved, self._centre_of, self._x = saved, cache(centre_of), x
        self._numbers = sorted(saved)
        self.measured, self._own = cache(self._measure), cache(self._own_errors)
        self._model, self._modelled = cache(self._new_model), cache(self._model_errors)
        first = self._centre_of(self._numbers[0])
        self._ends, self._points_of_x = first.domain.ends, x[inside(x, first.domain)]
        self._system = cache(lambda: system_at(first.domain, self._points_of_x))
        own = _mesh_size(self._points_of_x / approximate(self._ends[-1]).real)
        self.points = points or own
        """The size of the port's mesh, as stated or as x has it."""
        self.is_stated = points is not None
        self._own_size = own

    def series(self) -> Iterator[Measured]:
        return map(self.measured, self._numbers)

    def _measure(self, number: int) -> Measured:
        return Measured(number, self._centre_of(number), self._saved[number], self._x)

    def _own_errors(self, number: int) -> OwnErrors:
        position = self._numbers.index(number)
        before = self._own(self._numbers[position - 1]) if position else None
        return OwnErrors(self.measured(number), self._system(), before)

    def _new_model(self, points: int, order: int, origin: Origin) -> Model:
        return Model(self._ends, points, order, origin)

    def _model_errors(self, number: int, points: int | None, order: int, origin: Origin) -> Vector:
        """For each row, the largest so far."""
        measured = self.measured(number)
        if points is None:
            return np.zeros(len(measured.rows))
        if number - 1 in self._saved:
            self._modelled(number - 1, points, order, origin)
        return _so_far(measured.rows, self._model(points, order, origin).errors(measured))

    def judged(self, order: int, points: int | None, is_lenient: bool = False) -> list[Judged]:
        """To the end of the first series that departs. With no `points`, only rounding fits."""
        is_whole = points and self._own_size and abs(points - self._own_size) <= 1
        rules = RightRules(self._points_of_x, order) if is_whole else None
        judged: list[Judged] = []
        for number in self._numbers:
            modelled = partial(self._modelled, number, points, order)
            judged += _blamed(list(_series(self._own(number), rules, modelled, is_lenient)))
            if any(each.step.departs for each in judged):
                break
        return judged


def _series(
    own: OwnErrors,
    rules: RightRules | None,
    errors_of: Callable[[Origin], Vector],
    is_lenient: bool,
) -> Iterator[Judged]:
    rows, inherited = own.measured.rows, 0.0
    so_far = _so_far(rows, np.array([row.error for row in rows]))
    for k, row in enumerate(rows):
        modelled = partial(_entry, errors_of, k)
        misfit = _by_formula(own, row, rules)
        by_formula = misfit is not None
        if misfit is None:
            plain = [
                origin
                for origin in PLAIN
                if is_lenient or (errors_of(origin) < _ALIKE * so_far + FLOOR)[: k + 1].all()
            ]
            excused = (SLACK if is_lenient else _ALIKE) * max(map(modelled, plain), default=0)
            allowed = max(excused, SLACK * inherited, SLACK * modelled("weighted"))
            misfit = Misfit.of_whole(row, FLOOR + min(allowed, sys.float_info.max))
        elif row.name in PARTICULAR:
            inherited = max(inherited, row.error)
        yield Judged(own.measured.step(row, misfit), row, by_formula, so_far[k], modelled)


def _entry(errors_of: Callable[[Origin], Vector], k: int, origin: Origin) -> float:
    return float(errors_of(origin)[k])


def _by_formula(own: OwnErrors, row: ArrayRow, rules: RightRules | None) -> Misfit | None:
    """By the first way that fits, or else the nearest. None if a right way could not be tried."""
    tried = []
    for misfit in own.misfits(row, rules):
        if misfit is not None and misfit.fits:
            return misfit
        tried.append(misfit)
    known = [misfit for misfit in tried if misfit is not None]
    return min(known, key=lambda each: each.excess.max()) if len(known) == len(tried) else None


def _blamed(judged: list[Judged]) -> list[Judged]:
    """f and g stand in each other's formulas. If g departs, so does f, unless it is far better."""
    names = [each.row.name for each in judged]
    for first, second in (("u0", "q_D"), ("f", "g")):
        if first not in names or second not in names:
            continue
        k = names.index(first)
        step, partner = judged[k].step, judged[names.index(second)].step
        if not partner.departs:
            continue
        if FAR_BETTER * step.error < partner.error:
            step = replace(step, departs=False, own_error=step.error, hint="")
        elif not step.departs:
            step = replace(
                step, departs=True, own_error=partner.own_error, tolerance=partner.tolerance
            )
        judged[k] = judged[k]._replace(step=step)
    return judged


def _so_far(rows: list[ArrayRow], errors: Vector) -> Vector:
    """The running maximum, in which a coefficient of Δ_N stands beside the powers of its order."""
    orders = np.argsort([row.n for row in rows], kind="stable")
    largest = np.empty(len(rows))
    largest[orders] = np.maximum.accumulate(errors[orders])
    return largest


def _mesh_size(x: Vector) -> int | None:
    """M, counting 0, if these points of (0, 1] are many, distinct, and begin next to 0."""
    gaps = np.diff(x)
    if len(x) < _LEAST_MESH or gaps.min() <= 0 or x[0] > 2 * gaps.max():
        return None
    return round(len(x) / float(x[-1])) + 1
