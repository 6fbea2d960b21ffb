"""The reference of a check: a problem, and perhaps a stored table of its eigenvalues."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.files import BUILT_IN, as_problem, load
from ..results import Eigenvalue, Spectrum
from ..support.encoding import read_text
from ..tables.json_format import read_table
from .quantity import Quantity
from .reference import Reference, Solved


def load_source(source: str | Path, changes: Mapping[str, Any]) -> Problem | Spectrum:
    """A problem file, a built-in problem, or a JSON table."""
    path = Path(source)
    is_file = source not in BUILT_IN and path.is_file()
    if path.suffix.lower() != ".json" and not (is_file and read_text(path).lstrip()[:1] == "{"):
        return load(source, **changes)
    table = read_table(source)
    return table.problem.replace(**changes) if changes else table


class Source:
    """Hands out one `Reference` for each κ or l, and keeps what they have computed."""

    def __init__(self, given: Problem | Spectrum | str | Path) -> None:
        if isinstance(given, str | Path):
            given = load_source(given, {})
        self.table = given if isinstance(given, Spectrum) else None
        self.problem = given.problem if isinstance(given, Spectrum) else as_problem(given)
        self._references: dict[tuple[Any, ...], Reference] = {}
        self._solved: dict[tuple[Any, ...], tuple[Problem, Solved]] = {}

    def start_afresh(self) -> None:
        """No reading of a file may depend on those before it, so they share only what is solved."""
        self._references.clear()

    def reference(
        self, changes: Mapping[str, Any], by_state: bool, digits: int, accuracy: float
    ) -> Reference:
        """Stored eigenvalues serve if their relative error is below `accuracy`."""
        key = (by_state, *changes.items())
        if key not in self._references:
            if key not in self._solved:
                self._solved[key] = self.problem.replace(**changes), {}
            problem, solved = self._solved[key]
            stored = self._stored(problem)
            if not all(e.error <= accuracy * (1 if e.absolute else abs(e.value)) for e in stored):
                stored = []
            self._references[key] = Reference(problem, digits, stored, by_state, solved)
        return self._references[key]

    def _stored(self, problem: Problem) -> Sequence[Eigenvalue]:
        if self.table is None:
            return []
        if not isinstance(problem, AtomProblem):
            return list(self.table) if problem.equation == self.problem.equation else []
        unit = Quantity(problem, unit=self.table.settings.get("unit"))
        rows = [each for each in self.table if each.kappa == problem.kappa]
        return [replace(e, value=e.value / unit.factor, error=e.error / unit.factor) for e in rows]

    def notes(self) -> list[str]:
        references = list(self._references.values())
        notes = [note for reference in references for note in reference.notes]
        if self.table is not None and not all(reference.is_stored for reference in references):
            notes.append(
                "The table lacks eigenvalues or digits that this file needs, so the reference "
                "was computed from the table's problem."
            )
        return notes
