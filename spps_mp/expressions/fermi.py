"""The Fermi–Dirac integrals F_k(y) = -Li_k(-e^y) that a Fermi nucleus needs."""

from collections.abc import Callable
from functools import lru_cache, partial
from math import factorial
from typing import Any

from flint import acb, arb, arb_poly, ctx, fmpq, fmpz_poly

from ..errors import NotReachedError
from ..support.number_types import Ball
from ..support.precision import working_precision

_ROUGH_BITS = 24


@lru_cache(maxsize=64)
def _eta(j: int, bits: int) -> Ball:
    """The alternating zeta function at the working precision, which `bits` names for the cache."""
    return (1 - arb(2) ** (1 - j)) * arb(j).zeta()


@lru_cache(maxsize=64)
def _accelerated(k: int, bits: int) -> tuple[Any, Ball]:
    """A polynomial for Σ (-z)^j / (j + 1)^k on 0 ≤ z ≤ 1, and a ball for its error.

    The terms are the moments of a positive measure, so with the weights of Cohen, Rodriguez
    Villegas and Zagier (2000) n of them leave an error below 1/Tₙ(3).
    """
    n = 2 * bits // 5 + 1
    d = fmpz_poly.chebyshev_t(n)(3)
    b, c, coefficients = fmpq(-1), fmpq(-d), []
    for j in range(n):
        c = b - c
        coefficients.append(arb(c / (d * (j + 1) ** k)))
        b *= fmpq(2 * (j + n) * (j - n), (2 * j + 1) * (j + 1))
    return arb_poly(coefficients), arb(0, (1 / arb(d)).upper())


def fermi_dirac(k: int, y: Ball) -> Ball:
    """F_k(y). Its derivative is F_(k-1), and F_0 is the Fermi function."""
    if isinstance(y, arb) and y <= 0:
        z = y.exp()
        if y < -ctx.prec:
            return z * arb(1, (1, -ctx.prec))  # The second term is lost in the rounding.
        series, error = _accelerated(k, ctx.prec)
        return z * (series(z) + error)
    if not y > 0:
        return -(-y.exp()).polylog(k)
    # The series needs e^y ≤ 1, so reflect: Sommerfeld's expansion.
    terms = (_eta(j, ctx.prec) * y ** (k - j) / factorial(k - j) for j in range(0, k + 1, 2))
    return 2 * sum(terms) - (-1) ** k * fermi_dirac(k, -y)


def enclosure(k: int, y: Ball) -> Ball:
    """F_k on a complex ball, where it is then analytic; nan near the cuts Re y = 0, |Im y| ≥ π."""
    centre = y.real.mid()
    reach, gap = (y - centre).abs_upper(), y.real.abs_lower()
    # A bound on the Fermi function 1/(1 + exp(-y)), between y and the centre.
    bounds = [1 / y.imag.abs_upper().max(arb.pi() / 2).sin()] if abs(y.imag) < 3 else []
    if gap > 0:
        bounds.append(1 / gap.expm1() if centre < 0 else -1 / (-gap).expm1())
    if not bounds:
        return acb(arb.nan())
    size, value = min(bound.upper() for bound in bounds), acb(0)
    for j in range(1, k + 1):
        # F_j' = F_(j-1). Only the last value is needed to more figures than the ball has.
        is_rough = j < k or reach > 2.0**-_ROUGH_BITS
        middle = _at(j, centre.man_exp(), _ROUGH_BITS if is_rough else ctx.prec)
        error = arb(0, (reach * size).upper())
        value, size = acb(middle + error, error), abs(middle) + reach * size
    return value


@lru_cache(maxsize=256)
def _at(k: int, y: tuple[int, int], bits: int) -> Ball:
    with working_precision(bits):
        return fermi_dirac(k, arb(y))


def half_density_radius(rms: Ball) -> Ball:
    """A ball that holds the y with 12 F_5(y) / F_3(y) = rms², in units of the diffuseness.

    The left side rises with y, as the Fermi function is log-concave. So a change of sign proves it.
    """

    def excess(y: Ball) -> Ball:
        return 12 * fermi_dirac(5, y) / fermi_dirac(3, y) - rms * rms

    y = (rms * (arb(5) / 3).sqrt()).mid()
    for _ in range(200):
        f2, f3, f4, f5 = (fermi_dirac(k, y) for k in (2, 3, 4, 5))
        step = (12 * f5 / f3 - rms * rms) * f3 * f3 / (12 * (f4 * f3 - f5 * f2))
        if step.contains(0) or abs(step) < abs(y) * arb(2) ** -ctx.prec:
            radius = 4 * step.abs_upper() + abs(y) * arb(2) ** -ctx.prec
            low, high = (y - radius).lower(), (y + radius).upper()
            return low.union(high) if excess(low) < 0 < excess(high) else arb.nan()
        y = (y - step).mid()
    raise NotReachedError("No half-density radius fits this rms: give half_density_radius.")


def _remembered(k: int, y: Ball) -> Ball:
    """The meshes of all states meet the nucleus at the same points."""
    if not (isinstance(y, arb) and -ctx.prec < y < ctx.prec):
        return fermi_dirac(k, y)
    return _on_ball(k, y.mid().man_exp(), y.rad().man_exp(), ctx.prec)


@lru_cache(maxsize=2**15)
def _on_ball(k: int, middle: tuple[int, int], radius: tuple[int, int], bits: int) -> Ball:
    return fermi_dirac(k, arb(middle, radius))


ORDERS = {"fermi2": 2, "fermi3": 3, "fermi5": 5}
FUNCTIONS: dict[str, Callable[[Ball], Ball]] = {
    **{name: partial(_remembered, k) for name, k in ORDERS.items()},
    "fermi_radius": half_density_radius,
}
