"""Coefficients that compute in a machine's precision are taken, with the digits that it allows."""

import math

import mpmath
import numpy as np
import pytest
from scipy import special

from spps_mp import InputError, NotReachedError, SturmLiouvilleProblem, solve

PAINE = 4.8966693799676914
"""The lowest eigenvalue for q = exp(x) on [0, π], by shooting with Taylor series."""


def problem(q):
    return SturmLiouvilleProblem(interval=[0, "pi"], q=q)


@pytest.mark.parametrize("q", [np.exp, lambda x: special.expm1(x) + 1, math.exp])
def test_ten_digits_from_doubles(q):
    (lowest,) = solve(problem(q), count=1, digits=10)
    assert abs(lowest.value - PAINE) < lowest.error + 1e-15 < 1e-9


@pytest.mark.parametrize(
    ("q", "digits"),
    [
        (np.exp, 10),
        (lambda x: x + 1e-6 * math.sin(x), 10),
        (lambda x: float(mpmath.exp(x)), 10),
        (lambda x: np.exp(x) if x > 2 else 0, 10),
        (lambda x: np.exp(np.float32(x)), 2),
    ],
)
def test_more_digits_are_refused(q, digits):
    with pytest.raises(NotReachedError, match=f"q computes in .* at most {digits} digits"):
        problem(q)._require_digits(digits + 1)


@pytest.mark.parametrize(
    "q", [mpmath.exp, np.sqrt, lambda x: 0.5 if float(x) < 1 else 50.0, lambda x: 1e9 * x**9]
)
def test_an_exact_function_keeps_its_digits(q):
    assert problem(q)._supported_digits > 1000


def test_a_function_that_fails_is_named():
    with pytest.raises(InputError, match=r"failed at x = .*TypeError"):
        solve(problem(lambda x: x + "1"), count=1, digits=5)
