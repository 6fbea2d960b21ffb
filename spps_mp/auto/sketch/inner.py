"""The inner expressions of a formula that can make it change fast, and where they do.

A narrow feature can fall between all the nodes of a mesh. But it can only come from an inner
expression that nears zero (a denominator, the argument of abs, log or a root) or sweeps through
many orders of magnitude (the argument of exp, tanh, ...), and those are easy to follow.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from flint import acb, arb

from ...expressions import fermi
from ...expressions.evaluation import Samplers, approximate
from ...expressions.expression import (
    PI,
    Call,
    Expr,
    I,
    Opaque,
    Power,
    Product,
    Special,
    X,
    rational,
)
from ...support.number_types import Midpoint
from .cells import Array

_SHARP = ("exp", "sinh", "cosh", "tanh", "erf", "atan", "asinh", *fermi.FUNCTIONS)
SAMPLES = 5
"""On each cell, at equal steps."""
_LEVEL_BITS = 30
# Tuned: a higher power of any function, or of x itself, is watched as a scale.
_LOW_POWER, _LOW_POWER_OF_X = 16, 1000
# Tuned: the levels of a scale, and of the rest, from which a value counts as astronomical.
_EXTREME_SCALE, _EXTREME = 9, 1000
# Tuned. On a tame cell: the steps of a phase, the range of a scale, the bend of a logarithm.
_TURN, _RANGE, _BEND = 0.5, 1.0, 0.3
# Tuned: a logarithm whose steps are above the first may bend more. From a level above the second,
# an argument could return to 0 only in a feature too narrow to be followed.
_STEEP, _BEYOND = 10, 100


class Inner(NamedTuple):
    """At its zeros a formula has a kink, or a worse singularity. Or its scale or phase matters."""

    expr: Expr
    watch: Literal["kink", "zero", "scale", "phase"]


def _factors(expr: Expr) -> Iterator[Expr]:
    """The parts of an expression that can vanish at some x > 0."""
    match expr:
        case Product(factors):
            for factor in factors:
                yield from _factors(factor)
        case Power(inner) | Call("abs", inner):
            yield from _factors(inner)
        case Call("exp" | "cosh", inner) if I not in inner.walk():
            pass
        case _ if not (expr.is_constant or expr == X):
            yield expr


def inner_expressions(node: Expr) -> Iterator[Inner]:
    """Those of one node that depends on x."""
    match node:
        case Call("abs" | "sign" | "log" as name, argument):
            is_kink = name != "log" and I not in argument.walk()
            yield from (Inner(part, "kink" if is_kink else "zero") for part in _factors(argument))
        case Call("floor", argument):
            yield from (Inner(PI * argument, "phase"), Inner(Call("sin", PI * argument), "kink"))
        case Call("sin" | "cos" | "tan" as name, argument):
            yield Inner(argument, "phase")
            if name == "tan":
                yield Inner(Call("cos", argument), "zero")
        case Call(name, argument) if name in _SHARP:
            yield Inner(argument, "scale")
            if name in ("tanh", "atan", "asinh") and I in argument.walk():
                yield Inner(Call("cosh", argument) if name == "tanh" else 1 + argument**2, "zero")
        case Special(_, _, argument, watch) if watch:
            parts = _factors(argument) if watch == "zero" else [argument]
            yield from (Inner(part, watch) for part in parts)
        case Power(base, exponent):
            n = rational(exponent)
            is_whole = n is not None and n > 0 and n.denominator == 1
            most = _LOW_POWER_OF_X if base == X else _LOW_POWER
            is_high = not exponent.is_constant or abs(approximate(exponent)) > most
            if is_high or not is_whole:
                yield from (Inner(part, "kink" if is_whole else "zero") for part in _factors(base))
            if is_high:
                yield Inner(exponent * Call("log", Call("abs", base)), "scale")


def is_plain(node: Expr) -> bool:
    """Sums of low powers of x hide nothing from a Gauss rule."""
    if not isinstance(node, Power):
        return not isinstance(node, Call | Opaque)
    n = rational(node.exponent)
    is_power = node.base == X or (n is not None and n > 0 and n.denominator == 1)
    return is_power and node.exponent.is_constant and abs(approximate(node.exponent)) <= _LOW_POWER


def _level(value: Midpoint, watch: str) -> complex:
    """What a float can hold of a value: a phase, a signed logarithm, or a complex one."""
    if watch == "phase":
        return complex(value)
    return float(value.real.asinh()) if watch == "scale" else complex(acb(value).log())


class LevelSampler:
    """The levels of several inner expressions. Each point is sampled once."""

    def __init__(self, inners: Sequence[Inner]) -> None:
        self.inners, self._samplers = inners, Samplers([inner.expr for inner in inners])
        self.watches = [inner.watch for inner in inners]
        self._known: dict[float, list[complex]] = {}

    def __call__(self, points: Array) -> Array:
        """An array with a first axis for the expressions, and then the shape of `points`."""
        flat = points.ravel().tolist()
        new = [d for d in dict.fromkeys(flat) if d not in self._known]
        for d, *values in zip(new, *self._samplers(list(map(arb, new)), _LEVEL_BITS), strict=True):
            self._known[d] = list(map(_level, values, self.watches))
        table = np.array([self._known[d] for d in flat], dtype=complex)
        return table.T.reshape(len(self.inners), *points.shape)


def is_tame(levels: Array, watch: str) -> Array:
    """For rows of levels on a cell: whether they leave no room for a feature."""
    steps, is_known = np.diff(levels), np.isfinite(levels)
    # Beside astronomical values, a missing one has only left the range of the arithmetic.
    is_extreme = ~is_known | (abs(levels.real) > (_EXTREME_SCALE if watch == "scale" else _EXTREME))
    is_blank = ~is_known.all(axis=1) & is_extreme.all(axis=1)
    if watch == "phase":
        return np.asarray(is_blank | (abs(steps) < _TURN).all(axis=1))
    steps.imag = (steps.imag + np.pi) % (2 * np.pi) - np.pi
    steepness = np.maximum(0, abs(steps.real).min(axis=1) - _STEEP)
    is_smooth = (abs(steps.imag) < 1).all(axis=1)
    is_smooth &= abs(np.diff(steps)).max(axis=1) < _BEND + steepness
    if watch == "scale":
        # An argument that is itself exponential, as in exp(-exp(x)), has no end of scales.
        is_beyond = is_smooth & (steepness > 0)
        is_beyond &= (levels.real * np.sign(levels.real[:, :1]) > _BEYOND).all(axis=1)
        return np.asarray(is_blank | is_beyond | (np.ptp(levels.real, axis=1) < _RANGE))
    return np.asarray(is_blank | is_smooth)


def crosses_once(levels: Array) -> Array:
    """For such rows of real values: whether they pass zero, along nearly a straight line."""
    size = np.exp(levels.real - np.fmax.reduce(levels.real, axis=1, keepdims=True))
    values = np.where(np.isfinite(levels), size * np.cos(levels.imag), 0)
    slopes = np.diff(values) / (values[:, -1:] - values[:, :1]) * (SAMPLES - 1)
    return np.asarray((values[:, 0] * values[:, -1] <= 0) & (abs(slopes - 1) < _BEND).all(axis=1))


def is_stirring(levels: Array, watch: str) -> Array:
    """For levels an octave apart: where they leave a constant, or a power law."""
    change = np.diff(levels.real, prepend=levels[0].real)
    if watch in ("kink", "zero"):
        change = np.pad(np.diff(levels.real, 2), 1) if len(levels) > 2 else 0 * change
    return np.asarray((abs(change) > _BEND / 2) & (watch != "phase"))
