"""The rule for a run in which nobody is expected to cheat."""

from fairdraw_common.sampling.rules.rule import Rule


class Honest(Rule):
    """Promises (ε, δ) if nobody violates, so all of ε goes to sampling error."""

    def compute_threshold(self) -> int:
        return self.samples_for(self.parameters.epsilon)

    @property
    def assumed_violations(self) -> int:
        return 0
