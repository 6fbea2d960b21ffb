"""The algebra of asymptotics, against values in high precision. x is the t that falls to 0."""

import os
import random
from fractions import Fraction

import pytest
from flint import arb

from spps_mp import SppsError
from spps_mp.expressions.enclosures import algebra, constants, orders
from spps_mp.expressions.enclosures.analytic import NotAnalytic
from spps_mp.expressions.enclosures.asymptotics import tails
from spps_mp.expressions.enclosures.intervals import Interval
from spps_mp.expressions.enclosures.ranges import enclose
from spps_mp.expressions.evaluation import constant, evaluator, sign
from spps_mp.expressions.expression import ZERO
from spps_mp.expressions.parser import parse
from spps_mp.support.precision import to_ball, working_precision

FORMULAS = int(os.environ.get("SPPS_MP_DRAWS", 50))


@pytest.fixture(autouse=True)
def precision():
    with working_precision(128):
        yield


def read(text):
    return parse(text, {"u": parse("1/x")})


def scale_at(rank, x):
    if isinstance(rank, orders.Scale):
        return evaluator(rank.formula)(x) if rank.formula else order_at(rank.order, x)
    if rank > 0:
        return x ** -to_ball(Fraction(rank))
    return -x.log() if rank == 0 else scale_at(rank + 1, x).log()


def order_at(order, x):
    return sum((evaluator(a)(x) * scale_at(rank, x) for rank, a in order), arb(0)).exp()


def assert_within(value, low, high):
    assert not value < low and not value > high


def assert_holds(expr, tail):
    """The terms, and the bounds that are made from them, hold all along the tail."""
    for _, factor in tail.terms:
        assert factor.value is None or evaluator(factor.value)(arb(0)).overlaps(factor.range.ball)
    bounds = {}
    for unit, bound in ((tail.order, lambda: tail.leading), (orders.UNIT, tail.over)):
        try:
            bounds[unit] = bound()
        except NotAnalytic:
            continue
    with working_precision(400):
        for part in (1, 0.93, 0.77, 0.5, 0.31, 0.11, 0.02, 1e-3, 1e-9):
            x = tail.t * part
            value = evaluator(expr)(x)
            sizes = [(f.range, order_at(order, x)) for order, f in tail.terms]
            low = sum(each.low * size for each, size in sizes)
            assert_within(value, low, sum(each.high * size for each, size in sizes))
            for unit, bound in bounds.items():
                assert_within(value / order_at(unit, x), bound.low, bound.high)


def readings(expr):
    for halvings in (-1, 1, 3, 6, 12):
        try:
            yield tails([expr], arb(2) ** -halvings)[0]
        except NotAnalytic:
            continue


DYING = [
    "sech(u*exp(u/(1 + u)/5))^2",
    "exp(-u)*sin(7*u)",
    "sech(u*(2 + sin(u)))^2",
    "exp(-u*(2 + sin(u))) + exp(-2*u)",
    "1/(1 + exp(u*(2 + cos(u^2))))",
    "exp(u*(3 + sin(u)))/(1 + exp(u*(3 + sin(u))))^2",
    "exp(-u^2 + u*sin(u))",
    "exp(u*sin(u))*exp(-2*u)",
    "u^3*exp(-sqrt(u))",
    "exp(u - exp(u))",
    "sech(sinh(u))",
    "1/(exp(exp(u)) - 1)",
    "u^(-log(u))*u^5",
    "u^-u",
    "exp(-u^pi)*cosh(u^3)",
    "exp(-u/log(u))",
    "exp(-u*log(log(u)))",
    "exp(-floor(u))",
    "1 - tanh(sqrt(u^2 + 1/3))",
    "1 - erf(u*atan(u))",
    "sech(u^2/(1 + u))",
    "sech(asinh(u)^2)",
    "log(1 + exp(-u^(3/2)))*tanh(u*sin(u))",
    "log(cosh(u)) - u + log(2)",
    "exp(-u*exp(sin(u)))*sign(sin(u))",
    "2^-u*abs(cos(u))^(1/3)",
]


@pytest.mark.parametrize("text", DYING)
def test_a_tail_that_plainly_dies_is_seen_to(text):
    expr = read(text)
    *_, last = found = list(readings(expr))
    for tail in found:
        assert_holds(expr, tail)
    assert orders.growth(orders.times(last.order, orders.power_of_t(read("-100")))) < 0
    assert last.over().size < 1e-6


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("1/(1 - exp(-x)) - 1/x", "1/2"),
        ("x*log(x)^3 + x^pi - x^x", "-1"),
        ("exp(-1/x)/x^9 + (1 + x)^(1/x)", "exp(1)"),
        ("(5 - 7*cosh(u))/sinh(u)", "-7"),
        ("tanh(2 - u) + atan(u) + erf(u - 3) + asinh(-u)/log(u)", "pi/2 - 1"),
        ("x^2*(floor(u)^2 + sin(u)*u + abs(cos(u)))", "1"),
        ("((1 + x + x^2 + x^3 + x^4)^2*cos(3*x) - 1)/x", "2"),
        ("(exp(2*x) - 1 - 2*x)/x^2", "2"),
        ("x*tan(pi*sqrt(1 - x)/2)", "4/pi"),
        ("(sqrt(4/9 + x) - 2/3)/x", "3/4"),
        ("(1 - log(exp(1) - x))/x", "exp(-1)"),
        ("(-1e-60 - 1/4) + cos(x)/4", "-1e-60"),
        ("log(log(u + 20)) - log(log(u^2 + 20))", "-log(2)"),
        ("u^sqrt(8)/(1 + u^(2*sqrt(2))) + (u^sqrt(8) - u^(2*sqrt(2)))", "1"),
        ("abs(1/3 - u)*x + sign(x - 1/3)", "0"),
    ],
)
def test_limits_are_exact(text, limit):
    expr = read(text)
    *_, last = found = list(readings(expr))
    for tail in found:
        assert_holds(expr, tail)
    assert last.has_limit and last.limit().ball.rad() < 1e-30
    assert sign(last.factor(orders.UNIT).value - read(limit)) == 0


def formula(draw, depth):
    if depth == 0:
        return draw.choice(["x", "u", "u", "log(u)", "sqrt(u)", "1/3", "2", "pi", "sin(u)"])
    one, other = formula(draw, depth - 1), formula(draw, draw.randrange(depth))
    unary = ["exp", "exp", "log", "cosh", "tanh", "atan", "erf", "asinh", "cos", "abs", "floor"]
    forms = [f"({one}) {operator} ({other})" for operator in "+-*/"]
    forms += [f"{draw.choice(unary)}({sign}({one}))" for sign in "+-+"]
    forms.append(f"({one})^({draw.choice(['2', '-1', '3', '1/2', '-3/2', 'sqrt(2)'])})")
    return draw.choice(forms)


def test_random_formulas_are_enclosed():
    draw, read_in_all = random.Random(1), 0
    for _ in range(FORMULAS):
        try:
            expr = read(formula(draw, draw.randint(2, 4)))
        except SppsError:
            continue
        found = list(readings(expr))
        read_in_all += bool(found)
        for tail in found:
            assert_holds(expr, tail)
    assert read_in_all > 0.6 * FORMULAS


@pytest.mark.parametrize(
    ("text", "past_peak", "before_peak"),
    [
        ("exp(-u)*u^9", 0.1, 0.5),
        ("x*log(u)^3", 0.04, 0.2),
        ("log(log(u))^2/log(u)", 1e-4, 0.01),
        ("exp(9*u - exp(u))", 0.25, 0.6),
        ("exp(-u*(2 + sin(u)))*u^9", 0.02, 0.3),
    ],
)
def test_an_order_is_bounded_only_where_it_falls(text, past_peak, before_peak):
    expr = read(text)
    (tail,) = tails([expr], arb(past_peak))
    assert tail.over().size.is_finite()
    assert_holds(expr, tail)
    with pytest.raises(NotAnalytic):
        tails([expr], arb(before_peak))[0].over()


@pytest.mark.parametrize(
    "text", ["exp(u*sin(u))", "exp(u*(2 + sin(u)))*exp(-u*(2 + cos(u)))", "exp(u)*sech(u + sin(u))"]
)
def test_what_swings_has_no_limit(text):
    (tail,) = tails([read(text)], arb(1e-3))
    try:
        has_limit = tail.has_limit
    except NotAnalytic:
        has_limit = False
    assert not has_limit


def test_a_logarithm_is_an_order_only_where_it_is_positive():
    with pytest.raises(NotAnalytic):
        tails([read("log(u)")], arb(2))


@pytest.mark.parametrize(
    ("integrand", "primitive"),
    [
        ("u^3", "u^3/3"),
        ("1", "log(u)"),
        ("log(u)^-3", "log(u)^-2/2"),
        ("1/log(u)", "log(log(u))"),
        ("exp(-3*u^2)", "exp(-3*u^2)/(6*u^2)"),
    ],
)
def test_integrals_in_the_logarithm(integrand, primitive):
    given, expected = tails([read(integrand), read(primitive)], arb(1e-3))
    order, factor = orders.integral(given.order)
    assert order == expected.order
    assert sign(factor - expected.factor(order).value) == 0


def test_a_constant_in_an_interval_has_a_limit_but_no_value():
    (tail,) = tails([read("x")], arb(0.5))
    total = tail + tail.term(Interval(arb(1), arb(2)))
    assert total.limit() == Interval(arb(1), arb(2)) and total.factor(orders.UNIT).value is None


def test_a_value_that_overflows_is_enclosed_only_in_a_denominator():
    far = arb(300, 0.1)
    assert abs(enclose(read("1/(2 + cosh(sinh(x)))"), far)) < 1e-300
    for text in ("cosh(sinh(x))", "1/(exp(exp(x)) - cosh(sinh(x)))", "sech(exp(exp(x)))"):
        with pytest.raises(NotAnalytic):
            enclose(read(text), far)


def test_a_negative_constant_to_a_varying_power_is_not_real():
    assert algebra.is_real(read("2^x")) and not algebra.is_real(read("1 + (-1)^x"))
    with pytest.raises(NotAnalytic):
        tails([read("(-1)^x")], arb(0.1))


@pytest.mark.parametrize(
    ("text", "is_zero"),
    [
        ("exp(2/3)*exp(1/3)/exp(1) - 1", True),
        ("exp(2/3)*exp(1/3) - 1", False),
        ("2^(2/3)*2^(5/6)/sqrt(2) - 2", True),
        ("2^(2/3)*2^(2/3) - 2^(1/3)", False),
        ("sqrt(exp(3))^2*(3*exp(-1))^3 - 27", True),
        ("(4/9)^(-3/2) - 27/8 + log(exp(1/3)) - exp(log(1/3))", True),
        ("sqrt(2)^-3*sqrt(3) + 1", False),
    ],
)
def test_a_simplest_form_is_the_same_number(text, is_zero):
    simplest = constants.simplest(read(text))
    assert (simplest == ZERO) == is_zero
    assert constant(simplest).overlaps(constant(read(text)))
