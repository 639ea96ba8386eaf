"""Drives one run: opens each round, takes its entries, then signs, stores and announces its block.

Invariants:
- A block is stored before anyone can see it, and after a failed write nothing more is signed.
- The machine moves only between rounds, in a thread, so no run's work holds up another's.
- Nothing here waits for a client. A connection reads blocks and entries at its own pace.
"""

import asyncio
import logging
from collections.abc import Collection
from concurrent.futures import Executor
from typing import Protocol

from fairdraw_common.api.websocket import Post
from fairdraw_common.chain.blocks import Block, block_hash, entry_is_signed, sign_block
from fairdraw_common.chain.machine import Machine
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import PlayerFault
from fairdraw_server.http.logs import event
from fairdraw_server.ledger.archive import ArchivedRun
from fairdraw_server.ledger.metrics import Metrics
from fairdraw_server.ledger.round import Round
from fairdraw_server.ledger.storage.store import StorageFailure


class Link(Protocol):
    """A connection that has proved its players' keys."""

    players: Collection[int]
    live: bool

    def wake(self) -> None:
        """There is something new to send."""

    def refuse(self, reason: str, *, retry: bool) -> None: ...


class Conductor:
    """The open round of one run, and the connections that follow it."""

    def __init__(self, run: ArchivedRun, key: SigningKey, metrics: Metrics) -> None:
        """Replays the stored blocks, which can take a while."""
        self.run = run
        self.terms = run.terms
        self.links: dict[int, Link] = {}
        """By player."""
        self.halted: str | None = None
        self.latest: str | None = None
        """The block before the open round, which is all that most connections need."""
        self._key = key
        self._metrics = metrics
        self._machine = Machine(self.terms)
        self._head = self.terms.run
        self._missed = [0] * len(self.terms.roster)
        self._live: set[Link] = set()
        for page in run.pages():
            for block in map(Block.decode, page):
                self._advance(block, block_hash(self.terms, block))
        self.round = self._open_round()

    async def conduct(self, threads: Executor) -> None:
        """Until the run is closed or halted."""
        loop, parameters = asyncio.get_running_loop(), self.terms.parameters
        while not self._machine.closed:
            current, began = self.round, loop.time()
            joining = current.phase == "start"
            timeout_ms = parameters.join_timeout_ms if joining else parameters.round_timeout_ms
            await current.wait(timeout_ms / 1000)
            try:
                self.latest = await loop.run_in_executor(threads, self._seal, current)
            except StorageFailure as failure:
                self.halt(str(failure))
                return
            self._note_misses(current)
            self._metrics.entries.inc(len(current.entries))
            self._metrics.round_seconds.observe(loop.time() - began)
            self.round = self._open_round()
            for link in self.links.values():
                link.wake()
        event("run closed", run=self.run.id, samples=self.round.samples)

    def attach(self, link: Link) -> None:
        for other in {self.links[player] for player in link.players if player in self.links}:
            self.detach(other)
            other.refuse("another connection has proved this player's key", retry=False)
        self.links |= dict.fromkeys(link.players, link)
        if link.live:
            self._live.add(link)
        self._reconsider(link.players)

    def detach(self, link: Link) -> None:
        own = [player for player in link.players if self.links.get(player) is link]
        for player in own:
            del self.links[player]
        self._live.discard(link)
        self._reconsider(own)

    def post(self, post: Post, message: str) -> None:
        """Take a player's first valid entry in the open round. A late or second one is ignored."""
        current, entry = self.round, post.entry
        if post.round > current.height:
            raise PlayerFault(f"round {post.round} has not begun")
        if post.round < current.height or not current.is_open or entry.player in current.entries:
            return
        self._machine.check(entry.player, entry.payload)
        if not entry_is_signed(self.terms, current.height, self._head, entry):
            raise PlayerFault(f"the entry is not signed for round {current.height} of this chain")
        current.entries[entry.player] = entry
        current.relayed.append((entry.player, message))
        for link in self._live:
            link.wake()
        current.stop_awaiting(entry.player)

    def _open_round(self) -> Round:
        machine = self._machine
        if machine.phase == "start":
            return Round(machine, range(len(self.terms.roster)))
        return Round(machine, filter(self._is_worth_waiting_for, machine.due))

    def _is_worth_waiting_for(self, player: int) -> bool:
        return player in self.links or self._missed[player] < self.terms.parameters.patience

    def _reconsider(self, players: Collection[int]) -> None:
        """These players have come or gone."""
        current = self.round
        for player in players:
            if current.phase == "start":
                awaited = player not in self.links
            else:
                owes = player in current.due and player not in current.entries
                awaited = owes and self._is_worth_waiting_for(player)
            if awaited:
                current.awaited.add(player)
            else:
                current.stop_awaiting(player)

    def _seal(self, current: Round) -> str:
        entries = [current.entries[player] for player in sorted(current.entries)]
        block, digest = sign_block(
            self._key, self.terms, current.height, current.phase, self._head, entries
        )
        line = block.encode()
        closing = block.kind == "close"
        self.run.append(block.height, line, final_samples=current.samples if closing else None)
        self._advance(block, digest)
        return line.decode()

    def _advance(self, block: Block, digest: bytes) -> None:
        self._head = digest
        self._machine.advance(block.kind, {entry.player: entry.payload for entry in block.entries})

    def _note_misses(self, closed: Round) -> None:
        for player in closed.due:
            self._missed[player] = 0 if player in closed.entries else self._missed[player] + 1
        if missed := len(closed.due) - len(closed.entries):
            self._metrics.missed.inc(missed)
        if closed.awaited:
            late = [self.terms.names[player] for player in sorted(closed.awaited)]
            event("deadline passed", run=self.run.id, round=closed.height, missed_by=late)

    def halt(self, cause: str) -> None:
        self.halted = cause
        event("run halted", logging.ERROR, run=self.run.id, cause=cause)
        for link in set(self.links.values()):
            link.refuse(cause, retry=True)
