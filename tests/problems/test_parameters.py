"""The problem that is solved is the one that was meant, or a warning says how it differs."""

import json
import pickle

import mpmath
import pytest
from click.testing import CliRunner

from spps_mp import (
    AtomProblem,
    BesselProblem,
    InputError,
    ParticleProblem,
    SppsWarning,
    SturmLiouvilleProblem,
    load,
    read_table,
    render,
    solve,
    tabulate,
)
from spps_mp.cli.main import main
from spps_mp.expressions.evaluation import constant as enclosure
from spps_mp.expressions.parser import parse
from spps_mp.problems.files import from_dict
from spps_mp.support.precision import to_mpmath, working_precision

pytestmark = pytest.mark.filterwarnings("error::spps_mp.errors.SppsWarning")
COULOMB = (
    'kind = "particle"\nkappa = -1\na = "inf"\nc = 1\nvector = "-g/x"\n[parameters]\ng = 0.5\n'
)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="problem.toml"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return save


def test_a_key_below_the_parameters(saved):
    arguments = ["solve", saved(COULOMB + "mass = 2"), "--count=1", "--digits=12", "--format=json"]
    result = CliRunner().invoke(main, arguments)
    table = json.loads(result.stdout)
    assert float(table["eigenvalues"][0]["re"]) == pytest.approx(3**0.5 - 2, rel=1e-12)
    (note,) = table["notes"]
    assert (result.stderr, "taken as the key mass" in note) == (f"Warning: {note}\n", True)
    assert from_dict(table["problem"]) == load(saved(COULOMB), mass=2)


def test_required_keys_and_lists_below_the_parameters(saved):
    text = 'kind = "sturm-liouville"\n[parameters]\ng = 2\ninterval = [0, "g"]\nleft = [0, 1]\n'
    text += 'p = "g"'
    with pytest.warns(SppsWarning) as caught:
        problem = load(saved(text))
    assert len(caught) == 3
    keys = {"interval": [0, "g"], "left": [0, 1], "p": "g", "parameters": {"g": 2}}
    assert problem == SturmLiouvilleProblem(**keys)


def test_a_stray_key_can_be_changed_by_either_name(saved):
    path = saved(COULOMB + "mass = 2")
    assert load(path, mass=3).mass == parse("3")
    assert load(path, mass=None).mass == parse("1")
    with pytest.warns(SppsWarning):
        assert load(path).replace(**{"parameters.mass": 3}).mass == parse("3")


@pytest.mark.parametrize(
    ("keys", "warning", "mass"),
    [
        ({"parameters": {"mass": 2}}, "taken as the key", "2"),
        ({"parameters": {"mass": 2}, "mass": 1}, "not used: the key mass is 1", "1"),
        ({"parameters": {"mas": 2}}, "mas is not used", "1"),
        ({"parameters": {"mass": 2}, "scalar": "mass*x"}, "only the formulas", "1"),
    ],
)
def test_parameters_that_may_not_be_meant(keys, warning, mass):
    with pytest.warns(SppsWarning, match=warning):
        problem = ParticleProblem(kappa=-1, a=1, **keys)
    assert (problem.mass, len(problem.notes)) == (parse(mass), 1)
    assert pickle.loads(pickle.dumps(problem)).notes == problem.notes


def test_formulas_use_keys():
    assert BesselProblem(l=1, a="2*l", q="l*x/a").replace(l=2).q == parse("x/2")
    assert ParticleProblem(kappa=-2, a=1, c=3, vector="mass*c*kappa*x").vector == parse("-6*x")
    assert AtomProblem(Z="c/2", c=10, mass="2*Z").mass == parse("10")
    assert BesselProblem(l=1, a=1, q="l", parameters={"l": 5}).q == parse("5")
    with pytest.raises(InputError, match="a = inf is no finite number"):
        BesselProblem(l=0, a="inf", q="-a/x")
    with pytest.raises(InputError, match="circle"):
        BesselProblem(l="a", a="l")


@pytest.mark.parametrize(("key", "copy"), [(1, 1), ("3/2", 1.5), ("l", 1)])
def test_a_copy_changes_with_its_key(key, copy):
    problem = BesselProblem(l=key, a=1, q="l*x", parameters={"l": copy})
    assert problem.replace(l=2).q == parse("2*x")
    both = problem.replace(**{"l": 2, "parameters.l": 5})
    assert (both.l, both.q) == (parse("2"), parse("5*x"))


def test_a_copy_of_a_coefficient_of_sturm_liouville():
    problem = SturmLiouvilleProblem(interval=[0, 1], p=2, q="p*x", parameters={"p": 2})
    assert problem.replace(p=3).q == parse("3*x")


@pytest.mark.parametrize(("before", "after"), [("inf", 2), (1, "inf")])
def test_a_namesake_stays_and_is_offered(before, after):
    problem = BesselProblem(l=0, a=before, q="-a/x", parameters={"a": 1})
    with pytest.warns(SppsWarning, match=r"--set parameters\.a="):
        changed = problem.replace(a=after)
    assert (changed.q, changed.to_dict()["a"], len(changed.notes)) == (problem.q, str(after), 1)


def test_copies_in_a_bulk_table(tmp_path):
    problem = BesselProblem(l=1, a="inf", q="x^2 + l", parameters={"l": 1})
    tables = tabulate(problem, tmp_path, rows=[{"l": 0}, {"l": 2}], count=1, digits=8, jobs=1)
    assert [float(table[0].value) for table in tables] == pytest.approx([3, 9])  # 2l + 3 + l
    assert [table.varied for table in tables] == [{"l": "0"}, {"l": "2"}]


@pytest.mark.parametrize("name", ["mass", "nuclear_mass"])
def test_a_released_table_with_an_ignored_parameter_keeps_its_meaning(saved, name):
    table = json.loads(render(solve(AtomProblem(Z=1, kappa=-1), count=1, digits=8), "json"))
    table["problem"]["parameters"] = {name: "2"}
    path = saved(json.dumps(table), "table.json")
    with pytest.warns(SppsWarning, match="not used"):
        problem = read_table(path).problem
        assert problem.mass == problem.replace(Z=2).mass == parse("1")
    result = CliRunner().invoke(main, ["verify", path])
    assert (result.exit_code, f"{name} is not used" in result.stderr) == (0, True)


def test_a_length_without_a_unit():
    with pytest.warns(SppsWarning, match='rms = "5.8571 fm"'):
        AtomProblem(Z=92, nucleus="sphere", rms=5.8571)
    for length in ("5.8571 fm", "5.8571 bohr", 1.1e-4):
        assert not AtomProblem(Z=92, nucleus="sphere", rms=length).notes
    assert not load("oxygen").notes


def test_the_constants_of_mpmath_are_exact():
    (first,) = solve(BesselProblem(l=0, a=mpmath.pi), count=1, digits=25)
    assert abs(first.value - 1) < 1e-25
    for constant in (mpmath.e, mpmath.phi, mpmath.ln2, mpmath.ln10, mpmath.degree, mpmath.euler):
        problem = BesselProblem(l=0, a=constant)
        with working_precision(7000):
            assert abs(to_mpmath(enclosure(problem.a)) - constant) < mpmath.mpf(10) ** -2050


def test_a_rounded_double():
    with pytest.warns(SppsWarning, match="a holds an mpmath number of 53 bits"):
        assert BesselProblem(l=0, a=2 * mpmath.pi).replace(l=1).notes
    with mpmath.workdps(50):
        BesselProblem(l=mpmath.mpf("0.5"), a=2 * mpmath.pi)
