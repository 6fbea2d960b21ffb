"""`spps-mp verify`: prove stored tables again."""

import click

from ..errors import SppsError
from .output import progress_bar, say

_FOUND_WRONG = 1


@click.command("verify")
@click.argument("sources", metavar="TABLE...", nargs=-1, required=True)
def command(sources: tuple[str, ...]) -> None:
    """Prove stored tables again, without SPPS.

    TABLE is a JSON table, or the name of a reference table such as boyd. Whatever is untrue of it
    is named, and the exit code is then 1.
    """
    codes = {code for source in sources for code in _verify_file(source)}
    raise click.exceptions.Exit(_FOUND_WRONG if _FOUND_WRONG in codes else max(codes))


def _tally(rows: int, clustered: int) -> str:
    counts = ((rows - clustered, "proved"), (clustered, "enclosed"))
    parts = [f"{count} row{'' if count == 1 else 's'} {what}" for count, what in counts if count]
    return f"{', '.join(parts) or '0 rows proved'}."


def _verify_file(source: str) -> list[int]:
    """The exit code for each table in a file. One that has no proof does not stop the others."""
    from ..tables.verify import examine, open_tables

    try:
        tables, notes = open_tables(source)
    except SppsError as error:
        say(f"Error: {error}")
        return [error.exit_code]
    for note in notes:
        say(f"{source}: Note: {note}")
    codes = []
    for number, table in enumerate(tables, 1):
        name = source if len(tables) == 1 else f"{source}, table {number}"
        try:
            with progress_bar():
                found = examine(table)
        except SppsError as error:
            say(f"Error: {name}: {error}")
            codes.append(error.exit_code)
            continue
        for fault in found.faults:
            click.echo(f"{name}: {fault}")
        if not found.faults:
            click.echo(f"{name}: {_tally(len(table), found.clustered)}")
        for note in found.notes:
            if note not in notes:
                notes.append(note)
                say(f"{name}: Note: {note}")
        codes.append(_FOUND_WRONG if found.faults else 0)
    return codes
