"""Theorem 6, and which theorem an end gets. Each hypothesis is tried from both sides."""

from fractions import Fraction
from types import SimpleNamespace

import pytest
from flint import arb
from proof.exact_values import TINY, assert_encloses, entries_of, formula

from spps_mp import NotReachedError, SturmLiouvilleProblem
from spps_mp.expressions.enclosures.charts import Chart
from spps_mp.expressions.enclosures.intervals import Interval
from spps_mp.expressions.evaluation import constant
from spps_mp.expressions.expression import ZERO
from spps_mp.proof import shooting
from spps_mp.proof.counting.prufer import count_below
from spps_mp.proof.ends.barrier import Barrier, LambdaRange, Sector
from spps_mp.proof.ends.end import ProvedEnd
from spps_mp.proof.propagation.panels import Disc
from spps_mp.proof.system import system_of
from spps_mp.support.precision import to_ball, working_precision


@pytest.fixture(autouse=True)
def precision():
    with working_precision(200):
        yield


def lambdas(*values, edge=0):
    return LambdaRange(Interval.of(*(to_ball(Fraction(value)) for value in values)), edge)


def infinity():
    return Chart(None, 1, arb(0.25))


def whole_line(q):
    return system_of(SturmLiouvilleProblem(interval=["-inf", "inf"], q=q))


CONDITIONS = {
    "b": ({"b0": "-V"}, "0", "0.01", "-0.01"),
    "b with λ": ({"b1": "V"}, "0", "0.49", "0.51"),
    "c": ({"c0": "V"}, "0", "-0.01", "0.01"),
    "c with λ": ({"c0": "-1", "c1": "V"}, "0", "0.49", "0.51"),
    "c with λ at its low end": ({"c0": "V", "c1": "-1"}, "0", "0.99", "1.01"),
    "the slope of φ": ({"b0": "0", "c0": "V"}, "-x", "-1.01", "-0.99"),
    "2gφ": ({"b0": "0", "g0": "-1", "c0": "V"}, "1", "-2.01", "-1.99"),
    "2gφ with λ": ({"b0": "0", "g1": "-1", "c0": "V"}, "1", "-4.01", "-3.99"),
    "bφ²": ({"c0": "V"}, "2", "-4.01", "-3.99"),
    "bφ² with λ": ({"b0": "0", "b1": "-1", "c0": "V"}, "2", "-8.01", "-7.99"),
}
"""For 1 ≤ λ ≤ 2: the entries, φ, a V for which the flow keeps the sector, and one for which not."""


def sector_of(name, value):
    keys, phi, *_ = CONDITIONS[name]
    texts = {key: text.replace("V", f"({value})") for key, text in ({"b0": "-1"} | keys).items()}
    return Sector(infinity(), entries_of(**texts), formula(phi), False)


@pytest.mark.parametrize("name", CONDITIONS)
def test_each_condition_on_a_tail(name):
    *_, good, bad = CONDITIONS[name]
    assert sector_of(name, bad).tail_start(lambdas(1, 2), False) is None
    assert sector_of(name, good).tail_start(lambdas(1, 2), False) is not None


@pytest.mark.parametrize("name", CONDITIONS)
def test_each_condition_on_the_way_in(name):
    *_, good, bad = CONDITIONS[name]
    sector = sector_of(name, f"Piecewise(({bad}, x < 3), ({good}, True))")
    assert sector.inward(arb(9), arb(0), lambdas(1, 2))[-1] >= 3
    assert sector.inward(arb(9), arb(4), lambdas(1, 2))[-1] == 4


@pytest.mark.parametrize("key", ["g0", "g1"])
def test_a_quadrant_needs_a_real_and_finite_diagonal(key):
    """Where g is imaginary and large, the solutions oscillate whatever b and c are."""

    def quadrant(g):
        return Sector(infinity(), entries_of(b0=-1, c0=-1, **{key: g}), ZERO, False)

    assert quadrant("sqrt(1e7 - x)").tail_start(lambdas(1), False) is None
    sector = quadrant("1/(x - 1000)")
    start = sector.tail_start(lambdas(1), False)
    assert sector.inward(start, arb(1), lambdas(1))[-1] > 1000


def test_a_tail_starts_beyond_the_last_well():
    entries = entries_of(b0=-1, c0="1000/x - 1")
    assert 1000 <= Sector(infinity(), entries, ZERO, False).tail_start(lambdas(0), False) <= 2000


@pytest.mark.parametrize("side", [-1, 1])
def test_the_start_of_a_tail_is_rounded_towards_the_end(side):
    sector = Sector(Chart(formula("1/3"), side, arb(0.25)), entries_of(b0=-1), ZERO, False)
    with working_precision(20):
        start = sector.tail_start(lambdas(0), False)
    assert 0.249 < side * (arb(1) / 3 - start) < 0.25


@pytest.mark.parametrize(
    ("anchor", "strong", "weak"),
    [
        (None, {}, {"b0": "-1/x^2"}),
        (None, {}, {"c0": "-1/x^2"}),
        (None, {"c0": "-1.01 - sin(x)"}, {"c0": "-1 - sin(x)"}),
        (ZERO, {"b0": "-1/x^2", "c0": "1/x"}, {}),
    ],
)
def test_a_system_needs_a_strong_barrier(anchor, strong, weak):
    """Behind a weak one all solutions may be bounded, or both may be integrable."""

    def sector(keys, is_scalar):
        entries = entries_of(**{"b0": -1, "c0": -1} | keys)
        barrier = Barrier(Chart(anchor, 1, arb(0.25)), entries, is_scalar, False, True)
        return barrier.sector(lambdas(0))

    assert sector(weak, is_scalar=False) is None
    assert sector(weak, is_scalar=True) is not None
    assert sector(strong, is_scalar=False) is not None


@pytest.mark.parametrize(
    ("is_strict", "phi", "accepted", "refused"),
    [
        (False, "0", {"c0": "-1/3 - 1/x"}, {"c0": "-1/3 + 1/x"}),
        (False, "0", {"c0": "-1/3 - 1/x", "c1": "1 + 2/x"}, {"c0": "-1/3 - 1/x", "c1": "1 + 4/x"}),
        (False, "0", {"c0": "-1/3"}, {"c0": "1/3", "c1": "-1"}),
        (False, "1/x", {"c0": "-1/3 - 1/x"}, {"c0": "-1/3 - 1/x", "g1": "x^2"}),
        (False, "0", {"c0": "-1/3"}, {"c0": "x"}),
        (True, "0", {"c0": "-1/3"}, {"c0": "-1/(3*x^2)", "c1": "1/x^2"}),
    ],
    ids=["attraction", "the weight's share", "wrong side", "tilt", "no threshold", "weak weight"],
)
def test_the_conditions_at_the_top_of_the_gap(is_strict, phi, accepted, refused):
    def start(keys):
        sector = Sector(infinity(), entries_of(**{"b0": -1, "c1": 1} | keys), formula(phi), False)
        return sector.tail_start(lambdas("1/3", edge=1), is_strict)

    assert start(refused) is None
    assert start(accepted) is not None


def test_the_thresholds_of_a_dirac_gap():
    entries = entries_of("1/x", "-3 - 1/x", "-1 + 1/x", 0, -2, 4)
    barrier = Barrier(infinity(), entries, False, False, True)
    assert_encloses(barrier.threshold(1).ball, arb(0.25), 1e-50)
    assert_encloses(barrier.threshold(-1).ball, arb(-1.5), 1e-50)


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("side", [-1, 1])
def test_the_edges_of_a_sector_lie_on_both_sides_of_the_decaying_solution(side, transposed):
    """With these constants it is (1, ±1) exp(-|x|), and the sector has one edge at 3/4 of that."""
    sector = Sector(
        Chart(None, side, arb(0.25)), entries_of(0, -1, -1), formula(side * 0.75), transposed
    )
    assert sector.tail_start(lambdas(0), False) is not None
    (a, b), (c, d) = ((u[0], v[0]) for u, v in sector.launch(arb(9 * side)).edges)
    weights = [(d - side * c) / (a * d - b * c), (side * a - b) / (a * d - b * c)]
    assert weights == [0.25, 1]


def test_a_transposed_sector_has_the_opposite_diagonal():
    def start(g):
        sector = Sector(infinity(), entries_of(g, 1, 0), formula(1), True)
        return sector.tail_start(lambdas(0), False)

    assert start(1) is None
    assert start(-1) is not None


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
    barrier = whole_line(q).right.barrier
    assert barrier.sector(lambdas(outside)) is None
    assert inside is None or barrier.sector(lambdas(inside)) is not None


@pytest.mark.parametrize(
    ("q", "well"),
    [
        ("x^2 - 2e4*exp(-((x - 30)*30)^2)", 30),
        ("Piecewise((x^2, x < 1e3), (-5, x < 1e3 + 1), (x^2, True))", 1001),
    ],
)
def test_no_cut_is_made_before_a_well_far_out(q, well):
    left, right = shooting.cuts(whole_line(q), lambdas(2), 40)
    assert -10 < left.at < -2 and right.at > well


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


@pytest.mark.parametrize("keys", [{"left": [2, 1]}, {"right": [-2, 1]}])
def test_a_level_that_is_bound_to_a_wall_is_not_cut_off(keys):
    """u = exp(-2t), with t the distance from that wall, has λ = -4."""
    system = system_of(SturmLiouvilleProblem(interval=[0, 80], **keys))
    with working_precision(80):
        assert [count_below(system, arb(lam)) for lam in (-5, -3)] == [0, 1]


def end_at_zero(alpha1, alpha2, c0=0):
    """An end that is said to be regular, with α1 Y1 + α2 Y2 = 0."""
    given = SimpleNamespace(at=ZERO, side=-1, condition=(formula(alpha1), formula(alpha2)))
    return ProvedEnd(given, arb(1), entries_of(b0=-1, c0=c0, c1=1), is_scalar=True)


def test_hardys_sector_does_not_hold_a_boundary_direction():
    """With u' = 0 at the end, and λ above the potential, u'/u has the wrong sign at once."""
    barrier = end_at_zero(0, 1).barrier
    assert barrier.sector(lambdas(1)) is None
    assert barrier.sector(lambdas(-1)) is not None


def test_a_direction_that_may_lie_outside_the_quadrant_gets_no_barrier():
    assert end_at_zero(1, f"-{TINY}").barrier is None
    assert end_at_zero(1, 0).barrier is not None


@pytest.mark.parametrize("c0", ["-1/x", "-1/x^2", "-exp(1/x)"])
def test_an_end_that_is_only_said_to_be_regular(c0):
    end = end_at_zero(0, 1, c0)
    assert not end.is_smooth and end.barrier is None
    with pytest.raises(NotReachedError):
        end.launch(Disc(arb(0), arb(0)), 20, True, arb(1))


@pytest.mark.parametrize("c0", ["abs(x)^0.5", "sin(1/x)*floor(1/x)"])
def test_an_end_at_which_a_coefficient_is_singular_is_not_smooth(c0):
    assert not end_at_zero(1, 0, c0).is_smooth


@pytest.mark.parametrize(("alpha1", "alpha2"), [(2, 3), (TINY, 1), (1, TINY), (0, 1), (-1, 0)])
def test_the_direction_at_a_regular_end_satisfies_its_condition(alpha1, alpha2):
    u, v = end_at_zero(alpha1, alpha2).direction
    with working_precision(800):
        assert_encloses(constant(formula(alpha1) * u + formula(alpha2) * v), arb(0), 1e-200)


def test_a_condition_that_may_be_void_is_refused():
    with pytest.raises(NotReachedError):
        end_at_zero(TINY, f"2*{TINY}")
