"""One solution on one mesh. It is known at some stations, and carried to wherever it is wanted."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from ..auto.propagation.planning import LN10
from ..auto.propagation.sites import Site
from ..numerics.arithmetic import Vector
from ..problems.system import End
from ..support.number_types import Midpoint
from ..support.precision import log_size
from .outline import Outline
from .passages import Piece
from .route import Route
from .values import Carried, ratio_between

# Tuned: opening a gap costs as much as carrying this many points, and one for so many radians.
_OPENING_POINTS, _RADIANS_PER_POINT = 4, 15


@dataclass
class Station:
    """The last three fields are about the gap between it and the next station on the right."""

    site: Site
    state: Carried
    towards: int
    """The direction in which the solution can be carried there without being swamped."""
    piece: Piece | None = None
    points_asked: int = 0


class Middle(NamedTuple):
    """A mirror. Up to the nearest station on each side, the solution is the one that it admits."""

    site: Site
    state: Carried
    outline: Outline
    """The solver's, whose falls rise into an inner barrier."""


class Track:
    """Call it at the precision of its route.

    Beyond its stations it is the solution that the end admits, unless the last one points onward.
    """

    def __init__(
        self, route: Route, stations: Sequence[Station], middle: Middle | None = None
    ) -> None:
        self.route, self.stations, self._middle = route, list(stations), middle
        self._entered: set[int] = set()

    def _gap(self, site: Site) -> int:
        return bisect_right(self.stations, site, key=lambda station: station.site) - 1

    def at(self, site: Site) -> Carried:
        self._reach(site, is_opened=False)
        gap = self._gap(site)
        station = self.stations[gap]
        if station.site == site:
            return station.state
        start = station if station.towards > 0 else self.stations[gap + 1]
        return carried(self.route, start.state, start.site, site)

    def values(self, number: int, points: list[Midpoint]) -> Vector:
        """Rows of u, v and the scale, at increasing distances on one leg."""
        site = partial(self.route.outline.site, number)
        outermost = [points[0], points[-1]]
        if self._middle is not None and self._middle.site.number == number:
            beyond = bisect_right(points, self._middle.site.d)
            outermost += points[max(beyond - 2, 0) : beyond + 1]
        for d in outermost:
            self._reach(site(d), is_opened=False)
        # From the right, since opening a gap renumbers those after it.
        for gap, inside in sorted(self._by_gap(number, points).items(), reverse=True):
            if self.stations[gap].piece is None:
                self._open_if_worthwhile(gap, number, inside)
        columns = []
        for gap, inside in self._by_gap(number, points).items():
            if piece := self.stations[gap].piece:
                columns.append(np.array(piece.at(inside)))
            else:
                states = (self.at(site(d)) for d in inside)
                columns.append(np.array([(each.u, each.v, each.scale) for each in states]).T)
        return np.concatenate(columns, axis=1)

    def _by_gap(self, number: int, points: list[Midpoint]) -> dict[int, list[Midpoint]]:
        def gap(d: Midpoint) -> int:
            return self._gap(self.route.outline.site(number, d))

        if (first := gap(points[0])) == gap(points[-1]):
            return {first: points}
        return {key: list(run) for key, run in groupby(points, gap)}

    def _open_if_worthwhile(self, gap: int, number: int, points: list[Midpoint]) -> None:
        """Points are carried to one by one, until that has cost as much as opening their gap."""
        station, span = self.stations[gap], self.route.outline.spans[number]
        neighbours = (each.site for each in self.stations[gap : gap + 2])
        distances = [*points, *(site.d for site in neighbours if site.number == number)]
        if not (distances := [d for d in distances if d > 0]):
            return
        low, high = min(distances), max(distances)
        phase = span.strip.between(span.phase, log_size(low), log_size(high))
        station.points_asked += len(points)
        if station.points_asked >= _OPENING_POINTS + phase / _RADIANS_PER_POINT:
            self.open(number, low, high)

    def open(self, number: int, low: Midpoint, high: Midpoint) -> list[Midpoint]:
        """Cover the distances from low > 0 to high with pieces, and return the edges among them."""
        left, right = sorted(self.route.outline.site(number, d) for d in (low, high))
        for site in (left, right):
            self._reach(site, is_opened=True)
            self._add_station(site)
        if self._middle is not None and left <= (centre := self._middle.site) < right:
            # From the mirror the solution grows to the right as well.
            self._reach(centre, is_opened=True)
            self.stations[self._gap(centre)].towards, self._middle = 1, None
        for gap in reversed(range(self._gap(left), self._gap(right))):
            station, following = self.stations[gap : gap + 2]
            if station.piece is None:
                start, stop = (station, following)[:: station.towards]
                self.stations[gap : gap + 1] = self._walk(start.state, start.site, stop.site, True)[
                    :-1
                ]
        inside = self.stations[self._gap(left) : self._gap(right) + 1]
        return sorted({low, high, *(each.site.d for each in inside if left < each.site < right)})

    def _add_station(self, site: Site) -> None:
        gap = self._gap(site)
        station = self.stations[gap]
        if station.piece is None and station.site != site:
            self.stations.insert(gap + 1, Station(site, self.at(site), station.towards))

    def _reach(self, site: Site, is_opened: bool) -> None:
        first, last = self.stations[0], self.stations[-1]
        left, right = self.route.outline.sketch.equation.ends
        if site < first.site:
            self.stations[:0] = self._from_end(left, site, first, is_opened)[:-1]
        elif last.site < site and last.towards > 0:
            self.stations[-1:] = self._walk(last.state, last.site, site, is_opened)
        elif last.site < site:
            self.stations[-1:] = self._from_end(right, site, last, is_opened)
        elif self._middle is not None:
            self._from_middle(self._middle, site, is_opened)

    def _from_middle(self, middle: Middle, site: Site, is_opened: bool) -> None:
        gap = self._gap(middle.site)
        left, right = self.stations[gap : gap + 2]
        if not left.site < site < right.site:
            return
        # In a barrier the mirror's vector is an edge of the sector, so it serves at a cut too.
        cut = middle.outline.inner_cut(site, middle.site, (self.route.digits + 1) * LN10)
        state = carried(self.route, middle.state, cut or middle.site, site)
        if site <= middle.site:
            self.stations[gap : gap + 1] = self._walk(state, site, left.site, is_opened, left.state)
        else:
            new = self._walk(state, site, right.site, is_opened, right.state)
            self.stations[gap + 1 : gap + 1] = new[:-1]

    def _from_end(self, end: End, site: Site, known: Station, is_opened: bool) -> list[Station]:
        """The stations between a site and the outermost one that is known."""
        if end.side in self._entered and end.type == "barrier" and not is_opened:
            # Each start in a barrier costs a run-in, so one that is repeated goes deeper.
            deeper = self.route.cut(end, site)
            site = deeper if deeper and self.route.cut(end, deeper) else site
        self._entered.add(end.side)
        start, state = self.route.entry(end, site, is_scaled=False)
        state = carried(self.route, state, start, site)
        return self._walk(state, site, known.site, is_opened, known.state)

    def _walk(
        self, state: Carried, start: Site, stop: Site, is_opened: bool, goal: Carried | None = None
    ) -> list[Station]:
        """From left to right, with both ends. A `goal` scales them to that value at the stop."""
        towards = 1 if start < stop else -1
        left, right = (start, stop)[::towards]
        passages = self.route.passages(left, right, towards, is_opened)
        steps = passages[::towards]
        states = list(accumulate(steps, lambda now, step: step.carry(now, towards), initial=state))
        if goal is not None:
            factor = ratio_between(goal.pair, states[-1].pair, goal.scale)
            states = [each.times(factor) for each in states]
        states = states[::towards]
        stations = {left: Station(left, states[0], towards)}
        for passage, before, after in zip(passages, states, states[1:], strict=False):
            entry, exit = passage.sites
            stations[entry] = Station(entry, before, towards, passage.filled(before, after))
            stations[exit] = Station(exit, after, towards)
        stations.setdefault(right, Station(right, states[-1], towards))
        return list(stations.values())


def carried(route: Route, state: Carried, start: Site, stop: Site) -> Carried:
    towards = 1 if start < stop else -1
    left, right = (start, stop)[::towards]
    for passage in route.passages(left, right, towards, is_opened=False)[::towards]:
        state = passage.carry(state, towards)
    return state
