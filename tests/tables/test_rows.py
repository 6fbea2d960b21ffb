"""Which rows a bulk table has: lists, ranges and CSV files."""

import pytest

from spps_mp import InputError, SppsWarning
from spps_mp.tables.combinations import combinations
from spps_mp.tables.rows_file import read_rows

pytestmark = pytest.mark.filterwarnings("ignore::spps_mp.errors.SppsWarning")
KNOWN = ["kind", "Z", "kappa", "rms", "radius", "boundary", "q"]
IONS = [{"Z": "8", "rms": "2.6991 fm"}, {"Z": "92", "rms": "5.8571 fm"}]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1:3", ["1", "2", "3"]),
        ("-1,1, −2", ["-1", "1", "-2"]),
        ("-1:-3,10:30:10", ["-1", "-2", "-3", "10", "20", "30"]),
        ("-0.1:0.2:0.1", ["-0.1", "0", "0.1", "0.2"]),
        ("1:2 fm", ["1 fm", "2 fm"]),
        ("3/2,Piecewise((1, x < 1), (0, True))", ["3/2", "Piecewise((1, x < 1), (0, True))"]),
        ('[1, 0],[0.1, "pi"]', [["1", "0"], ["0.1", "pi"]]),
    ],
)
def test_lists_and_ranges(text, values):
    assert combinations({"q": text}, [{}]) == [{"q": value} for value in values]


def test_the_last_key_changes_fastest():
    rows = combinations({"a": range(1, 3), "b": [0.1, 2]}, [{"c": "x"}])
    assert ["".join(row.values()) for row in rows] == ["x10.1", "x12", "x20.1", "x22"]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"q": ""}, "empty"),
        ({"q": "1,,2"}, "empty"),
        ({"q": "1:"}, "FIRST:LAST"),
        ({"q": "0:0.1:1"}, "do not lead"),
        ({"q": "1:5:0"}, "do not lead"),
        ({"q": "1:5:-1"}, "do not lead"),
        ({"q": "sin(x,2"}, "brackets"),
        ({"q": "1:1e99"}, "limit"),
        ({"q": "1:1000", "r": "1:1000"}, "limit"),
        ({"q": 3}, "must be a list"),
        ({"q": [abs]}, "Python function"),
        ({"Z": "1"}, "both varied and a column"),
    ],
)
def test_bad_values_are_refused(vary, message):
    with pytest.raises(InputError, match=message):
        combinations(vary, [{"Z": 1}])


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "rows.csv"
    path.write_bytes(text.encode(encoding))
    return read_rows(path, KNOWN)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Z,rms\r\n8,2.6991 fm\r\n92,5.8571 fm\r\n", "utf-8-sig"),
        ("Z\trms\r\n8\t2,6991 fm\r\n92\t5,8571 fm", "utf-16"),
        ("sep=;\nKernradien für Ionen;\n;\nz;RMS (fm);\n8;2,6991;\n;;\n92;5,8571;\n", "cp1252"),
        ('#name,"Z", rms [fm]\nO,"8", "2.6991"\n# heavy\nU, 92 ,5.8571\n', "utf-8"),
        ("Element,Z,rms\n,-,(fm)\nO,8,2.6991\nU,92,5.8571\n", "utf-8"),
        ("Z   rms[fm]\n8   2.6991\nZ   rms[fm]\n92  5.8571\n", "utf-8"),
    ],
)
def test_files_as_they_are_saved(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == IONS


def test_cells_are_read_as_set_reads_them(tmp_path):
    rows = read(tmp_path, 'q,boundary,radius\n\'-1/x,"[0, 1]",\n')
    assert rows == [{"q": "-1/x", "boundary": [0, 1], "radius": None}]


def test_one_column_with_decimal_commas(tmp_path):
    assert read(tmp_path, "radius\n1,5\n") == [{"radius": "1.5"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("8,1\n", "no header"),
        ("Z,rms\n", "no rows"),
        ("Z,raduis\n8,1\n", "line 1: .*Did you mean 'radius'"),
        ("Z,z\n8,1\n", "two columns"),
        ("Z,rms\n8,2,6991\n", "line 2: The cells do not match"),
        ("Z,rms\n8,1\n9\n", "line 3: The cells do not match"),
        ('Z,rms\n8,"1,234"\n', "thousands"),
        ("Z;rms\n8;1,5\n9;1.234\n", "line 3: .*thousands"),
        ("Z,kappa\n8,3/2/2024\n", "date"),
        ('Z,q\n8,"x\n9,x\n', "close its quote"),
        ("Z,rms\n8,1\n#N/A,1\n", "line 3: .*spreadsheet's error"),
        ("Z,kappa\n8,(2)\n", "negative"),
        ("PK\x03\x04sheet", "save the sheet as CSV"),
    ],
)
def test_doubtful_files_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ('name,Z,rms (fm)\n",8,2.6991\n",92,5.8571\n', None),
        ('Z,rms (fm),note\n8,2.6991,"\n92,5.8571,"\n', None),
        ('Z,rms (fm),note\n8,2.6991,5" wide\n92,5.8571,"two\nlines"\n', None),
        ("name,Z,rms (fm)\n#1,8,2.6991\n#2,92,5.8571\n", None),
        ("#,Z,rms/fm\n#1,8,2.6991\n#2,92,5.8571\n", None),
        ("# Z RMS (FM)\n8 2.6991\n92 5.8571\n", None),
        ("Z,rms (pm)\n8,2.6991 fm\n92,5.8571fm\n", None),
        ("Z,rms (fm)\n8,2.6991\n#26,3.7\n92,5.8571\n", "not values: line 3"),
        ("Z,rms (fm)\n8,2.6991\n92,5.8571\nTotal,8.5562\n", "not values: line 4"),
        ("name,Z,rms (fm)\nO,8,2.6991\nU,92,5.8571\nTotal,100,8.5562\n", "not values: line 4"),
        ("name,Z,rms (fm)\nO,8,2.6991\nTotally stripped,92,5.8571\n", None),
        ("name,Z,rms (fm)\nO,8,2.6991\nTotal,92,5.8571\n", "Line 3, 'Total', is a row"),
    ],
)
def test_every_line_is_a_row_or_is_named(tmp_path, recwarn, text, note):
    assert read(tmp_path, text) == IONS
    assert [note in str(each.message) for each in recwarn] == [True] * bool(note)


def test_a_ditto_mark_repeats_the_value_above(tmp_path):
    with pytest.warns(UserWarning, match="ditto mark .* lines 3-4"):
        rows = read(tmp_path, 'Z,kappa\n8,-1\n",1\n",-2\n')
    assert rows == [{"Z": "8", "kappa": kappa} for kappa in ("-1", "1", "-2")]


@pytest.mark.parametrize("rest", ["9,b\n", '9,b\n10,"c"\n', '9,b"\n10,c\n'])
def test_an_open_quote_swallows_no_rows(tmp_path, rest):
    with pytest.raises(InputError, match=r"line 2: .*close its quote"):
        read(tmp_path, f'Z,note\n8,"a\n{rest}')


def test_the_mass_of_a_nucleus_is_in_u(tmp_path):
    (tmp_path / "rows.csv").write_text("Z,nuclear_mass (u)\n8,15.99\n")
    rows = read_rows(tmp_path / "rows.csv", [*KNOWN, "nuclear_mass"])
    assert rows == [{"Z": "8", "nuclear_mass": "15.99"}]


def test_a_letter_in_the_other_case_is_noted(tmp_path):
    with pytest.warns(SppsWarning, match="'Q' is taken as the key or parameter q"):
        assert read(tmp_path, "Z,Q\n8,2\n") == [{"Z": "8", "q": "2"}]
