"""One process of a local network. It lives no longer than its launcher's end of standard input.

Each role imports only what it needs. Players make their own keys, which never leave the process.
"""

import logging
import os
import queue
import shutil
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from fairdraw.local.channel import Channel
from fairdraw_common.errors import BadInput, ConnectionLost, FairdrawError


class Launcher:
    """The process that started this one."""

    def __init__(self) -> None:
        # Users' code may print, so messages leave by a copy of standard output.
        self._channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
        os.dup2(2, 1)
        # On Windows, a library that touches standard input hangs while a thread reads that pipe.
        with Path(os.devnull).open("rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        self.cleanup = ExitStack()
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, message: object) -> None:
        self._channel.send(message)

    def receive(self) -> Any:
        return self._inbox.get()

    def _listen(self) -> None:
        try:
            while True:
                self._inbox.put(self._channel.receive())
        finally:
            self.cleanup.close()
            os._exit(0)


def ledger(launcher: Launcher) -> None:
    """Serve a ledger from the folder that the launcher names, and send back its address."""
    folder: Path = launcher.receive()
    launcher.cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
    from fairdraw_server.http.hosting import Listen
    from fairdraw_server.ledger.app import serve

    serve(str(folder / "ledger.db"), folder / "token", Listen(), launcher.send)


def evaluator(launcher: Launcher) -> None:
    """Serve an evaluator of that ledger, and send back its address."""
    from fairdraw.roles.evaluator import serve_evaluator
    from fairdraw_server.http.hosting import Listen

    address, own = launcher.receive()
    serve_evaluator(address, own, Listen(), launcher.send)


def players(launcher: Launcher) -> None:
    """Make some honest players' keys, send back the public halves, and play."""
    from fairdraw_common.encoding.keys import SigningKey
    from fairdraw_common.terms.terms import Terms
    from fairdraw_player.net.event_loop import run_to_end
    from fairdraw_player.net.websocket import Client
    from fairdraw_player.party import Party

    keys = [SigningKey.generate() for _ in range(launcher.receive())]
    launcher.send([key.public for key in keys])
    invitation, terms, predictions, pace_ms = launcher.receive()
    party = Party(Terms.decode(terms), keys, predictions=predictions)
    pause = partial(time.sleep, pace_ms / 1000) if pace_ms else lambda: None
    run_to_end(Client(party, invitation, on_block=pause).play())


def coalition(launcher: Launcher) -> None:
    """The same for the cheaters."""
    from fairdraw.roles.attacker import attack_run
    from fairdraw_common.chain.transcript import Header
    from fairdraw_common.encoding.keys import SigningKey

    keys = [SigningKey.generate() for _ in range(launcher.receive())]
    launcher.send([key.public for key in keys])
    invitation, line, attack, own, predictions, outcomes = launcher.receive()
    header = Header.decode(line)
    with ExitStack() as stack:
        game = header.checked_game()
        if own.is_given:
            game = stack.enter_context(own.evaluating(game))
        attack_run(
            invitation, header.terms, game, keys, attack, predictions=predictions, outcomes=outcomes
        )


_ROLES: dict[str, Callable[[Launcher], None]] = {
    role.__name__: role for role in (ledger, evaluator, players, coalition)
}


def main() -> None:
    """Play the role that the command line names, and send any error to the launcher."""
    launcher = Launcher()
    logging.getLogger("fairdraw").setLevel(logging.CRITICAL)  # The launcher does the telling.
    try:
        _ROLES[sys.argv[1]](launcher)
    except FairdrawError as error:
        launcher.send((BadInput if isinstance(error, BadInput) else ConnectionLost)(error.template))
    # Nothing is left to tidy, and an orderly exit would take the cores from the evaluator.
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
