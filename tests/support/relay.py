"""A TCP relay on loopback to a service that the test started. It can fail as networks do."""

import socket
import threading
import time
from contextlib import suppress

from fairdraw_player.net.address import Invitation, LedgerAddress


class Relay:
    def __init__(self, service, *, down=None, up=None):
        """`down` and `up` are bytes a second, from the service and to it."""
        self.connections = self.websockets = 0
        self._port, self._rates = service.port, (up, down)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self._sockets, self._refusing = [], False
        self._chunks_left = None
        self._flowing = threading.Event()
        self._flowing.set()

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *error):
        _hang_up(self._listener)
        self.cut()
        self._flowing.set()

    def invitation(self, run):
        return Invitation(LedgerAddress(self.url), run.terms.run)

    def cut(self):
        """Close every connection, and each new one."""
        self._refusing = True
        _hang_up(*self._sockets)

    def cut_after(self, chunks):
        """Carry so many more chunks, either way, then lose the next and cut."""
        self._chunks_left = chunks

    @property
    def is_cut(self):
        return self._refusing

    def freeze(self):
        """Deliver nothing, not even the news that one end has closed."""
        self._flowing.clear()

    def mend(self):
        self._refusing, self._chunks_left = False, None
        self._flowing.set()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(
                    target=self._carry, args=[self._listener.accept()[0]], daemon=True
                ).start()

    def _carry(self, client):
        with client, suppress(OSError), socket.create_connection(("127.0.0.1", self._port)) as far:
            self._sockets += client, far
            if not self._refusing:
                self.connections += 1
                up, down = self._rates
                threading.Thread(target=self._pump, args=(client, far, up), daemon=True).start()
                self._pump(far, client, down)

    def _pump(self, source, sink, rate):
        with suppress(OSError):
            while chunk := source.recv(rate // 20 if rate else 1 << 16):
                self.websockets += chunk.startswith(b"HTTP/1.1 101 ")
                if self._chunks_left == 0:
                    self.cut()
                    break
                if self._chunks_left:
                    self._chunks_left -= 1
                self._flowing.wait()
                sink.sendall(chunk)
                time.sleep(len(chunk) / rate if rate else 0)
        self._flowing.wait()
        _hang_up(source, sink)


def _hang_up(*sockets):
    for one in sockets:
        with suppress(OSError):
            one.shutdown(socket.SHUT_RDWR)
        one.close()
