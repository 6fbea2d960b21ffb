"""The interval as legs, each a radial problem of its own in the distance d from its anchor.

Singular points are anchors. In t = ln d powers and logarithms are entire functions, so one kind
of panel serves them all. A leg that runs to the left is mirrored, and v changes its sign.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, cmp_to_key, lru_cache
from itertools import pairwise

from flint import arb, ctx

from ...errors import InputError
from ...expressions.enclosures import algebra
from ...expressions.evaluation import evaluator, sign
from ...expressions.expression import ZERO, Expr, X, affine, rewritten, substituted
from ...numerics.arithmetic import Arithmetic, Samplers
from ...numerics.numbers import numbers, real
from ...problems.system import End, Equation
from ...support.number_types import Midpoint
from ...support.precision import working_precision

_STEP_BITS = 50
"""The slope of ln p is a difference over this small a part of d."""


@lru_cache(maxsize=32)
def _samplers(arithmetic: Arithmetic, *exprs: Expr, is_scaled: bool = True) -> Samplers:
    return arithmetic.samplers(exprs, is_scaled=is_scaled)


def _as_line(node: Expr) -> Expr | None:
    """a + bx with its constants added up, so that those which cancel at an anchor cost no bits."""
    line = None if node.is_constant else affine(node)
    return line and algebra.collected(line[0]) + line[1] * X


@dataclass(frozen=True)
class Leg:
    """x = anchor + direction·d, for d from 0 to `length`, which is None if it is infinite."""

    equation: Equation
    anchor: Expr
    direction: int
    length: Expr | None

    def of(self, expr: Expr) -> Expr:
        """A function of x as one of d."""
        shifted = substituted(expr, self.anchor + self.direction * X)
        return shifted if self.anchor == ZERO else rewritten(shifted, _as_line)

    def place(self, d: float) -> str:
        """For a message, in the problem's own x."""
        with working_precision(128):
            x = evaluator(self.of(self.equation.x))(arb(d)).mid()
        return f"x = {float(x):.10g}"

    @cached_property
    def end(self) -> End | None:
        """The end of the interval at the anchor, if the anchor is one."""
        return next((end for end in self.equation.ends if end.at == self.anchor), None)

    @cached_property
    def bare(self) -> "Leg":
        """One with the same limits, that is quick to sample at a high precision."""
        return replace(self, equation=self.equation.bare) if self.equation.bare else self

    @property
    def is_regular(self) -> bool:
        """Whether the equation is integrable at the anchor."""
        return self.end is None or self.end.type == "regular"

    @cached_property
    def entries(self) -> list[Expr]:
        """g, b and c of A, then of W, for the equation in t."""
        signs = (self.direction, 1, 1) * 2
        pairs = zip(signs, (*self.equation.A, *self.equation.W), strict=True)
        return [side * X * self.of(entry) for side, entry in pairs]

    @cached_property
    def sheared_entries(self) -> list[Expr]:
        """For a second-order equation b, and the products that no scaling of u and v changes."""
        g0, b0, c0, g1, b1, c1 = self.entries
        return [g0, b0, -b0 * c0, g1, b1, -b0 * c1] if self.equation.is_scalar else self.entries

    def _table(self, exprs: list[Expr], points: list[Midpoint], bits: int) -> list[list[Midpoint]]:
        """Values far below 1 may be given as 0, but not those of 1/p, which sets the scale."""
        table = _samplers(numbers(), *exprs)(points, bits)
        if self.equation.is_scalar and any(b.is_zero() for b in table[1]):
            table[1] = self._b(points, bits)
        return table

    def _b(self, points: list[Midpoint], bits: int) -> list[Midpoint]:
        return _samplers(numbers(), self.entries[1], is_scaled=False)(points, bits)[0]

    def sample(self, points: list[Midpoint], bits: int, is_real: bool) -> list[list[Midpoint]]:
        """The entries at exact distances. Each value is finite, and real if the problem is."""
        table = self._table(self.entries, points, bits)
        kind = type(real(0))
        for values in table:
            for k, value in enumerate(values):
                if type(value) is not kind or not value.is_finite():
                    values[k] = self._checked(value, float(points[k]), is_real)
        return table

    def _checked(self, value: Midpoint, d: float, is_real: bool) -> Midpoint:
        if not value.is_finite():
            raise InputError(f"No finite value was found for a coefficient at {self.place(d)}.")
        if is_real and not value.imag.is_zero():
            raise InputError(
                f"A coefficient is complex at {self.place(d)}, but was real at all the points "
                "that were tried first."
            )
        return value.real if is_real else value

    def sheared(self, points: list[Midpoint], bits: int) -> list[list[Midpoint]]:
        """The entries for (u/√B, v√B), and then B. They are nan where there is no value.

        For a second-order equation B = d/|p| makes |b| = 1, and the rest then have limits at a
        power-law end. For any other B = 1.
        """
        table = self._table(self.sheared_entries, points, bits)
        if not self.equation.is_scalar:
            return [*table, [real(1)] * len(points)]
        B = [abs(b).mid() for b in table[1]]
        if self.equation.A.b.is_constant:
            table[0] = [real(-0.5)] * len(points)
        else:
            with working_precision(ctx.prec + 2 * _STEP_BITS):
                ratio = 1 + real(2.0**-_STEP_BITS)
                both = [*points, *((d * ratio).mid() for d in points)]
                b = self._b(both, bits + _STEP_BITS)
                pairs = zip(b, b[len(points) :], strict=False)
                table[0] = [
                    (abs(near / far).log() / (2 * ratio.log())).mid() for near, far in pairs
                ]
        table[1] = [(b / size).mid() for b, size in zip(table[1], B, strict=True)]
        for k in (2, 5):
            table[k] = [(-c / b).mid() for c, b in zip(table[k], table[1], strict=True)]
        return [*table, B]


def distinct(points: Iterable[Expr]) -> list[Expr]:
    """Real constants in order. Of those that agree, the first is kept."""

    def compare(left: Expr, right: Expr) -> int:
        return sign(left - right) or 0

    ordered = sorted(dict.fromkeys(points), key=cmp_to_key(compare))
    return ordered[:1] + [right for left, right in pairwise(ordered) if compare(left, right)]


def legs_of(equation: Equation, singular: Iterable[Expr] = ()) -> list[Leg]:
    """From left to right. The anchors are the singular ends and these points, or else any one."""
    low, high = (end.at for end in equation.ends)
    ends = [end.at for end in equation.ends if end.at and end.type != "regular"]
    anchors = distinct([*ends, *singular]) or [low or high or ZERO]
    legs = [] if anchors[0] == low else [Leg(equation, anchors[0], -1, low and anchors[0] - low)]
    for left, right in pairwise(anchors):
        half = (right - left) / 2
        legs += [Leg(equation, left, 1, half), Leg(equation, right, -1, half)]
    if anchors[-1] != high:
        legs.append(Leg(equation, anchors[-1], 1, high and high - anchors[-1]))
    return legs
