"""The orders of schemes whose orders are known, and of errors that are made to measure."""

import json
import math
import random

import mpmath
import numpy as np
import pytest
from click.testing import CliRunner
from scipy.linalg import eigvalsh_tridiagonal

from spps_mp import AtomProblem, InputError, SturmLiouvilleProblem, converge, solve
from spps_mp.cli.main import main
from spps_mp.support.fits import trend
from spps_mp.testing import assert_order

BOX = solve(SturmLiouvilleProblem(interval=[0, "pi"]), count=25, digits=30)
"""A table spares each run its own reference."""
LEVELS = np.array([1.0, 4.0, 9.0])
SIZES = [20, 40, 80, 160]


def differences(N, count=3):
    h = math.pi / N
    return eigvalsh_tridiagonal(np.full(N - 1, 2 / h**2), np.full(N - 2, -1 / h**2))[:count]


def numerov(N):
    """Its eigenvalues in a box, in closed form."""
    s = np.sin(np.arange(1, 4) * math.pi / (2 * N)) ** 2
    return (2 * N / math.pi) ** 2 * s / (1 - s / 3)


def collocation(N):
    x = np.cos(np.pi * np.arange(N + 1) / N)
    c = np.r_[2, np.ones(N - 1), 2] * (-1) ** np.arange(N + 1)
    D = np.outer(c, 1 / c) / (x[:, None] - x + np.eye(N + 1))
    D -= np.diag(D.sum(axis=1))
    return np.sort(np.linalg.eigvals(-(D @ D)[1:-1, 1:-1]).real)[:3] * 4 / np.pi**2


@pytest.mark.parametrize(("solver", "order"), [(differences, 2), (numerov, 4)])
def test_algebraic_orders(solver, order):
    study = converge(BOX, solver, SIZES)
    assert [(each.index, each.law, each.round_off_from) for each in study.orders] == [
        (k, "algebraic", None) for k in (1, 2, 3)
    ]
    assert [each.order for each in study.orders] == pytest.approx([order] * 3, abs=0.02)


def test_an_error_is_that_of_the_scheme():
    error = converge(BOX, differences, SIZES).orders[0].errors[160]
    assert float(error) == pytest.approx((math.pi / 160) ** 2 / 12, rel=1e-4)


def test_a_step_gives_the_same_order_and_a_solver_that_diverges_a_negative_one():
    by_step = converge(BOX, {f"pi/{N}": differences(N) for N in SIZES})
    assert (by_step.by, by_step.orders[0].order) == ("step", pytest.approx(2, abs=0.01))
    diverging = {N: LEVELS * (1 + 1e-6 * N) for N in SIZES}
    assert converge(BOX, diverging).orders[0].order == pytest.approx(-1)
    assert converge(BOX, diverging, by="step").orders[0].order == pytest.approx(1)


def test_collocation_is_exponential_until_round_off():
    study = converge(BOX, collocation, range(8, 41, 4))
    assert study.orders[2].law == "exponential"
    assert 20 <= study.orders[2].round_off_from <= 28
    assert study.figure().axes[0].get_xscale() == "linear"


def test_precision_gains_a_digit_for_each_digit():
    def solver(digits):
        with mpmath.workdps(100):
            return [1 + 3 * mpmath.mpf(10) ** -digits]

    (order,) = converge(BOX, solver, [10, 20, 30, 40], by="precision").orders
    assert (order.law, order.rate) == ("exponential", pytest.approx(1))


def test_printing_is_no_part_of_the_fit():
    runs = {N: "\n".join(f"{v:.7f}" for v in numerov(N)).encode() for N in (10, 20, 40, 80, 160)}
    lowest = converge(BOX, runs).orders[0]
    assert (lowest.round_off_from, lowest.order) == (80, pytest.approx(4, abs=0.3))


def test_the_top_of_a_whole_matrix_is_not_taken_for_other_eigenvalues():
    study = converge(BOX, lambda N: differences(N, None), [5, 10, 20])
    assert len(study.orders) >= 3
    for each in study.orders:
        for N, error in each.errors.items():
            assert float(error) == pytest.approx(1 - np.sinc(each.index / (2 * N)) ** 2)
    assert any("not used" in note for note in study.notes)


def test_states_are_followed_by_their_labels():
    def solver(N):
        gamma = math.sqrt(1 - 137.035999177**-2)
        return {"1s1/2": -1 / (1 + gamma) * (1 + N**-3.0)}

    (order,) = converge(AtomProblem(Z=1), solver, SIZES).orders
    assert (order.label, order.order) == ("1s1/2", pytest.approx(3, abs=1e-3))


def test_noisy_laws_with_a_floor():
    draw = random.Random(5)
    for _ in range(300):
        order, sizes = draw.choice([1, 2, 4, 6]), [10 * 2**k for k in range(9)]
        floor = 3 * sizes[draw.randrange(3, 6)] ** -order / 2**order
        errors = [N**-order * (1 + 2 / N) + floor * draw.uniform(0.5, 1) for N in sizes]
        found = trend(sizes, [math.log10(error) for error in errors], len(sizes))
        assert found.order == pytest.approx(order, rel=0.2)
        assert found.law != "exponential"
        assert errors[found.floor] < 3 * floor


def test_an_error_that_changes_sign_has_no_floor():
    sizes = [10 * 2**k for k in range(9)]
    study = converge(BOX, lambda N: LEVELS * (1 + N**-2.0 - 41 * N**-3.0), sizes)
    lowest = study.orders[0]
    assert (lowest.order, lowest.round_off_from) == (pytest.approx(2, abs=0.1), None)
    study = converge(BOX, lambda N: LEVELS * (1 + N**-2.0 - 41 * N**-3.0), sizes[:4])
    assert "eigenvalue 1 changes sign between N = 40 and 80" in " ".join(study.notes)


def test_a_run_that_blows_up_does_not_discredit_those_before():
    lowest = converge(BOX, lambda N: differences(N) * (1.02 if N > 100 else 1), SIZES).orders[0]
    assert (lowest.fitted, lowest.round_off_from) == ((20, 40, 80), 160)


def test_exact_values_beside_a_run_are_not_taken_for_it():
    def solver(N):
        rows = [f"{mine:.12f} {exact:.12f}" for mine, exact in np.c_[differences(N), LEVELS]]
        return "\n".join(["mine exact", *rows]).encode()

    with pytest.raises(InputError, match="--column"):
        converge(BOX, solver, SIZES)
    assert converge(BOX, solver, SIZES, column="mine").orders[0].order == pytest.approx(2, abs=0.01)


def test_a_problem_in_doubles():
    problem = SturmLiouvilleProblem(interval=[0, "pi"], q=lambda x: np.cos(x) * 1e-30)
    assert converge(problem, differences, SIZES[:2]).orders[0].order == pytest.approx(2, abs=0.01)


def test_assert_order_passes_the_true_order():
    assert assert_order(BOX, differences, SIZES, 2).runs == tuple(SIZES)


@pytest.mark.parametrize(
    ("solver", "order", "fault"),
    [
        (differences, 4, "the order is 2.00"),
        (lambda N: numerov(N) * (1 + 1e-7), 2, "stalls"),
        (lambda N: differences(N)[::2], 2, "skipped"),
        (lambda N: differences(N)[:: 2 if N == 80 else 1], 2, "skipped"),
        (lambda N: differences(N) * (math.nan if N == 80 else 1), 2, "skipped"),
        (lambda N: LEVELS, 2, "fewer than two errors"),
    ],
)
def test_assert_order_fails(solver, order, fault):
    with pytest.raises(AssertionError, match=fault):
        assert_order(BOX, solver, [*SIZES, 320, 640], order)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (({20: LEVELS},), "at least two runs"),
        (({20: LEVELS, "2e1": LEVELS},), "Two runs have N = 20"),
        (({0: LEVELS, 1: LEVELS},), "positive"),
        ((differences,), "a solver and its sizes"),
        (([LEVELS, LEVELS],), "mapping"),
    ],
)
def test_bad_runs(arguments, cause):
    with pytest.raises(InputError, match=cause):
        converge(BOX, *arguments)


def test_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "box.toml").write_text('kind = "bessel"\nl = 0\na = "pi"\n')
    line = ["converge", "box.toml"]
    for N in SIZES:
        np.savetxt(f"{N}.txt", differences(N))
        line += ["--run", f"{N}={N}.txt"]
    result = CliRunner().invoke(main, [*line, "--format", "json", "--plot", "orders.png"])
    assert [row["order"] for row in json.loads(result.stdout)["orders"]] == ["2.00"] * 3
    assert (tmp_path / "orders.png").read_bytes().startswith(b"\x89PNG")
    assert CliRunner().invoke(main, [*line, "-o", "40.txt"]).exit_code == 2
    assert len(np.loadtxt("40.txt")) == 3
