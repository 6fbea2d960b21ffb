"""The κ or l of each row, from the many ways in which programs give them."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..atoms.states import State, orbital, read_state
from ..errors import InputError
from ..expressions.expression import exact, rational
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..reading.labels import Quanta
from ..reading.titles import NUMBERINGS
from .quanta import REMEDY, Entry
from .quantity import has_rest_energy

_HALF = Fraction(1, 2)
_FLAGS = ({0, 1}, {-1, 1}, {1, 2}, {-_HALF, _HALF})

Named = tuple[list[Entry], list[str]]
"""Entries with their numbering and their κ or l alone, and notes on what was assumed."""


def _keeping(entry: Entry, symmetry: Quanta) -> Entry:
    return replace(entry, keys={k: v for k, v in entry.keys.items() if k in NUMBERINGS} | symmetry)


def _every(entries: Sequence[Entry], name: str) -> list[Fraction]:
    return [entry.keys[name] for entry in entries if name in entry.keys]


def _k_names_states(entries: Sequence[Entry]) -> bool:
    """Beside a numbering that never repeats, a k that is no sign may be anything."""
    numbers = [_every(entries, name) for name in NUMBERINGS]
    k = _every(entries, "k")
    return len(set(k)) > 1 and (min(k) < 0 or all(len(set(n)) < len(k) for n in numbers))


def with_l(problem: Problem, entries: Sequence[Entry]) -> Named:
    """For a second-order equation. A problem without the key l may have it as a parameter."""
    parameters = problem.to_dict().get("parameters", {})
    key = "l" if hasattr(problem, "l") else next((k for k in ("l", "J") if k in parameters), None)
    are_kappas = all(kappa.denominator == 1 and kappa for kappa in _every(entries, "kappa"))
    is_k = _k_names_states(entries)
    orbitals = []
    for entry in entries:
        keys = entry.keys
        l = keys.get("l")
        if "kappa" in keys and are_kappas:
            l = _same_l(l, keys["kappa"], entry.place)
        elif l is None and "j" in keys:
            l = keys["j"]
        elif l is None and is_k:
            l = keys["k"]
            if not keys.get("n", 0) > l >= 0:
                raise InputError(f"Which of the numbers in {entry.place} is l? {REMEDY}")
        orbitals.append(l)
    if key is None and len(set(orbitals)) > 1:
        raise InputError(f"The rows differ in l, and this problem has none. {REMEDY}")
    return [
        _keeping(entry, {} if l is None else {key or "orbital": l})
        for entry, l in zip(entries, orbitals, strict=True)
    ], []


def with_kappa(problem: Problem, entries: Sequence[Entry]) -> Named:
    """For a Dirac system."""
    if any(entry.line for entry in entries):
        return list(entries), []
    if has_rest_energy(problem):
        given = getattr(problem, "kappa", None)
        rows, notes = _with_signs(entries, None if given is None else rational(exact(given)))
        kappas = [_kappa(keys, entry.place) for keys, entry in zip(rows, entries, strict=True)]
    else:
        # This sign of κ is the paper's, so that l and j would mislead.
        name = "k" if "kappa" not in entries[0].keys and _k_names_states(entries) else "kappa"
        kappas, notes = [entry.keys.get(name) for entry in entries], []
        if kappas[0] is None and entries[0].keys.keys() & {"l", "j"}:
            raise InputError(f"A {problem.kind} problem has kappa, not l or j. {REMEDY}")
    for entry, kappa in zip(entries, kappas, strict=True):
        if kappa == 0:
            raise InputError(f"kappa is 0 ({entry.place}), which no state has. {REMEDY}")
        if entry.label and "n" in entry.keys and isinstance(problem, AtomProblem):
            state_of(entry.keys | {"kappa": kappa or Fraction(0)}, entry.place)
    return [
        _keeping(entry, {} if kappa is None else {"kappa": kappa})
        for entry, kappa in zip(entries, kappas, strict=True)
    ], notes


def state_of(keys: Quanta, place: str) -> State:
    """The atomic state with these quantum numbers."""
    kappa = _kappa({"sign": Fraction(1)} | keys if keys.get("l") == 0 else keys, place)
    if "n" not in keys or kappa is None or orbital(int(kappa)) >= keys["n"]:
        raise InputError(f"A state needs its n, above its l ({place}). {REMEDY}")
    return read_state((int(keys["n"]), int(kappa)))


def _with_signs(entries: Sequence[Entry], own: Fraction | None) -> tuple[list[Quanta], list[str]]:
    """Turn k, flags, digits and the order of rows into κ, j, or the sign of j - l.

    `own` is the problem's κ, which serves where the rows agree with it and say no more.
    """
    rows = [dict(entry.keys) for entry in entries]
    has_l = all("l" in keys for keys in rows)
    is_flag = _name_k(rows, has_l)
    if not has_l:
        return [{"kappa": own} | keys if own and "j" in keys else keys for keys in rows], []
    notes = _by_digit(rows)
    bare = [keys for keys in rows if not keys.keys() & {"kappa", "j", "sign"}]
    if is_flag or (bare == rows and "spin" in rows[0]):
        notes.append(_by_flag(rows))
    elif any(keys.get("sign") == -1 for keys in rows):
        for keys in bare:  # Beside 2p-, the label 2p stands for 2p3/2.
            keys["sign"] = Fraction(1)
    elif bare == rows and _by_pairs(rows):
        notes.append("The file gives no j: of two rows with one n and l, the first has l - 1/2.")
    elif bare == rows and own and all(keys["l"] == max(own, -own - 1) for keys in rows):
        rows = [keys | {"kappa": own} for keys in rows]
    return rows, notes


def _name_k(rows: Sequence[Quanta], has_l: bool) -> bool:
    """k is κ, unless it contradicts l and takes only the two values of a flag. True for a flag."""
    if "k" not in rows[0] or "kappa" in rows[0]:
        return False
    is_kappa = not has_l or all(keys["k"] and orbital(int(keys["k"])) == keys["l"] for keys in rows)
    is_flag = not is_kappa and any({keys["k"] for keys in rows} <= pair for pair in _FLAGS)
    for keys in rows:
        keys["spin" if is_flag else "kappa"] = keys["k"]
    return is_flag


def _by_digit(rows: Sequence[Quanta]) -> list[str]:
    """In 2p1 and 2p3 the digits are 2j. Even ones are occupations."""
    unsure = [keys for keys in rows if "digit" in keys and not keys.keys() & {"sign", "j", "kappa"}]
    parities = {keys["digit"] % 2 for keys in unsure}
    if len(parities) > 1:
        raise InputError(f"The last digit of the labels may be 2j or an occupation. {REMEDY}")
    if 1 not in parities:
        return []
    for keys in unsure:
        keys["j"] = keys["digit"] / 2
    return ["The last digit of a label is taken as 2j."]


def _by_flag(rows: Sequence[Quanta]) -> str:
    """The value that the s states have, or else the positive one, stands for j = l + 1/2."""
    flags = {keys["spin"] for keys in rows}
    upper = {keys["spin"] for keys in rows if keys["l"] == 0}
    if not upper and min(flags) < 0:
        upper = {abs(min(flags))}
    if len(upper) != 1 or len(flags) > 2:
        raise InputError(f"The s states do not tell which flag stands for j = l + 1/2. {REMEDY}")
    for keys in rows:
        keys["sign"] = Fraction(1 if keys["spin"] in upper else -1)
    return f"The flag {upper.pop()} is taken as j = l + 1/2, and the other as j = l - 1/2."


def _by_pairs(rows: Sequence[Quanta]) -> bool:
    shells: dict[tuple[Fraction | None, Fraction], list[Quanta]] = {}
    for keys in rows:
        if keys["l"]:
            shells.setdefault((keys.get("n"), keys["l"]), []).append(keys)
    if not shells or any(len(pair) != 2 for pair in shells.values()):
        return False
    for lower, upper in shells.values():
        lower["sign"], upper["sign"] = Fraction(-1), Fraction(1)
    return True


def _kappa(keys: Quanta, place: str) -> Fraction | None:
    """The one κ that agrees with everything that the row says."""
    kappa, l, j = keys.get("kappa"), keys.get("l"), keys.get("j")
    if l is not None and "sign" in keys:
        if j not in (None, l + keys["sign"] / 2):
            raise InputError(f"j = {j} ({place}) disagrees with the flag beside it. {REMEDY}")
        j = l + keys["sign"] / 2
    if kappa is not None:
        if kappa:
            _same_l(l, kappa, place)
        if j not in (None, abs(kappa) - _HALF):
            raise InputError(f"j = {j} and kappa = {kappa} ({place}) disagree. {REMEDY}")
        return kappa
    j = _HALF if l == 0 and j is None else j
    if l is None and j is None:
        return None
    if l is None or j is None:
        lacks = "l" if l is None else "j, as in 2p1/2 or 2p3/2"
        raise InputError(f"The state in {place} needs its {lacks}. {REMEDY}")
    if abs(j - l) != _HALF or j < 0:
        raise InputError(f"l = {l} and j = {j} ({place}) do not fit j = l ± 1/2. {REMEDY}")
    return l if j < l else -l - 1


def _same_l(l: Fraction | None, kappa: Fraction, place: str) -> Fraction:
    own = kappa if kappa > 0 else -kappa - 1
    if l not in (None, own):
        raise InputError(
            f"l = {l} and kappa = {kappa} ({place}) disagree: here s1/2 has kappa = -1. {REMEDY}"
        )
    return own
