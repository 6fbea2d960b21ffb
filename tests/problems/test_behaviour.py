"""Ends, their exponents and their continua, against what the theory says of each equation."""

import math

import mpmath
import pytest

from spps_mp import AtomProblem, DiracProblem, InputError, ParticleProblem, SturmLiouvilleProblem
from spps_mp.expressions.expression import Opaque
from spps_mp.expressions.parser import parse
from spps_mp.problems.behaviour import behaviour
from spps_mp.problems.thresholds import NO_GAP, thresholds

INF = math.inf


@pytest.mark.parametrize(
    ("text", "power"),
    [
        ("x^(-1 + 1e-12)*log(x)^40", -1 + 1e-12),
        ("x^2 + 1e-4000/x^3", -3),
        ("(sin(x) - x + x^3/6)/x^7", -2),
        ("(1 + I*x)/sqrt(x)", -0.5),
        ("exp(-1/x^(1/1000))", INF),
        ("exp(log(x)^2)", -INF),
        ("Piecewise((x, x < 1e-100), (1/x, True))", 1),
    ],
)
def test_the_power_of_a_formula_is_exact(text, power):
    found = behaviour(parse(text))
    assert (found.power, found.is_estimate) == (power, False)


def test_a_python_function_is_estimated():
    found = behaviour(Opaque(lambda x: mpmath.log(x) / float(x)))
    assert found.is_estimate and abs(found.power + 1) < found.doubt < 0.05


def test_an_exponent_is_exact():
    def left_end(excess):
        return SturmLiouvilleProblem(interval=[0, 1], q=f"({excess} - 1/4)/sin(x)^2").equation.left

    assert left_end("1e-60").gamma == pytest.approx(1e-30)
    assert (left_end("0").type, left_end("0").gamma) == ("power law", 0)
    with pytest.raises(InputError, match="oscillate") as refusal:
        left_end("-1e-60")
    assert "estimate" not in str(refusal.value)


def test_a_refusal_from_samples_says_so():
    with pytest.raises(InputError, match=r"oscillate.* an estimate"):
        SturmLiouvilleProblem(interval=[0, 1], q=lambda x: -1 / x**2)


def test_a_critical_dirac_end_is_not_said_to_oscillate():
    with pytest.raises(InputError, match="exponent 0"):
        ParticleProblem(kappa=1, a=1, c=1, vector="-1/x")


def test_an_end_that_a_logarithm_makes_integrable():
    with pytest.raises(InputError, match="only a logarithm"):
        SturmLiouvilleProblem(interval=[0, 0.5], q="1/(x*log(x)^2)", left=[0, 1])


@pytest.mark.parametrize(
    ("keys", "top"),
    [
        ({"q": "5 - 1e-30/x"}, (5, True)),
        ({"q": "-(1/4 + 1e-30)/x^2"}, (0, True)),
        ({"q": "-(1/4 - 1e-30)/x^2"}, (0, False)),
        ({"q": "-1/(4*x^2) - 1/(x*log(1 + x))^2"}, (0, None)),
        ({"q": "7*tanh(x - 1e50)"}, (7, False)),
        ({"q": "log(log(2 + x))"}, (INF, False)),
        # With s = ln x these are -u'' + u/4, and a Coulomb tail.
        ({"p": "x^2"}, (0.25, False)),
        ({"p": "x", "r": "1/x", "q": "-2/(x*log(1 + x))"}, (0, True)),
        ({"p": "exp(4*abs(x))", "r": "exp(4*x)"}, (4, False)),
        ({"p": "exp(-x^2)", "r": "exp(-x^2)"}, (INF, False)),
        # With s = exp(-x) these are c/s², for c = -1/5 and c = -3/10.
        ({"p": "exp(x)", "r": "exp(-x)", "q": "-exp(x)/5"}, (INF, False)),
        ({"p": "exp(x)", "r": "exp(-x)", "q": "-3*exp(x)/10"}, NO_GAP.top),
        ({"q": "x^2 - 1e-100*x^3"}, NO_GAP.top),
        ({"q": "cos(x)"}, None),
        ({"q": lambda x: x}, None),
    ],
)
def test_where_a_continuum_begins(keys, top):
    equation = SturmLiouvilleProblem(interval=[1, "inf"], **keys).equation
    found = thresholds(equation, equation.right)
    assert (found and found.top) == top


@pytest.mark.parametrize(
    ("keys", "bottom", "top"),
    [
        ({"vector": "3 - 1/(2*x)"}, (1, False), (3, True)),
        ({"scalar": "-1/x"}, (-2, True), (0, True)),
        ({"vector": "-exp(-x)"}, (-2, False), (0, False)),
        # At the top, F'' = (l(l + 1) + 2x²V) F/x², with l = 0.
        ({"vector": "-0.13/(1 + x^2)"}, (-2, False), (0, True)),
        ({"vector": "-0.12/(1 + x^2)"}, (-2, False), (0, False)),
        ({"pseudoscalar": "x"}, (-INF, False), (INF, False)),
        ({"vector": "x^2", "scalar": "x^2"}, (-2, False), (INF, False)),
        ({"vector": "1e-50*x"}, *NO_GAP),
    ],
)
def test_the_gap_of_a_particle(keys, bottom, top):
    equation = ParticleProblem(kappa=-1, a="inf", c=1, **keys).equation
    assert thresholds(equation, equation.right) == (bottom, top)


@pytest.mark.parametrize("nucleus", ["sphere", "shell", "gaussian", "fermi"])
def test_the_ends_of_an_atom_need_no_samples(nucleus):
    equation = AtomProblem(Z=92, kappa=-1, nucleus=nucleus, rms="5.86 fm").equation
    assert not behaviour(equation.A.c * parse("x")).is_estimate
    assert thresholds(equation, equation.right).top == (0, True)


def test_complex_exponents():
    assert DiracProblem(kappa=1, a=1, q="I/x").equation.left.gamma == pytest.approx(1 + 1j)
