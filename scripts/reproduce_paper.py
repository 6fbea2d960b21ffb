"""Redo the tables and figures of Roque and Torba, at 53 bits and at 50 digits.

    python scripts/reproduce_paper.py OUTPUT [--only NAME ...] [--jobs N]

Each run is kept in OUTPUT/runs, so the script can be stopped and started again.
"""

import argparse
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import mpmath

from spps_mp import eigenfunction, load, reference
from spps_mp.paper.method.parameters import read_parameters
from spps_mp.plots.errors import error_line, finish
from spps_mp.study.runs import Task, alone, completed
from spps_mp.study.sweep import error_study
from spps_mp.support.number_types import MpNumber
from spps_mp.support.plotting import figure_bytes, new_figure
from spps_mp.support.precision import bits_for, working_precision
from spps_mp.tables import eigenfunctions
from spps_mp.tables.saving import write_atomically
from spps_mp.tables.workers import usable_cores

DOUBLE, FIFTY_DIGITS = 53, bits_for(50)
# The last column of the paper's Table 1, and its Table 2.
PRINTED_ERRORS = (
    "1.909e-14 8.255e-13 2.014e-11 2.895e-10 3.690e-9 4.382e-8 3.682e-7 1.796e-6 3.531e-5 1.589e-3"
)
PRINTED_LEVELS = (
    "-4.9982701713634 -2.57809776595968 -1.56812208970587 -1.05246356970019 -0.754592132634571 "
    "-0.567255972709972 -0.441874608535727 -0.353877007739356 -0.289760463067068 -0.241608021409775"
)
# The paper's text does not give the τ₀ of its figures.
OSCILLATOR_TAUS, BOYD_TAUS = (0.02, 0.1, 0.25, 1), (0.06, 0.75, 3)


class Experiment(NamedTuple):
    problem: str
    eigenvalues: int
    bits: int
    rule: str
    order: int
    points: int
    terms: int
    shift_strategy: str = "none"
    shift: str | None = None

    def truth(self) -> list[MpNumber]:
        return [row.value for row in reference(self.problem)[: self.eigenvalues]]

    def task(self) -> Task:
        options = dict(zip(self._fields[2:], self[2:], strict=True))
        return Task(load(self.problem), tuple(self.truth()), read_parameters(options), 60)


def as_in_paper(problem: str, eigenvalues: int, points: int, terms: int) -> Experiment:
    return Experiment(problem, eigenvalues, DOUBLE, "newton-cotes", 6, points, terms)


def at_fifty_digits(problem: str, points: int, terms: int) -> Experiment:
    """The paper's rule cannot give 50 digits on any mesh that fits a computer."""
    return Experiment(problem, 10, FIFTY_DIGITS, "chebyshev", 32, points, terms)


class Bench:
    """Runs experiments that are not yet in the folder, and writes there."""

    def __init__(self, folder: Path, jobs: int) -> None:
        self.folder, self.jobs = folder, jobs
        (folder / "runs").mkdir(parents=True, exist_ok=True)

    def _path(self, experiment: Experiment) -> Path:
        return self.folder / "runs" / f"{'_'.join(map(str, experiment))}.json"

    def run(self, experiments: Iterable[Experiment]) -> None:
        missing = [each for each in experiments if not self._path(each).exists()]
        for k, (outcome,) in completed(alone, [each.task() for each in missing], self.jobs):
            if outcome.failure:
                sys.exit(f"{missing[k]} failed. {outcome.failure}")
            values = [None if v is None else mpmath.nstr(v, 70) for v in outcome.values]
            self.write(self._path(missing[k]), json.dumps(values))

    def errors(self, experiment: Experiment) -> list[MpNumber | None]:
        """As the paper measures them: absolute, and of √λ for a Bessel problem."""
        quantity = mpmath.mpf if experiment.problem == "oxygen" else mpmath.sqrt
        values = json.loads(self._path(experiment).read_text())
        return [
            None if value is None else abs(quantity(mpmath.mpf(value)) - quantity(true))
            for value, true in zip(values, experiment.truth(), strict=True)
        ]

    def write(self, path: Path, content: str | bytes) -> None:
        write_atomically(path, content)
        print(path, file=sys.stderr)

    def save_figure(self, name: str, figure: Any) -> None:
        path = self.folder / f"{name}.png"
        self.write(path, figure_bytes(figure, path))

    def save_table(self, name: str, columns: dict[str, Sequence[Any]]) -> None:
        rows = [columns, ["---"] * len(columns), *zip(*columns.values(), strict=True)]
        lines = [f"| {' | '.join(map(str, row))} |\n" for row in rows]
        self.write(self.folder / f"{name}.md", "".join(lines))


def figures(value: MpNumber) -> str:
    return str(mpmath.nstr(value, 20, strip_zeros=False))


def sizes(errors: Iterable[MpNumber | None]) -> list[str]:
    return ["lost" if error is None else f"{float(error):.1e}" for error in errors]


def error_columns(
    bench: Bench, double: Experiment, points: int, terms: int
) -> dict[str, list[str]]:
    """The paper's settings; then only the precision raised; then all three parameters."""
    experiments = {
        "53 bits": double,
        "50 digits, same mesh and N": double._replace(bits=FIFTY_DIGITS),
        "50 digits, Chebyshev": at_fifty_digits(double.problem, points, terms)._replace(order=64),
    }
    bench.run(experiments.values())
    return {title: sizes(bench.errors(each)) for title, each in experiments.items()}


def table_1(bench: Bench) -> None:
    roots = [figures(mpmath.sqrt(row.value)) for row in reference("oscillator")[:10]]
    printed = sizes(map(mpmath.mpf, PRINTED_ERRORS.split()))
    columns = {"n": range(1, 11), "√λ, proved": roots, "Paper": printed}
    double = as_in_paper("oscillator", 10, 50001, 100)
    bench.save_table("table-1", columns | error_columns(bench, double, 256, 160))


def table_2(bench: Bench) -> None:
    levels = [row.value for row in reference("oxygen")[:10]]
    pairs = zip(PRINTED_LEVELS.split(), levels, strict=True)
    columns = {
        "n": range(1, 11),
        "E − mc², proved": [figures(level) for level in levels],
        "Paper": sizes(abs(mpmath.mpf(text) - level) for text, level in pairs),
    }
    double = as_in_paper("oxygen", 10, 5001, 30)
    bench.save_table("table-2", columns | error_columns(bench, double, 512, 60))


def shift_figure(
    bench: Bench, name: str, panels: dict[str, Experiment], sigma: int, taus: Sequence[float]
) -> None:
    """One panel for each experiment, with a curve for each τ₀; and the same as a table."""
    curves = {
        (title, tau): experiment._replace(shift=f"{sigma}+{tau}i")
        for title, experiment in panels.items()
        for tau in taus
    }
    bench.run(curves.values())
    figure = new_figure(3.2 + 2.4 * len(panels), 4.4)
    for axes, title in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        for tau in taus:
            errors = bench.errors(curves[title, tau])
            error_line(axes, range(1, len(errors) + 1), errors, rf"$\tau_0$ = {tau}")
    limits = [limit for axes in figure.axes for limit in axes.get_ylim()]
    for axes, title in zip(figure.axes, panels, strict=True):
        axes.set_ylim(min(limits), max(limits))
        finish(axes, "Index n", r"Absolute error of $\sqrt{\lambda_n}$", title)
    bench.save_figure(name, figure)
    found = [bench.errors(each) for each in curves.values()]
    columns = {
        "Run": [title for title, _ in curves],
        "τ₀": [tau for _, tau in curves],
        "Within 1e-9": [sum(e is not None and e < 1e-9 for e in each) for each in found],
        "Lost": [each.count(None) for each in found],
        "Worst found": sizes(max(e for e in each if e is not None) for each in found),
    }
    bench.save_table(name, columns)


def oscillator_shifts(bench: Bench, strategy: str) -> None:
    panels = {
        f"{strategy.title()}, M = {points}": as_in_paper("oscillator", 100, points, 50)._replace(
            shift_strategy=strategy
        )
        for points in (50001, 100001)
    }
    shift_figure(bench, f"{strategy}-shifts", panels, -2, OSCILLATOR_TAUS)


def shifts_at_fifty_digits(bench: Bench) -> None:
    base = at_fifty_digits("oscillator", 640, 80)
    panels = {
        f"{strategy.title()}, 50 digits": base._replace(shift_strategy=strategy)
        for strategy in ("constant", "adaptive")
    }
    shift_figure(bench, "shifts-50-digits", panels, -2, OSCILLATOR_TAUS[1:])


def boyd(bench: Bench) -> None:
    panels = {
        "53 bits, M = 100001": as_in_paper("boyd", 100, 100001, 100)._replace(
            shift_strategy="adaptive"
        ),
        "50 digits, M = 640": at_fifty_digits("boyd", 640, 80)._replace(shift_strategy="adaptive"),
    }
    shift_figure(bench, "boyd", panels, -6, BOYD_TAUS)


def oxygen(bench: Bench) -> None:
    """The wave functions at 15 digits, and how far they are from those at 50."""
    rough, fine = ([eigenfunction("oxygen", k, digits=d) for k in range(1, 5)] for d in (15, 50))
    bench.save_figure("oxygen", eigenfunctions.draw(fine))
    grid = eigenfunctions.default_grid(fine, 40)

    def gap(one: Any, other: Any) -> MpNumber:
        pairs = zip(one.estimates(grid), other.estimates(grid), strict=True)
        return max(abs(a.value - b.value) for pair in pairs for a, b in zip(*pair, strict=True))

    columns = {
        "State": [function.eigenvalue.label for function in fine],
        "Nodes": [function.nodes for function in fine],
        "15 against 50 digits": sizes(map(gap, rough, fine)),
    }
    bench.save_table("oxygen", columns)


def precision(bench: Bench) -> None:
    """Not in the paper: its first example as the precision grows."""
    study = error_study("oscillator", bits=(24, 53, 64, 113, FIFTY_DIGITS), jobs=bench.jobs)
    bench.save_figure("precision", study.figure())
    bench.write(bench.folder / "precision.txt", str(study))


PARTS: dict[str, Callable[[Bench], None]] = {
    "table-1": table_1,
    "table-2": table_2,
    "constant-shifts": lambda bench: oscillator_shifts(bench, "constant"),
    "adaptive-shifts": lambda bench: oscillator_shifts(bench, "adaptive"),
    "shifts-50-digits": shifts_at_fifty_digits,
    "boyd": boyd,
    "oxygen": oxygen,
    "precision": precision,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("output", type=Path, help="the folder for figures, tables and runs")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="these parts")
    parser.add_argument("--jobs", type=int, default=usable_cores(), help="worker processes")
    arguments = parser.parse_args()
    bench = Bench(arguments.output, max(1, arguments.jobs))
    with working_precision(bits_for(80)):
        for name in arguments.only:
            PARTS[name](bench)


if __name__ == "__main__":
    main()
