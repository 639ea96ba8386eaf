"""Notices a dead link without cutting a slow one."""

import asyncio

from websockets.asyncio.client import ClientConnection

_CHECKS_A_PING = 2
_QUIET_CHECKS = 2 * _CHECKS_A_PING


class WatchedConnection(ClientConnection):
    """Is dropped when no byte has come for two ping intervals.

    A pong queues behind a block, so waiting for the pong itself would cut off a slow download.
    Counting checks, not seconds, keeps a stall of this process from looking like silence.
    """

    _quiet_checks = 0

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self._check()

    def data_received(self, data: bytes) -> None:
        self._quiet_checks = 0
        super().data_received(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._watch.cancel()
        super().connection_lost(exc)

    def _check(self) -> None:
        assert self.ping_interval
        self._watch: asyncio.TimerHandle = self.loop.call_later(
            self.ping_interval / _CHECKS_A_PING, self._check
        )
        # The opening handshake has a timeout of its own.
        self._quiet_checks += self.response is not None
        if self._quiet_checks > _QUIET_CHECKS:
            self.transport.abort()
