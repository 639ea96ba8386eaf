"""What a user should hear before a run: what will go wrong, and which flags to use instead."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from fairdraw.options.terms import Options
from fairdraw.terms.choices import (
    Choice,
    as_stated,
    best_total,
    choices,
    stratified_choice,
    wanted_margin,
)
from fairdraw.terms.resolve import sized_parameters
from fairdraw.terms.settlement import Settlement, likely_evaluations, settlement
from fairdraw_common import limits
from fairdraw_common.games.algorithms.enumeration import MAX_ENUMERATED
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.results.estimators import estimator_of
from fairdraw_common.results.estimators.orders.certificates import foreseen_losses
from fairdraw_common.results.money import in_coins
from fairdraw_common.results.verdict import wide_margin_warning
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named

_MUCH_CHEAPER = 10


def recommendation(game: Game, options: Options, found: Sequence[Choice]) -> str:
    """What `plan` advises: the exact values if they are cheap, and otherwise a settlement."""
    if game.shapley is not None:
        return "Compute it exactly instead: `fairdraw game` does so at once, and anyone can check."
    parameters, players = sized_parameters(options, game), len(game.players)
    advised = settlement(game, options)
    costs = [choice.evaluations for choice in found if found[0].draws_orders]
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
    if likely_evaluations(advised.choice.evaluations, parameters, players) >= 1 << players:
        cost = f"Expect it to value all {1 << players:,} coalitions, and so to be exact."
    else:
        excess = "several times" if parameters.negative else "about twice"
        cost = f"It takes {_both_costs(advised)}. Expect {excess} that."
    return (
        f"Use {advised.flags}: no cheater can spoil it, and its margins hold on both sides and for "
        f"all players at once. {cost}"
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


def advice_on_creating(
    game: Game, options: Options, most: int = limits.MAX_EVALUATIONS
) -> list[str]:
    """The warnings, or else a note if any one party could spoil a run that pays money.

    `most` is the most evaluations that may be advised, which a custodian's attestation limits.
    """
    parameters, warnings = (
        sized_parameters(options, game),
        list(foreseen_warnings(game, options, most)),
    )
    if warnings or parameters.pot is None or protocol_named(parameters.protocol).always_covers_all:
        return warnings
    fact = f"under {parameters.protocol}, one party that withholds or stays away can spoil the run."
    return [f"Note: {fact}{_way_out(game, options, most)}"]


def foreseen_warnings(
    game: Game, options: Options, most: int = limits.MAX_EVALUATIONS
) -> Iterator[str]:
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
        troubles[-1] += _way_out(game, options, most)
    return (f"Warning: {trouble}" for trouble in troubles)


def _short_budget(game: Game, options: Options, parameters: Parameters) -> Iterator[str]:
    """Why the run would end incomplete, by itself or at the will of one party."""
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
    """Why the pot cannot be split, or only with a wide margin."""
    if parameters.pot is None:
        return
    two_sided = estimator_of(parameters).two_sided
    if best_total(game) <= 0:
        if parameters.sealed:
            yield "together the predictions do not beat the baseline, so there is nothing to pay."
        else:
            yield "the shares sum to less than 0, so there will be nothing to pay on."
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


def _way_out(game: Game, options: Options, most: int) -> str:
    advised = settlement(game, options, most)
    return f" Use {advised.flags}." if advised else ""


def _both_costs(advised: Settlement) -> str:
    choice = advised.choice
    return (
        f"at least {choice.evaluations:,} evaluations{advised.assuming}, or "
        f"{choice.unclean_evaluations:,} if a party withholds"
    )
