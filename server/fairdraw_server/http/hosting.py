"""Runs a service on uvicorn, with settings fit for a lock-step protocol."""

import signal
import socket
import ssl
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from fairdraw_common.errors import BadInput, option
from fairdraw_common.limits import MAX_ENTRY_BYTES
from fairdraw_server.http.guards import GuardedHttp, GuardedWebSocket

_SHUTDOWN_SECONDS = 3
_OPEN_FILES = 1 << 16


@dataclass(frozen=True)
class Listen:
    """A service's address, and its certificate if it has one."""

    host: str = "127.0.0.1"
    port: int = 0
    """0 takes a free one."""
    tls_cert: Path | None = None
    tls_key: Path | None = None


def host(
    app: FastAPI,
    listen: Listen,
    on_ready: Callable[[str], None],
    on_stop: Callable[[], None] = lambda: None,
) -> None:
    """Serve until SIGINT or SIGTERM. `on_ready` gets the URL; `on_stop` runs before clients go."""
    if (listen.tls_cert is None) != (listen.tls_key is None):
        raise BadInput(f"{option('tls_cert')} and {option('tls_key')} go together")
    config = uvicorn.Config(
        app,
        http=GuardedHttp,
        ws=GuardedWebSocket,
        log_config=None,
        access_log=False,
        server_header=False,
        ssl_certfile=listen.tls_cert,
        ssl_keyfile=listen.tls_key,
        ws_max_size=MAX_ENTRY_BYTES,
        ws_ping_interval=None,  # `WatchedWebSocket` pings, and judges by the bytes that move.
        ws_per_message_deflate=False,  # The payloads are random.
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )
    try:
        config.load()
    except (OSError, ssl.SSLError) as error:
        raise BadInput(f"cannot load {listen.tls_cert} and {listen.tls_key}: {error}") from None

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            if self.started:
                name = f"[{listen.host}]" if ":" in listen.host else listen.host
                scheme = "https" if listen.tls_cert else "http"
                on_ready(f"{scheme}://{name}:{listener.getsockname()[1]}")

        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            on_stop()
            await super().shutdown(sockets)

    if threading.current_thread() is threading.main_thread():
        # Having shut down, uvicorn raises the signal again. Being asked to stop is no failure.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: None)
    _allow_many_connections()
    with _bind(listen) as listener:
        Server(config).run([listener])


def _allow_many_connections() -> None:
    """Raise the limit on open files: the usual 1,024 is below our own on idle connections."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))


def _bind(listen: Listen) -> socket.socket:
    family = socket.AF_INET6 if ":" in listen.host else socket.AF_INET
    try:
        listener = socket.create_server((listen.host, listen.port), family=family, backlog=2048)
    except (OSError, OverflowError) as error:
        raise BadInput(f"cannot listen on {listen.host} port {listen.port}: {error}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
