import mpmath
import pytest
from expected import assert_meets, assert_printed, mp, sommerfeld

from spps_mp import (
    BesselProblem,
    InputError,
    NotReachedError,
    ParticleProblem,
    SturmLiouvilleProblem,
    solve,
)


def bessel(q, l=0, **keys):
    return BesselProblem(l=l, a="inf", q=q, **keys)


def particle(kappa=-1, **keys):
    return ParticleProblem(kappa=kappa, a="inf", c=1, **keys)


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (bessel("x^2", l=1), lambda: [4 * k + 5 for k in range(8)]),
        (bessel("x"), lambda: [-mp.airyaizero(k) for k in (1, 2)]),
        (bessel("5 - 2/x"), lambda: [5 - mp.mpf(1) / k**2 for k in (1, 2, 3)]),
        (bessel("-20/cosh(x)^2"), lambda: [-9, -1]),
        (bessel("-1.000001*2.000001/cosh(x)^2"), lambda: ["-1e-12"]),
        (particle(pseudoscalar="x"), lambda: [0, mp.sqrt(5) - 1, 2]),
        # With S = V the system is a Schrödinger equation with the mass 1 + λ/2.
        (
            particle(scalar="-0.5/x", vector="-0.5/x"),
            lambda: [mp.mpf(-2) / (4 * n * n + 1) for n in (1, 2)],
        ),
        (
            particle(scalar="x^2/2", vector="x^2/2"),
            lambda: [mp.findroot(lambda e, n=n: e * mp.sqrt(2 + e) - n, 2) for n in (3, 7)],
        ),
        # A Coulomb pseudoscalar term only changes κ, here to -3/2.
        (
            particle(vector="-0.9/x", pseudoscalar="-0.5/x"),
            lambda: [mp.mpf("-0.2")],
        ),
    ],
)
def test_closed_forms(problem, expected):
    values = expected()
    assert_meets(solve(problem, count=len(values), digits=20), values, 20)


def test_a_deep_narrow_well_far_away_is_not_cut_off_with_the_tail():
    problem = bessel("-420/cosh(x)^2 - 420/cosh(x - 30)^2")
    assert_meets(solve(problem, count=2, digits=10), [-400, -361], 10, known_to=20)


# From the Matslise test set, and from Krauthauser and Hill (2002).
@pytest.mark.parametrize(
    ("problem", "published"),
    [
        (
            bessel("-50*(1 - 5*t/(3*(1 + t)))/(1 + t)", l=2, parameters={"t": "exp((x - 7)/0.6)"}),
            {1: "-48.349481052", 11: "-13.522303353"},
        ),
        (bessel("x^4"), {1: "3.7996730298", 25: "397.14132678"}),
        (particle(vector="-0.7*exp(-0.04*x)/x"), {1: "-0.2587989161762601"}),
    ],
)
def test_published_values(problem, published):
    for index, text in published.items():
        assert_printed(solve(problem, start=index, count=1, digits=18)[0].value, text)


@pytest.mark.parametrize(
    ("q", "exist"),
    [
        ("-20/cosh(x)^2", "Only 2 bound states exist"),
        # The second state of this well lies exactly at the threshold, and so is not bound.
        ("-12/cosh(x)^2", "Only 1 bound state exists"),
        ("1/x", "Only 0 bound states exist"),
    ],
)
def test_too_few_bound_states(q, exist):
    with pytest.raises(NotReachedError, match=exist):
        solve(bessel(q), count=3)


# By Taylor shooting in ln x.
def test_a_short_range_well_in_two_dimensions():
    problem = bessel("-20*exp(-x)", l="-1/2")
    for row, text in zip(
        solve(problem, window=(-100, 0), digits=8),
        ("-9.502029", "-2.378206", "-0.151719"),
        strict=True,
    ):
        assert_printed(row.value, text)
    assert_printed(
        solve(problem.replace(a=10**12), start=4, count=1, digits=10)[0].value, "6.0818032e-24"
    )


def test_a_mesh_that_miscounts_is_not_believed(monkeypatch):
    """Only the wary meshes, and the sketch, count right."""
    from spps_mp.auto.counting import census

    class Miscounting(census.Propagator):
        def __init__(self, sketch, disc, recipe):
            super().__init__(sketch, disc, recipe)
            self.lost = 0 if recipe.is_wary else 1

        def count(self, lam):
            return max(0, super().count(lam) - self.lost)

    monkeypatch.setattr(census, "Propagator", Miscounting)
    with pytest.raises(NotReachedError, match="disagree"):
        solve(bessel("-20/cosh(x)^2"), window=(-100, -0.5))


def test_a_cut_that_is_too_near_costs_no_digit(monkeypatch):
    from spps_mp.auto.ends import extent

    monkeypatch.setattr(extent, "_SAFETY", 0.6)
    assert_meets(solve(bessel("x^2", l=1), count=2, digits=15), [5, 9], 15)


def test_a_window_may_reach_into_the_continuum():
    assert_meets(solve(bessel("-20/cosh(x)^2"), window=(-5, 100), digits=10), [-1], 10)
    with pytest.raises(InputError, match="limit"):
        solve(bessel("-2/x"), window=(-5, 0))


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (bessel("-x"), "falls without bound"),
        (bessel("x^2 - 1e-3*x^3"), "falls without bound"),
        (particle(vector="x"), "Klein"),
        (particle(vector="1e-5/x - 2*exp(-x)"), "pile up"),
        (particle(vector="0.5/x"), "pile up"),
    ],
)
def test_spectra_that_cannot_be_numbered(problem, cause):
    with pytest.raises(NotReachedError, match=cause):
        solve(problem, count=1)


@pytest.mark.parametrize("q", ["1e4*(x - 20)^2*(x - 22)^2", "1e6*(x - 10)^2*(x - 11)^2"])
def test_both_wells_of_a_polynomial_are_seen(q):
    """The potential is symmetric, so the two lowest levels are a doublet."""
    low, high = solve(bessel(q), count=2, digits=6)
    assert abs(high.value / low.value - 1) < 1e-6


def test_far_from_the_origin_and_far_from_unit_size():
    assert_meets(solve(bessel("(x - 1000)^2"), count=3, digits=10), [1, 3, 5], 10)
    assert_meets(solve(bessel("1e40*x^2", r="1e38"), count=1, digits=10), ["3e-18"], 10)


def test_a_window_finds_levels_below_minus_mc2():
    """The Dirac oscillator has E² = 1 + 4n."""
    spectrum = solve(particle(pseudoscalar="x"), window=(-4.5, 0.5), digits=10)
    assert_meets(spectrum, [-4, -1 - mp.sqrt(5), 0], 10)
    assert "position" in spectrum.notes[0]


def test_a_level_at_minus_mc2_is_counted_only_without_mass():
    assert_meets(solve(particle(pseudoscalar="x", mass=0), count=2, digits=10), [0, 2], 10)
    spectrum = solve(particle(kappa=1, pseudoscalar="-x"), count=1, digits=10)
    assert_meets(spectrum, [mp.sqrt(5) - 1], 10)
    assert "not counted" in spectrum.notes[0]


@pytest.mark.parametrize(("kappa", "levels"), [(1, (3, 7)), (-1, (5, 9))])
def test_pseudospin_symmetry(kappa, levels):
    """With S = -V the small component obeys -G'' + (κ(κ-1)/x² + λx²/2) G = λ(λ + 2) G."""
    expected = [mp.findroot(lambda e, n=n: (e + 2) ** 2 * e - n * n / 2, 2) for n in levels]
    spectrum = solve(particle(kappa, vector="x^2/4", scalar="-x^2/4"), count=2, digits=12)
    assert_meets(spectrum, expected, 12)


def test_a_window_serves_where_levels_pile_up():
    energies = [mp.sqrt(1 - 0.25 / (n + mp.sqrt(1.25)) ** 2) for n in (0, 1)]
    spectrum = solve(particle(scalar="-0.5/x"), window=(-1.98, -0.02), digits=10)
    assert_meets(spectrum, [-1 - energies[1], energies[0] - 1, energies[1] - 1], 10)


def test_a_state_bound_where_mass_and_pseudoscalar_term_trade_places():
    """Cutting the half line at x = 100, where nothing is cut short, gives the same level."""
    step = {"scalar": "-0.9*beyond", "pseudoscalar": "beyond", "vector": "-3*exp(-x)"}
    problem = particle(1, **step, parameters={"beyond": "Piecewise((0, x < 60), (1, True))"})
    boxed = solve(problem.replace(a=100, boundary=[1, 1]), window=(-0.3, -0.2), digits=14)
    assert len(boxed) == 1
    assert_meets(solve(problem, window=(-0.3, -0.2), digits=8), [boxed[0].value], 8, known_to=14)


def test_a_narrow_well_in_a_python_function():
    problem = bessel(
        lambda x: -2 / x - 200 / mpmath.cosh(10 * (x - 40)) ** 2 + 2 / x * (x > 20), breaks=[20]
    )
    assert_meets(solve(problem, count=1, digits=8), [-100], 8)


def test_a_weight_that_dies_out_behind_a_barrier():
    spectrum = solve(bessel(1, r="exp(-x)"), count=2, digits=10)
    assert_meets(spectrum, [mp.besseljzero(2, k) ** 2 / 4 for k in (1, 2)], 10)


def test_a_weight_that_dies_out_with_no_barrier():
    """The principal solution is J₀(2√λ exp(-x/2))."""
    spectrum = solve(bessel(0, r="exp(-x)"), count=2, digits=20)
    assert_meets(spectrum, [mp.besseljzero(0, k) ** 2 / 4 for k in (1, 2)], 20)


def test_a_window_under_a_repulsive_coulomb_tail():
    """Its levels mirror those of the attractive potential with the opposite κ."""
    spectrum = solve(particle(vector="0.5/x"), window=(-1.99, 0), digits=8)
    assert_meets(spectrum, [-2 - sommerfeld(mp.mpf(0.5), n, 1, c=1) for n in (3, 2)], 8)


def test_a_gap_that_lies_wholly_below_minus_mc2():
    problem = particle(vector="-5 - 0.5/x")
    expected = [sommerfeld(mp.mpf(0.5), n, -1, c=1) - 5 for n in (1, 2)]
    assert_meets(solve(problem, window=(-7, -5.02), digits=8), expected, 8)
    with pytest.raises(NotReachedError, match="below E"):
        solve(problem)


@pytest.mark.parametrize("interval", [["-inf", "inf"], [0, "inf"], [150, 600]])
@pytest.mark.parametrize("y", ["x - 200", "400 - x"])
def test_a_well_beside_a_wall_too_high_for_floats(interval, y):
    keys = {"q": "900*(exp(-2*y) - 2*exp(-y))", "parameters": {"y": y}}
    spectrum = solve(SturmLiouvilleProblem(interval=interval, **keys), count=1, digits=10)
    assert_meets(spectrum, [-870.25], 10)


def test_a_well_behind_such_a_wall_is_not_skipped():
    """The well before the wall has its lowest level at 3."""
    problem = bessel("1e200*exp(-(x - 30)^2) + min(x^2, (x - 100)^2 - 5)")
    assert_meets(solve(problem, count=2, digits=10), [-4, -2], 10)
    assert_meets(solve(problem, start=5, count=2, digits=10), [3, 4], 10)


def test_a_coulomb_tail_in_doubles():
    assert_meets(solve(bessel(lambda x: -1 / float(x)), count=1, digits=8), [-0.25], 8)
