"""A spectrum as plain data with decimal strings: what every format is written from."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, TypeAlias

from .. import __version__
from ..expressions.values import as_text
from ..results import Eigenvalue, Spectrum, printed
from ..support.rounding import at_place, format_error, rounded

FORMAT = 1
FORMAT_NAMES = ("text", "json", "csv", "latex")
Document: TypeAlias = dict[str, Any]
"""The fields of a JSON table, or of one of its rows."""

UNCERTAIN_FIGURES = 3
"""Programs get this many uncertain figures, so that rounding adds little to a large error."""

_DEFAULTS = {"method": "auto", "backend": "flint", "start": 1}
_ROUTINE = ("counted_by", "proof")

CONVENTIONS = {
    "dirac": "The radial Dirac system of Roque and Torba, with their sign of kappa; "
    "boundary[0] u(a) + boundary[1] v(a) = 0.",
    "bessel": "-u'' + (l(l+1)/x^2 + q) u = lambda r u, with u ~ x^(l+1) at 0.",
    "sturm-liouville": "-(p u')' + q u = lambda r u, with left[0] u + left[1] p u' = 0 at a "
    "regular left end, and likewise right; the principal solution at a singular or infinite end.",
    "particle": "The eigenvalue is E - mc^2, with hbar = 1; kappa is -1 for an s state.",
    "atom": "The eigenvalue is E - mc^2; kappa is -1 for an s state; "
    "the problem is in atomic units.",
}
"""`verify` holds a stored table to these words, so they belong to the format."""


def document(spectrum: Spectrum, *, for_reading: bool = False) -> Document:
    """The JSON table. For reading, it leaves out uncertain figures and what goes without saying."""
    spare = 0 if for_reading else UNCERTAIN_FIGURES
    digits = spectrum.settings.get("digits")
    problem, settings = spectrum.problem.to_dict(), plain(spectrum.settings)
    typed, is_complete = spectrum.problem._typed_as_filled, spectrum._is_complete
    if for_reading:
        problem = spectrum.problem.as_given(settings.get("unit"))
        if settings.keys() & {"states", "n_max"}:
            problem.pop("kappa", None)
        settings = {
            name: value
            for name, value in settings.items()
            if name not in _ROUTINE and value != _DEFAULTS.get(name)
        }
    return {
        **({"varied": dict(spectrum.varied)} if spectrum.varied else {}),
        "format": FORMAT,
        "version": __version__,
        "problem": problem,
        **({"typed": typed} if typed and not for_reading else {}),
        "settings": settings,
        "conventions": CONVENTIONS[spectrum.problem.kind],
        "notes": spectrum._shown_notes,
        "eigenvalues": [_row(row, digits, spare, is_complete) for row in spectrum],
    }


def plain(value: Any) -> Any:
    """Settings as JSON holds them: every number but a whole one becomes exact text."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, Iterable):
        return [plain(entry) for entry in value]
    return as_text(value)


def _row(eigenvalue: Eigenvalue, digits: int | None, spare: int, is_complete: bool) -> Document:
    number, status = printed(eigenvalue, digits, spare=spare, is_complete=is_complete)
    row: Document = {"index": eigenvalue.index}
    if eigenvalue.label is not None:
        row |= {"label": eigenvalue.label, "n": eigenvalue.n, "kappa": eigenvalue.kappa}
    row |= {"re": number.re, "im": number.im, "error": number.error, "status": status}
    if eigenvalue.multiplicity != 1:
        row["multiplicity"] = eigenvalue.multiplicity
    if eigenvalue.absolute:
        row["absolute"] = True
    root, difference = eigenvalue.spps, eigenvalue.difference
    if root is not None and difference is not None:
        # A poor root is shown up to the figure in which it departs from the proved value.
        departure = rounded(root, difference, spare=spare + 1).place
        place = max(number.place, departure) if difference else number.place
        row["spps_re"] = at_place(root.real, place)
        row["spps_im"] = at_place(root.imag, place)
        row["difference"] = format_error(difference)
    return row
