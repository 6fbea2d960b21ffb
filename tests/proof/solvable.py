"""Random problems of every kind whose spectra are known in closed form, and selections of them."""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

from expected import mp, sommerfeld

from spps_mp import AtomProblem, BesselProblem, DiracProblem, ParticleProblem, SturmLiouvilleProblem

LEVELS = range(1, 13)
"""So many are known on each side, which is more than any selection reaches."""
EV, CM = "27.211386245981", "219474.63136314"
UNITS = {"hartree": 1, "rydberg": 2, "eV": mp.mpf(EV), "MeV": mp.mpf(EV) / 10**6}
UNITS |= {"cm-1": mp.mpf(CM), "MHz": mp.mpf(CM) * 299792458 / 10**4}
LINE = ["-inf", "inf"]


class Solvable(NamedTuple):
    problem: object
    levels: list
    """In order. If they are counted upward, this includes any below the first."""
    first: int | None = 0
    """The place in `levels` of eigenvalue 1. None if an index is a position in the list."""
    landmarks: tuple = ()
    """Edges of a continuum or a gap, and points beyond them, at which a window may end."""
    unit: str | None = None


def fraction(rng, low, high):
    return Fraction(rng.randint(6 * low, 6 * high), 6)


def positive(rng):
    return Fraction(rng.randint(2, 18), 6)


def number(value):
    return mp.mpf(value.numerator) / value.denominator


def string(rng):
    p, r, length = (positive(rng) for _ in range(3))
    q, start = fraction(rng, -9, 9), fraction(rng, -3, 3)
    left, right = rng.choices([[1, 0], [0, 1]], k=2)
    problem = SturmLiouvilleProblem(
        interval=[start, f"{start} + {length}*pi"], p=p, q=q, r=r, left=left, right=right
    )
    offset = Fraction(left[1] + right[1], 2)
    levels = [number((p * ((k - offset) / length) ** 2 + q) / r) for k in LEVELS]
    return Solvable(problem, levels, landmarks=(-(10**9),))


def euler(rng):
    end = 1 + positive(rng)
    problem = SturmLiouvilleProblem(interval=[1, end], p="x^2")
    return Solvable(problem, [0.25 + (k * mp.pi / mp.log(number(end))) ** 2 for k in LEVELS])


def oscillator(rng):
    omega, centre, shift = positive(rng), fraction(rng, -3, 3), fraction(rng, -9, 9)
    problem = SturmLiouvilleProblem(interval=LINE, q=f"({omega}*(x - ({centre})))^2 + ({shift})")
    return Solvable(problem, [number(omega * (2 * k - 1) + shift) for k in LEVELS])


def poschl_teller(rng):
    s = rng.randint(0, 2) + Fraction(rng.randint(3, 5), 6)
    problem = SturmLiouvilleProblem(interval=LINE, q=f"-{s * (s + 1)}*sech(x)^2")
    levels = [-(number(s - k) ** 2) for k in range(int(s) + 1)]
    return Solvable(problem, levels, landmarks=(-100, 0, 1))


@cache
def bessel_zeros(order):
    return [mp.besseljzero(number(order), k) for k in LEVELS]


def bessel(rng):
    l, a, q = Fraction(rng.randint(-1, 5), 2), positive(rng), fraction(rng, -30, 30)
    levels = [(zero / number(a)) ** 2 + number(q) for zero in bessel_zeros(l + Fraction(1, 2))]
    return Solvable(BesselProblem(l=l, a=a, q=q), levels, landmarks=(-(10**9),))


def complex_bessel(rng):
    q, absorption = fraction(rng, -9, 9), positive(rng)
    problem = BesselProblem(l=0, a="pi", q=f"{q} + {absorption}*I")
    return Solvable(problem, [mp.mpc(k * k + number(q), number(absorption)) for k in LEVELS], None)


def coulomb(rng):
    l, charge = fraction(rng, 0, 3), positive(rng)
    levels = [-(number(charge / (k + l)) ** 2) for k in LEVELS]
    problem = BesselProblem(l=l, a="inf", q=f"-2*{charge}/x")
    return Solvable(problem, levels, landmarks=(-1000, 1))


def dirac(rng):
    """With P = s and R = w, u is √x J(|wλ - s| x) of order κ - 1/2. Any skew part is idle."""
    kappa, a, s = Fraction(rng.randint(1, 5), 2), positive(rng), fraction(rng, -3, 3)
    weight, imaginary = rng.choice([(1, 0), (2, 0), (2, 0), (-1, 0), (1, 1)])
    skew = rng.choice(["0", "0", "x"])
    shift = f"{s} + I" if imaginary else s
    problem = DiracProblem(
        kappa=kappa, a=a, p1=shift, p2=shift, r11=weight, r22=weight, r12=skew, r21=f"-{skew}"
    )
    waves = [side * z / number(a) for z in bessel_zeros(kappa - Fraction(1, 2)) for side in (-1, 1)]
    levels = sorted((number(s) + wave) / weight for wave in waves)
    return Solvable(problem, [level + 1j for level in levels] if imaginary else levels, None)


def particle_in_a_box(rng):
    """F is x j_l(kx). For κ > 0 there is also F = 0 and G = x^κ, at E = -mc²."""
    kappa, a, mass = rng.choice([-2, -1, 1, 2]), positive(rng), positive(rng)
    zeros = bessel_zeros(abs(kappa + Fraction(1, 2)))
    energies = [side * mp.hypot(number(mass), z / number(a)) for z in zeros for side in (-1, 1)]
    energies += [-number(mass)] * (kappa > 0)
    levels = sorted(energy - number(mass) for energy in energies)
    problem = ParticleProblem(kappa=kappa, a=a, c=1, mass=mass)
    return Solvable(problem, levels, None, (-2 * mass, 0))


def shifted_coulomb(rng):
    """A constant potential may push levels below E = -mc², where they have no index."""
    kappa, charge = rng.choice([-2, -1, 1]), Fraction(rng.randint(3, 8), 10)
    shift = rng.choice([0, 0, Fraction(1, 2), Fraction(-1, 2), Fraction(-19, 10)])
    problem = ParticleProblem(kappa=kappa, a="inf", c=1, vector=f"{shift} - {charge}/x")
    lowest = abs(kappa) + (kappa > 0)
    levels = [sommerfeld(number(charge), lowest + k - 1, kappa, 1) + number(shift) for k in LEVELS]
    return Solvable(problem, levels, sum(level < -2 for level in levels), (-9, -2, shift - 2))


def dirac_oscillator(rng):
    """E = -1, and E = ±√(1 + 4ωk)."""
    omega = positive(rng)
    problem = ParticleProblem(kappa=rng.randint(1, 2), a="inf", c=1, pseudoscalar=f"-{omega}*x")
    energies = [side * mp.sqrt(number(1 + 4 * omega * k)) for k in LEVELS for side in (-1, 1)]
    levels = sorted(energy - 1 for energy in [mp.mpf(-1), *energies])
    return Solvable(problem, levels, len(LEVELS) + 1, (-2, Fraction(-3, 2), Fraction(-1, 2)))


def atom(rng):
    Z, kappa, unit = rng.randint(1, 130), rng.choice([-3, -2, -1, 1, 2]), rng.choice(list(UNITS))
    mass, lowest = rng.choice([1, 207]), abs(kappa) + (kappa > 0)
    levels = [mass * UNITS[unit] * sommerfeld(Z, lowest + k - 1, kappa) for k in LEVELS]
    problem = AtomProblem(Z=Z, kappa=kappa, mass=mass, hartree_eV=EV, hartree_cm=CM)
    return Solvable(problem, levels, landmarks=(-(10**19), 1), unit=unit)


FAMILIES = [
    *(string, euler, oscillator, poschl_teller),
    *(bessel, complex_bessel, coulomb),
    *(dirac, dirac),
    *(particle_in_a_box, shifted_coulomb, dirac_oscillator),
    *(atom, atom),
]


def selection(rng, solvable):
    """Options for `certify`, and the places in `levels` of what they select."""
    levels, first = solvable.levels, solvable.first
    middle = len(levels) // 2 if first is None and solvable.problem.kind != "bessel" else first or 0
    if not levels[0].imag and rng.random() < 0.6:
        return _window(rng, solvable, middle)
    count = rng.randint(1, 3)
    if first is None:
        real = mp.nstr(levels[middle + rng.randint(0, 1)].real + rng.uniform(-1, 1), 6)
        ranked = sorted(range(len(levels)), key=lambda k: abs(levels[k] - mp.mpf(real)))
        return {"near": real, "count": count}, sorted(ranked[:count])
    if solvable.problem.kind == "atom" and rng.random() < 0.5:
        places, kappa = sorted(rng.sample(range(4), count)), solvable.problem.kappa
        return {"states": [(abs(kappa) + (kappa > 0) + k, kappa) for k in places]}, places
    start = rng.randint(1, min(3, len(levels)))
    places = list(range(first + start - 1, first + start - 1 + count))
    return {"start": start, "count": count}, places


def _window(rng, solvable, middle):
    """Its ends lie between levels, on or just beside one, or at a landmark."""
    levels = solvable.levels
    nearby = levels[max(middle - 2, 0) : middle + 3]
    spacing = (nearby[-1] - nearby[0]) / len(nearby) or abs(nearby[0])

    def end():
        level, chance = rng.choice(nearby), rng.random()
        if chance < 0.25 and solvable.landmarks:
            return mp.nstr(number(Fraction(rng.choice(solvable.landmarks))), 20)
        if chance < 0.5:
            return mp.nstr(level, rng.choice([4, 9, 20]))
        return mp.nstr(level + spacing * rng.uniform(-0.4, 0.1), 5)

    ends = {mp.mpf(text): text for text in (end(), end())}
    if len(ends) < 2:
        return _window(rng, solvable, middle)
    low, high = sorted(ends)
    slack = spacing * mp.mpf(10) ** -70  # A level that is exactly at an end lies in the window.
    places = [k for k, level in enumerate(levels) if low - slack <= level <= high + slack]
    return {"window": (ends[low], ends[high])}, places
