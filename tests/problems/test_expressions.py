from fractions import Fraction

import mpmath
import pytest
import sympy
from expected import mp
from flint import arb

from spps_mp import InputError
from spps_mp.expressions.evaluation import Sampler
from spps_mp.expressions.expression import Number, affine, substituted
from spps_mp.expressions.parser import parse
from spps_mp.expressions.values import read_coefficient
from spps_mp.problems.parameters import read_parameters
from spps_mp.support.precision import to_mpmath, working_precision

x = sympy.Symbol("x")


def value_at(expr, point):
    with working_precision(280):
        return mp.convert(to_mpmath(Sampler(expr)(arb(point), 250)))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", Fraction(1, 10)),
        ("1_000.5e-3", Fraction(2001, 2000)),
        ("2^3^2", 512),
        ("-2^2", -4),
        ("2**-2", Fraction(1, 4)),
        ("1/2/4", Fraction(1, 8)),
        ("1 - 2 - 3", -4),
        ("−3 × 2", -6),
        ("I^2", -1),
    ],
)
def test_numbers_are_exact_and_operators_bind_as_in_mathematics(text, value):
    assert parse(text) == Number(Fraction(value))


@pytest.mark.parametrize(
    "name", ["sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "erf"]
)
@pytest.mark.parametrize(("argument", "z"), [("x", 0.75), ("-x", -0.75), ("x + I/2", 0.75 + 0.5j)])
def test_functions_take_their_principal_values(name, argument, z):
    assert abs(value_at(parse(f"{name}({argument})"), 0.75) - getattr(mp, name)(z)) < 1e-70


@pytest.mark.parametrize("name", ["sech", "coth", "cot", "sec", "csc", "asinh", "floor", "sign"])
def test_more_functions(name):
    assert abs(value_at(parse(f"{name}(-x)"), 1.75) - getattr(mp, name)(-1.75)) < 1e-70


def test_extremes_and_e():
    assert abs(value_at(parse("min(x, 3, e) + max(1, x)"), 4) - (mp.e + 4)) < 1e-70


def test_a_parameter_wins_over_a_newer_name():
    assert parse("e*min*sign", read_parameters({"e": 2, "min": 3, "sign": -1})) == parse("-6")


def test_conditions_on_the_whole_line():
    text = "Piecewise((1, abs(x) < 1), (2, abs(x - 1) > 3), (3, x < 0), (4, True))"
    expr = parse(text, interval=(None, None))
    assert [value_at(expr, point) for point in (-3, -1.5, 0, 2, 5)] == [2, 3, 1, 4, 2]


def test_conditions_on_a_linear_term():
    text = "Piecewise((1, abs((3 - x)/0.5) < 2), (2, 1 - x/2 > 1), (3, 5 < 2*x - 7), (4, True))"
    expr = parse(text, interval=(None, None))
    points = (-0.1, 0.1, 1.9, 2.1, 3.9, 4.1, 5.9, 6.1)
    assert [value_at(expr, point) for point in points] == [2, 4, 4, 1, 1, 4, 4, 3]


def test_letters_that_python_would_merge_stay_apart():
    names = read_parameters({"ℓ": 100, "l": 1, "ϵ": 20, "ε": 3})
    assert parse("ℓ + l + ϵ - ε", names) == parse("118")
    assert parse("𝑥") == parse("x")


def test_a_slope_that_cancels_is_no_slope():
    assert affine(parse("2*(1 + x - x)")) == (parse("2"), parse("0"))
    assert affine(parse("2*(1 + 3*x - x)")) == (parse("2"), parse("4"))
    with pytest.raises(InputError, match="b ≠ 0"):
        parse("Piecewise((0, 2*(1 + k*x - x) < 5), (10, True))", read_parameters({"k": 1}))


@pytest.mark.parametrize(("new_x", "image"), [("-x", -3), ("1 - x", -2), ("x + 1", 4)])
@pytest.mark.parametrize(
    "text", ["exp(-x)", "exp(1 - x)", "exp(x - 1)", "Piecewise((-x, x < 0), (1, True))"]
)
def test_x_is_substituted_once(text, new_x, image):
    """Some of these turn into x itself on the way."""
    expr = parse(text, interval=(None, None))
    assert abs(value_at(substituted(expr, parse(new_x)), 3) - value_at(expr, image)) < 1e-70


def test_cancellation_costs_no_digits():
    tiny = mp.mpf(2) ** -300
    assert abs(value_at(parse("(1 - cos(x))/x^2"), 2.0**-300) - (0.5 - tiny**2 / 24)) < 1e-70


@pytest.mark.parametrize(
    "text",
    [
        "Piecewise((1, x < 1), (2, x < 2), (3, True))",
        "Piecewise((3, x > 2), (2, 1 <= x), (1, True))",
        "Piecewise((2, 1 < x < 2), (1, x < 2), (3, x >= 2))",
        "Piecewise((1, x < 1), (9, x < 1/2), (2, (x > 0) & (x < sqrt(4))), (3, x > 2))",
    ],
)
def test_the_first_branch_that_applies_wins(text):
    assert [value_at(parse(text), point) for point in (0.25, 1.5, 7)] == [1, 2, 3]


@pytest.mark.parametrize(
    ("given", "value"),
    [
        (0.1, "0.1"),
        (Fraction(1, 3), mp.mpf(1) / 3),
        (mpmath.mpf(0.1), mp.mpf(0.1)),
        (1 + 0.1j, mp.mpc(1, "0.1")),
        (sympy.E * abs(x - 3) / 7, mp.e / 7),
        (sympy.Piecewise((1, x < 1), (sympy.pi, True)), mp.pi),
        (lambda t: mpmath.sqrt(t), mp.sqrt(2)),
    ],
)
def test_python_values(given, value):
    assert abs(value_at(read_coefficient("q", given), 2) - mp.mpmathify(value)) < 1e-70


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').system('true')", "not allowed"),
        ("__import__('os')", "Unknown function"),
        ("x.real", "not allowed"),
        ("[x for x in (1,)]", "not allowed"),
        ("lambda: 1", "not allowed"),
        ("0x10", "not allowed"),
        ("sine(x)", "Did you mean 'sin'"),
        ("Pi", "Did you mean 'pi'"),
        ("2x", "write products with"),
        ("x # 1", "#"),
        ("1/0", "Division by zero"),
        ("log(0)", "no finite value"),
        ("9^9^9^9", "limit"),
        ("exp(exp(exp(10)))", "limit"),
        ("1e999999999999", "limit"),
        ("(" * 500 + "x" + ")" * 500, "nesting"),
        ("sin(" * 100 + "x" + ")" * 100, "nesting"),
        ("-" * 5000 + "x", "nesting"),
        ("x+" * 20000 + "x", "characters"),
        ("Piecewise((1, x < 1))", "without a value"),
        ("Piecewise((1, x^2 < 1), (0, True))", "compares a . b.x"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


def test_parameters_may_come_in_any_order():
    assert read_parameters({"b": "2*c", "c": "1e1"})["b"] == Number(Fraction(20))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"b": "c", "c": "b"}, "circle"),
        ({"pi": 3}, "cannot be called"),
        ({"p0": "sin(x)"} | {f"p{k + 1}": f"sin(p{k}) + cos(p{k})" for k in range(40)}, "limit"),
    ],
)
def test_bad_parameters(table, cause):
    with pytest.raises(InputError, match=cause):
        read_parameters(table)
