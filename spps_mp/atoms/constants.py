"""Physical constants, as exact decimals. The CODATA values are those of `scipy.constants`."""

NAMES = ("c", "bohr_fm", "hartree_eV", "hartree_cm", "muon_mass", "electron_mass_u")
"""c = 1/α; the bohr in fm; the hartree in eV and in cm⁻¹; m_μ/m_e; m_e in u."""

_VALUES = {
    "CODATA2022": "137.035999177 52917.7210544 27.211386245981 219474.63136314 206.7682827"
    " 5.485799090441e-4",
    "CODATA2018": "137.035999084 52917.7210903 27.211386245988 219474.63136320 206.7682830"
    " 5.48579909065e-4",
    "CODATA2014": "137.035999139 52917.721067 27.21138602 219474.6313702 206.7682826"
    " 5.48579909070e-4",
}
CODATA = {year: dict(zip(NAMES, row.split(), strict=True)) for year, row in _VALUES.items()}

TAU_MASS = {"CODATA2022": "3477.23", "CODATA2018": "3477.23", "CODATA2014": "3477.15"}
PROTON_RMS_FM = {"CODATA2022": "0.84075", "CODATA2018": "0.8414", "CODATA2014": "0.8751"}

ENERGY_UNITS = {
    "hartree": (None, "1"),
    "eV": ("hartree_eV", "1"),
    "keV": ("hartree_eV", "1e-3"),
    "rydberg": (None, "2"),
    "cm-1": ("hartree_cm", "1"),
    "MeV": ("hartree_eV", "1e-6"),
    "meV": ("hartree_eV", "1e3"),
    "MHz": ("hartree_cm", "29979.2458"),
}
"""One hartree in each unit: a constant, and an exact factor."""
UNITS = tuple(ENERGY_UNITS)
SECONDS = "2.4188843265864e-17"
"""The atomic unit of time, of CODATA 2022."""
