"""A solution at a power-law end with logarithms or irrational powers: start so near that it is y_0.

If |M - M_0| ≤ e (t/t₀)^ε on (0, t₀], the Volterra equation of Z/t^γ has a kernel of norm at most
δ = e (1/ε + |M_0 - γ|/ε²), and so |Z/t^γ - y_0| ≤ |y_0| δ/(1 - δ).
"""

from fractions import Fraction

from flint import acb, arb

from ...expressions.enclosures import algebra
from ...expressions.enclosures.analytic import NotAnalytic
from ...expressions.enclosures.asymptotics import tails
from ...expressions.enclosures.charts import Chart
from ...expressions.enclosures.orders import POWER, UNIT, Order, Rank, growth, power_of_t
from ...expressions.enclosures.tails import Tail
from ...expressions.evaluation import approximate
from ...expressions.expression import Call, Expr, exact
from ...support.number_types import Ball
from ...support.precision import to_ball
from ...support.undecided import Undecided
from ..propagation.models import Vector, model, widened
from ..propagation.panels import Disc, Entries
from .residue import LocalSolution, Residue

_FIRST_HALVINGS, _MOST_HALVINGS = 4, 2**20
# Tuned: ε for an exponential, and the part of a power that is kept, so that logarithms fit in.
_EXPONENTIAL_POWER, _KEPT = 4.0, 15 / 16


class VolterraBound:
    """For entries that come within a power of t of their limits. If not, it raises NotAnalytic."""

    def __init__(self, entries: Entries, chart: Chart) -> None:
        self._chart = chart
        self._parts = {entry: algebra.real_parts(entry) or [] for entry in entries}
        self._entries = entries
        if not all(self._parts.values()) or any(map(self._oscillates, entries)):
            raise NotAnalytic
        rests = (tail.without(UNIT) for entry in entries for tail in self._tails(entry))
        self._epsilon = min(
            (_rate(rest.order) for rest in rests if rest.terms), default=Fraction(1)
        )

    def _oscillates(self, entry: Expr) -> bool:
        """Whether it has more swings than steps could follow, before it has died away."""
        angles = [
            node.argument
            for node in entry.walk()
            if isinstance(node, Call) and node.name in ("sin", "cos", "floor")
        ]
        orders = next((parts for _, parts in self._chart.tails(angles)), [])
        if not any(growth(angle.order) > 0 and _top_rank(angle.order) >= POWER for angle in orders):
            return False
        rests = (tail.without(UNIT) for tail in self._tails(entry))
        return any(rest.terms and _top_rank(rest.order) <= POWER for rest in rests)

    def _tails(self, entry: Expr) -> list[Tail]:
        for _, parts in self._chart.tails(self._parts[entry]):
            if all(part.has_limit for part in parts):
                return parts
            if any(map(_diverges, parts)):
                break
        raise NotAnalytic

    def limit(self, entry: Expr) -> Ball:
        return acb(*(part.limit().ball for part in self._tails(entry)))

    def start(
        self, residue: Residue, first: Vector, disc: Disc, bits: int, real: bool, reach: Ball
    ) -> LocalSolution:
        """The solution for all λ in the disc, up to a point of its own choice below reach/16."""
        halvings = _FIRST_HALVINGS
        while halvings < _MOST_HALVINGS:
            t = reach / 2**halvings
            try:
                delta = self._kernel(residue, disc, t)
            except NotAnalytic:
                delta = arb(1)
            if delta < arb(2) ** -max(bits, 1):
                norm = abs(first[0]).max(abs(first[1]))
                error = (norm * delta / (1 - delta)).upper()
                u, v = (widened(model([component], real), error) for component in first)
                return LocalSolution(t, (u, v), (error, error))
            halvings += 1 + halvings // 4
        raise Undecided("the coefficients come too slowly to their limits at an end", patience=0)

    def _kernel(self, residue: Residue, disc: Disc, t: Ball) -> Ball:
        """δ, in the norm of the larger component."""
        epsilon, unit = to_ball(self._epsilon), power_of_t(exact(self._epsilon))

        def change(entry: Expr) -> Ball:
            parts = tails(self._parts[entry], t)
            if not all(part.has_limit for part in parts):
                raise NotAnalytic
            return sum(part.without(UNIT).over(unit).size for part in parts) * t**epsilon

        changes = list(map(change, self._entries))
        g, b, c = (
            fixed + (abs(disc.centre) + disc.radius) * weight
            for fixed, weight in zip(changes[:3], changes[3:], strict=True)
        )
        spread = abs(residue.g) + abs(residue.gamma) + abs(residue.b).max(abs(residue.c))
        return (g + b.max(c)) * (1 / epsilon + spread / epsilon**2)


def _top_rank(order: Order) -> Rank:
    return max(rank for rank, _ in order)


def _diverges(part: Tail) -> bool:
    """Then no shorter tail can show a limit."""
    return growth(part.order) > 0 and not part.factor(part.order).range.ball.contains(0)


def _rate(order: Order) -> Fraction:
    """An ε > 0 such that the order falls faster than t^ε."""
    exponents = dict(order)
    if growth(order) >= 0 or _top_rank(order) < POWER:
        raise NotAnalytic
    power = _EXPONENTIAL_POWER if _top_rank(order) > POWER else -approximate(exponents[POWER]).real
    return Fraction(power * _KEPT)
