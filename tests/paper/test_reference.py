"""`spps_mp.paper.spps`: the five steps on mpmath alone, against closed forms and the paper."""

import json
import subprocess
import sys
from pathlib import Path

import mpmath
import pytest

import spps_mp.paper
from spps_mp import InputError, NotReachedError, SppsWarning, load
from spps_mp.paper import spps, spps_bessel
from spps_mp.paper.method.forms import form_of
from spps_mp.paper.method.parameters import read_parameters
from spps_mp.paper.method.running import run

PI = mpmath.pi
SMALL = {"terms": 30, "points": 20, "bits": 64}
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


def without_flint(call):
    """The eigenvalues of a call, from a process in which FLINT cannot be imported."""
    program = f"""
import json, sys
sys.modules["flint"] = None
from mpmath import pi
from spps_mp.paper import spps, spps_bessel
print(json.dumps([[int(value * 2**100), -100] for value in {call}.eigenvalues]))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert not done.stderr
    with mpmath.workprec(200):
        return [mpmath.mpf(tuple(pair)) for pair in json.loads(done.stdout)]


def assert_close(found, expected, tolerance):
    assert len(found) == len(expected)
    assert all(abs(a - b) < tolerance for a, b in zip(found, expected, strict=True))


def test_a_closed_form_without_flint():
    """With p1 = 3 and p2 = -3, u = sin(kx)/k for k² = λ² - 9."""
    found = without_flint("spps(1, pi / 4, p1=3, p2=-3, terms=50, points=24, bits=90)")
    with mpmath.workprec(90):
        levels = [mpmath.sqrt(9 + 16 * n * n) for n in range(1, 5)]
    assert_close(found, sorted([*levels, *(-level for level in levels)]), 1e-6)
    assert_close(found[3:5], [-5, 5], 1e-22)


@pytest.mark.parametrize(("strategy", "shift"), [("constant", "2+i"), ("adaptive", 2 + 1.5j)])
def test_shifts_without_flint(strategy, shift):
    """u = sin(λx)/λ. The eigenvalues 1 and 3 lie halfway between two centres."""
    options = f"shift={shift!r}, steps=2, shift_strategy={strategy!r}, order=16"
    found = without_flint(f"spps(1, pi, terms=42, points=64, bits=64, {options})")
    assert_close([value for value in found if -1.5 < value < 5.5], [-1, 1, 2, 3, 4, 5], 1e-6)


def test_53_bits_give_the_errors_of_table_1():
    """They are round-off, so a small Chebyshev mesh shows them too, up to 1000 times smaller."""
    call = "spps_bessel(1.5, pi, q=lambda x: x * x, terms=100, points=96, order=24, bits=53)"
    for value, (root, error) in zip(without_flint(call), TABLE_1, strict=True):
        assert error / 1000 < abs(mpmath.sqrt(value) - root) < 10 * error


def test_the_same_steps_follow_table_1_on_the_papers_mesh():
    """In hardware doubles, since 50001 points are too many for a test in mpmath."""
    options = {"rule": "newton-cotes", "points": 50001, "terms": 100, "shift_strategy": "none"}
    targets = [root**2 for root, _ in TABLE_1]
    found = run(form_of(load("oscillator")), read_parameters(options | {"bits": 53}), targets)
    for value, (root, error) in zip(found.eigenvalues, TABLE_1, strict=True):
        assert error / 100 < abs(float(value) ** 0.5 - root) < 100 * error


def test_the_core_is_short():
    files = Path(spps_mp.paper.__file__).parent.glob("*.py")
    assert sum(len(path.read_text(encoding="utf-8").splitlines()) for path in files) < 1000


def test_a_stage_holds_mpmath_numbers_and_the_callers_precision_is_left_alone():
    """u = sin(λx)/λ = x - λ²x³/6 + ..., and v = λx²/3 + ..."""
    with mpmath.workprec(11):
        (stage,) = spps(1, "3/2", terms=6, points=12, bits=120).stages
        assert mpmath.mp.prec == 11
    assert (stage.centre, len(stage.X), len(stage.delta)) == (0, 7, 7)
    with mpmath.workprec(120):
        x = stage.x
        pairs = (stage.f, x), (stage.X[2], -(x**3) / 3), (stage.Y[1], x**2 / 3)
        for found, expected in (*pairs, (stage.Z[0], x**3 / 3), (stage.g, 0 * x)):
            assert {type(value) for value in found} == {mpmath.mpf}
            assert_close(found, expected, 1e-33)
        assert abs(stage.delta[2] + 1.5**3 / 6) < 1e-33


def near(result, centre, reach):
    return [value for value in result.eigenvalues if abs(value - centre) < reach]


def test_a_zero_of_f_and_a_negative_kappa_on_the_papers_mesh():
    mesh = {"rule": "newton-cotes", "points": 51, "terms": 30, "bits": 53}
    result = spps(-1, PI, p1=1.25, p2=1.25, boundary=(0, 1), **mesh)
    assert result.stages[0].centre.imag
    assert_close(near(result, 0, 2), [-1.75, -0.75, 0.25], 1e-5)


def test_a_weight_that_is_not_symmetric_and_a_complex_potential():
    """The antisymmetric part of R only multiplies the solution by a function without zeros."""
    weight = {"r12": lambda x: x / 4, "r21": lambda x: -x / 4}
    result = spps(1, PI, p1=0.25j, p2=0.25j, shift=1.5 + 1j, **weight, **SMALL | {"points": 40})
    assert_close(near(result, 1, 2.5), [n + 0.25j for n in (-1, 1, 2, 3)], 1e-6)


def test_a_singular_q_and_a_known_particular_solution():
    """With r11 = 1/w² and r22 = w² for w = exp(2√x), u/w and v w solve the free system."""

    def w(x):
        return mpmath.exp(2 * mpmath.sqrt(x))

    problem = {"q": lambda x: 1 / mpmath.sqrt(x), "r11": lambda x: w(x) ** -2, "m": 2}
    problem |= {"r22": lambda x: w(x) ** 2} | SMALL | {"points": 32}
    for particular in (None, (lambda x: x * w(x), 0)):
        assert_close(near(spps(1, 1, particular=particular, **problem), 0, 4), [-PI, PI], 1e-12)


def test_a_known_solution_that_starts_like_the_square_root():
    """For κ = 1/2, u = √x J₀(λx)."""
    result = spps(0.5, 1, particular=(mpmath.sqrt, 0), m=2, **SMALL)
    assert_close(near(result, 2, 2), [mpmath.besseljzero(0, 1)], 1e-9)


def test_a_jump():
    """R = I up to x = 1/2, and 2I beyond."""
    r = {name: lambda x: 1 if x < 0.5 else 2 for name in ("r11", "r22")}

    def delta(lam):
        u, v = mpmath.sin(lam / 2), mpmath.sinc(lam / 2) - mpmath.cos(lam / 2)
        # Beyond the jump, u' = u/x - 2λ v and u'' = -4λ² u.
        return u * mpmath.cos(lam) + (2 * u - 2 * lam * v) * mpmath.sin(lam) / (2 * lam)

    result = spps(1, 1, breaks=[0.5], **r, **SMALL | {"points": 40})
    assert_close(near(result, 2, 1.5), [mpmath.findroot(delta, 2)], 1e-12)


def test_a_bessel_problem_whose_u0_has_zeros():
    result = spps_bessel(0, PI, q=-2, terms=34, points=32, bits=64)
    assert result.base < -1
    assert_close(near(result, 0, 3), [-1, 2], 1e-6)


@pytest.mark.parametrize("slope", [3, 1])
def test_a_bessel_eigenvalue_at_or_below_the_base_comes_once(slope):
    """u'(1) = slope · u(1) has the root λ = -k², with k = slope · tanh k."""
    k = mpmath.findroot(lambda k: k - 3 * mpmath.tanh(k), 3) if slope == 3 else 0
    result = spps_bessel(0, 1, boundary=(-slope, 1), particular=(lambda x: x, 1), **SMALL)
    assert_close(near(result, 0, 10), [-k * k], 1e-12)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"kappa": 0.25}, "kappa"),
        ({"kappa": 1j}, "kappa must be real"),
        ({"a": -1}, "a must be positive"),
        ({"a": mpmath.inf}, "a must be finite"),
        ({"q": "x"}, "q must be a number"),
        ({"p1": lambda x: None}, "p1 at x = .* must be a number"),
        ({"p2": lambda x: 1 / (x - x)}, "p2 failed at x"),
        ({"boundary": (0, 0)}, "not 0"),
        ({"boundary": 1}, "pair"),
        ({"terms": 2.5}, "whole number"),
        ({"rule": "simpson"}, "newton-cotes"),
        ({"step": 2}, "Did you mean 'steps'"),
        ({"steps": 2, "shift_strategy": "none"}, "asks for shifts"),
        ({"shift": 1j}, "not 0"),
        ({"breaks": [4]}, "between 0 and a"),
        ({"r11": 0, "r22": 0}, "oscillate"),
        ({"particular": (mpmath.sin, 0)}, "not the regular solution"),
    ],
)
def test_bad_input(change, cause):
    with pytest.raises(InputError, match=cause):
        spps(**{"kappa": 1, "a": PI} | SMALL | change)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"q": 5, "terms": 8}, "not converged"),
        ({"shift": 9, "terms": 12}, "not converged"),
        ({"shift": "0.2+1i", "shift_strategy": "constant", "steps": 3, "terms": 22}, "gap"),
    ],
)
def test_too_few_terms_are_refused(change, cause):
    with pytest.raises(NotReachedError, match=cause):
        spps(1, PI, **SMALL | {"points": 12} | change)


def test_the_callers_precision_does_not_round_the_input():
    results = []
    for bits in (8, 200):
        with mpmath.workprec(bits):
            options = {"shift": "1.1+0.7i", "dilations": "0.9 1.1", "terms": 20, "points": 8}
            results.append(spps("1.3", "2.1", p1="0.1", bits=53, **options))
    assert results[0].eigenvalues == results[1].eigenvalues != []
    assert results[0].stages[1].centre.real == 1.1


def test_a_coefficient_in_floats_is_pointed_out():
    with pytest.warns(SppsWarning, match="q returns floats"):
        spps(1, 1, q=lambda x: float(x) / 8, terms=8, points=6, bits=80)
