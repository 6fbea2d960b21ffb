"""`solution` and `characteristic`: their tables and their plots."""

import io
import json

import numpy as np
import pytest
from click.testing import CliRunner

from spps_mp import BesselProblem
from spps_mp.cli.main import main
from spps_mp.plots import characteristic as characteristic_plot

FREE = "boyd", "--set", "q=0"


def run(*arguments):
    return CliRunner().invoke(main, arguments)


def test_the_text_is_read_by_numpy():
    x, u, slope = np.loadtxt(io.StringIO(run("solution", *FREE, "--lambda", "9").stdout)).T
    assert (x[0], x[-1], len(x)) == (0, 1, 21)
    assert np.allclose([u, slope], [np.sin(3 * x) / 3, np.cos(3 * x)], rtol=1e-13, atol=0)


def test_the_json_of_the_papers_method():
    options = "--lambda", "3+4i", "--at", "1", "--digits", "8", "--method", "paper"
    table = json.loads(run("solution", *FREE, *options, "--format", "json").stdout)
    exact, series = np.sin(2 + 1j) / (2 + 1j), table["series"]

    def number(parts):
        return np.array(parts["re"], float) + 1j * np.array(parts["im"], float)

    value = number({part: table["columns"][f"u_{part}"][0] for part in ("re", "im")})
    assert abs(value - exact) <= float(table["errors"]["u"][0]) < 1e-8
    assert number(table["characteristic"]) == pytest.approx(exact, rel=1e-8)
    step = number(series["z"]) - number(series["centre"])
    assert np.polyval(number(series["u"])[::-1, -1], step) == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(
    ("keys", "lam", "last"),
    [
        ('interval = [-1, 1]\np = "1 - x^2"', "3", (0.8, 0.99)),
        ('interval = [0, "inf"]', "4", (10, 30)),
        ('interval = ["-inf", "inf"]\nq = "x^2"', "4", (2, 5)),
    ],
)
def test_the_default_grid_stops_where_there_is_no_more_to_see(tmp_path, keys, lam, last):
    (path := tmp_path / "problem.toml").write_text(f'kind = "sturm-liouville"\n{keys}\n')
    text = run("solution", str(path), "--lambda", lam, "--digits", "4").stdout
    assert last[0] < np.loadtxt(io.StringIO(text))[-1, 0] < last[1]


def test_a_solution_too_large_for_floats_is_drawn(tmp_path):
    picture = tmp_path / "u.svg"
    result = run("solution", *FREE, "--lambda=-1e6", "--grid", "0", "1", "9", "-o", str(picture))
    assert (result.exit_code, result.stdout) == (0, "")
    assert "10^{430}" in picture.read_text(encoding="utf-8")


def test_values_of_delta():
    text = run("characteristic", *FREE, "--lambda", "4,-1", "--format", "csv").stdout
    assert text.splitlines()[0] == "lambda,delta,error"
    values = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)[:, 1]
    assert values == pytest.approx([np.sin(2) / 2, np.sinh(1)], rel=1e-14)


def test_delta_along_the_axis_with_its_zeros_and_the_exact_one():
    figure = characteristic_plot.draw_characteristic(BesselProblem(l=0, a=1), (1, 50))
    lines = {line.get_label(): line.get_data() for line in figure.axes[0].lines}
    for name in ("SPPS", "Exact"):
        lams, values = lines[name]
        assert np.allclose(values, np.sinc(np.sqrt(lams) / np.pi), rtol=1e-5, atol=0)
    assert lines["Eigenvalues"][0] == pytest.approx([np.pi**2, 4 * np.pi**2])


def test_the_phase_portrait_is_that_of_the_exact_delta(monkeypatch):
    from matplotlib.colors import rgb_to_hsv

    monkeypatch.setattr(characteristic_plot, "_PIXELS", 20)
    figure = characteristic_plot.draw_characteristic(BesselProblem(l=0, a=1, q="3*I"), (0, 50))
    lams = np.linspace(0, 50, 20) + 1j * np.linspace(-12.5, 12.5, 10)[:, None]
    exact = np.sinc(np.sqrt(lams - 3j) / np.pi)
    for axes in figure.axes[:2]:
        hue = rgb_to_hsv(axes.images[0].get_array())[..., 0]
        assert np.allclose(np.exp(2j * np.pi * hue), exact / abs(exact), atol=1e-3)
        zeros = axes.lines[0].get_xydata()
        assert np.allclose(zeros, [[np.pi**2, 3], [4 * np.pi**2, 3]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solution boyd", "--lambda"),
        ("solution boyd --lambda 1 --log", "--grid"),
        ("solution boyd --lambda 1 --method paper --particular x 1", "leading coefficient"),
        ("characteristic boyd", "--lambda Z"),
        ("characteristic boyd --lambda 1 --window 0 1", "--plot"),
        ("characteristic boyd --window 1 0 --plot d.png", "lower one first"),
        ("characteristic oxygen --plot d.png", "not defined"),
    ],
)
def test_bad_input(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(*arguments.split())
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_a_long_problem_is_wrapped_in_the_header():
    text = run("solution", "oxygen", "--lambda", "-3", "--at", "1", "--digits", "6").stdout
    assert "c = 137.036" in text
    assert max(map(len, text.splitlines())) <= 100
