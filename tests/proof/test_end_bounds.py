"""The bounds at the ends are made coarse, so that these enclosures hold only if the bounds do."""

from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb

from spps_mp import BesselProblem, SturmLiouvilleProblem
from spps_mp.expressions import fermi
from spps_mp.expressions.enclosures.analytic import NotAnalytic, box, taylor
from spps_mp.expressions.enclosures.asymptotics import tails
from spps_mp.expressions.enclosures.charts import Chart, by_powers
from spps_mp.expressions.enclosures.intervals import Interval, values
from spps_mp.expressions.evaluation import evaluator
from spps_mp.expressions.expression import ZERO, Call, X
from spps_mp.expressions.parser import parse
from spps_mp.proof import shooting
from spps_mp.proof.counting.prufer import count_below
from spps_mp.proof.ends.barrier import LambdaRange, Sector
from spps_mp.proof.ends.residue import Residue
from spps_mp.proof.ends.volterra import VolterraBound
from spps_mp.proof.propagation.panels import Disc, Entries
from spps_mp.proof.system import system_of
from spps_mp.support.precision import to_ball, working_precision


@pytest.fixture(autouse=True)
def precision():
    with working_precision(200):
        yield


def whole_line(q):
    return system_of(SturmLiouvilleProblem(interval=["-inf", "inf"], q=q))


@pytest.mark.parametrize("bits", [3, 30])
@pytest.mark.parametrize("z", [1, -1])
def test_the_volterra_bound_holds_the_bessel_function(bits, z):
    """With r = x^(π - 2), u/x = 0F1(1 + 1/π; -λ x^π/π²)."""
    entries = Entries(*map(parse, ("1/2", "-1", "0", "0", "0", "x^pi")))
    residue, first = Residue(*map(arb, (0.5, -1, 0, 0.5))), (arb(1), arb(0))
    method = VolterraBound(entries, Chart(ZERO, -1, arb(1)))
    start = method.start(residue, first, Disc(arb(0), arb(2000)), bits, True, arb(1))
    pi = arb.pi()
    exact = (-2000 * z * start.end**pi / pi**2).hypgeom_0f1(1 + 1 / pi)
    assert start.last[0](z).contains(exact)
    assert abs(exact - 1) > start.last[0](z).rad() / 8 and start.swing[0] < 2.0 ** (1 - bits)


def test_a_shallow_cut_leaves_doubt_and_never_a_wrong_sign(monkeypatch):
    """Each edge alone has a root on its own side of the eigenvalue 1."""
    monkeypatch.setattr(Sector, "outward", lambda self, *_: arb(2.5 * self.chart.side))
    system = whole_line("x^2")
    with working_precision(100):
        delta = shooting.real_characteristic(system, arb(0.5), arb(1.5))
        assert delta(arb(0.9)) * delta(arb(1.1)) < 0
        assert (count_below(system, arb(0.9)), count_below(system, arb(1.1))) == (0, 1)
        for lam in (0.995, 1.005):
            assert delta(arb(lam)).contains(0)
            assert count_below(system, arb(lam)) is None


@pytest.mark.parametrize(
    ("q", "well"),
    [
        ("x^2 - 2e4*exp(-((x - 30)*30)^2)", 30),
        ("Piecewise((x^2, x < 1e3), (-5, x < 1e3 + 1), (x^2, True))", 1001),
    ],
)
def test_no_cut_is_made_before_a_well_far_out(q, well):
    left, right = shooting.cuts(whole_line(q), LambdaRange(Interval.of(arb(2))), 40)
    assert -10 < left.at < -2 and right.at > well


@pytest.mark.parametrize(
    ("q", "inside", "outside"),
    [
        ("-1/(1 + abs(x))", "-1e-20", "0"),
        ("3 + 2*sin(x)", "0.9", "1.1"),
        ("-0.24/(1 + x^2)", "0", "1e-30"),
        ("-0.26/(1 + x^2)", "-1e-30", "0"),
        ("x^2 - exp(x/1e6)", None, "-1e30"),
    ],
)
def test_a_barrier_is_claimed_only_below_the_continuum(q, inside, outside):
    def has_sector(text):
        span = LambdaRange(Interval.of(to_ball(Fraction(text))))
        return whole_line(q).right.barrier.sector(span) is not None

    assert not has_sector(outside)
    assert inside is None or has_sector(inside)


@pytest.mark.parametrize(
    "text",
    [
        "1/(1 - exp(-x)) - 1/x",
        "x*log(x)^3 + x^pi - x^x",
        "log(sin(x))/sqrt(x + x^2)",
        "exp(-1/x)/x^9 + (1 + x)^(1/x)",
        "(5 - 7*cosh(1/x))/sinh(1/x)^2",
        "tanh(2 - 1/x) + atan(1/x) + erf(1/x - 3) + asinh(-1/x)",
        "floor(1/x)^2 + sin(1/x)/x + abs(cos(1/x))",
        "exp(-1/sqrt(x))",
        "(1 + x + x^2 + x^3 + x^4)^2*cos(3*x) - 1",
        "exp(2*x) - 1 - 2*x - 2*x^2",
    ],
)
def test_tails_hold_the_values(text):
    expr = parse(text)
    t, (tail,) = next(Chart(ZERO, -1, arb(1) / 8).tails([expr]))
    for x in (t, t * 0.77, t / 9, t / 300):
        total = Interval.of(arb(0))
        for order, factor in tail.terms:
            scales = {1: 1 / x, 2: x**-2, 0: -x.log(), -1: (-x.log()).log()}
            size = sum((evaluator(a)(x) * scales[rank] for rank, a in order), arb(0)).exp()
            total += factor.range * Interval.of(size)
        assert total.ball.overlaps(evaluator(expr)(x))
    assert total.ball.rad() <= abs(evaluator(expr)(x)) / 10 + x


def test_an_order_is_bounded_only_where_it_falls():
    """x^-9 exp(-1/x) has its peak at 1/9."""
    expr = parse("exp(-1/x)/x^9")
    assert tails([expr], arb(0.1))[0].over().ball.contains(evaluator(expr)(arb(0.09)))
    with pytest.raises(NotAnalytic):
        tails([expr], arb(0.5))[0].over()


@pytest.mark.parametrize("text", ["sqrt(2*x - x^2)*log(3*x^pi)", "(x + x^sqrt(2))^2/x^2 + x^x"])
def test_the_logarithmic_form_is_the_same_function(text):
    expr, t = parse(text), arb(0.3)
    assert abs(evaluator(by_powers(expr, True))(t.log()) - evaluator(expr)(t)) < 1e-50


@pytest.mark.parametrize(
    "text",
    [
        "x^2 - abs(x)^(1/3)",
        "cosh(x)*sin(5*x) - x^3",
        "Piecewise((x, x < 0.1), (1/x, True))",
        "floor(3*x) + sign(x)",
    ],
)
def test_intervals_hold_the_values(text):
    expr = parse(text, interval=(None, None))
    (whole,) = values([expr], Interval(arb(-1), arb(2)))
    assert whole.size < 20
    for x in (-1, -0.3, 2.0**-9, 0.11, 1.6, 2):
        assert whole.ball.contains(evaluator(expr)(arb(x)))


@pytest.mark.parametrize("centre", [-9, 0, 2, 12])
def test_fermi_integrals_on_a_complex_box(centre):
    values = fermi.enclosure(3, acb(centre) + box(arb(1)))
    for offset in (1 + 1j, -1, -1j):
        exact = -(-acb(centre + offset).exp()).polylog(3)
        assert values.contains(exact)
    assert values.rad() < 200
    assert not fermi.enclosure(3, acb(0, 3) + box(arb(1))).is_finite()


def test_the_series_of_a_fermi_integral():
    series = taylor(Call("fermi3", 1 - 2 * X), arb(1), arb(1), 6)
    with mpmath.workdps(40):
        for k in range(6):
            exact = -mpmath.polylog(3 - k, -mpmath.exp(-1)) * (-2) ** k / mpmath.factorial(k)
            assert abs(series[k] - to_ball(exact)) < 1e-35


def test_the_fermi_radius_is_enclosed():
    fine = fermi.half_density_radius(arb(11))
    with working_precision(30):
        coarse = fermi.half_density_radius(arb(11))
        wide = fermi.half_density_radius(arb(11, 1e-3))
    assert coarse.contains(fine) and coarse.rad() < 1e-4 and fine.rad() < 1e-50
    assert wide.contains(fermi.half_density_radius(arb(11.000999)))
    moments = [-(-fine.exp()).polylog(k) for k in (3, 5)]
    assert abs(12 * moments[1] / moments[0] - 121) < 1e-50


def test_the_passage_from_a_singular_point_holds_its_solutions():
    """u = exp(t^(3/2)) solves it at λ = 0, with t = |x - 1|."""
    problem = BesselProblem(l=0, a=2, q="9*abs(x - 1)/4 + 3/(4*sqrt(abs(x - 1)))")
    (crossing,) = system_of(problem).crossings
    x, (step, *_) = crossing.above.passage(Disc(arb(0), arb(0)), 4, True, arb(0.5))
    t = x - 1
    u = (t**1.5).exp()
    assert step.matrix[0](0).contains(u) and step.matrix[2](0).contains(-1.5 * t.sqrt() * u)
    assert step.matrix[0](0).rad() < 1e-3 and step.bound.c > 1.5 * t.sqrt()
