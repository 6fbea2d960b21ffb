"""The derivation for an atom: Tricomi's U outside the nucleus, matched to what is inside."""

import sympy

from ..expressions.expression import Expr, exact
from ..expressions.symbolic import Formula
from ..problems.atom import AtomProblem
from . import coulomb
from .account import Account, Paragraph, constants_step, one_a_line
from .bessel import lam
from .coulomb import Pair, eta, kappa, mu, nu, tau, x, xi
from .reduction import root_of
from .shapes import inner_potential
from .symbolic import numbers

Z, c, m, R = sympy.symbols("Z c m R", positive=True)
V0, V2 = sympy.symbols("V0 V2")

_MEANINGS = {
    xi: Z / c,
    eta: sympy.sqrt(coulomb.ETA[eta]),
    mu: sympy.sqrt(-lam / c),
    nu: sympy.sqrt(2 * m * c + lam / c),
}


def _functions(first: str, second: str, argument: Formula) -> Pair:
    return Pair(sympy.Function(first)(argument), sympy.Function(second)(argument))


def _in_lambda(formula: Formula, values: dict[Formula, Formula]) -> Formula:
    for names in (coulomb.DEFINITIONS, _MEANINGS, {xi: _MEANINGS[xi], x: R}, values):
        formula = formula.xreplace(names)
    return formula


def _exterior_steps() -> list[Paragraph]:
    unknown, slopes = _functions("F", "G", x), _functions("F'", "G'", x)
    rights = coulomb.residuals(unknown, Pair(0, 0))
    found, ratio = coulomb.exterior(), sympy.Symbol("c_minus") / sympy.Symbol("c_plus")
    phi = sympy.symbols("Phi_plus Phi_minus")
    return [
        Paragraph(
            "In the Coulomb field, with the physicists' sign of kappa and the rest energy taken "
            "from the eigenvalue, the Dirac system is",
            [{slope: -right} for slope, right in zip(slopes, rights, strict=True)] + [_MEANINGS],
        ),
        Paragraph(
            "The substitution",
            [dict(zip(unknown, coulomb.from_phi(*phi), strict=True)), coulomb.DEFINITIONS],
        ),
        Paragraph(
            "reduces it to Kummer's equation. The solution that decays, whose residual was "
            "checked to be zero, is in terms of Tricomi U",
            one_a_line(
                {
                    phi[0]: sympy.Symbol("c_plus") * found.plus,
                    phi[1]: sympy.Symbol("c_minus") * found.minus,
                    ratio: found.ratio,
                }
            ),
        ),
    ]


def _matched(values: dict[Formula, Formula]) -> Account:
    inner, outer = _functions("F_in", "G_in", lam), _functions("F", "G", R)
    F, G = (_in_lambda(part, values) for part in coulomb.exterior().solution)
    steps = [
        Paragraph(
            "Inside the nucleus the regular solution is a power series, since the potential is",
            [{sympy.Function("V")(x): V0 + V2 * x**2}],
        ),
        Paragraph(
            "Matching its values at R to those from outside gives the characteristic equation",
            [{inner.F * outer.G - inner.G * outer.F: 0}],
        ),
    ]
    return Account("Tricomi U", inner.F * G - inner.G * F, steps)


def _sommerfeld(argument: Formula, n: Formula) -> Formula:
    """The λ at which the argument of Γ is -n, by way of the square of E/mc²."""
    energy, square = sympy.Dummy(), sympy.Dummy()
    roots = {mu: sympy.sqrt(1 - energy), nu: sympy.sqrt(1 + energy)}
    equation = coulomb.DEFINITIONS[tau].xreplace(roots) ** 2 - tau**2
    linear = sympy.numer(sympy.cancel(equation)).xreplace({energy**2: square})
    found = root_of(linear, square).xreplace({tau: root_of(argument + n, tau)})
    return m * c**2 * (sympy.sqrt(found) - 1)


def _point(negative_kappa: bool, values: dict[Formula, Formula]) -> Account:
    delta = coulomb.point_characteristic(negative_kappa)
    level = _sommerfeld(coulomb.point_argument(negative_kappa), sympy.Symbol("n"))
    steps = [
        Paragraph(
            "Regularity at the point nucleus gives the characteristic equation", [{delta: 0}]
        ),
        Paragraph("whose roots, for n = 0, 1, 2, ... nodes, are Sommerfeld's", [{lam: level}]),
    ]
    return Account("Gamma", _in_lambda(delta, values), steps)


def account(problem: AtomProblem, given_kappa: int) -> Account:
    """For a point, sphere or shell nucleus."""
    constants: dict[Formula, Expr] = {Z: problem.Z, kappa: exact(given_kappa)}
    constants |= {c: problem.c, m: problem.mass}
    if problem.radius is not None:
        constants |= zip((R, V0, V2), (problem.radius, *inner_potential(problem)), strict=True)
    values = numbers(constants)
    end = _point(given_kappa < 0, values) if problem.radius is None else _matched(values)
    return end._replace(steps=[*_exterior_steps(), constants_step(constants, values), *end.steps])
