"""Theorem 15: many digits, from an isolated eigenvalue and a few values of Δ."""

from dataclasses import replace

import pytest
from flint import acb, acb_poly, arb, ctx
from proof.exact_values import assert_encloses

from spps_mp import BesselProblem, DiracProblem, SturmLiouvilleProblem
from spps_mp.problems.selection import select
from spps_mp.proof import shooting
from spps_mp.proof.hypotheses import plan_for
from spps_mp.proof.outcome import Enclosure
from spps_mp.proof.propagation.panels import Disc
from spps_mp.proof.prover import prove
from spps_mp.proof.roots import narrowing
from spps_mp.proof.roots.narrowing import Pointwise, narrowed
from spps_mp.proof.system import system_of
from spps_mp.support.precision import working_precision
from spps_mp.support.undecided import Undecided

DIGITS = 85
LINE = ["-inf", "inf"]
AIM = arb(2) ** -300


@pytest.fixture(autouse=True)
def precision():
    with working_precision(600):
        yield


def airy_zero():
    return -arb.airy_ai_zero(1)


CASES = {
    "regular ends": (
        SturmLiouvilleProblem(interval=[0, "pi"], q="sin(x)^2 + cos(x)^2"),
        {"start": 2, "count": 2},
        lambda: [arb(5), arb(10)],
    ),
    "two barriers": (
        SturmLiouvilleProblem(interval=LINE, q="(x - 1/3)^2"),
        {"count": 2},
        lambda: [arb(1), arb(3)],
    ),
    "an eigenvalue 0": (
        SturmLiouvilleProblem(interval=LINE, q="x^2 - 1"),
        {"count": 1},
        lambda: [arb(0)],
    ),
    "a pole and a tail": (
        BesselProblem(l=0, a="inf", q="-4/(exp(x) - 1)"),
        {"count": 1},
        lambda: [-arb(9) / 4],
    ),
    "a kink in a barrier": (
        BesselProblem(l=0, a="inf", q="x + abs(x - 7.1) - abs(7.1 - x)"),
        {"count": 1},
        lambda: [airy_zero()],
    ),
    "an irrational power": (
        # u = x exp(-x^(1 + π)) has no node, and u'/u = -π at 1.
        BesselProblem(
            l=0,
            a=1,
            q="1 + (1 + pi)^2*x^(2*pi) - (1 + pi)*(2 + pi)*x^(pi - 1)",
            boundary=["pi", 1],
        ),
        {"count": 1},
        lambda: [arb(1)],
    ),
    "a system": (
        DiracProblem(kappa=1, a=1),
        {"near": 0, "count": 2},
        lambda: [-arb.pi(), arb.pi()],
    ),
    "a complex power law": (
        # u = x^2 exp(i x), as l = 1.
        BesselProblem(l=1, a=1, q="4*I/x + I", boundary=["-2 - I", 1]),
        {"near": "1 + I", "count": 1},
        lambda: [acb(1, 1)],
    ),
    "a complex system": (
        DiracProblem(kappa=1, a=1, r11="1 + I", r22="1 + I"),
        {"near": "1.5 - 1.5*I", "count": 1},
        lambda: [arb.pi() / acb(1, 1)],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_many_digits_need_no_search_at_full_precision(name):
    problem, selection, expected = CASES[name]
    plan, truths, searches = plan_for(*select(problem, **selection).parts[0]), expected(), []

    def survey(hints):
        searches.append(ctx.prec)
        return plan.survey(hints)

    # Seeds for complex eigenvalues and the system are poor, so their digits must be doubled.
    error = arb(10) ** -(DIGITS + 9 if plan.numbered else 12)
    seeds = [(truth * (1 + error)).mid() for truth in truths]
    found = prove(replace(plan, survey=survey), seeds, DIGITS)
    assert max(searches) < 200
    first = selection.get("start", 1)
    assert [each.index for each in found] == list(range(first, first + len(truths)))
    for each, truth, seed in zip(found, truths, seeds, strict=True):
        assert abs(each.centre - truth) < each.radius < arb(10) ** -(DIGITS + 4)
        assert truth == 0 or each.centre != seed


def test_a_value_and_a_model_are_of_one_function():
    """At λ = 1 + i the solution whose slope starts as x is x^2 exp(i x)/2."""
    system = system_of(BesselProblem(l=1, a=1, q="4*I/x + I"))
    lam = acb(1, 1)
    (value,) = shooting.complex_values(system, [lam])
    with working_precision(120):
        model = shooting.complex_characteristic(system, Disc(lam, arb(2) ** -10))
    assert_encloses(abs(value), arb(1) / 2, arb(2) ** -400)
    assert_encloses(model[0], value, arb(2) ** -50)


def line_through(root, radius=0):
    return lambda points: [x - root + arb(0, radius) for x in points]


def wide(centre):
    return Enclosure(centre, arb(2) ** -60, arb(1))


@pytest.mark.parametrize("off", [-0.9, 0.9, 1000, 2**100])
def test_a_bracket_is_held_whatever_the_seed(off):
    """The values are lopsided, so that the secant is a poor guide."""
    root = arb(1) / 3

    def values(points):
        return [
            (x - root) * (1 if abs(off) > 1 or (x > root) == (off > 0) else 999) for x in points
        ]

    found = narrowed(wide(root.mid()), Pointwise(values), [(root + off * AIM).mid()], AIM)
    assert abs(found.centre - root) < found.radius < 4 * AIM
    assert found.clearance + abs(found.centre - root.mid()).lower() <= 1


def test_values_without_a_sign_prove_nothing():
    with pytest.raises(Undecided):
        narrowed(wide(arb(1)), Pointwise(line_through(arb(1), 2 * AIM)), [arb(1)], AIM)


def test_a_root_beyond_the_clearance_is_another():
    with pytest.raises(Undecided):
        narrowing._identified(narrowing._Try(arb(1.75), arb(0.5)), wide(arb(1)))
    assert narrowing._identified(narrowing._Try(arb(1.75), AIM), wide(arb(1))).clearance <= 0.25


def test_the_slope_is_held_on_half_the_disc():
    """The model is z + ε (z - 1/2)/(1 - z/2), of which only the radius is known."""
    small = 2.0**-10
    model = acb_poly([acb(arb(0, small)), 1])
    slope = narrowing.slope_within(model, Disc(arb(0), arb(0.25)))
    assert slope.contains(4 * (1 + small * arb(4) / 3))
    assert slope.rad() < 16 * small


def test_a_newton_step_holds_the_root_and_stays_in_its_disc():
    disc, slope, root = Disc(arb(0), arb(1)), acb(arb(1.25, 0.5)), acb(2.0**-70)
    found = narrowing._by_newton(line_through(root), disc, slope, wide(acb(0)), acb(0.25))
    assert abs(found.point - root) < found.radius < 0.25
    outside = narrowing._by_newton(line_through(root), disc, slope, wide(acb(0)), acb(0.75))
    assert not outside.radius.is_finite()
