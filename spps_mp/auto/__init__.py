"""The auto method: SPPS on panels, with mesh, terms and precision chosen to reach the digits.

The folders are its steps: `sketch`, `ends`, `propagation`, `counting` and `roots`.
"""

from collections.abc import Callable
from dataclasses import replace

from ..atoms.states import State
from ..errors import InputError, NotReachedError
from ..numerics.numbers import FLINT, Numbers, numbers, using
from ..problems.base import Problem
from ..problems.selection import Nearest, Selection
from ..results import Eigenvalue, Findings, in_order
from .counting.census import Census
from .roots.accuracy import Root
from .roots.complex import ComplexSearch
from .roots.real import RealSearch
from .roots.selection import Selector
from .sketch.sketch import DIGITS_FROM_DOUBLES, Sketch, require_precise_functions


def arithmetic_of(backend: str) -> Numbers:
    if backend == "flint":
        return FLINT
    from ..numerics.plain import PLAIN

    return PLAIN


def _row(index: int, root: Root, state: State | None = None) -> Eigenvalue:
    return Eigenvalue(
        index=index,
        value=numbers().to_mpmath(root.value),
        error=numbers().to_mpmath(root.error),
        multiplicity=root.multiplicity,
        absolute=root.absolute,
        n=state.n if state else None,
        kappa=state.kappa if state else None,
    )


def _by_position(rows: list[Eigenvalue]) -> list[Eigenvalue]:
    return [replace(row, index=k) for k, row in enumerate(in_order(rows), 1)]


def _self_adjoint(sketch: Sketch, selection: Selection, digits: int) -> Findings:
    census, problem = Census(sketch), sketch.problem
    selector = Selector(RealSearch(census), digits)
    roots = selector.roots(selection)
    offset = census.floor.count if problem.counts_upward else None
    if offset is not None and all(index > offset for index in roots):
        rows = [_row(k - offset, root, problem.state(k)) for k, root in sorted(roots.items())]
    else:
        rows = _by_position([_row(k, root) for k, root in roots.items()])
        if problem.counts_upward:
            selector.notes.append(
                "These levels cannot be counted upward from E = -mc², so each index is a position "
                "in this list."
            )
    return Findings(rows, {"counted_by": "Prüfer angle"}, tuple(selector.notes))


def eigenvalues(sketch: Sketch, selection: Selection, digits: int) -> Findings:
    if sketch.is_definite:
        return _self_adjoint(sketch, selection, digits)
    if any(end.type == "barrier" for end in sketch.equation.ends):
        raise InputError(
            "The half line, the whole line and a repulsive core need real coefficients and r ≥ 0: "
            "give a finite interval."
        )
    if not isinstance(selection, Nearest):
        raise NotReachedError(
            "The weight is negative somewhere, so eigenvalues may be complex and cannot be "
            "counted along the real axis: use near and count. If near is refused, the negative "
            "part is too narrow to be sampled: list a point of it in breaks."
        )
    rows = _by_position([_row(0, root) for root in ComplexSearch(sketch, selection).roots(digits)])
    return Findings(rows, {"counted_by": "argument principle"})


def auto_method(digits: int, backend: str) -> Callable[[Problem, Selection], Findings]:
    def run(problem: Problem, selection: Selection) -> Findings:
        if digits > DIGITS_FROM_DOUBLES:
            require_precise_functions(problem)
        with using(arithmetic_of(backend)):
            return eigenvalues(Sketch(problem), selection, digits)

    return run
