"""Carries a party's messages over a websocket, and reconnects until the run is closed."""

import asyncio
import logging
from collections.abc import Callable
from typing import TypeVar

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import WebSocketException

from fairdraw_common.api.websocket import (
    MAX_REFUSAL_LENGTH,
    Challenge,
    FromLedger,
    Hello,
    Post,
    Refusal,
    Welcome,
    decode_from_ledger,
    prove,
)
from fairdraw_common.chain.blocks import Block
from fairdraw_common.errors import ConnectionLost, LedgerFault, Malformed, PlayerFault
from fairdraw_common.terms.sizes import block_limit
from fairdraw_player.net.address import Invitation
from fairdraw_player.party import Party
from fairdraw_player.storage.journal import ThrowawayJournal

GIVE_UP_SECONDS = 600.0
_FASTEST_PINGS, _SLOWEST_PINGS = 1.0, 20.0
"""Seconds between them."""
_LONGEST_GREETING = 300.0
_INLINE_BYTES = 2 << 20
_CHECKS_A_PING = 2
_QUIET_CHECKS = 2 * _CHECKS_A_PING
_log = logging.getLogger("fairdraw.player")
T = TypeVar("T")


class _Retry(Exception):
    """The ledger turned us away for now."""


class WatchedConnection(ClientConnection):
    """A connection that is dropped when no byte has come for two ping intervals.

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


class Client:
    """One party's connection to the ledger."""

    def __init__(
        self,
        party: Party,
        invitation: Invitation,
        *,
        give_up_after: float = GIVE_UP_SECONDS,
        on_block: Callable[[], None] = lambda: None,
        once: bool = False,
    ) -> None:
        """Play for `party`. With `once`, leave an asynchronous run when nothing more is due."""
        self._once = once
        self._has_left = False
        self._party = party
        self._invitation = invitation
        self._give_up_after = give_up_after
        self._on_block = on_block
        self._round_timeout = party.terms.parameters.round_timeout_ms / 1000
        # Strategies and disks can take long enough to miss a ping, and so can a large block.
        self._is_quick = not party.rushes and isinstance(party.journal, ThrowawayJournal)
        self._lost_at: float | None = None

    async def play(self) -> None:
        """Play until the party is done, or has left."""
        loop = asyncio.get_running_loop()
        while not (self._party.done or self._has_left):
            try:
                async with self._connect() as socket:
                    await self._follow(socket, await self._greet(socket))
            except (Malformed, PlayerFault) as error:
                raise LedgerFault(f"the ledger sent an invalid message: {error}") from None
            except (OSError, WebSocketException, _Retry) as error:
                cause = self._invitation.ledger.explain(error)
                if self._lost_at is None:
                    self._lost_at = loop.time()
                    _log.warning("No connection to the ledger (%s); trying again.", cause)
                if loop.time() - self._lost_at >= self._give_up_after:
                    url = self._invitation.ledger.url
                    raise ConnectionLost(f"gave up on the ledger at {url}: {cause}") from None
                # Well within a round, so that a dropped connection costs none.
                await asyncio.sleep(min(0.5, self._round_timeout / 20))

    def _connect(self) -> connect:
        ledger, terms = self._invitation.ledger, self._party.terms
        block = block_limit(terms.parameters, len(terms.roster))
        # A dead link must be noticed, and mended, within a round.
        keepalive = min(_SLOWEST_PINGS, max(_FASTEST_PINGS, self._round_timeout / 4))
        return connect(
            self._invitation.websocket_url,
            ssl=ledger.tls,
            proxy=ledger.proxy,
            compression=None,
            max_size=block + 8 * MAX_REFUSAL_LENGTH,
            ping_interval=keepalive,
            ping_timeout=None,
            create_connection=WatchedConnection,
            close_timeout=0.5,
        )

    async def _greet(self, socket: ClientConnection) -> int:
        """Prove our keys, and return the ledger's open round."""
        party = self._party
        async with asyncio.timeout(min(max(10.0, self._round_timeout), _LONGEST_GREETING)):
            challenge = _decode(await socket.recv(decode=False))
            if not isinstance(challenge, Challenge):
                raise Malformed("a challenge was due")
            proofs = tuple(prove(key, party.terms, challenge) for key in party.keys.values())
            # Asking for our last block again shows at once whether the ledger still stands by it.
            height = max(0, party.machine.height - 1)
            await socket.send(
                Hello(proofs=proofs, height=height, live=party.rushes).encode(), text=True
            )
            welcome = _decode(await socket.recv(decode=False))
        if not isinstance(welcome, Welcome):
            raise Malformed("a welcome was due")
        self._lost_at = None
        return welcome.height

    async def _follow(self, socket: ClientConnection, open_round: int) -> None:
        party, loop = self._party, asyncio.get_running_loop()
        answered, size, unacknowledged = -1, 0, list[Post]()
        # A party that waits for others must still answer before the deadline.
        answer_by = loop.time() + self._round_timeout / 2
        while not party.done:
            # While it catches up, the rounds that the party passes through are already over.
            caught_up = party.machine.height >= open_round
            owes_answer = caught_up and answered < party.machine.height
            if owes_answer and (not party.waiting or loop.time() >= answer_by):
                answered = party.machine.height
                unacknowledged = await self._work(size, party.posts)
                for post in unacknowledged:
                    await socket.send(post.encode(), text=True)
                continue
            # The first and last blocks wait for nobody, so they are worth staying for.
            awaits_others = party.machine.phase in ("commit", "open") and not unacknowledged
            if self._once and caught_up and not owes_answer and awaits_others:
                self._has_left = True
                return
            data = await _receive(socket, answer_by if owes_answer else None)
            if data is None:
                continue
            message, size = _decode(data), len(data)
            if isinstance(message, Post) and message.entry.player in party.keys:
                party.confirm_stored(message)
                unacknowledged = [post for post in unacknowledged if post != message]
            elif isinstance(message, Post):
                party.see(message)
            elif not isinstance(message, Block):
                raise Malformed(f"a {message.type} came in mid-run")
            elif await self._work(size, party.receive, message, data):
                answer_by = loop.time() + self._round_timeout / 2
                self._on_block()

    async def _work(self, size: int, function: Callable[..., T], *arguments: object) -> T:
        if self._is_quick and size <= _INLINE_BYTES:
            return function(*arguments)
        return await asyncio.to_thread(function, *arguments)


async def _receive(socket: ClientConnection, until: float | None) -> bytes | None:
    if until is None:
        return await socket.recv(decode=False)
    try:
        async with asyncio.timeout_at(until):
            return await socket.recv(decode=False)
    except TimeoutError:
        return None


def _decode(data: bytes) -> FromLedger:
    message = decode_from_ledger(data)
    if not isinstance(message, Refusal):
        return message
    if message.retry:
        raise _Retry(message.reason)
    raise ConnectionLost(f"the ledger turned this player away: {message.reason}")
