"""`derive` from Python and from the command line."""

import json

import pytest
import sympy
from click.testing import CliRunner

from spps_mp import AtomProblem, BesselProblem, InputError, NotReachedError, load
from spps_mp.cli.main import main
from spps_mp.exact.derivation import derive
from spps_mp.expressions.symbolic import to_sympy
from spps_mp.expressions.values import read_constant


def run(*arguments):
    return CliRunner().invoke(main, ["derive", *arguments])


def value_at(found, lam):
    return found.equation.lhs.subs(found.variable, lam).evalf(30, chop=1e-60)


def changes_sign(found, lam, width):
    return value_at(found, lam - width) * value_at(found, lam + width) < 0


def test_the_oscillator_has_the_papers_first_root():
    found = derive("oscillator")
    assert found.form == "Whittaker M"
    assert changes_sign(found, sympy.Rational("2.46294997397397") ** 2, sympy.Rational("1e-13"))


def test_the_account_leads_with_whittakers_m():
    assert derive("oscillator").text.splitlines()[1].strip() == "WhittakerM(lambda/4, 1, pi^2) = 0"
    assert "u(x) = WhittakerM(Z/sigma, l + 1/2, sigma*x)" in derive("boyd").text


def test_constant_q_gives_the_zeros_of_bessel_j():
    found = derive(BesselProblem(l="-1/2", a=1))
    assert found.equation.lhs == sympy.besselj(0, sympy.sqrt(found.variable))


@pytest.mark.parametrize(
    ("keys", "levels", "third"),
    [
        ({"l": 1, "q": "4*x^2 + 1", "r": 2}, "4*n + 11/2", "27/2"),
        ({"l": 1, "q": "3 - 2/x", "r": 2}, "3/2 - 1/(2*(n + 2)^2)", "47/32"),
    ],
)
def test_the_half_line_has_the_textbook_levels(keys, levels, third):
    found = derive(BesselProblem(a="inf", **keys))
    assert found.text.endswith(f"lambda = {levels}")
    assert found.equation.lhs.subs(found.variable, sympy.Rational(third)) == 0


def test_a_point_nucleus_has_sommerfelds_ground_state():
    """With Z/c = 3/5 it is E = 4/5 mc², and there is no such state for κ = 1."""
    for kappa, is_root in ((-1, True), (1, False)):
        found = derive(AtomProblem(Z=3, c=5, kappa=kappa))
        assert (found.equation.lhs.subs(found.variable, -5) == 0) == is_root


def test_a_finite_nucleus_leaves_only_the_inner_solution_open():
    found = derive("oxygen")
    assert found.equation.free_symbols == {found.variable}
    assert "c_minus/c_plus = -kappa - tauprime" in str(found)
    assert r"\frac{c_{-}}{c_{+}}" in found.latex


def test_constants_are_carried_over_exactly():
    constant = read_constant("a", "abs(-2)*sqrt(2)*pi + 0.1*I - erf(1)/exp(2)")
    expected = 2 * sympy.sqrt(2) * sympy.pi + sympy.I / 10 - sympy.erf(1) * sympy.exp(-2)
    assert to_sympy(constant) == expected


@pytest.mark.parametrize("B", ["(1 + 1e-9)^(10^9)", "exp(10^9*log(1 + 1e-9))", "1 + 1e-4500"])
def test_a_constant_too_long_to_write_keeps_its_name(B):
    found = derive(BesselProblem(l=0, a=1, q=B))
    assert {symbol.name for symbol in found.equation.free_symbols} == {"B", "lambda"}
    assert "too long" in found.text


def test_large_l_makes_no_huge_number():
    found = derive(BesselProblem(l=1000, a="123456.789", q="-1/x", r="1e30", boundary=[1, 1]))
    assert len(found.text) < 2000


@pytest.mark.parametrize(
    "problem",
    [
        load("boyd", q="x"),
        load("boyd", q="1/x", a="inf"),
        load("boyd", q=0, a="inf"),
        AtomProblem(Z=1, kappa=-1, nucleus="gaussian", rms=1),
    ],
)
def test_no_closed_form(problem):
    with pytest.raises(NotReachedError, match="Whittaker M"):
        derive(problem)


def test_an_atom_needs_kappa():
    with pytest.raises(InputError, match="kappa"):
        derive(AtomProblem(Z=1))


def test_command_writes_text_latex_and_json(tmp_path):
    assert run("oscillator").stdout.endswith("WhittakerM(lambda/4, 1, pi^2) = 0\n")
    assert run("oscillator", "-o", str(tmp_path / "form.tex")).exit_code == 0
    assert (
        r"M_{\frac{\lambda}{4},\,1}\left(\pi^{2}\right) = 0" in (tmp_path / "form.tex").read_text()
    )
    document = json.loads(run("oscillator", "--set", "a=2", "--format", "json").stdout)
    assert document["equation"] == "WhittakerM(lambda/4, 1, 4) = 0"
    assert document["problem"]["a"] == "2"


def test_command_without_a_closed_form_exits_3_and_writes_nothing(tmp_path):
    result = run("boyd", "--set", "q=x", "-o", str(tmp_path / "form.txt"))
    assert result.exit_code == 3
    assert all(form in result.stderr for form in ("Bessel J", "Whittaker M", "Tricomi U"))
    assert not list(tmp_path.iterdir())
