"""Parameters that the user left open, chosen for a number of digits."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from ...numerics.arithmetic import Arithmetic, Guarded
from ...support.precision import bits_for
from ..chebyshev import ChebyshevMesh, Layout, Panel
from ..formal_powers import Truncation
from ..functions import Mesh
from ..newton_cotes import NewtonCotesMesh
from .form import Form, enough_terms
from .parameters import Parameters
from .scales import require_affordable
from .shifts import Shifts
from .stages import Expansion, Plan, search_radius

PAPER_ORDER = 6
FIRST_POINTS = 1001
"""Of a Newton–Cotes mesh whose size is left open."""
_LARGEST_PANEL = 64
# Rounding errors add up over nodes and terms, and the tails must stand clear of them.
_GUARD_BITS = 32


def _growth(form: Form, shifts: Shifts, cover: Sequence[complex]) -> float:
    """ln of the largest term of any series, over the size of its sum near a root."""
    distance, height = shifts.extent(cover, form.centre)
    radius = search_radius(form, distance)
    # Off the real axis f itself is larger than the solutions on it.
    return form.loss + form.scales.growth(radius) + form.scales.growth(height)


def guarded(
    form: Form, shifts: Shifts, cover: Sequence[complex], digits: int, backend: str
) -> Guarded:
    """Arithmetic with room for what cancels in the series."""
    growth = _growth(form, shifts, cover)
    require_affordable(growth)
    return Guarded(bits_for(digits + growth / math.log(10)) + _GUARD_BITS, backend)


def truncation(
    form: Form, shifts: Shifts, cover: Sequence[complex], bits: int, terms: int | None = None
) -> Truncation:
    if terms is not None:
        return Truncation(terms, fixed=True)
    growth = _growth(form, shifts, cover)
    require_affordable(growth)
    return enough_terms(growth, bits)


def adaptive_plan(
    form: Form,
    shifts: Shifts,
    cover: Sequence[complex],
    digits: int,
    backend: str = "flint",
    order: int | None = None,
    parts: int = 2,
) -> Plan:
    """A plan whose mesh starts as `parts` panels to a stretch, and is refined to `digits`."""
    arithmetic = guarded(form, shifts, cover, digits, backend)
    # Tuned: low orders suit panels graded to a singularity, and high ones suit waves.
    order = order or digits + 8 + min(digits, int(_growth(form, shifts, cover) / 3))
    with arithmetic.scope():
        layout = form.domain.layout(parts)
        mesh = ChebyshevMesh(layout, order, arithmetic, bits_for(digits) + _GUARD_BITS)
    until = replace(truncation(form, shifts, cover, arithmetic.bits), by_panel=True)
    return Plan(mesh, until, shifts, digits)


def _common_layout(meshes: Sequence[Mesh]) -> Layout:
    """Layouts made by halving are nested, so their finest panels together form one."""
    layouts = [mesh.layout for mesh in meshes if isinstance(mesh, ChebyshevMesh)]
    finest: dict[tuple[int, Fraction], Fraction] = {}
    for stretch, low, high in (panel for layout in layouts for panel in layout.panels):
        finest[stretch, low] = min(high, finest.get((stretch, low), high))
    panels = tuple(Panel(*key, high) for key, high in sorted(finest.items()))
    return Layout(layouts[0].ends, layouts[0].m, panels)


# Runs that differ only in terms or bits share their panels, which cost more than a run.
@lru_cache(maxsize=4)
def designed_layout(
    form: Form, shifts: Shifts, cover: tuple[complex, ...], digits: int, order: int | None
) -> tuple[Layout, int]:
    """Panels, and their order, from a run whose tails are clear of truncation and round-off."""
    plan = adaptive_plan(form, shifts, cover, digits, order=order)
    with plan.mesh.arithmetic.scope():
        stages = Expansion(form, plan, cover).stages
    return _common_layout([stage.mesh for stage in stages]), plan.mesh.order


def given_mesh(form: Form, parameters: Parameters, arithmetic: Arithmetic) -> Mesh:
    """An even mesh of at least `points` points."""
    ends, points = form.domain.ends, parameters.points or FIRST_POINTS
    if parameters.rule == "newton-cotes":
        return NewtonCotesMesh(ends, points, parameters.order or PAPER_ORDER, arithmetic)
    parts = math.ceil(points / len(ends) / (parameters.order or _LARGEST_PANEL))
    order = parameters.order or max(2, math.ceil(points / len(ends) / parts))
    return ChebyshevMesh(form.domain.layout(parts), order, arithmetic)
