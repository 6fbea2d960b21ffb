import mpmath
import numpy as np
import pytest
from flint import arb
from scipy.interpolate import CubicSpline

import spps_mp
from spps_mp import BesselProblem, InputError, SppsWarning, solve
from spps_mp.expressions.evaluation import Sampler
from spps_mp.problems.files import from_dict, read_settings

pytestmark = pytest.mark.filterwarnings("ignore:.*is taken as x")
X, Y = [0, 0.3, 1, 1.2, 2.5], [2, -1, 0.5, 4, 3]


def problem_in(folder, text, q="f(x)"):
    (folder / "f.dat").write_text(text)
    keys = f'kind = "bessel"\nl = 0\na = 3\nq = "{q}"\n[tables]\nf = "f.dat"\n'
    (folder / "p.toml").write_text(keys)
    return spps_mp.load(folder / "p.toml")


@pytest.mark.parametrize(
    ("q", "at"), [("f(x)", lambda x: x), ("f(2 - x/pi)", lambda x: 2 - x / np.pi)]
)
def test_it_is_the_natural_spline_and_constant_outside(q, at):
    value = Sampler(BesselProblem(l=0, a=9, q=q, tables={"f": (X, Y)}).q)
    spline = CubicSpline(X, Y, bc_type="natural")
    for x in np.linspace(0.01, 8, 40):
        assert float(value(arb(x), 50)) == pytest.approx(spline(np.clip(at(x), 0, 2.5)), abs=1e-13)


@pytest.mark.parametrize("backend", ["flint", "mpmath"])
def test_a_straight_table_has_the_zeros_of_airy(backend):
    problem = BesselProblem(
        l=0, a="inf", q="f(x)", tables={"f": ([0, 0.7, 5, 40], [0, 0.7, 5, 40])}
    )
    (level,) = solve(problem, count=1, digits=12, backend=backend)
    assert float(level) == pytest.approx(-float(mpmath.airyaizero(1)), rel=1e-12)


def test_a_certified_result_holds_the_points(tmp_path):
    rows = "".join(f"{x}, {y}\n" for x, y in zip(X[::-1], Y[::-1], strict=True))
    result = spps_mp.certify(problem_in(tmp_path, "x, V\n" + rows), count=2, digits=12)
    assert {level.status for level in result} == {"certified"}
    assert "5 points from 0 to 2.5" in spps_mp.render(result)
    (tmp_path / "out.json").write_text(spps_mp.render(result, "json"))
    (tmp_path / "f.dat").unlink()
    assert spps_mp.read_table(tmp_path / "out.json").problem == result.problem
    assert spps_mp.verify(tmp_path / "out.json") == []


@pytest.mark.parametrize(
    ("text", "q", "words"),
    [
        ("0.1 1\n0.5 2\n0.5 3\n0.7 1\n", "f(x)", "give each x once"),
        ("0.1 1 7\n0.5 2 8\n0.6 3 9\n", "f(x)", "two columns"),
        ("0.1 1\n0.5 nan\n0.6 3\n", "f(x)", "not a real number"),
        ("0.1 1\n0.5 2\n", "f(x^2)", r"takes a \+ b\*x"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, q, words):
    with pytest.raises(InputError, match=words):
        problem_in(tmp_path, text, q)


def test_a_title_says_which_column_is_x(tmp_path):
    with pytest.warns(SppsWarning, match="Column 'r' is taken as x"):
        problem = problem_in(tmp_path, "V,r\n-3.5,0.1\n-2.5,0.5\n")
    assert problem.to_dict()["tables"] == {"f": {"x": ["0.1", "0.5"], "y": ["-3.5", "-2.5"]}}


def test_columns_choose_and_a_replaced_file_is_not_read(tmp_path):
    (tmp_path / "p.toml").write_text(
        'kind = "bessel"\nl = 0\na = 3\nq = "f(x)"\n'
        '[tables]\nf = {file = "absent.dat", columns = [1, 3]}\n'
    )
    (tmp_path / "g.dat").write_text("7 0.1 1\n9 0.5 2\n")
    setting = f"tables.f={{file = '{tmp_path / 'g.dat'}', columns = [2, 1]}}"
    problem = spps_mp.load(tmp_path / "p.toml", **read_settings([setting]))
    assert problem.to_dict()["tables"] == {"f": {"x": ["0.1", "0.5"], "y": ["7", "9"]}}
    (tmp_path / "g.dat").rename(tmp_path / "absent.dat")
    points = spps_mp.load(tmp_path / "p.toml").to_dict()["tables"]["f"]
    assert points == {"x": ["7", "9"], "y": ["1", "2"]}
    assert "tables" not in problem.replace(q=0, **{"tables.f": None}).to_dict()


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"file": "f.dat", "column": [1, 2]}, "Did you mean 'columns'"),
        ({"columns": [1, 2]}, "Name its file"),
        ({"file": "f.dat", "columns": "12"}, "two numbers or titles"),
        ({"file": "f.dat", "columns": [1, 2, 3]}, "two numbers or titles"),
    ],
)
def test_bad_entries_are_refused(entry, words):
    with pytest.raises(InputError, match=words):
        BesselProblem(l=0, a=1, q="f(x)", tables={"f": entry})


def test_a_stored_problem_names_no_file():
    with pytest.raises(InputError, match="not their files"):
        from_dict({"kind": "bessel", "l": 0, "a": 1, "tables": {"f": {"file": "f.dat"}}})


def test_units_and_unused_tables_are_not_passed_over(tmp_path):
    with pytest.warns(SppsWarning, match="x is in fm"):
        problem_in(tmp_path, "r(fm) V\n0.1 1\n0.5 2\n")
    with pytest.warns(SppsWarning, match="table f is not used"):
        problem_in(tmp_path, "0.1 1\n0.5 2\n", "x")


def test_spherical_bessel_function():
    value = Sampler(BesselProblem(l=0, a=9, q="jn(1, 3*x)").q)
    assert float(value(arb(2), 50)) == pytest.approx(np.sin(6) / 36 - np.cos(6) / 6, rel=1e-14)
