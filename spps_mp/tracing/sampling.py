"""A series at the user's points: in full precision, or as doubles at very many points."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ..numerics.arithmetic import Vector, vector
from ..numerics.lagrange import monomial_bits, rounded_matrix, value_matrix
from ..paper.mesh import ChebyshevMesh
from ..support.number_types import Midpoint
from .series import TracedSeries


class Sample(NamedTuple):
    values: dict[str, Vector]
    sizes: dict[str, Vector]
    """The size of what each value is formed from or added to. Far below it, a value is noise."""


def exactly(series: TracedSeries, points: Sequence[Midpoint]) -> Sample:
    mesh, arithmetic = series.mesh, series.mesh.arithmetic
    with arithmetic.precision(monomial_bits(mesh.bits, mesh.order)):
        t = vector([x.root(mesh.m).mid() for x in points])
        unit, panels, places = _located(mesh, t, vector)
        weights = value_matrix(unit, places, arithmetic)
    with mesh.scope():
        blocks = [
            (nodes, own, rounded_matrix(weights[own], arithmetic, mesh.bits))
            for nodes, own in _groups(mesh, panels)
        ]

        def at_points(_: str, rows: Vector) -> Vector:
            values = np.empty((len(rows), len(points)), dtype=object)
            for nodes, own, matrix in blocks:
                values[:, own] = arithmetic.apply(matrix, rows[:, nodes])
            return values

        return _sample(series, vector(points), at_points, lambda balls: balls)


def in_double(series: TracedSeries, points: Vector) -> Sample:
    """Each value is right to about 1e-14 of the largest on its panel."""
    mesh = series.mesh
    with mesh.exactly():
        unit, panels, places = _located(mesh, points ** (1 / mesh.m), _floats)
    to_coefficients = np.linalg.inv(chebvander(2 * unit - 1, mesh.order - 1))
    weights = chebvander(2 * places - 1, mesh.order - 1) @ to_coefficients

    def at_points(name: str, rows: Vector) -> Vector:
        # On the first panel, only what is left without the leading power of x is smooth.
        power = {"q_D": -1, "w": 0, "Z": 2 * series.kappa}.get(name, series.kappa)
        first, right = slice(mesh.order), mesh.nodes[mesh.order - 1]
        rows = rows.copy()
        rows[:, first] *= vector([(right / x) ** power for x in mesh.nodes[first]])
        doubles = _doubles(rows)
        values = np.empty((len(rows), len(points)), dtype=doubles.dtype)
        for nodes, own in _groups(mesh, panels):
            values[:, own] = doubles[:, nodes] @ weights[own].T
        values[:, panels == 0] *= (points[panels == 0] / float(right)) ** power
        return values

    return _sample(series, points, at_points, _doubles)


def _floats(balls: Sequence[Midpoint]) -> Vector:
    return np.array(balls, dtype=float)


def _doubles(balls: Vector) -> Vector:
    values = balls.astype(complex)
    return values if values.imag.any() else values.real


def _located(
    mesh: ChebyshevMesh, t: Vector, convert: Callable[[Sequence[Midpoint]], Vector]
) -> tuple[Any, Vector, Any]:
    """The nodes of a panel scaled to (0, 1], and for each t = x^(1/m) its panel and place there."""
    m, order = mesh.m, mesh.order
    first = convert([x.root(m).mid() for x in mesh.nodes[:order]])
    rights = convert([x.root(m).mid() for x in mesh.nodes[order - 1 :: order]])
    lefts = np.concatenate([rights[:1] * 0, rights[:-1]])
    panels = np.searchsorted(rights[:-1], t)
    return first / first[-1], panels, (t - lefts[panels]) / (rights - lefts)[panels]


def _groups(mesh: ChebyshevMesh, panels: Vector) -> Iterator[tuple[slice, Vector]]:
    for panel in np.unique(panels):
        yield slice(panel * mesh.order, (panel + 1) * mesh.order), panels == panel


def _sample(
    series: TracedSeries,
    x: Vector,
    at_points: Callable[[str, Vector], Vector],
    convert: Callable[[Vector], Vector],
) -> Sample:
    values = {
        name: at_points(name, np.atleast_2d(h)).reshape(*h.shape[:-1], len(x))
        for name, h in series.functions.items()
    }
    both = abs(values["X"]) + abs(values["Y"])
    sizes = {name: abs(each) for name, each in values.items()}
    sizes |= {"q_D": 1 / x, "g": both[0], "X": both, "Y": both, "Z": both * sizes["f"] * x}
    if series.delta is not None and series.delta_size is not None:
        values["delta"], sizes["delta"] = convert(series.delta), convert(series.delta_size)
    return Sample(values, sizes)
