from fairdraw_common.sampling.protocols.seeded import SeededBatch
from fairdraw_common.sampling.rules.base import Rule


class Seeded(Rule):
    """(ε, δ) against any number of violations, by a union bound over the seeds on offer."""

    def compute_threshold(self) -> int:
        chances = SeededBatch.chances(self.parameters, self.players)
        return self.samples_for(self.parameters.epsilon, chances)
