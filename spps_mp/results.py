"""What `solve` and `certify` return."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cmp_to_key
from typing import Any, Literal, NamedTuple, overload

import mpmath

from .atoms.states import State
from .problems.base import Problem
from .problems.selection import OPTIONS
from .support.display import Display
from .support.precision import ROUGH, MpNumber
from .support.rounding import as_complex, rounded

Status = Literal["estimated", "enclosed", "certified"]
_ROWS_SHOWN, _DIGITS_SHOWN = 10, 30


class Estimate(NamedTuple):
    """A number, and an estimated bound on its error."""

    value: MpNumber
    error: MpNumber


class Series(NamedTuple):
    """A solution's components on a mesh, as Σ (z - centre)ⁿ times these mpmath vectors."""

    x: Any
    first: list[Any]
    second: list[Any]
    centre: MpNumber
    z: MpNumber
    """λ, or for a Bessel problem an ω with λ = base + ω²."""
    base: MpNumber | None


@dataclass(frozen=True, kw_only=True)
class Eigenvalue:
    """One eigenvalue. `error` bounds its distance from `value`, as firmly as `status` says."""

    index: int
    """From 1 at the lowest eigenvalue; if there is no lowest, the position in the list."""
    value: MpNumber
    """An mpmath number that carries all its digits."""
    error: MpNumber
    """An absolute error, in the unit of the value."""
    status: Status = "estimated"
    """One of "estimated", "enclosed" and "certified". The last two are proved."""
    multiplicity: int = 1
    """A multiple eigenvalue is listed this many times."""
    absolute: bool = False
    """It cannot be told from zero, so its digits are absolute."""
    n: int | None = None
    """The principal quantum number of an atomic state, else None."""
    kappa: int | None = None
    """Its κ, with the physicists' sign."""
    spps: MpNumber | None = None
    """The SPPS root, beside a proved value."""

    @property
    def label(self) -> str | None:
        """The name of an atomic state, such as 2p3/2."""
        return None if self.n is None or self.kappa is None else State(self.n, self.kappa).label

    @property
    def difference(self) -> MpNumber | None:
        """The distance from the SPPS root to the proved value."""
        if self.spps is None:
            return None
        return mpmath.mp.make_mpf(abs(ROUGH.fsub(self.value, self.spps))._mpf_)

    def __complex__(self) -> complex:
        return complex(self.value)

    def __float__(self) -> float:
        if self.value.imag:
            raise TypeError(f"Eigenvalue {self.index} is not real: convert it to complex.")
        return float(self.value.real)

    def _cells(self, digits: int = _DIGITS_SHOWN) -> dict[str, str]:
        number = rounded(self.value, self.error, digits, absolute=self.absolute)
        return {
            **({"label": self.label} if self.label else {"index": str(self.index)}),
            "value": as_complex(number.re, number.im),
            "error": number.error,
            "status": self.status,
        }

    def __repr__(self) -> str:
        return f"Eigenvalue({', '.join(f'{name}={text}' for name, text in self._cells().items())})"


@dataclass(frozen=True)
class Spectrum(Sequence[Eigenvalue]):
    """Eigenvalues by increasing real, then imaginary, part, and how they were obtained.

    It is a sequence of `Eigenvalue`. A slice is a `Spectrum`, and `numpy.asarray` with
    `dtype=float` or `dtype=complex` rounds the values to doubles.
    """

    problem: Problem
    """The problem that was solved."""
    eigenvalues: tuple[Eigenvalue, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The digits, the unit and the selection, and what the method reports of itself."""
    notes: tuple[str, ...] = ()
    """What a reader must know, such as a level that has sunk into the lower continuum."""
    varied: Mapping[str, Any] = field(default_factory=dict)
    """For a row of a bulk table: the keys that vary, with their values here."""
    stored: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """For a table that was read: its JSON fields."""

    @overload
    def __getitem__(self, position: int) -> Eigenvalue: ...
    @overload
    def __getitem__(self, position: slice) -> "Spectrum": ...
    def __getitem__(self, position: int | slice) -> "Eigenvalue | Spectrum":
        if not isinstance(position, slice):
            return self.eigenvalues[position]
        rows = self.eigenvalues[position]
        if rows == self.eigenvalues:
            return self
        selection = self._selection_of(rows)
        if selection is None:
            note = f"These are {len(rows)} of the {len(self)} eigenvalues that the settings select."
            return replace(self, eigenvalues=rows, notes=(*self.notes, note), stored={})
        others = {name: value for name, value in self.settings.items() if name not in OPTIONS}
        return replace(self, eigenvalues=rows, settings=others | selection, stored={})

    def _selection_of(self, rows: Sequence[Eigenvalue]) -> dict[str, Any] | None:
        """The settings that ask for just these rows, if there are any."""
        if rows and self.settings.keys() & {"states", "n_max"}:
            return {"states": [row.label for row in rows]}
        is_run = all(row.index == rows[0].index + k for k, row in enumerate(rows))
        if rows and is_run and self.problem.counts_upward:
            return {"count": len(rows), "start": rows[0].index}
        return None

    def __len__(self) -> int:
        return len(self.eigenvalues)

    # A slice also compares and joins as the tuple of its rows does.
    def __eq__(self, other: object) -> bool:
        if isinstance(other, Spectrum):
            return self._compared == other._compared
        return self.eigenvalues == other

    def __hash__(self) -> int:
        return hash(self.eigenvalues)

    def __add__(self, other: Iterable[Eigenvalue]) -> tuple[Eigenvalue, ...]:
        return (*self, *other)

    def __radd__(self, other: Iterable[Eigenvalue]) -> tuple[Eigenvalue, ...]:
        return (*other, *self)

    @property
    def _compared(self) -> tuple[Any, ...]:
        return self.problem, self.eigenvalues, self.settings, self.notes, self.varied

    def _display(self) -> Display:
        digits = min(self.settings.get("digits", _DIGITS_SHOWN), _DIGITS_SHOWN)
        is_long, half = len(self) > _ROWS_SHOWN, _ROWS_SHOWN // 2
        rows = self.eigenvalues[:half] + self.eigenvalues[-half:] if is_long else self.eigenvalues
        cells = [row._cells(digits) for row in rows]
        lines = [list(each) for each in cells[:1]] + [list(each.values()) for each in cells]
        if is_long:
            lines.insert(1 + half, ["...", "", "", ""])
        unit = f", in {self.settings['unit']}" if "unit" in self.settings else ""
        title = f"{len(self)} eigenvalue{'s' * (len(self) != 1)} of {self.problem!r}{unit}"
        return Display(title, lines, [f"Note: {note}" for note in self.notes])

    def __repr__(self) -> str:
        return self._display().text()

    def _repr_html_(self) -> str:
        return self._display().html()


@dataclass(frozen=True)
class Findings:
    """What a method returns for one problem and one selection."""

    eigenvalues: Sequence[Eigenvalue]
    settings: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def _compare(left: Eigenvalue, right: Eigenvalue) -> int:
    difference = ROUGH.fsub(left.value, right.value)
    for part in (difference.real, difference.imag):
        if abs(part) > ROUGH.fadd(left.error, right.error):
            return 1 if part > 0 else -1
    return (left.kappa or 0) - (right.kappa or 0) or left.index - right.index


def in_order(eigenvalues: Iterable[Eigenvalue]) -> list[Eigenvalue]:
    """By real part, then imaginary part. Parts that agree within their errors count as equal."""
    return sorted(eigenvalues, key=cmp_to_key(_compare))
