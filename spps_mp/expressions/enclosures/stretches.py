"""Cut an interval into stretches on which each coefficient is one formula.

An edge is known only as a ball, so a tiny gap around it is left between two stretches.
"""

from collections.abc import Iterator
from typing import NamedTuple

from flint import arb, ctx

from ...support.number_types import Ball
from ...support.precision import working_precision
from ...support.undecided import Undecided, no_proof, shown
from ..evaluation import constant
from ..expression import Call, Expr, Piecewise, exact, rewritten
from . import algebra
from .analytic import NotAnalytic
from .intervals import Interval, pieces, values

_MOST_BOXES_PER_BIT = 1000


class Stretch(NamedTuple):
    """Between the exact points left and right, `formulas` have no pieces, kinks or jumps."""

    left: Ball
    right: Ball
    formulas: tuple[Expr, ...]


def edges_of(exprs: tuple[Expr, ...]) -> set[Expr]:
    """The edges of every Piecewise."""
    nodes = (node for expr in exprs for node in expr.walk() if isinstance(node, Piecewise))
    return {edge for node in nodes for edge in node.edges}


def stretches(exprs: tuple[Expr, ...], left: Ball, right: Ball) -> Iterator[Stretch]:
    """Stretches that cover [left, right], but for the gaps."""
    real = [k for k, expr in enumerate(exprs) if algebra.is_real(expr)]
    for piece in _between_edges(exprs, left, right):
        for stretch in _between_kinks(piece):
            if not all(algebra.is_real(stretch.formulas[k]) for k in real):
                raise no_proof(not_analytic(stretch.left))
            yield stretch


def not_analytic(x: Ball) -> str:
    return f"a coefficient cannot be shown to be analytic near x = {shown(x)}"


def _between_edges(exprs: tuple[Expr, ...], left: Ball, right: Ball) -> Iterator[Stretch]:
    edges = [constant(edge).real for edge in edges_of(exprs)]
    if not all(edge.is_finite() for edge in edges):
        raise Undecided("an edge of a Piecewise cannot be enclosed", remedy="Simplify it.")
    for edge in [*sorted(edges, key=arb.lower), right]:
        end = min(edge.lower(), right)
        middle = (left + end) / 2
        if left < middle < end:
            yield Stretch(left, end, tuple(_branch(expr, middle) for expr in exprs))
        left = max(left, edge.upper())


def _branch(expr: Expr, x: Ball) -> Expr:
    def rule(node: Expr) -> Expr | None:
        if not isinstance(node, Piecewise):
            return node if node.is_constant else None
        (k, _), *others = pieces(node, Interval.of(x))
        if others:
            raise no_proof("the edges of a Piecewise cannot be put in order", "Simplify them.")
        return _branch(node.values[k], x)

    return rewritten(expr, rule)


def _between_kinks(stretch: Stretch) -> Iterator[Stretch]:
    nodes = (node for expr in stretch.formulas for node in expr.walk())
    kink = next(filter(algebra.is_kinked, nodes), None)  # Inner ones come first.
    if not isinstance(kink, Call):
        yield stretch
        return
    for low, high, formula in _runs(kink, stretch.left, stretch.right):
        simpler = tuple(algebra.unkinked(expr, kink, formula) for expr in stretch.formulas)
        yield from _between_kinks(Stretch(low, high, simpler))


def smooth_form(kink: Call, argument: Interval) -> Expr | None:
    """What abs(), sign() or floor() equals while its argument stays in this interval."""
    if kink.name == "abs":
        if argument.low >= 0:
            return kink.argument
        return -kink.argument if argument.high <= 0 else None
    level = argument.under(kink.name).ball.unique_fmpz()
    return None if level is None else exact(int(level))


def _runs(kink: Call, left: Ball, right: Ball) -> list[tuple[Ball, Ball, Expr]]:
    """The stretches on which the node has a smooth form, found by bisection."""
    if not algebra.is_real(kink.argument):
        raise no_proof(f"{kink.name}() of a complex function is not analytic")
    runs: list[tuple[Ball, Ball, Expr]] = []
    boxes, bits = [(left, right)], ctx.prec
    least = min(arb(1), (right - left).mid()) / 1024
    with working_precision(bits + 32):
        for _ in range(_MOST_BOXES_PER_BIT * bits):
            if not boxes:
                return runs
            low, high = boxes.pop()
            try:
                form = smooth_form(kink, values([kink.argument], Interval(low, high))[0])
            except NotAnalytic:
                form = None
            if form is not None and runs and runs[-1][1:] == (low, form):
                runs[-1] = (runs[-1][0], high, form)
            elif form is not None:
                runs.append((low, high, form))
            elif high - low > (abs(high) + least) * arb(2) ** -bits:
                middle = ((low + high) / 2).mid()
                boxes += [(middle, high), (low, middle)]
    raise no_proof(f"the argument of {kink.name}() cannot be settled near x = {shown(low)}")
