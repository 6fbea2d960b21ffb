"""Eigenfunctions of Sturm–Liouville problems, against closed forms."""

import json
import pickle

import numpy as np
import pytest
from click.testing import CliRunner
from mpmath import mp, mpf

from spps_mp import InputError, SturmLiouvilleProblem, eigenfunction, radial_integral
from spps_mp.cli.main import main
from spps_mp.plots.functions import draw

DIGITS = 10
LEGENDRE = SturmLiouvilleProblem(interval=[-1, 1], p="1 - x^2")
LINE = SturmLiouvilleProblem(interval=["-inf", "inf"], q="x^2")


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(30):
        yield


def assert_values(function, xs, exact):
    for x, pair in zip(xs, function.estimates(xs), strict=True):
        expected = exact(mpf(x))
        size = sum(map(abs, expected))
        for (value, error), each in zip(pair, expected, strict=True):
            assert abs(value - each) <= error + 1e-25 * size
            assert error <= size * 10**-DIGITS


def assert_integral(left, right, weight, exact):
    value, error = radial_integral(left, right, weight)
    assert abs(value - exact) <= error < 10 ** (1 - DIGITS)


def test_legendre():
    first, second = (eigenfunction(LEGENDRE, k, digits=DIGITS) for k in (2, 3))
    norm = mp.sqrt(2.5)
    assert_values(
        second,
        ["-1", "-0.999999", "0", "0.3", "1"],
        lambda x: (norm * (3 * x * x - 1) / 2, norm * 3 * x * (1 - x * x)),
    )
    assert (first.nodes, second.nodes) == (1, 2)
    assert_integral(first, second, "x", -2 / mp.sqrt(15))
    assert_integral(first, second, 1, 0)


def test_the_whole_line():
    ground, first = (eigenfunction(LINE, k, digits=DIGITS) for k in (1, 2))

    def exact(x):
        gauss = -mp.sqrt(2) * mp.pi**-0.25 * mp.exp(-x * x / 2)
        return x * gauss, (1 - x * x) * gauss

    assert_values(first, ["-12", "-1", "0", "0.5", "9"], exact)
    assert (ground.nodes, first.nodes) == (0, 1)
    assert_integral(ground, first, "x", -mp.sqrt(0.5))


@pytest.mark.parametrize("index", [1, 3])
def test_neumann_ends(index):
    problem = SturmLiouvilleProblem(interval=[2, 3], left=[0, 1], right=[0, 1])
    function, k = eigenfunction(problem, index, digits=DIGITS), (index - 1) * mp.pi
    norm = mp.sqrt(2) if k else 1
    assert_values(
        function,
        ["2", "2.1", "3"],
        lambda x: (norm * mp.cos(k * (x - 2)), -norm * k * mp.sin(k * (x - 2))),
    )
    assert function.nodes == index - 1


@pytest.mark.parametrize("side", [1, -1])
def test_a_weakly_regular_end(side):
    """With p = √|x| and r = 1/p, the equation is free in t = 2√|x|."""
    problem = SturmLiouvilleProblem(
        interval=sorted([0, side]), p=f"sqrt({side}*x)", r=f"1/sqrt({side}*x)"
    )

    def exact(x):
        angle = mp.pi * mp.sqrt(abs(x))
        return mp.sin(angle), side * mp.pi / 2 * mp.cos(angle)

    xs = [f"{side * x}" for x in (0, 1e-12, 0.3, 1)]
    assert_values(eigenfunction(problem, digits=DIGITS), xs, exact)


def test_a_jump_in_p():
    """r = 1/p makes it free in t = ∫ 1/p, which runs to 3/2."""
    problem = SturmLiouvilleProblem(
        interval=[0, 2],
        p="Piecewise((1, x < 1), (2, True))",
        r="Piecewise((1, x < 1), (1/2, True))",
    )

    def exact(x):
        k, t, norm = 4 * mp.pi / 3, min(x, (x + 1) / 2), mp.sqrt(mpf(4) / 3)
        return norm * mp.sin(k * t), norm * k * mp.cos(k * t)

    assert_values(eigenfunction(problem, 2, digits=DIGITS), ["0", "0.6", "1", "1.2", "2"], exact)


def test_an_integral_between_problems_with_different_singular_points():
    free = eigenfunction(SturmLiouvilleProblem(interval=[-1, 1]), digits=DIGITS)
    constant = eigenfunction(LEGENDRE, digits=DIGITS)
    assert_integral(free, constant, 1, 4 / mp.pi / mp.sqrt(2))
    with pytest.raises(InputError, match="one interval"):
        radial_integral(free, eigenfunction(LINE, digits=4))


def test_arrays_pickling_and_the_mpmath_back_end():
    problem = SturmLiouvilleProblem(interval=[0, "pi"])
    function = eigenfunction(problem, 2, digits=DIGITS, backend="mpmath")
    xs = np.array([[3.0, 0.25], [0.0, np.pi]])
    for each in (pickle.loads(pickle.dumps(function)), eigenfunction(problem, 2, digits=DIGITS)):
        values = np.array(each(xs)).astype(float) * np.sqrt(np.pi / 2)
        assert np.allclose(values, [np.sin(2 * xs), 2 * np.cos(2 * xs)], rtol=0, atol=1e-10)
    assert_integral(function, function, "x", mp.pi / 2)


@pytest.mark.parametrize(
    ("keys", "low", "high"),
    [
        ('interval = [-1, 1]\np = "1 - x^2"', (-1, -1), (1, 1)),
        ('interval = ["-inf", "inf"]\nq = "(x - 10)^2"', (4, 6.5), (13.5, 16)),
        ('interval = ["-inf", 2]\nq = "-x"', (-9, -4), (2, 2)),
    ],
)
def test_the_default_grid_shows_the_function(tmp_path, keys, low, high):
    (path := tmp_path / "problem.toml").write_text(f'kind = "sturm-liouville"\n{keys}\n')
    arguments = ["eigenfunction", str(path), "--digits", "5", "--format", "json"]
    columns = json.loads(CliRunner().invoke(main, arguments).stdout)["columns"]
    assert list(columns) == ["x", "u_1", "p_du_dx_1"]
    assert low[0] <= float(columns["x"][0]) <= low[1]
    assert high[0] <= float(columns["x"][-1]) <= high[1]


def test_the_plot_holds_the_function():
    xs, values = draw([eigenfunction(LINE, digits=5)]).axes[0].lines[0].get_data()
    assert np.allclose(values, np.pi**-0.25 * np.exp(-xs * xs / 2), rtol=1e-5, atol=0)
    assert max(values[0], values[-1]) < 1e-3
