"""Many digits, from Taylor series about a root of the mesh, against closed forms."""

import mpmath
import pytest

from spps_mp import AtomProblem, BesselProblem, DiracProblem, auto, solve
from spps_mp import SturmLiouvilleProblem as Problem
from spps_mp.auto.refinement.plain_ring import PLAIN_RING
from spps_mp.expressions.evaluation import evaluator
from spps_mp.expressions.parser import parse
from spps_mp.numerics.numbers import FLINT
from spps_mp.numerics.plain import PLAIN
from spps_mp.support.precision import working_precision
from spps_mp.taylor.laurent import Expander
from spps_mp.taylor.rings import FLINT_RING

mp = mpmath.MPContext()
mp.dps = 240
DIGITS = 90
LINE, HALF_LINE = ["-inf", "inf"], [0, "inf"]


def root(function):
    return lambda near: mp.findroot(function, (near, near * (1 + mp.mpf(10) ** -20)), tol=1e-200)


def value(number):
    return lambda near: number


def airy(slope):
    """For q = slope·x on [0, 1]."""

    def determinant(lam):
        k = mp.cbrt(slope)
        a, b = -lam / k**2, k - lam / k**2
        return mp.airyai(a) * mp.airybi(b) - mp.airyai(b) * mp.airybi(a)

    return root(determinant)


def step(lam):
    k, K = mp.sqrt(lam), mp.sqrt(lam - 5)
    return mp.tan(k / 3) / k + mp.tan(K * 2 / 3) / K


def kummer_at_one(lam):
    """Boyd's problem."""
    ik = 1j * mp.sqrt(lam)
    return (mp.exp(-ik) * mp.hyp1f1(1 - 1 / (2 * ik), 2, 2 * ik)).real


def dirac_1s(Z, c):
    return c**2 * (mp.sqrt(1 - (Z / c) ** 2) - 1)


CASES = {
    "a Frobenius series": ("boyd", root(kummer_at_one)),
    "a double exponent": (BesselProblem(l="-1/2", a=1), value(mp.besseljzero(0, 1) ** 2)),
    "two singular ends": (Problem(interval=[-1, 1], p="1 - x^2", q="1/3"), value(mp.mpf(1) / 3)),
    "two barriers": (Problem(interval=LINE, q="x^2"), value(mp.one)),
    "a convolution": (Problem(interval=LINE, q="-6*sech(x)^2"), value(-4 * mp.one)),
    "a pole that is hidden": (
        BesselProblem(l=0, a="inf", q="-1/(exp(x/2) - 1)"),
        value(-mp.mpf(9) / 16),
    ),
    "a kink": (Problem(interval=LINE, q="abs(x)"), value(-mp.airyaizero(1, derivative=1))),
    "a jump": (Problem(interval=[0, 1], q="Piecewise((0, x < 1/3), (5, True))"), root(step)),
    "a table": (
        Problem(interval=[0, 1], q="V(x)", tables={"V": ([0, 0.25, 1], [0, 2, 8])}),
        airy(8),
    ),
    "a complex problem": (Problem(interval=[0, 1], q="5*I*x"), airy(5j)),
    "a Dirac system": (DiracProblem(kappa=1, a=1, r11=4, r22=1), root(lambda lam: mp.sin(2 * lam))),
    "an atom": (AtomProblem(Z=92, kappa=-1, c=137), value(dirac_1s(92, mp.mpf(137)))),
}


@pytest.fixture
def mesh_digits(monkeypatch):
    """The digits that the mesh is asked for."""
    asked, levels = [], auto.levels

    def record(sketch, selection, digits):
        asked.append(digits)
        return levels(sketch, selection, digits)

    monkeypatch.setattr(auto, "levels", record)
    return asked


def assert_right(row, exact, digits=DIGITS):
    found = mp.convert(row.value)
    assert abs(found - exact(found)) <= row.error <= abs(found) / 10**digits


@pytest.mark.parametrize(("problem", "exact"), CASES.values(), ids=CASES)
def test_every_sort_of_problem(problem, exact, mesh_digits):
    (row,) = solve(problem, count=1, digits=DIGITS)
    assert_right(row, exact)
    assert max(mesh_digits) < 40


def test_ends_that_need_the_logarithm_of_the_distance(mesh_digits):
    (row,) = solve(Problem(interval=[1, "inf"], r="x^-4"), count=1, digits=150)
    assert_right(row, value(mp.pi**2), 150)
    (row,) = solve(Problem(interval=[0, 1], r="1/sqrt(x)"), count=1, digits=150)
    assert_right(row, root(lambda lam: mp.besselj(mp.mpf(2) / 3, 4 * mp.sqrt(lam) / 3)), 150)
    assert max(mesh_digits) < 40


@pytest.mark.parametrize("name", ["a Frobenius series", "a Dirac system", "a jump"])
def test_in_mpmath(name, mesh_digits):
    problem, exact = CASES[name]
    (row,) = solve(problem, count=1, digits=DIGITS, backend="mpmath")
    assert_right(row, exact)
    assert max(mesh_digits) < 40


@pytest.mark.parametrize(
    "text", ["tan(x)*sinh(x)/x", "atan(x)*erf(x) + asinh(x)^3", "log(1 + x)^(1/3)*tanh(x)", "2^x"]
)
def test_series_in_both_back_ends(text):
    with working_precision(200):
        direct = FLINT.to_mpmath(evaluator(parse(text))(FLINT.real(0.5625)))
        for ring, numbers in ((FLINT_RING, FLINT), (PLAIN_RING, PLAIN)):
            _, series = Expander(ring, numbers.real(0.5), numbers.real(0.0625), 60)(parse(text))
            total = sum(ring.rounded(ring.head(series, 60), is_real=True))
            assert abs(numbers.to_mpmath(total) - direct) < 1e-50


def test_a_thousand_digits():
    (row,) = solve(BesselProblem(l=0, a=1), count=1, digits=1000)
    with mpmath.workdps(1100):
        assert abs(row.value - mpmath.pi**2) <= row.error < mpmath.mpf("1e-999")


def test_many_roots(mesh_digits):
    rows = solve(BesselProblem(l=1, a=1), count=9, digits=200)
    for row in rows:
        assert_right(row, value(mp.besseljzero(1.5, row.index) ** 2), 200)
    assert max(mesh_digits) <= 60


def test_a_zero():
    (row,) = solve(Problem(interval=[0, 1], left=[0, 1], right=[0, 1]), count=1, digits=DIGITS)
    assert (row.value, row.absolute) == (0, True)
    assert row.error < 1e-90


@pytest.mark.parametrize(("index", "inside"), [(1, mp.tanh), (2, mp.coth)])
def test_one_of_a_doublet_keeps_its_index(index, inside, mesh_digits):
    """The two differ by 1e-34, which the first digits from the mesh cannot show."""

    def matching(lam):
        k, K = mp.sqrt(lam), mp.sqrt(1600 - lam)
        return k * mp.cot(k) + K * inside(K)

    problem = Problem(interval=[-2, 2], q="Piecewise((1600, abs(x) < 1), (0, True))")
    (row,) = solve(problem, start=index, count=1, digits=DIGITS)
    assert_right(row, root(matching))
    assert len(mesh_digits) > 1 and max(mesh_digits) < DIGITS


def test_a_faint_and_narrow_bump_is_not_stepped_over():
    """To first order it adds its integral, times the square of the eigenfunction."""
    (row,) = solve(
        Problem(interval=[0, 1], q="1e-60*exp(-(40*(x - 1/2))^2)"), count=1, digits=DIGITS
    )
    shift = mp.mpf(10) ** -60 * mp.sqrt(mp.pi) / 40 * (1 + mp.exp(-((mp.pi / 40) ** 2)))
    assert_right(row, value(mp.pi**2 + shift))


def test_a_window_that_ends_just_below_an_eigenvalue():
    assert len(solve(Problem(interval=[0, "pi"]), window=(0.5, "4 - 1e-55"), digits=75)) == 1


@pytest.mark.parametrize(("offset", "nearest"), [("1e-50", 4), ("-1e-50", 1), ("0", 1)])
def test_a_tie_that_only_many_digits_break(offset, nearest, mesh_digits):
    problem = Problem(interval=[0, "pi"], q="I")
    (row,) = solve(problem, near=f"2.5 + {offset} + I", count=1, digits=80)
    assert_right(row, value(mp.mpc(nearest, 1)), 80)
    assert max(mesh_digits) < 40


def test_a_quotient_is_no_factor_of_a_denominator():
    q = "1/(1 + 1/x) + 1/((1 + 1/x)*x) + 1e-50/x"
    (row,) = solve(Problem(interval=[1, 2], q=q), count=1, digits=80)
    shift = mp.ln2 - mp.ci(4 * mp.pi) + mp.ci(2 * mp.pi)
    assert_right(row, value(mp.pi**2 + 1 + shift / 10**50), 80)
