"""Worker processes on this machine.

Each is a fresh interpreter behind two pipes. Unlike `multiprocessing`, that neither forks the
caller's threads nor runs the caller's script again, a death is charged to one task alone, and a
worker notices when its parent is killed.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple, TypeAlias

from ..errors import NotReachedError

ATTEMPTS = 3
# The workers fill the cores, so numpy's own threads would only compete with them.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Lost(NamedTuple):
    """Stands for the result of a task that no worker could finish."""

    reason: str


Results: TypeAlias = Generator[tuple[int, Any], None, None]
"""The position of each task with its result, as they finish. Closing it stops the work."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(function: Callable[[Any], Any], tasks: Sequence[Any], jobs: int) -> Results:
    """Apply an importable function to each task, in up to `jobs` processes."""
    crew = Crew()
    threads = ThreadPoolExecutor(jobs)
    try:
        futures = {threads.submit(crew.run, function, task): k for k, task in enumerate(tasks)}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        crew.dismiss()
        threads.shutdown()


class Crew:
    """One process for each thread that calls `run`."""

    def __init__(self) -> None:
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self.is_dismissed = False

    def run(self, function: Callable[[Any], Any], task: Any) -> Any:
        for _ in range(ATTEMPTS):
            process = self._own_process()
            assert process.stdin and process.stdout
            try:
                pickle.dump((function, task), process.stdin)
                process.stdin.flush()
                return pickle.load(process.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                _end(process)
        return Lost(f"Its worker died {ATTEMPTS} times, last with status {process.returncode}.")

    def _own_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self.is_dismissed:
                raise NotReachedError("The work was stopped.")
            process = self._processes.get(threading.get_ident())
            if process is None or process.returncode is not None:
                process = self._processes[threading.get_ident()] = _start()
            return process

    def dismiss(self) -> None:
        with self._lock:
            self.is_dismissed = True
        for process in self._processes.values():
            _end(process)


def _start() -> subprocess.Popen[bytes]:
    # The worker must import what its parent does, and nothing else from the current folder.
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=_ONE_THREAD | os.environ | {"PYTHONPATH": path},
        )
    except OSError as error:
        raise NotReachedError(f"Cannot start a worker: {error}. Use fewer jobs.") from error


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


def _listen(tasks: queue.SimpleQueue[Any]) -> None:
    """The pipe closes however the parent ends, and the worker then ends in mid-task."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(1)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    results = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a library prints is no result.
    # On Windows, loading a library may hang while another thread reads standard input.
    for library in ("numpy", "flint", "mpmath"):
        import_module(library)
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        function, task = tasks.get()
        pickle.dump(function(task), results)
        results.flush()


if __name__ == "__main__":
    _serve()
