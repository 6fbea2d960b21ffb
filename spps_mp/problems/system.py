"""The one equation to which every kind of problem reduces, and the paper's form of it."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ..expressions.expression import ONE, ZERO, Expr, X


class Traceless(NamedTuple):
    """The matrix [[g, b], [c, -g]], of numbers, mesh functions or expressions."""

    g: Any
    b: Any
    c: Any


@dataclass(frozen=True)
class End:
    """One end of the interval. For a Python function, `type` and `gamma` are estimates."""

    side: int
    """-1 for the left end and 1 for the right."""
    at: Expr | None
    """None if it is infinite."""
    type: Literal["regular", "power law", "barrier"]
    """Regular: A and W are integrable. Power law: in the logarithm of the distance, the equation
    has a limit that is free of λ. Any other end must be a barrier if λ is to be an eigenvalue."""
    condition: tuple[Expr, Expr] | None = None
    """α1 Y1 + α2 Y2 = 0 at a regular end. Elsewhere the principal solution is meant."""
    gamma: complex = 0
    """For a power law: in the limit, the solutions go like the distance to the powers ±γ."""


@dataclass(frozen=True)
class Equation:
    """Y' = (A + λW) Y between two ends. The angle of Y rises with λ if the weight is positive."""

    A: Traceless
    W: Traceless
    left: End
    right: End
    is_scalar: bool = False
    """Whether it is a second-order equation, with Y = (u, -pu'). Then g = 0, and only c has λ."""
    skew: Expr = ZERO
    """The solution is Y exp(λ ∫ skew), a factor that moves no eigenvalue."""
    floor: Expr | None = None
    """If eigenvalues are numbered upward and some may lie below a certain λ: that λ."""
    bare: "Equation | None" = None
    """The same without a costly term that leaves the limits at both ends as they are."""
    x: Expr = X
    """The problem's own x, if the equation is written in another coordinate."""

    @property
    def ends(self) -> tuple[End, End]:
        return self.left, self.right


@dataclass(frozen=True)
class DiracSystem:
    """The paper's eqn:dirac, with its sign of κ, and α1 u(a) + α2 v(a) = 0.

        v' + p1 u + (κ/x + q) v = λ (r11 u + r12 v)
       -u' + (κ/x + q) u + p2 v = λ (r21 u + r22 v)

    `a` is None on the half line.
    """

    kappa: Expr
    a: Expr | None
    boundary: tuple[Expr, Expr]
    p1: Expr = ZERO
    p2: Expr = ZERO
    q: Expr = ZERO
    r11: Expr = ONE
    r12: Expr = ZERO
    r21: Expr = ZERO
    r22: Expr = ONE
