"""The Uehling potential of a unit charge, for each model of the nucleus.

Each is (2α/3π) W/x, where W is χ0(2cx) for a point, and its average over the charge otherwise.
Uehling, Phys. Rev. 48, 55 (1935); Fullerton and Rinker, Phys. Rev. A 13, 1283 (1976).
"""

import math
from collections.abc import Callable
from fractions import Fraction

from ..errors import InputError
from ..expressions.expression import PI, ZERO, Expr, Piecewise, Special, X, exact, sqrt
from .polarization import Chi, FermiCloud, GaussianCloud

_NAME = "the Uehling potential"
_DEEPEST = 500
"""The most ln(1/2cx) at which a core may begin: floats must hold the place."""
_NEARLY_CRITICAL = 0.99


def _potential(c: Expr, W: Expr) -> Expr:
    return 2 / (3 * PI * c) * W / X


def _chi(n: int, z: Expr) -> Expr:
    """χn(|z|)."""
    return Special(_NAME, Chi(n), z, "zero")


def core_of_point(Z: float, c: float, mass: float, strength: float, kappa: int) -> tuple[Expr, int]:
    """The 2cx within which the charge of a point is held constant, and the digits it leaves right.

    The charge grows like ln(1/x), and at some absurdly small x it would pass c|κ|, where the Dirac
    equation has no regular solution. What happens there reaches a level damped by exp(-2∫γ d ln x).
    `strength` is the limit of -xV without the Uehling potential.
    """
    depth, damping = 0, 0.0
    orbit = math.log(max(1.0, Z * mass / c)) + 1
    while depth < _DEEPEST:
        coupling = abs(strength + 2 * Z / (3 * math.pi * c) * (depth + 1)) / c
        if coupling > _NEARLY_CRITICAL * kappa:
            break
        if depth > orbit:
            damping += 2 * math.sqrt(kappa**2 - coupling**2)
        depth += 1
    if not damping:
        raise InputError(
            "With its vacuum polarisation this point nucleus is supercritical: use a finite one."
        )
    return exact(Fraction(1, 2 ** int(depth / math.log(2)))), int(damping / math.log(10))


def point(c: Expr, core: Expr) -> Expr:
    W = _chi(0, 2 * c * X)
    return _potential(c, W if core == ZERO else Piecewise((core / (2 * c),), (_chi(0, core), W)))


def shell(c: Expr, radius: Expr) -> Expr:
    y, gap, span = 2 * c * radius, 2 * c * (X - radius), 2 * c * (X + radius)
    return _potential(c, (_chi(1, gap) - _chi(1, span)) / (2 * y))


def sphere(c: Expr, radius: Expr) -> Expr:
    y, gap, span = 2 * c * radius, 2 * c * (X - radius), 2 * c * (X + radius)
    near = Piecewise((radius,), (8 * c * X / 5 - y * _chi(2, gap), y * _chi(2, gap)))
    B = near + y * _chi(2, span) - _chi(3, gap) + _chi(3, span)
    return _potential(c, 3 * B / (2 * y**3))


def gaussian(c: Expr, rms: Expr) -> Expr:
    width = rms * sqrt(Fraction(2, 3))
    return _potential(c, Special(_NAME, GaussianCloud(2 * c * width), X / width))


def fermi(c: Expr, half_density_radius: Expr, d: Expr) -> Expr:
    return _potential(c, Special(_NAME, FermiCloud(2 * c * d, half_density_radius / d), X / d))


POTENTIALS: dict[str, Callable[..., Expr]] = {
    "sphere": sphere,
    "shell": shell,
    "gaussian": gaussian,
    "fermi": fermi,
}
"""For the nuclei with a size."""
