"""Names of states, and of the lines between them, as quantum numbers."""

import re
from fractions import Fraction
from functools import lru_cache

Quanta = dict[str, Fraction]
"""Quantum numbers by name."""

LETTERS = "spdfghiklmnoqrtuvwxyz"
_SPECTROSCOPIC = re.compile(
    rf"(?P<n>\d{{1,4}})?_?(?:(?P<letter>[{LETTERS}])|\[l=(?P<l>\d{{1,4}})\])"
    r"(?:[_,( {]{0,2}(?:(?P<twice>\d{1,4})[/_]2|(?P<j>\d{1,4}\.5))[)}]?"
    r"|(?P<sign>[-+*_]|(?-i:[MP]))?(?:\^?(?P<digit>\d{1,2}))?)",
    re.IGNORECASE,
)
# Past Z, which is n = 16, mudirac's shells run on through ASCII.
_XRAY = re.compile(r"[K-`][1-9]\d?|K")
_XRAY_LINE = re.compile(r"([K-~][1-9]\d?|K)-([K-~][1-9]\d?|K)")
_ARROW = re.compile(r"(?<=.)(?:-+>|→|-)(?=\d+[^\W\d])")


@lru_cache(maxsize=4096)
def is_label(text: str) -> bool:
    """Whether the text names a state or a line in full, as 2p3/2, 2p-, L3 and K1-L3 do."""
    return any("n" in state for state in read_label(text))


def read_label(text: str) -> tuple[Quanta, ...]:
    """What a label says of n, l and j: for one state, or the two of a line. Empty if nothing.

    The "digit" of 2p3 is 2j or an occupation, and the "sign" of 2p- is that of j - l.
    """
    if line := _XRAY_LINE.fullmatch(text):
        return _xray(line[1]), _xray(line[2])
    if _XRAY.fullmatch(text):
        return (_xray(text),)
    states = [_spectroscopic(part) for part in _ARROW.split(text, 1)]
    return tuple(states) if all(states) else ()


def _spectroscopic(text: str) -> Quanta:
    found = _SPECTROSCOPIC.fullmatch(text)
    if not found:
        return {}
    l = found["l"] or LETTERS.find(found["letter"].lower())
    j = f"{found['twice']}/2" if found["twice"] else found["j"]
    sign = found["sign"] and ("1" if found["sign"] in "+P" else "-1")
    stated = {"n": found["n"], "l": l, "j": j, "sign": sign, "digit": found["digit"]}
    return {name: Fraction(value) for name, value in stated.items() if value is not None}


def _xray(name: str) -> Quanta:
    """K, L, M are n = 1, 2, 3, and the numbers 1, 2, 3, 4 stand for s1/2, p1/2, p3/2, d3/2."""
    number = int(name[1:] or 1)
    n, l, twice_j = ord(name[0]) - ord("J"), number // 2, number - 1 + number % 2
    return {"n": Fraction(n), "l": Fraction(l), "j": Fraction(twice_j, 2)}
