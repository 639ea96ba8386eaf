"""The rule for cheaters whose budget of violations is known."""

from bisect import bisect_left

from fairdraw_common.sampling.rules.rule import Rule

_SEARCH_LIMIT = 10**18


class Known(Rule):
    """Promises (ε, δ) against a budget C. The paper splits ε evenly between chance and cheating."""

    takes_budget = True

    def compute_threshold(self) -> int:
        half = self.parameters.epsilon / 2
        even_split = max(self.samples_for(half), self.samples_to_dilute(self._budget, half))
        if self.parameters.bound == "paper" or even_split > _SEARCH_LIMIT:
            return even_split
        return bisect_left(range(even_split), True, lo=1, key=self._suffices)

    @property
    def _budget(self) -> int:
        return self.parameters.budget or 0

    def _suffices(self, samples: int) -> bool:
        left_for_chance = self.parameters.epsilon - self._budget * self.tail.gamma / samples
        return left_for_chance > 0 and samples >= self.samples_for(left_for_chance)
