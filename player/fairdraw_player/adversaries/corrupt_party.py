"""A coalition of cheaters: the ordinary party, with a strategy making its choices.

It learns the honest openings only as the ledger relays them.
"""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from fairdraw_common.api.websocket import Post
from fairdraw_common.attacks.coalition import Coalition, Committed
from fairdraw_common.chain.blocks import Block
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.names import listed
from fairdraw_common.sampling.commitments import Openings, inverted
from fairdraw_common.sampling.protocols.batch import PlainReveal
from fairdraw_common.terms.terms import Terms
from fairdraw_player.adversaries.account import account_of
from fairdraw_player.party import Party
from fairdraw_player.storage.journal import Sent


class CorruptParty(Party):
    """Speaks for all the members of a coalition."""

    rushes = True
    _committed: Committed

    def __init__(
        self,
        terms: Terms,
        keys: Iterable[SigningKey],
        coalition: Coalition,
        *,
        silent: bool = False,
        pace: float = 0,
        tell: Callable[[str], None] | None = None,
    ) -> None:
        """Play for these keys, waiting `pace` seconds before each move and telling what it did.

        A `silent` player that withholds all its lanes sends nothing, so the deadline passes.
        """
        super().__init__(terms, keys)
        self.violations = 0
        """The openings that it has withheld so far."""
        self._pace, self._tell = pace, tell
        self._coalition = coalition
        self._strategy = coalition.strategy
        self._silent = silent
        self._seen: dict[int, bytes] = {}
        self._answered = -1
        self._held_back: list[Post] = []
        self._gone = False

    @property
    def done(self) -> bool:
        return self._gone or super().done

    @property
    def waiting(self) -> bool:
        if self.machine.phase == "commit" and not self._strategy.reads_commitments:
            return False
        return any(p not in self.keys and p not in self._seen for p in self.machine.due)

    def see(self, post: Post) -> None:
        if post.round == self.machine.height:
            self.machine.check(post.entry.player, post.entry.payload)
            self._seen[post.entry.player] = post.entry.payload

    def receive(self, block: Block, line: bytes) -> bool:
        is_new = super().receive(block, line)
        if is_new:
            self._seen = {}
        return is_new

    def posts(self) -> list[Post]:
        height = self.machine.height
        if self._answered == height and not self.journal.sent(height):
            return []
        if (
            self._pace
            and self._answered != height
            and not self.keys.keys().isdisjoint(self.machine.due)
        ):
            time.sleep(self._pace)
        self._answered = height
        overdue = [post for post in self._held_back if post.round < height]
        self._held_back = self._held_back[len(overdue) :]
        return overdue + super().posts()

    def _commit(self, players: Sequence[int]) -> Mapping[int, Sent]:
        step = self.machine.step
        self._committed = committed = self._coalition.commit(step.batch)
        sent = {}
        for player in players:
            records = step.records(player, committed.values[player], self.entropy)
            payload = self._forged(player, step.commitments(player, records))
            one = self._sign(player, payload, records)
            if committed.committing[player]:
                sent[player] = one
            elif self._strategy.posts_late:
                self._held_back.append(Post(round=step.height, entry=one.entry))
        if self._tell and (absent := [self.terms.names[p] for p in players if p not in sent]):
            self._tell(f"round {step.height}: {listed(absent)} did not commit in time.")
        self._gone = self._strategy.hangs_up and not sent
        return sent

    def _open(self, players: Sequence[int]) -> Mapping[int, Sent]:
        step = self.machine.step
        seen = Openings(step, self.machine.commitments, self._seen)
        reveal = self._coalition.open(step.batch, self._committed, seen)
        opened = reveal.opened
        self._note(reveal)
        secrets = self.journal.sent(step.height)
        sent = {}
        for player in players:
            lanes, secret = step.lanes[player], secrets[player].secret
            withheld = ~(opened[player, lanes] | self._committed.spoiled[player, lanes])
            if self._silent and withheld.all():
                continue
            records = np.where(
                withheld[:, None], _rows(inverted(secret), len(lanes)), _rows(secret, len(lanes))
            )
            sent[player] = self._sign(player, self._forged(player, records.tobytes()))
        return sent

    def _note(self, reveal: PlainReveal) -> None:
        """Count what the coalition withholds in this step, and tell it."""
        batch, coalition = self.machine.step.batch, self._coalition
        withheld = batch.due & (coalition.members & reveal.committed)[:, None] & ~reveal.opened
        self.violations += int(withheld.sum())
        if self._tell and withheld.any():
            account = account_of(coalition.plot, batch, reveal, withheld, self._strategy.reason)
            self._tell(f"round {self.machine.height}: {account}")

    def _forged(self, player: int, payload: bytes) -> bytes:
        """The payload with the strategy's forgeries in the player's spoiled lanes."""
        lanes = self.machine.step.lanes
        spoiled = np.flatnonzero(self._committed.spoiled[player]).tolist()
        if not spoiled:
            return payload
        own = _by_lane(payload, lanes[player])
        honest = {other: _by_lane(seen, lanes[other]) for other, seen in self._seen.items()}
        for lane in spoiled:
            others = {other: records[lane] for other, records in honest.items() if lane in records}
            own[lane] = self._coalition.forge(self.machine.phase, lane, own[lane], others)
        return b"".join(own.values())


def _rows(payload: bytes, lanes: int) -> np.typing.NDArray[np.uint8]:
    return np.frombuffer(payload, np.uint8).reshape(lanes, -1)


def _by_lane(payload: bytes, lanes: Sequence[int]) -> dict[int, bytes]:
    return dict(zip(lanes, map(bytes, _rows(payload, len(lanes))), strict=True))
