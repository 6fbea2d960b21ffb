"""What all commands share: options, output, progress and the ways a process can be stopped."""

import json
import os
import pty
import shlex
import signal
import subprocess
import sys
from contextlib import suppress

import click
import mpmath
import pytest
from click.testing import CliRunner

from spps_mp import NotReachedError, Spectrum, __version__, api
from spps_mp.cli.main import COMMANDS, main

PROGRAM = [sys.executable, "-m", "spps_mp"]
STRING = ["boyd", "--set", "q=0", "--count", "2", "--digits", "20"]
"""Its eigenvalues are π² and 4π²."""
PI_SQUARED = "9.8696044010893586188"


def invoke(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def run(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([*PROGRAM, *arguments], text=True, timeout=120, **options)


def imported(*arguments):
    report = run(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert report.returncode == 0
    return {line.split("|")[-1].strip().split(".")[0] for line in report.stderr.splitlines()}


def test_help_sets_the_options_of_the_paper_apart():
    for command in ("solve", "certify", "table"):
        own, paper = invoke(command, "--help").stdout.split("The paper's algorithm")
        assert (paper.count("\n  --"), "--terms" in own, "--count" in own) == (9, False, True)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_that_names_its_options(command):
    result = invoke(command, "--help")
    assert result.exit_code == 0 and result.stdout.startswith(f"Usage: spps-mp {command} ")
    for option in main.get_command(None, command).params:
        assert isinstance(option, click.Argument) or option.opts[0] in result.stdout


def test_version():
    assert invoke("--version").stdout == f"spps-mp {__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "lazy"), [(["--help"], "mpmath"), (["solve", *STRING], "rich")]
)
def test_start_up_imports_only_what_it_needs(arguments, lazy):
    modules = imported(*arguments)
    assert "click" in modules
    assert not modules & {"sympy", "scipy", "matplotlib", "distributed", lazy}


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("", {"digits": 30, "method": "auto", "count": None, "states": None, "bits": None}),
        ("--window -5 -1", {"window": ("-5", "-1")}),
        ("--near -3+2i", {"near": "-3+2*I"}),
        ("--near (1e-3j)", {"near": "(1e-3*I)"}),
        ("--near pi-i*sin(1)", {"near": "pi-I*sin(1)"}),
        ("--state 1s --state 2p3/2 --n-max 2", {"states": ("1s", "2p3/2"), "n_max": 2}),
        ("--dilations 0.9,1 --shift -4+2i", {"dilations": ["0.9", "1"], "shift": "-4+2i"}),
        ("--particular x -x^2 --bits 53", {"particular": ("x", "-x^2"), "bits": 53}),
    ],
)
def test_options_reach_solve(monkeypatch, arguments, expected):
    received = {}
    monkeypatch.setattr(api, "solve", lambda p, **given: received.update(given) or Spectrum(p, ()))
    assert invoke("solve", "boyd", *shlex.split(arguments)).exit_code == 0
    assert {name: received[name] for name in expected} == expected


def test_a_goal_that_is_not_reached_exits_with_3(monkeypatch, tmp_path):
    def give_up(*_, **__):
        raise NotReachedError("Too hard.")

    monkeypatch.setattr(api, "solve", give_up)
    result = invoke("solve", "boyd", "-o", str(tmp_path / "table.json"))
    assert (result.exit_code, result.stderr) == (3, "Error: Too hard.\n")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "start"),
    [("t.txt", "# Problem"), ("t.JSON", "{"), ("t.csv", "index,"), ("t.tex", r"\begin")],
)
def test_the_extension_picks_the_format(tmp_path, name, start):
    result = invoke("solve", *STRING, "-o", str(tmp_path / name))
    text = (tmp_path / name).read_text()
    assert (result.exit_code, result.output) == (0, "")
    assert text.startswith(start) and PI_SQUARED in text


def test_certify_prints_the_proved_value_beside_the_root():
    rows = json.loads(invoke("certify", *STRING, "--format", "json").stdout)["eigenvalues"]
    assert [row["status"] for row in rows] == ["certified"] * 2
    with mpmath.workdps(50):
        for k, row in enumerate(rows, 1):
            exact = (k * mpmath.pi) ** 2
            assert abs(mpmath.mpf(row["re"]) - exact) <= float(row["error"]) <= 1e-20 * exact
            assert abs(mpmath.mpf(row["spps_re"]) - exact) <= 1e-20 * exact
            assert float(row["difference"]) <= 1e-20 * exact


def test_dev_stdout_is_written_through_and_runs_are_identical(tmp_path):
    log = tmp_path / "log"
    log.write_text("before\n")
    with log.open("a") as file:
        assert run("solve", *STRING, "-o", "/dev/stdout", stdout=file).stderr == ""
    assert log.read_text() == "before\n" + invoke("solve", *STRING).stdout


def test_a_closed_pipe_is_left_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    result = run("solve", *STRING, stdout=writer)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_is_reported():
    with open("/dev/full", "w") as full:
        result = run("solve", *STRING, stdout=full)
    assert result.returncode == 3 and len(result.stderr.splitlines()) == 1


def test_a_console_without_greek():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    result = run("solve", "oxygen", "--set", "κ=1", env=environment)
    assert result.returncode == 2 and "parameter 'kappa'" in result.stderr


def test_a_terminal_shows_progress_until_ctrl_c(tmp_path):
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*PROGRAM, "solve", "boyd", "--count", "2000", "--digits", "60", "-o", "table.json"],
        stderr=terminal,
        cwd=tmp_path,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert process.returncode == 130 and not list(tmp_path.iterdir())
    assert b"Interrupted." in shown and b"Traceback" not in shown
    assert shown.rfind(b"\x1b[?25h") > shown.rfind(b"\x1b[?25l"), "The cursor is back."


def test_a_fault_of_our_own_is_not_reported_as_a_wrong_value(monkeypatch):
    monkeypatch.setattr("spps_mp.api.solve", lambda *_, **__: 1 / 0)
    result = CliRunner().invoke(main, ["solve", "boyd"])
    assert result.exit_code == 3
    assert "ZeroDivisionError" in result.stderr
