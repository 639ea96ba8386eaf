"""Protocols: one file a protocol, and one line here."""

from fairdraw_common.errors import BadInput
from fairdraw_common.sampling.protocols.binding import Binding
from fairdraw_common.sampling.protocols.naive import Naive
from fairdraw_common.sampling.protocols.protocol import Protocol
from fairdraw_common.sampling.protocols.seeded import Seeded
from fairdraw_common.sampling.protocols.seq import Seq

PROTOCOLS: dict[str, Protocol] = {
    "naive": Naive(),
    "seq": Seq(),
    "seeded": Seeded(),
    "binding": Binding(),
}


def protocol_named(name: str) -> Protocol:
    if name not in PROTOCOLS:
        raise BadInput(f"there is no protocol {name!r}; the protocols are {', '.join(PROTOCOLS)}")
    return PROTOCOLS[name]
