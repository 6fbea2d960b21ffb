"""The mpmath back end is a second opinion: it shares no arithmetic with FLINT's."""

import mpmath
import pytest
from expected import assert_meets, mp
from flint import acb, arb

from spps_mp import (
    AtomProblem,
    BesselProblem,
    DiracProblem,
    ParticleProblem,
    SturmLiouvilleProblem,
    characteristic,
    eigenfunction,
    regular_solution,
    solve,
)
from spps_mp.auto.propagation import chain, links
from spps_mp.expressions import evaluation
from spps_mp.expressions.parser import parse
from spps_mp.numerics.plain import PLAIN
from spps_mp.support.precision import working_precision

DIGITS = 13


@pytest.fixture
def spoil_flint(monkeypatch):
    """After a call, FLINT samples and constants are wrong from the tenth digit on."""

    def spoil():
        sample, value_of = evaluation.Samplers.__call__, evaluation.value_of

        def wrong(self, points, bits):
            return [[(z * (1 + 2.0**-32)).mid() for z in row] for row in sample(self, points, bits)]

        monkeypatch.setattr(evaluation.Samplers, "__call__", wrong)
        monkeypatch.setattr(evaluation, "value_of", lambda e: (value_of(e) * (1 + 2.0**-32)).mid())

    return spoil


@pytest.fixture
def kinds_of_number(monkeypatch):
    """The types in all samples, series and values of Δ."""
    seen, transfer, call = set(), links.transfer, chain.Chain.__call__

    def watched_transfer(quadrature, M, W, count):
        powers = transfer(quadrature, M, W, count)
        seen.update(type(z) for row in (*M, *W, *powers, quadrature.rule.nodes) for z in row)
        return powers

    def watched_call(self, lam):
        value = call(self, lam)
        seen.update((type(lam), type(value)))
        return value

    monkeypatch.setattr(links, "transfer", watched_transfer)
    monkeypatch.setattr(chain.Chain, "__call__", watched_call)
    return seen


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (BesselProblem(l=1, a=1, q="-1/x"), {}),
        (BesselProblem(l=0, a="inf", q="x^2 + 9/(64*x^6)"), {}),
        (DiracProblem(kappa=1, a=1, p1="I*x", r12="x"), {}),
        (ParticleProblem(kappa=-1, a=1, c=1, vector="-0.5/x"), {}),
        (AtomProblem(Z=92, kappa=-1, nucleus="sphere", rms="5.8571 fm"), {}),
        (SturmLiouvilleProblem(interval=[0, 1], p="sqrt(1 - x^2)", left=[1, "pi"]), {}),
        (SturmLiouvilleProblem(interval=[0, "pi"], q="cos(x)"), {"start": 1000}),
    ],
    ids=["power law", "barriers", "complex", "particle", "atom", "weakly regular", "uniform"],
)
def test_the_back_ends_agree(problem, options, spoil_flint, kinds_of_number):
    fast = solve(problem, count=1, digits=DIGITS + 3, **options)
    assert kinds_of_number <= {arb, acb}
    kinds_of_number.clear()
    spoil_flint()
    plain = solve(problem, count=1, digits=DIGITS, backend="mpmath", **options)
    assert_meets(plain, [fast[0].value], DIGITS, known_to=DIGITS + 3)
    assert kinds_of_number
    assert kinds_of_number <= {PLAIN.real, PLAIN.complex}
    assert isinstance(plain[0].value, mpmath.mpf | mpmath.mpc)


def test_spoiling_flint_spoils_its_own_back_end(spoil_flint):
    spoil_flint()
    (row,) = solve(BesselProblem(l=0, a="pi"), count=1, digits=DIGITS)
    assert abs(row.value - 1) > 1e-11


@pytest.mark.parametrize(
    ("text", "expected"),
    [("(1 - cos(x))/x^2", "0.5"), ("(sqrt(2)^2 - 2)/x + 3", 3), ("(exp(1e-60) - 1)*1e60", 1)],
)
def test_cancellation_costs_mpmath_no_digits(text, expected):
    with working_precision(128):
        ((value,),) = PLAIN.samplers([parse(text)], False)([PLAIN.real((1, -300))], 100)
    assert abs(mp.convert(value) - mp.mpf(expected)) < 1e-30


def test_a_fermi_potential_in_mpmath():
    potential = AtomProblem(Z=92, nucleus="fermi", rms="5.8571 fm").potential
    with working_precision(128):
        for x in (1e-9, 1e-4, 2e-4):
            ((plain,),) = PLAIN.samplers([potential], False)([PLAIN.real(x)], 90)
            assert abs(arb(plain) / evaluation.Sampler(potential)(arb(x), 100) - 1) < 1e-26


@pytest.mark.parametrize(
    "compute",
    [
        lambda **options: regular_solution("boyd", "3+2i", **options)("0.5"),
        lambda **options: regular_solution(AtomProblem(Z=92, kappa=1), -3, **options)("0.01"),
        lambda **options: characteristic(DiracProblem(kappa=-1, a=1, r12="x"), **options)([200]),
        lambda **options: eigenfunction(BesselProblem(l=1, a=1), **options)("0.3"),
    ],
    ids=["solution", "atom", "characteristic", "eigenfunction"],
)
def test_they_agree_on_functions(compute, spoil_flint):
    fast = compute(digits=DIGITS + 3)
    spoil_flint()
    for ours, theirs in zip(compute(digits=DIGITS, backend="mpmath"), fast, strict=True):
        assert abs(ours - theirs) <= abs(theirs) * 10.0**-DIGITS
