"""`verify` accepts a true table and names each way in which one can be false."""

import json
from decimal import Decimal, localcontext

import pytest
from click.testing import CliRunner
from proof.support import findings_from

from spps_mp import AtomProblem, BesselProblem, DiracProblem, ParticleProblem, certify
from spps_mp.cli.main import main
from spps_mp.results import Spectrum
from spps_mp.tables.json_format import to_json

TWO_WELLS = (
    "1/x + Piecewise((-50, x < 1), (0, x < 10), (-49.338116191722752863379711222987, x < 11), "
    "(0, True))"
)
"""Its two lowest s levels agree to 32 digits."""
REQUESTS = {
    "closed form": ("boyd", {"count": 4}),
    "taylor": (DiracProblem(kappa=1, a=1, p1="x"), {"count": 4}),
    "complex": (DiracProblem(kappa=1, a="1/2", p1="1 + I"), {"count": 3}),
    "atom": (AtomProblem(Z=92), {"n_max": 2, "unit": "eV"}),
    "few digits": (AtomProblem(Z=1), {"states": ["2s1/2", "3s1/2"], "digits": 1}),
    "zero": (BesselProblem(l=0, a="100*pi", q="-1e-4"), {"count": 2, "digits": 2}),
    "zero in MeV": (
        AtomProblem(Z=1, kappa=-1, potential="c^2*(1 - sqrt(1 - (Z/c)^2))"),
        {"count": 2, "digits": 2, "unit": "MeV"},
    ),
    "digits raised late": (
        AtomProblem(Z=1, potential=TWO_WELLS),
        {"states": ["1s1/2", "2p3/2"], "digits": 6, "unit": "eV"},
    ),
    "window": (AtomProblem(Z=1, kappa=-1), {"window": (-4, -1), "unit": "eV"}),
}


@pytest.fixture(scope="module")
def table():
    texts = {}

    def fresh_copy(name):
        if name not in texts:
            problem, request = REQUESTS[name]
            texts[name] = to_json(certify(problem, **{"digits": 12} | request))
        return json.loads(texts[name])

    return fresh_copy


@pytest.fixture
def verify(tmp_path):
    def run(*tables):
        paths = [tmp_path / f"{k}.json" for k in range(len(tables))]
        for path, content in zip(paths, tables, strict=True):
            path.write_text(json.dumps(content))
        result = CliRunner().invoke(main, ["verify", *map(str, paths)], catch_exceptions=False)
        return result.exit_code, [line.split(".json: ")[1] for line in result.output.splitlines()]

    return run


@pytest.mark.parametrize("name", REQUESTS)
def test_a_true_table_passes(table, verify, name):
    assert verify(table(name)) == (0, [f"{len(table(name)['eigenvalues'])} rows proved."])


@pytest.mark.parametrize("name", ["closed form", "taylor", "complex", "atom"])
def test_a_changed_last_but_two_digit(table, verify, name):
    content = table(name)
    text = content["eigenvalues"][1]["re"]
    content["eigenvalues"][1]["re"] = text[:-3] + str(int(text[-3]) ^ 1) + text[-2:]
    code, (line,) = verify(content)
    assert code == 1
    assert line.startswith("Row 2 is wrong")


@pytest.mark.parametrize("error", ["1e-20", "1e-900", "0"])
def test_an_error_made_too_small(table, verify, error):
    content = table("closed form")
    content["eigenvalues"][2]["error"] = error
    code, (line,) = verify(content)
    assert code == 1
    assert line.startswith("Row 3 is wrong")


def test_an_error_so_large_that_the_ball_holds_a_neighbour(table, verify):
    content = table("closed form")
    content["eigenvalues"][3]["error"] = "100"
    code, (line,) = verify(content)
    assert (code, "second eigenvalue" in line, "wrong" in line) == (1, True, False)
    content["eigenvalues"][3]["status"] = "enclosed"
    assert verify(content)[0] == 0


@pytest.mark.parametrize("name", ["closed form", "taylor", "complex"])
def test_a_dropped_row_with_the_rest_renumbered(table, verify, name):
    content = table(name)
    del content["eigenvalues"][1]
    for index, row in enumerate(content["eigenvalues"], 1):
        row["index"] = index
    code, lines = verify(content)
    assert code == 1
    assert lines[0].startswith("A row is missing: eigenvalue 2 ")
    assert lines[1] == "Row 2 is misnumbered: it is eigenvalue 3, not eigenvalue 2."
    assert len(lines) == len(content["eigenvalues"])


@pytest.mark.parametrize("settings", [{"count": 3, "start": 1}, {}])
def test_a_dropped_row_with_the_settings_changed_too(table, verify, settings):
    content = table("closed form") | {"settings": settings}
    del content["eigenvalues"][0]
    for row in content["eigenvalues"]:
        row["index"] -= 1
    code, lines = verify(content)
    assert code == 1
    assert lines[0].startswith("A row is missing: eigenvalue 1 is 7.37398")


def near_a_double_eigenvalue(shift):
    """The double eigenvalue 0 splits by about 15 √shift."""
    problem = BesselProblem(l=0, a=2, q=f"-pi^2/4 + {shift}", r="1 - x")
    findings = findings_from(problem, [0, 0])
    spectrum = Spectrum(problem, tuple(findings.eigenvalues), findings.settings)._as_whole()
    return json.loads(to_json(spectrum._as_whole()))


@pytest.mark.parametrize(("shift", "status"), [("1e-56", "certified"), ("1e-90", "enclosed")])
def test_a_true_table_of_a_very_close_pair_passes(verify, shift, status):
    content = near_a_double_eigenvalue(shift)
    assert [row["status"] for row in content["eigenvalues"]] == [status, status]
    assert verify(content) == (0, ["2 rows proved."])


@pytest.mark.parametrize("change", [{"error": "100"}, {"status": "certified"}])
def test_a_cluster_that_claims_too_much(verify, change):
    content = near_a_double_eigenvalue(0)
    content["eigenvalues"][0] |= change
    code, (line,) = verify(content)
    assert (code, line.startswith("Row 1 is overstated"), "reaches" in line) == (1, True, True)


def test_an_estimated_double_eigenvalue_is_not_called_proved(verify):
    content = near_a_double_eigenvalue(0)
    for row in content["eigenvalues"]:
        row["status"] = "estimated"
    code, lines = verify(content)
    assert (code, lines[0], "proved" in lines[1]) == (0, "2 rows enclosed.", False)
    content["eigenvalues"][0]["multiplicity"] = 3
    assert verify(content)[1][0] == "Row 1 is wrong: its multiplicity is 2."


@pytest.mark.parametrize(
    ("problem", "selection", "widest"),
    [
        (BesselProblem(l=0, a="pi"), {"count": 1}, 3),  # 1, then 4
        (BesselProblem(l=0, a="pi"), {"count": 1, "start": 3}, 5),  # 4, 9, 16
        (AtomProblem(Z=1, kappa=-1), {"count": 1}, 0.375),  # -1/2, then -1/8
        (DiracProblem(kappa=1, a="pi"), {"count": 1, "near": 3}, 1),  # The integers
    ],
)
def test_a_wide_error_is_true_until_it_reaches_a_neighbour(verify, problem, selection, widest):
    content = json.loads(to_json(certify(problem, digits=12, **selection)))
    for factor, code in ((0.99, 0), (1.01, 1), (1e30, 1))[: 3 if widest > 1 else 2]:
        content["eigenvalues"][0]["error"] = str(widest * factor)
        assert verify(content)[0] == code


def test_a_gap_in_a_table_that_names_no_selection(table, verify):
    content = table("closed form") | {"settings": {}}
    del content["eigenvalues"][1]
    code, (line,) = verify(content)
    assert (code, line.startswith("A row is missing: eigenvalue 2 ")) == (1, True)
    assert verify(table("atom") | {"settings": {"unit": "eV"}}) == (0, ["4 rows proved."])


def test_a_repeated_row(table, verify):
    content = table("closed form")
    content["eigenvalues"].append(content["eigenvalues"][0])
    assert verify(content) == (1, ["Row 5 is wrong: it repeats row 1."])


@pytest.mark.parametrize(
    ("name", "wild", "value"),
    [("taylor", 1, "1e30"), ("taylor", 4, "1e999"), ("zero", 1, "1e30"), ("window", 2, "-1e30")],
)
def test_wild_values(table, verify, name, wild, value):
    content = table(name)
    for row in content["eigenvalues"][:wild]:
        row["re"] = value
    code, lines = verify(content)
    assert code == 1
    assert all(" is wrong" in line for line in lines)
    assert len(lines) == len(content["eigenvalues"][:wild])


def test_a_wrong_label_a_missing_state_and_a_wrong_unit(table, verify):
    content = table("atom")
    content["eigenvalues"][0] |= {"n": 3, "label": "3s1/2"}
    del content["eigenvalues"][-1]
    code, lines = verify(content)
    assert code == 1
    assert "missing: eigenvalue 1 (2p3/2)" in lines[0]
    assert "misnumbered: it is eigenvalue 1 (1s1/2)" in lines[1]
    content = table("atom")
    content["settings"]["unit"] = "keV"
    code, lines = verify(content)
    assert (code, sum("is wrong" in line for line in lines)) == (1, 4)


def test_a_changed_problem(table, verify):
    content = table("closed form")
    with localcontext(prec=40):
        content["problem"]["a"] = str(1 + Decimal("1e-11"))
    code, lines = verify(content)
    assert (code, len(lines)) == (1, 4)


def test_a_table_with_no_proof_does_not_hide_a_wrong_one(table, verify):
    unprovable, wrong = table("closed form"), table("closed form")
    unprovable["problem"] = BesselProblem(l=0, a=1, q="sin(1/x)/x").to_dict()
    wrong["eigenvalues"].pop()
    assert verify(unprovable)[0] == 3
    code, lines = verify(unprovable, wrong)
    assert (code, "No proof" in lines[0], "missing" in lines[1]) == (1, True, True)


LOWERED = ParticleProblem(kappa=-1, a="inf", c=1, mass=5, vector="-9.5 - 0.5/x")
"""By Sommerfeld's formula it has levels at -9.670 and, below E = -mc², at -10.170."""


@pytest.mark.parametrize(("window", "rows"), [(["-10.5", "-9.6"], 1), (["-10.5", "-10.1"], 0)])
def test_a_window_may_not_skip_a_level_that_has_no_number(verify, window, rows):
    content = json.loads(to_json(certify(LOWERED, window=("-10.1", "-9.6"), digits=5)))
    assert verify(content) == (0, ["1 row proved."])
    content["settings"]["window"] = window
    del content["eigenvalues"][rows:]
    code, (line,) = verify(content)
    assert (code, "holds levels below" in line) == (3, True)


def test_a_zero_has_its_decimal_places_in_a_small_unit():
    (row,) = certify(REQUESTS["zero in MeV"][0], count=1, digits=12, unit="MHz")
    assert row.absolute and abs(row.value) <= 2 * row.error <= 1e-12


def test_a_certified_ball_may_not_hold_a_level_that_has_no_number(verify):
    content = json.loads(to_json(certify(LOWERED, count=1, digits=1)))
    assert verify(content)[0] == 0
    content["settings"]["digits"] = 1
    content["eigenvalues"] = [{"index": 1, "re": "-9.92", "error": "0.3", "status": "certified"}]
    code, (line,) = verify(content)
    assert (code, "may reach a second eigenvalue" in line) == (3, True)
