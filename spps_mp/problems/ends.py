"""What the equation is like at each end. These are numerical estimates."""

import cmath
import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from flint import arb

from ..errors import InputError
from ..expressions.evaluation import Sampler, evaluator, sign
from ..expressions.expression import ONE, ZERO, Expr, X, is_opaque, on_branch, substituted
from ..expressions.parser import Interval
from ..support.precision import Ball, log_size, working_precision
from .system import DiracSystem, End, Equation, Traceless

# Powers are read off at x = 2^-depth and its square, where a logarithm shifts them by 1/depth.
_DEEP, _SHALLOW = 2**24, 2**9
_SETTLED = 1e-9
"""A function has a limit if its values at those two points agree to this."""
DIRICHLET = (ONE, ZERO)


@lru_cache(maxsize=64)
def _near_zero(expr: Expr) -> tuple[list[Ball], int]:
    """The values at 2^-depth and at its square, and the depth."""
    if not is_opaque(expr):
        with working_precision(128):
            values = [evaluator(expr)(arb((1, -k))) for k in (_DEEP, 2 * _DEEP)]
        if all(value.rel_accuracy_bits() > 60 for value in values):
            return values, _DEEP
    with working_precision(128 if not is_opaque(expr) else 8 * _SHALLOW):
        return [Sampler(expr)(arb((1, -k)), 60) for k in (_SHALLOW, 2 * _SHALLOW)], _SHALLOW


def leading_power(expr: Expr) -> tuple[float, float]:
    """The α of |expr| ~ x^α as x tends to 0, and how far a few logarithms could have moved it."""
    values, depth = _near_zero(expr)
    with working_precision(64):
        if not all(value.is_finite() for value in values):
            return -math.inf, 0.0
        if any(value.is_zero() for value in values):
            return math.inf, 0.0
        return log_size(values[0] / values[1]) / (depth * math.log(2)), 5 / depth


def _vanishes(expr: Expr) -> bool:
    """Whether it falls like some power of x."""
    alpha, doubt = leading_power(expr)
    return alpha > doubt


def limit(expr: Expr) -> complex | None:
    """The limit as x tends to 0, if there is a finite one."""
    if _vanishes(expr):
        return 0
    with working_precision(64):
        near, nearer = map(complex, _near_zero(expr)[0])
    return nearer if abs(near - nearer) < _SETTLED * (1 + abs(nearer)) else None


def _scaled(side: int, at: Expr | None) -> Callable[[Expr], Expr]:
    """To an entry of the equation in ln x, where x is now the distance from the end, or 1/|x|."""

    def scaled(entry: Expr) -> Expr:
        outermost = on_branch(entry, lambda node: 0 if side < 0 else len(node.edges))
        if at is None:
            return substituted(outermost, side / X) / X
        return substituted(outermost, at - side * X) * X

    return scaled


def _gamma_squared(A: Traceless, W: Traceless, is_scalar: bool) -> complex | None:
    """From the limit of the equation in ln x; None if it has none that is free of λ."""
    if is_scalar:
        # The powers of u and of pu' differ by that of b, and γ is measured from their mean.
        power = leading_power(A.b)[0]
        is_power = abs(power) < 1e4 and limit(substituted(A.b, 2 * X) / A.b) is not None
        product = limit(A.b * A.c) if is_power and _vanishes(A.b * W.c) else None
        return None if product is None else power**2 / 4 + product
    if not all(map(_vanishes, W)):
        return None
    g, b, c = map(limit, A)
    return None if g is None or b is None or c is None else g * g + b * c


def _end(
    A: Traceless, W: Traceless, is_scalar: bool, side: int, at: Expr | None, pair: tuple[Expr, Expr]
) -> End:
    A, W = (Traceless(*map(_scaled(side, at), matrix)) for matrix in (A, W))
    if at is not None and all(map(_vanishes, (*A, *W))):
        return End(side, at, "regular", pair)
    name = "left" if side < 0 else "right"
    # The principal solution is the limit of u = 0 on shorter intervals, so that may be said.
    if sign(pair[1]) != 0:
        raise InputError(
            f"The {name} end is {'infinite' if at is None else 'singular'}, so it takes no "
            "boundary condition: remove it. The principal solution is used there."
        )
    square = _gamma_squared(A, W, is_scalar)
    if square is None:
        return End(side, at, "barrier")
    if abs(square.imag) < 1e-14 and square.real < 1e-14:
        if square.real < -1e-14 or not is_scalar:
            raise InputError(
                f"The equation is too singular at its {name} end: no solution is regular there, "
                "as all of them oscillate without end, and so there is no lowest eigenvalue. "
                "Weaken the attraction, or give it a finite core."
            )
        square = 0
    return End(side, at, "power law", gamma=cmath.sqrt(square))


def scalar_equation(
    p: Expr, q: Expr, r: Expr, interval: Interval, left: tuple[Expr, Expr], right: tuple[Expr, Expr]
) -> Equation:
    """-(pu')' + qu = λru, with α1 u + α2 pu' = 0 at each regular end."""
    A, W = Traceless(ZERO, -1 / p, -q), Traceless(ZERO, ZERO, r)
    first, last = (
        _end(A, W, True, side, at, (alpha1, -alpha2))
        for side, at, (alpha1, alpha2) in zip((-1, 1), interval, (left, right), strict=True)
    )
    return Equation(A, W, first, last, is_scalar=True)


def dirac_matrix(s: DiracSystem) -> Traceless:
    return Traceless(s.kappa / X + s.q, s.p2, -s.p1)


def dirac_equation(s: DiracSystem, floor: Expr | None = None) -> Equation:
    A = dirac_matrix(s)
    W = Traceless(-(s.r12 + s.r21) / 2, -s.r22, s.r11)
    left, right = _end(A, W, False, -1, ZERO, DIRICHLET), _end(A, W, False, 1, s.a, s.boundary)
    if left.type == "regular":
        raise InputError("A 1/x term cancels kappa, so that no solution is the regular one at 0.")
    skew = ZERO if s.r12 == s.r21 else (s.r12 - s.r21) * Fraction(1, 2)
    if skew != ZERO and s.a is None:
        raise InputError(
            "On the half line R must be symmetric, or it decides which solutions decay: make r12 "
            "and r21 the same, or give a finite a."
        )
    return Equation(A, W, left, right, skew=skew, floor=floor)
