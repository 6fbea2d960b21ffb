"""`solve(method="paper")` against closed forms and published values."""

import json

import mpmath
import pytest

from spps_mp import (
    AtomProblem,
    BesselProblem,
    DiracProblem,
    InputError,
    NotReachedError,
    ParticleProblem,
    load,
    solve,
)
from spps_mp.paper.method.parameters import read_parameters

DIGITS = 10
STRING = BesselProblem(l=0, a="pi")
# u = sin(λx)/λ and v = (sin(λx)/(λx) - cos(λx))/λ.
FREE = DiracProblem(kappa=1, a="pi")


@pytest.fixture(autouse=True)
def precise():
    with mpmath.workdps(60):
        yield


def check(problem, expected, digits=DIGITS, **options):
    if "window" not in options:
        options["count"] = len(expected)
    spectrum = solve(problem, digits=digits, method="paper", **options)
    for row, value in zip(spectrum, expected, strict=True):
        assert abs(row.value - value) <= row.error <= (abs(value) or 1) / 4 / 10**digits
    return spectrum


def test_fifty_digits():
    check(BesselProblem(l="-1/2", a=1), [mpmath.besseljzero(0, 1) ** 2], digits=50)


def test_negative_and_zero_eigenvalues():
    spectrum = check(STRING.replace(q=-4), [-3, 0, 5])
    assert [row.absolute for row in spectrum] == [False, True, False]


def test_a_robin_boundary_that_binds_a_state():
    k = mpmath.findroot(lambda k: k - 3 * mpmath.tanh(k), 3)
    omega = mpmath.findroot(lambda w: w - 3 * mpmath.tan(w), 4.1)
    check(BesselProblem(l=0, a=1, boundary=[-3, 1]), [-(k**2), omega**2])


def test_a_jump():
    def matching(lam):
        k, omega = mpmath.sqrt(lam + 5), mpmath.sqrt(lam)
        return (k * mpmath.cot(k) + omega * mpmath.cot(omega)).real

    well = BesselProblem(l=0, a=2, q="Piecewise((-5, x < 1), (0, True))")
    check(well, [mpmath.findroot(matching, -0.6)])


def test_a_singular_weight():
    """-u'' = λ u / x^(3/2) is solved by √x J₂(4 √λ x^(1/4))."""
    check(BesselProblem(l=0, a=1, r="x^-1.5"), [(mpmath.besseljzero(2, 1) / 4) ** 2])


def test_a_logarithm():
    """From Pryce's test set, SLTSTPAK."""
    (row,) = solve(BesselProblem(l=0, a=4, q="log(x)"), count=1, digits=DIGITS, method="paper")
    assert abs(row.value - 1.1248168097) < 2e-10


def test_a_complex_problem_near_a_point():
    check(STRING.replace(q="2*I"), [4 + 2j, 9 + 2j], near=6)


def test_start_and_window_keep_the_index():
    assert [row.index for row in check(STRING, [9, 16], start=3)] == [3, 4]
    assert [row.index for row in check(STRING, [4, 9], window=(4, 10))] == [2, 3]
    assert not check(STRING, [], window=(-5, 0.5))


def test_ties_go_to_the_lower_eigenvalue():
    check(FREE, [-2, -1, 1])


def test_a_negative_kappa():
    check(FREE.replace(kappa=-1, boundary=[0, 1]), [-1, 1, 2], window=(-1.5, 2.5))


def test_a_particular_solution_with_zeros():
    spectrum = check(FREE.replace(p1=1.25, p2=1.25), [-0.75, 0.25])
    assert spectrum.settings["base"].endswith("i")


def test_a_particle_in_a_box():
    check(ParticleProblem(kappa=-1, a="pi", c=10), [10 * mpmath.sqrt(101) - 100])


@pytest.mark.parametrize("strategy", ["constant", "adaptive"])
def test_shifts(strategy):
    spectrum = check(STRING, [1, 4, 9, 16], digits=8, shift="-2+2i", shift_strategy=strategy)
    assert len(spectrum.settings["centres"]) == 3
    assert (spectrum.settings["centres"][2] == "-4+4i") == (strategy == "constant")
    json.dumps(spectrum.settings, allow_nan=False)
    assert not any(isinstance(value, float) for value in spectrum.settings.values())


def test_shifts_on_both_sides_with_a_non_symmetric_weight():
    """The antisymmetric part of R only multiplies the solution by a function without zeros."""
    spectrum = check(FREE.replace(r12="x/4", r21="-x/4"), [-1, 1], digits=8, shift="1+1i")
    assert len(spectrum.settings["centres"]) == 3


def test_the_users_particular_solution():
    spectrum = check(STRING.replace(q=1), [2, 5], particular=("sinh(x)", mpmath.cosh))
    assert spectrum.settings["particular_solution"] == "given"
    with pytest.raises(InputError, match="regular solution"):
        check(STRING.replace(q=1), [2], particular=("cosh(x)", "sinh(x)"))


def test_a_particular_solution_with_zeros_is_set_aside():
    spectrum = check(STRING.replace(q=-2), [-1], particular=("sin(2^.5*x)", "2^.5*cos(2^.5*x)"))
    assert "not used" in spectrum.notes[0]


def test_newton_cotes_finds_its_own_mesh():
    assert check(STRING, [1, 4], rule="newton-cotes").settings["order"] == 6


@pytest.mark.parametrize(
    "fixed",
    [
        {"terms": 30, "shift_strategy": "none"},
        {"points": 10},
        {"bits": 24, "shift_strategy": "none"},
        {"rule": "newton-cotes", "order": 4, "points": 61},
    ],
)
def test_fixed_parameters_give_their_own_result_with_its_true_error(fixed):
    spectrum = solve(STRING, count=2, digits=16, method="paper", **fixed)
    assert fixed.items() <= spectrum.settings.items()
    assert (
        1e-14
        < abs(spectrum[1].value - 4)
        <= spectrum[1].error
        < 1.1 * abs(spectrum[1].value - 4) + 1e-10
    )
    assert "fixed parameters" in spectrum.notes[0]


def test_an_eigenvalue_that_fixed_parameters_lose_is_refused():
    with pytest.raises(NotReachedError, match="no root for eigenvalue"):
        solve(STRING, count=4, digits=8, method="paper", terms=10, shift_strategy="none")


def test_oxygen_agrees_with_table_2():
    table = [-4.9982701713634, -2.57809776595968, -1.56812208970587, -1.05246356970019]
    table += [-0.754592132634571, -0.567255972709972, -0.441874608535727, -0.353877007739356]
    table += [-0.289760463067068, -0.241608021409775]
    spectrum = solve("oxygen", count=10, digits=14, method="paper")
    assert [row.label for row in spectrum][:2] == ["2p3/2", "3p3/2"]
    assert all(abs(row.value - value) < 1e-11 for row, value in zip(spectrum, table, strict=True))


@pytest.mark.parametrize("state", ["1s", "2p1/2", "7d3/2", "7d5/2"])
@pytest.mark.parametrize("nucleus", ["point", "sphere", "shell"])
def test_a_point_or_tiny_nucleus_has_sommerfelds_levels(nucleus, state):
    atom = AtomProblem(Z=30, nucleus=nucleus, radius=None if nucleus == "point" else "1e-12", c=137)
    (row,) = solve(atom, states=[state], digits=15, method="paper")
    xi, kappa = mpmath.mpf(30) / 137, abs(row.kappa)
    tau = row.n - kappa + mpmath.sqrt(kappa**2 - xi**2)
    assert row.label.startswith(state)
    assert abs(row.value / (137**2 * (tau / mpmath.hypot(tau, xi) - 1)) - 1) < 1e-15


def test_a_window_of_an_atom():
    rows = solve("oxygen", window=(-3, -1.5), digits=8, method="paper")
    assert [(row.index, row.n) for row in rows] == [(2, 3), (3, 4)]


def test_a_point_nucleus_whose_solutions_start_below_the_square_root():
    """With Z/c = 24/25, η = 7/25, and E = η mc² for 1s and (4/5) mc² for 2s."""
    check(AtomProblem(Z=24, c=25, kappa=-1), [175 - 625, 500 - 625])


@pytest.mark.parametrize("vector", ["-3*sin(x)/(x*tan(x)*cos(x))", lambda x: -3 / x])
def test_a_particle_with_a_coulomb_term(vector):
    """With Z/c = 3/5 the ground state has E = (4/5) mc², and G = -F/3 everywhere."""
    particle = ParticleProblem(kappa=-1, a=1, c=5, vector=vector, boundary=[1, 3])
    check(particle, [-5], near=-4)


def test_the_users_particular_solution_with_a_coulomb_term():
    particle = ParticleProblem(kappa=-1, a=1, c=5, vector="5 - 3/x", boundary=[1, 3])
    given = "x^0.8*exp(-3*x)", "-x^0.8*exp(-3*x)/3"
    assert check(particle, [0], particular=given).settings["particular_solution"] == "given"


@pytest.mark.parametrize("kappa", [-2, 1])
def test_equal_scalar_and_vector_coulomb_terms(kappa):
    """F then solves Coulomb's equation, with l(l + 1) = κ(κ + 1) = 2."""

    def F_at_a(lam):
        total = lam / 4 + 2
        k = mpmath.sqrt(lam * total)
        return mpmath.coulombf(1, -total / k, k)

    particle = ParticleProblem(kappa=kappa, a=1, c=2, vector="-1/x", scalar="-1/x")
    check(particle, [mpmath.findroot(F_at_a, 2)], near=2)


def test_a_pseudoscalar_coulomb_term_can_change_the_sign_of_kappa():
    particle = ParticleProblem(kappa=1, a="pi", c=10, pseudoscalar="-2/x")
    check(particle, [10 * mpmath.sqrt(101) - 100])


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (load("oxygen", Z=150, kappa=-1, radius="1e-4"), "real η"),
        (DiracProblem(kappa=1, a=1, p1="1e6", p2="1e6"), "terms"),
    ],
)
def test_what_the_paper_cannot_do_points_to_auto(problem, cause):
    with pytest.raises(NotReachedError, match=f"{cause}.*method auto"):
        solve(problem, method="paper")


@pytest.mark.parametrize(
    "text", ["-2+1i", "-2+i", "-2+1j", "-2+I", "-2 + 1*I", "(-4+2i)/2", -2 + 1j]
)
def test_ways_to_write_a_shift(text):
    assert read_parameters({"shift": text}).shift == -2 + 1j


def test_ways_to_write_dilations():
    for value in ("0.9,1,1.1", "1.1 9/10 1", [0.9, "1", 1.1]):
        assert read_parameters({"dilations": value}).dilations == (0.9, 1, 1.1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"term": 5}, "Did you mean 'terms'"),
        ({"terms": 0}, "terms"),
        ({"bits": "many"}, "whole number"),
        ({"rule": "simpson"}, "newton-cotes"),
        ({"rule": "newton-cotes", "order": 100}, "order"),
        ({"shift": "3i"}, "not 0"),
        ({"shift": "__import__('os')"}, "shift"),
        ({"dilations": "1,-1"}, "positive"),
        ({"particular": "x"}, "pair"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(STRING, method="paper", **options)
