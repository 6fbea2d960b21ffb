"""`lines`: the energies and one-photon rates of transitions between the levels of an atom."""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

from flint import arb

from ..atoms.constants import SECONDS
from ..atoms.states import State, read_line, read_state, states_up_to
from ..errors import InputError, unknown
from ..expressions.evaluation import constant
from ..expressions.expression import exact
from ..functions.integrals import radial_integral
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.files import as_problem
from ..results import Estimate
from ..support import limits, progress
from ..support.number_types import Ball
from ..support.precision import (
    bits_for,
    to_ball,
    to_fraction,
    to_mpmath,
    working_precision,
)
from .levels import Eigenfunctions, to_own_digits
from .measurements import Line, Measurements
from .multipoles import GAUGES, multipoles

_DEFAULT_N, _MOST_N = 2, 12
_RECOIL = (
    "The rates leave out the recoil of the nucleus, though the levels have the reduced mass. It "
    "would multiply an E1 rate by ((M + Zm)/(M + m))²."
)
_DEGENERATE = "A line that is given as 0 joins two levels that agree within its error."


def _ball(value: Any, error: Any) -> Ball:
    return to_ball(value) + arb(0, to_ball(error))


def _estimate(ball: Ball) -> Estimate:
    return Estimate(to_mpmath(ball), to_mpmath(ball.rad()))


class _Transition:
    """`states` has the upper one first, once a call has found which that is."""

    def __init__(
        self, atom: AtomProblem, levels: Eigenfunctions, states: tuple[State, State]
    ) -> None:
        self._atom, self._levels, self.states = atom, levels, states

    def __call__(self, unit: str, gauge: str, digits: int) -> list[Estimate]:
        """The energy and the rate, from eigenfunctions with these digits."""
        atom, (first, second) = self._atom, self.states
        is_coulomb = atom.nucleus == "point" and atom.is_plain
        if is_coulomb and (first.n, first.kappa) == (second.n, -second.kappa):
            atom.replace(kappa=first.kappa)  # It refuses a supercritical charge.
            return [_estimate(arb(0))] * 2
        a, b = (self._levels(state, digits) for state in self.states)
        with working_precision(bits_for(max(a.digits, b.digits)) + 128):
            top, bottom = (_ball(f.eigenvalue.value, f.eigenvalue.error) for f in (a, b))
            if top < bottom:
                a, b, top, bottom, self.states = b, a, bottom, top, (second, first)
            k = (top - bottom) / constant(atom.c)
            wave_number = exact(to_fraction(to_mpmath(k)))
            total = arb(0)
            for L, strength, weight in multipoles(*self._kappas(), wave_number, gauge):
                # Each amplitude is below 2, and goes like no higher power of k than L + 1.
                amplitude = arb(0, 2)
                if k > 0:
                    amplitude = _ball(*radial_integral(a, b, weight))
                    amplitude *= arb(1, ((L + 1) * k.rad() / k.mid()).upper())
                total += to_ball(strength) * amplitude * amplitude
            energy = (top - bottom) * constant(atom.hartree_in(unit))
            return [_estimate(energy), _estimate(k * total / to_ball(Fraction(SECONDS)))]

    def _kappas(self) -> tuple[int, int]:
        return self.states[0].kappa, self.states[1].kappa


def _pairs(names: Iterable[Any] | str | None, n_max: int | None) -> list[tuple[State, State]]:
    pairs = []
    for name in [names] if isinstance(names, str) else names or ():
        if not isinstance(name, str | tuple | list) or (
            not isinstance(name, str) and len(name) != 2
        ):
            raise InputError(f"A line is a name such as 'K1-L3' or two states, not {name!r}.")
        a, b = read_line(name) if isinstance(name, str) else map(read_state, name)
        if a == b:
            raise InputError(f"The line {name} needs two different states.")
        pairs.append((max(a, b), min(a, b)))
    if n_max is not None or not pairs:
        n = limits.whole_number("n-max", _DEFAULT_N if n_max is None else n_max, 2, _MOST_N)
        states = sorted(states_up_to(n), key=lambda s: (s.n, abs(s.kappa), s.kappa))
        listed = ((b, a) for a, b in combinations(states, 2))
        pairs += [pair for pair in listed if pair not in pairs and pair[::-1] not in pairs]
    return pairs


def lines(
    problem: Problem | str | Path,
    lines: Iterable[str | tuple[Any, Any]] | str | None = None,
    *,
    n_max: int | None = None,
    digits: int = 30,
    unit: str | None = None,
    gauge: str = "length",
) -> Measurements[Line]:
    """The lines named, such as "K1-L3", and all those with n ≤ n_max (2 if none is named).

    A rate is in 1/s: one particle emits one photon, summed over all multipoles and final m.
    """
    atom = as_problem(problem)
    if not isinstance(atom, AtomProblem):
        raise InputError(
            f"lines is for atoms: a {atom.kind} problem has only one series of levels."
        )
    digits = limits.whole_number("digits", digits, 1, limits.MAX_DIGITS)
    atom.hartree_in(unit := unit or "hartree")
    if gauge not in GAUGES:
        raise unknown("gauge", gauge, GAUGES)
    pairs, levels, rows = _pairs(lines, n_max), Eigenfunctions(atom), []
    for done, pair in enumerate(pairs):
        progress.report("Lines", done, len(pairs))
        transition = _Transition(atom, levels, pair)
        energy, rate = to_own_digits(partial(transition, unit, gauge), digits)
        rows.append(Line("-".join(state.label for state in transition.states), energy, rate))
    is_zero = any(abs(float(row.energy.value)) < row.energy.error for row in rows)
    notes = (*atom.notes, *[_RECOIL] * atom.has_recoil, *[_DEGENERATE] * is_zero)
    settings = {"digits": digits, "unit": unit, "gauge": gauge} | atom.derived(digits)
    return Measurements("lines", atom, tuple(rows), settings, notes)
