"""A run's payouts, with their margins and intervals in the pot's money."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from fairdraw_common.results.estimators.estimator import Estimate, Share
from fairdraw_common.results.payouts import split_pot
from fairdraw_common.sampling.parameters import Parameters, decimal_places


@dataclass(frozen=True)
class Payout:
    """One player's amounts, as `PlayerReport` describes them."""

    amount: Decimal | None = None
    margin: Decimal | None = None
    interval: tuple[Decimal, Decimal] | None = None


def payouts_of(
    parameters: Parameters, names: Sequence[str], estimate: Estimate
) -> Mapping[str, Payout]:
    """Each player's payout, by name. Empty if there is no pot, or nothing to split it by."""
    named = dict(zip(names, estimate.shares, strict=True))
    shares = {name: share.value for name, share in named.items() if share.value is not None}
    total = sum(shares.values(), Fraction(0))
    if parameters.pot is None or not total:
        return {}
    if total < 0:
        return _split_by_opposites(parameters, shares)
    amounts = split_pot(Decimal(parameters.pot), shares, parameters.negative)
    if estimate.payout_margins is not None:
        margins = dict(zip(names, estimate.payout_margins, strict=True))
        return {
            name: _two_sided(parameters, amount, margins[name])
            if named[name].margin is not None
            else Payout(amount)
            for name, amount in amounts.items()
        }
    # Orders bound each share by itself, and under `negative` zero a payout hangs on all of them.
    if parameters.negative:
        return {name: Payout(amount) for name, amount in amounts.items()}
    rate = Fraction(parameters.pot) / total
    return {name: _scaled(parameters, amounts[name], named[name], rate) for name in names}


def _split_by_opposites(
    parameters: Parameters, shares: Mapping[str, Fraction]
) -> dict[str, Payout]:
    """The amounts for shares that sum to less than 0, on which the verdict says not to pay.

    Format 1 allows such terms, and its receipts sign these amounts. Later formats have none.
    """
    if parameters.negative or parameters.pot is None:
        return {}
    opposites = {name: -share for name, share in shares.items()}
    amounts = split_pot(Decimal(parameters.pot), opposites)
    return {name: Payout(amount) for name, amount in amounts.items()}


def in_coins(parameters: Parameters, amount: Fraction, *, up: bool = True) -> Decimal:
    """Rounds an amount to a whole number of the pot's smallest coin."""
    places = decimal_places(parameters.pot or "")
    coins = math.ceil(amount * 10**places) if up else math.floor(amount * 10**places)
    # Made from text, since arithmetic on decimals rounds to the context's precision.
    return Decimal(f"{coins}E-{places}")


def _two_sided(parameters: Parameters, amount: Decimal, margin: Fraction) -> Payout:
    """A payout whose margin holds on both sides."""
    low, high = Fraction(amount) - margin, Fraction(amount) + margin
    if parameters.negative:
        low, high = max(low, Fraction(0)), min(high, Fraction(parameters.pot or 0))
    return Payout(amount, in_coins(parameters, margin), _outwards(parameters, low, high))


def _scaled(parameters: Parameters, amount: Decimal, share: Share, rate: Fraction) -> Payout:
    """A payout with its share's certificate and interval, at `rate` money for each unit."""
    if share.epsilon is None or share.value is None:
        return Payout(amount)
    coin, epsilon = parameters.coin or 0, Fraction(share.epsilon)
    if parameters.range is not None:
        loss = epsilon * parameters.range
    else:
        # The certificate is a fraction of the fair share, of which it also gives the worst case.
        loss = share.value * epsilon / (1 - epsilon if parameters.sense == "gain" else 1 + epsilon)
    interval = share.interval and _outwards(
        parameters,
        Fraction(share.interval[0]) * rate - coin,
        Fraction(share.interval[1]) * rate + coin,
    )
    return Payout(amount, in_coins(parameters, loss * rate + coin), interval)


def _outwards(parameters: Parameters, low: Fraction, high: Fraction) -> tuple[Decimal, Decimal]:
    return in_coins(parameters, low, up=False), in_coins(parameters, high)
