"""The gate that turns a ledger's blocks into trusted ones. Each check names the attack it stops.

Step numbers are those of docs/protocol.md, "Verifying a transcript".
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from fairdraw_common.chain.blocks import Block, entry_is_signed, signed_hash
from fairdraw_common.chain.machine import Machine
from fairdraw_common.errors import LedgerFault, PlayerFault
from fairdraw_common.sampling.commitments import Openings
from fairdraw_common.sampling.protocols.batch import Batch
from fairdraw_common.sampling.sampler import Position
from fairdraw_common.terms.terms import Terms

B = TypeVar("B", bound="FollowedBlock")
Check = Callable[[Block], None]


@dataclass(frozen=True)
class FollowedBlock:
    """A block that is on the chain, though nobody has checked its players' signatures."""

    block: Block
    missing: Collection[int]
    """Who was due in its round, and has no entry."""
    openings: Openings | None
    """The outcome of the step that it ended, if any."""
    finished: Batch | None
    """The batch that it finished, if any."""


class VerifiedBlock(FollowedBlock):
    """A block that has passed every check. Only `Chain.verify` makes one."""


class Bookmark(NamedTuple):
    """A place between two batches, from which the same blocks can be read again."""

    height: int
    head: bytes
    position: Position


class Chain:
    """The blocks of one run so far, as far as they have been checked."""

    def __init__(self, terms: Terms, resume_at: Bookmark | None = None) -> None:
        self.terms = terms
        self.machine = Machine(terms)
        self.head = resume_at.head if resume_at else terms.run
        """The hash of the last block; at first the run id."""
        if resume_at:
            self.machine.resume(resume_at.height, resume_at.position)

    def bookmark(self) -> Bookmark:
        """Where the chain stands now, which must be between two batches."""
        return Bookmark(self.machine.height, self.head, self.machine.sampler.position)

    def verify(self, block: Block) -> VerifiedBlock:
        """Check the next block in full, and put it on the chain."""
        return self._extend(block, self._check_entries, VerifiedBlock)

    def follow(self, block: Block, check: Check = lambda block: None) -> FollowedBlock:
        """Put the next block on the chain, with `check` in place of step 7.

        No player's own guarantee rests on the others' signatures, so a player may skip them.
        """
        return self._extend(block, check, FollowedBlock)

    def _extend(self, block: Block, check_entries: Check, made: type[B]) -> B:
        machine = self.machine
        if machine.closed:
            raise self._fault("it comes after the closing block")
        # 3. Against dropped, repeated and reordered blocks.
        if block.height != machine.height:
            raise self._fault(f"block {block.height} stands in its place")
        # 4. Against anyone but the ledger changing a block.
        digest = signed_hash(self.terms, block)
        if digest is None:
            raise self._fault("the ledger's signature does not match its content")
        # 5. Against the ledger rewriting an earlier block.
        if block.previous != self.head:
            raise self._fault("it does not follow from the block before it")
        # 6. Against skipped phases, and entries that are repeated or not due.
        if block.kind not in (machine.phase, "close"):
            raise self._fault(f"its kind is {block.kind!r} where {machine.phase!r} was due")
        if block.kind == "close" and block.entries:
            raise self._fault("a closing block holds no entries")
        payloads = {entry.player: entry.payload for entry in block.entries}
        if [entry.player for entry in block.entries] != sorted(payloads):
            raise self._fault("its entries are repeated or out of roster order")
        try:
            for player, payload in payloads.items():
                machine.check(player, payload)
        except PlayerFault as fault:
            raise self._fault(str(fault)) from None
        check_entries(block)
        # 8. Openings are checked against their commitments, and give the samples.
        missing = [player for player in machine.due if player not in payloads]
        self.head = digest
        ended = machine.advance(block.kind, payloads)
        return made(block, () if block.kind == "close" else missing, *ended)

    def _check_entries(self, block: Block) -> None:
        # 7. Against forged entries, and openings moved under other commitments.
        for entry in block.entries:
            if not entry_is_signed(self.terms, block.height, block.previous, entry):
                name = self.terms.names[entry.player]
                raise self._fault(f"the entry of {name!r} does not bear that player's signature")

    def _fault(self, cause: str) -> LedgerFault:
        return LedgerFault(f"block {self.machine.height}: {cause}")
