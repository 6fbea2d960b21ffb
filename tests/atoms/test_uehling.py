import mpmath
import pytest
from flint import arb
from mpmath import mpf

import spps_mp
from spps_mp import AtomProblem, InputError, NotReachedError, solve
from spps_mp.atoms import uehling
from spps_mp.atoms.polarization import Chi
from spps_mp.expressions.evaluation import Sampler
from spps_mp.expressions.expression import exact
from spps_mp.support.precision import to_ball, to_mpmath, working_precision

POLARIZED = {"vacuum_polarization": "uehling"}


@pytest.mark.parametrize(("n", "z"), [(0, "1e-3"), (0, "7"), (1, "0.3"), (2, "40"), (3, "1.5")])
def test_chi_is_its_integral(n, z):
    def integrand(u):
        t = mpmath.cosh(u)
        return mpmath.exp(-mpf(z) * t) * t**-n * (1 + 1 / (2 * t * t)) * mpmath.tanh(u) ** 2

    with working_precision(128):
        expected = mpmath.quad(integrand, mpmath.linspace(0, mpmath.acosh(150 / mpf(z)), 12))
        assert abs(to_mpmath(Chi(n)(arb(z))) - expected) < 1e-35


DENSITIES = {
    "sphere": ((3,), lambda r: mpf(r < 3), [3]),
    "gaussian": ((3,), lambda r: mpmath.exp(-r * r / 6), [3, 9, 20]),
    "fermi": ((3, 1), lambda r: 1 / (1 + mpmath.exp(r - 3)), [3, 9, 25, 70]),
}


@pytest.mark.parametrize("model", DENSITIES)
@pytest.mark.parametrize("x", [0.015625, 2.875, 30])
def test_potential_is_the_convolution_of_the_density(model, x):
    lengths, density, cuts = DENSITIES[model]
    potential = uehling.POTENTIALS[model](exact(1) / 16, *map(exact, lengths))

    def integrand(r):
        near, far = (to_mpmath(Chi(1)(to_ball(s / 8))) for s in (x - r, x + r))
        return r * density(r) * (near - far)

    with working_precision(84):
        cuts = sorted([0, *cuts, min(x, cuts[-1])])
        charge = 4 * mpmath.pi * mpmath.quad(lambda r: r * r * density(r), cuts)
        expected = 2 * 16**2 / mpf(3 * x) * mpmath.quad(integrand, cuts) / charge
        assert abs(to_mpmath(Sampler(potential)(arb(x), 70)) / expected - 1) < 1e-20


def test_shell_is_the_derivative_of_a_sphere():
    step = exact(1) / 10**12
    with working_precision(200):
        outer, inner = ((2 + d) ** 3 * uehling.sphere(exact(1), 2 + d) for d in (step, -step))
        for x in (arb(0.5), arb(2.25)):
            ratio = (outer - inner) / (24 * step) / uehling.shell(exact(1), exact(2))
            assert abs(Sampler(ratio)(x, 100) - 1) < 1e-20


def test_lamb_shift_of_muonic_hydrogen():
    atom = AtomProblem(Z=1, mass="muon", nuclear_mass="1.0072764665789 u", **POLARIZED)
    s, p = solve(atom, states=["2s", "2p-"], unit="meV", digits=16)
    assert f"{float(p.value - s.value):.3f}" == "205.179"
    with mpmath.workdps(30):  # From Gauss–Legendre collocation in ln x.
        assert abs(s.value / mpf("-632353.623734709231") - 1) < 1e-16


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"nucleus": "sphere", "radius": "7.102 fm"}, "-10548.9299217399616"),
        ({"isotope": "208Pb", "nuclear_mass": "207.9317"}, "-10594.3579762801391"),
    ],
)
def test_muonic_lead_agrees_with_collocation(keys, expected):
    atom = AtomProblem(Z=82, mass="muon", **keys, **POLARIZED)
    (level,) = solve(atom, states=["K1"], unit="keV", digits=12)
    assert float(level) == pytest.approx(float(expected), rel=1e-12)


def test_a_heavy_point_is_defined_to_limited_digits():
    atom = AtomProblem(Z=130, kappa=-1, **POLARIZED)
    with pytest.raises(NotReachedError, match="defined to only"):
        solve(atom, count=1, digits=30)
    with pytest.raises(InputError, match="supercritical"):
        atom.replace(Z=137)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda atom: spps_mp.certify(atom, count=1, digits=8), "Uehling potential is estimated"),
        (spps_mp.derive, "No closed form"),
        (lambda atom: solve(atom, count=1, method="paper"), "1/x|potential added"),
        (lambda atom: solve(atom, count=1, digits=8, backend="mpmath"), "no mpmath version"),
    ],
)
def test_what_cannot_treat_it_says_so(call, words):
    with pytest.raises(spps_mp.SppsError, match=words):
        call(AtomProblem(Z=1, kappa=-1, **POLARIZED))


def test_a_neutral_atom_feels_it_as_around_a_point():
    """Far out the potential cancels to nothing, which must not raise the precision without end."""
    shifts = []
    for nucleus in ("fermi", "point"):
        atom = AtomProblem(isotope="7Li", nucleus=nucleus, potential="Z*(1 - exp(-x))/x")
        bare, dressed = (
            solve(each, states=["1s"], digits=11)[0] for each in (atom, atom.replace(**POLARIZED))
        )
        shifts.append(float(dressed) - float(bare))
    assert shifts[0] == pytest.approx(shifts[1], rel=2e-3)
    assert shifts[0] < 0
