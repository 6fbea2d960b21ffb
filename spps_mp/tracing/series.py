"""One series of the paper's algorithm about a given centre, on a mesh made for its formal powers.

The regular solution is unique, so each centre gets its particular solution from eqn:fqgq and
inherits no error from the shift before it.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..expressions.evaluation import approximate
from ..expressions.expression import Expr
from ..numerics.arithmetic import Vector, vector
from ..numerics.numbers import constant
from ..paper import bessel
from ..paper.formal_powers import Powers, Truncation
from ..paper.mesh import Mesh
from ..paper.method import refinement
from ..paper.method.domain import Domain, domain_of
from ..paper.method.form import TRIAL_BITS, TRIAL_DIGITS, TRIAL_ORDER
from ..paper.method.panels import AdaptiveMesh, PanelLayout
from ..paper.method.scales import Scales, require_affordable
from ..paper.method.truncation import enough_terms
from ..paper.particular import start_at
from ..paper.roots import characteristic_polynomial
from ..paper.shift import Start, gauge, log_norm, shifted
from ..paper.system import MeshSystem
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.kinds import BesselProblem
from ..support import progress
from ..support.precision import bits_for

# Tuned. X̂⁽ⁿ⁾ starts like x^(κ+n), and keeps its relative accuracy only on panels whose ends
# have a bounded ratio, with the first panel well below the least point.
_MOST_RATIO, _MARGIN = 2.3, 8
# Tuned: nodes of a panel beyond the digits, and bits beyond those that cancel.
_EXTRA_ORDER, _GUARD_BITS = 8, 24
# A fall by this factor to the last node is a zero at x = a.
_VANISHING = 1e-10


class VanishingError(InputError):
    """Step 2 fails: the recursion would divide by zero."""


@dataclass(frozen=True)
class TracedSeries:
    """Arrays by their public names. The last axis of each function runs over the nodes."""

    mesh: AdaptiveMesh
    kappa: float
    functions: dict[str, Vector]
    delta: Vector | None
    delta_size: Vector | None
    """What each coefficient would be if nothing cancelled in it."""


@dataclass(frozen=True)
class TracedStart(Start):
    u0: Vector | None = None
    """Of a Bessel problem."""


class Centre:
    """A problem about one centre: in λ, or for a Bessel problem in ω with λ = base + ω²."""

    def __init__(self, problem: Problem, base: Expr, centre: Expr) -> None:
        self.problem, self.base, self.centre = problem, base, centre
        self.domain = _paper_domain(problem)
        self._is_bessel = isinstance(problem, BesselProblem)
        self._lam = approximate(base if self._is_bessel else centre)
        mesh = AdaptiveMesh(self.domain.layout(2), TRIAL_ORDER, TRIAL_BITS)
        with mesh.scope():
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
        mesh = self._mesh(self.domain.layout(2), TRIAL_ORDER, TRIAL_DIGITS, 0)
        with mesh.scope():
            start = self._checked_start(mesh)
            return log_norm(start, start.particular)

    def series(self, terms: int, least: float, digits: int) -> TracedSeries:
        """The orders 0 to `terms`, meant to have `digits` digits from x = `least` on."""
        order = digits + _EXTRA_ORDER + terms // 2
        mesh = self._mesh(_graded(self.domain, least), order, digits, terms)
        with mesh.scope():
            start = refinement.for_start(mesh, self._checked_start, self._radius, digits)
            system = start.system
            assert isinstance(system.mesh, AdaptiveMesh)
            powers: list[Powers] = []
            for each in Truncation(terms).cut(start.formal_powers()):
                progress.report("Formal powers", len(powers), terms + 1)
                powers.append(each)
            X, Y, Z = (np.stack(rows) for rows in zip(*powers, strict=True))
            functions = self.functions(start) | {"X": X, "Y": Y, "Z": Z}
            kappa = approximate(system.kappa).real
            if self.problem.kind == "atom":
                return TracedSeries(system.mesh, kappa, functions, None, None)
            delta, size = self.delta(start, X[:, -1], Y[:, -1])
            return TracedSeries(system.mesh, kappa, functions, delta, size)

    def _mesh(self, layout: PanelLayout, order: int, digits: int, terms: int) -> AdaptiveMesh:
        # Tuned: an order may lose a bit to cancellation.
        bits = bits_for(digits + self._loss / math.log(10)) + terms + _GUARD_BITS
        mesh = AdaptiveMesh(layout, order, bits)
        with mesh.scope():
            return refinement.for_coefficients(self.domain, mesh, self._lam, self._reach, digits)

    def start(self, mesh: Mesh, truncation: Truncation, check: bool = False) -> TracedStart:
        """Step 1; and with `check`, step 2."""

        def solved(system: MeshSystem, at: Expr, name: str, key: str) -> Start:
            # The centre is not rounded to a double.
            lam: Any = constant(at)
            start = start_at(system, lam, truncation)
            if check:
                _require_no_zero(system, start.particular.u, name, key, approximate(at))
            return start

        system, u0 = self.domain.on(mesh), None
        if self._is_bessel:
            at_base = solved(system, self.base, "u0", "base").particular
            system, u0 = bessel.reduced(system, at_base), at_base.u
        start = solved(system, self.centre, "f", "centre")
        return TracedStart(system, start.centre, start.particular, u0=u0)

    def _checked_start(self, mesh: Mesh) -> TracedStart:
        return self.start(mesh, enough_terms(self._loss, mesh.bits), check=True)

    def functions(self, start: TracedStart) -> dict[str, Vector]:
        """The arrays that come before the formal powers."""
        functions = {} if start.u0 is None else {"u0": start.u0, "q_D": start.system.q}
        if self.domain.system.r12 != self.domain.system.r21:
            functions["w"] = gauge(start.system, start.centre)
        return functions | {"f": start.particular.u, "g": start.particular.v}

    def delta(self, start: Start, X: Vector, Y: Vector) -> tuple[Vector, Vector]:
        """Step 3, from the powers at a; and what each coefficient would be if nothing cancelled."""
        system, widened = start.system, start.system.mesh.arithmetic.widened
        factorials = vector(map(math.factorial, range(len(X))))
        u, v = widened(X) / factorials, widened(Y) / factorials
        number, centre = system.mesh.wide.number, constant(self.centre)
        alpha = [(number(alpha1), number(alpha2)) for alpha1, alpha2 in system.alpha]
        sizes: list[tuple[Any, Any]] = [(abs(alpha1), abs(alpha2)) for alpha1, alpha2 in alpha]
        if self._is_bessel:
            # The terms of α1 + α2 u₀'(a)/u₀(a) may cancel too.
            alpha1, alpha2 = map(constant, self.problem.boundary)
            slope = constant(system.kappa / self.domain.ends[-1]) + widened(system.q[-1:])[0]
            sizes[0] = abs(alpha1) + 3 * abs(alpha2 * slope), 0
        both = abs(u) + abs(v)
        size = characteristic_polynomial(sizes, abs(centre), both, both)
        return characteristic_polynomial(alpha, centre, u, v), size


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


def _graded(domain: Domain, least: float) -> PanelLayout:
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
