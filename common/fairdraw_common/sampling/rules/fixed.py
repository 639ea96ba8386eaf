"""The rule that draws a given number of samples."""

from fractions import Fraction

from fairdraw_common.sampling.rules.rule import Counts, Rule


class Fixed(Rule):
    """Stop at the number of samples in the terms. Each player has its certificate and no more."""

    def compute_threshold(self) -> int:
        return self.parameters.samples

    def promise(self, counts: Counts) -> Fraction | None:
        return None
