"""Elements and isotopes: AME2020 masses from `periodictable`, and measured charge radii."""

import csv
import re
from decimal import Context, Decimal
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from ..errors import InputError
from .constants import CODATA, PROTON_RMS_FM

_NAME = re.compile(r"(?P<A>\d{1,3})[- ]?(?P<X>[A-Za-z]+)|(?P<Y>[A-Za-z]+)[- ]?(?P<B>\d{1,3})")
_HYDROGENS = {"D": "2H", "T": "3H"}
_SPELLINGS = {"aluminium": "aluminum", "caesium": "cesium", "sulphur": "sulfur"}
"""Other spellings of the names that `periodictable` has."""
_DALTON_EV = 931_494_103.72
_MASS_FIGURES = 10


@cache
def _elements() -> dict[int, Any]:
    import periodictable

    return {element.number: element for element in periodictable.elements if element.number}


def atomic_number(name: object) -> int | None:
    """That of a symbol such as Pb, or of a name such as lead."""
    if not (isinstance(name, str) and name.isalpha()) or name in ("c", "e", "pi"):
        return None
    spelled = _SPELLINGS.get(name.lower(), name.lower())
    for Z, element in _elements().items():
        if spelled in (element.symbol.lower(), element.name):
            return Z
    return None


@cache
def charge_radii() -> dict["Isotope", str]:
    """Rms radii in fm: Angeli and Marinova, At. Data Nucl. Data Tables 99, 69 (2013)."""
    lines = files(__package__).joinpath("charge-radii.csv").read_text("utf-8").splitlines()
    return {Isotope(int(Z), int(A)): rms for Z, A, rms in csv.reader(lines[2:])}


class Isotope(NamedTuple):
    Z: int
    A: int

    def __str__(self) -> str:
        return f"{self.A}{_elements()[self.Z].symbol}"

    @property
    def commonness(self) -> tuple[float, float]:
        """To sort by: its abundance in nature, then its nearness to the element's usual mass."""
        element = _elements()[self.Z]
        abundance = element[self.A].abundance if self.A in element.isotopes else 0.0
        return abundance, -abs(self.A - element.mass)

    def nuclear_mass(self) -> str:
        """In u: the atom's, less the electrons, plus their binding energy.

        That is the fit of Lunney, Pearson and Thibault, Rev. Mod. Phys. 75, 1021 (2003).
        """
        if self.A not in _elements()[self.Z].isotopes:
            raise InputError(f"No mass is known for {self}: check it, or give nuclear_mass.")
        binding = 14.4381 * self.Z**2.39 + 1.55468e-6 * self.Z**5.35
        electrons = self.Z * float(CODATA["CODATA2022"]["electron_mass_u"]) - binding / _DALTON_EV
        mass = Decimal(_elements()[self.Z][self.A].mass - electrons)
        return f"{Context(prec=_MASS_FIGURES).plus(mass)} u"

    def rms(self, constants: str) -> str:
        """The charge radius. The table's proton is out of date, so that one is CODATA's."""
        if self not in charge_radii():
            known = ", ".join(str(other.A) for other in charge_radii() if other.Z == self.Z)
            raise InputError(
                f'{self} has no measured charge radius: give one, as in rms = "5.5 fm". '
                + (f"Those with A = {known} have one." if known else "No isotope of it has one.")
            )
        return f"{PROTON_RMS_FM[constants] if self == (1, 1) else charge_radii()[self]} fm"


def read_isotope(name: object) -> Isotope:
    """From 208Pb, Pb-208 or Pb208."""
    found = _NAME.fullmatch(_HYDROGENS.get(str(name), str(name)))
    Z = found and atomic_number((found["X"] or found["Y"]).capitalize())
    if not (found and Z) or (A := int(found["A"] or found["B"])) < Z:
        raise InputError(f"Cannot read the isotope {name!r}: write it as 208Pb, Pb-208 or Pb208.")
    return Isotope(Z, A)
