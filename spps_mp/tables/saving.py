"""Files appear whole or not at all."""

import errno
import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

from ..errors import InputError, SppsError
from ..support import inputs

PARTIAL = ".spps-*.partial"
"""The names of files that are being written. Only a killed process leaves one behind."""

_DESCRIPTOR = re.compile(r"/dev/(stdout|stderr|fd/\d+)|/proc/\w+/fd/\d+")


def cannot_write(path: str | Path, error: OSError) -> SppsError:
    """The error to raise in the place of the system's."""
    cause = f"Cannot write {path}: {error.strerror or error}."
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return SppsError(f"{cause} Free some space, and run the same command again.")
    return InputError(f"{cause} Choose a place that exists and that you may write to.")


def _is_stream(path: str | Path) -> bool:
    """A pipe, a device or an open descriptor is written to, never replaced."""
    if _DESCRIPTOR.fullmatch(os.path.abspath(path)):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def _beside(target: Path) -> Path:
    return target.with_name(PARTIAL.replace("*", os.urandom(8).hex()))


def check_writable(path: str | Path) -> None:
    """Claim a destination before the work, or refuse it as `write_atomically` would after."""
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError(f"Cannot write {str(path)!r}: give the name of a file, not of a folder.")
    try:
        with suppress(FileNotFoundError):
            os.stat(path)
            if not os.access(path, os.W_OK):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if not _is_stream(path):
            inputs.claim(path)
            probe = _beside(Path(os.path.realpath(path)))
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        raise cannot_write(path, error) from error


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Write bytes, or text as UTF-8. After any failure the file is as it was before."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if _is_stream(path):
            with open(path, "ab") as stream:
                stream.write(data)
        else:
            inputs.refuse_if_protected(path)
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise cannot_write(path, error) from error


def _replace(target: Path, data: bytes) -> None:
    partial = _beside(target)
    try:
        with open(partial, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # A new file has no mode to keep, and some file systems have none.
            shutil.copymode(target, partial)
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)
