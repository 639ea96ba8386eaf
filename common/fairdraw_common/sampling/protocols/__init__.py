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
}


def every_protocol() -> dict[str, Protocol]:
    return PROTOCOLS | {"binding": Binding()}


def protocol_named(name: str) -> Protocol:
    known = every_protocol()
    if name not in known:
        raise BadInput(f"there is no protocol {name!r}; the protocols are {', '.join(known)}")
    return known[name]
