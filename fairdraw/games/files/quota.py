"""A quota, which people give as a weight or as a part of all the weight."""

from collections.abc import Sequence
from fractions import Fraction

from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import at
from fairdraw_common.games.numbers import Exact, parse_number


def read_quota(text: str, weights: Sequence[Exact]) -> Exact:
    """270 is a weight. 60% is a part, and so is 2/3 where all weights are whole."""
    with at(option("quota")):
        quota = parse_number(text.removesuffix("%").strip())
    if text.endswith("%"):
        return quota * Fraction(sum(weights), 100)
    if "/" in text and quota < 1 and all(weight.denominator == 1 for weight in weights):
        return quota * sum(weights)
    if could_be_a_part(quota, weights) or ("/" in text and quota < 1 and sum(weights) != 1):
        total = sum(weights)
        raise BadInput(
            f"a quota of {text} could be a weight, or a part of the total weight; give "
            f"{option('quota', f'{100 * quota}%')} for the part, or "
            f"{option('quota', f'{Fraction(100 * quota, total or 1)}%')} for the weight"
        )
    return quota


def could_be_a_part(quota: Exact, weights: Sequence[Exact]) -> bool:
    return 0 < quota < 1 < sum(weights) and max(weights) >= 1
