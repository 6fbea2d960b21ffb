"""What the paper's method needs for a number of digits, and what double precision allows."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import NotReachedError
from ..numerics.rounded import DOUBLE_BITS
from ..paper.mesh import PAPER_ORDER
from ..results import Spectrum
from ..support import progress
from ..support.plain_input import RANGES
from ..support.precision import bits_for
from .grid import as_options
from .measuring import DIGITS_PER_BIT
from .reference import correct_digits
from .runs import Outcome, Task, perform, with_its_shift, without_round_off

# Each part of the error is held this many digits below the goal, since the three add up.
_MARGIN = 0.5
_MOST_TRIES = 8
_FIRST_POINTS, _FIRST_NODES = 251, 12
# Points times terms times series of the largest Newton–Cotes run that is tried: about 20 s.
_MOST_WORK = 3e6
# Tuned: how a mesh grows without a prediction, the margin on one, and how near to the rule's
# order an observed one must be to be trusted far ahead.
_GROWTH, _POINTS_MARGIN, _ORDER_TOLERANCE = 4, 1.1, 0.05
# Tuned: bits added to a prediction, and after a run that fell just short.
_SPARE_BITS, _MORE_BITS = 2, 4
# For the display of progress: the true number is not known beforehand.
_USUAL_RUNS = 16
# Keeps a prediction within the range of a float.
_MOST_DECADES = 300


@dataclass(frozen=True)
class Needs:
    """Settings that give `digits` on every eigenvalue of the study."""

    digits: int
    settings: Mapping[str, Any]
    """Options of `solve(method="paper")`. Without `points`, the panels are graded as needed."""
    reached: float | None
    """By a run with these settings; None if the points are extrapolated from smaller meshes."""
    double_suffices: bool
    double_digits: float | None
    """On the worst eigenvalue, with terms and mesh converged; None if one is lost."""
    explanation: str


class _Search:
    def __init__(self, truth: Spectrum, digits: int) -> None:
        self.truth, self.digits, self.goal = truth, digits, digits + _MARGIN
        self._done: dict[Task, Outcome] = {}

    def outcome(self, task: Task) -> Outcome:
        if task not in self._done:
            progress.report("Searching", len(self._done), max(_USUAL_RUNS, len(self._done) + 1))
            self._done[task] = perform(task)
        return self._done[task]

    def reached(self, task: Task) -> float:
        return min(correct_digits(self.outcome(task).values, self.truth))

    def enough_bits(self, task: Task) -> Task:
        """Round-off falls by a digit for each digit of precision, so one run predicts the next."""
        bits = bits_for(task.digits)
        for attempt in range(_MOST_TRIES):
            task = task.changed(bits=bits)
            lacking = self.goal - self.reached(task)
            is_wasteful = not attempt and lacking <= -1
            if lacking <= 0 and not is_wasteful:
                return task
            if self.outcome(task).failure:
                break
            bits += (
                math.ceil(lacking / DIGITS_PER_BIT) + _SPARE_BITS if lacking < math.inf else bits
            )
            bits = max(bits, RANGES["bits"][0])
        raise self._hopeless(task)

    def fewest_terms(self, task: Task) -> Task:
        candidates = range(1, self.outcome(task).settings["terms"] + 1)

        def is_enough(terms: int) -> bool:
            return self.reached(without_round_off(task.changed(terms=terms))) >= self.goal

        return task.changed(terms=candidates[bisect_left(candidates[:-1], True, key=is_enough)])

    def even_panels(self, task: Task) -> Task:
        """The first even Chebyshev mesh that will do; `task` itself if it needs graded panels."""
        points, most = _FIRST_NODES, 2 * self.outcome(without_round_off(task)).settings["points"]
        while points <= most:
            if self.reached(without_round_off(task.changed(points=points))) >= self.goal:
                return task.changed(points=points)
            points += max(4, points // 4)
        return task

    def enough_points(self, task: Task) -> tuple[Task, float | None]:
        """Grow a Newton–Cotes mesh as its observed order predicts, while a run is affordable."""
        bits, order = task.parameters.bits or DOUBLE_BITS, task.parameters.order or PAPER_ORDER
        task = without_round_off(task.changed(points=_FIRST_POINTS))
        reached_before, points_before = -math.inf, 1
        for _ in range(_MOST_TRIES):
            settings, reached = self.outcome(task).settings, self.reached(task)
            if not settings:
                break
            if reached >= self.goal:
                return self.confirmed(task.changed(bits=bits))
            points = settings["points"]
            most = _MOST_WORK / settings["terms"] / len(settings["centres"])
            needed = _GROWTH * points
            if -math.inf < reached_before < reached:
                observed = (reached - reached_before) / math.log10(points / points_before)
                rate = min(order + 1, observed)
                decades = min((self.goal - reached) / rate, _MOST_DECADES)
                needed = math.ceil(_POINTS_MARGIN * points * 10**decades)
                is_settled = abs(rate - 2 * math.ceil(order / 2)) < _ORDER_TOLERANCE
                if needed > most and (is_settled or _GROWTH**2 * points > most):
                    two_figures = round(needed, 2 - len(str(needed)))
                    return task.changed(points=two_figures, bits=bits), None
            if points > most:
                break
            reached_before, points_before = reached, points
            task = task.changed(points=needed if needed <= most else _GROWTH * points)
        raise self._hopeless(task)

    def confirmed(self, task: Task) -> tuple[Task, float]:
        """Another mesh has other round-off than the one on which the bits were found."""
        for _ in range(_MOST_TRIES):
            if self.reached(task) >= self.digits:
                return task, self.reached(task)
            task = task.changed(bits=(task.parameters.bits or DOUBLE_BITS) + _MORE_BITS)
        raise self._hopeless(task)

    def _hopeless(self, task: Task) -> NotReachedError:
        cause = self.outcome(task).failure or "Ask for fewer, or choose another rule or shift."
        return NotReachedError(f"No settings were found for {self.digits} digits. {cause}")

    def in_double(self, task: Task) -> tuple[float, str]:
        """The digits that 53 bits leave when nothing else limits them, and what that means."""
        task = task.changed(bits=DOUBLE_BITS)
        digits = correct_digits(self.outcome(task).values, self.truth)
        least, held = min(digits), DOUBLE_BITS * DIGITS_PER_BIT
        worst = f"eigenvalue {self.truth[digits.index(least)].index}"
        if least >= self.digits:
            return least, f"Double precision can do it: it leaves {least:.1f} digits on {worst}."
        if self.digits > held:
            return (
                least,
                f"No N and M can do it in double precision, which holds {held:.2f} digits.",
            )
        cause = f"loses {worst} altogether"
        if least > -math.inf:
            cause = f"takes {held - least:.1f} of its {held:.1f} digits from {worst}"
        verdict = "No N and M can do it in double precision"
        if least > self.digits - 1:
            verdict = "Double precision does it only by luck"
        good = sum(each >= self.digits for each in digits)
        return least, (
            f"{verdict}: with terms and mesh converged, cancellation {cause}, and {good} of the "
            f"{len(digits)} eigenvalues keep {self.digits} digits.{self._with_shifts(task)}"
        )

    def _with_shifts(self, task: Task) -> str:
        if task.parameters.shift_strategy != "none" or task.problem.kind == "atom":
            return ""
        reached = self.reached(task.changed(shift_strategy="adaptive"))
        return f" Adaptive shifts leave {reached:.1f} on the worst." if reached > 0 else ""


def needs_of(task: Task, truth: Spectrum, digits: int) -> Needs:
    """Bits, then terms, on a converged Chebyshev mesh; then the points of the rule of `task`."""
    search, asked = _Search(truth, digits), task.parameters
    is_uniform = asked.rule == "newton-cotes"
    order = None if is_uniform else asked.order
    converged = task.changed(rule="chebyshev", order=order, points=None, terms=None)
    found = search.enough_bits(converged)
    found = search.fewest_terms(with_its_shift(found, search.outcome(found)))
    if is_uniform:
        found = found.changed(rule=asked.rule, order=asked.order or PAPER_ORDER)
        found, reached = search.enough_points(found)
    else:
        found, reached = search.confirmed(search.even_panels(found))
    least, explanation = search.in_double(converged)
    return Needs(
        digits,
        as_options(found.parameters),
        reached,
        least >= digits,
        least if least > -math.inf else None,
        explanation,
    )
