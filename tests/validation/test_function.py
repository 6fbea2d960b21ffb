"""`check --function`, against the closed forms of a string and of hydrogen."""

import functools
import io
import json

import mpmath
import numpy as np
import pytest
from click.testing import CliRunner

from spps_mp import AtomProblem, BesselProblem, InputError, SturmLiouvilleProblem, check
from spps_mp.api import eigenfunction
from spps_mp.cli.main import main

STRING = SturmLiouvilleProblem(interval=(0, "pi"))
"""Its second eigenfunction is sin(2x)."""
X = np.linspace(0.1, 3.1, 16)
U, SLOPE = np.sin(2 * X), 2 * np.cos(2 * X)


@pytest.fixture(autouse=True, scope="module")
def shared_eigenfunctions():
    """Most tests grade against the same one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("spps_mp.validation.function.eigenfunction", functools.cache(eigenfunction))
        yield


def graded(values, problem=STRING, **options):
    return check(problem, values, function=True, **{"index": 2} | options)


def printed(*columns, header="", fmt="%.17g"):
    file = io.BytesIO()
    np.savetxt(file, np.column_stack(columns), fmt=fmt, header=header)
    return file.getvalue()


@pytest.mark.parametrize(
    "values",
    [
        (X, -1e-30 * U),
        (X[::-1], (2 + 1j) * U[::-1], (2 + 1j) * SLOPE[::-1]),
        np.array([X, U]),
        {"p_du_dx": SLOPE, "x": X, "E": 4.0},
        printed(SLOPE, X, U, header="p_du_dx x u"),
        printed(np.arange(16), X, U, SLOPE),
        printed(X, U, 3 * U, header="x u_re u_im"),
    ],
    ids=["tuple", "complex", "rows", "mapping", "titles", "counter", "parts"],
)
def test_a_right_function_passes_whatever_its_norm_and_layout(values):
    report = graded(values, rtol=1e-14)
    assert report.passed and not any(row.limited_by_printing for row in report.rows)


def test_the_largest_error_is_found_with_its_place_and_the_nodes():
    values = 7 * U
    values[7] += 7e-6
    report = graded(printed(X, values))
    (row,) = report.rows
    assert (row.verdict, row.place, row.nodes, row.reference_nodes) == (
        "inaccurate",
        "line 8",
        1,
        1,
    )
    assert float(row.relative_error) == pytest.approx(1e-6, rel=0.01)
    assert "Column 1 is taken as x, column 2 as u." in report.notes
    assert "index 2, with the eigenvalue 4.000" in str(report)
    assert graded((X, np.sin(3 * X))).rows[0].nodes == 2


@pytest.mark.parametrize(
    ("values", "hint"),
    [
        ((X, U, -SLOPE), "p_du_dx/u is -1.0 times"),
        ((X, U / X), "multiply them by x"),
        ((X, 0 * U), "Every value is 0"),
        (printed(X / 3, np.sin(2 * X / 3), fmt=["%.6f", "%.17g"]), "x is taken exactly as printed"),
        ((X, U, 0 * U), None),
        ((X, np.where(X > 3, np.nan, U)), None),
        ((X, np.nan * U), None),
        (printed(X, U + 1e-6 * X, fmt=["%.1f", "%.17g"]), None),
    ],
    ids=["sign", "over x", "zeros", "rounded x", "no slope", "a NaN", "all NaN", "exact x"],
)
def test_a_wrong_function_fails(values, hint):
    report = graded(values)
    assert not report.passed
    assert hint in report.hints[0] if hint else not report.hints


@pytest.mark.parametrize("fmt", ["%.4f", "%.3e", "%.5g"])
def test_rounding_is_forgiven_and_no_more(fmt):
    report = graded(printed(X, 1.01 * U, fmt=["%.1f", fmt]))
    assert report.passed and report.rows[0].limited_by_printing
    assert not graded(printed(X, U + 3e-3 * (X > 3), fmt=["%.1f", fmt])).passed


def test_a_short_number_or_a_coarse_column_does_not_excuse_a_fine_one():
    assert not graded(printed(X, np.where(X > 3, U.round(3), U))).passed
    report = graded(printed(X, U * (1 + 1e-6 * X), SLOPE, fmt=["%.17g", "%.17g", "%.2f"]))
    assert [row.verdict for row in report.rows] == ["inaccurate", "ok"]


def test_an_end_may_be_passed_by_rounding_alone():
    x = np.array([0.5, 1, 2, 3.1416])
    assert graded(printed(x, [*np.sin(2 * x[:3]), 0], fmt=["%.4f", "%.17g"])).passed
    with pytest.raises(InputError, match=r"3.1417 \(line 4\) lies outside"):
        graded(printed([0.5, 1, 2, 3.1417], np.sin(2 * x), fmt=["%.4f", "%.17g"]))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (([0, 1, np.pi / 2, np.pi], [0, 5, 0, 0]), "at only 1 of these points"),
        (([1, 1, 1, 1], [2, 2, 2, 2]), "at only 1 of these points"),
        (printed(X, U / 400, fmt=["%.1f", "%.3f"]), "too coarsely"),
        (printed(X, U, SLOPE, U, header="x u exact mine"), "choose with --column"),
        (printed(X), "has only one"),
        ((X, U[1:]), "of one length"),
    ],
    ids=["nodes", "one point", "coarse", "extra column", "x alone", "lengths"],
)
def test_what_cannot_be_graded_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        graded(values)


def test_options_choose_and_name_the_columns():
    values = printed(X, U, SLOPE, U + X)
    report = graded(values, column="2,3")
    assert report.passed and "These columns are not read: 4." in report.notes
    assert not graded(values, column=4).passed
    assert graded(values, titles="x,a,p_du_dx,b", column=3).passed


def test_both_components_of_an_atom_on_a_grid_in_fm():
    """The ground state is x^γ exp(-Zx), and G/F is -(1 - γ)c/Z."""
    atom = AtomProblem(Z=50, c=100, bohr_fm=50000)
    gamma, fm = np.sqrt(0.75), np.linspace(0, 5000, 11)
    F = fm**gamma * np.exp(-fm / 1000)
    values = printed(fm, -2 * (1 - gamma) * F, F, header="r(fm) Q P")
    report = check(atom, values, function=True, state="1s")
    assert report.passed and [row.label for row in report.rows] == ["F", "G"]


def test_a_point_where_the_slope_is_infinite_is_left_out():
    """With l = -1/4 and q = x², the ground state is x^(3/4) exp(-x²/2)."""
    x = np.linspace(0, 3, 7)
    u = x**0.75 * np.exp(-(x**2) / 2)
    slope = [np.inf, *(u[1:] * (0.75 / x[1:] - x[1:]))]
    report = graded((x, u, slope), BesselProblem(l="-1/4", a="inf", q="x^2"), index=1)
    assert report.passed and "du_dx is infinite at x = 0.0, which is left out." in report.notes


def test_a_complex_problem():
    """A constant in q leaves the functions as they are."""
    problem = SturmLiouvilleProblem(interval=(0, "pi"), q="I")
    assert graded((X, 1j * U), problem).passed
    assert not graded((X, U * np.exp(1e-6j * X)), problem).passed


def test_forty_digits():
    with mpmath.workdps(50):
        x = [mpmath.mpf(k) / 4 for k in range(1, 6)]
        u = [mpmath.sin(2 * each) for each in x]
        assert graded((x, u), rtol=1e-40).passed
        assert not graded((x, [u[0] + 1e-38, *u[1:]]), rtol=1e-40).passed


def test_the_command_writes_json_and_a_plot(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("mode.npz", x=X / np.pi, u=U)
    command = "check boyd mode.npz --set q=0 --function --format json --index "
    result = CliRunner().invoke(main, command + "2 --plot mode.svg")
    (row,) = json.loads(result.stdout)["rows"]
    assert (result.exit_code, row["label"], row["nodes"]) == (0, "u", 1)
    assert b"error / largest size" in (tmp_path / "mode.svg").read_bytes()
    assert CliRunner().invoke(main, command + "1").exit_code == 1


def test_the_function_of_another_atom():
    with pytest.raises(InputError, match="--set Z=2"):
        check(AtomProblem(Z=1), b"# Z = 2\nr P\n1 0.5\n2 0.3\n3 0.1", function=True, state="1s")
