"""Decides what an estimate promises, and to whom, and puts it in words."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_UP, Decimal
from fractions import Fraction

from fairdraw_common import limits
from fairdraw_common.games.game import Game
from fairdraw_common.names import listed
from fairdraw_common.results.estimators.stratified.coalitions import Stray
from fairdraw_common.results.estimators.stratified.estimation import Estimation
from fairdraw_common.results.report import Guarantee
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.parameters import Parameters, decimal_places
from fairdraw_common.terms.checks import value_outside_worth


def no_guarantee(reason: str, *, withdrawn: bool = False) -> Guarantee:
    """A guarantee that covers nobody, for this reason."""
    return Guarantee(
        kind="none",
        epsilon=None,
        delta=None,
        covers=(),
        margin=None,
        conditional=False,
        statement=f"No guarantee: {reason}.",
        withdrawn=withdrawn,
    )


def judge(
    game: Game,
    estimation: Estimation,
    covered: Sequence[bool],
    clean: bool | None,
    pinned: Sequence[Fraction],
) -> Guarantee:
    """What a finished estimate promises.

    `covered` flags the players for whom the margins allow for every seed that the cheaters could
    have chosen. `clean` is as in `SeedBatch`, and `pinned` as in `Estimator`.
    """
    parameters = estimation.parameters
    assert parameters.worth
    margins, stated = estimation.so_far.margins, estimation.so_far.stated
    if estimation.counted.stray:
        reason = _describe_stray(game, estimation.counted.stray, parameters.worth)
        return no_guarantee(reason, withdrawn=True)
    if (outside := value_outside_worth(parameters, game, pinned)) is not None:
        reason = _describe_outside("one of the game's coalitions", outside, parameters.worth)
        return no_guarantee(reason, withdrawn=True)
    if margins is None or stated is None:
        return no_guarantee("the evaluations ran out before any coalition was drawn")
    covers = tuple(
        name for name, safe in zip(game.players, covered, strict=True) if safe or estimation.exact
    )
    # With no size left, every value has been seen.
    conditional = bool(estimation.sizes) and is_declared(parameters, game)
    if estimation.exact:
        payouts = ", and so is every payout, up to rounding" if parameters.pot else ""
        claim = f"Every share is exact{payouts}"
    else:
        what = "payout" if parameters.pot else "share"
        odds = _plain(to_decimal(100 * parameters.delta, 6, ROUND_CEILING))
        claim = (
            f"Every {what} is within {describe_margin(parameters, max(stated))} of its exact "
            f"value, except with odds of {odds}%"
        )
    statement = f"{claim}."
    if len(covers) < len(game.players):
        statement += (
            f" Only those who drew the seed ({len(covers)} of {len(game.players)}) can rely on it."
        )
    if conditional:
        statement += (
            " This is conditional on the declared range: that every coalition is worth "
            f"{_describe_range(parameters.worth)}."
        )
    bits = parameters.grinding_bits or 0
    if clean is False and not estimation.exact and bits < limits.SAFE_GRINDING_BITS:
        conditional = True
        statement += (
            f" This is conditional on nobody trying over 2^{bits} seeds, which is within reach."
        )
    return Guarantee(
        kind="margin",
        epsilon=None,
        delta=float(parameters.delta),
        covers=covers,
        margin=float_above(max(margins)),
        conditional=conditional,
        statement=statement,
    )


def is_declared(parameters: Parameters, game: Game) -> bool:
    """Whether the range of values is the organiser's word, and not the game's own."""
    assert parameters.worth
    low, high = parameters.worth
    return game.worth is None or not low <= game.worth[0] <= game.worth[1] <= high


def describe_margin(parameters: Parameters, margin: Fraction) -> str:
    """A margin in the units of `within`, rounded up, but never past a `within` that it meets."""
    if parameters.pot is None:
        within, digits = parameters.within, 3
        while (
            within and margin <= within < to_decimal(margin, digits, ROUND_CEILING) and digits < 9
        ):
            digits += 1
        return _plain(to_decimal(margin, digits, ROUND_CEILING))
    places = decimal_places(parameters.pot)
    amount = Decimal(f"{math.ceil(margin * 10**places)}E-{places}")
    return f"{amount:,f} {parameters.currency or ''}".rstrip()


def float_above(value: Fraction) -> float:
    """The least double that is at least the value."""
    nearest = float(value)
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)


def _describe_stray(game: Game, stray: Stray, value_range: tuple[Fraction, Fraction]) -> str:
    names = [game.players[player] for player in stray.members]
    who = f"the coalition {{{listed(names, len(names))}}}" if names else "the empty coalition"
    return _describe_outside(who, stray.value, value_range)


def _describe_outside(who: str, value: Fraction, value_range: tuple[Fraction, Fraction]) -> str:
    outwards = ROUND_UP if (value > value_range[1]) == (value > 0) else ROUND_DOWN
    return (
        f"{who} is worth {_plain(to_decimal(value, 15, outwards))}, and the declared range "
        f"is {_describe_range(value_range)}"
    )


def _describe_range(value_range: tuple[Fraction, Fraction]) -> str:
    low, high = (_plain(to_decimal(end, 15)) for end in value_range)
    return f"from {low} to {high}"


def _plain(number: Decimal) -> str:
    return f"{number.normalize():,f}"
