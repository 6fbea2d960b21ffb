"""Characteristic functions and counts of atoms, against published levels and a plain integrator."""

import math

import mpmath
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from spps_mp import AtomProblem, load
from spps_mp.atoms.states import orbital
from spps_mp.problems.selection import ByIndex
from spps_mp.proof import closed_form, shooting
from spps_mp.proof.counting import prufer
from spps_mp.proof.hypotheses import plan_for
from spps_mp.proof.system import system_of
from spps_mp.support.precision import to_ball, working_precision
from spps_mp.support.undecided import Undecided

C = 137.036


@pytest.fixture(autouse=True)
def precision():
    with working_precision(256):
        yield


def count_below(problem, lam):
    with working_precision(80):
        return prufer.count_below(system_of(problem), lam)


def characteristic(problem, low, high):
    return closed_form.characteristic(problem, system_of(problem))(low, high)


def sunk(problem):
    return plan_for(problem, ByIndex(1, 1)).first_n - orbital(problem.kappa) - 1


def assert_level(problem, level, width, nodes):
    low, high = (arb(level) - width).mid(), (arb(level) + width).mid()
    with working_precision(320):
        delta = characteristic(problem, low, high)
        assert delta(low) * delta(high) < 0
    counts = [count_below(problem, (arb(level) * (1 + side * 1e-4)).mid()) for side in (1, -1)]
    assert counts == [nodes, nodes + 1]


def sommerfeld(Z, kappa, nodes, mass=1):
    c = mpmath.mpf("137.036")
    radial = nodes + (kappa > 0) + mpmath.sqrt(kappa**2 - (Z / c) ** 2)
    return to_ball(mass * c**2 * (1 / mpmath.sqrt(1 + (Z / c / radial) ** 2) - 1))


def nodes_by_integration(Z, kappa, nucleus, R, mass, lam):
    """Zeros of the regular F, from a Prüfer angle in double precision, far past the last."""
    # tan θ = F/(sG) with s of the size of F/G, which keeps the angle moving evenly.
    s = max(1.0, C / Z)

    def turn(log_x, theta):
        x, (angle,) = math.exp(log_x), theta
        inner = 1 / R if nucleus == "shell" else (3 - (x / R) ** 2) / (2 * R)
        Q = (lam + Z * (inner if x < R else 1 / x)) / C
        speed = (Q + 2 * mass * C) / s * math.cos(angle) ** 2 + Q * s * math.sin(angle) ** 2
        return [x * speed - kappa * math.sin(2 * angle)]

    decay = math.sqrt(-lam * (2 * mass + lam / C**2))
    reach = 30 / decay if decay else 300 / (mass * Z)
    theta = [0.0 if kappa > 0 else math.pi / 2]
    for start, end in ((1e-7 * min(R, 1 / (mass * Z)), R), (R, R + 2 * Z / -lam + reach)):
        span = (math.log(start), math.log(end))
        theta = solve_ivp(turn, span, theta, method="LSODA", rtol=1e-8, atol=1e-9).y[:, -1]
    return int(theta[0] // math.pi)


@pytest.mark.parametrize(
    ("nodes", "level"),
    [(0, "-4.9982701713634"), (4, "-0.754592132634571"), (9, "-0.241608021409775")],
)
def test_oxygen_has_the_levels_of_the_papers_table_2(nodes, level):
    assert_level(load("oxygen"), level, 1e-11, nodes)


def test_uranium_2p_half_has_the_level_found_by_taylor_shooting():
    problem = AtomProblem(Z=92, kappa=1, nucleus="sphere", radius="1.4e-4", c="137.035999037")
    assert_level(problem, "-1257.23821044690375178931185705000", 1e-28, 0)


@pytest.mark.parametrize(
    ("Z", "kappa", "nodes", "mass"),
    [(1, -1, 0, 1), (92, 1, 0, 1), (137, -1, 3, 1), (92, 19, 4, 207), (170, -2, 98, 1)],
)
def test_a_point_nucleus_has_sommerfelds_levels(Z, kappa, nodes, mass):
    problem = AtomProblem(Z=Z, kappa=kappa, c=C, mass=mass)
    assert_level(problem, sommerfeld(Z, kappa, nodes, mass), 1e-60, nodes)
    assert sunk(problem) == 0


@pytest.mark.parametrize(
    ("kappa", "nodes", "width"), [(19, 4, 1e-60), (-40, 0, 1e-60), (-60, 2, 1e-60), (-1, 59, 1e-4)]
)
def test_high_states_hardly_feel_a_small_nucleus(kappa, nodes, width):
    problem = AtomProblem(Z=92, kappa=kappa, c=C, nucleus="sphere", rms="5.8571 fm")
    assert_level(problem, sommerfeld(92, kappa, nodes), width, nodes)


@settings(derandomize=True, deadline=None, max_examples=5, database=None)
@given(
    Z=st.integers(1, 170),
    kappa=st.sampled_from([-7, -3, -2, -1, 1, 2, 6]),
    nucleus=st.sampled_from(["sphere", "shell"]),
    R=st.sampled_from([2e-5, 1.5e-4, 3e-3, 0.1, 1.5]),
    mass=st.sampled_from([0.5, 1, 207]),
    n=st.integers(0, 14),
)
def test_counts_agree_with_an_integrator(Z, kappa, nucleus, R, mass, n):
    lam = -min(mass * Z**2 / 2 / (n + 0.73) ** 2, Z / R * 20 / (n + 17.3), 1.99 * mass * C**2)
    problem = AtomProblem(Z=Z, kappa=kappa, nucleus=nucleus, radius=f"{R} bohr", mass=mass, c=C)
    count = count_below(problem, arb(lam))
    assert count == nodes_by_integration(Z, kappa, nucleus, R, mass, lam)
    # Δ changes sign at each level that the count passes, and nowhere else.
    lower = arb(lam * 1.003)
    delta = characteristic(problem, lower, arb(lam))
    assert (delta(arb(lam)) * delta(lower) < 0) == (count - count_below(problem, lower)) % 2


@pytest.mark.parametrize(
    ("Z", "kappa", "nucleus", "R", "expected"),
    [
        (92, -1, "sphere", 1.4e-4, 0),
        (170, -1, "sphere", 1.9e-4, 0),
        (175, -1, "sphere", 1.9e-4, 1),
        (170, -1, "shell", 1.9e-5, 1),
        (170, 1, "sphere", 1.9e-4, 0),
        (170, 1, "sphere", 1.9e-5, 1),
        (260, -1, "sphere", 1.9e-4, 2),
    ],
)
def test_sunk_levels(Z, kappa, nucleus, R, expected):
    problem = AtomProblem(Z=Z, kappa=kappa, nucleus=nucleus, radius=R, c=C)
    assert nodes_by_integration(Z, kappa, nucleus, R, 1, -2 * C**2) == expected
    assert sunk(problem) == count_below(problem, arb(-2 * C**2 + 1e-3)) == expected


@pytest.mark.parametrize(("Z", "kappa"), [(C, -1), ("0.6*137.036", 1), ("3*137.036", -5)])
def test_a_whole_second_parameter_of_u(Z, kappa):
    problem = AtomProblem(Z=Z, kappa=kappa, nucleus="sphere", radius=1e-3, c=C)
    charge = float(problem.Z.value)
    assert count_below(problem, arb(-300)) == nodes_by_integration(
        charge, kappa, "sphere", 1e-3, 1, -300
    )
    assert characteristic(problem, arb(-301), arb(-299))(arb(-300)).rel_accuracy_bits() >= 190


def test_what_cannot_be_decided_is_not():
    exact = AtomProblem(Z=3, c=5, kappa=-1)
    assert count_below(exact, arb(-5)) is None
    assert characteristic(exact, arb(-6), arb(-4))(arb(-5)).contains(0)
    assert count_below(load("oxygen"), arb(-4.998270171367, 1e-9)) is None
    for outside in (0, 1, -40000):
        with pytest.raises(Undecided, match="no barrier"):
            count_below(load("oxygen"), arb(outside))


@pytest.mark.parametrize("kappa", [-3, -9, 4])
def test_a_barrier_that_reaches_the_origin(kappa):
    problem = AtomProblem(Z=82, kappa=kappa, nucleus="sphere", rms="5.5012 fm", mass="muon")
    assert sunk(problem) == count_below(problem, arb(-3e6)) == 0


def test_the_steps_agree_with_tricomis_u():
    """Two proofs with no more in common than the first steps."""
    low, high = (arb("-1257.23821044690375178931185705") + side * 1e-26 for side in (-1, 1))
    problem = AtomProblem(Z=92, kappa=1, nucleus="sphere", radius="1.4e-4", c="137.035999037")
    with working_precision(170):
        delta = shooting.real_characteristic(system_of(problem), arb(-1258), arb(-1257))
        assert delta(low.mid()) * delta(high.mid()) < 0


def test_a_huge_speed_of_light_gives_the_nonrelativistic_levels():
    problem = AtomProblem(Z=1, kappa=1, nucleus="sphere", radius="1e-20", c="1e100")
    assert_level(problem, "-0.125", 1e-60, 0)
