"""Run a plan at rising precision, until every enclosure is narrow and stands alone."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from flint import arb, ctx

from ..errors import NotReachedError
from ..expressions.evaluation import constant
from ..expressions.expression import ONE, Expr
from ..support import progress
from ..support.number_types import Ball
from ..support.precision import bits_for, log_size, working_precision
from ..support.undecided import Undecided, no_proof, shown
from .coverage import by_place, selected
from .hypotheses import ProofPlan
from .outcome import Enclosure
from .roots.narrowing import narrowed
from .roots.search import OVERHEAD_BITS, Hints

_SPARE_BITS = 24
"""Enclosures aim this far below the digits, so that they show the error of a starting value."""
_LEAST_BITS = 64
_LEAST_ROOM = 2.0**-20
_MOST_RANGE_BITS = 4000
_CLUSTER_DOUBLINGS = 2
"""A cluster that outlasts this many doublings is reported with its multiplicity."""
_LEAST_CLEARANCE = 128
"""In radii. A ball that is printed to all the figures that it supports reaches less far."""
_NARROWING_GAIN, _LEAST_NARROWED_BITS = 3, 300
"""Tuned: to isolate first and then narrow pays, for such a factor of bits and from so many."""


def prove(
    plan: ProofPlan,
    seeds: Sequence[Ball],
    digits: int,
    room: float = 0,
    split_clusters: bool = True,
    factor: Expr = ONE,
) -> list[Enclosure]:
    """The selected eigenvalues in order, each within 10^-digits/4 of its size, with its index.

    Seeds and results are eigenvalues times `factor`. The seeds only speed the search: what is
    returned is true whatever they are. A seed that is exactly 0 stands for an eigenvalue that need
    not be told from zero, and its size is at most 1. The search for other eigenvalues goes at least
    `room` times their size beyond the outermost seeds. Without `split_clusters`, a cluster is
    accepted as soon as it is enclosed to the digits.
    """
    bits = max(bits_for(digits) + _SPARE_BITS, _LEAST_BITS)
    with working_precision(max(bits, ctx.prec)):
        seeds = [(seed / constant(factor)).mid() for seed in seeds]
    with working_precision(_LEAST_BITS):
        sizes = [seed.abs_upper() for seed in seeds if not seed.is_zero()] or [arb(1)]
        floor = min(*sizes, arb(1))
        size_of_zero = floor.min(1 / constant(factor)).lower()
        # Δ is about as accurate at a small eigenvalue as at a large one, in absolute terms.
        smallest = size_of_zero if any(seed.is_zero() for seed in seeds) else min(sizes)
        spread = math.ceil(log_size(max(*sizes, arb(1)) / smallest) / math.log(2))
        spread = min(max(spread - _SPARE_BITS // 2, 0), _MOST_RANGE_BITS)
        hints = Hints(seeds, floor, arb(max(room, _LEAST_ROOM)), smallest * arb(2) ** spread)

    def finished(found: list[Enclosure], must_be_simple: bool) -> list[Enclosure]:
        scale = constant(factor)
        enclosures = [each.scaled(scale) for each in found]
        for enclosure in enclosures:
            _check(enclosure, digits, size_of_zero * scale, must_be_simple)
        return enclosures

    bits, doublings = bits + spread, 0
    # Whatever stops this is met again by the search at full precision, which then names it.
    with suppress(Undecided, NotReachedError), working_precision(bits + OVERHEAD_BITS):
        return finished(_isolated_and_narrowed(plan, hints, _LEAST_BITS + spread), True)
    while True:
        try:
            with working_precision((bits << doublings) + OVERHEAD_BITS):
                must_be_simple = split_clusters and doublings < _CLUSTER_DOUBLINGS
                return finished(selected(plan, plan.survey(hints)), must_be_simple)
        except Undecided as reason:
            if doublings >= reason.patience:
                raise no_proof(f"at {bits << doublings} bits, {reason}", reason.remedy) from None
            doublings += 1


def _isolated_and_narrowed(plan: ProofPlan, hints: Hints, least_bits: int) -> list[Enclosure]:
    """Count and isolate at moderate precision, and narrow each root to the working precision."""
    bits = least_bits + 2 * _closeness_bits(hints)
    while max(bits * _NARROWING_GAIN, _LEAST_NARROWED_BITS) <= ctx.prec - OVERHEAD_BITS:
        with suppress(Undecided):
            with working_precision(bits + OVERHEAD_BITS):
                isolated = selected(plan, plan.survey(hints))
            if all(each.multiplicity == 1 and _is_clear(each) for each in isolated):
                return _narrowed(plan, hints, isolated, bits + OVERHEAD_BITS)
        bits *= 2
    raise Undecided("moderate precision does not isolate the eigenvalues")


def _narrowed(
    plan: ProofPlan, hints: Hints, isolated: list[Enclosure], bits: int
) -> list[Enclosure]:
    """From enclosures that were found with so many bits."""
    enclosures = []
    for done, wide in enumerate(isolated):
        progress.report("Narrowing eigenvalues", done, len(isolated))
        aim = hints.finest(wide.centre)
        with working_precision(bits):
            # A search in the plane adds bits of its own, so its radius would promise too much.
            wide = replace(wide, radius=max(wide.radius, hints.finest(wide.centre)))
            enclosures.append(narrowed(wide, plan.pointwise, hints.seeds, aim))
    return enclosures if plan.numbered else by_place(enclosures)


def _is_clear(enclosure: Enclosure) -> bool:
    return _LEAST_CLEARANCE * enclosure.radius < enclosure.clearance


def _closeness_bits(hints: Hints) -> int:
    """The leading bits that the closest two neighbours among the seeds share."""
    ordered = sorted(hints.seeds, key=lambda seed: seed.real)
    logs = [log_size(hints.size(a) / abs(a - b)) for a, b in pairwise(ordered) if a != b]
    return math.ceil(max([0.0, *logs]) / math.log(2))


def _check(enclosure: Enclosure, digits: int, size_of_zero: Ball, must_be_simple: bool) -> None:
    size = size_of_zero if enclosure.holds_zero else abs(enclosure.centre) - enclosure.radius
    if not 4 * enclosure.radius * arb(10) ** digits < size:
        raise Undecided(f"the eigenvalue near {shown(enclosure.centre)} lacks some of its digits")
    is_cluster = must_be_simple and enclosure.multiplicity > 1
    if is_cluster or not _is_clear(enclosure):
        raise Undecided(f"the eigenvalues near {shown(enclosure.centre)} cannot be told apart")
