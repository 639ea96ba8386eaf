"""The rule for cheaters whose budget of violations is not known."""

import math

from fairdraw_common.sampling.bounds import ln
from fairdraw_common.sampling.rules.rule import Confidence, Counts, Rule


class Unknown(Rule):
    """Promises (ε, δ) against any finite budget, by going on from R₀ until V/R ≤ ε/(2Γ).

    The cheaters choose where the run stops, so the bound must hold at every R ≥ R₀ at once. The
    paper pays for that with a union bound; by Ville's inequality it is free.
    """

    watches_violations = True
    can_overrun = True

    def compute_threshold(self) -> int:
        half = self.parameters.epsilon / 2
        if self.parameters.bound == "tight":
            return self.samples_for(half)
        factor = self.tail.paper_factor(half)
        return math.ceil(factor * ln(2 * factor / self.parameters.delta))

    def next_stop(self, counts: Counts) -> int:
        if not counts.violated_samples:
            return self.threshold
        half = self.parameters.epsilon / 2
        return max(self.threshold, self.samples_to_dilute(counts.violated_samples, half))

    def confidence(self, counts: Counts) -> Confidence:
        return Confidence(self.threshold)
