"""The weight of an integral takes part in its extent, and may make it diverge."""

from functools import cache

import pytest
from click.testing import CliRunner
from mpmath import mp, mpf

from spps_mp import (
    BesselProblem,
    NotReachedError,
    SturmLiouvilleProblem,
    eigenfunction,
    radial_integral,
)
from spps_mp.cli.main import main

DIGITS = 8
LEVELS = {
    "1s": (BesselProblem(l=0, a="inf", q="-2/x"), 1),  # u = 2x exp(-x)
    "2s": (BesselProblem(l=0, a="inf", q="-2/x"), 2),  # u = x (2 - x) exp(-x/2) / √8
    "box": (SturmLiouvilleProblem(interval=[0, 1]), 1),
    "flat": (SturmLiouvilleProblem(interval=[0, 1], left=[0, 1], right=[0, 1]), 1),
    "gauss": (SturmLiouvilleProblem(interval=["-inf", "inf"], q="x^2"), 1),
    "odd": (SturmLiouvilleProblem(interval=["-inf", "inf"], q="x^2"), 2),
    "power": (SturmLiouvilleProblem(interval=[1, "inf"], r="1/x^4"), 1),  # u = √2 x sin(π/x)
    "core": (BesselProblem(l=0, a="inf", q="x^2 + 9/(64*x^6)"), 1),
}


@cache
def level(name):
    return eigenfunction(*LEVELS[name], digits=DIGITS)


def with_core(power):
    """∫ x^power u², for u = x^(3/2) exp(-x²/2 - 3/(16x²)), whose eigenvalue is 4."""
    order = mpf(power) / 2 + 2
    return (mpf(3) / 8) ** (order / 2) * mp.besselk(order, mp.sqrt(1.5))


@pytest.mark.parametrize(
    ("name", "weight", "exact"),
    [
        ("1s", "1 + x^150/1e221", lambda: 1 + mp.gamma(153) / 2**151 / mpf(10) ** 221),
        ("1s", "1 + exp(200 - (x - 100)^2)", lambda: 1 + 4 * mp.e * mp.sqrt(mp.pi) * 9801.5),
        ("1s", "1 + Piecewise((0, x < 80), (1e66, x < 81), (0, True))", lambda: far_window()),
        ("1s", "exp(1.8*x)", lambda: mpf(1000)),
        ("1s", "1 + 1e-3/x^2.9", lambda: 1 + mp.gamma(mpf(1) / 10) * 2 ** mpf("1.9") / 1000),
        ("2s", "1/(x - 2)^2", lambda: mpf(1) / 4),
        ("box", "1/(1 - x)^2", lambda: 2 * mp.pi * mp.si(2 * mp.pi)),
        ("flat", "1/sqrt(1 - x)", lambda: mpf(2)),
        ("flat", "1/sqrt(abs(x - 1/2)) + log(abs(x - 1/2))", lambda: mp.sqrt(8) - 1 - mp.log(2)),
        ("gauss", "1 + exp(-x*20 - 100)", lambda: mpf(2)),
        ("odd", "1/x^2", lambda: mpf(2)),
        ("power", "x^2", lambda: 2 * mp.pi * mp.si(2 * mp.pi)),
        ("core", "1/x^30", lambda: with_core(-30) / with_core(0)),
    ],
)
def test_a_weight_that_lives_where_the_function_is_small(name, weight, exact):
    value, error = radial_integral(level(name), level(name), weight)
    with mp.workdps(30):
        assert abs(value - exact()) <= error <= 2 * exact() * 10**-DIGITS


def far_window():
    return 1 + mpf(10) ** 66 * mp.gammainc(3, 160, 162, regularized=True)


@pytest.mark.parametrize(
    ("name", "weight", "place"),
    [
        ("1s", "1/(x - 50)^2", "50"),
        ("1s", "1/(x - 1e5)", "100000"),
        ("1s", "1/(x^2 - 2000)", "44.72"),
        ("1s", "1 + 1e-300/x^4", "0"),
        ("1s", "1/x^3", "0"),
        ("1s", "1 + exp(3*x - 1000)", "inf"),
        ("1s", "exp(1e-40*x^2)", "inf"),
        ("1s", "exp(x^1.5/1000)", "inf"),
        ("1s", [[0, 0], [0, "1/x"]], "0"),
        ("box", "1/(1 - x)^3", "1"),
        ("flat", "1 + 1e-50/x", "0"),
        ("gauss", "1/x^2", "0"),
        ("gauss", "1 + exp(-x^3/1000)", "-inf"),
        ("power", "1 + 1e-80*x^3", "inf"),
        ("core", "exp(1e-9/x^3)", "0"),
    ],
)
def test_divergence_is_refused_by_name(name, weight, place):
    with pytest.raises(NotReachedError, match=f"diverges at x = {place}"):
        radial_integral(level(name), level(name), weight)


@pytest.mark.parametrize("weight", ["exp(2*x)/(1 + x^5)", lambda x: mp.exp(3 * x - 200) + 1])
def test_an_integrand_that_outlasts_the_function_gets_no_value(weight):
    with pytest.raises(NotReachedError, match="still matters"):
        radial_integral(level("1s"), level("1s"), weight)


@pytest.mark.parametrize("format_name", ["text", "latex", "csv", "json"])
def test_the_command_names_the_eigenvalue_behind_each_index(tmp_path, format_name):
    """The eigenvalues are the whole numbers but 0, so the four nearest to 7.4 begin with 6."""
    (path := tmp_path / "free.toml").write_text('kind = "dirac"\nkappa = 1\na = "pi"\n')
    options = f"--index 2 --index 4 --near 7.4 --count 4 --weight x --format {format_name}"
    result = CliRunner().invoke(main, ["integral", str(path), "--digits", "4", *options.split()])
    assert "Level 2 has the eigenvalue 7.0" in result.stdout
    assert "Level 4 has the eigenvalue 9.0" in result.stdout
    assert "4 eigenvalues nearest to 7.4" in result.stdout
