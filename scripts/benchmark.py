"""Time spps-mp against its targets and its rivals, in one run. It takes ten to thirty minutes.

Rows of spps-mp are whole processes on one core. A unit is the time of `findroot` on the
oscillator's closed form. Digits are checked against the closed forms.
"""

import argparse
import compileall
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple, TypeVar

import mpmath
import rivals
import workloads
from flint import arb, ctx

import spps_mp

Result = TypeVar("Result")

SHOT_INDICES = (17, 50, 83)
"""The middles of three equal parts of the first hundred."""
COLLOCATION_POINTS = 238
"""About the fewest that give 50 digits of the hundredth eigenvalue."""
RUNS = 5
PYSLISE_SECONDS = 30


class Work(NamedTuple):
    title: str
    command: str
    most: float | tuple[float, str] | None = None
    """In units, or as a multiple of the row whose title begins so."""
    runs: int = RUNS


A = Work(
    "A: `oscillator`, 100 eigenvalues, 50 digits", "solve oscillator --count 100 --digits 50", 3
)
FERMI = Work("F: uranium, Fermi nucleus, n ≤ 4", "solve fermi --n-max 4", 8)
MANY_DIGITS = [
    ("`boyd`, 1000 digits", "boyd --count 1 --digits 1000", 8),
    ("exp(x) on [0, π], 1000 digits", "paine --count 1 --digits 1000", 12),
    ("x⁴ on the line, 1000 digits", "quartic --count 1 --digits 1000", 15),
    ("uranium with a sphere, 1s, 1000 digits", "sphere --state 1s1/2 --digits 1000", 30),
    ("Hulthén on the half line, 300 digits", "hulthen --count 1 --digits 300", 20),
    ("`oscillator`, 100 eigenvalues, 300 digits", "oscillator --count 100 --digits 300", 20),
    ("`oscillator`, 100 eigenvalues, 100 digits", "oscillator --count 100 --digits 100", 5),
    ("`boyd`, 10 000 digits", "boyd --count 1 --digits 10000", 60),
]
"""With the most units for `solve`. `certify` may take three times as many."""
PARTS = {
    "targets": [
        A,
        Work("The same at 100 digits", "solve oscillator --count 100 --digits 100", (3, "A:")),
        Work("`oscillator`, 10 000 eigenvalues", "solve oscillator --count 10000", 60),
        Work("`boyd`, eigenvalue 10⁶", "solve boyd --start 1000000 --count 1", 12),
        Work("Dirac, variable R, near 10⁵", "solve dirac --near 100000.2 --count 1", 12),
        FERMI,
        Work("Coulomb, transformed, 3 eigenvalues", "solve coulomb --count 3", 10),
        Work("Pöschl–Teller, transformed, 3 eigenvalues", "solve poschl-teller --count 3", 10),
        Work(
            "Muonic lead with Uehling, four K and L lines, 15 digits",
            "lines muonic-lead --line K1-L2 --line K1-L3 --line L2-M4 --line L3-M5 --digits 15",
            30,
        ),
    ],
    "others": [
        Work("`oscillator`, 10 eigenvalues", "solve oscillator"),
        Work("B: `oscillator`, 100 eigenvalues", "solve oscillator --count 100"),
        Work("`oscillator`, 1000 eigenvalues", "solve oscillator --count 1000"),
        Work("`oscillator`, eigenvalue 1000", "solve oscillator --start 1000 --count 1"),
        Work("`boyd`, eigenvalue 10⁹", "solve boyd --start 1000000000 --count 1"),
        Work("Uranium, sphere, n ≤ 3, 40 digits", "solve sphere --n-max 3 --digits 40"),
        Work("`certify` of A", "certify oscillator --count 100 --digits 50", (3, "A:")),
        Work("`certify` of B", "certify oscillator --count 100", (3, "B:")),
        Work("`certify` of F", "certify fermi --n-max 4", (10, "F:"), runs=1),
    ],
    "functions": [
        Work("W: the double well (x² − 25)², ground state", "solve double-well --count 1"),
        Work("One point of its eigenfunction", "eigenfunction double-well --at 5", (3, "W:")),
        Work("X: a box, eigenvalue 10⁶", "solve box --start 1000000 --count 1"),
        Work(
            "One point of that eigenfunction",
            "eigenfunction box --index 1000000 --at 1",
            (3, "X:"),
        ),
    ],
    "digits": [
        Work(f"`{verb}`: {title}", f"{verb} {command}", most * factor, runs=1)
        for title, command, most in MANY_DIGITS
        for verb, factor in (("solve", 1), ("certify", 3))
    ],
    "paper": [
        Work(
            "`--method paper`, adaptive shifts, as B",
            "solve oscillator --count 100 --method paper --shift-strategy adaptive",
            200,
            runs=1,
        ),
    ],
}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


LAUNCHER = """
import os, sys, time
cores, *command = sys.argv[1:]
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: int(cores)])
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
print(status, time.perf_counter() - start, usage.ru_maxrss, file=sys.stderr)
"""
"""A process inherits its parent's peak of memory, so a small one starts it."""


def once(arguments: list[str], cores: int = 1) -> Run:
    command = [sys.executable, "-c", LAUNCHER, str(cores), sys.executable, *arguments]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    status, seconds, peak = map(float, run.stderr.split()[-3:])
    if status:
        sys.exit(f"Failed: {' '.join(arguments)}")
    return Run(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), run.stdout)


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def checked(name: str, table: dict) -> dict[int, arb]:
    """The closed form's values for a few rows, by position. A row that misses them ends the run."""
    rows, digits, exact = table["eigenvalues"], table["settings"]["digits"], {}
    for k in {0, len(rows) // 10, len(rows) // 2, len(rows) - 1}:
        exact[k] = workloads.exact(name, rows[k]["index"], rows[k]["re"], digits)
        with ctx.workprec(4 * digits + 64):
            if not abs(arb(rows[k]["re"]) / exact[k] - 1) < arb(10) ** -digits:
                sys.exit(f"Eigenvalue {rows[k]['index']} of {name} is not {exact[k]}")
    return exact


def pyslise(name: str, rows: list[dict], exact: dict[int, arb]) -> str:
    """Its seconds as a whole process, and the fewest digits among the rows that were checked."""
    command = [sys.executable, workloads.__file__, name, str(rows[0]["index"]), str(len(rows))]
    try:
        seconds, run = timed(
            lambda: subprocess.run(command, capture_output=True, timeout=PYSLISE_SECONDS)
        )
    except subprocess.TimeoutExpired:
        return f"none in {PYSLISE_SECONDS} s"
    values = list(map(float, run.stdout.split()))
    if len(values) != len(rows):
        return "fails"
    worst = max(abs(values[k] / float(value) - 1) for k, value in exact.items())
    return f"{seconds:.1f} s, {int(-mpmath.log10(max(worst, 1e-16)))} digits"


def _verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def _row(*cells: str) -> None:
    print(f"| {' | '.join([*cells, *[''] * (7 - len(cells))])} |", flush=True)


def measure(work: Work, folder: Path, unit: float, medians: dict[str, float]) -> None:
    verb, name, *options = work.command.split()
    source = folder / f"{name}.toml"
    arguments = [verb, str(source) if source.exists() else name, *options, "--format", "json"]
    runs = [once(["-m", "spps_mp", *arguments]) for _ in range(work.runs)]
    times, table, rival = sorted(run.seconds for run in runs), json.loads(runs[0].output), ""
    seconds = medians[work.title] = median(times)
    if name in workloads.CLOSED_FORMS:
        exact = checked(name, table)
        rival = (
            pyslise(name, table["eigenvalues"], exact)
            if work in PARTS["targets"] and name != "dirac"
            else ""
        )
    target = ""
    if isinstance(work.most, tuple):
        most, base = work.most
        ratio = seconds / next(value for title, value in medians.items() if title.startswith(base))
        target = f"{ratio:.1f} × {base[0]}, at most {most}: {_verdict(ratio <= most)}"
    elif work.most:
        target = f"at most {work.most}: {_verdict(seconds <= work.most * unit)}"
    spread = f"{times[0]:.2f}–{times[-1]:.2f}" if work.runs > 1 else "one run"
    memory = f"{max(run.megabytes for run in runs):.0f}"
    _row(work.title, f"{seconds:.2f}", spread, f"{seconds / unit:.1f}", memory, target, rival)


def against_rivals(exact: list, unit: float) -> None:
    def report(name: str, seconds: float, values: list, expected: list) -> None:
        with mpmath.workdps(60):
            if not max(abs(v / e - 1) for v, e in zip(values, expected, strict=True)) < 1e-50:
                sys.exit(f"{name} misses its 50 digits")
        _row(name, f"{seconds:.0f}", "one run", f"{seconds / unit:.0f}")

    starts = [exact[index - 1] for index in SHOT_INDICES]
    seconds, values = timed(lambda: [rivals.shooting(float(near), 50) for near in starts])
    report("A by `odefun` shooting, scaled from 3", seconds * 100 / len(starts), values, starts)
    seconds, values = timed(lambda: rivals.collocation(100, 50, COLLOCATION_POINTS))
    report("A by Chebyshev collocation", seconds, list(map(mpmath.mpmathify, values)), exact)


def throughput(folder: Path, unit: float) -> None:
    def table(jobs: int) -> float:
        options = f"table oscillator --vary l=0:31 --count 30 --digits 40 --jobs {jobs} -o".split()
        return once(["-m", "spps_mp", *options, str(folder / f"jobs-{jobs}")], cores=jobs).seconds

    one, two = table(1), table(2)
    verdict = f"{one / two:.2f} × the rate on 1, at least 1.7: {_verdict(one > 1.7 * two)}"
    _row("`table`, 32 problems, 2 cores", f"{two:.2f}", "one run", f"{two / unit:.1f}", "", verdict)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skip", choices=[*PARTS, "rivals", "table"], action="append", default=[])
    skipped = parser.parse_args().skip
    # As an installation does; otherwise each process might compile the sources anew.
    compileall.compile_dir(Path(spps_mp.__file__).parent, quiet=1)
    unit, exact = min(timed(lambda: rivals.closed_form(100, 50)) for _ in range(3))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"One unit is {unit:.2f} s.\n")
    print(
        "| Work | Seconds | Range | Units | MB | Target | pyslise |\n|---|--:|---|--:|--:|---|---|"
    )
    with tempfile.TemporaryDirectory() as name:
        folder, medians = Path(name), {}
        for stem, text in workloads.files().items():
            (folder / f"{stem}.toml").write_text(text, encoding="utf-8")
        for work in (
            work for part, works in PARTS.items() if part not in skipped for work in works
        ):
            measure(work, folder, unit, medians)
        if "table" not in skipped:
            throughput(folder, unit)
    if "rivals" not in skipped:
        against_rivals(exact, unit)


if __name__ == "__main__":
    main()
