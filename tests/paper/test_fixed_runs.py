"""Runs at a fixed precision, and the stages that they expose."""

import mpmath
import pytest
from flint import arb

from spps_mp import BesselProblem, DiracProblem, load
from spps_mp.numerics.numbers import arithmetic_of, numbers, using
from spps_mp.paper.method.forms import form_of
from spps_mp.paper.method.panels import interpolated
from spps_mp.paper.method.parameters import read_parameters
from spps_mp.paper.method.running import run
from spps_mp.support.precision import to_mpmath

STRING = BesselProblem(l=0, a="pi")


def double(**options):
    return read_parameters({"bits": 53, "rule": "newton-cotes", "shift_strategy": "none"} | options)


@pytest.fixture(scope="module")
def oscillator():
    return form_of(load("oscillator"))


def in_both(form, parameters, target):
    """The first Δ_N, the eigenvalue and the stages: in mpmath, and in the fast arithmetic."""
    for backend in ("mpmath", "flint"):
        with using(arithmetic_of(backend)):
            result = run(form, parameters, [target], 15)
            delta = result.plan.mesh.arithmetic.widened(result.stages[0].delta)
            found = list(map(numbers().to_mpmath, delta)), result.eigenvalues[0], result.stages
        yield found


@pytest.mark.parametrize(("bits", "kind"), [(53, float), (70, object)])
def test_float64_and_mpfr_repeat_the_mpmath_run(oscillator, bits, kind):
    slow, fast = in_both(oscillator, double(terms=30, points=51, bits=bits), 6.07)
    assert fast[2][0].system.q.dtype == kind
    assert slow[0] == fast[0]


def test_complex128_agrees_with_the_53_bit_mpmath_run(oscillator):
    """numpy rounds the four real products of a complex one, and mpmath only their sums."""
    parameters = double(terms=30, points=51, shift="-2+1i", shift_strategy="constant")
    (_, slow, _), (_, fast, stages) = in_both(oscillator, parameters, 10.8)
    assert len(stages) == 2
    assert abs(slow - fast) < 1e-12


def test_a_run_that_leaves_the_range_of_a_double_goes_on():
    (value,) = run(form_of(STRING), double(terms=180, points=201), [4]).eigenvalues
    assert abs(value - 4) < 1e-7


def test_a_run_exposes_its_stages():
    """q = 0, so u₀ = x, q_D = 0 and u = sin(ωx)/ω: f = sin x and X̂⁽¹⁾ = ∂u/∂ω at ω = -1."""
    parameters = read_parameters({"terms": 40, "shift_strategy": "none"})
    (stage,) = run(form_of(STRING), parameters, [1.1], digits=25, series_only=True).stages
    assert len(stage.X) == len(stage.delta) == 41
    with mpmath.workdps(30):
        u = mpmath.taylor(lambda omega: mpmath.sinc(omega / 2) / 2, mpmath.mpf(stage.centre), 1)
        for n in (0, 1):
            found = interpolated(stage.system.mesh, stage.X[n], arb(0.5), power=1)
            assert abs(to_mpmath(found) - u[n]) < 1e-22


@pytest.mark.parametrize("bits", [53, 60])
@pytest.mark.parametrize(
    ("problem", "exact"),
    [
        (DiracProblem(kappa=1, a="pi", p1="1.25", p2="1.25"), 0.25),
        (DiracProblem(kappa=1, a="pi", p1="I/4", p2="I/4", r12="x/4", r21="-x/4"), 2 + 0.25j),
        (load("oxygen"), -4.9982701713634),
    ],
    ids=["complex centre", "complex and not symmetric", "Table 2"],
)
def test_real_functions_may_have_complex_powers(problem, exact, bits):
    parameters = double(terms=40, points=401, bits=bits, shift="1+1i", shift_strategy="adaptive")
    (value,) = run(form_of(problem), parameters, [exact]).eigenvalues
    assert abs(value - exact) < 1e-8
