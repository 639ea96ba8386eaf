"""Decides what an estimate promises, and to whom, and puts it in words."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_UP, Decimal
from fractions import Fraction

from fairdraw_common.games.game import Game
from fairdraw_common.names import listed
from fairdraw_common.results.estimators.stratified.estimation import Estimation
from fairdraw_common.results.estimators.stratified.valuer import Stray
from fairdraw_common.results.report import Guarantee
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.parameters import Parameters, decimal_places


def no_guarantee(reason: str, *, withdrawn: bool = False) -> Guarantee:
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
    parameters: Parameters, game: Game, course: Estimation, covered: Sequence[bool]
) -> Guarantee:
    """`covered` are the players against whom nobody can have chosen the seed."""
    assert parameters.worth
    margins, stated = course.standing.margins, course.standing.stated
    if course.valuer.stray:
        reason = _describe_stray(game, course.valuer.stray, parameters.worth)
        return no_guarantee(reason, withdrawn=True)
    if margins is None or stated is None:
        return no_guarantee("the evaluations ran out before any coalition was drawn")
    covers = tuple(
        name for name, safe in zip(game.players, covered, strict=True) if safe or course.exact
    )
    low, high = parameters.worth
    derived = game.worth is not None and low <= game.worth[0] and game.worth[1] <= high
    # With no size left, every value has been seen.
    conditional = bool(course.sizes) and not derived
    if course.exact:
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
    return Guarantee(
        kind="margin",
        epsilon=None,
        delta=float(parameters.delta),
        covers=covers,
        margin=float_above(max(margins)),
        conditional=conditional,
        statement=statement,
    )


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
    nearest = float(value)
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)


def _describe_stray(game: Game, stray: Stray, worth: tuple[Fraction, Fraction]) -> str:
    names = [game.players[player] for player in stray.members]
    who = f"the coalition {{{listed(names, len(names))}}}" if names else "the empty coalition"
    outwards = ROUND_UP if (stray.value > worth[1]) == (stray.value > 0) else ROUND_DOWN
    return (
        f"{who} is worth {_plain(to_decimal(stray.value, 15, outwards))}, and the declared range "
        f"is {_describe_range(worth)}"
    )


def _describe_range(worth: tuple[Fraction, Fraction]) -> str:
    low, high = (_plain(to_decimal(end, 15)) for end in worth)
    return f"from {low} to {high}"


def _plain(number: Decimal) -> str:
    return f"{number.normalize():,f}"
