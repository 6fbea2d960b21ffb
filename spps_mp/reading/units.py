"""Units, as people spell them."""

import re
from collections.abc import Mapping

_ATOMIC = r"a\.? ?u\.?|atomic units?"
_MARKED = r"(?:(?<=[(\[/])|(?<=\bin )|(?<=\bunit: )|(?<=\bunits: ))"
"""Where a lone letter is a unit."""
ENERGY = {
    "keV": r"k ?e ?v",
    "MeV": r"(?-i:Me[Vv])",
    "meV": r"(?-i:meV)",
    "meV or MeV": r"m ?e ?v",
    "eV": r"e ?v|electron[- ]?volts?",
    "cm-1": r"cm ?(?:\^|\*\*|_)?[({]?-1[)}]?|1? ?/ ?cm|(?:per|inv|inverse)[ _]?cm|kaysers?"
    r"|wavenumbers",
    "rydberg": r"rydbergs?|ryd?s?",
    "MHz": r"(?-i:M)hz",
    "kJ/mol": r"kj/mole?",
    "kcal/mol": r"kcal/mole?",
    "hartree": rf"hartrees?|hart|ha|e_?h|e_\{{h\}}|{_ATOMIC}",
    # These are known only so that they are never taken for hartree.
    **{f"{prefix}eV": f"{prefix}ev" for prefix in "GTμun"},
    **{f"{prefix}Hz": f"{prefix}hz" for prefix in ("", "k", "G", "T", "P")},
    "millihartree": r"(?:m|milli-?)(?:hartrees?|ha|e_?h)|(?-i:mH|mau)",
    "microhartree": r"(?:[μu]|micro-?)(?:hartrees?|ha|e_?h)",
    "millirydberg": r"(?:m|milli-?)ry(?:d|dbergs?)?",
    "joule": rf"joules?|{_MARKED}(?-i:[kafz]?J)(?:/mol)?(?=[)\]]|$)",
    "kelvin": rf"kelvins?|{_MARKED}(?-i:[mμ]?K)(?=[)\]]|$)",
    "erg": r"ergs?",
    "kcal": r"kcal",
    "m-1": r"m ?(?:\^|\*\*)?[({]?-1[)}]?|1 ?/ ?m",
    "mc^2": r"m(?:_?e)? ?c(?:\^|\*\*)?2",
}
LENGTH = {
    # Fm and Pm are elements, and a bare A is a unit only in brackets or after a number.
    "fm": r"(?-i:fm|FM)|femtomet(?:er|re)s?|(?<=[(\[])fermis?",
    "pm": r"(?-i:pm|PM)|picomet(?:er|re)s?",
    "angstrom": r"[aå]ngstr(?:o|ö|oe)ms?|angs?\.?|å|\\?aa|(?:^|(?<=[(\[/]))(?-i:A)(?=$|[)\]])",
    "nm": r"nm|nanomet(?:er|re)s?",
    "bohr": rf"bohrs?(?: radii)?|a_?0|a_?b|{_ATOMIC}",
    **{unit: rf"(?<=[(\[]){unit}(?=[)\]])" for unit in ("m", "cm", "mm", "μm", "um")},
}
_ANY = re.compile("|".join([*ENERGY.values(), *LENGTH.values()]), re.IGNORECASE)


def is_unit(text: str) -> bool:
    """Whether the text is a unit and nothing else, perhaps in brackets."""
    return bool(_ANY.fullmatch(text.strip("()[] ")))


def unit_in(title: str, units: Mapping[str, str]) -> str:
    """The one of `units` that a title such as "E (eV)", "r_fm" or "Energies in Ry" states, or "".

    A unit that follows a number belongs to that number.
    """
    if title in ("ev", "EV", "Ev", "A"):  # An eigenvalue, and a mass number.
        return ""
    for unit, spelling in units.items():
        pattern = rf"(?:^|(?<=[\s(\[/_,:=])|(?=/))(?<![\d.][ /])(?:{spelling})(?![^\W_])"
        if re.search(pattern, title, re.IGNORECASE):
            return unit
    return ""
