"""From the values of a run and its refinements to errors, their parts and their orders."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..paper.method.parameters import Parameters
from ..results import Eigenvalue, Spectrum
from ..support.fits import falling_rate
from ..support.number_types import MpNumber
from .grid import NUMERIC, as_options
from .reference import distance, error_of, log10, resolution
from .runs import EXTRA_BITS, Outcomes

DIGITS_PER_BIT = math.log10(2)
# A part enters a fit only if it is so many digits above the noise.
_CLEAR_DIGITS = 3
PARTS = {"round_off": "round-off", "truncation": "truncation", "quadrature": "quadrature"}
_PART_OF = {
    "bits": "round_off",
    "terms": "truncation",
    "points": "quadrature",
    "order": "quadrature",
}


@dataclass(frozen=True)
class Measurement:
    """One eigenvalue of one run. Errors are relative, and None where they are unknown."""

    index: int
    value: MpNumber | None
    """None if the run lost it."""
    error: MpNumber | None
    round_off: MpNumber | None = None
    truncation: MpNumber | None = None
    quadrature: MpNumber | None = None
    dominant: str | None = None
    """The largest part; for a lost eigenvalue, the part whose removal brings it back."""
    digits_lost: float | None = None
    """By how many digits the round-off exceeds that of a single operation."""


@dataclass(frozen=True)
class Run:
    """One setting of the parameters, and what it gave."""

    varied: Mapping[str, int | str]
    settings: Mapping[str, Any]
    """As used, with those that were left open filled in."""
    eigenvalues: tuple[Measurement, ...]
    failure: str | None = None

    @property
    def worst(self) -> Measurement:
        """The first lost eigenvalue, or else the least accurate."""
        return max(self.eigenvalues, key=lambda m: math.inf if m.error is None else m.error)


@dataclass(frozen=True)
class Fit:
    """The least-squares `rate` at which one part of the error falls as `variable` grows."""

    variable: str
    others: Mapping[str, int | str]
    index: int
    part: str
    law: str
    rate: float


def measured(
    parameters: Parameters, varied: Sequence[str], outcomes: Outcomes, truth: Spectrum
) -> Run:
    first, bits = outcomes[0], parameters.bits
    assert bits
    chains = zip(*(outcome.values for outcome in outcomes), strict=True)
    rows = (_measurement(chain, row, bits) for chain, row in zip(chains, truth, strict=True))
    asked = as_options(parameters)
    used = {name: value for name, value in first.settings.items() if name != "centres"}
    return Run({name: asked[name] for name in varied}, used or asked, tuple(rows), first.failure)


def _measurement(chain: Sequence[MpNumber | None], row: Eigenvalue, bits: int) -> Measurement:
    """Each refinement removes one part, so the three differences add up to the error."""
    value, error = chain[0], error_of(chain[0], row)
    if len(chain) == 1:
        return Measurement(row.index, value, error)
    _, more_bits, more_terms = chain
    round_off = distance(value, more_bits, row)
    parts = round_off, distance(more_bits, more_terms, row), error_of(more_terms, row)
    sizes: dict[str, Any] = dict(zip(PARTS.values(), parts, strict=True))
    dominant = None if None in parts else max(sizes, key=sizes.__getitem__)
    if value is None:
        dominant = [name for name, size in sizes.items() if size is None][-1]
    lost = None if round_off is None else max(0.0, log10(round_off) + bits * DIGITS_PER_BIT)
    return Measurement(row.index, value, error, *parts, dominant, lost)


def lines_along(variable: str, runs: Sequence[Run]) -> list[tuple[dict[str, Any], list[Run]]]:
    """The runs that differ in `variable` alone, with the value of the other varied parameter."""
    lines = defaultdict(list)
    for run in runs:
        lines[tuple(pair for pair in run.varied.items() if pair[0] != variable)].append(run)
    return [(dict(others), line) for others, line in lines.items()]


def fits(varied: Sequence[str], runs: Sequence[Run], truth: Spectrum) -> Iterator[Fit]:
    for variable in (name for name in varied if name in NUMERIC):
        part = _PART_OF[variable]
        for others, line in lines_along(variable, runs):
            law = _law(variable, line)
            for k, row in enumerate(truth):
                points = [
                    (_abscissa(law, run.settings[variable]), log10(size))
                    for run in line
                    if (size := _above_noise(run.eigenvalues[k], part, row))
                ]
                if len({x for x, _ in points}) > 1:
                    rate = falling_rate(*zip(*points, strict=True))
                    yield Fit(variable, others, row.index, PARTS[part], law, rate)


def _law(variable: str, line: Sequence[Run]) -> str:
    """More panels of one order converge as a power; panels that grow, geometrically."""
    if variable == "points":
        orders = {run.settings["order"] for run in line if not run.failure}
        return "order" if len(orders) == 1 else "digits per point"
    unit = {"bits": "digit of precision", "terms": "term", "order": "unit of order"}[variable]
    return f"digits per {unit}"


def _abscissa(law: str, value: int) -> float:
    if law == "order":
        return math.log10(value)
    return value * DIGITS_PER_BIT if law.endswith("precision") else value


def _above_noise(measurement: Measurement, part: str, row: Eigenvalue) -> MpNumber | None:
    """The refinements have round-off too, and the reference has a radius."""
    size: MpNumber | None = getattr(measurement, part)
    if not size or part == "round_off":
        return size
    floor = -math.inf
    if measurement.round_off:
        floor = log10(measurement.round_off) - EXTRA_BITS * DIGITS_PER_BIT
    if part == "quadrature":
        floor = max(floor, log10(resolution(row)))
    return size if log10(size) > floor + _CLEAR_DIGITS else None
