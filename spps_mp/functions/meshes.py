"""One eigenfunction on two meshes, whose difference gives each value its error."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import mpmath
import numpy as np

from ..auto import eigenvalues
from ..auto.ends.extent import find_extent
from ..auto.propagation.planning import LN10
from ..auto.roots.accuracy import power_of_ten
from ..auto.sketch.sketch import Sketch
from ..errors import NotReachedError
from ..expressions.expression import Expr
from ..numerics.backend import Vector
from ..numerics.numbers import Number, numbers, real
from ..problems.selection import Selection
from ..results import Eigenvalue, Estimate
from ..support.precision import log_size, working_precision
from .shape import Reach, Shape

# Inside a panel a function may fall by e^13, which costs six digits; three more are in hand.
_GUARD_DIGITS = 9
_UNDERFLOW_DIGITS = 400
"""A tail that has fallen by this many digits counts as zero."""
_UNDERFLOW = 2 * _UNDERFLOW_DIGITS * LN10
_UNDERFLOWED = Estimate(mpmath.mpf(0), mpmath.ldexp(1, -1000))

Pair = tuple[Estimate, Estimate]


class Meshes:
    """The two `shapes`, coarse and fine, are rebuilt whenever they must reach further.

    A place is the number of a leg, and a distance d on it or its logarithm t.
    """

    def __init__(self, sketch: Sketch, selection: Selection, position: int, digits: int) -> None:
        self.sketch, self.digits = sketch, digits
        self._selection, self._position = selection, position
        self.working: float = digits + _GUARD_DIGITS
        self.eigenvalue: Eigenvalue = self._solve()
        lam = complex(self.eigenvalue.value)
        self.outline = find_extent(sketch, lam if lam.imag else lam.real, 0.0, LN10, math.inf)
        """A span for every leg, with no cut."""
        self.reach = Reach()
        self._settle()

    def with_anchors(self, anchors: Sequence[Expr]) -> "Meshes":
        sketch = Sketch(self.sketch.problem, anchors)
        return Meshes(sketch, self._selection, self._position, self.digits)

    def _solve(self) -> Eigenvalue:
        with working_precision(64):
            found = eigenvalues(self.sketch, self._selection, math.ceil(self.working))
            row = found.eigenvalues[self._position]
            is_real = self.sketch.problem.is_real and abs(row.value.imag) < row.error
        return replace(row, value=row.value.real) if is_real else row

    def _build(self) -> None:
        """The coarse mesh is also given a λ that is off by its error, to show what that does."""
        lam, error = map(numbers().from_mpmath, (self.eigenvalue.value, self.eigenvalue.error))
        with working_precision(4 * math.ceil(self.working) + 64):
            shifted = (lam + error).mid()
        self.shapes = (
            Shape(self.sketch, shifted, self.working, 0, self.reach),
            Shape(self.sketch, lam, self.working + 3, 1, self.reach),
        )

    def _settle(self) -> None:
        """Raise the working digits until the meshes agree, as they do not within a doublet."""
        while self.working < 4 * self.digits + 400:
            self._build()
            coarse, fine = self.shapes
            with working_precision(fine.bits):
                errors = [fine.mismatch]
                for number, edges in coarse.edges.items():
                    middles = [(a * b).sqrt().mid() for a, b in pairwise(edges)]
                    points = sorted([*edges, *middles])
                    points = [d for d in points if self._is_trusted(number, float(d.log()))]
                    if points:
                        values, differences = self._compare(number, points)
                        errors += list(differences.sum(axis=0) / abs(values).sum(axis=0))
                missing = max(map(log_size, errors)) / LN10 + self.digits + 1
            if missing <= 0:
                return
            self.working += missing + 6 if missing < self.digits - 2 else self.working
            self.eigenvalue = self._solve()
        raise NotReachedError(
            "The eigenfunction does not settle: its eigenvalue may be too near another. "
            "Ask for more digits, which raises the limit."
        )

    def need(self, number: int, t: float) -> Reach:
        """The reach that gives all digits at a place. A power of d is no barrier."""
        span = self.outline[number]
        end = span.strip.leg.end
        if end is not None and end.type == "barrier":
            inside = min(t, span.far_bulk)
        else:
            inside = min(max(t, span.bulk), span.far_bulk)
        return Reach(abs(t - inside), float(np.interp(inside, span.strip.edges, span.fall)))

    def _is_trusted(self, number: int, t: float) -> bool:
        depth, damping = self.need(number, t)
        return depth <= self.reach.depth and damping <= self.reach.damping

    def cover(self, places: Iterable[tuple[int, float]], least: Reach) -> None:
        """Keep all digits at these places, unless they underflow, and reach at least so far."""
        needs = [
            need for need in (self.need(*place) for place in places) if need.damping < _UNDERFLOW
        ]
        if least.damping > _UNDERFLOW:
            raise NotReachedError("The integral diverges, or lies where the function underflows.")
        depth, damping = map(max, zip(least, *needs, strict=True))
        if depth > self.reach.depth or damping > self.reach.damping:
            # Rounding the reach up saves rebuilding the meshes at each of many calls.
            rounded = _rounded_up(depth, 8), _rounded_up(damping, 40)
            self.reach = Reach(*map(max, rounded, self.reach))
            self._settle()

    def _compare(self, number: int, points: list[Number]) -> tuple[Vector, Vector]:
        coarse, fine = (shape(number, points) for shape in self.shapes)
        return fine, abs(fine - coarse) * 2 + abs(fine) * power_of_ten(-self.digits - 2)

    def estimates(self, places: Sequence[tuple[int, Number]]) -> list[Pair]:
        """The two components at distances d > 0."""
        logs = [(number, float(d.log())) for number, d in places]
        seen = [k for k, place in enumerate(logs) if self.need(*place).damping < _UNDERFLOW]
        results, plain = [(_UNDERFLOWED, _UNDERFLOWED)] * len(places), numbers().to_mpmath
        self.cover(logs, Reach())
        for number, group in groupby(sorted(seen, key=places.__getitem__), lambda k: places[k][0]):
            positions = list(group)
            with working_precision(self.shapes[1].bits + 64):
                values, errors = self._compare(number, [places[k][1] for k in positions])
            for k, pair, pair_errors in zip(positions, values.T, errors.T, strict=True):
                first, second = map(Estimate, map(plain, pair), map(plain, pair_errors))
                results[k] = first, second
        return results

    def at_anchor(self, number: int) -> Pair:
        """The limits of the two components as d tends to 0."""
        span, zero = self.outline[number], Estimate(mpmath.mpf(0), mpmath.mpf(0))
        strip, end = span.strip, span.strip.leg.end
        g = strip.cells.entries[0, 0].real * strip.leg.equation.is_scalar
        powers = (0.0, 0.0) if strip.leg.is_regular else (strip.gamma - g, strip.gamma + g)
        if (end is not None and end.type == "barrier") or min(powers) > 1e-9:
            return zero, zero
        t = span.bulk - self.working * LN10 / strip.decay
        (pair,) = self.estimates([(number, real(t).exp().mid())])
        finite = [
            abs(each.value) for each, power in zip(pair, powers, strict=True) if power > -1e-9
        ]
        slack = max(finite, default=0) * mpmath.mpf(10) ** (-self.digits - 2)

        def limit(value: Estimate, power: float) -> Estimate:
            if abs(power) < 1e-9:
                return Estimate(value.value * (abs(value.value) > slack), value.error + slack)
            return (
                zero
                if power > 0
                else Estimate(mpmath.inf * mpmath.sign(value.value.real), mpmath.inf)
            )

        return limit(pair[0], powers[0]), limit(pair[1], powers[1])


def _rounded_up(value: float, least: float) -> float:
    return 0.0 if value <= 0 else least * 1.5 ** max(0, math.ceil(math.log(value / least, 1.5)))
