"""Theorems 3 to 5. The bounds are made coarse, so these enclosures hold only if the bounds do."""

from fractions import Fraction
from itertools import product

import mpmath
import numpy
import pytest
from flint import acb, acb_mat, arb
from proof.exact_values import TINY, assert_bounds, assert_encloses, entries_of, formula, matrix_at

from spps_mp import BesselProblem, SturmLiouvilleProblem
from spps_mp.expressions.enclosures.analytic import NotAnalytic
from spps_mp.expressions.enclosures.charts import Chart
from spps_mp.expressions.evaluation import evaluator
from spps_mp.expressions.expression import ZERO
from spps_mp.proof.counting.prufer import count_below
from spps_mp.proof.ends import frobenius, germs
from spps_mp.proof.ends.frobenius import Frobenius
from spps_mp.proof.ends.germs import NoGerm, Puiseux
from spps_mp.proof.ends.power_law import NoPowerLaw, PowerLaw
from spps_mp.proof.ends.residue import Residue
from spps_mp.proof.ends.volterra import VolterraBound
from spps_mp.proof.propagation.models import chained, times
from spps_mp.proof.propagation.panels import Disc
from spps_mp.proof.system import system_of
from spps_mp.support.precision import to_ball, working_precision
from spps_mp.support.undecided import Undecided

POINT = Disc(arb(0), arb(0))
REGULAR = Residue(*4 * [arb(0)])
S_WAVE = Residue(*map(arb, (0.5, -1, 0, 0.5)))


@pytest.fixture(autouse=True)
def precision():
    with working_precision(200):
        yield


def origin(side=-1):
    return Chart(ZERO, side, arb(1))


@pytest.mark.parametrize(
    ("text", "root", "limit"),
    [
        ("x/(exp(x) - 1)", 1, 1),
        ("1/sin(x)^2 - 1/x^2", 1, Fraction(1, 3)),
        ("(1 - cos(x^(1/3)))/x^(2/3) + sqrt(x)", 6, Fraction(1, 2)),
        ("sqrt(x^2 + x^3)/x + abs(x - 2)", 1, 3),
        ("(exp(x + x^2) - 1)/x", 1, 1),
        ("1 + 4*x^2", 1, 1),
        ("(0.7*sin(x) - 0.7*x)/x^3", 1, Fraction(-7, 60)),
    ],
)
def test_germs_cancel_exactly_and_bound_their_values(text, root, limit):
    expr, radius = formula(text), arb(0.25)
    expansion = Puiseux.fitting(expr)
    series, values = expansion.regular(expr, radius, 3)
    assert expansion.root == root
    assert_encloses(series[0], to_ball(Fraction(limit)), 1e-50)
    for t in (radius, radius / 7):
        assert_encloses(values, evaluator(expr)(t**root), 4)


def test_a_germ_holds_its_taylor_coefficients_at_the_rim_of_its_disc():
    germ = germs._Germs(Puiseux(1, 3), arb(0.25), 1)(formula("1 + x^3"))
    for t in (acb(0.25), acb(0, 0.25)):
        for k, coefficient in enumerate((1 + t**3, 3 * t**2, 3 * t)):
            assert_encloses(germ.wide[k], coefficient, 1.1)


@pytest.mark.parametrize(
    "text",
    [
        "1/x",
        "x*log(x)",
        "x^pi",
        "exp(-1/x)",
        "sin(1/x)",
        "x^x",
        "x^0.12345",
        "abs(1 + I*x)",
        f"(sin(x) + {TINY})/x",
        f"(0.7*sin(x) - 0.7*x + {TINY}*x^2)/x^3",
        "Piecewise((0, x < 1), (1, True))",
    ],
)
def test_what_has_no_germ(text):
    with pytest.raises(NoGerm):
        Puiseux.fitting(formula(text))


def test_a_germ_does_not_reach_across_a_kink():
    expr = formula("abs(x - 1/8)")
    assert_encloses(Puiseux(1, 1).regular(expr, arb(1) / 16, 2)[0][1], acb(-1), 1e-50)
    with pytest.raises(NotAnalytic):
        Puiseux(1, 1).regular(expr, arb(0.25), 2)


@pytest.mark.parametrize(("g", "b", "c"), [(5, 3, -3), (-5, 3, -3), (0, 1 + 9j, 1 + 9j)])
def test_the_resolvent_and_its_bound(g, b, c):
    g, b, c = map(acb, (g, b, c))
    residue = Residue(g, b, c, (g * g + b * c).sqrt())
    for nu in (arb(2), arb(3), arb(50)):
        shift = nu + residue.gamma
        inverse = acb_mat([[shift - g, -b], [-c, shift + g]]).inv().entries()
        found = zip(residue.resolvent(nu), residue.resolvent_bound(arb(2)), inverse, strict=True)
        for entry, most, value in found:
            assert_encloses(entry, value, 1e-50)
            assert_bounds(most, abs(value), 2)


def test_a_contraction_is_a_matrix_of_spectral_radius_below_one():
    for q in product((0, 0.3, 0.8, 1.6), repeat=4):
        radius = max(abs(numpy.linalg.eigvals(numpy.reshape(q, (2, 2)))))
        assert frobenius._contracts(tuple(map(arb, q))) == (radius < 1)


def test_the_contraction_bounds_one_step_of_the_recurrence():
    """At worst each earlier term is 1, and the j-th coefficient is E shrink^j."""
    change = tuple(map(arb, (1, 2, 3, 1)))
    found = frobenius._contraction(REGULAR, change, arb(16), arb(0.75))
    for most, entry in zip(found, change, strict=True):
        worst = sum(entry * 0.75**j for j in range(1, 60)) / 16
        assert_bounds(most, worst, 1.01 * worst)


@pytest.mark.parametrize("sizes", [[(1, 0)], [(0, 1)], [(1, 1), (0, 0)], [(0, 0), (1, 1)]])
@pytest.mark.parametrize(
    "q", [(0.9, 0, 0, 0.9), (0, 0.125, 5, 0), (0, 5, 0.125, 0), (0.01, 0, 5, 0)]
)
def test_the_tail_bounds_the_largest_terms_that_a_contraction_allows(q, sizes):
    scaled = [numpy.array(pair) * 2.0**n for n, pair in enumerate(sizes)]
    while len(scaled) < 60:
        scaled.append(numpy.reshape(q, (2, 2)) @ numpy.max(scaled, axis=0))
    worst = sum(term / 2.0**n for n, term in enumerate(scaled) if n >= len(sizes))
    balls = [tuple(map(arb, pair)) for pair in sizes]
    found = frobenius._tails(balls, tuple(map(arb, q)), arb(0.5))
    for most, tail in zip(found, worst, strict=True):
        assert_bounds(most, tail, 20 * max(*worst, 1))


def test_no_tail_is_bounded_without_a_contraction():
    with pytest.raises(Undecided):
        frobenius._tails([(arb(1), arb(1))], tuple(map(arb, (0, 2, 2, 0))), arb(0.5))


@pytest.mark.parametrize("disc", [Disc(arb(900), arb(0)), Disc(arb(0), arb(900))])
def test_the_radius_of_the_series_is_one_on_which_the_matrix_is_tame(disc):
    entries = entries_of("1/2 + 9*x", "-1 - 50*x", "x", "x/99", "x/9", "x")
    radius, change = Frobenius(entries)._radius(disc, S_WAVE, arb(0.5), arb(1))
    moved = matrix_at(entries, radius, arb(900)) - matrix_at(entries, arb(0), arb(900))
    for most, value in zip(change, moved.entries(), strict=True):
        assert_bounds(most, abs(value), 5 * abs(value))
    q = frobenius._contraction(S_WAVE, change, arb(16), arb(0.5))
    assert max(abs(numpy.linalg.eigvals(numpy.reshape(list(map(float, q)), (2, 2))))) < 1


@pytest.mark.parametrize("bits", [0, 30])
@pytest.mark.parametrize(("centre", "radius"), [(30, 20), (-30, 0), (-(10**6), 0)])
def test_frobenius_series_holds_the_bessel_function(bits, centre, radius):
    """With q = -λ/x^(3/2) and l = 0, u/x = 0F1(3; -4λ√x). For λ < 0 no terms cancel."""
    series = Frobenius(entries_of("1/2", -1, c1="sqrt(x)"))
    disc = Disc(arb(centre), arb(radius))
    start = series.start(S_WAVE, (arb(1), arb(0)), disc, bits, True, arb(1))
    for z in (1, -1):
        lam = centre + radius * z
        argument = -4 * lam * start.end.sqrt()
        u = argument.hypgeom_0f1(3)
        v = -argument * argument.hypgeom_0f1(4) / 6 - u
        assert_encloses(start.last[0](z), u, (1 + abs(u)) * 2.0**-bits / 100)
        assert_encloses(start.last[1](z) - start.last[0](z), v, (1 + abs(u)) * 2.0**-bits / 10)
        assert abs(u - 1) < start.swing[0]
    assert radius or start.swing[0] < 1.01 * abs(u - 1)


def test_the_tail_is_bounded_for_the_terms_and_the_point_that_were_taken(monkeypatch):
    """With t = τ², term n has ν = n/2, and τ lies `ratio` below the r of the contraction."""
    calls = {}

    def record(name):
        function = getattr(frobenius, name)

        def recorded(*arguments):
            calls[name] = arguments
            return function(*arguments)

        monkeypatch.setattr(frobenius, name, recorded)

    record("_contraction")
    record("_tails")
    series = Frobenius(entries_of(g0="sqrt(x)/9"))
    start = series.start(REGULAR, (arb(1), arb(0)), POINT, 60, True, arb(1))
    (*_, nu, shrink), (sizes, _, ratio) = calls["_contraction"], calls["_tails"]
    assert nu == len(sizes) / 2
    assert_encloses(start.end, (ratio * shrink) ** 2, 1e-50)


@pytest.mark.parametrize("method", [Frobenius, lambda entries: VolterraBound(entries, origin())])
@pytest.mark.parametrize("reach", [2.0**-20, 2.0**20])
def test_a_start_keeps_within_its_reach(method, reach):
    series = method(entries_of(g0="1e-30*sqrt(x)"))
    start = series.start(REGULAR, (arb(1), arb(0)), POINT, 10, True, arb(reach))
    assert reach / 100 < start.end <= reach / 16


def by_series(m0, m1, gamma, first, t):
    """Z/t^γ for M = M_0 + M_1 t^π, which is a series in t^π."""
    term = total = acb_mat(2, 1, first)
    for n in range(1, 60):
        shift = n * arb.pi() + gamma
        term = (acb_mat([[shift, 0], [0, shift]]) - m0).solve(m1 * term) * t ** arb.pi()
        total += term
    return total.entries()


@pytest.mark.parametrize("bits", [1, 30])
@pytest.mark.parametrize(
    ("residue", "first", "change", "disc"),
    [
        ((0, 0, 0, 0), (1, 0), {"g0": 7000}, (0, 0)),
        ((0, 0, 0, 0), (0, 9), {"b0": 7000}, (0, 0)),
        ((0, 0, 0, 0), (9, 0), {"c1": 1}, (7000, 0)),
        ((0, 0, 0, 0), (1, 0), {"g1": 1}, (0, 7000)),
        ((0, 99, 0, 0), (1, 0), {"c0": 100}, (0, 0)),
        ((0, 0, 99, 0), (0, 1), {"b0": 100}, (0, 0)),
        ((99, 99, -99, 0), (1, -1), {"g0": 100}, (0, 0)),
        ((0.5, -1, 0, 0.5), (1, 0), {"c1": 1}, (0, 2000)),
    ],
)
def test_the_volterra_bound_holds_a_series_in_an_irrational_power(
    residue, first, change, disc, bits
):
    limits = entries_of(*residue[:3])
    changes = entries_of(**change)
    entries = limits._make(a + b * formula("x^pi") for a, b in zip(limits, changes, strict=True))
    residue, disc = Residue(*map(arb, residue)), Disc(*map(arb, disc))
    first = tuple(map(arb, first))
    start = VolterraBound(entries, origin()).start(residue, first, disc, bits, True, arb(1))
    m0, m1 = (matrix_at(each, arb(1), sum(disc)) for each in (limits, changes))
    exact = by_series(m0, m1, residue.gamma, first, start.end)
    for found, swing, value, y in zip(start.last, start.swing, exact, first, strict=True):
        assert_encloses(found(1), value.real, max(first) * 2.0 ** (1 - bits))
        assert abs(value - y) < swing


def test_the_volterra_bound_waits_until_the_limit_shows():
    """Up to x = 1/16 this g is only known to be bounded."""
    entries = entries_of(g0="1/(1 + 6e5*x^pi - 1.8e9*x^(2*pi)) - 1")
    method = VolterraBound(entries, origin())
    start = method.start(REGULAR, (arb(1), arb(0)), POINT, 4, True, arb(1))
    with mpmath.workdps(15):
        top = float(start.end) ** mpmath.pi
        integral = mpmath.quad(lambda y: (1 / (1 + 6e5 * y - 1.8e9 * y**2) - 1) / y, [0, top])
        assert_encloses(start.last[0](0), to_ball(mpmath.exp(integral / mpmath.pi)), 1 / 8)


SCALAR, SYSTEM, REGULAR_END = (True, False), (False, False), (False, True)
ZERO_IN_DISGUISE = "(16*atan(1/5) - 4*atan(1/239) - pi)"


@pytest.mark.parametrize(
    ("sort", "accepted", "refused"),
    [
        (SCALAR, {"c1": "x^-1.9"}, {"c1": "x^-2"}),
        (SCALAR, {"c1": f"{TINY}/x"}, {"c1": f"{TINY}/x^2"}),
        (SCALAR, {"c0": "0.25/x^2"}, {"c0": "0.26/x^2"}),
        (SCALAR, {"b0": "-0.3", "c0": "5/6/x^2"}, {"c0": f"(0.25 + {TINY})/x^2"}),
        (SCALAR, {"b0": "-1/x^2"}, {"b0": f"{ZERO_IN_DISGUISE}/x^2 - 1"}),
        (SYSTEM, {"g0": "0.1/x"}, {"g0": 0}),
        (SYSTEM, {"g0": "1/x", "b0": "-1/x"}, {"g0": "1/x", "b0": "-1/x", "c0": "1/x"}),
        (SYSTEM, {"g0": "(1 + I)/x"}, {"g0": "I/x"}),
        (REGULAR_END, {"c0": "x^-0.9"}, {"c0": "1/x"}),
        (REGULAR_END, {"c0": "log(x)"}, {"c0": "1/(x*log(x))"}),
        (REGULAR_END, {"c0": "x^pi"}, {"c0": "sin(log(x))/x"}),
        (REGULAR_END, {"c0": "I*log(x)"}, {"c0": "log(x) + I/x"}),
        (REGULAR_END, {"c0": "exp(I*x)"}, {"c0": "exp(I*log(x))/x"}),
    ],
)
def test_each_hypothesis_of_a_power_law_from_both_sides(sort, accepted, refused):
    def is_power_law(keys):
        try:
            return bool(PowerLaw(origin(), entries_of(**{"b0": -1} | keys), *sort))
        except NoPowerLaw:
            return False

    assert not is_power_law(refused)
    assert is_power_law(accepted)


def carried(launch):
    """The solution at the point of a launch."""
    ((u, v),) = launch.edges
    product = chained([(u, u, v, v), *(step.matrix for step in launch.steps)], times)
    return product[0](0), product[2](0)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(
    ("p", "q", "u", "slope"),
    [
        ("1", "6/T^2", "T^3", "3*T^2"),
        ("1", "-1/(4*T^2)", "sqrt(T)", "1/(2*sqrt(T))"),
        ("sqrt(T)", "0", "sqrt(T)", "1/(2*sqrt(T))"),
        ("sqrt(T)", "3/T^1.5", "T^2", "2*T"),
        ("T", "1 + T", "exp(T)", "exp(T)"),
        ("T^3", "3*T^2 + T^3", "exp(T)", "exp(T)"),
        ("1", "pi*(pi + 1)*T^(pi - 2) + pi^2*T^(2*pi - 2)", "T*exp(T^pi)", "(1 + pi*T^pi)*u/T"),
    ],
)
def test_a_launch_has_the_direction_of_the_principal_solution(p, q, u, slope, side):
    """T is the distance from the end, and `slope` is du/dT."""
    texts = (f"-1/({p})", f"-({q})", u, f"{side}*({p})*({slope.replace('u', u)})")
    b, c, first, second = (text.replace("T", f"({-side}*x)") for text in texts)
    law = PowerLaw(origin(side), entries_of(b0=b, c0=c), *SCALAR)
    launch = law.launch(None, POINT, 60, True, arb(1))
    y1, y2 = carried(launch)
    exact = evaluator(formula(f"({second})/({first})"))(launch.at)
    assert_encloses(y2 / y1, exact, abs(exact) * 1e-12)
    assert y1 > 0 and not launch.reference[0] < 0


def test_a_launch_where_the_first_component_of_the_eigenvector_decides():
    """M_0 = [[0, 4], [1, 0]] in ln x has the eigenvector (2, 1) for γ = 2."""
    law = PowerLaw(origin(), entries_of(b0="4/x", c0="1/x"), *SYSTEM)
    y1, y2 = carried(law.launch(None, POINT, 60, True, arb(1)))
    assert_encloses(y2 / y1, arb(0.5), 1e-15)


def test_a_launch_stops_before_the_first_edge():
    entries = entries_of(b0=-1, c0="Piecewise((0, x < 1/1000), (1, True))")
    law = PowerLaw(origin(), entries, *REGULAR_END)
    assert 1e-5 < law.launch((arb(1), arb(0)), POINT, 20, True, arb(1)).at < 1e-3
    assert 1e-5 < law.passage(POINT, 20, True, arb(1))[0] < 1e-3


@pytest.mark.parametrize("k", [3, 9])
def test_no_node_is_lost_in_the_swing_from_an_end(k):
    """u = sin(8 √λ x^(1/8)), and the series in x^(1/8) converges over several of its nodes."""
    system = system_of(SturmLiouvilleProblem(interval=[0, 1], p="x^(7/8)", r="x^(-7/8)"))
    with working_precision(80):
        assert count_below(system, ((k + 0.5) * arb.pi() / 8) ** 2) == k


@pytest.mark.parametrize(("g", "b", "c"), [(9, 0, 0), (0, 9, 0), (0, 0, 9), (0, -9, 9)])
def test_a_passage_stays_near_the_identity(g, b, c):
    """The transfer matrix from 0 is exp(4 x^(1/4) [[g, b], [c, -g]])."""
    entries = entries_of(*(f"{entry}*x^(-3/4)" for entry in (g, b, c)))
    x, steps = PowerLaw(origin(), entries, *REGULAR_END).passage(POINT, 30, True, arb(1))
    whole = chained([step.matrix for step in steps], times)
    exact = (acb_mat([[g, b], [c, -g]]) * 4 * x.root(4)).exp().entries()
    for entry, value in zip(whole, exact, strict=True):
        assert_encloses(entry(0), value.real, 1e-5 * (1 + abs(value)))
    matrix, bound = steps[0]
    assert bound.rate < 1
    for entry, one, most in zip(matrix, (1, 0, 0, 1), (*bound, bound.g), strict=True):
        assert not arb.pi() * abs(entry(0) - one) > most


def test_the_passage_from_a_singular_point_holds_its_solutions():
    """u = exp(t^(3/2)) solves it at λ = 0, with t = |x - 1|."""
    problem = BesselProblem(l=0, a=2, q="9*abs(x - 1)/4 + 3/(4*sqrt(abs(x - 1)))")
    (crossing,) = system_of(problem).crossings
    x, (step, *_) = crossing.above.passage(POINT, 4, True, arb(0.5))
    t = x - 1
    u = (t**1.5).exp()
    assert step.matrix[0](0).contains(u) and step.matrix[2](0).contains(-1.5 * t.sqrt() * u)
    assert step.matrix[0](0).rad() < 1e-3 and step.bound.c > 1.5 * t.sqrt()
