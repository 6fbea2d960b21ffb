"""One row of a bulk table: what a worker does, and how its result is kept."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import flint
import mpmath

from .. import __version__, api, cost
from ..errors import InputError, SppsError
from ..problems.files import with_changes
from ..problems.selection import OPTIONS, select
from .combinations import Changes
from .document import Document, document
from .saving import write_atomically


class Solved(NamedTuple):
    table: Document
    readable: Document
    """The same for LaTeX, which rounding the values of `table` again would make worse."""


class Failed(NamedTuple):
    message: str
    is_bad_input: bool = False


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]


@cache
def program_identity() -> str:
    """Covers the source too, since a checkout changes without a new version number."""
    sources = sorted(Path(api.__file__).parent.rglob("*.py"), key=Path.as_posix)
    texts = [source.read_text(encoding="utf-8") for source in sources]
    return _digest([__version__, flint.__version__, mpmath.__version__, texts])


@dataclass(frozen=True)
class RowTask:
    """Everything that a row's result depends on, as plain data."""

    keys: Changes
    changes: Changes
    request: dict[str, Any]
    certify: bool
    program: str

    @cached_property
    def name(self) -> str:
        return _digest(asdict(self))

    def seconds(self) -> float:
        """An estimate; 0 for a row that is not valid."""
        command = "certify" if self.certify else ""
        digits, method, backend = (self.request[name] for name in ("digits", "method", "backend"))
        selection = {name: value for name, value in self.request.items() if name in OPTIONS}
        try:
            request = select(with_changes(self.keys, self.changes), **selection)
        except SppsError:
            return 0
        return cost.estimate(request, digits, command, str(method), str(backend)).seconds

    def save(self, folder: Path, result: Solved) -> None:
        record = {"checksum": _digest([self.name, result]), "result": result}
        write_atomically(folder / f"{self.name}.json", json.dumps(record))

    def saved(self, folder: Path) -> Solved | None:
        """The result of an earlier run, unless its file is missing, damaged or another's."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            record = json.loads((folder / f"{self.name}.json").read_bytes())
            if record["checksum"] == _digest([self.name, record["result"]]):
                return Solved(*record["result"])
        return None


def perform_elsewhere(task: RowTask) -> Solved | Failed:
    """Runs on another machine, which has its own installation."""
    if task.program != program_identity():
        return Failed("The worker has another version of spps-mp, python-flint or mpmath.")
    return perform(task)


def perform(task: RowTask) -> Solved | Failed:
    """Runs in a worker. Whatever goes wrong is the failure of this row alone."""
    try:
        method = api.certify if task.certify else api.solve
        spectrum = method(with_changes(task.keys, task.changes), **task.request)
        return Solved(document(spectrum), document(spectrum, for_reading=True))
    except SppsError as error:
        return Failed(str(error), isinstance(error, InputError))
    except MemoryError:
        return Failed("Out of memory: use fewer jobs, digits or eigenvalues.")
    except Exception as error:
        return Failed(f"A fault in spps-mp, which `solve` on this row will show: {error!r}.")
