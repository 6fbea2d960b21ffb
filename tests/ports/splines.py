"""The paper's algorithm by its unhatted powers, on a graded mesh. It shares no code with spps_mp.

Integrals are those of a quintic spline in t, where x = a t (1 + t)/2, through the nodes above 0.
(f, g) is the sum of eqn:fqgq, and a shift sums the series before it, and saves its w.
"""

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import factorial


def run(kappa, a, coefficients, boundary, M, N, centres):
    t = np.arange(1, M) / (M - 1)
    x, dx = a * t * (1 + t) / 2, a * (t + 0.5)
    p1, p2, q, *R = (c(x) + 0 * x for c in coefficients)

    def integral(y):
        primitive = make_interp_spline(t, y * dx, k=5, check_finite=False).antiderivative()
        return primitive(t) - primitive(0)

    def powers(f, g, p2, r11, r12, r21, r22, N):
        X, Y, Z = np.ones((3, N + 2, len(x)), dtype=complex)
        for n in range(N + 1):
            Z[n] = integral(X[n] * f * (f * r11 + g * r21) + Y[n] * g * (f * r12 + g * r22))
            X[n + 1] = (n + 1) * integral(p2 / f**2 * Z[n] - r21 * X[n] - r22 * g / f * Y[n])
            Y[n + 1] = (n + 1) * Z[n] / (f * g) + X[n + 1]
        return f * X[:-1], g * Y[:-1], Z[:-1]

    def summed(rows, lam):
        return np.polynomial.polynomial.polyval(lam, rows / factorial(range(len(rows)))[:, None])

    g0 = -integral(x ** (2 * kappa) * p1) / x**kappa
    X, Y, _ = powers(x**kappa, g0, 0, 0, -q, -q, -p2, 30)
    u, v = summed(X, 1), summed(Y, 1)
    arrays = {"x": x}
    for k, centre in enumerate(centres):
        w = np.exp(-centre / 2 * integral(R[2] - R[1]))
        X, Y, Z = powers(u / w, v / w, p2 - centre * R[3], *R, N)
        delta = np.dot(boundary, [X[:, -1], Y[:, -1]]) / factorial(range(N + 1))
        stage = {"centre": centre, "w": w, "f": u / w, "g": v / w, "X": X, "Y": Y, "Z": Z}
        arrays[f"shift{k}"] = stage | {"delta": delta}
        if k + 1 < len(centres):
            u, v = (w * summed(rows, centres[k + 1] - centre) for rows in (X, Y))
    return arrays
