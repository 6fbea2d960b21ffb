"""A spectrum that was changed in Python claims no more than was proved."""

from dataclasses import replace

import pytest

from spps_mp import Spectrum, reference, render

FORMATS = ("text", "json", "csv", "latex")


def texts(spectrum):
    return [repr(spectrum), spectrum._repr_html_(), *(render(spectrum, f) for f in FORMATS)]


def selecting(**selection):
    """The three lowest eigenvalues, as if this selection had given them."""
    table = reference("boyd")
    return Spectrum(table.problem, table.eigenvalues[:3], {"digits": 10} | selection)._as_whole()


@pytest.mark.parametrize("selection", [{"count": 3, "start": 1}, {"window": ["0", "100"]}])
@pytest.mark.parametrize("kept", [(0, 2), (0, 1), (1, 2), (0, 0, 2)])
def test_rows_that_are_left_out_are_not_said_to_be_all(selection, kept):
    table = selecting(**selection)
    for text in texts(replace(table, eigenvalues=tuple(table[k] for k in kept))):
        assert "certified" not in text and "enclosed" in text and "may skip" in text


def test_a_selection_that_is_widened_is_not_said_to_be_filled():
    table = selecting(count=3, start=1)
    wider = replace(table, settings={"count": 4, "start": 1})
    assert not any("certified" in text for text in texts(wider))


def test_a_window_that_is_emptied_is_not_said_to_be_empty():
    emptied = replace(selecting(window=["0", "100"]), eigenvalues=())
    assert "No eigenvalue lies" not in render(emptied)


def test_a_change_that_skips_nothing_stays_certified():
    table = selecting(count=3, start=1)
    for changed in (
        replace(table, notes=("Ours.",)),
        replace(table, settings={**table.settings, "digits": 5}),
        replace(table, eigenvalues=table.eigenvalues[::-1]),
        replace(table, eigenvalues=table.eigenvalues[1:], settings={"count": 2, "start": 2}),
    ):
        assert all("certified" in text and "enclosed" not in text for text in texts(changed))


def test_a_join_built_by_hand_is_not_vouched_for():
    table = reference("boyd")[:3]
    joined = Spectrum(table.problem, table[:1] + table[2:], table.settings)
    assert "  certified" in render(table)
    assert "  certified" not in render(joined)


def test_a_proof_does_not_follow_its_rows_to_another_problem_or_unit():
    table = reference("boyd")[:3]
    other = replace(table, problem=table.problem.replace(a=2))
    in_other_unit = replace(table, settings={**table.settings, "unit": "eV"})
    assert {row.status for row in (*other, *in_other_unit)} == {"estimated"}
