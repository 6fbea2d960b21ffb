"""Workers of a Dask cluster."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from ..errors import InputError, NotReachedError
from .workers import Crew, Lost, Results

CONNECT_SECONDS = 10
IDLE_SECONDS = 300
"""How long a cluster may have no worker: a batch queue takes a while to start one."""
_WATCH_SECONDS = 0.25
_own = threading.local()


def run_on_cluster(function: Callable[[Any], Any], tasks: Sequence[Any], address: str) -> Results:
    """Apply an importable function to each task, on the workers of a scheduler."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    with _unlogged(), _connect(address) as client:
        futures = client.map(partial(_supervised, function), tasks, pure=False)
        positions = {future.key: position for position, future in enumerate(futures)}
        for future in futures:
            future.add_done_callback(finished.put)
        for _ in futures:
            future = _next(client, finished)
            yield positions[future.key], _result(future)
            future.release()


def _supervised(function: Callable[[Any], Any], task: Any) -> Any:
    """Runs on a Dask worker, which cannot stop a thread: so the work is done in a process."""
    from distributed import get_worker

    if not hasattr(_own, "crew") or _own.crew.is_dismissed:
        _own.crew = Crew()
    crew, worker, finished = _own.crew, get_worker(), threading.Event()
    state = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        while not finished.wait(_WATCH_SECONDS):
            if state.state == "cancelled" or worker.status.name in ("closing", "closed"):
                crew.dismiss()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        return crew.run(function, task)
    finally:
        finished.set()
        watcher.join()


@contextmanager
def _unlogged() -> Iterator[None]:
    """Dask's client logs a lost scheduler as a traceback. We say it in a sentence."""
    logger = logging.getLogger("distributed.client")
    before, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = before


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('A scheduler needs Dask: pip install "spps-mp[cluster]".') from error
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r}: {error}. Give the address that "
            "`dask scheduler` prints, such as tcp://HOST:8786."
        ) from error


def _stopped(cause: str) -> NotReachedError:
    return NotReachedError(f"{cause} Finished rows are saved: run the same command to go on.")


def _next(client: Any, finished: queue.SimpleQueue[Any]) -> Any:
    staffed = time.monotonic()
    while time.monotonic() - staffed < IDLE_SECONDS:
        try:
            return finished.get(timeout=1)
        except queue.Empty:
            if _has_workers(client):
                staffed = time.monotonic()
    raise _stopped(f"The cluster has had no worker for {IDLE_SECONDS} s: start one.")


def _has_workers(client: Any) -> bool:
    try:
        return bool(client.nthreads())
    except Exception as error:  # Dask has no one error for a closed connection.
        raise _stopped("The connection to the scheduler was lost.") from error


def _result(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return Lost("Every worker that tried it died.")
    except CancelledError as error:
        raise _stopped("The connection to the scheduler was lost, or it was restarted.") from error
    except ImportError as error:
        raise _stopped(f"Install spps-mp on the scheduler and each worker: {error}.") from error
    except Exception as error:
        raise _stopped(f"The cluster gave up the work: {error!r}.") from error
