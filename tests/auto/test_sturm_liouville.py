"""Every type of end, on either side, against closed forms."""

import pytest
from expected import assert_meets, assert_printed, bessel_zeros, mp

from spps_mp import (
    BesselProblem,
    DiracProblem,
    InputError,
    NotReachedError,
    ParticleProblem,
    SturmLiouvilleProblem,
    solve,
)

LINE, HALF = ["-inf", "inf"], [0, "inf"]
MORSE = "900*(exp(-2*(x - 40)) - 2*exp(-(x - 40)))"
CLOSED_FORMS = {
    "Neumann": ({"interval": [-1, "pi - 1"], "left": [0, 1], "right": [0, 1]}, [0, 1, 4]),
    "clinging to the left": ({"interval": [0, 3], "left": [40, 1]}, [-1600]),
    "Legendre": ({"interval": [-1, 1], "p": "1 - x^2"}, [0, 2, 6]),
    "associated Legendre": (
        {"interval": [-1, 1], "p": "1 - x^2", "q": "2/(1 - x^2)"},
        lambda: [(n + mp.sqrt(2)) * (n + 1 + mp.sqrt(2)) for n in (0, 1)],
    ),
    "Legendre, Liouville's form": (
        {"interval": ["-pi/2", "pi/2"], "q": "-sec(x)^2/4"},
        [0.25, 2.25],
    ),
    "Chebyshev, weakly regular": (
        {"interval": [-1, 1], "p": "sqrt(1 - x^2)", "r": "1/sqrt(1 - x^2)", "left": [0, 1]},
        [0.25, 2.25],
    ),
    "Bessel at the right end": (
        {"interval": [2, 3], "p": "3 - x", "r": "3 - x"},
        lambda: bessel_zeros(0, (1, 2)),
    ),
    "Hermite": ({"interval": LINE, "p": "exp(-x^2)", "r": "exp(-x^2)"}, [0, 2, 4]),
    "Laguerre": ({"interval": HALF, "p": "x*exp(-x)", "r": "exp(-x)"}, [0, 1, 2]),
    "oscillator": ({"interval": LINE, "q": "(x + 7)^2"}, [1, 3, 5]),
    "even states": ({"interval": HALF, "q": "x^2", "left": [0, 1]}, [1, 5]),
    "Airy to the left": (
        {"interval": ["-inf", 0], "q": "-x"},
        lambda: [-mp.airyaizero(k) for k in (1, 2)],
    ),
    "a kink": (
        {"interval": LINE, "q": "abs(x - 1)"},
        lambda: [-mp.airyaizero(1, 1), -mp.airyaizero(1)],
    ),
    "Morse far out": ({"interval": LINE, "q": MORSE}, [-870.25, -812.25]),
    "hydrogen with a weight": (
        {"interval": HALF, "p": "x^2", "q": "-2*x", "r": "x^2"},
        [-1, -0.25],
    ),
    "power laws at infinity": ({"interval": LINE, "p": "1 + x^2", "r": "1/(1 + x^2)"}, [1, 4]),
    "a weight like 1/x²": (
        {"interval": HALF, "q": "-1/(4*x^2) - 36/(x*(1 + x)^2)", "r": "1/x^2"},
        lambda: [-((mp.sqrt(145) - 1) ** 2) / 16],
    ),
    "a singularity inside": (
        {"interval": [-1, 1], "p": "sqrt(abs(x))", "r": "1/sqrt(abs(x))"},
        lambda: [(k * mp.pi / 4) ** 2 for k in (1, 2)],
    ),
    "a jump in p": (
        {"interval": [0, 3], "p": "Piecewise((1, x < 1), (4, True))"},
        lambda: [mp.pi**2 / 4, mp.pi**2],
    ),
    "a complex p": ({"interval": [0, "pi"], "p": "1 + I"}, [1 + 1j, 4 + 4j]),
    "a Python function": ({"interval": LINE, "q": lambda x: (x + 1) ** 2}, [1, 3]),
}


@pytest.mark.parametrize(("keys", "expected"), CLOSED_FORMS.values(), ids=CLOSED_FORMS)
def test_closed_forms(keys, expected):
    values = expected() if callable(expected) else expected
    assert_meets(solve(SturmLiouvilleProblem(**keys), count=len(values), digits=18), values, 18)


# From Pryce's test set, SLTSTPAK.
@pytest.mark.parametrize(
    ("keys", "index", "published"),
    [
        ({"interval": [0, 1], "p": "1 - x^7", "r": "x^7"}, 1, "8.7274703526"),
        (
            {
                "interval": LINE,
                "q": "n^2 + (2*n + 1)*(abs(x) - n)",
                "parameters": {"n": "floor(abs(x))"},
            },
            1,
            "1.1665216",
        ),
        ({"interval": LINE, "q": "x^4 - 25*x^2"}, 2, "-149.2194561"),
        ({"interval": [0, 1], "q": "x^-1.99"}, 1, "15.87305674"),
    ],
    ids=["Latzko", "broken line", "double well", "nearly 1/x^2"],
)
def test_published_values(keys, index, published):
    (row,) = solve(SturmLiouvilleProblem(**keys), start=index, count=1, digits=14)
    assert_printed(row.value, published)


@pytest.mark.parametrize(
    ("problem", "options", "expected"),
    [
        (BesselProblem(l=0, a="inf", q="2/x^2 - 8/x"), {}, lambda: [-4]),
        (BesselProblem(l=0, a="inf", q="x^2 + 9/(64*x^6)"), {}, lambda: [4]),
        # u = sin(x) exp(-1/x) has a barrier at 0, and u = cos²x a power law at π/2.
        (BesselProblem(l=0, a="pi", q="1/x^4 - 2/x^3 + 2*cot(x)/x^2"), {}, lambda: [1]),
        (BesselProblem(l=0, a="pi/2", q="2*sec(x)^2"), {}, lambda: [9]),
        (DiracProblem(kappa=2, a="pi", q="-1/x"), {"near": 3}, lambda: [3]),
        # The Dirac oscillator without mass has λ² = 4n.
        (DiracProblem(kappa=1, a="inf", q="-x"), {"near": 2.1}, lambda: [2]),
        # With a core in the pseudoscalar term, F = x exp(-1/x - x²/2) and G = 0 solve it at λ = 0.
        (ParticleProblem(kappa=-1, a="inf", c=1, pseudoscalar="x - 1/x^2"), {}, lambda: [0]),
    ],
)
def test_the_radial_kinds_have_the_same_ends(problem, options, expected):
    assert_meets(solve(problem, count=1, digits=15, **options), expected(), 15)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"interval": [0, 1], "p": "x", "q": "-1/(4*x)", "r": "x"}, "oscillate.* no lowest"),
        ({"interval": [0, 1], "q": "-1/(1 - x)^3"}, "right end .* oscillate.* no lowest"),
        ({"interval": LINE, "q": "x"}, "left end .* oscillate.* no lowest"),
        ({"interval": HALF, "q": "-exp(x)"}, "oscillate.* no lowest"),
        ({"interval": LINE, "q": "3 + exp(-x^2)"}, "no eigenvalue .* continuum begins at 3,"),
        ({"interval": LINE, "q": "-6*sech(x)^2"}, "Only 2 bound states .* begins at 0,"),
        ({"interval": LINE, "q": "2*tanh(x) - 6*sech(x)^2"}, "Only 1 bound state .* begins at -2,"),
        ({"interval": LINE, "q": "4*exp(-2*x) - 8*exp(-x)"}, "Only 2 bound states"),
        ({"interval": [0, 1], "p": "x^2"}, "Only 0 .* within reach.* begins at 0.25,"),
        ({"interval": [0, 1], "p": "log(2/x)", "q": "-log(2/x)/(4*x^2)"}, "not found|within reach"),
        ({"interval": [0, 1], "p": "x^3"}, "no eigenvalue .* begins at 0,"),
        ({"interval": [1, "inf"], "q": "-0.26/x^2"}, "within reach.* endless others"),
        ({"interval": [1, "inf"], "q": "5 - 1e-7/x"}, "within reach.* endless .* begins at 5,"),
        ({"interval": LINE, "q": lambda x: 3 - 1 / (1 + x**4)}, "estimated to begin at 3,"),
        ({"interval": HALF, "q": lambda x: -x}, "estimated that the solutions oscillate"),
        ({"interval": HALF, "q": "cos(x)"}, "within reach.* oscillates too far out"),
        ({"interval": [0, 1], "q": "-x^-1.993"}, "lies below -1e\\+130"),
        ({"interval": LINE, "q": "I*x^3"}, "real coefficients"),
        ({"interval": [-1, 1], "p": "x^2"}, "p has a pole .* x = 0"),
    ],
)
def test_what_has_no_such_eigenvalue_is_told_so(keys, words):
    with pytest.raises((InputError, NotReachedError), match=words):
        solve(SturmLiouvilleProblem(**keys), count=3)


def test_without_a_count_the_levels_that_there_are_are_listed():
    problem = SturmLiouvilleProblem(interval=LINE, q="-6*sech(x)^2")
    spectrum = solve(problem, start=2, digits=8)
    assert_meets(spectrum, [-1], 8)
    assert spectrum.settings["count"] == 1 and "no further eigenvalue" in spectrum.notes[0]
    with pytest.raises(NotReachedError, match="Only 2"):
        solve(problem, start=3, digits=8)


def test_one_eigenvalue_in_all():
    """The regular solution is u = x, v = λx²/3."""
    problem = DiracProblem(kappa=1, a=1, r22=0, boundary=[1, 1])
    assert_meets(solve(problem, digits=15), [-3], 15)
    with pytest.raises(NotReachedError, match="only 1 of the 2"):
        solve(problem, count=2)


def test_a_window_beyond_the_reach_of_the_search_is_refused():
    """A periodic tail has gaps, and this well puts eigenvalues into them."""
    problem = SturmLiouvilleProblem(interval=HALF, q="sin(x) - 40/(1 + x^2)")
    with pytest.raises(NotReachedError, match="cannot be searched whole"):
        solve(problem, window=(-30, 0))


@pytest.mark.parametrize("index", [10**4, 10**9])
def test_a_high_index_alone(index):
    """Klotter's problem has the eigenvalues n²."""
    problem = SturmLiouvilleProblem(interval=["8/7", 8], q="3/(4*x^2)", r="64*pi^2/(9*x^6)")
    (row,) = solve(problem, start=index, count=1, digits=25)
    assert row.index == index
    assert_meets([row], [index**2], 25)


def test_a_long_run_of_roots():
    spectrum = solve(SturmLiouvilleProblem(interval=[-1, 1], p="1 - x^2"), count=320, digits=12)
    assert_meets(spectrum, [n * (n + 1) for n in range(320)], 12)


def test_a_dirac_problem_far_out():
    """With r11 = r22 and κ = 1 cancelled in favour of the coordinate ∫r, λ is a whole number."""
    keys = {"r11": "1 + x", "r22": "1 + x", "q": "(1 + x)/(x + x^2/2) - 1/x"}
    spectrum = solve(
        DiracProblem(kappa=1, a="sqrt(1 + 2*pi) - 1", **keys), near=-1e5, count=3, digits=20
    )
    assert_meets(spectrum, [-100001, -100000, -99999], 20)


def test_a_complex_problem_far_out():
    spectrum = solve(BesselProblem(l=0, a="pi", q="I"), near=10**6, count=1, digits=20)
    assert_meets(spectrum, [10**6 + 1j], 20)


@pytest.mark.parametrize("ripple", ["log(2 + exp(-x)*sin(5*x))", "exp(-x)/(1.1 + sin(5*x))"])
def test_a_ripple_that_has_died_away(ripple):
    problem = BesselProblem(l=0, a="inf", q=f"-20*sech(x)^2 + 1e-40*({ripple} - ({ripple}))")
    assert_meets(solve(problem, window=(-10, 0), digits=10), [-9, -1], 10)
