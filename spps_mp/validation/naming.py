"""Which eigenvalue each row claims to be, and of which κ or l.

A column that names states is understood, or the file is refused.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ..atoms.states import orbital
from ..errors import InputError
from ..expressions.expression import exact, rational
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.kinds import ScalarProblem
from ..reading.labels import Quanta
from ..reading.table import FoundColumn
from ..support import limits
from .quanta import REMEDY, Entry, read_entries
from .quantity import has_rest_energy
from .symmetry import with_kappa, with_l
from .values import Values

_NUMBERINGS = ("v", "n", "index", "nodes")
"""Of several, the first names the state, and the others count the rows."""


@dataclass(frozen=True)
class Channel:
    """The rows that belong to one spectrum."""

    changes: dict[str, Fraction]
    """The κ or l that the rows state."""
    entries: list[Entry]
    claims: list[int] | None = None
    """The index of each row, from 1; None to match by value. Below 1 there is no such state."""
    by_state: bool = False
    """The rows name atomic states, so they need not list them all."""
    notes: tuple[str, ...] = ()


def named(problem: Problem, values: Values, by_value: bool) -> tuple[list[Entry], list[str]]:
    """Entries whose keys are their numbering and the κ or l that the problem has, and notes.

    With `by_value`, names that are in any doubt are dropped.
    """
    try:
        entries, unknown = read_entries(values)
        if by_value and any("digit" in entry.keys for entry in entries):
            raise InputError("The digit of a label such as 2p3 may be 2j or an occupation.")
        resolve = with_l if isinstance(problem, ScalarProblem) else with_kappa
        entries, notes = resolve(problem, _with_one_counter(entries))
        if not by_value:
            _refuse_unused(problem, entries, unknown)
    except InputError:
        if not by_value:
            raise
        rows = zip(values.numbers, values.places, strict=True)
        return [Entry(number, place, {}) for number, place in rows], []
    names = " or ".join(each.name for each in unknown)
    return entries, notes + ([f"No use is made of column {names}."] if unknown else [])


def _with_one_counter(entries: Sequence[Entry]) -> list[Entry]:
    """k and j count the rows if nothing else does. An n that never changes is no numbering."""
    first, size = entries[0].keys, len(entries)
    distinct = {name: len({entry.keys.get(name) for entry in entries}) for name in first}
    renamed = {}
    if not first.keys() & set(_NUMBERINGS):
        for name in {"k", "j"} & first.keys():
            is_whole = all(entry.keys[name].denominator == 1 for entry in entries)
            if is_whole and (name == "k" or distinct[name] == size) and not entries[0].label:
                renamed[name] = "index"
    elif distinct.get("n") == 1 and first.keys() <= {"n", "k", "index", "v"} and size > 1:
        counter = next((name for name in first if distinct[name] == size), None)
        if counter and min(entry.keys[counter] for entry in entries) >= 0 and counter != "k":
            renamed["n"] = "size"
    return [
        replace(entry, keys={renamed.get(name, name): value for name, value in entry.keys.items()})
        for entry in entries
    ]


def _refuse_unused(
    problem: Problem, entries: Sequence[Entry], unknown: Sequence[FoundColumn]
) -> None:
    """Unless what is understood tells the rows apart, nothing that may do so is dropped."""
    if entries[0].line:
        return
    names = Counter((_symmetry(entry), _number(entry)) for entry in entries)
    is_numbered = _number(entries[0]) is not None
    if unknown and (not is_numbered or len(names) < len(entries) or _lacks_kappa(problem, entries)):
        raise InputError(
            f"Column {unknown[0].name} may name the states, in a way that is not known. {REMEDY}"
        )
    if is_numbered and len(names) < len(entries) and _lacks_kappa(problem, entries):
        raise InputError(f"The rows repeat their numbers, and give no kappa, or l and j. {REMEDY}")
    if has_rest_energy(problem) and not problem.counts_upward and "n" in entries[0].keys:
        for series in _split(entries):
            ordered = [e.number for e in sorted(series.entries, key=lambda e: e.keys["n"])]
            sizes = [number.re.value for number in ordered if not number.failed]
            if series.changes and sizes not in (sorted(sizes), sorted(sizes, key=abs)):
                place = series.entries[0].place
                raise InputError(f"The values from {place} on do not rise with n. {REMEDY}")


def _lacks_kappa(problem: Problem, entries: Sequence[Entry]) -> bool:
    is_open = isinstance(problem, AtomProblem) and problem.kappa is None
    return is_open and "kappa" not in entries[0].keys


def _symmetry(entry: Entry) -> tuple[tuple[str, Fraction], ...]:
    return tuple((key, entry.keys[key]) for key in ("kappa", "l", "J") if key in entry.keys)


def _numbering(entry: Entry) -> str | None:
    return next((name for name in _NUMBERINGS if name in entry.keys), None)


def _number(entry: Entry) -> Fraction | None:
    return entry.keys.get(_numbering(entry) or "")


def _split(entries: Sequence[Entry]) -> list[Channel]:
    groups: dict[tuple[tuple[str, Fraction], ...], list[Entry]] = {}
    for entry in entries:
        groups.setdefault(_symmetry(entry), []).append(entry)
    return [Channel(dict(changes), members) for changes, members in groups.items()]


def with_opposite_kappa(problem: Problem, entries: Sequence[Entry]) -> list[Entry]:
    """κ gets the opposite sign to that of the file, or else of the problem."""
    own = _own(problem, {}, "kappa")
    if any(entry.label or (own is None and "kappa" not in entry.keys) for entry in entries):
        raise InputError("There is no kappa whose sign could be meant otherwise.")
    kappas = [entry.keys.get("kappa", own or Fraction(0)) for entry in entries]
    return [replace(e, keys=e.keys | {"kappa": -k}) for e, k in zip(entries, kappas, strict=True)]


def numberings(
    problem: Problem, entries: Sequence[Entry], start: int | None, by_value: bool
) -> list[list[Channel]]:
    """One series for each κ or l. There are two ways where n may count or be principal."""
    series = _split(entries)
    if by_value or not problem.counts_upward or _lacks_kappa(problem, entries):
        return [series]
    found = [
        [_by_principal(problem, each) for each in series]
        if is_principal
        else _by_count(series, start)
        for is_principal in _meanings_of_n(problem, series)
    ]
    _check_nodes(found[0])
    return found


def _own(problem: Problem, changes: Quanta, key: str) -> Fraction | None:
    value = changes.get(key, getattr(problem, key, None))
    return None if value is None else rational(exact(value))


def _orbital(problem: Problem, series: Channel) -> int | None:
    is_dirac = has_rest_energy(problem)
    value = _own(problem, series.changes, "kappa" if is_dirac else "l")
    value = series.entries[0].keys.get("orbital", value)
    if value is None or value.denominator != 1:
        return None
    return orbital(int(value)) if is_dirac else int(value)


def _meanings_of_n(problem: Problem, series: Sequence[Channel]) -> list[bool]:
    """Whether n is the principal quantum number, rather than a count: the likelier answer first."""
    first, orbitals = series[0].entries[0], [_orbital(problem, each) for each in series]
    if _numbering(first) != "n" or None in orbitals:
        return [False]
    lowest = [min(entry.keys["n"] for entry in each.entries) for each in series]
    pairs = [(n, l or 0) for n, l in zip(lowest, orbitals, strict=True)]
    fits = all(n > l for n, l in pairs)
    if "principal" in first.keys:
        return [True]
    if has_rest_energy(problem):
        is_state = bool(first.label) and isinstance(problem, AtomProblem)
        return [fits or is_state or set(lowest) not in ({0}, {1})]
    begins = any(n == l + 1 > 1 for n, l in pairs)
    if not fits or not any(orbitals):
        return [False]
    if first.keys.keys() & {"l", "J", "orbital"}:
        return [True] if begins or first.label else [True, False]
    return [True, False] if begins else [False]


def _by_principal(problem: Problem, series: Channel) -> Channel:
    principal = [
        limits.whole_number(f"n ({entry.place})", int(entry.keys["n"]), 0, limits.MAX_PRINCIPAL)
        for entry in series.entries
    ]
    claims = [n - (_orbital(problem, series) or 0) for n in principal]
    is_dirac = has_rest_energy(problem)
    notes = () if is_dirac else ("n is taken as the principal quantum number: the index is n - l.",)
    return replace(series, claims=claims, by_state=is_dirac, notes=notes)


def _by_count(series: Sequence[Channel], start: int | None) -> list[Channel]:
    """A numbering that does not restart with each κ or l merely counts lines."""
    first = series[0].entries[0]
    numbers = [[int(_number(entry) or 0) for entry in each.entries] for each in series]
    every = [number for each in numbers for number in each]
    is_from_zero = _numbering(first) in ("v", "nodes")
    runs_through = len(series) > 1 and len(set(every)) == len(every) and not first.label
    if _numbering(first) is None or min(every) < 0 or (runs_through and not is_from_zero):
        return list(series)
    counted = []
    for each, own in zip(series, numbers, strict=True):
        # The radial quantum number of a Dirac state begins at 1 if κ > 0.
        base = min(own) if each.changes.get("kappa", 0) > 0 else min(every)
        shift = int(base == 0 or is_from_zero)
        if start and not is_from_zero and not first.label:
            shift = start - (min(own) if len(series) == 1 else base)
        if max(own) + shift > limits.MAX_INDEX:
            raise InputError(
                f"The index {max(own)} is past the limit of {limits.MAX_INDEX}. If that column "
                "is no index, give --by-value."
            )
        note = "The file's numbering starts at 0; this report's starts at 1."
        notes = (note,) if base == 0 or is_from_zero else ()
        counted.append(replace(each, claims=[number + shift for number in own], notes=notes))
    return counted


def _check_nodes(series: Sequence[Channel]) -> None:
    """Some programs count the zero at the origin, but then in every row."""
    offsets = {
        claim - entry.keys["nodes"]: entry
        for each in series
        for claim, entry in zip(each.claims or (), each.entries, strict=False)
        if "nodes" in entry.keys
    }
    if len(offsets) > 1:
        places = " and ".join(entry.place for entry in list(offsets.values())[:2])
        raise InputError(f"The nodes do not go with the numbers in both {places}. {REMEDY}")
