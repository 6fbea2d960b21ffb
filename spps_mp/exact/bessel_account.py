"""The derivation for a Bessel problem. It leads with its result, in Whittaker's M or Bessel's J."""

from typing import NamedTuple

import sympy

from ..expressions.evaluation import sign
from ..expressions.symbolic import Formula
from . import bessel
from .account import Account, Paragraph, constants_step
from .bessel import a, alpha1, alpha2, lam, x
from .functions import Confluent, KummerM, WhittakerM
from .reduction import root_of, sigma
from .shapes import FamilyMember
from .symbolic import numbers

_u = sympy.Function("u")


class _Classical(NamedTuple):
    """A function as weight · base^exponent · named, times exp(z/2) for Kummer's."""

    weight: Formula
    base: Formula
    exponent: Formula
    named: Formula


def _classical(function: Confluent) -> _Classical:
    """DLMF 13.14.4 and 10.16.9."""
    if isinstance(function, KummerM):
        first, b, z = function.args
        named = WhittakerM(sympy.expand(b / 2 - first), (b - 1) / 2, z)
        return _Classical(sympy.S.One, z, -b / 2, named)
    b, z = function.args
    base = sympy.factor(-z)
    return _Classical(sympy.gamma(b), base, (1 - b) / 2, sympy.besselj(b - 1, 2 * sympy.sqrt(base)))


def _in_classical_functions(family: str, values: dict[Formula, Formula]) -> Formula:
    """Δ(λ) without the factors that cannot vanish, but with the one that keeps it finite."""
    factor, function, squares = bessel.regular_solution(family)
    delta = bessel.characteristic(family, with_slope=True)
    lowest, total = _classical(function.xreplace({x: a})), sympy.S.Zero
    for each in delta.atoms(Confluent):
        weight, base, exponent, named = _classical(each)
        others = {other: int(other == each) for other in delta.atoms(Confluent)}
        coefficient = sympy.factor_terms(delta.xreplace(others)) / factor.xreplace({x: a})
        ratio = sympy.expand_func(weight / lowest.weight) * base ** (exponent - lowest.exponent)
        total += sympy.powsimp(coefficient) * ratio * named
    roots = {root: sympy.sqrt(sympy.factor(square)) for root, square in squares.items()}
    total, base, exponent = (
        each.xreplace(roots).xreplace(values) for each in (total, lowest.base, lowest.exponent)
    )
    return (base**exponent).as_independent(lam, as_Add=False)[1] * total


def _solving_steps(family: str) -> list[Paragraph]:
    solution = bessel.regular_solution(family)
    potential = bessel.l * (bessel.l + 1) / x**2 + bessel.POTENTIALS[family]
    second = sympy.Function("u''")(x)
    target = "Kummer's equation" if solution.squares else "the confluent limit of Kummer's equation"
    _, base, exponent, named = _classical(solution.function)
    power = x ** sympy.expand(bessel.l + 1 + exponent * sympy.degree(base, x))
    return [
        Paragraph(
            "It comes from the differential equation",
            [{potential * _u(x) - second: lam * bessel.r * _u(x)}],
        ),
        Paragraph(
            f"which reduces by substitution to {target}. The regular solution is a multiple of",
            [{_u(x): power * named}, *({root**2: each} for root, each in solution.squares.items())],
        ),
        Paragraph(
            "Scaled to start like the power l + 1 of x, and with its residual checked to be zero, "
            "it is",
            [{_u(x): solution.u}],
        ),
    ]


def _finite(family: str, values: dict[Formula, Formula]) -> Account:
    delta = _in_classical_functions(family, values)
    form = "Bessel J" if family == "constant" else "Whittaker M"
    condition = alpha1 * _u(a) + alpha2 * sympy.Function("u'")(a)
    steps = [
        Paragraph("The boundary condition", [{condition: 0}]),
        Paragraph("gives the characteristic equation", [{delta: 0}]),
    ]
    return Account(form, delta, steps)


def _half_line(family: str, values: dict[Formula, Formula]) -> Account:
    """M(a, b, z) grows as exp(z) z^(a-b) / Γ(a) (DLMF 13.7.1), unless it is a polynomial."""
    _, function, squares = bessel.regular_solution(family)
    first, n = function.args[0], sympy.Symbol("n")
    roots = {sigma: sympy.sqrt(sympy.factor(squares[sigma]))}
    if first.has(lam):
        level = root_of(first + n, lam).xreplace(roots)
    else:
        root = root_of(sympy.expand(sigma * (first + n)), sigma)
        level = (lam - squares[sigma] / squares[sigma].diff(lam)).expand()
        level += sympy.factor(root**2 / squares[sigma].diff(lam))
    delta = 1 / sympy.gamma(first.xreplace(roots).xreplace(values))
    steps = [
        Paragraph("Decay at infinity gives the characteristic equation", [{delta: 0}]),
        Paragraph("whose roots, for n = 0, 1, 2, ..., are", [{lam: level.xreplace(values)}]),
    ]
    return Account("Gamma", delta, steps)


def account(shape: FamilyMember) -> Account | None:
    """None on the half line, unless the potential binds."""
    symbols = {each.name: each for each in bessel.CONSTANTS}
    constants = {symbols[name]: expr for name, expr in shape.constants.items()}
    strength = shape.constants.get("A") or shape.constants.get("Z")
    binds = strength is not None and sign(strength) == sign(shape.constants["r"]) == 1
    if a not in constants and not binds:
        return None
    values = numbers(constants)
    end = (_finite if a in constants else _half_line)(shape.family, values)
    lead = Paragraph(f"The characteristic equation, in terms of {end.form}, is", [{end.delta: 0}])
    steps = [lead, *_solving_steps(shape.family), constants_step(constants, values), *end.steps]
    return end._replace(steps=steps)
