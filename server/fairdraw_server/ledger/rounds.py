"""The ledger's end of one run's chain: the open round, and the writing of its block."""

from collections.abc import Iterator

from fairdraw_common.chain.blocks import (
    Block,
    Entry,
    Phase,
    block_hash,
    entry_is_signed,
    sign_block,
)
from fairdraw_common.chain.machine import Machine
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import PlayerFault
from fairdraw_server.ledger.archive import ArchivedRun


class Round:
    """One round: who is due, and what they have posted.

    The event loop reads it while the machine moves on in a thread, so it copies what it needs.
    """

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

    @property
    def turnout(self) -> tuple[int, int]:
        """How many have committed in the step under way, and how many have opened."""
        posted = len(self.entries)
        return (len(self.due), posted) if self.phase == "open" else (posted, 0)


class BlockWriter:
    """Signs and stores each block of a run, and moves the machine on.

    `replay` and `seal` block, and nothing else may touch the machine while they do.
    """

    def __init__(self, run: ArchivedRun, key: SigningKey) -> None:
        self.machine = Machine(run.terms)
        self._run = run
        self._key = key
        self._head = run.terms.run

    def replay(self) -> Iterator[Round]:
        """Follow the stored blocks, and give the round that each one closed."""
        for page in self._run.pages():
            for block in map(Block.decode, page):
                closed = Round(self.machine)
                closed.entries = {entry.player: entry for entry in block.entries}
                self._advance(block, block_hash(self._run.terms, block))
                yield closed

    def check(self, entry: Entry) -> None:
        """Refuse an entry that is not due in the open round, or is not signed for it."""
        height = self.machine.height
        self.machine.check(entry.player, entry.payload)
        if not entry_is_signed(self._run.terms, height, self._head, entry):
            raise PlayerFault(f"the entry is not signed for round {height} of this chain")

    def seal(self, current: Round, cut_short: bool) -> str:
        """Sign and store the round's block, and return its line."""
        kind = "close" if cut_short else current.phase
        entries = [] if cut_short else [entry for _, entry in sorted(current.entries.items())]
        block, digest = sign_block(
            self._key, self._run.terms, current.height, kind, self._head, entries
        )
        line = block.encode()
        final_samples = current.samples if kind == "close" else None
        self._run.append(block.height, line, final_samples=final_samples)
        self._advance(block, digest)
        return line.decode()

    def _advance(self, block: Block, digest: bytes) -> None:
        self._head = digest
        self.machine.advance(block.kind, {entry.player: entry.payload for entry in block.entries})
