"""Where the coefficients on a leg jump, bend, blow up or change fast, read from their formulas."""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import groupby, pairwise

import numpy as np
from flint import arb, ctx

from ...errors import NotReachedError
from ...expressions.enclosures.algebra import is_kinked, is_pieced, is_real
from ...expressions.evaluation import Sampler, approximate, branch_at, constant, sign
from ...expressions.expression import (
    ZERO,
    Call,
    Expr,
    Located,
    Piecewise,
    affine,
    exact,
    is_opaque,
    on_branch,
)
from ...numerics.bracket import bracketed_root
from ...support.number_types import Midpoint
from ...support.precision import working_precision
from . import inner
from .cells import SKETCH_BITS, Array
from .inner import Inner, LevelSampler
from .legs import Leg

NARROWEST = 2.0**-44
"""The narrowest feature that is followed, as a part of its distance from the anchor."""
MOST_RADIANS = 1000, 10_000
"""Tuned: how far a phase is followed on an infinite leg, and on a finite one."""
_NEAREST = 2.0**-130
_BRACKET = 256 * NARROWEST
"""A zero is sought within this part of its distance beyond its cell."""
_BESIDE = 2.0**-80
"""A step from a break that is far above its error, and far below any piece."""
_ROUNDING = 2.0**-50
"""That of the edges of a cell."""
_THINNEST_PIECE = 2.0**-56
"""Between two breaks of one coefficient. Knots of two tables in doubles lie further apart."""
_LOCATING_BITS, _LOCATED_ERROR = 128, 2.0**-100
_MOST_CELLS = 60_000
# Tuned: a Python function is sampled at so many equal steps, or on an infinite leg at so many
# ratios over this range. Every sixth sample is a probe.
_OPAQUE_STEPS, _OPAQUE_RATIOS, _OPAQUE_RANGE, _OPAQUE_PROBES = 960, 1600, (1e-3, 1e4), 6
_BESIDE_A_ZERO = 1e-9
_BELOW_FIRST_BREAK = 2.0**-10
_GUARD_BITS = 32


@dataclass
class Features:
    """All places are distances from the anchor of the leg."""

    breaks: dict[float, Expr] = field(default_factory=dict)
    """Where a panel must end."""
    singular: dict[float, str] = field(default_factory=dict)
    """Those breaks that may be worse than a jump, each with the key of its coefficient."""
    probes: list[float] = field(default_factory=list)
    """They crowd wherever something happens. No panel may hold many."""
    ripples: list[float] = field(default_factory=list)
    """The sketch must sample these too, such as a few hundred periods of each sine."""
    fast: list[tuple[float, float]] = field(default_factory=list)
    """Ranges in which a phase is too large to be followed."""
    is_blind: bool = False
    """Whether a feature may hide in those ranges."""
    is_plain: bool = True
    is_opaque: bool = False
    _places: list[float] = field(default_factory=list)
    """Those of the breaks, in order."""
    _keys: dict[float, set[str]] = field(default_factory=dict)
    """The coefficients that break at each."""

    def add_break(self, exactly: Expr, key: str | None = None) -> float:
        """The place of a break, which may have been known. Distinct ones are never merged."""
        d = approximate(exactly).real
        first = bisect_left(self._places, d * (1 - NARROWEST))
        near = self._places[first : bisect_right(self._places, d * (1 + NARROWEST))]
        place = next((each for each in near if _are_same(self.breaks[each], exactly)), None)
        own = [self.breaks[each] for each in near if each != place and key in self._keys[each]]
        if any(abs(approximate(other - exactly)) < _THINNEST_PIECE * d for other in own):
            raise _too_narrow(d)
        if place is None:
            place = d
            while place in self.breaks:
                place = math.nextafter(place, 0)
            self.breaks[place], self._keys[place] = exactly, set()
            insort(self._places, place)
        if key is not None:
            self._keys[place].add(key)
        return place


def _are_same(one: Expr, other: Expr) -> bool:
    """Exactly; or, if a root finder gives one of them, to far more than a float."""
    difference = one - other
    if one == other or not any(isinstance(node, Located) for node in difference.walk()):
        return one == other or sign(difference) == 0
    with working_precision(_LOCATING_BITS):
        return bool(abs(constant(difference)).mid() < abs(constant(one)) * _LOCATED_ERROR)


def _locate(expr: Expr, start: float, stop: float) -> Midpoint:
    """The zero on a cell, else one just beside it, else the place where the expression is least."""
    bits, sampler = ctx.prec, Sampler(expr)
    step = arb((1, -bits)) * stop
    cell = arb(start * (1 - _ROUNDING)), arb(stop * (1 + _ROUNDING))
    around = arb(start * (1 - _BRACKET)), arb(stop * (1 + _BRACKET))

    def value(d: Midpoint) -> Midpoint:
        return sampler(d, _GUARD_BITS).real

    def slope(d: Midpoint) -> Midpoint:
        after, before = (sampler(d + h, bits + _GUARD_BITS) for h in (step, -step))
        return (abs(after) - abs(before)).mid()

    with working_precision(2 * (bits + _GUARD_BITS)):
        for f, (low, high) in ((value, cell), (value, around), (slope, around)):
            if f(low) * f(high) < 0:
                return bracketed_root(f, (low, f(low)), (high, f(high)), step) + arb(0, step)
        return (around[0] + around[1]) / 2


def _zero(expr: Expr, low: float, high: float) -> Expr:
    """The zero on a cell, or just beside it, at any precision."""
    if line := affine(expr):
        root = -line[0] / line[1]
        return root if not approximate(root).imag else exact(Fraction(low))
    return Located(partial(_locate, expr, low, high))


def _follow(features: Features, key: str, levels: LevelSampler, grid: Array) -> None:
    """Halve the cells of a grid until every inner expression is tame on each."""
    cells, stuck, zeros = np.column_stack([grid[:-1], grid[1:]]), [], []
    while len(cells):
        if len(features.probes) + len(features.ripples) > _MOST_CELLS:
            raise _Untamed("has too many features to follow near {}", cells[0, 0])
        rows = levels(np.linspace(cells[:, 0], cells[:, 1], inner.SAMPLES).T)
        is_narrow, middles = cells[:, 0] > cells[:, 1] * (1 - NARROWEST), cells.mean(axis=1)
        wild = ~np.array(list(map(inner.is_tame, rows, levels.watches)))
        for (expr, watch), row, is_wild in zip(levels.inners, rows, wild, strict=True):
            is_found = is_wild & (is_narrow | (inner.crosses_once(row) & (watch == "kink")))
            for low, high in cells[is_found].tolist():
                if watch in ("scale", "phase"):
                    stuck.append(low)
                    continue
                zero = _zero(expr, low, high)
                d = features.add_break(zero, key)
                zeros.append(d)
                if watch == "zero":
                    features.singular[d] = key
            is_wild &= ~is_found
            marks = features.ripples if watch in ("kink", "phase") else features.probes
            marks += middles[is_wild].tolist()
        (low, high), middles = cells[wild.any(axis=0)].T, middles[wild.any(axis=0)]
        cells = np.column_stack([np.append(low, middles), np.append(middles, high)])
    # An argument may run wild at a zero, as in exp(-1/(1 - x)).
    for d in stuck:
        if not any(abs(d - known) < _BESIDE_A_ZERO * d for known in zeros):
            raise _too_narrow(d)


class _Untamed(Exception):
    """Words with a gap for a place, and the place."""


def _too_narrow(d: float) -> _Untamed:
    return _Untamed(f"has a feature at {{}} that is narrower than {NARROWEST:.0e} x", d)


@contextmanager
def _blaming(key: str, leg: Leg) -> Iterator[None]:
    try:
        yield
    except _Untamed as trouble:
        words, d = trouble.args
        raise NotReachedError(f"{key} {words.format(leg.place(d))}: simplify it there.") from None


def _examine(features: Features, key: str, expr: Expr, grid: Array, most_radians: float) -> None:
    """One stretch on which `expr` is a single formula."""
    nodes = [node for node in expr.walk() if not node.is_constant]
    features.is_plain &= all(map(inner.is_plain, nodes))
    inners = list(dict.fromkeys(each for node in nodes for each in inner.inner_expressions(node)))
    if not inners:
        return
    phases = [each.expr for each in inners if each.watch == "phase"]
    sizes = abs(LevelSampler([Inner(phase, "phase") for phase in phases])(grid))
    is_fast = ~(np.maximum(sizes[:, 1:], sizes[:, :-1]) < most_radians)
    for flags, run in groupby(range(len(grid) - 1), lambda k: tuple(is_fast[:, k])):
        cells = list(run)
        part, fast = grid[cells[0] : cells[-1] + 2], {phases[k] for k in np.flatnonzero(flags)}
        lost = [each for each in inners if _rests_on(each, fast)]
        if fast:
            features.fast.append((part[0], part[-1]))
        features.is_blind |= any(each.watch != "phase" for each in lost)
        if kept := [each for each in inners if each not in lost]:
            levels = LevelSampler(kept)
            for row, watch in zip(levels(part), levels.watches, strict=True):
                features.probes += part[inner.is_stirring(row, watch)].tolist()
            _follow(features, key, levels, part)


def _rests_on(each: Inner, phases: set[Expr]) -> bool:
    nodes = (node for node in each.expr.walk() if not node.is_constant)
    within = [each, *(deeper for node in nodes for deeper in inner.inner_expressions(node))]
    return any(watch == "phase" and expr in phases for expr, watch in within)


def _require_no_hidden_kink(features: Features, expr: Expr, end: float) -> None:
    """One of the narrowest cells may hold several zeros of a kink, and only one is then found."""
    kinks = [node for node in expr.walk() if isinstance(node, Call) and is_kinked(node)]
    kinks = [kink for kink in kinks if is_real(kink.argument)]
    if not any(is_pieced(kink.argument) for kink in kinks):
        return
    places = sorted(features.breaks)
    with working_precision(_LOCATING_BITS):
        for before, d, after in zip([0, *places], places, [*places[1:], end], strict=False):
            centre = constant(features.breaks[d]).mid()
            for side, room in ((-1, d - before), (1, after - d)):
                if room < 4 * NARROWEST * d:
                    continue
                near, far = (centre * (1 + arb(side * gap)) for gap in (_BESIDE, 2 * NARROWEST))
                if any(_side(kink, near) != _side(kink, far) for kink in kinks):
                    raise _too_narrow(d)


def _side(kink: Call, d: Midpoint) -> str:
    """Which formula of a kink holds at this distance."""
    name = "floor" if kink.name == "floor" else "sign"
    return str(Sampler(Call(name, kink.argument))(d.mid(), _GUARD_BITS))


def find_features(
    leg: Leg, coefficients: Mapping[str, Expr], breaks: Sequence[Expr], far: float
) -> Features:
    """Examine functions of x on a leg, up to the distance `far` if it is infinite."""
    local = {key: leg.of(expr) for key, expr in coefficients.items() if not expr.is_constant}
    end = far if leg.length is None else approximate(leg.length).real
    features = Features()
    given = [(x - leg.anchor) * leg.direction for x in breaks]
    for d in (leg.length or ZERO, *given):
        if 0 < approximate(d).real <= end:
            features.add_break(d)
    for key, expr in local.items():
        pieces = [node for node in expr.walk() if isinstance(node, Piecewise)]
        with _blaming(key, leg):
            for d in (edge for piece in pieces for edge in piece.edges):
                if 0 < approximate(d).real <= end:
                    features.add_break(d, key)
    cuts = sorted({*features.breaks, end})
    with working_precision(SKETCH_BITS), np.errstate(all="ignore"):
        nearest = min(_NEAREST * min(end, 1.0), cuts[0] * _BELOW_FIRST_BREAK)
        for low, high in pairwise([nearest, *cuts]):
            octaves = 2.0 ** np.arange(math.ceil(math.log2(low)), math.ceil(math.log2(high)))
            grid = np.array(sorted({low, *octaves.tolist(), high}))
            for key, expr in local.items():
                piece = on_branch(expr, partial(branch_at, x=arb((low + high) / 2)))
                with _blaming(key, leg):
                    _examine(features, key, piece, grid, MOST_RADIANS[leg.length is not None])
    for key, expr in local.items():
        with _blaming(key, leg):
            _require_no_hidden_kink(features, expr, end)
    features.is_opaque = any(map(is_opaque, local.values()))
    if features.is_opaque:
        # A Python function can only be sampled: finely by the sketch, and then by the panels.
        if leg.length is None:
            points = np.geomspace(*_OPAQUE_RANGE, _OPAQUE_RATIOS)
        else:
            points = np.linspace(0, end, _OPAQUE_STEPS + 1)[1:-1]
        features.ripples += points.tolist()
        features.probes += points[::_OPAQUE_PROBES].tolist()
    features.probes = sorted(set(features.probes))
    return features
