"""A right port in double precision. Its errors are those that a user's port should have."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice

import numpy as np

from ..expressions.evaluation import approximate
from ..expressions.expression import Expr
from ..numerics.arithmetic import Double
from ..numerics.backend import Vector
from ..paper.formal_powers import FormalPowers, Truncation, spps
from ..paper.method.planning import PAPER_ORDER
from ..paper.method.start import Start
from ..paper.newton_cotes import NewtonCotesMesh, Origin
from ..paper.shift import recentred, shifted
from .series import Centre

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


@lru_cache(maxsize=1)
def _mesh(ends: tuple[Expr, ...], points: int, order: int) -> NewtonCotesMesh:
    return NewtonCotesMesh(ends, min(points, _MOST_POINTS), order, Double())


class Model:
    """Runs the algorithm by one rule, a series at a time."""

    def __init__(self, ends: tuple[Expr, ...], rule: Rule) -> None:
        # A copy shares its samples of the coefficients.
        self._mesh = copy(_mesh(ends, rule.points, rule.order))
        self._mesh.origin = rule.origin
        self._nodes = np.array(self._mesh.nodes, dtype=float)
        self._until = Truncation(min(rule.terms or _MOST_TERMS, _MOST_TERMS), bool(rule.terms))
        self._last: tuple[int, complex, Start] | None = None

    def nearest(self, x: Vector) -> tuple[Vector, Vector]:
        """The nodes nearest to these points, as positions and as values."""
        positions = np.searchsorted((self._nodes[1:] + self._nodes[:-1]) / 2, x)
        return positions, self._nodes[positions]

    def arrays(self, number: int, centre: Centre, terms: int, at: Vector) -> dict[str, Vector]:
        """The arrays of a series at some nodes; none if they leave the range of a double."""
        z = approximate(centre.centre)
        try:
            with self._mesh.arithmetic.scope():
                start = self._start(number, centre, z)
                arrays = {name: h[at] for name, h in centre.functions(start).items()}
                powers = islice(FormalPowers(shifted(start.system, z), start.particular), terms + 1)
                columns = np.append(at, -1)
                X, Y, Z = np.array([[h[columns] for h in each] for each in powers]).swapaxes(0, 1)
                arrays |= {"X": X[:, :-1], "Y": Y[:, :-1], "Z": Z[:, :-1]}
                if centre.problem.kind != "atom":
                    arrays["delta"] = centre.delta(start, X[:, -1], Y[:, -1])[0].astype(complex)
        except FloatingPointError:
            return {}
        return arrays

    def _start(self, number: int, centre: Centre, z: complex) -> Start:
        """As in step 5, a shift sums the series before it, and so inherits its errors."""
        last, self._last = self._last, None
        if last is None or last[0] != number - 1:
            start = centre.start(self._mesh, self._until)
        else:
            _, previous, start = last
            step, here = z - previous, shifted(start.system, previous)
            (solution,) = spps(here, start.particular, self._until, abs(step) or 1, [step]).sums
            start = replace(start, particular=recentred(start.system, solution, step))
        self._last = number, z, start
        return start
