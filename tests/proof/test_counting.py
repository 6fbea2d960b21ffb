"""Theorems 9 to 13, and the path that carries Δ. Inputs are rough, so that radii decide."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from flint import acb, acb_poly, arb
from proof.exact_values import assert_encloses, formula

from spps_mp import BesselProblem, DiracProblem, NotReachedError, SturmLiouvilleProblem
from spps_mp.expressions.enclosures.intervals import Interval
from spps_mp.problems.selection import Nearest
from spps_mp.proof import coverage, shooting
from spps_mp.proof.counting import prufer, weight, winding
from spps_mp.proof.ends.barrier import LambdaRange
from spps_mp.proof.outcome import CountedDisc, CountedMark, CountedSegment, Enclosure, between
from spps_mp.proof.propagation.panels import Bound, Disc
from spps_mp.proof.roots import nearest
from spps_mp.proof.roots.line import survey
from spps_mp.proof.roots.search import Hints
from spps_mp.proof.system import system_of
from spps_mp.support.precision import working_precision
from spps_mp.support.undecided import Undecided

BOX = BesselProblem(l=0, a="pi")
FREE = DiracProblem(kappa=1, a=1)


@pytest.fixture(autouse=True)
def precision():
    with working_precision(100):
        yield


def hints(*seeds):
    return Hints(seeds, arb(1), arb(2.0**-20), arb(1))


def enclosure(centre, radius, clearance=0, multiplicity=1):
    return Enclosure(acb(centre), arb(radius), arb(clearance), multiplicity)


@pytest.mark.parametrize("boundary", [(1, 0), (0, 1)])
def test_counts_step_at_the_eigenvalues(boundary):
    """The eigenvalues are k² for u(π) = 0, and (k - 1/2)² for u'(π) = 0."""
    system = system_of(BOX.replace(boundary=boundary))
    assert prufer.count_below(system, arb(-500)) == 0
    for k in (1, 2, 30):
        lam = arb((k - boundary[1] / 2) ** 2)
        assert prufer.count_below(system, lam - 2.0**-20) == k - 1
        assert prufer.count_below(system, lam) is None
        assert prufer.count_below(system, lam + 2.0**-20) == k


@pytest.mark.parametrize("sign", [1, -1])
def test_the_count_follows_a_scale_that_changes(sign):
    """u = sin(√λ (exp(±x) - 1)) when p = 1/r = exp(∓x), and p changes by a factor of 20."""
    problem = SturmLiouvilleProblem(interval=[0, 3], p=f"exp({-sign}*x)/99", r=f"exp({sign}*x)")
    system, length = system_of(problem), abs(arb(3 * sign).expm1())
    lam = (3 * arb.pi() / length) ** 2 / 99
    assert [prufer.count_below(system, lam * part) for part in (0.999, 1.001)] == [2, 3]


@pytest.mark.parametrize("bound", [(0, 100, 0.01), (0, 0.01, 100), (2, 3, 0.1), (2, 0.1, 3)])
def test_no_step_may_turn_by_pi_in_the_chosen_scale(bound):
    g, b, c = bound
    scale = prufer._balance(Bound(*map(arb, bound)), arb(1))
    assert g + (b * scale).max(c / scale) < arb.pi()


def test_a_step_that_may_turn_by_pi_in_any_scale_gets_none():
    assert not prufer._balance(Bound(arb(0), arb(3.2), arb(3.2)), arb(1)).is_finite()


def test_an_interval_of_angles_is_turned_at_both_ends():
    turned = prufer._turned(Interval(arb(-1), arb(1)), (1, 0, 0, 2))
    for end in (turned.high, -turned.low):
        assert 0 <= end - (2 * arb(1).tan()).atan().lower() + 1e-28 < 1e-25


def test_delta_is_given_only_where_it_is_proved():
    delta = shooting.real_characteristic(system_of(BOX), arb(2), arb(3))
    assert delta(arb(2)) * delta(arb(3)) > 0
    assert not delta(arb(3.00001)).is_finite()
    left = shooting.left_solution(system_of(BOX), arb(2), arb(3), arb(1))
    u, v = left(arb(2.25))
    assert_encloses(v / u, -1.5 / arb(1.5).tan(), 1e-12)
    assert not left(arb(3.1))[0].is_finite()


@pytest.mark.parametrize(
    "keys",
    [
        {"interval": [-1, 0], "r": "(-x)^(pi - 2)"},
        {"interval": [-0.5, 0.5], "r": "abs(x)^(pi - 2)"},
    ],
    ids=["from the right end", "across a singular point"],
)
def test_steps_towards_a_singular_point_are_reversed(keys):
    """The solution that vanishes at 0 is x 0F1(1 + 1/π; -λ|x|^π/π²)."""
    pi, system = arb.pi(), system_of(SturmLiouvilleProblem(**keys))
    low, high = (5, 35) if keys["interval"][0] == -1 else (100, 200)

    def exact(lam):
        return (-lam * arb(-keys["interval"][0]) ** pi / pi**2).hypgeom_0f1(1 + 1 / pi)

    low, high = arb(low), arb(high)
    while high - low > 1e-6:
        middle = (low + high) / 2
        low, high = (middle, high) if exact(middle) > 0 else (low, middle)
    with working_precision(80):
        delta = shooting.real_characteristic(system, low, high)
        assert delta(low) * delta(high) < 0


def test_no_path_without_a_barrier_at_an_open_end():
    system = system_of(SturmLiouvilleProblem(interval=[0, "inf"], q="-exp(-x)"))
    with pytest.raises(Undecided):
        shooting.cuts(system, LambdaRange(Interval.of(arb(-1), arb(1))), 40)


def test_a_pole_inside_is_not_crossed():
    with pytest.raises(NotReachedError):
        system_of(BOX.replace(q="1/(x - 1)"))


@pytest.mark.parametrize(
    ("keys", "is_real"),
    [({}, True), ({"boundary": [1, "I"]}, False), ({"p1": "1e-99*I"}, False)],
)
def test_a_system_is_real_with_its_boundary_condition(keys, is_real):
    assert system_of(FREE.replace(**keys)).is_real is is_real


@pytest.mark.parametrize(
    ("definite", "doubtful"),
    [
        ({"r11": "x"}, {"r11": "x - 1e-30"}),
        ({"r22": "1 - x"}, {"r22": "1 - 1e-30 - x"}),
        ({"r12": "x", "r21": "x"}, {"r12": "x", "r21": "1.001*x"}),
        ({"r22": 0, "p2": -1}, {"r22": 0}),
        ({"r11": 0, "p1": -1}, {"r11": 0}),
        ({"r12": 0.5, "r21": 0.5}, {"r12": 1, "r21": 1}),
        ({"p1": 1}, {"p1": 1, "boundary": [1, "I"]}),
    ],
)
def test_each_hypothesis_on_the_weight_from_both_sides(definite, doubtful):
    assert not weight.is_definite(system_of(FREE.replace(**doubtful)))
    assert weight.is_definite(system_of(FREE.replace(**definite)))


@pytest.mark.parametrize(
    ("r", "is_isolated"),
    [
        ("(x - 1)^2", True),
        ("sin(x)^2 + cos(x)^2 - 1", False),
        ("Piecewise((1, x < 1), (2, True))", True),
        ("Piecewise((1, x < 1), (0, x < 2), (1, True))", False),
        ("Piecewise((0, x < 1e-9), (1, True))", False),
        ("Piecewise((1, x < sqrt(2)), (0, x < sqrt(2) + 1e-60), (1, True))", False),
    ],
)
def test_a_weight_that_vanishes_on_a_stretch_however_short(r, is_isolated):
    assert weight.has_isolated_zeros(system_of(BOX.replace(r=r))) is is_isolated


def test_a_weight_that_vanishes_only_far_out():
    problem = SturmLiouvilleProblem(interval=[0, "inf"], q="x^2", r="max(cos(x/1000), 0)")
    assert not weight.has_isolated_zeros(system_of(problem))


def test_a_bracket_holds_every_root_that_the_radii_of_delta_allow():
    """Δ = λ - 1 is known only to 1e-9, and its midpoints have their root 9e-10 away."""

    def delta(lam):
        return lam - 1 + arb(9e-10, 1e-9)

    line = SimpleNamespace(characteristic=lambda *_: lambda _: delta)
    low, high = CountedMark(arb(0), 0), CountedMark(arb(2), 1)
    (found,) = survey(line, low, high, range(1, 2), hints(arb(1 - 9e-10))).enclosures()
    assert abs(found.centre - 1) <= found.radius < 1e-7


def circle(*roots, error=0, radius=1):
    """The zeros of a polynomial whose constant term is known to within `error`."""
    delta = acb_poly.from_roots(list(roots)) + acb(arb(0, error), arb(0, error))
    return winding.Circle(delta, Disc(arb(0), arb(1)), arb(radius) * 15 / 16)


@pytest.mark.parametrize("count", [0, 1, 5, 40])
def test_the_winding_number_of_a_power(count):
    assert circle(*count * [0]).count == count


def test_zeros_just_inside_and_outside_a_circle():
    roots = [
        acb(angle).exp_pi_i() * (15 / 16 + side * 1e-3)
        for angle, side in ((0.3, -1), (0.31, -1), (1.985, -1), (1.99, -1), (1, 1))
    ]
    assert circle(*roots).count == 4


def test_no_count_where_the_radii_allow_a_zero_on_the_circle():
    with pytest.raises(Undecided):
        circle(0.9, error=0.05)


@pytest.mark.parametrize("multiplicity", [1, 2])
def test_rouches_disc_holds_every_zero_that_the_radii_allow(multiplicity):
    found = circle(*multiplicity * [0.25], error=1e-8)._enclose(acb(0.25), hints())
    farthest = 1e-8 ** (1 / multiplicity)
    assert found.multiplicity == multiplicity
    assert farthest <= found.radius < 6 * farthest


def test_rouches_test_counts_the_radius_of_the_leading_term():
    """The slope may be 0, and then there is no zero."""
    rough = circle(0)
    rough._delta = acb_poly([1e-9, arb(1, 1)])
    assert rough._enclose(acb(0), hints()) is None


def test_rouches_disc_stays_where_the_model_holds():
    rough = circle(0)
    rough._delta = acb_poly([arb(-0.9, 0.2), 1])
    assert rough._enclose(acb(0.9), hints()) is None


def test_only_a_real_symmetry_makes_an_eigenvalue_real():
    """The conjugate must lie within the clearance, and be the only zero there."""
    assert isinstance(winding.realised(enclosure(1 + 1e-9j, 1e-8, 1)).centre, arb)
    for doubtful in (
        enclosure(1 + 0.3j, 0.1, 0.5),
        enclosure(1 + 0.2j, 0.2, 0.5),
        enclosure(1, 1e-8, 1, multiplicity=2),
    ):
        assert isinstance(winding.realised(doubtful).centre, acb)


@pytest.mark.parametrize(("p1", "is_real"), [(1, True), ("1e-9*I", False)])
def test_only_a_real_equation_has_real_eigenvalues_by_symmetry(p1, is_real):
    region = CountedDisc(arb(3), arb(1), 1, [enclosure(3 + 5e-10j, 1e-8)])
    (row,) = coverage._rows(region, system_of(FREE.replace(p1=p1)))
    assert isinstance(row.centre, arb) is is_real


def test_a_centre_that_moves_to_the_axis_loses_clearance():
    assert 0.74 < winding.realised(enclosure(1 + 0.25j, 0.25, 1)).clearance <= 0.75


def test_an_eigenvalue_that_may_be_real_is_not_dropped():
    assert winding.real_ones([enclosure(1j, 0.5)]) == []
    with pytest.raises(Undecided):
        winding.real_ones([enclosure(0.4j, 0.5)])


def test_an_enclosure_holds_its_whole_bracket():
    low, high = arb(1), arb(1) + 3 * arb(2) ** -20
    with working_precision(20):
        found = between(low, high)
    assert found.centre - found.radius <= low and high <= found.centre + found.radius < 1.00001


def test_a_change_of_unit_keeps_the_claims():
    """The factor may be anything from 0.9 to 1.1."""
    found = Enclosure(arb(10), arb(1), arb(5)).scaled(arb(1, 0.1))
    assert 2.1 <= found.radius < 2.11
    assert 3.49 < found.clearance <= 3.5


def test_a_clearance_ends_at_the_next_disc_or_the_edge_of_the_region():
    found = [enclosure(0, 0.25), enclosure(2, 0.5), enclosure(-9, 0.25)]
    assert [e.clearance for e in CountedDisc(arb(0), arb(10), 3, found).enclosures()] == [
        1.5,
        1.75,
        1,
    ]
    real = [replace(each, centre=each.centre.real) for each in (found[2], *found[:2])]
    segment = CountedSegment(CountedMark(arb(-10), 4), CountedMark(arb(9), 7), real)
    assert [(e.index, e.clearance) for e in segment.enclosures()] == [(5, 1), (6, 1.5), (7, 1.75)]


def test_discs_that_overlap_may_hold_the_same_eigenvalue():
    with pytest.raises(Undecided):
        CountedDisc(arb(0), arb(10), 2, [enclosure(0, 1), enclosure(1.5, 1)]).enclosures()


def nearest_of(enclosures, keys=None, reach=9):
    system = system_of(FREE.replace(**keys or {}))
    return nearest.choose(enclosures, system, formula(0), 1, arb(reach))


def test_the_nearest_lies_wholly_within_the_reach():
    assert nearest_of([enclosure(1, 0.01)], reach=1.1)
    with pytest.raises(Undecided):
        nearest_of([enclosure(1, 0.2)], reach=1.1)


@pytest.mark.parametrize(
    ("pair", "keys"),
    [
        ([enclosure(-1, 0.01, 1), enclosure(1.001, 0.01, 1)], {"p1": 1}),
        ([enclosure(-1, 0.01, 1), enclosure(1j, 0.01, 1)], {}),
        ([enclosure(-1, 0.01, 1), enclosure(1, 0.01, 1, multiplicity=2)], {}),
        ([enclosure(-1j, 0.01, 1), enclosure(1j + 1e-3, 0.01, 1)], {"q": "I*x"}),
    ],
    ids=["no symmetry", "not images", "a cluster", "either may come first"],
)
def test_a_tie_that_is_not_proved(pair, keys):
    with pytest.raises(Undecided):
        nearest_of(pair, keys)


def test_the_reach_ends_at_the_nearer_edge_of_a_disc():
    """Another eigenvalue may lie just outside it, at -1.6."""
    region = CountedDisc(arb(0), arb(1.5), 1, [enclosure(0.2, 1e-9)])
    assert coverage._nearest(region, system_of(FREE), Nearest(formula("-0.6"), 1))
    with pytest.raises(Undecided):
        coverage._nearest(region, system_of(FREE), Nearest(formula("-0.9"), 1))


def test_a_tie_that_is_proved():
    pair = [enclosure(1, 0.01, 1), enclosure(-1.001, 0.01, 1)]
    assert nearest_of(pair) == pair[1:]
