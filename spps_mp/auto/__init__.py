"""The auto method: SPPS on panels, with mesh, terms and precision chosen to reach the digits.

The folders are its steps: `sketch`, `ends`, `propagation`, `counting` and `roots`,
and for many digits `refinement`.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..atoms.states import State
from ..errors import InputError, NotReachedError
from ..numerics.numbers import arithmetic_of, numbers, using
from ..problems.base import Problem
from ..problems.selection import Nearest, Selection
from ..results import Eigenvalue, Findings, in_order
from ..support.precision import bits_for, working_precision
from .counting.census import Census
from .roots.accuracy import Root, nearest
from .roots.complex import ComplexSearch
from .roots.real import RealSearch
from .roots.selection import Selector
from .sketch.sketch import Sketch

_LEAST_REFINED_DIGITS = 70
"""Tuned: below these the mesh is as fast."""
_EXTRA_ROOTS = (1, 2, 4)
"""Asked for in turn, until one is plainly farther than the nearest."""
_SPARE_DIGITS = 20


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


class Level(NamedTuple):
    row: Eigenvalue
    root: Root
    prufer_index: int | None = None
    """The Prüfer count just above it, if the problem is self-adjoint."""


def _by_position(levels: list[Level]) -> list[Level]:
    by_row = {id(level.row): level for level in levels}
    rows = enumerate(in_order(level.row for level in levels), 1)
    return [by_row[id(row)]._replace(row=replace(row, index=k)) for k, row in rows]


def _self_adjoint(
    sketch: Sketch, selection: Selection, digits: int, for_functions: bool
) -> tuple[list[Level], list[str]]:
    census, problem = Census(sketch), sketch.problem
    selector = Selector(RealSearch(census, for_functions), digits)
    roots = sorted(selector.roots(selection).items())
    offset = census.floor.count if problem.counts_upward else None
    if offset is not None and all(k > offset for k, _ in roots):
        levels = [Level(_row(k - offset, root, problem.state(k)), root, k) for k, root in roots]
        return levels, selector.notes
    if problem.counts_upward:
        selector.notes.append(
            "These levels cannot be counted upward from E = -mc², so each index is a position "
            "in this list."
        )
    return _by_position([Level(_row(k, root), root, k) for k, root in roots]), selector.notes


def levels(
    sketch: Sketch, selection: Selection, digits: int, for_functions: bool = False
) -> tuple[list[Level], list[str]]:
    """Those selected, in order, and the notes. `for_functions` is that of `RealSearch`."""
    if sketch.is_definite:
        return _self_adjoint(sketch, selection, digits, for_functions)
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
    roots = ComplexSearch(sketch, selection).roots(digits)
    return _by_position([Level(_row(0, root), root) for root in roots]), []


def _refined(sketch: Sketch, selection: Selection, digits: int) -> tuple[list[Level], list[str]]:
    """`levels`, found and counted with few digits and then refined, where that pays."""
    if digits < _LEAST_REFINED_DIGITS:
        return levels(sketch, selection, digits)
    from .refinement.choice import refined, seed_digits
    from .refinement.newton import CrowdedError
    from .refinement.route import UnsuitedError

    for rough_digits in seed_digits(sketch, selection, digits):
        try:
            found, notes = _seeds(sketch, selection, rough_digits, digits)
            roots = refined(sketch, {_number(each): each.root for each in found}, selection, digits)
        except CrowdedError:
            continue
        except UnsuitedError:
            break
        found = [_with_root(level, roots[_number(level)]) for level in found]
        if not isinstance(selection, Nearest):
            return found, notes
        with working_precision(bits_for(digits + _SPARE_DIGITS)):
            kept = set(map(id, nearest(roots.values(), selection)))
        return _by_position([level for level in found if id(level.root) in kept]), notes
    return levels(sketch, selection, digits)


def _seeds(
    sketch: Sketch, selection: Selection, rough_digits: int, digits: int
) -> tuple[list[Level], list[str]]:
    """With few digits. More digits may break a tie for the last place, so all who tie are kept."""
    from .refinement.choice import contenders
    from .refinement.route import UnsuitedError

    if not isinstance(selection, Nearest):
        return levels(sketch, selection, rough_digits)
    for extra in _EXTRA_ROOTS:
        wider = replace(selection, count=selection.count + extra)
        try:
            found, notes = levels(sketch, wider, rough_digits)
        except NotReachedError as error:
            raise UnsuitedError from error
        kept = contenders({_number(each): each.root for each in found}, selection, digits)
        if len(kept) < len(found):
            return [level for level in found if _number(level) in kept], notes
    raise UnsuitedError


def _number(level: Level) -> int:
    return level.row.index if level.prufer_index is None else level.prufer_index


def _with_root(level: Level, root: Root) -> Level:
    row = replace(_row(level.row.index, root), n=level.row.n, kappa=level.row.kappa)
    return level._replace(row=row, root=root)


def auto_method(digits: int, backend: str) -> Callable[[Problem, Selection], Findings]:
    def run(problem: Problem, selection: Selection) -> Findings:
        problem._require_digits(digits)
        with using(arithmetic_of(backend)):
            sketch = Sketch.for_eigenvalues(problem)
            found, notes = _refined(sketch, selection, digits)
        counted_by = "Prüfer angle" if sketch.is_definite else "argument principle"
        return Findings([level.row for level in found], {"counted_by": counted_by}, tuple(notes))

    return run
