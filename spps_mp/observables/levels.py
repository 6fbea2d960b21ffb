"""Eigenfunctions with as many digits as a quantity that is made of them turns out to need."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from ..api import eigenfunction
from ..atoms.states import State
from ..errors import NotReachedError
from ..functions.function import Eigenfunction
from ..problems.base import Problem
from ..results import Estimate
from ..support.precision import ROUGH

_FIRST_EXTRA = 2
_FOR_ZERO = 30
"""A value that is still lost in its error after this many extra digits is given as zero."""
_MOST_EXTRA = 200


class Levels:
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
    extra = _FIRST_EXTRA
    while extra <= _MOST_EXTRA:
        results, wanted = compute(digits + extra), extra
        for value, error in results:
            size = abs(ROUGH.convert(value))
            if size <= error:
                wanted = max(wanted, _FOR_ZERO if error else 0)
            # Printing takes three quarters of the tolerance.
            elif error and (lacking := ROUGH.log10(4 * ROUGH.convert(error) / size) + digits) > 0:
                wanted = max(wanted, extra + math.ceil(lacking) + 1)
        if wanted == extra:
            return results
        extra = wanted
    raise NotReachedError(f"More than {_MOST_EXTRA} digits cancel in this quantity.")
