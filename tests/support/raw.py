"""Bare TCP to a service that the test started, for what no client library would send."""

import socket

from tests.support.network import PATIENCE


def call(service, text=""):
    connection = socket.create_connection(("127.0.0.1", service.port), PATIENCE)
    connection.sendall(text.encode())
    return connection


def upgrade_request(run):
    return (
        f"GET {run.invitation.path}/ws HTTP/1.1\r\nHost: ledger\r\nUpgrade: websocket\r\n"
        "Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
        "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
    )


def read_until_dropped(connection):
    """Raises TimeoutError if the service keeps it."""
    received = b""
    try:
        while chunk := connection.recv(1 << 16):
            received += chunk
    except ConnectionError:
        pass
    return received
