"""One series of the paper's algorithm about a given centre, on a mesh made for its formal powers.

The regular solution is unique, so each centre gets its particular solution from eqn:fqgq and
inherits no error from the shift before it.
"""

import math
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..errors import InputError
from ..expressions.evaluation import approximate, value_of
from ..expressions.expression import Expr
from ..numerics.arithmetic import Guarded
from ..numerics.backend import Vector
from ..paper import bessel
from ..paper.chebyshev import ChebyshevMesh, Layout
from ..paper.formal_powers import FormalPowers, Powers, Solution, Truncation
from ..paper.functions import Mesh
from ..paper.mesh_system import MeshSystem
from ..paper.method import refinement
from ..paper.method.domain import Domain, domain_of
from ..paper.method.form import enough_terms
from ..paper.method.scales import Scales, require_affordable
from ..paper.method.shifts import size
from ..paper.method.start import Start
from ..paper.particular import particular_solution
from ..paper.shift import gauge, shifted
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.kinds import BesselProblem
from ..support import progress
from ..support.precision import bits_for, to_mpmath, working_precision

# Tuned. X̂⁽ⁿ⁾ starts like x^(κ+n), and keeps its relative accuracy only on panels whose ends
# have a bounded ratio, with the first panel well below the least point.
_MOST_RATIO, _MARGIN = 2.3, 8
_ROUGH_ORDER, _ROUGH_DIGITS, _ROUGH_BITS = 24, 16, 128
# A fall by this factor to the last node is a zero at x = a.
_VANISHING = 1e-10


class VanishingError(InputError):
    """Step 2 fails: the recursion would divide by zero."""


@dataclass(frozen=True)
class Series:
    """Arrays by their public names. The last axis of each function runs over the nodes."""

    mesh: ChebyshevMesh
    kappa: float
    functions: dict[str, Vector]
    delta: Vector | None
    delta_size: Vector | None
    """What each coefficient would be if nothing cancelled in it."""


class Centre:
    """A problem about one centre: in λ, or for a Bessel problem in ω with λ = base + ω²."""

    def __init__(self, problem: Problem, base: Expr, centre: Expr) -> None:
        self.problem, self.base, self.centre = problem, base, centre
        self.domain = _paper_domain(problem)
        self._is_bessel = isinstance(problem, BesselProblem)
        self._lam = approximate(base if self._is_bessel else centre)
        with working_precision(_ROUGH_BITS):
            mesh = ChebyshevMesh(self.domain.layout(2), _ROUGH_ORDER, Guarded(_ROUGH_BITS))
            scales = Scales(shifted(self.domain.on(mesh), self._lam))
        self._radius = self._reach = scales.radius(1)
        self._loss = scales.own_loss
        if self._is_bessel:
            self._radius = math.sqrt(self._radius)
            self._reach = (self._radius + abs(approximate(centre))) ** 2
            # eqn:b2daux has q_D off the diagonal, which is as large as u₀ is steep.
            self._loss = 3 * scales.own_loss + scales.growth(self._reach)
        require_affordable(self._loss)

    def size(self) -> float:
        """ln of eqn:min for the solution at this centre."""
        mesh = self._mesh(self.domain.layout(2), _ROUGH_ORDER, _ROUGH_DIGITS, 0)
        with mesh.arithmetic.scope():
            start = self._checked_start(mesh)
            w = gauge(start.system, _number(self.centre))
            return size(start.system, start.particular, w)

    def series(self, terms: int, least: float, digits: int) -> Series:
        """The orders 0 to `terms`, meant to have `digits` digits from x = `least` on."""
        order = digits + 8 + terms // 2
        mesh = self._mesh(_graded(self.domain, least), order, digits, terms)
        with mesh.arithmetic.scope():
            centre = _number(self.centre)
            start = refinement.for_start(mesh, self._checked_start, centre, self._radius, digits)
            system = start.system
            assert isinstance(system.mesh, ChebyshevMesh)
            functions = self.functions(start)
            powers: list[Powers] = []
            for each in islice(FormalPowers(shifted(system, centre), start.particular), terms + 1):
                progress.report("Formal powers", len(powers), terms + 1)
                powers.append(each)
            functions |= dict(zip("XYZ", map(np.stack, zip(*powers, strict=True)), strict=True))
            X, Y = functions["X"][:, -1], functions["Y"][:, -1]
            delta = (None, None) if self.problem.kind == "atom" else self.delta(start, X, Y)
            return Series(system.mesh, approximate(system.kappa).real, functions, *delta)

    def _mesh(self, layout: Layout, order: int, digits: int, terms: int) -> ChebyshevMesh:
        # Tuned: an order may lose a bit to cancellation.
        arithmetic = Guarded(bits_for(digits + self._loss / math.log(10)) + terms + 24)
        with arithmetic.scope():
            mesh = ChebyshevMesh(layout, order, arithmetic)
            return refinement.for_coefficients(self.domain, mesh, self._lam, self._reach, digits)

    def start(self, mesh: Mesh, truncation: Truncation, check: bool = False) -> Start:
        """Step 1; and with `check`, step 2."""

        def solution(system: MeshSystem, at: Expr, name: str, key: str) -> Solution:
            found = particular_solution(shifted(system, _number(at)), truncation)
            if check:
                _require_no_zero(system, found.u, name, key, approximate(at))
            return found

        system = self.domain.on(mesh)
        if not self._is_bessel:
            particular = solution(system, self.centre, "f", "centre")
            return Start(system, particular, particular)
        at_base = solution(system, self.base, "u0", "base")
        q_D = bessel.dirac_potential(at_base)
        system = bessel.reduced(system, q_D)
        return Start(system, solution(system, self.centre, "f", "centre"), at_base, q_D)

    def _checked_start(self, mesh: Mesh) -> Start:
        return self.start(mesh, enough_terms(self._loss, mesh.arithmetic.bits), check=True)

    def functions(self, start: Start) -> dict[str, Vector]:
        """The arrays that come before the formal powers."""
        functions = {} if start.q_D is None else {"u0": start.at_base.u, "q_D": start.q_D}
        if self.domain.system.r12 != self.domain.system.r21:
            functions["w"] = gauge(start.system, _number(self.centre))
        return functions | {"f": start.particular.u, "g": start.particular.v}

    def delta(self, start: Start, X: Vector, Y: Vector) -> tuple[Vector, Vector]:
        """eqn:chareq-spps, or its form for a Bessel problem, from the powers at a; and its size."""
        system, arithmetic = start.system, start.system.mesh.arithmetic
        factorials = np.array([math.factorial(n) for n in range(len(X))], dtype=object)
        u, v = arithmetic.balls(X) / factorials, arithmetic.balls(Y) / factorials
        both = abs(u) + abs(v)
        if not self._is_bessel:
            alpha1, alpha2 = map(value_of, self.domain.system.boundary)
            return u * alpha1 + v * alpha2, both * (abs(alpha1) + abs(alpha2))
        alpha1, alpha2 = map(value_of, self.problem.boundary)
        slope, omega = value_of(system.kappa / self.domain.ends[-1]), value_of(self.centre)
        slope += arithmetic.ball(system.q[-1])
        delta = bessel.boundary_polynomial((alpha1, alpha2), slope, omega, list(u), list(v))
        sizes = bessel.boundary_polynomial(
            (abs(alpha1) + 2 * abs(alpha2 * slope), -abs(alpha2)),
            abs(slope),
            abs(omega),
            list(both),
            list(both),
        )
        return np.array(delta, dtype=object), np.array(sizes, dtype=object)


def _require_no_zero(system: MeshSystem, u: Vector, name: str, key: str, z: complex) -> None:
    f = u / system.mesh.x_to(system.kappa)
    ratios = np.array([complex(ratio) for ratio in f[1:] / f[:-1]])
    vanishes = (ratios.real < 0) & (abs(ratios.imag) <= _VANISHING * abs(ratios.real))
    vanishes[-1] |= abs(ratios[-1]) < _VANISHING
    if vanishes.any():
        x = float(system.mesh.nodes[int(vanishes.argmax()) + 1])
        raise VanishingError(
            f"With {key} = {z if z.imag else z.real:g}, {name} has a zero near x = {x:.3g}, "
            f"so step 2 of the algorithm fails. Give another {key}, such as a complex one."
        )


def _paper_domain(problem: Problem) -> Domain:
    """An atom is eqn:dirac-coulomb, whose parameter is Ē = E/c and not E - mc²."""
    domain = domain_of(problem)
    if not isinstance(problem, AtomProblem):
        return domain
    s, M = domain.system, problem.mass * problem.c
    r11, r12, r22 = (r * problem.c for r in (s.r11, s.r12, s.r22))
    s = replace(s, p1=s.p1 + M * r11, p2=s.p2 + M * r22, q=s.q + M * r12)
    return replace(domain, system=replace(s, r11=r11, r12=r12, r21=r12, r22=r22))


def _number(constant: Expr) -> complex:
    """An mpmath number, which the shift takes without rounding it to a double."""
    number: complex = to_mpmath(value_of(constant))
    return number


def _graded(domain: Domain, least: float) -> Layout:
    layout = domain.layout(2)
    edges = [0, *(approximate(end).real ** (1 / layout.m) for end in layout.ends)]
    while True:
        chosen = []
        for k, *ends in layout.panels:
            low, high = ((edges[k] + (edges[k + 1] - edges[k]) * t) ** layout.m for t in ends)
            chosen.append(high > max(_MOST_RATIO * low, least / _MARGIN))
        if not any(chosen):
            return layout
        layout = layout.halved(chosen)
