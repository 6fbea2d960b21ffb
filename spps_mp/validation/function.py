"""`check --function`: grade an eigenfunction on the user's own grid, whatever its norm and sign."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np

from ..api import eigenfunction
from ..errors import InputError, NotReachedError
from ..expressions.evaluation import value_of
from ..expressions.values import read_real
from ..functions.function import Eigenfunction
from ..plots.comparison import Curve, draw_comparison
from ..problems.base import Problem
from ..reading.document import blaming
from ..reading.functions import Layout, Samples, read_samples, rounding_of_x
from ..reading.numbers import Numeral
from ..support.number_types import MpNumber
from ..support.precision import bits_for, to_mpmath, working_precision
from ..support.rounding import format_value
from ..tables.eigenfunctions import ends_of, unit_of_points
from .fitting import Component, SampledValue, Scaling, fitted, limit_of, sign_changes
from .grading import Tolerance
from .reference import supported_digits
from .report import Report, Row
from .settings import refuse_other_problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GUARD_BITS = 64
_LEAST_POINTS = 3
"""One point only fixes the factor, and a second may agree with it by symmetry."""
_COARSEST = 0.05
"""Values whose printing hides more than this share of the function do not pass. It is tuned."""
_SHOWN_FIGURES = 17


@dataclass(frozen=True, kw_only=True)
class ComponentRow(Row):
    """The largest error of one component. `value` is rescaled to the normalised eigenfunction."""

    x: str
    """Where it is, as the file gives it."""
    nodes: int | None
    reference_nodes: int | None
    """The changes of sign along the grid; None for a complex function."""

    def _more(self) -> dict[str, Any]:
        return {"x": self.x, "nodes": self.nodes, "reference_nodes": self.reference_nodes}


@dataclass(frozen=True, kw_only=True, repr=False)
class FunctionReport(Report):
    """A row for each component of an eigenfunction."""

    _curves: Sequence[Curve] = field(compare=False)
    _x_label: str

    def figure(self) -> Figure:
        """The values on the true function, and their error against x, as a matplotlib figure."""
        return draw_comparison(self._curves, self.rtol, self._x_label)


def check_function(
    problem: Problem, values: Any, tolerance: Tolerance, level: Mapping[str, Any], layout: Layout
) -> FunctionReport:
    """`level` holds the keywords of `eigenfunction` that name the eigenfunction."""
    read = read_samples(values, [name for name, _ in problem.components], layout)
    with blaming(values):
        # Only the lines count: a column may share its title with a parameter, as r or F may.
        refuse_other_problem(problem, replace(read.table, titles=[]), read.table.heading)
    figures = max(number.figures for column in read.components.values() for number in column)
    digits = tolerance.reference_digits(figures)
    with working_precision(bits_for(max(digits, figures)) + _GUARD_BITS):
        unit, notes = unit_of_points(problem, read.unit)
        points = _points(problem, read, unit)
        function = eigenfunction(problem, digits=min(digits, supported_digits(problem)), **level)
        components, omissions = _components(function, read, points)
        _require_a_test(components, tolerance)
        scaling = fitted(components, tolerance)
        rows = [_row(function, read, each, scaling, tolerance) for each in components]
        hints = []
        if all(row.verdict == "ok" for row in rows):
            _require_digits(components, scaling, tolerance)
        else:
            hints = _hints(components, scaling, tolerance)
            hints = hints or _hint_on_x(function, read, unit, components, scaling, tolerance)
        return FunctionReport(
            problem=problem,
            rows=tuple(rows),
            rtol=tolerance.rtol,
            atol=tolerance.atol,
            hints=tuple(hints),
            notes=(*read.notes, *notes, *omissions, *_account(function, read, scaling)),
            _curves=[_curve(each, scaling) for each in components],
            _x_label=f"x ({read.unit})" if read.unit else "x",
        )


def _points(problem: Problem, read: Samples, unit: str) -> list[str]:
    """Each x as it was printed, in the problem's unit; or the end that it passes by rounding."""
    scale = to_mpmath(value_of(read_real("x", unit, problem._names)))
    ends = [None if end is None else to_mpmath(value_of(end)) for end in problem.interval]
    texts, points = ends_of(problem), []
    for x, place in zip(read.x, read.places, strict=True):
        point = str(x.re.value) if unit == "1" else f"({x.re.value})*({unit})"
        for side, end, text in zip((-1, 1), ends, texts, strict=True):
            beyond = 0 if end is None else side * (x.to_mpmath() - end / scale)
            if beyond > mpmath.mpmathify(rounding_of_x(x)):
                raise InputError(f"x = {x.text} ({place}) lies outside the problem's interval.")
            if beyond > 0:
                point = text
        points.append(point)
    return points


def _components(
    function: Eigenfunction, read: Samples, points: Sequence[str]
) -> tuple[list[Component], list[str]]:
    """And notes on the points that are left out."""
    estimates = function.estimates(points)
    order = sorted(range(len(points)), key=lambda position: read.x[position].re.value)
    components, notes = [], []
    for number, column in read.components.items():
        name, samples = function.components[number], []
        for i in order:
            true = estimates[i][number]
            if not mpmath.isfinite(true.value):
                notes.append(f"{name} is infinite at x = {read.x[i].text}, which is left out.")
                continue
            value = mpmath.nan if column[i].failed else column[i].to_mpmath()
            samples.append(
                SampledValue(i, read.x[i].to_mpmath(), value, _rounding(column[i]), true)
            )
        sizes = [abs(s.true.value) for s in samples if abs(s.true.value) > s.true.error]
        components.append(Component(number, name, samples, max(sizes, default=mpmath.mpf(0))))
    # A component that vanishes, as the slope of a constant does, is measured by the other.
    largest = max(each.size for each in components)
    return [replace(each, size=each.size or largest) for each in components], notes


def _rounding(number: Numeral) -> MpNumber:
    place: MpNumber = mpmath.hypot(*map(mpmath.mpmathify, (number.re.place, number.im.place)))
    return place / 2


def _require_a_test(components: Sequence[Component], tolerance: Tolerance) -> None:
    telling = set()
    for component in components:
        limit = limit_of(component, tolerance)
        telling |= {s.x for s in component.samples if abs(s.true.value) > limit + s.true.error}
    if len(telling) < _LEAST_POINTS:
        raise InputError(
            f"The eigenfunction exceeds the tolerance at only {len(telling)} of these points, and "
            f"the norm is fitted to them: give at least {_LEAST_POINTS}."
        )


def _require_digits(
    components: Sequence[Component], scaling: Scaling, tolerance: Tolerance
) -> None:
    """A pass means nothing if the values, or the reference, could hide a fault."""
    for component in components:
        limit = limit_of(component, tolerance)
        if max(map(scaling.blur, component.samples)) > max(limit, _COARSEST * component.size):
            raise InputError(
                f"{component.name} is printed too coarsely to be graded: print more digits."
            )
        if limit and any(each.true.error > limit for each in component.samples):
            raise NotReachedError(
                f"{component.name} is not known to this tolerance: give a larger --rtol."
            )


def _worst(component: Component, scaling: Scaling, is_ok: bool) -> SampledValue:
    """The first value that is no number; else the one that fails most, or has the largest error."""
    failed = [each for each in component.samples if not mpmath.isfinite(each.value)]
    if failed:
        return failed[0]
    return max(component.samples, key=scaling.error if is_ok else scaling.excess)


def _row(
    function: Eigenfunction,
    read: Samples,
    component: Component,
    scaling: Scaling,
    tolerance: Tolerance,
) -> ComponentRow:
    is_ok, limit = scaling.passes(component, tolerance), limit_of(component, tolerance)
    worst = _worst(component, scaling, is_ok)
    x, place = read.x[worst.position].text, read.places[worst.position]
    remark, nodes, true_nodes = f"at x = {x} ({place})", None, None
    if function.nodes is not None:
        values = [scaling.factor * each.value for each in component.finite]
        noise = max([limit, *(each.true.error for each in component.samples)])
        nodes = sign_changes(values, noise)
        true_nodes = sign_changes([each.true.value for each in component.samples], noise)
        remark += f"; nodes: {nodes}, reference {true_nodes}"
    row = ComponentRow(
        verdict="ok" if is_ok else "inaccurate",
        index=function.eigenvalue.index,
        label=component.name,
        value=scaling.factor * worst.value,
        reference=worst.true.value,
        reference_error=worst.true.error,
        place=place,
        remark=remark,
        x=x,
        nodes=nodes,
        reference_nodes=true_nodes,
    )
    if not mpmath.isfinite(worst.value):
        return replace(row, remark=f"not a finite number {remark}")
    error = scaling.error(worst)
    seen = max(error, worst.true.error, mpmath.eps * component.size)
    blur = max(map(scaling.blur, component.finite))
    return replace(
        row,
        text=_text(scaling.factor * worst.value),
        error=error,
        relative_error=error / component.size,
        digits=max(0, int(mpmath.floor(-mpmath.log10(seen / component.size)))),
        limited_by_printing=bool(is_ok and blur > limit),
    )


def _text(value: MpNumber, figures: int = _SHOWN_FIGURES) -> str:
    """As Python reads it."""
    text = str(mpmath.nstr(value if value.imag else value.real, figures))
    return text.replace(" ", "").strip("()")


def _account(function: Eigenfunction, read: Samples, scaling: Scaling) -> list[str]:
    level = function.eigenvalue
    name = level.label or f"index {level.index}"
    eigenvalue = format_value(level.value, level.error, _SHOWN_FIGURES)
    return [
        f"The eigenfunction is that of {name}, with the eigenvalue {eigenvalue}.",
        f"The values at {len(read.x)} points are multiplied by {_text(scaling.factor, 6)} to fit "
        "it. Each error is relative to the largest size of its component there.",
    ]


def _hints(components: Sequence[Component], scaling: Scaling, tolerance: Tolerance) -> list[str]:
    """Another convention under which every value would pass."""
    if not scaling.factor:
        values = [each.value for component in components for each in component.samples]
        return [] if any(values) else ["Every value is 0."]
    own = [fitted([each], tolerance) for each in components]
    pairs = zip(own, components, strict=True)
    if len(own) == 2 and all(one.factor and one.passes(each, tolerance) for one, each in pairs):
        first, second = (each.name for each in components)
        ratio = _text(own[0].factor / own[1].factor, 6)
        return [f"Each component is right alone, but {second}/{first} is {ratio} times the true."]
    times_x = [_times_x(each) for each in components]
    refitted = fitted(times_x, tolerance)
    if all(refitted.passes(each, tolerance) for each in times_x):
        names = " and ".join(f"{each.name}/x" for each in components)
        return [f"The values are those of {names}: multiply them by x."]
    return []


def _times_x(component: Component) -> Component:
    samples = [
        each._replace(value=each.value * each.x, rounding=each.rounding * abs(each.x))
        for each in component.samples
    ]
    return replace(component, samples=samples)


def _hint_on_x(
    function: Eigenfunction,
    read: Samples,
    unit: str,
    components: Sequence[Component],
    scaling: Scaling,
    tolerance: Tolerance,
) -> list[str]:
    """Whether moving x within its last printed place changes the reference by the worst error."""
    steps = {right.re.value - left.re.value for left, right in pairwise(read.x)}
    if len(steps) == 1:
        return []  # Steps that are exactly equal show no rounding.
    failing = next(each for each in components if not scaling.passes(each, tolerance))
    worst = _worst(failing, scaling, is_ok=False)
    x = read.x[worst.position]
    is_in_upper_half = 2 * worst.x > failing.samples[0].x + failing.samples[-1].x
    inward = -1 if is_in_upper_half else 1
    moved = x.re.value + inward * min(2 * rounding_of_x(x), max(map(abs, steps)) / 2)
    (pair,) = function.estimates([f"({moved})*({unit})"])
    change = abs(pair[failing.number].value - worst.true.value)
    if not change >= scaling.excess(worst):
        return []
    return [
        f"x is taken exactly as printed. One unit in the last place of x = {x.text} changes "
        f"{failing.name} by as much as its error: if x was rounded, print it with more digits."
    ]


def _curve(component: Component, scaling: Scaling) -> Curve:
    """An error below that of the reference is not drawn."""
    samples = component.samples
    noise = max(each.true.error for each in samples)
    errors = [error if error > noise else 0 for error in map(scaling.error, samples)]
    return Curve(
        component.name,
        np.array([float(each.x) for each in samples]),
        np.array([complex(scaling.factor * each.value) for each in samples]),
        np.array([complex(each.true.value) for each in samples]),
        np.array([float(error / component.size) for error in errors]),
    )
