"""The paper's thm:spps as it stands: the regular solution at any λ, as the sum of one series."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import mpmath
import numpy as np

from ...errors import InputError, warn
from ...expressions.evaluation import sign, value_of
from ...expressions.expression import ONE, ZERO, Expr, X
from ...functions.shooting import GUARD_DIGITS, Measure, Shooting, settled
from ...functions.shot import Value
from ...numerics.backend import Vector
from ...numerics.numbers import FLINT
from ...problems.base import Problem
from ...results import Estimate, Series
from ...support import memory
from ...support.precision import Ball, bits_for, to_ball, to_mpmath, working_precision
from .accuracy import require_digits_within_reach
from .algorithm import Run, run
from .form import Form
from .forms import BesselForm, form_of
from .parameters import Parameters, read_parameters
from .scales import beyond
from .stages import Stage

_SLOW_GROWTH = 300


def _admit(growth: float) -> None:
    """Every formal power is kept, on two meshes. The sizes are tuned."""
    terms, nodes, bytes_each = 3 * growth + 100, 3 * growth, 150 + 0.4 * growth
    if (needed := 6 * terms * nodes * bytes_each) > memory.room():
        raise beyond(f"would need about {needed / 1e9:.2g} GB for its series at this λ")
    if growth > _SLOW_GROWTH:
        warn("The paper's series takes minutes or more at so large a λ. Method auto is fast.")


def _stage_for(result: Run, z: complex) -> Stage | None:
    """The series of a run that reaches this value of its variable."""
    number = result.shifts.number(z)
    reaching = (s for s in result.stages if s.number == number and abs(z - s.centre) <= s.radius)
    return next(reaching, None)


class Sum:
    """One series, summed on its mesh at one value z of its variable."""

    def __init__(self, result: Run, stage: Stage, z: Ball) -> None:
        assert stage.functions is not None
        self._form, self._stage, self._functions, self._z = result.form, stage, stage.functions, z
        self._mesh, self._arithmetic = stage.mesh, stage.mesh.arithmetic
        with self._arithmetic.scope():
            variable = self._arithmetic.number(z)
            step = variable - self._arithmetic.constant(stage.centre)
            *others, (U, V, _) = self._functions.powers
            for n, power in reversed(list(enumerate(others, 1))):
                U, V = power.X + U * (step / n), power.Y + V * (step / n)
            self._sums = self._own(U, V, V * variable)

    def _own(self, U: Vector, V: Vector, zV: Vector) -> tuple[Vector, Vector]:
        """The u and v of the problem's equation, from those of the paper's form."""
        sample, domain, w = self._mesh.sample, self._form.domain, self._functions.gauge
        if isinstance(self._form, BesselForm):
            return U, zV - U * (sample(domain.system.kappa / X) + self._functions.system.q)
        first, second = domain.basis
        # Where the second component leads, it is the user's that has the coefficient 1.
        side = self._form.problem.components[1][1] if first[1] == ONE else 1
        u, v = (
            (U * sample(a * side) + V * sample(b * side)) * w
            for a, b in zip(first, second, strict=True)
        )
        return u, v

    def __call__(self, x: Expr) -> tuple[Value, Value]:
        kappa, is_bessel = self._form.domain.system.kappa, isinstance(self._form, BesselForm)
        with self._mesh.exactly():
            point = value_of(x)
            u, v = (
                self._mesh.interpolator([point], power)(h)[0]
                for h, power in zip(self._sums, (kappa, kappa - int(is_bessel)), strict=True)
            )
            scale = point / (1 + point * abs(self._z)) if is_bessel else 1
            size = abs(u) + abs(v) * scale
            return Value(u, size, size), Value(v, size / scale, size / scale)

    def characteristic(self) -> Value:
        end = self._form.problem.equation.right
        if end.at is None or end.condition is None:
            raise beyond("needs a regular right end for Δ")
        with self._mesh.exactly():
            return Value.combined(tuple(map(value_of, end.condition)), self(end.at))

    def series(self) -> Series:
        """In the components that users know."""
        arithmetic, form, centre = self._arithmetic, self._form, self._stage.centre
        is_bessel, terms = isinstance(form, BesselForm), []
        with arithmetic.scope():
            zero, factorial = self._mesh.sample(ZERO), arithmetic.constant(1)
            # ω V has one term more than V.
            powers = [each[:2] for each in self._functions.powers] + [(zero, zero)] * is_bessel
            before = zero
            for n, (U, V) in enumerate(powers):
                factorial = factorial / max(n, 1)
                U, V = U * factorial, V * factorial
                u, v = self._own(U, V, V * arithmetic.constant(centre) + before)
                terms.append((u, v * form.problem.components[1][1]))
                before = V
            first, second = (
                [_column(arithmetic.balls(h)) for h in each] for each in zip(*terms, strict=True)
            )
        base = _exactly(form.base) if is_bessel else None
        nodes = _column(np.array(self._mesh.nodes))
        return Series(nodes, first, second, _exactly(centre), to_mpmath(self._z), base)


def _column(balls: Vector) -> Any:
    return mpmath.matrix([to_mpmath(ball) for ball in balls])


def _exactly(z: complex) -> Any:
    return to_mpmath(to_ball(z if z.imag else z.real))


class Summing(Shooting):
    """The paper's method. A series serves every λ that it reaches."""

    def __init__(
        self, problem: Problem, digits: int, backend: str, options: Mapping[str, Any]
    ) -> None:
        self._parameters = read_parameters(options)
        if self._parameters.particular is not None:
            raise InputError(
                "particular is for solve. Here the particular solution is computed, because its "
                "leading coefficient must be 1."
            )
        require_digits_within_reach(digits)
        problem.system  # noqa: B018  It refuses what has no such form.
        super().__init__(problem, digits, backend)
        self._arguments, self._backend = (problem, digits, backend, dict(options)), backend
        self.settings |= {"method": "paper", **options}
        # The back end computes the series, and FLINT reads it between the nodes.
        self.numbers = FLINT
        self._form: Form | None = None
        self._runs: dict[tuple[int, Parameters], Run] = {}
        self._sum = cache(self._new_sum)

    def cover(self, x: Expr) -> None:
        """With no regular right end, the mesh stops at the farthest point that has been wanted."""
        end = self.problem.equation.right
        if end.type == "regular":
            self._form = self._form or form_of(self.problem)
        elif sign(x) and (self._form is None or sign(x - self._form.domain.ends[-1]) == 1):
            self._form, self._runs = form_of(self.problem, end=x), {}
            self._sum.cache_clear()

    def _new_sum(self, lam: Expr, digits: int, parameters: Parameters) -> Sum:
        self.cover(ZERO)
        if self._form is None:
            raise InputError("The mesh ends at the farthest x that was wanted: ask for one first.")
        # Whatever cancels in the series multiplies an error in z.
        with working_precision(2 * bits_for(digits) + 64):
            z = self._form.variable(value_of(lam), (parameters.shift or -1).real)
            z, target = (z.real if z.imag.is_zero() else z).mid(), to_mpmath(value_of(lam))
        result = self._runs.get((digits, parameters))
        if result is None or _stage_for(result, complex(z)) is None:
            _admit(self._form.scales.growth(abs(complex(z) - self._form.centre)))
            result = run(self._form, parameters, [target], digits, self._backend, True, seek=False)
            self._runs[digits, parameters] = result
        stage = _stage_for(result, complex(z))
        assert stage is not None
        return Sum(result, stage, z)

    def _as_given(self, lam: Expr) -> Sum:
        return self._sum(lam, self.digits + GUARD_DIGITS + 3, self._parameters)

    def at(self, lam: Expr) -> Callable[[Measure], list[Estimate]]:
        """What fixed parameters give is measured against values that have settled without them."""
        is_fixed = self._parameters.are_fixed or self._parameters.rule == "newton-cotes"
        free = Parameters() if is_fixed else self._parameters

        def measured(measure: Measure) -> list[Estimate]:
            truths = settled(lambda digits, _: measure(self._sum(lam, digits, free)), self.digits)
            if not is_fixed:
                return truths
            values = [to_mpmath(each.value) for each in measure(self._as_given(lam))]
            with working_precision(bits_for(self.digits) + 64):
                return [
                    Estimate(value, abs(value - truth.value) * 1.01 + truth.error)
                    for value, truth in zip(values, truths, strict=True)
                ]

        return measured

    def series(self, lam: Expr) -> Series:
        return self._as_given(lam).series()
