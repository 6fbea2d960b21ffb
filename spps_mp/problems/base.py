"""What all kinds of problem share: exact keys, parameters and immutability."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

from flint import arb

from ..atoms.states import State
from ..errors import InputError, NotReachedError, unknown, warn
from ..expressions.evaluation import Samplers, approximate, sign, value_of
from ..expressions.expression import ONE, ZERO, Expr, I, Number, Opaque, Piecewise
from ..expressions.parser import HALF_LINE, Interval
from ..expressions.python_functions import DIGITS_OF, machine_precision
from ..expressions.splines import read_tables
from ..expressions.values import (
    as_text,
    blaming,
    is_function,
    read_coefficient,
    read_constant,
    read_positive,
    read_real,
    rounding_note,
)
from ..support import limits
from ..support.number_types import Midpoint
from ..support.precision import sparing_mpmath, working_precision
from . import parameters
from .ends import DIRICHLET
from .system import DiracSystem, Equation

PYTHON_FUNCTION = "<Python function>"
SHORTEST, LONGEST = 1e-30, 1e30
"""The limits on the length of a finite interval."""
_INFINITE = ("inf", "infinity", "oo", "∞")
_GOLDEN = 0.6180339887498949
"""Its multiples spread evenly, and avoid simple fractions."""
# Tuned: where a Python function is tried for rounding. An infinite end is cut to this length.
_PROBES, _PROBED_LENGTH = 16, 4.0
# Tuned: where a coefficient is sampled, to estimate whether it is real or positive.
_EVEN_SAMPLES, _CROWDED_SAMPLES, _SAMPLED_LENGTH = 128, 80, 2**20
_BESIDE_A_CUT, _SAMPLED_BITS = 2.0**-40, 20
_LISTS = ("boundary", "breaks", "interval", "left", "right")


def _stored(key: str, value: Any) -> Any:
    """A private copy of a value as text, so that later changes by the caller do not reach it."""
    if value is None or is_function(value):
        return value
    if isinstance(value, Mapping) and key == "parameters":
        return {str(name): _stored(name, entry) for name, entry in value.items()}
    if key == "tables":
        return read_tables(value)
    if key in _LISTS and hasattr(value, "__iter__") and not isinstance(value, str):
        return [_stored("an entry of " + key, entry) for entry in value]
    with blaming(key, value):
        return as_text(value)


def hint_if_parameter(key: str, keys: Mapping[str, Any]) -> str:
    """What to add when a key is missing that stands under [parameters]."""
    if key not in parameters.table_of(keys):
        return ""
    return " The one under [parameters] is used by a formula: write the key above."


def _briefly(keys: Mapping[str, Any]) -> dict[str, Any]:
    """For a reader, a table is described and not listed."""
    tables = {
        name: f"{len(each['x'])} points from {each['x'][0]} to {each['x'][-1]}"
        for name, each in (keys.get("tables") or {}).items()
    }
    return {**keys, "tables": tables} if tables else dict(keys)


def _sample_points(interval: Interval, cuts: Sequence[Expr]) -> list[Midpoint]:
    """Evenly spread, crowded towards the ends and towards 0, and on both sides of each cut."""
    low, high = (None if end is None else value_of(end).real for end in interval)
    if low is None:
        low = (arb(0) if high is None else high) - _SAMPLED_LENGTH
    if high is None:
        high = max(low, arb(0)) + _SAMPLED_LENGTH
    length = high - low
    points = [low + length * ((k + _GOLDEN) / _EVEN_SAMPLES) for k in range(_EVEN_SAMPLES)]
    for centre in (low, high, arb(0)):
        for k in range(1, _CROWDED_SAMPLES):
            offset = length * _GOLDEN**k
            points += [centre - offset, centre + offset]
    for cut in cuts:
        centre = value_of(cut).real
        offset = (abs(centre) + 1 / _SAMPLED_LENGTH) * _BESIDE_A_CUT
        points += [centre - offset, centre + offset]
    return [x.mid() for x in points if low < x < high]


class Override(NamedTuple):
    """`key` has `value`, where the key `source`, which is `name`, would have made it `implied`."""

    key: str
    value: str
    implied: str
    source: str
    name: str

    def __str__(self) -> str:
        return f"{self.key} = {self.value} overrides the {self.implied} of {self.name}."


class Problem(ABC):
    """An exact, immutable eigenvalue problem."""

    kind: ClassVar[str]
    components: ClassVar[tuple[tuple[str, int], tuple[str, int]]] = ("F", 1), ("G", -1)
    """The functions that users know: a name, and the sign of each in the equation's Y."""
    interval: Interval = HALF_LINE
    a: Expr | None
    """The right end; None if it is infinite."""
    left: tuple[Expr, Expr] = DIRICHLET
    boundary: tuple[Expr, Expr]
    """The pairs α of the conditions at the left and the right end, as the user gave them."""
    breaks: tuple[Expr, ...] = ()
    """Points where the user says that a coefficient is not smooth."""

    _fillable: ClassVar[tuple[str, ...]] = ()
    """Keys that follow from others unless they are given."""

    most_digits: int = limits.MAX_DIGITS
    """The digits to which the model itself is defined."""

    notes: tuple[str, ...]
    """Where the problem may not be the one that was meant. Each is also a warning."""
    _is_stored = False
    _typed: dict[str, Any]
    """The keys as the user gave them. `_given` has the defaults too."""

    def __new__(cls, /, **keys: Any) -> Self:
        # Only here can a key that was given be told from a default.
        problem = super().__new__(cls)
        problem._typed = keys
        return problem

    def __init__(self, **keys: Any) -> None:
        values = {**self._typed, **parameters.table_of(self._typed)}
        self._past = {k: note for k, value in values.items() if (note := rounding_note(k, value))}
        """Notes on how a value came about, which its text no longer shows."""
        self._typed = {key: _stored(key, value) for key, value in self._typed.items()}
        keys = {key: None if key in self._typed else value for key, value in keys.items()}
        strays = parameters.stray_keys(self._typed, self._keys())
        keys = {key: _stored(key, value) for key, value in keys.items()} | self._typed
        self._given = {k: v for k, v in parameters.lifted(keys, strays).items() if v is not None}
        self.notes = ()
        with sparing_mpmath(not self.has_functions):
            implied = self._fill_in()
            self._names = parameters.scope(self._given, implied)
            self._read()
            self._note(*parameters.parameter_notes(self._typed, self._given, strays))
        self._note(*self._past.values())
        self._frozen = True

    def _note(self, *notes: str) -> None:
        vars(self)["notes"] = (*self.notes, *notes)
        for note in notes:
            warn(note)

    def _fill_in(self) -> dict[str, str]:
        """Add the keys that follow from others, and return further names for formulas."""
        return {}

    def derived(self, digits: int) -> dict[str, str]:
        """What was solved for in reading the keys, for a result to show."""
        return {}

    def __setattr__(self, name: str, value: object) -> None:
        if hasattr(self, "_frozen"):
            raise AttributeError("A problem is immutable: use replace().")
        super().__setattr__(name, value)

    @abstractmethod
    def _read(self) -> None:
        """Turn the given keys into checked expressions."""

    @abstractmethod
    def _equation(self) -> Equation:
        """The same problem as the one equation, with the same λ."""

    def _system(self) -> DiracSystem:
        raise InputError(
            f"A {self.kind} problem is not in the paper's form: use the auto method of solve, or "
            "write it as a bessel problem."
        )

    @abstractmethod
    def coefficients(self) -> dict[str, Expr]:
        """The functions of x, by the keys that the user knows them by."""

    @classmethod
    def _keys(cls) -> dict[str, bool]:
        """Each key of this kind, and whether it is required."""
        arguments = inspect.signature(cls).parameters.values()
        return {each.name: each.default is inspect.Parameter.empty for each in arguments}

    @classmethod
    def _from_keys(cls, keys: Mapping[str, Any]) -> Self:
        known = cls._keys()
        for key in keys:
            if key not in known:
                raise unknown(f"key of a {cls.kind} problem", key, known)
        strays = parameters.stray_keys(keys, known)
        for key, is_required in known.items():
            if is_required and key not in strays and keys.get(key) is None:
                hint = hint_if_parameter(key, keys)
                raise InputError(f"A {cls.kind} problem needs the key {key!r}.{hint}")
        problem = cls.__new__(cls, **keys)
        cls.__init__(problem, **{**keys, **strays})
        return problem

    @classmethod
    def _changed(
        cls, keys: Mapping[str, Any], changes: Mapping[str, Any], past: Mapping[str, str]
    ) -> Self:
        """The problem with `keys`, after `changes`. `past` holds notes on those keys."""
        keys, notes = parameters.changed(keys, changes, cls._keys())
        problem = cls._from_keys(keys)
        changed = {name.removeprefix("parameters.") for name in changes}
        notes |= {name: note for name, note in past.items() if name not in changed}
        for override in problem._overrides() if changed else ():
            is_stale = override.source in changed and override.key not in changed
            if is_stale and str(override) not in problem.notes:
                notes[override.key] = str(override)
        problem._past.update(notes)
        problem._note(*notes.values())
        return problem

    def replace(self, /, **changes: Any) -> Self:
        """This problem with some keys or parameters changed. None restores a default.

        A parameter that copies a key changes with it. One that merely shares the key's name is
        addressed as "parameters.NAME".
        """
        return self._changed(self._original, changes, self._past)

    def _from_table(self, typed: Collection[str]) -> Self:
        """Mark a problem that was read with every key. `typed` is its `_typed_as_filled`."""
        vars(self).update(_is_stored=True, _typed_as_filled=list(typed))
        return self

    @cached_property
    def _typed_as_filled(self) -> list[str]:
        """The keys that were given, though they would have been filled in just so."""
        needed = self._needed_keys(keeping=())
        return [key for key in self._fillable if key in self._typed and key not in needed]

    @cached_property
    def _original(self) -> Mapping[str, Any]:
        """The keys that a change starts from. What was filled in is not among them."""
        return self._needed_keys(self._typed_as_filled) if self._is_stored else self._typed

    def _needed_keys(self, keeping: Collection[str]) -> Mapping[str, Any]:
        """The given keys, without those that would be filled in as they are."""
        needed = self._typed
        for key in self._fillable:
            if key not in needed or key in keeping or key in parameters.table_of(needed):
                continue
            others = {name: value for name, value in needed.items() if name != key}
            with suppress(InputError):
                if self._from_keys(others).to_dict() == self.to_dict():
                    needed = others
        return needed

    def _overrides(self) -> list[Override]:
        """The keys whose values differ from those that another key implies."""
        return []

    def as_given(self, unit: str | None = None) -> dict[str, Any]:
        """`to_dict` without defaults, and with only the constants that enter values in `unit`."""
        chosen = {"kind", *self._typed, *parameters.table_of(self._typed), *self._entering(unit)}
        keys = {key: value for key, value in self.to_dict().items() if key in chosen}
        return _briefly(keys)

    def _entering(self, unit: str | None) -> set[str]:
        """The physical constants on which the eigenvalues depend."""
        return {"c"}

    def to_dict(self) -> dict[str, Any]:
        """The keys as in a problem file, as text, with defaults and constants filled in."""
        keys = {
            key: PYTHON_FUNCTION if callable(value) else _stored(key, value)
            for key, value in self._given.items()
        }
        return {"kind": self.kind, **keys}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return self.to_dict() == other.to_dict() and self.coefficients() == other.coefficients()

    def __hash__(self) -> int:
        return hash(self.kind)

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in _briefly(self._typed).items())
        return f"{type(self).__name__}({keys})"

    @cached_property
    def equation(self) -> Equation:
        """What the solver, the eigenfunctions and the prover start from."""
        return self._equation()

    @cached_property
    def system(self) -> DiracSystem:
        """The paper's form, with the same λ. InputError if the problem lies outside its class."""
        return self._system()

    @property
    def has_functions(self) -> bool:
        """Whether a coefficient is a Python function."""
        return any(map(is_function, self._given.values()))

    @cached_property
    def _machine_precisions(self) -> dict[str, str]:
        """The coefficients that are seen to compute in a machine's precision, and in which."""
        low, high = (None if end is None else approximate(end).real for end in self.interval)
        if low is None:
            low = (0.0 if high is None else high) - _PROBED_LENGTH
        if high is None:
            high = max(low, 0.0) + _PROBED_LENGTH
        points = [low + (high - low) * (k * _GOLDEN % 1) for k in range(1, _PROBES + 1)]
        found = {}
        for key, expr in self.coefficients().items():
            for node in expr.walk():
                if isinstance(node, Opaque) and (name := machine_precision(node, points)):
                    found[key] = name
        return found

    @property
    def _supported_digits(self) -> int:
        """The most digits that the coefficients allow."""
        supported = [DIGITS_OF[name] for name in self._machine_precisions.values()]
        return min(supported, default=limits.MAX_DIGITS)

    def _require_digits(self, digits: int) -> None:
        for key, name in self._machine_precisions.items():
            if digits > DIGITS_OF[name]:
                raise NotReachedError(
                    f"{key} computes in {name} precision, which supports at most "
                    f"{DIGITS_OF[name]} digits: ask for no more, or compute it with mpmath."
                )

    @property
    def counts_upward(self) -> bool:
        """Whether eigenvalues are numbered from the lowest, not by distance from a point."""
        return self.a is None

    @property
    def leading_component(self) -> int:
        """Which component of a real eigenfunction is made positive near the left end."""
        return 0

    def inner_product(self, is_definite: bool) -> tuple[Expr, Expr, Expr, Expr]:
        """The matrix between the components: the weight, where that makes them orthogonal."""
        return ONE, ZERO, ZERO, ONE

    def state(self, number: int) -> State | None:
        """The name, if it has one, of the level whose first component has number - 1 nodes."""
        return None

    @cached_property
    def is_real(self) -> bool:
        """Whether the coefficients (as sampled) and the ratio α1 : α2 are real."""
        for alpha1, alpha2 in (self.left, self.boundary):
            if sign(alpha2) != 0 and sign(alpha1 / alpha2) is None:
                return False
        return all(
            I not in expr.walk() and all(value.imag.is_zero() for value in self._samples(expr))
            for expr in self.coefficients().values()
        )

    def _samples(self, expr: Expr) -> list[Any]:
        """Values on every smooth stretch, at points that avoid simple fractions."""
        if expr.is_constant:
            with working_precision(64):
                return [value_of(expr)]
        edges = [e for node in expr.walk() if isinstance(node, Piecewise) for e in node.edges]
        with working_precision(64):
            points = _sample_points(self.interval, [*edges, *self.breaks])
            (values,) = Samplers([expr], is_scaled=True)(points, _SAMPLED_BITS)
            return [value for value in values if value.is_finite()]

    def _coefficient(self, key: str) -> Expr:
        return read_coefficient(key, self._given[key], self._names, self.interval)

    def _real(self, key: str) -> Expr:
        return read_real(key, self._required(key), self._names)

    def _positive(self, key: str) -> Expr:
        return read_positive(key, self._required(key), self._names)

    def _required(self, key: str) -> Any:
        if key not in self._given:
            raise InputError(f"A {self.kind} problem needs the key {key!r}.")
        return self._given[key]

    def _read_kappa(self) -> Expr:
        kappa = self._real("kappa")
        if sign(4 * kappa**2 - 1) == -1:
            raise InputError(f"kappa = {self._given['kappa']} is too small: |kappa| must be ≥ 1/2.")
        return self._within_limit("kappa", kappa)

    def _within_limit(self, key: str, value: Expr) -> Expr:
        if abs(approximate(value)) > limits.MAX_KAPPA:
            raise InputError(f"{key} = {self._given[key]} is past the limit of {limits.MAX_KAPPA}.")
        return value

    def _read_end(self, key: str, value: Any, side: int) -> Expr | None:
        """A point, or None for the infinity on this side."""
        text = str(value).lower().replace("−", "-").replace(" ", "")
        if text.lstrip("+-") in _INFINITE:
            if text.startswith("-") != (side < 0):
                raise InputError(f"{key} = {self._given[key]} has {text} on the wrong side.")
            return None
        return read_real(key, value, self._names)

    def _read_pair(self, key: str) -> tuple[Expr, Expr]:
        pair = self._required(key)
        if not isinstance(pair, list) or len(pair) != 2:
            raise InputError(f"{key} must be a pair such as [1, 0], not {pair!r}.")
        alpha1, alpha2 = (read_constant(key, entry, self._names) for entry in pair)
        if sign(alpha1) == 0 and sign(alpha2) == 0:
            raise InputError(f"Both boundary coefficients are zero in {key}: one must not be.")
        return alpha1, alpha2

    def _read_breaks(self) -> None:
        breaks = self._given.get("breaks", [])
        if not isinstance(breaks, list):
            raise InputError(f"breaks must be a list of points, not {breaks!r}.")
        read = read_positive if self.interval[0] == ZERO else read_real
        self.breaks = tuple(read("breaks", point, self._names) for point in breaks)

    def _read_interval(self) -> None:
        """Read a, boundary and breaks."""
        is_infinite = self._read_end("a", self._required("a"), 1) is None
        self.a = None if is_infinite else self._positive("a")
        if self.a is not None and not SHORTEST <= approximate(self.a).real <= LONGEST:
            raise InputError(f"a = {self._given['a']} is past the limit: 1e-30 to 1e30. Rescale x.")
        self.interval, self.boundary = (ZERO, self.a), self._read_pair("boundary")
        alpha2 = self.boundary[1]
        if self.a is None and not (isinstance(alpha2, Number) and sign(alpha2) == 0):
            raise InputError("The half line has no boundary condition: remove boundary.")
        self._read_breaks()
