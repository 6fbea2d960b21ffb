"""The constant change of basis (u, v) = T (U, V) that brings a system to the paper's form.

Tᵀ B T = B det T, so the system for (U, V) has Tᵀ P T / det T and Tᵀ R T / det T. Let S be the limit
of xP at 0. The paper needs it to be [[0, κ], [κ, 0]] with κ > 0, so the columns t of T are the two
solutions of tᵀ S t = 0, with the direction of the regular solution first.
"""

from functools import partial
from typing import NamedTuple

from ...expressions.evaluation import sign
from ...expressions.expression import ONE, ZERO, Expr, Located, X, sqrt
from ...numerics.numbers import numbers
from ...problems.ends import limit
from ...problems.system import DiracSystem
from ...support.number_types import Ball
from ...support.precision import to_ball
from .scales import beyond

Pair = tuple[Expr, Expr]
# x·V is taken at 2^-(depth · bits), which settles if the next power of x is above 1/depth.
_DEPTHS = (1, 2, 8, 64, 512, 4096, 32768)


class Basis(NamedTuple):
    """The columns of T."""

    first: Pair
    second: Pair

    @property
    def determinant(self) -> Expr:
        return self.first[0] * self.second[1] - self.first[1] * self.second[0]

    def coordinates(self, u: Expr, v: Expr) -> Pair:
        """(U, V)."""
        (a, c), (b, d) = self
        return (d * u - b * v) / self.determinant, (a * v - c * u) / self.determinant

    def congruent(self, m11: Expr, m12: Expr, m21: Expr, m22: Expr) -> list[Expr]:
        """The entries of Tᵀ M T / det T, by rows."""
        return [
            (y1 * z1 * m11 + y1 * z2 * m12 + y2 * z1 * m21 + y2 * z2 * m22) / self.determinant
            for y1, y2 in self
            for z1, z2 in self
        ]


IDENTITY = Basis((ONE, ZERO), (ZERO, ONE))
SWAP = Basis((ZERO, ONE), (ONE, ZERO))
"""The paper's remark on condition C4, for a negative κ."""


def _settled(expr: Expr) -> Ball:
    """The limit at 0, to the working precision."""
    backend, before = numbers(), None
    sample, bits = backend.samplers([expr], False), backend.bits - 4
    for depth in _DEPTHS:
        ((value,),) = sample([backend.real((1, -depth * backend.bits))], bits)
        error = abs(value) * backend.real((1, 2 - bits))
        if before is not None and abs(value - before) < error:
            # An expression holds its constants as balls.
            low, high = (to_ball(backend.to_mpmath(value.real + e)) for e in (-error, error))
            ball: Ball = low.union(high)
            return ball
        before = value
    raise beyond("cannot find the strength of a 1/x term to enough digits")


def coulomb_strength(expr: Expr) -> Expr:
    """The s of a term s/x, in a coefficient that is otherwise weaker."""
    rough = limit(X * expr)
    if rough is None or rough.imag:
        raise beyond("needs the 1/x terms of the potentials to be real")
    return Located(partial(_settled, X * expr)) if rough else ZERO


def papers_form(system: DiracSystem, has_coulomb_terms: bool) -> tuple[DiracSystem, Basis]:
    """The same problem with κ > 0, and with no 1/x in p1, p2 and q."""
    s = system
    s1, s2, s_q = (coulomb_strength(h) if has_coulomb_terms else ZERO for h in (s.p1, s.p2, s.q))
    k = s.kappa + s_q
    side = sign(k) or 1
    gamma = side * k if s1 * s2 == ZERO else sqrt(k * k - s1 * s2)
    columns = (ONE, -s1 / (k + side * gamma)), (-s2 / (k + side * gamma), ONE)
    basis = Basis(*columns[::side])
    rest = s.q - s_q / X
    p1, q, _, p2 = basis.congruent(s.p1 - s1 / X, rest, rest, s.p2 - s2 / X)
    r11, r12, r21, r22 = basis.congruent(s.r11, s.r12, s.r21, s.r22)
    r21 = r12 if s.r12 == s.r21 else r21
    alpha1, alpha2 = (s.boundary[0] * u + s.boundary[1] * v for u, v in basis)
    return DiracSystem(gamma, s.a, (alpha1, alpha2), p1, p2, q, r11, r12, r21, r22), basis
