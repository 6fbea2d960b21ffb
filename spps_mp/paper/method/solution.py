"""The paper's thm:spps as it stands: the regular solution at any λ, as the sum of one series."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import mpmath

from ...errors import InputError, warn
from ...expressions.evaluation import sign
from ...expressions.expression import ONE, ZERO, Expr, X
from ...functions.shooting import Measure, Shooting, settled
from ...functions.values import Value
from ...numerics.arithmetic import Vector
from ...numerics.numbers import constant, number, numbers, using
from ...numerics.settling import GUARD_DIGITS
from ...problems.base import Problem
from ...results import Estimate, Series
from ...support import memory
from ...support.number_types import Midpoint
from ...support.precision import bits_for, working_precision
from ..algorithm import Stage
from ..shift import gauge
from .accuracy import MEASURED_MARGIN, require_digits_within_reach
from .coverage import summed
from .form import Form
from .forms import BesselForm, form_of
from .panels import interpolated
from .parameters import Parameters, read_parameters
from .running import PaperRun, run
from .scales import beyond
from .shifts import number_of

_SLOW_GROWTH = 300
_GUARD_BITS = 64


def _admit(growth: float) -> None:
    """Every formal power is kept, on two meshes. The sizes are tuned."""
    terms, nodes, bytes_each = 3 * growth + 100, 3 * growth, 150 + 0.4 * growth
    if (needed := 6 * terms * nodes * bytes_each) > memory.room():
        raise beyond(f"would need about {needed / 1e9:.2g} GB for its series at this λ")
    if growth > _SLOW_GROWTH:
        warn("The paper's series takes minutes or more at so large a λ. Method auto is fast.")


def _stage_for(result: PaperRun, z: complex) -> Stage | None:
    """The series of a run that reaches this value of its variable."""
    n = number_of(result.plan.shifts, z)
    for stage in result.stages:
        if stage.number == n and abs(z - stage.centre) <= result.plan.search(n, stage.centre):
            return stage
    return None


class SummedSeries:
    """One series, summed on its mesh at one value z of its variable."""

    def __init__(self, form: Form, stage: Stage, z: Midpoint) -> None:
        self._form, self._stage, self._z = form, stage, z
        self._mesh, self._arithmetic = stage.system.mesh, stage.system.mesh.arithmetic
        with self._mesh.scope():
            self._gauge = gauge(stage.system, stage.centre)
            U, V = summed(stage, z)
            self._sums = self._own(U, V, V * self._arithmetic.number(z))

    def _own(self, U: Vector, V: Vector, zV: Vector) -> tuple[Vector, Vector]:
        """The u and v of the problem's equation, from those of the paper's form."""
        sample, domain, w = self._mesh.sample, self._form.domain, self._gauge
        if isinstance(self._form, BesselForm):
            return U, zV - U * (sample(domain.system.kappa / X) + self._stage.system.q)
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
            point = constant(x)
            u = interpolated(self._mesh, self._sums[0], point, kappa)
            v = interpolated(self._mesh, self._sums[1], point, kappa - 1 if is_bessel else kappa)
            scale = point / (1 + point * abs(self._z)) if is_bessel else 1
            size = abs(u) + abs(v) * scale
            return Value(u, size, size), Value(v, size / scale, size / scale)

    def characteristic(self) -> Value:
        end = self._form.problem.equation.right
        if end.at is None or end.condition is None:
            raise beyond("needs a regular right end for Δ")
        with self._mesh.exactly():
            return Value.combined(tuple(map(constant, end.condition)), self(end.at))

    def series(self) -> Series:
        """In the components that users know."""
        arithmetic, form, centre = self._arithmetic, self._form, self._stage.centre
        is_bessel, first, second = isinstance(form, BesselForm), [], []
        with self._mesh.scope():
            zero, weight = self._mesh.sample(0), arithmetic.number(1)
            powers = [(each.X, each.Y) for each in self._stage.sums.powers]
            if is_bessel:
                # ω V has one term more than V.
                powers.append((zero, zero))
            before = zero
            for n, (U, V) in enumerate(powers):
                weight = weight / max(n, 1)
                U, V = U * weight, V * weight
                u, v = self._own(U, V, V * arithmetic.number(centre) + before)
                first.append(_column(arithmetic.widened(u)))
                second.append(_column(arithmetic.widened(v * form.problem.components[1][1])))
                before = V
        plain = numbers().to_mpmath
        with self._mesh.exactly():
            base = plain(number(form.base)) if is_bessel else None
            nodes = _column(self._mesh.nodes)
            return Series(nodes, first, second, plain(number(centre)), plain(self._z), base)


def _column(values: Vector) -> Any:
    return mpmath.matrix([numbers().to_mpmath(value) for value in values])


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
        self._arguments = problem, digits, backend, dict(options)
        self.settings |= {"method": "paper", **options}
        self._form: Form | None = None
        self._runs: dict[tuple[int, Parameters], PaperRun] = {}
        self._sum = cache(self._new_sum)

    def cover(self, x: Expr) -> None:
        """With no regular right end, the mesh stops at the farthest point that has been wanted."""
        end = self.problem.equation.right
        if end.type == "regular":
            self._form = self._form or form_of(self.problem)
        elif sign(x) and (self._form is None or sign(x - self._form.domain.ends[-1]) == 1):
            self._form, self._runs = form_of(self.problem, end=x), {}
            self._sum.cache_clear()

    def _new_sum(self, lam: Expr, digits: int, parameters: Parameters) -> SummedSeries:
        self.cover(ZERO)
        if self._form is None:
            raise InputError("The mesh ends at the farthest x that was wanted: ask for one first.")
        # Whatever cancels in the series multiplies an error in z.
        with working_precision(2 * bits_for(digits) + _GUARD_BITS):
            z = self._form.variable(constant(lam), (parameters.shift or -1).real)
            z = (z.real if z.imag.is_zero() else z).mid()
            target = numbers().to_mpmath(constant(lam))
        result = self._runs.get((digits, parameters))
        if result is None or _stage_for(result, complex(z)) is None:
            _admit(self._form.scales.growth(abs(complex(z) - self._form.centre)))
            result = run(self._form, parameters, [target], digits, series_only=True)
            self._runs[digits, parameters] = result
        stage = _stage_for(result, complex(z))
        assert stage is not None
        return SummedSeries(self._form, stage, z)

    def _as_given(self, lam: Expr) -> SummedSeries:
        return self._sum(lam, self.digits + 2 * GUARD_DIGITS, self._parameters)

    def at(self, lam: Expr) -> Callable[[Measure], list[Estimate]]:
        """What fixed parameters give is measured against values that have settled without them."""
        is_fixed = self._parameters.decide_accuracy
        free = Parameters() if is_fixed else self._parameters

        def measured(measure: Measure) -> list[Estimate]:
            truths = settled(lambda digits, _: measure(self._sum(lam, digits, free)), self.digits)
            if not is_fixed:
                return truths
            values = [numbers().to_mpmath(each.value) for each in measure(self._as_given(lam))]
            with working_precision(bits_for(self.digits) + _GUARD_BITS):
                return [
                    Estimate(value, abs(value - truth.value) * MEASURED_MARGIN + truth.error)
                    for value, truth in zip(values, truths, strict=True)
                ]

        return measured

    def series(self, lam: Expr) -> Series:
        with using(self.numbers):
            return self._as_given(lam).series()
