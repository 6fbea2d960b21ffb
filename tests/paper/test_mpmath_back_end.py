"""`--method paper --backend mpmath` does all its multiprecision work in mpmath."""

import ast
from pathlib import Path

import mpmath
import pytest

import spps_mp.paper
from spps_mp import AtomProblem, BesselProblem, regular_solution, solve
from spps_mp.expressions import evaluation
from spps_mp.numerics.arithmetic import Arithmetic
from spps_mp.numerics.numbers import Flint

STRING = BesselProblem(l=0, a=1, q="sin(x)^2 + cos(x)^2")
MPMATH = {"method": "paper", "backend": "mpmath", "digits": 12}


class FlintUsedError(Exception):
    pass


@pytest.fixture
def no_flint(monkeypatch):
    """FLINT's arithmetic raises, and the values that it gives to expressions are wrong."""

    def refuse(*_):
        raise FlintUsedError

    for name in (*Arithmetic.__abstractmethods__, "real", "complex"):
        monkeypatch.setattr(Flint, name, property(refuse))
    sample, value_of = evaluation.Samplers.__call__, evaluation.value_of
    wrong = 1 + 2.0**-32

    def samples(self, points, bits):
        return [[(z * wrong).mid() for z in row] for row in sample(self, points, bits)]

    monkeypatch.setattr(evaluation.Samplers, "__call__", samples)
    monkeypatch.setattr(evaluation, "value_of", lambda expr: (value_of(expr) * wrong).mid())


def test_flint_is_reached_only_through_the_arithmetic():
    for path in Path(spps_mp.paper.__file__).parent.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        imports = [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
        names = {alias.name for node in imports for alias in node.names}
        names |= {getattr(node, "module", None) for node in imports}
        assert not names & {"flint", "FLINT", "value_of", "Sampler", "evaluator"}, path


def test_the_default_back_end_is_stopped(no_flint):
    with pytest.raises(FlintUsedError):
        solve(STRING, count=1, method="paper")


def test_coefficients_and_roots(no_flint):
    (row,) = solve(STRING, count=1, **MPMATH)
    assert abs(row.value - (mpmath.pi**2 + 1)) < 1e-12


def test_an_atom(no_flint):
    """With Z/c = 3/5 the ground state has E = (4/5) mc²."""
    (row,) = solve(
        AtomProblem(Z=3, c=5, kappa=-1, nucleus="shell", radius="1e-12"), count=1, **MPMATH
    )
    assert abs(row.value + 5) < 1e-12


def test_interpolation(request):
    """A solution first sketches its problem, to know where to plot. No series is summed by then."""
    solution = regular_solution(STRING, 2, **MPMATH)
    request.getfixturevalue("no_flint")
    assert abs(solution("0.3")[0] - mpmath.sin(0.3)) < 1e-12
