"""The pipes between the launcher and a process that it started. They trust each other."""

import pickle
from dataclasses import dataclass
from typing import IO, Any


@dataclass(frozen=True)
class Channel:
    """Carries pickled messages both ways."""

    incoming: IO[bytes]
    outgoing: IO[bytes]

    def send(self, message: object) -> None:
        pickle.dump(message, self.outgoing)
        self.outgoing.flush()

    def receive(self) -> Any:
        """Raises EOFError once the other end has gone."""
        return pickle.load(self.incoming)
