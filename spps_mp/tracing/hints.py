"""The usual slips, named where a port's values show them."""

import numpy as np

from ..numerics.arithmetic import Vector

# Tuned: two rows are alike within the one, and a factor is worth naming beyond the other.
_ALIKE, _LEAST_CHANGE = 1e-3, 1e-2
_PARTNERS = {"f": "g", "g": "f", "X": "Y", "Y": "X"}


def _fits(values: Vector, reference: Vector) -> bool:
    return bool(abs(values - reference).max() < _ALIKE * abs(reference).max())


def hint(name: str, n: int, theirs: dict[str, Vector], ours: dict[str, Vector]) -> str:
    """For order n of an array that departs."""
    row, right = theirs[name][n], ours[name][n]
    if not np.isfinite(row).all():
        return "It holds NaN or an infinity."
    if _fits(row, right):
        return ""
    if _fits(row, -right):
        return "It has the opposite sign."
    if name in _PARTNERS and _fits(row, ours[_PARTNERS[name]][n]):
        return f"It is our {_PARTNERS[name]}: u and v are exchanged."
    if name == "delta" and _fits(theirs[name][::-1], ours[name][: len(theirs[name])]):
        return "The coefficients are reversed: begin with the constant one."
    if n + 1 < len(ours[name]) and _fits(row, ours[name][n + 1]):
        return f"It is our order {n + 1}: orders count from 0."
    largest = abs(right).argmax()
    factor = row[largest] / right[largest]
    if len(row) > 2 and abs(factor - 1) > _LEAST_CHANGE and _fits(row, right * factor):
        shown = factor if abs(factor.imag) > _ALIKE * abs(factor) else factor.real
        return f"It is {shown:.6g} times ours."
    return ""
