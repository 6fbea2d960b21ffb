"""Which problems have a closed form, read from their expression trees without sympy."""

from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from ..errors import InputError
from ..expressions.expression import (
    ONE,
    ZERO,
    Expr,
    Piecewise,
    Power,
    Product,
    Sum,
    X,
    on_branch,
    rational,
)
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.kinds import BesselProblem

Terms = dict[Fraction | int, Expr]
"""Σ c x^p, as the constants c by their exponents p."""

COULOMB_OUTSIDE = ("point", "sphere", "shell")
"""The nuclei whose potential is exactly -Z/x from some radius on."""

# Expanding is cut short: no closed form has more than two terms.
_MOST_TERMS = 8


def _sum(left: Terms, right: Terms) -> Terms:
    total = {p: left.get(p, ZERO) + right.get(p, ZERO) for p in left | right}
    return {p: c for p, c in total.items() if c != ZERO}


def _product(left: Terms, right: Terms) -> Terms:
    rows = ({p + q: c * d for q, d in right.items()} for p, c in left.items())
    return reduce(_sum, rows, {})


def _combined(parts: tuple[Expr, ...], adding: bool) -> Terms | None:
    total: Terms = {} if adding else {0: ONE}
    for part in parts:
        terms = powers_of_x(part)
        if terms is None:
            return None
        total = _sum(total, terms) if adding else _product(total, terms)
        if len(total) > _MOST_TERMS:
            return None
    return total


def _power(node: Power) -> Terms | None:
    base, exponent = powers_of_x(node.base), rational(node.exponent)
    if base is None or exponent is None:
        return None
    if len(base) == 1:
        # (c x^p)^e = c^e x^(pe) on the principal branch, since x > 0.
        return {p * exponent: c if c == ONE else c**exponent for p, c in base.items()}
    return _product(base, base) if exponent == 2 and len(base) == 2 else None


def powers_of_x(expr: Expr) -> Terms | None:
    """The expression as a short sum of powers of x > 0, if it plainly is one."""
    if expr.is_constant:
        return {} if expr == ZERO else {0: expr}
    if expr == X:
        return {1: ONE}
    if isinstance(expr, Sum | Product):
        return _combined(expr.children, adding=isinstance(expr, Sum))
    return _power(expr) if isinstance(expr, Power) else None


class FamilyMember(NamedTuple):
    """A family of Bessel problems, and the constants that pick one member."""

    family: str
    constants: dict[str, Expr]


def bessel_shape(problem: Problem) -> FamilyMember | None:
    """The family of q = B, q = A x² + B or q = -Z/x + B, with constant r."""
    if not isinstance(problem, BesselProblem):
        return None
    q, r = powers_of_x(problem.q), powers_of_x(problem.r)
    if q is None or r is None or set(r) != {0}:
        return None
    constants = {"l": problem.l, "B": q.pop(0, ZERO), "r": r[0]}
    if problem.a is not None:
        constants |= {"a": problem.a, "alpha1": problem.boundary[0], "alpha2": problem.boundary[1]}
    if not q:
        return FamilyMember("constant", constants)
    if set(q) == {2}:
        return FamilyMember("oscillator", constants | {"A": q[2]})
    if set(q) == {-1}:
        return FamilyMember("coulomb", constants | {"Z": -q[-1]})
    return None


def coulomb_radius(problem: AtomProblem) -> Expr | None:
    """The radius from which the potential is plainly -Z/x, if there is one. Zero for a point."""
    potential = problem.coefficients()["vector"]
    last = {node.edges[-1] for node in potential.walk() if isinstance(node, Piecewise)}
    outside = powers_of_x(on_branch(potential, lambda node: len(node.edges)))
    if len(last) > 1 or outside != {-1: -problem.Z}:
        return None
    return last.pop() if last else ZERO


def inner_potential(problem: AtomProblem) -> tuple[Expr, Expr]:
    """V0 and V2 of V = V0 + V2 x² inside a sphere or shell. Zero for a point."""
    if problem.radius is None:
        return ZERO, ZERO
    (unit,) = (node for node in problem.potential.walk() if isinstance(node, Piecewise))
    terms = powers_of_x(-problem.Z * unit.values[0])
    assert terms is not None and set(terms) <= {0, 2}
    return terms[0], terms.get(2, ZERO)


def kappa_of(problem: AtomProblem) -> int:
    if problem.kappa is None:
        raise InputError("The atom has no kappa: set it, as with --set kappa=-1.")
    return problem.kappa
