"""A spectrum as an array of numpy's numbers."""

from fractions import Fraction

import numpy as np
import pytest

from spps_mp import BesselProblem, solve


def is_nearest(number, true):
    distance = abs(Fraction(*number.as_integer_ratio()) - true)
    return distance <= Fraction(*abs(np.spacing(number)).as_integer_ratio()) / 2


@pytest.mark.parametrize("dtype", [np.float32, float, np.longdouble, complex, np.clongdouble])
def test_each_value_is_the_nearest_of_its_type(dtype):
    values = np.asarray(solve(BesselProblem(l=0, a="pi", q="-4/3"), count=2, digits=40), dtype)
    assert values.dtype == dtype and not values.imag.any()
    assert all(map(is_nearest, values.real, [Fraction(-1, 3), Fraction(8, 3)]))


def test_a_complex_spectrum():
    spectrum = solve(BesselProblem(l=0, a="pi", q="I/3"), count=1, digits=40)
    assert is_nearest(np.asarray(spectrum, dtype=np.clongdouble)[0].imag, Fraction(1, 3))
    assert np.asarray(spectrum)[0] is spectrum[0]
    with pytest.raises(TypeError, match="not all real"):
        np.asarray(spectrum, dtype=np.longdouble)
