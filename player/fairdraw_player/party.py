"""The players in one process, and their view of the chain. No sockets here.

Invariants, whatever the ledger sends:
- A key signs at most one entry for a round, and the journal has it before anyone else does.
- An opening is signed on top of the commit block that holds its own commitment, and no other.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

from numpy.typing import ArrayLike

from fairdraw_common.api.websocket import Post
from fairdraw_common.chain.blocks import Block, Entry, block_hash, entry_is_signed, sign_entry
from fairdraw_common.chain.evidence import Evidence, LedgerConvicted
from fairdraw_common.chain.gate import Chain
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.encoding.sealed import SealedShape
from fairdraw_common.errors import BadInput, LedgerFault, option
from fairdraw_common.sampling.commitments import NONCE_BYTES
from fairdraw_common.sampling.protocols.batch import Entropy
from fairdraw_common.sampling.protocols.binding import with_sealed
from fairdraw_common.sampling.protocols.seed import VALUE_BYTES
from fairdraw_common.terms.terms import Terms
from fairdraw_player.storage.journal import Journal, Sent, ThrowawayJournal

_SEALING_ROUND = 1


class Party:
    """Plays honestly."""

    rushes: ClassVar[bool] = False
    """Whether it wants the others' entries as they arrive."""

    def __init__(
        self,
        terms: Terms,
        keys: Iterable[SigningKey],
        journal: Journal | None = None,
        entropy: Entropy = os.urandom,
        predictions: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        """Play these keys, from where the journal left off.

        `predictions` are by name, for terms that seal them. A skipped question's row is NaN.
        """
        self.predictions = predictions or {}
        self.terms = terms
        self.keys = {seat_of(key, terms): key for key in keys}
        self.journal = journal or ThrowawayJournal()
        self.entropy = entropy
        self.chain = Chain(terms)
        self.machine = self.chain.machine
        for line in self.journal.blocks():
            self.chain.follow(Block.decode(line))

    @property
    def done(self) -> bool:
        return self.machine.closed

    @property
    def waiting(self) -> bool:
        """Whether it would rather see more entries before it answers the open round."""
        return False

    def see(self, post: Post) -> None:
        """Take note of another player's entry, relayed before its round has closed."""

    def confirm_stored(self, post: Post) -> None:
        """Check that the entry which the ledger holds for us in the open round is the one sent."""
        entry, height = post.entry, self.machine.height
        sent = self.journal.sent(height).get(entry.player)
        if post.round != height or (sent and sent.entry == entry):
            return
        if not entry_is_signed(self.terms, height, self.chain.head, entry):
            raise LedgerFault("the ledger holds an entry in our name that we did not sign")
        raise forgotten_entry(self.terms.names[entry.player], height)

    def receive(self, block: Block, line: bytes) -> bool:
        """Follow the chain by one block. False if that block was known already."""
        if block.height < self.machine.height:
            self._compare_with_known(block)
            return False
        try:
            self.chain.follow(block, self._recognise_own_entries)
        except LedgerConvicted:
            raise
        except LedgerFault:
            self._convict_if_proved(block, against=block.height - 1)
            raise
        self.journal.keep_block(block.height, line)
        return True

    def posts(self) -> list[Post]:
        """This party's entries for the open round: the same ones, however often it is asked."""
        height, due = self.machine.height, self.machine.due
        sent = self.journal.sent(height)
        if not sent and (players := [player for player in self.keys if player in due]):
            sent = self._commit(players) if self.machine.phase == "commit" else self._open(players)
            self.journal.keep_sent(height, sent)
        return [Post(round=height, entry=one.entry) for one in sent.values()]

    def _commit(self, players: Sequence[int]) -> Mapping[int, Sent]:
        step = self.machine.step
        values = step.batch.random_values(self.entropy, len(players))
        if shape := self.terms.parameters.sealed:
            values = with_sealed(values, [self._packed(shape, player) for player in players])
        sent = {}
        for player, own in zip(players, values, strict=True):
            records = step.records(player, own, self.entropy)
            sent[player] = self._sign(player, step.commitments(player, records), records)
        return sent

    def _packed(self, shape: SealedShape, player: int) -> bytes:
        """The player's predictions as it seals them, once they are known to count."""
        name = self.terms.names[player]
        if name not in self.predictions:
            raise BadInput(f"{name} has no predictions to seal: give {option('predictions')}")
        packed = shape.pack(self.predictions[name])
        if fault := shape.fault(packed):
            raise BadInput(f"the predictions of {name} cannot be sealed: {fault}")
        return packed

    def sealed_predictions(self, player: int) -> bytes | None:
        """The packed predictions to which the player has committed, if it has."""
        sent = self.journal.sent(_SEALING_ROUND).get(player)
        return sent.secret[VALUE_BYTES:-NONCE_BYTES] if sent else None

    def _open(self, players: Sequence[int]) -> Mapping[int, Sent]:
        committed = self.journal.sent(self.machine.step.height)
        return {player: self._sign(player, committed[player].secret) for player in players}

    def _sign(self, player: int, payload: bytes, secret: bytes = b"") -> Sent:
        key, height = self.keys[player], self.machine.height
        return Sent(sign_entry(key, self.terms, height, self.chain.head, player, payload), secret)

    def _recognise_own_entries(self, block: Block) -> None:
        sent = self.journal.sent(block.height)
        for entry in block.entries:
            if entry.player in self.keys:
                self._recognise(block, entry, sent.get(entry.player))

    def _recognise(self, block: Block, entry: Entry, sent: Sent | None) -> None:
        """Refuse an entry under our name unless it is the one that we sent."""
        if sent and (entry.payload, entry.signature) == (sent.entry.payload, sent.entry.signature):
            return
        if not entry_is_signed(self.terms, block.height, block.previous, entry):
            self._convict_if_proved(block, against=None)
        raise forgotten_entry(self.terms.names[entry.player], block.height)

    def _compare_with_known(self, block: Block) -> None:
        known = self.journal.block(block.height)
        if known and block_hash(self.terms, Block.decode(known)) != block_hash(self.terms, block):
            self._convict_if_proved(block, against=block.height)
            raise LedgerFault(f"block {block.height}: it differs from the one sent before")

    def _convict_if_proved(self, block: Block, against: int | None) -> None:
        known = None if against is None else self.journal.block(against)
        blocks = (Block.decode(known), block) if known else (block,)
        evidence = Evidence(terms=self.terms, blocks=blocks)
        if charge := evidence.charge():
            raise LedgerConvicted(evidence, charge) from None


def seat_of(key: SigningKey, terms: Terms) -> int:
    """The key's number on the roster."""
    if key.public not in terms.player_with_key:
        raise BadInput(f"the key {key.public} is not on this run's roster")
    return terms.player_with_key[key.public]


def forgotten_entry(name: str, height: int) -> BadInput:
    """The error for a player whose journal lacks an entry that it has posted."""
    return BadInput(
        f"{name} posted in round {height} of this run, but this journal has no record of it. "
        "Without its journal a key could be led to open twice, so it does not rejoin. Point "
        f"{option('journal')} at the one that it used"
    )
