"""One end of the interval: which of the theorems about ends apply to it."""

from functools import cached_property

from flint import acb, arb

from ...expressions.enclosures import algebra
from ...expressions.enclosures.analytic import NotAnalytic, box
from ...expressions.enclosures.charts import Chart
from ...expressions.enclosures.ranges import enclose_each
from ...expressions.evaluation import constant
from ...expressions.expression import ONE, ZERO, Expr, exact
from ...problems import system
from ...support.number_types import Ball
from ...support.undecided import no_proof, shown
from ..propagation.models import model
from ..propagation.panels import Disc, Entries
from .barrier import Barrier
from .power_law import Launch, NoPowerLaw, PowerLaw

_TINY = 2.0**-60
"""An end is smooth if the entries are analytic within this part of its reach. Tuned."""


class ProvedEnd:
    """The estimates in `given` are not used: each hypothesis is proved here."""

    def __init__(self, given: system.End, reach: Ball, entries: Entries, is_scalar: bool) -> None:
        self.chart = Chart(given.at, given.side, reach)
        self._entries, self._is_scalar = entries, is_scalar
        self.direction = given.condition and _direction(*given.condition, given.side)
        """The solution at a regular end. One component is ±1: the first, if it cannot be zero."""
        self.is_smooth = self.direction is not None and self._is_analytic()
        self.power_law: PowerLaw | None = None
        self.obstacle: str | None = None
        """Why a solution cannot be started at the end itself."""
        if not self.is_smooth:
            try:
                self.power_law = PowerLaw(self.chart, entries, is_scalar, bool(self.direction))
            except NoPowerLaw as reason:
                self.obstacle = f"{reason} {self.place}"

    @property
    def place(self) -> str:
        if self.chart.anchor is None:
            return f"as x tends to {'-' if self.chart.side < 0 else ''}infinity"
        return f"at x = {shown(constant(self.chart.anchor))}"

    def _is_analytic(self) -> bool:
        point = self.chart.point(arb(0))
        try:
            enclose_each(self._entries, point + box(self.chart.reach * _TINY).real)
            local = [self.chart.local(entry) for entry in self._entries]
            if not any(map(algebra.is_pieced, local)):
                enclose_each(local, acb(box(self.chart.reach * _TINY)))
        except NotAnalytic:
            return False
        return True

    @cached_property
    def barrier(self) -> Barrier | None:
        """For a real equation: the sectors, if one that the flow keeps must hold the solution."""
        is_regular, is_open = self.direction is not None, self.obstacle is not None
        if self.direction is not None:
            u, v = map(constant, self.direction)
            is_in_quadrant = u >= 0 and self.chart.side * v >= 0
            if is_open or not is_in_quadrant:
                return None
        elif self.power_law and not self._is_scalar:
            return None
        return Barrier(self.chart, self._entries, self._is_scalar, is_regular, is_open)

    def launch(self, disc: Disc, bits: int, real: bool, reach: Ball) -> Launch:
        """The solution from the end itself, to a point whose t is far below `reach`."""
        first = None
        if self.direction is not None:
            first = constant(self.direction[0]), constant(self.direction[1])
        if self.power_law is not None:
            return self.power_law.launch(first, disc, bits, real, reach)
        if first is None or self.obstacle:
            raise no_proof(str(self.obstacle))
        edge = model([first[0]], real), model([first[1]], real)
        return Launch(self.chart.point(arb(0)), (edge,), first)


def _direction(alpha1: Expr, alpha2: Expr, side: int) -> tuple[Expr, Expr]:
    """A solution of α1 Y1 + α2 Y2 = 0."""
    if not constant(alpha2).contains(0):
        return ONE, (ZERO if algebra.vanishes(alpha1) else -alpha1 / alpha2)
    if constant(alpha1).contains(0):
        raise no_proof("neither boundary coefficient can be told from zero", "Simplify them.")
    return (ZERO if algebra.vanishes(alpha2) else -side * alpha2 / alpha1), exact(side)
