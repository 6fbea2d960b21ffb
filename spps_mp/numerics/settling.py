"""The one policy that settles digits: raise the working digits until two runs agree.

An attempt makes a coarse run with the working digits, and a fine one with `GUARD_DIGITS` more on
another mesh. It returns the fine result, with the error that `error_between` gives it.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from ..errors import NotReachedError
from ..support.precision import ROUGH

Result = TypeVar("Result")

GUARD_DIGITS = 3
"""Kept in hand for errors that add up over a mesh. The fine run takes as many again."""
_PRINTING = 4.1
"""Rounding for print takes three quarters of the tolerance, which leaves a quarter."""
# Tuned: where the attempts stop. A zero of order m needs m times the digits.
_MOST_ATTEMPTS, _MOST_MULTIPLE, _MOST_EXTRA_DIGITS = 8, 4, 400
# Tuned: a value is called zero only after a look this many digits below the tolerance.
_LEAST_LOOK, _MOST_LOOK = 10, 40


def error_between(coarse: Any, fine: Any, floor: Any) -> Any:
    """The error of the fine value: twice that of the coarse, plus a floor lest they agree by luck.

    The numbers are of any one type, or arrays of it.
    """
    return abs(fine - coarse) * 2 + floor


def _log10(number: Any) -> float:
    """Of the size, also outside the range of floats."""
    size = abs(complex(number))
    if 1e-300 < size < 1e300:
        return math.log10(size)
    return float(ROUGH.log10(abs(ROUGH.convert(number))))


def is_resolved(value: Any, error: Any) -> bool:
    """Whether a value can be told from zero."""
    return bool(abs(value) > 2 * error)


def digits_short(log_error: float, digits: int) -> float:
    """How many digits a relative error of 10^log_error lacks; at most 0 if none."""
    return log_error + math.log10(_PRINTING) + digits


def lacking_digits(value: Any, error: Any, digits: int, unit: Any = 1) -> float:
    """How many of its own digits a value lacks; at most 0 if none. It takes mpmath numbers.

    One that cannot be told from zero needs an error far below 10^-digits times its `unit`.
    """
    if not error:
        return -math.inf
    log_value, log_error = _log10(value), _log10(error)
    if not log_value + log_error < math.inf:
        return math.inf
    tolerance = digits_short(log_error, digits)
    if log_value > math.log10(2) + log_error:
        return tolerance - log_value
    return tolerance - _log10(unit) + min(digits + _LEAST_LOOK, _MOST_LOOK)


def settle(
    attempt: Callable[[int], tuple[Result, float]],
    digits: int,
    refusal: Callable[[Result], NotReachedError],
    *,
    first: int | None = None,
    most: int | None = None,
) -> Result:
    """The result of the first attempt that lacks no digit.

    `attempt` takes the working digits, and returns a result and the digits that it lacks:
    infinity if its runs cannot be compared. `refusal` makes the error from the last result.
    `first` and `most` replace the usual working digits, for a loss or a cost that is known.
    """
    working = digits + GUARD_DIGITS if first is None else first
    most = _MOST_MULTIPLE * digits + _MOST_EXTRA_DIGITS if most is None else most
    for _ in range(_MOST_ATTEMPTS):
        result, lacking = attempt(working)
        if lacking <= 0:
            return result
        if working >= most:
            break
        step = math.ceil(lacking) + GUARD_DIGITS if math.isfinite(lacking) else 0
        if not lacking < digits:
            # Runs that share no digit say nothing of how many are lost.
            step = max(step, working)
        working = min(working + step, most)
    raise refusal(result)
