"""Theorems 7 and 8. The series are cut early, so these enclosures hold only if the bounds do."""

from itertools import product

import pytest
from flint import acb, acb_mat, acb_poly, arb, arb_poly
from proof.exact_values import assert_bounds, assert_encloses, entries_of, matrix_at

from spps_mp import NotReachedError
from spps_mp.expressions.expression import ZERO, Piecewise
from spps_mp.expressions.parser import parse
from spps_mp.proof.propagation import transfer
from spps_mp.proof.propagation.models import chained, model, size, times, trimmed, widened
from spps_mp.proof.propagation.panels import Bound, BoundedPanel, Bounds, Disc, cover
from spps_mp.support.precision import working_precision
from spps_mp.support.undecided import Undecided

POINT = Disc(arb(0), arb(0))
ON_CIRCLE = (acb(1), acb(-1), acb(0, 1), acb(0, -1))


@pytest.fixture(autouse=True)
def precision():
    with working_precision(200):
        yield


def whole_matrix(entries, disc, start, end, bits):
    steps = transfer.steps_along(cover(entries, disc, start, end), disc, bits, real=False)
    return chained([step.matrix for step in steps], times)


def test_a_model_is_widened_in_every_direction():
    assert all(widened(acb_poly([1, 1]), arb(0.5))(1).contains(2 + z / 2) for z in ON_CIRCLE)
    assert_encloses(widened(arb_poly([1, 1]), arb(0.5))(1), arb(2.5), 0.51)


def test_the_size_of_a_model_is_its_largest_value():
    """At z = -1 the polynomial 1.5 - 2z + 3z² lies within the balls."""
    assert 6.5 <= size(arb_poly([arb(1, 0.5), -2, 3])) < 6.51


def test_a_real_model_drops_only_imaginary_parts_that_may_be_zero():
    assert model([acb(1, arb(0, 1e-9))], real=True)[0] == 1
    with pytest.raises(NotReachedError):
        model([acb(1), acb(1, 1e-99)], real=True)


def test_trimming_keeps_what_it_drops():
    whole = arb_poly([0, 1, arb(2) ** -210, arb(2) ** -211])
    assert trimmed(whole).degree() == 1
    assert_encloses(trimmed(whole)[0], 3 * arb(2) ** -211, 2.0**-209)


@pytest.mark.parametrize("bound", [(0.5, 0, 0), (0, 0.5, 0), (0, 0, 0.5), (0, 0.25, 1)])
def test_a_gap_holds_the_fastest_growth_that_its_bound_allows(bound):
    (step,) = transfer.steps_across(Bound(*map(arb, bound)), POINT, 100, real=True)
    for sign in (1, -1):
        g, b, c = (sign * entry for entry in bound)
        exact = acb_mat([[g, b], [c, -g]]).exp()
        for entry, value in zip(step.matrix, exact.entries(), strict=True):
            assert_encloses(entry[0], value.real, 2 * max(bound))


@pytest.mark.parametrize("lengths", [1, 4])
@pytest.mark.parametrize("bound", [(1, 0, 0), (0, 3, 0), (0, 0, 3), (1, 0.25, 4)])
def test_growth_bounds_the_exponential(bound, lengths):
    g, b, c = bound
    exact = (lengths * acb_mat([[g, b], [c, g]])).exp()
    found = Bound(*map(arb, bound)).growth(lengths)
    for most, value in zip(found, exact.entries(), strict=True):
        assert_bounds(most, value.real, 9 * value.real)


def test_a_spike_that_hides_in_a_gap_is_not_lost():
    """At 200 bits its edges are one ball. It adds a thousandth of Y1 to Y2."""
    spike = Piecewise((parse("pi"), parse("pi + 1e-61")), (ZERO, parse("1e58"), ZERO))
    matrix = whole_matrix(entries_of()._replace(c0=spike), POINT, arb(3), arb(4), 100)
    assert_encloses(matrix[2][0], acb("0.001"), 1)


@pytest.mark.parametrize(("start", "end"), [(arb(0, 2.0**-10), arb(1)), (arb(0), arb(1, 2.0**-10))])
def test_an_end_that_is_known_only_roughly(start, end):
    matrix = whole_matrix(entries_of(b0=1, c1=-1), Disc(arb(0), arb(1)), start, end, 40)
    for length, z in product((1 - 2.0**-10, 1 + 2.0**-10), (1, -1)):
        exact = (length * acb_mat([[0, 1], [-z, 0]])).exp()
        for entry, value in zip(matrix, exact.entries(), strict=True):
            assert_encloses(entry(z), value, 0.05)


@pytest.mark.parametrize(
    ("entries", "start", "end"),
    [
        (entries_of(c0="1/x"), arb(2.0**-10, 2.0**-9), arb(1)),
        (entries_of(g0=100), arb(0, 0.25), arb(1)),
        (entries_of(b0=1), arb(1), arb(0)),
    ],
    ids=["a pole in a gap", "a wide gap", "ends out of order"],
)
def test_what_no_panels_cover(entries, start, end):
    with pytest.raises(Undecided):
        cover(entries, POINT, start, end)


def test_the_bounds_of_each_panel_hold_at_its_rim():
    """These entries are largest where s is ±1 or ±reach, and λ is at the edge of its disc."""
    entries = entries_of(g0="exp(x)", b0="exp(-x)", c0="exp(x/9)", g1="1/9", b1="1/4", c1="2")
    disc = Disc(arb(3), arb(1))
    panels = [
        panel for end in (4, 0.1, 2.0**-9) for panel in cover(entries, disc, arb(0), arb(end))
    ]
    for panel in panels:
        step = transfer.steps_across(panel, disc, 2, real=True)[0]
        assert step.bound.rate < arb.pi()
        for bound, reach in ((step.bound, 1), (panel.far.within(), panel.reach)):
            ends = (panel.centre + side * reach * panel.half for side in (-1, 1))
            left, right = (matrix_at(entries, x, arb(4)).entries() for x in ends)
            for most, one, other in zip(bound, left, right, strict=False):
                largest = abs(one).max(abs(other)) * panel.half
                assert_bounds(most, largest, 3 * largest)
    assert {panel.reach for panel in panels} == {4, 16, 256}


@pytest.mark.parametrize(("key", "radius"), [("g0", 0), ("g1", 1)])
@pytest.mark.parametrize("half", [1, 1 / 2.5, 1 / 10, 1 / 140])
def test_a_weak_pole_off_the_axis_limits_the_disc_of_cauchys_estimate(half, key, radius):
    """It hardly adds to the bounds, and yet it decides how fast the Taylor coefficients fall."""
    entries = entries_of(**{key: "1e-3/(x - I)"})
    matrix = whole_matrix(entries, Disc(arb(0), arb(radius)), arb(-half), arb(half), 150)
    exact = (acb(0, "2e-3") * arb(half).atan()).exp()
    assert_encloses(matrix[0](1), exact, 2.0**-145)


def test_cauchys_estimate_holds_for_a_blaschke_factor():
    """It has modulus 1 on |s| = 4, and its terms from s on exceed their first bound, 1/4."""
    tail = (arb(1) / 4 - arb(1) / 8) / (1 - arb(1) / 32) + arb(1) / 8
    assert 0.25 < tail < transfer._beyond(4 * (arb(1),), 4, 1)[0] < 0.34


CONSTANT = {
    "growth": ((3, 0, 0), (0, 0, 0), 10, 10),
    "turning": ((0, 3, -3), (0, 0, 0), 10, 10),
    "few powers of s": ((3, 0, 0), (0, 0.25, 0.25), 2, 60),
    "fewer powers of s for a tiny disc": ((3, 0, 0), (0, 2.0**-20, 2.0**-20), 20, 60),
    "few powers of s, from λ alone": ((0, 0, 0), (3, 0, 0), 2, 60),
    "a rate that λ does not change": ((0, 0, 0), (0, 0, 1), 30, 30),
    "few powers of z": ((0, 0, 0), (0, 1, 1), 100, 10),
    "few powers of z, and fast growth": ((12, 0, 0), (0, 2.0**-20, 2.0**-20), 140, 10),
    "every entry": ((0.5, 1, -2), (0.25, -0.5, 1), 30, 30),
}


@pytest.mark.parametrize("name", CONSTANT)
def test_steps_hold_the_exponential_of_a_constant_matrix(monkeypatch, name):
    """Each series is cut early in turn, so that one remainder cannot cover for the other."""
    fixed, varying, bits_in_s, bits_in_z = CONSTANT[name]
    orders = transfer._orders
    monkeypatch.setattr(transfer, "_orders", lambda near, _: orders(near, bits_in_z))
    entries = entries_of(*fixed, *varying)
    bounds = Bounds(*(Bound(*(arb(abs(entry)) for entry in part)) for part in (fixed, varying)))
    panel = BoundedPanel(arb(0), arb(1), entries, bounds, bounds)
    disc = Disc(arb(0), arb(int(any(varying))))
    for step, z in product(transfer.steps_across(panel, disc, bits_in_s, False), ON_CIRCLE):
        exact = matrix_at(entries, arb(0), z).exp().entries()
        width = sum(map(abs, exact)) ** 2 * 2.0 ** (12 - min(bits_in_s, bits_in_z))
        for entry, value in zip(step.matrix, exact, strict=True):
            assert_encloses(entry(z), value, width)


@pytest.mark.parametrize(("radius", "bits"), [(0, 10), (0, 120), (5, 10), (2.0**-12, 60)])
def test_steps_hold_the_solutions_of_the_free_dirac_equation(radius, bits):
    def solutions(x, lam):
        sin, cos = (lam * x).sin_cos()
        return acb_mat([[sin, -cos], [sin / (lam * x) - cos, -cos / (lam * x) - sin]])

    entries, disc = entries_of(g0="1/x", b1=-1, c1=1), Disc(arb(9), arb(radius))
    matrix = whole_matrix(entries, disc, arb(0.25), arb(0.75), bits)
    for z in ON_CIRCLE:
        lam = disc.centre + disc.radius * z
        exact = solutions(arb(0.75), lam) * solutions(arb(0.25), lam).inv()
        for entry, value in zip(matrix, exact.entries(), strict=True):
            assert_encloses(entry(z), value, 2.0 ** (8 - bits))


@pytest.mark.parametrize("factor", [4, 0.25])
def test_a_rescaled_step_is_that_of_the_rescaled_equation(factor):
    def last_step(b, c):
        parts = cover(entries_of(g0=1, b0=b, c0=c), POINT, arb(0), arb(1))
        return transfer.steps_along(parts, POINT, 60, real=True)[-1]

    step = last_step(1, 1).rescaled(arb(factor))
    exact = (acb_mat([[1, 1 / factor], [factor, -1]]) / 2).exp()
    for entry, value in zip(step.matrix, exact.entries(), strict=True):
        assert_encloses(entry[0], value.real, 2.0**-55)
    for most, value in zip(step.bound, (0.5, 0.5 / factor, 0.5 * factor), strict=True):
        assert_bounds(most, value, 1.01 * value)
