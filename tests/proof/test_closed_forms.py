"""A closed form is used only for the problem that it solves, and its balls hold the true values."""

import pytest
from flint import acb, arb
from proof.exact_values import assert_encloses

from spps_mp import AtomProblem, BesselProblem
from spps_mp.exact import balls
from spps_mp.exact.effort import Effort
from spps_mp.exact.shapes import coulomb_radius
from spps_mp.proof import closed_form
from spps_mp.proof.system import system_of
from spps_mp.support.precision import working_precision


@pytest.fixture(autouse=True)
def precision():
    with working_precision(100):
        yield


@pytest.mark.parametrize("square", [arb(4), arb(-4), acb(-4, arb(0, 1e-9)), acb(3, 4)])
def test_either_root_squares_to_its_argument(square):
    assert_encloses(acb(balls.either_root(square)) ** 2, acb(square.mid()), 1e-7)


@pytest.mark.parametrize(("az", "b", "z"), [(2.0**-26, 1, 0), (2.0**-30, 1, 40), (3, 0.5, -2)])
def test_kummers_series_is_not_cut_while_its_terms_may_grow(az, b, z):
    """With a tiny a, the second term is below the rounding, and later ones are far above it."""
    az, b, z = map(arb, (az, b, z))
    exact = z.hypgeom_1f1(az / z, b) if z != 0 else az.hypgeom_0f1(b)
    with working_precision(24):
        found = balls.kummer_series(az, b, z)
    assert_encloses(found.real, exact, 1e-4 * (1 + abs(exact)))


def test_kummers_series_has_no_bound_for_a_negative_b():
    """The terms fall below the rounding, and grow again where b + n is nearly 0."""
    assert not balls.kummer_series(arb(2.0**-120), arb(-2) + 2.0**-90, arb(1)).is_finite()


def test_a_function_of_a_wide_ball_is_not_that_of_its_midpoint():
    assert_encloses(Effort().at(arb.exp, arb(0, 0.125), arb(0)), arb(0.125).exp(), 0.15)


@pytest.mark.parametrize(
    "keys",
    [
        {"potential": "1e-30*exp(-x)"},
        {"potential": "1e-30/x"},
        {"nucleus": "gaussian", "rms": "1 fm"},
        {"nucleus": "sphere", "radius": "1 fm", "potential": "Piecewise((1, x < 1), (0, True))"},
    ],
)
def test_an_atom_that_is_not_plainly_coulombic_outside(keys):
    assert coulomb_radius(AtomProblem(Z=1, kappa=-1, **keys)) is None


@pytest.mark.parametrize(("kappa", "is_level"), [(-1, True), (1, False)])
def test_a_point_nucleus_has_no_nodeless_level_for_a_positive_kappa(kappa, is_level):
    """With Z/c = 3/5, Sommerfeld's formula puts it at λ = -5."""
    problem = AtomProblem(Z=3, c=5, kappa=kappa)
    delta = closed_form.characteristic(problem, system_of(problem))(arb(-6), arb(-4))
    assert (delta(arb(-5.001)) * delta(arb(-4.999)) < 0) is is_level


@pytest.mark.parametrize("keys", [{"q": "x^2", "r": -1}, {"q": "-x^2"}, {"q": "I*x^2"}])
def test_the_half_line_has_a_closed_form_only_if_it_binds(keys):
    assert closed_form.of_bessel(BesselProblem(l=0, a="inf", **keys)) is None
