"""Whether to refine, and from how many digits. Either way the roots have the same digits."""

import math
from collections.abc import Mapping

from ...expressions.expression import Expr
from ...numerics.numbers import FLINT, constant, numbers
from ...numerics.settling import GUARD_DIGITS
from ...problems.selection import ByIndex, Nearest, Selection, Window
from ...support import progress
from ...support.number_types import Midpoint
from ...support.precision import bits_for, log_size, working_precision
from ...taylor.rings import FLINT_RING, Ring
from ..roots.accuracy import Root
from ..sketch.sketch import Sketch
from .newton import CrowdedError, Refinement, halved
from .route import Itinerary, UnsuitedError

# All tuned, to runs on one core.
_MOST_SEED_DIGITS = 36, 60
"""For a few roots, and for many, which share their meshes."""
_MANY = 8
_MESH_WORK, _MESH_POWER, _PLAIN_PANELS = 40_000, 3.5, 6
"""The work of one root on the mesh at 100 digits, if a walk has so few panels, and its growth."""
_LEAST_DIGITS_IN_LOGS = 150
"""In the logarithm of the distance, no coefficient is rational."""
_MOST_PHASE, _MOST_PANELS, _SPARE_PANELS = 3000, 30, 80
"""At 100 digits. The mesh needs no step for each radian, but its cost grows faster with digits."""
_TYPICAL_SHARE = 0.4
"""Of the work for the largest root: the others are lower, and need no trial of Δ."""
_EDGE_ERRORS = 1000


def seed_digits(sketch: Sketch, selection: Selection, digits: int) -> list[int]:
    """The digits to ask of the mesh, in turn, until its roots stand apart."""
    if any(strip.features.is_opaque for strip in sketch.strips):
        return []
    is_many = isinstance(selection, ByIndex | Nearest) and selection.count >= _MANY
    ladder = [halved(digits + GUARD_DIGITS)]
    while ladder[-1] > _MOST_SEED_DIGITS[is_many]:
        ladder.append(halved(ladder[-1]))
    return [math.ceil(rung) - GUARD_DIGITS for rung in reversed(ladder)]


def _ring() -> Ring:
    if numbers() is FLINT:
        return FLINT_RING
    from .plain_ring import PLAIN_RING

    return PLAIN_RING


def _is_at(root: Root, edge: Expr) -> bool:
    return bool(abs(root.value - constant(edge)) <= _EDGE_ERRORS * root.error)


def contenders(seeds: Mapping[int, Root], selection: Nearest, digits: int) -> dict[int, Root]:
    """Those nearest to the point, and any that their errors leave tied with the last of them."""
    with working_precision(bits_for(digits)):
        point = constant(selection.point)
        distances = {k: abs(seed.value - point).mid() for k, seed in seeds.items()}
        last = sorted(distances.values())[selection.count - 1]
        doubt = _EDGE_ERRORS * max(seed.error for seed in seeds.values())
        return {k: seed for k, seed in seeds.items() if distances[k] <= last + doubt}


def _gap(seeds: Mapping[int, Root], number: int) -> Midpoint | None:
    if not {number - 1, number + 1} <= seeds.keys():
        return None
    value = seeds[number].value
    return min(abs(seeds[number + side].value - value).mid() for side in (-1, 1))


def _mesh_work(digits: int, count: int, panels: int) -> float:
    one_root = _MESH_WORK * (digits / 100) ** _MESH_POWER * max(1, panels / _PLAIN_PANELS)
    return float(one_root * math.sqrt(count))


def _most_panels(sketch: Sketch, seed: Root, digits: int) -> float:
    """For one walk. UnsuitedError if the route alone shows that the mesh costs less."""
    route = Itinerary(sketch, complex(seed.value), _MOST_SEED_DIGITS[0])
    allowance = (digits / 100) ** 2
    is_log = any(piece.is_log for piece in route.pieces)
    if route.phase > _MOST_PHASE * allowance or (is_log and digits < _LEAST_DIGITS_IN_LOGS):
        raise UnsuitedError
    return _SPARE_PANELS + _MOST_PANELS * allowance + route.phase + len(route.pieces)


def refined(
    sketch: Sketch, seeds: Mapping[int, Root], selection: Selection, digits: int
) -> dict[int, Root]:
    """The seeds of a self-adjoint problem come by their Prüfer counts, and others by any numbers.

    CrowdedError if they need more digits, and UnsuitedError if the mesh must do it all.
    """
    edges = (selection.low, selection.high) if isinstance(selection, Window) else ()
    roots: dict[int, Root] = {}
    with working_precision(bits_for(digits)):
        for seed in seeds.values():
            if seed.multiplicity > 1 or any(_is_at(seed, edge) for edge in edges):
                raise CrowdedError
        # The largest costs most, and so shows first whether this pays.
        for number in sorted(seeds, key=lambda k: -log_size(seeds[k].value)):
            progress.report("Refining", len(roots), len(seeds))
            seed = seeds[number]
            if not roots:
                most_panels = _most_panels(sketch, seed, digits)
            gap = _gap(seeds, number) if sketch.is_definite else None
            refinement = Refinement(_ring(), sketch, seed, gap, most_panels)
            roots[number] = refinement.root(digits)
            rest = refinement.work * _TYPICAL_SHARE * (len(seeds) - 1)
            if len(roots) == 1 and rest > _mesh_work(digits, len(seeds), refinement.panels):
                raise UnsuitedError
    return roots
