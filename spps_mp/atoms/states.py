"""Spectroscopic names of atomic states, with the physicists' sign of κ."""

import re
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ..errors import InputError
from ..reading.labels import read_label
from ..support import limits

_LETTERS = "spdfghiklmnoqrtuvwxyz"


def orbital(kappa: int) -> int:
    """The l of the large component."""
    return kappa if kappa > 0 else -kappa - 1


class State(NamedTuple):
    n: int
    kappa: int

    @property
    def nodes(self) -> int:
        """The number of zeros of the large component."""
        return self.n - orbital(self.kappa) - 1

    @property
    def label(self) -> str:
        """Such as 2p3/2. Past the letter z, such as 40[l=39]79/2."""
        l = orbital(self.kappa)
        letter = _LETTERS[l] if l < len(_LETTERS) else f"[l={l}]"
        return f"{self.n}{letter}{2 * abs(self.kappa) - 1}/2"


def read_state(value: str | tuple[int, int]) -> State:
    """A state from its label, from "n,kappa", or from the pair (n, κ)."""
    if isinstance(value, str):
        text = value.replace(" ", "").replace("−", "-")
        pair = re.fullmatch(r"(\d{1,6})[,:]([-+]?\d{1,6})", text)
        n, kappa = (int(pair[1]), int(pair[2])) if pair else _from_label(text)
    elif isinstance(value, tuple | list) and len(value) == 2:
        n, kappa = value
    else:
        raise InputError(f"A state is a label such as '2p3/2' or a pair (n, kappa), not {value!r}.")
    n = limits.whole_number("n", n, 1, limits.MAX_PRINCIPAL)
    kappa = limits.whole_number("kappa", kappa, -limits.MAX_KAPPA, limits.MAX_KAPPA)
    if kappa == 0 or orbital(kappa) >= n:
        raise InputError(f"There is no state {value!r}: kappa is not 0, and l is less than n.")
    return State(n, kappa)


def _from_label(text: str) -> tuple[int, int]:
    (quanta, *others) = read_label(text.upper() if text[:1].isalpha() else text) or ({},)
    if others or "n" not in quanta:
        raise InputError(
            f"Cannot read the state {text!r}: write it as 2p3/2, 2p+, L3, or as n,kappa."
        )
    l = int(quanta["l"])
    if "j" in quanta:
        twice_j = 2 * quanta["j"]
    elif "sign" in quanta:
        twice_j = 2 * l + quanta["sign"]
    elif l == 0 and quanta.get("digit") in (None, 2):  # The 2 of 1s2 is an occupation.
        twice_j = Fraction(1)
    else:  # 2p is 2p3/2 only in a table that has 2p- too, so alone it names no state.
        twice_j = quanta.get("digit", Fraction(0))
    if twice_j not in (2 * l - 1, 2 * l + 1):
        raise InputError(f"The state {text!r} needs j = l ± 1/2, as in 2p1/2 or 2p3/2.")
    return int(quanta["n"]), l if twice_j == 2 * l - 1 else -l - 1


def read_line(text: str) -> tuple[State, State]:
    """The two states of a line such as K1-L3, 2p3/2-1s1/2 or 2p- -> 1s."""
    for dash in re.finditer(r"->|→|[-–−]", text):
        with suppress(InputError):
            return read_state(text[: dash.start()]), read_state(text[dash.end() :])
    raise InputError(f"Cannot read the line {text!r}: name two states, as in K1-L3 or 2p3/2-1s1/2.")


def states_up_to(n_max: int) -> list[State]:
    """Every state with n ≤ n_max."""
    return [State(n, kappa) for n in range(1, n_max + 1) for kappa in range(-n, n) if kappa]
