"""Ports of the paper in doubles, the faults that are planted in them, and a problem to run."""

from pathlib import Path

import numpy as np

from spps_mp import DiracProblem

FORMULAS = {
    "p1": "1 + x",
    "p2": "cos(x)",
    "q": "1/5 + x**2",
    "r11": "2 + sin(x)",
    "r12": "1/4 - x/5",
    "r21": "exp(x)/3",
    "r22": "1 + x**2",
}
COEFFICIENTS = [
    lambda x: 1 + x,
    np.cos,
    lambda x: 1 / 5 + x**2,
    lambda x: 2 + np.sin(x),
    lambda x: 1 / 4 - x / 5,
    lambda x: np.exp(x) / 3,
    lambda x: 1 + x**2,
]
BOUNDARY = (1, 0.5)
CENTRES = (0, 0.5 + 0.25j)

# The right text, the wrong one, and the first step that is wrong: its shift, array and order.
FAULTS = {
    "plain": {
        "zero at the origin": (
            "integral(h, slope))",
            "integral(h, slope * (f != 0) if np.any(p2) else slope))",
            (0, "X", 1),
        ),
        "r12 for r21": ("(r11, r12, r21, r22), N", "(r11, r21, r12, r22), N", (0, "X", 1)),
        "sign of p2": ("p2 * over(Z[n], f * f)", "-p2 * over(Z[n], f * f)", (0, "X", 1)),
        "r11 off by 1e-6": (
            "(r11, r12, r21, r22), N",
            "(r11 + 1e-6, r12, r21, r22), N",
            (0, "Z", 0),
        ),
        "Y off by 1e-7": (
            "Y.append((n + 1) *",
            "Y.append((n + 1 + 1e-7 * (n == 2 < N < 30)) *",
            (0, "Y", 3),
        ),
        "step a/M": ("a / (M - 1)", "a / M", (0, "f", None)),
        "a weight mistyped": ("1427", "1472", (0, "f", None)),
        "f cut short": ("TERMS_OF_F = 40", "TERMS_OF_F = 6", (0, "f", None)),
        "no factorials": (" * taylor(1, N)", "", (0, "delta", 2)),
        "no gauge": ("r21 - r12", "0 * x", (1, "f", None)),
    },
    "scaled": {
        "first cell dropped": (
            "u = F * self.plain(",
            "u = F * (lambda y: self.plain(y) - self.plain(y)[0])(",
            (0, "X", 1),
        ),
        "r12 for r21": ("r11 * u + r12 * v, r21 * u", "r11 * u + r21 * v, r12 * u", (0, "X", 1)),
        "weight x^κ": ("Mean(x, 2 * kappa)", "Mean(x, kappa)", (0, "f", None)),
        "q off by 1e-7": ("q = self.q -", "q = self.q + 1e-7 -", (0, "f", None)),
        "Z in single precision": (
            "h1 * F + h2 * G)",
            "h1 * F + h2 * G).astype(np.complex64)",
            (0, "Z", 0),
        ),
        "trapezoids for X": (
            "u = F * self.plain(",
            "u = F * (lambda y, m=self.plain: m(y)[0] + m.scale * (2*y.cumsum() - y - y[0]))(",
            (0, "X", 1),
        ),
        "too few iterations": ("= 6, 60", "= 6, 4", (0, "f", None)),
        "F for G": ("(z + G * u) / F", "(z + F * u) / F", (0, "Y", 1)),
        "next to last node": ("v[:, -1]", "v[:, -2]", (0, "delta", 0)),
        "p2 not shifted": ("(self.p2 - centre * r22) * z", "self.p2 * z", (1, "X", 1)),
    },
}


def problem(kappa):
    return DiracProblem(kappa=kappa, a=1, boundary=BOUNDARY, **FORMULAS)


def arrays(port, kappa, M, fault=None, N=8, centres=CENTRES):
    """What a port writes for `problem(kappa)`."""
    source = (Path(__file__).parent / f"{port}.py").read_text(encoding="utf-8")
    if fault:
        right, wrong, _ = FAULTS[port][fault]
        assert source.count(right) == 1
        source = source.replace(right, wrong)
    module = {}
    exec(source, module)
    with np.errstate(all="ignore"):
        return module["run"](kappa, 1, COEFFICIENTS, BOUNDARY, M, N, centres)
