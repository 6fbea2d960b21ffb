"""The Dirac-Coulomb solution that decays at infinity, as in the paper's section 3.2.

With the physicists' κ, ξ = Z/c, μ² = -λ/c and ν² = λ/c + 2mc, the system is

    F' = -κF/x + (ν² + ξ/x) G,    G' = κG/x + (μ² - ξ/x) F.

The paper's κ and G have the opposite sign. η is either square root of κ² - ξ².
"""

from functools import cache
from typing import NamedTuple

import sympy

from ..expressions.symbolic import Formula
from .functions import TricomiU
from .reduction import Operator, Squares, numerator, reduce_to_kummer, require_zero, root_of, sigma

x, rho, xi, mu, nu = sympy.symbols("x rho xi mu nu", positive=True)
kappa, eta, tau, tau_prime = sympy.symbols("kappa eta tau tauprime")

ETA = {eta: kappa**2 - xi**2}
DEFINITIONS = {
    rho: 2 * mu * nu * x,
    tau: xi * (nu**2 - mu**2) / (2 * mu * nu),
    tau_prime: xi * (nu**2 + mu**2) / (2 * mu * nu),
}


class Pair(NamedTuple):
    F: Formula
    G: Formula


def residuals(solution: Pair, slopes: Pair, position: Formula = x) -> Pair:
    """What is left of the two equations, given the solution and its derivatives in x."""
    (F, G), (dF, dG) = solution, slopes
    return Pair(
        dF + kappa * F / position - (nu**2 + xi / position) * G,
        dG - kappa * G / position - (mu**2 - xi / position) * F,
    )


def residuals_in_rho(solution: Pair) -> Pair:
    """The residuals of a solution written in ρ, τ and τ'."""
    scale = DEFINITIONS[rho].diff(x)
    parameters = {name: DEFINITIONS[name] for name in (tau, tau_prime)}
    slopes = Pair(*(scale * part.diff(rho) for part in solution))
    return Pair(*(each.xreplace(parameters) for each in residuals(solution, slopes, rho / scale)))


def from_phi(plus: Formula, minus: Formula) -> Pair:
    """(F, G) from the paper's Φ₊ and Φ₋."""
    return Pair(nu * (plus - minus), -mu * (plus + minus))


def _phi_system() -> Formula:
    """The matrix C of (Φ₊, Φ₋)' = C (Φ₊, Φ₋) in ρ: the paper's eqn:dphipm."""
    phi, slopes = sympy.symbols("p m", cls=sympy.Dummy), sympy.symbols("dp dm", cls=sympy.Dummy)
    scale = DEFINITIONS[rho].diff(x)
    F, G = residuals(from_phi(*phi), from_phi(*(scale * s for s in slopes)), rho / scale)
    # Each combination holds one derivative; ξν/μ and ξμ/ν are τ' ± τ.
    solved = [root_of(F / nu - side * G / mu, s) for side, s in zip((1, -1), slopes, strict=True)]
    names = {xi * nu / mu: tau_prime + tau, xi * mu / nu: tau_prime - tau}
    rows = [sympy.expand(each).subs(names).expand() for each in solved]
    return sympy.Matrix([[row.coeff(unknown) for unknown in phi] for row in rows])


def _decaying(operator: Operator, exponent: Formula, squares: Squares) -> Formula:
    """ρ^p exp(-ρ/2) U(a, b, ρ), for a second-order equation in ρ that is scaled to σ = 1."""
    found = reduce_to_kummer(operator, rho, exponent, 1)
    require_zero(found.sigma_squared - 1, squares)
    a, b = (each.xreplace({sigma: 1}) for each in (found.a, found.b))
    return rho**exponent * sympy.exp(-rho / 2) * TricomiU(a, b, rho)


def _eliminated(C: Formula, kept: int) -> Operator:
    """The second-order equation of one Φ: the paper's eqn:dphi."""
    other = 1 - kept

    def operator(phi: Formula) -> Formula:
        partner = (phi.diff(rho) - C[kept, kept] * phi) * rho
        coupling = sympy.expand(rho * C[kept, other] * C[other, kept])
        return partner.diff(rho) - C[other, other] * partner - coupling * phi

    return operator


class DecayingForm(NamedTuple):
    """Φ₊ and Φ₋ of the paper's eqn:Tripm with c₊ = 1, and the (F, G) made of them."""

    plus: Formula
    minus: Formula
    ratio: Formula
    """c₋/c₊."""

    @property
    def solution(self) -> Pair:
        return from_phi(self.plus, self.ratio * self.minus)


@cache
def exterior() -> DecayingForm:
    """Derived for -2mc² < λ < 0, and checked against both equations of the system."""
    C = _phi_system()
    plus, minus = (_decaying(_eliminated(C, kept), eta, {}) for kept in (0, 1))
    ratio = sympy.Dummy()
    # The equation of Φ₋ gives the ratio without the removable pole of the paper's eqn:cpm.
    mismatch = ratio * (minus.diff(rho) - C[1, 1] * minus) - C[1, 0] * plus
    found = DecayingForm(plus, minus, root_of(numerator(mismatch, {}), ratio))
    for residual in residuals_in_rho(found.solution):
        require_zero(residual, ETA)
    return found


@cache
def point_argument(negative_kappa: bool) -> Formula:
    """The a for which 1/Γ(a) = 0 says that the decaying solution has no part x^-η at 0.

    There U(a, b, ρ) ~ ρ^(1-b) Γ(b-1)/Γ(a) (DLMF 13.2.16-18), so (Φ₊, Φ₋) is a multiple of
    (η - τ, c₋/c₊) / Γ(1 + η - τ). Where τ = η, c₋/c₊ = -κ - |κ| vanishes just for κ < 0.
    """
    found = exterior()
    (function,) = (found.plus if negative_kappa else found.minus).atoms(TricomiU)
    return function.args[0]


def point_characteristic(negative_kappa: bool) -> Formula:
    """Δ(λ) for a point nucleus."""
    return 1 / sympy.gamma(point_argument(negative_kappa))
