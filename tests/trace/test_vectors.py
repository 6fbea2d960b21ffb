"""Traced values against closed forms and Frobenius series."""

import json
import math
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from mpmath import mp, mpf
from scipy.io import loadmat

from spps_mp import BesselProblem, DiracProblem, InputError, NotReachedError, load
from spps_mp.tracing.series import Centre
from spps_mp.tracing.tracing import trace

FREE = DiracProblem(kappa=1, a=1)
"""u = sin(λx)/λ, and v = (u/x - u')/λ."""


@pytest.fixture(autouse=True)
def _precise():
    with mp.workdps(60):
        yield


def close(value, expected, digits=30):
    return abs(value - expected) <= abs(expected) * mpf(10) ** -digits


def free_powers(n, x):
    sign = (-1) ** (n // 2)
    if n % 2:
        return 0, sign * x ** (n + 1) / (n + 2), 0
    return sign * x ** (n + 1) / (n + 1), 0, sign * x ** (n + 3) / ((n + 1) * (n + 3))


def test_every_digit_and_double_is_right_down_to_tiny_values(tmp_path):
    points = [Fraction(0), Fraction(1, 1000), Fraction(3, 8), Fraction(1)]
    traced = trace(FREE, at=points, terms=24)
    for suffix in ("json", "npz", "mat"):
        traced.save(tmp_path / f"t.{suffix}")
    texts = json.loads((tmp_path / "t.json").read_text())["arrays"]
    exact = np.array([[free_powers(n, x) for x in points] for n in range(25)])
    for k, name in enumerate("XYZ"):
        assert (np.load(tmp_path / "t.npz")[name] == exact[..., k].astype(float)).all()
        assert (loadmat(tmp_path / "t.mat")[name] == exact[..., k].astype(float)).all()
        for text, value in zip(np.ravel(texts[name]), exact[..., k].ravel(), strict=True):
            assert abs(Fraction(str(text)) - value) <= abs(value) / 10**31
    delta = [exact[n, -1, 0] / math.factorial(n) for n in range(25)]
    assert traced.doubles()["delta"].tolist() == list(map(float, delta))


@pytest.mark.parametrize("k", [1, 3, 5, 7])
def test_a_value_between_two_doubles_goes_to_the_even_one(k):
    x = 1 - Fraction(k, 2**54)
    assert trace(FREE, at=[x], terms=0).doubles()["f"][0] == float(x)


def test_boyd_with_a_shift_and_a_robin_condition():
    def u0(x):
        return mp.sqrt(x) * mp.besselj(1, 2 * mp.sqrt(x))

    def u(omega, x):
        return x * mp.exp(-1j * omega * x) * mp.hyp1f1(1 + 0.5j / omega, 2, 2j * omega * x)

    def slope(omega, x):
        return mp.diff(lambda t: u(omega, t), x)

    def v(omega, x):
        return (mp.diff(u0, x) / u0(x) * u(omega, x) - slope(omega, x)) / omega

    problem, x = load("boyd", boundary=[1, 2]), mpf("0.7")
    options = {"shift": "-0.1+0.3i", "shift_strategy": "constant"}
    traced = trace(problem, at=["0.7", 0], terms=2, **options)
    assert close(traced["u0"][0], u0(x))
    assert close(traced["q_D"][0], mp.diff(u0, x) / u0(x) - 1 / x)
    assert mpmath.isnan(traced["q_D"][1])
    for prefix, centre in (("", mpf(-1)), ("shift1_", mp.mpc("-1.1", "0.3"))):
        assert close(traced[f"{prefix}centre"].item(), centre)
        assert close(traced[f"{prefix}X"][2, 0], mp.diff(lambda z: u(z, x), centre, 2))
        assert close(traced[f"{prefix}Y"][1, 0], mp.diff(lambda z: v(z, x), centre))
        delta = mp.diff(lambda z: u(z, 1) + 2 * slope(z, 1), centre, 2) / 2
        assert close(traced[f"{prefix}delta"][2], delta)


def frobenius(kappa, p1, p2, x, q=(0, 0)):
    """v' + p1 u + (κ/x + q[0]) v = 0 = -u' + (κ/x + q[1]) u + p2 v, for polynomials p1, p2."""
    u, v = [mpf(1)], [mpf(0)]
    for n in range(1, 120):
        by_p1, by_p2 = (mp.fdot(p, h[::-1]) for p, h in ((p1, u), (p2, v)))
        u, v = [*u, (q[1] * u[-1] + by_p2) / n], [*v, -(by_p1 + q[0] * v[-1]) / (2 * kappa + n)]
    return [x**kappa * mp.polyval(h[::-1], x) for h in (u, v)]


def test_an_atom_is_in_the_papers_variable():
    c, R = mpf("137.036"), mpf(600) / 529

    def solution(E):
        V = [-12 / (c * R), 0, 4 / (c * R**3)]
        return frobenius(2, [V[0] + c - E, *V[1:]], [V[0] - c - E, *V[1:]], mpf(1))

    traced = trace("oxygen", at=[1], terms=1, centre=137, digits=20)
    assert "delta" not in traced
    assert close(traced["g"][0], solution(137)[1], 20)
    assert close(traced["X"][1, 0], mp.diff(lambda E: solution(E)[0], 137), 20)


def test_an_unsymmetric_r_has_the_papers_factor():
    traced = trace(DiracProblem(kappa=1, a=1, r12=1), at=[1], terms=0, centre="0.1")
    lam = mpf("0.1")
    assert close(traced["w"][0], mp.exp(lam / 2))
    assert close(traced["w"][0] * traced["f"][0], frobenius(1, [-lam], [-lam], 1, (-lam, 0))[0])


def test_a_negative_kappa_exchanges_the_components():
    """v = sin(λx)/λ, and u = (v' - v/x)/λ."""
    traced = trace(DiracProblem(kappa=-1, a=1), at=[1], terms=1)
    assert close(traced["Y"][1, 0], mpf(-1) / 3)
    assert "belong to v" in traced.notes[0]


def test_adaptive_shifts_minimise_the_papers_norm():
    def size(lam):
        x = np.linspace(1e-3, 1, 2000)
        u = np.sin(lam * x) / lam
        return np.abs([u, (u / x - np.cos(lam * x)) / lam, x / u]).max()

    dilations = (1, 2, 4)
    traced = trace(FREE, at=[1], terms=0, shift="4+1.25i", dilations=dilations)
    best = min((1.25 * beta for beta in dilations), key=lambda tau: size(4 + 1j * tau))
    assert traced["shift1_centre"].item() == 4 + 1j * best


def test_a_zero_of_f_moves_the_centre_unless_it_was_given():
    problem = BesselProblem(l=0, a="pi")
    traced = trace(problem, at=[1], terms=0)
    assert traced["centre"].item() == 0
    assert "has a zero" in traced.notes[0]
    for centre in (-1, "-1.5"):
        with pytest.raises(InputError, match="f has a zero"):
            trace(problem, centre=centre)


def test_runs_that_disagree_give_no_digits(monkeypatch):
    series = Centre.series

    def unsettled(self, terms, least, digits):
        found = series(self, terms, least, 10)
        found.functions["f"] = found.functions["f"] * (1 + 1e-12 * digits)
        return found

    monkeypatch.setattr(Centre, "series", unsettled)
    with pytest.raises(NotReachedError, match="f differs"):
        trace(FREE, at=[1], terms=0)


def test_global_precision_neither_matters_nor_changes(tmp_path):
    for bits in (12, 700):
        with mp.workprec(bits), flint.ctx.workprec(bits):
            traced = trace(FREE, at=["1/3"], terms=2, centre="0.1")
            traced.save(tmp_path / f"{bits}.json")
            assert traced.doubles()["x"][0] == 1 / 3
            assert (mp.prec, flint.ctx.prec) == (bits, bits)
    assert (tmp_path / "12.json").read_text() == (tmp_path / "700.json").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": [2]}, "outside the interval"),
        ({"at": [-1]}, "outside the interval"),
        ({"at": [0]}, "vanishes"),
        ({"at": []}, "number of points"),
        ({"terms": -1}, "terms"),
        ({"steps": 2}, "need a step"),
        ({"base": 1}, "give a centre"),
        ({"rtol": 1e-3}, "no option 'rtol'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        trace(FREE, **options)
