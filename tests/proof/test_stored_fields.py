"""Every field of a stored table is checked by `verify`, or the manual calls it a remark."""

import copy
import json
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from click.testing import CliRunner

from spps_mp import AtomProblem, BesselProblem, read_table, render, solve, tabulate, verify
from spps_mp.cli.main import main
from spps_mp.errors import SppsWarning
from spps_mp.tables import trial as verifying
from spps_mp.tables.consistency import label_faults

MANUAL = "".join(p.read_text("utf-8") for p in (Path(__file__).parents[2] / "docs").rglob("*.md"))
REMARKS = re.findall(r"(?m)^\| `(.*?) \|", re.search(r"(?s)\| Remark \|.*?\n\n", MANUAL)[0])[0]
OTHER = {
    "kind": "dirac",
    "nucleus": "shell",
    "rms": "2 fm",
    "constants": "CODATA2018",
    "unit": "keV",
    "label": "7s1/2",
    "status": "proved",
    "error": "1e-40",
    "difference": "1e-3",
    "digits": 20,
}
BULK = {
    "atom": (
        AtomProblem(Z=1, nucleus="sphere", rms="1.7 fm", mass="muon", nuclear_mass=4),
        {"vary": {"Z": [2]}, "states": ["1s1/2"], "unit": "eV"},
    ),
    "bessel": (
        BesselProblem(l=1, a=1, q="g*x", boundary=[1, 1], parameters={"g": 1}),
        {"vary": {"g": [3]}, "count": 1},
    ),
}


@pytest.fixture(scope="module", params=BULK)
def stored(request, tmp_path_factory):
    problem, options = BULK[request.param]
    folder = tmp_path_factory.mktemp("bulk")
    tabulate(problem, folder, certify=True, digits=10, jobs=1, **options)
    return json.loads((folder / "table.json").read_text())


def places(value, path=()):
    if isinstance(value, dict | list) and value:
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(entry, (*path, key))
    else:
        yield path


def altered(content, path):
    holder = result = copy.deepcopy(content)
    for key in path[:-1]:
        holder = holder[key]
    name, value = path[-1], holder[path[-1]]
    if name in OTHER:
        holder[name] = OTHER[name]
    elif isinstance(value, list):
        value.append({"varied": {}, "failure": "Out of memory."})
    elif isinstance(value, int):
        holder[name] += 1
    elif re.fullmatch(r"-?\d+\.?\d*(e-?\d+)?", value):
        holder[name] = str(float(value) + 1)
    else:
        holder[name] = "2s1/2" if "states" in path else value + "+1"
    return result


def run(content, tmp_path):
    (tmp_path / "t.json").write_text(json.dumps(content))
    return CliRunner().invoke(main, ["verify", str(tmp_path / "t.json")])


@pytest.fixture
def remembered_proofs(monkeypatch):
    """Most fields leave the problem as it is, and its proof does not depend on the seeds."""
    plan_for, prove, proofs = verifying.plan_for, verifying.prove, {}

    def once(plan, seeds, digits, *arguments, **options):
        key = id(plan), digits, options["factor"]
        if key not in proofs:
            proofs[key] = prove(plan, seeds, digits, *arguments, **options)
        return proofs[key]

    monkeypatch.setattr(verifying, "plan_for", cache(plan_for))
    monkeypatch.setattr(verifying, "prove", once)


def test_each_field_in_turn(stored, tmp_path, remembered_proofs):
    clean = run(stored, tmp_path)
    assert (clean.exit_code, clean.stderr) == (0, "")
    results = {path: run(altered(stored, path), tmp_path) for path in places(stored)}
    passed = {path[-1]: result for path, result in results.items() if result.exit_code == 0}
    assert {result.exit_code for result in results.values()} == {0, 1, 2}
    # A constant that enters no value leaves the rows true, and is named.
    named = {name for name, result in passed.items() if result.stderr}
    assert named <= {"failed", "constants", "hartree_cm"}
    assert {name for name in passed.keys() - named if f"`{name}`" not in f"`{REMARKS}"} == set()


def test_a_relabelled_row(stored, tmp_path):
    (name,) = stored["tables"][0]["varied"]
    path = ("tables", 0, "varied", name)
    result = run(altered(stored, path), tmp_path)
    assert (result.exit_code, f"mislabelled: varied says {name} = " in result.stdout) == (1, True)


@pytest.fixture
def boyd():
    return json.loads(render(solve("boyd", count=2, digits=10), "json"))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda rows: rows.reverse(), "Row 2 is misplaced"),
        (lambda rows: rows[0].update(absolute=True), "Row 1 is mislabelled"),
        (lambda rows: rows[0].update(multiplicity=2), "Row 1 is wrong"),
        (lambda rows: rows[0].update(re="7.4", error="0.1"), "Row 1 is overstated"),
    ],
)
def test_fields_that_a_row_may_lack(boyd, tmp_path, change, fault):
    change(boyd["eigenvalues"])
    result = run(boyd, tmp_path)
    assert (result.exit_code, fault in result.stdout) == (1, True)


def test_verify_takes_a_path_and_names_what_it_does_not_know(boyd, tmp_path):
    boyd["eigenvalues"][1] |= {"unit": "eV", "index": 3}
    path = tmp_path / "t.json"
    path.write_text(json.dumps(boyd))
    with pytest.warns(SppsWarning, match="not checked: unit"):
        faults = verify(path)
        assert faults == verify(read_table(path))
    assert [(fault.kind, fault.row) for fault in faults] == [("misnumbered", 2)]


@pytest.mark.parametrize("stated", [None, "7.3 fm", "7.1 bohr", "NaN fm", "1e9 fm", 7])
def test_the_fermi_radius_that_was_solved_for(stated):
    table = solve(AtomProblem(Z=92, kappa=-1, nucleus="fermi", rms="5.8571 fm"), count=1, digits=4)
    if stated:
        table = replace(table, settings={**table.settings, "half_density_radius": stated})
    assert [fault.kind for fault in label_faults(table)] == ["mislabelled"] * bool(stated)
