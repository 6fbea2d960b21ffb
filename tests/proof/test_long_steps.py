"""Theorem 14: transfer matrices at one λ, from the residual of a guess."""

import pytest
from flint import acb, acb_mat, arb
from proof.exact_values import assert_bounds, assert_encloses, entries_of

from spps_mp.expressions.enclosures.analytic import NotAnalytic
from spps_mp.proof.propagation import long_panels, residual
from spps_mp.proof.propagation.residual import OneLambda, long_steps
from spps_mp.proof.shooting import sector_after
from spps_mp.support.precision import working_precision

BITS = 400


@pytest.fixture(autouse=True)
def precision():
    with working_precision(BITS + 200):
        yield


def airy(x, lam):
    ai, ai_slope, bi, bi_slope = acb(x - lam).airy()
    return acb_mat([[ai, bi], [ai_slope, bi_slope]])


def euler(x, lam):
    return acb_mat([[x**3, x**-2], [3 * x**2, -2 * x**-3]])


def exponential(x, lam):
    z = 2 * (x / 2).exp()
    return acb_mat(
        [[z.bessel_j(0), z.bessel_y(0)], [-z * z.bessel_j(1) / 2, -z * z.bessel_y(1) / 2]]
    )


def kinked(x, lam):
    growth = ((x - arb(1) / 3) * abs(x - arb(1) / 3) / 2).exp()
    return acb_mat([[growth, 0], [0, 1 / growth]])


EQUATIONS = {
    airy: entries_of(b0=1, c0="x", c1=-1),
    euler: entries_of(b0=1, c0="6/x^2"),
    exponential: entries_of(b0=1, c0="-exp(x)"),
    kinked: entries_of(g0="abs(x - 1/3)"),
}


def matrix_of(entries):
    return acb_mat(2, 2, [entry[0] for entry in entries])


@pytest.mark.parametrize("is_rising", [True, False])
@pytest.mark.parametrize(
    ("solutions", "lam"), [*((each, arb(2)) for each in EQUATIONS), (airy, acb(2, 1))]
)
def test_long_steps_hold_the_transfer_matrix(solutions, lam, is_rising):
    start, end = sorted([arb(1) / 7, arb.pi()], reverse=not is_rising)
    disc, product = OneLambda(lam, arb(0)), acb_mat([[1, 0], [0, 1]])
    for step in long_steps(EQUATIONS[solutions], disc, start, end, BITS, isinstance(lam, arb)):
        product = matrix_of(step.matrix) * product
    truth = solutions(end, lam) * solutions(start, lam).inv()
    for found, true in zip(product.entries(), truth.entries(), strict=True):
        assert_encloses(found, true, arb(2) ** (40 - BITS))


def test_the_gap_at_an_inexact_point_is_bounded():
    end, product = arb(1, 2.0**-20), acb_mat([[1, 0], [0, 1]])
    for step in long_steps(entries_of(b0=1), OneLambda(arb(0), arb(0)), arb(0), end, BITS, True):
        product = matrix_of(step.matrix) * product
    assert product[0, 1].contains(1 + 2.0**-20)
    assert product[0, 1].rad() < 2.0**-17


def from_the_centre(entries, terms):
    """The matrix from 0 to 1, on the panel from -1 to 1."""
    zero, one = arb(0), arb(1)
    near, far = (long_panels.bound_on_disc(entries, zero, zero, one, reach) for reach in (1, 2))
    over = long_panels._over_denominator(entries, zero, one)
    panel = long_panels.LongPanel(zero, one, zero, one, entries, near, far, 2, over)
    return matrix_of(residual._enclosed(panel, zero, terms, True)[0])


@pytest.mark.parametrize(
    ("entries", "terms", "place", "truth", "most"),
    [
        (entries_of(g0=5), 1, (0, 0), lambda: arb(5).exp(), 10**6),
        (entries_of(b0="1/1000"), 1, (0, 1), lambda: arb(1) / 1000, 0.01),
        (entries_of(c0="x^2/1000"), 1, (1, 0), lambda: arb(1) / 3000, 0.01),
        (entries_of(c0="1/(1000*x + 5000)"), 1, (1, 0), lambda: (arb(6) / 5).log() / 1000, 0.01),
        (
            entries_of(c0="1e-6/(x/1000 + 0.005)"),
            1,
            (1, 0),
            lambda: (arb(6) / 5).log() / 1000,
            0.01,
        ),
        (entries_of(c0="x^4*exp(x/99)"), 4, (1, 0), lambda: arb(0.2, 0.01), 100),
    ],
)
def test_a_guess_with_few_terms_gives_a_wide_ball(entries, terms, place, truth, most):
    found = from_the_centre(entries, terms)[place]
    assert found.contains(truth())
    assert found.rad() < most


@pytest.mark.parametrize(
    "one", ["1/(1 + 1/x) + 1/((1 + 1/x)*x)", "(x^2 - 1/x^2)/(x - 1/x)/(1 + x^-2)/x", "(1/x)^-3/x^3"]
)
def test_nested_quotients_are_cleared(one):
    entries, disc = entries_of(b0=f"{one} + 1e-30/x"), OneLambda(arb(0), arb(0))
    steps = long_steps(entries, disc, arb(2), arb(3), BITS, True)
    integral = sum(step.matrix[1][0] for step in steps)
    assert_encloses(integral, 1 + arb(1.5).log() / 10**30, arb(2) ** (40 - BITS))


def test_a_guess_is_not_trusted(monkeypatch):
    """Twice a solution leaves no residual."""
    monkeypatch.setattr(residual, "solution", lambda _, first, *more: [[2 * y] for y in first])
    assert from_the_centre(entries_of(), 5) == acb_mat([[1, 0], [0, 1]])


def test_the_bound_holds_on_the_whole_disc_and_needs_no_more():
    def bound(pole):
        entries = entries_of(b1=f"1/(x - ({pole}))")
        return long_panels.bound_on_disc(entries, arb(3), arb(0), arb(2), 4).b

    for pole in ("5.5 + 5.5*I", "6.2 + 4.2*I", "5.5 - 5.5*I", "-5.5 + 5.5*I", "-7.9", "7.9*I"):
        with pytest.raises(NotAnalytic):
            bound(pole)
    for pole in ("7.9 + 7.9*I", "-7.9 - 7.9*I"):
        assert_bounds(bound(pole), 6 / (arb(2).sqrt() * 7.9 - 8), 20)


def test_a_panel_holds_both_its_ends():
    for start, end in ((arb(1) / 3, arb.pi()), (arb.pi(), arb(1) / 3), (-arb.pi(), arb(2).sqrt())):
        centre, half = long_panels._placed(start, end)
        assert abs(start - centre) <= half
        assert abs(end - centre) <= half < abs(end - start) * 0.501


def test_the_image_of_a_sector_is_held_and_keeps_its_side():
    quadrant, wide = [(arb(0), arb(1)), (arb(1), arb(0))], arb(1, 0.01)
    (_, low), (_, high) = sector_after(quadrant, (arb(2), arb(1), wide, wide))
    assert 0.49 < low <= 0.495
    assert 1.01 <= high < 1.02
    turned = sector_after(quadrant, (arb(-1), arb(1), arb(-1), arb(0)))
    assert turned == [(1, 0), (-1, -1)]
