"""JSON tables: the format that is read back, by `verify` among others."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, get_args

from flint import acb

from ..atoms.states import read_state
from ..errors import InputError, unknown
from ..problems.files import from_dict
from ..reading.structured import without_repeats
from ..results import Eigenvalue, Quotation, Spectrum, identity_of
from ..support.encoding import read_text
from ..support.gate import Certificate, ExactDisc, Status, claims_to_be_alone
from ..support.precision import bits_for, to_ball, to_mpmath, working_precision
from ..support.rounding import Rounded, as_written
from ..support.tabular import json_text
from .document import FORMAT, Document, document

_DECIMAL = re.compile(r"[-+]?(\d{1,20000}(\.\d{0,20000})?|\.\d{1,20000})([eE][-+]?\d{1,5})?", re.A)
_TYPES = {int: "a whole number", str: "a string", bool: "true or false", list: "a list"}
# Binary values widen an error by about 2^-128 of itself. `verify` takes the decimals themselves.
_GUARD_BITS = 128


def to_json(spectrum: Spectrum) -> str:
    """The JSON table of a spectrum."""
    return json_text(document(spectrum))


def read_table(path: str | Path) -> Spectrum:
    """The spectrum in a JSON table. Its errors hold for the values as they are read."""
    tables = read_tables(path)
    if len(tables) != 1:
        raise InputError(f"{path} holds {len(tables)} tables, where one is needed.")
    return tables[0]


def read_tables(path: str | Path) -> list[Spectrum]:
    """Every spectrum in a JSON table, whether `solve`, `certify` or `table` wrote it."""
    return read_file(path)[0]


def read_file(path: str | Path) -> tuple[list[Spectrum], int]:
    """The spectra in a JSON table, and the number of rows of a bulk table that failed."""
    text = read_text(path)
    with _within(str(path)):
        try:
            content = json.loads(text, parse_float=Decimal, object_pairs_hook=without_repeats)
        except (ValueError, RecursionError, ArithmeticError) as error:
            raise InputError(f"It is not JSON ({error}). Write it with --format json.") from error
        _check_format(content)
        if "tables" not in content:
            return [_spectrum(content)], 0
        if "eigenvalues" in content:
            raise InputError("It has both 'tables' and 'eigenvalues': keep one of them.")
        spectra = []
        for number, table in enumerate(_field(content, "tables", list), 1):
            with _within(f"table {number}"):
                _check_format(table)
                spectra.append(_spectrum(table))
        if not spectra:
            raise InputError("It holds no table: every one of its rows failed.")
        return spectra, len(_field(content, "failed", list, []))


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def _field(record: Any, name: str, kind: type, default: Any = None) -> Any:
    if not isinstance(record, dict):
        raise InputError(f"It must be an object with the field {name!r}.")
    value = record.get(name, default)
    if value is None:
        raise InputError(f"The field {name!r} is missing.")
    if type(value) is not kind:
        raise InputError(f"{name!r} must be {_TYPES.get(kind, 'an object')}, not {value!s:.40}.")
    return value


def _positive(record: Any, name: str, default: int | None = None) -> int:
    value: int = _field(record, name, int, default)
    if value < 1:
        raise InputError(f"{name!r} must be at least 1, not {value}.")
    return value


def _check_format(table: Any) -> None:
    number = _positive(table, "format")
    if number > FORMAT:
        raise InputError(
            f"It has format {number}, and this version reads up to format {FORMAT}: "
            "upgrade spps-mp."
        )


def _spectrum(table: Document) -> Spectrum:
    keys, settings = _field(table, "problem", dict), _field(table, "settings", dict, {})
    with _within("problem"):
        problem = from_dict(keys)._from_table(_field(table, "typed", list, []))
    with _within("settings"):
        _positive(settings, "digits", 1)
        for name, kind in (("unit", str), ("window", list), ("states", list)):
            _field(settings, name, kind, kind())
    rows = []
    for number, row in enumerate(_field(table, "eigenvalues", list), 1):
        with _within(f"row {number}"):
            rows.append(_eigenvalue(row))
    notes = tuple(map(str, _field(table, "notes", list, [])))
    varied = _field(table, "varied", dict, {})
    return Spectrum(problem, tuple(rows), settings, notes, varied, table)._as_whole()


def _decimal(row: Document, name: str, default: str | None = None) -> Decimal:
    text = _field(row, name, str, default).strip()
    if not _DECIMAL.fullmatch(text):
        raise InputError(f"{name!r} must be a decimal number, not {text[:40]!r}.")
    return Decimal(text)


def _ball(real: Decimal, imaginary: Decimal) -> Any:
    ball = to_ball(Fraction(real))
    return acb(ball, to_ball(Fraction(imaginary))) if imaginary else ball


def _eigenvalue(row: Document) -> Eigenvalue:
    status = _field(row, "status", str)
    if status not in get_args(Status):
        raise unknown("status", status, get_args(Status))
    parts, error = (_decimal(row, "re"), _decimal(row, "im", "0")), _decimal(row, "error")
    if error < 0:
        raise InputError("'error' must not be negative.")
    places = [int(number.as_tuple().exponent) for number in (*parts, error)]
    figures = max(0, max(part.adjusted() for part in parts) - min(places)) + 1
    with working_precision(bits_for(figures) + _GUARD_BITS):
        value = _ball(*parts)
        radius = (to_ball(Fraction(error)) + value.rad()).upper()
        spps = None
        if row.keys() & {"spps_re", "spps_im", "difference"}:
            _decimal(row, "difference", "0")
            spps = to_mpmath(_ball(_decimal(row, "spps_re"), _decimal(row, "spps_im", "0")))
        read = Eigenvalue(
            index=_positive(row, "index"),
            value=to_mpmath(value),
            error=to_mpmath(radius),
            status=status,
            multiplicity=_positive(row, "multiplicity", 1),
            absolute=_field(row, "absolute", bool, False),
            spps=spps,
            **_state(row),
        )
    return _with_claim(read, as_written(*parts, error))


def _with_claim(row: Eigenvalue, decimals: Rounded) -> Eigenvalue:
    """The stored status holds for the stored decimals alone, so the row keeps them."""
    row = replace(row, quotation=Quotation(decimals, (row.value, row.error)))
    if row.status == "estimated":
        return row
    disc = ExactDisc.written(decimals)
    clear = disc if claims_to_be_alone(row.status, row.multiplicity) else None
    return replace(row, certificate=Certificate(identity_of(row), disc, clear))


def _state(row: Document) -> dict[str, Any]:
    if not row.keys() & {"n", "kappa", "label"}:
        return {}
    state = read_state((_field(row, "n", int), _field(row, "kappa", int)))
    if row.get("label", state.label) != state.label:
        raise InputError(f"The label {row['label']!r} is not that of n and kappa, {state.label}.")
    return state._asdict()
