"""The folder of a bulk table. One run at a time writes to it, and none destroys another's table."""

import itertools
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import locket

from ..errors import InputError, warn
from .saving import PARTIAL, cannot_write, check_writable, write_atomically

JSON, CSV, LATEX = "table.json", "table.csv", "table.tex"


@dataclass(frozen=True)
class TableFolder:
    path: Path

    @property
    def rows(self) -> Path:
        """Where each result is saved as it finishes."""
        return self.path / "rows"

    @contextmanager
    def reserved(self, names: Sequence[str]) -> Iterator[None]:
        """Make sure that these files can be written, and keep other runs out.

        The system frees the lock however the process ends, so a killed run can be resumed.
        """
        try:
            self.rows.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(self.path, error) from error
        with ExitStack() as stack:
            try:
                stack.enter_context(locket.lock_file(self.rows / ".lock", timeout=0))
            except locket.LockError:
                raise InputError(
                    f"Another run is writing to {self.path}: wait for it, or choose another folder."
                ) from None
            except OSError as error:
                warn(f"{self.path} cannot be locked ({error.strerror}): start no other run in it.")
            for name in (*names, "rows/row.json"):
                check_writable(self.path / name)
            yield

    def write(self, texts: Mapping[str, str]) -> None:
        """Write the files of the table, by name. What they would destroy is copied first."""
        earlier = self._files()
        copy = self._copy(earlier) if _would_be_lost(earlier, texts) else None
        for name, text in texts.items():
            write_atomically(self.path / name, text)
        for leftover in (*self.path.glob(PARTIAL), *self.rows.glob(PARTIAL)):
            with suppress(OSError):
                leftover.unlink()
        if copy is not None:
            warn(f"{self.path} held another table, which is kept in {copy}.")

    def _files(self) -> dict[str, bytes]:
        paths = [self.path / name for name in (JSON, CSV, LATEX)]
        try:
            return {path.name: path.read_bytes() for path in paths if path.is_file()}
        except OSError as error:
            raise cannot_write(self.path, error) from error

    def _copy(self, files: Mapping[str, bytes]) -> Path:
        folders = (self.path / "earlier" / str(number) for number in itertools.count(1))
        folder = next(each for each in folders if not each.exists())
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            raise cannot_write(folder, error) from error
        for name, content in files.items():
            write_atomically(folder / name, content)
        return folder


def _would_be_lost(earlier: Mapping[str, bytes], texts: Mapping[str, str]) -> bool:
    """A table that is only extended, or whose failed rows are filled in, loses nothing."""
    if not earlier.keys() & texts.keys():
        return False
    try:
        return not _results(earlier[JSON]) <= _results(texts[JSON])
    except (LookupError, TypeError, ValueError, RecursionError):
        return True  # These files are no bulk table.


def _results(content: str | bytes) -> set[str]:
    return {json.dumps(table, sort_keys=True) for table in json.loads(content)["tables"]}
