"""A solution at a power-law end: Z = t^γ Σ y_n τ^n with t = τ^m, and a bound on the tail.

With t Z' = (M_0 + Σ M_j τ^j) Z and ν = n/m: (ν + γ - M_0) y_n = Σ_{j ≥ 1} M_j y_{n-j}.
"""

import math

from flint import arb

from ...expressions.enclosures.analytic import NotAnalytic
from ...expressions.expression import Expr
from ...support.number_types import Ball
from ...support.undecided import Undecided, no_proof
from ..propagation.models import Matrix, Model, Vector, each, model, size, times, trimmed, widened
from ..propagation.panels import Disc, Entries
from .germs import Puiseux
from .residue import LocalSolution, Residue

# Tuned: the radius is chosen so that the terms fall from ν = 16 on, having grown by 2^32 at most.
_SETTLED, _GROWTH_BITS = 16, 32
_MOST_HALVINGS = 1500


class Frobenius:
    """For entries that are series in a root of t. If they are not, it raises NoGerm."""

    def __init__(self, entries: Entries) -> None:
        self._entries, self._expansion = entries, Puiseux(1, 1)
        # Twice, as a finer root for a later entry lengthens the cancellations of an earlier one.
        for entry in 2 * entries:
            self._expansion = Puiseux.fitting(entry, self._expansion)

    def limit(self, entry: Expr) -> Ball:
        return self._expansion.regular(entry, arb(0), 1)[0][0]

    def start(
        self, residue: Residue, first: Vector, disc: Disc, bits: int, real: bool, reach: Ball
    ) -> LocalSolution:
        """The solution for all λ in the disc, up to a point of its own choice below reach/16."""
        m = self._expansion.root
        # Tuned. The terms are bounded at r = shrink·radius, and summed at τ = ratio·r.
        halvings = m ** (-2 / 3)
        shrink = arb(2**-halvings)
        ratio, bits_per_term = shrink**3, 3 * halvings
        length = max(_SETTLED * m, math.ceil((bits + _GROWTH_BITS) / bits_per_term)) + 1
        radius, change = self._radius(disc, residue, shrink, reach)
        tau = radius * shrink * ratio
        coefficients = self._coefficients(disc, radius, tau, length, real)
        terms = _terms(coefficients, residue, first, m, length, real)
        sizes = [(size(u), size(v)) for u, v in terms]
        q = _contraction(residue, change, arb(length) / m, shrink)
        tails = _tails(sizes, q, ratio)
        u, v = (widened(sum(term[i] for term in terms), tails[i]) for i in (0, 1))
        swing_u, swing_v = (sum(pair[i] for pair in sizes[1:]) + tails[i] for i in (0, 1))
        return LocalSolution(tau**m, (u, v), (swing_u, swing_v))

    def _radius(
        self, disc: Disc, residue: Residue, shrink: Ball, reach: Ball
    ) -> tuple[Ball, Matrix]:
        """A radius in τ on which M is analytic and tame, and bounds on |M - M_0| there."""
        for _ in range(_MOST_HALVINGS):
            radius = reach.root(self._expansion.root).lower()
            reach /= 2
            try:
                ranges = [self._expansion.regular(e, radius, 1)[1] for e in self._entries]
            except NotAnalytic:
                continue
            g, b, c = (
                (fixed - at_zero + disc.centre * w).abs_upper() + disc.radius * w.abs_upper()
                for fixed, at_zero, w in zip(ranges[:3], residue[:3], ranges[3:], strict=True)
            )
            if _contracts(_contraction(residue, (g, b, c, g), arb(_SETTLED), shrink)):
                return radius, (g, b, c, g)
        raise no_proof("the coefficients are too strong at an end for a series to be bounded there")

    def _coefficients(
        self, disc: Disc, radius: Ball, tau: Ball, length: int, real: bool
    ) -> list[list[tuple[int, Model]]]:
        """For g, b and c: each j ≥ 1 whose term of M_j τ^j is not zero, with that term."""
        series = [self._expansion.regular(e, radius, length)[0] for e in self._entries]
        return [
            [
                (j, model([f[j] + disc.centre * w[j], disc.radius * w[j]], real) * tau**j)
                for j in range(1, length)
                if not (f[j].is_zero() and w[j].is_zero())
            ]
            for f, w in zip(series[:3], series[3:], strict=True)
        ]


def _contraction(residue: Residue, change: Matrix, nu: Ball, shrink: Ball) -> Matrix:
    """Q: if |y_k| r^k ≤ w for all k < n, then |y_n| r^n ≤ Q w, where r = shrink·radius."""
    product = times(residue.resolvent_bound(nu), change)
    return each(lambda entry: (entry * shrink / (1 - shrink)).upper(), product)


def _contracts(q: Matrix) -> bool:
    """Whether the spectral radius of a matrix with no negative entry is below 1."""
    return bool(q[0] < 1 and (1 - q[0]) * (1 - q[3]) > q[1] * q[2])


def _tails(sizes: list[tuple[Ball, Ball]], q: Matrix, ratio: Ball) -> tuple[Ball, Ball]:
    """w = (1 - Q)^-1 · max |y_n| r^n bounds every |y_n| r^n; the tail is then geometric."""
    if not _contracts(q):
        raise Undecided("the series at an end cannot be bounded")
    u = v = arb(0)
    for n, (first, second) in enumerate(sizes):
        u, v = u.max(first / ratio**n), v.max(second / ratio**n)
    determinant = (1 - q[0]) * (1 - q[3]) - q[1] * q[2]
    factor = ratio ** len(sizes) / (1 - ratio) / determinant
    return factor * ((1 - q[3]) * u + q[1] * v), factor * (q[2] * u + (1 - q[0]) * v)


def _terms(
    coefficients: list[list[tuple[int, Model]]],
    residue: Residue,
    first: Vector,
    m: int,
    length: int,
    real: bool,
) -> list[tuple[Model, Model]]:
    """y_n τ^n for n < length."""
    g, b, c = coefficients
    zero = model([], real)
    terms = [(model([first[0]], real), model([first[1]], real))]

    def convolved(entry: list[tuple[int, Model]], i: int) -> Model:
        return sum((factor * terms[-j][i] for j, factor in entry if j <= len(terms)), zero)

    for n in range(1, length):
        u = convolved(g, 0) + convolved(b, 1)
        v = convolved(c, 0) - convolved(g, 1)
        r = residue.resolvent(arb(n) / m)
        terms.append((trimmed(u * r[0] + v * r[1]), trimmed(u * r[2] + v * r[3])))
    return terms
