"""The state machine without its cryptography: batches, the stopping rule and punishment.

`Machine` wraps it in commitments; the simulator drives it directly.

Invariant: a batch never runs past the first R at which the rule could stop, so the batch size
does not change where a run ends.
"""

from dataclasses import dataclass

import numpy as np

from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named
from fairdraw_common.sampling.protocols.batch import Batch, BatchStart, Flags, Reveal
from fairdraw_common.sampling.rules import rule_of
from fairdraw_common.sampling.rules.rule import Counts


@dataclass(frozen=True)
class Position:
    """All that one batch hands on to the next."""

    counts: Counts
    punished: Flags


class Sampler:
    """Begins each batch, and knows when the run has enough samples."""

    def __init__(self, parameters: Parameters, players: int, run: bytes) -> None:
        self.parameters = parameters
        self.players = players
        self.protocol = protocol_named(parameters.protocol)
        self.rule = rule_of(parameters, players)
        self.target = 0
        """The first R at which the run could end, as things stand."""
        self.rule_met = False
        self._run = run
        self._counts = Counts()
        self._punished = np.zeros(players, dtype=np.bool_)
        self.batch = self._next_batch()
        """The batch being drawn, or None once the run is over."""

    @property
    def samples(self) -> int:
        return self._counts.samples

    @property
    def position(self) -> Position:
        return Position(self._counts, self._punished)

    def resume(self, position: Position) -> None:
        """Go on from between two batches, as an earlier pass found them."""
        self._counts, self._punished = position.counts, position.punished
        self.batch = self._next_batch()

    def settle(self, reveal: Reveal) -> Batch | None:
        """End a step, and return the batch if that finished it."""
        assert self.batch is not None, "the run is over"
        # A reveal may refer to its batch. Settling a copy leaves no cycle to hold its payloads.
        batch = self.batch = self.batch.after(reveal)
        if not batch.finished:
            return None
        # Openings that steer nothing are left unread: that is most of a player's work saved.
        if self.rule.watches_violations:
            self._counts = counted(self._counts, batch)
        else:
            self._counts = Counts(self.samples + batch.size)
        if self.parameters.punish == "perpetual":
            self._punished = self._punished | batch.withheld.any(axis=1)
        self.batch = self._next_batch() if batch.size else None
        return batch

    def _next_batch(self) -> Batch | None:
        stop = self.rule.next_stop(self._counts)
        self.rule_met = stop <= self.samples
        self.target = min(stop, self.parameters.max_samples)
        if self.target <= self.samples:
            return None
        size = self.protocol.batch_size(self.parameters, self.target - self.samples)
        start = BatchStart(self.parameters, self._run, self.samples, size, self._punished)
        return self.protocol.new_batch(start)


def counted(counts: Counts, batch: Batch) -> Counts:
    """The counts after one more finished batch."""
    violations = int(np.count_nonzero(batch.withheld))
    violated = int(np.count_nonzero(batch.violated)) if violations else 0
    return Counts(
        counts.samples + batch.size,
        counts.violations + violations,
        counts.violated_samples + violated,
    )
