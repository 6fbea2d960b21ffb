"""Questions about constants are decided with a proof, or refused."""

import mpmath
import pytest

from spps_mp import BesselProblem, InputError, NotReachedError, solve
from spps_mp.expressions.enclosures import algebra
from spps_mp.expressions.evaluation import approximate, sign
from spps_mp.expressions.parser import parse
from spps_mp.support.precision import working_precision

MACHIN = "16*atan(1/5) - 4*atan(1/239)"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("pi - pi", 0),
        ("sin(pi)", 0),
        ("sqrt(8)/2 - sqrt(2)", 0),
        ("log(4) - 2*log(2)", 0),
        ("exp(log(3)) - 3", 0),
        ("4*atan(1) - pi", 0),
        ("sin(1)^2 + cos(1)^2 - 1", 0),
        ("cosh(1) - (e + 1/e)/2", 0),
        ("1/(sqrt(2) - 1) - sqrt(2) - 1", 0),
        ("log10(1000) - 3", 0),
        ("exp(I*pi)", -1),
        ("(1 + I*sqrt(2))*(1 - I*sqrt(2))", 1),
        ("(pi + 1e-4990) - pi", 1),
        ("sqrt(2) - sqrt(2 + 1e-4000)", -1),
        ("cos(1e-2000) - 1", -1),
        ("1e30*sqrt(cos(1e-30) - 1)", None),
        ("1 + I*(cos(1e-30) - 1)", None),
    ],
)
def test_signs(text, expected):
    assert sign(parse(text)) == expected


def test_a_zero_that_no_identity_shows_is_refused():
    with pytest.raises(NotReachedError, match="cannot be decided"):
        parse(f"Piecewise((1, x < pi), (2, x < {MACHIN}), (3, True))")


@pytest.mark.parametrize("bits", [64, 128])
def test_a_constant_without_a_value_at_this_precision_is_not_taken_for_real(bits):
    with working_precision(bits):
        assert not algebra.is_real(parse(f"{bits}e30*sqrt(cos(1e-30) - 1)*x"))


def test_edges_that_nearly_agree_stay_apart_and_equal_ones_merge():
    assert len(parse("Piecewise((0, x < pi), (1e4990, x < pi + 1e-4990), (0, True))").edges) == 2
    assert len(parse("Piecewise((0, x < sqrt(8)/2), (1, x < sqrt(2)), (2, True))").edges) == 1


@pytest.mark.parametrize("backend", ["flint", "mpmath"])
def test_an_end_that_is_real_by_an_identity(backend):
    (lowest,) = solve(BesselProblem(l=0, a="-exp(I*pi)"), count=1, digits=12, backend=backend)
    assert abs(lowest.value - mpmath.pi**2) < 1e-11


@pytest.mark.parametrize(("text", "value"), [("ln(e^3)", 3), ("log10(1e5)", 5), ("log2(8)", 3)])
def test_logarithms(text, value):
    assert approximate(parse(text)) == pytest.approx(value, rel=1e-15)


def test_a_parameter_may_have_the_name_of_a_logarithm():
    problem = BesselProblem(l=0, a=1, q="ln*x", parameters={"ln": 2})
    assert problem.coefficients()["q"] == parse("2*x")


@pytest.mark.parametrize("name", ["erfc", "acos", "sinc", "expm1", "lg"])
def test_no_other_function_is_suggested(name):
    with pytest.raises(InputError, match=f"Unknown function '{name}'. Known"):
        parse(f"{name}(x)")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(x + 1", r"1 '\(' and 0 '\)'"),
        ("1e3x", "between '1e3' and 'x'"),
        ("sin x", "between 'sin' and 'x'"),
        ("1e3*x +", "ends too early"),
        ("x + * 2", "stops at '\\* 2'"),
        ("", "empty"),
    ],
)
def test_a_message_names_only_the_cause_that_was_found(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)
