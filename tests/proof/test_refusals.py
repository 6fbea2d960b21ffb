"""No proof is claimed where there is none, and none depends on its starting values."""

import pytest
from mpmath import pi
from proof.support import findings_from

from spps_mp import BesselProblem, DiracProblem, NotReachedError, ParticleProblem
from spps_mp.certification import proving
from spps_mp.expressions.enclosures import algebra
from spps_mp.expressions.parser import parse
from spps_mp.problems.selection import select
from spps_mp.proof.counting.weight import is_definite
from spps_mp.proof.hypotheses import plan_for
from spps_mp.proof.prover import prove
from spps_mp.proof.roots.nearest import Symmetry, symmetries
from spps_mp.proof.system import system_of
from spps_mp.support.precision import to_ball, working_precision

BOX = BesselProblem(l=0, a="pi")
FREE = DiracProblem(kappa=1, a=1)


@pytest.mark.parametrize(
    ("problem", "obstacle"),
    [
        (BOX.replace(q=lambda x: x), "q is a Python function"),
        (BOX.replace(q="x^2*(1 + sin(x))*sin(x)", a="inf"), "infinity, nor to form a barrier"),
        (BOX.replace(q="x^2 + I*x", a="inf"), "cannot be shown to be real|needs a real problem"),
        (BOX.replace(q="1/(x - 1)"), "analytic near x = 1.0"),
        (BOX.replace(q="sqrt(abs(cos(x) - x))"), "near x = 0.739.*cannot be named exactly"),
        (BOX.replace(q="sqrt(Piecewise((1 - x, x < 1), (-1, True)))"), "analytic near x = 1.0"),
        (BOX.replace(q="abs(x + I)"), "complex function"),
        (BOX.replace(r="1 - 2*exp(-((x - 1)*1e6)^2)"), "never negative"),
        (BOX.replace(boundary=[1, "log(6) - log(2) - log(3)"]), "cannot be told from zero"),
        (BOX.replace(q="1/tan(x)", a=4), "analytic near x = 3.14"),
        (BOX.replace(q="sqrt(Piecewise((1, x < 1), (-1, True)))"), "analytic near x = 1.0"),
    ],
)
def test_the_obstacle_is_named_before_spps_runs(problem, obstacle):
    with pytest.raises(NotReachedError, match=obstacle):
        proving(lambda *_: pytest.fail("SPPS ran"), 10)(*select(problem).parts[0])


@pytest.mark.parametrize(
    "starts", [[1, 9, 16], [4, 9, 16], [1, 1, 9], [1, 4, 16], [1, 4, 1e3], [1, 4 + 0.1j, 9]]
)
def test_wrong_starting_values_are_rejected(starts):
    with pytest.raises(NotReachedError, match="SPPS gave"):
        findings_from(BOX, starts)


def test_levels_below_the_barrier_but_above_the_floor_are_not_skipped():
    # Two levels, near -1.82 and -0.5, lie between E = -mc² and the first that a sector can reach.
    raised = {"vector": "1.5 - exp(-x^2)/2", "pseudoscalar": "x"}
    with pytest.raises(NotReachedError, match="hides the bottom of the gap"):
        findings_from(ParticleProblem(kappa=-1, a="inf", c=1, **raised), [1.3162789385954])


def test_a_root_too_few_or_a_skipped_complex_one_is_rejected():
    with pytest.raises(NotReachedError, match="1 roots where 2"):
        findings_from(BOX, [1], window=(0, 5))
    with pytest.raises(NotReachedError, match="SPPS gave"):
        findings_from(FREE.replace(r22=-1), [-2j * pi, 1j * pi], digits=6)


def test_rough_starting_values_are_refined():
    rows = findings_from(BOX, [1.1, 3.8, 9.3], digits=30).eigenvalues
    for row, value, start in zip(rows, (1, 4, 9), (1.1, 3.8, 9.3), strict=True):
        assert abs(row.value - value) <= row.error < 1e-30
        assert row.spps == start


@pytest.mark.parametrize("seeds", [[], [-50.0], [400.0, 400.0]])
def test_the_proof_does_not_depend_on_its_seeds(seeds):
    plan = plan_for(*select(BOX, count=2, start=3).parts[0])
    enclosures = prove(plan, [to_ball(seed) for seed in seeds], 10)
    assert [each.index for each in enclosures] == [3, 4]
    assert all(abs(each.centre - each.index**2) <= each.radius < 1e-10 for each in enclosures)


def test_nodes_forced_where_the_weight_vanishes_do_not_shift_the_index():
    """Every eigenfunction has nodes in (0, 1), so counting nodes would misnumber them."""
    problem = BesselProblem(l=0, a=2, q=-100, r="Piecewise((0, x < 1), (1, True))")
    with pytest.raises(NotReachedError, match="shown to be the lowest"):
        findings_from(problem, [1.0])


@pytest.mark.parametrize(
    ("keys", "definite"),
    [
        ({"r11": "x^2", "r22": "1 - x"}, True),
        ({"r11": "(x - 1/3)^2 * exp(x)", "r22": "abs(cos(9*x))"}, True),
        ({"r12": "x", "r21": "x/2"}, True),
        ({"r12": "x", "r21": "1.001*x"}, False),
        ({"r11": "x - 1e-30"}, False),
        ({"r11": "sin(x)", "r22": "cos(x/2)", "a": "pi"}, True),
        ({"r11": "sin(x)", "a": "pi + 1e-60"}, False),
        ({"r11": "2 - x^2", "a": "sqrt(2)"}, True),
        ({"r11": "2 - 1e-60 - x^2", "a": "sqrt(2)"}, False),
        ({"r11": "x - 0.3", "a": "0.3"}, False),
        ({"r11": "Piecewise((0.3 - x, x < 0.3), (x - 0.3, True))"}, True),
        ({"r11": "Piecewise((1, x < 0.3), (0.3 - x, True))"}, False),
        ({"r11": "Piecewise((1, x < 0.3 - 1e-60), (x - 0.3, True))"}, False),
        ({"r11": "Piecewise((1, x < 0.5), (-1, x < 0.5 + 1e-20), (1, True))"}, False),
        ({"r22": 0, "p2": -1}, True),
        ({"r22": 0}, False),
        ({"r11": "1 + cos(x)", "r22": "x^2 - 2*x/3 + 1/9", "a": 7}, True),
        ({"r11": "1 - 1e-30 + cos(x)", "a": 7}, False),
        ({"r11": "x^2 - 2*x/3 + 1/9 - 1e-60"}, False),
        ({"p1": "1e-300*I*x"}, False),
        ({"p1": "sqrt(-2)*x"}, False),
    ],
)
def test_definite_weights(keys, definite):
    with working_precision(128):
        assert is_definite(system_of(FREE.replace(**keys))) is definite


@pytest.mark.parametrize(
    ("keys", "point", "expected"),
    [
        ({"q": "sin(x)"}, "0", {(True, 1), (False, -1), (True, -1)}),
        ({"p1": "1e-99"}, "0", {(True, 1)}),
        ({"boundary": [1, 1]}, "0", {(True, 1)}),
        ({"boundary": [1, "I"]}, "0", {(True, -1)}),
        ({"q": "I*x"}, "0", {(False, -1)}),
        ({"p1": "1 + I*x"}, "0", set()),
        ({}, "I", {(True, -1)}),
    ],
)
def test_symmetries(keys, point, expected):
    with working_precision(128):
        found = symmetries(system_of(FREE.replace(**keys)), parse(point))
    assert set(found) == {Symmetry(*pair) for pair in expected}


def test_identities_are_exact():
    assert algebra.vanishes(parse("(x + I*pi)*(x - I*pi) - x^2 - pi^2"))
    assert not algebra.vanishes(parse("(x + I*pi)^2 - x^2 + pi^2"))
    assert not algebra.vanishes(parse("exp(1e-4000) - 1"))
    assert algebra.vanishes(parse("sin(3*pi/2) - cos(-pi) + cos(5*pi/2)*x + sqrt(x)^2 - x"))
    for text in ("sin(pi/2)", "cos(pi)", "sin(pi/3)", "sin(pi*x)", "sqrt(x^2 - 2*x + 1) - x + 1"):
        assert not algebra.vanishes(parse(text))
