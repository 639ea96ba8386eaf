"""From shares to money that adds up."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from fairdraw_common.errors import BadInput
from fairdraw_common.sampling.parameters import AMOUNT

_CENTS = 2


def parse_pot(text: str) -> Decimal:
    """An amount such as 10000.00. No separators: 1,000 means different sums in different places."""
    if not re.fullmatch(AMOUNT, text.strip()) or not Decimal(text):
        raise BadInput(
            f"the pot must be a positive amount such as 10000.00, with no currency sign or "
            f"thousands separator, not {text[:40]!r}"
        )
    return Decimal(text)


def split_pot(pot: Decimal, shares: Mapping[str, Fraction]) -> dict[str, Decimal]:
    """Amounts in proportion to the shares that sum to the pot exactly.

    The smallest coin is a cent, or the pot's own last decimal place if that is finer. Each exact
    amount is rounded down to a coin. The coins left over go one each to the largest remainders,
    and among equal remainders to whoever comes first in `shares`.
    """
    exponent = pot.as_tuple().exponent
    if not isinstance(exponent, int):
        raise BadInput(f"the pot must be a finite amount, not {pot}")
    total = sum(shares.values())
    if not total:
        raise BadInput("the shares sum to 0, so no pot can be split in proportion to them")
    places = max(_CENTS, -exponent)
    coins = int(Fraction(pot) * 10**places)
    exact = {name: coins * Fraction(share) / total for name, share in shares.items()}
    paid = {name: math.floor(amount) for name, amount in exact.items()}
    by_remainder = sorted(shares, key=lambda name: paid[name] - exact[name])
    for name in by_remainder[: coins - sum(paid.values())]:
        paid[name] += 1
    # Made from text, since arithmetic on decimals rounds to the context's precision.
    return {name: Decimal(f"{count}E-{places}") for name, count in paid.items()}
