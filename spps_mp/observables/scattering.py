"""`phase`: the shift of the regular solution against the free, or the point-Coulomb, one."""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from flint import acb, arb

from ..api import unit_factor
from ..auto.propagation.mesh import python_advice
from ..auto.sketch.sketch import Sketch
from ..errors import InputError
from ..expressions.evaluation import approximate, value_of
from ..expressions.expression import Expr, exact
from ..expressions.values import as_text, read_real
from ..functions.outline import Outline
from ..functions.shooting import settled
from ..functions.shot import Shot
from ..functions.values import Value
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.files import as_problem
from ..problems.kinds import BesselProblem, ParticleProblem
from ..support import limits, progress
from ..support.number_types import Midpoint
from ..support.precision import bits_for, working_precision
from .measurements import Measurements, Phase
from .tail import Asymptote, OutgoingWave

_ZERO_NOTE = "A phase shift that is given as 0 is smaller than its error."
_DECIMAL = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?")
_GUARD_BITS = 192
"""For the radians that are taken off, and for the factor x² by which the tail is magnified."""
_NEGLIGIBLE = 2.0**-128


def _coulomb_phase(problem: Problem, asymptote: Asymptote) -> Midpoint:
    """φ in sin(kx + η ln 2kx + φ), modulo π, for the charge that is seen from far away.

    For the Dirac equation: Rose, Relativistic Electron Theory (1961), chapter 5.
    """
    (limit, slope), k, eta = asymptote, asymptote.k, asymptote.eta
    if isinstance(problem, BesselProblem):
        l = value_of(problem.l)
        return -acb(l + 1, eta).lgamma().imag - l * arb.pi() / 2
    assert isinstance(problem, AtomProblem | ParticleProblem) and problem.kappa is not None
    kappa, coupling, mc = value_of(exact(problem.kappa)), slope.c, -(limit.b + limit.c) / 2
    others = abs(slope.b + coupling) + abs(slope.g + kappa) + abs(limit.g)
    if not others < _NEGLIGIBLE:
        raise InputError(
            "Only a vector potential may have a 1/x tail, and a pseudoscalar one must die away."
        )
    if not abs(coupling) < abs(kappa):
        raise InputError(
            "The charge seen from far away has Zα ≥ |kappa|, so there is no point-Coulomb solution "
            "to compare with."
        )
    gamma = (kappa * kappa - coupling * coupling).sqrt()
    xi = (acb(-kappa, coupling * mc / k) / acb(gamma, eta)).mid().arg() / 2
    return xi - acb(gamma, eta).lgamma().imag - (gamma - 1) * arb.pi() / 2


def _shift(sketch: Sketch, lam: Expr, digits: int, variant: int) -> list[Value]:
    with working_precision(bits_for(digits) + _GUARD_BITS):
        asymptote = Asymptote.of(sketch.equation, lam)
        reference = _coulomb_phase(sketch.problem, asymptote)
        wave = OutgoingWave(sketch, lam, asymptote, digits, variant)
        shot = Shot(Outline(sketch, approximate(lam)), lam, digits, variant)
        u, v = shot(exact(Fraction(wave.R)))
        phase, by_u, by_v = wave.phase(u.value.real, v.value.real)
        shift = (phase - reference).mid()
        shift -= arb.pi() * (shift / arb.pi() - 0.5).mid().ceil()
        return [Value(shift.mid(), arb(1), (1 + by_u * u.spread + by_v * v.spread).mid())]


def _above_threshold(problem: Problem, energy: Any, factor: Expr) -> Expr:
    lam = read_real("energy", energy, problem._names) / factor
    with working_precision(_GUARD_BITS):
        limit = Asymptote.of(problem.equation, lam).limit
        if not (limit.b < 0 and limit.c > arb((1, -3 * _GUARD_BITS // 2))):
            raise InputError(
                f"energy = {as_text(energy)} is not above the threshold of the continuum, so it "
                "has no phase shift. It is an energy like the eigenvalues, without mc²."
            )
    return lam


def _shown(problem: Problem, energy: Any, digits: int) -> str:
    if _DECIMAL.fullmatch(text := as_text(energy)):
        return text
    with working_precision(bits_for(digits) + 64):
        text = value_of(read_real("energy", energy, problem._names)).str(digits + 6, radius=False)
    return re.sub(r"(\.\d+?)0+(?=e|$)", r"\1", text)


def phase(
    problem: Problem | str | Path, energies: Any, *, digits: int = 30, unit: str | None = None
) -> Measurements[Phase]:
    """The phase shift in (-π/2, π/2] at one energy, or at each of several, in `unit`."""
    problem = as_problem(problem)
    if not isinstance(problem, BesselProblem | ParticleProblem | AtomProblem) or problem.a:
        raise InputError('phase needs an atom, or a bessel or particle problem with a = "inf".')
    if isinstance(problem, AtomProblem) and problem.kappa is None:
        raise InputError("A phase shift is that of one kappa: set it, as with --set kappa=-1.")
    if not problem.is_real:
        raise InputError("phase needs a real problem.")
    digits = limits.whole_number("digits", digits, 1, limits.MAX_DIGITS)
    is_list = isinstance(energies, Iterable) and not isinstance(energies, str)
    energies, factor = list(energies) if is_list else [energies], unit_factor(problem, unit)
    limits.whole_number("The number of energies", len(energies), 1, limits.MAX_COUNT)
    values = [_above_threshold(problem, energy, factor) for energy in energies]
    problem._require_digits(digits)
    sketch, rows = Sketch(problem), []
    for done, (energy, lam) in enumerate(zip(energies, values, strict=True)):
        progress.report("Phase shifts", done, len(values))
        (shift,) = settled(partial(_shift, sketch, lam), digits, python_advice(*sketch.strips))
        rows.append(Phase(_shown(problem, energy, digits), shift))
    settings: dict[str, Any] = {"digits": digits} | problem.derived(digits)
    if isinstance(problem, AtomProblem):
        settings["unit"] = unit or "hartree"
    is_zero = any(abs(float(row.phase.value)) <= row.phase.error for row in rows)
    notes = (*problem.notes, *[_ZERO_NOTE] * is_zero)
    return Measurements("phases", problem, tuple(rows), settings, notes)
