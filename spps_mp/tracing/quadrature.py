"""How far from an integral a right rule can be on a port's own points.

A port's rule is not known, only how many points it takes at a time. Each cell lies in several such
stencils, and the worst of them stands for every rule of that order: in blocks, sliding or a spline.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..numerics.arithmetic import Vector

# Tuned. A right rule may be so many times as bad as the worst stencil.
_SLACK = 2
# Tuned. Where an integrand is singular all stencils are poor, and a right rule may be so many times
# as bad as ours is on the true integrand.
_SINGULAR_SLACK = 8
# About the share of the first cell that a rule gives to x = 0.
_ORIGIN_WEIGHT = 1 / 3
# A multiple of every block of up to six cells.
_BLOCKS = 60
# A spline of degree up to 9 passes on this share of an error from one cell to the next.
_DECAY = 0.61
# Tuned: a stretch begins at least so many cells from 0.
_CLEAR = 30
# Tuned: the gaps of a graded mesh have relative fourth differences below this.
_SMOOTH = 1e-3


def _lagrange(nodes: Vector, t: Vector) -> Vector:
    """The Lagrange polynomials of each row of nodes, at the point t of that row."""
    values = np.ones(nodes.shape)
    for j, node in enumerate(nodes.T):
        others = np.arange(nodes.shape[1]) != j
        values[:, others] *= (t - node)[:, None] / (nodes[:, others] - node[:, None])
    return values


def _cell_rule(edges: Vector, starts: Vector, width: int) -> csr_array:
    """Takes values at the edges to the integral over each cell k, by the stencil from starts[k]."""
    stencils = np.clip(starts, 0, len(edges) - width)[:, None] + np.arange(width)
    nodes, lengths = edges[stencils] - edges[:-1, None], np.diff(edges)
    places, shares = np.polynomial.legendre.leggauss((width + 1) // 2)
    weights = np.zeros(stencils.shape)
    for place, share in zip(places, shares, strict=True):
        weights += _lagrange(nodes, lengths * (place + 1) / 2) * (lengths * share / 2)[:, None]
    rows = np.arange(len(edges)) * width
    return csr_array((weights.ravel(), stencils.ravel(), rows), shape=(len(lengths), len(edges)))


def _is_graded(x: Vector) -> bool:
    """Whether the gaps differ, and change smoothly."""
    gaps = np.diff(x)
    is_smooth = (abs(np.diff(gaps, 4)) < _SMOOTH * gaps[4:]).all()
    return bool(is_smooth and np.ptp(gaps) > _SMOOTH * gaps.max())


class IntegralStep(NamedTuple):
    """A step that says: value = ∫₀ˣ integrand."""

    value: Vector
    integrand: Vector
    others: tuple[Vector, ...] = ()
    """Integrands that a port may have in its place, whose errors it then shows."""


class RightRules:
    """The rules of `order` points on the mesh 0 < x[0] < x[1] < ..., beside a finer one of ours."""

    def __init__(self, x: Vector, order: int) -> None:
        edges, cells, width = np.append(0, x), np.arange(len(x)), order + 2
        self._order, self._gaps = order, np.diff(edges)
        # On a graded mesh, a port may integrate in the variable in which the mesh is uniform.
        self._by_index = RightRules(cells + 1.0, order) if _is_graded(x) else None
        self._ours = _cell_rule(edges, cells - (width - 1) // 2, width)
        stencils = (_cell_rule(edges, cells - behind, order) for behind in range(order - 1))
        self._misses = [stencil - self._ours for stencil in stencils]
        counts = range(order - 1, width + 1)
        self._to_origin = [_lagrange(x[None, :count], np.zeros(1))[0] for count in counts]

    def _extrapolated(self, integrand: Vector) -> Vector:
        """The value at 0, from ever more nodes."""
        return np.array([weights @ integrand[: len(weights)] for weights in self._to_origin])

    def _defect(self, integral: IntegralStep, at_origin: complex) -> Vector:
        values = np.append(at_origin, integral.integrand)
        defect: Vector = integral.value - np.cumsum(self._ours @ values)
        return defect

    def _spread(self, integrand: Vector, limit: complex | None) -> Vector:
        """How far the rules lie from ours in each cell.

        To leave 0 out is to extrapolate, so how far two extrapolations differ counts as well.
        """
        at_origin = self._extrapolated(integrand)
        values = np.append(at_origin[1] if limit is None else limit, integrand)
        spread: Vector = np.max([abs(miss @ values) for miss in self._misses], axis=0)
        if limit is None:
            spread[0] += self._gaps[0] * _ORIGIN_WEIGHT * abs(at_origin - values[0]).max()
        if self._by_index is not None:
            spread += self._by_index._spread(
                integrand * self._gaps, limit and limit * self._gaps[0]
            )
        return spread

    def defect(
        self, theirs: IntegralStep, true: IntegralStep, has_limit: bool
    ) -> tuple[Vector, Vector]:
        """How far a port's integral is from ours of its integrand, and what each cell may add.

        The port gives the integrand its true limit at 0, or else leaves 0 out.
        """
        limit = self._extrapolated(true.integrand)[-1]
        spread = self._spread(theirs.integrand, limit if has_limit else None)
        spread += sum(self._spread(other, 0 if has_limit else None) for other in theirs.others)
        singular = abs(np.diff(self._defect(true, limit), prepend=0))
        at_origin = limit if has_limit else self._extrapolated(theirs.integrand)[1]
        return self._defect(theirs, at_origin), _SLACK * spread + _SINGULAR_SLACK * singular

    def stretches(self, defect: Vector, leeway: Vector) -> Iterator[tuple[Vector, Vector]]:
        """The error that is made up to each x, and what is allowed: from 0, and from about x/2.

        So the large errors that are right next to 0 excuse none further out.
        """
        cells, total = np.arange(len(defect)), np.append(0, np.cumsum(leeway))
        # A rule may make the error of a cell a little before or after it.
        ahead = total[np.minimum(cells + 2, len(cells))]
        yield abs(defect), ahead
        # Points a whole number of blocks apart share the errors that went before them.
        period = math.lcm(_BLOCKS, self._order - 1)
        room = np.minimum(cells // 2 + period, cells - _CLEAR)
        starts = cells - period * np.maximum(room // period, 0)
        behind = total[np.maximum(starts - self._order, 0)]
        yield abs(defect - defect[starts]), ahead - behind * (1 - _DECAY**starts)
