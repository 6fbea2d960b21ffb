"""Whatever is drawn, `certify` prints what is right and complete, or refuses.

`verify` passes each table, and fails it once a row is deleted. For many draws and their tally:

    SPPS_MP_DRAWS=1000 pytest -s tests/proof/test_random_certificates.py

SPPS_MP_FIRST_DRAW says where to begin.
"""

import csv
import html
import json
import os
import random
import re
from collections import Counter

from expected import mp
from proof.solvable import FAMILIES, selection

from spps_mp import InputError, NotReachedError, certify, render, verify

FIRST = int(os.environ.get("SPPS_MP_FIRST_DRAW", 0))
DRAWS = int(os.environ.get("SPPS_MP_DRAWS", len(FAMILIES)))
SLACK = mp.mpf(10) ** -70
"""The closed forms are computed to 90 digits."""


def rows_in(spectrum, form):
    """The name, value, error and status of each row, as a reader finds them."""
    if form in ("json", "csv"):
        text = render(spectrum, form)
        rows = (
            json.loads(text)["eigenvalues"] if form == "json" else csv.DictReader(text.split("\n"))
        )
        return [(r["index"], mp.mpc(r["re"], r["im"]), r["error"], r["status"]) for r in rows]
    if form == "html":
        text = html.unescape(re.sub("<[^>]*>", " ", spectrum._repr_html_().replace("<tr", "\n<tr")))
    elif form == "latex":
        text = re.sub(r"\\times10\^\{(-?\d+)\}", r"e\1", render(spectrum, form))
        text = re.sub(r"\\mathrm|\\,|\\\\|[${}_&]", "", text).replace("certified,", "certified")
    else:
        text = repr(spectrum) if form == "repr" else render(spectrum)
    found = re.findall(
        r"(?m)^ *([\w/]+) +(?:\S+ +)*?(\S+) +(\S+) +(certified|enclosed|estimated)", text
    )
    return [(name, mp.mpmathify(x.replace("i", "j")), e, status) for name, x, e, status in found]


def check_rows(spectrum, form, solvable, places):
    rows = rows_in(spectrum, form)
    assert len(rows) == len(places)
    for position, (row, place) in enumerate(zip(rows, places, strict=True), 1):
        name, value, error, status = row
        true, error = solvable.levels[place], mp.mpf(error)
        held = [k for k, level in enumerate(solvable.levels) if abs(level - value) <= error + SLACK]
        assert (held, status) == ([place], "certified")
        assert error <= (abs(true) or 1) * mp.mpf(10) ** -spectrum.settings["digits"]
        if str(name).isdigit():
            assert int(name) == (position if solvable.first is None else place - solvable.first + 1)
        else:
            kappa = solvable.problem.kappa
            assert int(re.match(r"\d+", name)[0]) == abs(kappa) + (kappa > 0) + place


def check_verify(spectrum, rng, path):
    table = json.loads(render(spectrum, "json"))
    path.write_text(json.dumps(table))
    assert verify(path) == []
    if table["eigenvalues"]:
        del table["eigenvalues"][rng.randrange(len(spectrum))]
        path.write_text(json.dumps(table))
        assert [fault.kind for fault in verify(path)] == ["missing"]


def outcome(seed, path):
    """The kind that was drawn, "right", "refused" or "wrong", and a line that describes it."""
    rng = random.Random(seed)
    solvable = FAMILIES[seed % len(FAMILIES)](rng)
    options, places = selection(rng, solvable)
    options |= {"digits": rng.randint(1, 9), "unit": solvable.unit}
    form = rng.choice(["text", "json", "csv", "latex", "repr", "html"])
    kind, draw = solvable.problem.kind, f"{seed}: {solvable.problem!r}, {options}, {form}"
    try:
        spectrum = certify(solvable.problem, **options)
    except (NotReachedError, InputError) as refusal:
        return kind, "refused", f"{draw}: {refusal}"
    try:
        check_rows(spectrum, form, solvable, places)
        check_verify(spectrum, rng, path)
    except (AssertionError, NotReachedError) as fault:
        return kind, "wrong", f"{draw}: {fault!r}"
    return kind, "right", draw


def test_right_and_complete_or_refused(tmp_path):
    tally, wrong = Counter(), []
    for seed in range(FIRST, FIRST + DRAWS):
        kind, verdict, line = outcome(seed, tmp_path / "table.json")
        print(verdict, line)
        tally[kind, verdict] += 1
        wrong += [line] * (verdict == "wrong")
    print(*sorted(tally.items()), sep="\n")
    assert not wrong
    # To refuse everything must not pass.
    right = {kind: count for (kind, verdict), count in tally.items() if verdict == "right"}
    assert len(right) == 5 and sum(right.values()) > DRAWS / 2
