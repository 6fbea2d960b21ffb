"""Whether an integral converges: the growth of its weight against the fall of two solutions."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import NotReachedError
from ..expressions.evaluation import approximate
from ..expressions.expression import ZERO, Call, Expr
from ..numerics.matrices import Matrix
from ..problems.behaviour import behaviour
from ..support.precision import working_precision
from .envelope import power_in_ln, powers_at
from .track import Track
from .weights import MOST_FALL, LegWeight

_ROUNDING = 1e-6
"""Powers that are equal may differ by this much in floats."""
# Tuned: the sketch gives the fall in a barrier to this factor, and its power of x to this much.
_FALL_DOUBT, _POWER_DOUBT = 1.05, 0.05
_MOST_POLES = 16


class Approach(NamedTuple):
    """One side of a point, or of infinity, at which the weight or the equation may be singular."""

    at: Expr | None
    side: int
    """The direction in which the point is neared."""
    weight: LegWeight

    def __str__(self) -> str:
        return f"x = {self.side * math.inf if self.at is None else approximate(self.at).real:.10g}"


def _approaches(weight: LegWeight, end: Expr | None) -> Iterator[Approach]:
    """`end` is that of the interval towards which the leg runs."""
    leg, features = weight.leg, weight.features
    yield Approach(leg.anchor, -leg.direction, weight)
    if leg.length is None:
        yield Approach(None, leg.direction, weight)
    for d in sorted(features.singular):
        point = leg.anchor + leg.direction * features.breaks[d]
        if end is not None and math.isclose(d, abs(approximate(end - leg.anchor)), rel_tol=1e-13):
            yield Approach(end, leg.direction, weight)
        else:
            yield from (Approach(point, side, weight) for side in (-1, 1))


def poles(entries: Matrix, left: Track, right: Track, weights: Sequence[LegWeight]) -> list[Expr]:
    """The points that must become anchors: there the weight is unbounded, yet integrable.

    An integral that diverges is refused.
    """
    ends, found = left.route.outline.sketch.equation.ends, []
    places = [(divmod(k, 2), entry) for k, entry in enumerate(entries) if entry != ZERO]
    for weight in weights:
        for approach in _approaches(weight, ends[weight.leg.direction > 0].at):
            at, side, _ = approach
            own = [power_in_ln(entry, at, side) for _, entry in places]
            is_end = at == ends[side > 0].at
            if min(own) >= 1 and not is_end:
                continue
            with working_precision(max(left.route.bits, right.route.bits)):
                first, second = powers_at(left, at, side), powers_at(right, at, side)
            if first is None or second is None:
                _require_beaten([entry for _, entry in places], approach)
                continue
            rows = zip(own, places, strict=True)
            least = min(power + first[row] + second[column] for power, ((row, column), _) in rows)
            doubt = max(behaviour(entry, at, side).doubt for _, entry in places)
            _require_integrable(least, _ROUNDING + doubt, approach)
            if min(own) < 1 - _ROUNDING and at is not None and at != weight.leg.anchor:
                found.append(at)
    if len(found := list(dict.fromkeys(found))) > _MOST_POLES:
        raise NotReachedError(f"The weight has more than {_MOST_POLES} poles.")
    return found


def _require_integrable(power: float, doubt: float, approach: Approach) -> None:
    """The integrand over ln t goes like t to this power."""
    if power > doubt:
        return
    if power == -math.inf:
        reason = "the integrand grows faster than any power"
    elif approach.at is None:
        reason = f"the integrand goes like |x|^{round(-power - 1, 4):g}"
    else:
        reason = f"the integrand goes like the distance to the power {round(power - 1, 4):g}"
    if power < -doubt:
        raise NotReachedError(f"The integral diverges at {approach}: {reason}.")
    raise NotReachedError(
        f"The integral diverges at {approach}, unless a logarithm makes it converge too slowly to "
        f"be computed: {reason}."
    )


def _require_beaten(entries: Sequence[Expr], approach: Approach) -> None:
    """A barrier beats every power, but not every exponential."""
    at, side, weight = approach
    rising = [entry for entry in entries if behaviour(entry, at, side).power == -math.inf]
    outward = slice(None, None, 1 if at is None else -1)
    ts, logs = weight.grid[outward], weight.log_sizes.max(axis=0)[outward]
    falls = weight.fall(ts)
    if not rising or falls[-1] < MOST_FALL:
        return
    # Both logarithms go like powers of x. If those are equal, the last sample decides.
    inner = int(np.flatnonzero(abs(ts - ts[-1]) >= 1)[-1])
    fall_power = math.log(falls[-1] / max(falls[inner], 1.0)) / abs(ts[-1] - ts[inner])
    power = max(-behaviour(Call("log", entry * entry), at, side).power for entry in rising)
    is_ahead = logs[-1] > _FALL_DOUBT * falls[-1] and power > fall_power - _POWER_DOUBT
    if power > fall_power + _POWER_DOUBT or is_ahead:
        raise NotReachedError(
            f"The integral diverges at {approach}: the weight grows faster than the "
            "eigenfunctions fall."
        )
