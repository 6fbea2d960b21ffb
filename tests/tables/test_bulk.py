"""Bulk tables of a string of length a, whose eigenvalues are (kπ/a)² + q."""

import csv
import errno
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace

import mpmath
import pytest
from click.testing import CliRunner
from worker_jobs import wait_until

from spps_mp import AtomProblem, BesselProblem, InputError, NotReachedError
from spps_mp.cli.main import main
from spps_mp.tables import bulk
from spps_mp.tables.bulk import BulkTable, tabulate
from spps_mp.tables.folder import TableFolder
from spps_mp.tables.json_format import read_tables
from spps_mp.tables.task import perform, perform_elsewhere

STRING = 'kind = "bessel"\nl = 0\nq = "c"\n[parameters]\nc = 0\n'
QUICK = ["--count", "2", "--digits", "12"]
LONG = ["table", "string.toml", "--vary", "a=1:12", "--latex", "--jobs", "2", *QUICK]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "string.toml").write_text(STRING)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "out"


def table(*arguments):
    command = ["table", "string.toml", "-o", "out", *QUICK, *arguments]
    return CliRunner().invoke(main, command, catch_exceptions=False)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("table.*")}


def assert_string(spectrum, a, q=0):
    assert [row.index for row in spectrum] == [1, 2]
    with mpmath.workdps(40):
        for row in spectrum:
            assert abs(row.value - (row.index * mpmath.pi / a) ** 2 - q) <= row.error
            assert row.error <= 1e-12 * abs(row.value)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "string.toml").write_text(STRING)
    tabulate(
        folder / "string.toml", folder, vary={"a": range(1, 13)}, latex=True, count=2, digits=12
    )
    return contents(folder)


def test_rows_of_a_file_with_each_varied_value(tmp_path, folder):
    (tmp_path / "rows.csv").write_text("a\n1\n3/2\n")
    assert table("--rows", "rows.csv", "--vary", "c=-1,2^2", "--latex").exit_code == 0
    cases = [(1, -1), (1, 4), (1.5, -1), (1.5, 4)]
    for spectrum, (a, q) in zip(read_tables(folder / "table.json"), cases, strict=True):
        assert_string(spectrum, a, q)
    rows = list(csv.DictReader((folder / "table.csv").read_text().splitlines()))
    last = json.loads((folder / "table.json").read_text())["tables"][-1]
    assert len(rows) == 8 and last["varied"] == {"a": "3/2", "c": "2^2"}
    assert rows[-1].items() >= (last["varied"] | {"re": last["eigenvalues"][1]["re"]}).items()
    assert r"$3/2$ & 2\textasciicircum{}2 & $2$ & $21.54596" in (folder / "table.tex").read_text()


def test_a_certified_table_passes_verify(folder):
    assert table("--vary", "a=1,2", "--certify", "--jobs", "1").exit_code == 0
    spectra = read_tables(folder / "table.json")
    assert {row.status for spectrum in spectra for row in spectrum} == {"certified"}
    assert_string(spectra[1], 2)
    assert CliRunner().invoke(main, ["verify", "out/table.json"]).exit_code == 0


def test_a_failed_row_is_reported_and_the_rest_go_on(folder):
    result = table("--vary", "a=1,-1,2", "--latex")
    assert result.exit_code == 3
    assert "1 of 3 rows failed" in result.stderr and "must be real and positive" in result.stderr
    assert_string(read_tables(folder / "table.json")[1], 2)
    assert json.loads(contents(folder)["table.json"])["failed"][0]["varied"] == {"a": "-1"}
    assert b"\n-1,,,,,failed," in contents(folder)["table.csv"]
    assert b"Failed (a = -1)" in contents(folder)["table.tex"]


def test_python_callers_cannot_overlook_a_failed_row(folder):
    with pytest.raises(NotReachedError, match="1 of 2 rows failed"):
        tabulate(BesselProblem(l=0, a=1), folder, rows=[{"a": 2}, {"a": 0}], count=1, digits=5)


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_run_ends_as_an_unbroken_one(folder, unbroken, stop, status):
    with subprocess.Popen(
        [sys.executable, "-m", "spps_mp", *LONG, "-o", "out"],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_until(lambda: any(folder.glob("rows/*.json")))
        os.killpg(process.pid, stop)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == status and not contents(folder)
    result = CliRunner().invoke(main, [*LONG, "-o", "out"])
    assert "from an earlier run" in result.stderr
    assert contents(folder) == unbroken and not list(folder.rglob("*.partial"))


def test_a_full_disk_loses_no_finished_row(folder, unbroken, monkeypatch):
    def fill_up(_):
        if len(list(folder.glob("rows/*.json"))) == 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        result = CliRunner().invoke(main, [*LONG, "-o", "out"])
    assert result.exit_code == 3 and "Free some space" in result.stderr
    assert "(3 from an earlier run)" in CliRunner().invoke(main, [*LONG, "-o", "out"]).stderr
    assert contents(folder) == unbroken


def test_damaged_and_swapped_results_are_computed_again(folder):
    table("--vary", "a=1:4")
    expected = contents(folder)
    cut, changed, swapped, whole = sorted(folder.glob("rows/*.json"))
    cut.write_text(cut.read_text()[:100])
    changed.write_text(changed.read_text().replace('"re": "', '"re": "1'))
    swapped.write_text(whole.read_text())
    assert "(1 from an earlier run)" in table("--vary", "a=1:4").stderr
    assert contents(folder) == expected


def test_an_edited_problem_is_solved_anew(tmp_path, folder):
    table("--vary", "a=1")
    (tmp_path / "string.toml").write_text(STRING.replace("c = 0", "c = 5"))
    assert "earlier run" not in table("--vary", "a=1").stderr
    assert_string(read_tables(folder / "table.json")[0], 1, 5)


def test_a_table_is_extended_in_place_and_a_different_one_is_kept(folder):
    table("--vary", "a=1", "--latex")
    assert "Warning" not in table("--vary", "a=1,2", "--latex").stderr
    for number, change in enumerate([("--vary", "a=3"), ("--vary", "a=3", "--digits", "5")], 1):
        before = contents(folder)
        result = table(*change)
        assert result.exit_code == 0 and f"kept in out/earlier/{number}." in result.stderr
        assert contents(folder / "earlier" / str(number)) == before != contents(folder)


def test_a_users_own_file_in_the_folder_is_kept(folder):
    folder.mkdir()
    (folder / "table.csv").write_text("mine")
    assert table("--vary", "a=1").exit_code == 0
    assert contents(folder / "earlier" / "1") == {"table.csv": b"mine"}


def test_a_second_run_at_once_is_refused(folder):
    command = [sys.executable, "-m", "spps_mp", *LONG, "-o", str(folder)]
    with TableFolder(folder).reserved([]):
        result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert result.returncode == 2 and "Another run is writing" in result.stderr
    assert not contents(folder)


@pytest.mark.parametrize(
    ("arguments", "shifts"),
    [
        ("--set tables.V=data/three.csv --vary a=1", [3]),
        ("--set a=1 --vary tables.V=data/three.csv,{file='data/wide.csv',columns=[1,3]}", [3, 5]),
        ("--rows data/rows.csv", [3]),
    ],
)
def test_a_table_of_points_is_set_or_varied(tmp_path, folder, arguments, shifts):
    keys = 'kind = "bessel"\nl = 0\nq = "V(x)"\n[tables]\nV = "absent.dat"\n'
    (tmp_path / "string.toml").write_text(keys)
    (tmp_path / "data").mkdir()
    (tmp_path / "data/three.csv").write_text("x,V\n0,3\n2,3\n")
    (tmp_path / "data/wide.csv").write_text("x,V,W\n0,4,5\n2,4,5\n")
    (tmp_path / "data/rows.csv").write_text("a,tables.V\n1,three.csv\n")
    assert table(*arguments.split(), "--jobs", "1").exit_code == 0
    for spectrum, shift in zip(read_tables(folder / "table.json"), shifts, strict=True):
        assert_string(spectrum, 1, shift)


def test_an_edited_table_of_points_makes_another_task(tmp_path):
    names = set()
    for value in (3, 4):
        (tmp_path / "v.csv").write_text(f"x,V\n0,{value}\n2,{value}\n")
        names.add(task(fixed={"q": "V(x)"}, vary={"tables.V": [tmp_path / "v.csv"]}).name)
    assert len(names) == 2


def task(problem="boyd", fixed=(), vary=(("a", "1"),), certify=False, **request):
    return BulkTable.plan(problem, dict(fixed), dict(vary), None, certify, request).rows[0][1]


def test_all_that_a_result_depends_on_is_in_its_name(monkeypatch):
    tasks = [task(), task("oscillator"), task(fixed={"l": 1}), task(vary={"a": "2"})]
    tasks += [task(certify=True), task(digits=31), task(count=3), task(method="paper")]
    assert task().name == task(digits=30, count=None).name
    monkeypatch.setattr(bulk, "program_identity", lambda: "a later version")
    assert len({each.name for each in [*tasks, task()]}) == 9


def test_a_worker_of_another_version_does_no_work():
    assert (
        "another version" in perform_elsewhere(replace(task(), program="a later version")).message
    )


def test_varied_constants_reach_the_result():
    atom = AtomProblem(Z=1, kappa=-1)
    result = perform(task(atom, vary={"constants": "2014"}, count=1, digits=8))
    assert result.table["problem"]["c"] == "137.035999139"


def test_a_python_function_is_refused():
    with pytest.raises(InputError, match="q is a Python function"):
        task(BesselProblem(l=0, a=1, q=mpmath.sin))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Nothing varies"),
        ("--vary a", "KEY=VALUES"),
        ("--vary aa=1", "Did you mean 'a'"),
        ("--vary a=1 --vary a=2", "twice"),
        ("--vary a=1 --set a=2", "both set and varied"),
        ("--vary a=1 --digits 0", "digits"),
        ("--vary a=1 --jobs 0", "jobs"),
        ("--vary a=1,2 --terms 9", "No row is valid"),
        ("--vary a=1 -o string.toml", "Cannot write"),
        ("--rows missing.csv", "Cannot read"),
    ],
)
def test_bad_input_writes_no_table(folder, arguments, message):
    result = table(*arguments.split())
    assert result.exit_code == 2 and message in result.stderr
    assert not contents(folder)
