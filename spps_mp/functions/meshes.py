"""One eigenfunction on the solver's two meshes, whose difference gives each value its error."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

import mpmath

from ..auto import Level, levels
from ..auto.counting import guesses
from ..auto.propagation.chain import Chain
from ..auto.propagation.mesh import python_advice
from ..auto.propagation.panels import SpectralDisc
from ..auto.propagation.planning import LN10, Recipe
from ..auto.propagation.propagator import Propagator
from ..auto.propagation.sites import Site
from ..auto.roots.accuracy import power_of_ten
from ..auto.sketch.sketch import Sketch
from ..errors import NotReachedError
from ..expressions.evaluation import approximate
from ..expressions.expression import Expr
from ..numerics.numbers import numbers, real
from ..numerics.settling import GUARD_DIGITS, digits_short, error_between, settle
from ..problems.selection import ByIndex, Nearest, Selection
from ..results import Eigenvalue, Estimate
from ..support import limits
from ..support.number_types import Midpoint
from ..support.precision import log_size, working_precision
from .mirror import mirror_centre
from .outline import Outline
from .route import Route, route_bits
from .shape import Mirror, Shape

Result = TypeVar("Result")
Components = tuple[Estimate, Estimate]

_LEAST_ERROR_DIGITS = 2
"""No result claims more than these digits beyond those that were asked for."""
_LEAST_DIGITS = 10
_UNDERFLOWED = Estimate(mpmath.mpf(0), mpmath.ldexp(1, -1000))
_MOST_PREDICTED_DIGITS = 200
"""Tuned: past this, doubling the digits costs less, in case the wells differ by more."""
_UNRESOLVED = 0.01
"""Tuned: past this mismatch, a doublet is too close for the mismatch to say how close."""


class Meshes:
    """The two `shapes`, coarse and fine, are rebuilt if a result lacks digits."""

    def __init__(self, sketch: Sketch, selection: Selection, position: int, digits: int) -> None:
        self.sketch, self.digits = sketch, digits
        self._solver_sketch = copy(sketch)
        """On it the middle of a thick inner barrier is left out, as it is for an eigenvalue."""
        self._solver_sketch.serves_values = False
        self._selection, self._position = selection, position
        self._phase_digits = _phase_digits(sketch, selection)
        self._mirror: Mirror | None = None
        self._first = max(digits + GUARD_DIGITS, _LEAST_DIGITS)
        self._resolving: int | None = None
        """The working digits that tell it from its neighbours. Its values need fewer."""
        self._solve(self._first)
        settled([self], lambda: (None, self._lacking()), "The eigenfunction")
        self._resolving = self.working

    def with_anchors(self, anchors: Sequence[Expr]) -> "Meshes":
        sketch = Sketch(self.sketch.problem, anchors)
        return Meshes(sketch, self._selection, self._position, self.digits)

    def raise_to(self, working: int) -> None:
        if working > self.working:
            self._solve(working)

    def _solve(self, working: int) -> None:
        self.working, problem = working, self.sketch.problem
        # The solver adds its own guard.
        self._wanted = min(working - GUARD_DIGITS + self._phase_digits, problem._supported_digits)
        with working_precision(route_bits(self._wanted)):
            found, _ = levels(
                self._solver_sketch, self._selection, self._wanted, for_functions=True
            )
            self._level = _kept_real(found[self._position], problem.is_real)
        self.eigenvalue: Eigenvalue = self._level.row
        self.outline = Outline(self.sketch, complex(self._level.root.value))
        self._build()
        if self._mirror is None and self._level.prufer_index and self._lacking() > 0:
            centre = mirror_centre(self.outline, self._level.root.value, working)
            if centre is not None:
                self._mirror = Mirror(centre, is_odd=self._level.prufer_index % 2 == 0)
                self._build()

    def _build(self) -> None:
        """The coarse mesh is also given a λ that is off by its error, to show what that does."""
        root, shapes = self._level.root, []
        for_values = self._first + self.working - (self._resolving or self.working)
        chain_outline = Outline(self._solver_sketch, complex(root.value))
        for variant in (0, 1):
            digits = for_values + variant * GUARD_DIGITS
            with working_precision(route_bits(self.working + self._phase_digits)):
                lam = (root.value + root.error).mid() if variant == 0 else root.value
                route = Route(self.outline, lam, digits, variant)
                chain = root.chains[variant] if root.chains else self._chain(route, variant)
            # To place λ among its neighbours, the chain may have more digits than the values need.
            chain_route = Route(chain_outline, lam, chain.digits, variant)
            shapes.append(Shape(chain, chain_route, route, root.unit, self._mirror))
        self.shapes = shapes[0], shapes[1]

    def _chain(self, route: Route, variant: int) -> Chain:
        """The search in the complex plane keeps none."""
        recipe = Recipe(self._wanted + (1 + variant) * GUARD_DIGITS, variant)
        return Propagator(self.sketch, SpectralDisc(route.lam, real(0)), recipe)

    def _lacking(self) -> float:
        """The digits that λ lacks to tell this eigenfunction from its neighbours."""
        mismatch = self.shapes[0].mismatch
        if mismatch < _UNRESOLVED:
            # One digit is left for the other errors.
            return digits_short(log_size(mismatch) / LN10 + 1, self.digits)
        # A doublet is split by about the factor by which a solution falls between its wells.
        splitting = max(self.outline.inner_barriers(), default=0.0) / LN10
        lacking = splitting - (self.working - self._first)
        return lacking if 0 < lacking < _MOST_PREDICTED_DIGITS else math.inf

    def nodes(self) -> int:
        """The zeros of the first component inside the interval, for a real eigenfunction."""
        if self.sketch.equation.is_scalar and self._level.prufer_index is not None:
            return self._level.prufer_index - 1
        return self.shapes[1].nodes()

    def estimates(self, sites: Sequence[Site]) -> list[Components]:
        seen = sorted({site for site in sites if not self.outline.underflows(site)})

        def measure() -> tuple[dict[Site, Components], float]:
            found: dict[Site, Components] = {}
            lacking = -math.inf
            for _, on_leg in groupby(seen, lambda site: site.number):
                outward = sorted(on_leg, key=lambda site: site.d)
                pairs, lack = self._compare(outward)
                found.update(zip(outward, pairs, strict=True))
                lacking = max(lacking, lack)
            return found, lacking

        found = settled([self], measure, "The eigenfunction")
        return [found.get(site, (_UNDERFLOWED, _UNDERFLOWED)) for site in sites]

    def _compare(self, outward: list[Site]) -> tuple[list[Components], float]:
        """The values at sites of one leg, and the digits that they lack."""
        number, points, plain = outward[0].number, [site.d for site in outward], numbers().to_mpmath
        runs = []
        for shape in self.shapes:
            with working_precision(shape.route.bits):
                runs.append(shape(number, points))
        (coarse, _), (fine, sizes) = runs
        with working_precision(self.shapes[1].route.bits):
            floor = abs(fine) * self.least_error + sizes * power_of_ten(
                -self.shapes[1].route.digits
            )
            errors = error_between(coarse, fine, floor)
            shares = errors.sum(axis=0) / abs(fine).sum(axis=0)
            lacking = digits_short(max(map(log_size, shares)) / LN10, self.digits)
        first, second = (map(Estimate, map(plain, fine[k]), map(plain, errors[k])) for k in (0, 1))
        return list(zip(first, second, strict=True)), lacking

    @property
    def least_error(self) -> Midpoint:
        """The relative error that is claimed for any result, however well the meshes agree."""
        return power_of_ten(-self.digits - _LEAST_ERROR_DIGITS) + self.shapes[0].mismatch


def settled(
    functions: Sequence[Meshes], measure: Callable[[], tuple[Result, float]], what: str
) -> Result:
    """Raise the digits of all the functions alike, until `measure` lacks none."""
    starts, digits = [each.working for each in functions], min(each.digits for each in functions)

    def attempt(working: int) -> tuple[Result, float]:
        for function, start in zip(functions, starts, strict=True):
            function.raise_to(start + working - max(starts))
        return measure()

    def refusal(_: Result) -> NotReachedError:
        strips = (strip for each in functions for strip in each.sketch.strips)
        working = max(each.working for each in functions)
        return NotReachedError(
            f"{what} does not settle to {digits} digits, even with {working} working digits."
            f"{python_advice(*strips)}"
        )

    supported = min(each.sketch.problem._supported_digits for each in functions)
    most = supported + GUARD_DIGITS if supported < limits.MAX_DIGITS else None
    return settle(attempt, digits, refusal, first=max(starts), most=most)


def _phase_digits(sketch: Sketch, selection: Selection) -> int:
    """A relative error in λ moves the solution by as many times that as it turns radians."""
    radians = 1.0
    if isinstance(selection, ByIndex):
        radians = selection.start
    elif isinstance(selection, Nearest):
        point = approximate(selection.point)
        radians = abs(point) / guesses.spacing(sketch, point if point.imag else point.real)
    return round(math.log10(1 + radians))


def _kept_real(level: Level, is_real: bool) -> Level:
    """An eigenvalue of a real problem that lies within its error of the real axis is real."""
    row, root, _ = level
    if not (is_real and abs(root.value.imag) <= root.error):
        return level
    real_row, real_root = replace(row, value=row.value.real), replace(root, value=root.value.real)
    return level._replace(row=real_row, root=real_root)
