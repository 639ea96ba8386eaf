"""Proof that a ledger cheated: blocks that it signed, and that no honest ledger would."""

from typing import Annotated, Literal

from pydantic import Field

from fairdraw_common.chain.blocks import Block, entry_is_signed, signed_hash
from fairdraw_common.encoding.models import Model, Version1
from fairdraw_common.errors import LedgerFault
from fairdraw_common.terms.terms import Terms


class Evidence(Model):
    """One or two signed blocks, with the terms that name the ledger's key."""

    type: Literal["evidence"] = "evidence"
    format: Version1 = 1
    terms: Terms
    blocks: Annotated[tuple[Block, ...], Field(min_length=1, max_length=2)]

    def charge(self) -> str | None:
        """What these blocks prove of the ledger, if anything."""
        hashes = [signed_hash(self.terms, block) for block in self.blocks]
        if None in hashes:
            return None
        earlier, later = self.blocks[0], self.blocks[-1]
        if later.height == earlier.height and hashes[0] != hashes[-1]:
            return f"signed two different blocks at height {later.height}"
        if later.height == earlier.height + 1 and later.previous != hashes[0]:
            return f"signed block {later.height} on top of another block {earlier.height}"
        if later.height == 0 and later.previous != self.terms.run:
            return "signed a first block that does not follow from the terms"
        for entry in later.entries:
            if not entry_is_signed(self.terms, later.height, later.previous, entry):
                return f"put an entry in block {later.height} that its player did not sign there"
        return None


class LedgerConvicted(LedgerFault):
    """A fault that anyone can check from the evidence."""

    def __init__(self, evidence: Evidence, charge: str) -> None:
        super().__init__(f"the ledger {charge}")
        self.evidence = evidence
