"""No output replaces a file that was read, under whatever name."""

import os
from pathlib import Path

import pytest
from click.testing import CliRunner

import spps_mp
from spps_mp import InputError
from spps_mp.cli.main import main
from spps_mp.tables.saving import write_atomically

PROBLEM = 'kind = "bessel"\nl = 0\na = 1\nq = "V(x)"\n[tables]\nV = "v.csv"\n'
FILES = {
    "p.toml": PROBLEM,
    "v.csv": "x,V\n0,3\n2,3\n",
    "other.csv": "x,V\n0,4\n2,4\n",
    "numbers.txt": "0.25\n0.5\n",
    "port.json": '{"x": [0.5, 1]}',
    "d/table.csv": "a\n1\n2\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("d", "e"):
        os.mkdir(folder)
    for name, text in FILES.items():
        Path(name).write_text(text)
    os.symlink("v.csv", "soft.png")
    os.link("v.csv", "hard.csv")
    os.symlink("../v.csv", "e/table.json")
    yield
    assert {name: Path(name).read_text() for name in FILES} == FILES


@pytest.mark.parametrize(
    "command",
    [
        "solve p.toml -o v.csv",
        "solve p.toml -o d/../v.csv",
        "solve p.toml -o hard.csv",
        "solve p.toml --set tables.V=other.csv -o other.csv",
        "solve p.toml --set tables.V=other.csv -o v.csv",
        "certify p.toml --format text -o p.toml",
        "derive p.toml --format text -o p.toml",
        "eigenfunction p.toml --plot soft.png",
        "eigenfunction boyd --grid-file numbers.txt -o numbers.txt",
        "solution p.toml --lambda 1 -o soft.png",
        "characteristic p.toml --lambda 1 -o v.csv",
        "lines p.toml -o v.csv",
        "integral p.toml -o v.csv",
        "phase p.toml --energy 1 --plot soft.png",
        "check p.toml numbers.txt -o v.csv",
        "check boyd numbers.txt -o numbers.txt",
        "trace p.toml --format json -o v.csv",
        "trace boyd --against port.json -o port.json",
        "study p.toml -o v.csv",
        "study p.toml --plot soft.png",
        "table boyd --rows d/table.csv -o d",
        "table p.toml --vary a=1 -o e",
        "table boyd --vary tables.V=v.csv -o e",
    ],
)
def test_a_command_refuses_before_it_works(command, monkeypatch):
    monkeypatch.setattr("spps_mp.support.progress.report", pytest.fail)
    result = CliRunner().invoke(main, command.split())
    assert result.exit_code == 2 and "is an input" in result.stderr


def test_standard_input_is_an_input():
    saved = os.dup(0)
    try:
        with open("numbers.txt") as file:
            os.dup2(file.fileno(), 0)
        result = CliRunner().invoke(main, ["check", "boyd", "-o", "numbers.txt"])
    finally:
        os.dup2(saved, 0)
        os.close(saved)
    assert result.exit_code == 2 and "is an input" in result.stderr


def test_two_outputs_cannot_be_one_file():
    result = CliRunner().invoke(main, "eigenfunction boyd --format csv -o u.png --plot ./u.png")
    assert result.exit_code == 2 and "Two outputs" in result.stderr


def test_python_keeps_the_files_of_a_problem_that_was_loaded_earlier():
    problem = spps_mp.load("p.toml").replace(a=2)
    with pytest.raises(InputError, match="is an input"):
        spps_mp.tabulate(problem, "e", vary={"l": [0]})
    with pytest.raises(InputError, match="is an input"):
        spps_mp.tabulate("boyd", "d", rows="d/table.csv")
    study = spps_mp.error_study("boyd", count=1, bits=24, split=False, jobs=1)
    with pytest.raises(InputError, match="is an input"):
        study.save("hard.csv")


def test_python_may_write_a_result_again_that_it_has_read():
    text = spps_mp.render(spps_mp.Spectrum(spps_mp.load("boyd"), ()), "json")
    Path("result.json").write_text(text)
    spps_mp.read_table("result.json")
    write_atomically("result.json", "new")
    assert Path("result.json").read_text() == "new"
