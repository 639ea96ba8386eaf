"""The pipes between the launcher and a process that it started. They trust each other."""

import errno
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any


@dataclass(frozen=True)
class Channel:
    """Carries pickled messages both ways."""

    incoming: IO[bytes]
    outgoing: IO[bytes]

    def send(self, message: object) -> None:
        """Send a message, or do nothing once the other end has gone."""
        with _ignoring_a_dead_pipe():
            pickle.dump(message, self.outgoing)
            self.outgoing.flush()

    def hang_up(self) -> None:
        with _ignoring_a_dead_pipe():
            self.outgoing.close()

    def receive(self) -> Any:
        """The next message. Raises EOFError once the other end has gone."""
        return pickle.load(self.incoming)


@contextmanager
def _ignoring_a_dead_pipe() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows says EINVAL.
            raise
