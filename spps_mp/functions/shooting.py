"""From shots on two meshes to values with errors."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, Protocol

from ..auto.propagation.mesh import python_advice
from ..auto.propagation.planning import working_bits
from ..auto.roots.accuracy import power_of_ten
from ..auto.sketch.sketch import Sketch
from ..errors import NotReachedError
from ..expressions.evaluation import approximate
from ..expressions.expression import Expr
from ..numerics.numbers import arithmetic_of, numbers
from ..numerics.settling import GUARD_DIGITS, error_between, lacking_digits, settle
from ..problems.base import Problem
from ..results import Estimate, Series
from ..support.precision import working_precision
from .outline import Outline
from .shot import Shot
from .values import Value


class Discretised(Protocol):
    """The regular solution at one λ on one mesh."""

    def __call__(self, x: Expr) -> tuple[Value, Value]: ...

    def characteristic(self) -> Value: ...


Measure = Callable[[Discretised], Sequence[Value]]
Run = Callable[[int, int], Sequence[Value]]
"""From the working digits, and 0 or 1 for the mesh, to some values."""


def settled(run: Run, digits: int, advice: str = "") -> list[Estimate]:
    """Each value to its own digits. One that is zero has them relative to its `size`."""
    first, plain = digits + GUARD_DIGITS, numbers().to_mpmath

    def attempt(working: int) -> tuple[list[Estimate], float]:
        # Whole tens let later points go on from earlier ones.
        working = first + 10 * math.ceil((working - first) / 10)
        results, lacking = [], -math.inf
        for coarse, fine in zip(run(working, 0), run(working + GUARD_DIGITS, 1), strict=True):
            with working_precision(working_bits(working + GUARD_DIGITS)):
                # Ten times the tolerance of the fine mesh, as for an eigenvalue.
                floor = 10 * fine.spread * power_of_ten(-working - GUARD_DIGITS)
                error = error_between(coarse.value, fine.value, floor).mid()
            results.append(Estimate(plain(fine.value), plain(error)))
            lacking = max(lacking, lacking_digits(*results[-1], digits, plain(fine.size)))
        return results, lacking

    def refusal(_: object) -> NotReachedError:
        return NotReachedError(
            f"The solution does not settle to {digits} digits: two meshes still differ. For one "
            f"that decays into a barrier, use eigenfunction.{advice}"
        )

    return settle(attempt, digits, refusal)


class Shooting:
    """The auto method. It holds what the solutions of one problem share."""

    def __init__(self, problem: Problem, digits: int, backend: str) -> None:
        self._arguments: tuple[Any, ...] = problem, digits, backend
        self.problem, self.digits, self.numbers = problem, digits, arithmetic_of(backend)
        self.settings: dict[str, Any] = {"digits": digits, "method": "auto", "backend": backend}
        problem._require_digits(digits)
        self.sketch = Sketch(problem)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """It is stored as its request."""
        return type(self), self._arguments

    def outline(self, lam: Expr) -> Outline:
        return Outline(self.sketch, approximate(lam))

    def at(self, lam: Expr) -> Callable[[Measure], list[Estimate]]:
        """What takes any measure of the solution at this λ, with `numbers` in use."""
        shot = cache(partial(Shot, self.outline(lam), lam))
        advice = python_advice(*self.sketch.strips)
        return lambda measure: settled(lambda *mesh: measure(shot(*mesh)), self.digits, advice)

    def cover(self, x: Expr) -> None:
        """Prepare for points up to x. A shot goes on from where it is, so it needs nothing."""

    def series(self, lam: Expr) -> Series | None:
        return None
