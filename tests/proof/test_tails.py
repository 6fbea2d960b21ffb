"""Theorem 2, on formulas for which its bounds are nearly attained. x is the t that falls to 0."""

import pytest
from flint import arb
from proof.exact_values import assert_encloses, formula

from spps_mp.expressions.enclosures.analytic import NotAnalytic
from spps_mp.expressions.enclosures.asymptotics import tails
from spps_mp.expressions.enclosures.constants import simplest
from spps_mp.expressions.evaluation import evaluator
from spps_mp.expressions.expression import Call
from spps_mp.support.precision import working_precision


@pytest.fixture(autouse=True)
def precision():
    with working_precision(128):
        yield


def read(text):
    return formula(text.replace("U", "(1/x)"))


@pytest.mark.parametrize(
    ("text", "t", "width"),
    [
        ("exp(-U)*U^3", 1 / 4, 1.2),
        ("exp(U - exp(U))", 1 / 2, 0.1),
        ("(exp(x) - 1 - x - x^2/2)*U^3", 1, 0.3),
        ("(1 + x + x^2 + x^3 + x^4 + x^5 + x^6 + x^7)", 1, 7.1),
        ("exp(-U*(2 + sin(U)))*exp(U/2)", 1 / 2, 1.1),
        ("exp(-U*(2 + sin(U)))", 1 / 2, 0.2),
        ("(exp(-U*(2 + sin(U))) + exp(-2*U))*exp(U)", 1 / 2, 1.2),
        ("exp(U*sin(U))*exp(-U)", 1 / 2, 1.1),
        ("log(exp(U*(2 + sin(U))))*x", 1 / 2, 2.1),
        ("log(exp(log(log(U))^2))/log(U)", 2.0**-20, 0.6),
        ("exp(2*log(log(U)))*x", 1 / 16, 0.5),
        ("exp(-2*log(log(U)))", 1 / 16, 0.14),
        ("sin(U) + x", 1 / 2, 2.6),
        ("floor(U) - U", 1 / 2, 1.1),
        ("(1 - erf(U))*exp(U^2)", 1 / 2, 1.1),
        ("atan(U*sin(U))", 1 / 2, 3.2),
        ("tanh(U*sin(U))", 1 / 2, 2.1),
        ("abs(sin(U) - 1/2)", 1 / 2, 1.6),
        ("abs(1 - 3*x)", 1, 2.1),
        ("sign(sin(U))", 1 / 2, 2.1),
        ("sign(1 - 3*x)", 1, 2.1),
        ("x*log(x)", 1 / 4, 0.4),
    ],
)
def test_tails_hold_the_values(text, t, width):
    expr = read(text)
    found = tails([expr], arb(t))[0].over()
    with working_precision(400):
        for part in (1, 0.93, 0.77, 0.61, 0.5, 0.425, 0.31, 0.25, 0.11, 0.05):
            value = evaluator(expr)(arb(t * part))
            assert not value < found.low and not value > found.high
    assert found.high - found.low < width


def test_a_fermi_integral_lies_between_zero_and_the_exponential():
    expr = Call("fermi3", read("U")) * read("exp(-U)")
    found = tails([expr], arb(0.5))[0].over()
    assert 0 <= found.low < evaluator(expr)(arb(0.25)) < found.high <= 1


@pytest.mark.parametrize(
    ("text", "t"),
    [
        ("exp(-U)*U^9", 1 / 2),
        ("exp(-sqrt(U))*U^3", 1 / 16),
        ("x*log(U)^9/log(log(U))^10", 1 / 20),
        ("exp(9*U - exp(U))", 0.6),
        ("log(U)*x", 2),
        ("exp(log(U)*sin(U))", 1 / 2),
        ("x^I", 1 / 2),
    ],
)
def test_what_is_not_bounded_on_this_tail(text, t):
    """Each has a peak farther on, changes sign, or is not real."""
    with pytest.raises(NotAnalytic):
        tails([read(text)], arb(t))[0].over()


@pytest.mark.parametrize(
    "text",
    [
        "sin(U)",
        "2 + sin(U)",
        "2*sin(U)",
        "1/(2 + sin(U))",
        "x*log(exp(U*(2 + sin(U))))",
        "exp(U*(2 + sin(U)))*exp(-U*(2 + cos(U)))",
    ],
)
def test_what_has_no_limit(text):
    with pytest.raises(NotAnalytic):
        tails([read(text)], arb(2) ** -9)[0].limit()


@pytest.mark.parametrize(("text", "t"), [("log(U)", 2), ("1 - 3*x", 1), ("sin(U)", 0.5)])
def test_no_sign_is_claimed_where_it_changes(text, t):
    try:
        sign = tails([read(text)], arb(t))[0].sign
    except NotAnalytic:
        sign = 0
    assert sign == 0


def test_a_remainder_is_not_taken_for_the_limit():
    """Its range depends on the tail. The limit is 1/6."""
    (tail,) = tails([read("(exp(x) - 1 - x - x^2/2)*U^3")], arb(1))
    assert not tail.has_limit or tail.limit().ball.rad() < 1e-30


@pytest.mark.parametrize(
    "text", ["cos(x) - cos(1e-60)", "sqrt(1 + 1e-60 + x) - 1", "sqrt(2 + 1e-60 + x) - sqrt(2)"]
)
def test_constants_that_nearly_cancel_are_kept(text):
    expr = read(text)
    (tail,) = tails([expr], arb(0.5))
    with working_precision(800):
        assert 0 < evaluator(expr)(arb(0)) < tail.limit().high < 1e-30


def test_equal_exponentials_that_meet_in_a_product_are_joined():
    joined = simplest(read("exp(1/3)*(exp(1/3) + 1)"))
    third = (arb(1) / 3).exp()
    assert_encloses(evaluator(joined)(arb(0)), third * (third + 1), 1e-30)
