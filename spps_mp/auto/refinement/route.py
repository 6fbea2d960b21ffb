"""The way from end to end, as pieces on which each coefficient is one analytic formula."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb

from ...expressions.enclosures import algebra
from ...expressions.enclosures.analytic import NotAnalytic
from ...expressions.evaluation import Sampler, approximate, branch_at
from ...expressions.expression import (
    ZERO,
    Call,
    Expr,
    Opaque,
    Piecewise,
    Special,
    X,
    exact,
    rewritten,
    substituted,
)
from ...support.precision import working_precision
from ...taylor.laurent import Expander
from ...taylor.local import Formulas, expanded
from ...taylor.rings import FLINT_RING
from ..ends.extent import Span, find_extent
from ..sketch.sketch import Sketch
from ..sketch.strips import Strip

_WITNESS = 0.3819660112501051
"""Where in a piece its formulas are chosen: at no simple fraction."""
_TRIAL_BITS, _TRIAL_TERMS = 256, 16
# Tuned: a well reaches this far into its walls, and a problem that is not self-adjoint is
# tried at this many meeting places.
_WELL_FALL, _MEETINGS = 1.0, 6


class UnsuitedError(Exception):
    """Taylor series do not serve this problem, or cost more than the mesh."""


class MeetingPlace(NamedTuple):
    """A distance from the anchor of a strip."""

    strip: int
    t: float
    """Its logarithm; infinity for the far end of a finite strip."""


@dataclass(frozen=True)
class Section:
    """From `left` to `right` in z, which is the distance d from the anchor, or else ln d."""

    span: Span
    formulas: Formulas
    left: Expr
    right: Expr
    is_log: bool
    shear: int | None
    """If the piece reaches a singular end, and a Frobenius series starts there: its shear."""
    meetings: tuple[MeetingPlace | None, MeetingPlace | None]
    """Its left and right edge, if the solutions from the two ends may be compared there."""


def _resolved(expr: Expr, d: float) -> Expr:
    """The formula that holds around this distance."""

    def rule(node: Expr) -> Expr | None:
        if node.is_constant:
            return node
        if isinstance(node, Opaque | Special):
            raise UnsuitedError
        if isinstance(node, Piecewise):
            return _resolved(node.values[branch_at(node, arb(d))], d)
        if not (isinstance(node, Call) and algebra.is_kinked(node)):
            return None
        argument = _resolved(node.argument, d)
        value = Sampler(argument)(arb(d), _TRIAL_BITS // 2)
        if not (value.is_finite() and algebra.is_real(argument)):
            raise UnsuitedError
        side = int(value > 0) - int(value < 0)
        if node.name == "floor":
            return exact(int(value.floor().unique_fmpz()))
        return exact(side) if node.name == "sign" else side * argument

    with working_precision(_TRIAL_BITS):
        return rewritten(expr, rule)


@lru_cache(maxsize=64)
def _in_distance(strip: Strip) -> list[Expr]:
    leg = strip.leg
    return [leg.direction * leg.of(entry) for entry in (*leg.equation.A, *leg.equation.W)]


@lru_cache(maxsize=4096)
def _formulas(strip: Strip, d: float, is_log: bool) -> Formulas:
    entries = [_resolved(entry, d) for entry in _in_distance(strip)]
    if is_log:
        entries = [substituted(X * entry, Call("exp", X)) for entry in entries]
    return Formulas(tuple(entries), strip.is_real)


def _witness(strip: Strip, d: float) -> float:
    """A distance that lies between the same two breaks."""
    breaks = strip.features.breaks
    low = max((each for each in breaks if each <= d), default=0.0)
    high = min((each for each in breaks if each > d), default=2 * low + 1)
    return low + (high - low) * _WITNESS


@lru_cache(maxsize=64)
def _shear_at_anchor(strip: Strip) -> int | None:
    """0 for an ordinary point. None if no series in whole powers of d starts there."""
    formulas = _formulas(strip, _witness(strip, 0.0), is_log=False)
    try:
        with working_precision(_TRIAL_BITS):
            shear = 0
            if strip.leg.equation.is_scalar and not strip.leg.is_regular:
                expander = Expander(FLINT_RING, arb(0), arb(1), _TRIAL_TERMS)
                shear = 1 + expander.stripped(expander(formulas.entries[1])).order
            expanded(FLINT_RING, formulas, arb(0), arb(1), _TRIAL_TERMS, shear)
    except NotAnalytic:
        return None
    return shear


def _spans(sketch: Sketch, lam: complex, damping: float) -> list[Span]:
    spans = find_extent(sketch, lam, 0.0, damping)
    inner = [cut for span in spans for cut in span.is_cut[:: span.strip.leg.direction]][1:-1]
    if any(inner):
        raise UnsuitedError
    return spans


def _meetings(sketch: Sketch, spans: Sequence[Span]) -> list[MeetingPlace]:
    """Where the eigenfunction may be largest: once in each well, or spread over the phase."""
    places = []
    for span in spans:
        edges = span.strip.edges
        is_inside = (span.start < edges) & (edges <= span.stop) & (span.fall < _WELL_FALL)
        for first, stop in np.flatnonzero(np.diff(np.pad(is_inside, 1))).reshape(-1, 2):
            phase, well = span.phase[first:stop], edges[first:stop]
            count = 1 if sketch.is_definite else _MEETINGS
            if stop == len(edges) and span.strip.leg.length is not None:
                places.append(MeetingPlace(span.number, math.inf))
                count -= 1
            shares = (np.arange(count) + 0.5) / max(count, 1)
            ts = np.interp(phase[0] + shares * (phase[-1] - phase[0]), phase, well)
            places += [MeetingPlace(span.number, float(t)) for t in ts]
    return places


def _pieces(span: Span, meetings: Sequence[MeetingPlace]) -> Iterator[Section]:
    """Outward from the anchor. Each is already turned from left to right."""
    strip, leg = span.strip, span.strip.leg
    shear = None if span.is_cut[0] else _shear_at_anchor(strip)
    is_open_far = leg.length is None and not span.is_cut[1]
    is_log = is_open_far or (shear is None and not span.is_cut[0])
    starts_at_anchor = shear is not None and not is_log

    def rounded(t: float) -> Expr:
        return exact(Fraction(t if is_log else math.exp(t)))

    def given(d: Expr) -> Expr:
        return Call("log", d) if is_log else d

    first = -math.inf if starts_at_anchor else span.start
    stops = {first: ZERO if starts_at_anchor else rounded(first)}
    last = span.stop
    if span.is_cut[1] or leg.length is None:
        stops[last] = rounded(last)
    else:
        last = math.log(approximate(leg.length).real)
        stops[last] = given(leg.length)
    for d, exactly in strip.features.breaks.items():
        if math.log(d) in stops and exactly != leg.length:
            raise UnsuitedError  # Floats cannot tell it from another stop.
        if first < math.log(d) < last:
            stops[math.log(d)] = given(exactly)
    own = {min(each.t, last): each for each in meetings if each.strip == span.number}
    stops = {t: rounded(t) for t in own} | stops
    for inner, outer in pairwise(sorted(stops)):
        middle = outer - 1 if inner == -math.inf else (inner + outer) / 2
        formulas = _formulas(strip, _witness(strip, math.exp(min(middle, 700))), is_log)
        left, right = (inner, outer)[:: leg.direction]
        is_singular = inner == -math.inf and not leg.is_regular
        yield Section(
            span,
            formulas,
            stops[left],
            stops[right],
            is_log,
            shear if is_singular else None,
            (own.get(left), own.get(right)),
        )


class Itinerary:
    """`pieces` run from the left end to the right, for errors of exp(-damping) near this λ."""

    def __init__(
        self, sketch: Sketch, lam: complex, damping: float, meeting: MeetingPlace | None = None
    ) -> None:
        """Without a `meeting`, every likely one is marked."""
        self.sketch, self.lam = sketch, lam
        self.spans = _spans(sketch, lam, damping)
        places = _meetings(sketch, self.spans) if meeting is None else [meeting]
        self.pieces = [
            piece
            for span in self.spans
            for piece in list(_pieces(span, places))[:: span.strip.leg.direction]
        ]
        self.meetings = {
            place: number + side
            for number, piece in enumerate(self.pieces)
            for side, place in enumerate(piece.meetings)
            if place is not None
        }
        """The number of pieces to the left of each."""
        if not self.meetings:
            raise UnsuitedError

    @property
    def phase(self) -> float:
        return sum(span.total(span.phase) for span in self.spans)
