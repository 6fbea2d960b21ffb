import math

import pytest
from flint import acb, acb_mat, arb, arb_mat

from spps_mp.auto.series.neumann import UniformMatrix
from spps_mp.auto.series.panel_quadrature import Quadrature, Unresolved
from spps_mp.auto.series.transfer import transfer
from spps_mp.numerics.arithmetic import vector
from spps_mp.numerics.gauss import Interpolant, clenshaw_curtis, gauss_rule
from spps_mp.numerics.matrices import Traceless
from spps_mp.support.precision import working_precision


def constant(rule, *entries):
    return Traceless(*(vector([arb(entry)] * len(rule)) for entry in entries))


@pytest.mark.parametrize("W", [(0, 0, 3), (1, -2, 3)], ids=["rank one", "general"])
def test_the_series_sums_to_the_matrix_exponential(W):
    with working_precision(200):
        rule, z = gauss_rule(36, 200), arb(-0.75)
        quadrature = Quadrature(rule, -40 * math.log(10))
        terms = transfer(quadrature, constant(rule, 0.5, -1, 2), constant(rule, *W))
        g, b, c = (m + z * w for m, w in zip((0.5, -1, 2), W, strict=True))
        exact = (2 * arb_mat([[g, b], [c, -g]])).exp().entries()
        for k in range(4):
            assert abs(sum(term[k] * z**n for n, term in enumerate(terms)) - exact[k]) < 1e-39


def uniform(M, W, parts, terms=24):
    rule = gauss_rule(52, 256)
    quadrature = Quadrature(rule, -30 * math.log(10), order=1, terms=terms)
    powers = transfer(quadrature, constant(rule, *M), constant(rule, *W), parts * (terms + 1))
    return UniformMatrix(quadrature, powers, parts, (1, 1, 1, 1))


@pytest.mark.parametrize(("W", "parts"), [((0, 0, 0.25), 1), ((0, -0.5, 0.5), 2)])
def test_one_neumann_series_serves_every_z(W, parts):
    """In both cases solutions turn through ζ, with z = ζ² or z = ζ."""
    M = (0.5, -1, 1)
    with working_precision(256):
        matrix = uniform(M, W, parts)
        for z in map(acb, (0, 0.01, 3, -7, 30, 900, 10**6, 100 + 5j)):
            g, b, c = (m + z * w for m, w in zip(M, W, strict=True))
            exact = (2 * acb_mat([[g, b], [c, -g]])).exp().entries()
            found = matrix(z.real if z.imag == 0 else z)
            size = max(abs(entry).mid() for entry in exact) * (1 + abs(z)) ** parts
            assert all(abs(a - b).mid() < 1e-30 * size for a, b in zip(found, exact, strict=True))


def test_a_kernel_with_too_few_terms_is_noticed():
    with working_precision(256), pytest.raises(Unresolved):
        uniform((0.5, -1, 1), (0, 0, 0.25), 1, terms=8)


def test_too_few_nodes_are_noticed():
    with working_precision(200), pytest.raises(Unresolved):
        rule = gauss_rule(12, 200)
        transfer(Quadrature(rule, -90.0), constant(rule, 0, -3, 3), constant(rule, 0, 0, 1))


def test_a_long_rule_integrates_by_halves():
    with working_precision(128):
        rule = gauss_rule(64, 128)
        values = rule.nodes**62 + rule.nodes**63
        (integrals,) = rule.integrate([values])
        exact = (rule.nodes**63 + 1) / 63 + (rule.nodes**64 - 1) / 64
        assert all(abs(error) < 1e-35 for error in integrals[:64] - exact)
        assert all(abs(error) < 1e-35 for error in integrals[64:] - rule.rows[64:] @ values)


def test_the_rules_are_exact_to_their_degrees():
    with working_precision(128):
        rule, (nodes, weights) = gauss_rule(8, 128), clenshaw_curtis(8, 128)
        (integrals,) = rule.integrate([rule.nodes**7])
        assert all(abs(error) < 1e-35 for error in integrals[:8] - (rule.nodes**8 - 1) / 8)
        assert abs(rule.weights @ rule.nodes**14 - arb(2) / 15) < 1e-35
        assert abs(rule.weights @ rule.nodes**16 - arb(2) / 17) > 1e-6
        assert (
            abs(sum(w * s**16 for w, s in zip(weights, nodes, strict=True) if s != 0) - arb(2) / 17)
            < 1e-35
        )
        (values,) = Interpolant(rule, [rule.nodes**7])([arb(0.5), rule.nodes[2]])
        assert abs(values[0] - 0.5**7) + abs(values[1] - rule.nodes[2] ** 7) < 1e-35
