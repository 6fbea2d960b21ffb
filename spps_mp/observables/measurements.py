"""What `lines`, `integral` and `phase` return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from ..problems.base import Problem
from ..results import Eigenvalue, Estimate
from ..support.rounding import Rounded, rounded
from ..support.tabular import Column, Table


class Line(NamedTuple):
    line: str
    """Such as 2p3/2-1s1/2: the upper state comes first."""
    energy: Estimate
    rate: Estimate
    """In 1/s."""


class Integral(NamedTuple):
    left: str
    right: str
    weight: str
    value: Estimate


class Phase(NamedTuple):
    energy: str
    """As it was given, or to more digits than the phase has."""
    phase: Estimate


Row = TypeVar("Row", Line, Integral, Phase)


def rounded_level(level: Eigenvalue, digits: int) -> Rounded:
    return rounded(level.value, level.error, digits, absolute=level.absolute)


@dataclass(frozen=True)
class Measurements(Sequence[Row], Generic[Row]):
    """Rows in the order in which they were asked for. Every error is an estimate."""

    name: Literal["lines", "integrals", "phases"]
    problem: Problem
    rows: tuple[Row, ...]
    settings: Mapping[str, Any]
    notes: tuple[str, ...] = ()
    eigenvalues: tuple[Eigenvalue, ...] = ()
    """For integrals, those of the left and of the right function."""

    def __getitem__(self, position: Any) -> Any:
        return self.rows[position]

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, spare: int = 0) -> list[dict[str, str]]:
        """The rows as text. Each number stops `spare` figures past its last certain one."""
        is_complex = not self.problem.is_real or any(row[-1].value.imag for row in self.rows)
        table = []
        for row in self.rows:
            cells = {}
            for name, entry in row._asdict().items():
                if isinstance(entry, str):
                    cells[name] = entry
                    continue
                number = rounded(entry.value, entry.error, self.settings["digits"], spare=spare)
                cells[name] = number.re
                if is_complex:
                    cells[f"{name}_im"] = number.im
                cells[f"{name}_error" if self.name == "lines" else "error"] = number.error
            table.append(cells)
        return table

    def level_cells(self) -> dict[str, str]:
        """The eigenvalues as text, for the formats that repeat them in each row."""
        cells = {}
        for side, level in zip(("left", "right"), self.eigenvalues, strict=False):
            number = rounded_level(level, self.settings["digits"])
            cells[f"{side}_eigenvalue"] = number.re
            if any(each.value.imag for each in self.eigenvalues):
                cells[f"{side}_eigenvalue_im"] = number.im
        return cells

    def _display(self) -> Table:
        cells = self.cells()
        unit = f", in {self.settings['unit']}" if "unit" in self.settings else ""
        title = f"{self.name.title()} of {self.problem!r}{unit}"
        notes = [f"Note: {note}" for note in self.notes]
        return Table([Column(name) for name in cells[0]], cells, [title], notes)

    def __repr__(self) -> str:
        return self._display().text()

    def _repr_html_(self) -> str:
        return self._display().html()
