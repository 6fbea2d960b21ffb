"""Time and memory, estimated before the work. An estimate may refuse a request, never change it.

Every constant is tuned, to runs on one core of `boyd`, `oxygen` and x² on the half line, with up
to 700 digits on the mesh, 10,000 by refinement, and 1000 eigenvalues.
"""

import math
from typing import NamedTuple

from .errors import NotReachedError, warn
from .expressions.expression import Call
from .problems.base import Problem
from .problems.selection import ByIndex, ByState, Nearest, Request, Selection
from .support import memory

_PATIENCE_SECONDS = 60


class _Law(NamedTuple):
    """A cost that is `at_100` for 100 digits, and grows like this power of them."""

    at_100: float
    power: float

    def __call__(self, digits: int) -> float:
        return float(self.at_100 * (digits / 100) ** self.power)


_MESH_SECONDS, _MESH_BYTES = _Law(0.38, 3), _Law(9e6, 2.35)
"""For one eigenvalue."""
_SECONDS_GROWTH, _BYTES_GROWTH = 0.9, 0.25
"""The mesh grows like these powers of the count, up to `_LAST_GROWTH` eigenvalues."""
_LAST_GROWTH = _Law(1000, 2)
_ROOT_SECONDS, _ROOT_BYTES = _Law(0.012, 1.5), _Law(1.5e4, 1)
_UNBOUNDED_SLOWDOWN = 15
"""Of each root on an infinite interval, where the mesh moves out with the eigenvalue."""
_SEED_DIGITS = 30
_RECURRENCE_SECONDS, _CONVOLUTION_SECONDS = _Law(0.004, 1.8), _Law(0.02, 2.3)
"""Of refining one root, for rational coefficients and for others."""
_SERIES_BYTES = _Law(2e4, 2)
_SLOWDOWN = {"mpmath": 8, "paper": 25, "certify": 2.5, "eigenfunction": 2}


class Cost(NamedTuple):
    seconds: float
    bytes: float


def _count(selection: Selection) -> int:
    """What a window holds is not known before the work."""
    if isinstance(selection, ByState):
        return len(selection.states)
    return selection.count if isinstance(selection, ByIndex | Nearest) else 1


def _part(problem: Problem, count: int, digits: int) -> Cost:
    meshed = min(count, max(_LAST_GROWTH(digits), 1))
    root = _ROOT_SECONDS(digits) * (_UNBOUNDED_SLOWDOWN if None in problem.interval else 1)
    return Cost(
        _MESH_SECONDS(digits) * meshed**_SECONDS_GROWTH + count * root,
        _MESH_BYTES(digits) * meshed**_BYTES_GROWTH + count * _ROOT_BYTES(digits),
    )


def _refined(problem: Problem, count: int, digits: int) -> Cost:
    """Taylor series about each root of a mesh with few digits."""
    seeds = _part(problem, count, _SEED_DIGITS)
    nodes = [node for expr in problem.coefficients().values() for node in expr.walk()]
    is_rational = not any(isinstance(node, Call) and not node.is_constant for node in nodes)
    root = _RECURRENCE_SECONDS if is_rational else _CONVOLUTION_SECONDS
    slowdown = _UNBOUNDED_SLOWDOWN if None in problem.interval else 1
    seconds = seeds.seconds + count * slowdown * root(digits)
    return Cost(seconds, _SERIES_BYTES(digits) + count * _ROOT_BYTES(digits))


def estimate(request: Request, digits: int, *manner: str) -> Cost:
    """For an ordinary problem. `manner` names the command, the method and the back end."""
    parts = []
    for problem, selection in request.parts:
        cost = _part(problem, _count(selection), digits)
        if {"solve", "certify"} & set(manner) and "auto" in manner and not problem.has_functions:
            cost = min(cost, _refined(problem, _count(selection), digits))
        parts.append(cost)
    slowdown = math.prod(_SLOWDOWN.get(word, 1) for word in manner)
    return Cost(slowdown * sum(part.seconds for part in parts), max(part.bytes for part in parts))


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * length:
            return f"{float(f'{seconds / length:.1g}'):.0f} {unit}"
    return "a minute"


def _gigabytes(size: float) -> str:
    return f"{float(f'{size / 1e9:.2g}'):g} GB"


def admit(request: Request, digits: int, *manner: str) -> None:
    """Refuse what cannot fit into memory, and warn of what will take long."""
    if digits > (most := min(problem.most_digits for problem, _ in request.parts)):
        raise NotReachedError(
            f"Vacuum polarisation makes a point charge grow without end towards x = 0, so these "
            f"levels are defined to only {most} digits: ask for no more, or use a finite nucleus."
        )
    cost = estimate(request, digits, *manner)
    if cost.bytes > (room := memory.room()):
        raise NotReachedError(
            f"This needs about {_gigabytes(cost.bytes)} of memory, and the limit leaves "
            f"{_gigabytes(room)}. Ask for fewer digits or eigenvalues, or raise the limit."
        )
    warn_if_long(cost.seconds)


def warn_if_long(seconds: float) -> None:
    if seconds > _PATIENCE_SECONDS:
        warn(
            f"This will take roughly {_duration(seconds)}, by estimate. Fewer digits or "
            "eigenvalues are much faster."
        )
