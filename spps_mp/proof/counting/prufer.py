"""Count eigenvalues by the Prüfer angle θ = arg(Y1 + i Y2), followed from end to end."""

from flint import acb, arb

from ...expressions.enclosures.analytic import NotAnalytic
from ...expressions.enclosures.intervals import Interval
from ...support.number_types import Ball
from ..ends.barrier import LambdaRange
from ..ends.power_law import Launch
from ..propagation.models import Matrix, each
from ..propagation.panels import Bound, Disc
from ..shooting import path
from ..system import System

_MARGIN = 1.03
"""A step of rate 3 leaves room for scales within a factor of (π/3)² = 1.097."""


def count_below(system: System, lam: Ball, edge: int = 0) -> int | None:
    """⌈(θ - β)/π⌉, where θ and β are the angles of the left and the right solution at one point.

    With a definite weight it rises by one at each eigenvalue. It holds for all of the ball λ, or
    with `edge` for the end of the gap in it. None if it is not decided.
    """
    left, steps, right = path(system, Disc(lam, arb(0)), True, LambdaRange(Interval.of(lam), edge))
    scale = _balance(max(steps[:2], key=lambda step: step.bound.rate.mid()).bound, arb(1))
    try:
        angle = _angle(left, scale)
        for step in steps:
            a, b, c, d = each(lambda entry: entry[0], step.matrix)
            balance = _balance(step.bound, scale)
            if balance is not scale:
                angle = _turned(angle, (1, 0, 0, scale / balance))
            angle, scale = _turned(angle, (a, b * balance, c / balance, d)), balance
        turns = (angle + -_angle(right, scale)).ball / arb.pi()
    except NotAnalytic:
        return None
    return None if turns.contains_integer() else int(turns.ceil().unique_fmpz())


def _angle(launch: Launch, scale: Ball) -> Interval:
    """That of (Y1, Y2/scale)."""
    reference = acb(launch.reference[0], launch.reference[1] / scale)
    turns = ((acb(u[0], v[0] / scale) * reference.conjugate()).arg() for u, v in launch.edges)
    return Interval.of(*(reference.arg() + turn for turn in turns))


def _balance(bound: Bound, present: Ball) -> Ball:
    """A scale σ, near the present one, such that the angle of (Y1, Y2/σ) turns by less than π.

    That angle turns by at most g + max(bσ, c/σ) during the step.
    """
    room, scale = arb.pi() - bound.g, present
    if not bound.b * scale * _MARGIN < room:
        scale = (room / bound.b / _MARGIN).mid()
    elif not bound.c * _MARGIN < room * scale:
        scale = (bound.c * _MARGIN / room).mid()
    return scale if bound.b * scale < room and bound.c / scale < room else arb.nan()


def _turned(angle: Interval, matrix: Matrix) -> Interval:
    """The angle after a matrix that turns every vector by less than π.

    Such a map keeps the order of angles, so the two ends of the interval are followed alone, and it
    grows only as it really does.
    """
    a, b, c, d = matrix
    ends = []
    for end in (angle.low, angle.high):
        sin, cos = end.sin_cos()
        ends.append(end + (acb(a * cos + b * sin, c * cos + d * sin) * acb(cos, -sin)).arg())
    return Interval.of(*ends)
