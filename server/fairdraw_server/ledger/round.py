"""One round: who is due, and what they have posted."""

from fairdraw_common.chain.blocks import Entry, Phase
from fairdraw_common.chain.machine import Machine


class Round:
    """Read by the event loop while the machine moves on in a thread, so it copies what it needs."""

    def __init__(self, machine: Machine) -> None:
        self.height = machine.height
        self.phase: Phase = machine.phase
        self.run_is_closed = machine.closed
        self.samples = machine.sampler.samples
        self.target = machine.sampler.target
        self.due = frozenset(machine.due)
        self.is_open = True
        self.entries: dict[int, Entry] = {}
        self.relayed: list[tuple[int, str]] = []
        """Each entry's player and message, in order of arrival."""
