"""Tables inside the output of real programs, and the columns that name their states."""

import re
import shlex

import pytest
from layouts import ATOMS, HYDROGEN, LINE, LISTS, SCALAR, TIN, VALUE, filled, sommerfeld

from spps_mp import InputError, check

pytestmark = pytest.mark.usefixtures("closed_forms")
CASES = [(TIN, name, text) for name, text in ATOMS.items()]
CASES += [(HYDROGEN, name, text) for name, text in (SCALAR | LISTS).items()]
CASES += [(LINE, f"{name} on the line", LISTS[name]) for name in ("SLEIGN2", "SLEDGE", "Matslise")]
# These also hold another list, which is not the problem's, so that an option must choose.
OPTIONS = {"LEVEL": {"lines": "8:12"}, "Duo": {"lines": "7:"}, "GRASP": {"quantity": "binding"}}
# These hold the right values twice, so that one wrong copy causes a refusal.
TWICE = ("exact values", "dftatom, with j", "MATLAB", "GRASP", "ld1.x")


@pytest.mark.parametrize(("problem", "name", "text"), CASES, ids=[case[1] for case in CASES])
def test_a_layout_passes_and_any_wrong_value_fails(problem, name, text):
    options = OPTIONS.get(name, {})
    names = {found[1] for found in VALUE.finditer(text)}
    report = check(problem, filled(text), **options)
    assert report.passed and len(report.rows) >= len(names), str(report)
    for wrong in names:
        try:
            assert not check(problem, filled(text, wrong), **options).passed
        except InputError as refusal:
            assert name.startswith(TWICE) and "verdicts differ" in str(refusal)


def verdicts(problem, text, **options):
    return [row.verdict for row in check(problem, filled(text), **options).rows]


def test_the_report_says_which_lines_were_taken():
    notes = check(TIN, filled(ATOMS["sections by kappa, in each iteration"])).notes
    assert "lines 13:20, which replace earlier iterations" in notes[0]
    assert notes[1].endswith("not values: lines 2-12.")


TWO = "Run A\n1 @1@\n2 @2@\nRun B\n1 -0.9001\n2 -0.2401\n3 -0.1101\n"
RIGHT, WRONG = "1 @1@\n2 @2@\n3 @3@\n", "1 -1.01\n2 -0.2525\n3 -0.1122\n"
BESIDE = "1 {} @1@\n2 {} @2@\n3 {} @3@"
DIFFERING = [
    TWO,
    f"Computed eigenvalues:\n{WRONG}Published eigenvalues:\n{RIGHT}",
    f"n E\n{WRONG}n E\n{RIGHT}",
    f"Iteration 1\nn E\n{WRONG}Iteration 2\nn E\n{WRONG}Theory\nn E\n{RIGHT}",
    f"Errors\n{WRONG}Eigenvalues\n{RIGHT}",
    "n E\n1 @1@\n2 @2@\nPredicted\nn E\n3 -0.12\n4 -0.07",
    "n FD lambda_true\n" + BESIDE.format(7.5, 0.125, 33.25),
    "n FD lambda\n" + BESIDE.format(-1.2, -0.31, -0.14),
    "n FD lambda\n" + BESIDE.format(-0.5, -0.125, -0.0556),
    "n FD lambda\n" + BESIDE.format("nan", "nan", "nan"),
    "n time lambda\n" + BESIDE.format(-1.01, -0.2525, -0.1122),
    "n num exact\n" + BESIDE.format(-1.6, -0.5, -0.3),
    "n SPPS exact\n" + BESIDE.format(-1.01, -0.2525, -0.1122),
    "n mine E\n" + BESIDE.format("3.710000000000", "88.200000000000", "-14.500000000000"),
    f"n mine\n1 3.71\n2 88.2\n3 -14.5\nn E\n{RIGHT}",
    "n E result\n1 @1@ 3.71\n2 @2@ 88.2",
    "n mine E\n" + BESIDE.format(*["0.000000000000"] * 3),
    "n,mine,exact\n1,0.0,@1@\n2,0.0,@2@",
    '{"run 1": [0.0, 0.0], "run 2": [@1@, @2@]}',
    "n  Finite difference  E\n" + BESIDE.format(-1.1, -0.28, -0.13),
    f"Matrix method\n-0.13\n-0.28\n-1.1\nn E\n{RIGHT}",
    "n E E\n" + BESIDE.format(-1.01, -0.2525, -0.1122),
    BESIDE.format(1.5e-9, 2.5e-9, 3.5e-9),
    f"Limits\n1.5 40.5 60.5\nGrid results\nn mine\n{RIGHT}",
    "FD: -1.01\nlambda_true = @1@",
    '{"a": [-1.01, -0.26], "b": [@1@, @2@]}',
    '{"mine": [-1.01, -0.26], "eigenvalues": [@1@, @2@, @3@]}',
    '{"E": [-1.01, -0.26], "published": {"E": [@1@, @2@]}}',
    '{"fd": {"n": [1, 2], "E": [-1.01, -0.26]}, "fem": [[1, @1@], [2, @2@]]}',
]


@pytest.mark.parametrize("text", DIFFERING, ids=range(len(DIFFERING)))
def test_readings_that_differ_are_refused_with_the_options_that_pick_each(text):
    with pytest.raises(InputError, match="verdicts differ") as refusal:
        verdicts(HYDROGEN, text)
    choices = re.findall(r"\n  (--.*?)  \(.*?\) (PASSED|FAILED)", str(refusal.value))
    assert {verdict for _, verdict in choices} == {"PASSED", "FAILED"}
    for flags, verdict in choices:
        words = shlex.split(flags)
        options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
        assert check(HYDROGEN, filled(text), **options).summary.startswith(verdict)


def test_readings_that_agree_are_reported_with_the_larger_errors():
    text = "n lambda_true FD\n1 @1@ -1.0010\n2 @2@ -0.2503"
    report = check(HYDROGEN, filled(text), rtol=0.01)
    assert report.passed and [row.text for row in report.rows] == ["-1.0010", "-0.2503"]
    assert report.notes[-1] == "The verdict is the same with --column lambda_true."


@pytest.mark.parametrize(
    "layout",
    [
        "@1@\n@2@\n{}",
        "n E\n1 @1@\n2 @2@\n3 {}",
        "E = @1@\nE = @2@\nE = {}",
        "[@1@, @2@, {}]",
        "Eigenvalues: @1@ @2@ {}",
    ],
)
def test_a_last_value_that_failed(layout):
    marks = "-nan(ind) nan(snan) -1.#IND00 NaNQ (nan+0j) <NA> Err:502 1.0E+*** ???"
    for mark in marks.split():
        try:
            assert verdicts(HYDROGEN, layout.format(mark)) == ["ok", "ok", "inaccurate"], mark
        except InputError:
            assert layout.startswith("[") and "nan(" not in mark


@pytest.mark.parametrize(
    "text",
    [
        "E = @1@\nE = @2@\nE = ERROR",
        "n E\n1 @1@\n2 @2@\n3 ERROR",
        "n mine E\n1 ERROR @1@\n2 ERROR @2@",
    ],
)
def test_a_word_in_the_place_of_a_value(text):
    with pytest.raises(InputError, match="ERROR"):
        verdicts(HYDROGEN, text)


@pytest.mark.parametrize("table", ["@1@\n@2@\n", "n E\n1 @1@\n2 @2@\n"])
def test_a_list_that_ends_in_a_failure(table):
    failures = ["ERROR", "Killed", "Segmentation fault", "STOP 1", "Error: the bracket is lost"]
    for line in [*failures, "n = 3 did not converge", "Traceback (most recent call last):"]:
        with pytest.raises(InputError, match="begin it with #"):
            verdicts(HYDROGEN, table + line)
    remarks = [
        "Done.",
        "STOP",
        "No errors",
        "Error: 1.2e-13",
        "Runs failed: 0",
        "Error analysis is off",
        "Error: 0",
        "Timing:",
        "No convergence problems.",
    ]
    for line in [*remarks, "Eigenvector\nx u\n0.1 0.5\n0.2 0.7", "# ERROR"]:
        assert verdicts(HYDROGEN, table + line) == ["ok", "ok"], line


def test_an_empty_column_before_the_values():
    with pytest.raises(InputError, match="'mine' is empty"):
        verdicts(HYDROGEN, "n,mine,E\n1,,@1@\n2,,@2@")


def test_any_lone_word_may_stand_for_the_next_value():
    with pytest.raises(InputError, match=r"N\.C\."):
        verdicts(HYDROGEN, "@1@\n@2@\nN.C.")


@pytest.mark.parametrize("unit", ["GeV", "mHa", "µeV", "THz", "K", "J", "mRy", "nm"])
def test_a_unit_that_is_not_converted_is_never_taken_for_hartree(unit):
    titled = f"state,E ({unit})\n1s,@1s@", f"state,E,unit\n1s,@1s@,{unit}"
    for text in (*titled, f"1s @1s@ {unit}\n2s @2s@ {unit}", f"E = @1s@ {unit}"):
        with pytest.raises(InputError, match="Give --unit"):
            verdicts(TIN, text)


def test_a_unit_that_is_not_known_gets_a_note():
    notes = check(TIN, filled("state,E [zorks]\n1s,@1s@")).notes
    assert "The title 'E [zorks]' has no known unit, so hartree is taken." in notes


@pytest.mark.parametrize(
    ("problem", "text"),
    [
        (TIN, "Z,state,E\n50,1s,@1s@\n2,2s,@2s@"),
        (TIN, "element,state,E\nHe,1s,@1s@"),
        (TIN, "Z = 50\nZ = 2\nstate E\n1s @1s@"),
        (TIN, '{"Z": 2, "E": [@1s@]}'),
        (TIN, "state mass E\n1s 206.77 @1s@"),
        (TIN, "state nucleus E\n1s Fermi @1s@"),
        (HYDROGEN.replace(q="-g/x", parameters={"g": 2}), "g n E\n3.0 1 @1@"),
    ],
)
def test_a_file_of_another_problem(problem, text):
    with pytest.raises(InputError, match=r"--set (Z=2|g=3|mass=206.77|nucleus=Fermi)"):
        verdicts(problem, text)


def test_with_recoil_a_mass_may_be_one_of_three():
    tin = TIN.replace(nuclear_mass=119.875)
    for mass in ("1", "0.9999954", "120"):
        assert verdicts(tin, f"state mass E\n1s {mass} @1s@") == ["ok"]
    with pytest.raises(InputError, match="mass is 2 "):
        verdicts(tin, "state mass E\n1s 2 @1s@")


def test_after_takes_one_printing_or_one_section():
    text = ATOMS["sections by kappa, in each iteration"]
    assert verdicts(TIN, text, after="iteration 1") == ["inaccurate"] * 4
    assert verdicts(TIN, text, after="kappa = -1") == ["ok"] * 2
    assert (
        verdicts(TIN, text, lines=(19, 20), titles="n E", by_value=True, partial=True) == ["ok"] * 2
    )


# The problem, the file, the option that its refusal names, and that option in use.
AMBIGUOUS = [
    (HYDROGEN, "k r\n@1@ 1e-9\n@2@ 1e-8", {"column": 1}),
    (HYDROGEN, "n l E\n5 1 @6@\n6 1 @7@", {"titles": "index,l,E"}),
    (HYDROGEN.replace(l=1), "n E\n2 @3@\n3 @4@", {"titles": "index,E"}),
    (HYDROGEN, "n e(Ry) e(Ha)\n1 @1@ -0.5\n2 @2@ -0.125", {"column": "e (Ry)"}),
    (HYDROGEN, "n;E\n1;-1,000", {"decimal": "comma"}),
    (HYDROGEN, "0 0 @1@\n1 0 @2@\n0 2 @3@", {"titles": "v,J,E"}),
    (HYDROGEN, "sym E\nA1 @1@\nB2 @2@\nA1 @3@", {"by_value": True}),
    (HYDROGEN, "name E\nground @1@\nfirst @2@", {"by_value": True}),
    (HYDROGEN, "n E\n1 @1@\n2 @2@\n3 no convergence 1.5", {"lines": "1:3"}),
    (HYDROGEN, "Eigenvalues\n@1@\n@2@\nSecond attempt\n-0.9\n-0.2", {"lines": "2:3"}),
    (HYDROGEN, "n nodes E\n1 0 @1@\n2 2 @2@\n3 2 @3@", {"by_value": True}),
    (HYDROGEN, "n l state E\n1 0 1s @1@\n2 1 2s @2@", {"by_value": True}),
    (LINE, "n l E\n1 0 @1@\n2 1 @2@", {"by_value": True}),
    (TIN, "n l kappa E\n1 0 -1 @1s@\n2 1 -1 @2s@", {"by_value": True}),
    (TIN, "n l j kappa E\n1 0 0.5 -1 @1s@\n2 0 1.5 -1 @2s@", {"by_value": True}),
    (TIN, "n q E\n1 -1 @1s@\n2 -1 @2s@\n2 1 @2p-@", {"titles": "n kappa E"}),
    (TIN, "state E\n(2,-1) @1s@\n(1,-1) @2s@", {"by_value": True}),
    (HYDROGEN, "n=1 E=@1@\nn=2 E=@2@\nn=3 guess=-0.2001", {"lines": "1:2"}),
    (TIN, "n E\n1 @1s@\n2 @2s@\n2 @2p-@", {"by_value": True}),
    (TIN, "state E\n1s @1s@\n2s @2s@\n2p @2p-@", {"by_value": True}),
    (TIN, "state E\n1s1/2 @1s@\n2p5/2 @2s@", {"by_value": True}),
    (TIN, "state E\n1s1/2 @1s@\n1p1/2 @2p-@", {"by_value": True}),
    (TIN, "state E\n1s2 @1s@\n2p1 @2p-@", {"by_value": True}),
    (TIN, "n l k E\n1 0 0 @1s@\n2 0 1 @2s@", {"by_value": True}),
    (TIN, "n kappa E (mev)\n1 -1 @1s@", {"unit": "a.u."}),
    (TIN, "state E\n1s1/2 @1s@\n2s1/2 @2s@\n\nLevel E\n1 -6176.1", {"lines": "1:3"}),
    (HYDROGEN, "n E\n1 @1@\n2 @2@\n\nl = 1\nn E\n3 @3@", {"lines": "1:3"}),
]


@pytest.mark.parametrize(("problem", "text", "options"), AMBIGUOUS, ids=range(len(AMBIGUOUS)))
def test_a_refusal_names_the_option_that_settles_it(problem, text, options):
    with pytest.raises(InputError, match="--" + next(iter(options)).replace("_", "-")):
        verdicts(problem, text)
    assert set(verdicts(problem, text, **options)) == {"ok"}


def test_a_column_that_names_several_blocks_reads_them_all():
    for text in (
        "n E n E\n1 @1@ 3 @3@\n2 @2@ 4 @4@",
        "n E n err E\n1 @1@ 3 0.1 @3@\n2 @2@ 4 0.1 @4@",
    ):
        report = check(HYDROGEN, filled(text, wrong="4"), column="E")
        assert [row.verdict for row in report.rows] == ["ok", "ok", "ok", "inaccurate"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n l E\n1 0 @1@\n2 1 @2@\n3 1 @3@", ["ok"] * 3),
        ("n l E\n1 0 @1@\n1 1 @2@\n2 1 @3@", ["ok"] * 3),
        ("n l E\n1 0 @1@\n2 1 @3@", ["ok", "missing", "ok"]),
        ("n l E\n5 1 @5@\n6 1 @6@", ["ok"] * 2),
        ("principal l E\n5 1 @6@\n6 1 @7@", ["missing", "ok", "ok"]),
        ("v J E\n0 0 @1@\n1 2 @4@\n2 2 @5@", ["ok"] * 3),
        ("1s @1@\n1p @2@\n1d @3@\n2p @3@", ["ok"] * 4),
        ("Eigenvalues computed\n1 @2@\n2 @1@", ["inaccurate"] * 2),
        ("i n E\n1 1 @1@\n2 3 @2@", ["ok", "inaccurate"]),
    ],
)
def test_n_counts_or_is_principal(text, expected):
    assert verdicts(HYDROGEN, text) == expected


def test_n_may_be_principal_for_the_problems_own_l():
    for text in ("n E\n2 @2@\n3 @3@", "n E\n1 @2@\n2 @3@"):
        assert verdicts(HYDROGEN.replace(l=1), text) == ["ok"] * 2


@pytest.mark.parametrize(
    "text", ["n E\n3 @3@\n4 @4@", "@3@\n@4@", "v E\n2 @3@\n3 @4@", "3s @3@\n4s @4@"]
)
def test_a_list_that_begins_late_or_stops_early(text):
    well = HYDROGEN.replace(q="-most/x", parameters={"most": 5})
    notes = " ".join(check(well, filled(text)).notes)
    assert "begins at eigenvalue 3; --start 1" in notes
    assert "of 5 bound states: 1 more lies above it, and --count 5" in notes
    assert verdicts(well, text, start=1) == ["missing", "missing", "ok", "ok"]
    assert verdicts(well, text, start=3, count=2) == ["ok", "ok"]
    assert verdicts(well, text, start=3, count=9) == ["ok", "ok", "missing"]
    assert verdicts(well, text, count=5) == ["missing", "missing", "ok", "ok", "missing"]
    assert "bound" not in str(check(well.replace(parameters={"most": 4}), filled(text)))


def test_start_and_count_for_named_states():
    text = "2s1/2 @2s@\n2p1/2 @2p-@\n3p1/2 @3p-@"
    assert "missing" not in verdicts(TIN, text) + verdicts(TIN, text, count=3)
    for options in ({"start": 1}, {"count": 2}):
        rows = check(TIN, filled(text), **options).rows
        assert [row.label for row in rows if row.verdict == "missing"] == ["1s1/2"]
    assert verdicts(TIN, "@1s@\n@2s@", count=3) == ["ok", "ok", "missing"]


def test_lines_in_either_spelling_and_past_z():
    def energy(upper):
        return sommerfeld(*upper) - sommerfeld(1, -1)

    rows = {"K1-[3": (17, -2), "K1-]2": (19, 1), "2p3/2-1s1/2": (2, -2), "1s1/2->3p1/2": (3, 1)}
    text = "".join(f"{line}\t{energy(upper)!r}\n" for line, upper in rows.items())
    assert verdicts(TIN, text) == ["ok"] * 4


@pytest.mark.parametrize(
    ("unit", "titles"),
    [
        ("cm", ["E (/cm)", "E/cm", "E [cm**-1]", "E (cm⁻¹)", "E (1/cm)", "Kaysers", "E_cm-1"]),
        ("eV", ["E/eV", "E in electronvolts", "eV", "Energy [ eV ]", "E(EV)"]),
        ("Ry", ["E (Ryd)", "e_Ry", "Energy (Rydbergs)", "E (Ry.)"]),
        ("", ["E (a.u.)", "E (Ha)", "E / E_h", "Hartrees"]),
    ],
)
def test_units_as_people_spell_them(unit, titles):
    value = f"@1s*{unit}@" if unit else "@1s@"
    for title in titles:
        assert verdicts(TIN, f"n,kappa,{title}\n1,-1,{value}") == ["ok"], title


def test_levels_measured_from_the_lowest():
    text = "v J E\n0 0 0.000000\n1 0 0.750000\n2 0 0.888889\n0 1 0.750000"
    assert "--quantity excitation" in check(HYDROGEN, text.encode()).hints[0]
    assert verdicts(HYDROGEN, text, quantity="excitation") == ["ok"] * 4
    wrong = text.replace("0.000000", "0.000002")
    assert verdicts(HYDROGEN, wrong, quantity="excitation") == ["inaccurate", "ok", "ok", "ok"]
