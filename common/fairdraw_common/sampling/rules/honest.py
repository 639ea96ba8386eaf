from fairdraw_common.sampling.rules.rule import Rule


class Honest(Rule):
    """(ε, δ) if nobody violates: all of ε goes to sampling error."""

    def compute_threshold(self) -> int:
        return self.samples_for(self.parameters.epsilon)

    @property
    def assumed_violations(self) -> int:
        return 0
