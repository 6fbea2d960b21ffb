"""Confluent hypergeometric functions for sympy. The numbers are those of DLMF chapter 13.

The derivatives and contiguous relations below are all that a residual check takes on trust.
"""

from typing import Any, ClassVar

import mpmath
import sympy
from sympy.core.function import ArgumentIndexError

from ..expressions.symbolic import Formula


class Confluent(sympy.Function):  # type: ignore[misc]
    """A function of parameters and, last, of z. `evalf` works, through mpmath."""

    letter: ClassVar[str]
    mpmath_name: ClassVar[str]

    def slope(self) -> Formula:
        """The derivative in z."""
        raise NotImplementedError

    def lowered(self, base: "Confluent") -> Formula:
        """This function through ones with parameters nearer to `base`, or else itself."""
        return self

    def fdiff(self, argindex: int = 1) -> Formula:
        if argindex != len(self.args):
            raise ArgumentIndexError(self, argindex)
        return self.slope()

    def _eval_mpmath(self) -> tuple[Any, Any]:
        return getattr(mpmath, self.mpmath_name), self.args

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = "" if exp is None else f"^{{{exp}}}"
        name, arguments = self._latex_parts([printer._print(each) for each in self.args])
        return rf"{name}{power}\left({arguments}\right)"

    def _latex_parts(self, arguments: list[str]) -> tuple[str, str]:
        return self.letter, ", ".join(arguments)


class KummerM(Confluent):
    """M(a, b, z), the solution of z w'' + (b - z) w' - a w = 0 with w(0) = 1."""

    letter, mpmath_name = "M", "hyp1f1"

    def slope(self) -> Formula:
        """13.3.15."""
        a, b, z = self.args
        return a / b * KummerM(a + 1, b + 1, z)

    def lowered(self, base: Confluent) -> Formula:
        """Kummer's equation itself, with both derivatives written as in `slope`."""
        a, b, z = base.args
        if self != KummerM(a + 2, b + 2, z):
            return self
        return (b + 1) * (b * base - (b - z) * KummerM(a + 1, b + 1, z)) / ((a + 1) * z)


class Hyp0F1(Confluent):
    """0F1(; b; z), the limit of M(a, b, z/a) for large a. It solves z w'' + b w' - w = 0."""

    letter, mpmath_name = "{}_0F_1", "hyp0f1"

    def slope(self) -> Formula:
        b, z = self.args
        return Hyp0F1(b + 1, z) / b

    def lowered(self, base: Confluent) -> Formula:
        """The differential equation itself."""
        b, z = base.args
        return b * (b + 1) * (base - Hyp0F1(b + 1, z)) / z if self == Hyp0F1(b + 2, z) else self


class TricomiU(Confluent):
    """U(a, b, z), the solution of Kummer's equation that behaves as z^-a for large z."""

    letter, mpmath_name = "U", "hyperu"

    def slope(self) -> Formula:
        """13.3.22."""
        a, b, z = self.args
        return -a * TricomiU(a + 1, b + 1, z)

    def lowered(self, base: Confluent) -> Formula:
        """13.3.10 lowers b, then 13.3.7 lowers a."""
        a, b, z = self.args
        if sympy.expand(b - base.args[1]).is_positive:
            return (TricomiU(a - 1, b - 1, z) + (b - a - 1) * TricomiU(a, b - 1, z)) / z
        if sympy.expand(a - base.args[0] - 1).is_positive:
            below = (2 * a - 2 - b + z) * TricomiU(a - 1, b, z) - TricomiU(a - 2, b, z)
            return below / ((a - 1) * (a - b))
        return self


class WhittakerM(Confluent):
    """M_{k,μ}(z) = exp(-z/2) z^(1/2 + μ) M(1/2 + μ - k, 1 + 2μ, z), by 13.14.2."""

    mpmath_name = "whitm"

    def slope(self) -> Formula:
        """13.15.20."""
        k, mu, z = self.args
        return ((z / 2 - k) * self + (sympy.S.Half + mu + k) * WhittakerM(k + 1, mu, z)) / z

    def _latex_parts(self, arguments: list[str]) -> tuple[str, str]:
        k, mu, z = arguments
        return rf"M_{{{k},\,{mu}}}", z
