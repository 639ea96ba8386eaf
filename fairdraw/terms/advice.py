"""What a user should hear before a run: what will go wrong, and which flags lead to a settlement.

All advice to draw names `binding`, with a margin narrow enough to pay on and a budget that outlasts
a cheater. Under any other protocol, one party that withholds could undo the advice.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from typing import Any

from fairdraw.options.terms import Options
from fairdraw.terms.choices import (
    Choice,
    as_stated,
    best_margin,
    choices,
    stratified_choice,
    under,
    wanted_margin,
    width_of_values,
)
from fairdraw.terms.resolve import known_total, options_of_orders, sized_parameters
from fairdraw_common import limits
from fairdraw_common.errors import BadInput
from fairdraw_common.games.algorithms.enumeration import MAX_ENUMERATED
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.results.estimators import estimator_of
from fairdraw_common.results.estimators.orders.certificates import foreseen_losses
from fairdraw_common.results.money import in_coins
from fairdraw_common.results.verdict import USUAL_MARGIN, WIDE_MARGIN, wide_margin_warning
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named

_MUCH_CHEAPER = 10
_EXCESS = {"pay": 2, "zero": 4}
"""By `negative`: a draw of coalitions takes about this many times its least evaluations."""
_HEADROOM = 3
"""An advised budget is this many times what a cheater is likely to make the run take."""


@dataclass(frozen=True)
class Settlement:
    """The change to a user's options after which the run ends with "you can pay"."""

    flags: str
    """Such as "--protocol binding --within 50, without --epsilon"."""
    choice: Choice
    assuming: str
    """A clause on what its figures assume of the game's values, or nothing."""


def likely_evaluations(least: int, parameters: Parameters, players: int) -> int:
    """About how many coalitions a run values, given the least that any game could take."""
    return min(least * _EXCESS[parameters.negative or "pay"], 1 << players)


def settlement(game: Game, options: Options) -> Settlement | None:
    """The nearest options that no cheater can spoil. None if no margin can be paid on."""
    parameters = sized_parameters(options, game)
    sized = _margin_and_budget(game, parameters)
    if sized is None:
        return None
    added: dict[str, Any] = {"protocol": "binding", **sized}
    dropped = options_of_orders(options)
    if options.evaluations is not None and "evaluations" not in added:
        dropped.append("evaluations")
    if options.grinding_bits is not None and options.grinding_bits < limits.SAFE_GRINDING_BITS:
        dropped.append("grinding_bits")
    flags, assuming = [f"--{name} {value}" for name, value in added.items()], ""
    if not (parameters.worth or game.worth):
        width = width_of_values(game, parameters)
        low = game.baseline + min(game.total, Fraction(0))
        added["worth"] = (low, low + width)
        flags.append("--worth LO:HI")
        assuming = f" if the values span {float(width):g}"
    advised = replace(options, **{name: getattr(Options, name) for name in dropped} | added)
    try:
        choice = stratified_choice(game, advised)
    except BadInput:  # Orders take wider ranges than a draw of coalitions does.
        return None
    without = " and ".join(f"--{name.replace('_', '-')}" for name in dropped)
    line = " ".join(flags) + (f", without {without}" if dropped else "")
    if choice and sized_parameters(advised, game) == parameters:
        line += ", as you have it"
    return Settlement(line, choice, assuming) if choice else None


def recommendation(game: Game, options: Options, found: Sequence[Choice]) -> str:
    """What `plan` advises: the exact values if they are cheap, and otherwise a settlement."""
    if game.shapley is not None:
        return "Compute it exactly instead: `fairdraw game` does so at once, and anyone can check."
    parameters, players = sized_parameters(options, game), len(game.players)
    advised = settlement(game, options)
    costs = [choice.evaluations for choice in found if found[0].margin is None]
    if advised:
        costs.append(likely_evaluations(advised.choice.evaluations, parameters, players))
    can_enumerate = is_costly(game) and players <= MAX_ENUMERATED and not parameters.sealed
    if can_enumerate and min(costs, default=0) >= 1 << players:
        return (
            f"Compute it exactly instead: sampling would value nearly all {1 << players:,} "
            "coalitions, and `fairdraw game --exact` values them all."
        )
    if advised is None:
        return "No run within the limits gives this game a margin that is narrow enough to pay on."
    excess = "several times" if parameters.negative else "about twice"
    return (
        f"Use {advised.flags}: no cheater can spoil it, and its margins hold on both sides and for "
        f"all players at once. It takes {_both_costs(advised)}. Expect {excess} that."
    )


def advice_before(game: Game, options: Options, *, demonstration: bool) -> Iterator[str]:
    """The warnings, and a better way to settle. A `demonstration` is of the options as they are."""
    warnings = list(foreseen_warnings(game, options))
    yield from warnings
    settles = options.pot is not None or is_costly(game)
    if settles and not (demonstration or warnings) and (cheaper := cheaper_choice(game, options)):
        yield cheaper


def cheaper_choice(game: Game, options: Options) -> str | None:
    """One line of advice in place of orders, if these take far more evaluations or bytes."""
    if options.draws_coalitions or not (advised := settlement(game, options)):
        return None
    own = choices(game, options)[0]
    if is_costly(game):
        return (
            f"Better: use {advised.flags}. It takes {_both_costs(advised)}, and bounds every share "
            f"on both sides. This run takes up to {own.evaluations:,}."
        )
    if own.bytes < _MUCH_CHEAPER * advised.choice.bytes:
        return None
    return (
        f"Cheaper: use {advised.flags}. It takes {advised.choice.rounds} rounds, and no cheater "
        f"can spoil it. This run takes {own.rounds:,}."
    )


def advice_on_creating(game: Game, options: Options) -> list[str]:
    """The warnings, or else a note if any one party could spoil a run that pays money."""
    parameters, warnings = sized_parameters(options, game), list(foreseen_warnings(game, options))
    if warnings or parameters.pot is None or protocol_named(parameters.protocol).always_covers_all:
        return warnings
    fact = f"under {parameters.protocol}, one party that withholds or stays away can spoil the run."
    return [f"Note: {fact}{_way_out(game, options)}"]


def foreseen_warnings(game: Game, options: Options) -> Iterator[str]:
    """Each reason why this run will not end with "you can pay". The last names the way out."""
    parameters = sized_parameters(options, game)
    troubles = [*_short_budget(game, options, parameters), *_bad_payouts(game, parameters)]
    if (
        parameters.grinding_bits is not None
        and parameters.grinding_bits < limits.SAFE_GRINDING_BITS
    ):
        troubles.append(
            f"cheaters can try more than 2^{parameters.grinding_bits} seeds, so the margins hold "
            "only if every party opens."
        )
    if troubles:
        troubles[-1] += _way_out(game, options)
    return (f"Warning: {trouble}" for trouble in troubles)


def _short_budget(game: Game, options: Options, parameters: Parameters) -> Iterator[str]:
    budget = parameters.evaluations
    if budget is None:
        return
    choice = stratified_choice(game, options)
    if choice is None:
        if parameters.within is None:
            yield f"{budget:,} evaluations are too few for any margin."
    elif not choice.allowed:
        yield (
            f"this margin takes at least {choice.evaluations:,} evaluations, and --evaluations "
            f"allows {budget:,}. Expect an incomplete run."
        )
    elif parameters.within and (choice.unclean_evaluations or 0) > budget:
        yield (
            f"if a party withholds, this margin takes at least {choice.unclean_evaluations:,} "
            f"evaluations, and --evaluations allows {budget:,}. So any party can leave the run "
            "incomplete."
        )


def _bad_payouts(game: Game, parameters: Parameters) -> Iterator[str]:
    total = None if parameters.pot is None else known_total(game)
    if parameters.pot is None or (total is None and parameters.within is None):
        return
    two_sided = estimator_of(parameters).two_sided
    if total is not None and total <= 0:
        if parameters.sealed:
            yield "together the predictions do not beat the baseline, so there is nothing to pay."
        else:
            yield "the shares sum to less than 0, so the pot is split by their opposites."
    elif two_sided or not parameters.negative:
        margin = in_coins(parameters, _widest_margin(parameters, game))
        pot = in_coins(parameters, Fraction(parameters.pot))
        if size := wide_margin_warning(margin, pot, len(game.players), parameters.currency):
            yield f"even if nobody cheats, expect a margin of {size}."


def _widest_margin(parameters: Parameters, game: Game) -> Fraction:
    """The widest margin that a run with no violation would have, in the pot's money."""
    if not estimator_of(parameters).two_sided:
        return as_stated(max(foreseen_losses(parameters, game)), game, parameters)
    return parameters.within or as_stated(
        wanted_margin(game, parameters) or Fraction(0), game, parameters
    )


def _margin_and_budget(game: Game, parameters: Parameters) -> dict[str, Any] | None:
    """`within`, as near to the terms' own margin as a settlement allows, and any `evaluations`."""
    total, players = known_total(game), len(game.players)
    if total is None or (parameters.pot is not None and total <= 0):
        return None
    widest = max(WIDE_MARGIN / players, USUAL_MARGIN) * Fraction(parameters.pot or abs(total))
    wanted = wanted_margin(game, parameters)
    stated = parameters.within or (as_stated(wanted, game, parameters) if wanted else widest)
    if parameters.coin is not None:
        stated = max(min(stated, widest), 2 * parameters.coin)
    margin = stated if stated == parameters.within else to_decimal(stated, 3, ROUND_FLOOR)

    safe = under("binding", parameters).model_copy(
        update={"grinding_bits": max(parameters.grinding_bits or 0, limits.SAFE_GRINDING_BITS)}
    )

    def within_reach(budget: int) -> Fraction:
        spare = _HEADROOM * _EXCESS[parameters.negative or "pay"]
        least = best_margin(
            game, safe, budget if budget >> players else budget // spare, clean=False
        )
        return as_stated(least or Fraction(0), game, parameters)

    sized: dict[str, Any] = {}
    if within_reach(protocol_named("binding").default_evaluations) > margin:
        sized["evaluations"] = limits.MAX_EVALUATIONS
        margin = max(margin, to_decimal(within_reach(limits.MAX_EVALUATIONS), 3, ROUND_CEILING))
    if not margin or (parameters.pot is not None and margin > widest):
        return None
    return {"within": f"{to_decimal(Fraction(margin), 12, ROUND_FLOOR).normalize():f}", **sized}


def _way_out(game: Game, options: Options) -> str:
    advised = settlement(game, options)
    return f" Use {advised.flags}." if advised else ""


def _both_costs(advised: Settlement) -> str:
    choice = advised.choice
    return (
        f"at least {choice.evaluations:,} evaluations{advised.assuming}, or "
        f"{choice.unclean_evaluations:,} if a party withholds"
    )
