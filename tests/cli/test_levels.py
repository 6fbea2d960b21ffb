"""Formats for programs say which eigenvalue an index stands for."""

import csv
import io
import json

import pytest
from click.testing import CliRunner

from spps_mp.cli.main import main

STRING = ["boyd", "--set", "a=pi", "--digits", "4", "--index", "1", "--index", "2"]
"""With a constant q, its eigenvalues are k² + q."""


def invoke(command, q, *options):
    result = CliRunner().invoke(main, [command, *STRING, "--set", f"q={q}", *options])
    assert result.exit_code == 0, result.output
    return result


@pytest.mark.parametrize(
    ("format_name", "q", "imaginary"),
    [("json", "0", {}), ("csv", "2*I", {"left_eigenvalue_im": 2, "right_eigenvalue_im": 2})],
)
def test_each_integral_has_its_two_eigenvalues(format_name, q, imaginary):
    text = invoke("integral", q, "--weight", "x", "--weight", "x^2", "--format", format_name).stdout
    is_json = format_name == "json"
    rows = json.loads(text)["integrals"] if is_json else csv.DictReader(io.StringIO(text))
    found = [{name: float(row[name]) for name in row if "eigenvalue" in name} for row in rows]
    expected = {"left_eigenvalue": 1, "right_eigenvalue": 4} | imaginary
    assert found == 2 * [pytest.approx(expected, rel=1e-4)]


def test_the_eigenvalues_of_a_csv_of_functions_are_notes():
    result = invoke("eigenfunction", "0", "--at", "1", "--format", "csv")
    assert result.stderr.splitlines() == [
        "Note: 1: eigenvalue = 1.00000, nodes = 0",
        "Note: 2: eigenvalue = 4.00000, nodes = 1",
    ]
    assert len(result.stdout.splitlines()) == 2
    assert not invoke("eigenfunction", "0", "--at", "1").stderr
