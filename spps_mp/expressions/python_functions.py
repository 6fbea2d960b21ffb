"""A user's Python function as a coefficient: how it is called, and how many digits it holds."""

from collections.abc import Sequence
from numbers import Number as PythonNumber
from typing import Any

import mpmath
import numpy as np
from flint import ctx

from ..errors import InputError, SppsError
from ..support.number_types import MpNumber
from ..support.precision import working_precision
from .expression import Opaque

DIGITS_OF = {"single": 2, "double": 10}
"""The digits of an eigenvalue that each precision supports: the solver's guards take the rest."""

_PROBE_BITS = 320
# The relative steps in x. No double feels the first, and a single feels the second.
_TINY_STEP, _LARGE_STEP = 2.0**-160, 2.0**-12
_JUMP = 2.0**-80
"""No smooth function changes by this share of itself over the tiny step."""


def _returned(node: Opaque, point: MpNumber) -> Any:
    """What the function returns. One that rejects mpmath's numbers, as numpy's do, gets a float."""
    with np.errstate(all="ignore"):
        try:
            value = node.function(point)
        except (TypeError, AttributeError):
            value = node.function(np.complex128(point) if point.imag else np.float64(point))
    is_array = isinstance(value, np.ndarray) and value.shape == ()  # As scipy's splines return.
    return value[()] if is_array else value


def _checked_call(node: Opaque, point: MpNumber) -> Any:
    try:
        value = _returned(node, point)
    except (ZeroDivisionError, OverflowError):
        return mpmath.nan
    except SppsError:
        raise
    except Exception as error:
        raise InputError(
            f"A coefficient function failed at x = {mpmath.nstr(point, 8)}: {error!r}. It must "
            "take any x in the interval."
        ) from error
    if not (isinstance(value, PythonNumber) or hasattr(value, "_mpf_")):
        raise InputError(f"A coefficient function returned {value!r}: it must return a number.")
    return value


def call_function(node: Opaque, point: MpNumber) -> MpNumber:
    """The value at the working precision; nan at a pole, or where a double overflows."""
    with working_precision(ctx.prec):
        return +mpmath.mpmathify(_checked_call(node, point))


def machine_precision(node: Opaque, points: Sequence[float]) -> str | None:
    """The key of `DIGITS_OF`, if at one of the points the function is seen to compute in it."""
    with working_precision(_PROBE_BITS):
        for point in points:
            x = mpmath.mpf(point)
            value = _checked_call(node, x)
            further = _checked_call(node, x * (1 + _LARGE_STEP))
            # A float that does not vary, such as the height of a step, is exact.
            if isinstance(value, float | complex | np.inexact) and value != further:
                return "single" if isinstance(value, np.float32 | np.complex64) else "double"
            if _rounds_its_argument(node, point):
                return "double"
    return None


def _rounds_its_argument(node: Opaque, point: float) -> bool:
    """Whether it jumps halfway between two doubles, as x*math.sin(x) does."""
    halfway = (mpmath.mpf(point) + np.nextafter(point, np.inf)) / 2
    step = halfway * _TINY_STEP
    below = call_function(node, halfway - step)
    above = call_function(node, halfway + step)
    return bool(abs(above - below) > _JUMP * (abs(above) + abs(below)))
