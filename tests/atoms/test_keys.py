import json

import mpmath
import pytest

import spps_mp
from spps_mp import AtomProblem, InputError, NotReachedError, SppsWarning, solve
from spps_mp.atoms import isotopes
from spps_mp.atoms.states import read_line, read_state
from spps_mp.problems.files import from_dict

C = 137.035999177


def dirac_level(Z, n, kappa):
    gamma = mpmath.sqrt(kappa**2 - (Z / C) ** 2)
    x = (Z / C / (n - abs(kappa) + gamma)) ** 2
    return float(C**2 * mpmath.expm1(-mpmath.log1p(x) / 2))


@pytest.mark.parametrize("Z", [2, 150])
def test_an_added_charge_is_a_new_atom(Z):
    atom = AtomProblem(Z=Z, potential="(Z - 30)/x + 7")
    for level in solve(atom, states=["1s", "3p-"], digits=13):
        assert float(level) == pytest.approx(dirac_level(30, level.n, level.kappa) + 7, rel=1e-12)


def test_labels_count_nodes_under_a_repulsive_tail():
    atom = AtomProblem(Z=10, kappa=-1, potential="12*(1 - exp(-x/3))/x")
    assert [level.label for level in solve(atom, count=2, digits=8)] == ["1s1/2", "2s1/2"]
    assert spps_mp.eigenfunction(atom, state="2s", digits=6).nodes == 1


def test_a_screened_atom_has_few_states():
    with pytest.raises(NotReachedError, match="Only 1 bound state"):
        solve(AtomProblem(Z=3, potential="Z*(1 - exp(-x))/x"), states=["2s"], digits=8)


def test_yukawa_force_agrees_with_collocation():
    force = "-0.002*c*exp(-x/(25*fm))/x"
    atom = AtomProblem(Z="Ca", nucleus="sphere", radius="4.49 fm", mass="muon", potential=force)
    (level,) = solve(atom, states=["K"], unit="MeV", digits=14)
    assert float(level) == pytest.approx(-1.07862493636605592, rel=1e-14)


@pytest.mark.parametrize("name", ["208Pb", "Pb-208", "Pb208", "pb 208", "lead-208"])
def test_an_isotope_fills_in_the_nucleus(name):
    keys = AtomProblem(isotope=name).to_dict()
    assert (keys["Z"], keys["nucleus"], keys["rms"]) == ("82", "fermi", "5.5012 fm")
    assert float(keys["nuclear_mass"].removesuffix("u")) == pytest.approx(207.93228, abs=1e-5)


def test_small_nuclei_and_given_keys():
    proton, alpha = (AtomProblem(isotope=name).to_dict() for name in ("1H", "4He"))
    assert (proton["nucleus"], proton["rms"]) == ("gaussian", "0.84075 fm")
    assert float(alpha["nuclear_mass"][:-1]) == pytest.approx(4.001506179, abs=1e-8)  # CODATA
    assert "rms" not in AtomProblem(isotope="99Tc", nucleus="point").to_dict()
    assert AtomProblem(isotope="238U", radius="7 fm").nucleus == "sphere"
    assert not AtomProblem(isotope="238U", nuclear_mass="inf").has_recoil
    with pytest.warns(SppsWarning, match="overrides the 92"):
        AtomProblem(isotope="238U", Z=90)


def test_a_stored_isotope_needs_no_table(monkeypatch):
    atom = AtomProblem(isotope="3H")
    monkeypatch.delattr(isotopes.Isotope, "rms")
    monkeypatch.delattr(isotopes.Isotope, "nuclear_mass")
    assert from_dict(json.loads(json.dumps(atom.to_dict()))) == atom


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"isotope": "99Tc"}, "no measured charge radius"),
        ({"isotope": "500Pb"}, "No mass is known"),
        ({"isotope": "208Xx"}, "Cannot read the isotope"),
        ({"isotope": "208Pb", "skin": "2 fm", "diffuseness": "0.5 fm"}, "give one of them"),
        ({"Z": 1, "diffuseness": "0.5 fm"}, "has no diffuseness"),
        ({"Z": 1, "potential": "I*exp(-x)"}, "must be real"),
        ({"Z": 1, "vacuum_polarization": "wichmann"}, "uehling"),
        ({}, "needs the key 'Z'"),
    ],
)
def test_bad_keys_are_named(keys, words):
    with pytest.raises(InputError, match=words):
        AtomProblem(**keys)


def test_the_fermi_radius_is_shown_and_gives_the_same_level():
    by_rms = solve(AtomProblem(isotope="208Pb", mass="tau"), states=["1s"], digits=12)
    keys = {"half_density_radius": by_rms.settings["half_density_radius"]}
    keys["diffuseness"] = "2.3/(4*log(3)) fm"
    (level,) = solve(AtomProblem(isotope="208Pb", mass=3477.23, **keys), states=["1s"], digits=12)
    assert float(level) == pytest.approx(float(by_rms[0]), rel=1e-11)


def test_megahertz():
    (level,) = solve(AtomProblem(Z=1), states=["1s"], unit="MHz", digits=14)
    assert float(level) == pytest.approx(dirac_level(1, 1, -1) * 6.5796839204999e9, rel=1e-12)


def test_spellings_of_states_and_lines():
    assert {read_state(name) for name in ("2p-", "L2", "l2", "2P1/2", "2p*", "2p1")} == {(2, 1)}
    assert {read_state(name) for name in ("2p+", "L3", "2p_{3/2}", "2p1.5", "2,-2")} == {(2, -2)}
    for line in ("L2-K1", "2p--1s", "2p1/2 -> 1s1/2", "2,1-1,-1"):
        assert read_line(line) == ((2, 1), (1, -1))
    for name in ("2p", "K2", "K1-L3", "p3/2"):
        with pytest.raises(InputError):
            read_state(name)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"nuclear_mass": "muon"}, "muon is in electron masses"),
        ({"nuclear_mass": "M u", "parameters": {"M": "1.008 - electron"}}, "electron is in"),
        ({"nucleus": "sphere", "radius": "R + 0.5 fm", "parameters": {"R": "7*fm"}}, "the whole"),
    ],
)
def test_a_unit_is_never_applied_twice(keys, cause):
    with pytest.raises(InputError, match=cause):
        AtomProblem(Z=1, **keys)


def test_a_parameter_with_the_name_of_a_unit_has_none():
    problem = AtomProblem(Z=1, nuclear_mass="muon", parameters={"muon": 2})
    assert problem.mass == AtomProblem(Z=1, nuclear_mass=2).mass
