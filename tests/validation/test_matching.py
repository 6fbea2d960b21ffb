"""Matching and grading, against spectra in closed form that stand in for the solver."""

import cmath
import math
import random
import re

import mpmath
import pytest

from spps_mp import BesselProblem, DiracProblem, Eigenvalue, Spectrum, api
from spps_mp.errors import TooFewStatesError
from spps_mp.validation.checking import check

BOX = BesselProblem(l=0, a="pi")
DIRAC = DiracProblem(kappa=1, a=1)
LEVELS = [k * k + 1 / 3 for k in range(1, 3001)]
TEN = LEVELS[:10]
# Coffey-Evans has such triplets.
CLUSTERS = [0, 117.9, 231.6649292, 231.66492928, 231.66492936, 340.9, 445.28, 445.2801, 445.2802]
CLUSTERS += [544.4, 637.7, 637.9, 638.1, 726.0, 800.0, 880.0]
BOTH_SIGNS = [math.pi * k + 0.4 for k in range(-500, 500)]


@pytest.fixture(autouse=True)
def spectrum(monkeypatch):
    """A list of levels that `solve` selects from; a test may replace its contents."""
    levels = list(LEVELS)

    def solve(problem, *, digits, count, start=1, near=None):
        if start + count - 1 > len(levels):
            error = TooFewStatesError("Too few.")
            error.available = len(levels)
            raise error
        ordered = levels if near is None else sorted(levels, key=lambda z: abs(z - near))
        rows = [
            Eigenvalue(index=i, value=mpmath.mpmathify(z), error=mpmath.mpf(1e-25), absolute=z == 0)
            for i, z in enumerate(ordered[start - 1 : start - 1 + count], start)
        ]
        return Spectrum(problem, tuple(rows))

    monkeypatch.setattr(api, "solve", solve)
    return levels


def findings(values, problem=BOX, **options):
    report = check(problem, values, **options)
    found = [(row.verdict, row.index) for row in report.rows if row.verdict != "ok"]
    assert report.passed == (not found)
    return found


def numbered(values, first=1):
    return list(enumerate(values, first))


FORMS = pytest.mark.parametrize("form", [list, numbered, lambda values: numbered(values, 0)])


@FORMS
def test_a_right_list_passes(form):
    assert findings(form(TEN)) == []


@FORMS
@pytest.mark.parametrize("k", range(1, 10))
def test_a_skipped_eigenvalue_is_one_finding(form, k):
    assert findings(form(TEN[: k - 1] + TEN[k:])) == [("missing", k)]


@FORMS
@pytest.mark.parametrize("k", [1, 4, 9])
def test_a_repeated_or_extra_value_is_one_finding(form, k):
    assert findings(form(TEN[:k] + TEN[k - 1 :])) == [("duplicate", k)]
    assert findings(form([*TEN[: k - 1], TEN[k - 1] - k, *TEN[k - 1 :]])) == [("spurious", None)]


@FORMS
@pytest.mark.parametrize("k", [1, 5, 10])
@pytest.mark.parametrize("factor", [1 + 3e-10, 1.001, 0.9, math.nan])
def test_a_wrong_value_is_one_finding(form, k, factor):
    values = [value * (factor if i == k else 1) for i, value in numbered(TEN)]
    assert findings(form(values)) == [("inaccurate", k)]


@FORMS
def test_a_skip_is_found_among_inaccurate_values(form):
    found = findings(form([value * 1.002 for value in TEN[:3] + TEN[4:]]))
    assert found == [("missing" if k == 4 else "inaccurate", k) for k in range(1, 11)]


@FORMS
@pytest.mark.parametrize("points", [60, 200, 1000])
def test_finite_differences_drift_past_the_spacing_without_a_slip(form, points):
    h = math.pi / points
    values = [(2 * math.sin(k * h / 2) / h) ** 2 + 1 / 3 for k in range(1, 51)]
    assert findings(form(values)) == [("inaccurate", k) for k in range(1, 51)]


@pytest.mark.parametrize("stray", [-1e6, 2000.0, 1e12, 1e299, 30 + 40j])
def test_a_stray_root_is_spurious(stray):
    assert findings([*TEN, stray]) == [("spurious", None)]


def test_order_does_not_matter_without_numbers():
    assert findings(TEN[::-1]) == findings(random.Random(1).sample(TEN, 10)) == []
    assert findings(numbered(TEN)[::-1]) == []


def test_a_list_may_begin_high_unless_told_otherwise():
    report = check(BOX, LEVELS[999:1005])
    assert report.passed and [row.index for row in report.rows] == list(range(1000, 1006))
    assert "begins at eigenvalue 1000" in report.notes[0]
    assert findings(LEVELS[999:1002] + LEVELS[1003:1006]) == [("missing", 1003)]
    assert findings(LEVELS[5:10], start=1) == [("missing", k) for k in range(1, 6)]
    assert findings(TEN[1:], start=2) == findings(numbered(LEVELS[49:55], 50)) == []
    assert findings(numbered(LEVELS[49:55])) != findings(numbered(LEVELS[49:55]), start=50) == []


def test_a_selection_needs_numbers_or_the_flag():
    chosen = [1, 2, 20, 101]
    assert findings({k: LEVELS[k - 1] for k in chosen}) == []
    assert findings({k: LEVELS[k - 1 + (k == 20)] for k in chosen}) == [("inaccurate", 20)]
    assert findings([LEVELS[k - 1] for k in chosen]) != []
    assert findings([LEVELS[k - 1] for k in chosen], partial=True) == []
    holed = [row for row in numbered(TEN) if row[0] != 4]
    assert (findings(holed), findings(holed, partial=True)) == ([("missing", 4)], [])


def test_numbering_from_zero_is_noted():
    assert "starts at 0" in check(BOX, numbered(TEN, 0)).notes[0]


def test_wrong_numbers_on_right_values_fail():
    swapped = numbered([*TEN[:2], TEN[3], TEN[2], *TEN[4:]])
    assert findings(swapped) == [("inaccurate", 3), ("inaccurate", 4)]
    assert check(BOX, swapped).rows[2].remark == "this is the value of eigenvalue 4"
    assert findings(swapped, by_value=True) == []
    assert len(findings(numbered(TEN, 2))) == 10
    assert findings([*numbered(TEN), (3, TEN[2])]) == [("duplicate", 3)]


@FORMS
def test_clusters_and_a_zero(form, spectrum):
    spectrum[:] = CLUSTERS
    values = [1e-13, *CLUSTERS[1:10]]
    assert findings(form(values)) == []
    assert findings(form(values[:3] + values[4:])) == [("missing", 4)]
    assert findings(form([value + 1e-6 for value in values]), rtol=0, atol=2e-6) == []
    assert {verdict for verdict, _ in findings(form([v + 1e-6 for v in values]))} == {"inaccurate"}
    assert findings(form([*values[:3], values[2], *values[4:]])) != []


def test_more_values_than_bound_states(spectrum):
    spectrum[:] = [-9.1, -4.2, -0.7]
    well = BesselProblem(l=0, q="-30*exp(-x)", a="inf")
    assert findings([-9.1, -4.2, -0.7], well) == []
    for form in (list, numbered):
        assert findings(form([-9.1, -4.2, -0.7, 0.01]), well) == [("spurious", None)]


@pytest.mark.parametrize("defect", [0, 0.4, -3])
@pytest.mark.parametrize("filler", [[0] * 3, [1e-17, 2e-17, 3e-17], [-1e-14, -2e-14, -3e-14]])
def test_the_search_for_entries_that_were_never_filled_ends(spectrum, defect, filler):
    spectrum[:] = [-1 / (k - defect) ** 2 for k in range(1, 20_000)]
    hydrogen = BesselProblem(l=0, q="-2/x", a="inf")
    assert findings([spectrum[0], *filler], hydrogen) == [("spurious", None)] * 3
    report = check(hydrogen, filler)
    ended = re.search(r"ended at eigenvalue (\d+)", str(report))
    assert not report.passed and ended and int(ended[1]) < 500
    assert not check(hydrogen, b"-1\n0\n0\n0").passed


def test_eigenvalues_of_both_signs(spectrum):
    spectrum[:] = BOTH_SIGNS
    around, positive = BOTH_SIGNS[495:505], BOTH_SIGNS[500:520]
    for values in (around, sorted(around, key=abs), positive, BOTH_SIGNS[800:805]):
        assert findings(values, DIRAC) == findings(numbered(values), DIRAC) == []
    assert findings(around[:3] + around[4:], DIRAC) == [("missing", 4)]
    assert findings(positive[1:], DIRAC) == [("missing", 1)]
    assert len(findings(positive[:3], DIRAC, near=0)) == 2
    assert findings([*around, 1e9], DIRAC) == [("spurious", None)]


@pytest.mark.parametrize("direction", [1, 1j, cmath.exp(0.7j)])
def test_complex_eigenvalues_in_conjugate_pairs(spectrum, direction):
    spectrum[:] = [direction * (2 * k + side * 0.5j) for k in range(1, 50) for side in (1, -1)]
    problem, noise = DiracProblem(kappa=1, a=1, q="I"), random.Random(2)
    values = [z + noise.gauss(0, 1e-13) for z in spectrum[:10]]
    assert findings(values, problem) == []
    assert [verdict for verdict, _ in findings(values[:4] + values[5:], problem)] == ["missing"]
    assert findings([value.real for value in values], problem) != []


def test_a_double_eigenvalue_is_listed_twice(spectrum):
    spectrum[:] = [k + 0.5j for k in (1, 2, 2, *range(3, 40))]
    problem = DiracProblem(kappa=1, a=1, q="I")
    assert findings(spectrum[:6], problem) == []
    assert [v for v, _ in findings(spectrum[:2] + spectrum[3:6], problem)] == ["missing"]
    assert [v for v, _ in findings([*spectrum[:6], spectrum[1]], problem)] == ["duplicate"]


def test_digits_that_were_never_printed_are_not_blamed():
    report = check(BOX, [f"{value:.4f}" for value in TEN])
    assert report.passed and all(row.limited_by_printing for row in report.rows)
    assert "printing limits the verdict" in report.summary
    assert findings(["1.3333", "4.3334", "9.3333"]) == [("inaccurate", 2)]
    assert findings([repr(TEN[0]), "4.0", "9"]) == [("inaccurate", 2), ("inaccurate", 3)]
    assert findings([1.3333]) == [("inaccurate", 1)]
    assert not any(row.limited_by_printing for row in check(BOX, map(repr, TEN)).rows)


def test_errors_digits_and_ulps():
    (row,) = check(BOX, [TEN[0] + 1000 * math.ulp(TEN[0])]).rows
    assert (row.ulps, row.error, row.digits) == (1000, 1000 * 2.0**-52, 12)
    assert float(row.relative_error) == pytest.approx(750 * 2.0**-52)


@FORMS
@pytest.mark.parametrize(
    ("change", "options", "hint"),
    [
        (math.sqrt, {}, "--quantity sqrt"),
        (lambda value: value, {"quantity": "sqrt"}, "--quantity eigenvalue"),
        (lambda value: -value, {}, "--quantity binding"),
        (lambda value: value / 2, {}, "half the eigenvalues"),
    ],
)
def test_hints(form, change, options, hint):
    report = check(BOX, form([change(value) for value in TEN]), **options)
    assert hint in report.hints[0]
    assert {row.verdict for row in report.rows} == {"inaccurate"}


def test_a_stored_table_is_the_reference_as_far_as_it_goes():
    rows = [Eigenvalue(index=k, value=mpmath.mpf(k), error=mpmath.mpf(0)) for k in (1, 2, 3)]
    table = Spectrum(BOX, tuple(rows))
    assert findings([1.0, 2.0, 3.0], table) == findings({2: 2.0}, table) == []
    assert findings([1.0, 3.0], table) == [("missing", 2)]
    report = check(table, TEN)
    assert report.passed and "computed from the table's problem" in report.notes[0]


@pytest.mark.parametrize("seed", range(60))
def test_no_damage_passes(seed):
    chance = random.Random(seed)
    values = LEVELS[: chance.randint(6, 25)]
    for k in sorted(chance.sample(range(1, len(values) - 1), chance.randint(1, 3)), reverse=True):
        shifted = values[k] * (1 + chance.choice([-1, 1]) * 10 ** chance.uniform(-9, 0))
        values[k : k + 1] = chance.choice([[], [shifted], [values[k]] * 2, [values[k], shifted]])
    for form in (values, numbered(values)):
        report = check(BOX, form)
        assert not report.passed
        assert sorted(row.value for row in report.rows if row.value is not None) == sorted(values)


@pytest.mark.parametrize("first", [20, 77, 700, 2900])
@pytest.mark.parametrize(
    ("level", "a"),
    [
        (lambda k: k * k - 1e6 / k**4, 1),
        (lambda k: 4 * k - 1 + 1e-9 * k * k, 1),
        (lambda k: 4 * k - 1, "inf"),
        (lambda k: -1 / k**2, "inf"),
    ],
)
def test_a_high_list_is_found_whatever_the_law(spectrum, level, a, first):
    spectrum[:] = [float(level(k)) for k in range(1, 20_000)]
    report = check(BesselProblem(l=0, q="x^2", a=a), spectrum[first - 1 : first + 3])
    assert report.passed and report.rows[0].index == first
