"""The benchmark's problems, with their closed forms, and the same problems for pyslise.

python scripts/workloads.py NAME START COUNT    prints pyslise's eigenvalues
"""

import sys

import numpy as np

URANIUM = 'kind = "atom"\nZ = 92\nrms = "5.8571 fm"\nnucleus = "{}"\n'
MUONIC_LEAD = 'kind = "atom"\nisotope = "208Pb"\nmass = "muon"\nvacuum_polarization = "uehling"\n'
# The free system with κ = 1, in the variable x + x²/2 and with u scaled by √(1 + x).
DIRAC = """kind = "dirac"
kappa = 1
a = "sqrt(1 + 2*pi) - 1"
q = "(1 + x)/(x + x^2/2) - 1/x + 1/(2 + 2*x)"
r22 = "(1 + x)^2"
"""
DOUBLE_WELL = 'kind = "sturm-liouville"\ninterval = ["-inf", "inf"]\nq = "(x^2 - 25)^2"\n'
BOX = 'kind = "sturm-liouville"\ninterval = [0, "pi"]\n'
PAINE = BOX + 'q = "exp(x)"\n'
QUARTIC = 'kind = "sturm-liouville"\ninterval = ["-inf", "inf"]\nq = "x^4"\n'
HULTHEN = 'kind = "bessel"\nl = 0\na = "inf"\nq = "-2/pi/(exp(x/pi) - 1)"\n'
CLOSED_FORMS = ("oscillator", "boyd", "dirac", "box", "coulomb", "poschl-teller")
POTENTIALS = {"coulomb": "-2/y", "poschl-teller": "-56/cosh(y)**2"}
_VARIABLE = "x + x**2*exp(-x)*sin(2*x)/(5 + 5*x**2) + log(1 + x**2)*exp(-x/2)*cos(x)/(7 + x)"


def liouville(name: str) -> tuple[str, str]:
    """q and r for -u'' + V(y) u = λu in a variable x, as a computer algebra system gives them."""
    import sympy

    x, y = sympy.Symbol("x"), sympy.sympify(_VARIABLE)
    first, second, third = (y.diff(x, k) for k in (1, 2, 3))
    schwarzian = third / first - 3 * (second / first) ** 2 / 2
    V = sympy.sympify(POTENTIALS[name]).subs("y", y)
    return str(first**2 * V - schwarzian / 2), str(first**2)


def files() -> dict[str, str]:
    texts = {"dirac": DIRAC, "muonic-lead": MUONIC_LEAD, "double-well": DOUBLE_WELL, "box": BOX}
    texts |= {"paine": PAINE, "quartic": QUARTIC, "hulthen": HULTHEN}
    texts |= {nucleus: URANIUM.format(nucleus) for nucleus in ("sphere", "fermi")}
    for name in POTENTIALS:
        q, r = liouville(name)
        texts[name] = f'kind = "bessel"\nl = 0\na = "inf"\nq = "{q}"\nr = "{r}"\n'
    return texts


def exact(name: str, index: int, near: str, digits: int):
    """The eigenvalue from the closed form, as a FLINT ball. A transcendental one starts `near`."""
    from flint import acb, arb, ctx

    def kummer(lam):
        if name == "oscillator":
            return (arb.pi() ** 2).hypgeom_1f1(1.5 - lam / 4, 3)
        ik = acb(0, lam.sqrt())
        return ((-ik).exp() * (2 * ik).hypgeom_1f1(1 - 1 / (2 * ik), 2)).real

    # The oscillator's series cancels about five bits for each unit of the index.
    with ctx.workprec(8 * digits + 200 + 5 * index * (name == "oscillator")):
        if name not in ("oscillator", "boyd"):
            levels = {"coulomb": -arb(1) / index**2, "poschl-teller": -(arb(8 - 2 * index) ** 2)}
            levels["box"] = arb(index) ** 2
            return levels.get(name, arb(near).floor() + (arb(near) - arb(near).floor() > 0.5))
        lam = arb(near).mid()
        step = (lam * arb(10) ** -digits).mid()
        here = kummer(lam)
        return (lam - step * here / (kummer(lam + step) - here)).mid()


def pyslise(name: str, start: int, count: int) -> list[float]:
    """It takes no infinite end, so the half line is cut where the states have died away."""
    from pyslise import Pyslise, SturmLiouville

    if name in POTENTIALS:
        import sympy

        q, r = (sympy.lambdify(sympy.Symbol("x"), text, "math") for text in liouville(name))
        solver = SturmLiouville(lambda x: 1, q, r, 1e-13, 120 if name == "coulomb" else 15, 1e-10)
    elif name == "boyd":
        solver = Pyslise(lambda x: -1 / x, 1e-13, 1, tolerance=1e-12)
    else:
        solver = Pyslise(lambda x: 3.75 / x**2 + x * x, 1e-8, np.pi, tolerance=1e-12)
    pairs = solver.eigenvaluesByIndex(start - 1, start - 1 + count, (0, 1), (0, 1))
    return [value for _, value in pairs]


if __name__ == "__main__":
    print(*pyslise(sys.argv[1], *map(int, sys.argv[2:])))
