"""Runs a coroutine from plain code, also in a notebook whose own event loop is running."""

import asyncio
import sys
import threading
from collections.abc import Coroutine
from contextlib import closing, suppress
from typing import Any

if sys.platform == "win32":
    from asyncio import new_event_loop
else:
    from uvloop import new_event_loop

_WAKE_SECONDS = 0.1
"""On Windows, Ctrl-C does not end a wait that has no timeout."""


def run_to_end(work: Coroutine[Any, Any, None]) -> None:
    """Run a coroutine on a loop and thread of its own. An interrupt cancels it and waits."""
    loop = new_event_loop()
    task = loop.create_task(work)
    # An interrupt can leave an Event's own lock broken, which it cannot do to a bare lock.
    running, ended = threading.Lock(), False

    def finish() -> None:
        nonlocal ended
        try:
            with closing(loop):
                loop.run_until_complete(asyncio.wait([task]))
                loop.run_until_complete(loop.shutdown_default_executor())
        finally:
            ended = True
            running.release()

    def wait() -> None:
        while not ended:
            running.acquire(timeout=_WAKE_SECONDS)

    running.acquire()
    threading.Thread(target=finish, daemon=True).start()
    try:
        wait()
    finally:
        asked_to_stop = False
        while not ended:
            # `timeout` signals twice, and people press Ctrl-C twice. The loop may just have closed.
            with suppress(KeyboardInterrupt, RuntimeError):
                if not asked_to_stop:
                    loop.call_soon_threadsafe(task.cancel)
                    asked_to_stop = True
                wait()
    task.result()
