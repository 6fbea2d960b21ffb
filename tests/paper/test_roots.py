"""Roots of a polynomial in a disc."""

import math

import pytest
from flint import acb, acb_poly, arb

from spps_mp import NotReachedError
from spps_mp.paper.method import roots
from spps_mp.support.precision import working_precision


def cosine(terms):
    return [arb(0 if n % 2 else (-1) ** (n // 2)) / math.factorial(n) for n in range(terms + 1)]


def test_every_root_in_the_disc_is_found_and_no_other():
    with working_precision(300):
        found, _ = roots.roots_within([c.mid() for c in cosine(260)], 63)
        found.sort(key=lambda root: float(root.real))
        assert len(found) == 40
        assert all(abs(z - arb.pi() * (k - 19.5)) < 1e-40 for k, z in enumerate(found))


def test_a_tight_pair_and_a_double_root_are_told_apart():
    with working_precision(300):
        expected = [acb(-1), acb(-1), acb(0, 1), acb(1), acb(1 + arb(2) ** -80)]
        coefficients = acb_poly.from_roots([*expected, acb(5)]).coeffs()
        found = sorted(roots.roots_within(coefficients, 2)[0], key=lambda root: root.real.mid())
        assert all(abs(a - b) < 1e-40 for a, b in zip(found, expected, strict=True))


def test_roots_of_the_truncation_are_called_spurious():
    with working_precision(200):
        coefficients = [c.mid() for c in cosine(30)]
        for root in roots.all_roots(coefficients):
            z = complex(root)
            distance = abs(z - math.pi * (math.floor(z.real / math.pi) + 0.5))
            if not 0.01 < distance < 1:
                assert roots.is_spurious(coefficients, root, math.pi) == (distance > 1)


def test_a_root_finder_that_skips_one_is_caught(monkeypatch):
    aberth = roots._aberth
    monkeypatch.setattr(roots, "_aberth", lambda disc: aberth(disc)[1:])
    with working_precision(100), pytest.raises(NotReachedError, match="winding"):
        roots.roots_within([c.mid() for c in cosine(60)], 7)
