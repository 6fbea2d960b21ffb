"""Which eigenvalues of a problem are wanted."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..atoms.states import State, read_state, states_up_to
from ..errors import InputError, TooFewStatesError
from ..expressions.evaluation import sign
from ..expressions.expression import ZERO, Expr
from ..expressions.values import as_text, read_constant, read_real, with_imaginary_unit
from ..support import limits
from .atom import AtomProblem
from .base import Problem

DEFAULT_COUNT = 10
OPTIONS = ("count", "start", "near", "window", "states", "n_max")


@dataclass(frozen=True)
class ByIndex:
    """Eigenvalues start, ..., start + count - 1 of a problem that counts upward."""

    start: int
    count: int


@dataclass(frozen=True)
class Nearest:
    """The `count` nearest to `point`, with multiplicity.

    Of two at the same distance, the one with the lower real, then imaginary, part comes first.
    """

    point: Expr
    count: int


@dataclass(frozen=True)
class Window:
    """Every eigenvalue of a real problem with low ≤ λ ≤ high."""

    low: Expr
    high: Expr


@dataclass(frozen=True)
class ByState:
    """These states of an atom, which all have its κ, by increasing n."""

    states: tuple[State, ...]


Selection = ByIndex | Nearest | Window | ByState


@dataclass(frozen=True)
class Request:
    """A selection as one part for each κ, and the options that ask for it again."""

    parts: tuple[tuple[Problem, Selection], ...]
    options: dict[str, Any]
    has_default_count: bool = False
    notes: tuple[str, ...] = ()

    def shortened(self, error: TooFewStatesError) -> "Request":
        """The request for the eigenvalues that there are. A count that was given is refused."""
        count = error.available - self.options.get("start", 1) + 1
        if not self.has_default_count or count < 1:
            raise error
        ((problem, selection),) = self.parts
        assert isinstance(selection, ByIndex | Nearest)
        note = (
            f"The search finds only {error.available} in all, fewer than the default count of "
            f"{DEFAULT_COUNT} asks for. That there is no further eigenvalue is not proved."
        )
        parts = ((problem, replace(selection, count=count)),)
        return Request(parts, self.options | {"count": count}, notes=(note,))


def select(
    problem: Problem,
    count: int | None = None,
    start: int | None = None,
    near: Any = None,
    window: Sequence[Any] | None = None,
    states: Iterable[str | tuple[int, int]] | None = None,
    n_max: int | None = None,
) -> Request:
    """Check the options against each other and the problem."""
    if states is not None or n_max is not None:
        _refuse_beside("state and n-max", count=count, start=start, near=near, window=window)
        return _by_state(problem, states, n_max)
    problem.equation  # noqa: B018  An atom without kappa is refused here.
    if window is not None:
        _refuse_beside("window", count=count, start=start, near=near)
        return _in_window(problem, window)
    has_default_count = count is None
    count = DEFAULT_COUNT if count is None else count
    count = limits.whole_number("count", count, 1, limits.MAX_COUNT)
    if problem.counts_upward:
        if near is not None:
            raise InputError(
                "This problem is numbered from its lowest eigenvalue, so near does "
                "not apply: use start or window."
            )
        start = limits.whole_number("start", 1 if start is None else start, 1, limits.MAX_INDEX)
        if isinstance(problem, AtomProblem):
            limits.whole_number("The last index", start + count - 1, 1, limits.MAX_PRINCIPAL)
        parts = ((problem, ByIndex(start, count)),)
        return Request(parts, {"count": count, "start": start}, has_default_count)
    if start not in (None, 1):
        raise InputError(
            "This problem has no lowest eigenvalue, so start does not apply: use near."
        )
    near = with_imaginary_unit(near)
    point = ZERO if near is None else read_constant("near", near)
    options = {"count": count, "near": "0" if near is None else as_text(near)}
    return Request(((problem, Nearest(point, count)),), options, has_default_count)


def _refuse_beside(chosen: str, **others: object) -> None:
    for name, value in others.items():
        if value is not None:
            raise InputError(f"{name} cannot be combined with {chosen}: give one of them.")


def _in_window(problem: Problem, window: Sequence[Any]) -> Request:
    if isinstance(window, str) or not hasattr(window, "__len__") or len(window) != 2:
        raise InputError(f"window must be a pair (low, high), not {window!r}.")
    if not problem.is_real:
        raise InputError("window needs a real problem: use near and count for a complex one.")
    low, high = (read_real("window", end) for end in window)
    if sign(high - low) != 1:
        raise InputError("The window is empty: its low end must be below its high end.")
    return Request(((problem, Window(low, high)),), {"window": [as_text(end) for end in window]})


def _by_state(
    problem: Problem, names: Iterable[str | tuple[int, int]] | None, n_max: int | None
) -> Request:
    if not isinstance(problem, AtomProblem):
        raise InputError("state and n-max are for atoms: use count, start or window.")
    named = {read_state(name) for name in ([names] if isinstance(names, str) else names or ())}
    options: dict[str, Any] = {"states": [state.label for state in sorted(named)]} if named else {}
    if n_max is not None:
        options["n_max"] = limits.whole_number("n-max", n_max, 1, int(limits.MAX_COUNT**0.5))
        named |= set(states_up_to(n_max))
    if not named:
        raise InputError("No state is named: give one such as 2p3/2.")
    parts = tuple(
        (problem.replace(kappa=kappa), ByState(tuple(sorted(s for s in named if s.kappa == kappa))))
        for kappa in sorted({state.kappa for state in named})
    )
    return Request(parts, options)
