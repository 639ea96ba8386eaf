"""From shares to money that adds up."""

import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from fairdraw_common.errors import BadInput, option
from fairdraw_common.sampling.parameters import AMOUNT, Parameters, decimal_places

Interval = tuple[Fraction, Fraction]


def parse_pot(text: str) -> Decimal:
    """Reads an amount such as 10000.00. It takes no separators, since 1,000 is ambiguous."""
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text.strip()) and not re.fullmatch(AMOUNT, text.strip()):
        raise BadInput("the pot can have at most 30 digits before its point, and 18 after it")
    if not re.fullmatch(AMOUNT, text.strip()) or not Decimal(text):
        raise BadInput(
            f"the pot must be a positive amount such as 10000.00, with no currency sign or "
            f"thousands separator, not {text[:40]!r}"
        )
    return Decimal(text)


def split_pot(
    pot: Decimal, shares: Mapping[str, Fraction], negative: str | None = None
) -> dict[str, Decimal]:
    """Splits the pot into amounts in proportion to the shares, which sum to it exactly.

    Each exact amount is rounded down to a coin. The coins left over go one each to the largest
    remainders, and among equal remainders to whoever comes first in `shares`. If `negative` is
    "zero", a negative share counts as 0.
    """
    if not pot.is_finite():
        raise BadInput(f"the pot must be a finite amount, not {pot}")
    if negative == "zero":
        shares = {name: max(share, Fraction(0)) for name, share in shares.items()}
    total = sum(shares.values())
    if not total:
        raise BadInput("the shares sum to 0, so no pot can be split in proportion to them")
    if total < 0:
        raise BadInput(
            f"the shares sum to {float(total):g}, and a {option('pot')} needs a positive sum: "
            "split by a negative one, it would pay most to whoever does the most harm"
        )
    places = decimal_places(f"{pot:f}")
    coins = int(Fraction(pot) * 10**places)
    exact = {name: coins * Fraction(share) / total for name, share in shares.items()}
    paid = {name: math.floor(amount) for name, amount in exact.items()}
    by_remainder = sorted(shares, key=lambda name: paid[name] - exact[name])
    for name in by_remainder[: coins - sum(paid.values())]:
        paid[name] += 1
    # Made from text, since arithmetic on decimals rounds to the context's precision.
    return {name: Decimal(f"{count}E-{places}") for name, count in paid.items()}


def fair_payouts(
    parameters: Parameters, total: Fraction, fair: Sequence[Interval]
) -> list[Interval]:
    """Where each unrounded fair payout lies, if each fair share lies in its interval.

    It assumes a pot, a positive total and, under `negative` zero, that all intervals hold at once.
    """
    pot = Fraction(parameters.pot or 0)
    if parameters.negative is None:
        return [(pot * low / total, pot * high / total) for low, high in fair]
    lows, highs = ([max(ends[side], Fraction(0)) for ends in fair] for side in (0, 1))
    all_lows, all_highs = sum(lows), sum(highs)
    # A player's part is least when it is at its lowest and all the others at their highest.
    return [
        (_part(pot, low, all_highs - high), _part(pot, high, all_lows - low))
        for low, high in zip(lows, highs, strict=True)
    ]


def _part(pot: Fraction, own: Fraction, others: Fraction | int) -> Fraction:
    return pot * own / (own + others) if own else Fraction(0)


def stated_margins(
    parameters: Parameters, shares: Sequence[Fraction], margins: Sequence[Fraction]
) -> list[Fraction]:
    """Converts margins that hold all at once into the units of `within`.

    With a pot, that is how far each payout can be from the fair one, with a coin for rounding. The
    shares must then sum to a positive total.
    """
    if parameters.coin is None:
        return list(margins)
    total = sum(shares, Fraction(0))
    paid = fair_payouts(parameters, total, [(share, share) for share in shares])
    fair = fair_payouts(
        parameters, total, [(s - m, s + m) for s, m in zip(shares, margins, strict=True)]
    )
    return [
        max(payout - low, high - payout) + parameters.coin
        for (payout, _), (low, high) in zip(paid, fair, strict=True)
    ]
