"""What the numbers in a file are: eigenvalues or something made from them, and in which unit."""

from dataclasses import dataclass
from functools import cached_property

import mpmath

from ..api import unit_factor
from ..errors import InputError, unknown
from ..expressions.evaluation import value_of
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.kinds import ParticleProblem
from ..results import Eigenvalue
from ..support.number_types import MpNumber
from ..support.precision import to_mpmath

QUANTITIES = ("eigenvalue", "sqrt", "total", "binding", "excitation")


@dataclass(frozen=True)
class Quantity:
    """λ, √λ, λ + mc², -λ or λ - λ₁, with λ in `unit`. It lives within one working precision."""

    problem: Problem
    name: str = "eigenvalue"
    unit: str | None = None
    multiple: float = 1
    """Such as 1/2, for a solver of -u''/2 + Vu."""
    lowest: Eigenvalue | None = None
    """λ₁, for an excitation energy."""

    def __post_init__(self) -> None:
        if self.name not in QUANTITIES:
            raise unknown("quantity", self.name, QUANTITIES)
        if self.name == "total" and not has_rest_energy(self.problem):
            raise InputError("The quantity 'total' is for particle and atom problems.")
        unit_factor(self.problem, self.unit)

    @cached_property
    def factor(self) -> MpNumber:
        factor = to_mpmath(value_of(unit_factor(self.problem, self.unit))) * self.multiple
        return -factor if self.name == "binding" else factor

    @cached_property
    def _offset(self) -> MpNumber | int:
        if self.name == "total" and isinstance(self.problem, AtomProblem | ParticleProblem):
            return to_mpmath(value_of(self.problem.mass * self.problem.c**2))
        return -self.lowest.value if self.lowest and self.name == "excitation" else 0

    def of(self, eigenvalue: MpNumber, beside: MpNumber | None = None) -> MpNumber:
        """What the file should hold. Off the positive axis, the square root nearer `beside`."""
        value = (eigenvalue + self._offset) * self.factor
        if self.lowest and self.name == "excitation":
            # Two computations of λ₁ differ within their errors.
            return (
                value if abs(eigenvalue + self._offset) > 4 * self.lowest.error else mpmath.mpf(0)
            )
        if self.name != "sqrt":
            return value
        root: MpNumber = mpmath.sqrt(value)
        is_other = beside is not None and root.imag and abs(beside + root) < abs(beside - root)
        return -root if is_other else root

    def eigenvalue(self, value: MpNumber) -> MpNumber:
        """The inverse of `of`."""
        return (value**2 if self.name == "sqrt" else value) / self.factor - self._offset


def has_rest_energy(problem: Problem) -> bool:
    return isinstance(problem, AtomProblem | ParticleProblem)
