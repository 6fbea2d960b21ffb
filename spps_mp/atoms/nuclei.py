"""The potential of a unit charge for each model of the nucleus. Lengths are in bohr."""

from collections.abc import Callable
from fractions import Fraction

from ..errors import InputError
from ..expressions.evaluation import approximate, sign
from ..expressions.expression import ONE, ZERO, Call, Expr, Piecewise, X, exact, sqrt

SIZE_KEYS = {
    "point": (),
    "sphere": ("radius", "rms"),
    "shell": ("radius", "rms"),
    "gaussian": ("rms",),
    "fermi": ("rms", "half_density_radius"),
}
"""The keys, one of which gives the size of each model."""


def sphere(radius: Expr) -> Expr:
    return Piecewise((radius,), ((3 - X**2 / radius**2) / (2 * radius), 1 / X))


def shell(radius: Expr) -> Expr:
    return Piecewise((radius,), (1 / radius, 1 / X))


def gaussian(rms: Expr) -> Expr:
    """The density is exp(-3x² / (2 rms²))."""
    return Call("erf", sqrt(Fraction(3, 2)) * X / rms) / X


def diffuseness(skin: Expr) -> Expr:
    """The skin runs from 90% to 10% of the density."""
    return skin / (4 * Call("log", exact(3)))


def fermi(half_density_radius: Expr, d: Expr) -> Expr:
    """The density is 1 / (1 + exp(s - y)), with s = x/d, y = half_density_radius/d."""
    s, y = X / d, half_density_radius / d
    outside = s * Call("fermi2", y - s) + 2 * Call("fermi3", y - s)
    return (1 - outside / (2 * Call("fermi3", y))) / X


def least_fermi_rms(d: Expr) -> Expr:
    """That of a Fermi density whose half-density radius is zero."""
    return d * sqrt(12 * Call("fermi5", ZERO) / Call("fermi3", ZERO))


def fermi_radius(rms: Expr, d: Expr) -> Expr:
    """The half-density radius that gives this rms radius exactly."""
    if sign(rms - least_fermi_rms(d)) != 1:
        ratio = approximate(least_fermi_rms(diffuseness(ONE))).real
        raise InputError(
            f"A Fermi nucleus needs rms > {ratio:.4f} × skin: give a thinner skin, or use another "
            "nucleus."
        )
    return d * Call("fermi_radius", rms / d)


POTENTIALS: dict[str, Callable[..., Expr]] = {
    "point": lambda: 1 / X,
    "sphere": sphere,
    "shell": shell,
    "gaussian": gaussian,
    "fermi": fermi,
}
