"""Transfer matrices at one λ. A polynomial is guessed, and its residual bounds its error.

On a panel the equation is d Y' = M Y, with a polynomial d that clears the rational entries. For a
polynomial matrix P with P(0) = 1, the error Φ - P is ∫ T (M P - d P')/d, with T a transfer matrix.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from flint import acb, arb

from ...expressions.enclosures.analytic import taylor_of_each
from ...expressions.enclosures.stretches import stretches
from ...support import progress
from ...support.number_types import Ball
from ...support.precision import log_size, working_precision
from ...support.undecided import Undecided, no_proof, shown
from ...taylor.recurrence import LocalSystem, solution
from ...taylor.rings import FLINT_RING
from .long_panels import LongMarch, LongPanel, growth_bits
from .models import Matrix, Model, Vector, adjugate, each, model, size, times, trimmed, widened
from .panels import Disc, Entries, cover, gap
from .transfer import Step, steps_across, steps_along

# All tuned.
_ROUNDING_BITS = 32
_FIRST_BITS = 96
"""Those of the step at the cut of a barrier."""
_MOST_PANELS = 20_000
_MOST_RETRIES = 2
_CHECKED_TERMS = 4


class OneLambda(Disc):
    """A disc of radius 0 at which no angle is followed, so that steps may be long."""


def steps_between(
    entries: Entries,
    disc: Disc,
    start: Ball,
    end: Ball,
    bits: int,
    real: bool,
    poles: Sequence[Ball] = (),
) -> list[Step]:
    """The steps from a point to a higher one. `poles` are points outside to keep away from."""
    if not isinstance(disc, OneLambda):
        return steps_along(cover(entries, disc, start, end, poles), disc, bits, real)
    if not start < end:
        raise Undecided(f"two points near x = {shown(start)} cannot be told apart")
    return list(long_steps(entries, disc, start, end, bits, real, poles))


def long_steps(
    entries: Entries,
    disc: OneLambda,
    start: Ball,
    end: Ball,
    bits: int,
    real: bool,
    poles: Sequence[Ball] = (),
    is_damped: bool = False,
) -> Iterator[Step]:
    """The steps from one point to another, which is plainly higher or lower.

    If errors are `is_damped` as on the way out of a barrier, the first steps get fewer bits.
    """
    is_rising = start < end
    low, high = (start, end) if is_rising else (end, start)
    found = list(stretches(entries, low.upper(), high.lower()))
    marks = [low, *(x for stretch in found for x in (stretch.left, stretch.right)), high]
    gaps = [gap(entries, disc, *pair) for pair in list(pairwise(marks))[::2]]
    if not is_rising:
        found, gaps = found[::-1], gaps[::-1]
    needed, panels = _FIRST_BITS if is_damped else bits, 0
    for k, bounds in enumerate(gaps):
        # The enclosure across a gap also holds its inverse.
        for bound in bounds:
            yield from steps_across(bound, disc, bits, real)
        if k == len(found):
            return
        left, right, formulas = found[k]
        ends = (left, right) if is_rising else (right, left)
        march = LongMarch(formulas, disc.centre, *ends, poles)
        while not march.is_over:
            panel = march.advance(needed)
            progress.report(
                "Bounding Taylor steps", float((panel.start - start) / (end - start)), 1
            )
            # A sector narrows by the square of the growth, across two half-widths.
            needed = min(needed + 4 * growth_bits(panel.near), bits)
            yield Step(across(panel, disc.centre, needed, real), panel.near)
            panels += 1
            if panels > _MOST_PANELS:
                raise Undecided(f"over {_MOST_PANELS} long steps are needed", patience=0)


def across(panel: LongPanel, lam: Ball, bits: int, real: bool) -> Matrix:
    """The transfer matrix from the start of a panel to its end, to about so many bits."""
    aim = bits
    for _ in range(_MOST_RETRIES + 1):
        # The terms outgrow their sum, and the bound on the error outgrows the residual.
        lost = 2 * growth_bits(panel.near) + panel.place_bits + _ROUNDING_BITS
        with working_precision(aim + lost):
            matrix, error = _enclosed(panel, lam, panel.terms(aim), real)
        if not error.is_finite() or error < arb(2) ** (_ROUNDING_BITS // 2 - bits):
            break
        aim += min(bits, bits + math.ceil(log_size(error) / math.log(2)))
    return matrix


def _enclosed(panel: LongPanel, lam: Ball, terms: int, real: bool) -> tuple[Matrix, Ball]:
    """The transfer matrix, and the error on the diagonal of Φ."""
    d, *equation = _equation(panel, lam, terms, real)
    places = [(x - panel.centre) / panel.half for x in (panel.start, panel.end)]
    residuals, values = [], []
    for first in ((1, 0), (0, 1)):
        column = _guess(d, equation, first, terms, real)
        residuals.append(_residual(d, equation, column))
        values.append([[model([part(s)], real) for part in column] for s in places])
    (r11, r21), (r12, r22) = residuals
    bounds = each(lambda entry: entry * panel.over_denominator, (r11, r12, r21, r22))
    errors = times(panel.near.growth(), bounds)
    at_start, at_end = (
        each(widened, (u1, u2, v1, v2), errors) for (u1, v1), (u2, v2) in zip(*values, strict=True)
    )
    return times(at_end, adjugate(at_start)), errors[0] + errors[3]


def _equation(panel: LongPanel, lam: Ball, terms: int, real: bool) -> list[Model]:
    """d, and g, b and c of M, as models in s. The polynomials among them have no remainder."""
    denominator, degree, degrees = panel.rational
    (d,) = taylor_of_each([denominator], panel.centre, panel.half, degree + 1)
    d = model(d.coeffs(), real)
    is_rational = [None not in (degrees[k], degrees[k + 3]) for k in range(3)]
    short = 1 + _CHECKED_TERMS + max(each or 0 for each in degrees)
    entries: dict[int, Model] = {}
    for rational, length in ((True, short), (False, terms)):
        chosen = [k for k in range(3) if is_rational[k] == rational]
        formulas = [panel.formulas[j] for k in chosen for j in (k, k + 3)]
        series = taylor_of_each(formulas, panel.centre, panel.half, length)
        for k, fixed, weight in zip(chosen, series[::2], series[1::2], strict=True):
            entry = (model(fixed.coeffs(), real) + model(weight.coeffs(), real) * lam) * panel.half
            if rational:
                kept = 1 + max(degrees[k] or 0, degrees[k + 3] or 0)
                entries[k] = _polynomial((d * entry).truncate(length), kept)
            else:
                # Cauchy's estimate, summed over the terms that are left out.
                tail = panel.far[k] / arb(panel.reach) ** (length - 1) / (panel.reach - 1)
                entries[k] = d * trimmed(widened(entry, tail))
    return [d, entries[0], entries[1], entries[2]]


def _polynomial(series: Model, length: int) -> Model:
    """A series that is known to end at this length. Its next terms are a check on that."""
    if not all(term.contains(0) for term in series.coeffs()[length:]):
        raise no_proof("the degree of a rational coefficient was counted wrongly", "Report this.")
    return series.truncate(length)


def _guess(
    d: Model, equation: list[Model], first: tuple[int, int], terms: int, real: bool
) -> Vector:
    """Two exact polynomials that start as `first`. Nothing else about them is trusted."""
    number = arb if real else acb
    g, b, c = ([each.mid() for each in entry.left_shift(1).coeffs()] for entry in equation)
    system = LocalSystem([each.mid() for each in d.coeffs()], g, b, c)
    found = solution(system, (number(first[0]), number(first[1])), terms, FLINT_RING.product)
    u, v = (
        model([number(start), *(each.mid() for each in part[1:])], real)
        for start, part in zip(first, found, strict=True)
    )
    return u, v


def _residual(d: Model, equation: list[Model], column: Vector) -> tuple[Ball, Ball]:
    """Bounds on the components of M P - d P' for |s| ≤ 1."""
    (g, b, c), (u, v) = equation, column
    return size(g * u + b * v - d * u.derivative()), size(c * u - g * v - d * v.derivative())
