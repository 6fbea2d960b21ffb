import io
import pickle
import random
import struct
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import openpyxl
import pytest
from scipy import sparse
from scipy.io import savemat

from spps_mp import InputError
from spps_mp.reading.document import blaming
from spps_mp.validation import values
from spps_mp.validation.quanta import read_entries
from spps_mp.validation.readings import read_all
from spps_mp.validation.symmetry import state_of

VALUES = [-2.5, 10.8125, 118.375]


def read_values(source, **options):
    """Those with the best claim."""
    reading = read_all(source, **options)[0]
    with blaming(source):
        return values.read_values(reading)


def entries(source, **options):
    content = source.encode() if isinstance(source, str) else source
    return read_entries(read_values(content, **options))[0]


def read(source, **options):
    numbers = [entry.number for entry in entries(source, **options)]
    return [None if n.failed else complex(n.re.value, n.im.value) for n in numbers]


def saved(save, *arguments, **options):
    buffer = io.BytesIO()
    save(buffer, *arguments, **options)
    return buffer.getvalue()


PLAIN = {
    "column": "-2.5\n10.8125\n118.375\n",
    "row": "-2.5 10.8125 118.375",
    "named row": "Eigenvalues: -2.5 10.8125 118.375",
    "tuple": "(-2.5, 10.8125, 118.375)",
    "one wide row": "E1,E2,E3\n-2.5,10.8125,118.375",
    "error bars": "-2.5 ± 1e-9\n10.8125 +/- 0.001\n118.375 ± 0.01",
    "digit groups": "-2.500 000 000\n10.812 500 000 0\n118.375 000 000",
    "an interval above": "x in [0, 3.14]\nE = -2.5\nE = 10.8125\nE = 118.375",
    "csv row": "-2.5,10.8125,118.375",
    "fortran": " -0.25D+01\n  1.08125d1\n 1.18375Q+002",
    "fortran without a letter": "-2.5+000\n1.08125+001\n1.18375+002",
    "wrapped": "  -2.5  10.8125\n 118.375\n",
    "matlab factor": ">> eig(A)\n\nans =\n\n   1.0e+03 *\n\n   -0.0025\n  0.0108125\n  0.118375\n",
    "matlab columns": "d =\n1.0e+02 *\nColumns 1 through 2\n -0.025 0.108125\n Column 3\n 1.18375",
    "matlab literal": "x = [-2.5; 10.8125; 118.375];",
    "matlab timing": "-2.5\n10.8125\n118.375\nElapsed time is 0.012345 seconds.",
    "numpy": "[ -2.5     10.8125\n 118.375 ]",
    "numpy repr": "array([ -2.5   ,  10.8125, 118.375 ], dtype=float32)",
    "numpy scalars": "[np.float64(-2.5), np.float64(10.8125), np.float64(118.375)]",
    "mathematica": "Out[3]= {-2.5`20., 1.08125`15.95*^1,\n 118.3\\\n75``10}",
    "julia": "3-element Vector{Float64}:\n -2.5\n 10.8125\n 118.375",
    "unicode": "−2.5\n1.08125×10¹\n１１８.375",
    "decimal commas": "-2,5\n10,8125\n118,375",
    "title": "3 lowest levels, a = 3.14\n\neigenvalues\n-----\n-2.5\n\n10.8125 ! good\n118.375",
    "settings": "tol = 1e-10\nh = 0.001\nc = 137.036\na = 3.1\n-2.5\n10.8125\n118.375",
    "json": "[-2.5, 10.8125, 118.375]",
    "json strings": '{"mesh": 100, "eigenvalues": ["-2.5", "10.8125", "118.375"]}',
    "json nested": '{"results": {"time": 0.5, "energies": [[-2.5], [10.8125], [118.375]]}}',
    "pandas": ",lambda\n0,-2.5\n1,10.8125\n2,118.375",
    "pandas printed": "    lambda\n0  -2.5\n1  10.8125\n2  118.375",
}
NUMBERED = {
    "csv": "n,lambda\n1,-2.5\n2,10.8125\n3,118.375\n",
    "no header": "1 -2.5\n2 10.8125\n3 118.375",
    "savetxt": "# index value\n1.0e+00 -2.5e+00\n2.0e+00 1.08125e+01\n3.0e+00 1.18375e+02",
    "reversed": "E,k\n-2.5,1\n10.8125,2\n118.375,3",
    "tsv": "index\tmy result\n1\t-2.5\n2\t10.8125\n3\t118.375",
    "semicolons": "sep=;\nNr.;Eigenwert\n1;-2,5\n2;10,8125\n3;118,375\n;\n",
    "quoted commas": 'n,lambda\n1,"-2,5"\n2,"10,8125"\n3,"118,375"',
    "spaces and commas": "1 -2,5\n2 10,8125\n3 118,375",
    "other columns": "n,time,lambda,error\n1,0.1,-2.5,1e-9\n2,0.2,10.8125,\n3,0.3,118.375,1e-8",
    "remarks": "1 -2.5 converged\n2 10.8125\n3 118.375 not quite converged",
    "markdown": "```\n| n | λ |\n|---|---|\n| 1 | -2.5 |\n| 2 | 10.8125 |\n|3|118.375|\n```",
    "latex": "$n$ & $\\lambda_n$ \\\\\n\\hline\n1 & $-2.5$ \\\\\n2 & 10.8125 \\\\\n3&118.375 \\\\",
    "assignments": "lambda(1) = -2.5\nlambda(2) = 10.8125\nlambda(3) = 118.375",
    "keys": "n=1, E=-2.5, err=1e-9\nn=2, E=10.8125, err=1e-9\nn=3, E=118.375, err=1e-8",
    "sentences": "Eigenvalue 1: -2.5\nEigenvalue 2: 10.8125\nEigenvalue 3: 118.375",
    "run together": "  1-2.5E+00\n  2 1.08125E+01\n  3 1.18375E+02",
    "header again": "n E\n1 -2.5\n2 10.8125\nn E\n3 118.375",
    "metadata": "Exported,2024-01-31\nRows,3\n\nn,E\n,a.u.\n1,-2.5\n2,10.8125\n3,118.375",
    "on its side": "1 2 3\n-2.5 10.8125 118.375",
    "padded title": "Results,\n1,-2.5\n2,10.8125\n3,118.375",
    "prose": "Level number 1 is -2.5\nLevel number 2 is 10.8125\nLevel number 3 is 118.375",
    "tuples": "[(1, -2.5), (2, 10.8125), (3, 118.375)]",
    "numpy matrix": "[[  1.  -2.5]\n [  2.  10.8125]\n [  3. 118.375]]",
    "json rows": "[[1, -2.5], [2, 10.8125], [3, 118.375]]",
    "json columns": '{"n": [1, 2, 3], "E": [-2.5, 10.8125, 118.375]}',
    "json by index": '{"1": -2.5, "2": 10.8125, "3": 118.375}',
    "json lines": '{"n": 1, "E": -2.5}\n{"n": 2, "E": 10.8125}\n{"n": 3, "E": 118.375}',
}
COMPLEX = {
    "matlab": "  1.5000 + 2.0000i\n -3.2500 - 0.5000i",
    "matlab row": "  1.5000 + 2.0000i  -3.2500 - 0.5000i",
    "matlab factor": "1.0e+02 *\n 0.0150 + 0.0200i\n -0.0325 - 0.0050i",
    "csv": "1,1.5+2i\n2,-3.25-0.5i",
    "savetxt": " (1.5e+00+2.0e+00j)\n (-3.25e+00+-5.0e-01j)",
    "numpy": "[ 1.5 +2.j  -3.25-0.5j]",
    "python": "[(1.5+2j), (-3.25-0.5j)]",
    "fortran": " 1 (1.5D0, 2.0D0)\n 2 ( -3.25D0,-5.0D-1 )",
    "mathematica": "{1.5`10 + 2.`10 I, -3.25 - 5.*^-1*I}",
    "julia": "1.5 + 2.0im\n-3.25 - 0.5im",
    "columns": "Im(lambda),Re(lambda)\n2,1.5\n-0.5,-3.25",
    "json": '[{"re": 1.5, "im": 2}, {"re": -3.25, "im": -0.5}]',
    "json inner": '[{"value": {"real": 1.5, "imag": 2}}, {"value": {"real": -3.25, "imag": -0.5}}]',
    "decimal commas": "1;1,5+2i\n2;-3,25-0,5i",
}


@pytest.mark.parametrize("name", PLAIN)
def test_lists(name):
    assert read(PLAIN[name]) == VALUES
    assert not any(entry.keys for entry in entries(PLAIN[name]))


@pytest.mark.parametrize("name", NUMBERED)
def test_numbered_tables(name):
    assert read(NUMBERED[name]) == VALUES
    assert [[*entry.keys.values()] for entry in entries(NUMBERED[name])] == [[1], [2], [3]]


@pytest.mark.parametrize("name", COMPLEX)
def test_complex_values(name):
    assert read(COMPLEX[name]) == [1.5 + 2j, -3.25 - 0.5j]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, end):
    text = "# Schrödinger\n" + NUMBERED["csv"]
    assert read(text.replace("\n", end).encode(encoding)) == VALUES


@pytest.mark.parametrize("mark", ["NaN", "-inf", "********", "#DIV/0!", "n/a", "", "1.8e308"])
@pytest.mark.parametrize("row", range(3))
def test_a_failed_value_keeps_its_row(mark, row):
    cells = [mark if i == row else value for i, value in enumerate(VALUES)]
    text = "n,E\n" + "".join(f"{i},{cell}\n" for i, cell in enumerate(cells, 1))
    assert read(text) == [None if i == row else value for i, value in enumerate(VALUES)]


@pytest.mark.parametrize("damage", ["about 7.25", "7.2.5", "7.25x", "~7.25", "7.25e"])
@pytest.mark.parametrize("layout", ["{n},{v}", "{v},{n}", "{n} {v}", "{v}"])
@pytest.mark.parametrize("row", range(3))
def test_a_damaged_value_is_never_passed_over(damage, layout, row):
    cells = [damage if i == row else value for i, value in enumerate(VALUES)]
    rows = [layout.format(n=n, v=v) for n, v in [("n", "E"), *enumerate(cells, 1)]]
    with pytest.raises(InputError, match=f"(?i)line {row + 2}"):
        read("\n".join(rows))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no values"),
        ("n,E\n", "no values"),
        ("# 1.5\n", "no values"),
        ("n\n1\n2\n3", "no column of values"),
        ("n,E\n1,\n2,", "no values"),
        ("n,error\n1,1e-9\n2,2e-9", "no column of values"),
        ("1,\n2,\n3,", "no column of values"),
        ("n,E\n1,6.5\n2.5,7.5\n3,8.5", "line 3"),
        ("1 -4.5\n2 -1.5\nkappa = 1\n2 -1.25", "Line 3"),
        ("<1.5, 2.5, 3.5>", "not a number"),
        ("[]", "no values"),
        ('{"eigenvalues": []}', "no values"),
        ("1,25\n2,75\n3,5", "--decimal"),
        ("n;E\n1;1,234\n2;5,678", "--decimal"),
        ("n,E\n1,7,37\n2,10,81", "semicolons"),
        ("1 did not converge\n2 7.25\n3 9.25", "Line 1"),
        ("[1.5 2.5 ... 8.5 9.5]", "cut short"),
        ('{"E": [1.5, 2.5', "not valid JSON"),
        ('{"1": 1.5, "1": 2.5}', "twice"),
        ("[" * 5000, "nested"),
        ("1e999999999", "no values"),
        (pickle.dumps(VALUES), "pickle"),
        (b"\x93NUMPY\x01", "not a numpy file"),
        (b"MATLAB 5.0 and no more", "not a MATLAB file"),
        (b"MATLAB 7.3 MAT-file", "not a MATLAB 7.3"),
        (b"PK\x03\x04xl/workbook.xml", "CSV"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_refusals_name_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_flags_settle_what_is_ambiguous():
    assert read("1,25\n2,75\n3,5", decimal="comma") == [1.25, 2.75, 3.5]
    assert read("1,25\n2,75\n3,5", decimal="point") == [25, 75, 5]
    assert read("n;E\n1;1,250\n2;5,500", decimal="point") == [1250, 5500]
    assert read("1 2.5 0.5\n2 3.5 0.25", column=2) == [2.5, 3.5]
    assert read("1 2.5 0.5\n2 3.5 0.25", column="2,3") == [2.5 + 0.5j, 3.5 + 0.25j]
    assert read('{"a": [1.5, 2.5], "b": [3.5, 4.5]}', column="B") == [3.5, 4.5]


def test_thousands_separators():
    assert read('n,E\n1,"1,234.5"\n2,17.25') == [1234.5, 17.25]
    assert read("n;E\n1;1.234,5\n2;17,25") == [1234.5, 17.25]


def test_arrays():
    array = np.array(VALUES)
    records = np.array(list(enumerate(VALUES, 1)), dtype=[("n", int), ("E", float)])
    for source in (
        array,
        array.astype(np.longdouble),
        array[:, None],
        records,
        (value for value in VALUES),
        [Decimal("-2.5"), Fraction(173, 16), mpmath.mpf(118.375)],
        saved(np.save, array.astype(">f4")),
        saved(np.savez, x=np.zeros(7), eigenvalues=array),
        saved(savemat, {"N": 100, "lam": array}),
        saved(savemat, {"D": np.diag(array)}, do_compression=True),
        saved(savemat, {"out": {"energies": array, "mesh": 5}}),
        saved(savemat, {"d": array}, format="4"),
        saved(savemat, {"d": array.astype("f4")}, format="4"),
        struct.pack(">5i2s3f", 1010, 3, 1, 0, 2, b"d", *VALUES),
        saved(savemat, {"cells": np.array(VALUES, dtype=object)}),
    ):
        assert read(source) == VALUES
    assert read(saved(np.save, np.array([1 + 2j, np.nan]))) == [1 + 2j, None]
    assert read(np.ma.array([1.5, 2.5], mask=[False, True])) == [1.5, None]


def test_an_array_of_objects_is_not_unpickled(tmp_path):
    class Touch:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    with pytest.raises(InputError, match="plain numbers"):
        read(saved(np.save, np.array([Touch()], dtype=object)))
    assert not (tmp_path / "ran").exists()


def test_states_lines_and_units():
    def states(text):
        return [state_of(entry.keys, "") for entry in entries(text)]

    text = "# Z = 1\nLine\tDeltaE (eV)\tW_12 (s^-1)\nK1-L3\t10.2\t\t6.2e8\n"
    (line,) = entries(text)
    assert [state_of(keys, "") for keys in line.line] == [(1, -1), (2, -2)]
    assert (read_values(text.encode()).unit, line.number.text) == ("eV", "10.2")
    for labels in ("1s 2p- 2p+ 3d-", "1S1/2 2p_1/2 2p(3/2) 3d_{3/2}", "K L2 L3 M4"):
        found = states("".join(f"{label} -0.5\n" for label in labels.split()))
        assert found == [(1, -1), (2, 1), (2, -2), (3, 2)]
    assert states("E(1s1/2) = -0.5\nE(2p3/2) = -0.125") == [(1, -1), (2, -2)]
    assert read_values(b"```\n# m = 206.8 au\nLine\tE (eV)\nK1-L2\t1.5\n```").unit == "eV"
    for text in ("n  E\n   (keV)\n1 0.5", "n E [keV]\n1 0.5", "n,E_keV\n1,0.5", "1 0.5 keV"):
        assert read_values(text.encode()).unit == "keV"


def test_the_last_printed_place():
    def places(text):
        return [entry.number.re.place for entry in entries(text)]

    assert places("7.374\n10.000\n0.000") == [Fraction(1, 1000)] * 3
    assert places("1.0e+03 *\n0.0074\n0.0108") == [Fraction(1, 10)] * 2
    assert places("7.37398\n118.508\n12\n0.0") == [Fraction(1, 10**k) for k in (5, 3, 4, 5)]
    assert places(np.array([7.374])) == [0]


@pytest.mark.parametrize("seed", range(8))
def test_mangled_files_are_read_or_refused(seed):
    chance, samples = random.Random(seed), [*PLAIN.values(), *NUMBERED.values(), *COMPLEX.values()]
    for sample in samples:
        text = list(sample)
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(text) or 1)
            text[at : at + chance.randint(0, 3)] = chance.choice(["", *'\n\t ,;.-e#"[]{}()|:=0i'])
        try:
            assert entries("".join(text))
        except InputError as error:
            assert str(error).startswith("Values: ") or "--titles" in str(error)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def test_workbooks():
    table = [["My results"], [], [None, "n", "E"], *([None, *row] for row in enumerate(VALUES, 1))]
    found = entries(workbook(one=table))
    assert [(each.keys, each.place) for each in found] == [
        ({"n": n}, f"line {n + 3}") for n in (1, 2, 3)
    ]
    both = workbook(first=table, empty=[], second=[["n", "E"], [1, 0.75], [2, 1.75], [3, "=B3+1"]])
    assert read(both) == [0.75, 1.75, None]
    assert read(both, after="first") == VALUES


def test_sparse_matrices():
    hamiltonian = sparse.eye(10**5, k=1).tocsc()
    for variables in (
        {"D": sparse.diags(VALUES)},
        {"lam": sparse.csc_matrix(np.array([VALUES]).T), "H": hamiltonian},
        {"lam": VALUES, "H": hamiltonian},
    ):
        assert read(saved(savemat, variables)) == VALUES
    with pytest.raises(InputError, match="too large"):
        read(saved(savemat, {"H": hamiltonian}))


def test_hdf5_with_a_user_block_and_a_named_type():
    h5py = pytest.importorskip("h5py")
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", userblock_size=2048) as file:
        file["single"] = np.dtype("f4")
        file.create_dataset("E", data=VALUES, dtype=file["single"])
        file["nothing"] = h5py.Empty("f8")
    data = b"Written by my solver".ljust(2048) + buffer.getvalue()[2048:]
    assert read(data) == VALUES
    assert entries(data)[0].number.binary_type == "float32"


def test_matlab_7_3(monkeypatch):
    h5py = pytest.importorskip("h5py")
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", userblock_size=512) as file:

        def store(name, array, kind="double"):
            file.create_dataset(name, data=array).attrs["MATLAB_class"] = np.bytes_(kind)

        store("out/energies", [[1, 2, 3], VALUES])
        store("out/unit", np.array([[ord("e")], [ord("V")]], "u2"), "char")
        store("z", np.array([[(1.5, 2.0), (2.5, -1.0)]], [("real", "f8"), ("imag", "f8")]))
        for name, array in {"data": VALUES, "ir": [0, 1, 2], "jc": [0, 1, 2, 3]}.items():
            file[f"S/{name}"] = array
        file["S"].attrs["MATLAB_sparse"] = 3
    data = b"MATLAB 7.3 MAT-file".ljust(512) + buffer.getvalue()[512:]
    assert (read(data, column="out"), read_values(data, column="out").unit) == (VALUES, "eV")
    assert read(data, column="z") == [1.5 + 2j, 2.5 - 1j]
    assert read(data, column="S") == VALUES
    monkeypatch.setattr("spps_mp.reading.binary.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"spps-mp\[hdf5\]"):
        read(data)
