"""A problem as the prover sees it: the equation, two ends, and the singular points between."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from flint import arb

from ..expressions.enclosures import algebra
from ..expressions.enclosures.intervals import Interval
from ..expressions.enclosures.ranges import enclose_each
from ..expressions.enclosures.signs import advance, charts_at, exact_point
from ..expressions.enclosures.stretches import Stretch, edges_of, not_analytic, stretches
from ..expressions.evaluation import constant
from ..expressions.expression import ONE, ZERO, Expr, Located, Special, is_opaque
from ..problems.base import Problem
from ..problems.system import Equation
from ..support.number_types import Ball
from ..support.undecided import Undecided, no_proof
from .ends.end import ProvedEnd
from .ends.power_law import NoPowerLaw, PowerLaw
from .propagation.panels import Entries

# No singular point is sought within this part of the reach of an end. Panels refuse one there.
_NEAR_A_POINT, _NEAR_INFINITY = 2.0**-20, 2.0**-6
_MOST_CROSSINGS = 200


class Crossing(NamedTuple):
    """A point inside at which the coefficients are integrable, but not analytic."""

    at: Expr
    below: PowerLaw
    above: PowerLaw


@dataclass(frozen=True)
class System:
    entries: Entries
    left: ProvedEnd
    right: ProvedEnd
    crossings: tuple[Crossing, ...]
    stretches: tuple[Stretch, ...]
    """The entries are analytic on each. They stop just short of edges, crossings and ends."""
    is_scalar: bool
    is_real: bool

    @property
    def ends(self) -> tuple[ProvedEnd, ProvedEnd]:
        return self.left, self.right


def system_of(problem: Problem) -> System:
    """The system of a problem, or the reason why it has no proof."""
    for key, expr in problem.coefficients().items():
        if is_opaque(expr) or any(isinstance(node, Located) for node in expr.walk()):
            raise no_proof(
                f"{key} is a Python function, which can be sampled but not bounded",
                "Write it as an expression, or use solve for an estimate.",
            )
        for node in expr.walk():
            if isinstance(node, Special) and not node.is_constant:
                raise no_proof(f"{node.name} is estimated, not bounded", "Use solve.")
    equation = problem.equation
    entries = Entries(*equation.A, *equation.W)
    if not equation.is_scalar:
        # Equal scalar and vector potentials cancel, which no bound on each of them would show.
        entries = Entries(*(min(e, algebra.collected(e), key=_has_x) for e in entries))
    return _system(equation, entries)


def skew_system(equation: Equation) -> System:
    """The equation of the factor exp(λ ∫ skew) and of its inverse, between two regular ends."""
    left, right = (replace(end, condition=(ONE, ZERO)) for end in equation.ends)
    entries = Entries(ZERO, ZERO, ZERO, equation.skew, ZERO, ZERO)
    return _system(replace(equation, left=left, right=right), entries)


def _system(equation: Equation, entries: Entries) -> System:
    points = [*filter(None, (end.at for end in equation.ends)), *edges_of(entries)]
    conditions = [part for end in equation.ends for part in end.condition or ()]
    for expr in (*entries, *points, *conditions):
        # A constant that has no enclosure would pass for a real one.
        if not all(constant(node).is_finite() for node in expr.walk() if node.is_constant):
            raise Undecided("a constant cannot be enclosed", remedy="Simplify it.")
    if not all(map(algebra.is_real, points)):
        raise no_proof(
            "an end, or an edge of a Piecewise, is not plainly real", "Write it without I."
        )
    left, right = (
        ProvedEnd(end, _reach(equation, end.at), entries, equation.is_scalar)
        for end in equation.ends
    )
    directions = [part for end in (left, right) for part in end.direction or ()]
    is_real = all(map(algebra.is_real, (*entries, *directions)))
    return System(entries, left, right, *_scan(entries, left, right), equation.is_scalar, is_real)


def _has_x(expr: Expr) -> bool:
    return not expr.is_constant


def _reach(equation: Equation, at: Expr | None) -> Ball:
    """A t such that the charts of the two ends do not overlap."""
    finite = [constant(end.at) for end in equation.ends if end.at is not None]
    if len(finite) == 2:
        return (finite[1] - finite[0]) / 2
    return arb(1) if at is not None else 1 / (4 + sum(map(abs, finite), arb(0)))


def _scan(
    entries: Entries, left: ProvedEnd, right: ProvedEnd
) -> tuple[tuple[Crossing, ...], tuple[Stretch, ...]]:
    """Find the singular points between the ends, and refuse one that cannot be crossed."""
    start, end = (
        chart.point(chart.reach * (_NEAR_INFINITY if chart.anchor is None else _NEAR_A_POINT)).mid()
        for chart in (left.chart, right.chart)
    )
    least = min(left.chart.reach, right.chart.reach, arb(1)) * _NEAR_A_POINT**3
    crossings: list[Crossing] = []
    analytic: list[Stretch] = []
    while start < end:
        for stretch in stretches(entries, start, end):
            holds = partial(_is_analytic, stretch.formulas)
            *_, x = advance(holds, stretch.left, stretch.right, lambda _, width: width < least)
            if x > stretch.left:
                analytic.append(stretch._replace(right=x))
            if x < stretch.right:
                break
        else:
            break
        crossing, beyond = _crossing(entries, x, left, right)
        is_new = not crossings or constant(crossing.at) > constant(crossings[-1].at)
        if not is_new or len(crossings) == _MOST_CROSSINGS:
            raise no_proof(not_analytic(x))
        crossings.append(crossing)
        start = beyond
    return tuple(crossings), tuple(analytic)


def _is_analytic(formulas: tuple[Expr, ...], box: Interval) -> bool:
    return bool(enclose_each(formulas, box.ball))


def _crossing(
    entries: Entries, near: Ball, left: ProvedEnd, right: ProvedEnd
) -> tuple[Crossing, Ball]:
    """The crossing that a march has met, and a point just beyond it."""
    point = exact_point(near, entries)
    charts = None if point is None else charts_at(point, left.chart, right.chart)
    if point is None or charts is None:
        raise no_proof(not_analytic(near) + ", at a point that cannot be named exactly")
    try:
        below, above = (PowerLaw(chart, entries, False, is_regular=True) for chart in charts)
    except NoPowerLaw:
        raise no_proof(not_analytic(near)) from None
    return Crossing(point, below, above), charts[1].point(charts[1].reach * _NEAR_A_POINT).upper()
