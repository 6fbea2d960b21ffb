"""Which eigenvalues are nearest to a point. An exact tie is proved by a symmetry."""

from collections.abc import Sequence
from functools import cmp_to_key
from itertools import product
from typing import NamedTuple

from flint import acb

from ...expressions.enclosures import algebra
from ...expressions.enclosures.analytic import box
from ...expressions.evaluation import constant
from ...expressions.expression import Expr
from ...support.number_types import Ball
from ...support.undecided import Undecided, no_proof, shown
from ..counting.winding import is_image
from ..outcome import Enclosure
from ..system import System


class Symmetry(NamedTuple):
    """The map μ -> sign·μ or sign·conj(μ) of the spectrum, where μ = λ - point."""

    conjugates: bool
    sign: int

    def of(self, lam: Ball, point: Ball) -> Ball:
        offset = acb(lam - point)
        return point + self.sign * (offset.conjugate() if self.conjugates else offset)


def symmetries(system: System, point: Expr) -> list[Symmetry]:
    """Those that (Y1, Y2) -> (Y1, ±Y2), conjugated or not, gives to the equation."""
    candidates = (Symmetry(True, 1), Symmetry(False, -1), Symmetry(True, -1))
    return [s for s in candidates if any(_holds(system, point, s, flip) for flip in (1, -1))]


def _holds(system: System, point: Expr, symmetry: Symmetry, flip: int) -> bool:
    def goes_to(expr: Expr, factor: int) -> bool:
        image = algebra.conjugate(expr) if symmetry.conjugates else expr
        return algebra.vanishes(expr) or (
            image is not None and algebra.vanishes(image - factor * expr)
        )

    # One component of a direction is ±1, so the product is the other one.
    slopes = [end.direction[0] * end.direction[1] for end in system.ends if end.direction]
    if not all(goes_to(slope, flip) for slope in slopes):
        return False
    g0, b0, c0, g1, b1, c1 = system.entries
    return all(
        goes_to(fixed + point * weight, factor) and goes_to(weight, factor * symmetry.sign)
        for fixed, weight, factor in ((g0, g1, 1), (b0, b1, flip), (c0, c1, flip))
    )


def real_part(point: Expr) -> Expr:
    """The real part of a constant, exactly."""
    conjugate = algebra.conjugate(point)
    if conjugate is None:
        raise no_proof("the real part of near cannot be written down", "Give it as a + b*I.")
    return point if conjugate == point else algebra.collected((point + conjugate) / 2)


def _ball(enclosure: Enclosure) -> Ball:
    return enclosure.centre + box(enclosure.radius)


def _order(*pairs: tuple[Ball, Ball]) -> int:
    """By the first pair of balls that do not overlap."""
    return next((1 if a > b else -1 for a, b in pairs if not a.overlaps(b)), 0)


def _by_position(left: Enclosure, right: Enclosure) -> int:
    a, b = _ball(left), _ball(right)
    return _order((a.real, b.real), (a.imag, b.imag))


def listed(enclosures: Sequence[Enclosure]) -> list[Enclosure]:
    """By real part; where real parts agree within the radii, by imaginary part."""
    return sorted(enclosures, key=cmp_to_key(_by_position))


def choose(
    enclosures: Sequence[Enclosure], system: System, point: Expr, count: int, reach: Ball
) -> list[Enclosure]:
    """The `count` nearest, given every eigenvalue within `reach` of the point, with repeats."""
    centre = constant(point)

    def by_distance(left: Enclosure, right: Enclosure) -> int:
        return _order((abs(_ball(left) - centre), abs(_ball(right) - centre)))

    def by_rank(left: Enclosure, right: Enclosure) -> int:
        return by_distance(left, right) or _by_position(left, right)

    ranked = sorted(enclosures, key=cmp_to_key(by_rank))
    chosen = ranked[:count]
    if sum(abs(_ball(each) - centre) < reach for each in chosen) < count:
        raise Undecided("an eigenvalue lies at the edge of the region that was searched")
    for taken, left_out in product(chosen, ranked[count:]):
        is_same = taken.centre == left_out.centre  # The rows of a multiple eigenvalue.
        if not (
            is_same or by_distance(taken, left_out) < 0 or _wins_tie(taken, left_out, system, point)
        ):
            raise Undecided(
                f"{shown(taken.centre)} and {shown(left_out.centre)} seem equally near to "
                f"{shown(centre)}, and no symmetry of the equation shows that they are",
                remedy=f"Ask for {count + 1} eigenvalues, or move near a little.",
                patience=1,
            )
    return chosen


def _wins_tie(taken: Enclosure, left_out: Enclosure, system: System, point: Expr) -> bool:
    if taken.multiplicity > 1 or left_out.multiplicity > 1:
        return False
    a, b = _ball(taken), _ball(left_out)
    return any(
        is_image(symmetry.of(taken.centre, constant(point)), taken, left_out)
        and (a.real < b.real or (symmetry == Symmetry(True, 1) and a.imag < b.imag))
        for symmetry in symmetries(system, point)
    )
