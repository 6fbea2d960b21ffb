"""The numpy port passes, and each fault planted in it is found where it was planted."""

import ast
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.integrate import cumulative_trapezoid
from scipy.io import savemat

from spps_mp import DiracProblem, InputError, ParticleProblem, check
from spps_mp.cli.main import main
from spps_mp.tracing.tracing import trace

PORT = Path(__file__).parents[2] / "scripts" / "numpy_port.py"
FREE = DiracProblem(kappa=1, a=1)


def boyd(path=PORT, **options):
    solve = runpy.run_path(str(path))["solve"]
    return solve(0, lambda x: -1 / x, 1, **{"M": 1001, "N": 16, "steps": 0} | options)


def planted(folder, right, wrong, **options):
    source = PORT.read_text(encoding="utf-8")
    assert source.count(right) == 1
    (folder / "port.py").write_text(source.replace(right, wrong), encoding="utf-8")
    return boyd(folder / "port.py", **options)[1]


def free(points=7, orders=7):
    """The powers of u = sin(λx)/λ."""
    x, n = np.arange(1, points + 1) / points, np.arange(orders)[:, None]
    term = (-1.0) ** (n // 2) * x ** (n + 1)
    return {"x": x, "X": term / (n + 1) * (1 - n % 2), "Y": term / (n + 2) * (n % 2)}


def invoke(*arguments):
    return CliRunner().invoke(main, ["trace", *map(str, arguments)], catch_exceptions=False)


def test_the_port_stands_alone():
    imports = [n for n in ast.walk(ast.parse(PORT.read_bytes())) if "Import" in type(n).__name__]
    modules = {getattr(node, "module", node.names[0].name).split(".")[0] for node in imports}
    assert modules == {"numpy", "typing"}


def test_the_port_passes_trace_and_check():
    eigenvalues, arrays = boyd(N=30, steps=2, shift=-2.5 + 1j)
    comparison = trace("boyd", against=arrays)
    assert comparison.passed
    assert len(comparison.steps) == 2 + 3 * (2 + 4 * 31)
    assert len(eigenvalues) == 2
    assert check("boyd", eigenvalues, start=1).passed


def test_a_coarse_mesh_is_blamed_only_under_a_fixed_tolerance():
    arrays = boyd(M=41, N=50)[1]
    comparison = trace("boyd", against=arrays)
    assert comparison.passed
    assert comparison.verdict == "RIGHT BUT INACCURATE"
    assert "too coarse" in comparison.summary
    assert not trace("boyd", against=arrays, rtol=1e-6).passed
    arrays["delta"][3] *= -1
    assert trace("boyd", against=arrays).departure.array == "delta"


@pytest.mark.parametrize(
    ("right", "wrong", "place"),
    [
        # As printed, u₀'/u₀ multiplies u in the first equation and v in the second.
        ("p1, p2, q = r, 1, q_D", "p1, p2, q = r + q_D, 1 + q_D, 0", (0, "f", None)),
        ("q_D = v0 / u0", "q_D = -v0 / u0", (0, "q_D", None)),
        ("-q_B(x)", "q_B(x)", (0, "u0", None)),
        ("p2 * Z[n] / f**2", "-p2 * Z[n] / f**2", (0, "X", 1)),
        ("f * r11 + g * r21", "g * r21 - f * r11", (0, "Z", 0)),
        ("X[:, -1] * weights(1, N)", "X[:, -1]", (0, "delta", 2)),
        ("p2 - offset", "p2 + offset", (1, "X", 1)),
    ],
)
def test_a_planted_fault_is_found_at_its_stage(tmp_path, right, wrong, place):
    step = trace("boyd", against=planted(tmp_path, right, wrong, steps=1)).departure
    assert (step.shift, step.array, step.order) == place


@pytest.mark.parametrize(
    ("right", "wrong", "place"),
    [
        ("-q_B(x)", "-q_B(x) * (1 + 1e-8)", (0, "u0", None)),
        ("p1, p2, q = r, 1,", "p1, p2, q = r, 1 + 1e-8,", (0, "f", None)),
        ("Y.append((n + 1) *", "Y.append((n + 1) * (1 + 1e-8 * (n == 24)) *", (0, "Y", 25)),
        ("delta = X", "delta = (1 + 1e-8 * (np.arange(N + 1) == 7)) * X", (0, "delta", 7)),
        ("weights(shift, N) @ X", "weights(shift + 1e-8, N) @ X", (1, "f", None)),
    ],
)
def test_a_coefficient_wrong_by_1e_8_is_found_at_its_stage(tmp_path, right, wrong, place):
    step = trace("boyd", against=planted(tmp_path, right, wrong, N=30, steps=1)).departure
    assert (step.shift, step.array, step.order) == place


@pytest.mark.parametrize(
    "problem",
    [
        "oxygen",
        DiracProblem(kappa=9, a=1, p1="x"),
        DiracProblem(kappa=-2, a=1, p1="x", r12="x/4", boundary=[1, 1]),
        ParticleProblem(kappa=-1, a=1, c=2, vector="-1/x"),
    ],
)
def test_one_value_wrong_by_1e_8_is_found_in_each_kind(problem):
    arrays = trace(problem, terms=3, digits=16).doubles()
    assert trace(problem, against=arrays).passed
    arrays["X"][2] *= 1 + 1e-8
    step = trace(problem, against=arrays).departure
    assert (step.array, step.order) == ("X", 2)


@pytest.mark.parametrize(("M", "N"), [(201, 30), (5001, 20)])
def test_the_oscillator_passes_on_any_mesh_and_with_sums_cut_short(M, N):
    arrays = runpy.run_path(str(PORT))["solve"](1.5, np.square, np.pi, M=M, N=N, steps=1)[1]
    assert trace("oscillator", against=arrays).passed


def test_a_cruder_rule_passes_only_if_it_is_stated_and_excuses_no_fault():
    def integral(x, h, power=0):
        return cumulative_trapezoid(np.append(0, h), dx=x[0])

    solve = runpy.run_path(str(PORT))["solve"]
    solve.__globals__["integral"] = integral
    arrays = solve(1.5, np.square, np.pi, M=501, N=20, steps=0)[1]
    unstated = trace("oscillator", against=arrays)
    assert (unstated.passed, unstated.verdict) == (False, "UNDECIDED")
    comparison = trace("oscillator", against=arrays, order=2)
    assert comparison.passed
    assert "a fault of 1e-08 could hide" in comparison.summary
    arrays["Z"][5] *= -1
    step = trace("oscillator", against=arrays).departure
    assert (step.array, step.order) == ("Z", 5)


def test_a_few_points_of_a_coarse_mesh_need_its_size():
    arrays = boyd(M=101)[1]
    few = {name: arrays[name][..., 9::10] for name in ("x", "u0", "X")}
    assert trace("boyd", against=few).verdict == "UNDECIDED"
    assert trace("boyd", against=few, points=101).passed
    with pytest.raises(InputError, match="one of them"):
        trace("boyd", against=few, points=101, rtol=1e-3)


def test_one_slightly_wrong_value_is_found():
    arrays = free(points=30)
    arrays["X"][4, 20] *= 1 + 1e-7
    step = trace(FREE, against=arrays).departure
    assert (step.array, step.order, step.point, step.x) == ("X", 4, 20, 0.7)


@pytest.mark.parametrize(
    ("change", "hint"),
    [
        (lambda a: -a["Y"], "opposite sign"),
        (lambda a: a["Y"][1:], "orders count from 0"),
        (lambda a: 2 * a["Y"], "2 times ours"),
        (lambda a: a["Y"] * np.nan, "NaN"),
    ],
)
def test_usual_slips_are_named(change, hint):
    arrays = free(orders=4)
    assert hint in trace(FREE, against=arrays | {"Y": change(arrays)}).summary


def test_layouts_that_ports_write(tmp_path):
    arrays = free()
    square = {"x": arrays["x"][:, None], "Xhat": arrays["X"].T, "N": 6}
    savemat(tmp_path / "p.mat", {"out": square})
    text = json.dumps({name: values.tolist() for name, values in arrays.items()})
    (tmp_path / "p.json").write_text(text, encoding="utf-16")
    from_zero = {"x": [0, 1], "f": [np.nan, {"re": "1.0D+00", "im": 0}]}
    for source, steps in ((tmp_path / "p.mat", 7), (tmp_path / "p.json", 14), (from_zero, 1)):
        comparison = trace(FREE, against=source)
        assert comparison.passed
        assert len(comparison.steps) == steps
    assert "'N'" in trace(FREE, against=tmp_path / "p.mat").notes[0]


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({}, "none of the arrays"),
        ({"x": [1], "centre": 0, "other": [1]}, "none of the arrays"),
        ({"x": [1], "f": []}, "empty"),
        ({"x": [0], "f": [0]}, "no point above 0"),
        ({"f": [1]}, "lacks x"),
        ({"x": [2], "f": [2]}, "from 0 to a"),
        ({"x": [0.5, 1], "f": [1, 2, 3]}, "shape"),
        ({"x": [0.5, 1], "X": [[1, 2], [3]]}, "equally many"),
        ({"x": [1], "f": ["one"]}, "'one'"),
        ({"x": [1], "shift1_f": [1]}, "lacks shift1_centre"),
        ({"x": [1], "q_D": [1]}, "has no q_D"),
        ({"x": [1], "X": [1], "X_hat": [1]}, "twice"),
    ],
)
def test_files_that_cannot_be_compared(arrays, message):
    with pytest.raises(InputError, match=message):
        trace(FREE, against=arrays)


def test_nothing_is_unpickled(tmp_path):
    np.savez(tmp_path / "p.npz", x=[1], f=np.array([1.0], dtype=object))
    with pytest.raises(InputError, match="plain numbers"):
        trace(FREE, against=tmp_path / "p.npz")


@pytest.mark.parametrize("suffix", ["json", "npz", "mat"])
def test_the_command_reads_what_it_writes(tmp_path, suffix):
    problem, path = tmp_path / "p.toml", tmp_path / f"t.{suffix}"
    problem.write_text('kind = "dirac"\nkappa = 1\na = 1\n')
    options = ["--grid", 0, 1, 3, "--terms", 2, "--shift", "0.2+0.1i", "--dilations", 1]
    assert invoke(problem, *options, "-o", path).exit_code == 0
    same = invoke(problem, "--against", path, "--rtol", "1e-12")
    assert (same.exit_code, "shift1_delta" in same.stdout) == (0, True)
    other = invoke(problem, "--set", "p1=1", "--against", path, "--format", "json")
    assert (other.exit_code, json.loads(other.stdout)["departure"]["array"]) == (1, "g")
    assert invoke(problem, "--against", path, "--format", "json", "-o", path).exit_code == 2
