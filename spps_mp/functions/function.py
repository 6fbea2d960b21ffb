"""The eigenfunction that a user holds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import mpmath
import numpy as np

from ..auto.ends.extent import Span
from ..auto.propagation.planning import LN10
from ..auto.sketch.sketch import Sketch
from ..errors import InputError
from ..expressions.evaluation import approximate, sign
from ..expressions.expression import Expr
from ..expressions.values import read_real
from ..numerics.numbers import arithmetic_of, real, using
from ..problems.base import Problem
from ..problems.selection import Selection
from ..results import Eigenvalue, Estimate
from ..support.precision import working_precision
from .envelope import powers_at
from .meshes import Components, Meshes

_VISIBLE_DIGITS = 4
ROUNDING = 1e-9
"""A power that is smaller than this in floats is zero."""
ZERO_ESTIMATE = Estimate(mpmath.mpf(0), mpmath.mpf(0))


def point_of(problem: Problem, x: Any) -> Expr:
    """A user's x, exactly. A float that means an end of the interval may be rounded past it."""
    point = read_real("x", x, problem._names)
    for side, end in zip((-1, 1), problem.interval, strict=True):
        if end is not None and sign(point - end) == side:
            if abs(approximate(point - end)) > 2.0**-51 * abs(approximate(end)):
                raise InputError(f"x = {x} lies outside the interval of the problem.")
            return end
    return point


def limit_of(coefficient: Estimate, power: float) -> Estimate:
    """That of coefficient·d^power, as d tends to 0."""
    if abs(power) < ROUNDING:
        return coefficient
    if power > 0:
        return ZERO_ESTIMATE
    return Estimate(mpmath.inf * mpmath.sign(coefficient.value.real), mpmath.inf)


class Function(ABC):
    """A solution at one λ, as its two `components`."""

    problem: Problem
    digits: int
    _name: str
    """What tells it from others in a table."""
    _is_complex: bool

    @property
    def components(self) -> tuple[str, str]:
        return self.problem.components[0][0], self.problem.components[1][0]

    @abstractmethod
    def estimates(self, xs: Iterable[Any]) -> list[tuple[Estimate, Estimate]]:
        """The two components at each x, with their errors."""

    @abstractmethod
    def _outline(self) -> Sequence[Span]:
        """A span for every leg, with no cut."""

    @abstractmethod
    def _visible(self) -> tuple[float, float]:
        """The range of x in which there is something to see."""

    def __call__(self, x: Any) -> tuple[Any, Any]:
        """The two components at x. For an array: two arrays of mpmath numbers."""
        points = np.asarray(x, dtype=object)
        pairs = self.estimates(points.ravel().tolist())
        first, second = (
            np.array([pair[k].value for pair in pairs], dtype=object).reshape(points.shape)[()]
            for k in (0, 1)
        )
        return first, second


def visible_range(outline: Sequence[Span], digits: float, phase: float) -> tuple[float, float]:
    """The x up to a change by these digits in a barrier, or by this phase on an infinite leg."""
    xs = []
    for span in outline:
        leg, edges = span.strip.leg, span.strip.edges
        is_near = span.phase <= (phase if leg.length is None else math.inf)
        seen = np.flatnonzero((span.fall < 2 * digits * LN10) & is_near)
        for t in edges[np.clip(seen[[0, -1]] + [-1, 1], 0, len(edges) - 1)] if len(seen) else ():
            d = math.exp(min(t, span.far_bulk + digits))
            xs.append(approximate(leg.anchor).real + leg.direction * d)
    return (min(xs), max(xs)) if xs else visible_range(outline, digits, math.inf)


class Eigenfunction(Function):
    """Call it with x to get its two `components`. Make one with `spps_mp.eigenfunction`.

    An array gives two arrays of mpmath numbers. At a singular end a value is the limit, which
    may be infinite. It is pickled as its request, and computed again on loading.
    """

    problem: Problem
    digits: int
    eigenvalue: Eigenvalue
    """The `Eigenvalue` that it belongs to."""
    nodes: int | None
    """The zeros of the first component inside the interval; None if it is complex."""

    def __init__(
        self,
        problem: Problem,
        selection: Selection,
        position: int,
        digits: int,
        backend: str = "flint",
    ) -> None:
        self._arguments = problem, selection, position, digits, backend
        self.problem, self.digits, self._numbers = problem, digits, arithmetic_of(backend)
        problem._require_digits(digits)
        sketch = Sketch(problem)
        with using(self._numbers):
            self._meshes = Meshes(sketch, selection, position, digits)
            self.eigenvalue = self._meshes.eigenvalue
            is_real = problem.is_real and not self.eigenvalue.value.imag
            self.nodes = self._meshes.nodes() if is_real else None
        self._name = self.eigenvalue.label or str(self.eigenvalue.index)
        self._is_complex = not is_real

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """It is stored as its request, and computed again on loading."""
        return type(self), self._arguments

    def __repr__(self) -> str:
        return f"<Eigenfunction {self._name} of {self.problem}>"

    def estimates(self, xs: Iterable[Any]) -> list[tuple[Estimate, Estimate]]:
        """The two components at each x, with their errors. It is faster than many calls."""
        meshes = self._meshes
        with working_precision(meshes.shapes[1].route.bits), using(self._numbers):
            sites = [meshes.outline.site_of(point_of(self.problem, x)) for x in xs]
            legs = [strip.leg for strip in meshes.sketch.strips]
            singular = {s for s in sites if s.d.is_zero() and not legs[s.number].is_regular}
            inner = iter(meshes.estimates([site for site in sites if site not in singular]))
            return [self._limits(s.number) if s in singular else next(inner) for s in sites]

    def _limits(self, number: int) -> Components:
        """Those of the two components at the singular end that is the anchor of a leg."""
        meshes = self._meshes
        span, leg = meshes.outline.spans[number], meshes.sketch.strips[number].leg
        powers = powers_at(meshes.shapes[1].track, leg.anchor, -leg.direction)
        if powers is None or min(powers) > ROUNDING:
            return ZERO_ESTIMATE, ZERO_ESTIMATE
        t = min(span.bulk, span.strip.first_break) - meshes.working * LN10 / span.strip.decay
        (pair,) = meshes.estimates([meshes.outline.site(number, real(t).exp())])
        return limit_of(pair[0], powers[0]), limit_of(pair[1], powers[1])

    def _outline(self) -> Sequence[Span]:
        return self._meshes.outline.spans

    def _visible(self) -> tuple[float, float]:
        return visible_range(self._outline(), _VISIBLE_DIGITS, math.inf)

    def span(self) -> float:
        """An x beyond which there is nothing to see: a, or where the tail has fallen by 10^-4."""
        return self._visible()[1]
