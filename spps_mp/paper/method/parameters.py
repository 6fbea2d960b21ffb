"""The parameters of the paper's algorithm, as a user gives them."""

import cmath
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from ...errors import InputError, unknown
from ...expressions.evaluation import approximate
from ...expressions.expression import Expr
from ...expressions.values import read_coefficient, read_constant, read_positive
from ...support import limits

RULES = ("chebyshev", "newton-cotes")
STRATEGIES = ("none", "constant", "adaptive")
PAPER_DILATIONS = (0.9, 1.0, 1.1)

_RANGES = {"terms": (1, 10_000), "points": (2, 2_000_001), "order": (2, 512), "bits": (8, 20_000)}
_MOST_NEWTON_COTES_ORDER = 40
_MOST_DILATIONS = 25
_IMAGINARY_NUMBER = re.compile(r"(?<=[\d.)])\s*[ijI]\b")
_IMAGINARY_UNIT = re.compile(r"\b[ij]\b")


@dataclass(frozen=True)
class Parameters:
    """What is None is chosen to reach the digits asked for."""

    terms: int | None = None
    """The N of eqn:chareq-spps."""
    points: int | None = None
    """The paper's M."""
    rule: str = "chebyshev"
    order: int | None = None
    """Points in a Newton–Cotes block, or in a Chebyshev panel."""
    bits: int | None = None
    shift_strategy: str = "none"
    shift: complex | None = None
    """σ + iτ₀. If it is real, τ₀ is chosen."""
    dilations: tuple[float, ...] = PAPER_DILATIONS
    particular: tuple[Expr, Expr] | None = None
    """(f, g) at λ = 0; for a Bessel problem (u₀, u₀')."""

    @property
    def are_fixed(self) -> bool:
        """Whether they, and not the digits asked for, decide the accuracy."""
        return any(value is not None for value in (self.terms, self.points, self.bits))


def read_parameters(options: Mapping[str, Any]) -> Parameters:
    """Check options given as numbers or text. Those that are None count as not given."""
    given = {name: value for name, value in options.items() if value is not None}
    known = [field.name for field in fields(Parameters)]
    for name in given:
        if name not in known:
            raise unknown("option of the paper method", name, known)
    # Without a limit on terms or bits, one series reaches any eigenvalue, and most cheaply.
    needs_shifts = given.keys() & {"terms", "bits", "shift", "dilations"}
    given.setdefault("shift_strategy", "adaptive" if needs_shifts else "none")
    parameters = Parameters(**{name: _read(name, value) for name, value in given.items()})
    if parameters.rule == "newton-cotes" and parameters.order is not None:
        limits.whole_number("order", parameters.order, 2, _MOST_NEWTON_COTES_ORDER)
    return parameters


def _read(name: str, value: Any) -> Any:
    if name in _RANGES:
        is_digits = isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,20}\s*", value)
        return limits.whole_number(name, int(value) if is_digits else value, *_RANGES[name])
    if name in ("rule", "shift_strategy"):
        choices = RULES if name == "rule" else STRATEGIES
        if value not in choices:
            raise unknown(name.replace("_", " "), value, choices)
        return value
    return {"shift": _shift, "dilations": _dilations, "particular": _particular}[name](value)


def _shift(value: Any) -> complex:
    if isinstance(value, str):
        value = _IMAGINARY_UNIT.sub("I", _IMAGINARY_NUMBER.sub("*I", value))
    shift = approximate(read_constant("shift", value))
    if not shift.real or not cmath.isfinite(shift):
        raise InputError("shift is the step σ + iτ, with a finite σ that is not 0: try -2+1i.")
    return shift


def _dilations(value: Any) -> tuple[float, ...]:
    entries = value if hasattr(value, "__iter__") else [value]
    if isinstance(value, str):
        entries = value.strip("[]{} ").replace(",", " ").split()
    found = {approximate(read_positive("dilations", entry)).real for entry in entries}
    if not 1 <= len(found) <= _MOST_DILATIONS or not all(1e-3 <= beta <= 1e3 for beta in found):
        raise InputError(
            f"dilations must be 1 to {_MOST_DILATIONS} numbers between 0.001 and 1000, "
            "such as 0.9,1,1.1."
        )
    return tuple(sorted(found))


def _particular(value: Any) -> tuple[Expr, Expr]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(
            "particular must be a pair of expressions or functions: the regular solution (f, g) "
            "at λ = 0, or (u, u') for a bessel problem."
        )
    return read_coefficient("particular", value[0]), read_coefficient("particular", value[1])
