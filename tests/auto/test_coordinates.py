"""Solvable problems under changes of variable, drawn at random.

SPPS_MP_DRAWS=300 draws more, SPPS_MP_FIRST_DRAW says where to begin, and -s shows the tally.
"""

import os
import re

import mpmath
import pytest
import sympy
from coordinates import LEVELS, drawn
from expected import assert_meets, mp

from spps_mp import NotReachedError, SppsError, SturmLiouvilleProblem, solve

FIRST = int(os.environ.get("SPPS_MP_FIRST_DRAW", 0))
DRAWS = int(os.environ.get("SPPS_MP_DRAWS", 6))
DIGITS = 10
# None of the problems has a pole, a complex value or an end that oscillates, and all have levels.
NEVER_TRUE = "oscillate|no lowest|no eigenvalue|not that many|pole|complex|negative|takes no"


def assert_true(message, solvable):
    assert not re.search(NEVER_TRUE, message)
    if found := re.search(r"begins at (\S+?)[,.] ", message):
        assert float(found[1]) == pytest.approx(float(solvable.continuum), abs=1e-9)
    if found := re.search(r"Only (\d+) bound states? exists?,", message):
        assert int(found[1]) == len(solvable.levels) < len(LEVELS)
    if "endless" in message:
        assert solvable.piles_up


def is_solved(solvable):
    """A refusal may come, but must be true. So must the one that comes after the last level."""
    levels = [mp.mpf(str(sympy.N(level, 40))) for level in solvable.levels]
    try:
        problem = solvable.problem()
        spectrum = solve(problem, count=len(levels), digits=DIGITS)
    except SppsError as error:
        assert_true(str(error), solvable)
        print(error)
        return False
    assert_meets(spectrum, levels, DIGITS, known_to=30)
    if len(levels) < len(LEVELS):
        with pytest.raises(NotReachedError) as refusal:
            solve(problem, count=len(levels) + 1, digits=DIGITS)
        assert_true(str(refusal.value), solvable)
    return True


def test_a_change_of_variable_changes_no_eigenvalue():
    refused = []
    for seed in range(FIRST, FIRST + DRAWS):
        solvable, story = drawn(seed)
        print(seed, story)
        if not is_solved(solvable):
            refused.append(seed)
    print(f"{DRAWS - len(refused)} of {DRAWS} are solved. Refused: {refused}")
    assert len(refused) <= DRAWS // 30


LINE = ["-inf", "inf"]
HYDROGEN_IN_EXP = {"interval": [0, 1], "p": "x", "r": "1/x", "q": "2/(x*log(x))"}
HARD = {
    "hydrogen in exp(-x)": (HYDROGEN_IN_EXP, [-1, -0.25]),
    "plane hydrogen in ln x": (
        {"interval": LINE, "p": "exp(-x)", "r": "exp(x)", "q": "-2 - exp(-x)/4"},
        [-4, mp.mpf(-4) / 9],
    ),
    # A string in y, with a free end at y = 0.
    "a flat regular end": (
        {
            "interval": [0, 1],
            "p": "x^2/y",
            "r": "y/x^2",
            "left": [0, 1],
            "parameters": {"y": "exp(1 - 1/x)"},
        },
        [mp.pi**2 / 4],
    ),
    "a thousandth root": (
        {"interval": [0, 1], "p": "1000*x^0.999", "r": "x^-0.999/1000"},
        [mp.pi**2],
    ),
    # With y = ln(e/x), u = J₀(√λ exp(-y²/2 + 1/2)).
    "a logarithm in p": (
        {
            "interval": [0, 1],
            "p": "x/y",
            "r": "y*exp(1 - y^2)/x",
            "parameters": {"y": "1 - log(x)"},
        },
        [mp.besseljzero(0, 1) ** 2],
    ),
    "a Python function in ln x": (
        {"interval": [0, "inf"], "p": "x", "r": "1/x", "q": lambda x: mpmath.log(x) ** 2 / x},
        [1],
    ),
    # Each well is half of an oscillator.
    "narrow wells against both ends": (
        {"interval": [0, 1], "q": "1e16*min(x^2, (1 - x)^2/4)"},
        [1.5e8, 3e8],
    ),
    "a root at a third": (
        {
            "interval": ["-10/3", "-7/3"],
            "p": "2*y",
            "r": "1/(2*y)",
            "q": "pi^2/(y*sin(pi*y)^2)",
            "parameters": {"y": "sqrt(-x - 7/3)"},
        },
        [4 * mp.pi**2],
    ),
    "a wall over the origin": (
        {"interval": LINE, "q": "30*(exp(2*(1000 - x)) - 2*exp(1000 - x))"},
        [-((mp.sqrt(30) - 0.5) ** 2)],
    ),
    "a wall over a regular end": (
        {"interval": [0, 2000], "q": "30*(exp(2*(1000 - x)) - 2*exp(1000 - x))"},
        [-((mp.sqrt(30) - 0.5) ** 2)],
    ),
    "a weight far from the origin": (
        {"interval": LINE, "p": "exp(-(x - 1000)^2)", "r": "exp(-(x - 1000)^2)"},
        [0],
    ),
    "a well beyond floats": ({"interval": LINE, "q": "(x + 1e20/3)^2"}, [1]),
    "wells far apart": (
        {"interval": LINE, "q": "min((x - 1000)^2, (x + 1000)^2 + 1)"},
        [1, 2, 3],
    ),
    "equal wells on one side": (
        {"interval": [0, "inf"], "q": "min((x - 300)^2, (x - 900)^2, (x - 1500)^2 + 1)"},
        [1, 1, 2],
    ),
}


@pytest.mark.parametrize(("keys", "expected"), HARD.values(), ids=HARD)
def test_hard_coordinates(keys, expected):
    spectrum = solve(SturmLiouvilleProblem(**keys), count=len(expected), digits=DIGITS)
    assert_meets(spectrum, expected, DIGITS)


def test_a_message_gives_a_place_in_the_problems_own_coordinate():
    keys = HYDROGEN_IN_EXP | {"q": "2/(x*log(x)) + 1/(x - 1/1000)"}
    with pytest.raises(SppsError, match=r"pole .* at x = 0\.001\b"):
        solve(SturmLiouvilleProblem(**keys), count=1)


def test_no_barrier_is_left_out_where_a_ripple_is_not_followed():
    problem = SturmLiouvilleProblem(interval=[0, "inf"], q="x^2*exp(sin(x))")
    with pytest.raises(NotReachedError, match="too many features"):
        solve(problem, count=1, digits=6)


def test_a_step_between_wells_is_never_left_out_whole():
    """Joined without their wall, these boxes would be one, with a lower level."""
    q = "Piecewise((0, x < 1), (1e40, x < 2), (0, True))"
    try:
        spectrum = solve(SturmLiouvilleProblem(interval=[0, 4], q=q), count=1, digits=6)
    except NotReachedError as error:
        assert "radians" in str(error)
    else:
        assert_meets(spectrum, [mp.pi**2 / 4], 6, known_to=15)
