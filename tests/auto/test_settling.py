"""The policy that settles digits."""

import math

import mpmath
import pytest

from spps_mp.errors import NotReachedError
from spps_mp.numerics.settling import GUARD_DIGITS, error_between, lacking_digits, settle


def settled(formula, digits):
    def attempt(working):
        runs = []
        for each in (working, working + GUARD_DIGITS):
            with mpmath.workdps(each):
                runs.append(formula())
        with mpmath.workdps(2 * working):
            error = error_between(*runs, mpmath.mpf(10) ** -working)
        return (runs[1], error), lacking_digits(runs[1], error, digits)

    return settle(attempt, digits, lambda last: NotReachedError(f"The error is {last[1]}."))


@pytest.mark.parametrize("lost", [0, 12, 40])
def test_digits_that_cancel_are_made_up(lost):
    value, error = settled(lambda: (1 + mpmath.pi / 10**lost) - 1, 20)
    with mpmath.workdps(100):
        assert abs(value - mpmath.pi / 10**lost) <= error <= value / 4e20


def test_zero_is_looked_for_far_below_the_tolerance():
    value, error = settled(lambda: mpmath.sin(mpmath.pi), 20)
    assert abs(value) <= error < 1e-50


@pytest.mark.parametrize("lacking", [1.0, 50.0, math.inf, math.nan])
def test_runs_that_never_agree_are_refused_after_a_few_attempts(lacking):
    tried = []

    def attempt(working):
        tried.append(working)
        return "last", lacking

    with pytest.raises(NotReachedError, match="last"):
        settle(attempt, 20, NotReachedError)
    assert tried == sorted(set(tried))
    assert 2 < len(tried) <= 8
    assert tried[-1] <= 480


def test_a_value_that_is_not_a_number_lacks_every_digit():
    assert lacking_digits(mpmath.nan, mpmath.mpf(1e-50), 20) == math.inf
