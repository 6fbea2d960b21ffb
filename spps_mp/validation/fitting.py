"""The factor between another solver's eigenfunction and ours, and the errors that it leaves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import mpmath

from ..results import Estimate
from ..support.number_types import MpNumber
from .grading import Tolerance


class SampledValue(NamedTuple):
    position: int
    """In the file, from 0."""
    x: MpNumber
    value: MpNumber
    """NaN if it is not a finite number."""
    rounding: MpNumber
    """By how much printing may have changed the value."""
    true: Estimate


@dataclass(frozen=True)
class Component:
    """The values of one component, by increasing x, beside the normalised eigenfunction."""

    number: int
    name: str
    samples: Sequence[SampledValue]
    size: MpNumber
    """What its errors are relative to: the largest size of the reference on the grid."""

    @cached_property
    def finite(self) -> list[SampledValue]:
        return [each for each in self.samples if mpmath.isfinite(each.value)]


@dataclass(frozen=True)
class Scaling:
    """The factor that takes the values to the reference."""

    factor: MpNumber
    doubt: MpNumber
    """By how much the rounding of the values may have changed the factor."""

    def error(self, sample: SampledValue) -> MpNumber:
        return abs(self.factor * sample.value - sample.true.value)

    def blur(self, sample: SampledValue) -> MpNumber:
        """The error that printing alone may cause: in this value, and in the factor."""
        return abs(self.factor) * sample.rounding + self.doubt * abs(sample.value)

    def excess(self, sample: SampledValue) -> MpNumber:
        """The least error that the value can have had before it was printed."""
        return self.error(sample) - self.blur(sample) - sample.true.error

    def passes(self, component: Component, tolerance: Tolerance) -> bool:
        limit = limit_of(component, tolerance)
        is_whole = len(component.finite) == len(component.samples)
        return is_whole and all(self.excess(each) <= limit for each in component.samples)


def limit_of(component: Component, tolerance: Tolerance) -> MpNumber:
    return tolerance.atol + tolerance.rtol * component.size


def _weight(component: Component, tolerance: Tolerance) -> MpNumber:
    """A component that is printed coarsely must not blur the factor for one that is not."""
    largest = max((abs(each.value) for each in component.finite), default=0)
    coarseness = max(each.rounding for each in component.finite) / largest if largest else 0
    return 1 / (component.size * max(tolerance.rtol, coarseness, mpmath.eps)) ** 2


def fitted(components: Sequence[Component], tolerance: Tolerance) -> Scaling:
    """One factor for all, by least squares. Each component counts in units of its own size."""
    norm = overlap = spread = mpmath.mpf(0)
    for component in components:
        weight = _weight(component, tolerance)
        for sample in component.finite:
            norm += weight * abs(sample.value) ** 2
            overlap += weight * sample.value.conjugate() * sample.true.value
            spread += weight * abs(sample.value) * sample.rounding
    if not norm:
        return Scaling(mpmath.mpf(0), mpmath.mpf(0))
    # For values v = true/c + r, the fit gives c (1 - <v, r>/<v, v>).
    return Scaling(overlap / norm, abs(overlap / norm) * spread / norm)


def sign_changes(values: Sequence[MpNumber], noise: MpNumber) -> int:
    """Values no larger than the noise have no sign."""
    signs = [value.real > 0 for value in values if abs(value) > noise]
    return sum(left != right for left, right in pairwise(signs))
