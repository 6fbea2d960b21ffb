"""The mathematics of the paper's section 2, on a mesh."""

import math
from itertools import islice

import mpmath
import pytest
from flint import arb

from spps_mp import BesselProblem, DiracProblem
from spps_mp.expressions.evaluation import evaluator
from spps_mp.expressions.parser import parse
from spps_mp.numerics.numbers import FLINT
from spps_mp.numerics.plain import PLAIN
from spps_mp.paper import bessel
from spps_mp.paper.formal_powers import FormalPowers, Truncation, partial_sums
from spps_mp.paper.mesh import even_mesh
from spps_mp.paper.method.basis import papers_form
from spps_mp.paper.method.panels import AdaptiveMesh, PanelLayout, interpolated
from spps_mp.paper.method.truncation import Watched
from spps_mp.paper.particular import particular_solution, start_at
from spps_mp.paper.shift import gauge, shifted
from spps_mp.paper.system import COEFFICIENTS, sampled_system, swapped
from spps_mp.support.precision import to_mpmath

BITS = 140
ENOUGH = Watched(200, radius=3)
SYMMETRIC = DiracProblem(kappa="3/2", a=1, p1="1 + x", p2="cos(x)/2", q="x^2", r12="x", r21="x")
GENERAL = DiracProblem(
    kappa="0.8", a=1, p1="1 + I*x", p2="x", q="I/2", r11="2 - x", r12="x/2", r21="-1/4", r22="I"
)
SINGULAR = DiracProblem(kappa=1, a=1, p1=0, p2="1/2", q="1/sqrt(x)")


@pytest.fixture(autouse=True)
def precise():
    with FLINT.precision(BITS):
        yield


def sampled(system, mesh):
    coefficients = {name: getattr(system, name) for name in COEFFICIENTS}
    return sampled_system(mesh, system.kappa, system.boundary, coefficients)


def on_mesh(system, m=1, arithmetic=FLINT, order=32):
    return sampled(system, even_mesh(arithmetic, BITS, [system.a], 3 * order, order=order, m=m))


def solutions(start, lambdas, truncation=ENOUGH):
    offsets = [start.offset(lam) for lam in lambdas]
    return partial_sums(start.formal_powers(), truncation, offsets).solutions


def largest(values):
    return max(abs(complex(value)) for value in values)


def operator_and_weight(exact, system, u, v, x):
    """B Y' + P Y and R Y at x. The derivative is a difference quotient of the interpolant."""
    h = arb(2) ** -45
    (u0, u1, u2), (v0, v1, v2) = (
        [interpolated(system.mesh, each, t, system.kappa) for t in (x - h, x, x + h)]
        for each in (u, v)
    )
    p1, p2, q, r11, r12, r21, r22 = (evaluator(getattr(exact, name))(x) for name in COEFFICIENTS)
    q += evaluator(exact.kappa)(x) / x
    operator = (v2 - v0) / (2 * h) + p1 * u1 + q * v1, -(u2 - u0) / (2 * h) + q * u1 + p2 * v1
    return operator, (r11 * u1 + r12 * v1, r21 * u1 + r22 * v1)


@pytest.mark.parametrize(("problem", "m"), [(SYMMETRIC, 1), (GENERAL, 1), (SINGULAR, 2)])
def test_each_formal_power_satisfies_its_differential_equation(problem, m):
    """(B d/dx + P)(X̂⁽ⁿ⁾, Ŷ⁽ⁿ⁾) = n R (X̂⁽ⁿ⁻¹⁾, Ŷ⁽ⁿ⁻¹⁾); n = 0 is the particular solution."""
    system = on_mesh(problem.system, m)
    powers = list(islice(FormalPowers(system, particular_solution(system, ENOUGH)), 6))
    for x in (arb(1) / 16, arb(13) / 16):
        previous = 0, 0
        for n, (X, Y, _) in enumerate(powers):
            operator, weighted = operator_and_weight(problem.system, system, X, Y, x)
            residuals = [a - n * b for a, b in zip(operator, previous, strict=True)]
            assert largest(residuals) < 1e-16 * largest(weighted)
            previous = weighted


@pytest.mark.parametrize("problem", [SYMMETRIC, GENERAL])
def test_formal_powers_obey_the_bounds_of_the_lemma(problem):
    system = on_mesh(problem.system)
    f, g = particular = particular_solution(system, ENOUGH)
    x, x_kappa = system.mesh.sample(parse("x")), system.mesh.x_to(system.kappa)
    c1 = max(1, largest(f / x_kappa), largest(g / x_kappa / x))
    c2 = max(1, largest(x_kappa / f), math.sqrt(largest(system.p2 * (x_kappa / f) ** 2)))
    c3 = max(map(largest, (system.r11, system.r12, system.r21, system.r22)))
    M_Z, M_X = 4 * c1 * c3, c1 * c2 * c3 * (2 + 4 * c1 * c2)
    M = c2 * M_Z + c1 * c2 * M_X
    for n, (X, Y, _) in islice(enumerate(FormalPowers(system, particular)), 1, 5):
        size = max(largest(power / x_kappa / x**n) for power in (X, Y))
        assert 1e-3 < size <= c1 * M**n


@pytest.mark.parametrize("problem", [SYMMETRIC, GENERAL])
def test_shifted_and_unshifted_series_agree(problem):
    lam, lambda0 = 2 + 0.25j, 0.5 + 0.5j
    system = on_mesh(problem.system)
    start = start_at(system, 0, ENOUGH)
    direct, at_shift = solutions(start, [lam, lambda0])
    (again,) = solutions(start.moved(lambda0, at_shift, 1), [lam])
    w = gauge(system, lambda0)
    assert (largest(w - 1) > 0.1) == (problem is GENERAL)
    assert max(largest(w * again.u - direct.u), largest(w * again.v - direct.v)) < 1e-24


def test_the_particular_solution_of_a_singular_q_is_its_closed_form():
    system = on_mesh(SINGULAR.system, m=2)
    f, g = particular_solution(system, ENOUGH)
    assert largest(f / system.mesh.sample(parse("x * exp(2*sqrt(x))")) - 1) < 1e-30
    assert largest(g) == 0


def test_the_bessel_reduction_gives_the_bessel_function():
    """-u'' + 2u/x² + u = ω² u, at ω = 2."""
    system = on_mesh(BesselProblem(l=1, q=1, a=1).system)
    in_omega = bessel.reduced(system, particular_solution(system, ENOUGH))
    paper = shifted(in_omega, bessel.PAPER_CENTRE)
    assert largest(paper.p1 - 1) == largest(paper.p2 - 1) == 0
    (solution,) = solutions(start_at(in_omega, bessel.PAPER_CENTRE, ENOUGH), [2])
    k = mpmath.sqrt(3)
    assert abs(to_mpmath(solution.u[-1]) - (mpmath.sin(k) / k - mpmath.cos(k))) < 1e-28


def test_swapping_the_components_turns_the_sign_of_kappa():
    negative = GENERAL.replace(kappa=-1).system
    for system in (on_mesh(papers_form(negative, False)[0]), swapped(on_mesh(negative))):
        (solution,) = solutions(start_at(system, 0, ENOUGH), [1])
        operator, weighted = operator_and_weight(negative, system, *solution[::-1], arb(7) / 8)
        assert largest(a - b for a, b in zip(operator, weighted, strict=True)) < 1e-16


def test_flint_agrees_with_mpmath():
    ends, few = [], Truncation(8)
    for arithmetic in (FLINT, PLAIN):
        start = start_at(on_mesh(GENERAL.system, arithmetic=arithmetic, order=8), 0, few)
        sums = partial_sums(start.formal_powers(), few)
        ends.append([arithmetic.to_mpmath(c) for c in sums.u_at_a + sums.v_at_a])
    assert largest(a / b - 1 for a, b in zip(*ends, strict=True)) < 1e-30


def test_a_series_may_end_panel_by_panel_and_with_short_weights():
    """u = sin(λx)/λ at λ = 60, where terms of 1e24 cancel."""
    free, lengths = DiracProblem(kappa=1, a=1).system, []
    mesh = AdaptiveMesh(PanelLayout.even([free.a], parts=8), 48, 200, weight_bits=128)
    with mesh.scope():
        start, integral = start_at(sampled(free, mesh), 0, ENOUGH), mesh.integral
        mesh.integral = lambda h, *power: lengths.append(len(h)) or integral(h, *power)
        (solution,) = solutions(start, [60], Watched(400, radius=60, by_panel=True))
        assert largest(solution.u - mesh.sample(parse("sin(60*x)/60"))) < 1e-33
    assert sum(lengths) < 0.7 * len(lengths) * len(mesh.nodes)
