"""Characteristic functions that sympy has derived: a fast path, and a witness unlike the steps."""

from collections.abc import Callable
from functools import partial

from flint import acb, arb

from ..exact.effort import Effort
from ..exact.shapes import FamilyMember, bessel_shape, coulomb_radius
from ..expressions.evaluation import constant
from ..expressions.expression import ONE, ZERO, Expr
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..support.number_types import Ball
from .shooting import Function, left_solution
from .system import System

Characteristic = Callable[[Ball, Ball], Function]
"""For λ between two points: a continuous real function that is zero just at the eigenvalues."""

# Tuned: the bits that cancellation may cost, at the least and for each unit of a parameter's size.
_BESSEL_BITS, _BESSEL_BITS_PER_RADIAN = 256, 8
_COULOMB_BITS, _COULOMB_BITS_PER_UNIT = 512, 16


def characteristic(problem: Problem, system: System) -> Characteristic | None:
    """That of a real problem whose hypotheses are proved, if it has a closed form."""
    if isinstance(problem, AtomProblem) and (radius := coulomb_radius(problem)) is not None:
        return _Coulomb(problem, system, radius)
    delta = of_bessel(problem)
    if delta is None or not isinstance(delta(arb(-1)), arb):
        return None
    return lambda low, high: delta


def of_bessel(problem: Problem) -> Function | None:
    """λ -> α1 u(a) + α2 u'(a) with u ~ x^(l+1); on the half line, the size of its growing part.

    It is an `arb` where λ and every constant are real; a complex pair α1, α2 is first divided by
    one of the two. At an exact λ that is no zero, the ball is as narrow as the working precision.
    """
    shape = bessel_shape(problem)
    if shape is None or (problem.a is None and not _binds(shape)):
        return None
    return _Bessel(shape)


def _binds(shape: FamilyMember) -> bool:
    strength = shape.constants.get("A") or shape.constants.get("Z")
    values = [ZERO if expr is None else expr for expr in (strength, shape.constants["r"])]
    return all(isinstance(value, arb) and value > 0 for value in map(constant, values))


def _boundary(alpha1: Expr, alpha2: Expr) -> dict[str, Expr]:
    """The same condition, with real coefficients if their ratio is real."""
    if all(isinstance(constant(alpha), arb) for alpha in (alpha1, alpha2)):
        return {"alpha1": alpha1, "alpha2": alpha2}
    if constant(alpha1).contains(0):
        return {"alpha1": alpha1 / alpha2, "alpha2": ONE}
    return {"alpha1": ONE, "alpha2": alpha2 / alpha1}


class _Bessel:
    def __init__(self, shape: FamilyMember) -> None:
        # Imported here, so that a problem with no closed form does not wait for sympy.
        from ..exact import balls, bessel

        self._constants = given = dict(shape.constants)
        if "a" in given:
            given |= _boundary(given["alpha1"], given["alpha2"])
            formula = bessel.characteristic(shape.family, with_slope=given["alpha2"] != ZERO)
        else:
            formula = bessel.growing_part(shape.family)
        self._delta = balls.enclosure(formula)
        squares = bessel.regular_solution(shape.family).squares
        self._squares = {root.name: balls.enclosure(square) for root, square in squares.items()}
        # On the half line σ must be the positive root, so that exp(-z/2) decays.
        self._root = balls.either_root if "a" in given else arb.sqrt
        self._effort = Effort()

    def _values(self) -> dict[str, Ball]:
        return {name: constant(expr) for name, expr in self._constants.items()}

    def _evaluate(self, lam: Ball) -> Ball:
        values = self._values() | {"lambda": lam}
        real = all(isinstance(value, arb) for value in values.values())
        values |= {name: self._root(square(values)) for name, square in self._squares.items()}
        delta = self._delta(values)
        # The regular solution of a real equation is real, even if σ is not.
        return delta.real if real else acb(delta)

    def _lost_bits(self, lam: Ball) -> Ball:
        """Terms of the series outgrow the sum by exp(∫ √|q - λr| dx), a few times at most."""
        size = {name: value.abs_upper() for name, value in self._values().items()}
        if "a" not in size:
            return arb(_BESSEL_BITS)
        a, flat = size["a"], lam.abs_upper() * size["r"] + size["B"]
        mean = flat + size.get("A", 0) * a * a + 4 * size.get("Z", 0) / a
        return _BESSEL_BITS_PER_RADIAN * a * mean.upper().sqrt() + _BESSEL_BITS

    def __call__(self, lam: Ball) -> Ball:
        return self._effort.at(self._evaluate, lam, self._lost_bits(lam))


class _Coulomb:
    """An atom whose potential is -Z/x from a radius on, where the right end is Tricomi's U."""

    def __init__(self, problem: AtomProblem, system: System, radius: Expr) -> None:
        from ..exact import balls, coulomb

        self._problem, self._system, self._radius = problem, system, radius
        self._definitions = {
            name.name: balls.enclosure(formula) for name, formula in coulomb.DEFINITIONS.items()
        }
        assert problem.kappa is not None
        point = (coulomb.point_characteristic(problem.kappa < 0),)
        self._formulas = balls.jointly(point if radius == ZERO else coulomb.exterior().solution)
        self._either_root, self._effort = balls.either_root, Effort()

    def _symbols(self, lam: Ball) -> dict[str, Ball]:
        """Those of exact/coulomb.py. Outside the gap, μ or ν is nan."""
        problem = self._problem
        assert problem.kappa is not None
        # Folded exactly, so that a whole 1 + 2η stays exact: FLINT's U is nan on a ball around one.
        xi, c = problem.Z / problem.c, constant(problem.c)
        values = {
            "kappa": arb(problem.kappa),
            "xi": constant(xi),
            "eta": self._either_root(constant(problem.kappa**2 - xi**2)),
            "x": constant(self._radius),
            "mu": (-lam / c).sqrt(),
            "nu": (lam / c + 2 * constant(problem.mass) * c).sqrt(),
        }
        return values | {name: define(values) for name, define in self._definitions.items()}

    def _exterior(self, lam: Ball) -> Ball:
        """1/Γ for a point. Else F/ν + iG/μ: two parts of like size, made narrow together."""
        symbols = self._symbols(lam)
        # The decaying solution is even in η, and so real also where η is imaginary.
        first, *second = (value.real for value in self._formulas(symbols))
        return acb(first / symbols["nu"], second[0] / symbols["mu"]) if second else first

    def _delta(self, left: Callable[[Ball], list[Ball]] | None, lam: Ball) -> Ball:
        symbols = self._symbols(lam)
        # A small ξ puts 1 + 2η next to a whole number, where U is a difference of two poles.
        size = sum(abs(symbols[name]) for name in ("tau", "kappa", "rho", "xi"))
        lost = _COULOMB_BITS_PER_UNIT * (size + abs(symbols["xi"].log())) + _COULOMB_BITS
        if not lost.is_finite():
            return arb.nan()
        exterior = self._effort.at(self._exterior, lam, lost)
        if left is None:
            return exterior
        u, v = left(lam)  # They are F and -G.
        return u * exterior.imag * symbols["mu"] + v * exterior.real * symbols["nu"]

    def __call__(self, low: Ball, high: Ball) -> Function:
        if self._radius == ZERO:
            return partial(self._delta, None)
        return partial(self._delta, left_solution(self._system, low, high, constant(self._radius)))
