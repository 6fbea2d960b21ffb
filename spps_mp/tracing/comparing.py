"""A port's arrays against ours, one step of the algorithm at a time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import InputError, NotReachedError
from ..expressions.evaluation import approximate
from ..expressions.expression import ZERO
from ..numerics.arithmetic import Vector
from ..paper.formal_powers import Truncation
from ..paper.method.domain import Domain
from ..support import limits
from .hints import hint
from .names import COMPUTED, FUNCTIONS, POWERS, full_name
from .sampling import Sample, in_double
from .series import Centre, TracedSeries
from .verdict import ComparedStep

Arrays = dict[str, Vector]

MOST_TERMS = 500
NEAREST = 1e-60
"""The least x/a that is told from the origin."""
FLOOR = 1e-11
"""An error below this is rounding, the port's or that of our reference."""
_OWN_ERROR = FLOOR / 10
# The digits of our reference, until two runs agree.
_GOALS = (14, 18, 28, 48)
# Sizes are also taken at so many even points, in case the file's lie near zeros.
_PROBES = 32
# Tuned. An array that nearly vanishes is measured against this share of its companions.
_LEAST_SHARE = {"q_D": 0.1, "delta": 1.0} | dict.fromkeys(("g", "X", "Y", "Z"), 1e-4)
_UNDERFLOW = 1e-290


class ArrayRow(NamedTuple):
    """Order n of one array."""

    name: str
    n: int
    deviation: Vector
    """From our values at each point, relative to the size of the row."""

    @property
    def error(self) -> float:
        return float(self.deviation.max())

    @property
    def is_integral(self) -> bool:
        return self.name in (*FUNCTIONS, "Z") or (self.name == "X" and self.n > 0)


class Misfit(NamedTuple):
    """What a row is judged by at each point, and how large that may be."""

    error: Vector
    allowed: Vector

    @classmethod
    def of_whole(cls, row: ArrayRow, allowed: float) -> "Misfit":
        """For a row that is judged by its whole error."""
        return cls(row.deviation, np.full(row.deviation.shape, allowed))

    @property
    def excess(self) -> Vector:
        """Above 0 where the row departs, as it does where nothing is known."""
        excess: Vector = self.error - self.allowed
        return np.where(np.isfinite(excess), excess, np.inf)

    @property
    def fits(self) -> bool:
        return bool(self.excess.max() <= 0)


class Measured:
    """One series of a port, beside ours. `rows` are in the order of the algorithm."""

    def __init__(self, number: int, centre: Centre, arrays: Arrays, x: Vector) -> None:
        self._inside = inside(x, centre.domain)
        self.number, self.centre, self.x = number, centre, x[self._inside]
        theirs = self.theirs = {
            name: _rows(full_name(number, name), name, arrays[name], len(x))
            for name in COMPUTED
            if name in arrays
        }
        _drop_unfinished(centre, theirs)
        self.terms = limits.whole_number("terms", max(map(len, theirs.values())) - 1, 0, MOST_TERMS)
        self._series, self.ours, self.scales = _reference(centre, self.terms, self.x)
        if absent := sorted(theirs.keys() - self.ours.keys()):
            raise InputError(f"This problem has no {absent[0]}: is it the one that the port ran?")
        for name in theirs.keys() - {"delta"}:
            theirs[name] = _upright(theirs[name], self.ours[name], self._inside)
        self.rows = [
            ArrayRow(name, n, _deviation(theirs[name][n], self.ours[name][n], self.scales[name][n]))
            for name, n in _in_order(theirs)
        ]

    def errors_of(self, arrays: Arrays, points: Vector) -> Vector:
        """For each row, the error of other arrays for this series, which are given at `points`."""
        ours, scales = self.ours, self.scales
        if not np.allclose(points, self.x, rtol=1e-15, atol=0):
            ours, scales = _sampled(self._series, points)
        deviations = {
            name: _deviation(_as_rows(name, arrays[name]), ours[name], scales[name])
            for name in self.theirs
        }
        return np.array([deviations[name][n].max() for name, n, _ in self.rows])

    @cached_property
    def tails(self) -> Arrays:
        """What the particular solutions lack if eqn:fqgq is cut at the port's last order."""
        series = self._series
        with series.mesh.scope():
            start = self.centre.start(series.mesh, Truncation(self.terms))
            cut = self.centre.functions(start)
        values, _ = _sampled(replace(series, functions=series.functions | cut), self.x)
        return {name: self.ours[name] - values[name] for name in cut}

    def step(self, row: ArrayRow, misfit: Misfit) -> ComparedStep:
        name, n, excess = row.name, row.n, misfit.excess
        departs = not misfit.fits
        k = int((excess > 0).argmax() if departs else row.deviation.argmax())
        worst = int(excess.argmax()) if departs else slice(None)
        return ComparedStep(
            shift=self.number,
            array=name,
            order=None if name in FUNCTIONS else n,
            point=None if name == "delta" else int(self._inside[k]),
            x=None if name == "delta" else float(self.x[k]),
            value=complex(self.theirs[name][n, k]),
            reference=complex(self.ours[name][n, k]),
            error=row.error,
            own_error=float(np.max(misfit.error[worst])),
            tolerance=float(np.max(misfit.allowed[worst])),
            departs=departs,
            hint=hint(name, n, self.theirs, self.ours) if departs else "",
        )


def inside(x: Vector, domain: Domain) -> Vector:
    """The positions of the points above 0, from the least."""
    positions = np.flatnonzero(x > NEAREST * approximate(domain.ends[-1]).real)
    if not positions.size:
        raise InputError("x has no point above 0, and at 0 there is nothing to compare.")
    return positions[np.argsort(x[positions], kind="stable")]


def _rows(label: str, name: str, array: Vector, points: int) -> Vector:
    """One row for each order. Δ_N has a single column."""
    flat = array.squeeze()
    if name == "delta" and flat.ndim <= 1:
        return flat.reshape(-1, 1)
    if name != "delta" and flat.ndim <= 1 and flat.size == points:
        return flat.reshape(1, -1)
    if name in POWERS and flat.ndim == 1 and points == 1:
        return flat.reshape(-1, 1)
    if name in POWERS and flat.ndim == 2 and points in flat.shape:
        return flat if flat.shape[1] == points else flat.T
    wanted = "one list" if name == "delta" else f"a value for each of the {points} points of x"
    each = " in each order" if name in POWERS else ""
    raise InputError(f"{label} has the shape {array.shape}, but needs {wanted}{each}.")


def _drop_unfinished(centre: Centre, theirs: dict[str, Vector]) -> None:
    """ω α2 v(a) gives a Bessel problem's Δ_N a power N + 1, which lacks its share of u(a)."""
    orders = max((len(theirs[name]) for name in ("X", "Y") if name in theirs), default=0)
    has_omega = centre.problem.kind == "bessel" and centre.problem.boundary[1] != ZERO
    if has_omega and len(theirs.get("delta", ())) > max(orders, 1):
        theirs["delta"] = theirs["delta"][:-1]


def _upright(theirs: Vector, ours: Vector, inside: Vector) -> Vector:
    """The columns of the points that count. A square array is read the way that fits order 0."""
    ways = [theirs, theirs.T] if theirs.shape[0] == theirs.shape[1] else [theirs]
    return min((way[:, inside] for way in ways), key=lambda way: np.abs(way[0] - ours[0]).max())


def _in_order(theirs: Arrays) -> Iterator[tuple[str, int]]:
    yield from ((name, 0) for name in FUNCTIONS if name in theirs)
    for n in range(max(map(len, theirs.values()))):
        yield from ((name, n) for name in POWERS if n < len(theirs.get(name, ())))
    yield from (("delta", n) for n in range(len(theirs.get("delta", ()))))


def _deviation(theirs: Vector, ours: Vector, scale: Vector) -> Vector:
    deviation = abs(theirs - ours) / scale
    return np.where(np.isfinite(deviation), deviation, np.inf)


def _sampled(series: TracedSeries, points: Vector, probes: bool = False) -> tuple[Arrays, Arrays]:
    """Our rows at the points, and what their errors are measured against."""
    x = np.concatenate([points, np.linspace(0, points[-1], _PROBES + 1)[1:]])
    sample, kept = in_double(series, x), slice(None if probes else len(points))
    ours = {name: _as_rows(name, values)[:, kept] for name, values in sample.values.items()}
    return ours, {name: _scale(name, sample)[:, kept] for name in ours}


def _reference(centre: Centre, terms: int, points: Vector) -> tuple[TracedSeries, Arrays, Arrays]:
    """Our series, confirmed by a coarser run, and `_sampled` of it."""
    before = None
    for goal in _GOALS:
        series = centre.series(terms, 2 * points[-1], goal)
        ours, scales = _sampled(series, points, probes=True)
        if not all(np.isfinite(rows).all() for rows in ours.values()):
            raise InputError("The formal powers leave the range of a double: save fewer orders.")
        if before and all(
            _deviation(before[name], ours[name], scales[name]).max() < _OWN_ERROR for name in ours
        ):
            return series, *_sampled(series, points)
        before = ours
    raise NotReachedError(
        "The reference differs between two meshes. Save fewer orders, move the centre off the "
        "real axis, or list the kinks of the coefficients in breaks."
    )


def _as_rows(name: str, values: Vector) -> Vector:
    return values.reshape(-1, 1) if name == "delta" else np.atleast_2d(values)


def _scale(name: str, sample: Sample) -> Vector:
    """The largest value of each row: next to 0 no uniform mesh has relative accuracy."""
    values, sizes = (abs(_as_rows(name, each[name])) for each in sample)
    # q_D is a quotient by u₀, and only ever multiplies functions that are as small.
    weight = abs(sample.values["u0"]) + _UNDERFLOW if name == "q_D" else 1
    largest = (np.maximum(values, sizes * _LEAST_SHARE.get(name, 0)) * weight).max(axis=1)
    scale: Vector = (largest[:, None] + _UNDERFLOW) / weight
    return scale
