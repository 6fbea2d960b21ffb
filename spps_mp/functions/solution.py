"""The regular solution and the characteristic function that a user holds."""

from collections.abc import Iterable
from typing import Any

import mpmath
import numpy as np

from ..auto.ends.directions import Condition, principal
from ..auto.ends.extent import Span
from ..auto.propagation.planning import working_bits
from ..auto.roots.accuracy import power_of_ten
from ..errors import InputError
from ..expressions.evaluation import approximate, sign
from ..expressions.expression import Expr
from ..expressions.values import read_constant, with_imaginary_unit
from ..numerics.numbers import constant, numbers, real, using
from ..problems.base import Problem
from ..results import Estimate, Series
from ..support.number_types import MpNumber
from ..support.precision import working_precision
from .function import ROUNDING, Function, limit_of, point_of, visible_range
from .shooting import Shooting

_LARGEST_LAMBDA = 1e100
# By default a solution is shown until it has grown by these digits, or turned by these radians.
_VISIBLE_DIGITS, _VISIBLE_PHASE = 1.5, 40


class RegularSolution(Function):
    """Call it with x to get its two `components`. Make one with `spps_mp.regular_solution`."""

    value: MpNumber
    """λ."""

    def __init__(self, method: Shooting, value: Any) -> None:
        self.problem, self.digits = problem, digits = method.problem, method.digits
        self._method, self._given = method, value
        self._lam = read_constant("lambda", with_imaginary_unit(value), problem._names)
        if not abs(approximate(self._lam)) <= _LARGEST_LAMBDA:
            raise InputError(f"lambda must be finite, and at most {_LARGEST_LAMBDA:.0e} in size.")
        with using(method.numbers), working_precision(working_bits(digits)):
            self.value = numbers().to_mpmath(constant(self._lam))
        self._name, self._is_complex = "", bool(self.value.imag) or not problem.is_real
        self._measured = method.at(self._lam)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), (self._method, self._given)

    def __repr__(self) -> str:
        return f"<RegularSolution at {mpmath.nstr(self.value, 15)} of {self.problem}>"

    @property
    def series(self) -> Series | None:
        """With the paper's method, the coefficients of the series that was summed."""
        return self._method.series(self._lam)

    def estimates(self, xs: Iterable[Any]) -> list[tuple[Estimate, Estimate]]:
        """The two components at each x, with their errors."""
        points = [point_of(self.problem, x) for x in xs]
        ordered = sorted(set(points), key=lambda x: approximate(x).real)
        with using(self._method.numbers):
            for last in ordered[-1:]:
                self._method.cover(last)
            found = {x: self._at(x) for x in ordered}
        return [found[x] for x in points]

    def characteristic(self) -> Estimate:
        """Δ at this λ, with its error."""
        require_characteristic(self.problem)
        with using(self._method.numbers):
            return self._kept_real(*self._measured(lambda shot: [shot.characteristic()]))

    def _outline(self) -> list[Span]:
        return self._method.outline(self._lam).spans

    def _visible(self) -> tuple[float, float]:
        return visible_range(self._outline(), _VISIBLE_DIGITS, _VISIBLE_PHASE)

    def _kept_real(self, estimate: Estimate) -> Estimate:
        """The paper's series may have a complex centre."""
        return estimate if self._is_complex else estimate._replace(value=estimate.value.real)

    def _at(self, x: Expr) -> tuple[Estimate, Estimate]:
        ends = self.problem.equation.ends
        is_left, is_right = (end.at is not None and sign(x - end.at) == 0 for end in ends)
        if is_right and ends[1].type != "regular":
            raise InputError(
                "The right end is singular, so the solution has no value there unless λ is an "
                "eigenvalue: take a point inside the interval."
            )
        pair = self._at_left_end() if is_left else self._measured(lambda shot: shot(x))
        first, second = map(self._kept_real, pair)
        if self.problem.components[1][1] < 0:
            second = second._replace(value=mpmath.fneg(second.value, exact=True))
        return first, second

    def _at_left_end(self) -> list[Estimate]:
        """The limits of the equation's u and v."""
        equation, plain = self.problem.equation, numbers().to_mpmath
        with working_precision(working_bits(self.digits)):
            values, powers = (real(0), real(0)), (0.0, 0.0)
            if equation.left.type == "regular":
                values = Condition.of(equation.left).vector(constant(self._lam))
            elif equation.left.type == "power law" and equation.is_scalar:
                limit = principal(self._method.sketch.strips[0], 1)
                (_, u, v), shear = limit.angle, (limit.shear * limit.d.log()).exp()
                powers = float(limit.powers[0].real), float(limit.powers[1].real)
                # If u tends to a constant, then pu' has no leading term.
                is_flat = abs(powers[0]) < ROUNDING
                values = real(1), real(0) if is_flat else v / u / limit.B * shear
            error = power_of_ten(-self.digits - 2)
            coefficients = (Estimate(plain(value), plain(abs(value) * error)) for value in values)
            return list(map(limit_of, coefficients, powers))


def require_characteristic(problem: Problem) -> None:
    right = problem.equation.right
    if right.type == "barrier":
        raise InputError(
            f"Δ is not defined here: the right end is {'singular' if right.at else 'infinite'}, "
            "with no boundary condition and no power law to fix its scale. End the interval at "
            "a finite, regular point."
        )


class Characteristic:
    """Call it with λ to get Δ(λ). Make one with `spps_mp.characteristic`."""

    def __init__(self, method: Shooting) -> None:
        require_characteristic(method.problem)
        self.problem, self.digits, self._method = method.problem, method.digits, method

    def __repr__(self) -> str:
        return f"<Characteristic of {self.problem}>"

    def estimate(self, value: Any) -> Estimate:
        """Δ at one λ, with its error."""
        return RegularSolution(self._method, value).characteristic()

    def __call__(self, value: Any) -> Any:
        """Δ(λ). For an array: an array of mpmath numbers."""
        values = np.asarray(value, dtype=object)
        results = [self.estimate(each).value for each in values.ravel().tolist()]
        return np.array(results, dtype=object).reshape(values.shape)[()]
