"""An end near which t Y' = M(t) Y has a limit that is free of λ, once its components are sheared.

With Z = (t^(-σ/2) Y1, t^(σ/2) Y2), the solution that is meant is t^γ (y_0 + o(1)). A regular end is
the case M_0 = 0, in which any y_0 may be prescribed.
"""

from functools import cached_property
from typing import NamedTuple

from flint import acb, arb

from ...expressions.enclosures import algebra
from ...expressions.enclosures.analytic import NotAnalytic
from ...expressions.enclosures.charts import Chart, by_powers
from ...expressions.enclosures.orders import POWER
from ...expressions.evaluation import constant, sign
from ...expressions.expression import ONE, ZERO, Expr, X
from ...support.number_types import Ball
from ...support.undecided import Undecided
from ..propagation.models import Vector
from ..propagation.panels import Bound, Disc, Entries
from ..propagation.residual import steps_between
from ..propagation.transfer import Step
from .frobenius import Frobenius
from .germs import NoGerm
from .residue import LocalSolution, Residue
from .volterra import VolterraBound

_MOST_RETREATS = 60
_DEEP = 2.0**-12
"""From a start this far inside the reach, the first steps are taken in ln t. Tuned."""
_SWING_MARGIN = 4
"""Above π: a step whose bound lets it turn by less than π then stays within 1 of the identity."""


class NoPowerLaw(Undecided):
    """The hypotheses of this module are not shown."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason, patience=2)


class Launch(NamedTuple):
    """The meant solution, from an end to the point `at`."""

    at: Ball
    edges: tuple[Vector, ...]
    """Before the steps, a positive multiple of the solution is a mean of these pairs of models."""
    reference: Vector
    """A direction of angle -π/2 to π/2, or nearly. The solution's is less than π from it."""
    steps: tuple[Step, ...] = ()
    """They lead inward from there."""


class PowerLaw:
    """With `is_regular` it proves that M_0 = 0. Otherwise it finds the principal solution."""

    def __init__(self, chart: Chart, entries: Entries, is_scalar: bool, is_regular: bool) -> None:
        self._chart, self._is_regular = chart, is_regular
        g0, b0, c0, g1, b1, c1 = (chart.speed * chart.local(entry) for entry in entries)
        self._sigma = sigma = _shear(chart, b0) if is_scalar and not is_regular else ZERO
        up, down = X**sigma, X**-sigma
        self._entries = Entries(g0 - sigma / 2, b0 * down, c0 * up, g1, b1 * down, c1 * up)
        self._method = self._choose_method()
        g, b, _, gamma = self._residue(real=False)
        self._leads_with_second = bool(g.real < 0)
        # For a second-order equation, the principal solution is the one whose u is the smallest.
        is_principal = (not b.contains(0) or g.real < 0) if is_scalar else gamma.real > 0
        if not (is_regular or is_principal):
            raise NoPowerLaw("no solution can be shown to be the principal one")

    def _choose_method(self) -> Frobenius | VolterraBound:
        try:
            return Frobenius(self._entries)
        except NoGerm:
            try:
                return VolterraBound(self._entries, self._chart)
            except NotAnalytic:
                raise NoPowerLaw("the coefficients cannot be shown to follow a power law") from None

    def _residue(self, real: bool) -> Residue:
        limits = [self._method.limit(entry) for entry in self._entries]
        must_vanish = limits if self._is_regular else limits[3:]
        if not all(limit.is_zero() for limit in must_vanish):
            raise NoPowerLaw("the coefficients cannot be shown to be integrable")
        g, b, c = limits[:3]
        square = acb(g * g + b * c)
        gamma = acb(0) if square.contains(0) and self._is_critical else square.sqrt()
        if not (gamma.real > 0 or gamma.is_zero()):
            raise NoPowerLaw("the solutions may oscillate without end")
        return Residue(*(z.real if real else z for z in (g, b, c, gamma)))

    @cached_property
    def _is_critical(self) -> bool:
        """Whether γ = 0 exactly, which rounded limits may not show."""
        g, b, c = self._entries[:3]
        square = by_powers(g * g + b * c, logarithmic=False)
        tails = self._chart.tails([square])
        return any(tail.has_limit and tail.limit().size == 0 for _, (tail,) in tails)

    def _principal(self, residue: Residue) -> Vector:
        """The eigenvector for γ. Which component is ±1 may not change with the precision."""
        g, b, c, gamma = residue
        if self._leads_with_second:
            return self._chart.side * b / (gamma - g), arb(self._chart.side)
        if (gamma + g).contains(0):
            return arb(1), (gamma - g) / b
        return arb(1), c / (gamma + g)

    @cached_property
    def _in_logarithm(self) -> Entries:
        return Entries(*(by_powers(entry, logarithmic=True) for entry in self._entries))

    def launch(
        self, first: Vector | None, disc: Disc, bits: int, real: bool, reach: Ball
    ) -> Launch:
        """The solution that tends to `first`, or the principal one, to some t ≤ reach/16."""
        residue, reach = self._residue(real), min(reach, self._chart.reach)
        first = first or self._principal(residue)
        within = reach
        for _ in range(_MOST_RETREATS):
            start = self._method.start(residue, first, disc, bits, real, within)
            # While one component keeps its sign, the solution turns by less than π.
            if any(swing < abs(y) for swing, y in zip(start.swing, first, strict=True)):
                t, steps = self._onward(start, disc, bits, real, reach)
                unshear = t ** -constant(self._sigma)
                # With this factor the solution does not depend on where the steps begin.
                scale = start.end**residue.gamma / unshear.sqrt()
                u, v = (part * scale for part in start.last)
                return Launch(
                    self._chart.point(t),
                    ((u, v * unshear),),
                    (first[0], first[1] * unshear),
                    tuple(step.rescaled(unshear) for step in steps),
                )
            within = _deeper(start, reach)
        raise Undecided("the solution cannot be followed from an end")

    def passage(self, disc: Disc, bits: int, real: bool, reach: Ball) -> tuple[Ball, list[Step]]:
        """For a regular point: the steps of all solutions away from it, and where they lead."""
        residue, reach = self._residue(real), min(reach, self._chart.reach)
        within, units = reach, ((arb(1), arb(0)), (arb(0), arb(1)))
        for _ in range(_MOST_RETREATS):
            one, two = (self._method.start(residue, y, disc, bits, real, within) for y in units)
            swings = one.swing[0].max(two.swing[1]), two.swing[0], one.swing[1]
            bound = Bound(*((_SWING_MARGIN * swing).upper() for swing in swings))
            if bound.rate < 1:
                matrix = one.last[0], two.last[0], one.last[1], two.last[1]
                t, steps = self._onward(one, disc, bits, real, reach)
                return self._chart.point(t), [Step(matrix, bound), *steps]
            within = _deeper(one, reach)
        raise Undecided("the solutions cannot be followed from a singular point")

    def _onward(
        self, start: LocalSolution, disc: Disc, bits: int, real: bool, reach: Ball
    ) -> tuple[Ball, list[Step]]:
        """Steps of Z in ln t, where powers and logarithms are entire, and the t that they reach."""
        is_plain = isinstance(self._method, Frobenius) and self._chart.anchor == ZERO
        deep = _DEEP**4 if is_plain else _DEEP
        if not start.end < reach * deep:
            return start.end, []
        t = reach / 16
        return t, steps_between(self._in_logarithm, disc, start.end.log(), t.log(), bits, real)


def _deeper(start: LocalSolution, reach: Ball) -> Ball:
    """Where to try again. The depth grows by half, as a power such as t^0.01 falls slowly."""
    return (start.end * (start.end / reach).sqrt()).lower()


def _shear(chart: Chart, b: Expr) -> Expr:
    """The σ for which b/t^σ has a limit. Any σ is a true change of variables."""
    for _, (tail,) in chart.tails((algebra.real_parts(b) or [b])[:1]):
        exponents = dict(tail.order)
        sigma = algebra.canonical(-exponents.pop(POWER, ZERO))
        if not exponents and tail.terms and not tail.terms[0][1].is_constant:
            continue  # A shorter tail may show that the leading factor is constant.
        if any(rank > POWER for rank in exponents):
            return ONE  # An exponential outweighs any power.
        # With a logarithm b/t^σ has no limit, but for a smaller σ it tends to 0.
        return sigma * 3 / 4 if exponents and sign(sigma) == 1 else sigma
    return ONE
