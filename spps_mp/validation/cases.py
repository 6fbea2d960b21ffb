"""The shipped reference problems in double precision, as another solver needs them."""

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb

from ..errors import InputError, unknown
from ..expressions.evaluation import Samplers, approximate
from ..expressions.expression import ONE, Expr, I, X, exact
from ..expressions.values import read_constant
from ..problems.base import Problem
from ..problems.files import KINDS
from ..problems.kinds import ScalarProblem
from ..problems.system import End
from ..results import Spectrum
from ..support import limits
from ..support.precision import working_precision
from ..tables.json_format import read_tables
from ..tables.reference import reference_paths
from .checking import check
from .report import Report

ENDS = ("regular", "singular", "infinite")
_CONSTANTS = ("l", "kappa", "Z", "c", "mass")
_DOUBLE_BITS = 53

Function = Callable[[Any], Any]
"""Of a float or an array of them."""


@dataclass(frozen=True, repr=False)
class ReferenceCase:
    """One problem, and certified eigenvalues of it. An atom has one case for each κ."""

    name: str
    """It is also pytest's id of the case."""
    table: Spectrum
    """The certified eigenvalues, with their `problem`."""

    def __repr__(self) -> str:
        return f"<ReferenceCase {self.name}>"

    @property
    def __name__(self) -> str:
        """pytest takes this as the id of a parameter."""
        return self.name

    @property
    def problem(self) -> Problem:
        return self.table.problem

    @property
    def kind(self) -> str:
        """The kind of the problem, such as "bessel"."""
        return self.problem.kind

    @property
    def interval(self) -> tuple[float, float]:
        """Two floats, which may be infinite."""
        left, right = (
            end.side * math.inf if end.at is None else approximate(end.at).real
            for end in self.problem.equation.ends
        )
        return left, right

    @property
    def ends(self) -> tuple[str, str]:
        """For the left and the right: "regular", "singular" or "infinite"."""
        left, right = map(_type_of, self.problem.equation.ends)
        return left, right

    @property
    def left(self) -> tuple[Any, Any] | None:
        """(α1, α2) of the boundary condition; None where the principal solution is meant."""
        return self._condition(self.ends[0], self.problem.left)

    @property
    def right(self) -> tuple[Any, Any] | None:
        """The same at the right end."""
        return self._condition(self.ends[1], self.problem.boundary)

    @staticmethod
    def _condition(end: str, pair: tuple[Expr, Expr]) -> tuple[Any, Any] | None:
        return (_number(pair[0]), _number(pair[1])) if end == "regular" else None

    @cached_property
    def coefficients(self) -> Mapping[str, Function]:
        """Functions of a float or an array, by their keys.

        A bessel problem has p, q and r, with l(l+1)/x² as a part of q.
        """
        problem, given = self.problem, self.problem.coefficients()
        if isinstance(problem, ScalarProblem):
            l = getattr(problem, "l", 0)
            given = {"p": ONE} | given | {"q": given["q"] + l * (l + 1) / X**2}
        return {key: _function(expr, problem.is_real) for key, expr in given.items()}

    @property
    def constants(self) -> Mapping[str, float]:
        """Those of l, kappa, Z, c and mass that the problem has."""
        keys = [key for key in _CONSTANTS if hasattr(self.problem, key)]
        return {key: _number(exact(getattr(self.problem, key))) for key in keys}

    @property
    def indices(self) -> list[int]:
        """From 1. They may skip, and count by distance if there is no lowest eigenvalue."""
        return [each.index for each in self.table]

    @property
    def eigenvalues(self) -> Any:
        """An array of doubles. `table` has all their digits."""
        values = np.array([complex(each.value) for each in self.table])
        return values if values.imag.any() else values.real

    def check(self, values: Iterable[Any] | Mapping[int, Any], **options: Any) -> Report:
        """Grade one value for each of `indices`, or values by index. Any that lacks is a fault."""
        indices, graded = self.indices, values
        is_selection = self.problem.counts_upward and indices[-1] != len(indices)
        if isinstance(values, Mapping):
            graded = {index + (0 in values): value for index, value in values.items()}
        elif self.problem.counts_upward:
            graded = dict(
                zip(
                    itertools.chain(indices, itertools.count(indices[-1] + 1)), values, strict=False
                )
            )
        settings: dict[str, Any] = {"unit": self.table.settings.get("unit")}
        if isinstance(graded, Mapping) and (is_selection or not graded):
            graded, settings["partial"] = dict.fromkeys(indices) | dict(graded), True
        else:
            settings["count"] = len(indices)
        return check(self.table, graded, **settings | options)


def _type_of(end: End) -> str:
    return "infinite" if end.at is None else "regular" if end.type == "regular" else "singular"


def _number(expr: Expr) -> Any:
    value = approximate(expr)
    return value if value.imag else value.real


def _function(expr: Expr, is_real: bool) -> Function:
    """Each value is good to a double's last bit, whatever cancels in the formula."""
    sample = Samplers([expr])
    has_imaginary_part = not is_real and I in expr.walk()

    def function(x: Any) -> Any:
        points = np.asarray(x, dtype=float)
        with working_precision(2 * _DOUBLE_BITS):
            (balls,) = sample([arb(point) for point in points.ravel().tolist()], _DOUBLE_BITS + 4)
        values = np.array([complex(ball) for ball in balls]).reshape(points.shape)
        return (values if has_imaginary_part else values.real)[()]

    return function


def reference_cases(
    kind: str | Collection[str] | None = None,
    *,
    ends: str | Collection[str] | None = None,
    left: str | Collection[str] | None = None,
    right: str | Collection[str] | None = None,
    count: int | None = None,
) -> list[ReferenceCase]:
    """The shipped problems, for `pytest.mark.parametrize`.

    `kind` is one or several kinds. `left` and `right` are the types that these ends may have, of
    "regular", "singular" and "infinite"; `ends` is for both. `count` keeps so many eigenvalues.
    """
    kinds = _chosen("kind", kind, KINDS)
    both = _chosen("type of end", ends, ENDS)
    lefts, rights = (both & _chosen("type of end", side, ENDS) for side in (left, right))
    if count is not None:
        limits.whole_number("count", count, 1, limits.MAX_COUNT)
    cases = [
        _shortened(case, count)
        for case in _shipped()
        if case.kind in kinds and case.ends[0] in lefts and case.ends[1] in rights
    ]
    if not cases:
        # pytest would skip an empty list, and the suite would seem to pass.
        raise InputError("No reference problem is of that kind and has such ends: allow more.")
    return cases


def _chosen(what: str, given: str | Collection[str] | None, known: Collection[str]) -> set[str]:
    chosen = set(known if given is None else [given] if isinstance(given, str) else given)
    for name in chosen - set(known):
        raise unknown(what, name, known)
    return chosen


def _shortened(case: ReferenceCase, count: int | None) -> ReferenceCase:
    """The lowest eigenvalues, or else those nearest to the table's centre."""
    rows = case.table.eigenvalues
    if count is not None and not case.problem.counts_upward:
        centre = approximate(read_constant("near", case.table.settings.get("near", 0)))
        kept = sorted(rows, key=lambda each: abs(complex(each.value) - centre))[:count]
        rows = tuple(each for each in rows if each in kept)
    return replace(case, table=replace(case.table, eigenvalues=rows[:count]))


def _shipped() -> Iterator[ReferenceCase]:
    """A file's tables of one problem are joined."""
    for name, path in reference_paths().items():
        if name.startswith("elements/"):  # One problem over and over: it would swamp the rest.
            continue
        tables = read_tables(path)
        problems = list(dict.fromkeys(table.problem for table in tables))
        for number, problem in enumerate(problems, 1):
            own = [table for table in tables if table.problem == problem]
            rows = {(each.kappa, each.index): each for table in own for each in table}
            kappas = list(dict.fromkeys(kappa for kappa, _ in rows))
            for kappa in kappas:
                parts = [name, *[str(number)] * (len(problems) > 1)]
                parts += [f"kappa={kappa}"] * (len(kappas) > 1)
                table = replace(
                    own[0],
                    problem=problem if kappa is None else problem.replace(kappa=kappa),
                    eigenvalues=tuple(
                        rows[key] for key in sorted(k for k in rows if k[0] == kappa)
                    ),
                )
                yield ReferenceCase(":".join(parts), table)
