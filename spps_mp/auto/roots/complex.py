"""The eigenvalues nearest to a point, for a problem that is not self-adjoint."""

import cmath
import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

from ...errors import NotReachedError
from ...expressions.evaluation import approximate
from ...numerics.aberth import aberth
from ...numerics.numbers import number, numbers, real
from ...numerics.settling import GUARD_DIGITS, settle
from ...problems.selection import Nearest
from ...support import progress
from ...support.number_types import Midpoint
from ...support.precision import working_precision
from ..counting import guesses
from ..counting.winding import Box, ZeroOnContour, zeros_in_disc
from ..ends.extent import find_extent
from ..propagation.chain import Chain
from ..propagation.panels import SpectralDisc
from ..propagation.planning import LN10, Recipe, working_bits
from ..propagation.propagator import Propagator
from ..sketch.sketch import Sketch
from . import accuracy
from .accuracy import Root, nearest, power_of_ten

# The constants of this search are tuned. It ends only when the roots match a winding number.
_COUNTING_DIGITS = 15
# Off centre, since spectra are often symmetric; the later ones serve if a cut meets a zero.
_CUTS = (0.5137, 0.4719, 0.5573, 0.4241)
_MOST_AT_ONCE = 6


def _counted(Delta: Chain, disc: SpectralDisc) -> tuple[SpectralDisc, int]:
    """The disc, grown a little if its rim meets a zero, and the number of zeros in it."""
    for stretch in (1, 1.003, 1.007, 1.013):
        grown = SpectralDisc(disc.centre, (disc.radius * stretch).mid())
        try:
            return grown, zeros_in_disc(Delta, grown)
        except ZeroOnContour:
            continue
    raise ZeroOnContour


def _halves(Delta: Chain, box: Box, count: int) -> list[tuple[Box, int]]:
    for fraction in _CUTS:
        first, second = box.split(fraction)
        try:
            inside = first.zeros(Delta)
        except ZeroOnContour:
            continue
        if inside <= count:
            return [(first, inside), (second, count - inside)]
    raise ZeroOnContour


def _polished(
    Delta: Chain, starts: list[Midpoint], region: Box, unit: float, steps: int
) -> list[Midpoint] | None:
    """One zero for each start; None if one leaves the region or fails to settle."""
    tolerance = (unit * power_of_ten(-Delta.digits - 1)).mid()
    h = tolerance / 1024

    def newton_step(z: Midpoint) -> Midpoint:
        value = Delta(z)
        if value.is_zero():
            return value
        return (value * h / (Delta((z + h).mid()) - value).mid()).mid()

    def placed(z: Midpoint) -> Midpoint | None:
        return z.mid() if z.is_finite() and z.mid() in region else None

    # A difference over so small a step needs twice the digits.
    with working_precision(2 * Delta.bits):
        starts = [numbers().complex(start) for start in starts]
        zeros, has_settled = aberth(starts, newton_step, placed, tolerance, steps)
    return list(zeros) if has_settled else None


def _conditioned(Delta: Chain, root: Root) -> Root:
    """Its error must reach to where Δ stands out of its own, which is far near a multiple zero."""
    while (lack := -1 - Delta.spare_digits((root.value + root.error).mid())) > 0:
        root = replace(root, error=(root.error * power_of_ten(0.3 + min(lack, 10) / 4)).mid())
        if root.error > root.unit:
            break
    return root


def _square(disc: SpectralDisc, stretch: float = 1.0) -> Box:
    corner = number(1.02 + 1.01j) * disc.radius * stretch
    return Box((disc.centre - corner).mid(), (disc.centre + corner).mid())


def _located(Delta: Chain, disc: SpectralDisc, unit: float) -> Iterator[Midpoint]:
    """The zeros in the disc: boxes are halved until the few in each can be polished."""
    try:
        pending = [(_square(disc), _square(disc).zeros(Delta))]
    except ZeroOnContour:
        pending = [(_square(disc, 1.011), _square(disc, 1.011).zeros(Delta))]
    while pending:
        box, count = pending.pop()
        around = box.disc
        if not count or abs(around.centre - disc.centre) > around.radius + disc.radius:
            continue
        is_tiny = around.radius < unit * 1e-6
        if count <= 2 or (is_tiny or (count <= _MOST_AT_ONCE and around.radius < unit / 8)):
            offsets = [cmath.rect(0.2, 1 + math.tau * k / count) for k in range(count)]
            starts = [(around.centre + around.radius * number(offset)).mid() for offset in offsets]
            steps = 30 if count == 1 else 30 + int(4 * Delta.digits)
            if zeros := _polished(Delta, starts, box, unit, steps):
                yield from (z for z in zeros if abs(z - disc.centre) < disc.radius)
                continue
        if around.radius < unit * 1e-12:
            raise ZeroOnContour
        pending += _halves(Delta, box, count)


def _merged(roots: list[Root]) -> list[Root]:
    """Roots that overlap within their errors are one multiple eigenvalue."""
    clusters: list[list[Root]] = []
    for root in roots:
        near = [
            c for c in clusters if any(abs(root.value - r.value) < root.error + r.error for r in c)
        ]
        clusters = [c for c in clusters if all(c is not other for other in near)]
        clusters.append([root, *(member for cluster in near for member in cluster)])
    merged = []
    for cluster in clusters:
        mean = (sum((root.value for root in cluster), real(0)) / len(cluster)).mid()
        error = max((abs(root.value - mean) + root.error).mid() for root in cluster)
        multiple = replace(cluster[0], value=mean, error=error, multiplicity=len(cluster))
        merged += [multiple] * len(cluster)
    return merged


class ComplexSearch:
    def __init__(self, sketch: Sketch, selection: Nearest) -> None:
        self._sketch, self._selection = sketch, selection
        self._centre = approximate(selection.point)
        self._unit = guesses.spacing(sketch, self._centre)

    def _first_radius(self) -> float:
        """Where the phase has moved far enough to make room for about half the count."""
        radius = self._unit
        while radius < 1e100:
            extent = find_extent(self._sketch, self._centre, radius, _COUNTING_DIGITS * LN10)
            if guesses.spread(extent, self._centre, radius) > 1.5 * self._selection.count:
                break
            radius *= 1.3
        return radius

    def _enclosing_disc(self, digits: float) -> SpectralDisc:
        """A disc that holds the eigenvalues wanted, and not many more."""
        wanted, centre = self._selection.count, number(self._centre)
        too_small, radius = 0.0, self._first_radius()
        for _ in range(12):
            Delta = Propagator(
                self._sketch, SpectralDisc(centre, real(1.02 * radius)), Recipe(digits)
            )
            with working_precision(Delta.bits):
                disc, count = _counted(Delta, SpectralDisc(centre, real(radius)))
                if count >= wanted:
                    break
            too_small, radius = radius, radius * (4 if self._sketch.equation.is_scalar else 2)
            if too_small > 3e3 * (1 + abs(self._centre) / self._unit) * self._first_radius():
                break
        if count < wanted:
            raise NotReachedError(
                f"Only {count} eigenvalues lie within {too_small:.3g} of the point: ask for "
                "fewer, or move near."
            )
        with working_precision(Delta.bits):
            for _ in range(8):
                if count <= 1.1 * wanted + 2:
                    break
                trial, inside = _counted(
                    Delta, SpectralDisc(centre, ((too_small + disc.radius) / 2).mid())
                )
                if inside >= wanted:
                    disc, count = trial, inside
                else:
                    too_small = float(trial.radius)
        # The centre is rounded, so leave room for a tie that it would break.
        return SpectralDisc(centre, (disc.radius * 1.001).mid())

    def _zeros(
        self, disc: SpectralDisc, known: list[Root], digits: float, variant: int
    ) -> list[Root]:
        """All zeros in the disc on one discretisation, in the order of those known."""
        reach = 1.05 if known else 1.48
        Delta = Propagator(
            self._sketch, SpectralDisc(disc.centre, disc.radius * reach), Recipe(digits, variant)
        )
        with working_precision(Delta.bits):
            disc, count = _counted(Delta, disc)
            zeros: list[Midpoint] | None = []
            if known:
                # Apart, in case the last run made some of them equal.
                nudges = (number(cmath.rect(1, k)) * root.error for k, root in enumerate(known))
                starts = [root.value + nudge for root, nudge in zip(known, nudges, strict=True)]
                zeros = _polished(Delta, starts, _square(disc), self._unit, 30 + int(4 * digits))
            else:
                zeros = []
                for zero in _located(Delta, disc, self._unit):
                    zeros.append(zero)
                    progress.report("Finding the roots", len(zeros), count)
            inside = [z for z in zeros or () if abs(z - disc.centre) < disc.radius]
            if not (len(inside) == count >= max(self._selection.count, len(known))):
                raise ZeroOnContour
            return [_conditioned(Delta, accuracy.nominal(z, self._unit, digits)) for z in inside]

    def roots(self, digits: int) -> list[Root]:
        """The eigenvalues wanted, with multiplicity."""
        counting, variants = _COUNTING_DIGITS, itertools.count(step=2)
        known: list[Root] = []
        disc: SpectralDisc | None = None
        worst: Root | None = None

        def attempt(working: int) -> tuple[list[Root], float]:
            nonlocal counting, known, disc, worst
            variant = next(variants)
            try:
                disc = disc or self._enclosing_disc(counting)
                coarse = self._zeros(disc, known, working, variant)
                known = self._zeros(disc, coarse, working + GUARD_DIGITS, variant + 1)
            except ZeroOnContour:
                # The counts and the roots disagree: the problem is sensitive, so start anew.
                disc, known, counting = None, [], 2 * counting
                return [], counting / 2
            with working_precision(working_bits(working)):
                roots = _merged(list(map(accuracy.confirmed, coarse, known)))
                chosen = nearest(roots, self._selection)
                worst = max(chosen, key=lambda root: accuracy.missing_digits(root, digits))
                missing = accuracy.missing_digits(worst, digits)
                if missing <= 0:
                    return [accuracy.finished(root) for root in chosen], missing
            # A zero of order m moves by the m-th root of an error.
            return chosen, worst.multiplicity * (missing + 1)

        def refusal(_: object) -> NotReachedError:
            if worst is not None:
                return accuracy.not_converged(self._sketch, worst, digits)
            return NotReachedError(
                "The roots found do not match the winding number: ask for fewer, or move near."
            )

        first = max(digits + GUARD_DIGITS, _COUNTING_DIGITS)
        return settle(attempt, digits, refusal, first=first, most=8 * digits + 400)
