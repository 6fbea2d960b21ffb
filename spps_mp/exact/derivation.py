"""`derive`: the exact characteristic equation of a problem, with the steps that lead to it."""

from dataclasses import dataclass, field
from pathlib import Path

import sympy

from ..errors import NotReachedError
from ..expressions.symbolic import Formula
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.files import as_problem
from . import atom_account, bessel, bessel_account
from .account import Account, as_latex, as_text
from .shapes import COULOMB_OUTSIDE, bessel_shape, kappa_of

_NO_CLOSED_FORM = """No closed form is known for this {kind} problem. The known ones are:
  bessel with constant r and q = B (Bessel J), q = A*x^2 + B or q = -Z/x + B (Whittaker M);
  the last two also on the half line, if A or Z is positive and so is r;
  atom with a point, sphere or shell nucleus and no other potential (Tricomi U).
`solve` and `certify` need no closed form."""


@dataclass(frozen=True)
class Derivation:
    """A characteristic equation, and its derivation for a reader."""

    equation: Formula
    """A sympy equation whose roots are the eigenvalues."""
    variable: Formula
    """The sympy symbol for λ."""
    form: str
    """The special function in the equation: Bessel J, Whittaker M, Tricomi U or Gamma."""
    text: str = field(repr=False)
    """The derivation, as `spps-mp derive` prints it."""
    latex: str = field(repr=False)
    """The same, for a document that loads amsmath."""

    def __str__(self) -> str:
        return self.text


def _account(problem: Problem) -> Account | None:
    if isinstance(problem, AtomProblem) and problem.is_plain and problem.nucleus in COULOMB_OUTSIDE:
        return atom_account.account(problem, kappa_of(problem))
    shape = bessel_shape(problem)
    return None if shape is None else bessel_account.account(shape)


def derive(problem: Problem | str | Path) -> Derivation:
    """The characteristic equation, derived by sympy. Without a closed form: NotReachedError."""
    problem = as_problem(problem)
    found = _account(problem)
    if found is None:
        raise NotReachedError(_NO_CLOSED_FORM.format(kind=problem.kind))
    equation = sympy.Eq(found.delta, 0, evaluate=False)
    return Derivation(equation, bessel.lam, found.form, as_text(found.steps), as_latex(found.steps))
