"""FLINT and GMP cannot raise MemoryError: they print a message and abort the process."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import NotReachedError
from ..support.memory import process_caps

OUT_OF_MEMORY = "Error: Out of memory: ask for fewer digits or eigenvalues, or raise the limit."
_STDOUT, _STDERR = 1, 2
_MESSAGE = f"\n{OUT_OF_MEMORY}\n".encode()


def _leave(_: int) -> None:
    os.write(_STDERR, _MESSAGE)
    os._exit(NotReachedError.exit_code)


@contextmanager
def _exit_code_for_aborts() -> Iterator[None]:
    """Only under a cap does an allocation fail; otherwise the system kills the process."""
    if not process_caps():
        yield
        return
    import ctypes

    # A handler set through `signal` would run after the C function returns, which it never does.
    install = ctypes.CDLL(None).signal
    install.argtypes, install.restype = (ctypes.c_int, ctypes.c_void_p), ctypes.c_void_p
    handler = ctypes.CFUNCTYPE(None, ctypes.c_int)(_leave)
    before = install(signal.SIGABRT, handler)
    try:
        yield
    finally:
        install(signal.SIGABRT, before)


@contextmanager
def contained() -> Iterator[None]:
    """Within the block, C libraries print to standard error, and an abort ends as a refusal."""
    if sys.stdout is None or sys.stderr is None:
        yield
        return
    sys.stdout.flush()
    results = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        with _exit_code_for_aborts():
            yield
    finally:
        os.dup2(results, _STDOUT)
        os.close(results)
