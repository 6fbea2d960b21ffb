"""A proved status is printed only beside decimals of which it is true."""

import ast
import json
import pickle
import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from flint import fmpq
from proof.support import findings_from

import spps_mp
from spps_mp import (
    BesselProblem,
    NotReachedError,
    Spectrum,
    SppsWarning,
    certify,
    read_table,
    reference,
    render,
    solve,
    verify,
)
from spps_mp.support.gate import Certificate, ExactDisc, Identity, status_of

BOX = BesselProblem(l=0, a="pi")
FIRST = Identity(1, 1, None, None)
DOUBLE = FIRST._replace(multiplicity=2)
FORMATS = ("text", "json", "csv", "latex")


def disc(re, radius, im=0):
    return ExactDisc(fmpq(re), fmpq(im), fmpq(radius))


@pytest.mark.parametrize(
    ("written", "identity", "is_complete", "status"),
    [
        (disc(2, 3), FIRST, True, "certified"),
        (disc(3, 3), FIRST, True, "estimated"),
        (disc(0, 3, im=3), FIRST, True, "estimated"),
        (disc(0, 0), FIRST, True, "estimated"),
        (disc(3, 8), FIRST, True, "enclosed"),
        (disc(0, 30), FIRST, True, "enclosed"),
        (disc(2, 3), FIRST._replace(number=2), True, "enclosed"),
        (disc(2, 3), FIRST, False, "enclosed"),
        (disc(2, 3), DOUBLE, True, "estimated"),
    ],
)
def test_the_status_of_a_disc(written, identity, is_complete, status):
    certificate = Certificate(FIRST, held=disc(0, 1), clear=disc(0, 10))
    assert status_of(written, identity, certificate, is_complete=is_complete) == status


def test_a_cluster_is_at_most_enclosed():
    certificate = Certificate(DOUBLE, held=disc(0, 1), clear=disc(0, 10))
    statuses = [status_of(disc(0, r), DOUBLE, certificate, is_complete=True) for r in (2, 11)]
    assert statuses == ["enclosed", "estimated"]


def test_discs_that_touch_do_not_miss():
    assert [disc(0, 2).misses(disc(3, r, im=4)) for r in (2, 3)] == [True, False]


def sources():
    root = Path(spps_mp.__file__).parent
    for path in sorted(root.rglob("*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        asked = set()  # To compare with a status, or to look one up, writes none.
        for node in ast.walk(tree):
            if isinstance(node, ast.Compare):
                asked |= {id(part) for part in ast.walk(node)}
            elif isinstance(node, ast.Dict):
                asked |= set(map(id, node.keys))
        yield path.relative_to(root).as_posix(), [n for n in ast.walk(tree) if id(n) not in asked]


def test_only_the_gate_can_write_a_proved_status():
    writers, issuers, copiers = set(), set(), set()
    for name, nodes in sources():
        for node in nodes:
            if isinstance(node, ast.Constant) and node.value == "certified":
                writers.add(name)
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Certificate":
                issuers.add(name)
            is_row = isinstance(node, ast.Attribute) and node.attr == "status"
            if is_row and name != "tables/cluster.py":  # There it is the status of a worker.
                copiers.add(name)
    assert writers == {"support/gate.py"}
    # A proof issues certificates, and a stored table is quoted.
    assert issuers == {"certification.py", "tables/json_format.py"}
    # These take a row's own status as a claim, and print none.
    assert copiers == {"tables/json_format.py", "tables/trial.py"}


@pytest.fixture(scope="module")
def doublet():
    """Two wells of width 1, whose lowest levels agree to 35 digits, and their true values."""
    problem = BesselProblem(l=0, a=3, q="Piecewise((0, x < 1), (6400, x < 2), (0, True))")

    def delta(lam, inner, slope):
        k, decay = mpmath.sqrt(lam), mpmath.sqrt(6400 - lam)
        return k * mpmath.cos(k) + mpmath.sin(k) * decay * slope(decay / 2) / inner(decay / 2)

    with mpmath.workdps(80):
        pairs = (mpmath.cosh, mpmath.sinh), (mpmath.sinh, mpmath.cosh)
        values = [mpmath.findroot(lambda lam, f=f: delta(lam, *f), 9.6) for f in pairs]
        findings = findings_from(problem, values, 40)
        spectrum = Spectrum(problem, tuple(findings.eigenvalues), findings.settings)._as_whole()
        return spectrum._as_whole(), [Fraction(str(value)) for value in values]


def held(text, values):
    """For each certified row of a text, which of the values lie in its disc."""
    found = re.findall(r"(9\.\d+)\D+(\d[\d.]*e-\d+)\W+(?:td><td>|status\W+)?certified", text)
    return [
        [k for k, x in enumerate(values) if abs(x - Fraction(value)) <= Fraction(error)]
        for value, error in found
    ]


def test_a_doublet_is_told_apart_wherever_it_is_shown(doublet, tmp_path):
    spectrum, values = doublet
    (tmp_path / "t.json").write_text(render(spectrum, "json"))
    coarse = replace(spectrum, settings={"digits": 5})
    for each in (spectrum, coarse, read_table(tmp_path / "t.json")):
        texts = [repr(each), each._repr_html_(), repr(list(each)), render(each)]
        assert [held(text, values) for text in texts] == 4 * [[[0], [1]]]
        assert held(repr(each[1:]), values) == [[1]]
        assert held(repr(pickle.loads(pickle.dumps(each))), values) == [[0], [1]]


def test_a_stored_table_is_written_again_with_its_own_decimals():
    table = reference("oxygen")
    assert json.loads(render(table, "json"))["eigenvalues"] == table.stored["eigenvalues"]


@pytest.fixture(scope="module")
def squares():
    return certify(BOX, count=3, digits=8)


def shown_statuses(spectrum):
    texts = [repr(spectrum), spectrum._repr_html_(), *(render(spectrum, f) for f in FORMATS)]
    words = (re.findall(r"certified|enclosed|estimated", text) for text in texts)
    return {word for found in words for word in found}


@pytest.mark.parametrize("is_stored", [False, True])
@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({}, "certified"),
        ({"value": mpmath.mpf(2)}, "estimated"),
        ({"error": mpmath.mpf(5)}, "enclosed"),
        ({"index": 2}, "enclosed"),
        ({"status": "estimated"}, "estimated"),
        ({"certificate": None}, "estimated"),
    ],
)
def test_a_row_that_is_changed_goes_through_the_gate(squares, is_stored, change, status):
    first = (reference("boyd") if is_stored else squares)[:1]
    changed = replace(first, eigenvalues=(replace(first[0], **change),))
    assert shown_statuses(changed) == {status}


def test_a_slice_that_skips_rows_does_not_say_that_none_is_skipped(squares):
    assert shown_statuses(squares[::2]) == {"enclosed"}
    assert shown_statuses(squares[1:]) == shown_statuses(squares[::2][1:]) == {"certified"}
    assert [fault.kind for fault in verify(squares[::2])] == ["missing"]


def test_a_claim_that_no_precision_decides_is_refused(squares):
    """The eigenvalue is exactly 1, and no enclosure shows that, or that it is not."""
    exact = replace(squares[0], value=mpmath.mpf(1), error=mpmath.mpf(0))
    with pytest.raises(NotReachedError, match="row 1 cannot be shown"):
        verify(replace(squares[:1], eigenvalues=(exact,)))
    with pytest.warns(SppsWarning, match="row 1 cannot be shown"):
        faults = verify(replace(squares[:2], eigenvalues=(exact,)))
    assert [fault.kind for fault in faults] == ["missing"]


def test_verify_takes_the_decimals_as_they_are_written(squares, tmp_path):
    content = json.loads(render(squares[:1], "json"))
    kinds = []
    for excess in ("1e-60", "-1e-60"):
        value = Fraction("1e-9") + Fraction(excess) + 1
        row = {"re": str(Decimal(f"{value * 10**60}e-60")), "error": "1e-9", "status": "certified"}
        table = content | {"eigenvalues": [{"index": 1} | row], "settings": {"digits": 40}}
        (tmp_path / "t.json").write_text(json.dumps(table))
        kinds += [fault.kind for fault in verify(tmp_path / "t.json")]
    assert kinds == ["wrong", "overstated"]


def test_the_last_bound_state_with_a_wide_error():
    """Its levels are -9 and -1. A list that stops short does not claim that there are no more."""
    well = spps_mp.SturmLiouvilleProblem(interval=[0, "inf"], q="-20*sech(x)^2")
    table = certify(well, digits=3)
    assert [round(row.value) for row in table] == [-9, -1]
    assert table.settings["count"] == 2 and "not proved" in table.notes[0]
    wide = replace(table[1], error=mpmath.mpf("0.95"))
    assert verify(replace(table[1:], eigenvalues=(wide,))) == []


@pytest.mark.parametrize("name", ["half_density_radius", "windows"])
def test_a_setting_that_is_not_checked_is_named(squares, name):
    with pytest.warns(SppsWarning, match=f"not checked: {name}"):
        assert verify(replace(squares, settings={**squares.settings, name: "7 fm"})) == []


def test_the_settings_of_the_papers_method_are_known(recwarn):
    assert verify(solve("boyd", count=1, digits=5, method="paper")) == []
    assert not recwarn
