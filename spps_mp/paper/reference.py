"""The five steps for a caller who brings numbers and Python functions."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..errors import NotReachedError
from ..numerics.arithmetic import MPMATH
from ..support import plain_input as read
from . import bessel
from .algorithm import Plan, Stage, five_steps
from .formal_powers import Solution, Truncation
from .mesh import SPARE_BITS, Mesh, even_mesh
from .particular import checked, start_at, without_zeros
from .shift import Shifts
from .system import MeshSystem, has_real_spectrum, lambda_per_radian, sampled_system, swapped

# Tuned: a particular solution needs a series whose last term is below this fraction of the sum.
_CONVERGED = 1e-6
# Tuned, in radians of phase.
_TRIAL_RADIANS = [2**k for k in range(1, 13)]
_SHIFT_RADIANS = 4
_FARTHEST_RADIANS = 8


class PaperResult(NamedTuple):
    eigenvalues: list[Any]
    """The roots that step 4 keeps, by their real parts."""
    stages: list[Stage]
    base: Any = 0
    """The stages of a Bessel problem are in ω, with λ = base + ω²."""


def spps(
    kappa: Any,
    a: Any,
    *,
    p1: Any = 0,
    p2: Any = 0,
    q: Any = 0,
    r11: Any = 1,
    r12: Any = 0,
    r21: Any = 0,
    r22: Any = 1,
    boundary: Any = (1, 0),
    terms: int,
    points: int,
    bits: int,
    **options: Any,
) -> PaperResult:
    """The eigenvalues of eqn:dirac on (0, a] that N = `terms`, M = `points` and `bits` can reach.

    Coefficients are numbers, or functions of an mpmath number. The options are:

        rule, order             "chebyshev" panels, or the paper's "newton-cotes" (of order 6)
        breaks, m               the jumps of the coefficients; panels even in x^(1/m)
        steps, shift            how many shifts (0, or 1 if one is described); η₀ = σ + iτ₀
        shift_strategy          "adaptive" as in step 5, or "constant"
        dilations               the βⱼ of step 5: 0.9, 1 and 1.1 unless given
        particular              (f, g) at λ = 0 if it is known; for `spps_bessel`, (u₀, u₀')

    No error is estimated: `solve(..., method="paper")` does that.
    """
    how = read.options(terms, points, bits, options)
    given = {"p1": p1, "p2": p2, "q": q, "r11": r11, "r12": r12, "r21": r21, "r22": r22}
    with MPMATH.precision(how.bits + SPARE_BITS):
        mesh = _mesh(a, how)
        kappa, boundary = read.kappa(kappa), read.boundary(boundary)
        coefficients = {key: read.coefficient(key, each, bits) for key, each in given.items()}
    with mesh.scope():
        system = sampled_system(mesh, kappa, boundary, coefficients)
        known = how.particular and Solution(*map(mesh.sample, how.particular))
        if kappa < 0:
            system, known = swapped(system), known and Solution(known.v, known.u)
        roots, stages = _solve(system, 0, how, known and checked(system, known))
        return PaperResult(_in_order(roots, system), stages)


def spps_bessel(
    l: Any,
    a: Any,
    *,
    q: Any = 0,
    r: Any = 1,
    boundary: Any = (1, 0),
    terms: int,
    points: int,
    bits: int,
    **options: Any,
) -> PaperResult:
    """As `spps`, for -u'' + (l(l+1)/x² + q) u = λ r u with α1 u(a) + α2 u'(a) = 0."""
    how = read.options(terms, points, bits, options)
    with MPMATH.precision(how.bits + SPARE_BITS):
        mesh = _mesh(a, how)
        l, boundary = read.bessel_l(l), read.boundary(boundary)
        q, r = read.coefficient("q", q, bits), read.coefficient("r", r, bits)
    with mesh.scope():
        system, known = bessel.bessel_system(mesh, l, q, r, boundary), None
        if how.particular:
            u0, slope = map(mesh.sample, how.particular)
            known = checked(system, Solution(u0, u0 * system.kappa / mesh.nodes - slope))
        # Steps 1 and 2 give u₀. It has no zeros once λ is below all eigenvalues.
        truncation, unit = Truncation(how.terms, _CONVERGED), lambda_per_radian(system)
        at_zero = start_at(system, 0, truncation, known)
        at_base = without_zeros(at_zero, [-unit * k for k in _TRIAL_RADIANS], truncation)
        in_omega = bessel.reduced(system, at_base.particular)
        # The first centre is the paper's ω = -1, unless that is too far from 0.
        is_near = 1 / lambda_per_radian(in_omega) <= _FARTHEST_RADIANS
        roots, stages = _solve(in_omega, bessel.PAPER_CENTRE if is_near else 0, how)
        omegas = bessel.one_of_each_pair(roots, (how.shift or -1).real)
        base = MPMATH.number(at_base.centre)
        return PaperResult(_in_order([base + w * w for w in omegas], system), stages, base)


def _mesh(a: Any, how: read.Options) -> Mesh:
    ends = read.ends(a, how.breaks)
    return even_mesh(MPMATH, how.bits, ends, how.points, how.rule, how.order, how.m)


def _solve(
    system: MeshSystem, centre: float, how: read.Options, known: Solution | None = None
) -> tuple[list[Any], list[Stage]]:
    unit = lambda_per_radian(system)
    step = how.shift or -_SHIFT_RADIANS * unit
    shifts = Shifts(how.shift_strategy, centre, step, how.dilations, range(how.steps + 1))
    others = [complex(centre, unit * k) for k in _TRIAL_RADIANS]
    plan = Plan(Truncation(how.terms, _CONVERGED), centre, others, shifts)
    stages = five_steps(system, plan, known)
    if not all(stage.radius for stage in stages):
        raise NotReachedError("Step 4 found no disc in which Δ_N holds: give more terms or bits.")
    return _each_once(stages, shifts), stages


def _each_once(stages: list[Stage], shifts: Shifts) -> list[Any]:
    """Neighbouring series share roots. Each keeps those on its side of a line between them."""
    roots = [[root + stage.centre for root in stage.roots] for stage in stages]
    places = [[float((z - shifts.origin).real / shifts.sigma) for z in each] for each in roots]
    lines = [-np.inf]
    for n, neighbours in enumerate(pairwise(stages)):
        nearby = np.array([*places[n], *places[n + 1], np.inf])
        # About halfway, but clear of every root.
        line = max(n + np.linspace(0.4, 0.6, 21), key=lambda t: np.min(abs(nearby - t)))
        meeting = shifts.origin + line * shifts.sigma
        if any(abs(meeting - stage.centre) > stage.radius for stage in neighbours):
            raise NotReachedError(
                f"The series before and after shift {n + 1} leave a gap on the real axis. "
                "Give more terms or bits, or a shorter or lower shift."
            )
        lines.append(line)
    kept = []
    for n, (low, high) in enumerate(pairwise([*lines, np.inf])):
        kept += [z for z, place in zip(roots[n], places[n], strict=True) if low <= place < high]
    return kept


def _in_order(values: list[Any], system: MeshSystem) -> list[Any]:
    if has_real_spectrum(system):
        values = [value.real for value in values]
    return sorted(values, key=lambda value: (value.real, value.imag))
