"""A selection is taken only from counted regions that cover it, whatever the search hands back."""

from dataclasses import replace

import pytest
from expected import sommerfeld
from flint import acb, arb
from mpmath import mpf, pi, sqrt
from proof.support import assert_certified, findings_from

from spps_mp import AtomProblem, BesselProblem, DiracProblem, NotReachedError, ParticleProblem
from spps_mp.problems.selection import select
from spps_mp.proof.hypotheses import plan_for
from spps_mp.proof.outcome import CountedDisc, CountedMark, CountedSegment, Enclosure
from spps_mp.proof.prover import prove

BOX = BesselProblem(l=0, a="pi")
FREE = DiracProblem(kappa=1, a="pi")
OSCILLATOR = ParticleProblem(kappa=1, a="inf", c=1, pseudoscalar="-x")
"""F = 0 and G = x exp(-x²/2) solve it at λ = -2, which is E = -mc²."""


def near(centre, radius=2.0**-40):
    return Enclosure(centre if isinstance(centre, acb) else arb(centre), arb(radius), arb(0))


def segment(low, high, *found):
    """Each mark is a point and a count."""
    marks = (CountedMark(arb(at), count) for at, count in (low, high))
    return CountedSegment(*marks, [x if isinstance(x, Enclosure) else near(x) for x in found])


def disc(radius, count, *found):
    return CountedDisc(arb(0), arb(radius), count, [near(acb(z)) for z in found])


def proved_from(region, problem=BOX, **selection):
    plan = replace(plan_for(*select(problem, **selection).parts[0]), survey=lambda _: [region])
    return [(each.index, complex(each.centre)) for each in prove(plan, [], 5)]


def test_regions_that_cover_the_selection():
    whole = segment((0, 0), (10, 3), 1, 4, 9)
    assert proved_from(whole, window=(2, 10)) == [(2, 4), (3, 9)]
    assert proved_from(whole, start=2, count=1) == [(2, 4)]
    assert proved_from(segment((2, 1), (3, 1)), window=(2, 3)) == []
    assert proved_from(disc(2.5, 2, 1j, 2), FREE, count=1) == [(1, 1j)]


@pytest.mark.parametrize(
    ("region", "selection", "reason"),
    [
        (segment((2, 1), (3, 1)), {"window": (0, 3)}, "both ends of the window"),
        (segment((2, 1), (3, 1)), {"window": (2, 5)}, "both ends of the window"),
        (segment((0, 0), (5, 2), 1), {"window": (0, 5)}, "2 eigenvalues are counted, and 1"),
        (segment((0, 0), (5, 2), 1, 4), {"count": 3}, "both sides of eigenvalue 3"),
        (segment((0, 0), (5, 2), 4, 1), {"count": 2}, "out of order"),
        (segment((0, 0), (5, 2), 1, 9), {"count": 1}, "told apart"),
        (segment((0, 0), (9, 3), 1, near(4, 1), near(5, 1)), {"count": 1}, "told apart"),
        (segment((0, -1), (5, 1), 1, 4), {"window": (0, 5)}, "have no index"),
    ],
    ids=["bottom", "top", "count", "number", "order", "outside", "overlap", "floor"],
)
def test_a_segment_that_leaves_something_open(region, selection, reason):
    with pytest.raises(NotReachedError, match=reason):
        proved_from(region, **selection)


@pytest.mark.parametrize(
    ("region", "selection", "reason"),
    [
        (segment((-0.5, 0), (1.5, 1), 1), {"count": 1}, "edge of the region"),
        (segment((-1.5, 0), (1.5, 1), 1), {"count": 2}, "edge of the region"),
        (disc(1.5, 1, 1), {"count": 1, "near": -1}, "edge of the region"),
        (disc(1.5, 2, 1), {"count": 1}, "2 eigenvalues are counted, and 1"),
        (disc(0.5, 0), {"window": (-1, 0.25)}, "both ends of the window"),
        (disc(0.5, 0), {"window": (-0.25, 1)}, "both ends of the window"),
    ],
    ids=["reach", "too few", "reach in a disc", "count", "bottom", "top"],
)
def test_a_region_about_a_point_that_leaves_something_open(region, selection, reason):
    with pytest.raises(NotReachedError, match=reason):
        proved_from(region, FREE, **selection)


def test_an_enclosure_leaves_room_for_its_rounding():
    """Printed to its last certain figure, a ball may reach a neighbour that is 8 radii away."""
    with pytest.raises(NotReachedError, match="told apart"):
        proved_from(segment((0, 0), (2, 2), 1, 1 + 2.0**-37), count=1)


@pytest.mark.parametrize("window", [(-2, -0.5), (-2.5, -0.5), (-9, -2.5)])
def test_a_window_at_or_below_the_gap_is_not_called_empty(window):
    """Besides λ = -2, the levels -1 - √(1 + 4n) lie below the gap."""
    with pytest.raises(NotReachedError, match="window reaches below"):
        findings_from(OSCILLATOR, [], 6, window=window)


def test_a_window_in_the_gap_may_be_empty():
    assert not findings_from(OSCILLATOR, [], 6, window=(-1.9, -0.5)).eigenvalues


def test_a_window_may_reach_into_a_lower_continuum_that_is_proved_empty():
    hydrogen = AtomProblem(Z=1, kappa=-1)
    assert_certified(hydrogen, lambda: [sommerfeld(1, 1, -1)], window=("-1e9", -0.2))
    assert not findings_from(hydrogen, [], window=("-1e9", "-1e8")).eigenvalues
    coulomb = ParticleProblem(kappa=-1, a="inf", c=1, vector="-0.6/x")
    assert_certified(coulomb, lambda: [sqrt(1 - mpf("0.36")) - 1], digits=5, window=(-5, -0.1))


def test_a_narrow_gap_far_from_zero():
    problem = ParticleProblem(kappa=-1, a="inf", c=1, vector="5 - 0.6/x")
    assert_certified(problem, lambda: [4 + sqrt(1 - mpf("0.36"))], digits=5)


def test_a_tail_that_may_bind_a_level_in_the_continuum():
    """A term sin(2kx)/x does so, as von Neumann and Wigner found."""
    problem = ParticleProblem(kappa=-1, a="inf", c=1, vector="-(3 + sin(x))/(10 + 10*x)")
    with pytest.raises(NotReachedError, match="window reaches below"):
        findings_from(problem, [], 5, window=(-5, -0.5))


def test_a_level_exactly_at_the_edge_of_the_lower_continuum():
    """At λ = -2, F = 0 and G = x/(1 + x)³, although the pseudoscalar term dies out."""
    problem = ParticleProblem(kappa=1, a="inf", c=1, pseudoscalar="-3/(1 + x)")
    with pytest.raises(NotReachedError, match="window reaches below"):
        findings_from(problem, [], 5, window=(-3, -1))


@pytest.mark.parametrize("skew", ["1/(x - 1/2)", "1/x", "1/(1 - x)", "1/(x - 1e-9)", "tan(2*x)"])
def test_a_pole_in_the_antisymmetric_part_of_the_weight(skew):
    problem = DiracProblem(kappa=1, a=1, r12=skew, r21=f"-({skew})")
    with pytest.raises(NotReachedError, match="r12 - r21"):
        findings_from(problem, [-3.14, 3.14])


@pytest.mark.parametrize("skew", ["1/sqrt(x)", "I*log(abs(x - 1/2))", "sign(x - 1/3)"])
def test_an_integrable_antisymmetric_part_moves_no_eigenvalue(skew):
    problem = DiracProblem(kappa=1, a=1, r12=skew, r21=f"-({skew})")
    assert_certified(problem, lambda: [-pi, pi], digits=5)
