"""Prove a stored table again from the problem in it, without SPPS."""

from pathlib import Path
from typing import NamedTuple

from ..api import in_own_units, unit_factor
from ..errors import InputError, warn
from ..problems.selection import OPTIONS, Request, select
from ..results import Spectrum
from ..support.undecided import no_proof
from .consistency import Fault, label_faults, remarks, row_faults
from .json_format import read_file
from .reference import table_path
from .trial import RowsOnTrial


class Examination(NamedTuple):
    """What `examine` finds in one table."""

    faults: list[Fault]
    clustered: int
    """How many estimated rows lie in a cluster, whose members no proof can show to coincide."""
    notes: list[str]


def verify(table: Spectrum | str | Path) -> list[Fault]:
    """What is untrue in a table: nothing, if all of it is proved. No proof: NotReachedError.

    `table` may be the path of a JSON table, or the name of a reference table.
    """
    if not isinstance(table, Spectrum | str | Path):
        raise InputError(f"Expected a spectrum or the path of a table, not {table!r:.60}.")
    tables, notes = ([table], []) if isinstance(table, Spectrum) else open_tables(table)
    faults = []
    for number, each in enumerate(tables, 1):
        found = examine(each)
        place = f" (table {number})" if len(tables) > 1 else ""
        faults += [fault._replace(detail=fault.detail + place) for fault in found.faults]
        notes += found.notes
    for note in notes:
        warn(note)
    return faults


def open_tables(source: str | Path) -> tuple[list[Spectrum], list[str]]:
    """The tables in a file or under a reference name, and notes on the file as a whole."""
    tables, failed = read_file(table_path(source))
    note = f"{failed} of its {len(tables) + failed} problems failed, and have no rows."
    return tables, [note] if failed else []


def examine(table: Spectrum) -> Examination:
    """Prove the selection of a table, and hold every claim of the table against that.

    A claim that is neither proved nor disproved is a refusal, or beside a fault a note.
    """
    factor = unit_factor(table.problem, table.settings.get("unit"))
    parts = _request(table).parts
    faults = list(label_faults(table))
    doubts, clustered = [], 0
    rest = dict(enumerate(table, 1))
    for problem, selection in parts:
        kappa = getattr(problem, "kappa", None)
        rows = {k: rest.pop(k) for k in list(rest) if len(parts) == 1 or rest[k].kappa == kappa}
        trial = RowsOnTrial(problem, factor, rows, _promised_digits(table))
        outcome = trial.outcome(in_own_units(selection, factor))
        faults += outcome.faults
        doubts += outcome.doubts
        clustered += outcome.clustered
    faults += [Fault("wrong", k, "its state is not one that the settings select") for k in rest]
    # A wrong value is out of order too, and far from its SPPS root: that would only distract.
    faults = sorted(faults or row_faults(table), key=lambda fault: fault.row or 0)
    if doubts and not faults:
        raise no_proof(doubts[0], "Make the table again with certify.")
    notes = [*remarks(table), *(f"No proof: {doubt}." for doubt in doubts)]
    if clustered:
        notes.append(
            "An estimated multiple eigenvalue is enclosed as a cluster. No computation can show "
            "that its members coincide."
        )
    return Examination(faults, clustered, notes)


def _promised_digits(table: Spectrum) -> int | None:
    """The paper's method stops short of the digits if its parameters are fixed."""
    is_open = table.settings.get("method") == "paper" and "proof" not in table.settings
    return None if is_open else table.settings.get("digits")


def _request(table: Spectrum) -> Request:
    """What the settings select; if they are silent, what the rows claim."""
    options = {key: table.settings[key] for key in OPTIONS if key in table.settings}
    if not options.keys() & {"count", "window", "states", "n_max"}:
        if len({row.kappa for row in table}) > 1:
            return select(table.problem, states=[row.label for row in table if row.label])
        indices = [row.index for row in table] or [1]
        start = options.setdefault("start", min(indices) if table.problem.counts_upward else 1)
        options["count"] = max(indices) - (start if isinstance(start, int) else 1) + 1
    return select(table.problem, **options)
