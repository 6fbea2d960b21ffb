"""The four writers, and reading JSON back."""

import csv
import io
import json
import shutil
import subprocess
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest

from spps_mp import (
    AtomProblem,
    BesselProblem,
    Eigenvalue,
    InputError,
    Spectrum,
    SturmLiouvilleProblem,
    load,
    tabulate,
)
from spps_mp.results import identity_of
from spps_mp.support.gate import Certificate, ExactDisc
from spps_mp.support.precision import to_fraction
from spps_mp.support.tabular.latex_text import escape
from spps_mp.tables.csv_format import to_csv
from spps_mp.tables.formats import render
from spps_mp.tables.json_format import read_table, read_tables, to_json

STORED = Path(__file__).with_name("format-1.json")
PI = "3.1415926535897932384626433832795"


def row(value, error="1e-40", index=1, spps=None, **fields):
    with mpmath.workdps(120):
        value, spps = (x and +mpmath.mpmathify(x) for x in (value, spps))
        return Eigenvalue(index=index, value=value, error=mpmath.mpf(error), spps=spps, **fields)


def spectrum(*rows, problem="boyd", notes=(), **settings):
    return Spectrum(load(problem), rows, {"digits": 30, **settings}, notes)


def atom():
    level = row(mpmath.pi, n=2, kappa=-2, status="certified", spps="3.14159265358")
    held, clear = (ExactDisc.about(level.value, radius) for radius in (level.error, mpmath.mpf(1)))
    level = replace(level, certificate=Certificate(identity_of(level), held, clear))
    return spectrum(level, problem="oxygen", unit="eV", states=["2p3/2"], notes=("λ & κ: 5%",))


def text_rows(table):
    lines = [line.split() for line in render(table).splitlines() if not line.startswith("#")]
    return [dict(zip(lines[0], line, strict=True)) for line in lines[1:]]


def saved(tmp_path, content):
    path = tmp_path / "table.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return path


def test_json_has_no_floats():
    text = to_json(spectrum(row(mpmath.pi), shift=0.5, dilations=(Fraction(9, 10),)))
    table = json.loads(text, parse_float=pytest.fail)
    assert table["format"] == 1
    assert table["settings"] == {"digits": 30, "shift": "0.5", "dilations": ["9/10"]}
    assert table["eigenvalues"] == [
        {"index": 1, "re": PI, "im": "0", "error": "1e-32", "status": "estimated"}
    ]


@pytest.mark.parametrize("name", ["text", "json", "csv", "latex"])
def test_every_format_has_the_unit_constants_conventions_and_notes(name):
    text = render(atom(), name)
    for expected in (PI, "eV", "137.036", "CODATA2022", "E - mc", "certified", "3/2", ": 5"):
        assert expected in text


@pytest.mark.parametrize("name", ["text", "json", "csv", "latex"])
def test_the_precision_of_the_caller_does_not_matter(name):
    table = atom()
    expected = render(table, name)
    with mpmath.workprec(5):
        assert render(table, name) == expected


def test_text_shows_the_root_beside_the_proved_value():
    (shown,) = text_rows(atom())
    assert (shown["label"], shown["eigenvalue"]) == ("2p3/2", PI)
    assert (shown["spps"], shown["difference"]) == ("3.14159265358", "1e-11")


def test_text_shows_multiplicity_and_absolute_digits():
    double = row("2+3j", multiplicity=2)
    zero, first, _ = text_rows(spectrum(row("1e-45", absolute=True), double, double))
    assert (zero["eigenvalue"], zero["status"]) == ("0", "estimated,absolute")
    assert (zero["multiplicity"], first["multiplicity"]) == ("1", "2")
    assert first["eigenvalue"] == f"2.{'0' * 31}+3.{'0' * 31}i"


def test_a_large_error_shortens_every_format():
    table = spectrum(row(mpmath.pi, "3e-8"))
    assert text_rows(table)[0]["eigenvalue"] == "3.1415927"
    assert r"$3.1415927$ & $8\times10^{-8}$" in render(table, "latex")
    assert json.loads(to_json(table))["eigenvalues"][0]["re"] == "3.1415926536"


def test_an_empty_window_is_said_to_be_empty(tmp_path):
    table = spectrum(window=["1", "2"])
    assert "No eigenvalue" in render(table) and "No eigenvalue" in render(table, "latex")
    assert render(table, "csv") == "index,re,im,error,status\n"
    assert len(read_table(saved(tmp_path, to_json(table)))) == 0


def test_csv_keeps_text_from_becoming_a_formula():
    values = ["-1/x", "=1+1", "@A1", "+x", "\t=1", "-1.5e-3"]
    text = to_csv([{"varied": {"q": value, "error": "1"}, "failure": "=no"} for value in values])
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [each["q"] for each in rows] == ["'-1/x", "'=1+1", "'@A1", "'+x", "'=1", "-1.5e-3"]
    assert (rows[0]["notes"], rows[0]["parameters.error"], rows[0]["error"]) == ("'=no", "1", "")


def test_latex_keeps_text_from_becoming_commands():
    assert escape(r"\input{a_b}^$%&#~") == (
        r"\textbackslash{}input\{a\_b\}\textasciicircum{}\$\%\&\#\textasciitilde{}"
    )
    assert escape("κ ≥ é＄") == r"$\kappa$ $\ge$ e\$"
    assert r"$\lambda$ \& $\kappa$: 5\%" in render(atom(), "latex")


def test_latex_spells_what_physicists_type():
    assert escape("ΩΓħµϕ") == r"$\Omega$$\Gamma$$\hbar$$\mu$$\phi$"
    assert escape("u″ u'' u' it's 'u'") == "u$''$ u$''$ u$'$ it's 'u'"
    assert escape("x³ --set") == r"x\textsuperscript{3} -{}-set"


@pytest.mark.parametrize("digits", [10, 30, 200])
def test_latex_keeps_every_figure_of_a_value_that_it_breaks(digits):
    with mpmath.workdps(220):
        level = row(0, "1e-230")
        level = replace(level, value=mpmath.mpc(-mpmath.pi, mpmath.e) / 10**9)
    table = spectrum(level, digits=digits)
    lines = render(table, "latex").split(r"\hline")[2].strip().splitlines()
    joined = "".join(line.split("&")[1] for line in lines).replace(r"\times10^", "e")
    for markup in (r"\enspace", r"\,\mathrm", "$", "{", "}", " "):
        joined = joined.replace(markup, "")
    assert joined == text_rows(table)[0]["eigenvalue"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("points", [10, 12])
def test_latex_compiles_and_fits_the_page(tmp_path, points):
    line = SturmLiouvilleProblem(interval=[0, 1], q="Ω*x" + "+x^2" * 60, parameters={"Ω": 1})
    proved = row("-3e-9+2e-9j", "1e-200", status="certified", spps="-3e-9", multiplicity=2)
    tables = [atom(), spectrum(proved), spectrum(*[proved] * 9, digits=100)]
    tables.append(replace(spectrum(row(mpmath.pi), notes=("ħ Γ u″ λ Λ ∞ 中",)), problem=line))
    tables += [spectrum(*[row(1)] * count, digits=6) for count in (32, 33, 40)]
    body = "\n".join(render(table, "latex") for table in tables)
    preamble = rf"\documentclass[{points}pt]{{article}}\usepackage{{longtable}}"
    (tmp_path / "t.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "t.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "Overfull" not in log and "?" not in body


@pytest.mark.parametrize(
    ("keys", "unit", "constants"),
    [
        ({}, "hartree", "c"),
        ({"mass": "muon", "nuclear_mass": 1}, "keV", "c hartree_eV muon_mass electron_mass_u"),
        ({"nucleus": "shell", "rms": "1 fm"}, "cm-1", "c bohr_fm hartree_cm"),
    ],
)
def test_text_names_only_the_constants_that_enter(tmp_path, keys, unit, constants):
    table = replace(atom(), problem=AtomProblem(Z=1, **keys), settings={"unit": unit})
    names = "c bohr_fm hartree_eV hartree_cm muon_mass electron_mass_u"
    for each in (table, read_table(saved(tmp_path, to_json(table)))):
        assert [
            name for name in names.split() if f" {name} = " in render(each)
        ] == constants.split()
        assert all(f" {name} = " in render(each, "csv") for name in names.split())
    assert next(iter(text_rows(table)[0])) == "label"


def test_an_empty_window_keeps_its_row_in_a_bulk_table(tmp_path):
    problem = BesselProblem(l=0, a=1)
    tabulate(problem, tmp_path, vary={"l": [0, 5]}, window=(0, 20), digits=5, latex=True, jobs=1)
    rows = csv.DictReader(io.StringIO((tmp_path / "table.csv").read_text()))
    assert [(each["l"], each["status"]) for each in rows] == [("0", "estimated"), ("5", "empty")]
    assert "$5$ &  &  &  & empty" in (tmp_path / "table.tex").read_text()


def test_a_long_latex_table_breaks_across_pages():
    text = render(spectrum(*(row(k, index=k) for k in range(1, 101))), "latex")
    assert r"\begin{longtable}" in text and text.count("& estimated") == 100


def test_a_line_end_in_an_expression_stays_in_the_comment():
    table = replace(spectrum(row(1)), problem=BesselProblem(l=0, a=1, q="x +\n 1"))
    assert len(text_rows(table)) == 1


def test_reading_keeps_all_that_was_written(tmp_path):
    table = atom()
    read = read_table(saved(tmp_path, to_json(table)))
    assert (read.problem, read.settings, read.notes) == (table.problem, table.settings, table.notes)
    assert (read[0].label, read[0].status) == ("2p3/2", "certified")
    assert float(read[0].spps) == 3.14159265358


@pytest.mark.parametrize(
    ("value", "error"),
    [(PI, "1e-32"), ("0.1", "1e-200"), ("0." + "3" * 5000, "4e-5001"), ("-7e300", "2e290")],
    ids=["ordinary", "tiny error", "long", "large"],
)
def test_the_ball_that_is_read_barely_holds_the_printed_one(tmp_path, value, error):
    table = json.loads(STORED.read_text())
    table["eigenvalues"][0] |= {"re": value, "error": error}
    with mpmath.workprec(5):
        read = read_table(saved(tmp_path, table))[0]
    stated, radius = Fraction(Decimal(error)), to_fraction(read.error)
    moved = abs(to_fraction(read.value) - Fraction(Decimal(value)))
    assert stated + moved <= radius <= stated * (1 + Fraction(1, 10**30))


def test_format_1_always_loads():
    table = read_table(STORED)
    assert table.problem == BesselProblem(l=0, a=1)
    assert [(each.index, each.status) for each in table] == [(1, "certified"), (2, "certified")]
    with mpmath.workdps(50):
        assert all(abs(each.value - (each.index * mpmath.pi) ** 2) <= each.error for each in table)
        assert all(each.error < 1e-30 for each in table)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_saved_on_windows_loads(tmp_path, encoding):
    path = tmp_path / "windows.json"
    path.write_text(STORED.read_text(), encoding=encoding, newline="\r\n")
    assert read_table(path) == read_table(STORED)


@pytest.mark.parametrize(
    ("change", "in_row", "message"),
    [
        ({"format": 2, "problem": None}, {}, "format 2.*upgrade"),
        ({"format": "1"}, {}, "'format' must be a whole number"),
        ({"problem": None}, {}, "'problem' is missing"),
        ({"problem": {"kind": "bessel", "a": "1"}}, {}, "problem: .*needs the key 'l'"),
        ({"settings": {"digits": "many"}}, {}, "settings: 'digits'"),
        ({"eigenvalues": [3]}, {}, "row 1: It must be an object"),
        ({}, {"re": 39.4}, "row 2: 're' must be a string"),
        ({}, {"re": "NaN"}, "row 2: 're' must be a decimal"),
        ({}, {"re": "1e999999999"}, "row 2: 're' must be a decimal"),
        ({}, {"error": "-1e-3"}, "row 2: 'error' must not be negative"),
        ({}, {"index": 0}, "row 2: 'index' must be at least 1"),
        ({}, {"status": "certifed"}, "row 2: .*Did you mean 'certified'"),
        ({}, {"n": 2, "kappa": 1, "label": "2p3/2"}, "row 2: The label"),
    ],
)
def test_what_is_malformed_is_named(tmp_path, change, in_row, message):
    table = json.loads(STORED.read_text())
    table["eigenvalues"][1] |= in_row
    with pytest.raises(InputError, match=message):
        read_table(saved(tmp_path, table | change))


@pytest.mark.parametrize("text", ["", "index,re", '{"format": 1', "[" * 5000], ids=len)
def test_other_files_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="not JSON"):
        read_table(saved(tmp_path, text))


def test_a_bulk_table_is_not_taken_for_one_table(tmp_path):
    path = saved(tmp_path, {"format": 1, "tables": [json.loads(STORED.read_text())] * 2})
    assert read_tables(path) == read_tables(STORED) * 2
    with pytest.raises(InputError, match="holds 2 tables"):
        read_table(path)


@pytest.mark.parametrize("format_name", ["text", "latex"])
def test_only_a_whole_window_is_said_to_be_empty(format_name):
    assert "No eigenvalue lies" in render(spectrum(window=[0, 1]), format_name)
    assert "No eigenvalue lies" not in render(spectrum(row(1), window=[0, 2])[:0], format_name)
