"""`spps-mp table`: many problems at once."""

from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from .options import Sectioned, problem_options, request_options
from .output import progress_bar, say


def _read_vary(assignments: tuple[str, ...]) -> dict[str, str]:
    vary = {}
    for assignment in assignments:
        key, equals, values = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"--vary takes KEY=VALUES, such as Z=1:92, not {assignment!r}.")
        if key in vary:
            raise InputError(f"{key} is varied twice: join its values with a comma.")
        vary[key] = values
    return vary


@click.command("table", cls=Sectioned)
@problem_options
@click.option(
    "--vary",
    metavar="KEY=VALUES",
    multiple=True,
    help="A list such as -1,1,-2, or a range such as 1:92 or 0:1:0.25, with both ends. Repeatable.",
)
@click.option("--rows", metavar="FILE", help="A CSV file with a column for each key that varies.")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder of the table.")
@click.option("--certify", is_flag=True, help="Prove each row.")
@click.option("--latex", is_flag=True, help="Write DIR/table.tex too.")
@click.option("--jobs", type=int, metavar="N", help="Worker processes. [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Send the work to this Dask scheduler.")
@request_options
def command(
    source: str,
    assignments: tuple[str, ...],
    vary: tuple[str, ...],
    rows: str | None,
    output: str,
    certify: bool,
    latex: bool,
    jobs: int | None,
    scheduler: str | None,
    **request: Any,
) -> None:
    """Many problems at once, in parallel and resumable.

    Solves every combination of the values, and writes DIR/table.json and DIR/table.csv. Each
    result is saved as it finishes, so the same command goes on where it stopped.

    \b
        spps-mp table oxygen --vary Z=1:92 --vary kappa=-1,1,-2 -o ions
    """
    from ..problems.files import read_settings
    from ..tables.bulk import BulkTable
    from ..tables.folder import CSV, JSON, LATEX

    directory, fixed = Path(output), read_settings(assignments)
    table = BulkTable.plan(source, fixed, _read_vary(vary), rows, certify, request)
    try:
        with progress_bar(quiet_seconds=0), table.written(directory, latex, jobs, scheduler):
            is_latex_stale = not latex and (directory / LATEX).exists()
    except KeyboardInterrupt:
        raise KeyboardInterrupt("Finished rows are saved: run the same command to go on.") from None
    reused = f" ({table.reused} from an earlier run)" if table.reused else ""
    say(f"{len(table.rows)} rows{reused} are in {directory / JSON} and {CSV}.")
    if is_latex_stale:
        say(f"Note: {directory / LATEX} is from an earlier run; --latex writes it anew.")
