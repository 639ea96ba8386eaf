"""The launcher's handle on one process of a local network."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from fairdraw.local.channel import Channel
from fairdraw_common.errors import ConnectionLost, FairdrawError

_ENDED = object()
_OWN_GROUP_ON_WINDOWS: int = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)


class Process:
    """A worker in one role, and the messages that it has sent."""

    def __init__(self, role: str, news: threading.Event) -> None:
        """Start the process. `news` is set whenever the process speaks or ends."""
        self.role = role
        self._news = news
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        # In a session of its own, Ctrl-C reaches the launcher alone, which then ends the rest.
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "fairdraw.local.worker", role],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=_OWN_GROUP_ON_WINDOWS,
            env={"OPENBLAS_NUM_THREADS": "1"} | dict(os.environ),
        )
        assert self._child.stdout
        assert self._child.stdin
        self._channel = Channel(self._child.stdout, self._child.stdin)
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def has_ended(self) -> bool:
        return self._child.poll() is not None

    def send(self, message: object) -> None:
        self._channel.send(message)

    def receive(self) -> Any:
        message = self._inbox.get()
        self._check(message, may_end=False)
        return message

    def raise_if_failed(self, *, may_end: bool) -> None:
        """Raise any error that it sent, or its death: only a player may end and the run go on."""
        if not self._inbox.empty():
            self._check(self._inbox.get(), may_end=may_end)

    def stop(self) -> None:
        self._child.kill()
        self._child.wait()
        self._channel.hang_up()

    def _check(self, message: object, *, may_end: bool) -> None:
        if isinstance(message, FairdrawError):
            raise message
        if message is _ENDED and not may_end:
            raise ConnectionLost(f"the {self.role} process ended unexpectedly")

    def _listen(self) -> None:
        with suppress(EOFError, pickle.UnpicklingError), self._channel.incoming:
            while True:
                self._inbox.put(self._channel.receive())
                self._news.set()
        self._inbox.put(_ENDED)
        self._news.set()
