"""Spreadsheets, and numpy, MATLAB and HDF5 files, by their first bytes. Nothing is unpickled."""

import io
import struct
import warnings
import zipfile
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from ..errors import InputError

_MOST_UNPACKED = 1_000_000_000
_MOST_OF_A_WORKBOOK = 30_000_000
"""Bytes of XML, in which 100 000 rows of a few columns fit."""
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "It is an old spreadsheet: save it as .xlsx or CSV.",
    b"\x1f\x8b": "It is compressed: unpack it first.",
    **dict.fromkeys(
        (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
        "It is a pickle, which can run code and is never read: save it with numpy.save.",
    ),
}


def binary_content(data: bytes) -> Any:
    """An array, arrays by name, or the text of a spreadsheet. None for any other bytes."""
    for start, message in _REFUSED.items():
        if data.startswith(start):
            raise InputError(message)
    if data.startswith(b"PK\x03\x04") and b"xl/workbook" in data:
        return _loaded(_workbook, data, "spreadsheet")
    if data.startswith(b"PK\x03\x04") and b".npy" not in data:
        raise InputError("It is a spreadsheet or an archive: save the sheet as CSV or .xlsx.")
    if _is_hdf5(data):
        if not find_spec("h5py"):
            raise InputError(
                "It is a MATLAB 7.3 or HDF5 file: pip install 'spps-mp[hdf5]', or save -v7."
            )
        return _loaded(_hdf5, data, "MATLAB 7.3 or HDF5")
    if data.startswith((b"\x93NUMPY", b"PK\x03\x04")):
        return _loaded(_numpy, data, "numpy")
    if data.startswith(b"MATLAB 5.0") or _is_matlab_4(data):
        return _loaded(_matlab, data, "MATLAB")
    return None


def _is_hdf5(data: bytes) -> bool:
    """A user block of 512 bytes, or of twice, four times, ... as many, may come first."""
    starts = [0, *(2**power for power in range(9, len(data).bit_length()))]
    is_signed = any(data.startswith(b"\x89HDF\r\n", start) for start in starts)
    return is_signed or data.startswith(b"MATLAB 7.3")


def _is_matlab_4(data: bytes) -> bool:
    """Its header: a code for the byte order and type, the shape, and a flag for complex values."""
    for order, first_code in (("<", 0), (">", 1000)) if len(data) > 20 else ():
        code, _, _, is_complex = struct.unpack_from(f"{order}4I", data)
        if first_code <= code <= first_code + 52 and is_complex <= 1:
            return True
    return False


def _loaded(load: Callable[[io.BytesIO], Any], data: bytes, kind: str) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return load(io.BytesIO(data))
    except InputError:
        raise
    # The loaders raise a dozen unrelated types for a damaged file.
    except Exception as error:
        raise InputError(
            f"It is not a {kind} file of plain numbers ({error}). Save it again, or as CSV."
        ) from error


def _numpy(file: io.BytesIO) -> Any:
    import numpy

    content = numpy.load(file, allow_pickle=False)
    return content if isinstance(content, numpy.ndarray) else dict(content)


def _matlab(file: io.BytesIO) -> Any:
    from scipy.io import loadmat

    variables = loadmat(file)
    return {name: _simplified(each) for name, each in variables.items() if name[:2] != "__"}


def _simplified(array: Any) -> Any:
    """Structs as dictionaries, and cells as lists. scipy's own way makes a lone single a double."""
    if hasattr(array, "toarray"):
        return array
    entries: list[Any]
    if array.dtype.names:
        entries = [{key: _simplified(e[key]) for key in array.dtype.names} for e in array.flat]
    elif array.dtype.kind == "O" and array.squeeze().ndim > 1:
        entries = [_simplified(row) for row in array.squeeze()]
    elif array.dtype.kind == "O":
        entries = [each if each is None else _simplified(each) for each in array.flat]
    else:
        return array.item() if array.dtype.kind == "U" and array.size == 1 else array.squeeze()
    return entries[0] if len(entries) == 1 else entries


def _workbook(file: io.BytesIO) -> str:
    """A line for each row. Several sheets, hidden ones too, follow each below its name."""
    import openpyxl

    if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > _MOST_OF_A_WORKBOOK:
        raise InputError("The workbook is past the limit of size: save the table alone, as CSV.")
    values, formulas = (
        openpyxl.load_workbook(file, read_only=True, data_only=flag) for flag in (True, False)
    )
    sheets = {}
    for sheet, written in zip(values.worksheets, formulas.worksheets, strict=True):
        # Some programs state a wrong size, and openpyxl would stop there.
        sheet.reset_dimensions()
        written.reset_dimensions()
        rows = zip(sheet.values, written.values, strict=True)
        lines = ["\t".join(map(_sheet_cell, *pair)) for pair in rows]
        if any(line.strip() for line in lines):
            kind = "Sheet" if sheet.sheet_state == "visible" else "Hidden sheet"
            sheets[f"{kind} '{sheet.title}'"] = "\n".join(lines)
    return "\n".join(
        f"{name}:\n{text}" if len(sheets) > 1 else text for name, text in sheets.items()
    )


def _sheet_cell(value: Any, written: Any) -> str:
    """A formula that was never calculated must not pass for an empty cell."""
    if value is None:
        return "" if written is None or '""' in str(written) else "#FORMULA!"
    return " ".join(str(value).split())


def _hdf5(file: io.BytesIO) -> Any:
    import h5py

    with h5py.File(file, "r") as root:
        return _variable(root)


def _variable(node: Any) -> Any:
    """As `loadmat` gives it. MATLAB stores arrays transposed, and sparse ones by column."""
    import h5py
    import numpy
    from scipy.sparse import csc_array

    if isinstance(node, h5py.Group):
        # Other links may lead out of the file.
        own = [key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink)]
        own = [key for key in own if key[0] != "#" and not isinstance(node[key], h5py.Datatype)]
        parts = {key: _variable(node[key]) for key in own}
        if "MATLAB_sparse" not in node.attrs:
            return parts
        data, rows, starts = (numpy.ravel(parts.get(key, [])) for key in ("data", "ir", "jc"))
        shape = int(node.attrs["MATLAB_sparse"]), len(starts) - 1
        matrix = csc_array((data, rows.astype(int), starts.astype(int)), shape=shape)
        matrix.check_format()
        return matrix
    if node.shape is None:
        return numpy.empty(0)
    if node.nbytes > _MOST_UNPACKED or node.external or node.is_virtual:
        raise InputError(f"{node.name} is too large, or kept in another file: save the values.")
    array, kind = numpy.asarray(node[()]), node.attrs.get("MATLAB_class")
    if array.dtype.names == ("real", "imag"):
        array = array["real"] + 1j * array["imag"]
    if kind == b"char":
        return "".join(map(chr, array.ravel()))
    if kind == b"cell":
        return [_variable(node.file[reference]) for reference in array.ravel()]
    return (
        numpy.empty(0) if "MATLAB_empty" in node.attrs else (array.T if kind else array).squeeze()
    )
