"""The gate that turns a ledger's blocks into trusted ones. Each check names the attack it stops.

Step numbers are those of docs/protocol.md, "Verifying a transcript".
"""

from dataclasses import dataclass

from fairdraw_common.chain.blocks import Block, entry_is_signed, signed_hash
from fairdraw_common.chain.machine import Machine
from fairdraw_common.errors import LedgerFault, PlayerFault
from fairdraw_common.sampling.protocols.base import Batch
from fairdraw_common.terms.terms import Terms


@dataclass(frozen=True)
class VerifiedBlock:
    """The next block of a chain. Only `Chain.check` makes one."""

    block: Block
    hash: bytes
    payloads: dict[int, bytes]


class Chain:
    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.machine = Machine(terms)
        self.head = terms.run
        """The hash of the last block; at first the run id."""

    def check(self, block: Block, *, entry_signatures: bool = True) -> VerifiedBlock:
        """A player may leave the entries to the verifier: its guarantee does not rest on them."""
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
        # 7. Against forged entries, and openings moved under other commitments.
        for entry in block.entries if entry_signatures else ():
            if not entry_is_signed(self.terms, block.height, block.previous, entry):
                name = self.terms.names[entry.player]
                raise self._fault(f"the entry of {name!r} does not bear that player's signature")
        return VerifiedBlock(block, digest, payloads)

    def append(self, verified: VerifiedBlock) -> Batch | None:
        """8. Return the batch that the block finished, if any."""
        self.head = verified.hash
        return self.machine.advance(verified.block.kind, verified.payloads)

    def _fault(self, cause: str) -> LedgerFault:
        return LedgerFault(f"block {self.machine.height}: {cause}")
