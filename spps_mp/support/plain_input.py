"""Checks of numbers, Python functions and the paper's options, where there is only mpmath."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import mpmath
import numpy as np

from ..errors import InputError, unknown, warn
from . import limits

RULES = ("chebyshev", "newton-cotes")
STRATEGIES = ("none", "constant", "adaptive")
PAPER_DILATIONS = (0.9, 1.0, 1.1)
MOST_SHIFTS = 2000
RANGES = {"terms": (1, 10_000), "points": (2, 2_000_001), "order": (2, 512), "bits": (8, 20_000)}
_MOST_NEWTON_COTES_ORDER, MOST_M = 40, 400
_MOST_DILATIONS, _LEAST_DILATION, _GREATEST_DILATION = 25, 1e-3, 1e3
_SINGLE_BITS, DOUBLE_BITS = 24, 53
_LONE_UNIT = re.compile(r"(?<![\d.])j")


def number(name: str, value: Any) -> Any:
    """A finite number at mpmath's precision. Text such as "0.1" or "3/2" is read exactly."""
    try:
        result = +mpmath.mpmathify(value)
    except (TypeError, ValueError, AttributeError, ZeroDivisionError):
        raise InputError(f"{name} must be a number, not {value!r}.") from None
    if not mpmath.isfinite(result):
        raise InputError(f"{name} must be finite, not {value!r}.")
    return result if result.imag else result.real


def real_number(name: str, value: Any) -> Any:
    result = number(name, value)
    if result.imag:
        raise InputError(f"{name} must be real, not {value!r}.")
    return result


def pair(name: str, value: Any, read: Callable[[str, Any], Any]) -> tuple[Any, Any]:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise InputError(f"{name} must be a pair, not {value!r}.")
    return read(name, value[0]), read(name, value[1])


def coefficient(name: str, value: Any, bits: int) -> Any:
    """A number, or a function whose every value is checked."""
    # mpmath's constants, such as pi, can be called too.
    if not callable(value) or hasattr(value, "_mpf_"):
        return number(name, value)

    def checked(x: Any) -> Any:
        try:
            result = value(x)
        except Exception as error:
            raise InputError(f"{name} failed at x = {float(x):.8g}: {error!r}.") from error
        is_rounded = isinstance(result, float | complex) and not _is_short(result)
        if is_rounded and bits > DOUBLE_BITS:
            warn(f"{name} returns floats, which hold 53 bits: for more, compute with mpmath.")
        return number(f"{name} at x = {float(x):.8g}", result)

    return checked


def _is_short(z: complex) -> bool:
    """Whether it is a number such as 0.5 or 3.0, which has not been rounded."""
    with mpmath.workprec(_SINGLE_BITS):
        return bool(+mpmath.mpc(z) == z)


def shift(value: Any) -> complex:
    """σ + iτ₀, from a number or from text such as "-2+1i"."""
    if isinstance(value, str):
        value = _LONE_UNIT.sub("1j", value.replace(" ", "").replace("i", "j"))
    with mpmath.workprec(DOUBLE_BITS):
        step = complex(number("shift", value))
    if not 0 < abs(step.real) < np.inf or not np.isfinite(step.imag):
        raise InputError("shift is the step σ + iτ, with a finite σ that is not 0: try -2+1i.")
    return step


def dilations(value: Any, read: Callable[[str, Any], Any] = real_number) -> tuple[float, ...]:
    entries = value if hasattr(value, "__iter__") else [value]
    if isinstance(value, str):
        entries = value.strip("[]{} ").replace(",", " ").split()
    with mpmath.workprec(DOUBLE_BITS):
        found = sorted({float(read("dilations", entry)) for entry in entries})
    are_moderate = all(_LEAST_DILATION <= beta <= _GREATEST_DILATION for beta in found)
    if not 1 <= len(found) <= _MOST_DILATIONS or not are_moderate:
        raise InputError(
            f"dilations must be 1 to {_MOST_DILATIONS} numbers between {_LEAST_DILATION:g} and "
            f"{_GREATEST_DILATION:g}, such as 0.9,1,1.1."
        )
    return tuple(found)


def require_valid(options: Mapping[str, Any]) -> None:
    """Check those of terms, points, order, bits, rule and shift_strategy that are present."""
    for name in RANGES.keys() & options.keys():
        limits.whole_number(name, options[name], *RANGES[name])
    for name, choices in (("rule", RULES), ("shift_strategy", STRATEGIES)):
        if name in options and options[name] not in choices:
            raise unknown(name.replace("_", " "), options[name], choices)
    if options.get("rule") == "newton-cotes" and "order" in options:
        limits.whole_number("order", options["order"], 2, _MOST_NEWTON_COTES_ORDER)


@dataclass(frozen=True)
class Options:
    """The keywords of `spps_mp.paper.spps` that say how to compute."""

    terms: int
    points: int
    bits: int
    rule: str = "chebyshev"
    order: int | None = None
    steps: int = 0
    shift: complex | None = None
    shift_strategy: str = "adaptive"
    dilations: tuple[float, ...] = PAPER_DILATIONS
    particular: tuple[Any, Any] | None = None
    breaks: tuple[Any, ...] = ()
    m: int = 1


def options(terms: int, points: int, bits: int, others: Mapping[str, Any]) -> Options:
    given = {name: value for name, value in others.items() if value is not None}
    given |= {"terms": terms, "points": points, "bits": bits}
    known = [field.name for field in fields(Options)]
    for name in given.keys() - known:
        raise unknown("keyword", name, known)
    require_valid(given)
    has_none = given.get("shift_strategy") == "none"
    wants_shifts = bool(given.keys() & {"shift", "shift_strategy", "dilations"}) and not has_none
    steps = limits.whole_number("steps", given.get("steps", int(wants_shifts)), 0, MOST_SHIFTS)
    if steps and has_none:
        raise InputError(f"steps = {steps} asks for shifts, but shift_strategy is 'none'.")
    readers: dict[str, Callable[[Any], Any]] = {
        "shift": shift,
        "dilations": dilations,
        "particular": lambda value: pair("particular", value, partial(coefficient, bits=bits)),
        "breaks": lambda value: tuple(np.ravel(np.array(value, dtype=object))),
        "m": lambda value: limits.whole_number("m", value, 1, MOST_M),
    }
    given |= {name: reader(given[name]) for name, reader in readers.items() if name in given}
    given |= {name: int(given[name]) for name in RANGES.keys() & given.keys()}
    given["steps"] = steps
    return Options(**given)


def ends(a: Any, breaks: Sequence[Any]) -> list[Any]:
    """The right ends of the stretches into which the breaks cut (0, a]."""
    a, cuts = real_number("a", a), sorted({real_number("breaks", cut) for cut in breaks})
    if a <= 0:
        raise InputError(f"a must be positive, not {float(a):g}.")
    if not all(0 < cut < a for cut in cuts):
        raise InputError("breaks must lie between 0 and a.")
    return [*cuts, a]


def boundary(value: Any) -> tuple[Any, Any]:
    alpha = pair("boundary", value, number)
    if not any(alpha):
        raise InputError("boundary must have an entry that is not 0.")
    return alpha


def kappa(value: Any) -> Any:
    result = real_number("kappa", value)
    if abs(result) < 0.5:
        raise InputError("kappa must be at least 1/2 in size: that is the paper's condition C4.")
    return result


def bessel_l(value: Any) -> Any:
    result = real_number("l", value)
    if result < -0.5:
        raise InputError("l must be at least -1/2.")
    return result
