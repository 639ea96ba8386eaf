"""Makes the ledger's address on the host work in a container too, so one invitation serves both."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit

from fairdraw.cli import shell

Address = tuple[str, int]

_CONNECT_SECONDS = 3
_CHUNK_BYTES = 1 << 16


def start(url: str, ledger: Address) -> None:
    """Pass connections to this loopback URL on to the ledger, for as long as the process lives."""
    listener = socket.create_server(("127.0.0.1", urlsplit(url).port))
    threading.Thread(target=_accept, args=(listener, ledger), daemon=True).start()


def _accept(listener: socket.socket, ledger: Address) -> None:
    complained = threading.Event()
    while True:
        client, _ = listener.accept()
        threading.Thread(target=_serve, args=(client, ledger, complained), daemon=True).start()


def _serve(client: socket.socket, ledger: Address, complained: threading.Event) -> None:
    with client:
        try:
            server = socket.create_connection(ledger, _CONNECT_SECONDS)
        except OSError as error:
            # The client only sees its connection close, and may try again many times a second.
            if not complained.is_set():
                complained.set()
                shell.tell(f"The ledger's container cannot be reached ({error}). Is it up?")
            return
        with server:
            server.settimeout(None)
            answers = threading.Thread(target=_copy, args=(server, client), daemon=True)
            answers.start()
            _copy(client, server)
            answers.join()


def _copy(source: socket.socket, sink: socket.socket) -> None:
    """Copy bytes until either side ends, which also ends the copy in the other direction."""
    with suppress(OSError):
        sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while data := source.recv(_CHUNK_BYTES):
            sink.sendall(data)
    with suppress(OSError):
        sink.shutdown(socket.SHUT_RDWR)
