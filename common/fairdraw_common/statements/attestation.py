"""An attestation: what a closed run still needs, signed by its custodian or its referee.

It is JSON Lines: the signed statement, then a custodian's values as in `values/lines.py`, or a
referee's outcomes as in `outcomes.py`.
"""

import hashlib
from collections.abc import Iterable, Iterator
from typing import Literal, Self

from fairdraw_common.chain.transcript import lines_of
from fairdraw_common.encoding.keys import SigningKey, is_signed
from fairdraw_common.encoding.models import Hex32, Model, Signature, Version1
from fairdraw_common.errors import InvalidTranscript, Malformed
from fairdraw_common.limits import MAX_ATTESTATION_BYTES
from fairdraw_common.terms.sizes import describe_bytes
from fairdraw_common.terms.terms import Terms

_TAG = b"fairdraw/2/attestation\0"


class Attestation(Model):
    """The first line of an attestation. It signs the others by their digest."""

    most_values = 100

    type: Literal["attestation"] = "attestation"
    format: Version1 = 1
    run: Hex32
    head: Hex32
    """The closing block's hash."""
    values: Hex32
    """The SHA-256 of the lines that follow, each with one line feed."""
    signature: Signature

    @classmethod
    def signed(cls, key: SigningKey, run: str, head: str, values: str) -> Self:
        """The statement for these digests, which are in hexadecimal."""
        signature = key.sign(_TAG + bytes.fromhex(run + head + values))
        return cls(run=run, head=head, values=values, signature=signature)

    def check(self, terms: Terms) -> None:
        """Refuse it unless the run's custodian or referee signed it for this run."""
        message = _TAG + bytes.fromhex(self.run + self.head + self.values)
        if not (terms.attester and is_signed(terms.attester.key, message, self.signature)):
            raise InvalidTranscript(
                f"the attestation is forged: the {attester_role(terms)} did not sign it"
            )
        if self.run != terms.run.hex():
            raise InvalidTranscript(
                f"{attester_in_words(terms)} signed this attestation for another run, {self.run}, "
                "so it says nothing of this one"
            )


def attester_role(terms: Terms) -> str:
    """What messages call whoever attests in this run."""
    return "referee" if terms.referee else "custodian"


def attester_in_words(terms: Terms) -> str:
    """Its role and its name, such as "the custodian lab"."""
    assert terms.attester, "only a run with a custodian or a referee has an attestation"
    return f"the {attester_role(terms)} {terms.attester.name}"


class SignedLines:
    """Reads an attestation: checks its statement, and then yields the lines that it signs.

    Nothing in those lines may be held against the signer until `check_digest` has passed.
    """

    def __init__(self, terms: Terms, chunks: Iterable[bytes], limit: int | None = None) -> None:
        """Read and check the statement. `limit` is the most bytes that the whole can need."""
        self.signer = attester_in_words(terms)
        self._digest = hashlib.sha256()
        self._lines = _readable_lines(bounded(chunks, limit))
        try:
            self.statement = Attestation.decode(next(self._lines, b""))
        except Malformed as error:
            raise _unreadable(error) from None
        self.statement.check(terms)

    def __iter__(self) -> Iterator[bytes]:
        for line in self._lines:
            self._digest.update(line + b"\n")
            yield line

    def check_digest(self) -> None:
        """Read to the end, and refuse lines that are not the signed ones."""
        for _ in self:
            pass
        if self._digest.hexdigest() != self.statement.values:
            raise InvalidTranscript(
                f"the attestation's values are not those that {self.signer} signed: they were "
                "changed or cut short afterwards"
            )

    def check_head(self, head: bytes) -> None:
        """Refuse it for another chain. Nobody is blamed: a ledger can get each fork attested."""
        if self.statement.head != head.hex():
            raise InvalidTranscript(
                f"{self.signer} attested another transcript of this run, one that closes with the "
                f"block {self.statement.head}. Either the ledger showed it another chain, or it "
                "signed for a chain that does not exist"
            )


def _readable_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    try:
        yield from lines_of(chunks)
    except Malformed as error:
        raise _unreadable(error) from None


def _unreadable(error: Malformed) -> InvalidTranscript:
    return InvalidTranscript(f"the attestation cannot be read: {error}")


def bounded(chunks: Iterable[bytes], limit: int | None = None) -> Iterator[bytes]:
    """The chunks of an attestation, up to the limit on its size."""
    size, limit = 0, limit or MAX_ATTESTATION_BYTES
    for chunk in chunks:
        size += len(chunk)
        if size > limit:
            raise InvalidTranscript(f"an attestation is at most {describe_bytes(limit)} here")
        yield chunk
