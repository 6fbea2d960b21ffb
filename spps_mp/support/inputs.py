"""No output replaces an input: the record of the files that are read, and of those to be written.

A command claims its outputs before it reads and reads before it works, so a clash is refused at
once. Outside a command the record lasts as long as the process, because a problem that was loaded
may be used at any time. It then holds only the files that problems are made from.
"""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError

_STANDARD_INPUT = 0


class _Identity(NamedTuple):
    """The same under every name and link. Size and time tell a later file with the same inode."""

    device: int
    inode: int
    size: int
    modified: int


@dataclass
class _Record:
    inputs: set[_Identity] = field(default_factory=set)
    outputs: list[str | Path] = field(default_factory=list)


_OF_THE_PROCESS = _Record()
_record = ContextVar("record", default=_OF_THE_PROCESS)


def _identity(file: str | Path | int) -> _Identity | None:
    """None unless it is a regular file, since nothing else can be replaced."""
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    return _Identity(status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns)


@contextmanager
def one_command() -> Iterator[None]:
    """Within the block, every file that is read is protected, and no two outputs are one file."""
    token = _record.set(_Record())
    try:
        protect(_STANDARD_INPUT)
        yield
    finally:
        _record.reset(token)


def protect(file: str | Path | int) -> None:
    """Let no output replace this file."""
    if identity := _identity(file):
        _record.get().inputs.add(identity)
        for output in _record.get().outputs:
            refuse_if_protected(output)


def note_reading(path: str | Path) -> None:
    if _record.get() is not _OF_THE_PROCESS:
        protect(path)


def refuse_if_protected(output: str | Path) -> None:
    if _identity(output) in _record.get().inputs:
        raise InputError(f"{output} is an input, and writing would replace it: write elsewhere.")


def claim(output: str | Path) -> None:
    """Announce that this file will be written."""
    refuse_if_protected(output)
    record = _record.get()
    if record is _OF_THE_PROCESS:
        return
    if os.path.realpath(output) in map(os.path.realpath, record.outputs):
        raise InputError(f"Two outputs would be written to {output}: give each its own file.")
    record.outputs.append(output)
