"""What a plan takes for proved: the signs of p and r, the ends of the gap, and the first index."""

from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest
from flint import arb
from proof.exact_values import entries_of, formula

from spps_mp import (
    AtomProblem,
    BesselProblem,
    DiracProblem,
    NotReachedError,
    ParticleProblem,
    SturmLiouvilleProblem,
    certify,
    reference,
    verify,
)
from spps_mp.expressions.enclosures.intervals import Interval
from spps_mp.problems.selection import ByIndex, Window, select
from spps_mp.proof import floor, hypotheses, prover
from spps_mp.proof.hypotheses import plan_for
from spps_mp.proof.outcome import CountedMark, Enclosure
from spps_mp.proof.system import system_of
from spps_mp.support.precision import working_precision
from spps_mp.support.undecided import Undecided
from spps_mp.tables import trial

BOX = BesselProblem(l=0, a="pi")
FIRST = ByIndex(1, 1)


@pytest.fixture(autouse=True)
def precision():
    with working_precision(100):
        yield


@pytest.mark.parametrize(
    "problem",
    [
        lambda: BOX.replace(r="1 - 2*exp(-((x - 1)*1e6)^2)"),
        lambda: SturmLiouvilleProblem(interval=[0, 3], p="sign((x - 1)*(x - 1 - 1e-9))"),
    ],
    ids=["r", "p"],
)
def test_no_eigenvalue_is_the_lowest_if_a_coefficient_dips_between_the_samples(problem):
    with pytest.raises(NotReachedError):
        plan_for(problem(), FIRST)


def test_a_window_is_not_searched_for_the_real_eigenvalues_of_a_complex_problem():
    with pytest.raises(NotReachedError):
        plan_for(DiracProblem(kappa=1, a=1, p1="I"), Window(formula(0), formula(1)))


def test_nothing_is_counted_above_the_top_of_the_gap():
    """The well has one level, and the continuum starts at 0."""
    system = system_of(BesselProblem(l=0, a="inf", q="Piecewise((-4, x < 1), (0, True))"))
    assert hypotheses._count_all(system, arb(1e-30)) is None
    assert hypotheses._count_all(system, arb(0)) == 1


def test_a_level_that_has_sunk_is_neither_numbered_nor_named():
    """The 1s level of a sphere of 10 fm sinks near Z = 170."""
    problem = AtomProblem(Z=180, kappa=-1, nucleus="sphere", radius="10 fm")
    plan = plan_for(problem, FIRST)
    assert plan.first_n == 2
    line = plan.survey.args[0]
    assert line.count_below(arb(-37000)) == 0
    with pytest.raises(NotReachedError):
        plan_for(*select(problem, states=["1s1/2"]).parts[0])


def test_levels_that_have_risen_get_no_labels():
    with pytest.raises(NotReachedError):
        hypotheses._labels(AtomProblem(Z=1, kappa=-1), sunk=-1)


def test_a_mark_is_lowered_only_over_what_is_proved_empty():
    line = plan_for(BOX, FIRST).survey.args[0]
    first, second = CountedMark(arb(0), 0), CountedMark(arb(2), 1)
    assert line.lowered(first, arb(-9)) == (-9, 0)
    assert line.lowered(second, arb(-9)) == second
    for ground in (None, arb(-5), arb(-9)):
        assert replace(line, ground=ground).lowered(first, arb(-9)) == first


def at_infinity(**keys):
    """As much of a system as the tails of its entries need."""
    entries = entries_of(**{"b0": -2, "b1": -1, "c1": 1} | keys)
    return SimpleNamespace(
        entries=entries, right=SimpleNamespace(chart=SimpleNamespace(reach=arb(0.25)))
    )


@pytest.mark.parametrize(
    ("empty", "doubtful"),
    [
        ({"g0": "1/x"}, {"g0": "1"}),
        ({"g0": "1/x"}, {"g0": "1 - cos(1e-60)"}),
        ({"c0": "sin(x)/x^2"}, {"c0": "sin(x)/x"}),
        ({"c0": "1/log(x)"}, {"c0": "x"}),
        ({"c0": "1/sqrt(x)"}, {"c0": "exp(-log(x)*(2 + sin(x))/9)"}),
        ({"c0": "1"}, {"c0": "tan(x)"}),
    ],
)
def test_each_hypothesis_of_levinsons_theorem_from_both_sides(empty, doubtful):
    assert not floor._has_empty_continuum(at_infinity(**doubtful))
    assert floor._has_empty_continuum(at_infinity(**empty))


def test_the_bottom_of_the_gap_is_never_taken_from_below_the_floor():
    """It is at λ = -2."""
    system, b = system_of(ParticleProblem(kappa=-1, a="inf", c=1, vector="-0.5/x")), formula(1)
    assert floor._bottom_of_gap(system, arb(-3), b) == Interval(arb(-2), arb(-2))
    assert floor._bottom_of_gap(system, arb(-2, 0.25), b).ball.contains(arb(-1.75))
    with pytest.raises(NotReachedError):
        floor._bottom_of_gap(system, arb(-1), b)


@pytest.mark.parametrize(
    ("b", "point", "count", "is_shown"),
    [("-x", 0, 0, True), ("1 - x", 0, 0, False), ("-x", 0, 1, False), ("-x", -3, 0, False)],
)
def test_a_count_of_zero_above_the_floor_is_the_count_there(b, point, count, is_shown):
    system = system_of(ParticleProblem(kappa=-1, a="inf", c=1))
    line = SimpleNamespace(some_point=lambda: arb(point), count_below=lambda _: count)
    assert floor._has_none_below(system, line, formula(-2), formula(b)) is is_shown


def test_a_count_at_the_floor_that_is_not_decided_is_not_taken_for_zero(monkeypatch):
    monkeypatch.setattr(floor.prufer, "count_below", lambda *_, **__: None)
    system = system_of(ParticleProblem(kappa=-1, a="inf", c=1))
    line = SimpleNamespace(
        holds=lambda _: True, some_point=lambda: arb(-1), count_below=lambda _: 1
    )
    with pytest.raises(Undecided):
        floor.ground_of(system, line, formula(-2))


@pytest.mark.parametrize(
    ("centre", "narrow", "wide"), [(1000, 0.24, 0.26), (0, 2.4e-4, 2.6e-4), (1e-3, 2.4e-7, 2.6e-7)]
)
def test_an_enclosure_is_a_quarter_of_the_tolerance_at_most(centre, narrow, wide):
    def check(radius):
        prover._check(Enclosure(arb(centre), arb(radius), arb(999)), 3, arb(1), True)

    check(narrow)
    with pytest.raises(Undecided):
        check(wide)


def test_verify_holds_a_row_to_its_label():
    table = certify(AtomProblem(Z=1, kappa=-1), count=1, digits=3)
    relabelled = replace(table, eigenvalues=(replace(table[0], n=2),))
    assert [fault.kind for fault in verify(relabelled)] == ["misnumbered"]


def test_a_stored_row_claims_exactly_its_decimals():
    table = reference("boyd")
    fields, disc = table.stored["eigenvalues"][0], trial._disc(table[0])
    for stated, taken in ((fields["re"], disc.re), (fields["error"], disc.radius)):
        assert Fraction(stated) == Fraction(str(taken))
