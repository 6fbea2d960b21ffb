"""Any text as LaTeX that needs no package."""

import re
import unicodedata

_ESCAPES = {character: "\\" + character for character in "&%$#_{}"}
_ESCAPES |= {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
_ESCAPES |= {"[": "{[}", "]": "{]}", "*": "{*}", "`": "{`}", '"': r'\texttt{"}'}
_ESCAPES |= {"Å": r"\AA{}", "–": "--", "—": "---", "‘": "{`}", "’": "'", "“": "``", "”": "''"}
_MATH = {"<": "<", ">": ">", "|": "|", "−": "-", "′": "'", "″": "''", "°": r"^\circ"}
_MATH |= {"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "±": r"\pm", "∞": r"\infty"}
_MATH |= {"·": r"\cdot", "×": r"\times", "√": r"\surd", "→": r"\to", "∂": r"\partial"}
_MATH |= {"∫": r"\int", "ħ": r"\hbar", "ℓ": r"\ell", "ς": r"\varsigma", "λ": r"\lambda", "ο": "o"}
_MATH |= {"Λ": r"\Lambda"}
_ESCAPES |= {character: f"${command}$" for character, command in _MATH.items()}
# TeX has no commands for the Greek capitals that look like Latin ones.
_ESCAPES |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))
_SCRIPTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}
# TeX would join these into a quotation mark or a dash.
_LIGATURE = re.compile(r"(?P<primes>''+|(?<=\b[A-Za-z])(?<!'.)'(?!\w)|(?<=\))')|.", re.DOTALL)


def escape(text: str) -> str:
    """Text that LaTeX sets as it is, whatever it holds."""
    return _LIGATURE.sub(_piece, text)


def _piece(found: re.Match[str]) -> str:
    if found["primes"]:
        return f"${found[0]}$"
    return "-{}" if found.string.startswith("--", found.start()) else _character(found[0])


def _character(character: str) -> str:
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    name = re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(character, ""))
    if name and "Α" <= character <= "ω":
        return f"$\\{name[2].lower() if name[1] == 'SMALL' else name[2].title()}$"
    parts = unicodedata.normalize("NFKD", character)
    if parts == character:
        return f"(U+{ord(character):04X})"
    plain = "".join(_character(part) for part in parts if not unicodedata.combining(part))
    script = _SCRIPTS.get(unicodedata.decomposition(character).split(" ")[0])
    return f"{script}{{{plain}}}" if script else plain
