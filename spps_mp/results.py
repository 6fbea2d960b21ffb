"""What `solve` and `certify` return."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cmp_to_key
from typing import Any, NamedTuple, overload

import mpmath

from .atoms.states import State
from .problems.base import Problem
from .problems.selection import OPTIONS
from .support.gate import Certificate, ExactDisc, Identity, Status, status_of
from .support.number_types import MpNumber
from .support.precision import ROUGH
from .support.rounding import Rounded, as_complex, rounded
from .support.tabular import Column, Table

_ROWS_SHOWN, _DIGITS_SHOWN = 10, 30
_GROWTH_DIVISOR = 8
"""Digits that do not set a row apart grow by an eighth at a time. Tuned."""
SLICE = "This slice"
"""How a note begins which says that eigenvalues may be skipped."""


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


class Quotation(NamedTuple):
    """The decimals of a stored row, and the value and the error that they were read as."""

    decimals: Rounded
    read_as: tuple[MpNumber, MpNumber]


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
    certificate: Certificate | None = field(default=None, compare=False, repr=False)
    """What was proved, or what a stored table says was. Without it, no proved status is printed."""
    quotation: Quotation | None = field(default=None, compare=False, repr=False)
    """For a row that was read: its decimals."""

    @property
    def label(self) -> str | None:
        """The name of an atomic state, such as 2p3/2."""
        return None if self.n is None or self.kappa is None else State(self.n, self.kappa).label

    @property
    def difference(self) -> MpNumber | None:
        """The distance from the SPPS root to the proved value."""
        if self.spps is None:
            return None
        distance: MpNumber = mpmath.mp.make_mpf(abs(ROUGH.fsub(self.value, self.spps))._mpf_)
        return distance

    def __complex__(self) -> complex:
        return complex(self.value)

    def __float__(self) -> float:
        if self.value.imag:
            raise TypeError(f"Eigenvalue {self.index} is not real: convert it to complex.")
        return float(self.value.real)

    def _cells(self, digits: int = _DIGITS_SHOWN, is_complete: bool = True) -> dict[str, str]:
        number, status = printed(self, digits, is_complete=is_complete)
        return {
            **({"label": self.label} if self.label else {"index": str(self.index)}),
            "value": as_complex(number.re, number.im),
            "error": number.error,
            "status": status,
        }

    def __repr__(self) -> str:
        return f"Eigenvalue({', '.join(f'{name}={text}' for name, text in self._cells().items())})"


def identity_of(row: Eigenvalue) -> Identity:
    return Identity(row.index, row.multiplicity, row.n, row.kappa)


def quoted(row: Eigenvalue) -> Rounded | None:
    """The decimals from which a row was read, unless it has been changed since."""
    if row.quotation is None or row.quotation.read_as != (row.value, row.error):
        return None
    return row.quotation.decimals


def printed(
    row: Eigenvalue, digits: int | None, *, is_complete: bool, spare: int = 0
) -> tuple[Rounded, Status]:
    """The decimals of a row, and the status that the gate gives them. Every writer calls this.

    A proved row gets more than `digits` where it needs them to stand apart from a neighbour. A
    stored one keeps its decimals, since nothing is known of any wider disc.
    """
    number = rounded(row.value, row.error, digits, absolute=row.absolute, spare=spare)
    certificate = row.certificate
    if row.status == "estimated" or certificate is None:
        return number, "estimated"
    if stored := quoted(row):
        number = stored
    elif certificate.clear is not None:
        while digits and not certificate.clear.contains(ExactDisc.written(number)):
            digits += 1 + digits // _GROWTH_DIVISOR
            finer = rounded(row.value, row.error, digits, absolute=row.absolute, spare=spare)
            if finer == number or not row.error:
                break
            number = finer
    disc = ExactDisc.written(number)
    is_complete = is_complete and row.status == "certified"
    return number, status_of(disc, identity_of(row), certificate, is_complete=is_complete)


class _Listing(NamedTuple):
    """What a spectrum selects, and which eigenvalues it lists."""

    selection: Mapping[str, Any]
    identities: frozenset[Identity]


class _Origin(NamedTuple):
    """A spectrum as a method made it, or as a file gave it."""

    problem: Problem
    unit: str | None
    listing: _Listing


@dataclass(frozen=True)
class Spectrum(Sequence[Eigenvalue]):
    """Eigenvalues by increasing real, then imaginary, part, and how they were obtained.

    It is a sequence of `Eigenvalue`. A slice is a `Spectrum`, and `numpy.asarray` with a real
    or complex `dtype` rounds the values to that type.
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
    _origin: _Origin | None = field(default=None, compare=False, repr=False)
    """None for one that was built by hand. Slices and `dataclasses.replace` hand it on."""

    def __post_init__(self) -> None:
        origin = self._origin
        if origin is None:
            return
        is_same = origin.problem is self.problem or origin.problem == self.problem
        if not (is_same and origin.unit == self.settings.get("unit")):
            # What was proved is about another problem, or in another unit.
            rows = tuple(replace(row, status="estimated") for row in self.eigenvalues)
            object.__setattr__(self, "eigenvalues", rows)

    def _as_whole(self) -> "Spectrum":
        """For a method or a file, which lists all that its settings select."""
        origin = _Origin(self.problem, self.settings.get("unit"), self._listing)
        return replace(self, _origin=origin)

    @property
    def _listing(self) -> _Listing:
        selection = {name: value for name, value in self.settings.items() if name in OPTIONS}
        return _Listing(selection, frozenset(map(identity_of, self.eigenvalues)))

    @property
    def _is_complete(self) -> bool:
        """Whether it is known to skip no eigenvalue that its settings select."""
        listing = self._listing
        is_as_made = self._origin is not None and listing == self._origin.listing
        return is_as_made or listing.selection == self._selection_of(self.eigenvalues)

    @property
    def _shown_notes(self) -> list[str]:
        has_claim = self._origin is not None or any(row.status == "certified" for row in self)
        is_noted = any(note.startswith(SLICE) for note in self.notes)
        if self._is_complete or is_noted or not has_claim:
            return list(self.notes)
        return [*self.notes, f"{SLICE} may skip eigenvalues that the settings select."]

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
        notes = tuple(note for note in self.notes if not note.startswith(SLICE))
        part = replace(self, eigenvalues=rows, notes=notes, stored={})
        if selection := self._selection_of(rows):
            others = {name: value for name, value in self.settings.items() if name not in OPTIONS}
            return replace(part, settings=others | selection)
        if len(rows) == len(self):
            return replace(part, notes=self.notes)
        whole = f"the {len(self)} eigenvalues" if self._is_complete else "the eigenvalues"
        note = f"{SLICE} has {len(rows)} of {whole} that the settings select."
        if any(row.status == "certified" for row in rows):
            note += " The others are skipped, so these are shown as enclosed."
        return replace(part, notes=(*notes, note))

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

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        import numpy as np

        if copy is False:
            raise ValueError("A spectrum holds no array that could be shared: allow a copy.")
        kind = np.dtype(object if dtype is None else dtype)
        if kind.kind not in "fc":
            return np.array(self.eigenvalues, dtype=kind)
        values = np.array([_nearest_of_type(row.value.real, kind) for row in self], dtype=kind)
        if kind.kind == "c":
            values.imag = [_nearest_of_type(row.value.imag, kind) for row in self]
        elif any(row.value.imag for row in self):
            raise TypeError("The eigenvalues are not all real: ask for a complex dtype.")
        return values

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

    def _display(self) -> Table:
        digits = min(self.settings.get("digits", _DIGITS_SHOWN), _DIGITS_SHOWN)
        is_long, half = len(self) > _ROWS_SHOWN, _ROWS_SHOWN // 2
        rows = self.eigenvalues[:half] + self.eigenvalues[-half:] if is_long else self.eigenvalues
        is_complete = self._is_complete
        cells = [row._cells(digits, is_complete) for row in rows]
        names = list(cells[0]) if cells else []
        if is_long:
            cells.insert(half, {names[0]: "..."})
        unit = f", in {self.settings['unit']}" if "unit" in self.settings else ""
        noun = "eigenvalue" if len(self) == 1 else "eigenvalues"
        title = f"{len(self)} {noun} of {self.problem!r}{unit}"
        notes = [f"Note: {note}" for note in self._shown_notes]
        return Table([Column(name) for name in names], cells, [title], notes)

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


def _nearest_of_type(number: MpNumber, dtype: Any) -> Any:
    """A real number in one of numpy's types. It is rounded once, and never through a double."""
    import numpy as np

    limits = np.finfo(dtype)
    near = ROUGH.fadd(number, 0, prec=limits.nmant + 1, rounding="n")
    sign, mantissa, exponent, _ = near._mpf_
    size = np.ldexp(limits.dtype.type(str(mantissa)), int(exponent))
    return -size if sign else size


def _compare(left: Eigenvalue, right: Eigenvalue) -> int:
    difference = ROUGH.fsub(left.value, right.value)
    for part in (difference.real, difference.imag):
        if abs(part) > ROUGH.fadd(left.error, right.error):
            return 1 if part > 0 else -1
    by_kappa = (left.kappa or 0) - (right.kappa or 0)
    return by_kappa or left.index - right.index


def in_order(eigenvalues: Iterable[Eigenvalue]) -> list[Eigenvalue]:
    """By real part, then imaginary part. Parts that agree within their errors count as equal."""
    return sorted(eigenvalues, key=cmp_to_key(_compare))
