"""Where the numbering of a Dirac problem starts: the count at E = -mc², and what lies below."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from ..expressions.enclosures import algebra
from ..expressions.enclosures.analytic import NotAnalytic
from ..expressions.enclosures.charts import Chart
from ..expressions.enclosures.intervals import Interval
from ..expressions.enclosures.orders import Scale, growth, power_of_t, times
from ..expressions.enclosures.signs import doubt_of_sign
from ..expressions.enclosures.tails import Tail
from ..expressions.evaluation import constant
from ..expressions.expression import Expr, exact
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..support.number_types import Ball
from ..support.undecided import Undecided, no_proof
from .counting import prufer, weight
from .roots.line import RealLine
from .system import System

_INTEGRABLE = exact(Fraction(9, 8))
"""A term is shown to be integrable if it falls like this power of 1/x. Any above 1 would do."""


class Ground(NamedTuple):
    """No eigenvalue lies above `at` and below the one at which the count first exceeds `below`."""

    at: Ball
    below: int


def floor_of(problem: Problem) -> Expr:
    """E = -mc². An atom's equation has none if it is merely estimated that no level lies below."""
    if isinstance(problem, AtomProblem):
        return -2 * problem.mass * problem.c**2
    assert problem.equation.floor is not None
    return problem.equation.floor


def ground_of(system: System, line: RealLine, floor: Expr) -> Ground:
    """The count at E = -mc², or at the bottom of the gap if that is higher."""
    at = constant(floor)
    b = algebra.collected(system.entries.b0 + system.entries.b1 * floor)
    is_in_gap = line.holds(at)
    if not is_in_gap:
        at = _bottom_of_gap(system, at, b).ball
    count = prufer.count_below(system, at, edge=0 if is_in_gap else -1)
    # A count that is decided shows that its point is no eigenvalue.
    is_no_eigenvalue = count is not None
    if count is None:
        if not _has_none_below(system, line, floor, b):
            raise Undecided("a level cannot be told from the edge of the lower continuum")
        # Then an eigenfunction there would have Y1 = 0 throughout, and so b = 0.
        count, is_no_eigenvalue = 0, weight.is_somewhere_positive(-b, system)
    if is_no_eigenvalue and not is_in_gap and _has_empty_continuum(system):
        return Ground(arb.neg_inf(), count)
    return Ground(at.upper(), count)


def _bottom_of_gap(system: System, floor: Ball, b: Expr) -> Interval:
    """It holds the floor too, unless that is proved to be lower."""
    barrier = system.right.barrier
    edge = barrier.threshold(-1) if barrier else None
    if edge is None or not floor.lower() <= edge.high:
        raise no_proof("the bottom of the gap cannot be found, so no level is shown to be first")
    # A pseudoscalar term that lasts widens the gap, and levels below `edge` would be skipped.
    if not (_dies_out(system, system.entries.g0) or _dies_out(system, b)):
        raise no_proof("the pseudoscalar term hides the bottom of the gap", "Give a finite a.")
    return edge if floor < edge.low else edge | Interval.of(floor)


def _has_none_below(system: System, line: RealLine, floor: Expr, b: Expr) -> bool:
    """Where b ≤ 0 throughout, the count is never negative. So a count of 0 is that at the floor."""
    if doubt_of_sign(-b, system.left.chart, system.right.chart) is not None:
        return False
    point = line.some_point()
    return point > constant(floor) and line.count_below(point) == 0


def _tails(system: System, entry: Expr) -> Iterator[Tail]:
    """An entry at infinity, on ever shorter tails."""
    chart = Chart(None, 1, system.right.chart.reach)
    return (tail for _, (tail,) in chart.tails([chart.local(entry)]))


def _dies_out(system: System, entry: Expr) -> bool:
    """Whether it is proved to tend to 0 at infinity."""
    return any(tail.has_limit and tail.limit().size == 0 for tail in _tails(system, entry))


def _has_empty_continuum(system: System) -> bool:
    """Whether Levinson's theorem shows that no solution decays for λ below the gap."""
    if not _dies_out(system, system.entries.g0):
        return False
    try:
        return all(any(map(_settles, _tails(system, entry))) for entry in system.entries)
    except (NotAnalytic, Undecided):
        return False


def _settles(tail: Tail) -> bool:
    """Whether each term is integrable, or else bounded and in the end monotonic."""
    for order, factor in tail.terms:
        is_plain = factor.is_constant and not any(isinstance(rank, Scale) for rank, _ in order)
        is_monotonic = is_plain and growth(order) <= 0
        if not (is_monotonic or growth(times(order, power_of_t(-_INTEGRABLE))) <= 0):
            return False
    return True
