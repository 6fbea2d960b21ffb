"""Transfer matrices across a panel, as models in z, where λ = centre + radius·z.

In the panel's own variable s the equation is Y' = (A + zW) Y. Its fundamental matrix is Φ Z, with
Φ' = AΦ, Z' = z Φ⁻¹WΦ Z and Φ(0) = Z(0) = 1. Both are expanded in s, and Z also in z.
"""

import math
from itertools import takewhile
from typing import NamedTuple

from flint import acb_mat, arb, arb_mat

from ...expressions.enclosures.analytic import taylor_of_each
from ...support import progress
from ...support.number_types import Ball
from ...support.precision import log_size
from .models import Matrix, adjugate, each, model, times, trimmed, widened
from .panels import Bound, BoundedPanel, Bounds, Disc

_DIRECT_TERMS, _SPARE_TERMS, _SPARE_RATE, _SPARE_SIZE = 16, 2, 0.5, 2**16  # Tuned.
_DOUBLINGS = sorted({0, *(round(1.35**k) for k in range(24))})
"""The exponents of 2 that are tried for L: 0, 1, 2, 3, 4, 6, 8, 11, and so on to 995."""


class Step(NamedTuple):
    """The transfer matrix across part of the interval, and the bound that holds on that part."""

    matrix: Matrix
    bound: Bound

    def reversed(self) -> "Step":
        return Step(adjugate(self.matrix), self.bound)

    def rescaled(self, factor: Ball) -> "Step":
        """The same step for (Y1, factor·Y2), with a positive factor."""
        a, b, c, d = self.matrix
        old = self.bound
        bound = Bound(old.g, (old.b / factor).upper(), (old.c * factor).upper())
        return Step((a, b * (1 / factor), c * factor, d), bound)


def steps_along(parts: list[BoundedPanel | Bound], disc: Disc, bits: int, real: bool) -> list[Step]:
    """The steps across panels and gaps, in order."""
    steps = []
    for done, part in enumerate(parts):
        progress.report("Bounding Taylor steps", done, len(parts))
        steps += steps_across(part, disc, bits, real)
    return steps


def steps_across(part: BoundedPanel | Bound, disc: Disc, bits: int, real: bool) -> list[Step]:
    """One step for a gap; for a panel, one to its centre and one from there."""
    if isinstance(part, Bound):
        return [_across_gap(part, real)]
    growth = part.far.fixed.growth(part.reach)
    is_point = disc.radius.is_zero()
    doublings = 0 if is_point else _spare_doublings(part.far)
    # On |s| ≤ reach, `growth` bounds Φ, and `far` bounds Σ |Z_k| L^k with L = 2^doublings.
    far = times(growth, part.far.within(2**doublings).growth(part.reach))
    largest = growth[0] if is_point else far[0]
    bits_per_term = int(math.log2(part.reach))
    length = math.ceil((bits + log_size(largest) / math.log(2)) / bits_per_term) + _SPARE_TERMS
    fixed, varying = _series(part, disc, length, real)
    phi = _fundamental(fixed, length, real)
    phi_errors = _beyond(growth, part.reach, length)
    ends = [_at_end(phi, side, phi_errors, real) for side in (-1, 1)]
    if not is_point:
        orders, z_errors = _orders(part.near, bits)
        errors = each(arb.__add__, z_errors, _beyond(far, part.reach, length))
        # Z_k is L^k times smaller than `far`, so it can spare that many bits of terms.
        lengths = [max(1, length - k * doublings // bits_per_term) for k in range(orders)]
        z_ends = _variation(phi, varying, lengths, real)
        ends = [
            each(trimmed, times(end, each(widened, z_end, errors)))
            for end, z_end in zip(ends, z_ends, strict=True)
        ]
    bound = part.near.within()
    return [Step(adjugate(ends[0]), bound), Step(ends[1], bound)]


def _identity(real: bool) -> Matrix:
    return each(lambda entry: model([arb(entry)], real), (1, 0, 0, 1))


def _across_gap(bound: Bound, real: bool) -> Step:
    """|T - 1| ≤ exp(B) - 1, entry by entry."""
    _, b, c, _ = bound.growth()
    diagonal = bound.rate.expm1()
    return Step(each(widened, _identity(real), (diagonal, b, c, diagonal)), bound)


def _series(panel: BoundedPanel, disc: Disc, length: int, real: bool) -> tuple[Matrix, Matrix]:
    """A and W as polynomials in s."""
    series = taylor_of_each(panel.entries, panel.centre, panel.half, length)
    g0, b0, c0, g1, b1, c1 = (model(entry.coeffs(), real) * panel.half for entry in series)
    weight = (g1, b1, c1, -g1)
    fixed = each(lambda value, w: value + w * disc.centre, (g0, b0, c0, -g0), weight)
    return fixed, each(lambda w: w * disc.radius, weight)


def _fundamental(fixed: Matrix, length: int, real: bool) -> Matrix:
    """The first terms of Φ, by Newton's doubling.

    If Φ is right to n terms, AΦ - Φ' = s^(n-1) R, and Φ (1 + ∫ s^(n-1) Φ⁻¹R) is right to 2n.
    """
    if min(length, max(entry.length() for entry in fixed)) <= _DIRECT_TERMS:
        return _by_recurrence(fixed, length, real)
    n = (length + 1) // 2
    more = length - n
    phi = _fundamental(fixed, n, real)
    rest = each(lambda entry: entry.right_shift(n - 1), times(_cut(fixed, length - 1), phi))
    slope = _cut(times(adjugate(phi), _cut(rest, more)), more)
    change = each(lambda entry: entry.left_shift(n - 1).integral().right_shift(n), slope)
    return each(lambda low, high: low + high.left_shift(n), phi, _cut(times(phi, change), more))


def _cut(matrix: Matrix, length: int) -> Matrix:
    return each(lambda entry: entry.truncate(length), matrix)


def _by_recurrence(fixed: Matrix, length: int, real: bool) -> Matrix:
    """(n + 1) Φ_{n+1} = Σ A_j Φ_{n-j}."""
    matrix = arb_mat if real else acb_mat
    terms = min(length, max(entry.length() for entry in fixed))
    a = [matrix(2, 2, [entry[j] for entry in fixed]) for j in range(terms)]
    phi = [matrix(2, 2, [1, 0, 0, 1])]
    for n in range(1, length):
        phi.append(sum(map(matrix.__mul__, a, reversed(phi)), matrix(2, 2)) / n)
    return each(
        lambda at: model([term[at] for term in phi], real), ((0, 0), (0, 1), (1, 0), (1, 1))
    )


def _beyond(bounds: Matrix, reach: int, length: int) -> Matrix:
    """Cauchy: the terms from `length` on at |s| = 1, of functions bounded on |s| ≤ reach."""
    return each(lambda bound: bound / arb(reach) ** (length - 1) / (reach - 1), bounds)


def _at_end(series: Matrix, side: int, errors: Matrix, real: bool) -> Matrix:
    return each(lambda entry, error: widened(model([entry(side)], real), error), series, errors)


def _spare_doublings(far: Bounds) -> int:
    """How often the disc of λ could double before the solutions grew much faster."""
    own = far.within()

    def is_spare(doublings: int) -> bool:
        wider = far.within(2**doublings)
        # Where b is zero the rate does not feel c, but the remainder does.
        return wider.rate < own.rate + _SPARE_RATE and sum(wider) < _SPARE_SIZE * (1 + sum(own))

    return max(takewhile(is_spare, _DOUBLINGS))


def _orders(near: Bounds, bits: int) -> tuple[int, Matrix]:
    """How many powers of z to keep, and a bound on the rest: Σ_{k ≥ K} |Z_k| ≤ L^-K Σ |Z_k| L^k."""
    own = float(near.fixed.rate)

    def needed(doublings: int) -> float:
        rate = own + float(near.within(2**doublings).rate)
        return (bits + rate / math.log(2)) / doublings

    doublings = min(_DOUBLINGS[1:], key=needed)
    orders = math.ceil(needed(doublings)) + 1
    total = times(near.fixed.growth(), near.within(2**doublings).growth())
    return orders, each(lambda bound: bound / arb(2) ** (doublings * orders), total)


def _variation(phi: Matrix, varying: Matrix, lengths: list[int], real: bool) -> list[Matrix]:
    """Z(-1) and Z(1) as polynomials in z. Z_{k+1} = ∫ Φ⁻¹WΦ Z_k, which starts at s^(k+1)."""
    most = lengths[1] - 1
    phi = _cut(phi, most)
    w_phi = _cut(times(_cut(varying, most), phi), most)
    kernel = _cut(times(adjugate(phi), w_phi), most)
    term = _identity(real)
    values: dict[int, list[list[Ball]]] = {-1: [], 1: []}
    for order, length in enumerate(lengths):
        if order:
            product = times(_cut(kernel, max(length - order, 0)), _cut(term, length - 1))
            term = each(lambda entry: entry.integral(), _cut(product, length - 1))
        for side, rows in values.items():
            rows.append([entry(side) for entry in term])
    return [
        each(lambda i, rows=rows: model([row[i] for row in rows], real), (0, 1, 2, 3))
        for rows in values.values()
    ]
