"""Runs a coroutine from plain code, also in a notebook whose own event loop is running."""

import asyncio
import sys
from collections.abc import Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any

if sys.platform == "win32":
    from asyncio import new_event_loop
else:
    from uvloop import new_event_loop


def run_to_end(work: Coroutine[Any, Any, None]) -> None:
    """On a loop and a thread of its own. An interrupt cancels the work and waits for it."""
    with closing(new_event_loop()) as loop, ThreadPoolExecutor(1) as thread:
        task = loop.create_task(work)

        def finish() -> None:
            loop.run_until_complete(asyncio.wait([task]))
            loop.run_until_complete(loop.shutdown_default_executor())

        try:
            thread.submit(finish).result()
        finally:
            loop.call_soon_threadsafe(task.cancel)
    task.result()
