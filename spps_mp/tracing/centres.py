"""Steps 2 and 5: where the series of a trace are centred."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import InputError
from ..expressions.expression import ONE, ZERO, Expr
from ..expressions.values import read_constant
from ..paper.method.forms import form_of
from ..paper.method.parameters import read_parameters
from ..paper.shift import Shifts
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from .series import Centre, VanishingError


def paper_centre(problem: Problem) -> Expr:
    """eqn:b2daux is in powers of ω + 1, and an atom's levels lie just below Ē = M."""
    if isinstance(problem, AtomProblem):
        return problem.mass * problem.c
    return -ONE if problem.kind == "bessel" else ZERO


def first_centre(problem: Problem, base: Expr | None, notes: list[str]) -> Centre:
    """The paper's centre, or where it fails step 2, the one that the paper method takes."""
    centre = Centre(problem, base or ZERO, paper_centre(problem))
    try:
        centre.size()
    except VanishingError:
        if base is not None:
            raise
        notes.append(
            "At the usual centre the particular solution has a zero, so another was chosen: "
            f"see centre{' and base' if problem.kind == 'bessel' else ''}."
        )
        return _fit_centre(problem)
    return centre


def _fit_centre(problem: Problem) -> Centre:
    form = form_of(problem)
    if isinstance(problem, AtomProblem):
        return Centre(problem, ZERO, paper_centre(problem) + _short(form.centre) / problem.c)
    base = _short(form.base) if problem.kind == "bessel" else ZERO
    return Centre(problem, base, _short(form.centre))


def shifted_centres(first: Centre, steps: int, options: Mapping[str, Any]) -> Sequence[Centre]:
    """The centres nσ + iτₙ of step 5, counted from the first."""
    parameters = read_parameters(options)
    if parameters.shift is None or parameters.shift_strategy == "none":
        raise InputError("Shifts need a step, such as shift -2+1i, and a strategy other than none.")
    shifts = Shifts(parameters.shift_strategy, 0, parameters.shift, parameters.dilations)

    def at(offset: complex) -> Centre:
        return Centre(first.problem, first.base, first.centre + _short(offset))

    centres, offset = [], 0j
    for n in range(1, steps + 1):
        candidates = shifts.candidates(n, offset)
        if len(candidates) > 1:
            candidates.sort(key=lambda each: at(each).size())
        offset = shifts.capped(candidates[0])
        centres.append(at(offset))
    return centres


def _short(z: complex) -> Expr:
    """The decimal that a product such as 0.9 · 1.1 stands for."""
    imaginary = f" + ({z.imag:.14g})*I" if z.imag else ""
    return read_constant("centre", f"{z.real:.14g}{imaginary}")
