"""What a user should hear before a run: a margin that will be wide, or a far cheaper way."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from fairdraw.options.terms import Options
from fairdraw.terms.choices import (
    Choice,
    as_stated,
    best_margin,
    choices,
    stratified_choice,
    wanted_margin,
    width_of_values,
)
from fairdraw.terms.resolve import sized_parameters
from fairdraw_common.games.algorithms.enumeration import MAX_ENUMERATED
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.results.estimators.orders.certificates import foreseen_losses
from fairdraw_common.results.money import in_coins
from fairdraw_common.results.verdict import wide_margin_warning
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.terms.sizes import describe_bytes

_MUCH_CHEAPER = 10
_USUAL_EXCESS = 2
"""A run of the stratified estimator takes about this many times its least evaluations."""


def advice_before(game: Game, options: Options) -> Iterator[str]:
    yield from foreseen_warnings(game, options)
    if cheaper := cheaper_choice(game, options):
        yield cheaper


def recommendation(game: Game, options: Options, found: Sequence[Choice]) -> str:
    if game.shapley is not None:
        return "Compute it exactly instead: `fairdraw game` does so at once, and anyone can check."
    stratified, coalitions = stratified_choice(game, options), 2 ** len(game.players)
    orders = [choice for choice in found if choice.allowed and choice.margin is None]
    best = min(orders, key=lambda choice: (choice.bytes, choice.samples), default=None)
    fewest = min(choice.evaluations for choice in found)
    if stratified and stratified.allowed and (is_costly(game) or found[0].margin is not None):
        likely = _USUAL_EXCESS * stratified.evaluations
        fewest = min(fewest, likely) if found[0].margin is None else likely
    else:
        stratified = None
    if is_costly(game) and len(game.players) <= MAX_ENUMERATED and fewest >= coalitions:
        return (
            f"Compute it exactly instead: sampling would value nearly all {coalitions:,} "
            "coalitions, and `fairdraw game --exact` values them all."
        )
    if stratified and (best is None or fewest < best.evaluations):
        return _use_stratified(game, options, stratified) + (
            f" Use {best.flags} only if it must be orders." if best else ""
        )
    if best is None:
        return "No choice is within the limits: ask for a wider margin, by --epsilon or --within."
    return f"Use {best.flags}: {_cost(best)}."


def cheaper_choice(game: Game, options: Options) -> str | None:
    """One line of advice, if another choice needs far fewer evaluations, samples or bytes."""
    parameters = sized_parameters(options, game)
    if parameters.worth:
        return None
    own, *others = choices(game, options)
    if is_costly(game):
        return _with_the_same_evaluations(game, parameters, own.evaluations)
    cheaper = [
        other
        for other in others
        if other.allowed
        and _MUCH_CHEAPER * min(other.bytes / own.bytes, other.samples / own.samples) <= 1
    ]
    if not cheaper:
        return None
    best = min(cheaper, key=lambda choice: (choice.bytes, choice.samples))
    return f"Cheaper: {best.flags} takes {_cost(best)}; this run takes {_cost(own)}."


def foreseen_warnings(game: Game, options: Options) -> Iterator[str]:
    parameters = sized_parameters(options, game)
    if parameters.evaluations:
        choice = stratified_choice(game, options)
        if choice is None:
            yield f"Warning: {parameters.evaluations:,} evaluations are too few for any margin."
            return
        if not choice.allowed:
            yield (
                f"Warning: this margin takes at least {choice.evaluations:,} evaluations, and "
                f"--evaluations allows {parameters.evaluations:,}. Expect an incomplete run."
            )
    if parameters.pot is None:
        return
    if game.total < 0:
        yield "Warning: the shares sum to less than 0, so the pot is split by their opposites."
    elif not (parameters.negative and parameters.evaluations is None):
        margin = in_coins(parameters, _widest_margin(parameters, game))
        pot = in_coins(parameters, Fraction(parameters.pot))
        if size := wide_margin_warning(margin, pot, len(game.players), parameters.currency):
            yield f"Warning: even if nobody cheats, expect a margin of {size}."


def _widest_margin(parameters: Parameters, game: Game) -> Fraction:
    """In the pot's money."""
    if parameters.worth:
        return as_stated(wanted_margin(game, parameters) or Fraction(0), game, parameters)
    return as_stated(max(foreseen_losses(parameters, game)), game, parameters)


def _use_stratified(game: Game, options: Options, choice: Choice) -> str:
    worth, assuming = _unknown_worth(game, sized_parameters(options, game))
    return (
        f"Use {choice.flags}{worth}: it holds on both sides and for all players at once, and takes "
        f"at least {choice.evaluations:,} evaluations{assuming}. Expect "
        f"{'several times' if options.negative == 'zero' else 'about twice'} that."
    )


def _with_the_same_evaluations(game: Game, parameters: Parameters, evaluations: int) -> str | None:
    margin = best_margin(game, parameters, evaluations)
    if margin is None:
        return None
    worth, assuming = _unknown_worth(game, parameters)
    what = "share" if parameters.pot is None else "payout"
    likely = to_decimal(as_stated(_USUAL_EXCESS * margin, game, parameters), 2)
    gives = f"every {what} to about ±{likely:,f}{assuming}" if margin else f"every {what} exactly"
    return f"Better: for the same {evaluations:,} evaluations, --within{worth} gives {gives}."


def _unknown_worth(game: Game, parameters: Parameters) -> tuple[str, str]:
    """The flag that is then needed too, and what the figures assume of it."""
    if parameters.worth or game.worth:
        return "", ""
    return " with --worth", f" if the values span {float(width_of_values(game, parameters)):g}"


def _cost(choice: Choice) -> str:
    size = describe_bytes(choice.bytes)
    return f"{choice.samples:,} samples, {choice.rounds:,} rounds and {size}"
