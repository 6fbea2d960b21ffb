"""The regular solution of -u'' + (l(l+1)/x² + q) u = λ r u, for the three solvable q."""

from functools import cache
from typing import NamedTuple

import sympy

from ..expressions.symbolic import Formula
from .functions import Confluent, Hyp0F1, KummerM
from .reduction import Squares, reduce_to_kummer, require_zero, root_of, sigma, substituted

x, a = sympy.symbols("x a", positive=True)
lam, l, r, A, B, Z, alpha1, alpha2 = sympy.symbols("lambda l r A B Z alpha1 alpha2")

CONSTANTS = (l, r, A, B, Z, a, alpha1, alpha2)
POTENTIALS = {"constant": B, "oscillator": A * x**2 + B, "coulomb": -Z / x + B}
_POWER_IN_Z = {"oscillator": 2, "coulomb": 1}


class RegularForm(NamedTuple):
    """u = factor · function, which behaves as x^(l+1) at 0 for every λ."""

    factor: Formula
    function: Confluent
    squares: Squares

    @property
    def u(self) -> Formula:
        return self.factor * self.function


def residual(family: str, u: Formula) -> Formula:
    """What is left when u is put into the differential equation."""
    return -u.diff(x).diff(x) + (l * (l + 1) / x**2 + POTENTIALS[family] - lam * r) * u


def _by_kummer(family: str) -> RegularForm:
    found = reduce_to_kummer(lambda u: residual(family, u), x, l + 1, _POWER_IN_Z[family])
    factor = x ** (l + 1) * sympy.exp(-found.z / 2)
    return RegularForm(factor, KummerM(found.a, found.b, found.z), {sigma: found.sigma_squared})


def _by_confluent_limit(family: str) -> RegularForm:
    """With constant q, u = x^(l+1) w(σx²) gives z w'' + b w' - w = 0 for one σ."""
    b, Q = substituted(lambda u: residual(family, u), x, x ** (l + 1), sigma * x**2)
    scale = root_of(sympy.expand(sigma * (Q + 1)), sigma)
    return RegularForm(x ** (l + 1), Hyp0F1(b, scale * x**2), {})


@cache
def regular_solution(family: str) -> RegularForm:
    """Derived for symbolic constants, and checked against the differential equation."""
    solution = _by_kummer(family) if family in _POWER_IN_Z else _by_confluent_limit(family)
    require_zero(residual(family, solution.u), solution.squares)
    return solution


@cache
def value_and_slope(family: str) -> tuple[Formula, Formula]:
    """u(a) and u'(a), with no division by σ outside the parameters of a function."""
    factor, function, _ = regular_solution(family)
    z = function.args[-1]
    weight, raised = function.slope().as_independent(Confluent, as_Add=False)
    growth = sympy.expand(factor.diff(x) / factor)
    slope = factor * (growth * function + sympy.cancel(weight * z.diff(x)) * raised)
    require_zero(slope - (factor * function).diff(x), {})
    return (factor * function).xreplace({x: a}), slope.xreplace({x: a})


def characteristic(family: str, with_slope: bool) -> Formula:
    """Δ(λ) = α1 u(a) + α2 u'(a); without the second term where α2 is zero."""
    value, slope = value_and_slope(family)
    return alpha1 * value + alpha2 * slope if with_slope else alpha1 * value


def growing_part(family: str) -> Formula:
    """For σ > 0, M(a, b, z) grows as exp(z) z^(a-b) Γ(b)/Γ(a) (DLMF 13.7.1): this is 1/Γ(a)."""
    return 1 / sympy.gamma(regular_solution(family).function.args[0])
