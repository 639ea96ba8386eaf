"""A pool of processes on this machine that never outlive the one that started them."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress

import loky  # type: ignore[import-untyped]

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def cores() -> int:
    return int(loky.cpu_count())


@contextmanager
def process_pool(size: int, prepare: Callable[[], None] | None = None) -> Iterator[Executor]:
    """A pool of `size` processes, each of which calls `prepare` first."""
    # Each process already has a core, so its libraries should not start a thread for every core.
    limits = {name: os.environ.get(name, "1") for name in _THREAD_LIMITS}
    pool = loky.ProcessPoolExecutor(
        size, initializer=_start, initargs=(os.getpid(), prepare), env=limits
    )
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def _start(parent: int, prepare: Callable[[], None] | None) -> None:
    """Leave Ctrl-C and standard output to the parent, and end when it does, even if killed."""

    def watch() -> None:
        if sys.platform == "win32":  # There, an orphan keeps its parent's id.
            import _winapi

            with suppress(OSError):
                handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
                _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)
    threading.Thread(target=watch, daemon=True).start()
    if prepare:
        prepare()
