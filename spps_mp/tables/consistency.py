"""What a table says about itself, held against its own problem and rows. This needs no proof."""

import re
from collections.abc import Iterator
from decimal import Context, Decimal
from itertools import pairwise
from typing import Literal, NamedTuple

from ..api import PaperOptions
from ..errors import InputError
from ..problems.files import from_dict, kind_of
from ..problems.parameters import is_table, table_of
from ..problems.selection import OPTIONS
from ..results import Eigenvalue, Spectrum
from ..support import limits
from ..support.precision import working_precision
from ..support.tabular import one_line, summary
from .document import CONVENTIONS, Document

_FIELDS = "format version varied problem typed settings conventions notes eigenvalues"
_SETTINGS = "digits unit method backend proof counted_by particular_solution base centres"
_ROW_FIELDS = "index label n kappa re im error status multiplicity absolute"
_SPPS_FIELDS = "spps_re spps_im difference"
_ROUGH = Context(prec=20)
_ROUGH_BITS = 64


class Fault(NamedTuple):
    """One thing that is untrue of a table. `row` counts from 1, and is None if no row is meant."""

    kind: Literal["wrong", "missing", "misnumbered", "overstated", "misplaced", "mislabelled"]
    row: int | None
    detail: str

    def __str__(self) -> str:
        whole = "The table" if self.kind == "mislabelled" else "A row"
        return f"{whole if self.row is None else f'Row {self.row}'} is {self.kind}: {self.detail}."


def label_faults(table: Spectrum) -> Iterator[Fault]:
    """`varied`, `conventions` and derived settings must describe the problem of the rows."""
    keys = table.problem.to_dict()
    for name, value in table.varied.items():
        if is_table(name):  # It names a file, where the problem holds the points.
            continue
        bare = name.removeprefix("parameters.")
        is_key = name in kind_of(keys)._keys()
        is_parameter = bare in table_of(keys) and not is_key
        own = table_of(keys)[bare] if is_parameter else keys.get(bare)
        if own != value and (is_parameter or not _reads_alike(keys, bare, value)):
            found = "no such key" if own is None else f"{name} = {one_line(own)}"
            detail = f"varied says {summary({name: value})}, but its problem has {found}"
            yield Fault("mislabelled", None, detail)
    true = CONVENTIONS[table.problem.kind]
    if table.stored.get("conventions", true) != true:
        yield Fault("mislabelled", None, f"its conventions should read: {true.removesuffix('.')}")
    for name in table.problem.derived(1).keys() & table.settings.keys():
        stated = str(table.settings[name])
        true = table.problem.derived(min(len(stated), limits.MAX_DIGITS) + 2)[name]
        if not _is_rounded_from(stated, true):
            yield Fault("mislabelled", None, f"its {name} is {true}, not {one_line(stated)}")


def _is_rounded_from(stated: str, true: str) -> bool:
    """Each is a number and a unit."""
    number, unit = true.split()
    if not (match := re.fullmatch(rf"(\d+\.?\d*(e[-+]?\d{{1,5}})?) {unit}", stated, re.A)):
        return False
    value = Decimal(match[1])
    last_figure = Decimal(1).scaleb(int(value.as_tuple().exponent))
    return abs(_ROUGH.subtract(value, Decimal(number))) <= min(last_figure, Decimal(number) / 2)


def _reads_alike(keys: Document, name: str, value: object) -> bool:
    """A removed key is stored as its default, and the set of constants by its full name."""
    try:
        changed = {key: entry for key, entry in (keys | {name: value}).items() if entry is not None}
        return from_dict(changed).to_dict() == keys
    except InputError:
        return False


def row_faults(table: Spectrum) -> Iterator[Fault]:
    """The order of the rows, and the fields of a row that follow from its others."""
    with working_precision(_ROUGH_BITS):
        for number, (before, row) in enumerate(pairwise(table), 2):
            if _precedes(row, before):
                yield Fault("misplaced", number, f"it belongs before row {number - 1}")
        for number, row in enumerate(table, 1):
            if row.absolute and abs(row.value) > 2 * row.error:
                yield Fault("mislabelled", number, "it is marked absolute, but is not zero")
    for number, fields in enumerate(_stored_rows(table), 1):
        if "difference" in fields and not _has_its_difference(fields):
            yield Fault("mislabelled", number, "its SPPS root is not at the stated difference")


def _stored_rows(table: Spectrum) -> list[Document]:
    return list(table.stored.get("eigenvalues", ()))


def _precedes(row: Eigenvalue, other: Eigenvalue) -> bool:
    is_lower = (other.value - row.value).real > row.error + other.error
    return is_lower or (row.kappa == other.kappa and row.index < other.index)


def _has_its_difference(row: Document) -> bool:
    real, imaginary = (
        _ROUGH.subtract(Decimal(row.get(f"spps_{part}", 0)), Decimal(row.get(part, 0)))
        for part in ("re", "im")
    )
    distance = _ROUGH.sqrt(_ROUGH.fma(real, real, imaginary * imaginary))
    stated = Decimal(row["difference"])
    # Both numbers were rounded at a place of at most ten times the error, or far below the
    # difference. That was then rounded up to one figure, which may double it.
    slack = 9 * Decimal(row["error"]) + stated / 50
    return stated / 2 - slack <= distance <= stated + slack


def remarks(table: Spectrum) -> Iterator[str]:
    """What is not untrue, but may not be what a reader of the table takes it for."""
    yield from (one_line(override) for override in table.problem._overrides())
    settings = {*_SETTINGS.split(), *OPTIONS, *PaperOptions.__annotations__}
    settings |= table.problem.derived(1).keys()
    if strays := [name for name in table.settings if name not in settings]:
        yield (
            "These settings are unknown, or do not apply to this problem, and were not checked: "
            f"{one_line(', '.join(strays))}."
        )
    unread = [name for name in table.stored if name not in _FIELDS.split()]
    known = f"{_ROW_FIELDS} {_SPPS_FIELDS}".split()
    unread += [name for row in _stored_rows(table) for name in row if name not in known]
    if unread:
        yield f"These fields were not checked: {one_line(', '.join(dict.fromkeys(unread)))}."
