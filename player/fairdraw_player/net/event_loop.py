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
    """On a loop and a thread of its own. An interrupt cancels the work and waits for it."""
    loop, ended = new_event_loop(), threading.Event()
    task = loop.create_task(work)

    def finish() -> None:
        try:
            with closing(loop):
                loop.run_until_complete(asyncio.wait([task]))
                loop.run_until_complete(loop.shutdown_default_executor())
        finally:
            ended.set()

    threading.Thread(target=finish, daemon=True).start()
    try:
        _wait_for(ended)
    finally:
        with suppress(RuntimeError):  # The loop has closed already.
            loop.call_soon_threadsafe(task.cancel)
        while not ended.is_set():
            # `timeout` signals twice, and people press Ctrl-C twice.
            with suppress(KeyboardInterrupt):
                _wait_for(ended)
    task.result()


def _wait_for(event: threading.Event) -> None:
    while not event.wait(_WAKE_SECONDS):
        pass
