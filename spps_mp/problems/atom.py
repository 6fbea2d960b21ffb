"""One particle around a nucleus, in atomic units."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..atoms import isotopes, nuclei, uehling
from ..atoms.constants import CODATA, ENERGY_UNITS, NAMES, TAU_MASS, UNITS
from ..atoms.states import State, orbital
from ..errors import InputError, unknown
from ..expressions.evaluation import approximate, sign, value_of
from ..expressions.expression import ONE, ZERO, Expr, I, X, exact, on_branch, rational, sqrt
from ..expressions.values import as_text, read_positive
from ..support.precision import bits_for, working_precision
from .base import Override, Problem, hint_if_parameter
from .ends import dirac_equation, dirac_matrix, limit
from .kinds import keywords_in, particle_system
from .parameters import implied_in, table_of
from .system import DiracSystem, Equation

_DEFAULT_SKIN = "2.3 fm"
PAPER_RADIUS = "600/529"
"""The paper omits the radius of its oxygen; 0.6 Å, at 0.529 Å a bohr, reproduces its Table 2."""
_NO_NUCLEUS_FM = 100
"""Ten times the radius of the largest nucleus."""
_GUARD_BITS = 16
_FEMTOMETRES = {"fm": 1, "pm": 10**3, "angstrom": 10**5, "Å": 10**5, "nm": 10**6}
LENGTH_UNITS = (*_FEMTOMETRES, "bohr")
_LENGTH = re.compile(rf"(.*[\d.)\s])({'|'.join(LENGTH_UNITS)})", re.DOTALL)
_IN_DALTONS = re.compile(r"(?<=[\d.)])\s*(u|amu|Da)$")
_SIZES, _SURFACES = ("radius", "rms", "half_density_radius"), ("skin", "diffuseness")


class AtomProblem(Problem):
    """Bound states around a nucleus of charge Z. The eigenvalue is E - mc², in hartree.

    `kappa` has the physicists' sign, and may be left out when states are chosen by name.
    The attribute `mass` is the reduced mass if `nuclear_mass` is given, and `radius` is that
    of a sphere or shell in bohr. The attribute `potential` is the whole potential.
    """

    kind = "atom"
    _fillable = (*NAMES, "skin", "nucleus", "rms", "nuclear_mass", "Z")

    def __init__(
        self,
        *,
        Z: Any = None,
        nucleus: str = "point",
        kappa: Any = None,
        radius: Any = None,
        rms: Any = None,
        half_density_radius: Any = None,
        skin: Any = None,
        mass: Any = 1,
        nuclear_mass: Any = None,
        constants: str | int = "CODATA2022",
        c: Any = None,
        bohr_fm: Any = None,
        hartree_eV: Any = None,
        hartree_cm: Any = None,
        muon_mass: Any = None,
        electron_mass_u: Any = None,
        isotope: str | None = None,
        diffuseness: Any = None,
        potential: Any = None,
        vacuum_polarization: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        tables: Mapping[str, Any] | None = None,
    ) -> None:
        keys = keywords_in(locals())
        del keys["parameters"]
        # A table lists Z and kappa first, and the parameters last.
        super().__init__(**{"Z": Z, "kappa": kappa} | keys, parameters=parameters)

    def _read(self) -> None:
        self.a, self.boundary = None, (ONE, ZERO)
        for key in NAMES:
            self._constant(key)
        self.Z, self.c = self._positive("Z"), self._constant("c")
        self.mass = self._read_mass()
        if "isotope" in self._given:
            self._fill_in_nucleus()
        self.nucleus = str(self._required("nucleus")).lower()
        self.radius: Expr | None = None
        self._lengths = self._read_lengths()
        added = self._coefficient("potential") if "potential" in self._given else ZERO
        if added != ZERO:
            self._require_real(added)
        self._unpolarized = -self.Z * nuclei.POTENTIALS[self.nucleus](*self._lengths) + added
        self.kappa = self._read_whole_kappa(added) if "kappa" in self._given else None
        self.potential = self._unpolarized - self.Z * self._read_polarization()
        self.is_plain = added == ZERO and self.potential == self._unpolarized
        """Whether the potential is that of the nuclear charge alone."""
        # No nucleus binds more deeply than a point, and a point never binds below E = 0.
        self._can_sink = added != ZERO or sign(self.Z - self.c) != -1

    def _require_real(self, potential: Expr) -> None:
        if I in potential.walk() or any(value.imag != 0 for value in self._samples(potential)):
            raise InputError("The potential of an atom must be real.")

    def _fill_in(self) -> dict[str, str]:
        name = str(self._given["constants"])
        year = "CODATA" + re.sub(r"(?i)^codata[-_ ]?", "", name)
        if year not in CODATA:
            raise unknown("set of constants", name, CODATA)
        self._filled = {"constants": year}
        self._filled |= {key: self._given.get(key, value) for key, value in CODATA[year].items()}
        self._fill_in_charge_and_mass()
        names = {"c": self._filled["c"], "fm": f"1/({self._filled['bohr_fm']})", "electron": "1"}
        return names | {"muon": self._filled["muon_mass"], "tau": TAU_MASS[year]}

    def _fill_in_charge_and_mass(self) -> None:
        given, table = self._given, table_of(self._given)
        if given.get("Z") not in table and (Z := isotopes.atomic_number(given.get("Z"))):
            given["Z"] = str(Z)
        if "isotope" in given:
            isotope = isotopes.read_isotope(given["isotope"])
            if given.setdefault("Z", str(isotope.Z)) != str(isotope.Z):
                self._note(f"Z = {given['Z']} overrides the {isotope.Z} of {given['isotope']}.")
            if "nuclear_mass" not in given:
                given["nuclear_mass"] = isotope.nuclear_mass()
        if "Z" not in given:
            hint = hint_if_parameter("Z", given)
            raise InputError(f"An atom needs the key 'Z', or 'isotope'.{hint}")

    def _fill_in_nucleus(self) -> None:
        given = self._given
        is_chosen = "nucleus" in (*self._typed, *table_of(self._typed)) and "nucleus" in given
        if not is_chosen:
            given["nucleus"] = "sphere" if "radius" in given else "fermi"
        if given["nucleus"].lower() != "point" and given.keys().isdisjoint(_SIZES):
            given["rms"] = isotopes.read_isotope(given["isotope"]).rms(self._filled["constants"])
        if not is_chosen and "rms" in given and given.keys().isdisjoint(_SURFACES):
            d = nuclei.diffuseness(self._length("skin", _DEFAULT_SKIN))
            if sign(self._length("rms", given["rms"]) - nuclei.least_fermi_rms(d)) != 1:
                given["nucleus"] = "gaussian"

    def _overrides(self) -> list[Override]:
        year = self._filled["constants"]
        found = [
            Override(key, self._filled[key], value, "constants", year)
            for key, value in CODATA[year].items()
        ]
        if "isotope" in self._given:
            name = self._given["isotope"]
            for key, value in self._implied_by(isotopes.read_isotope(name)).items():
                found.append(Override(key, self._given[key], value, "isotope", name))
        return [each for each in found if each.value != each.implied]

    def _implied_by(self, isotope: isotopes.Isotope) -> dict[str, str]:
        """What the isotope says of the keys that this atom has, as far as it is known."""
        implied = {"Z": str(isotope.Z)}
        if self.has_recoil:
            with suppress(InputError):
                implied["nuclear_mass"] = isotope.nuclear_mass()
        if isotope in isotopes.charge_radii():
            rms = isotope.rms(self._filled["constants"])
            for key in self._given.keys() & _SIZES:
                implied[key] = rms if key == "rms" else f"rms of {rms}"
        return implied

    def _constant(self, key: str) -> Expr:
        return read_positive(key, self._filled[key], self._names)

    def _read_mass(self) -> Expr:
        mass, text = self._positive("mass"), self._given.get("nuclear_mass", "inf")
        if text == "inf":
            return mass
        number = _IN_DALTONS.sub("", text) if isinstance(text, str) else text
        if masses := implied_in(number, self._given) & {"electron", "muon", "tau", "mass"}:
            raise InputError(
                f"nuclear_mass is in u, but {min(masses)} is in electron masses. Give a number in "
                f"u: one electron mass is {self._filled['electron_mass_u']} u."
            )
        nuclear = read_positive("nuclear_mass", number, self._names)
        nuclear /= self._constant("electron_mass_u")
        return mass * nuclear / (mass + nuclear)

    @property
    def has_recoil(self) -> bool:
        """Whether `mass` is a reduced mass."""
        return bool(self._given.get("nuclear_mass", "inf") != "inf")

    def _split_unit(self, length: Any) -> tuple[Any, str]:
        """A length without its unit, and that unit in bohr as an expression."""
        found = _LENGTH.fullmatch(length) if isinstance(length, str) else None
        if not found:
            return length, "1"
        if found[2] == "bohr":
            return found[1], "1"
        if "fm" in implied_in(found[1], self._given):
            raise InputError(
                f"In {length!r} the unit applies to the whole, which already has one through fm. "
                "Write each term with *fm, and no unit at the end."
            )
        return found[1], f"{_FEMTOMETRES[found[2]]}/({as_text(self._filled['bohr_fm'])})"

    def _length(self, key: str, length: Any) -> Expr:
        number, unit = self._split_unit(length)
        size = read_positive(key, number, self._names) * read_positive(key, unit, self._names)
        femtometres = approximate(size * self._constant("bohr_fm")).real
        if number == length and femtometres > _NO_NUCLEUS_FM and length != PAPER_RADIUS:
            self._note(
                f"{key} = {length} has no unit, so it is in bohr: {femtometres:.3g} fm, far too "
                f'large for a nucleus. Write {key} = "{length} fm", or "{length} bohr" if that is '
                "meant."
            )
        return size

    def _in_bohr(self, text: str) -> str:
        """A length that may carry a unit, as an expression without one."""
        number, unit = self._split_unit(text.strip())
        return str(number) if unit == "1" else f"({number})*{unit}"

    def _size_key(self) -> str | None:
        """The key that gives the size of the nucleus."""
        if self.nucleus not in nuclei.SIZE_KEYS:
            raise unknown("nucleus", self.nucleus, nuclei.SIZE_KEYS)
        choices = nuclei.SIZE_KEYS[self.nucleus]
        for key in (*_SIZES, *_SURFACES):
            fits = key in choices or (key in _SURFACES and self.nucleus == "fermi")
            if key in self._given and not fits:
                raise InputError(
                    f"A {self.nucleus} nucleus has no {key}: remove it (--set {key}= does), or "
                    "set nucleus to a model that has."
                )
        given = [key for key in choices if key in self._given]
        if choices and len(given) != 1:
            raise InputError(f"A {self.nucleus} nucleus needs one key: {' or '.join(choices)}.")
        return given[0] if given else None

    def _read_lengths(self) -> tuple[Expr, ...]:
        """The arguments of the model's functions in `nuclei` and `uehling`."""
        key = self._size_key()
        if key is None:
            return ()
        size = self._length(key, self._given[key])
        if self.nucleus == "fermi":
            d = self._read_diffuseness()
            if key == "rms":
                size = nuclei.fermi_radius(size, d)
            return size, d
        if self.nucleus != "gaussian":
            if self.nucleus == "sphere" and key == "rms":
                size *= sqrt(Fraction(5, 3))
            self.radius = size
        return (size,)

    def _read_diffuseness(self) -> Expr:
        if "diffuseness" not in self._given:
            self._filled["skin"] = self._given.get("skin", _DEFAULT_SKIN)
            return nuclei.diffuseness(self._length("skin", self._filled["skin"]))
        if "skin" in self._given:
            raise InputError("skin is 4 ln 3 times diffuseness: give one of them.")
        return self._length("diffuseness", self._given["diffuseness"])

    def _read_polarization(self) -> Expr:
        name = str(self._given.get("vacuum_polarization", "none")).lower()
        if name not in ("none", "uehling"):
            raise unknown("vacuum_polarization", name, ("uehling", "none"))
        if name == "none":
            return ZERO
        if self.nucleus != "point":
            return uehling.POTENTIALS[self.nucleus](self.c, *self._lengths)
        if self.kappa is None:
            return uehling.point(self.c, ZERO)
        innermost = on_branch(self._unpolarized, lambda _: 0)
        strength = -(limit(X * innermost) or 0).real
        Z, c, mass = (approximate(each).real for each in (self.Z, self.c, self.mass))
        core, self.most_digits = uehling.core_of_point(Z, c, mass, strength, abs(self.kappa))
        return uehling.point(self.c, core)

    def derived(self, digits: int) -> dict[str, str]:
        if self.nucleus != "fermi" or "rms" not in self._given:
            return {}
        with working_precision(bits_for(digits) + _GUARD_BITS):
            radius = value_of(self._lengths[0] * self._constant("bohr_fm"))
            return {"half_density_radius": f"{radius.str(digits, radius=False)} fm"}

    def _read_whole_kappa(self, added: Expr) -> int:
        kappa = rational(self._read_kappa())
        if kappa is None or kappa.denominator != 1:
            raise InputError(
                f"kappa = {self._given['kappa']} must be a whole number for an atom. "
                "A particle problem takes any."
            )
        is_coulomb = self.nucleus == "point" and added == ZERO
        if is_coulomb and sign(abs(kappa) * self.c - self.Z) != 1:
            raise InputError(
                f"A point nucleus has no regular solution for Zα ≥ |kappa| (Z = "
                f"{self._given['Z']}, kappa = {kappa}): use a finite nucleus."
            )
        return int(kappa)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | self._filled

    def as_given(self, unit: str | None = None) -> dict[str, Any]:
        # A stored table holds every constant, and so do the keys that are read from it.
        own = CODATA[self._filled["constants"]]
        idle = {key for key in NAMES if self._filled[key] == own[key]} - self._entering(unit)
        return {key: value for key, value in super().as_given(unit).items() if key not in idle}

    def _entering(self, unit: str | None) -> set[str]:
        """The keys on which eigenvalues in this unit depend."""
        of_unit, _ = ENERGY_UNITS.get(unit or "hartree", ENERGY_UNITS["hartree"])
        keys = {key: value for key, value in self.to_dict().items() if key not in NAMES}
        words = set(re.findall(r"[^\W\d]+", str([*keys.values()])))
        enters = {
            "bohr_fm": not words.isdisjoint(_FEMTOMETRES),
            "muon_mass": "muon" in words,
            "electron_mass_u": self.has_recoil,
        }
        if of_unit is not None:
            enters[of_unit] = True
        filled = ("Z", "nucleus", "rms", "skin", "nuclear_mass")
        return {"constants", "c", *filled, *(key for key in enters if enters[key])}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AtomProblem) and self.to_dict() == other.to_dict()

    __hash__ = Problem.__hash__

    def hartree_in(self, unit: str) -> Expr:
        """One hartree, in `unit`."""
        if unit not in UNITS:
            raise unknown("unit", unit, UNITS)
        key, factor = ENERGY_UNITS[unit]
        return (self._constant(key) if key else ONE) * Fraction(factor)

    def coefficients(self) -> dict[str, Expr]:
        return {"vector": self.potential}

    def state(self, number: int) -> State | None:
        if self.kappa is None or number < 1:
            return None
        return State(number + orbital(self.kappa), self.kappa)

    def _equation(self) -> Equation:
        floor = -2 * self.mass * self.c**2 if self._can_sink else None
        if self.nucleus == "point" or self.potential == self._unpolarized:
            return dirac_equation(self._system(), floor)
        bare = dirac_equation(self._system_in(self._unpolarized), floor)
        return replace(bare, A=dirac_matrix(self._system()), bare=bare)

    def _system(self) -> DiracSystem:
        return self._system_in(self.potential)

    def _system_in(self, potential: Expr) -> DiracSystem:
        if self.kappa is None:
            raise InputError("The atom has no kappa: set it, or choose --state or --n-max.")
        return particle_system(exact(self.kappa), self.c, self.mass, {"vector": potential})
