"""Right ports in double precision: the paper's algorithm, with each right treatment of x = 0."""

from copy import copy
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from ..expressions.evaluation import approximate
from ..expressions.expression import ZERO, Expr
from ..numerics.arithmetic import Formula, Vector
from ..numerics.lagrange import integral_matrix, monomial_bits
from ..numerics.rounded import DOUBLE, DOUBLE_BITS
from ..paper.formal_powers import Truncation, partial_sums
from ..paper.mesh import NewtonCotesMesh
from ..paper.method.truncation import Watched
from .comparing import Arrays, Measured
from .series import TracedStart

Origin = Literal["weighted", "limit", "left out"]
"""The best takes x^2κ out of the integrand of Ẑ next to 0. The plain ones take that integrand as it
is, and give it its limit at 0 or leave 0 out."""
PLAIN: tuple[Origin, ...] = ("limit", "left out")

# A finer mesh is modelled by this one, whose quadrature errors are larger.
_MOST_POINTS = 100_001
# Past 170!, a double overflows.
_UNTIL_NEGLIGIBLE = Watched(170)


class _ModelMesh(NewtonCotesMesh):
    origin: Origin = "weighted"

    def opening(self, stretch: int, power: Formula) -> Any:
        # An integrand with a power of x has the limit 0. For another, extrapolation finds it.
        if self.origin == "limit" and not stretch and power not in (0, ZERO):
            return _from_zero(self.order)
        return super().opening(stretch, power if self.origin == "weighted" else 0)


@lru_cache(maxsize=4)
def _from_zero(order: int) -> Any:
    """The weights of a first block whose integrand is 0 at 0."""
    wide = DOUBLE.wide
    with wide.precision(monomial_bits(DOUBLE_BITS, order)):
        block = wide.vector(range(order))
        weights = integral_matrix(block, block[1:], wide.real(0), wide)
    return DOUBLE.matrix([DOUBLE.vector([*row[1:], 0]) for row in weights])


@lru_cache(maxsize=1)
def _mesh(ends: tuple[Expr, ...], points: int, order: int) -> _ModelMesh:
    return _ModelMesh(DOUBLE, DOUBLE_BITS, ends, min(points, _MOST_POINTS), order)


class Model:
    """Runs the algorithm on a uniform mesh, a series at a time. It reads no value of a port."""

    def __init__(self, ends: tuple[Expr, ...], points: int, order: int, origin: Origin) -> None:
        # A copy shares its samples of the coefficients.
        self._mesh = copy(_mesh(ends, points, order))
        self._mesh.origin = origin
        self._nodes = np.array(self._mesh.nodes, dtype=float)
        self._last: TracedStart | None = None

    def errors(self, measured: Measured) -> Vector:
        """For each row of a port's series, at the nodes nearest to its points; inf on overflow."""
        nearest = np.searchsorted((self._nodes[1:] + self._nodes[:-1]) / 2, measured.x)
        try:
            with self._mesh.scope():
                arrays = self._arrays(measured, nearest)
        except FloatingPointError:
            return np.full(len(measured.rows), np.inf)
        return measured.errors_of(arrays, self._nodes[nearest])

    def _arrays(self, measured: Measured, at: Vector) -> Arrays:
        centre, start = measured.centre, self._start(measured)
        arrays = {name: h[at] for name, h in centre.functions(start).items()}
        powers = Truncation(measured.terms).cut(start.formal_powers())
        with_a = np.append(at, -1)
        X, Y, Z = np.array([[h[with_a] for h in each] for each in powers]).swapaxes(0, 1)
        if "delta" in measured.ours:
            arrays["delta"] = centre.delta(start, X[:, -1], Y[:, -1])[0].astype(complex)
        return arrays | {"X": X[:, :-1], "Y": Y[:, :-1], "Z": Z[:, :-1]}

    def _start(self, measured: Measured) -> TracedStart:
        """As in step 5, a shift sums the series before it, and so inherits its errors."""
        centre, number = measured.centre, measured.number
        last, self._last = self._last, None
        if last is None or last.number != number - 1:
            self._last = replace(centre.start(self._mesh, _UNTIL_NEGLIGIBLE), number=number)
        else:
            z = approximate(centre.centre)
            step = last.offset(z)
            until = replace(_UNTIL_NEGLIGIBLE, radius=abs(step) or 1)
            (solution,) = partial_sums(last.formal_powers(), until, [step]).solutions
            self._last = last.moved(z, solution, number)
        return self._last
