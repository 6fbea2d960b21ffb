"""The functions behind the Uehling potential, at any precision.

    χn(z) = ∫₁^∞ e^(-zt) t^(-n) w(t) dt,   w(t) = (1 + 1/2t²) √(t² - 1) / t²

So the potential of any charge is a sum over t of its Yukawa potentials, with the mass μ = εt.
A result is a ball whose radius holds the rounding, and an estimate of what was cut off.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate, count
from operator import mul

from flint import arb, arb_mat, arb_poly, ctx, fmpz_poly

from ..errors import NotReachedError
from ..expressions.evaluation import BallFunction, constant, wanted_bits
from ..expressions.expression import Expr
from ..expressions.fermi import fermi_dirac
from ..support.number_types import Ball
from ..support.precision import log_size, working_precision

_LN2 = math.log(2)
# These margins are tuned.
_GUARD_BITS, _SUM_GUARD_BITS, _SPARE_BITS, _CUT_BITS = 64, 48, 16, 8
_ROUGH_BITS = 64
_TABLE_STEP, _FERMI_TABLE_STEP = 32, 64
"""Tables are built only for multiples of so many bits."""
_DECAY_SHARE = 0.75
"""A tail is bounded with at most this share of its true rate of decay."""
_MOST_FERMI_BITS = 1280
"""The cost of its table grows like the fourth power of the bits."""


def _rounded_up(bits: float, step: int = _TABLE_STEP) -> int:
    return step * math.ceil(bits / step)


def _fallen(exponent: Ball) -> Ball:
    """A value far out in a tail, of which only its size is wanted."""
    return arb(0, (-exponent.lower()).exp().upper())


def _residue(n: int, j: int) -> tuple[Ball, Ball]:
    """The coefficients of z^j and of z^j ln z in χn.

    They are the residue at s = -j of Γ(s) m(s + n) z^-s, with the Mellin transform
    m(q) = ∫ t^-q w dt = 3√π Γ(q/2 + 2) / (4q Γ((q + 5)/2)).
    """
    q, half = n - j, arb(n - j + 5) / 2
    factor = (-1) ** j * 3 * arb.pi().sqrt() / 4 * half.rgamma() / arb.fac_ui(j)
    if q > 0 or q % 2 or q == -2:
        return factor * (arb(q) / 2 + 2).gamma() / q, arb(0)
    slope = arb(j + 1).digamma() - half.digamma() / 2
    if q == 0:
        return factor * (slope + arb(2).digamma() / 2), -factor
    i = -q // 2 - 2
    factor *= 2 * (-1) ** i / (q * arb.fac_ui(i))
    return factor * (slope + arb(i + 1).digamma() / 2 - arb(1) / q), -factor


@lru_cache(maxsize=256)
def _series(n: int, bits: int, reach: int) -> tuple[arb_poly, arb_poly]:
    """A and B of χn = A(z) + B(z) ln z, to 2^-bits for z ≤ 2^reach."""
    terms = next(j for j in count(4) if math.lgamma(j) > (bits + j * reach) * _LN2)
    with working_precision(bits + int(2.0**reach / _LN2) + _SPARE_BITS):
        plain, logarithmic = zip(*(_residue(n, j) for j in range(terms)), strict=True)
        return arb_poly(list(plain)), arb_poly(list(logarithmic))


@dataclass(frozen=True)
class Chi:
    """χn(|z|), to the working precision of its values near z = 1."""

    n: int

    def __call__(self, z: Ball) -> Ball:
        z, bits = abs(z), _rounded_up(ctx.prec)
        if z > bits * _LN2:
            return _fallen(z)
        if not z < 2 * bits:
            return arb.nan()
        size = z.upper()
        reach = math.ceil(max(log_size(size) / _LN2, -bits))
        if reach < 0:  # Up to minus a power of 2, so that small z share few series.
            reach = -(2 ** ((-reach).bit_length() - 1))
        A, B = _series(self.n, bits, reach)
        if not z > 0:
            # |χ1(z) - χ1(0)| < √z, and the others change more slowly.
            change = size.sqrt() if self.n == 1 else 2 * size
            return A[0] + arb(0, change.upper() if self.n else "inf")
        with working_precision(bits + int(float(size) / _LN2) + _SPARE_BITS):
            middle = z.mid()
            error = (z.rad() * self._slope(z.lower()) + arb((1, -bits))).upper()
            return A(middle) + B(middle) * middle.log() + arb(0, error)

    def _slope(self, z: Ball) -> Ball | int:
        """A bound on |χn'| from z onward."""
        if self.n == 0:
            return 1 / z
        return 2 + abs(z.log()) if self.n == 1 else 2


def _yukawa_rule(epsilon: Ball, bits: int, heaviest: float) -> tuple[list[Ball], list[Ball]]:
    """Masses up to e^heaviest, and weights: the trapezoidal rule in u, where t = cosh u.

    A Yukawa potential is analytic for |Im u| < π/2, so the error goes like exp(-π²/step).
    """
    step = math.pi**2 / (bits * _LN2 + _SPARE_BITS)
    last = max(heaviest - log_size(epsilon), 0.0) + 2
    ts = [(arb(step) * k).cosh() for k in range(1, math.ceil(last / step))]
    return [epsilon * t for t in ts], [step * (1 + 1 / (2 * t * t)) * (1 - 1 / (t * t)) for t in ts]


class _Exponentials:
    """Σ a exp(-μs), to 2^-bits of the amplitudes a: one Taylor polynomial for each octave of s.

    An octave reaches a third of the way from its middle to 0, so term j is below 3^-j.
    """

    def __init__(self, masses: list[Ball], bits: int) -> None:
        self._masses, self._bits = masses, bits
        steps = [arb(-1) / j for j in range(1, math.ceil(bits / math.log2(3)))]
        self._powers = arb_mat(
            [list(accumulate(map(mu.__mul__, steps), mul, initial=arb(1))) for mu in masses]
        )

    def sum(self, amplitudes: list[Ball]) -> BallFunction:
        @cache
        def series(octave: int) -> arb_poly:
            with working_precision(self._bits + max(0, -octave) + _SPARE_BITS):
                middle, row = arb((3, octave - 1)), arb_mat(1, len(amplitudes))
                alive = bisect_right(self._masses, self._bits * _LN2 / arb((1, octave)))
                for k in range(alive):
                    row[0, k] = amplitudes[k] * (-self._masses[k] * middle).exp()
                return arb_poly((row * self._powers).entries())

        def value(s: Ball) -> Ball:
            if s * self._masses[0] > self._bits * _LN2:
                return arb(0)
            octave = math.floor(max(log_size(s) / _LN2, -2 * self._bits))
            return series(octave)(s - arb((3, octave - 1)))

        return value


@dataclass(frozen=True)
class GaussianCloud:
    """W(s) for the density exp(-s²): π^(-1/2) ∫ χ0(εq) [exp(-(s - q)²) - exp(-(s + q)²)] dq."""

    epsilon: Expr

    def __call__(self, s: Ball) -> Ball:
        bits = _rounded_up(min(ctx.prec, wanted_bits.get() + _CUT_BITS))
        if (fall := constant(self.epsilon).min(s / 2) * s * _DECAY_SHARE) > bits * _LN2:
            return _fallen(fall)
        series, outside = _gaussian_tables(self.epsilon, bits)
        if s * s > bits * _LN2:
            return outside(s) + arb(0, (1, -bits))
        return (-s * s).exp() * s * series(s * s) * arb(1, (1, -bits))


@lru_cache(maxsize=16)
def _gaussian_tables(scale: Expr, bits: int) -> tuple[arb_poly, BallFunction]:
    """Inside, the series of exp(s²) W/s in s², from the moments ∫ q^k exp(-q²) χ0(εq) dq.

    Outside, each Yukawa potential is that of a point, times exp(μ²/4).
    """
    edge = math.sqrt(bits * _LN2)
    with working_precision(_ROUGH_BITS):
        reach = math.ceil(math.log2(3 * edge * float(constant(scale))))
    with working_precision(bits + int(2.0**reach / _LN2) + _GUARD_BITS):
        epsilon, (A, B) = constant(scale), _series(0, bits + _SPARE_BITS, reach)
        logs = [B[j] * epsilon**j for j in range(len(A))]
        plain = [A[j] * epsilon**j + logs[j] * epsilon.log() for j in range(len(A))]
        odd = range(1, math.ceil(6 * edge**2), 2)
        halves = [arb(k + 1) / 2 for k in range(odd[-1] + len(A))]
        gammas = [half.gamma() for half in halves]
        slopes = [gamma * half.digamma() / 2 for gamma, half in zip(gammas, halves, strict=True)]
        series = [
            (sum(map(mul, plain, gammas[k:])) + sum(map(mul, logs, slopes[k:])))
            * (2**k / (arb.fac_ui(k) * arb.pi().sqrt()))
            for k in odd
        ]
        rule = zip(*_yukawa_rule(epsilon, bits, math.log(2 * edge)), strict=True)
        light = [(mu, w * (mu * mu / 4).exp()) for mu, w in rule if mu < 2 * edge]
        masses, amplitudes = ([pair[k] for pair in light] for k in (0, 1))
        return arb_poly(series), _Exponentials(masses, 2 * bits + _CUT_BITS).sum(amplitudes)


@dataclass(frozen=True)
class FermiCloud:
    """W(s) for the density 1/(1 + exp(s - y))."""

    epsilon: Expr
    y: Expr

    def __call__(self, s: Ball) -> Ball:
        # The nucleus's own potential loses these bits near 0, so they would be wasted.
        lost = max(0.0, -log_size(s) / _LN2)
        useful = min(ctx.prec - lost, wanted_bits.get()) - _CUT_BITS
        bits = _rounded_up(max(useful, 1), _FERMI_TABLE_STEP) + _CUT_BITS
        fall = constant(self.epsilon).min(arb(_DECAY_SHARE)) * (s - constant(self.y))
        if fall > bits * _LN2:
            return _fallen(fall)
        if bits > _MOST_FERMI_BITS:
            raise NotReachedError(
                "The Uehling potential of a Fermi nucleus is limited to about 350 digits."
            )
        return _fermi_table(self, bits)(s)


class _FermiTable:
    """Each Yukawa term solves μ²Y - Y'' = s·density, with Y(0) = 0.

    On either side of y the density is a polynomial in exp(-|s - y|), by the Chebyshev
    approximation of 1/(1 + w) of Cohen, Rodriguez Villegas and Zagier. A term s·exp(βs) of the
    right side gives (sD + 2βD²) exp(βs), with D = 1/(μ² - β²). Multiples of exp(-μ|s - y|) join
    the two sides, and one of exp(-μs) mends the value at 0.
    """

    def __init__(self, epsilon: Ball, y: Ball, bits: int) -> None:
        self._y, self._bits = y, bits
        degree = math.ceil((bits + _CUT_BITS) * _LN2 / math.log(3 + math.sqrt(8)))
        T = fmpz_poly.chebyshev_t(degree)(fmpz_poly([1, -2]))
        norm = 2 * fermi_dirac(3, y) * T(-1)
        inner = [arb(c) / norm for c in ((T(-1) - T) // fmpz_poly([1, 1])).coeffs()] + [arb(0)]
        outer = [arb(0), *inner[:-1]]
        masses, weights = _yukawa_rule(epsilon, bits, bits * _LN2 / 2)
        # For the jumps in Y and Y' at y, and for Y(0): the factors of each D, then of each D².
        pairs = list(enumerate(zip(inner, outer, strict=True)))
        first = arb_mat([[y * (o - i), o - i - k * y * (o + i), 0] for k, (i, o) in pairs])
        second = arb_mat(
            [
                [-2 * k * (o + i), 2 * k * k * (o - i), 2 * k * i * (-k * y).exp()]
                for k, (i, o) in pairs
            ]
        )
        squares = [arb(k * k) for k in range(degree + 1)]
        sums = [arb_mat(1, degree + 1), arb_mat(1, degree + 1)]
        within, beyond, origin = [], [], []
        for mu, w in zip(masses, weights, strict=True):
            mu_squared = mu * mu
            D = [1 / (mu_squared - square) for square in squares]
            rows = arb_mat([D]), arb_mat([list(map(mul, D, D))])
            sums = [total + row * w for total, row in zip(sums, rows, strict=True)]
            jump, bend, at_zero = ((rows[0] * first + rows[1] * second) * w).entries()
            within.append((bend / mu + jump) / 2)
            beyond.append((bend / mu - jump) / 2)
            origin.append(-at_zero - within[-1] * (-mu * y).exp())
        exponentials = _Exponentials(masses, bits + _SUM_GUARD_BITS)
        self._origin = exponentials.sum(origin)
        D, D2 = (total.entries() for total in sums)
        self._sides = [
            (
                arb_poly(list(map(mul, c, D))),
                arb_poly([2 * side * k * c[k] * D2[k] for k in range(degree + 1)]),
                exponentials.sum(amplitudes),
            )
            for side, c, amplitudes in ((1, inner, within), (-1, outer, beyond))
        ]

    def _at(self, s: Ball) -> Ball:
        lost = max(0, math.ceil(-log_size(s) / _LN2))
        with working_precision(self._bits + lost + _SUM_GUARD_BITS):
            gap = abs(s - self._y)
            inner, outer = self._sides
            linear, level, joining = outer if s > self._y.mid() else inner
            w = (-gap).exp()
            return s * linear(w) + level(w) + joining(gap) + self._origin(s)

    def __call__(self, s: Ball) -> Ball:
        # W/s is flat at 0.
        place = max(s.mid(), arb((1, -self._bits // 2)))
        W = self._at(place) * (s / place)
        return W + arb(0, (s / (s + self._y + 1)).abs_upper() * arb((1, -self._bits)))


@lru_cache(maxsize=16)
def _fermi_table(cloud: FermiCloud, bits: int) -> _FermiTable:
    with working_precision(bits * 3 // 2 + _SUM_GUARD_BITS):
        return _FermiTable(constant(cloud.epsilon), constant(cloud.y), bits)
