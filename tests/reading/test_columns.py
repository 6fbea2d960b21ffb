"""Numeric columns, as grids and tabulated coefficients are read."""

import openpyxl
import pytest

from spps_mp import InputError
from spps_mp.reading.columns import read_function, read_points
from spps_mp.reading.document import refuse_too_long
from spps_mp.tables.rows_file import read_rows
from spps_mp.validation.readings import read_all


def read_columns(path, chosen=None, name="V"):
    x, y, notes = read_function(path, name, chosen, 100)
    return (x, y), notes


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "table").write_text(text, encoding="utf-8")
        return tmp_path / "table"

    return save


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("0.5 fm\n1.5 fm", "fm"),
        ("0.5fm\n1.5fm", "fm"),
        ("0.5 fm 1.5 fm", "fm"),
        ("i,r\n1,0.5 pm\n2,1.5 pm", "pm"),
        ("r;F\n0,5 Å;3\n1,5 Å;4", "angstrom"),
        ("r,unit\n0.5,nm\n1.5,nm", "nm"),
        ("# r (fm)  F  G\n0.5 0.1 0.2\n1.5 0.3 0.4", "fm"),
        ("# r (fm), then both components\n0.5 0.1 0.2\n1.5 0.3 0.4", "fm"),
        ("# r[fm] large small\n0.5 0.1 0.2\n1.5 0.3 0.4", "fm"),
        ("r (A)\n0.5\n1.5", "angstrom"),
        ("r/A,F\n0.5,1\n1.5,2", "angstrom"),
        ("R (FM)\n0.5\n1.5", "fm"),
        ("r [Angstroms]\n0.5\n1.5", "angstrom"),
        ("r (a.u.)\n0.5\n1.5", "bohr"),
        ("r (cm)\n0.5\n1.5", "cm"),
        ("# mass number A\n0.5\n1.5", ""),
        ("r F (fm)\n0.5 0.25\n1.5 0.75", ""),
    ],
)
def test_the_unit_of_points(saved, text, unit):
    points, _ = read_points(saved(text))
    assert (points.texts, points.unit) == (["0.5", "1.5"], unit)


def test_columns_keep_their_digits_titles_and_units(saved):
    text = "Z = 8\n# r (fm)  rV (eV)\n0 -8.000000000000000000001\n# outside\n1.0D-1 -7.50\nend\n"
    (r, potential), notes = read_columns(saved(text))
    assert (r.title, r.unit, r.texts) == ("r (fm)", "fm", ["0", "0.10"])
    assert (potential.unit, potential.texts) == ("eV", ["-8.000000000000000000001", "-7.50"])
    assert r.places == ["line 3", "line 5"]
    assert notes == ["Taken as titles or remarks, not values: lines 1, 4, 6."]


@pytest.mark.parametrize(
    "text", ["0 1\n1 2\n2 3", "0.5 1.5\n2.5 3.5\n4.5 5.5", "0.1,0\n0,0.2\n0.3,0.5", "1 0\n0 2"]
)
def test_two_columns_stay_two_columns(saved, text):
    columns, _ = read_columns(saved(text))
    expected = zip(*(line.replace(",", " ").split() for line in text.split("\n")), strict=True)
    assert [each.texts for each in columns] == list(map(list, expected))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.5 fm 7.5\n1.5 pm 8.5", "fm in line 1, pm in line 2"),
        ("r,V\n0.5,(8.25)\n1.5,(7.25)", "line 2"),
        ("0.5 fm,7.5\n1.5,8.5", "none in line 2"),
        ("0.5 1.5\n0.75\n1.0 2.5", "Line 2"),
        ("0.5 1.5\n0.75 2.5\n1.0", "Line 3"),
        ("0.5 1.5\n0.75 NaN", "line 2"),
        ("r V\n0.5 1.5\n0.75 2.5\nr P Q\n0.5 1.5 1.0\n0.75 2.5 1.0", "more than one table"),
    ],
)
def test_doubtful_columns_are_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_columns(saved(text))


@pytest.mark.parametrize(
    "header",
    [
        "V,R", "V R", "# V R", "# U r", "v;X", "U,Radius", "U,R (bohr)", "U,r/fm", "U,R_fm", "R,r",
        "R(r),r", "U(t),t", "r*U,r", "V,z", "V (eV),d (fm)", '"V","R"',
    ],
)  # fmt: skip
def test_titles_say_that_x_comes_second(saved, header):
    separator = next(mark for mark in ",; " if mark in header)
    text = f"{header}\n" + "7.5,0.5\n8.5,1.5\n".replace(",", separator)
    (x, y), notes = read_columns(saved(text))
    assert (x.texts, y.texts) == (["0.5", "1.5"], ["7.5", "8.5"])
    assert f"Column {x.title!r} is taken as x, and column {y.title!r} as V." in notes


@pytest.mark.parametrize(
    ("header", "note"),
    [
        ("r,R", None),
        ("R (fm),U", None),
        ("t,U(t)", None),
        ("", "Column 1 is taken as x, and column 2 as V."),
        ("s,U", "Column 's' is taken as x, and column 'U' as V."),
        ("# vs r", "Column 1 is taken as x, and column 2 as V."),
        ("r,x", "Column 'r' is taken as x, and column 'x' as V."),
        ("s,r*U", "Column 's' is taken as x, and column 'r*U' as V."),
    ],
)
def test_a_note_names_the_columns_unless_titles_settle_them(saved, header, note):
    (x, _), notes = read_columns(saved(f"{header}\n0.5,7.5\n1.5,8.5\n"))
    assert (x.texts, notes[-1:]) == (["0.5", "1.5"], [note] if note else [])


def test_whole_values_of_x_are_not_dropped_as_a_counter(saved):
    rows = "0 7.5 0.25\n1 8.5 0.75\n2 9.5 0.5\n"
    (x, y), _ = read_columns(saved("r V dV\n" + rows))
    assert (x.title, y.title) == ("r", "V")
    with pytest.raises(InputError, match=r"columns = \[1, 2\]"):
        read_columns(saved("r U dU\n" + rows))
    assert read_columns(saved(rows))[1] == ["Column 2 is taken as x, and column 3 as V."]


WIDE = "region,V (eV),slope,r (fm)\ncore,7.5,nan,0.5\ntail,8.5,0.25,1.5\n"


@pytest.mark.parametrize("chosen", [[4, 2], ["4", "2"], ["r (fm)", "V (eV)"], ["r", 2], ["R", "V"]])
def test_columns_are_chosen_by_number_or_title(saved, chosen):
    (x, y), notes = read_columns(saved(WIDE), chosen)
    assert (x.texts, y.texts, notes) == (["0.5", "1.5"], ["7.5", "8.5"], [])


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ([0, 2], "no column 0"),
        ([4, 5], "no column 5"),
        (["x", "V"], "no column 'x'. Its columns are 'region'"),
        ([4, "r"], "twice"),
        ([4, 1], "'core' .line 2. is not a real number"),
    ],
)
def test_a_bad_choice_of_columns_is_refused(saved, chosen, message):
    with pytest.raises(InputError, match=message):
        read_columns(saved(WIDE), chosen)


@pytest.mark.parametrize("header", ["R,r", "R(r),r", "r*V,r", "r^2,r", "V,R", "x(t),t"])
def test_the_points_are_those_titled_x(saved, header):
    points, notes = read_points(saved(f"{header}\n7.5,0.5\n8.5,1.5\n"))
    assert (points.texts, notes) == (["0.5", "1.5"], [])


def test_named_arrays_are_columns_and_two_tables_are_not_joined(saved, tmp_path):
    (x, y), _ = read_columns(saved('{"V": [7.5, 8.5], "r": [0.5, 1.5]}'))
    assert (x.texts, y.texts) == (["0.5", "1.5"], ["7.5", "8.5"])
    with pytest.raises(InputError, match="more than one table"):
        read_columns(saved('{"old": [[0.5, 7.5], [1.5, 8.5]], "new": [[2.5, 3.5], [3.5, 4.5]]}'))
    book = openpyxl.Workbook()
    for sheet, start in ((book.active, 0.5), (book.create_sheet(), 2.5)):
        for row in (["x", "V"], [start, 7.5], [start + 1, 8.5]):
            sheet.append(row)
    book.save(tmp_path / "two.xlsx")
    with pytest.raises(InputError, match="more than one"):
        read_columns(tmp_path / "two.xlsx")


def test_a_file_past_the_limit_is_refused_before_a_line_is_parsed(saved, monkeypatch):
    refuse_too_long("1 2.5\n" * 20_000, 20_000)
    monkeypatch.setattr("spps_mp.reading.document.clean_lines", pytest.fail)
    monkeypatch.setattr("spps_mp.reading.records.delimited", pytest.fail)
    monkeypatch.setattr("spps_mp.reading.structured.parse_number", pytest.fail)
    for text in ("1.5\n" * 200_000, "1.5 " * 200_000, "1 " * 200_000, f"[{'1.5,' * 200_000}2]"):
        for read in (read_all, read_points):
            with pytest.raises(InputError, match="past the limit"):
                read(saved(text))
    with pytest.raises(InputError, match="past the limit"):
        read_rows(saved("Z\n" + "8\n" * 200_000), ["kind", "Z"])
