"""The same second-order equation, in a coordinate that suits its ends.

The solver works in powers of the distance t from an end. Solutions turn with the natural length
s = ∫√(r/p) dx. Where s goes like ln t, no float reaches far enough, and where it goes like
exp(-1/t), a power law is hidden. There the last part of the interval gets a new coordinate.
Y = (u, -pu') keeps its values, so no eigenvalue and no count changes.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...expressions.enclosures import algebra
from ...expressions.enclosures.charts import by_powers
from ...expressions.enclosures.orders import POWER, Scale, growth
from ...expressions.enclosures.stretches import edges_of
from ...expressions.enclosures.tails import Tail
from ...expressions.evaluation import approximate, sign
from ...expressions.expression import (
    ONE,
    ZERO,
    Call,
    Expr,
    Opaque,
    Piecewise,
    Product,
    Special,
    X,
    exact,
    multiply,
    rewritten,
    substituted,
)
from ...problems.behaviour import behaviour, decided, local, position, power_of
from ...problems.ends import DIRICHLET, end_of, in_logarithm
from ...problems.system import End, Equation, Traceless
from ...problems.thresholds import liouville_form

_MOST_CHANGES = 3
"""Tuned: at one end. Each undoes one logarithm or one exponential."""
_LOW_POWER = 0.03
"""Tuned: within the range of floats, a lower power of t hardly changes."""
_LEAST_ROOM = 2.0**-20
"""A junction lies beyond the outermost point by at least this part of its 1/t."""


class _Change(NamedTuple):
    """A coordinate y for the part beyond the `junction`, where y = x."""

    junction: Expr
    end: Expr | None
    log_t: Expr
    """ln t as a function of y."""
    slope: Expr
    n: Expr = ZERO
    """d ln t/dy is tⁿ times the slope. The power stays apart, to cancel others exactly."""


def _is_only_sampled(node: Expr) -> bool:
    return isinstance(node, Opaque | Special) and not node.is_constant


def _is_slow(tail: Tail) -> bool:
    """Whether it has only logarithms of t, or a very low power."""
    return abs(power_of(tail.order)) < _LOW_POWER


def _is_power_law_in_log(speed: Tail, b: Tail) -> bool:
    """Whether λ fades out and ∫dx/p goes like a logarithm, as for p = x ln x."""
    return power_of(speed.order) > 0 and _is_slow(b)


def _is_wall(potential: Tail) -> bool:
    """Whether it rises so fast that the far reaches of a slow end are needless."""
    return potential.sign > 0 and power_of(potential.order) <= -1


def _fast_decay(speed: Tail, b: Tail) -> tuple[Expr, Expr] | None:
    """The a and n of s ~ exp(-a/tⁿ), if p is exponential too."""
    if math.isfinite(power_of(b.order)):
        return None
    rank = max((rank for rank, _ in speed.order), default=POWER)
    if isinstance(rank, Scale) or rank <= POWER or growth(speed.order) > 0:
        return None
    return -dict(speed.order)[rank], exact(rank)


def _outermost(equation: Equation, end: End, points: Sequence[Expr]) -> float:
    """The largest 1/t of some points, of the edges of all pieces and of the other end; or 0."""
    other = equation.ends[end.side < 0].at
    points = [*points, *edges_of((*equation.A, *equation.W)), *filter(None, [other])]
    if end.at is None:
        return max([0.0, *(end.side * approximate(point).real for point in points)])
    distances = (end.side * approximate(end.at - point).real for point in points)
    return max([0.0, *(1 / distance for distance in distances if distance > 0)])


def _junction(end: End, u: Expr) -> tuple[Expr, Expr]:
    """The x at which 1/t = u, and |dx/d ln t| there."""
    return substituted(position(end.at, end.side), 1 / u), u if end.at is None else 1 / u


def _stretching(end: End, outermost: float) -> _Change:
    """y goes like -ln t, and so to infinity."""
    u = exact(Fraction(2 * outermost or 1))
    junction, length = _junction(end, u)
    slope = -end.side / length
    return _Change(junction, None, slope * (X - junction) - Call("log", u), slope)


def _compressing(end: End, outermost: float, a: Expr, n: Expr) -> _Change:
    """The distance from the new end goes like exp(-a/tⁿ)."""
    natural = approximate(a ** (-1 / n)).real
    u = exact(Fraction(outermost + max(natural, outermost * _LEAST_ROOM)))
    junction, speed = _junction(end, u)
    length = exact(Fraction(natural)) if end.at is None else speed
    new_end = junction + end.side * length
    distance = end.side * (new_end - X) / length
    log_t = -1 / n * Call("log", u**n - Call("log", distance) / a)
    return _Change(junction, new_end, log_t, -end.side / (n * a * length) / distance, n)


def _as_power(node: Expr) -> Expr | None:
    """exp(k ln w) as w^k, whose tail the algebra reads with no remainder."""
    match node:
        case Call("exp", Call("log", base)):
            return base
        case Call("exp", Product((*factors, Call("log", base)))):
            exponent = multiply(*factors)
            return base**exponent if exponent.is_constant else None
    return None


def _changed(equation: Equation, end: End, change: _Change) -> Equation:
    def joined(old: Expr, in_t: Expr, factor: Expr) -> Expr:
        # In ln t, no precision is lost where t is far smaller than the end's own x.
        in_log_t = by_powers(algebra.tidied(in_t), logarithmic=True)
        new = factor * rewritten(substituted(in_log_t, change.log_t), _as_power)
        return old if old == ZERO else Piecewise((change.junction,), (old, new)[:: end.side])

    def matrix(M: Traceless) -> Traceless:
        pairs = zip(M, in_logarithm(M, end.at, end.side), strict=True)
        return Traceless(*(joined(old, X**change.n * in_t, change.slope) for old, in_t in pairs))

    A, W = matrix(equation.A), matrix(equation.W)
    x = joined(equation.x, local(equation.x, end.at, end.side), ONE)
    new_end = end_of(A, W, True, end.side, change.end, DIRICHLET)
    if end.condition and new_end.condition:
        new_end = replace(new_end, condition=end.condition)
    left, right = (new_end, equation.right) if end.side < 0 else (equation.left, new_end)
    return replace(equation, A=A, W=W, left=left, right=right, x=x)


def _straighter(
    equation: Equation, end: End, points: Sequence[Expr]
) -> tuple[Equation, Expr] | None:
    """The equation after one change at an end, and its junction. It lies beyond the points."""
    b = in_logarithm(equation.A, end.at, end.side).b
    weight = in_logarithm(equation.W, end.at, end.side).c
    is_plain = behaviour(b * weight).power > 2 * _LOW_POWER and behaviour(b).power < math.inf
    if end.type != "barrier" and is_plain:
        return None
    form = liouville_form(equation, end)
    if form is None or any(map(_is_only_sampled, form[1].walk())):
        return None
    speed, potential = form
    # Only u = 0 keeps its meaning at an end that is not regular.
    is_principal = end.condition is None or sign(end.condition[1]) == 0
    is_slow = decided([speed], _is_slow) and not decided([potential], _is_wall)
    if end.type == "barrier" and not is_slow:
        is_slow = decided([speed, b], _is_power_law_in_log)
    if is_principal and is_slow:
        change = _stretching(end, _outermost(equation, end, points))
        return _changed(equation, end, change), change.junction
    if decay := decided([speed, b], _fast_decay):
        change = _compressing(end, _outermost(equation, end, points), *decay)
        changed = _changed(equation, end, change)
        new_type = changed.ends[end.side > 0].type
        if new_type == "regular" or (new_type == "power law" and is_principal):
            return changed, change.junction
    return None


def straightened(equation: Equation, points: Sequence[Expr]) -> tuple[Equation, list[Expr]]:
    """For a real equation: the new one, and its junctions. The `points` keep their places."""
    junctions: list[Expr] = []
    for k in range(2):
        for _ in range(_MOST_CHANGES):
            step = _straighter(equation, equation.ends[k], points)
            if step is None:
                break
            equation, junction = step
            junctions.append(junction)
    return equation, junctions
