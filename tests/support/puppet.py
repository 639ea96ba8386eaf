"""A ledger on a real socket whose every message is chosen by the test."""

import os
import queue
import threading
from contextlib import contextmanager, suppress

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

from fairdraw_common.api.websocket import Challenge, Hello, Post, Welcome
from fairdraw_player.storage.keyfile import PRIVATE_PREFIX
from tests.support.network import PATIENCE


def save_key(key, path):
    path.write_text(PRIVATE_PREFIX + key.secret.hex())
    path.chmod(0o600)
    return path


class Caller:
    """A player's connection, once it has said hello."""

    def __init__(self, socket):
        self.socket = socket
        self.send(Challenge(nonce=os.urandom(32)))
        self.hello = Hello.decode(socket.recv(PATIENCE, decode=False))

    def welcome(self, lines):
        """Greet it as a ledger with this transcript would."""
        self.send(Welcome(height=len(lines) - 1))
        for line in lines[1 + self.hello.height :]:
            self.socket.send(line, text=True)
        return self

    def send(self, message):
        self.socket.send(message.encode(), text=True)

    def post(self):
        return Post.decode(self.socket.recv(PATIENCE, decode=False))

    def remaining_posts(self):
        """Everything else that it sent before it hung up."""
        posts = []
        with suppress(ConnectionClosed):
            while True:
                posts.append(self.post())
        return posts


class Puppet:
    def __init__(self, invitation, callers):
        self.invitation = invitation
        self._callers = callers

    def next_caller(self):
        return Caller(self._callers.get(timeout=PATIENCE))


@contextmanager
def puppet_ledger(header, run=None):
    callers, done = queue.SimpleQueue(), threading.Event()

    def terms(connection, request):
        if request.path.endswith("/terms"):
            return connection.respond(200, header.encode().decode())
        return None

    def hold(socket):
        callers.put(socket)
        done.wait()

    with serve(hold, "127.0.0.1", 0, process_request=terms, close_timeout=1) as server:
        threading.Thread(target=server.serve_forever).start()
        port, run = server.socket.getsockname()[1], run or header.terms.run
        try:
            yield Puppet(f"http://127.0.0.1:{port}/v1/runs/{run.hex()}", callers)
        finally:
            done.set()
