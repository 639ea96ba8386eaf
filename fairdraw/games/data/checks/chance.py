"""Whether a count is too large to be luck. These decide warnings, and prove nothing.

Both use the likelihood ratio of the counts, whose inverse is about the chance of one so extreme if
rows are drawn independently.
"""

import math


def exceeds_rate(hits: int, trials: int, rate: float, chance: float) -> bool:
    """Whether so many hits are rarer than `chance`, if each trial hits at this rate."""
    if hits <= trials * rate:
        return False
    return rate <= 0 or _log_ratio(hits, trials, rate) > -math.log(chance)


def exceeds_sample(hits: int, trials: int, other_hits: int, others: int, chance: float) -> bool:
    """Whether the first sample's hits are rarer than `chance`, if both samples hit at one rate."""
    if hits * others <= other_hits * trials:
        return False
    rate = (hits + other_hits) / (trials + others)
    return _log_ratio(hits, trials, rate) + _log_ratio(other_hits, others, rate) > -math.log(chance)


def _log_ratio(hits: int, trials: int, rate: float) -> float:
    """How much likelier the count is at its own rate than at this one, as a logarithm."""
    outcomes = ((hits, rate), (trials - hits, 1 - rate))
    return sum(count * math.log(count / (trials * part)) for count, part in outcomes if count)
