"""Spectra in closed form, which stand in for the solver where only reading and matching matter."""

import mpmath
import pytest
from layouts import sommerfeld

from spps_mp import AtomProblem, Eigenvalue, Spectrum, api
from spps_mp.atoms.states import State, orbital
from spps_mp.errors import TooFewStatesError


def _solve(problem, *, digits, count=None, start=1, states=None):
    """Tin for an atom. Otherwise -1/(index + l)², of which a parameter `most` keeps so many."""
    rows = []
    if isinstance(problem, AtomProblem):
        kappa = problem.kappa
        states = states or [State(i + orbital(kappa), kappa) for i in range(start, start + count)]
        for state in states:
            rows.append((state.nodes + 1, sommerfeld(*state), state._asdict()))
    else:
        keys = problem.to_dict()
        most = int(keys.get("parameters", {}).get("most", 10**6))
        if start + count - 1 > most:
            error = TooFewStatesError("Too few.")
            error.available = most
            raise error
        l = int(keys.get("l", 0))
        rows = [(i, -1 / (i + l) ** 2, {}) for i in range(start, start + count)]
    found = (
        Eigenvalue(index=i, value=mpmath.mpf(value), error=mpmath.mpf(1e-25), **state)
        for i, value, state in rows
    )
    return Spectrum(problem, tuple(found))


@pytest.fixture
def closed_forms(monkeypatch):
    monkeypatch.setattr(api, "solve", _solve)
