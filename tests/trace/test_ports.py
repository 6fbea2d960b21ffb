"""Ports that are written in different ways pass, and their faults are found where they are."""

import json
import random

import numpy as np
import ports
import ports.plain
import pytest
from click.testing import CliRunner
from scipy.integrate import cumulative_simpson

from spps_mp import InputError, trace
from spps_mp.cli.main import main

KAPPAS, MESHES = (0.5, 0.75, 1, 2, 3, 5), (101, 251, 1001)
# Beyond this κ, the errors of the plain port are larger than some of its faults.
MOST_PLAIN_KAPPA = 2
ONE_SERIES = {"centres": [0], "N": 4}


def place(comparison):
    step = comparison.departure
    return step and (step.shift, step.array, step.order)


def few_points(arrays):
    every = (len(arrays["x"]) - 1) // 10
    return {name: arrays[name][..., ::every] for name in ("x", "f", "X")}


def with_rule(monkeypatch, integral, M, kappa=1):
    monkeypatch.setattr("ports.plain.integral", integral)
    return ports.plain.run(kappa, 1, ports.COEFFICIENTS, ports.BOUNDARY, M, **ONE_SERIES)


def simpson(h, y):
    return cumulative_simpson(y, dx=h, initial=0)


@pytest.mark.parametrize(
    ("port", "kappa", "M", "verdict"),
    [
        ("plain", 0.5, 1001, "PASSED"),
        ("plain", 3, 251, "RIGHT BUT INACCURATE"),
        ("plain", 5, 101, "RIGHT BUT INACCURATE"),
        ("scaled", 0.75, 101, "PASSED"),
        ("scaled", 5, 251, "PASSED"),
        ("splines", 0.5, 101, "PASSED"),
        ("splines", 2, 101, "RIGHT BUT INACCURATE"),
    ],
)
def test_right_ports_pass(port, kappa, M, verdict):
    comparison = trace(ports.problem(kappa), against=ports.arrays(port, kappa, M, N=12))
    assert (comparison.passed, comparison.verdict) == (True, verdict)


@pytest.mark.parametrize(
    ("port", "fault"), [(port, fault) for port in ports.FAULTS for fault in ports.FAULTS[port]]
)
def test_each_fault_fails_at_its_stage(port, fault):
    draw, stage = random.Random(port + fault), ports.FAULTS[port][fault][-1]
    kappa = draw.choice([k for k in KAPPAS if port != "plain" or k <= MOST_PLAIN_KAPPA])
    arrays = ports.arrays(port, kappa, draw.choice(MESHES), fault, N=4)
    comparison = trace(ports.problem(kappa), against=arrays)
    # A rough Ẑ makes the integrand of X̂ rough, so neither shows that the port's rule is good.
    verdict = "UNDECIDED" if fault == "Z in single precision" else "FAILED"
    assert (comparison.passed, comparison.verdict, place(comparison)) == (False, verdict, stage)


def test_errors_that_are_right_next_to_0_hide_no_smaller_fault():
    arrays = ports.arrays("plain", 3, 251, "r11 off by 1e-6", **ONE_SERIES)
    step = trace(ports.problem(3), against=arrays).departure
    assert (step.array, step.order) == ("Z", 0)
    assert step.own_error < step.error / 100


def test_a_sum_that_is_cut_at_the_ports_own_order_is_right_but_inaccurate():
    arrays = ports.arrays("plain", 1, 251, "f cut short", N=6, centres=[0])
    assert trace(ports.problem(1), against=arrays).verdict == "RIGHT BUT INACCURATE"


def test_a_plain_model_excuses_no_port_that_began_better():
    arrays = ports.arrays("scaled", 3, 501, "first cell dropped", **ONE_SERIES)
    del arrays["shift0"]["Zhat"]
    assert place(trace(ports.problem(3), against=arrays)) == (0, "X", 1)


def test_a_part_of_a_fine_mesh_is_not_excused_as_a_coarse_mesh():
    def compared(fault, **options):
        arrays = ports.arrays("plain", 1, 1001, fault, centres=[0], N=12)
        part = {name: arrays[name][..., ::50] for name in "xfgXYZ"}
        return trace(ports.problem(1), against=part, **options)

    assert compared(None, points=1001).verdict == "PASSED"
    assert place(compared("r11 off by 1e-6")) == (0, "Z", 0)


def test_an_unknown_rule_needs_a_second_mesh(monkeypatch):
    coarse, fine = (with_rule(monkeypatch, simpson, M) for M in (101, 201))
    assert trace(ports.problem(1), against=coarse).verdict == "UNDECIDED"
    both = trace(ports.problem(1), against=[fine, coarse])
    assert both.verdict == "RIGHT BUT INACCURATE"
    assert both.steps[0].convergence == pytest.approx(3, abs=0.1)


def test_a_fault_below_the_errors_of_trapezoids_is_not_taken_for_a_cruder_rule(monkeypatch):
    def slightly_wrong(h, y):
        return simpson(h * (1 + 2e-6), y)

    runs = [with_rule(monkeypatch, slightly_wrong, M) for M in (101, 201)]
    assert trace(ports.problem(1), against=runs[1], order=2).passed
    comparison = trace(ports.problem(1), against=runs)
    assert (comparison.verdict, place(comparison)) == ("FAILED", (0, "f", None))


def test_a_few_points_of_two_meshes_show_a_fault_of_order_1():
    def compared(fault):
        runs = [few_points(ports.arrays("plain", 3, M, fault, **ONE_SERIES)) for M in (501, 1001)]
        return trace(ports.problem(3), against=runs, points=[501, 1001])

    assert compared(None).passed
    assert place(compared("zero at the origin")) == (0, "X", 1)


@pytest.mark.parametrize("name", ["f", "g", "X", "Y", "Z", "delta"])
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_one_value_that_is_no_number_fails(name, value):
    arrays = ports.arrays("plain", 1, 101, centres=[0], N=1)
    arrays[name].flat[-1] = value
    comparison = trace(ports.problem(1), against=arrays)
    assert (comparison.verdict, comparison.departure.array) == ("FAILED", name)


def test_meshes_that_cannot_be_compared():
    problem = ports.problem(1)
    coarse, fine = (ports.arrays("plain", 1, M, centres=[0], N=1) for M in (101, 201))
    requests = {
        "too alike": {"against": [coarse, coarse]},
        "is empty": {"against": []},
        "once for each": {"against": [coarse, fine], "points": 101},
        "size of each": {"against": [few_points(coarse), few_points(fine)]},
        "one of them": {"against": [coarse, fine], "rtol": 1e-3},
        "save the same": {"against": [coarse, {"x": fine["x"], "f": fine["f"]}]},
    }
    for message, request in requests.items():
        with pytest.raises(InputError, match=message):
            trace(problem, **request)


def test_the_command_takes_two_meshes(tmp_path):
    problem = tmp_path / "p.toml"
    lines = [f'{name} = "{formula}"' for name, formula in ports.FORMULAS.items()]
    problem.write_text("\n".join(['kind = "dirac"', "kappa = 2", "a = 1", *lines]))
    arguments = ["trace", str(problem), "--format", "json"]
    for M in (101, 201):
        arrays = ports.arrays("plain", 2, M, "zero at the origin", **ONE_SERIES)
        del arrays["delta"]
        np.savez(tmp_path / f"{M}.npz", **arrays)
        arguments += ["--against", str(tmp_path / f"{M}.npz")]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    departure = json.loads(result.stdout)["departure"]
    assert (result.exit_code, departure["array"], departure["convergence"]) == (1, "X", "1.0")
