"""The rule for samples that all follow from one seed."""

from fairdraw_common.sampling.protocols import protocol_named
from fairdraw_common.sampling.rules.rule import Rule


class AnySeed(Rule):
    """Promises (ε, δ) against any number of violations, by a union bound over the seeds."""

    def compute_threshold(self) -> int:
        seeds = protocol_named(self.parameters.protocol).seeds(self.parameters, self.players)
        return self.samples_for(self.parameters.epsilon, seeds)
