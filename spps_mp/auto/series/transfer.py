"""SPPS on one panel, for a traceless system Y' = (M + z W) Y on [-1, 1].

Given a fundamental matrix Φ of Y' = M Y, the solution is Φ Σ zⁿ Cₙ, with the formal powers

    C₀ = I,    Cₙ₊₁(s) = ∫₋₁ˢ Φ⁻¹ W Φ Cₙ.

This is the paper's eqn:diracrec solved by variation of constants. It divides only by det Φ = 1,
so no zero of a particular solution can harm it.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from flint import ctx

from ...numerics.matrices import IDENTITY, Matrix, Traceless, adjugate, product
from ...numerics.numbers import numbers
from ...support.precision import working_precision
from .panel_quadrature import MOST_TERMS, Quadrature, Unresolved
from .volterra import fundamental


class _FormalPower(NamedTuple):
    end: Matrix
    inner: list[Any]
    """Some values inside the panel, in case those at the end vanish by symmetry."""
    tails: list[Any]


def _formal_powers(quadrature: Quadrature, Phi: Matrix, W: Traceless) -> Iterator[_FormalPower]:
    """C₁, C₂, ..."""
    n = len(quadrature.rule)
    g, b, c = W
    integrand = H = product(adjugate(Phi), product((g, b, c, -g), Phi))
    while True:
        C = quadrature.rule.integrate(integrand)
        tails = [tail for entry in C for tail in entry[n + 1 :]]
        yield _FormalPower(tuple(entry[n] for entry in C), [entry[n // 3] for entry in C], tails)
        integrand = product(H, tuple(entry[:n] for entry in C))


def _formal_powers_of_rank_one(
    quadrature: Quadrature, Phi: Matrix, W: Traceless
) -> Iterator[_FormalPower]:
    """The same when W has only its entry c, as in a Bessel problem, at a third of the cost.

    With (p, q) the first row of Φ, Φ⁻¹ W Φ = c (-q, p)ᵀ (p, q). So only y = (p, q) Cₙ is carried,
    and one matrix takes it from each n to the next.
    """
    rule, arithmetic = quadrature.rule, numbers()
    n, y = len(rule), list(Phi[:2])
    p, q = y
    column = -q * W.c, p * W.c
    kernel = rule.rows[:n] * (np.outer(p, column[0]) + np.outer(q, column[1]))
    step = arithmetic.matrix(
        np.vstack([kernel, *(rule.rows[n:] * each for each in column)]).tolist()
    )
    while True:
        first, second = arithmetic.apply(step, y)
        end = first[n], second[n], first[n + 3], second[n + 3]
        tails = [entry[n + k] for entry in (first, second) for k in (1, 2, 4, 5)]
        y = [first[:n], second[:n]]
        yield _FormalPower(end, [first[n // 3], second[n // 3]], tails)


def _until_negligible(quadrature: Quadrature, powers: Iterator[_FormalPower]) -> Iterator[Matrix]:
    full_bits, peak, previous = ctx.prec, 0.0, 0.0
    for _ in range(MOST_TERMS):
        # A term far below the largest one needs fewer bits.
        with working_precision(max(64, full_bits - int((peak - previous) / math.log(2)))):
            power = next(powers)
        size = quadrature.log_norm([*power.end, *power.inner])
        quadrature.check(power.tails, size)
        yield power.end
        # One small term may be an accident, unless its predecessor promised it.
        if size < quadrature.log_tolerance and previous + size < 1.4 * quadrature.log_tolerance:
            return
        peak, previous = max(peak, size), max(size, quadrature.log_tolerance)
    raise Unresolved


def transfer(quadrature: Quadrature, M: Traceless, W: Traceless, count: int = 0) -> list[Matrix]:
    """The coefficients of zⁿ in the matrix that takes Y(-1) to Y(1).

    There are `count` of them, or by default enough for |z| ≤ 1.
    """
    n = len(quadrature.rule)
    from_left = fundamental(quadrature, M)
    # Φ is made I in the middle, so that neither it nor its inverse is large.
    p, q, r, s = (entry[n // 2] for entry in from_left)
    root = (p * s - q * r).sqrt()
    inward = p / root, q / root, r / root, s / root
    Phi = product(from_left, adjugate(inward))
    is_rank_one = all(value.is_zero() for entry in (W.g, W.b) for value in entry)
    powers = _formal_powers_of_rank_one if is_rank_one else _formal_powers
    series = powers(quadrature, tuple(f[:n] for f in Phi), W)
    if count:
        ends = [power.end for power in islice(series, count - 1)]
    else:
        is_fixed = is_rank_one and all(value.is_zero() for value in W.c)
        ends = [] if is_fixed else list(_until_negligible(quadrature, series))
    outward = tuple(entry[n] for entry in Phi)
    return [product(outward, product(C, inward)) for C in (IDENTITY, *ends)]
