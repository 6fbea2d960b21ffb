"""Eigenfunctions with as many digits as a quantity that is made of them turns out to need."""

from collections.abc import Callable, Sequence
from typing import Any

from ..api import eigenfunction
from ..atoms.states import State
from ..errors import NotReachedError
from ..functions.function import Eigenfunction
from ..numerics.settling import is_resolved, lacking_digits, settle
from ..problems.base import Problem
from ..results import Estimate
from ..support.precision import ROUGH

_FIRST_EXTRA = 2
"""Tuned: with the guard that each eigenfunction has, this covers the usual cancellation."""
_FOR_ZERO = 30
"""A value that is still lost in its error after this many extra digits is given as zero."""


class Eigenfunctions:
    """Each eigenfunction is kept, and is computed again only for more digits."""

    def __init__(self, problem: Problem, **options: Any) -> None:
        self._problem, self._options = problem, options
        self._known: dict[State | int, Eigenfunction] = {}

    def __call__(self, name: State | int, digits: int) -> Eigenfunction:
        if name not in self._known or self._known[name].digits < digits:
            choice: Any = {"state" if isinstance(name, State) else "index": name}
            self._known[name] = eigenfunction(
                self._problem, digits=digits, **choice, **self._options
            )
        return self._known[name]


def to_own_digits(compute: Callable[[int], Sequence[Estimate]], digits: int) -> Sequence[Estimate]:
    """Give `compute` more digits until they make up for what cancels in each of its results."""

    def lacking(result: Estimate, working: int) -> float:
        value, error = map(ROUGH.convert, result)
        if error and not is_resolved(value, error):
            # The terms that cancel in it are not known, so there is no size to measure it by.
            return digits + _FOR_ZERO - working
        return lacking_digits(value, error, digits)

    def attempt(working: int) -> tuple[Sequence[Estimate], float]:
        results = compute(working)
        return results, max(lacking(result, working) for result in results)

    def refusal(_: object) -> NotReachedError:
        return NotReachedError(f"Too many digits cancel in this quantity to leave {digits}.")

    return settle(attempt, digits, refusal, first=digits + _FIRST_EXTRA)
