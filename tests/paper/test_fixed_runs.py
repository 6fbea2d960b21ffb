"""Runs at a fixed precision, and the stages that they expose."""

import mpmath
import pytest
from flint import arb

from spps_mp import BesselProblem, load
from spps_mp.paper.method.algorithm import run
from spps_mp.paper.method.forms import form_of
from spps_mp.paper.method.parameters import read_parameters
from spps_mp.support.precision import to_mpmath

# The paper's Table 1: the exact √λ, and the error of its own run.
TABLE_1 = [
    (2.46294997397397, 1.909e-14),
    (3.28835292994256, 8.255e-13),
    (4.14986421874478, 2.014e-11),
    (5.0636688237341, 2.895e-10),
    (6.007581458116, 3.690e-9),
    (6.96849412676994, 4.382e-8),
    (7.9397373768993, 3.682e-7),
    (8.9176967111442, 1.796e-6),
    (9.90026271201188, 3.531e-5),
    (10.8861250916173, 1.589e-3),
]
STRING = BesselProblem(l=0, a="pi")


def double(**options):
    return read_parameters({"bits": 53, "rule": "newton-cotes", "shift_strategy": "none"} | options)


@pytest.fixture(scope="module")
def oscillator():
    return form_of(load("oscillator"))


def test_double_precision_follows_table_1(oscillator):
    targets = [root**2 for root, _ in TABLE_1]
    found = run(oscillator, double(terms=100, points=50001), targets).eigenvalues
    for value, (root, error) in zip(found, TABLE_1, strict=True):
        assert error / 100 < abs(float(value) ** 0.5 - root) < 100 * error


def test_float64_and_mpfr_repeat_the_53_bit_mpmath_run(oscillator):
    parameters, targets = double(terms=30, points=51), [6.07]
    slow, fast = (run(oscillator, parameters, targets, 15, each) for each in ("mpmath", "flint"))
    assert fast.start.q_D.dtype == float
    assert slow.stages[0].coefficients == fast.stages[0].coefficients
    wider = double(terms=30, points=51, bits=70)
    slow, fast = (run(oscillator, wider, targets, 15, each) for each in ("mpmath", "flint"))
    assert slow.stages[0].coefficients == fast.stages[0].coefficients


def test_complex128_agrees_with_the_53_bit_mpmath_run(oscillator):
    """numpy rounds the four real products of a complex one, and mpmath only their sums."""
    parameters = double(terms=30, points=51, shift="-2+1i", shift_strategy="constant")
    slow, fast = (run(oscillator, parameters, [10.8], 15, each) for each in ("mpmath", "flint"))
    assert len(fast.stages) == 2
    assert abs(slow.eigenvalues[0] - fast.eigenvalues[0]) < 1e-12


def test_a_run_that_leaves_the_range_of_a_double_goes_on():
    (value,) = run(form_of(STRING), double(terms=180, points=201), [4]).eigenvalues
    assert abs(value - 4) < 1e-7


def test_a_run_exposes_its_stages():
    """q = 0, so u₀ = x, q_D = 0 and u = sin(ωx)/ω: f = sin x and X̂⁽¹⁾ = ∂u/∂ω at ω = -1."""
    parameters = read_parameters({"terms": 40, "shift_strategy": "none"})
    result = run(form_of(STRING), parameters, [1.1], digits=25, keep=True)
    (stage,) = result.stages
    at = stage.mesh.interpolator([arb(0.5)], result.form.domain.system.kappa)
    powers = stage.functions.powers
    with mpmath.workdps(30):
        w = mpmath.mpf(stage.centre)
        u = mpmath.taylor(lambda omega: mpmath.sinc(omega / 2) / 2, w, 1)
        assert abs(to_mpmath(at(result.start.at_base.u)[0]) - 0.5) < 1e-22
        assert all(abs(to_mpmath(at(powers[n].X)[0]) - u[n]) < 1e-22 for n in (0, 1))
        assert len(powers) == len(stage.coefficients) == 41
        assert min(abs(to_mpmath(root) + 1) for root in result.raw_roots(stage)) < 1e-22
