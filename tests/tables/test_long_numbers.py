"""Numbers longer than the 4300 digits that Python converts between int and str."""

import json
import re
from decimal import Context, Decimal

import mpmath
import numpy as np
import pytest

from spps_mp import Eigenvalue, Spectrum, api, load, read_table, render, tabulate
from spps_mp.results import Estimate
from spps_mp.support import limits
from spps_mp.tables import bulk
from spps_mp.tables.consistency import label_faults, row_faults
from spps_mp.tables.eigenfunctions import cells

DIGITS = 10_000
ROOT_2 = str(Context(prec=DIGITS + 2).sqrt(Decimal(2)))


@pytest.fixture(scope="module")
def spectrum():
    with mpmath.workdps(DIGITS + 50):
        root, error = mpmath.sqrt(2), mpmath.mpf(10) ** (-DIGITS - 20)
        real = Eigenvalue(index=1, value=root, error=error, spps=root + error)
        other = Eigenvalue(index=2, value=mpmath.mpc(2, root), error=error)
    return Spectrum(load("boyd"), (real, other), {"digits": DIGITS})


@pytest.mark.parametrize("name", ["text", "json", "csv"])
def test_every_figure_is_written(spectrum, name):
    assert render(spectrum, name).count(ROOT_2) == 3


def test_latex_breaks_a_value_into_short_lines(spectrum):
    lines = render(spectrum, "latex").split(r"\hline")[2].strip().splitlines()[1:]
    figures = [re.sub(r"[^\d.]", "", line.split("&")[1]) for line in lines]
    assert "".join(figures).count(ROOT_2) == 2
    assert max(map(len, figures)) < 80


def test_the_prompt_and_numpy_shorten_it(spectrum):
    assert ROOT_2[:25] in repr(spectrum) and len(repr(spectrum)) < 500
    assert np.asarray(spectrum, dtype=complex).tolist() == [2**0.5, 2 + 2**0.5 * 1j]


def test_a_value_of_a_function_is_written(spectrum):
    estimate = Estimate(spectrum[0].value, spectrum[0].error)
    assert cells(estimate, DIGITS, False)[0] == ROOT_2


def test_a_proved_table_is_read_and_written_again(spectrum, tmp_path):
    table = json.loads(render(spectrum, "json"))
    for row in table["eigenvalues"]:
        row["status"] = "certified"
    (tmp_path / "t.json").write_text(json.dumps(table))
    read = read_table(tmp_path / "t.json")
    assert [*label_faults(read), *row_faults(read)] == []
    for again, row in zip(
        json.loads(render(read, "json"))["eigenvalues"], table["eigenvalues"], strict=True
    ):
        assert all(again[name] == row[name] for name in ("re", "im", "error", "status"))
    assert ROOT_2 in repr(read)


@pytest.mark.filterwarnings("ignore:This will take")
def test_a_bulk_table_is_written_and_resumed(spectrum, tmp_path, monkeypatch):
    def run_here(function, tasks, jobs):
        yield from enumerate(map(function, tasks))

    answers = [spectrum, spectrum]
    monkeypatch.setattr(limits, "MAX_DIGITS", DIGITS)
    monkeypatch.setattr(api, "solve", lambda *_, **__: answers.pop())
    monkeypatch.setattr(bulk, "run_locally", run_here)
    for _ in ("computed", "resumed"):
        tables = tabulate("boyd", tmp_path, vary={"l": [0, 1]}, digits=DIGITS, latex=True)
        assert [render(table).count(ROOT_2) for table in tables] == [3, 3]
    assert (tmp_path / "table.csv").read_text().count(ROOT_2) == 6
