"""Each step of a port against the paper's formula, applied to the port's own earlier arrays.

What a step inherits then neither counts against it nor hides its fault. A formula without an
integral must hold to rounding, and one with an integral to what a right rule leaves on that mesh.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import product

import numpy as np

from ..expressions.evaluation import approximate
from ..expressions.expression import ZERO
from ..numerics.arithmetic import Formula, Vector
from ..numerics.rounded import DOUBLE, DOUBLE_BITS
from ..paper import bessel
from ..paper.formal_powers import FormalPowers, Solution
from ..paper.mesh import Mesh
from ..paper.method.domain import Domain
from ..paper.shift import Start, shifted
from ..paper.system import MeshSystem
from .comparing import FLOOR, ArrayRow, Arrays, Measured, Misfit
from .names import PARTICULAR, SHARED
from .quadrature import IntegralStep, RightRules

# Tuned. eqn:fqgq may lose this share of its terms to rounding, but no more than that of its sum.
_ROUNDING_OF_TERMS, _MOST_LOST = 1e-14, 1e-3


class NotSavedError(Exception):
    """The file lacks an array, or the whole mesh, that a formula needs."""


class _Points(Mesh):
    """A port's points, for sampling. Its rule is not known."""

    def __init__(self, x: Vector) -> None:
        super().__init__(DOUBLE, DOUBLE_BITS, order=0)
        with self.exactly():
            self.nodes = self.wide.vector(x.tolist())

    def integral(self, h: Vector, power: Formula = 0) -> Vector:
        raise TypeError("A port's integrals are judged by RightRules.")


def system_at(domain: Domain, x: Vector) -> MeshSystem:
    mesh = _Points(x)
    with mesh.scope():
        return domain.on(mesh)


def _log_gauge(system: MeshSystem, w: Vector, shift: complex) -> IntegralStep:
    """ln w = -(λ₀/2) ∫₀ˣ tr BR."""
    logarithm = np.log(abs(w)) + 1j * np.unwrap(np.angle(w))
    return IntegralStep(logarithm, (system.r12 - system.r21) * shift / 2)


class Steps:
    """The formulas, on one side's arrays."""

    def __init__(self, measured: Measured, system: MeshSystem, arrays: Arrays) -> None:
        self._centre, self._system, self._arrays = measured.centre, system, arrays
        self._z = approximate(measured.centre.centre)
        a = approximate(self._centre.domain.ends[-1]).real
        self._reaches_a = abs(measured.x[-1] - a) < a * FLOOR / 100
        self.x_to_kappa = measured.x ** approximate(system.kappa).real

    def _rows(self, name: str) -> Vector:
        if name in self._arrays:
            return self._arrays[name]
        if name in ("f", "g"):
            return self._rows("X" if name == "f" else "Y")[:1]
        raise NotSavedError

    def row(self, name: str, n: int = 0) -> Vector:
        if n >= len(self._rows(name)):
            raise NotSavedError
        row: Vector = self._rows(name)[n]
        return row

    def _unshifted(self, needs_q: bool) -> MeshSystem:
        if self._centre.problem.kind != "bessel":
            return self._system
        q_D = self.row("q_D") if needs_q else self._system.q
        return bessel.reduced(self._system, Solution(np.ones(len(q_D)), -q_D))

    @cached_property
    def _powers(self) -> FormalPowers:
        system = shifted(self._unshifted(needs_q=False), self._z)
        return FormalPowers(system, Solution(self.row("f"), self.row("g")))

    def integral(self, name: str, n: int) -> tuple[IntegralStep, Vector]:
        """The step as an integral, and the factor that takes an error of this to the array."""
        if name == "Z":
            integrand = self._powers.z_integrand(self.row("X", n), self.row("Y", n))
            return IntegralStep(self.row("Z", n), integrand), np.ones(len(integrand))
        if name == "X":
            factor = n * self.row("f")
            integrand = self._powers.x_integrand(*(self.row(each, n - 1) for each in "XYZ"))
            return IntegralStep(self.row("X", n) / factor, integrand), factor
        if name == "w":
            return _log_gauge(self._system, self.row("w"), self._z), self.row("w")
        # eqn:dirachsys, integrated from 0, holds however the solution was found.
        s, (u, v) = self.solution(name)
        power = self.x_to_kappa
        if name in ("u0", "f"):
            return IntegralStep(u / power - 1, (s.q * u + s.p2 * v) / power), power
        of_znq = (s.p1 * power * power, s.p2 * v * v, 2 * s.q * power * v)
        integral = IntegralStep(v * power, -(s.p1 * u + s.q * v) * power, of_znq)
        return integral, 1 / (power * u if name == "q_D" else power)

    def solution(self, name: str) -> tuple[MeshSystem, Solution]:
        """The regular solution that this array belongs to, and its system."""
        if name in SHARED:
            u0 = self.row("u0")
            base = approximate(self._centre.base)
            return shifted(self._system, base), Solution(u0, -self.row("q_D") * u0)
        system = shifted(self._unshifted(needs_q=True), self._z)
        return system, Solution(self.row("f"), self.row("g"))

    def algebraic(self, name: str, n: int) -> tuple[Vector, Vector]:
        """What the formula gives, and the size of its terms."""
        if not n and name in ("X", "Y"):
            origin = "f" if name == "X" else "g"
            if origin not in self._arrays:
                raise NotSavedError
            value = self.row(origin)
            return value, abs(value)
        if name == "Y":
            X, Z = self.row("X", n), self.row("Z", n - 1)
            value = self._powers.next_y_hat(n - 1, X, Z)
            return value, abs(value) + abs(self._powers.next_y_hat(n - 1, X, 0 * Z))
        values, sizes = self._delta
        if not self._reaches_a or n >= len(values):
            raise NotSavedError
        return values[n : n + 1], sizes[n : n + 1]

    @cached_property
    def _delta(self) -> tuple[Vector, Vector]:
        has_v = self._centre.problem.boundary[1] != ZERO
        X, Y = self._rows("X")[:, -1], self._rows("Y")[:, -1]
        orders = min(len(X), len(Y))
        if not np.isfinite([X[:orders], Y[:orders]]).all():
            raise NotSavedError
        system = self._unshifted(needs_q=has_v)
        start = Start(system, self._z, Solution(self.row("f"), self.row("g")))
        values, sizes = self._centre.delta(start, X[:orders], Y[:orders])
        return values.astype(complex), abs(sizes.astype(complex))

    def summed(self, name: str, step: complex) -> tuple[Vector, Vector]:
        """eqn:spps for f or g of the next series, and the size of its terms."""
        powers = self._rows("X" if name == "f" else "Y")
        weights = np.cumprod([1, *(step / n for n in range(1, len(powers)))])
        return weights @ powers, abs(weights) @ abs(powers)


class OwnErrors:
    """What the steps of one series add to the errors that they inherit."""

    def __init__(self, measured: Measured, system: MeshSystem, before: "OwnErrors | None") -> None:
        """`system` is the problem at the port's points, and `before` the series before."""
        self.measured, self._system = measured, system
        self._before = before
        # No shift changes q_D, so it is saved once.
        self._saved = measured.theirs
        if self._before and "q_D" in self._before._saved:
            self._saved = self._saved | {"q_D": self._before._saved["q_D"]}
        self._theirs = Steps(measured, system, self._saved)
        self._ours = Steps(measured, system, measured.ours)

    def misfits(self, row: ArrayRow, rules: RightRules | None) -> Iterator[Misfit | None]:
        """By each right way to take the step; None for one that the file does not let us try.

        `rules` are given if x is the whole mesh.
        """
        ways: list[Callable[[], Misfit]] = []
        if not row.is_integral:
            ways.append(partial(self._algebraic, row))
        if row.name in ("f", "g") and self.measured.number:
            ways.append(partial(self._summed, row, rules))
        if row.is_integral:
            cuts = (False, True) if row.name in PARTICULAR else (False,)
            for is_cut, has_limit in product(cuts, (True, False)):
                ways.append(partial(self._integral, row, rules, has_limit, is_cut))
        for way in ways:
            try:
                yield way()
            except NotSavedError:
                yield None

    def _rounding(self, row: ArrayRow) -> Vector:
        """Next to 0 it falls like f, or f², since later steps divide by those."""
        scale: Vector = FLOOR * self.measured.scales[row.name][row.n]
        if row.name in ("delta", "w"):
            return scale
        f = abs(self.measured.ours["u0" if row.name in ("u0", "q_D") else "f"][0])
        rounding: Vector = scale * (f / f.max()) ** (2 if row.name == "Z" else 1)
        return rounding

    def _relative(self, row: ArrayRow, error: Vector, allowed: Vector) -> Misfit:
        scale = self.measured.scales[row.name][row.n]
        return Misfit(error / scale, allowed / scale)

    def _algebraic(self, row: ArrayRow) -> Misfit:
        value, size = self._theirs.algebraic(row.name, row.n)
        theirs, ours = (side.row(row.name, row.n) for side in (self._theirs, self._ours))
        # A port may also do better than the formula, by another way.
        is_better = abs(theirs - ours).max() < abs(value - ours).max() / 2
        error = 0 * size if is_better else abs(theirs - value)
        return self._relative(row, error, self._rounding(row) + FLOOR * size)

    def _integral(
        self, row: ArrayRow, rules: RightRules | None, has_limit: bool, is_cut: bool
    ) -> Misfit:
        if rules is None:
            raise NotSavedError
        steps = self._completed if is_cut else self._theirs
        theirs, _ = steps.integral(row.name, row.n)
        true, factor = self._ours.integral(row.name, row.n)
        factor = abs(factor)
        rounding = self._rounding(row) * self._cancellation(row) / factor
        rounding = np.maximum.accumulate(rounding + FLOOR * abs(theirs.value))
        from_origin, further_out = (
            self._relative(row, error * factor, (allowed + rounding) * factor)
            for error, allowed in rules.stretches(*rules.defect(theirs, true, has_limit))
        )
        return further_out if from_origin.fits and not further_out.fits else from_origin

    @cached_property
    def _completed(self) -> Steps:
        """Step 1 may cut eqn:fqgq at the port's own N. This puts back what that leaves out."""
        tails = self.measured.tails
        whole = {name: rows + tails.get(name, 0) for name, rows in self._saved.items()}
        return Steps(self.measured, self._system, whole)

    def _cancellation(self, row: ArrayRow) -> float:
        """How many times the usual rounding a sum of eqn:fqgq may have. Its terms add up to e^G."""
        if row.name not in PARTICULAR:
            return 1
        s, (u, _) = self._ours.solution(row.name)
        G = np.diff(self.measured.x, prepend=0) @ (abs(s.p1 * s.p2) ** 0.5 + abs(s.q))
        lost = _ROUNDING_OF_TERMS * np.exp(G) / abs(u / self._ours.x_to_kappa).max()
        return 1 + min(float(lost), _MOST_LOST) / FLOOR

    def _summed(self, row: ArrayRow, rules: RightRules | None) -> Misfit:
        """Step 5 sums the series before, and divides by the w of eqn:diracshiftns."""
        if self._before is None or self._before.measured.number != self.measured.number - 1:
            raise NotSavedError
        now, before = self.measured, self._before.measured
        step = approximate(now.centre.centre - before.centre.centre)
        value, size = self._before._theirs.summed(row.name, step)
        allowed = FLOOR * size
        if "w" in now.ours:
            (w,) = now.ours["w"] / before.ours["w"]
            if rules is not None:
                # The port's w has the errors of its rule.
                gauge = _log_gauge(self._system, w, step)
                allowed += abs(value) * np.cumsum(rules.defect(gauge, gauge, has_limit=False)[1])
            value, allowed = value / w, allowed / abs(w)
        error = abs(self._theirs.row(row.name) - value)
        return self._relative(row, error, allowed + self._rounding(row))
