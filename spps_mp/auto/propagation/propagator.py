"""The chain from end to end for one disc of λ: one discretisation of a problem."""

import math
from collections.abc import Sequence
from functools import partial

from ...problems.system import End
from ...support.precision import working_precision
from ..ends.directions import Condition, at_power_law, in_barrier
from ..ends.extent import Span, find_extent
from ..sketch.sketch import Sketch
from .chain import Chain, ChainEnd
from .links import Origin, PanelLink, solved
from .mesh import PanelMesh
from .panels import SpectralDisc
from .planning import LN10, Recipe, working_bits


class Propagator(Chain):
    """It serves any λ in the disc."""

    def __init__(self, sketch: Sketch, disc: SpectralDisc, recipe: Recipe) -> None:
        centre, radius = disc.rough()
        extent = find_extent(sketch, centre, radius, (recipe.digits + 1) * LN10)
        parts: list[PanelLink | Origin] = []
        job = partial(solved, needs_slope=recipe.needs_slope)
        with working_precision(working_bits(recipe.digits)):
            for span in extent:
                parts += list(PanelMesh(job, span, disc, recipe))[:: span.strip.leg.direction]
            left, right = (
                _chain_end(sketch, end, extent, parts, centre.real, recipe.lean)
                for end in sketch.equation.ends
            )
        links = [part for part in parts if isinstance(part, PanelLink)]
        phase = sum(span.total(span.phase) for span in extent)
        bits = working_bits(recipe.digits + math.log10(1 + phase))
        super().__init__(left, links, right, recipe.digits, bits)


def _chain_end(
    sketch: Sketch,
    end: End,
    extent: Sequence[Span],
    parts: Sequence[PanelLink | Origin],
    lam: float,
    lean: int,
) -> ChainEnd:
    outermost = 0 if end.side < 0 else -1
    span, part = extent[outermost], parts[outermost]
    is_far = span.strip.leg.direction == end.side
    if isinstance(part, Origin) and not is_far:
        return part
    t = span.stop if is_far else span.start
    if span.is_cut[is_far]:
        return in_barrier(sketch, end, span.number, t, lam, lean)
    return at_power_law(span.strip, end, t) if end.condition is None else Condition.of(end)
