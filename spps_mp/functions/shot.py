"""The regular solution at one λ on one mesh, carried from the left end to wherever it is wanted."""

from ..auto.ends.directions import Condition
from ..auto.propagation.sites import Site
from ..expressions.expression import ZERO, Expr
from ..numerics.numbers import constant, real
from ..support.precision import working_precision
from .outline import Outline
from .route import Route, route_bits
from .track import Station, Track, carried
from .values import Carried, Value


def reference_point(low: Expr | None, high: Expr | None) -> Expr:
    """Where a solution that comes out of a barrier has length 1."""
    if low is not None and high is not None:
        return (low + high) / 2
    if low is not None:
        return low + 1
    return ZERO if high is None else high - 1


class Shot:
    def __init__(self, outline: Outline, lam: Expr, digits: float, variant: int) -> None:
        self._outline, self._ends = outline, outline.sketch.equation.ends
        with working_precision(route_bits(digits)):
            self._route = Route(outline, constant(lam), digits, variant)
        self._track: Track | None = None

    def __call__(self, x: Expr) -> tuple[Value, Value]:
        """The equation's u and v at a point that is no singular end."""
        with working_precision(self._route.bits):
            return self._at(self._outline.site_of(x)).values()

    def characteristic(self) -> Value:
        """α1 u + α2 v at a regular right end, or else the Wronskian with its principal solution."""
        route, end = self._route, self._ends[1]
        with working_precision(route.bits):
            if end.at is not None and end.type == "regular":
                site, alphas = self._outline.site_of(end.at), Condition.of(end).alphas(route.lam)
            else:
                anchor = self._outline.site(len(self._outline.spans) - 1, real(0))
                site, other = route.entry(end, anchor, is_scaled=True)
                alphas = other.v, -other.u
            return Value.combined(alphas, self._at(site).values())

    def _at(self, site: Site) -> Carried:
        if self._track is None:
            self._track = Track(self._route, [Station(*self._first(site), towards=1)])
        return self._track.at(site)

    def _first(self, site: Site) -> tuple[Site, Carried]:
        """A value from which to go on, in the documented scale."""
        route, end = self._route, self._ends[0]
        if end.type != "barrier":
            return route.entry(end, site, is_scaled=True)
        reference = self._outline.site_of(reference_point(end.at, self._ends[1].at))
        site = min(site, reference)
        start, state = route.entry(end, site, is_scaled=True)
        state = carried(route, state, start, site)
        u, v = carried(route, state, site, reference).pair
        length = (abs(u) * abs(u) + abs(v) * abs(v)).sqrt()
        phase = real(1) if route.lam.imag.is_zero() else abs(u) / u
        return site, state.times(phase / length)
