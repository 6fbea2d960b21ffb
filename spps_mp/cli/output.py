"""Results go to standard output or a file; progress and messages to standard error."""

from __future__ import annotations

import codecs
import io
import sys
import time
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError, SppsWarning
from ..support import progress
from ..support.plotting import figure_bytes, figure_format
from ..tables.saving import cannot_write, check_writable, write_atomically
from .aborts import contained
from .options import FORMATS

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from rich.progress import Progress

_EXTENSIONS = {".txt": "text", ".dat": "text", ".out": "text", ".tex": "latex"}
_SPELLINGS = {"λ": "lambda", "≤": "<=", "≥": ">=", "−": "-", "±": "+/-", "·": "*", "²": "^2"}
_SPELLINGS |= {"∞": "inf", "√": "sqrt", "′": "'", "×": "x", "≈": "~", "→": "->", "–": "-"}
# Work shorter than this needs no bar, and so does not pay for importing rich.
_QUIET_SECONDS = 0.7
_REDRAW_SECONDS = 0.1
_warned: set[str] = set()


def _in_ascii(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        letter = name.split()[-1]
        return letter.lower() if "SMALL" in name else letter.title()
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def tolerate_narrow_consoles() -> None:
    """Print "lambda" where the console has no λ."""
    codecs.register_error("spps_mp.spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spps_mp.spell_out")


def choose_format(
    format_name: str | None, output: str | None, formats: Sequence[str] = FORMATS
) -> str:
    """The format to write, by default the first. Call it before the work: it checks `output`."""
    if output is None or output == "-":
        return format_name or formats[0]
    check_writable(output)
    extension = Path(output).suffix.lower()
    if format_name or not extension:
        return format_name or formats[0]
    name = _EXTENSIONS.get(extension, extension[1:])
    if name not in formats:
        raise InputError(
            f"The extension of {output} names no format of this command: change it, or give "
            f"--format {'|'.join(formats)}."
        )
    return name


def check_plot(path: str) -> None:
    """Call it before the work, as `choose_format` is for other outputs."""
    figure_format(path)
    check_writable(path)


def emit(content: str | bytes, output: str | None = None) -> None:
    """Write a whole result to the file `output`, or to standard output. Text ends in a newline."""
    if isinstance(content, str) and not content.endswith("\n"):
        content += "\n"
    if output is not None and output != "-":
        write_atomically(output, content)
        return
    try:
        click.echo(content, nl=False)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise cannot_write("to standard output", error) from error


def emit_figure(figure: Figure, path: str) -> None:
    emit(figure_bytes(figure, path), path)


def repeat_notes(notes: Sequence[str], format_name: str | None, output: str | None) -> None:
    """Say the notes of a result, unless they have just been printed with it as text."""
    if format_name != "text" or output is not None:
        say_notes(notes)


def say_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {note}")


def say(message: str) -> None:
    """A message that is no part of the result. A warning is not said again as a note."""
    if message.removeprefix("Note: ") not in _warned:
        click.echo(message, err=True)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Within the block, each of our warnings is one line on standard error, once."""
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if category is not SppsWarning:
            show_others(message, category, *place)
        elif str(message) not in _warned:
            _warned.add(str(message))
            say(f"Warning: {message}")

    _warned.clear()
    with warnings.catch_warnings(action="always", category=SppsWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        yield


class _Bar:
    """Drawn only when work reports, so that there is no thread to disturb worker processes."""

    def __init__(self, quiet_seconds: float) -> None:
        self._due = time.monotonic() + quiet_seconds
        self._display: Progress | None = None

    def __call__(self, stage: str, done: float, total: float) -> None:
        if time.monotonic() < self._due:
            return
        display = self._display or self._open()
        display.update(display.task_ids[0], description=stage, completed=done, total=total or None)
        display.refresh()
        self._due = time.monotonic() + _REDRAW_SECONDS

    def _open(self) -> Progress:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

        self._display = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self._display.add_task("")
        self._display.start()
        return self._display

    def close(self) -> None:
        if self._display is not None:
            self._display.stop()


@contextmanager
def progress_bar(quiet_seconds: float = _QUIET_SECONDS) -> Iterator[None]:
    """Show what the block reports to `support.progress`, if standard error is a terminal.

    Results are written after the block: within it, standard output leads to standard error.
    """
    bar = _Bar(quiet_seconds)
    try:
        with progress.listening(bar if sys.stderr and sys.stderr.isatty() else None), contained():
            yield
    finally:
        bar.close()
