"""How long a panel may be, and how many nodes it needs. Every constant here is tuned.

A plan is only a proposal: a panel whose computed tails are too large is tried again, shorter.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from ...numerics.gauss import gauss_rule
from ...support.precision import bits_for
from ..ends.extent import Span
from ..series.neumann import LOST_DIGITS_PER_TERM
from ..series.panel_quadrature import Quadrature

LN10 = math.log(10)
_LEAST_DIGITS, _LONGEST = 8, 100.0
_PROBES_PER_PANEL = 10
# The double-precision inverse in `Volterra` loses this growth from each correction.
MOST_GROWTH = 13.0
# Each term of an origin takes several integrations, so λ should move its phase only this far.
_ORIGIN_SPREAD = 3.0
# A uniform panel costs as much as plain ones for this many radians a digit, within these bounds.
_UNIFORM_COST = 0.23, 14, 60
_NODES_PER_TERM, _WANTED_SLACK = 1.9, 4.0
_RATIOS = ((150, 1.5), (1500, 2.5), (math.inf, 4.0))
"""Up to so many roots, uniform panels have this ratio: longer ones cost more, but less to use."""


class Recipe(NamedTuple):
    """What a mesh is made for."""

    digits: float
    variant: int = 0
    """Successive ones differ in their edges and nodes, and in their side of a barrier's sector."""
    order: int = 2
    """2 if only the end of each panel matters, and 1 if its inside does too."""
    roots: int = 1
    is_wary: bool = False
    """If so, the sketch is trusted less: all panels are short, and in ln d."""
    needs_slope: bool = False
    """Whether the derivative of Δ by λ must have the digits too, however narrow the disc."""
    is_hugging: bool = False
    """Whether u = 0 at a regular anchor, and u must keep its own digits close beside it."""

    @property
    def lean(self) -> int:
        """The edge of a barrier's sector from which the solution starts."""
        return -1 if self.variant % 2 else 1


def working_bits(digits: float) -> int:
    """A panel's series loses up to a fifth more to cancellation, and the rest is for rounding."""
    return 32 * math.ceil((bits_for(1.2 * digits) + 32) / 32)


def _rung(nodes: float) -> int:
    """The next node count on a short ladder, since each rule has to be built."""
    step = max(2, 2 ** (int(math.log2(nodes)) - 2))
    return int(step * math.ceil(nodes / step))


def _nodes_for(digits: float) -> float:
    """The cost of a stretch is flat around this many nodes."""
    return min(0.7 * digits + 6, 0.5 * digits + 10)


def _capacity(nodes: int, digits: float, order: float) -> float:
    """The θ up to which n nodes carry exp(θs/2): (eθ/4n)^(order·n) = 10^-digits."""
    return float(4 / math.e * nodes * 10 ** (-digits / (order * nodes)))


class Planner:
    """Places are values of t = ln d."""

    def __init__(self, span: Span, recipe: Recipe) -> None:
        digits, variant, order = recipe.digits, recipe.variant, recipe.order
        self._span, self._strip, self._digits, self._order = span, span.strip, digits, order
        self._probes = [math.log(d) for d in span.strip.features.probes]
        self._boldest = 1 - 0.06 * (variant % 3)
        self._boldness = 0.8 * self._boldest
        self._last_plan = _LONGEST / 4
        self._extra_nodes = 2 * (variant % 2)
        self.is_damped = order == 2
        self._ratio = next(ratio for most, ratio in _RATIOS if recipe.roots <= most)
        self.usual_stride = self.stride = math.log(self._ratio) * self._boldest
        """The length of the next uniform panel."""

    def _quadrature(self, nodes: int, digits: float, order: float, bits: int) -> Quadrature:
        return Quadrature(gauss_rule(nodes + self._extra_nodes, bits), -digits * LN10, order)

    def phase(self, t: float, length: float) -> float:
        return self._strip.between(self._span.phase, t, t + length)

    def _load(self, t: float, length: float) -> float:
        """A model of a panel's θ. Rates that grow with d weigh more on a long one."""
        gamma = self._strip.gamma
        power = max(gamma, gamma / 2 + 1) if self._order == 2 else gamma + 1
        return power * length + self.phase(t, length) * math.exp(min(0.75 * length, 50))

    def _growth(self, t: float, length: float) -> float:
        edges = self._strip.edges
        outside = length - max(0.0, min(t + length, edges[-1]) - max(t, edges[0]))
        return (
            self._strip.between(self._span.growth, t, t + length)
            + max(self._strip.gamma, 0.5) * outside
        )

    def _local_digits(self, t: float, profile: np.ndarray) -> float:
        """Fewer digits do where errors are damped before they reach an eigenvalue."""
        if not self.is_damped:
            return self._digits
        damping = float(np.interp(t, self._strip.edges, profile))
        if profile is self._span.damping:
            rate = self._strip.decay if self._strip.leg.is_regular else 2 * self._strip.gamma
            damping += rate * max(0.0, self._strip.edges[0] - t)
        return max(min(self._digits, _LEAST_DIGITS), self._digits - damping / LN10)

    def uncrowded(self, t: float) -> float:
        """How far a panel may go from t without holding many probes."""
        crowded = bisect_right(self._probes, t) + _PROBES_PER_PANEL
        return self._probes[crowded] - t if crowded < len(self._probes) else math.inf

    def plain(self, t: float, left: float, longest: float) -> tuple[float, Quadrature, float]:
        """The next panel's length and rule, and how bold it is. `left` remains before a break."""
        span, order = self._span, self._order
        length = min(left, longest, self.uncrowded(t), 4 * self._last_plan)
        # Near a regular anchor errors are not damped, but all that happens there is small.
        is_small = self._strip.leg.is_regular and t < span.bulk
        while True:
            digits = self._local_digits(t + length * (1 if is_small else 0.5), span.damping)
            nodes = _rung(_nodes_for(digits * 2 / order))
            excess = max(
                self._load(t, length) / (self._boldness * _capacity(nodes, digits, order)),
                self._growth(t, length) / (self._boldest * MOST_GROWTH),
            )
            if excess <= 1:
                break
            length *= max(0.6, 0.98 / math.sqrt(excess))
        self._last_plan = min(length if length < min(left, longest) else math.inf, _LONGEST / 4)
        length = left / 2 if length < left < 2 * length else length
        load = self._load(t, length)
        # A light load needs fewer nodes, unless the coefficients' own features set the length.
        if self._strip.features.is_plain and longest > 2 * length:
            lighter = (
                _rung(nodes * share) for share in (0.25, 0.4, 0.6, 0.8, 1) if nodes * share > 7
            )
            enough = (
                n for n in lighter if 1.15 * load < self._boldness * _capacity(n, digits, order)
            )
            nodes = next(enough, nodes)
        tolerance = self._local_digits(t + length / 2, span.fall) if is_small else digits
        # Short panels need the full precision just to tell their nodes apart.
        bits = working_bits(tolerance if length > 1e-3 else self._digits)
        boldness = load / _capacity(nodes, digits, order)
        return length, self._quadrature(nodes, tolerance, order, bits), boldness

    def learn(self, boldness: float, quadrature: Quadrature) -> None:
        """From a plain panel that did. Its error goes like length^(order·nodes)."""
        growth = (
            math.exp(min(0.8 * quadrature.slack / (self._order * len(quadrature.rule)), 0.7)) * 0.97
        )
        if boldness > 0.7 * self._boldness or boldness * growth > self._boldness:
            self._boldness = min(boldness * growth, self._boldest)

    def retreat(self, boldness: float) -> bool:
        """From one that did not: whether its load is to blame."""
        is_to_blame = 2 * boldness > self._boldness
        self._boldness = 0.8 * boldness if is_to_blame else self._boldness
        return is_to_blame

    def uniform(self, t: float, length: float) -> Quadrature | None:
        """The rule for a uniform panel, if plain ones would cost more on this stretch."""
        phase = self.phase(t, length) - self._strip.between(self._span.growth, t, t + length)
        rate, least, most = _UNIFORM_COST
        if self._order == 1 or phase < min(max(rate * self._digits, least), most):
            return None
        # An error in the kernel moves the phase by ζ² times as much, and λ by ζ times.
        digits = self._digits + math.log10(1 + self._span.total(self._span.phase))
        # With a singularity at the anchor, its Legendre series converges at this rate.
        rho = (math.sqrt(self._ratio) + 1) / (math.sqrt(self._ratio) - 1)
        terms = math.ceil((digits + 8) / (2 * math.log10(rho)))
        bits = 32 * math.ceil((bits_for(digits + LOST_DIGITS_PER_TERM * terms) + 8) / 32)
        quadrature = self._quadrature(2 * math.ceil(_NODES_PER_TERM * terms / 2), digits, 1, bits)
        quadrature.terms = terms
        return quadrature

    def learn_stride(self, length: float, quadrature: Quadrature) -> None:
        """From a uniform panel that did. Its error goes like length^(2·terms)."""
        gain = math.exp(min((quadrature.slack - _WANTED_SLACK) / (2.2 * quadrature.terms), 0.4))
        self.stride = min(length * gain if gain < 1 else max(self.stride, length * gain), 2.0)

    def calm(self) -> float:
        """How far a panel that starts at the anchor may go: it sees only one scale."""
        return min(
            [math.inf, *(t + 2 for t in self._probes[:1]), *self._probes[_PROBES_PER_PANEL:][:1]]
        )

    def opening(
        self, t: float, order: float, spread: np.ndarray | None
    ) -> tuple[float, Quadrature]:
        """The end, at most t, and the rule of such a panel. An origin comes with the `spread`."""
        span, strip, gamma = self._span, self._strip, self._strip.gamma * (spread is not None)
        # More nodes than elsewhere, so that at many digits one panel may do for the interval.
        nodes = 4 * math.ceil(min(0.7 * self._digits + 10, 0.6 * self._digits + 40) / 4)
        order = max(1.0, order - (2 * gamma + 1) / nodes)
        if spread is not None:
            t = min(t, float(np.interp(_ORIGIN_SPREAD, spread, strip.edges, right=math.inf)))
        while True:
            # How far the solution may have fallen behind d^γ.
            fall = gamma * max(0.0, t - span.bulk + 0.25)
            digits = self._digits + fall / LN10
            load = 1.3 * strip.between(span.phase, span.start, t)
            # A barrier after the bulk begins would make the zeros before it hard to count.
            growth = strip.between(span.growth, min(t, span.bulk), t)
            is_light = load < self._boldness * _capacity(nodes, digits, order)
            if t < span.start or (is_light and growth < 3 + gamma and fall < 9):
                return t, self._quadrature(nodes, digits, order, working_bits(self._digits))
            t -= 0.1
