"""Write the certified tables in reference_data/: those that are named, or else those that are due.

A table is due if it is missing or was made for another problem or request, so a run can be resumed.
The files hold nothing that depends on the starting values, so every run gives the same bytes.
"""

import sys
import tomllib
from dataclasses import replace
from pathlib import Path

from spps_mp import AtomProblem, BesselProblem, DiracProblem, SturmLiouvilleProblem, certify, load
from spps_mp.atoms.isotopes import charge_radii
from spps_mp.tables.json_format import read_table, to_json
from spps_mp.tables.saving import write_atomically

FOLDER = Path(__file__).resolve().parents[1] / "reference_data"
KEPT_SETTINGS = ("digits", "count", "start", "near", "n_max", "unit", "proof")

PAPER = {"count": 100, "digits": 100}
ATOM = {"n_max": 4, "digits": 50}
INTERVAL = {"count": 20, "digits": 50}


def ion(Z, rms, mass=1):
    """The radii are those used by Yerokhin and Shabaev (2015)."""
    return AtomProblem(Z=Z, nucleus="sphere", rms=f"{rms} fm", mass=mass)


COFFEY_EVANS = "-2*beta*cos(2*(x - pi/2)) + beta^2*sin(2*(x - pi/2))^2"
TABLES = {
    "oscillator": (load("oscillator"), PAPER),
    "boyd": (load("boyd"), PAPER),
    "oxygen": (load("oxygen"), {"count": 10, "digits": 100}),
    "oxygen-16": (ion(8, "2.6991"), ATOM),
    "lead-208": (ion(82, "5.5012"), ATOM),
    "uranium-238": (ion(92, "5.8571"), ATOM),
    "muonic-lead-208": (ion(82, "5.5012", "muon"), ATOM),
    # From the Matslise test set and Pryce's SLTSTPAK.
    "bessel-order-0": (BesselProblem(l="-1/2", a=1), INTERVAL),
    "singular-well": (BesselProblem(l=0, q="-10/x^(3/2)", a=1), INTERVAL),
    "truncated-hydrogen": (BesselProblem(l=1, q="-1/x", a=1000), INTERVAL),
    "paine": (BesselProblem(l=0, q="exp(x)", a="pi"), INTERVAL),
    "mathieu": (BesselProblem(l=0, q="2*cos(2*x)", a="pi"), INTERVAL),
    "coffey-evans": (BesselProblem(l=0, q=COFFEY_EVANS, a="pi", parameters={"beta": 30}), INTERVAL),
    "dirac-singular-q": (DiracProblem(kappa=1, p1=1, p2=1, q="1/sqrt(x)", a=1), INTERVAL),
    "dirac-complex": (
        DiracProblem(
            kappa=1, p1="1 + I*x", p2="x", q="I/2", r12="x/2", r21="-1/4", a=1, boundary=[1, "I/3"]
        ),
        INTERVAL,
    ),
}
for name, keys in tomllib.loads(Path(__file__).with_name("test-set.toml").read_text()).items():
    request = {"count": keys.pop("count"), "digits": 40}
    TABLES[f"test-set/{name}"] = SturmLiouvilleProblem(**keys), request


def elements():
    """Of each element's isotopes with a measured radius and a Fermi shape, the commonest."""
    chosen = {}
    for isotope in sorted(charge_radii(), key=lambda each: each.commonness, reverse=True):
        if isotope.Z not in chosen:
            atom = AtomProblem(isotope=str(isotope), nuclear_mass="inf")
            if atom.nucleus == "fermi":
                chosen[isotope.Z] = f"elements/{isotope.Z:02}-{isotope}", atom
    return [chosen[Z] for Z in sorted(chosen)]


TABLES |= {name: (atom, {"n_max": 2, "digits": 25}) for name, atom in elements()}


def table_text(name):
    problem, request = TABLES[name]
    spectrum = certify(problem, **request)
    rows = tuple(replace(row, spps=None) for row in spectrum)
    settings = {key: spectrum.settings[key] for key in KEPT_SETTINGS if key in spectrum.settings}
    return to_json(replace(spectrum, eigenvalues=rows, settings=settings))


def is_due(name):
    (problem, request), path = TABLES[name], FOLDER / f"{name}.json"
    if not path.exists():
        return True
    table = read_table(path)
    # Digits are raised where eigenvalues lie close together.
    asked = table.settings | {"digits": min(table.settings["digits"], request["digits"])}
    return table.problem != problem or not request.items() <= asked.items()


def main(names):
    if unknown := set(names) - TABLES.keys():
        sys.exit(f"Unknown table {min(unknown)!r}. Known: {', '.join(TABLES)}.")
    for name in names or filter(is_due, TABLES):
        (FOLDER / name).parent.mkdir(exist_ok=True)
        write_atomically(FOLDER / f"{name}.json", table_text(name))
        print(name, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
