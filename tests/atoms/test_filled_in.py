"""What was filled in follows a change, and what was typed stays, in a stored problem too."""

import pytest

from spps_mp import AtomProblem, Spectrum, SppsWarning, read_table, render


@pytest.fixture
def stored(tmp_path):
    def store(**keys):
        path = tmp_path / "table.json"
        path.write_text(render(Spectrum(AtomProblem(**keys), ()), "json"), encoding="utf-8")
        problem = read_table(path).problem
        assert problem == AtomProblem(**keys)
        return problem

    return store


def test_another_isotope_brings_its_own_radius_and_mass(stored):
    keys = stored(isotope="Pb-208").replace(isotope="Pb-204").to_dict()
    assert keys["rms"] == "5.4803 fm"  # Angeli and Marinova
    assert keys["nuclear_mass"].startswith("203.92")


def test_other_constants_bring_their_own_values(stored):
    keys = stored(isotope="1H").replace(constants="CODATA2014").to_dict()
    assert (keys["c"], keys["rms"]) == ("137.035999139", "0.8751 fm")


@pytest.mark.filterwarnings("ignore::spps_mp.SppsWarning")
@pytest.mark.parametrize(
    ("keys", "changes"),
    [
        ({"isotope": "Pb-208"}, {"isotope": "4He"}),
        ({"isotope": "Pb-208"}, {"nucleus": "sphere"}),
        ({"isotope": "Pb-208"}, {"diffuseness": "0.5 fm"}),
        ({"isotope": "Pb-208", "rms": "5.5 fm"}, {"isotope": "Pb-204"}),
        ({"isotope": "Pb-208", "rms": "5.5012 fm"}, {"isotope": "Pb-204"}),
        ({"Z": 82}, {"isotope": "Pb-204"}),
        ({"Z": 82, "nucleus": "point"}, {"isotope": "Pb-204"}),
        ({"Z": 1, "c": "137.035999177"}, {"constants": 2018}),
    ],
)
def test_a_stored_problem_changes_as_the_original_does(stored, keys, changes):
    assert stored(**keys).replace(**changes) == AtomProblem(**keys | changes)


def test_a_typed_value_that_outlives_its_isotope_is_noted():
    with pytest.warns(SppsWarning, match="rms = 5.5 fm overrides the 5.4803 fm of Pb-204"):
        AtomProblem(isotope="Pb-208", rms="5.5 fm").replace(isotope="Pb-204")


@pytest.mark.parametrize(
    ("name", "Z"), [("caesium", 55), ("Cesium", 55), ("aluminium", 13), ("sulphur", 16)]
)
def test_spellings_of_elements(name, Z):
    assert AtomProblem(Z=name) == AtomProblem(Z=Z)
