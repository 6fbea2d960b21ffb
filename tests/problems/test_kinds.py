import pickle

import pytest
from expected import mp
from flint import arb
from scipy.constants import _codata

from spps_mp import (
    AtomProblem,
    BesselProblem,
    DiracProblem,
    InputError,
    ParticleProblem,
    SturmLiouvilleProblem,
    load,
)
from spps_mp.atoms.constants import CODATA
from spps_mp.atoms.states import read_state, states_up_to
from spps_mp.expressions.evaluation import Sampler
from spps_mp.expressions.fermi import fermi_dirac
from spps_mp.problems.files import from_dict
from spps_mp.problems.selection import select
from spps_mp.support.precision import to_mpmath, working_precision

URANIUM = {"Z": 92, "kappa": -1}


@pytest.mark.parametrize(
    ("kind", "keys", "cause"),
    [
        (DiracProblem, {"kappa": 0.4, "a": 1}, "kappa"),
        (DiracProblem, {"kappa": "I", "a": 1}, "real"),
        (DiracProblem, {"kappa": 1, "a": 1, "q": "-1/x"}, "cancels kappa"),
        (DiracProblem, {"kappa": 1, "a": "inf", "r12": 5, "r21": -5}, "symmetric"),
        (BesselProblem, {"l": -0.6, "a": 1}, "l must be"),
        (BesselProblem, {"l": 5000, "a": 1}, "limit"),
        (BesselProblem, {"l": 0, "a": 0}, "positive"),
        (BesselProblem, {"l": 0, "a": "x"}, "constant"),
        (BesselProblem, {"l": 0, "a": 1, "boundary": [0, "sin(pi)"]}, "Both boundary"),
        (BesselProblem, {"l": 0, "a": 1, "boundary": [1]}, "pair"),
        (BesselProblem, {"l": 0, "a": "inf", "boundary": [1, 1]}, "no boundary"),
        (BesselProblem, {"l": 0, "a": 1, "q": "-0.2501/sin(x)^2"}, "no lowest eigenvalue"),
        (BesselProblem, {"l": 0, "a": 1, "q": "exp(-r)"}, "written in x, not in r"),
        (SturmLiouvilleProblem, {"interval": [1, 0]}, "empty"),
        (SturmLiouvilleProblem, {"interval": ["inf", 0]}, "wrong side"),
        (SturmLiouvilleProblem, {"interval": 1}, "pair"),
        (SturmLiouvilleProblem, {"interval": [-1, 1], "p": "x"}, "p must be positive"),
        (
            SturmLiouvilleProblem,
            {"interval": [0, 1], "p": "x", "left": [0, 1]},
            "left end is singular",
        ),
        (SturmLiouvilleProblem, {"interval": [0, "inf"], "right": [0, 1]}, "right end is infinite"),
        (
            SturmLiouvilleProblem,
            {"interval": [-1, 1], "q": "Piecewise((1, x > 0))"},
            "without a value",
        ),
        (BesselProblem, {"l": 0, "a": 1, "q": lambda x: "1"}, "must return a number"),
        (BesselProblem, {"l": True, "a": 1}, "must be a number"),
        (ParticleProblem, {"kappa": 1, "a": 1, "c": 1, "vector": "-1/x"}, "regular"),
        (AtomProblem, {"Z": 138, "kappa": -1}, "finite nucleus"),
        (AtomProblem, {"Z": 1, "kappa": 1.5}, "whole number"),
        (AtomProblem, {**URANIUM, "radius": 1}, "point nucleus has no radius"),
        (AtomProblem, {**URANIUM, "nucleus": "sphere", "radius": 1, "rms": 1}, "one key"),
        (AtomProblem, {**URANIUM, "nucleus": "spere"}, "Did you mean 'sphere'"),
        (AtomProblem, {**URANIUM, "nucleus": "fermi", "rms": "1 fm"}, "thinner skin"),
        (AtomProblem, {**URANIUM, "constants": 1998}, "CODATA2018"),
    ],
)
def test_bad_problems(kind, keys, cause):
    with pytest.raises(InputError, match=cause):
        kind(**keys)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (DiracProblem(kappa=1, a=1, q="1/x"), "q is too singular"),
        (DiracProblem(kappa=1, a=1, p1="log(x)/x"), "p1 is too singular"),
        (BesselProblem(l=0, a=1, q="1/sin(x)^2"), "belongs in l"),
        (BesselProblem(l=0, a=1, q="x^2 + 1e-40/x^3"), "too singular"),
        (BesselProblem(l=0, a=1, q="exp(1/x)"), "faster than any power"),
        (BesselProblem(l=0, a=1, q=lambda x: x**-2.5), "too singular"),
        (ParticleProblem(kappa=1, a=1, scalar="1/x^2"), "plain 1/x"),
        (SturmLiouvilleProblem(interval=[0, 1]), "paper's form"),
    ],
)
def test_the_papers_form_has_a_narrower_class(problem, cause):
    with pytest.raises(InputError, match=cause):
        problem.system  # noqa: B018


@pytest.mark.parametrize(
    ("keys", "types", "gammas"),
    [
        ({"interval": [-1, 1], "p": "sqrt(1 - x^2)"}, ("regular", "regular"), (0, 0)),
        ({"interval": [-1, 1], "p": "1 - x^2"}, ("power law", "power law"), (0, 0)),
        ({"interval": [0, "pi/2"], "q": "2*sec(x)^2 + log(x)"}, ("regular", "power law"), (0, 1.5)),
        ({"interval": [0, "inf"], "p": "x^2", "r": "x^2"}, ("power law", "barrier"), (0.5, 0)),
        (
            {"interval": [0, "inf"], "q": "x^-12", "r": "exp(-x)"},
            ("barrier", "power law"),
            (0, 0.5),
        ),
        (
            {"interval": ["-inf", "inf"], "p": "exp(-x^2)", "r": "exp(-x^2)"},
            ("barrier",) * 2,
            (0, 0),
        ),
    ],
)
def test_the_types_of_the_ends(keys, types, gammas):
    left, right = SturmLiouvilleProblem(**keys).equation.ends
    assert (left.type, right.type) == types
    assert (left.gamma, right.gamma) == pytest.approx(gammas, abs=1e-12)


def test_a_singularity_that_cancels_is_accepted():
    assert BesselProblem(l=0, a=1, q="1/x^2 - 1/sin(x)^2").counts_upward


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"count": 0}, "limit"),
        ({"count": 10**6}, "limit"),
        ({"count": 2.5}, "whole number"),
        ({"near": 3}, "use start or window"),
        ({"window": (2, 1)}, "empty"),
        ({"window": (1, 2), "count": 3}, "cannot be combined"),
        ({"n_max": 2}, "for atoms"),
    ],
)
def test_bad_selections(options, cause):
    with pytest.raises(InputError, match=cause):
        select(load("boyd"), **options)


def test_problems_are_immutable_values():
    boundary = [1, 2]
    problem = BesselProblem(l=0, a=1, q="w*x", boundary=boundary, parameters={"w": 0.1})
    boundary[0] = 5
    assert problem.to_dict()["boundary"] == ["1", "2"]
    assert from_dict(problem.to_dict()) == problem == pickle.loads(pickle.dumps(problem))
    assert problem.replace(w=2).q == BesselProblem(l=0, a=1, q="2*x").q != problem.q
    with pytest.raises(AttributeError):
        problem.q = 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_are_exact_however_they_were_saved(tmp_path, encoding):
    path = tmp_path / "well.toml"
    text = '# Schrödinger\r\nkind = "bessel"\r\nl = 0\r\na = 0.10000000000000000000001\r\n'
    path.write_bytes(text.encode(encoding))
    assert load(path) == BesselProblem(l=0, a="0.10000000000000000000001")


@pytest.mark.parametrize("year", [2022, 2018, 2014])
def test_constants_are_those_of_scipy(year):
    theirs = getattr(_codata, f"_physical_constants_{year}")
    names = {
        "c": ("inverse fine-structure constant", 1),
        "bohr_fm": ("Bohr radius", 1e15),
        "hartree_eV": ("Hartree energy in eV", 1),
        "hartree_cm": ("hartree-inverse meter relationship", 1e-2),
        "muon_mass": ("muon-electron mass ratio", 1),
        "electron_mass_u": ("electron mass in u", 1),
    }
    for key, value in CODATA[f"CODATA{year}"].items():
        name, factor = names[key]
        assert float(value) == pytest.approx(theirs[name][0] * factor, rel=1e-15, abs=0)


def test_every_constant_is_recorded_and_can_be_overridden():
    keys = AtomProblem(Z=1, constants=2018, hartree_eV="27.2").to_dict()
    assert (keys["constants"], keys["c"], keys["hartree_eV"]) == (
        "CODATA2018",
        "137.035999084",
        "27.2",
    )


@pytest.mark.parametrize("nucleus", ["sphere", "shell", "gaussian", "fermi"])
def test_each_nucleus_has_the_rms_radius_it_was_given(nucleus):
    """By Poisson's equation, ⟨r²⟩ = 6 ∫ (V + Z/x) x² dx / Z."""
    problem = AtomProblem(
        Z=1, nucleus=nucleus, rms="5 bohr", **({"skin": "2 bohr"} if nucleus == "fermi" else {})
    )
    sample = Sampler(problem.potential)

    def excess(x):
        with working_precision(128):
            return mp.convert(to_mpmath(sample(arb(float(x)), 100))) * float(x) ** 2 + float(x)

    with mp.workdps(17):
        edges = [0, 5, mp.sqrt(mp.mpf(125) / 3), 10, 20, 45]
        assert abs(6 * mp.quad(excess, edges, method="gauss-legendre") - 25) < 1e-12


@pytest.mark.parametrize("k", [2, 3, 5])
def test_fermi_dirac_integrals_are_enclosed(k):
    with working_precision(200):
        for y in (0, -0.125, -3, -500, 0.5, 40):
            ball = fermi_dirac(k, arb(y))
            with working_precision(400):
                assert ball.contains(-(-arb(y).exp()).polylog(k))
            assert ball.rel_accuracy_bits() > 180


def test_labels_name_states_and_read_back():
    assert [read_state(name) for name in ("1s", "2P3/2", "3d_3/2", "24,19")] == [
        (1, -1),
        (2, -2),
        (3, 2),
        (24, 19),
    ]
    assert all(read_state(state.label) == state for state in states_up_to(30))


@pytest.mark.parametrize("name", ["2p", "2p5/2", "1p1/2", "2j1/2", "2,0", "two"])
def test_impossible_states(name):
    with pytest.raises(InputError):
        read_state(name)
