"""Jumps, kinks, narrow features, poles and Python functions."""

import math

import mpmath
import pytest
from expected import assert_meets, mp

from spps_mp import BesselProblem, InputError, NotReachedError, solve

# By Taylor shooting in ln x, for l = 2, a = 3 and q = -40 up to x = 1, then x.
STEP = "-15.8356159119915983182023271058068"


def first(digits, **keys):
    return solve(BesselProblem(**{"l": 0, **keys}), count=1, digits=digits)


@pytest.mark.parametrize(
    ("digits", "keys"),
    [
        (30, {"q": "Piecewise((-40, x < 1), (x, True))"}),
        (30, {"q": "(x - 40)/2 + (x + 40)/2*abs(x - 1)/(x - 1)"}),
        (30, {"q": lambda x: -40 if x < 1 else x, "breaks": [1]}),
        (8, {"q": lambda x: -40 if x < 1 else x}),
    ],
)
def test_a_jump_however_it_is_written(digits, keys):
    assert_meets(first(digits, l=2, a=3, **keys), [STEP], digits, known_to=32)


@pytest.mark.parametrize("q", ["abs(x - 1)", "sqrt((x - 1)^2)"])
def test_a_kink(q):
    """The lowest state is even about x = 1, and is made of Airy functions."""

    def mismatch(lam):
        return mp.airyai(-lam, 1) * mp.airybi(1 - lam) - mp.airybi(-lam, 1) * mp.airyai(1 - lam)

    assert_meets(first(20, a=2, q=q), [mp.findroot(mismatch, 2.7)], 20)


def test_a_spike_that_no_node_would_meet():
    """A Pöschl–Teller well of width 1e-6, whose one level lies at -1/width²."""
    assert_meets(first(20, a=1, q="-2e12/cosh(1e6*(x - 0.3))^2"), ["-1e12"], 20)


@pytest.mark.parametrize(
    ("spike", "area"),
    [
        ("exp(-1e14*(x - 1/3)^2)", mp.sqrt(mp.pi) * 1e-7),
        ("tanh(1e9*(x - 1/3 + 1e-7)) - tanh(1e9*(x - 1/3 - 1e-7))", 4e-7),
        ("1e-7 - abs(x - 1/3) + abs(1e-7 - abs(x - 1/3))", 2e-14),
        ("cos(x - 1/3)^2e14", mp.sqrt(mp.pi) * 1e-7),
    ],
)
def test_a_faint_spike_shifts_a_level_as_perturbation_theory_says(spike, area):
    shift = mp.convert(first(20, a=1, q=spike)[0].value) - mp.pi**2
    assert abs(shift / (2 * mp.sin(mp.pi / 3) ** 2 * area) - 1) < 1e-5


def test_a_removable_singularity_is_no_pole():
    assert_meets(first(20, a="pi", q="(x^2 - 1)/(x - 1) - x"), [2], 20)


def test_a_cusp_at_the_end():
    """Mirroring puts it at the origin, which is handled in a wholly different way."""
    mirrored = first(14, a=1, q="sqrt(x)")[0].value
    assert_meets(first(10, a=1, q="sqrt(1 - x)"), [mirrored], 10, known_to=14)


def test_an_irrational_power_with_a_logarithm():
    """u = x exp(w) is a positive solution at λ = 0, with u'/u = 1 + w' = 2 at a = 1."""
    parameters = {
        "s": "sqrt(2)/4",
        "dw": "x^(s - 1)*(1 + s*log(x))",
        "ddw": "x^(s - 2)*(2*s - 1 + s*(s - 1)*log(x))",
    }
    keys = {"q": "ddw + dw^2 + 2*dw/x + 5", "boundary": [-2, 1], "parameters": parameters}
    assert_meets(first(20, a=1, **keys), [5], 20)


@pytest.mark.parametrize(
    ("q", "place"),
    [
        ("1/(x - 1)", "1"),
        ("x + 1e-30/(x - 0.7)^2", "0.7"),
        ("1/(1 - cos(x - 0.7))", "0.7"),
        ("tan(x)", "1.5707"),
        ("1/abs(x - 1)", "1"),
    ],
)
def test_a_pole_is_refused_by_name(q, place):
    with pytest.raises(InputError, match=f"q has a pole .* x = {place}"):
        first(10, a=2, q=q)


def test_a_pole_outside_its_branch_does_no_harm():
    q = "Piecewise((1, x < 2), ((x - 1)/(x - 1), True))"
    assert_meets(first(15, a="pi", q=q), [2], 15)


def test_a_feature_too_narrow_to_follow_is_refused():
    with pytest.raises(NotReachedError, match="narrow"):
        first(10, a=1, q="1e20*exp(-1e40*(x - 0.3)^2)")


def test_a_python_function_is_called_at_the_working_precision():
    assert_meets(
        first(30, a=1, q=lambda x: -1 / mpmath.sqrt(x) ** 2),
        ["7.3739850151751398222993518829403"],
        30,
        known_to=31,
    )


def test_a_double_precision_function_gives_few_digits_only():
    with pytest.raises(NotReachedError, match="double precision"):
        first(30, l="-1/2", a=1, q=math.sin)
    assert_meets(first(10, l="-1/2", a=1, q=math.sin), ["6.185421939595611815404875"], 10, 24)


def test_a_pole_in_a_python_function_is_refused():
    with pytest.raises((InputError, NotReachedError), match="x = 1 "):
        first(5, a=2, q=lambda x: 1 / (x - 1))


def test_a_high_power_is_a_spike_at_the_end():
    """Its area is 1, so it turns the Neumann condition into u' + u = 0, up to its width."""
    (row,) = first(12, a=1, q="1e8*x^(10^8)", boundary=[0, 1])
    assert abs(row.value / mp.findroot(lambda k: mp.tan(k) + k, 2) ** 2 - 1) < 1e-7


@pytest.mark.parametrize(
    ("q", "cause"),
    [
        ("1e20*x^(10^20)", "narrow"),
        ("1e20*cos(x - 0.3)^1e40", "narrow"),
        ("sin(1e300*x)", "radians"),
    ],
)
def test_what_cannot_be_followed_is_refused(q, cause):
    with pytest.raises(NotReachedError, match=cause):
        first(10, a=1, q=q, boundary=[0, 1])


def test_a_power_of_a_function_with_a_zero():
    assert_meets(first(12, a="pi", q="(x - 1)^18 - ((x - 1)^9)^2"), [1], 12)


def test_two_jumps_that_nearly_meet_make_a_delta():
    (row,) = first(15, a=1, q="1e6*(sign(x - 0.3) - sign(x - 0.3 - 1e-12))")
    shift = mp.convert(row.value) - mp.pi**2
    assert abs(shift / (4e-6 * mp.sin(0.3 * mp.pi) ** 2) - 1) < 1e-5


@pytest.mark.parametrize(
    "q",
    [
        "Piecewise((0, x < 0.3), (1e14, x < 0.3 + 1e-20), (0, True))",
        "1e14*(sign(x^2 - 0.1) - sign(x^2 - 0.1 - 1e-20))",
    ],
)
def test_a_piece_too_narrow_to_follow_is_refused(q):
    with pytest.raises(NotReachedError, match="narrower"):
        first(15, a=1, q=q)


def test_a_rounded_break_does_not_move_a_jump():
    keys = {"l": 2, "a": 3, "q": "(x - 40)/2 + (x + 40)/2*sign(x - 1)"}
    assert_meets(first(25, breaks=["1 + 1e-17"], **keys), [STEP], 25, known_to=32)


def test_a_box_between_the_two_zeros_of_one_kink():
    def box(height, half_width):
        q = f"{height}*(1 - sign(abs(x - 0.3) - {half_width}))"
        return solve(BesselProblem(l=0, a=1, q=q), count=1, digits=12)[0].value

    first_order = 4e-6 * mpmath.sin(0.3 * mpmath.pi) ** 2
    assert abs(box("1e6", "5e-13") - mpmath.pi**2 - first_order) < 1e-11
    with pytest.raises(NotReachedError, match="narrower"):
        box("1e9", "5e-16")
