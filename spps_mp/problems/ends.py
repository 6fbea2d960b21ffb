"""What the equation is like at each end: exactly for formulas, and else as an estimate."""

import cmath
from collections.abc import Callable
from fractions import Fraction

from ..errors import InputError
from ..expressions.evaluation import UndecidedConstantError, approximate, sign
from ..expressions.expression import ONE, ZERO, Expr, X
from ..expressions.parser import Interval
from .behaviour import Behaviour, behaviour, local
from .system import DiracSystem, End, Equation, Traceless

DIRICHLET = (ONE, ZERO)
_CRITICAL = 1e-12
"""An estimated γ² below this is taken for 0."""


def leading_power(expr: Expr) -> tuple[float, float]:
    """The α of |expr| ~ x^α as x tends to 0, and how far off it may be."""
    found = behaviour(expr)
    return found.power, found.doubt


def limit(expr: Expr) -> complex | None:
    """The limit as x tends to 0, if there is a finite one."""
    value = behaviour(expr).limit
    return None if value is None else approximate(value)


def in_logarithm(matrix: Traceless, at: Expr | None, side: int) -> Traceless:
    """The matrix of the equation in ln t, with t for x: the distance from the end, or 1/|x|."""
    speed = -side / X if at is None else -side * X
    return Traceless(*(speed * local(entry, at, side) for entry in matrix))


Reader = Callable[[Expr], Behaviour]


def _limits(A: Traceless, W: Traceless, is_scalar: bool, read: Reader) -> list[Behaviour] | None:
    """g and the factors of bc, if the equation in ln t has a limit that is free of λ."""
    if is_scalar:
        if not read(A.b * W.c).vanishes or (exponent := read(A.b).exponent) is None:
            return None
        # The powers of u and of pu' differ by that of b, and γ is measured from their mean.
        parts = [read(exponent / 2), read(A.b * A.c)]
    elif all(read(entry).vanishes for entry in W):
        parts = list(map(read, A))
    else:
        return None
    # Levinson's theorem needs an integrable approach.
    return parts if all(part.is_approach_integrable for part in parts) else None


def _gamma_squared(parts: list[Behaviour], is_estimate: bool) -> tuple[complex, int | None]:
    """Its value, and its sign if it is real."""
    g, product, *others = (part.limit or ZERO for part in parts)
    for other in others:
        product *= other
    square = approximate(g * g + product)
    if not is_estimate:
        return square, sign(g * g + product)
    if abs(square) < _CRITICAL:
        return 0, 0
    if abs(square.imag) > _CRITICAL:
        return square, None
    return square, 1 if square.real > 0 else -1


class _EndReader:
    """Reads one end, and remembers whether anything had to be sampled."""

    def __init__(self, at: Expr | None, side: int) -> None:
        self._at, self._side = at, side
        self._name = "left" if side < 0 else "right"
        self._is_estimate = False

    def _read(self, expr: Expr) -> Behaviour:
        found = behaviour(expr)
        self._is_estimate |= found.is_estimate
        return found

    def _refusal(self, finding: str, remedy: str) -> InputError:
        basis = " This is an estimate, from samples near that end." if self._is_estimate else ""
        return InputError(f"{finding}{basis} {remedy}")

    def end(self, A: Traceless, W: Traceless, is_scalar: bool, pair: tuple[Expr, Expr]) -> End:
        at, side = self._at, self._side
        A, W = in_logarithm(A, at, side), in_logarithm(W, at, side)
        if at is not None and all(self._read(entry).vanishes for entry in (*A, *W)):
            return End(side, at, "regular", pair)
        # The principal solution is the limit of u = 0 on shorter intervals, so that may be said.
        if sign(pair[1]) != 0:
            raise self._takes_no_condition([*A, *W])
        parts = _limits(A, W, is_scalar, self._read)
        if parts is None:
            return End(side, at, "barrier")
        try:
            square, side_of_zero = _gamma_squared(parts, self._is_estimate)
        except UndecidedConstantError:
            self._is_estimate = True
            square, side_of_zero = _gamma_squared(parts, True)
        if side_of_zero == -1:
            raise self._refusal(
                f"The equation is too singular at its {self._name} end: no solution is regular "
                "there, as all of them oscillate without end, so there is no lowest eigenvalue.",
                "Weaken the attraction, or give it a finite core.",
            )
        if side_of_zero == 0 and not is_scalar:
            raise self._refusal(
                f"The equation is critical at its {self._name} end: both solutions have the "
                "exponent 0, so neither is the regular one.",
                "Weaken the attraction, or give it a finite core.",
            )
        # With γ = 0, a term as weak as 1/ln²t decides whether the solutions oscillate.
        if side_of_zero == 0 and not all(part.approach > 0 for part in parts):
            return End(side, at, "barrier")
        return End(side, at, "power law", gamma=cmath.sqrt(square))

    def _takes_no_condition(self, entries: list[Expr]) -> InputError:
        found = map(self._read, entries)
        if self._at is None:
            cause = "is infinite"
        elif all(each.limit == ZERO and each.is_approach_integrable for each in found):
            cause = "counts as singular, as only a logarithm makes the equation integrable there"
        else:
            cause = "is singular"
        finding = f"The {self._name} end {cause}, so it takes no boundary condition: remove it."
        return self._refusal(finding, "The principal solution is used there.")


def scalar_equation(
    p: Expr, q: Expr, r: Expr, interval: Interval, left: tuple[Expr, Expr], right: tuple[Expr, Expr]
) -> Equation:
    """-(pu')' + qu = λru, with α1 u + α2 pu' = 0 at each regular end."""
    A, W = Traceless(ZERO, -1 / p, -q), Traceless(ZERO, ZERO, r)
    first, last = (
        end_of(A, W, True, side, at, (alpha1, -alpha2))
        for side, at, (alpha1, alpha2) in zip((-1, 1), interval, (left, right), strict=True)
    )
    return Equation(A, W, first, last, is_scalar=True)


def end_of(
    A: Traceless, W: Traceless, is_scalar: bool, side: int, at: Expr | None, pair: tuple[Expr, Expr]
) -> End:
    return _EndReader(at, side).end(A, W, is_scalar, pair)


def dirac_matrix(s: DiracSystem) -> Traceless:
    return Traceless(s.kappa / X + s.q, s.p2, -s.p1)


def dirac_equation(s: DiracSystem, floor: Expr | None = None) -> Equation:
    A = dirac_matrix(s)
    W = Traceless(-(s.r12 + s.r21) / 2, -s.r22, s.r11)
    left = end_of(A, W, False, -1, ZERO, DIRICHLET)
    right = end_of(A, W, False, 1, s.a, s.boundary)
    if left.type == "regular":
        raise InputError("A 1/x term cancels kappa, so that no solution is the regular one at 0.")
    skew = ZERO if s.r12 == s.r21 else (s.r12 - s.r21) * Fraction(1, 2)
    if skew != ZERO and s.a is None:
        raise InputError(
            "On the half line R must be symmetric, or it decides which solutions decay: make r12 "
            "and r21 the same, or give a finite a."
        )
    return Equation(A, W, left, right, skew=skew, floor=floor)
