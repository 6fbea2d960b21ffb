"""Parameters that the user left open, chosen for a number of digits."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from ...numerics.arithmetic import Arithmetic
from ...numerics.numbers import numbers
from ...support.precision import bits_for
from ..mesh import SPARE_BITS, ChebyshevMesh, Mesh, even_mesh
from ..shift import Shifts
from .coverage import Coverage, search_radius
from .form import Form
from .panels import AdaptiveMesh, PanelLayout, Portion
from .parameters import Parameters
from .scales import require_affordable
from .shifts import extent
from .truncation import Watched, enough_terms

FIRST_POINTS = 1001
"""Of a Newton–Cotes mesh whose size is left open."""
# Rounding errors add up over nodes and terms, and the tails must stand clear of them.
_GUARD_BITS = 32
# Tuned: low orders suit panels graded to a singularity, and high ones suit waves.
_EXTRA_ORDER, _GROWTH_PER_ORDER = 8, 3


def _growth(form: Form, shifts: Shifts, cover: Sequence[complex]) -> float:
    """ln of the largest term of any series, over the size of its sum near a root."""
    distance, height = extent(shifts, cover, form.centre)
    radius = search_radius(form, distance)
    # Off the real axis f itself is larger than the solutions on it.
    growth = form.loss + form.scales.growth(radius) + form.scales.growth(height)
    require_affordable(growth)
    return growth


def _guarded_bits(digits: int, growth: float) -> int:
    """With room for what cancels in the series."""
    return bits_for(digits + growth / math.log(10)) + _GUARD_BITS


def adaptive_plan(
    form: Form,
    shifts: Shifts,
    cover: Sequence[complex],
    digits: int,
    order: int | None = None,
    parts: int = 2,
) -> Coverage:
    """A plan whose mesh starts as `parts` panels to a stretch, and is refined to `digits`."""
    growth = _growth(form, shifts, cover)
    bits = _guarded_bits(digits, growth)
    order = order or digits + _EXTRA_ORDER + min(digits, int(growth / _GROWTH_PER_ORDER))
    mesh = AdaptiveMesh(form.domain.layout(parts), order, bits, _guarded_bits(digits, 0))
    until = replace(enough_terms(growth, bits), by_panel=True)
    return Coverage(
        until, form.centre, (), shifts, form=form, cover=cover, mesh=mesh, digits=digits
    )


def plan_for(
    form: Form,
    parameters: Parameters,
    shifts: Shifts,
    cover: tuple[complex, ...],
    digits: int,
    arithmetic: Arithmetic,
) -> Coverage:
    if parameters.rule == "chebyshev" and not parameters.are_fixed:
        return adaptive_plan(form, shifts, cover, digits, parameters.order)
    bits = parameters.bits or _guarded_bits(digits, _growth(form, shifts, cover))
    mesh: Mesh
    if parameters.rule == "chebyshev" and parameters.points is None:
        layout, order = _designed_layout(form, shifts, cover, digits, parameters.order)
        with numbers().precision(bits + SPARE_BITS):
            edges = layout.edges(numbers())
        mesh = ChebyshevMesh(arithmetic, bits, edges, order, layout.m)
    else:
        ends, points = form.domain.ends, parameters.points or FIRST_POINTS
        rule, m = parameters.rule, form.domain.m
        mesh = even_mesh(arithmetic, bits, ends, points, rule, parameters.order, m)
    if parameters.terms is None:
        until = enough_terms(_growth(form, shifts, cover), bits)
    else:
        until = Watched(parameters.terms, is_fixed=True)
    return Coverage(until, form.centre, (), shifts, form=form, cover=cover, mesh=mesh)


# Runs that differ only in terms or bits share their panels, which cost more than a run.
@lru_cache(maxsize=4)
def _designed_layout(
    form: Form, shifts: Shifts, cover: tuple[complex, ...], digits: int, order: int | None
) -> tuple[PanelLayout, int]:
    """Panels, and their order, from a run whose tails are clear of truncation and round-off.

    Layouts made by halving are nested, so the finest panels of all its stages form one.
    """
    plan = replace(adaptive_plan(form, shifts, cover, digits, order), seek=False)
    finest: dict[tuple[int, Fraction], Fraction] = {}
    for stage in plan.stages():
        assert isinstance(stage.system.mesh, AdaptiveMesh)
        for stretch, low, high in stage.system.mesh.layout.panels:
            finest[stretch, low] = min(high, finest.get((stretch, low), high))
    panels = tuple(Portion(*key, high) for key, high in sorted(finest.items()))
    return PanelLayout(form.domain.ends, form.domain.m, panels), plan.mesh.order
