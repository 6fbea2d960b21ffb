"""A right list never fails, and a corrupted one never passes, whatever stands around it."""

import io
import json
import os
import random

import openpyxl
import pytest
from layouts import FACTORS, HYDROGEN, TIN, sommerfeld

from spps_mp import InputError, check

pytestmark = pytest.mark.usefixtures("closed_forms")
DRAWS = int(os.environ.get("SPPS_MP_DRAWS", 60))
LETTERS = "spdf"
CHATTER = [
    "*" * 60,
    "*** Radial solver, version 3.2.1 ***",
    "Run on 2026-03-14 at 09:26:53",
    "Z = 50, c = 137.035999177, N = 6000",
    "r0 = 1.0E-07",
    "tolerance: 1e-12",
    "# mesh of 4000 points in [0, 40.5]",
    "first point, last point, number of points:\n  1.0E-07   40.0   6000",
    "Total energy = -6176.128089 Ha",
    "elapsed 0.42 s, 31 passes",
    "CPU time: 1.25 seconds",
    " iter   energy        change\n   1  -1250.0001  -4.5e+01\n   2  -1293.3261  -1.3e+00",
    "iteration 1  E = -1250.25  residual = 1.2e-3\niteration 2  E = -1294.5  residual = 1.0e-9",
    "routine   seconds\nsetup   0.01\nsolve   0.35",
    "    r        P(r)       Q(r)\n  0.100   0.5123   -0.0123\n  0.200   0.7123   -0.0153",
    "Warning: 2 points were added to the mesh",
]
TITLES = ["Eigenvalues", "Final energies:", "Converged levels", "# spectrum", "Results"]
# For a second list, and for its column.
ANY_TITLES = [*TITLES, "", "Published", "Exact eigenvalues", "Errors", "Run 2", "Table II", "NIST"]
ANY_TITLES += ["Computed", "Energies of Smith (1998)", "mine =", "Grid", "Step 2: compare"]
ANY_NAMES = ["lambda_true", "E", "FD", "exact", "theory", "value", "error", "E_lit", "Numerov"]
UNITS = {
    "": ["E", "energy", "E (a.u.)", "eigenvalue", "E[Ha]"],
    "eV": ["E (eV)", "E/eV", "Energy[eV]", "e_eV"],
    "Ry": ["e(Ry)", "E (rydberg)"],
    "cm": ["E (cm-1)", "E(/cm)", "Energy/cm", "E (cm^-1)"],
}
# Titles, and the cells for n, l and κ.
DIRAC = [
    ("n kappa", lambda n, l, k: (n, k)),
    ("n l kappa", lambda n, l, k: (n, l, k)),
    ("n l j", lambda n, l, k: (n, l, abs(k) - 0.5)),
    ("n l 2j", lambda n, l, k: (n, l, 2 * abs(k) - 1)),
    ("n l k", lambda n, l, k: (n, l, int(k > 0))),
    ("nl j", lambda n, l, k: (f"{n}{LETTERS[l].upper()}", f"{2 * abs(k) - 1}/2")),
    ("state", lambda n, l, k: (f"{n}{LETTERS[l]}{2 * abs(k) - 1}/2",)),
    ("state", lambda n, l, k: (f"{n}{LETTERS[l]}_{{{2 * abs(k) - 1}/2}}",)),
    ("orbital", lambda n, l, k: (f"{n}{LETTERS[l]}{abs(k) - 0.5}",)),
    ("level", lambda n, l, k: (f"{n}{LETTERS[l]}{2 * abs(k) - 1}",)),
    ("subshell", lambda n, l, k: (f"{n}{LETTERS[l]}{'-' * (k > 0)}",)),
    ("shell", lambda n, l, k: (f"{'KLMN'[n - 1]}{2 * l + (k < 0)}",)),
]
SCALAR = [
    ("n l", lambda n, l, k: (n, l)),
    ("v J", lambda n, l, k: (n - l - 1, l)),
    ("l index", lambda n, l, k: (l, n - l)),
    ("state", lambda n, l, k: (f"{n}{LETTERS[l]}",)),
]
LISTS = [("n", lambda n, l, k: (n,)), ("k", lambda n, l, k: (n - 1,)), ("", lambda n, l, k: ())]


class Draw:
    """One output. Its rows are [(n, l, κ), value], and may be changed before it is printed."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        kind = chance.choice([DIRAC, DIRAC, SCALAR, LISTS])
        self.problem, self.is_list = TIN if kind is DIRAC else HYDROGEN, kind is LISTS
        self.titles, self.cells = chance.choice(kind)
        self.unit = chance.choice(list(UNITS)) if kind is DIRAC else ""
        top = chance.randint(5, 9) if self.is_list else chance.randint(3, 4)
        states = [
            (n, l, -l - 1) for n in range(1, top + 1) for l in range(1 if self.is_list else n)
        ]
        if kind is DIRAC:
            states = sorted(states + [(n, l, l) for n, l, _ in states if l])
        self.rows = [[state, self.level(state) * FACTORS[self.unit]] for state in states]
        self.right = [list(row) for row in self.rows]

    def level(self, state):
        return sommerfeld(state[0], state[2]) if self.problem is TIN else -1 / state[0] ** 2

    def corrupt(self):
        """One value, one name or one row. A file that names its states need not list them all."""
        chance, rows = self.chance, self.rows
        i = chance.randrange(len(rows))
        others = [row for row in rows if abs(row[1] / rows[i][1] - 1) > 1e-6]
        ways = ["value", "repeated", "garbled", "failed"]
        ways += ["name", "swapped"] * bool(self.titles) + ["lost"] * (
            self.is_list and 0 < i < len(rows) - 1
        )
        match way := chance.choice(ways):
            case "value":
                rows[i][1] *= 1 + chance.choice([-1, 1]) * 10 ** chance.uniform(-7, -0.5)
            case "repeated":
                rows.insert(i, rows[i])
            case "garbled" | "failed":
                spoilt = [f"{rows[i][1]:.9f}x", f"{rows[i][1]:.9f}.5"]
                rows[i][1] = chance.choice(spoilt if way == "garbled" else ["NaN", "*********"])
            case "name":
                rows[i][0] = chance.choice(others)[0]
            case "swapped":
                other = chance.choice(others)
                rows[i][0], other[0] = other[0], rows[i][0]
            case "lost":
                del rows[i]

    def printed(self):
        chance = self.chance
        title = chance.choice(UNITS[self.unit]) if self.problem is TIN else "E"
        separator, form = chance.choice(["  ", "   ", "\t", ",", " | "]), chance.choice("fE")
        extra = chance.choice([[], [("occupation", "2.000")], [("error", "1.0e-13")]])
        blocks = chance.choice([1, 1, 2]) if self.titles else 1
        header = [*self.titles.split(), title, *(name for name, _ in extra)]

        def table(rows):
            cells = [
                [*self.cells(*state), v if isinstance(v, str) else f"{v:.12{form}}"]
                + [cell for _, cell in extra]
                for state, v in rows
            ]
            height = -(-len(cells) // blocks)
            lines = [
                header * blocks,
                *([c for r in cells[i::height] for c in r] for i in range(height)),
            ]
            return "\n".join(separator.join(map(str, line)) for line in lines)

        parts = chance.sample(CHATTER, chance.randint(0, 5))
        for step in range(1, chance.choice([1, 1, 3])):
            rough = [
                [s, self.level(s) * FACTORS[self.unit] * (1 + 0.01 / step)] for s, _ in self.rows
            ]
            parts.append(f"Iteration {step}\n{table(rough)}")
        parts.append(f"{chance.choice(TITLES)}\n{table(self.rows)}")
        parts += chance.sample(CHATTER, chance.randint(0, 4))
        return chance.choice(["\n", "\n\n"]).join(parts)

    def beside_the_right_list(self):
        """Both, in either order and under any titles: as columns, tables, arrays or sheets."""
        chance = self.chance
        lists = chance.sample([self.rows, self.right], 2)
        unit = f" ({'cm-1' if self.unit == 'cm' else self.unit})" if self.unit else ""
        names = [name + unit for name in chance.choices(ANY_NAMES, k=2)]
        titles = chance.choices(ANY_TITLES, k=2)
        tables = [
            [[*self.titles.split(), name]]
            + [[*self.cells(*s), v if isinstance(v, str) else f"{v:.12f}"] for s, v in rows]
            for name, rows in zip(names, lists, strict=True)
        ]
        ways = ["tables", "sheets", "arrays"]
        is_in_step = [s for s, _ in self.rows] == [s for s, _ in self.right]
        match chance.choice(ways + ["columns"] * 2 * is_in_step):
            case "sheets":
                return workbook(titles, tables, hidden=chance.choice([None, 0, 1]))
            case "arrays":
                records = [[dict(zip(t[0], row, strict=True)) for row in t[1:]] for t in tables]
                return json.dumps({f"{titles[i]}{'_' * i}": records[i] for i in (0, 1)}).encode()
            case "columns":
                tables = [[a + b[-1:] for a, b in zip(*tables, strict=True)]]
        separator, parts = chance.choice(["  ", "\t", ","]), []
        for title, table in zip(titles, tables, strict=False):
            parts += chance.sample(CHATTER, chance.randint(0, 2))
            parts += [title, *(separator.join(map(str, row)) for row in table)]
        return "\n".join(parts).encode()


def workbook(titles, tables, hidden):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for i, (title, table) in enumerate(zip(titles, tables, strict=True)):
        sheet = book.create_sheet(title.replace(":", ""))
        sheet.sheet_state = "hidden" if i == hidden else "visible"
        for row in table:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def outcome(draw, content=None):
    content = content or draw.printed().encode()
    text = "A workbook" if content.startswith(b"PK") else content.decode()
    try:
        report = check(draw.problem, content)
    except InputError as error:
        return 2, f"{text}\n{error}"
    return int(not report.passed), f"{text}\n{report}"


def test_a_right_list_never_fails_and_is_seldom_refused():
    outcomes = [outcome(Draw(seed)) for seed in range(DRAWS)]
    assert [shown for code, shown in outcomes if code == 1] == []
    refused = [shown for code, shown in outcomes if code == 2]
    assert len(refused) <= DRAWS / 20 and all("--" in shown for shown in refused), refused[0]


def test_a_corrupted_list_never_passes():
    for seed in range(DRAWS):
        draw = Draw(seed)
        draw.corrupt()
        code, shown = outcome(draw)
        assert code, shown


def test_a_corrupted_list_never_passes_beside_the_right_one():
    for seed in range(DRAWS):
        draw = Draw(seed)
        draw.corrupt()
        code, shown = outcome(draw, draw.beside_the_right_list())
        assert code, f"{seed}: {shown}"
