"""The stated limits on input. Past them a request is refused before any work starts."""

from numbers import Integral

from ..errors import InputError

MAX_DIGITS = 10_000
MAX_COUNT = 20_000
MAX_INDEX = 10**9
MAX_POINTS = 100_000
MAX_KAPPA = 1000
MAX_PRINCIPAL = 1000
MAX_EXPRESSION_LENGTH = 25_000
"""Room for a number of MAX_DIGITS, as a numerator and a denominator."""
MAX_EXPRESSION_NODES = 20_000
MAX_NESTING = 60
MAX_DECIMAL_EXPONENT = 5000
MAX_FILE_BYTES = 1_000_000


def whole_number(name: str, value: object, least: int, most: int) -> int:
    """`value` as an int, if it is one between `least` and `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    if not least <= int(value) <= most:
        raise InputError(f"{name} = {value} is past the limit: choose from {least} to {most}.")
    return int(value)
