"""The dirac, bessel, sturm-liouville and particle problems."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from ..atoms.constants import CODATA
from ..errors import InputError
from ..expressions.evaluation import approximate, sign
from ..expressions.expression import ONE, ZERO, Expr, X
from .base import LONGEST, SHORTEST, Problem
from .ends import dirac_equation, scalar_equation
from .origin import coulomb_strength, require_weaker_than
from .system import DiracSystem, Equation

_WEIGHTS = ("r11", "r12", "r21", "r22")


def keywords_in(local_names: Mapping[str, Any]) -> dict[str, Any]:
    """A constructor's keywords, in their order, from the `locals()` of its first line."""
    return {name: value for name, value in local_names.items() if name not in ("self", "__class__")}


class DiracProblem(Problem):
    """The paper's eqn:dirac on (0, a], with the paper's sign of κ and α1 u(a) + α2 v(a) = 0."""

    kind = "dirac"
    components = ("u", 1), ("v", 1)

    def __init__(
        self,
        *,
        kappa: Any,
        a: Any,
        p1: Any = 0,
        p2: Any = 0,
        q: Any = 0,
        r11: Any = 1,
        r12: Any = 0,
        r21: Any = 0,
        r22: Any = 1,
        boundary: Sequence[Any] = (1, 0),
        breaks: Sequence[Any] | None = None,
        parameters: Mapping[str, Any] | None = None,
        tables: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(**keywords_in(locals()))

    def _read(self) -> None:
        self.kappa = self._read_kappa()
        self._read_interval()
        self._functions = {key: self._coefficient(key) for key in ("p1", "p2", "q", *_WEIGHTS)}
        if all(self._functions[key] == ZERO for key in _WEIGHTS):
            raise InputError("R is zero, so the problem has no eigenvalues: set r11 or r22.")
        self.equation  # noqa: B018  It checks the ends.

    def coefficients(self) -> dict[str, Expr]:
        return self._functions

    @property
    def counts_upward(self) -> bool:
        return False

    @property
    def leading_component(self) -> int:
        return 1 if sign(self.kappa) == -1 else 0

    def inner_product(self, is_definite: bool) -> tuple[Expr, Expr, Expr, Expr]:
        r11, r12, r21, r22 = (self._functions[key] for key in _WEIGHTS)
        return (r11, r12, r21, r22) if is_definite and r12 == r21 else (ONE, ZERO, ZERO, ONE)

    def _equation(self) -> Equation:
        return dirac_equation(DiracSystem(self.kappa, self.a, self.boundary, **self._functions))

    def _system(self) -> DiracSystem:
        for key, expr in self._functions.items():
            hint = ". A 1/x term belongs in kappa, or in a particle problem"
            require_weaker_than(key, expr, -1, hint)
        return DiracSystem(self.kappa, self.a, self.boundary, **self._functions)


class ScalarProblem(Problem):
    """A second-order equation."""

    def _read_q_and_r(self) -> None:
        self.q, self.r = self._coefficient("q"), self._coefficient("r")
        if self.r == ZERO:
            raise InputError("r is zero, so the problem has no eigenvalues.")
        self.equation  # noqa: B018  It checks the ends.

    def inner_product(self, is_definite: bool) -> tuple[Expr, Expr, Expr, Expr]:
        return (self.r if is_definite else ONE), ZERO, ZERO, ZERO

    @cached_property
    def counts_upward(self) -> bool:
        """A real problem has a lowest eigenvalue unless its weight is negative somewhere."""
        return self.is_real and not any(value.real < 0 for value in self._samples(self.r))


class SturmLiouvilleProblem(ScalarProblem):
    """-(p u')' + q u = λ r u on any interval, with α1 u + α2 p u' = 0 at a regular end.

    At a singular or infinite end the principal solution is used: the Friedrichs extension.
    """

    kind = "sturm-liouville"
    components = ("u", 1), ("p_du_dx", -1)

    def __init__(
        self,
        *,
        interval: Sequence[Any],
        p: Any = 1,
        q: Any = 0,
        r: Any = 1,
        left: Sequence[Any] = (1, 0),
        right: Sequence[Any] = (1, 0),
        breaks: Sequence[Any] | None = None,
        parameters: Mapping[str, Any] | None = None,
        tables: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(**keywords_in(locals()))

    def _read(self) -> None:
        self._read_interval()
        self.p = self._coefficient("p")
        values = self._samples(self.p)
        if self.p == ZERO or any(p.imag.is_zero() and p.real < 0 for p in values):
            raise InputError(
                "p must be positive. If it is negative, change the sign of the equation."
            )
        self._read_q_and_r()

    def _read_interval(self) -> None:
        pair = self._given["interval"]
        if not isinstance(pair, list) or len(pair) != 2:
            raise InputError(f'interval must be a pair such as [0, "inf"], not {pair!r}.')
        low = self._read_end("interval", pair[0], -1)
        high = self._read_end("interval", pair[1], 1)
        if low and high and sign(high - low) != 1:
            raise InputError(f"interval = {pair} is empty: its left end must be below its right.")
        is_short = low and high and approximate(high - low).real < SHORTEST
        if is_short or any(end and abs(approximate(end)) > LONGEST for end in (low, high)):
            raise InputError(f"interval = {pair} is past the limit: 1e-30 to 1e30. Rescale x.")
        self.interval, self.a = (low, high), high
        self.left, self.boundary = self._read_pair("left"), self._read_pair("right")
        self._read_breaks()

    def coefficients(self) -> dict[str, Expr]:
        return {"p": self.p, "q": self.q, "r": self.r}

    def _equation(self) -> Equation:
        return scalar_equation(self.p, self.q, self.r, self.interval, self.left, self.boundary)


class BesselProblem(ScalarProblem):
    """-u'' + (l(l+1)/x² + q) u = λ r u, with u ~ x^(l+1) and α1 u(a) + α2 u'(a) = 0."""

    kind = "bessel"
    components = ("u", 1), ("du_dx", -1)

    def __init__(
        self,
        *,
        l: Any,
        a: Any,
        q: Any = 0,
        r: Any = 1,
        boundary: Sequence[Any] = (1, 0),
        breaks: Sequence[Any] | None = None,
        parameters: Mapping[str, Any] | None = None,
        tables: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(**keywords_in(locals()))

    def _read(self) -> None:
        self.l = self._within_limit("l", self._real("l"))
        if sign(2 * self.l + 1) == -1:
            raise InputError(f"l = {self._given['l']} is too small: l must be ≥ -1/2.")
        self._read_interval()
        self._read_q_and_r()

    def coefficients(self) -> dict[str, Expr]:
        return {"q": self.q, "r": self.r}

    def _equation(self) -> Equation:
        q = self.l * (self.l + 1) / X**2 + self.q
        return scalar_equation(ONE, q, self.r, self.interval, self.left, self.boundary)

    def _system(self) -> DiracSystem:
        """v = κu/x - u' with κ = l + 1 keeps λ itself, at the price of r22 = 0."""
        require_weaker_than("q", self.q, -2, ". A 1/x^2 term belongs in l")
        require_weaker_than("r", self.r, -2)
        kappa, (alpha1, alpha2) = self.l + 1, self.boundary
        boundary = (ONE, ZERO) if self.a is None else (alpha1 + alpha2 * kappa / self.a, -alpha2)
        return DiracSystem(kappa, self.a, boundary, p1=self.q, p2=-ONE, r11=self.r, r22=ZERO)


def particle_system(
    kappa: Expr,
    c: Expr,
    mass: Expr,
    potentials: Mapping[str, Expr],
    a: Expr | None = None,
    boundary: tuple[Expr, Expr] = (ONE, ZERO),
) -> DiracSystem:
    """eqn:phy-dirac with u = F, v = -G and λ = E - mc², so that no digit is lost to mc²."""
    vector, scalar = potentials["vector"], potentials.get("scalar", ZERO)
    return DiracSystem(
        -kappa,
        a,
        (boundary[0], -boundary[1]),
        p1=(scalar + vector) / c,
        p2=(vector - scalar) / c - 2 * mass * c,
        q=-potentials.get("pseudoscalar", ZERO),
        r11=1 / c,
        r22=1 / c,
    )


class ParticleProblem(Problem):
    """The paper's eqn:phy-dirac with ħ = 1 and physicists' κ. The eigenvalue is E - mc²."""

    kind = "particle"

    def __init__(
        self,
        *,
        kappa: Any,
        a: Any,
        c: Any = CODATA["CODATA2022"]["c"],
        mass: Any = 1,
        vector: Any = 0,
        scalar: Any = 0,
        pseudoscalar: Any = 0,
        boundary: Sequence[Any] = (1, 0),
        breaks: Sequence[Any] | None = None,
        parameters: Mapping[str, Any] | None = None,
        tables: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(**keywords_in(locals()))

    def _read(self) -> None:
        self.kappa = self._read_kappa()
        self._read_interval()
        self.c, self.mass = self._positive("c"), self._real("mass")
        if sign(self.mass) == -1:
            raise InputError(f"mass = {self._given['mass']} must not be negative.")
        self.vector, self.scalar = self._coefficient("vector"), self._coefficient("scalar")
        self.pseudoscalar = self._coefficient("pseudoscalar")
        self.equation  # noqa: B018  It checks the ends.

    def coefficients(self) -> dict[str, Expr]:
        return {"vector": self.vector, "scalar": self.scalar, "pseudoscalar": self.pseudoscalar}

    def _unchecked_system(self) -> DiracSystem:
        potentials = self.coefficients()
        return particle_system(self.kappa, self.c, self.mass, potentials, self.a, self.boundary)

    def _equation(self) -> Equation:
        return dirac_equation(self._unchecked_system(), -2 * self.mass * self.c**2)

    def _system(self) -> DiracSystem:
        for key, expr in self.coefficients().items():
            coulomb_strength(key, expr)
        return self._unchecked_system()
