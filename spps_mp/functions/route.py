"""Links at one λ between any two sites, and the way in from either end.

Unlike the solver's, these links keep all their digits deep in a barrier.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ..auto.ends.directions import Condition, in_barrier, principal, shear_at
from ..auto.propagation.chain import Link
from ..auto.propagation.links import Origin, PanelLink
from ..auto.propagation.mesh import PanelMesh
from ..auto.propagation.panels import Panel, SpectralDisc
from ..auto.propagation.planning import LN10, MOST_GROWTH, Recipe, working_bits
from ..auto.propagation.sites import Site
from ..errors import NotReachedError
from ..expressions.expression import ZERO
from ..numerics.matrices import Pair
from ..numerics.numbers import constant, real
from ..numerics.settling import GUARD_DIGITS
from ..problems.system import End
from ..support.number_types import Midpoint
from ..support.precision import log_size
from .outline import Outline
from .passages import Passage, gauge
from .values import Carried

Result = TypeVar("Result")

_MOST_FOLLOWED_GROWTH = 1e5
"""The logarithm of the growth that is followed: a panel holds about 10 of it."""
_PHASE_BITS = 64
"""An error in x or λ is multiplied by the phase, which is below 2^64."""
_SAME_BITS = 48
"""Two distances that differ only in this many last bits are one."""
# Tuned, in ln d: how far below the bulk u is small beside a Dirichlet end, and how far above it
# the panel at a power-law end may reach.
_HUGGING_DEPTH, _ORIGIN_REACH = 3, 4


def route_bits(digits: float) -> int:
    return working_bits(digits) + _PHASE_BITS


class Route:
    """Call it at the precision `bits`. The `variant` is 0 for the coarse mesh, 1 for the fine."""

    def __init__(self, outline: Outline, lam: Midpoint, digits: float, variant: int) -> None:
        self.outline, self.lam, self.digits = outline, lam, digits
        self.bits, self._recipe = route_bits(digits), Recipe(digits, variant)
        self._disc = SpectralDisc(lam, real(0))

    def links(self, left: Site, right: Site, radius: Midpoint) -> list[Link]:
        """Links for a chain, which serve any λ within the radius."""
        disc = SpectralDisc(self.lam, radius)
        return [
            link
            for k, low, high in self._stretches(left, right)
            for link in self._solved(PanelLink, k, low, high, self._recipe, disc)
        ]

    def passages(self, left: Site, right: Site, towards: int, is_opened: bool) -> list[Passage]:
        """From left to right, for a solution that will be carried in the direction `towards`."""
        job = partial(Passage.plain, self.lam, self.bits + _PHASE_BITS)
        if is_opened:
            job = partial(Passage.opened, self.lam)
        passages = []
        for k, low, high in self._stretches(left, right):
            span = self.outline.spans[k]
            leg = span.strip.leg
            is_close = is_opened or log_size(high) < span.bulk - _HUGGING_DEPTH
            is_hugging = is_close and towards == leg.direction and _is_dirichlet(leg.end)
            recipe = self._recipe._replace(order=1 if is_opened else 2, is_hugging=is_hugging)
            passages += self._solved(job, k, low, high, recipe, self._disc)
        return passages

    def _stretches(self, left: Site, right: Site) -> list[tuple[int, Midpoint, Midpoint]]:
        """The part of each leg between two sites: its number, and two distances in order."""
        stretches = []
        for k in range(left.number, right.number + 1):
            leg = self.outline.spans[k].strip.leg
            # An infinite leg is never crossed to its far side.
            first, last = [real(0), constant(leg.length or ZERO)][:: leg.direction]
            first = left.d if k == left.number else first
            last = right.d if k == right.number else last
            low, high = (first, last)[:: leg.direction]
            if high - low > high * real((1, _SAME_BITS - self.bits)):
                stretches.append((k, low.mid(), high.mid()))
        return stretches

    def _solved(
        self,
        job: Callable[[Panel], Result],
        k: int,
        low: Midpoint,
        high: Midpoint,
        recipe: Recipe,
        disc: SpectralDisc,
    ) -> list[Result]:
        direction = self.outline.spans[k].strip.leg.direction
        return list(self._mesh(job, k, low, high, recipe, disc))[::direction]

    def _mesh(
        self,
        job: Callable[[Panel], Result],
        k: int,
        low: Midpoint,
        high: Midpoint,
        recipe: Recipe,
        disc: SpectralDisc,
    ) -> PanelMesh[Result]:
        """Between two distances on a leg. The first may be 0."""
        is_inside = low > 0
        low = low if is_inside else self._beside_anchor(k, high)
        start, stop = log_size(low), log_size(high)
        span = replace(self.outline.spans[k], start=start, stop=stop, is_cut=(is_inside, True))
        strip, growth = span.strip, span.total(span.growth)
        places = f"between {strip.leg.place(float(low))} and {strip.leg.place(float(high))}"
        if stop > strip.edges[-1] + 1e-9 and span.far_bulk == math.inf:
            raise NotReachedError(
                f"The solution cannot be followed {places}: the coefficients are examined only "
                f"as far as {strip.leg.place(math.exp(strip.edges[-1]))}."
            )
        if growth > _MOST_FOLLOWED_GROWTH:
            raise NotReachedError(
                f"The solution cannot be followed {places}: it grows by more than "
                f"e^{_MOST_FOLLOWED_GROWTH:.0f}. Ask for nearer points, or a smaller λ."
            )
        digits = self.digits + math.log10(1 + span.total(span.phase))
        if recipe.order == 1:
            # Inside a panel, errors are relative to the solution that grows.
            digits += min(growth, MOST_GROWTH) / LN10
        return PanelMesh(job, span, disc, self._within_noise(recipe, digits), ends=(low, high))

    def _within_noise(self, recipe: Recipe, digits: float) -> Recipe:
        """A coefficient that computes in doubles allows no more digits than the solver takes."""
        supported = self.outline.sketch.problem._supported_digits
        most = supported + GUARD_DIGITS * (1 + recipe.variant) - (recipe.order == 1) * 2
        return recipe._replace(digits=min(digits, most))

    def _depth(self, decay: float) -> float:
        """The length in ln d over which what falls with this power loses all the digits."""
        return (self.digits + 1) * LN10 / decay

    def _beside_anchor(self, k: int, high: Midpoint, gamma: float = 0.0) -> Midpoint:
        """Where the equation has its limit. The γ of a power law speeds that for a direction."""
        span = self.outline.spans[k]
        t = min(span.bulk, span.strip.first_break, log_size(high))
        d: Midpoint = real(t - self._depth(span.strip.decay + gamma)).exp().mid()
        return d

    def cut(self, end: End, site: Site) -> Site | None:
        """Where to start in the barrier at an end, for an error that has faded by the site."""
        return self.outline.cut(end, site, self._depth(1.0))

    def entry(self, end: End, site: Site, is_scaled: bool) -> tuple[Site, Carried]:
        """The solution that an end admits, somewhere from there to the site.

        If it `is_scaled`, it has the leading coefficient 1 at any end but a barrier.
        """
        cut = self.cut(end, site) if end.type == "barrier" or not is_scaled else None
        if cut is not None and (end.type != "power law" or self._is_in_bulk(cut)):
            start = in_barrier(
                self.outline.sketch,
                end,
                cut.number,
                cut.t,
                self.outline.lam.real,
                self._recipe.lean,
            )
            site, state = cut, Carried.fresh(start.vector(self.lam), real(1))
            state = state.times(real((-1) ** start.turns))
        elif end.type == "power law":
            site, state = self._from_power_law(end, site, 0.0 if is_scaled else end.gamma.real)
        elif end.at is not None and end.type == "regular":
            site = self.outline.site_of(end.at)
            state = Carried.fresh(Condition.of(end).vector(self.lam), real(1))
        else:
            raise NotReachedError(
                f"No solution dies away by {self.digits:.0f} digits between "
                f"{self.outline.spans[site.number].strip.leg.place(float(site.d))} and the "
                f"{'left' if end.side < 0 else 'right'} end. That needs a real problem, and a λ "
                "whose real part is clear of the continuum."
            )
        return site, state if end.side < 0 else state._replace(v=-state.v)

    def _is_in_bulk(self, site: Site) -> bool:
        span = self.outline.spans[site.number]
        return span.bulk < site.t < span.far_bulk

    def _from_power_law(self, end: End, site: Site, gamma: float) -> tuple[Site, Carried]:
        """The principal solution, as seen from its end."""
        span = self.outline.spans[0 if end.side < 0 else -1]
        k, strip, leg = span.number, span.strip, span.strip.leg
        sense = -1 if end.at is None else 1
        limit = principal(strip, sense)
        # In a Dirac system v leads if g < 0, and then it is the user's v that must start with 1.
        v_leads = strip.cells.facing(sense).entries[0, 0].real < 0 and not leg.equation.is_scalar
        sign_of_v = self.outline.sketch.problem.components[1][1]

        def scaled(state: Carried, start: Pair, distance: Midpoint) -> Carried:
            leading = start[1] * sign_of_v if v_leads else start[0]
            return state.times((limit.powers[0] * distance.log()).exp() / leading)

        nearest = [site.d] if site.number == k and site.d > 0 else []
        if end.at is None:
            t = max([span.far_bulk, *map(log_size, nearest)])
            d = real(t + self._depth(min(strip.far_decay, 1.0) + gamma)).exp().mid()
            distance = 1 / abs(constant(leg.anchor) + leg.direction * d)
        else:
            length = constant(leg.length) if leg.length else real(strip.edges[-1]).exp()
            high = min([length, real(span.bulk + _ORIGIN_REACH).exp(), *nearest]).mid()
            mesh = self._mesh(self._origin, k, real(0), high, self._recipe, self._disc)
            if opening := next(iter(mesh)):
                origin, factor = opening
                state = Carried.fresh(origin.vector(self.lam), origin.scale).times(factor)
                return origin.site, scaled(state, origin.limit, origin.site.d)
            d = distance = self._beside_anchor(k, high, gamma)
        (_, u, v), B = limit.angle, shear_at(strip, d)
        state = Carried.fresh((u, v / B), B)
        return self.outline.site(k, d), scaled(state, state.pair, distance)

    def _origin(self, panel: Panel) -> tuple[Origin, Midpoint] | None:
        """The panel with its gauge, if it is one that touches the end."""
        if panel.place.kind != "origin":
            return None
        return Origin(panel, needs_slope=False), gauge(panel, self.lam)[-1]


def _is_dirichlet(end: End | None) -> bool:
    return end is not None and end.condition is not None and Condition.of(end).is_dirichlet
