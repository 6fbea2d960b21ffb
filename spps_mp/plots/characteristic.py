"""Δ with its zeros: along the real axis, or as a phase portrait. Beside it, the exact Δ."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import acb, acb_poly, arb

from ..api import characteristic, solve
from ..errors import InputError, NotReachedError
from ..expressions.evaluation import constant
from ..problems.base import Problem
from ..results import Eigenvalue
from ..support import progress
from ..support.number_types import Ball
from ..support.plotting import new_figure
from ..support.precision import bits_for, log_size, to_ball, to_mpmath, working_precision
from .functions import in_floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# All sizes here are tuned. They decide how a picture looks and what it costs.
_DIGITS, _ZERO_DIGITS = 5, 10
_LEAST_SAMPLES, _SAMPLES_PER_ZERO, _MOST_ZEROS = 160, 10, 400
_PIXELS = 240
"""Across a portrait."""
_LEAST_ON_CIRCLE, _MOST_ON_CIRCLE, _MOST_DIGITS = 16, 512, 60
_PROBE_DIGITS, _PROBES, _INNER_PROBES, _INNER_CIRCLE = 2, 8, 4, 0.37
_LAST_TERMS = 3
"""A series is long enough when so many are negligible."""
_FIRST_COUNT, _MOST_GROWTH, _OVERSHOOT = 4, 4, 1.2
"""Of the number of zeros that are asked for, until they fill a disc."""
_MARGIN, _LEAST_REAL_MARGIN, _LEAST_IMAGINARY_MARGIN = 0.08, 0.05, 0.125
"""Around the zeros, as shares of their spread."""
_LEAST_BITS, _MOST_BITS, _VISIBLE_BITS = 64, 4096, 20
_LINEAR_RANGE = 20
"""An axis is linear while the largest swing of Δ is at most so many times the smallest."""

Delta = Callable[[Ball], Ball]


def exact_characteristic(problem: Problem) -> Delta | None:
    """The Δ of `derive`, with the leading coefficient 1, if there is one."""
    from ..exact import balls, bessel, shapes

    shape = shapes.bessel_shape(problem)
    if shape is None:
        return None
    formula = balls.enclosure(bessel.characteristic(shape.family, with_slope=True))
    squares = bessel.regular_solution(shape.family).squares

    def delta(lam: Ball) -> Ball:
        bits = _LEAST_BITS
        while True:
            with working_precision(bits):
                values = {name: constant(c) for name, c in shape.constants.items()}
                values["lambda"] = lam
                for root, square in squares.items():
                    values[root.name] = balls.either_root(balls.enclosure(square)(values))
                value = formula(values)
            if value.rel_accuracy_bits() > _VISIBLE_BITS or bits > _MOST_BITS:
                return value
            bits *= 2

    return delta


def _point(zero: Eigenvalue) -> complex:
    """An imaginary part within the error is dropped."""
    return complex(zero) if abs(zero.value.imag) > zero.error else complex(zero).real


def _zeros(problem: Problem, centre: complex, radius: float) -> list[complex]:
    """The zeros of Δ in a disc."""
    if problem.counts_upward:
        found = solve(
            problem, window=(centre.real - radius, centre.real + radius), digits=_ZERO_DIGITS
        )
        return list(map(complex, found))
    count = _FIRST_COUNT
    while count <= _MOST_ZEROS:
        zeros = list(map(_point, solve(problem, near=centre, count=count, digits=_ZERO_DIGITS)))
        farthest = max(abs(zero - centre) for zero in zeros)
        if farthest > radius:
            return [zero for zero in zeros if abs(zero - centre) <= radius]
        # Zeros at even distances would fill the disc with `shortfall` times as many.
        shortfall = radius / max(farthest, radius / _MOST_GROWTH)
        count = math.ceil(count * min(_MOST_GROWTH, _OVERSHOOT * shortfall)) + 1
    raise _too_wide()


def _too_wide() -> NotReachedError:
    return NotReachedError("Δ has too many zeros there to draw: take a smaller window.")


def _too_varied() -> NotReachedError:
    return NotReachedError("Δ varies too much there to draw: take a smaller window.")


def _sampled(
    problem: Problem, points: list[Any], digits: int, options: dict[str, Any]
) -> list[Any]:
    delta = characteristic(problem, digits=digits, **options)
    values: list[Any] = []
    for point in points:
        progress.report("Sampling Δ", len(values), len(points))
        values.append(delta(point))
    return values


def _along_the_axis(
    problem: Problem, low: float, high: float, zeros: list[complex], options: dict[str, Any]
) -> Figure:
    """The samples are even between one zero and the next."""
    real_zeros = sorted(z.real for z in zeros if not z.imag and low <= z.real <= high)
    if len(real_zeros) > _MOST_ZEROS:
        raise _too_wide()
    knots = [low, *real_zeros, high]
    count = _SAMPLES_PER_ZERO * (len(knots) - 1)
    between = np.interp((np.arange(count) + 0.5) / _SAMPLES_PER_ZERO, range(len(knots)), knots)
    lams = np.unique([*between, *np.linspace(low, high, _LEAST_SAMPLES)]).tolist()
    rows = [_sampled(problem, lams, _DIGITS, options)]
    if exact := exact_characteristic(problem):
        rows.append([to_mpmath(exact(arb(lam)).real) for lam in lams])
    values, factor = in_floats(np.array(rows))
    figure = new_figure(7.2, 4.0)
    axes = figure.subplots()
    axes.axhline(0, color="0.7", linewidth=0.6)
    axes.plot(lams, values[0].real, label="SPPS")
    if exact:
        axes.plot(lams, values[1].real, "k:", label="Exact")
    axes.plot(real_zeros, [0] * len(real_zeros), "o", color="C3", markersize=4, label="Eigenvalues")
    # Δ spans many orders of magnitude, and its smallest swing must still be seen.
    swings = np.split(abs(values[0]), np.searchsorted(lams, real_zeros))
    least = min(swing.max() for swing in swings[1:-1] or swings if swing.size)
    if abs(values[0]).max() > _LINEAR_RANGE * least > 0:
        axes.set_yscale("asinh", linear_width=least)
        bottom, top = axes.get_ylim()
        ticks = [y for y in axes.get_yticks() if bottom <= y <= top]
        axes.set_yticks([y for y in ticks if not 0 < abs(y) < least])
    axes.set(xlabel="λ", ylabel="Δ(λ)" + factor, xlim=(low, high))
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def _in_disc(problem: Problem, centre: complex, radius: float, options: dict[str, Any]) -> Delta:
    """Δ is entire, so its values on a circle give its Taylor series inside, by a Fourier transform.

    They need the digits by which Δ is larger on the circle than where it is least.
    """

    def on_circle(turns: Any, digits: int, share: float = 1.0) -> list[Ball]:
        points = [acb(centre) + acb(2 * turn).exp_pi_i() * (radius * share) for turn in turns]
        return list(map(to_ball, _sampled(problem, list(map(to_mpmath, points)), digits, options)))

    with working_precision(_LEAST_BITS):
        probes = on_circle(np.arange(_PROBES) / _PROBES, _PROBE_DIGITS)
        probes += on_circle(np.arange(_INNER_PROBES) / _INNER_PROBES, _PROBE_DIGITS, _INNER_CIRCLE)
    sizes = sorted(map(log_size, probes))
    digits = _DIGITS + math.ceil((sizes[-1] - sizes[0]) / math.log(10))
    bits, count = bits_for(digits) + _LEAST_BITS, _LEAST_ON_CIRCLE
    negligible = sizes[-1] - (digits - 1) * math.log(10)
    if digits > _MOST_DIGITS:
        raise _too_varied()
    with working_precision(bits):
        values = on_circle(np.arange(count) / count, digits)
        while True:
            series = [term / count for term in acb.dft(values)]
            if max(map(log_size, series[-_LAST_TERMS:])) < negligible:
                break
            if count == _MOST_ON_CIRCLE:
                raise _too_varied()
            between = on_circle((np.arange(count) + 0.5) / count, digits)
            values = [value for pair in zip(values, between, strict=True) for value in pair]
            count *= 2
        polynomial = acb_poly([term.mid() for term in series])

    def delta(lam: Ball) -> Ball:
        with working_precision(bits):
            value: Ball = polynomial(((lam - acb(centre)) / radius).mid())
        return value

    return delta


def _portrait(
    problem: Problem, low: complex, high: complex, zeros: list[complex], options: dict[str, Any]
) -> Figure:
    """The hue is the argument of Δ, and each band of shade a factor e in its size."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize, hsv_to_rgb

    deltas = {"SPPS": _in_disc(problem, (low + high) / 2, abs(high - low) / 2, options)}
    if exact := exact_characteristic(problem):
        deltas["Exact"] = exact
    figure = new_figure(1.6 + 4.6 * len(deltas), 4.2)
    panels = figure.subplots(1, len(deltas), sharey=True, squeeze=False)[0]
    xs = np.linspace(low.real, high.real, _PIXELS)
    ys = np.linspace(low.imag, high.imag, _PIXELS // 2)
    for axes, (title, delta) in zip(panels, deltas.items(), strict=True):
        logs = np.array([[complex(acb(delta(acb(x, y))).mid().log()) for x in xs] for y in ys])
        logs = np.nan_to_num(logs)
        hue, brightness = logs.imag / math.tau % 1, 0.78 + 0.22 * (logs.real % 1)
        hsv = hue, np.full(logs.shape, 0.8), brightness
        extent = low.real, high.real, low.imag, high.imag
        axes.imshow(hsv_to_rgb(np.dstack(hsv)), origin="lower", extent=extent, aspect="auto")
        axes.plot(np.real(zeros), np.imag(zeros), "wo", markeredgecolor="k", markersize=5)
        axes.set(title=title, xlabel="Re λ", xlim=extent[:2], ylim=extent[2:])
    panels[0].set_ylabel("Im λ")
    bar = figure.colorbar(ScalarMappable(Normalize(0, 2), "hsv"), ax=list(panels), label="arg Δ")
    bar.set_ticks([0, 1, 2], labels=["0", "π", "2π"])
    return figure


def _around(values: list[float], least: float) -> tuple[float, float]:
    margin = max(_MARGIN * (max(values) - min(values)), least)
    return min(values) - margin, max(values) + margin


def draw_characteristic(
    problem: Problem,
    window: tuple[float, float] | None = None,
    imaginary: tuple[float, float] | None = None,
    selection: dict[str, Any] | None = None,
    **options: Any,
) -> Figure:
    """Over these ranges of Re λ and Im λ, or else around the eigenvalues of the `selection`.

    `options` are those of `characteristic`.
    """
    characteristic(problem, digits=_DIGITS, **options)
    for name, pair in (("window", window), ("imaginary", imaginary)):
        if pair is not None and not -math.inf < pair[0] < pair[1] < math.inf:
            raise InputError(f"{name} needs two finite numbers, the lower one first.")
    if window is None:
        chosen = list(map(_point, solve(problem, digits=_ZERO_DIGITS, **selection or {})))
        spread = max(abs(z - chosen[0]) for z in chosen) or abs(chosen[0]) or 1.0
        window = _around([z.real for z in chosen], _LEAST_REAL_MARGIN * spread)
        if any(z.imag for z in chosen):
            least = _LEAST_IMAGINARY_MARGIN * spread
            imaginary = imaginary or _around([z.imag for z in chosen], least)
    if imaginary is None and not problem.is_real:
        imaginary = (window[0] - window[1]) / 4, (window[1] - window[0]) / 4
    low, high = map(complex, window, imaginary or (0, 0))
    zeros = _zeros(problem, (low + high) / 2, abs(high - low) / 2)
    if imaginary is None:
        return _along_the_axis(problem, *window, zeros, options)
    if problem.equation.left.type == "barrier":
        raise InputError("With a barrier at the left end Δ is not analytic: draw it for real λ.")
    return _portrait(problem, low, high, zeros, options)
