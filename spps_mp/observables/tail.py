"""Far out on the half line: how a solution's phase goes on from a point R to infinity.

For Y' = [[g, b], [c, -g]] Y, the ratio ρ = Y2/Y1 of the outgoing wave obeys ρ' = c - 2gρ - bρ².
It does not oscillate, so a polynomial in s = R/x holds it. The wave's phase grows at the rate
b Im ρ, which tends to k + η/x.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, arb_poly, ctx

from ..auto.sketch.sketch import Sketch
from ..auto.sketch.strips import FAR
from ..errors import InputError, NotReachedError
from ..expressions.evaluation import Samplers, approximate
from ..expressions.expression import Expr
from ..problems.system import Equation, Traceless
from ..support.number_types import Midpoint
from ..support.precision import bits_for, log_size, working_precision

_MOST_RADIANS = 1e7
_MOST_NEWTON_STEPS = 30
_PROBE_BITS = 96
"""The sketch reaches about 2^90, where an error in the rate of the phase counts that much."""


def _matrix(equation: Equation, lam: Expr) -> Samplers:
    return Samplers([a + lam * w for a, w in zip(equation.A, equation.W, strict=True)], True)


class Asymptote(NamedTuple):
    """The matrix is `limit` + `slope`/x + O(1/x²)."""

    limit: Traceless
    slope: Traceless

    @classmethod
    def of(cls, equation: Equation, lam: Expr) -> "Asymptote":
        bits = ctx.prec
        with working_precision(3 * bits + 64):
            points = [arb((1, bits)), arb((1, bits + 1)), arb((1, 2 * bits))]
            rows = _matrix(equation.bare or equation, lam)(points, 3 * bits)
            near, far = ([(row[k] - row[2]) * points[k] for row in rows] for k in (0, 1))
            if not all(
                abs(a - b) < 2.0**-48 * (1 + abs(b)) for a, b in zip(near, far, strict=True)
            ):
                raise InputError(
                    "There is no phase shift: the potential must settle to a constant, or to a "
                    "constant plus a multiple of 1/x."
                )
            return cls(Traceless(*(row[2].real for row in rows)), Traceless(*(a.real for a in far)))

    @property
    def k(self) -> Midpoint:
        return (-self.limit.b * self.limit.c).sqrt()

    @property
    def eta(self) -> Midpoint:
        """The Sommerfeld parameter, positive for attraction."""
        return -(self.limit.b * self.slope.c + self.slope.b * self.limit.c) / (2 * self.k)


class OutgoingWave:
    """`R` is far enough out for these digits. `variant` moves it, for a second opinion."""

    def __init__(
        self, sketch: Sketch, lam: Expr, asymptote: Asymptote, digits: int, variant: int
    ) -> None:
        self._sample, self._asymptote = _matrix(sketch.equation, lam), asymptote
        self._tolerance, self._bits = arb(10) ** -digits, bits_for(digits) + 32
        n = math.ceil(1.2 * digits) + 6
        rule = [arb.legendre_p_root(n, j, weight=True) for j in range(n)]
        self._nodes = [((1 + node) / 2).mid() for node, _ in rule]
        self._weights = [weight / 2 for _, weight in rule]
        strip, k = sketch.strips[-1], float(asymptote.k)
        anchor = approximate(strip.leg.anchor).real
        # Tuned: past every break and turning point, and three radians for each digit.
        radians = 3 * digits + 8 * abs(float(asymptote.eta)) + 4 * abs(float(asymptote.slope.g))
        R = max(radians / k, 1.01 * (anchor + max(strip.features.breaks, default=0.0)))
        R *= 1 + variant / 8
        probes = anchor + np.exp(strip.middles[strip.middles < FAR])
        self._probes = list(map(arb, probes[probes > R]))
        self._probed = self._sample(self._probes, self._bits + _PROBE_BITS)
        while k * R < _MOST_RADIANS:
            self.R = R
            self._xs = [(R / s).mid() for s in self._nodes]
            self._entries = self._sample(self._xs, self._bits + _PROBE_BITS)
            if self._is_smooth():
                return
            R *= 1.5
        raise NotReachedError(
            f"The tail of the potential is not a series in 1/x, to these digits, within "
            f"{_MOST_RADIANS:.0e} radians: ask for fewer digits, or cut it off with a Piecewise."
        )

    def _is_smooth(self) -> bool:
        """Whether the wave number stays near k, and polynomials hold the rest of each entry."""
        (limit, slope), k = self._asymptote, self._asymptote.k
        if not all(
            abs((g * g + b * c) / (k * k) + 1) < 0.5 for g, b, c in zip(*self._entries, strict=True)
        ):
            return False
        with working_precision(2 * ctx.prec):
            scales = 1, k / abs(limit.b), k / abs(limit.c)
            for row, scale in enumerate(scales):
                pairs = zip(self._entries[row], self._xs, strict=True)
                rests = [((value - limit[row]) * x - slope[row]) * x for value, x in pairs]
                fit = arb_poly.interpolate([self.R / x for x in self._xs], rests)
                for x, value in zip(self._probes, self._probed[row], strict=True):
                    miss = (value - limit[row]) * x - slope[row] - fit(self.R / x).mid() / x
                    if x > self.R and not abs(miss.mid()) * scale < self._tolerance:
                        return False
        return True

    def _outgoing(self) -> tuple[list[Midpoint], Midpoint]:
        """ρ at the nodes and at R, by collocation and Newton's method."""
        nodes, n = self._nodes, len(self._nodes)
        factors = [(-1) ** j * (s * (1 - s) * self._weights[j]).sqrt() for j, s in enumerate(nodes)]
        D = arb_mat(n, n)
        for i, s in enumerate(nodes):
            rate = -s * s / self.R / factors[i]
            for j in set(range(n)) - {i}:
                D[i, j] = rate * factors[j] / (s - nodes[j])
                D[i, i] -= D[i, j]
        D, entries = acb_mat(D.mid()), list(zip(*self._entries, strict=True))
        rho = acb_mat([[acb(-g, (-g * g - b * c).sqrt()) / b] for g, b, c in entries])
        for _ in range(_MOST_NEWTON_STEPS):
            jacobian, residual = acb_mat(D), D * rho
            for i, (g, b, c) in enumerate(entries):
                jacobian[i, i] += 2 * (g + b * rho[i, 0])
                residual[i, 0] += (2 * g + b * rho[i, 0]) * rho[i, 0] - c
            step = jacobian.solve(residual, algorithm="approx")
            rho = (rho - step).mid()
            if max(map(log_size, step.entries())) < log_size(rho[0, 0] * self._tolerance) - 10:
                terms = [factor / (1 - s) for factor, s in zip(factors, nodes, strict=True)]
                return rho.entries(), (acb_mat([terms]) * rho)[0, 0] / sum(terms)
        raise NotReachedError("The outgoing wave does not settle in the tail of the potential.")

    def phase(self, u: Midpoint, v: Midpoint) -> tuple[Midpoint, Midpoint, Midpoint]:
        """φ of Y1 ~ sin(kx + η ln 2kx + φ) if Y(R) = (u, v), and its slopes in u and v."""
        k, eta = self._asymptote.k, self._asymptote.eta
        rho, start = self._outgoing()
        rest = sum(
            weight * ((b * ratio.imag - k) * x - eta) * x / self.R
            for weight, b, ratio, x in zip(
                self._weights, self._entries[1], rho, self._xs, strict=True
            )
        )
        wave = acb(v - start.real * u, start.imag * u).mid()
        phase = wave.arg() + rest - k * self.R - eta * (2 * k * self.R).log()
        return phase, abs(start / wave), 1 / abs(wave)
