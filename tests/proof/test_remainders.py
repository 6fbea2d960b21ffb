"""With few bits the series are cut early, so these enclosures hold only if the remainders do."""

from fractions import Fraction
from itertools import product

import mpmath
import pytest
from flint import acb, arb, arb_poly

from spps_mp import BesselProblem, DiracProblem
from spps_mp.expressions.enclosures.analytic import NotAnalytic, box, taylor
from spps_mp.expressions.enclosures.ranges import enclose
from spps_mp.expressions.evaluation import evaluator
from spps_mp.expressions.parser import parse
from spps_mp.proof.counting.prufer import count_below
from spps_mp.proof.ends.frobenius import Frobenius
from spps_mp.proof.ends.germs import NoGerm, Puiseux
from spps_mp.proof.ends.residue import Residue
from spps_mp.proof.propagation import transfer
from spps_mp.proof.propagation.models import times, trimmed
from spps_mp.proof.propagation.panels import BoundedPanel, Disc, Entries, cover
from spps_mp.proof.system import system_of
from spps_mp.support.precision import to_ball, working_precision

FREE = DiracProblem(kappa=1, a=2)


@pytest.fixture(autouse=True)
def precision():
    with working_precision(200):
        yield


def free_solutions(x, lam):
    """A fundamental matrix of FREE with determinant 1, the regular solution first."""
    sin, cos = (lam * x).sin_cos()
    return sin, -cos, sin / (lam * x) - cos, -cos / (lam * x) - sin


@pytest.mark.parametrize(
    ("radius", "bits_in_s", "bits_in_z"),
    [(5, 2, 2), (0, 10, 10), (5, 10, 120), (5, 120, 10), (2.0**-12, 40, 120)],
)
@pytest.mark.parametrize("z", [acb(1), acb(0, -1)])
def test_steps_hold_the_exact_transfer_matrix(monkeypatch, radius, bits_in_s, bits_in_z, z):
    """Each series is cut early in turn, so that one remainder cannot cover for the other."""
    orders = transfer._orders
    monkeypatch.setattr(transfer, "_orders", lambda near, _: orders(near, bits_in_z))
    disc, bits = Disc(arb(9), arb(radius)), min(bits_in_s, bits_in_z)
    lam = disc.centre + disc.radius * z
    panels = [
        p
        for p in cover(system_of(FREE).entries, disc, arb(0.25), arb(2))
        if isinstance(p, BoundedPanel)
    ]
    for panel in (panels[0], panels[-2]):
        step = transfer.steps_across(panel, disc, bits_in_s, real=False)[1].matrix
        a, b, c, d = free_solutions(panel.centre, lam)
        inverse = [entry / (a * d - b * c) for entry in (d, -b, -c, a)]
        exact = times(free_solutions(panel.centre + panel.half, lam), inverse)
        for entry, value in zip(step, exact, strict=True):
            assert entry(z).contains(value)
            assert 2.0**-150 < entry(z).rad() < 2.0 ** (10 - bits)


@pytest.mark.parametrize("bits", [0, 30])
@pytest.mark.parametrize("z", [1, -1])
def test_frobenius_series_holds_the_bessel_function(bits, z):
    """With q = -A/x^(3/2) and l = 0, u = √x J_2(4 √A x^(1/4)) / (2A). Here A = λ."""
    series = Frobenius(Entries(*map(parse, ("1/2", "-1", "0", "0", "0", "sqrt(x)"))))
    residue, first = Residue(*map(arb, (0.5, -1, 0, 0.5))), (arb(1), arb(0))
    start = series.start(residue, first, Disc(arb(30), arb(20)), bits, True, arb(1))
    lam, x = arb(30 + 20 * z), start.end
    exact = (4 * lam.sqrt() * x.root(4)).bessel_j(2) / (2 * lam * x.sqrt())
    assert start.last[0](z).contains(exact)
    assert 2.0**-150 < start.last[0](z).rad() < 2.0**-bits / 100
    assert abs(exact - 1) < start.swing[0]


def test_trimming_keeps_what_it_drops():
    whole = arb_poly([1, 1, arb(2) ** -210, arb(2) ** -220])
    assert trimmed(whole).degree() == 1
    with working_precision(400):
        exact = whole(1)
    assert trimmed(whole)(1).contains(exact)


@pytest.mark.parametrize(
    "text",
    [
        "tanh(3*x - 5)",
        "sinh(x)/cosh(2*x)",
        "x^x + 2^x",
        "asinh(1 - 3*x)",
        "atan(x)*erf(x) - tan(x)",
        "(x + I)^(-5/3)",
    ],
)
def test_taylor_coefficients_agree_with_mpmath(text):
    names = {**vars(mpmath), "I": 1j, "third": mpmath.mpf(1) / 3}
    source = text.replace("^", "**").replace("5/3", "5*third")
    expected = mpmath.taylor(lambda x: eval(source, names | {"x": x}), 0.75, 4)
    series = taylor(parse(text), arb(0.75), arb(1), 5)
    for k, value in enumerate(expected):
        assert abs(series[k] - to_ball(value)) < 1e-45


@pytest.mark.parametrize(
    ("text", "centre"),
    [
        ("1/(x^2 + 1)", 1j),
        ("sqrt(x)", -1),
        ("log(x)", 0),
        ("atan(x)", 2j),
        ("asinh(x)", -2j),
        ("floor(x)", 0.5),
        ("tan(x)", 1.5),
        ("tanh(x)", 1.5j),
        ("abs(x)", 1),
        ("Piecewise((0, x < 1), (1, True))", 3),
    ],
)
def test_poles_cuts_and_pieces_are_not_analytic(text, centre):
    with pytest.raises(NotAnalytic):
        enclose(parse(text), acb(centre) + box(arb(0.125)))


@pytest.mark.parametrize(
    "text",
    ["1/(1 + exp(9*x))", "x^3/cosh(4*x)^2", "(x - 3)^2*sinh(x) - 1/x", "x^(-3/2 + I)", "tanh(9*x)"],
)
def test_ranges_hold_the_values_on_a_wide_box(text):
    expr = parse(text)
    values = enclose(expr, acb(3) + box(arb(1)))
    assert values.rad() < 1e8
    for real, imaginary in product((2, 2.5, 3, 4), (-1, 0, 0.375, 1)):
        assert values.contains(evaluator(expr)(acb(real, imaginary)))


@pytest.mark.parametrize(
    ("text", "root", "limit"),
    [
        ("x/(exp(x) - 1)", 1, 1),
        ("1/sin(x)^2 - 1/x^2", 1, Fraction(1, 3)),
        ("(1 - cos(x^(1/3)))/x^(2/3) + sqrt(x)", 6, Fraction(1, 2)),
        ("sqrt(x^2 + x^3)/x + abs(x - 2)", 1, 3),
    ],
)
def test_germs_cancel_exactly_and_bound_their_values(text, root, limit):
    expr, radius = parse(text), arb(0.25)
    expansion = Puiseux.fitting(expr)
    series, values = expansion.regular(expr, radius, 3)
    assert expansion.root == root
    assert abs(series[0] - to_ball(Fraction(limit))) < 1e-50
    assert values.rad() < 4
    assert all(values.contains(evaluator(expr)(t**root)) for t in (radius, radius / 7))


@pytest.mark.parametrize("text", ["x*log(x)", "x^pi", "exp(-1/x)", "sin(1/x)", "x^x", "x^0.12345"])
def test_what_has_no_germ(text):
    with pytest.raises(NoGerm):
        Puiseux.fitting(parse(text))


@pytest.mark.parametrize("boundary", [(1, 0), (0, 1)])
def test_counts_step_at_the_eigenvalues(boundary):
    """The eigenvalues are k² for u(π) = 0, and (k - 1/2)² for u'(π) = 0."""
    equation = system_of(BesselProblem(l=0, a="pi", boundary=boundary))
    with working_precision(80):
        assert count_below(equation, arb(-500)) == 0
        for k in (1, 2, 30):
            lam = arb((k - boundary[1] / 2) ** 2)
            assert count_below(equation, lam - 2.0**-20) == k - 1
            assert count_below(equation, lam) is None
            assert count_below(equation, lam + 2.0**-20) == k
