"""Work that cannot fit is refused before it starts, and long work is announced."""

import subprocess
import sys

import pytest

from spps_mp import NotReachedError, SppsWarning, api, eigenfunction, solve
from spps_mp.results import Findings
from spps_mp.support import memory

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps are enforced on Linux")


def capped(gigabytes, *arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (gigabytes * 10**9,) * 2)

    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, preexec_fn=cap)


def test_a_request_past_the_cap_is_refused():
    run = capped(4, "-m", "spps_mp", "solve", "boyd", "--digits=2000", "--count=20000")
    assert (run.returncode, run.stdout) == (3, "")
    assert "GB of memory, and the limit leaves" in run.stderr


def test_an_abort_of_flint_ends_as_a_refusal():
    script = (
        "import flint; from spps_mp import api; from spps_mp.cli.main import main\n"
        "api.solve = lambda *_, **__: flint.arb_mat(10**5, 10**5)\n"
        "main(['solve', 'boyd'])"
    )
    run = capped(4, "-c", script)
    assert (run.returncode, run.stdout) == (3, "")
    assert "FLINT" in run.stderr and "Error: Out of memory" in run.stderr


def test_eigenfunctions_are_refused_too(monkeypatch):
    monkeypatch.setattr(memory, "room", lambda: 10**8)
    with pytest.raises(NotReachedError, match="memory"):
        eigenfunction("boyd", digits=2000)


def test_long_work_is_announced_before_it_starts(monkeypatch, recwarn):
    def method(*_):
        announced.append([each.category for each in recwarn])
        return Findings([])

    announced = []
    monkeypatch.setattr(api, "_spps", lambda *_: method)
    monkeypatch.setattr(memory, "room", lambda: float("inf"))
    solve("boyd", count=100)
    solve("boyd", count=1000, digits=1500)
    assert announced == [[], [SppsWarning]]


@pytest.mark.parametrize(
    ("line", "folder", "file"),
    [("0::/job/step", "", "memory.max"), ("4:memory:/job/step", "memory", "memory.limit_in_bytes")],
)
def test_the_cap_of_a_batch_job(tmp_path, line, folder, file):
    group = tmp_path / "sys/fs/cgroup" / folder / "job"
    for path, text in {
        tmp_path / "proc/self/cgroup": line,
        group / file: "4000\n",
        group / "step" / file: "max\n",
    }.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert memory._group_caps(tmp_path) == [4000]
