"""The paper's algorithm as it is printed, in doubles. It shares no code with spps_mp.

The rule is six-point Newton–Cotes in blocks, x = 0 is a node where each integrand takes its limit,
and a shift sums the series before it. 5 must divide M - 1.
"""

import numpy as np

BLOCK = np.array(
    [
        [475, 1427, -798, 482, -173, 27],
        [448, 2064, 224, 224, -96, 16],
        [459, 1971, 1026, 1026, -189, 27],
        [448, 2048, 768, 2048, 448, 0],
        [475, 1875, 1250, 1250, 1875, 475],
    ]
)
TERMS_OF_F = 40


def integral(h, y):
    blocks = np.lib.stride_tricks.sliding_window_view(y, 6)[::5]
    pieces = blocks @ BLOCK.T * (h / 1440)
    pieces[1:] += np.cumsum(pieces[:-1, -1])[:, None]
    return np.append(0, pieces)


def over(top, bottom, limit=0):
    return np.append(limit, top[1:] / bottom[1:])


def formal_powers(h, f, g, p2, R, N):
    r11, r12, r21, r22 = R
    X, Y, Z = [f], [g], []
    for n in range(N + 1):
        Z.append(integral(h, X[n] * (f * r11 + g * r21) + Y[n] * (f * r12 + g * r22)))
        slope = p2 * over(Z[n], f * f) - r21 * over(X[n], f, n == 0) - r22 * over(Y[n], f)
        X.append((n + 1) * f * integral(h, slope))
        Y.append((n + 1) * over(Z[n], f) + over(g, f) * X[n + 1])
    return np.array(X[:-1]), np.array(Y[:-1]), np.array(Z)


def taylor(lam, N):
    return np.cumprod([1, *(lam / n for n in range(1, N + 1))])


def run(kappa, a, coefficients, boundary, M, N, centres):
    """The first centre must be 0."""
    x, h = np.linspace(0, a, M), a / (M - 1)
    p1, p2, q, r11, r12, r21, r22 = (c(x) + 0 * x for c in coefficients)
    f0 = x**kappa
    g0 = -over(integral(h, f0 * f0 * p1), f0)
    X, Y, _ = formal_powers(h, f0, g0, 0, (0, -q, -q, -p2), TERMS_OF_F)
    f, g = taylor(1, TERMS_OF_F) @ X, taylor(1, TERMS_OF_F) @ Y
    arrays = {"x": x}
    for k, centre in enumerate(centres):
        if k:
            step = centre - centres[k - 1]
            w = np.exp(-step / 2 * integral(h, r21 - r12))
            f, g = taylor(step, N) @ X / w, taylor(step, N) @ Y / w
        X, Y, Z = formal_powers(h, f, g, p2 - centre * r22, (r11, r12, r21, r22), N)
        delta = (boundary[0] * X[:, -1] + boundary[1] * Y[:, -1]) * taylor(1, N)
        stage = {"centre": centre, "f": f, "g": g, "X": X, "Y": Y, "Z": Z, "delta": delta}
        arrays |= {f"shift{k}_{name}" if k else name: value for name, value in stage.items()}
    return arrays
