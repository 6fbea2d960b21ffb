"""Sections 2.3 to 2.5: a particular solution whose first component has no zeros."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import InputError, NotReachedError
from .formal_powers import FormalPowers, Solution, Truncation, partial_sums
from .shift import Start, shifted
from .system import MeshSystem

MOST_ROUGHNESS = 0.7
"""Tuned: on one of `_PARTS` parts of a mesh, ln(f/x^κ) changes by less unless a zero is near."""
_PARTS = 48
_RESIDUAL = 1e-5


def free_solution(s: MeshSystem) -> Solution:
    """eqn:sln1: (f₀, g₀) = (x^κ, -x^-κ ∫₀ˣ t^2κ p1 dt), the solution for q = p2 = 0."""
    f0 = s.mesh.x_to(s.kappa)
    return Solution(f0, -s.mesh.integral(f0 * f0 * s.p1, s.z_power) / f0)


def rewritten(s: MeshSystem) -> MeshSystem:
    """eqn:dirachsysrw: q and p2 move to the right-hand side, where λ = 1."""
    zero = s.mesh.sample(0)
    return replace(s, p2=zero, q=zero, r11=zero, r12=-s.q, r21=-s.q, r22=-s.p2)


def particular_solution(system: MeshSystem, truncation: Truncation) -> Solution:
    """eqn:fqgq: (f, g) = Σ (X̂_q⁽ⁿ⁾, Ŷ_q⁽ⁿ⁾)/n!, the regular solution at λ = 0.

    eqn:Znq, eqn:Xnq and Ynq are the hatted recursion of the rewritten system.
    """
    recursion = FormalPowers(rewritten(system), free_solution(system))
    return partial_sums(recursion, truncation, at=[1]).solutions[0]


def checked(s: MeshSystem, solution: Solution) -> Solution:
    """A caller's (f, g), if it is a multiple of the regular solution as far as the mesh can tell.

    By eqn:dirachsys, (f²/2)' = (κ/x + q) f² + p2 f g and (f g)' = p2 g² - p1 f², from 0 at x = 0.
    """
    (f, g), integral = solution, s.mesh.integral
    mixed = s.q + s.mesh.x_to(-1) * s.kappa
    first = f * f / 2 - integral((mixed * f + s.p2 * g) * f, 2 * s.kappa - 1)
    second = f * g - integral(s.p2 * g * g - s.p1 * f * f, s.z_power)
    if not max(abs(first) + abs(second)) < _RESIDUAL * max(abs(f) + abs(g)) ** 2:
        raise InputError("On this mesh, particular is not the regular solution at λ = 0.")
    return solution


def start_at(
    system: MeshSystem, centre: complex, truncation: Truncation, known: Solution | None = None
) -> Start:
    """Step 1: the particular solution of the system shifted by `centre`, unless it is known."""
    return Start(system, centre, known or particular_solution(shifted(system, centre), truncation))


def roughness(start: Start, parts: int = _PARTS) -> float:
    """The most that ln(f/x^κ) varies on one part of the mesh: at least π across a zero."""
    f = start.particular.u / start.system.mesh.x_to(start.system.kappa)
    if any(value == 0 for value in f):
        return math.inf
    with np.errstate(all="ignore"):
        changes = np.nan_to_num(abs(np.log((f[1:] / f[:-1]).astype(complex))), nan=np.inf)
        return float(max(map(np.sum, np.array_split(changes, parts))))


def without_zeros(start: Start, others: Sequence[complex], truncation: Truncation) -> Start:
    """Step 2: if f has a zero or comes near one, shift to the first of the `others` that is fit.

    A real problem has no zeros at a centre off the real axis (section 2.5).
    """
    if not others or roughness(start) < MOST_ROUGHNESS:
        return start
    tried = [start]
    # The series for a far centre may need more terms than there are.
    with suppress(NotReachedError):
        for centre in others:
            tried.append(start_at(start.system, centre, truncation))
            if roughness(tried[-1]) < MOST_ROUGHNESS:
                return tried[-1]
    # An f that is steep but has no zero changes little from one node to the next.
    steep = [each for each in tried if roughness(each, parts=len(start.particular.u)) < math.pi / 2]
    if not steep:
        raise NotReachedError("Step 2 found no f without zeros: give more terms or points.")
    return min(steep, key=roughness)
