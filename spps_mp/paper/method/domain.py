"""A problem as the paper's eqn:dirac on (0, a] with κ > 0, and where it is not smooth."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cmp_to_key

from ...expressions.evaluation import sign
from ...expressions.expression import (
    ZERO,
    Call,
    Expr,
    Piecewise,
    Power,
    X,
    on_branch,
    rational,
    substituted,
)
from ...problems.atom import AtomProblem
from ...problems.base import Problem
from ...problems.ends import leading_power
from ...problems.kinds import BesselProblem, ParticleProblem
from ...problems.system import DiracSystem
from ..mesh import Mesh
from ..system import COEFFICIENTS, MeshSystem, sampled_system
from .basis import Basis, coulomb_strength, papers_form
from .panels import PanelLayout
from .scales import beyond

# With x = tᵐ, powers of x whose denominators divide m are smooth in t. Beyond this m, and for
# logarithms, m only flattens the singularity to t^_FLATNESS (tuned), and panels are graded.
_MOST_DENOMINATOR, _FLATNESS, _MOST_M = 12, 4, 400
# Powers of x are estimated. Within these, one counts as 0, or as a fraction.
_ROUGHLY, _CLOSELY = 1e-3, 1e-9


@dataclass(frozen=True)
class Domain:
    system: DiracSystem
    basis: Basis
    """Takes the solutions of `system` to the problem's own."""
    z_power: Expr
    ends: tuple[Expr, ...]
    """The right ends of the stretches on which all coefficients are smooth."""
    m: int

    def on(self, mesh: Mesh) -> MeshSystem:
        s = self.system
        coefficients = {name: getattr(s, name) for name in COEFFICIENTS}
        system = sampled_system(mesh, s.kappa, s.boundary, coefficients)
        return replace(system, z_power=self.z_power)

    def layout(self, parts: int) -> PanelLayout:
        return PanelLayout.even(self.ends, self.m, parts)


def domain_of(problem: Problem, end: Expr | None = None) -> Domain:
    """Up to `end`, or else a, or an atom's matching radius. Refuses what the paper cannot treat."""
    own, a = problem.system, end or _end(problem)
    is_particle = isinstance(problem, ParticleProblem | AtomProblem)
    system, basis = papers_form(replace(own, a=a), is_particle)
    # The coefficients of a Bessel problem may be one power of x more singular.
    slack = int(isinstance(problem, BesselProblem))
    functions = [expr for expr in problem.coefficients().values() if not expr.is_constant]
    ends = _ends(functions, problem.breaks, a)
    if is_particle:
        functions = [expr - coulomb_strength(expr) / X for expr in functions]
    return Domain(system, basis, 2 * system.kappa - slack, ends, _m(functions, 1 + slack))


def _end(problem: Problem) -> Expr:
    if isinstance(problem, AtomProblem):
        if not problem.is_plain:
            raise beyond("needs exactly -Z/x outside the nucleus, with no potential added")
        if problem.nucleus == "point":
            # Any radius would do. This is the size of the lowest orbit.
            return 1 / (problem.Z * problem.mass)
        if problem.radius is None:
            raise beyond(f"needs exactly -Z/x outside the nucleus, unlike a {problem.nucleus} one")
        return problem.radius
    if (a := problem.a) is None:
        raise beyond("needs a finite interval, not the half line")
    for key, expr in problem.coefficients().items():
        last_piece = on_branch(expr, lambda node: sum(sign(a - edge) == 1 for edge in node.edges))
        alpha, doubt = leading_power(substituted(last_piece, a - X))
        if alpha < -doubt:
            raise beyond(f"needs coefficients that are bounded at x = a, and {key} is not")
    return a


def _ends(functions: Iterable[Expr], breaks: Iterable[Expr], a: Expr) -> tuple[Expr, ...]:
    pieces = [node for expr in functions for node in expr.walk() if isinstance(node, Piecewise)]
    ends = [a]
    for cut in (*breaks, *(edge for piece in pieces for edge in piece.edges)):
        if sign(a - cut) == 1 and all(sign(cut - end) for end in ends):
            ends.append(cut)
    return tuple(sorted(ends, key=cmp_to_key(_compare)))


def _compare(left: Expr, right: Expr) -> int:
    return sign(left - right) or 0


def _powers(expr: Expr) -> Iterator[float]:
    """The powers of x that the expression is made of at the origin; nan for a logarithm."""
    yield leading_power(expr)[0]
    for node in expr.walk():
        if isinstance(node, Power) and not node.is_constant:
            exponent = rational(node.exponent)
            if exponent is None or exponent.denominator > 1:
                yield leading_power(node)[0]
        if isinstance(node, Call) and node.name == "log" and not node.is_constant:
            yield math.nan if abs(leading_power(node.argument)[0]) > _ROUGHLY else 0


def _m(functions: list[Expr], margin: int) -> int:
    """The m of x = tᵐ. Coefficients are weaker than x^-margin."""
    functions = [expr for expr in functions if expr != ZERO]
    m = 1
    for power in (power for expr in functions for power in _powers(expr) if not math.isinf(power)):
        fraction = Fraction(0 if math.isnan(power) else power).limit_denominator(_MOST_DENOMINATOR)
        m = math.lcm(m, fraction.denominator)
        if m > _MOST_DENOMINATOR or not abs(power - fraction) < _CLOSELY:
            least = min(0, *(leading_power(expr)[0] for expr in functions))
            return math.ceil(_FLATNESS / max(margin + least, _FLATNESS / _MOST_M) - _ROUGHLY)
    return m
