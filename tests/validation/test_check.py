"""`check` with the real solver, on problems whose eigenvalues have a closed form."""

import csv
import io
import json
import math
import subprocess
import sys

import flint
import mpmath
import numpy as np
import pytest
from click.testing import CliRunner
from scipy.io import savemat

from spps_mp import (
    AtomProblem,
    BesselProblem,
    DiracProblem,
    Eigenvalue,
    InputError,
    NotReachedError,
    Spectrum,
)
from spps_mp.cli.main import main
from spps_mp.testing import assert_eigenvalues
from spps_mp.validation.checking import check
from spps_mp.validation.plot import draw

C, HARTREE_EV = 137.035999177, 27.211386245981
TIN = AtomProblem(Z=50)
BOX = BesselProblem(l=0, a=1)
BOX_LEVELS = (np.pi * np.arange(1, 6)) ** 2
with mpmath.workdps(40):
    PI_SQUARED = Eigenvalue(index=1, value=mpmath.pi**2, error=mpmath.mpf("1e-35"))
STATES = [(1, -1), (2, -1), (2, 1), (2, -2)]


def sommerfeld(n, kappa):
    coupling = 50 / C
    x = (coupling / (n - abs(kappa) + math.sqrt(kappa**2 - coupling**2))) ** 2
    return C**2 * math.expm1(-math.log1p(x) / 2)


@pytest.fixture(scope="module")
def tin_table(tmp_path_factory):
    """A stored table in eV, written from Sommerfeld's formula."""
    rows = [
        {"index": n - max(k, -k - 1), "n": n, "kappa": k, "status": "estimated", "error": "1e-11"}
        | {"re": repr(sommerfeld(n, k) * HARTREE_EV), "im": "0"}
        for n in range(1, 8)
        for k in (-1, 1, -2, 2)
        if n > max(k, -k - 1)
    ]
    table = {"problem": TIN.to_dict(), "settings": {"unit": "eV"}, "eigenvalues": rows}
    path = tmp_path_factory.mktemp("tables") / "tin.json"
    path.write_text(json.dumps({"format": 1} | table))
    return path


def state_file(states=STATES, change=lambda energy: energy, sign=1):
    lines = [f"{n} {sign * k} {change(sommerfeld(n, k))!r}" for n, k in states]
    return "\n".join(["n kappa E", *lines]).encode()


def wrong(report):
    return [(row.verdict, row.label) for row in report.rows if row.verdict != "ok"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "box.toml").write_text('kind = "bessel"\nl = 0\na = 1\n')
    return lambda *words, **keys: CliRunner().invoke(main, ["check", *map(str, words)], **keys)


def test_named_states_need_not_be_all_and_keep_their_order(tin_table):
    report = check(tin_table, state_file([(5, 2), (1, -1), (3, -1), (2, 1)]))
    assert report.passed and "kappa = 2 begins at eigenvalue 3" in report.notes[0]
    assert [row.label for row in report.rows] == ["5d3/2", "1s1/2", "3s1/2", "2p1/2"]


def test_a_skipped_state_is_one_finding(tin_table):
    values = {(n, -1): sommerfeld(n + (n > 2), -1) for n in range(1, 6)}
    assert wrong(check(tin_table, values)) == [("missing", "3s1/2")]


def test_a_state_named_twice_or_with_another_value(tin_table):
    assert wrong(check(tin_table, state_file([*STATES, (2, 1)]))) == [("duplicate", "2p1/2")]
    report = check(tin_table, {"1s": sommerfeld(1, -1), "2p3/2": sommerfeld(2, 1)})
    assert wrong(report) == [("inaccurate", "2p3/2")]


@pytest.mark.parametrize(
    ("change", "hint", "options"),
    [
        (lambda e: e + C**2, "--quantity total", {"quantity": "total"}),
        (lambda e: 2 * e, "--unit rydberg", {"unit": "rydberg"}),
        (lambda e: e * HARTREE_EV, "--unit eV", {"unit": "eV"}),
        (
            lambda e: -e * HARTREE_EV / 1000,
            "--quantity binding --unit keV",
            {"quantity": "binding", "unit": "keV"},
        ),
    ],
)
def test_a_hint_names_the_options_that_make_the_file_pass(tin_table, change, hint, options):
    report = check(tin_table, state_file(change=change))
    assert not report.passed and report.hints[0].endswith(f"give {hint}.")
    assert check(tin_table, state_file(change=change), **options).passed


def test_the_opposite_sign_of_kappa(tin_table):
    report = check(tin_table, state_file(sign=-1))
    assert not report.passed and "opposite sign of kappa" in report.hints[0]
    assert not check(tin_table, state_file(change=lambda e: e * 1.0001)).hints


def test_lines_between_levels(tin_table):
    levels = {"K1": (1, -1), "L2": (2, 1), "L3": (2, -2), "M4": (3, 2)}
    text = "Line\tDeltaE (eV)\tW_12 (s^-1)\n"
    for first, second, offset in (("K1", "L2", -3), ("K1", "L3", 0), ("L3", "M4", 0)):
        energy = (sommerfeld(*levels[second]) - sommerfeld(*levels[first])) * HARTREE_EV
        text += f"{first}-{second}\t{energy + offset:.15f}\t\t1234567.5\n"
    report = check(tin_table, text.encode())
    assert wrong(report) == [("inaccurate", "K1-L2")]
    assert (float(report.rows[0].error), report.rows[0].remark) == (pytest.approx(3), "too low")


def test_an_atom_without_labels_has_its_degenerate_levels_twice():
    report = check(TIN, [sommerfeld(*state) for state in STATES[1:]], start=1)
    assert wrong(report) == [("missing", "1s1/2")]


def test_a_dirac_problem_of_both_signs_and_its_other_kappa():
    # With κ = 1 and no potential, u = sin λx.
    values = [k * math.pi for k in (2, -1, 1, -2, 3, -3)]
    free = DiracProblem(kappa=1, a=1, p1=1, p2=1)
    assert check(free, [value + 1 for value in values], partial=True).passed
    report = check(free.replace(kappa=-1), [value + 1 for value in values])
    assert "opposite sign of kappa" in report.hints[0]


def test_complex_eigenvalues():
    problem = BOX.replace(q="2*I")
    assert check(problem, BOX_LEVELS[:2] + 2j).passed
    assert not check(problem, BOX_LEVELS[:2] - 2j).passed


def test_the_reference_has_more_digits_than_the_file():
    with mpmath.workdps(60):
        value = mpmath.nstr(mpmath.pi**2 + mpmath.mpf("3e-44"), 50)
    (row,) = check(BOX, [value], rtol=1e-45).rows
    assert (row.verdict, row.digits) == ("inaccurate", 44)


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64, np.longdouble])
def test_ulps_are_those_of_the_type_of_the_values(kind):
    exact = np.longdouble("9.8696044010893586188344909998761511353")
    value = kind(exact) + 5 * np.spacing(kind(exact))
    files = {"npy": lambda file: np.save(file, [value]), "mat": lambda f: savemat(f, {"E": value})}
    sources = [np.array([value]), [value], {1: value}]
    for name, save in files.items():
        if name == "npy" or kind in (np.float32, np.float64):
            save(buffer := io.BytesIO())
            sources.append(buffer.getvalue())
    table = Spectrum(BOX, (PI_SQUARED,))
    for source in sources:
        assert abs(check(table, source).rows[0].ulps - 5) <= 0.5


def test_a_coefficient_in_doubles_is_checked_to_the_digits_that_it_supports():
    problem = BOX.replace(q=lambda x: 2 * np.sin(float(x)) ** 2 + 2 * np.cos(float(x)) ** 2)
    report = check(problem, BOX_LEVELS[:2] + 2)
    assert report.passed and "supports only 10 digits" in report.notes[0]
    assert not check(problem, BOX_LEVELS[:2] + 2.000001, rtol=1e-14).passed
    with pytest.raises(NotReachedError, match="--rtol 1e-10"):
        check(problem, BOX_LEVELS[:2] + 2, rtol=1e-14)


def test_assert_eigenvalues_fails_with_the_report():
    settings = mpmath.mp.prec, flint.ctx.prec
    assert assert_eigenvalues(BOX, BOX_LEVELS, rtol=1e-14).passed
    with pytest.raises(AssertionError, match=r"(?s)missing.*FAILED at rtol 1e-10: 4 ok, 1 missing"):
        assert_eigenvalues(BOX, np.delete(BOX_LEVELS, 2))
    with pytest.raises(InputError, match="no values"):
        assert_eigenvalues(BOX, np.array([]))
    assert settings == (mpmath.mp.prec, flint.ctx.prec)


def test_json_from_standard_input(run):
    values = [BOX_LEVELS[0], BOX_LEVELS[0], 20.0, BOX_LEVELS[1] + 1e-6, *BOX_LEVELS[3:], "NaN"]
    result = run("box.toml", "-", "--format", "json", input="\n".join(map(str, values)))
    content = json.loads(result.stdout, parse_float=pytest.fail)
    assert (result.exit_code, content["passed"]) == (1, False)
    verdicts = ["ok", "duplicate", "spurious", "inaccurate", "missing", "ok", "ok", "inaccurate"]
    assert [row["verdict"] for row in content["rows"]] == verdicts
    row = content["rows"][3]
    assert (row["index"], row["error"], row["digits"]) == (2, "1.0e-6", 7)
    assert (float(row["value"]), float(row["reference"])) == (
        values[3],
        pytest.approx(4 * np.pi**2),
    )


def test_files_that_the_command_writes(run, tmp_path):
    np.save(tmp_path / "roots.npy", np.arange(1.0, 4.0) * np.pi / 2)
    options = ["--quantity", "sqrt", "--set", "a=2", "-o", "report.csv", "--plot", "errors.svg"]
    result = run("box.toml", "roots.npy", *options)
    assert (result.exit_code, result.stdout) == (0, "") and "PASSED" in result.stderr
    rows = list(csv.DictReader(io.StringIO((tmp_path / "report.csv").read_text())))
    assert [(row["index"], row["verdict"]) for row in rows] == [(i, "ok") for i in "123"]
    assert "relative error" in (tmp_path / "errors.svg").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--rtol", "-1"], "rtol"),
        (["--rtol", "1e10"], "rtol"),
        (["--atol", "much"], "atol"),
        (["--unit", "eV"], "for atoms"),
        (["--quantity", "total"], "particle and atom"),
        (["--near", "3"], "use start"),
        (["--column", "energy"], "Unknown column"),
        (["--plot", "errors.jpg"], ".png"),
        (["-o", "values.txt"], "is an input"),
    ],
)
def test_bad_options(run, tmp_path, options, message):
    (tmp_path / "values.txt").write_text("9.87\n")
    result = run("box.toml", "values.txt", *options)
    assert result.exit_code == 2 and message in result.stderr
    assert (tmp_path / "values.txt").read_text() == "9.87\n"


@pytest.mark.parametrize("format_name", ["text", "csv", "json"])
def test_the_output_of_solve_passes(run, format_name):
    request = ["solve", "box.toml", "--start", "3", "--count", "3", "--format", format_name]
    result = run("box.toml", input=CliRunner().invoke(main, request).stdout)
    assert result.exit_code == 0 and "3 ok" in result.stdout


def test_the_plot_shows_every_row(tin_table):
    report = check(tin_table, state_file([*STATES, (2, 1)], lambda e: e * (1 + 1e-7)))
    (axes,) = draw(report).axes
    points = {line.get_label(): line.get_ydata() for line in axes.lines}
    assert list(points["inaccurate"]) == pytest.approx([1e-7] * 4, rel=1e-6)
    assert len(points["duplicate"]) == 1
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("state", "relative error")


def test_reading_text_imports_no_heavy_library():
    code = (
        "import sys, spps_mp.testing, spps_mp.cli.check, spps_mp.validation.plot;"
        "print([name for name in ('scipy', 'matplotlib', 'sympy') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_labels_without_j_give_l_to_a_bessel_problem_and_are_refused_for_an_atom():
    # The lowest level with l = 1 is the square of the first positive root of tan x = x.
    values = {"1s": math.pi**2, "2p": 4.493409457909064**2}
    assert check(BOX, values).passed
    with pytest.raises(InputError, match="needs its j"):
        check(TIN, values)
