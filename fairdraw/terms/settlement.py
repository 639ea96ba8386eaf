"""Finds the options nearest to a user's under which a run ends with "you can pay".

They always name `binding`, since under any other protocol one party that withholds could spoil the
run. Their margin is narrow enough to pay on, and their budget outlasts such a party.
"""

from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from typing import Any

from fairdraw.options.terms import Options
from fairdraw.terms.choices import (
    Choice,
    as_stated,
    best_margin,
    best_total,
    stratified_choice,
    under,
    wanted_margin,
    width_of_values,
)
from fairdraw.terms.resolve import options_of_orders, sized_parameters
from fairdraw_common import limits
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.results.verdict import widest_to_pay
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named

_EXCESS = {"pay": 2, "zero": 4}
"""By `negative`: a draw of coalitions takes about this many times its least evaluations."""
_HEADROOM = 3
"""An advised budget is this many times what a cheater is likely to make the run take."""


@dataclass(frozen=True)
class Settlement:
    """A change to a user's options, and what the run then costs."""

    flags: str
    """Such as "--protocol binding --within 50, without --epsilon"."""
    choice: Choice
    assuming: str
    """A clause on what the cost assumes of the game's values, or nothing."""


def settlement(
    game: Game, options: Options, most: int = limits.MAX_EVALUATIONS
) -> Settlement | None:
    """The change to make, or None if `most` evaluations give no margin that can be paid on."""
    parameters = sized_parameters(options, game)
    usual = min(protocol_named("binding").default_evaluations, most)
    if parameters.pot is not None and best_total(game) <= 0:
        return None
    margin = _nearest_margin(game, parameters)
    added: dict[str, Any] = {"protocol": "binding", "within": margin}
    if _reach(game, parameters, usual) > margin:
        margin = added["within"] = max(margin, _reach(game, parameters, most))
        if most > usual:
            added["evaluations"] = most
    if not margin or (parameters.pot is not None and margin > _widest_margin(game, parameters)):
        return None
    added["within"] = f"{margin.normalize():f}"
    dropped = options_of_orders(options)
    if options.evaluations not in (None, usual) and "evaluations" not in added:
        dropped.append("evaluations")
    if (options.grinding_bits or limits.SAFE_GRINDING_BITS) < limits.SAFE_GRINDING_BITS:
        dropped.append("grinding_bits")
    return _costed(game, options, added, dropped)


def likely_evaluations(least: int, parameters: Parameters, players: int) -> int:
    """About how many coalitions a run values, given the least that any game could take."""
    return min(least * _EXCESS[parameters.negative or "pay"], 1 << players)


def _nearest_margin(game: Game, parameters: Parameters) -> Decimal:
    """The terms' own margin as `within` would give it, narrowed if it is too wide to pay on."""
    widest, wanted = _widest_margin(game, parameters), wanted_margin(game, parameters)
    margin = parameters.within or (as_stated(wanted, game, parameters) if wanted else widest)
    if parameters.coin is not None:
        margin = max(min(margin, widest), 2 * parameters.coin)
    return to_decimal(margin, 12 if margin == parameters.within else 3, ROUND_FLOOR)


def _widest_margin(game: Game, parameters: Parameters) -> Fraction:
    """The widest margin on which the verdict has no reservation, in the units of `within`."""
    whole = abs(best_total(game)) if parameters.pot is None else Fraction(parameters.pot)
    return widest_to_pay(len(game.players)) * whole


def _reach(game: Game, parameters: Parameters, budget: int) -> Decimal:
    """The narrowest margin that this budget can be trusted to give although a party withholds."""
    bits = max(parameters.grinding_bits or 0, limits.SAFE_GRINDING_BITS)
    binding = under("binding", parameters).model_copy(update={"grinding_bits": bits})
    if budget < 1 << len(game.players):
        budget //= _HEADROOM * _EXCESS[parameters.negative or "pay"]
    margin = best_margin(game, binding, budget, clean=False) or Fraction(0)
    return to_decimal(as_stated(margin, game, parameters), 3, ROUND_CEILING)


def _costed(
    game: Game, options: Options, added: dict[str, Any], dropped: list[str]
) -> Settlement | None:
    """Word a change as flags, and work out its cost."""
    parameters = sized_parameters(options, game)
    flags, assuming = " ".join(f"--{name} {value}" for name, value in added.items()), ""
    changes = {name: getattr(Options, name) for name in dropped} | added
    if not (parameters.worth or game.worth):
        low, width = game.baseline + min(game.total, Fraction(0)), width_of_values(game, parameters)
        changes["worth"] = (low, low + width)
        flags, assuming = f"{flags} --worth LO:HI", f" if the values span {float(width):g}"
    if dropped:
        flags += ", without " + " and ".join(f"--{name.replace('_', '-')}" for name in dropped)
    advised = replace(options, **changes)
    try:
        choice = stratified_choice(game, advised)
    except BadInput:  # Orders take wider ranges than a draw of coalitions does.
        return None
    if sized_parameters(advised, game) == parameters:
        flags += ", as you have it"
    return Settlement(flags, choice, assuming) if choice else None
