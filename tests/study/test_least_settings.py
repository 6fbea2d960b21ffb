"""The recommended settings are tried against a closed form."""

import pytest
from expected import mp

from spps_mp import BesselProblem
from spps_mp.paper.method.parameters import read_parameters
from spps_mp.study.runs import Task, perform
from spps_mp.study.sweep import error_study

FREE = BesselProblem(l=0, a=1)


def needs(count, digits, **options):
    cheap = {"bits": 53, "points": 20, "terms": 10, "split": False}
    return error_study(FREE, count=count, digits=digits, **cheap | options).needs


def digits_with(count, **settings):
    exact = [(k * mp.pi) ** 2 for k in range(1, count + 1)]
    found = perform(Task(FREE, tuple(map(float, exact)), read_parameters(settings), 30)).values
    return -mp.log10(
        max(abs(mp.mpf(value or 0) / true - 1) for value, true in zip(found, exact, strict=True))
    )


def test_the_settings_suffice_and_little_less_does():
    found = needs(5, 14)
    settings = dict(found.settings)
    assert digits_with(5, **settings) == pytest.approx(found.reached, abs=0.01)
    assert found.reached >= 14
    for name in ("bits", "terms", "points"):
        assert digits_with(5, **settings | {name: settings[name] * 3 // 4}) < 14
    assert not found.double_suffices
    assert found.double_digits < 13
    assert "No N and M" in found.explanation
    assert "cancellation" in found.explanation


def test_newton_cotes_is_confirmed_by_a_run():
    found = needs(1, 9, rule="newton-cotes", order=4)
    assert digits_with(1, **found.settings) >= 9
    assert digits_with(1, **found.settings | {"points": found.settings["points"] // 3}) < 9
    assert found.double_suffices


def test_a_mesh_too_large_to_try_is_called_extrapolated():
    found = needs(1, 20, rule="newton-cotes", order=2)
    assert found.reached is None
    small = digits_with(1, **found.settings | {"points": 301})
    assert small + 2 * mp.log10(found.settings["points"] / 301) == pytest.approx(20.5, abs=0.3)
    assert "holds 15.95 digits" in found.explanation
