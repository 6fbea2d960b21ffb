"""Roots of a polynomial in a disc, and which of them step 4 trusts."""

import math

import mpmath
import numpy as np
import pytest

from spps_mp.numerics import polynomials
from spps_mp.numerics.arithmetic import MPMATH, vector
from spps_mp.numerics.numbers import FLINT
from spps_mp.numerics.polynomials import roots_within
from spps_mp.paper.mesh import even_mesh
from spps_mp.paper.roots import characteristic_polynomial, nearest_roots, trusted_radius


def cosine(terms, arithmetic):
    signs = (0 if n % 2 else (-1) ** (n // 2) for n in range(terms + 1))
    return arithmetic.vector(arithmetic.real(c) / math.factorial(n) for n, c in enumerate(signs))


def test_every_root_in_the_disc_is_found_and_no_other():
    with FLINT.precision(300):
        found, _ = roots_within(cosine(260, FLINT), 63, FLINT)
        found = sorted(map(FLINT.to_mpmath, found), key=lambda root: root.real)
        assert len(found) == 40
        assert all(abs(z - mpmath.pi * (k - 19.5)) < 1e-40 for k, z in enumerate(found))


@pytest.mark.parametrize("arithmetic", [FLINT, MPMATH], ids=["flint", "mpmath"])
def test_a_tight_pair_and_a_double_root_are_told_apart(arithmetic):
    with arithmetic.precision(300):
        expected = arithmetic.vector([-1, -1, 1j, 1, arithmetic.real((2**80 + 1, -80))])
        coefficients = arithmetic.vector([-5, 1])
        for root in expected:
            coefficients = np.append(0, coefficients) - np.append(coefficients * root, 0)
        found = roots_within(coefficients, 2, arithmetic)[0]
        found.sort(key=lambda root: root.real)
        assert all(abs(a - b) < 1e-40 for a, b in zip(found, expected, strict=True))


@pytest.mark.parametrize(("terms", "bits", "least"), [(30, 200, 4), (31, 200, 4), (150, 53, 18)])
def test_roots_of_truncation_and_of_round_off_are_left_out(terms, bits, least):
    mesh = even_mesh(MPMATH, bits, [1], 2)
    with mesh.scope():
        delta = cosine(terms, MPMATH)
        roots, _ = nearest_roots(delta, trusted_radius(delta, mesh), mesh)
        assert len(roots) >= least
        assert all(abs(mpmath.cos(root)) < 0.01 for root in roots)


def test_a_root_finder_that_skips_one_is_caught(monkeypatch):
    seeds = polynomials._seeds
    monkeypatch.setattr(polynomials, "_seeds", lambda census: seeds(census)[1:])
    with FLINT.precision(100):
        assert roots_within(cosine(60, FLINT), 7, FLINT) == ([], 0)


def test_the_condition_may_be_a_polynomial():
    """(1 + λ²) u + λ v about λ = 2, for u = 1 + Λ and v = 3."""
    alpha, u, v = [(1, 0), (0, 1), (1, 0)], vector([1, 1, 0, 0]), vector([3, 0, 0, 0])
    assert list(characteristic_polynomial(alpha, 2, u, v)) == [11, 12, 5, 1]
