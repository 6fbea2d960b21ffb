"""A right port in double precision. Its errors are those that a user's port should have."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from typing import Any, Literal

import numpy as np

from ..expressions.evaluation import approximate
from ..expressions.expression import ZERO, Expr
from ..numerics.arithmetic import Formula, Vector
from ..numerics.lagrange import integral_matrix, monomial_bits
from ..numerics.rounded import DOUBLE, DOUBLE_BITS
from ..paper.formal_powers import partial_sums
from ..paper.mesh import PAPER_ORDER, NewtonCotesMesh
from ..paper.method.truncation import Watched
from .series import Centre, TracedStart

Origin = Literal["weighted", "limit", "zero"]

# A finer mesh is modelled by this one, whose quadrature errors are larger.
_MOST_POINTS = 100_001
# Past 170!, a double overflows.
_MOST_TERMS = 170
_NAMES = {PAPER_ORDER: "six-point Newton–Cotes", 3: "Simpson's rule", 2: "the trapezoid rule"}
_ORIGINS: dict[Origin, str] = {
    "weighted": "",
    "limit": ", with no weight x^2κ next to 0",
    "zero": ", with all integrands taken as 0 at 0",
}


@dataclass(frozen=True)
class Rule:
    """The choices that decide the errors of a right port."""

    points: int
    order: int = PAPER_ORDER
    origin: Origin = "weighted"
    terms: int | None = None
    """Where the series for a particular solution are cut; None if they run to the end."""

    def __str__(self) -> str:
        cut = "" if self.terms is None else f", and sums cut at order {self.terms}"
        return f"{_NAMES[self.order]} on {self.points} points{_ORIGINS[self.origin]}{cut}"

    def cruder(self, terms: int) -> Iterator["Rule"]:
        """The other ways in which ports are written, on the same mesh."""
        for order in _NAMES:
            for origin in _ORIGINS:
                for cut in dict.fromkeys([None, terms or None]):
                    if (rule := Rule(self.points, order, origin, cut)) != self:
                        yield rule


class _PortMesh(NewtonCotesMesh):
    origin: Origin = "weighted"
    """The others are cruder: they use x = 0 like any node, with the value 0 for every integrand,
    or with "limit" only for one that has a power of x."""

    def opening(self, stretch: int, power: Formula) -> Any:
        has_power = power not in (0, ZERO)
        if not stretch and (self.origin == "zero" or (self.origin == "limit" and has_power)):
            return _from_zero(self.order)
        return super().opening(stretch, power)


@lru_cache(maxsize=4)
def _from_zero(order: int) -> Any:
    wide = DOUBLE.wide
    with wide.precision(monomial_bits(DOUBLE_BITS, order)):
        block = wide.vector(range(order))
        weights = integral_matrix(block, block[1:], wide.real(0), wide)
    return DOUBLE.matrix([DOUBLE.vector([*row[1:], 0]) for row in weights])


@lru_cache(maxsize=1)
def _mesh(ends: tuple[Expr, ...], points: int, order: int) -> _PortMesh:
    return _PortMesh(DOUBLE, DOUBLE_BITS, ends, min(points, _MOST_POINTS), order)


class Model:
    """Runs the algorithm by one rule, a series at a time."""

    def __init__(self, ends: tuple[Expr, ...], rule: Rule) -> None:
        # A copy shares its samples of the coefficients.
        self._mesh = copy(_mesh(ends, rule.points, rule.order))
        self._mesh.origin = rule.origin
        self._nodes = np.array(self._mesh.nodes, dtype=float)
        terms = min(rule.terms or _MOST_TERMS, _MOST_TERMS)
        self._until = Watched(terms, is_fixed=bool(rule.terms))
        self._last: TracedStart | None = None

    def nearest(self, x: Vector) -> tuple[Vector, Vector]:
        """The nodes nearest to these points, as positions and as values."""
        positions = np.searchsorted((self._nodes[1:] + self._nodes[:-1]) / 2, x)
        return positions, self._nodes[positions]

    def arrays(self, number: int, centre: Centre, terms: int, at: Vector) -> dict[str, Vector]:
        """The arrays of a series at some nodes; none if they leave the range of a double."""
        z = approximate(centre.centre)
        try:
            with self._mesh.scope():
                start = self._start(number, centre, z)
                arrays = {name: h[at] for name, h in centre.functions(start).items()}
                powers = islice(start.formal_powers(), terms + 1)
                columns = np.append(at, -1)
                X, Y, Z = np.array([[h[columns] for h in each] for each in powers]).swapaxes(0, 1)
                arrays |= {"X": X[:, :-1], "Y": Y[:, :-1], "Z": Z[:, :-1]}
                if centre.problem.kind != "atom":
                    arrays["delta"] = centre.delta(start, X[:, -1], Y[:, -1])[0].astype(complex)
        except FloatingPointError:
            return {}
        return arrays

    def _start(self, number: int, centre: Centre, z: complex) -> TracedStart:
        """As in step 5, a shift sums the series before it, and so inherits its errors."""
        last, self._last = self._last, None
        if last is None or last.number != number - 1:
            self._last = replace(centre.start(self._mesh, self._until), number=number)
        else:
            step = last.offset(z)
            until = replace(self._until, radius=abs(step) or 1)
            (solution,) = partial_sums(last.formal_powers(), until, [step]).solutions
            self._last = last.moved(z, solution, number)
        return self._last
