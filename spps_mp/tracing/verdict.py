"""The report of a comparison."""

import json
from dataclasses import dataclass
from itertools import groupby

from .names import full_name

# Tuned: the summary names the first step with a tolerance above one, or an error above the other.
_NOTICEABLE, _USELESS = 1e-8, 0.1

_STAGES = {
    "u0": "the regular solution of the Bessel equation, section 3.1",
    "q_D": "the potential u0'/u0 - κ/x, section 3.1",
    "w": "the factor of eqn:diracshiftns",
    "f": "the particular solution",
    "g": "the particular solution",
    "X": "the formal power of eqn:Xnhat",
    "Y": "the formal power of eqn:Ynhat",
    "Z": "the integral of eqn:Znhat",
    "delta": "the coefficients of Δ_N, eqn:chareq-spps",
}


@dataclass(frozen=True)
class Step:
    """One array at one order. The point is the first past the tolerance, or else the worst."""

    shift: int
    array: str
    order: int | None
    point: int | None
    """The position in x, from 0."""
    x: float | None
    value: complex
    reference: complex
    error: float
    tolerance: float
    hint: str = ""

    @property
    def departs(self) -> bool:
        return not self.error <= self.tolerance


def _title(step: Step) -> str:
    order = "" if step.order is None else f", order {step.order}"
    return full_name(step.shift, step.array) + order


def _text(z: complex, figures: int = 17) -> str:
    return f"{z if z.imag else z.real:.{figures}g}"


@dataclass(frozen=True)
class Comparison:
    """The steps in the order of the algorithm, up to the end of the first series that departs."""

    steps: tuple[Step, ...]
    notes: tuple[str, ...]

    @property
    def departure(self) -> Step | None:
        return next((step for step in self.steps if step.departs), None)

    @property
    def passed(self) -> bool:
        return self.departure is None

    @property
    def summary(self) -> str:
        if step := self.departure:
            place = "" if step.x is None else f", at x[{step.point}] = {step.x:.10g}"
            return (
                f"FAILED: the port first departs in {_title(step)} ({_STAGES[step.array]}){place}: "
                f"{_text(step.value, 10)} for {_text(step.reference, 10)}. The error reaches "
                f"{step.error:.1e}, where {step.tolerance:.1e} is allowed. {step.hint}"
            ).strip()
        worst = max(self.steps, key=lambda step: step.error)
        summary = (
            f"PASSED: no departure; the largest error is {worst.error:.1e}, in {_title(worst)}."
        )
        if loose := next((step for step in self.steps if step.tolerance > _NOTICEABLE), None):
            summary += (
                f" From {_title(loose)} on, a fault of {_NOTICEABLE:g} could hide in the errors "
                "allowed."
            )
        if lost := next((step for step in self.steps if step.error > _USELESS), None):
            summary += f" Errors grow gradually, and leave no digit to judge by {_title(lost)}."
        return summary

    def __str__(self) -> str:
        lines = [f"{'array':<14}{'orders':<10}{'error':<9}{'allowed':<9}verdict"]
        names = list(dict.fromkeys((step.shift, step.array) for step in self.steps))
        ordered = sorted(self.steps, key=lambda step: names.index((step.shift, step.array)))
        for name, group in groupby(ordered, lambda step: full_name(step.shift, step.array)):
            steps = list(group)
            orders = "" if steps[0].order is None else f"0 to {steps[-1].order}"
            verdict = "ok"
            if first := next((step for step in steps if step.departs), None):
                verdict = "departs" + (f" at order {first.order}" if orders else "")
            shown = first or max(steps, key=lambda step: step.error)
            figures = f"{shown.error:<9.1e}{shown.tolerance:<9.1e}"
            lines.append(f"{name:<14}{orders:<10}{figures}{verdict}")
        return "\n".join([*lines, "", *(f"Note: {note}" for note in self.notes), self.summary])


def to_json(comparison: Comparison) -> str:
    def record(step: Step) -> dict[str, object]:
        return vars(step) | {
            "x": None if step.x is None else repr(step.x),
            "value": _text(step.value),
            "reference": _text(step.reference),
            "error": f"{step.error:.1e}",
            "tolerance": f"{step.tolerance:.1e}",
            "departs": step.departs,
        }

    departure = comparison.departure
    document = {
        "passed": comparison.passed,
        "summary": comparison.summary,
        "departure": departure and record(departure),
        "notes": comparison.notes,
        "steps": list(map(record, comparison.steps)),
    }
    return json.dumps(document, indent=1)
