"""The report of a comparison."""

from dataclasses import dataclass
from typing import Any

from ..support.tabular import Column, Table, json_text
from .names import full_name

# Tuned: the summary names the first step with a tolerance above this.
_NOTICEABLE = 1e-8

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
class ComparedStep:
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
    own_error: float
    """What the step adds to the errors that it inherits; all of `error` if that cannot be told."""
    tolerance: float
    """Of `own_error`."""
    departs: bool
    hint: str = ""
    convergence: float | None = None
    """The order with which `error` falls between meshes, if it is above rounding."""


def title(step: ComparedStep) -> str:
    order = "" if step.order is None else f", order {step.order}"
    return full_name(step.shift, step.array) + order


def _text(z: complex, figures: int = 17) -> str:
    return f"{z if z.imag else z.real:.{figures}g}"


def _order_text(order: float | None) -> str | None:
    return None if order is None else f"{round(order, 1) + 0:.1f}"


@dataclass(frozen=True)
class Comparison:
    """The steps in the order of the algorithm, up to the end of the first series that departs."""

    steps: tuple[ComparedStep, ...]
    notes: tuple[str, ...] = ()
    doubt: str = ""
    """Why a departure need not be a fault, if it need not."""
    inaccuracy: str = ""
    """Where a right port is less accurate than it could be."""

    @property
    def departure(self) -> ComparedStep | None:
        return next((step for step in self.steps if step.departs), None)

    @property
    def passed(self) -> bool:
        return self.departure is None

    @property
    def verdict(self) -> str:
        if self.passed:
            return "RIGHT BUT INACCURATE" if self.inaccuracy else "PASSED"
        return "UNDECIDED" if self.doubt else "FAILED"

    @property
    def summary(self) -> str:
        step = self.departure
        sentences = self._of_pass() if step is None else self._of_departure(step)
        return " ".join(filter(None, [f"{self.verdict}:", *sentences]))

    def _of_departure(self, step: ComparedStep) -> list[str]:
        place = "" if step.x is None else f", at x[{step.point}] = {step.x:.10g}"
        sentences = [
            f"the port first departs in {title(step)} ({_STAGES[step.array]}){place}: "
            f"{_text(step.value, 10)} for {_text(step.reference, 10)}."
        ]
        if not step.own_error <= step.tolerance:
            sentences.append(
                f"The step is off by {step.own_error:.1e}, where {step.tolerance:.1e} is allowed."
            )
        if step.convergence is not None:
            sentences.append(f"Its error converges with order {_order_text(step.convergence)}.")
        return [*sentences, step.hint, self.doubt]

    def _of_pass(self) -> list[str]:
        worst = max(self.steps, key=lambda step: step.error)
        sentences = [
            f"no departure; the largest error is {worst.error:.1e}, in {title(worst)}.",
            self.inaccuracy,
        ]
        if loose := next((step for step in self.steps if step.tolerance > _NOTICEABLE), None):
            sentences.append(
                f"From {title(loose)} on, a fault of {_NOTICEABLE:g} could hide in the errors "
                "allowed."
            )
        return sentences

    def __str__(self) -> str:
        arrays: dict[str, list[ComparedStep]] = {}
        for step in self.steps:
            arrays.setdefault(full_name(step.shift, step.array), []).append(step)
        rows = [_table_row(name, steps) for name, steps in arrays.items()]
        names = ["array", "orders", "error", "own", "allowed", "convergence", "verdict"]
        if not any(row["convergence"] for row in rows):
            names.remove("convergence")
        below = [*(f"Note: {note}" for note in self.notes), self.summary]
        return Table(list(map(Column, names)), rows, below=below).text()


def _table_row(name: str, steps: list[ComparedStep]) -> dict[str, Any]:
    """For one array: the first order that departs, or else the worst of each figure."""
    has_orders = steps[0].order is not None
    row = {"array": name, "orders": f"0 to {steps[-1].order}" if has_orders else None}
    verdict = "ok"
    if first := next((step for step in steps if step.departs), None):
        steps, verdict = [first], f"departs at order {first.order}" if has_orders else "departs"
    orders = [step.convergence for step in steps if step.convergence is not None]
    return row | {
        "error": f"{max(step.error for step in steps):.1e}",
        "own": f"{max(step.own_error for step in steps):.1e}",
        "allowed": f"{max(step.tolerance for step in steps):.1e}",
        "convergence": _order_text(min(orders, default=None)),
        "verdict": verdict,
    }


def to_json(comparison: Comparison) -> str:
    def record(step: ComparedStep) -> dict[str, object]:
        return vars(step) | {
            "x": None if step.x is None else repr(step.x),
            "value": _text(step.value),
            "reference": _text(step.reference),
            "error": f"{step.error:.1e}",
            "own_error": f"{step.own_error:.1e}",
            "tolerance": f"{step.tolerance:.1e}",
            "convergence": _order_text(step.convergence),
        }

    departure = comparison.departure
    document = {
        "passed": comparison.passed,
        "verdict": comparison.verdict,
        "summary": comparison.summary,
        "departure": departure and record(departure),
        "notes": comparison.notes,
        "steps": list(map(record, comparison.steps)),
    }
    return json_text(document)
