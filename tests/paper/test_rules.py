"""The two rules of indefinite integration, and the arithmetic under them."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb

from spps_mp.expressions.expression import ONE, ZERO, exact
from spps_mp.expressions.parser import parse
from spps_mp.numerics.numbers import FLINT
from spps_mp.numerics.rounded import DOUBLE, MPFR, ROUNDED_MPMATH
from spps_mp.paper.mesh import NewtonCotesMesh, even_mesh
from spps_mp.paper.method.panels import AdaptiveMesh, PanelLayout, interpolated

BITS = 200


@pytest.fixture(autouse=True)
def precise():
    with FLINT.precision(BITS):
        yield


def panel(order, m=1):
    return even_mesh(FLINT, BITS, [ONE], order, order=order, m=m)


def error(mesh, integrand, antiderivative, power=ZERO, relative=False):
    found = mesh.integral(mesh.sample(parse(integrand)), power)
    expected = mesh.sample(parse(antiderivative))
    return max(abs(float(value)) for value in (found - expected) / (expected if relative else 1))


@pytest.mark.parametrize(("order", "expected"), [(2, 2), (3, 4), (4, 4), (6, 6), (8, 8)])
def test_newton_cotes_shows_its_order(order, expected):
    meshes = [NewtonCotesMesh(FLINT, BITS, [ONE], n * (order - 1) + 1, order) for n in (200, 400)]
    coarse, fine = (error(mesh, "exp(3*x)", "(exp(3*x) - 1)/3") for mesh in meshes)
    assert math.log2(coarse / fine) == pytest.approx(expected, abs=0.15)


def test_chebyshev_converges_at_the_rate_of_its_bernstein_ellipse():
    meshes = [panel(order) for order in (30, 50)]
    coarse, fine = (error(mesh, "1/(1 + x)", "log(1 + x)") for mesh in meshes)
    assert (coarse / fine) ** (1 / 20) == pytest.approx(3 + math.sqrt(8), rel=0.06)


def test_the_tail_bounds_the_error_closely():
    mesh = AdaptiveMesh(PanelLayout.even([ONE]), 30, BITS)
    estimate = math.exp(mesh.log_errors(mesh.sample(parse("1/(1 + x)")))[0])
    true = error(mesh, "1/(1 + x)", "log(1 + x)")
    assert true < estimate < 1e5 * true


def test_powers_of_x_keep_their_relative_accuracy_at_the_origin():
    mesh = panel(12, m=3)
    integrand, power = "x^pi * x^(-2/3)", parse("pi")
    assert error(mesh, integrand, "x^(pi + 1/3)/(pi + 1/3)", power, relative=True) < 1e-50


def meshes_with_a_cut():
    ends = [exact(Fraction(1, 3)), ONE]
    yield NewtonCotesMesh(FLINT, BITS, ends, 40, 6)
    yield even_mesh(FLINT, BITS, ends, 24, order=6)


def test_a_jump_costs_no_accuracy():
    integrand = "Piecewise((1, x < 1/3), (2*x, True))"
    antiderivative = "Piecewise((x, x < 1/3), (x^2 + 2/9, True))"
    for mesh in meshes_with_a_cut():
        assert error(mesh, integrand, antiderivative) < 1e-55


def test_mesh_functions_are_interpolated_at_any_point():
    points = [arb(1) / 1000, arb(1) / 4, arb(7) / 20, arb(1)]
    for mesh in meshes_with_a_cut():
        h = mesh.sample(parse("x^2.5 - sqrt(x)"))
        for x in points:
            value = interpolated(mesh, h, x.mid(), parse("1/2"))
            assert abs(value - x.sqrt() * (x * x - 1)) < 1e-55


@pytest.mark.parametrize(
    "arithmetic", [ROUNDED_MPMATH, MPFR, DOUBLE], ids=lambda each: type(each).__name__
)
def test_fixed_bits_round_to_nearest_at_every_step(arithmetic):
    numbers = [arithmetic.wide.real(1) / 10, 1, 2.0**-60, -1]
    with arithmetic.precision(53):
        # Rounding toward zero would give the double below 0.1.
        tenth, *row = arithmetic.vector(numbers)
        assert float(tenth) == 0.1
        ones = arithmetic.matrix([arithmetic.vector([1, 1, 1])])
        assert arithmetic.apply(ones, np.array([row]))[0, 0] == 0
