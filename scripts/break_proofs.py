"""Break each bound and hypothesis of the proofs in turn, and show that a test notices.

The breakages are listed in scripts/breakages/. Each is made in a temporary copy of the package.
The exit code is 1 unless every one applies, and makes its test fail by an assertion.
"""

import argparse
import compileall
import io
import multiprocessing
import os
import shutil
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout
from importlib.util import cache_from_source
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parents[1]
CAUGHT, SURVIVED = "caught", "survived"
LIBRARIES = ["pytest", "flint", "mpmath", "numpy"]
"""These are imported once, in the process from which each test run is forked."""


class Breakage(NamedTuple):
    file: str
    """Within spps_mp/."""
    fault: str
    old: str
    """It occurs in the file exactly once."""
    new: str
    test: str
    """Within tests/, as pytest names it."""

    def broken_source(self, root):
        """The file with the fault in it. ValueError if the breakage does not apply."""
        path = root / "spps_mp" / self.file
        if not path.is_file():
            raise ValueError("there is no such file")
        source = path.read_text(encoding="utf-8")
        if source.count(self.old) != 1:
            raise ValueError(f"{self.old!r} occurs {source.count(self.old)} times")
        return source.replace(self.old, self.new)


def read_breakages():
    breakages = []
    for path in sorted((ROOT / "scripts" / "breakages").glob("*.toml")):
        for file, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
            breakages += [Breakage(file, **entry) for entry in entries]
    return breakages


class Observer:
    """A pytest plugin that stops at the first failed assertion, and notes any other failure."""

    verdict = None

    def pytest_exception_interact(self, node, call):
        error = call.excinfo
        frame = [entry for entry in error.traceback if not entry.ishidden(error)][-1]
        is_assertion = error.errisinstance((AssertionError, pytest.fail.Exception))
        is_in_test = Path(frame.path).is_relative_to(ROOT / "tests")
        if call.when == "call" and is_assertion and is_in_test:
            statement = str(frame.statement).strip().splitlines()[0]
            self.verdict = f"{CAUGHT} by `{statement}`"
            node.session.shouldstop = True
        else:
            self.verdict = f"failed, but by no assertion: {error.exconly().splitlines()[0]}"


def run_here(copy, test, connection):
    """In a process of its own: run a test on a copy of the package, and send the verdict."""
    os.chdir(ROOT)
    os.environ.update(PYTHONPATH=str(copy), PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    sys.path.insert(0, str(copy))
    observer = Observer()
    options = ["-q", "--tb=no", "-p", "no:cacheprovider"]
    with redirect_stdout(io.StringIO()):
        code = pytest.main([*options, f"tests/{test}"], plugins=[observer])
    passed = SURVIVED if code == pytest.ExitCode.OK else "its test did not run"
    connection.send(observer.verdict or passed)


def run(copy, test, seconds):
    """The verdict of one test, alone."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(LIBRARIES)
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=run_here, args=(copy, test, sender))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(seconds) else "timed out"
    except EOFError:
        return "its test crashed"
    finally:
        process.kill()
        process.join()


def verdict_on(breakage, intact, seconds):
    try:
        source = breakage.broken_source(intact)
    except ValueError as error:
        return f"does not apply: {error}"
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder).resolve() / "broken"
        shutil.copytree(intact, copy, copy_function=os.link)
        target = copy / "spps_mp" / breakage.file
        target.unlink()  # It is a link to the intact file.
        # Python would trust the old bytecode if the size and the second were the same.
        Path(cache_from_source(target)).unlink(missing_ok=True)
        target.write_text(source, encoding="utf-8")
        return run(copy, breakage.test, seconds)


def check(breakages, jobs, seconds):
    """Print a line for each breakage. Return whether all were caught."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(jobs) as pool:
        intact = Path(folder).resolve()
        for name in ("spps_mp", "reference_data"):
            shutil.copytree(ROOT / name, intact / name)
        compileall.compile_dir(intact, quiet=2)
        tests = sorted({breakage.test for breakage in breakages})
        before = pool.map(lambda test: run(intact, test, seconds), tests)
        failing = [f"{t}: {v}" for t, v in zip(tests, before, strict=True) if v != SURVIVED]
        if failing:
            print(*failing, "The tests must pass before anything is broken.", sep="\n")
            return False
        caught = 0
        verdicts = pool.map(lambda each: verdict_on(each, intact, seconds), breakages)
        for breakage, verdict in zip(breakages, verdicts, strict=True):
            print(f"{breakage.file}: {breakage.fault}: {verdict}", flush=True)
            caught += verdict.startswith(CAUGHT)
    print(f"{caught} of {len(breakages)} breakages were caught.")
    return caught == len(breakages)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="take those with one of these in file or fault")
    parser.add_argument("--jobs", type=int, default=1, help="how many to run at once")
    parser.add_argument("--seconds", type=float, default=120, help="the time limit of a test")
    arguments = parser.parse_args()
    words = arguments.words or [""]
    chosen = [b for b in read_breakages() if any(w in f"{b.file}: {b.fault}" for w in words)]
    if not chosen:
        parser.error("no breakage has any of these words")
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    sys.exit(int(not check(chosen, arguments.jobs, arguments.seconds)))


if __name__ == "__main__":
    main()
