"""The rule that bounds the loss on average over runs."""

from fairdraw_common.sampling.rules.rule import Rule


class Expected(Rule):
    """Promises ε in expectation against a budget C, if the ledger neither stalls nor censors."""

    takes_budget = True
    in_expectation = True

    def compute_threshold(self) -> int:
        return self.samples_to_dilute(self.parameters.budget or 0, self.parameters.epsilon)
