"""scripts/break_proofs.py: its list fits the source, and only a failed assertion satisfies it."""

import ast
import runpy
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
SCRIPT = ROOT / "scripts" / "break_proofs.py"
BREAKAGES = runpy.run_path(str(SCRIPT))["read_breakages"]()


@cache
def functions_in(path):
    tree = ast.parse((ROOT / "tests" / path).read_text(encoding="utf-8"))
    return {node.name for node in tree.body if isinstance(node, ast.FunctionDef)}


def obstacle(breakage):
    path, name = breakage.test.split("::")
    if not (ROOT / "tests" / path).is_file() or name not in functions_in(path):
        return f"there is no test {breakage.test}"
    try:
        breakage.broken_source(ROOT)
    except ValueError as error:
        return str(error)
    return None


def test_every_breakage_applies_and_names_a_test():
    stale = [f"{b.file}: {b.fault}: {found}" for b in BREAKAGES if (found := obstacle(b))]
    assert not stale, "\n".join(["Bring these up to date in scripts/breakages/:", *stale])


def test_no_breakage_is_listed_twice():
    assert len({(b.file, b.old, b.new) for b in BREAKAGES}) == len(BREAKAGES)
    assert len({(b.file, b.fault) for b in BREAKAGES}) == len(BREAKAGES)


SOURCE = "def bound():\n    return 2\n"
VERDICTS = {
    "too small": ("2", "0", "caught by `assert bound() > 1`"),
    "harmless": ("2", "3", "survived"),
    "stale": ("4", "0", "does not apply"),
    "misspelt": ("2", "2 +", "failed, but by no assertion"),
    "unknown": ("2", "two", "failed, but by no assertion"),
    "own check": ("return 2", "assert False", "failed, but by no assertion"),
}


def run_on_a_small_project(folder, source, *arguments):
    entries = (
        f'[["__init__.py"]]\nfault = "{fault}"\nold = "{old}"\nnew = "{new}"\ntest = "test_it.py"\n'
        for fault, (old, new, _) in VERDICTS.items()
    )
    files = {
        "spps_mp/__init__.py": source,
        "reference_data/empty": "",
        "tests/test_it.py": "from spps_mp import bound\ndef test_it():\n    assert bound() > 1\n",
        "scripts/breakages/all.toml": "".join(entries),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    command = [sys.executable, shutil.copy(SCRIPT, folder / "scripts"), *arguments]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (folder / "spps_mp" / "__init__.py").read_text() == source
    return result.returncode, result.stdout.splitlines()


def test_only_a_failed_assertion_counts_as_caught(tmp_path):
    code, (*lines, tally) = run_on_a_small_project(tmp_path, SOURCE)
    for line, fault in zip(lines, VERDICTS, strict=True):
        assert line.startswith(f"__init__.py: {fault}: {VERDICTS[fault][2]}")
    assert (code, tally) == (1, "1 of 6 breakages were caught.")


def test_the_exit_code_is_zero_when_all_are_caught(tmp_path):
    assert run_on_a_small_project(tmp_path, SOURCE, "too small")[0] == 0


def test_a_test_that_fails_anyway_catches_nothing(tmp_path):
    code, lines = run_on_a_small_project(tmp_path, SOURCE.replace("2", "2 - 1"), "too small")
    assert (code, lines[-1]) == (1, "The tests must pass before anything is broken.")
