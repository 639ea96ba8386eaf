"""An attestation: the values that a closed run asks for, signed by its custodian.

It is JSON Lines: the signed statement, then the values as in `values/lines.py`.
"""

import hashlib
from collections.abc import Iterable, Iterator
from typing import Literal, Self

from fairdraw_common.chain.transcript import lines_of
from fairdraw_common.encoding.keys import SigningKey, is_signed
from fairdraw_common.encoding.models import Hex32, Model, Signature, Version1
from fairdraw_common.errors import InvalidTranscript, Malformed
from fairdraw_common.limits import MAX_ATTESTATION_BYTES
from fairdraw_common.terms.terms import Terms

_TAG = b"fairdraw/2/attestation\0"


class Attestation(Model):
    """The first line. It signs the others by their digest."""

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
        signature = key.sign(_TAG + bytes.fromhex(run + head + values))
        return cls(run=run, head=head, values=values, signature=signature)

    def check(self, terms: Terms) -> None:
        """Refuse it unless the run's custodian signed it for this run."""
        message = _TAG + bytes.fromhex(self.run + self.head + self.values)
        if not (terms.custodian and is_signed(terms.custodian.key, message, self.signature)):
            raise InvalidTranscript("the attestation is forged: the custodian did not sign it")
        if self.run != terms.run.hex():
            raise InvalidTranscript(
                f"the custodian {terms.custodian.name} signed this attestation for another run, "
                f"{self.run}, so it says nothing of this one"
            )


class SignedLines:
    """Reads an attestation: checks its statement, and then yields the lines that it signs.

    Nothing in those lines may be held against the signer until `check_digest` has passed.
    """

    def __init__(self, terms: Terms, chunks: Iterable[bytes]) -> None:
        assert terms.custodian, "only a run with a custodian has an attestation"
        self.signer = f"the custodian {terms.custodian.name}"
        self._digest = hashlib.sha256()
        self._lines = _readable_lines(chunks)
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
        yield from lines_of(bounded(chunks))
    except Malformed as error:
        raise _unreadable(error) from None


def _unreadable(error: Malformed) -> InvalidTranscript:
    return InvalidTranscript(f"the attestation cannot be read: {error}")


def bounded(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The chunks of an attestation, up to the limit on its size."""
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if size > MAX_ATTESTATION_BYTES:
            raise InvalidTranscript(f"an attestation is at most {MAX_ATTESTATION_BYTES >> 20} MiB")
        yield chunk
