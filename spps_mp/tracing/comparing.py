"""A port's arrays against ours, one step of the algorithm at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError, NotReachedError
from ..expressions.evaluation import approximate
from ..expressions.expression import ZERO
from ..numerics.backend import Vector
from ..support import limits
from .model import Model
from .names import COMPUTED, FUNCTIONS, POWERS, full_name
from .sampling import Sample, in_double
from .series import Centre, Series
from .verdict import Step

Arrays = dict[str, Vector]

MOST_TERMS = 500
NEAREST = 1e-60
"""The least x/a that is told from the origin."""
_GOALS = (14, 18, 28, 48)
_OWN_ERROR = 1e-12
# Sizes are also taken at so many even points, in case the file's lie near zeros.
_PROBES = 32
# An array that nearly vanishes is measured against this share of its companions.
_LEAST_SHARE = {"q_D": 0.1, "delta": 1.0} | dict.fromkeys(("g", "X", "Y", "Z"), 1e-4)
_UNDERFLOW = 1e-290


class Row(NamedTuple):
    """Order n of one array."""

    name: str
    n: int
    deviation: Vector
    """From our values at each point, relative to the size of the row."""

    @property
    def error(self) -> float:
        return float(abs(self.deviation).max())


class Measured:
    """One series of a port, beside ours. `rows` are in the order of the algorithm."""

    def __init__(self, number: int, centre: Centre, arrays: dict[str, Vector], x: Vector) -> None:
        inside = np.flatnonzero(x > NEAREST * approximate(centre.domain.ends[-1]).real)
        if not inside.size:
            raise InputError("x has no point above 0, and at 0 there is nothing to compare.")
        self._inside = inside[np.argsort(x[inside], kind="stable")]
        self._number, self.centre, self._x = number, centre, x[self._inside]
        theirs = self._theirs = {
            name: _rows(full_name(number, name), name, arrays[name], len(x))
            for name in COMPUTED
            if name in arrays
        }
        _drop_unfinished(centre, theirs)
        self.terms = limits.whole_number("terms", max(map(len, theirs.values())) - 1, 0, MOST_TERMS)
        self._series, self._ours, self._scales = _reference(centre, self.terms, self._x)
        if absent := sorted(theirs.keys() - self._ours.keys()):
            raise InputError(f"This problem has no {absent[0]}: is it the one that the port ran?")
        for name in theirs.keys() - {"delta"}:
            theirs[name] = _upright(theirs[name], self._ours[name], self._inside)
        self.rows = [
            Row(name, n, _deviation(theirs[name][n], self._ours[name][n], self._scales[name][n]))
            for name, n in _in_order(theirs)
        ]

    def deviations_of(self, model: Model) -> list[Vector]:
        """For each row, the model's own deviation, at its nodes nearest to the port's points."""
        positions, nodes = model.nearest(self._x)
        arrays = model.arrays(self._number, self.centre, self.terms, positions)
        if not arrays:
            return [np.full(row.deviation.shape, np.inf) for row in self.rows]
        ours, scales = self._ours, self._scales
        if not np.allclose(nodes, self._x, rtol=1e-15, atol=0):
            ours, scales = _sampled(self._series, nodes)
        return [
            _deviation(_as_rows(name, arrays[name])[n], ours[name][n], scales[name][n])
            for name, n, _ in self.rows
        ]

    def steps(self, tolerances: Sequence[float]) -> list[Step]:
        """Δ_N comes last, as in the algorithm."""
        steps = map(self._step, self.rows, tolerances)
        return sorted(steps, key=lambda step: step.array == "delta")

    def _step(self, row: Row, tolerance: float) -> Step:
        name, n, misfit = row.name, row.n, abs(row.deviation)
        departs = misfit > tolerance
        k = int(departs.argmax() if departs.any() else misfit.argmax())
        return Step(
            shift=self._number,
            array=name,
            order=None if name in FUNCTIONS else n,
            point=None if name == "delta" else int(self._inside[k]),
            x=None if name == "delta" else float(self._x[k]),
            value=complex(self._theirs[name][n, k]),
            reference=complex(self._ours[name][n, k]),
            error=row.error,
            tolerance=tolerance,
            hint=_hint(name, n, self._theirs, self._ours) if departs.any() else "",
        )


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


def _in_order(theirs: dict[str, Vector]) -> Iterator[tuple[str, int]]:
    """Each coefficient of Δ_N stands beside its order, whose errors it shares."""
    yield from ((name, 0) for name in FUNCTIONS if name in theirs)
    for n in range(max(map(len, theirs.values()))):
        yield from ((name, n) for name in (*POWERS, "delta") if n < len(theirs.get(name, ())))


def _deviation(theirs: Vector, ours: Vector, scale: Vector) -> Vector:
    deviation = (theirs - ours) / scale
    return np.where(np.isfinite(deviation), deviation, np.inf)


def _sampled(series: Series, points: Vector, probes: bool = False) -> tuple[Arrays, Arrays]:
    """Our rows at the points, and what their errors are measured against."""
    x = np.concatenate([points, np.linspace(0, points[-1], _PROBES + 1)[1:]])
    sample, kept = in_double(series, x), slice(None if probes else len(points))
    ours = {name: _as_rows(name, values)[:, kept] for name, values in sample.values.items()}
    return ours, {name: _scale(name, sample)[:, kept] for name in ours}


def _reference(centre: Centre, terms: int, points: Vector) -> tuple[Series, Arrays, Arrays]:
    """Our series, confirmed by a coarser run, and `_sampled` of it."""
    before = None
    for goal in _GOALS:
        series = centre.series(terms, 2 * points[-1], goal)
        ours, scales = _sampled(series, points, probes=True)
        if not all(np.isfinite(rows).all() for rows in ours.values()):
            raise InputError("The formal powers leave the range of a double: save fewer orders.")
        if before and all(
            abs(_deviation(before[name], ours[name], scales[name])).max() < _OWN_ERROR
            for name in ours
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


def _hint(name: str, n: int, theirs: dict[str, Vector], ours: dict[str, Vector]) -> str:
    """Names the usual slips."""
    row, right = theirs[name][n], ours[name][n]

    def fits(values: Vector, reference: Vector) -> bool:
        return bool(abs(values - reference).max() < 1e-3 * abs(reference).max())

    if not np.isfinite(row).all():
        return "It holds NaN or an infinity."
    if fits(row, -right):
        return "It has the opposite sign."
    partner = {"f": "g", "g": "f", "X": "Y", "Y": "X"}.get(name)
    if partner and fits(row, ours[partner][n]):
        return f"It is our {partner}: u and v are exchanged."
    if name == "delta" and fits(theirs[name][::-1], ours[name][: len(theirs[name])]):
        return "The coefficients are reversed: begin with the constant one."
    if n + 1 < len(ours[name]) and fits(row, ours[name][n + 1]):
        return f"It is our order {n + 1}: orders count from 0."
    k = abs(right).argmax()
    factor = row[k] / right[k]
    if len(row) > 2 and abs(factor - 1) > 1e-2 and fits(row, right * factor):
        shown = factor if abs(factor.imag) > 1e-6 * abs(factor) else factor.real
        return f"It is {shown:.6g} times ours: check the normalisation and the integrals next to 0."
    return ""
