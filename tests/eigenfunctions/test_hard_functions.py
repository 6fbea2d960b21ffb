"""Doublets, high indices and tails, against closed forms and series that are summed here."""

import numpy as np
import pytest
from mpmath import mp, mpf

from spps_mp import (
    BesselProblem,
    DiracProblem,
    NotReachedError,
    SturmLiouvilleProblem,
    eigenfunction,
    radial_integral,
)

DIGITS = 10
LINE = ["-inf", "inf"]


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(50):
        yield


def assert_values(function, xs, exact, step=1):
    """Each error is honest, and within the digits."""
    for x, pair in list(zip(xs, function.estimates(xs), strict=True))[::step]:
        expected = exact(mpf(x))
        size = sum(map(abs, expected))
        for (value, error), each in zip(pair, expected, strict=True):
            assert abs(value - each) <= error + 1e-40 * size
            assert error <= size * 10**-function.digits


def test_the_millionth_function_of_a_box():
    function, k = eigenfunction(SturmLiouvilleProblem(interval=[0, 1]), 10**6), 10**6 * mp.pi
    assert function.nodes == 10**6 - 1
    assert_values(
        function,
        ["1e-20", "0.3123457", "1"],
        lambda x: (mp.sqrt(2) * mp.sin(k * x), mp.sqrt(2) * k * mp.cos(k * x)),
    )


def test_a_high_index_with_variable_coefficients():
    """With p = x² on (1, e), u = √(2/x) sin(k ln x)."""
    problem, k = SturmLiouvilleProblem(interval=[1, "e"], p="x^2"), 10**5 * mp.pi

    def exact(x):
        cos, sin = mp.cos_sin(k * mp.log(x))
        return mp.sqrt(2 / x) * sin, mp.sqrt(2 * x) * (k * cos - sin / 2)

    assert_values(eigenfunction(problem, 10**5, digits=DIGITS), ["1.001", "2.5"], exact)


def test_a_high_index_at_a_singular_end():
    """u = √(2x) J(kx) / |J'(k)|, for the order l + 1/2."""
    order = mpf(5) / 6
    k = mp.findroot(lambda z: mp.besselj(order, z), (10**4 + order / 2 - 0.25) * mp.pi)

    def exact(x):
        value, slope = (mp.besselj(order, k * x, derivative=n) for n in (0, 1))
        norm = mp.sqrt(2 * x) / abs(mp.besselj(order, k, derivative=1))
        return norm * value, norm * (k * slope + value / (2 * x))

    function = eigenfunction(BesselProblem(l="1/3", a=1), 10**4, digits=DIGITS)
    assert_values(function, ["1e-9", "1e-4", "0.7"], exact)


def test_a_dirac_function_far_from_zero():
    """u = sin λx, and v = u/(λx) - cos λx."""
    function = eigenfunction(DiracProblem(kappa=1, a="pi"), near=-20000, count=1, digits=DIGITS)
    assert function.nodes == 19999

    def exact(x):
        cos, sin = mp.cos_sin(-20000 * x)
        return -sin / mp.sqrt(mp.pi), (cos + sin / (20000 * x)) / mp.sqrt(mp.pi)

    assert_values(function, ["0.001", "2"], exact)


@pytest.mark.parametrize(("index", "centre"), [(1, "0"), (2, "1/3")])
def test_a_doublet_of_two_parabolas(index, centre):
    """For q = (|x| - 12)² the levels are 1e-61 apart, and each well holds half a Gaussian."""
    problem = SturmLiouvilleProblem(interval=LINE, q=f"(abs(x - {centre}) - 12)^2")
    function, middle = eigenfunction(problem, index, digits=DIGITS), mp.mpmathify(centre)

    def exact(x):
        side = mp.sign(x - middle)
        y = x - middle - 12 * side
        u = (-side) ** (index - 1) * mp.exp(-y * y / 2) / (4 * mp.pi) ** 0.25
        return u, -y * u

    assert function.nodes == index - 1
    assert_values(function, ["-20", "-12", "-5", "11", "14"], exact)


def test_the_dipole_of_a_doublet():
    problem = SturmLiouvilleProblem(interval=LINE, q="(abs(x - 1/3) - 7)^2")
    even, odd = (eigenfunction(problem, index, digits=6) for index in (1, 2))
    value, error = radial_integral(even, odd, "x")
    assert abs(value + 7) <= error < 1e-5


@pytest.mark.parametrize(("index", "centre"), [(1, "1/3"), (2, "0")])
def test_a_doublet_whose_barrier_the_solver_leaves_out(index, centre):
    problem = SturmLiouvilleProblem(interval=LINE, q=f"(abs(x - {centre}) - 35)^2")
    function, middle = eigenfunction(problem, index, digits=6), mp.mpmathify(centre)

    def exact(x):
        # Near the middle both Gaussians count.
        ys, signs = (x - middle + 35, x - middle - 35), (1, (-1) ** (index - 1))
        us = [s * mp.exp(-y * y / 2) / (4 * mp.pi) ** 0.25 for y, s in zip(ys, signs, strict=True)]
        return sum(us), -mp.fdot(ys, us)

    assert_values(function, ["-35", "-30", "20", "34", "36"], exact)
    u, slope = function(centre)
    assert abs((slope if index == 1 else u) / (u if index == 1 else slope)) < 1e-6


def test_a_state_in_one_of_two_distant_wells():
    problem = SturmLiouvilleProblem(interval=LINE, q="min((x - 1000)^2, (x + 1000)^2 + 1)")

    def exact(x):
        u = mp.exp(-((x - 1000) ** 2) / 2) / mp.pi**0.25
        return u, (1000 - x) * u

    assert_values(eigenfunction(problem, digits=6), ["1000.5", "1004"], exact)


def test_the_quartic_double_well_against_its_taylor_series():
    """The even solution from x = 0 grows into the well, and is summed to beyond its bottom."""
    problem = SturmLiouvilleProblem(interval=LINE, q="(x^2 - 25)^2")
    function = eigenfunction(problem, digits=DIGITS)
    with mp.workdps(250):
        series = [mpf(0), mpf(0), mpf(1)]
        for n in range(0, 1400, 2):
            lower = (625 - function.eigenvalue.value) * series[-1] - 50 * series[-2] + series[-3]
            series.append(lower / ((n + 1) * (n + 2)))
        at_well = mp.polyval(series[:1:-1], 25)
    left, middle, right = function(["-5", "0", "5"])[0]
    assert abs(left / right - 1) < 10**-DIGITS
    assert abs(middle * at_well / right - 1) < 10**-DIGITS


@pytest.mark.parametrize(
    "keys",
    [
        {"q": "Piecewise((0, x < 1), (2500, x < 2), (1e-16, True))"},
        {"q": "Piecewise((0, x < 1), (2500, x < 2 + 1e-16), (0, True))"},
        {"q": "Piecewise((0, x < 1), (2500, x < 2), (0, True))", "left": [1, "-1e-16"]},
    ],
    ids=["a level", "an edge", "a condition"],
)
def test_a_slight_asymmetry_that_outweighs_tunnelling(keys):
    """It favours the left well by far more than the splitting of 1e-21, but below the digits."""
    function = eigenfunction(SturmLiouvilleProblem(interval=[0, 3], **keys), digits=6)
    assert 0 < function(2.5)[0] < 1e-4 * function(0.5)[0]


def test_a_doublet_without_a_mirror():
    """Two equal square wells in y = x + x²/2, in which the equation has p = 1/r = 1/(1 + x)."""
    barrier = "Piecewise((0, x < sqrt(3) - 1), (2500*(1 + x), x < sqrt(5) - 1), (0, True))"
    keys = {"p": "1/(1 + x)", "q": barrier, "r": "1 + x"}
    problem = SturmLiouvilleProblem(interval=[0, "sqrt(7) - 1"], **keys)
    k = mp.findroot(lambda k: k * mp.cot(k) + mp.sqrt(2500 - k * k), 3.08)
    height = (1 + 1 / mp.sqrt(2500 - k * k)) ** -0.5

    def exact(x):
        y = x + x * x / 2
        cos, sin = mp.cos_sin(k * (y if y < 1 else y - 3))
        return height * sin, height * k * cos

    assert_values(eigenfunction(problem, 2, digits=6), ["0.4", "1.5"], exact)


def test_a_grid_and_single_points_far_into_both_tails():
    function = eigenfunction(SturmLiouvilleProblem(interval=LINE, q="x^2"), 4, digits=DIGITS)

    def exact(x):
        gauss = -mp.exp(-x * x / 2) / mp.sqrt(3 * mp.sqrt(mp.pi))
        return (2 * x**3 - 3 * x) * gauss, (-2 * x**4 + 9 * x * x - 3) * gauss

    for x in (9, 11, -13):
        assert_values(function, [x], exact)
    assert_values(function, np.linspace(-15, 15, 121).tolist(), exact)


def test_a_function_keeps_its_own_digits_beside_a_dirichlet_end():
    function = eigenfunction(SturmLiouvilleProblem(interval=[0, "pi"]), 2, digits=DIGITS)
    (value, error), _ = function.estimates(["1e-30"])[0]
    assert abs(value - mp.sqrt(8 / mp.pi) * mpf("1e-30")) <= error < 1e-40


def test_nodes_where_the_angle_turns_both_ways():
    """b = p2 - λ changes its sign, so that zeros of u are passed in both senses."""
    problem = DiracProblem(kappa=1, a=2, p1="20*(x - 1)", p2="20*(x - 1)")
    function = eigenfunction(problem, count=1, digits=6)
    signs = np.sign(function(np.linspace(0.01, 1.999, 200))[0].astype(float))
    assert function.nodes == np.count_nonzero(np.diff(signs)) > 3


def test_a_coefficient_in_doubles_gives_the_digits_that_it_has():
    problem = SturmLiouvilleProblem(interval=[1, "e"], p=lambda x: np.square(float(x)))
    function = eigenfunction(problem, digits=9)
    assert abs(function(2)[0] - mp.sin(mp.pi * mp.log(2))) < 1e-9
    assert abs(radial_integral(function, function, "log(x)").value - 0.5) < 1e-9
    with pytest.raises(NotReachedError, match="double precision"):
        eigenfunction(problem, digits=20)
