"""The rule that promises as much as the rate of cheating allows."""

from bisect import bisect_left
from fractions import Fraction
from functools import cached_property

from fairdraw_common.sampling.rules.rule import Confidence, Counts, Rule


class Adaptive(Rule):
    """Halve the promised error at each checkpoint, until it is within ε or cheating is too heavy.

    Checkpoint k promises 2⁻ᵏ and spends δ/2ᵏ. At violation rate f the last one passed promises
    at most max{ε, 4fΓ}.
    """

    watches_violations = True

    @cached_property
    def _checkpoints(self) -> list[int]:
        """The number of samples at each checkpoint (R_k), from k = 0."""
        checkpoints = [0]
        while _error(len(checkpoints) - 1) > self.parameters.epsilon:
            k = len(checkpoints)
            samples = self.samples_for(_error(k) / 2, chances=2**k)
            checkpoints.append(max(samples, checkpoints[-1] + 1))
        return checkpoints

    def compute_threshold(self) -> int:
        return self._checkpoints[-1]

    def next_stop(self, counts: Counts) -> int:
        k = self._upcoming(counts)
        if self.is_checkpoint(counts) and counts.samples < self.threshold:
            k += 1
        return self._checkpoints[k]

    def is_checkpoint(self, counts: Counts) -> bool:
        k = self._upcoming(counts)
        needed = self.samples_to_dilute(counts.violations, _error(k) / 2)
        return counts.samples == self._checkpoints[k] >= needed

    def confidence(self, counts: Counts) -> Confidence | None:
        if not self.is_checkpoint(counts):
            return None
        return Confidence(counts.samples, chances=2 ** self._upcoming(counts))

    def promise(self, counts: Counts) -> Fraction | None:
        return _error(self._upcoming(counts)) if self.is_checkpoint(counts) else None

    def _upcoming(self, counts: Counts) -> int:
        """The number of the first checkpoint that is not behind these counts."""
        return bisect_left(self._checkpoints, counts.samples, lo=1)


def _error(checkpoint: int) -> Fraction:
    return Fraction(1, 2**checkpoint)
