"""Section 2.2, the spectral shift, and step 5, which chooses where it goes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..numerics.arithmetic import Vector
from .formal_powers import FormalPowers, Solution
from .system import MeshSystem


def shifted(s: MeshSystem, lambda0: Any) -> MeshSystem:
    """eqn:diracshiftns: P - λ₀ R - (λ₀/2) B tr BR, which is P less λ₀ times R's symmetric part.

    For a symmetric R this is eqn:diracshift. No λ₀ is excluded, since p1(0) may be 0.
    """
    if lambda0 == 0:
        return s
    shift = s.mesh.arithmetic.number(lambda0)
    q = s.q - (s.r12 + s.r21) * (shift / 2)
    return replace(s, p1=s.p1 - s.r11 * shift, p2=s.p2 - s.r22 * shift, q=q)


def gauge(s: MeshSystem, lambda0: Any) -> Vector:
    """w = exp(-(λ₀/2) ∫₀ˣ tr BR), with Y = w U for a solution U of the shifted system."""
    mesh = s.mesh
    if lambda0 == 0 or np.array_equal(s.r12, s.r21):
        return mesh.sample(1)
    return mesh.arithmetic.exp(mesh.integral(s.r12 - s.r21) * (mesh.arithmetic.number(lambda0) / 2))


@dataclass(frozen=True)
class Start:
    """What one series is built from."""

    system: MeshSystem
    """Not shifted."""
    centre: complex
    particular: Solution
    """Of the system shifted by the centre."""
    number: int = 0
    """The n of step 5."""

    def formal_powers(self) -> FormalPowers:
        return FormalPowers(shifted(self.system, self.centre), self.particular)

    def offset(self, lam: complex) -> Any:
        """Λ = λ - λ₀, at the working precision."""
        number = self.system.mesh.arithmetic.number
        return number(lam) - number(self.centre)

    def moved(self, lam: complex, solution: Solution, number: int) -> Self:
        """The start at λ, from this series' sum there. Its particular solution is (u, v)/w."""
        ratio = gauge(self.system, self.centre) / gauge(self.system, lam)
        particular = Solution(solution.u * ratio, solution.v * ratio)
        return replace(self, centre=lam, particular=particular, number=number)


@dataclass(frozen=True)
class Shifts:
    """The n-th centre is origin + nσ + iτₙ. A negative n serves the other side of the origin."""

    strategy: str = "none"
    """Or "constant", or "adaptive". With "none", `numbers` holds only 0."""
    origin: complex = 0
    step: complex = -1
    """η₀ = σ + iτ₀. If it is real, τ₀ = |σ|/2."""
    dilations: Sequence[float] = (1,)
    numbers: range = range(1)
    """The n that are wanted."""

    sigma = property(lambda self: self.step.real)
    tau0 = property(lambda self: self.step.imag or abs(self.sigma) / 2)

    def next_numbers(self, number: int) -> list[int]:
        return [n for n in (number - 1, number + 1) if n in self.numbers and abs(n) > abs(number)]

    def candidates(self, n: int, previous: complex) -> list[complex]:
        """λₙⱼ = nσ + i βⱼ τₙ₋₁ for each dilation βⱼ; or with constant steps, n(σ + iτ₀).

        Here τₙ₋₁ is the capped one. The paper lets the uncapped product run on.
        """
        if self.strategy == "constant":
            return [self.origin + complex(n * self.sigma, abs(n) * self.tau0)]
        tau = self.tau0 if abs(n) == 1 else (previous - self.origin).imag
        return [self.origin + complex(n * self.sigma, beta * tau) for beta in self.dilations]

    def capped(self, lam: complex) -> complex:
        """λₙ = nσ + iτₙ*: an adaptive τ keeps its sign, and never exceeds σ in size."""
        tau = (lam - self.origin).imag
        if self.strategy == "constant" or abs(tau) <= abs(self.sigma):
            return lam
        return complex(lam.real, self.origin.imag + math.copysign(self.sigma, tau))

    def lambdas_needed(self, number: int, centre: complex) -> list[complex]:
        """Every λ at which step 5 needs the solution, to go on from this centre."""
        tried = [lam for n in self.next_numbers(number) for lam in self.candidates(n, centre)]
        return list(dict.fromkeys([*tried, *map(self.capped, tried)]))


def log_norm(start: Start, solution: Solution) -> float:
    """ln of eqn:min, max(‖u‖, ‖v‖, ‖x^κ/u‖), for a sum of this series. The paper has x^k."""
    mesh, w = start.system.mesh, gauge(start.system, start.centre)
    u, v = solution.u * w, solution.v * w
    norms = [np.max(abs(h)) for h in (u, v, mesh.x_to(start.system.kappa) / u)]
    return max(map(mesh.arithmetic.log_size, norms))


def shift_onward(start: Start, solutions: Sequence[Solution], shifts: Shifts) -> list[Start]:
    """Step 5: the next series starts from the candidate whose solution has the least norm.

    The `solutions` are those of B Y' + P Y = λ R Y at `lambdas_needed`. The paper misprints this
    system without R, λ₁ without its i, and eqn:min with a maximum over the candidates.
    """
    at = dict(zip(shifts.lambdas_needed(start.number, start.centre), solutions, strict=True))
    starts = []
    for n in shifts.next_numbers(start.number):
        candidates = shifts.candidates(n, start.centre)
        best = min(candidates, key=lambda lam: log_norm(start, at[lam]))
        centre = shifts.capped(best)
        starts.append(start.moved(centre, at[centre], n))
    return starts
