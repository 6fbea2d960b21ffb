"""Whether a file speaks of the same problem: its Z, mass, nucleus and parameters."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..atoms.isotopes import atomic_number
from ..atoms.nuclei import POTENTIALS
from ..errors import InputError
from ..expressions.evaluation import approximate
from ..expressions.values import read_constant
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.kinds import ParticleProblem
from ..reading.lines import TextLine
from ..reading.numbers import Numeral, parse_number
from ..reading.table import Cell, FoundTable
from ..reading.titles import NAMES, VALUES

_CHARGE = re.compile(
    r"(?<![\w/*^])Z\s*[=:]\s*(\d+(?:\.\d*)?(?:[EeDd][-+]?\d+)?)(?![\w./*]|[-,] ?\d)"
)
_ATOMS_TITLES = {
    **dict.fromkeys(("z", "znuc", "nuclear charge", "element"), "Z"),
    "mass": "mass",
    "nucleus": "nucleus",
}
_SINGLE = 1e-7
"""A program may hold a parameter in single precision."""
_MASS_DEFECT = 0.01
"""The mass of a nucleus in u, that of its atom and its mass number differ by less than this."""


class _Stated(NamedTuple):
    name: str
    cell: Cell
    place: str


def refuse_other_problem(problem: Problem, table: FoundTable, lines: Sequence[TextLine]) -> None:
    """The columns of the table must agree with the problem, and so must these lines of its file."""
    own = _own_numbers(problem)
    for name, cell, place in (*_in_lines(table, lines), *_in_columns(problem, table)):
        if name == "Z" and isinstance(cell, str):
            cell = parse_number(str(atomic_number(cell))) or cell
        if isinstance(cell, str):
            is_model = name == "nucleus" and cell.lower() in POTENTIALS
            if is_model and isinstance(problem, AtomProblem) and cell.lower() != problem.nucleus:
                raise _contradiction(name, cell, place, problem.nucleus)
        elif name in own and not cell.failed and not _is_near(cell, own[name]):
            if name == "mass" and _is_other_mass(cell, problem):
                continue
            raise _contradiction(name, cell.text, place, f"{own[name]:.10g}")


def _contradiction(name: str, text: str, place: str, own: str) -> InputError:
    return InputError(
        f"{name} is {text} in {place}, but {own} in the problem: give --set {name}={text}, or "
        "pick the problem's rows with --lines."
    )


def _own_numbers(problem: Problem) -> dict[str, float]:
    own = {}
    for name, text in problem.to_dict().get("parameters", {}).items():
        with suppress(InputError):  # A formula in other parameters is not compared.
            own[name] = approximate(read_constant(name, text)).real
    if isinstance(problem, AtomProblem):
        own["Z"] = approximate(problem.Z).real
    if isinstance(problem, AtomProblem | ParticleProblem):
        own["mass"] = approximate(problem.mass).real
    return own


def _is_near(cell: Numeral, own: float, slack: float = _SINGLE) -> bool:
    rounding = 0 if cell.is_whole else cell.re.place / 2
    return abs(cell.re.value - own) <= rounding + slack * abs(own)


def _is_other_mass(cell: Numeral, problem: Problem) -> bool:
    """With recoil, "mass" may also be that of the particle before it is reduced, or the nucleus."""
    if not isinstance(problem, AtomProblem) or not problem.has_recoil:
        return False
    reduced = approximate(problem.mass).real
    particle = approximate(problem.replace(nuclear_mass="inf").mass).real
    dalton = approximate(problem._constant("electron_mass_u")).real
    is_nuclear = particle > reduced and _is_near(
        cell, dalton * particle * reduced / (particle - reduced), _MASS_DEFECT
    )
    return is_nuclear or _is_near(cell, particle)


def _in_columns(problem: Problem, table: FoundTable) -> Iterator[_Stated]:
    aliases = _ATOMS_TITLES if isinstance(problem, AtomProblem) else {}
    for column in table.columns:
        if column.role not in (*NAMES, *VALUES):
            name = aliases.get(column.title.lower(), column.title)
            for cell, place in zip(column.cells, table.places, strict=True):
                yield _Stated(name, cell, place)


def _in_lines(table: FoundTable, lines: Sequence[TextLine]) -> Iterator[_Stated]:
    """The Z that is stated last above the table, and any within it."""
    top, bottom = min(table.lines, default=0), max(table.lines, default=0)
    found = [(line.number, _CHARGE.search(line.text)) for line in lines]
    stated = [(number, charge[1]) for number, charge in found if charge and number <= bottom]
    above = sum(number <= top for number, _ in stated)
    for number, text in stated[max(0, above - 1) :]:
        yield _Stated("Z", parse_number(text) or text, f"line {number}" if number else "the file")
