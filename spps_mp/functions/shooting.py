"""From shots on two meshes to values with errors."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Protocol

from ..auto import arithmetic_of
from ..auto.ends.extent import Span, find_extent
from ..auto.propagation.planning import LN10, working_bits
from ..auto.roots.accuracy import power_of_ten
from ..auto.sketch.sketch import DIGITS_FROM_DOUBLES, Sketch, require_precise_functions
from ..errors import NotReachedError
from ..expressions.evaluation import approximate
from ..expressions.expression import Expr
from ..numerics.numbers import numbers
from ..problems.base import Problem
from ..results import Estimate, Series
from ..support.precision import log_size, working_precision
from .shot import Shot, Value

GUARD_DIGITS = 4
_MOST_EXTRA_DIGITS = 100
"""Spent on a value that is far smaller than the solution is there."""
_MOST_LOST_DIGITS = 400
"""Spent on a solution that is far smaller than others are there."""


class Discretised(Protocol):
    """The regular solution at one λ on one mesh."""

    def __call__(self, x: Expr) -> tuple[Value, Value]: ...

    def characteristic(self) -> Value: ...


Measure = Callable[[Discretised], Sequence[Value]]
Run = Callable[[int, int], Sequence[Value]]
"""From the working digits, and 0 or 1 for the mesh, to some values."""


def settled(run: Run, digits: int) -> list[Estimate]:
    """Raise the working digits until two meshes agree on each value's own digits.

    A value that cannot be told from zero has them only relative to its `size`.
    """
    extra, for_zero = 0, min(digits, 30) + 10
    while extra <= _MOST_LOST_DIGITS + digits:
        working = digits + GUARD_DIGITS + extra
        results, wanted = [], [extra]
        for coarse, (value, size, spread) in zip(run(working, 0), run(working + 3, 1), strict=True):
            with working_precision(working_bits(working) + 64):
                apart = 2 * abs(value - coarse.value)
                error = (apart + spread * power_of_ten(-working)).mid()
                results.append(Estimate(*map(numbers().to_mpmath, (value, error))))
                # Printing takes three quarters of the error.
                lacking, own = (
                    (log_size(4.1 * error) - log_size(each)) / LN10 + digits
                    for each in (size, value)
                )
                is_resolved = abs(value) > 2 * apart
            if lacking > 0:
                wanted.append(math.ceil(extra + (lacking + 2 if lacking < digits else working)))
            elif own > 0:
                more = min(extra + own + 2, _MOST_EXTRA_DIGITS) if is_resolved else for_zero
                wanted.append(math.ceil(more))
        if max(wanted) <= extra:
            return results
        # Whole tens let later points go on from earlier ones.
        extra = 10 * math.ceil(max(wanted) / 10)
    raise NotReachedError(
        f"The solution does not settle to {digits} digits: two meshes still differ. Where it "
        "decays, use eigenfunction. At a singular end it may have no leading coefficient. A "
        "Python function must be exact at every precision, with its jumps in breaks."
    )


class Shooting:
    """The auto method. It holds what the solutions of one problem share."""

    def __init__(self, problem: Problem, digits: int, backend: str) -> None:
        self._arguments: tuple[Any, ...] = problem, digits, backend
        self.problem, self.digits, self.numbers = problem, digits, arithmetic_of(backend)
        self.settings: dict[str, Any] = {"digits": digits, "method": "auto", "backend": backend}
        if digits > DIGITS_FROM_DOUBLES:
            require_precise_functions(problem)
        self.sketch = Sketch(problem)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """It is stored as its request."""
        return type(self), self._arguments

    def outline(self, lam: Expr) -> list[Span]:
        """A span for every leg, with no cut."""
        rough = approximate(lam)
        return find_extent(self.sketch, rough if rough.imag else rough.real, 0.0, LN10, math.inf)

    def at(self, lam: Expr) -> Callable[[Measure], list[Estimate]]:
        """What takes any measure of the solution at this λ, with `numbers` in use."""
        outline = self.outline(lam)
        shot = cache(lambda working, variant: Shot(self.sketch, outline, lam, working, variant))
        return lambda measure: settled(lambda *mesh: measure(shot(*mesh)), self.digits)

    def cover(self, x: Expr) -> None:
        """Prepare for points up to x. A shot needs no warning."""

    def series(self, lam: Expr) -> Series | None:
        return None
