"""Complex spectra: the argument principle counts in a circle, and Rouché's theorem encloses."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from flint import acb, acb_poly, arb, arb_poly, ctx

from ...support import progress
from ...support.number_types import Ball
from ...support.precision import log_size
from ...support.undecided import Undecided, shown
from ..outcome import Enclosure
from ..propagation.models import Model
from ..propagation.panels import Disc
from ..roots.search import Hints, newton

OVERHANG = 1.0625
"""The model holds on a disc this much larger than the circle."""
_MOST_STEPS = 200_000
_RINGS, _SPOKES = 6, 24  # Tuned: the grid on which a search ends.


class Circle:
    """The zeros of Δ within `radius` of the centre of a disc on which a model of Δ holds."""

    def __init__(self, delta: Model, disc: Disc, radius: Ball) -> None:
        self._delta, self._disc, self.radius = delta, disc, radius
        self.count = self._winding()

    def _scaled(self, lam: Ball) -> Ball:
        return acb(lam - self._disc.centre) / self._disc.radius

    def _value(self, lam: Ball) -> Ball:
        z = self._scaled(lam)
        return self._delta(z) if abs(z) <= 1 else acb(arb.nan())

    def _about(self, z: Ball) -> tuple[list[Ball], Model]:
        """For the model about z: its coefficients, and the polynomial of their upper bounds."""
        coefficients = self._delta(acb_poly([z, 1])).coeffs()
        return coefficients, arb_poly([c.abs_upper() for c in coefficients])

    def _winding(self) -> int:
        """Walk round the circle. Within each step's reach, Δ stays in one half plane."""
        ratio = self.radius / self._disc.radius
        angle, reach, values = arb(0), (1 - ratio).lower(), []
        for _ in range(_MOST_STEPS):
            progress.report("Counting by the argument principle", float(angle), math.tau)
            z = ratio * acb(0, angle).exp()
            coefficients, bounds = self._about(z)
            reach = min((2 * reach).mid(), (1 - ratio).lower())
            while not _outweighs(coefficients, bounds, 0, reach):
                reach = (reach * 0.75).mid()
                if reach < arb(2) ** (-ctx.prec // 2):
                    raise Undecided("the eigenvalues in a circle cannot be counted", patience=2)
            values.append(coefficients[0].mid())
            # The arc to the next point is no longer than `reach`, as the circle has radius < 1.
            angle = (angle + reach).lower()
            if angle >= 2 * arb.pi():
                turns = sum((new / old).arg() for old, new in pairwise([*values, values[0]]))
                if (whole := (turns / (2 * arb.pi())).unique_fmpz()) is not None:
                    return int(whole)
                break
        raise Undecided("the eigenvalues in a circle cannot be counted", patience=0)

    def enclosures(self, hints: Hints) -> list[Enclosure]:
        """All the zeros inside, in disjoint discs."""
        found: list[Enclosure] = []
        for seed in self._seeds(hints, found):
            inside = [each for each in found if self._depth(each.centre) > each.radius]
            if sum(each.multiplicity for each in inside) == self.count:
                return inside
            known = [each.centre for each in found for _ in range(each.multiplicity)]
            root = newton(self._value, acb(seed), known, hints)
            new = None if root is None else self._enclose(root, hints)
            if new and all(abs(new.centre - old.centre) > new.radius + old.radius for old in found):
                found.append(new)
        raise Undecided(f"not all {self.count} eigenvalues in a circle can be located", patience=2)

    def _depth(self, lam: Ball) -> Ball:
        return (self.radius - abs(lam - self._disc.centre)).lower()

    def _seeds(self, hints: Hints, found: list[Enclosure]) -> Iterator[Ball]:
        """The starting values; then likely places of a partner or a skipped root; then a grid."""
        yield from hints.seeds
        centre = self._disc.centre
        roots = sorted((each.centre for each in found), key=lambda root: root.real)
        for root in roots:
            mirrored = 2 * centre - root
            yield from (z.mid() for z in (root, mirrored, root.conjugate(), mirrored.conjugate()))
        yield from (((left + right) / 2).mid() for left, right in pairwise(roots))
        for ring in range(_RINGS, -1, -1):
            for spoke in range(_SPOKES):
                direction = (acb(2 * spoke + 0.1) / _SPOKES).exp_pi_i()
                yield (centre + self.radius * ring / _RINGS * direction).mid()

    def _enclose(self, root: Ball, hints: Hints) -> Enclosure | None:
        """The smallest disc about `root` on whose edge one term of the model outweighs the rest."""
        z = self._scaled(root)
        coefficients, bounds = self._about(z)
        radius = hints.finest(root)
        sizes = [log_size(bound) for bound in bounds.coeffs()[: self.count + 1]]
        while abs(z) + (reach := radius / self._disc.radius) < 1:
            # Only the largest term can.
            scale = log_size(reach)
            _, k = max((size + k * scale, k) for k, size in enumerate(sizes))
            if k and _outweighs(coefficients, bounds, k, reach):
                return Enclosure(root, radius, arb(0), multiplicity=k)
            radius *= 4
        return None


def _outweighs(coefficients: list[Ball], bounds: Model, k: int, reach: Ball) -> bool:
    """Whether |Δ(z + w) - c w^k| < |c| reach^k for |w| ≤ reach, c being the k-th midpoint."""
    term = coefficients[k]
    rest = bounds(reach) - (bounds[k] - abs(term - term.mid())) * reach**k
    return bool(rest < abs(term.mid()) * reach**k)


def is_image(image: Ball, source: Enclosure, target: Enclosure) -> bool:
    """Whether a symmetry, taking the centre of `source` to `image`, takes its zero to `target`."""
    return bool(abs(image - target.centre) + source.radius < target.clearance)


def realised(enclosure: Enclosure) -> Enclosure:
    """For a real equation: a simple eigenvalue that is its own conjugate is real."""
    centre = enclosure.centre
    if enclosure.multiplicity > 1 or not is_image(centre.conjugate(), enclosure, enclosure):
        return enclosure
    clearance = (enclosure.clearance - abs(centre.imag)).lower()
    return replace(enclosure, centre=centre.real, clearance=clearance)


def real_ones(enclosures: list[Enclosure]) -> list[Enclosure]:
    """Those that are proved real. Undecided, unless the others are proved not to be."""
    for each in enclosures:
        if isinstance(each.centre, acb) and not abs(each.centre.imag) > each.radius:
            raise Undecided(
                f"the eigenvalues near {shown(each.centre)} may not be real", patience=2
            )
    return [each for each in enclosures if isinstance(each.centre, arb)]
