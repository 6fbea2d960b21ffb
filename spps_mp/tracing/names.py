"""The names of the arrays in a trace, in the order in which the algorithm computes them."""

import re

SHARED = ("u0", "q_D")
"""Those of a Bessel problem that no shift changes."""
PARTICULAR = (*SHARED, "f", "g")
"""Those of step 1, in pairs."""
FUNCTIONS = (*SHARED, "w", "f", "g")
POWERS = ("X", "Y", "Z")
COMPUTED = (*FUNCTIONS, *POWERS, "delta")

_BY_SPELLING = {name.replace("_", "").lower(): name for name in (*COMPUTED, "centre", "base")}
_BY_SPELLING |= {"center": "centre"} | {f"{name.lower()}hat": name for name in POWERS}
_SHIFTED = re.compile(r"shift_?(\d{1,6})[_.](.+)", re.IGNORECASE)


def full_name(number: int, name: str) -> str:
    """The name in a file of an array of the series with this number."""
    return f"shift{number}_{name}" if number else name


def parsed(text: str) -> tuple[int, str] | None:
    """Undoes `full_name`, also for spellings such as Xhat and qD. Only x and X differ by case."""
    found = _SHIFTED.fullmatch(text.strip())
    number, rest = (int(found[1]), found[2]) if found else (0, text.strip())
    name = "x" if rest == "x" else _BY_SPELLING.get(rest.replace("_", "").lower())
    if name is None or (number and name in (*SHARED, "x", "base")):
        return None
    return number, name
