"""One player's websocket.

One task always reads, so that pings are answered at any point in a round. Another writes, and keeps
only a cursor into the run: a client that does not read holds one page of blocks and delays nobody.
"""

import asyncio
import os
from collections import deque
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from fastapi import WebSocket, WebSocketDisconnect

from fairdraw_common.api.websocket import (
    MAX_REFUSAL_LENGTH,
    Challenge,
    Hello,
    Post,
    Refusal,
    Welcome,
    is_proved,
)
from fairdraw_common.errors import Malformed, PlayerFault
from fairdraw_common.terms.sizes import entry_limit
from fairdraw_server.http.guards import BoundedSet, TokenBucket
from fairdraw_server.http.websocket import WatchedWebSocket
from fairdraw_server.ledger.archive import ArchivedRun
from fairdraw_server.ledger.conductor import Conductor
from fairdraw_server.ledger.ledger import Ledger
from fairdraw_server.ledger.storage.store import StorageFailure

HELLO_SECONDS = 10.0
MAX_STRANGERS = 2048
"""The most connections that have yet to prove a key."""
SPARE_MESSAGES_A_SECOND = 20
"""What a connection may send beyond two messages for each player and round."""
_PROOF_BYTES = 160
_FAREWELL_SECONDS = 1.0


class _Refused(Exception):
    def __init__(self, reason: str, *, retry: bool) -> None:
        self.refusal = Refusal(reason=reason[:MAX_REFUSAL_LENGTH], retry=retry)


class Websockets:
    """Admits the connections that prove a key, and turns the others away."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._strangers = BoundedSet(MAX_STRANGERS, HELLO_SECONDS)

    async def attend(self, socket: WebSocket, run_id: str) -> None:
        """Serve one websocket to its end, and tell it why if it is turned away."""
        await socket.accept()
        try:
            await self._attend(socket, run_id)
        except WebSocketDisconnect:
            return
        except (Malformed, PlayerFault) as fault:
            await self._turn_away(socket, _Refused(str(fault), retry=False))
        except StorageFailure as failure:
            await self._turn_away(socket, _Refused(str(failure), retry=True))
        except _Refused as refused:
            await self._turn_away(socket, refused)

    async def _attend(self, socket: WebSocket, run_id: str) -> None:
        def evict() -> None:
            deadline.reschedule(0)

        try:
            async with asyncio.timeout(None) as deadline:
                self._strangers.add(evict)
                run, hello = await self._identify(socket, run_id)
        except TimeoutError:
            raise _Refused("no key was proved in time", retry=True) from None
        finally:
            self._strangers.discard(evict)
        owner = run_id, min(proof.player for proof in hello.proofs)
        WatchedWebSocket.of(socket.scope).admit(owner, run.terms.parameters.round_timeout_ms / 1000)
        conductor = self._ledger.conductors.get(run_id)
        if conductor is None:
            await self._replay(socket, run, hello.height)
            return
        if conductor.halted:
            raise _Refused(conductor.halted, retry=True)
        if hello.height >= max(1, conductor.round.height):
            raise _Refused(f"this ledger has no block {hello.height}", retry=False)
        with self._ledger.metrics.connections.track_inprogress():
            await _Connection(socket, conductor, hello).serve()

    async def _identify(self, socket: WebSocket, run_id: str) -> tuple[ArchivedRun, Hello]:
        run = await self._ledger.find(run_id)
        if run is None:
            raise _Refused("there is no such run", retry=False)
        challenge = Challenge(nonce=os.urandom(32))
        await socket.send_text(challenge.encode().decode())
        limit = _PROOF_BYTES * (len(run.terms.roster) + 1)
        hello = Hello.decode((await _receive(socket, limit)).encode())
        for proof in hello.proofs:
            if not is_proved(proof, run.terms, challenge):
                raise PlayerFault(f"the key of player {proof.player} was not proved")
            await asyncio.sleep(0)  # A thousand proofs must not hold up other runs.
        return run, hello

    async def _replay(self, socket: WebSocket, run: ArchivedRun, height: int) -> None:
        """Send a closed run's blocks, and hang up."""
        status = await self._ledger.status(run)
        if status.state != "closed":
            raise _Refused("the run is being created", retry=True)
        await socket.send_text(Welcome(height=status.round).encode().decode())
        while height < status.round:
            height += await _send_page(socket, run, height)
        await socket.close()

    async def _turn_away(self, socket: WebSocket, refused: _Refused) -> None:
        self._ledger.metrics.refusals.inc()
        with suppress(WebSocketDisconnect, RuntimeError, TimeoutError):
            async with asyncio.timeout(_FAREWELL_SECONDS):
                await socket.send_text(refused.refusal.encode().decode())
                await socket.close(1008)


class _Connection:
    """A connection that has proved its keys, as the `Link` of a run's conductor."""

    def __init__(self, socket: WebSocket, conductor: Conductor, hello: Hello) -> None:
        self.players: Collection[int] = frozenset(proof.player for proof in hello.proofs)
        self.live = hello.live
        self._socket = socket
        self._watched = WatchedWebSocket.of(socket.scope)
        self._conductor = conductor
        self._height = hello.height
        self._news = asyncio.Event()
        self._acknowledged: deque[str] = deque(maxlen=len(self.players))
        self._refused: asyncio.Future[_Refused] = asyncio.get_running_loop().create_future()

    def wake(self) -> None:
        self._news.set()

    def acknowledge(self, message: str) -> None:
        self._acknowledged.append(message)
        self.wake()

    def ping(self) -> None:
        self._watched.ping()

    def refuse(self, reason: str, *, retry: bool) -> None:
        if not self._refused.done():
            self._refused.set_result(_Refused(reason, retry=retry))

    async def serve(self) -> None:
        """Read and write until the run closes, or the connection ends or is refused."""
        tasks = [asyncio.create_task(self._read()), asyncio.create_task(self._write())]
        self._conductor.attach(self)
        self._watched.on_bytes = lambda: self._conductor.hear(self)
        try:
            endings: list[asyncio.Future[Any]] = [*tasks, self._refused]
            await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._watched.on_bytes = None
            self._conductor.detach(self)
            for task in tasks:
                task.cancel()
            outcomes = await asyncio.gather(*tasks, return_exceptions=True)
        if self._refused.done():
            raise self._refused.result()
        for outcome in outcomes:
            if isinstance(outcome, Exception):
                raise outcome

    async def _read(self) -> None:
        conductor = self._conductor
        limit = entry_limit(conductor.terms.parameters, len(conductor.terms.roster))
        burst = 4 * len(self.players) + SPARE_MESSAGES_A_SECOND
        messages, height = TokenBucket(burst, SPARE_MESSAGES_A_SECOND), conductor.round.height
        while True:
            message = await _receive(self._socket, limit)
            rounds, height = conductor.round.height - height, conductor.round.height
            if not messages.take(1, earned=2 * len(self.players) * rounds):
                raise _Refused("too many messages", retry=True)
            post = Post.decode(message.encode())
            if post.entry.player not in self.players:
                raise PlayerFault(f"this connection does not speak for player {post.entry.player}")
            await conductor.post(self, post, message)

    async def _write(self) -> None:
        conductor, socket = self._conductor, self._socket
        await socket.send_text(Welcome(height=conductor.round.height).encode().decode())
        relayed = 0
        while True:
            current = conductor.round
            if self._height == current.height - 1 and conductor.latest:
                self._height, relayed = current.height, 0
                await socket.send_text(conductor.latest)
            elif self._height < current.height:
                relayed = 0
                self._height += await _send_page(
                    socket, conductor.run, self._height, current.height
                )
            elif current.run_is_closed:
                await socket.close()
                return
            elif self._acknowledged:
                await socket.send_text(self._acknowledged.popleft())
            elif self.live and relayed < len(current.relayed):
                player, message = current.relayed[relayed]
                relayed += 1
                if player not in self.players:
                    await socket.send_text(message)
            else:
                self._news.clear()
                await self._news.wait()


async def _send_page(socket: WebSocket, run: ArchivedRun, height: int, until: int = 2**62) -> int:
    page = await asyncio.to_thread(run.page, height, until - height)
    if not page:
        raise StorageFailure(f"the ledger's database has lost block {height}")
    for line in page:
        await socket.send_text(line.decode())
    return len(page)


async def _receive(socket: WebSocket, limit: int) -> str:
    event = await socket.receive()
    if event["type"] == "websocket.disconnect":
        raise WebSocketDisconnect
    text: str | None = event.get("text")
    if text is None:
        raise Malformed("messages are text frames")
    if len(text) > limit:
        raise Malformed(f"in this run a message has at most {limit:,} bytes")
    return text
