"""The paper's algorithm with x^κ taken out of every function. It shares no code with spps_mp.

x = 0 is left out. Each cell has its own six nodes around it, whose polynomial is integrated against
x^2κ or 1. Each centre finds (f, g) anew by iteration, and the powers carry their 1/n!.
"""

import math

import numpy as np
from scipy.special import roots_jacobi

WIDTH, ITERATIONS = 6, 60


class Mean:
    """Takes y to x^-s ∫₀ˣ t^s y dt."""

    def __init__(self, x, s):
        cells = np.arange(len(x))
        first = np.clip(cells - WIDTH // 2, 0, len(x) - WIDTH)
        self.stencils = first[:, None] + np.arange(WIDTH)
        t, weights = (np.tile(each, (len(x), 1)) for each in roots_jacobi(12, 0, 0))
        t[0], weights[0] = roots_jacobi(12, 0, s)
        t = cells[:, None] + (t + 1) / 2
        weights[0] /= 2**s
        weights[1:] *= t[1:] ** s
        local = t - first[:, None] - 1
        moments = np.stack([(weights * local**k).sum(axis=1) for k in range(WIDTH)])
        vandermonde = np.vander(np.arange(WIDTH), increasing=True)
        self.weights = np.linalg.solve(vandermonde.T, moments).T
        self.scale = x[0] / 2 / (cells + 1.0) ** s

    def __call__(self, y):
        return np.cumsum((self.weights * y[self.stencils]).sum(axis=1)) * self.scale


class Port:
    def __init__(self, kappa, x, coefficients):
        self.plain, self.weighted = Mean(x, 0), Mean(x, 2 * kappa)
        self.p1, self.p2, self.q, *self.R = (c(x) + 0 * x for c in coefficients)

    def particular(self, centre):
        r11, r12, r21, r22 = self.R
        p1, p2 = self.p1 - centre * r11, self.p2 - centre * r22
        q = self.q - centre * (r12 + r21) / 2
        F, G = np.ones_like(p1), np.zeros_like(p1)
        for _ in range(ITERATIONS):
            G = -self.weighted(p1 * F + q * G)
            F = 1 + self.plain(q * F + p2 * G)
        return F, G

    def terms(self, centre, N):
        r11, r12, r21, r22 = self.R
        u, v = F, G = self.particular(centre)
        for _ in range(N + 1):
            h1, h2 = r11 * u + r12 * v, r21 * u + r22 * v
            z = self.weighted(h1 * F + h2 * G)
            yield u, v, z
            u = F * self.plain((self.p2 - centre * r22) * z / F**2 - h2 / F)
            v = (z + G * u) / F


def run(kappa, a, coefficients, boundary, M, N, centres):
    x = a * np.arange(1, M) / (M - 1)
    port, power = Port(kappa, x, coefficients), x**kappa
    factorials = np.array([[float(math.factorial(n))] for n in range(N + 1)])
    arrays = {"x": x}
    for k, centre in enumerate(centres):
        u, v, z = (np.array(each) * power for each in zip(*port.terms(centre, N), strict=True))
        arrays[f"shift{k}"] = {
            "center": centre,
            "f": u[0],
            "g": v[0],
            "Xhat": (u * factorials).T,
            "Yhat": (v * factorials).T,
            "Zhat": (z * power * factorials).T,
            "delta": boundary[0] * u[:, -1] + boundary[1] * v[:, -1],
        }
    return arrays
