"""Equations written entry by entry, and the comparison of an enclosure with a true value."""

from fractions import Fraction

from flint import acb_mat

from spps_mp.expressions.evaluation import evaluator
from spps_mp.expressions.expression import exact
from spps_mp.expressions.parser import parse
from spps_mp.proof.propagation.panels import Entries

TINY = "(1 - cos(1e-60))"
"""It is positive, and at 200 bits its ball holds zero."""


def formula(text):
    return parse(text, interval=(None, None)) if isinstance(text, str) else exact(Fraction(text))


def entries_of(g0=0, b0=0, c0=0, g1=0, b1=0, c1=0):
    return Entries(*map(formula, (g0, b0, c0, g1, b1, c1)))


def matrix_at(entries, x, lam):
    g0, b0, c0, g1, b1, c1 = (evaluator(entry)(x) for entry in entries)
    g, b, c = g0 + lam * g1, b0 + lam * b1, c0 + lam * c1
    return acb_mat([[g, b], [c, -g]])


def assert_encloses(ball, truth, radius):
    """The truth is itself a ball, but far narrower than the radius that is allowed."""
    assert truth.rad() <= radius / 1024
    assert ball.overlaps(truth)
    assert ball.rad() <= radius


def assert_bounds(bound, truth, most):
    """The bound may be attained, and then only rounding could tell the two apart."""
    assert not bound < truth
    assert bound <= most
