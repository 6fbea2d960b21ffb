"""The integral equation Y = F + ∫₋₁ˢ A Y on one panel, which gives its particular solutions.

Summing the series of the paper's section 2.3 gains two or three digits with each integration.
Correcting each defect with a double-precision inverse of the same equation gains a dozen.
"""

import math

import numpy as np
from flint import ctx

from ...numerics.arithmetic import Vector
from ...numerics.matrices import IDENTITY, Matrix, Traceless
from ...numerics.numbers import numbers, real
from ...support.precision import working_precision
from .panel_quadrature import Quadrature, Unresolved

# The inverse is no use once the solutions grow by nearly the 16 digits that it has.
_LEAST_GAIN = 3 * math.log(10)


class Volterra:
    """Functions come as rows of the n + 3 numbers of `GaussRule.rows`: all u, then all v."""

    def __init__(self, quadrature: Quadrature, A: Matrix, is_complex: bool = False) -> None:
        self._quadrature, n = quadrature, len(quadrature.rule)
        is_complex = is_complex or any(numbers().complex in map(type, entry) for entry in A)
        self._float: type = complex if is_complex else float
        self._number = numbers().complex if is_complex else real
        rough = np.array([entry.astype(self._float) for entry in A])
        p, q, r, s = (quadrature.rule.rough * entry for entry in rough)
        self._log_size_of_A = math.log(min(1.0, np.abs(rough).max() + 1e-300))
        self._inverse = np.linalg.inv(np.eye(2 * n) - np.block([[p, q], [r, s]]))
        self._log_gain = math.log(max(1.0, np.abs(self._inverse).max()))
        # The last terms of a Neumann series feel noise in Φ by about the fourth power of its nodes.
        self._log_gain += 4 * math.log(n) * bool(quadrature.terms)
        self._A = A

    def constant(self, values: Matrix) -> Vector:
        n = len(self._quadrature.rule)
        return np.array([[value] * (n + 1) + [0, 0] for value in values], dtype=object)

    def _correction(self, defect: Vector, shift: int) -> Vector:
        """The power of two 2^shift keeps the defect within the range of floats."""
        scale = self._number(real((1, shift)))
        rows, n = defect.shape
        rough: Vector = (defect / scale).astype(self._float)
        solved = np.hstack([rough[: rows // 2], rough[rows // 2 :]]) @ self._inverse.T
        return np.asarray(np.vstack([solved[:, :n], solved[:, n:]]).astype(object) * scale)

    def solve(self, F: Vector, log_size: float = 0.0) -> Vector:
        """Y, for an F of about this size."""
        quadrature, (p, q, r, s) = self._quadrature, self._A
        n, full_bits = len(quadrature.rule), ctx.prec
        Y, defect, size = F, F[:, :n], log_size
        while size + self._log_gain > quadrature.log_tolerance:
            shift = round(size / math.log(2))
            with working_precision(max(64, full_bits + min(0, shift))):
                correction = self._correction(defect, shift)
                u, v = correction.reshape(2, -1, n)
                integrals = quadrature.rule.integrate([*(p * u + q * v), *(r * u + s * v)])
                defect = defect - correction + integrals[:, :n]
            Y = Y + integrals
            previous, size = size, quadrature.log_norm(defect[:, n - 1 :: -(n // 3)].ravel())
            if size > previous - _LEAST_GAIN:
                raise Unresolved
            # The tails mean something once the defect is smaller than they may be.
            noise = max(size + self._log_gain, quadrature.log_tolerance - 1)
            if (
                quadrature.log_error_from(noise, log_size + self._log_size_of_A)
                < quadrature.log_tolerance
            ):
                quadrature.check(Y[:, n + 1 :].ravel(), log_size + self._log_size_of_A)
        return Y


def fundamental(quadrature: Quadrature, M: Traceless) -> Matrix:
    """The Φ with Φ' = M Φ and Φ(-1) = I, at the nodes and at 1."""
    equation = Volterra(quadrature, (M.g, M.b, M.c, -M.g))
    return tuple(equation.solve(equation.constant(IDENTITY))[:, : len(quadrature.rule) + 1])
