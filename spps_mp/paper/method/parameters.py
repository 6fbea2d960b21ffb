"""The parameters of the paper's algorithm, as a user gives them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ...errors import InputError, unknown
from ...expressions.evaluation import approximate
from ...expressions.expression import Expr
from ...expressions.values import read_coefficient, read_constant, read_positive
from ...support import plain_input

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
    dilations: tuple[float, ...] = plain_input.PAPER_DILATIONS
    particular: tuple[Expr, Expr] | None = None
    """(f, g) at λ = 0; for a Bessel problem (u₀, u₀')."""

    @property
    def are_fixed(self) -> bool:
        return any(value is not None for value in (self.terms, self.points, self.bits))

    @property
    def decide_accuracy(self) -> bool:
        """Whether they do, and not the digits asked for. Such a run is held against a free one."""
        return self.are_fixed or self.rule == "newton-cotes"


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
    values = {name: _read(name, value) for name, value in given.items()}
    plain_input.require_valid(values)
    return Parameters(**values)


def _read(name: str, value: Any) -> Any:
    if name in plain_input.RANGES:
        is_digits = isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,20}\s*", value)
        return int(value) if is_digits or isinstance(value, np.integer) else value
    if name == "shift":
        if isinstance(value, str):
            value = _IMAGINARY_UNIT.sub("I", _IMAGINARY_NUMBER.sub("*I", value))
        return plain_input.shift(approximate(read_constant("shift", value)))
    if name == "dilations":
        return plain_input.dilations(value, lambda *key: approximate(read_positive(*key)).real)
    return _particular(value) if name == "particular" else value


def _particular(value: Any) -> tuple[Expr, Expr]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(
            "particular must be a pair of expressions or functions: the regular solution (f, g) "
            "at λ = 0, or (u, u') for a bessel problem."
        )
    return read_coefficient("particular", value[0]), read_coefficient("particular", value[1])


def as_typed(z: complex) -> str:
    return f"{z.real:.12g}" + (f"{z.imag:+.12g}i" if z.imag else "")
