"""Sturm–Liouville problems with closed-form spectra, and changes of variable that keep them."""

import random
from typing import NamedTuple

import sympy
from expected import mp
from sympy import Rational, cos, cosh, exp, log, oo, pi, sin, sinh, sqrt, tanh

from spps_mp import SturmLiouvilleProblem

x = sympy.Symbol("x")
HALF = Rational(1, 2)
LEVELS = range(3)


class Solvable(NamedTuple):
    interval: tuple
    levels: list
    """The lowest three, or all if there are fewer."""
    p: object = 1
    q: object = 0
    r: object = 1
    continuum: object = oo
    """Where it begins."""
    piles_up: bool = False
    left: tuple = (1, 0)

    def problem(self):
        """After a reflection the ends change places."""
        step = 1 if self.interval[0] < self.interval[1] else -1
        interval = [str(end) if abs(end) == oo else end for end in self.interval[::step]]
        left, right = (self.left, (1, 0))[::step]
        keys = {"p": self.p, "q": self.q, "r": self.r}
        return SturmLiouvilleProblem(interval=interval, left=left, right=right, **keys)


def order(draw):
    """An exponent at a singular end. 0 is critical."""
    return draw.choice([0, Rational(1, 3), HALF, 1, Rational(3, 2), 2]) + sympy.S.Zero


def bessel_levels(nu):
    return [mp.besseljzero(mp.mpf(nu.p) / nu.q, n + 1) ** 2 for n in LEVELS]


def string(_):
    return Solvable((0, pi), [(n + 1) ** 2 for n in LEVELS])


def free_string(_):
    return Solvable((1, 2), [(pi * (n + HALF)) ** 2 for n in LEVELS], left=(0, 1))


def euler(_):
    return Solvable((1, 2), [HALF**2 + (pi * (n + 1) / log(2)) ** 2 for n in LEVELS], p=x**2)


def bessel(draw):
    nu = order(draw)
    return Solvable((0, 1), bessel_levels(nu), p=x, q=nu**2 / x, r=x)


def bessel_in_normal_form(draw):
    nu = order(draw)
    return Solvable((0, 1), bessel_levels(nu), q=(nu**2 - HALF**2) / x**2)


def legendre(draw):
    m = order(draw)
    levels = [(n + m) * (n + m + 1) for n in LEVELS]
    return Solvable((-1, 1), levels, p=1 - x**2, q=m**2 / (1 - x**2))


def chebyshev(_):
    return Solvable((-1, 1), [(n + 1) ** 2 for n in LEVELS], p=sqrt(1 - x**2), r=1 / sqrt(1 - x**2))


def jacobi(draw):
    a, b = order(draw), order(draw)
    r = (1 - x) ** a * (1 + x) ** b
    return Solvable((-1, 1), [n * (n + a + b + 1) for n in LEVELS], p=r * (1 - x**2), r=r)


def trigonometric_well(draw):
    a, b = order(draw), order(draw)
    q = (a**2 - HALF**2) / sin(pi * x / 2) ** 2 + (b**2 - HALF**2) / cos(pi * x / 2) ** 2
    levels = [(pi / 2 * (2 * n + a + b + 1)) ** 2 for n in LEVELS]
    return Solvable((0, 1), levels, q=pi**2 / 4 * q)


def oscillator(_):
    return Solvable((-oo, oo), [2 * n + 1 for n in LEVELS], q=x**2)


def hermite(_):
    return Solvable((-oo, oo), [2 * n for n in LEVELS], p=exp(-(x**2)), r=exp(-(x**2)))


def radial_oscillator(draw):
    nu = order(draw)
    return Solvable(
        (0, oo), [4 * n + 2 * nu + 2 for n in LEVELS], q=(nu**2 - HALF**2) / x**2 + x**2
    )


def laguerre(draw):
    r = x ** order(draw) * exp(-x)
    return Solvable((0, oo), list(LEVELS), p=x * r, r=r)


def airy(_):
    return Solvable((0, oo), [-mp.airyaizero(n + 1) for n in LEVELS], q=x)


def dying_weight(draw):
    nu = order(draw)
    return Solvable((0, oo), bessel_levels(nu), q=nu**2, r=exp(-2 * x))


def hydrogen(draw):
    nu, shift = order(draw), draw.choice([0, 0, 3])
    levels = [shift - 1 / (n + nu + HALF) ** 2 for n in LEVELS]
    return Solvable(
        (0, oo), levels, q=shift + (nu**2 - HALF**2) / x**2 - 2 / x, continuum=shift, piles_up=True
    )


def hydrogen_with_a_weight(draw):
    l = draw.randint(0, 2)
    levels = [-Rational(1, (n + l + 1) ** 2) for n in LEVELS]
    return Solvable(
        (0, oo), levels, p=x**2, q=l * (l + 1) - 2 * x, r=x**2, continuum=0, piles_up=True
    )


def bound(ks):
    return [-(k**2) for k in ks if k > 0]


def morse(draw):
    depth = sqrt(draw.choice([3, 5, 30]))
    levels = bound(depth - n - HALF for n in LEVELS)
    return Solvable((-oo, oo), levels, q=depth**2 * (exp(-2 * x) - 2 * exp(-x)), continuum=0)


def poschl_teller(draw):
    nu = Rational(draw.choice([3, 5, 8]), 2)
    q = -nu * (nu + 1) / cosh(x) ** 2
    return Solvable((-oo, oo), bound(nu - n for n in LEVELS), q=q, continuum=0)


def rosen_morse(_):
    levels = [-((4 - n) ** 2) - Rational(4, (4 - n) ** 2) for n in LEVELS]
    return Solvable((-oo, oo), levels, q=4 * tanh(x) - 20 / cosh(x) ** 2, continuum=-4)


def hulthen(draw):
    g = draw.choice([6, 12])
    levels = bound(Rational(g - (n + 1) ** 2, 2 * (n + 1)) for n in LEVELS)
    return Solvable((0, oo), levels, q=-g / (exp(x) - 1), continuum=0)


def hyperbolic_well(draw):
    nu = order(draw)
    q = (nu**2 - HALF**2) / sinh(x) ** 2 - 60 / cosh(x) ** 2
    depth = sqrt(60 + HALF**2)
    return Solvable((0, oo), bound(depth - nu - 1 - 2 * n for n in LEVELS), q=q, continuum=0)


BASES = (
    string,
    free_string,
    euler,
    bessel,
    bessel_in_normal_form,
    legendre,
    chebyshev,
    jacobi,
    trigonometric_well,
    oscillator,
    hermite,
    radial_oscillator,
    laguerre,
    airy,
    dying_weight,
    hydrogen,
    hydrogen_with_a_weight,
    morse,
    poschl_teller,
    rosen_morse,
    hulthen,
    hyperbolic_well,
)


class Change(NamedTuple):
    """The old x is `formula` of the new one. It takes the values from `low` to `high`."""

    formula: object
    inverse: object
    low: object = -oo
    high: object = oo

    def new_end(self, end):
        end = sympy.sympify(end)
        if end in (self.low, self.high):
            return sympy.limit(self.inverse, x, end, "+" if end == self.low else "-")
        return self.inverse.subs(x, end)

    def fits(self, base):
        return all(self.low <= end <= self.high for end in base.interval)

    def applied(self, base):
        p, q, r = (sympy.sympify(f).subs(x, self.formula) for f in (base.p, base.q, base.r))
        speed = -self.formula.diff(x) if self.formula == -x else self.formula.diff(x)
        interval = tuple(map(self.new_end, base.interval))
        return base._replace(interval=interval, p=p / speed, q=q * speed, r=r * speed)


def changes(draw):
    shift = Rational(draw.choice([-7, -2, -1, 1, 2, 4]), 3)
    scale = Rational(1000) ** draw.choice([-1, 1])
    return [
        Change(x + shift, x - shift),
        Change(-x, -x),
        Change(scale * x, x / scale),
        Change(x**2, sqrt(x), low=0),
        Change(sqrt(x), x**2, low=0),
        Change(exp(x), log(x), low=0),
        Change(log(x), exp(x)),
        Change(x / (1 + x), x / (1 - x), high=1),
        Change(tanh(x), log((1 + x) / (1 - x)) / 2, -1, 1),
    ]


def is_admitted(solvable):
    """Whether the interval is within the limits of the input, and a condition at a finite end."""
    finite = [sympy.N(end, 1000) for end in map(sympy.sympify, solvable.interval) if abs(end) != oo]
    if solvable.left != (1, 0) and abs(solvable.interval[0]) == oo:
        return False
    is_long = len(finite) < 2 or abs(finite[0] - finite[1]) > 1e-30
    return is_long and all(abs(end) < 1e30 for end in finite)


def drawn(seed):
    """A problem after one to three changes of variable, and its story."""
    draw = random.Random(seed)
    base = BASES[seed % len(BASES)]
    solvable, story = base(draw), [base.__name__]
    length = draw.choice([1, 2, 2, 3])
    while len(story) <= length:
        change = draw.choice(changes(draw))
        if change.fits(solvable) and is_admitted(changed := change.applied(solvable)):
            solvable = changed
            story.append(str(change.formula))
    return solvable, " | ".join(story)
