"""Theorem 1, and the intervals, charts and identities on which the other theorems stand."""

from fractions import Fraction
from itertools import product

import mpmath
import pytest
from flint import acb, arb
from proof.exact_values import assert_encloses, formula

from spps_mp import NotReachedError
from spps_mp.expressions import fermi
from spps_mp.expressions.enclosures import algebra, signs
from spps_mp.expressions.enclosures.analytic import NotAnalytic, box, taylor
from spps_mp.expressions.enclosures.charts import Chart, by_powers
from spps_mp.expressions.enclosures.intervals import Interval, values
from spps_mp.expressions.enclosures.ranges import enclose
from spps_mp.expressions.enclosures.signs import advance, doubt_of_sign
from spps_mp.expressions.enclosures.stretches import stretches
from spps_mp.expressions.evaluation import evaluator
from spps_mp.expressions.expression import ZERO, Call, X
from spps_mp.expressions.parser import parse
from spps_mp.support.precision import to_ball, working_precision
from spps_mp.support.undecided import Undecided

ROUGH = "(exp(130) + 1 - exp(260)/exp(130))"
"""It is 1, and at 200 bits its radius is about 1/1000."""


@pytest.fixture(autouse=True)
def precision():
    with working_precision(200):
        yield


def true_value(expr, x):
    with working_precision(600):
        return evaluator(expr)(x)


@pytest.mark.parametrize(
    "text",
    [
        "tanh(3*x - 5)",
        "sinh(x)/cosh(2*x)",
        "x^x + 2^x",
        "asinh(1 - 3*x)",
        "atan(x)*erf(x) - tan(x)",
        "(x + I)^(-5/3)",
    ],
)
def test_taylor_coefficients_agree_with_mpmath(text):
    names = {**vars(mpmath), "I": 1j, "third": mpmath.mpf(1) / 3}
    source = text.replace("^", "**").replace("5/3", "5*third")
    expected = mpmath.taylor(lambda x: eval(source, names | {"x": x}), 0.75, 4)
    series = taylor(parse(text), arb(0.75), arb(1), 5)
    for k, value in enumerate(expected):
        assert abs(series[k] - to_ball(value)) < 1e-45


@pytest.mark.parametrize(
    ("text", "centre"),
    [
        ("1/(x^2 + 1)", 1j),
        ("sqrt(x)", -1),
        ("log(x)", 0),
        ("atan(x)", 2j),
        ("asinh(x/1000 + 2*I)", 0),
        ("asinh(x/1000 - 2*I)", 0),
        ("floor(x)", 0.5),
        ("tan(x)", 1.5),
        ("tanh(x)", 1.5j),
        ("abs(x)", 1),
        ("1/(1 + exp(x))", 3.1j),
        ("1/(2 - exp(x))", 0.7),
        ("1/(x*exp(9*x) - 1)", 0.2),
        ("1/cosh(x)", 1.5j),
        ("1/(sinh(x) - 1.1)", 1),
        ("1/(cosh(x) - 1.6)", 1),
        ("(x - 3)^-3", 3),
        ("Piecewise((0, x < 1), (1, True))", 3),
    ],
)
def test_poles_cuts_and_pieces_are_not_analytic(text, centre):
    with pytest.raises(NotAnalytic):
        enclose(parse(text), acb(centre) + box(arb(0.125)))


@pytest.mark.parametrize("text", ["1/x", "exp(1/x)", "x^(-3)", "tanh(I*pi/2 + x)", "tan(pi/2 + x)"])
def test_no_series_is_formed_about_a_ball_that_holds_a_pole(text):
    with pytest.raises(NotAnalytic):
        taylor(parse(text), arb(0.25, 0.5), arb(1), 3)


@pytest.mark.parametrize(
    "text",
    [
        "1/(1 + exp(9*x))",
        "x^3/cosh(4*x)^2",
        "(x - 3)^2*sinh(x) - 1/x",
        "x^(-3/2 + I)",
        "tanh(9*x)",
        "exp(4*x)",
        "exp(-4*x)^-2",
        "exp(4*x) + exp(4*x - 1/99)",
        "exp(4*x)*exp(x)",
        "cosh(4*x - 12)",
        "1/sinh(4*x)",
    ],
)
def test_ranges_hold_the_values_on_a_wide_box(text):
    expr = parse(text)
    points = [acb(*parts) for parts in product((2, 2.5, 3, 4), (-1, 0, 0.375, 1))]
    found = [true_value(expr, x) for x in points]
    for value in found:
        assert_encloses(
            enclose(expr, acb(3) + box(arb(1))), value, 1e4 * max(1, sum(map(abs, found)))
        )


REAL = [
    "x^2 - abs(x)^(1/3)",
    "cosh(x)*sin(5*x) - x^3",
    "Piecewise((x, x < 0.1), (1/x, True))",
    "1/Piecewise((9, x < 0.1), (1, True))",
    "Piecewise((1, x < 0.1), (9, True))*exp(x)",
    "floor(3*x) + sign(x)",
    "x*(x - 1)",
    "-x",
    "x^2",
    "abs(x)",
    "abs(x - 3)",
    "cosh(x)",
    "cos(x)",
    "tan(x/2)",
    "(x + 2)^-pi",
]
POINTS = (-1, -0.3, 0, 2.0**-9, 0.11, 1.6, 2)


@pytest.mark.parametrize("text", REAL)
def test_intervals_hold_the_values(text):
    expr = formula(text)
    (whole,) = values([expr], Interval(arb(-1), arb(2)))
    for x in POINTS:
        assert_encloses(whole.ball, true_value(expr, arb(x)), 40)


@pytest.mark.parametrize("text", REAL[3:-2])
def test_ranges_hold_the_values_on_a_real_ball(text):
    expr = formula(text)
    for x in POINTS:
        assert_encloses(enclose(expr, arb(0.5, 1.5)), true_value(expr, arb(x)), 80)


@pytest.mark.parametrize("text", ["x + 1/1024", "x*x", "-x", "x^3", "exp(x)", "-1/3", "log(x/2)"])
def test_the_ends_of_an_interval_are_rounded_outward(text):
    expr = formula(text)
    for x in (arb(k) / 64 + arb(2) ** -20 for k in range(65, 75)):
        with working_precision(8):
            (found,) = values([expr], Interval(x, x))
        assert found.low <= true_value(expr, x) <= found.high < found.low + 0.2


@pytest.mark.parametrize(
    "text",
    ["1/x", "x^-2", "sqrt(x)", "abs(x)^-0.5", "log(x)", "tan(x)", "x + I", "(x + 1)^(1 + I)"],
)
def test_what_has_no_real_interval(text):
    with pytest.raises(NotAnalytic):
        values([formula(text)], Interval(arb(-1), arb(2)))


def test_a_step_of_a_complex_function_has_no_range():
    with pytest.raises(NotAnalytic):
        enclose(formula("sign(x + I)"), arb(1, 0.5))


@pytest.mark.parametrize("x", [1 - 2.0**-30, 1 + 2.0**-30])
def test_near_an_edge_that_is_known_roughly_either_piece_may_apply(x):
    for shift in ("", " + 1e-6", " - 1e-6"):
        expr = formula(f"Piecewise((0, x < {ROUGH}{shift}), (1, True))")
        assert values([expr], Interval(arb(x), arb(x))) == [Interval(arb(0), arb(1))]


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (f"Piecewise((x, x < {ROUGH}), (5, True))", [1]),
        ("abs(x^2 - 2) + sign(x - 1/3)", [Fraction(1, 3), 2**0.5]),
        ("sign((x - 1/3)*(x - 1/3 - 1e-70))", [Fraction(1, 3)]),
        ("floor(3*x/4)", [Fraction(4, 3)]),
        ("max(x, 3*x - 1)", [0.5]),
    ],
)
def test_each_stretch_has_the_formula_that_applies_on_all_of_it(text, edges):
    expr = formula(text)
    found = list(stretches((expr,), arb(0), arb(2)))
    assert len(found) == len(edges) + 1
    for before, edge, after in zip(found, edges, found[1:], strict=False):
        assert edge - 0.01 < float(before.right) < edge + 1e-15
        assert edge - 1e-15 < float(after.left) < edge + 0.01
    for left, right, (own,) in found:
        for x in (left + 2.0**-40, right - 2.0**-40):
            assert_encloses(evaluator(own)(x), true_value(expr, x), 1e-50)


@pytest.mark.parametrize("text", ["abs(x + I)", "sqrt(Piecewise((1, x < 1), (-1, True)))"])
def test_no_stretch_hides_a_complex_value(text):
    with pytest.raises(NotReachedError):
        list(stretches((formula(text),), arb(0), arb(2)))


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("anchor", [None, "1/3"])
@pytest.mark.parametrize(
    "text",
    [
        "Piecewise((x, x < -50), (2, x < 0.3), (3*x, x < 0.35), (4, x < 50), (x^2, True))",
        "abs(x - 0.3) + abs(x - 0.35) + abs(x^2 - 2500)",
        "floor(atan(x/40)) + floor(19.5/(1 + x^2))",
    ],
)
def test_a_local_expression_holds_as_far_as_its_chart_reaches(text, anchor, side):
    expr, chart = formula(text), Chart(anchor and formula(anchor), side, arb(0.25))
    local = chart.local(expr)
    assert chart.reach > 1e-3
    for t in (chart.reach, chart.reach / 9):
        assert_encloses(evaluator(local)(t), evaluator(expr)(chart.point(t)), 1e-45)
        slope = (chart.point(t * (1 + 2.0**-40)) - chart.point(t)) * 2**40
        assert abs(evaluator(chart.speed)(t) / slope - 1) < 1e-9


def test_an_edge_that_may_lie_beside_the_anchor_is_not_taken_to_be_on_it():
    expr = formula("Piecewise((0, x < pi - 1e-70), (1, True))")
    with pytest.raises(Undecided):
        Chart(formula("pi"), 1, arb(1)).local(expr)


def test_a_march_stops_before_a_box_that_fails_or_cannot_be_bounded():
    def holds(region):
        return values([formula("log(2 - x)")], region)[0].low > -9

    assert 1.99 < list(advance(holds, arb(0), arb(3)))[-1] < 2 - arb(-9).exp()


@pytest.mark.parametrize("text", ["x^2 - 2*x - 4", "4 - x^2 + 2*x"])
def test_a_monotonic_function_may_be_negative_at_either_end_of_a_box(text):
    assert not signs._never_negative_on(formula(text), Interval(arb(3), arb(4)))


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("x", "x - 1e-30"),
        ("3 - x", "3 - 1e-30 - x"),
        ("x^2 - 2*x + 1", "x^2 - 2*x + 1 - 1e-9"),
        ("1 + cos(4*x)", "1 - 1e-30 + cos(4*x)"),
        ("abs(x - 1)", "(x - 1)*(x - 1 - 1e-20)"),
        ("x^2*(x - 1)^2", "(1 + x)*(x - 1)"),
        ("x^2 - 2*x + 1.01", "x^2 - 2*x + 0.99"),
        ("x^2 - 2*x + 1 + 1e-9", "x^2 - (2 - 3e-13)*x + (1 - 2e-13)*(1 - 1e-13)"),
        ("1 - cos(1e-10)", "cos(1e-60) - 1"),
        (
            "Piecewise((1 - x, x < 1), (x - 1, True))",
            "Piecewise((1 - x, x < 1), ((x - 1)*(x - 1 - 1e-3), True))",
        ),
    ],
)
def test_a_sign_is_proved_only_where_it_holds(true, false):
    ends = Chart(ZERO, -1, arb(1.5)), Chart(formula(3), 1, arb(1.5))
    assert doubt_of_sign(formula(false), *ends) is not None
    assert doubt_of_sign(formula(true), *ends) is None


@pytest.mark.parametrize(
    "text",
    [
        "sin(x + pi/2) + 2*cos(x + pi) + 3*tan(x - pi/2) + 4*sin(x + pi/3)",
        "(x + sqrt(2))^3*(x - sqrt(2))/x + (x^2)^(1/2)",
        "(1 + I*x)^4 + sin(3*pi/2)*x + cos(pi/3) + sin(pi + 1) + (2^(1/3)*x)^2",
        "(2 + I*x)^-2*exp(x)",
    ],
)
def test_rewriting_keeps_the_value(text):
    expr, x = formula(text), arb(-0.75)
    value = true_value(expr, x)
    for rewrite in (algebra.collected, algebra.canonical, algebra.tidied):
        assert_encloses(evaluator(rewrite(expr))(x), value, 1e-50)
    parts = [evaluator(part)(x) for part in algebra.real_parts(expr)]
    for part, true in zip(parts, (value.real, value.imag), strict=False):
        assert_encloses(part, true, 1e-50)


def test_what_is_not_shown_is_not_claimed():
    assert not algebra.vanishes(formula("1 - cos(1e-60)"))
    assert not algebra.is_real(formula("x + 1e-99*I"))
    assert not algebra.is_real(formula("(-1)^x"))
    # At x = 1 the base is -1, and the root is I whatever the sign of I in the base.
    assert algebra.conjugate(formula("sqrt(I*(x - 1) - 1)")) is None


@pytest.mark.parametrize("name", [*algebra._SLOPES, "x^", "2*x*"])
def test_derivatives_agree_with_a_difference_quotient(name):
    expr, x, step = formula(f"{name}(x^3/2 + 1/4)"), arb(0.75), arb(2) ** -80
    quotient = (true_value(expr, x + step) - true_value(expr, x - step)) / (2 * step)
    assert abs(evaluator(algebra.derivative(expr))(x) - quotient) < 1e-30


@pytest.mark.parametrize("text", ["sqrt(2*x - x^2)*log(3*x^pi)", "(x + x^sqrt(2))^2/x^2 + x^x"])
def test_the_logarithmic_form_is_the_same_function(text):
    expr, t = parse(text), arb(0.3)
    assert abs(evaluator(by_powers(expr, True))(t.log()) - evaluator(expr)(t)) < 1e-50


@pytest.mark.parametrize(
    ("k", "centre", "radius", "width"),
    [
        (3, -9, 1, 0.01),
        (3, 0, 1, 9),
        (3, 12, 1, 200),
        (1, 12, 1, 2.1),
        (1, 2.9j, 1 / 64, 19),
        (1, 0.03 + 3.1j, 1 / 64, 320),
        (1, -0.03 + 3.1j, 1 / 64, 320),
        (1, 0.25 + 3.14j, 1 / 64, 22),
        (1, -0.25 + 3.14j, 1 / 64, 22),
    ],
)
def test_fermi_integrals_on_a_complex_box(k, centre, radius, width):
    found = fermi.enclosure(k, acb(centre) + box(arb(radius)))
    for offset in (1, 1 + 1j, -1, -1j):
        assert_encloses(found, -(-acb(centre + radius * offset).exp()).polylog(k), width)


def test_a_fermi_integral_is_not_bounded_on_its_cut():
    assert not fermi.enclosure(3, acb(0, 3) + box(arb(1))).is_finite()


@pytest.mark.parametrize("y", [-300, -9, -1 / 64, 0, 3])
def test_fermi_integrals_on_the_real_axis(y):
    exact = -(-arb(y).exp()).polylog(3)
    for bits in range(10, 30):
        with working_precision(bits):
            found = fermi.fermi_dirac(3, arb(y))
        assert_encloses(found, exact, exact * 2.0 ** (8 - bits))


def test_the_accelerated_series_when_it_is_cut_early(monkeypatch):
    short = fermi._accelerated.__wrapped__(3, 20)
    monkeypatch.setattr(fermi, "_accelerated", lambda *_: short)
    assert_encloses(fermi.fermi_dirac(3, arb(0)), 3 * arb(3).zeta() / 4, 2.0**-20)


def test_the_series_of_a_fermi_integral():
    series = taylor(Call("fermi3", 1 - 2 * X), arb(1), arb(1), 6)
    with mpmath.workdps(40):
        for k in range(6):
            exact = -mpmath.polylog(3 - k, -mpmath.exp(-1)) * (-2) ** k / mpmath.factorial(k)
            assert abs(series[k] - to_ball(exact)) < 1e-35


def test_the_fermi_radius_is_enclosed():
    fine = fermi.half_density_radius(arb(11))
    with working_precision(30):
        coarse = fermi.half_density_radius(arb(11))
        wide = fermi.half_density_radius(arb(11, 1e-3))
    assert coarse.contains(fine) and coarse.rad() < 1e-4 and fine.rad() < 1e-50
    assert wide.contains(fermi.half_density_radius(arb(11.000999)))
    moments = [-(-fine.exp()).polylog(k) for k in (3, 5)]
    assert abs(12 * moments[1] / moments[0] - 121) < 1e-50
