"""Section 3: the algorithm. Whatever runs the paper's method runs `five_steps`."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..numerics.arithmetic import Vector
from .formal_powers import PartialSums, Solution, Truncation, partial_sums
from .particular import start_at, without_zeros
from .roots import characteristic_polynomial, nearest_roots, trusted_radius
from .shift import Shifts, Start, shift_onward
from .system import MeshSystem


def five_steps(system: MeshSystem, plan: "Plan", known: Solution | None = None) -> list["Stage"]:
    """One series for the first centre, and one for each shift. Call it in the mesh's `scope`."""
    # Step 1: find a particular solution (f, g).
    start = start_at(system, plan.centre, plan.truncation, known)
    # Step 2: see that f has no zeros, or else shift to where it has none.
    start = without_zeros(start, plan.other_centres, plan.truncation)

    # Shifts may go to both sides, so a series can have two successors.
    stages, starts = [], deque([start])
    while starts:
        start, truncation = plan.prepared(starts.popleft())
        # Step 3: build the characteristic polynomial Δ_N from the formal powers.
        delta, sums = expansion(start, truncation, plan)
        # Step 4: find the roots of Δ_N that are nearest to the centre.
        roots, radius = nearest_roots(delta, plan.radius(start, delta), start.system.mesh)
        # Step 5: shift the centre, and go on from the solution there.
        starts += shift_onward(start, sums.solutions, plan.shifts)

        kept = sums._replace(solutions=[])
        stages.append(Stage(start.number, start.centre, radius, roots, delta, start.system, kept))
    return stages


def expansion(start: Start, truncation: Truncation, plan: "Plan") -> tuple[Vector, PartialSums]:
    """Step 3: Δ_N. The same formal powers also give the solutions that step 5 chooses from."""
    lambdas = plan.shifts.lambdas_needed(start.number, start.centre)
    offsets = [start.offset(lam) for lam in lambdas]
    sums = partial_sums(start.formal_powers(), truncation, offsets, plan.keep)
    centre = start.system.mesh.arithmetic.number(start.centre)
    return characteristic_polynomial(start.system.alpha, centre, sums.u_at_a, sums.v_at_a), sums


@dataclass(frozen=True)
class Plan:
    """What the five steps leave open. `method/` overrides two choices, to reach given digits."""

    truncation: Truncation
    centre: complex = 0
    other_centres: Sequence[complex] = ()
    """For step 2 to try. Without any, the plan vouches for its centre."""
    shifts: Shifts = field(default_factory=Shifts)
    keep: bool = True
    """Whether the stages hold their formal powers."""

    def prepared(self, start: Start) -> tuple[Start, Truncation]:
        """A start on the mesh that its series is to use, and where that series is cut."""
        return start, self.truncation

    def radius(self, start: Start, delta: Vector) -> float:
        """How far from the centre step 4 looks."""
        return trusted_radius(delta, start.system.mesh)


@dataclass(frozen=True)
class Stage:
    """One series, in powers of Λ = λ - centre. `X[n]` is X̂⁽ⁿ⁾ at the nodes `x`."""

    number: int
    centre: complex
    radius: float
    roots: list[Any] = field(repr=False)
    """Every root Λ of Δ_N within the radius."""
    delta: Vector = field(repr=False)
    """The coefficients of Δ_N."""
    system: MeshSystem = field(repr=False)
    """For a negative κ it is `swapped`, and so are all the functions."""
    sums: PartialSums = field(repr=False)

    x = property(lambda self: self.system.mesh.nodes)
    f = property(lambda self: self.sums.powers[0].X)
    g = property(lambda self: self.sums.powers[0].Y)
    X = property(lambda self: [powers.X for powers in self.sums.powers])
    Y = property(lambda self: [powers.Y for powers in self.sums.powers])
    Z = property(lambda self: [powers.Z for powers in self.sums.powers])
