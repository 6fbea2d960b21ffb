"""Many problems at once: in parallel, saved as they finish, and resumed where they stopped."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import __version__, cost
from ..errors import InputError, NotReachedError, unknown, warn
from ..expressions.splines import Points, entries_of
from ..expressions.splines import read_tables as read_points
from ..problems.base import Problem
from ..problems.files import kind_of, read_keys
from ..problems.parameters import changed_tables, is_table
from ..results import Spectrum
from ..support import limits, progress
from ..support.tabular import json_text, summary
from .cluster import run_on_cluster
from .combinations import Changes, combinations, exact
from .csv_format import to_csv
from .document import FORMAT, Document, plain
from .folder import CSV, JSON, LATEX, TableFolder
from .json_format import read_tables
from .latex_format import to_latex
from .rows_file import read_rows
from .task import Failed, RowTask, Solved, perform, perform_elsewhere, program_identity
from .workers import Lost, run_locally, usable_cores

_MAX_JOBS = 1024
_FAILURES_SHOWN = 20
_NOTES_SHOWN = 5
_DEFAULTS = {"digits": 30, "method": "auto", "backend": "flint"}


def tabulate(
    problem: Problem | str | Path,
    directory: str | Path,
    *,
    vary: Mapping[str, Any] | None = None,
    rows: str | Path | Iterable[Mapping[str, Any]] | None = None,
    certify: bool = False,
    latex: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    **request: Any,
) -> list[Spectrum]:
    """Solve or certify every combination, into table.json and table.csv in `directory`.

    `vary` gives the values of keys or parameters, as lists or as text such as "1:92". `rows` is
    a CSV file or a list of changes. `request` holds keywords of `solve`. The same call again
    computes only what is missing. If rows fail, the rest is written, then NotReachedError raised.
    A different table that `directory` holds is kept in its folder `earlier`.
    """
    table = BulkTable.plan(problem, {}, vary or {}, rows, certify, request)
    with table.written(Path(directory), latex, jobs, scheduler):
        return read_tables(Path(directory) / JSON)


@dataclass
class BulkTable:
    """What varies in each row, the task that computes it, and the results so far by task."""

    rows: list[tuple[Changes, RowTask]]
    results: dict[str, Solved | Failed]
    reused: int = 0

    @classmethod
    def plan(
        cls,
        problem: Problem | str | Path,
        fixed: Changes,
        vary: Mapping[str, Any],
        rows: str | Path | Iterable[Mapping[str, Any]] | None,
        certify: bool,
        request: Mapping[str, Any],
    ) -> "BulkTable":
        """Check what all rows share. The problem may lack the keys that the rows give it."""
        if not vary and rows is None:
            raise InputError("Nothing varies: give --vary KEY=VALUES or --rows FILE.")
        keys, fixed = exact("problem", _keys_of(problem)), exact("set", fixed)
        known = _known_names(keys | fixed)
        given = read_rows(rows, known) if isinstance(rows, str | Path) else rows
        varied = combinations(vary, [{}] if given is None else given)
        chosen = {name: value for name, value in sorted(request.items()) if value is not None}
        options = _DEFAULTS | plain(chosen)
        limits.whole_number("digits", options["digits"], 1, limits.MAX_DIGITS)
        _check_names(varied, fixed, known, options)
        tasks, points = [], _PointsReader()
        for row in varied:
            changes = dict(sorted((fixed | row).items()))
            own_keys = keys | {"tables": points.read(changed_tables(keys, changes))}
            others = {name: value for name, value in changes.items() if not is_table(name)}
            tasks.append(RowTask(own_keys, others, options, certify, program_identity()))
        return cls(list(zip(varied, tasks, strict=True)), {})

    @contextmanager
    def written(
        self, directory: Path, latex: bool, jobs: int | None, scheduler: str | None
    ) -> Iterator[None]:
        """Compute what `directory` lacks, write the table, and then report failed rows.

        No other run can change the table before the block ends.
        """
        if jobs is not None and scheduler is not None:
            raise InputError("jobs cannot be combined with scheduler, which has its own workers.")
        jobs = limits.whole_number("jobs", usable_cores() if jobs is None else jobs, 1, _MAX_JOBS)
        writers = {JSON: self._json, CSV: self._csv}
        if latex:
            writers[LATEX] = self.latex
        folder = TableFolder(directory)
        with folder.reserved(list(writers)):
            self._compute(folder.rows, jobs, scheduler)
            self._repeat_notes()
            failures = self._failures()
            folder.write({name: writer() for name, writer in writers.items()})
            if failures:
                raise NotReachedError(_failure_report(failures, len(self.rows), directory))
            yield

    def _repeat_notes(self) -> None:
        """A worker's warnings are not shown, so the notes of its rows are given here."""
        notes = dict.fromkeys(note for table in self._tables() for note in table.get("notes", ()))
        for note in list(notes)[:_NOTES_SHOWN]:
            warn(note)

    def _failures(self) -> list[tuple[Changes, Failed]]:
        """If every row is bad input, there is no table to write."""
        failures = [(row, result) for row, result in self._outcomes() if isinstance(result, Failed)]
        if len(failures) == len(self.rows) and all(each.is_bad_input for _, each in failures):
            row, failure = failures[0]
            raise InputError(f"No row is valid. With {summary(row)}: {failure.message}")
        return failures

    def _compute(self, folder: Path, jobs: int, scheduler: str | None) -> None:
        tasks = {task.name: task for _, task in self.rows}
        self.results = {name: old for name, task in tasks.items() if (old := task.saved(folder))}
        self.reused = sum(task.name in self.results for _, task in self.rows)
        missing = [task for name, task in tasks.items() if name not in self.results]
        if not missing:
            return
        progress.report("Rows", len(self.results), len(tasks))
        if scheduler is None:
            cost.warn_if_long(missing[0].seconds() * len(missing) / min(jobs, len(missing)))
            work = run_locally(perform, missing, jobs)
        else:
            work = run_on_cluster(perform_elsewhere, missing, scheduler)
        with closing(work):
            for position, result in work:
                task = missing[position]
                if isinstance(result, Solved):
                    task.save(folder, result)
                self.results[task.name] = Failed(*result) if isinstance(result, Lost) else result
                progress.report("Rows", len(self.results), len(tasks))

    def _outcomes(self) -> list[tuple[Changes, Solved | Failed]]:
        return [(varied, self.results[task.name]) for varied, task in self.rows]

    def _tables(self, *, for_reading: bool = False) -> list[Document]:
        tables: list[Document] = []
        for varied, result in self._outcomes():
            if isinstance(result, Failed):
                tables.append({"varied": varied, "failure": result.message})
            else:
                table = result.readable if for_reading else result.table
                tables.append({"varied": varied} | table)
        return tables

    def _json(self) -> str:
        tables = self._tables()
        solved = [table for table in tables if "failure" not in table]
        failed = [table for table in tables if "failure" in table]
        return json_text(
            {"format": FORMAT, "version": __version__, "tables": solved, "failed": failed}
        )

    def _csv(self) -> str:
        return to_csv(self._tables())

    def latex(self) -> str:
        return to_latex(self._tables(for_reading=True))


class _PointsReader:
    """Tasks hold points and not files: a worker may not see a file, and a file may change."""

    def __init__(self) -> None:
        self._known: dict[str, dict[str, Points]] = {}

    def read(self, entries: Mapping[str, Any]) -> dict[str, Points]:
        key = json.dumps(entries)
        if key not in self._known:
            self._known[key] = read_points(entries)
        return self._known[key]


def _keys_of(problem: Problem | str | Path) -> dict[str, Any]:
    """As the user gave them: constants that were filled in would hide a varied `constants`."""
    if isinstance(problem, Problem):
        return {"kind": problem.kind, **problem._original}
    if not isinstance(problem, str | Path):
        raise InputError(f"Expected a problem, a path or a built-in name, not {problem!r}.")
    return read_keys(problem)


def _known_names(keys: Mapping[str, Any]) -> list[str]:
    kind = kind_of(keys)
    parameters = keys["parameters"] if isinstance(keys.get("parameters"), dict) else {}
    return [
        "kind",
        *kind._keys(),
        *parameters,
        *(f"parameters.{name}" for name in parameters),
        *(f"tables.{name}" for name in entries_of(keys.get("tables"))),
    ]


def _check_names(
    varied: Sequence[Changes], fixed: Changes, known: Sequence[str], options: Mapping[str, Any]
) -> None:
    if not varied:
        raise InputError("There are no rows: give at least one.")
    names = dict.fromkeys(name for row in varied for name in row)
    for name in (*fixed, *names):
        if name not in known and not is_table(name):
            raise unknown("key or parameter", name, known)
        if name in fixed and name in names:
            raise InputError(f"{name} is both set and varied: drop one of them.")
    if "kappa" in names and options.keys() & {"states", "n_max"}:
        raise InputError("kappa cannot vary with state or n-max, which choose it: drop one.")


def _failure_report(failures: list[tuple[Changes, Failed]], total: int, directory: Path) -> str:
    lines = [f"  {summary(row)}: {each.message}" for row, each in failures[:_FAILURES_SHOWN]]
    rest = ["  ..."] if len(failures) > _FAILURES_SHOWN else []
    opening = (
        f"{len(failures)} of {total} rows failed. {directory / JSON} holds the others "
        "and lists these; the same command tries them again."
    )
    return "\n".join([opening, *lines, *rest])
