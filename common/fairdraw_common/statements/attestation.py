"""An attestation: the values that a closed run asks for, signed by its custodian.

It is JSON Lines: the signed statement, then the values as in `values/lines.py`.
"""

from collections.abc import Iterable, Iterator
from typing import Literal, Self

from fairdraw_common.encoding.keys import SigningKey, is_signed
from fairdraw_common.encoding.models import Hex32, Model, Signature, Version1
from fairdraw_common.errors import InvalidTranscript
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


def bounded(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The chunks of an attestation, up to the limit on its size."""
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if size > MAX_ATTESTATION_BYTES:
            raise InvalidTranscript(f"an attestation is at most {MAX_ATTESTATION_BYTES >> 20} MiB")
        yield chunk
