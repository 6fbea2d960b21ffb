"""The Python API as a user meets it at the prompt."""

import inspect
import pickle
import threading
from dataclasses import fields

import mpmath
import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from spps_mp import (
    AtomProblem,
    BesselProblem,
    DiracProblem,
    InputError,
    Spectrum,
    certify,
    check,
    reference,
    solve,
    verify,
)
from spps_mp.api import PaperOptions
from spps_mp.paper.method.parameters import Parameters
from spps_mp.support import progress

STRING = BesselProblem(l=0, a="pi")
"""Its eigenvalues are the squares."""


@pytest.fixture(scope="module")
def squares():
    return solve(STRING, count=12, digits=10)


def test_a_slice_is_a_spectrum_whose_settings_are_true(squares):
    part = squares[2:4]
    assert isinstance(part, Spectrum) and [row.index for row in part] == [3, 4]
    assert (part.settings["start"], part.settings["count"], verify(part)) == (3, 2, [])
    assert "6 of the 12" in squares[::2].notes[0]
    assert reference("lead-208")[:2].settings["states"] == ["1s1/2", "2p1/2"]
    assert pickle.loads(pickle.dumps(part)) == part


def test_arrays(squares):
    assert np.asarray(squares, dtype=float) == pytest.approx(np.arange(1, 13) ** 2)
    shifted = solve(BesselProblem(l=0, a="pi", q="I"), near="4+1i", count=1, digits=8)
    assert np.asarray(shifted, dtype=complex) == pytest.approx([4 + 1j])
    with pytest.raises((TypeError, ValueError)):
        np.asarray(shifted, dtype=float)


def test_a_spectrum_prints_as_a_short_table(squares):
    title, header, *lines = repr(squares).splitlines()
    assert title == "12 eigenvalues of BesselProblem(l='0', a='pi')"
    assert header.split() == ["index", "value", "error", "status"]
    assert (len(lines), lines[5], lines[-1].split()[1]) == (11, "...", "144.000000000")
    html = Spectrum(STRING, squares.eigenvalues, notes=("x < 1",))._repr_html_()
    assert html.count("<tr>") == 12 and "x &lt; 1" in html


def test_a_report_prints_as_its_table():
    report = check(STRING, [1.0, 4.0])
    assert repr(report) == str(report) and report.summary in report._repr_html_()


@pytest.mark.parametrize("function", [solve, certify])
def test_a_misspelt_argument(function):
    with pytest.raises(InputError, match="Did you mean 'digits'"):
        function("boyd", digit=3)


def test_one_declaration_of_the_arguments():
    assert inspect.signature(certify) == inspect.signature(solve)
    assert list(PaperOptions.__annotations__) == [each.name for each in fields(Parameters)]


def test_a_spline_of_scipy():
    (first,) = solve(
        BesselProblem(l=0, a="pi", q=CubicSpline([0, 2, 4], [3, 3, 3])), count=1, digits=8
    )
    assert float(first) == pytest.approx(4, rel=1e-8)


@pytest.mark.parametrize(
    "call",
    [
        lambda: solve("boyd", count=3),
        lambda: solve(DiracProblem(kappa=1, a=1, p1="I*x"), count=2),
        lambda: certify(AtomProblem(Z=1), n_max=1, unit="eV"),
    ],
)
def test_other_threads_keep_their_precision_and_do_not_disturb(call):
    expected, seen, results = call(), set(), []

    def meddle(*_):
        seen.add(mpmath.mp.prec)
        mpmath.mp.prec = 11

    def work():
        with progress.listening(meddle):
            results.append(call())

    thread = threading.Thread(target=work)
    with mpmath.workprec(11):
        thread.start()
        while thread.is_alive():
            meddle()
            thread.join(0.001)
    assert (seen, results) == ({11}, [expected])


def test_a_slice_compares_and_joins_as_a_tuple():
    spectrum = solve("boyd", count=3, digits=8)
    first, second, third = spectrum
    assert spectrum[:2] == (first, second) != spectrum[1:]
    assert spectrum[:1] + spectrum[2:] == (first,) + spectrum[2:] == (first, third)  # noqa: RUF005
    assert spectrum[:2] == spectrum[:2] != spectrum
    assert {spectrum[:2]: 1}[first, second] == 1
