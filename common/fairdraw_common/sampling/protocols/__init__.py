"""Protocols: one file a protocol, and one line here."""

from fairdraw_common.errors import BadInput
from fairdraw_common.sampling.protocols.base import Batch
from fairdraw_common.sampling.protocols.naive import NaiveBatch
from fairdraw_common.sampling.protocols.seeded import SeededBatch
from fairdraw_common.sampling.protocols.seq import SeqBatch

PROTOCOLS: dict[str, type[Batch]] = {
    "naive": NaiveBatch,
    "seq": SeqBatch,
    "seeded": SeededBatch,
}


def protocol_named(name: str) -> type[Batch]:
    if name not in PROTOCOLS:
        raise BadInput(f"there is no protocol {name!r}; the protocols are {', '.join(PROTOCOLS)}")
    return PROTOCOLS[name]
